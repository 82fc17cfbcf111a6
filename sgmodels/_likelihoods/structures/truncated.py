"""Normal errors, where only the lengths between some limits could be sampled.

Each density is divided by the probability of a length between the limits. That is the
same for all the observations of a cell, so the sufficient statistics still serve.
"""

from functools import cached_property

import numpy as np

from sgmodels._likelihoods.base import ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.growth import FEW_OBSERVATIONS
from sgmodels._likelihoods.response import Noise, Response
from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import SearchStrategy
from sgmodels._likelihoods.structures.pooled_normal import PooledNormal, normal_nll
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.truncated_normal import NO_LIMIT, TruncatedNormal
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._autodiff import partials_of, value_of, variable


def _errors(
    cells: SufficientStats, location: Quantity, scale: Quantity
) -> TruncatedNormal:
    """Return the distribution of each cell's standardised errors."""
    assert cells.limits is not None
    standardised = []
    for limit in cells.limits:
        finite = np.isfinite(limit)
        z = (np.where(finite, limit, 0) - location) / scale
        standardised.append(z * finite + np.where(finite, 0, np.sign(limit) * NO_LIMIT))
    return TruncatedNormal(*standardised)


class TruncatedResponse(Response):
    """The curve and scale are the population's, and the errors those of the sample."""

    def errors(self, cells: SufficientStats, p: Values) -> TruncatedNormal:
        return _errors(cells, *self.location_and_scale(cells, p))

    def share_sampled(self, cells: SufficientStats, p: Values) -> Array:
        return np.asarray(np.exp(self.errors(cells, p).log_mass))

    def error_moments(self, cells: SufficientStats, p: Values) -> tuple[Array, Array]:
        mean, second, _, _ = self.errors(cells, p).moments()
        return mean, second - mean**2

    def normal_scores(self, cells: SufficientStats, p: Values, z: Array) -> Array:
        return self.errors(cells, p).normal_scores(z)

    def draw_errors(
        self, rows: SufficientStats, p: Values, z: Array, noise: Noise
    ) -> Array:
        """Draw quantile residuals, which are alike in all cells, and map them back."""
        errors = self.errors(rows, p)
        return errors.from_normal_scores(noise(errors.normal_scores(z)))


class Truncated(PooledNormal):
    independent_normal = False
    concentrates_sigma = False
    batches_data_sets = False

    @cached_property
    def response(self) -> TruncatedResponse:
        return TruncatedResponse(self.growth, self.distribution)

    @cached_property
    def search(self) -> SearchStrategy:
        return _Search(self.response)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        location, sd = self._location_and_sd(cells, theta, order)
        log_mass = _errors(cells, location, sd).log_mass
        return normal_nll(cells, location, sd) + log_mass * cells.count

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Use the exponential family's form, in which z and z² are the sufficient statistics.

        So the gradient has their expected less their observed values, and the information
        is their covariance.
        """
        fitted, jacobian = theta.linearised(self.growth.length, cells)
        curve = variable("curve", fitted)
        location = self.distribution.link(curve)
        scale = self.distribution.scale(
            curve, theta.variables(self.nuisance, cells.stratum)
        )
        sd = value_of(scale)
        errors = _errors(cells, location.value, sd)
        m1, m2, m3, m4 = errors.moments()
        n = cells.count
        z = (cells.mean - location.value) / sd
        squares = n * z * z + cells.within / (sd * sd)
        value = np.sum(n * (np.log(sd) + errors.log_mass) + squares / 2, axis=1)

        # The Jacobians of the location and of the scale, each over the scale.
        sd_slopes = dict(partials_of(scale))
        S = jacobian * np.expand_dims(sd_slopes.pop("curve", [0.0]), -2)
        theta.jacobian(sd_slopes, cells.stratum, out=S)
        S /= sd[:, None]
        M = jacobian
        M *= (location.first["curve"] / sd)[:, None]
        gradient = M @ (n * (m1 - z))[..., None] + S @ (n * m2 - squares)[..., None]

        # A Cholesky factor of the covariance keeps the information positive, despite rounding.
        variance = np.maximum(m2 - m1 * m1, 1e-8)
        regression = (m3 - m1 * m2) / variance
        remainder = np.maximum(m4 - m2 * m2 - regression**2 * variance, 0)
        M += S * regression[:, None]
        M *= np.sqrt(n * variance)[:, None]
        S *= np.sqrt(n * remainder)[:, None]
        information = M @ M.swapaxes(1, 2) + S @ S.swapaxes(1, 2)
        return ScoreAndInformation.of(value, gradient[..., 0], information)


class _Search(NormalTheorySearch):
    """The grids ignore the limits, which move the optima but seldom make new ones."""

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        # Bins keep different limits apart, and each animal may have its own.
        return super().coarsened(cells).thinned(FEW_OBSERVATIONS)
