"""What the population and the sites of a hierarchical fit share: a curve and its uncertainty.

A site's coordinates have their posterior covariance given the population, plus what the
population's own uncertainty passes on by the delta method (Kass and Steffey 1989).
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple, NoReturn

import numpy as np
from scipy import special

from sgmodels._analysis.age_fits import AgeFit
from sgmodels._analysis.fit import Estimate, Fit, check_alpha
from sgmodels._estimation.hierarchical.population import Hierarchy
from sgmodels._inference.covariance import Covariance
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.model_data import ModelData
from sgmodels._typing import Array, Quantity
from sgmodels._wording import Message, Option

_FIRST = np.zeros(1, np.intp)
_OUTLIER_ODDS = 0.03  # that a site's coordinate comes from a wider population
_FAR_IN_LOG_RATE = 10
_WIDER = 4.0  # that population's sd, over tau


class Position(NamedTuple):
    """Where a curve is among a hierarchy's coordinates.

    Attributes
    ----------
    vector : ndarray
        Its coordinates: those that vary among sites, and then the shared ones.
    covariance : ndarray
        That of the first kind, given the population.
    shifts : ndarray
        The derivatives of `vector` in the population's coefficients.
    """

    vector: Array
    covariance: Array
    shifts: Array

    @classmethod
    def of_mean(cls, hierarchy: Hierarchy, tau: Array) -> Position:
        """Return the population's mean, with some standard deviations around it."""
        size = hierarchy.marginal.sites.space.size
        population = hierarchy.population
        return cls(population[:size], np.diag(tau**2), np.eye(size, len(population)))

    @classmethod
    def of_site(cls, hierarchy: Hierarchy, number: int) -> Position:
        sites = hierarchy.sites
        vector, _, shifts = cls.of_mean(hierarchy, hierarchy.tau)
        own = len(hierarchy.tau)
        return cls(
            np.r_[sites.mode[number], vector[own:]],
            _allowing_for_outliers(hierarchy, number),
            np.vstack([sites.shifts[number], shifts[own:]]),
        )


def _allowing_for_outliers(hierarchy: Hierarchy, number: int) -> Array:
    """Return a site's mean squared error, if the population is a contaminated normal.

    A normal population pulls in a site that truly differs, and is sure of the result. So for
    each coordinate, add the error that a wider prior would show, times that prior's posterior
    probability (Box and Tiao 1968). Each is an update of rank one.
    """
    tau = hierarchy.tau
    covariance = hierarchy.sites.covariance[number]
    distance = hierarchy.sites.mode[number] - hierarchy.population[: len(tau)]
    lost_precision = (1 - _WIDER**-2) / tau**2
    gain = lost_precision / (1 - lost_precision * np.diag(covariance))
    log_bayes_factor = (gain * distance**2 + np.log(gain / lost_precision)) / 2
    probability = special.expit(log_bayes_factor + np.log(_OUTLIER_ODDS / _WIDER))
    added = probability * (gain + (gain * distance) ** 2)
    return np.asarray(covariance + covariance * added @ covariance)


@np.errstate(all="ignore")
def parameters_at(hierarchy: Hierarchy, vectors: Array, near: Quantity = 0.5) -> Array:
    """Return the parameters that some coordinates give, a row for each."""
    marginal = hierarchy.marginal
    u = marginal.sites.space.values(vectors, _FIRST)
    p = marginal.coordinates.parameters(u, near)
    params = np.hstack([p[name] for name in marginal.pooled.space.names])
    for bound in marginal.pooled.space.box:  # which rounding must not hide
        params = np.where(np.isclose(params, bound, 1e-12, 1e-25), bound, params)
    return params


class HierarchyCurve(AgeFit):
    """A curve at some `position` in a `hierarchy`, whose parameters are `params`."""

    has_quick_refits = False
    wald_name = "empirical Bayes"
    best_intervals = "wald"
    estimator = "Laplace"
    least_squares = False
    takes_sandwich = False

    def __init__(
        self, data: ModelData, hierarchy: Hierarchy, position: Position, params: Array
    ) -> None:
        self.hierarchy = hierarchy
        self.position = position
        estimate = Estimate(
            params[None], np.zeros(1), hierarchy.converged, "search", {}
        )
        super().__init__(data, estimate, CovarianceChoice("nonrobust", use_t=False))

    @property
    def population_covariance(self) -> Covariance:
        """That of the population's coefficients."""
        raise NotImplementedError

    def with_cov_choice(self, choice: CovarianceChoice) -> Fit:
        check_cov_choice(choice)
        return self

    def check_offers(self, what: str) -> NoReturn:
        raise NotImplementedError(
            f"{what} would be unsound in a hierarchical fit, whose sites borrow from each "
            "other. Use its own intervals and season test, or fit the groups apart."
        )

    @cached_property
    @np.errstate(all="ignore")
    def jacobian(self) -> Array:
        """The derivatives of the parameters in the coordinates."""
        marginal = self.hierarchy.marginal
        theta = marginal.sites.space.coefficients(self.position.vector)
        p = marginal.coordinates.parameters(theta.values(_FIRST, 1))
        rows = [theta.jacobian(p[name], _FIRST)[:, 0] for name in self.names]
        return np.nan_to_num(rows)

    @cached_property
    def _coordinate_covariance(self) -> Array:
        _, given_population, shifts = self.position
        total = shifts @ self.population_covariance.matrix @ shifts.T
        own = len(given_population)
        total[:own, :own] += given_population
        return np.asarray(total)

    @cached_property
    def covariance(self) -> Covariance:
        of_population = self.population_covariance
        matrix = self.jacobian @ self._coordinate_covariance @ self.jacobian.T
        null_space = self.jacobian @ self.position.shifts @ of_population.null_space
        identified = Covariance(matrix, matrix, null_space).root
        return Covariance(matrix, identified, null_space, of_population.fell_back)

    @property
    def observed_covariance(self) -> Covariance:
        return self.covariance

    expected_covariance = observed_covariance

    def bound_moves(self) -> Array:
        """Only the population's rate has numerical bounds."""
        marginal = self.hierarchy.marginal
        binding = marginal.space.binding(self.hierarchy.population)
        if not any(bound.block.name == "log_rate" for bound in binding):
            return np.empty((0, len(self.params)))
        # It then sets the rate, and all that moves with it, however wide their errors.
        along = self.jacobian[:, marginal.varying.index("log_rate")]
        return np.asarray(along[None] * _FAR_IN_LOG_RATE)

    def _critical_values(self, alpha: float) -> Array:
        return np.full(len(self.params), special.ndtri(1 - alpha / 2))

    def coefficient_limits(self, error: Array, alpha: float) -> Array:
        check_alpha(alpha)
        limits = self.spans(self._coordinate_covariance, self._critical_values(alpha))
        for j, block in enumerate(self.data.problem.space.blocks):
            limits[j] = limits[j].clip(*block.parameter.domain)
        return np.where(np.isnan(error)[:, None], np.nan, limits)

    @np.errstate(all="ignore")
    def spans(self, covariance: Array, z: Array) -> Array:
        """Return each parameter at `z` standard deviations of the coordinates, either way.

        The coordinates move in the direction that changes that parameter most. So a rate's
        limits are those of its logarithm. The season's and the errors' are Wald limits.
        """
        directions = self.jacobian @ covariance
        sd = np.sqrt(np.sum(directions * self.jacobian, axis=1).clip(0))
        steps = z[:, None] * [-1, 1]
        limits = self.params[:, None] + sd[:, None] * steps
        space = self.data.problem.space
        timing = self.params[space.where["ts"]] if space.angle else 0.5
        curved = space.of_curve & ~space.marking(self.data.season_blocks) & (sd > 0)
        for j in np.flatnonzero(curved):
            ends = self.position.vector + steps[j, :, None] * directions[j] / sd[j]
            values = parameters_at(self.hierarchy, ends, timing)[:, j]
            if np.isfinite(values).all():
                limits[j] = min(*values, self.params[j]), max(*values, self.params[j])
        return limits

    def residual_facts(self) -> dict[str, object]:
        return {} if self.data.levels is None else {"No. Levels": self.data.n_levels}

    @property
    def errors_source(self) -> str:
        return (
            "Standard errors and intervals allow for what is unknown of the population, "
            "which is fitted by Laplace's approximation."
        )


def check_cov_choice(choice: CovarianceChoice) -> None:
    if choice.name != "nonrobust":
        raise NotImplementedError(
            Message(
                "A fit with {hierarchical=True} takes no {}. Allow for hauls with {}, and "
                "for a spread that grows with {errors=}.",
                Option("cov_type", choice.name),
                Option("random", {"intercept": ...}),
            )
        )
