"""Independent normal errors, from sufficient statistics: the fast path."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from sgmodels._likelihoods.base import GrowthLikelihood, ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import SearchStrategy
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity
from sgmodels.curves._autodiff import log, partials_of, value_of, variable


class PooledNormal(GrowthLikelihood):
    """The likelihood of `Independent`, for a distribution that is `poolable`."""

    poolable = True
    independent_normal: ClassVar[bool] = True
    concentrates_sigma: ClassVar[bool] = True
    batches_data_sets: ClassVar[bool] = True

    @cached_property
    def search(self) -> SearchStrategy:
        return NormalTheorySearch(self.response)

    def constants(self, length: Array, weight: Array) -> Array:
        return normal_constants(weight) + self.distribution.log_jacobian(length)

    def _location_and_sd(
        self, cells: SufficientStats, theta: Coefficients, order: int
    ) -> tuple[Quantity, Quantity]:
        p = theta.values(cells.stratum, order)
        curve = self.growth.length(cells.x, p)
        return self.distribution.link(curve), self.distribution.scale(curve, p)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        return normal_nll(cells, *self._location_and_sd(cells, theta, order))

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Apply the chain rule through the curve and the standard deviation."""
        fitted, jacobian = theta.linearised(self.growth.length, cells)
        curve = variable("curve", fitted)
        location = self.distribution.link(curve)
        residual = location.value - cells.mean
        squares = residual * residual * cells.weight + cells.within

        nuisance = theta.variables(self.nuisance, cells.stratum)
        sigma_hat = fitted[:, :0]
        if theta.concentrated:
            spread = value_of(self.distribution.spread(fitted, nuisance))
            nuisance["sigma"], sigma_hat = theta.concentrated.estimate(
                squares / spread**2, cells
            )
        scale = self.distribution.scale(curve, nuisance)
        sd = value_of(scale)
        inverse_variance = 1 / (sd * sd)
        squares *= inverse_variance
        value = (np.log(sd) * cells.count + squares / 2).sum(axis=1)

        # A normal distribution's mean and sd are orthogonal, so their informations add.
        link_slope = location.first["curve"]
        precision = cells.weight * (inverse_variance * link_slope)
        gradient = jacobian @ (precision * residual)[..., None]
        information: Quantity = 0.0
        if sd_slopes := dict(partials_of(scale)):
            sd_jacobian = jacobian * np.expand_dims(sd_slopes.pop("curve", [0.0]), -2)
            theta.jacobian(sd_slopes, cells.stratum, out=sd_jacobian)
            gradient += sd_jacobian @ ((cells.count - squares) / sd)[..., None]
            sd_jacobian *= np.sqrt(2 * cells.count * inverse_variance)[:, None]
            information = sd_jacobian @ sd_jacobian.swapaxes(1, 2)
        # In place, since the Jacobian can be large.
        precision *= link_slope
        jacobian *= np.sqrt(precision, out=precision)[:, None]
        information = jacobian @ jacobian.swapaxes(1, 2) + information
        return ScoreAndInformation(value, gradient[..., 0], information, sigma_hat)


def normal_nll(cells: SufficientStats, location: Quantity, sd: Quantity) -> Quantity:
    residual = location - cells.mean
    squares = residual * residual * cells.weight + cells.within
    return log(sd) * cells.count + squares * (0.5 / (sd * sd))


def normal_constants(weight: Array) -> Array:
    """Return the terms of each normal log-density that hold no parameter."""
    return np.asarray(np.log(weight / (2 * np.pi)) / 2)
