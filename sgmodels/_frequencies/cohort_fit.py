"""The cohorts of a fit to length frequencies, and their jackknife over dates."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sgmodels._analysis.fit import Fit, PriorResidual
from sgmodels._estimation.solver import solve
from sgmodels._frequencies import jackknife
from sgmodels._frequencies.classes import pearson
from sgmodels._frequencies.data import FrequencyData
from sgmodels._frequencies.likelihood.population import Population
from sgmodels._frequencies.likelihood.year_class_strength import (
    PRECISION,
    information_by_year_class,
)
from sgmodels._inference.covariance import Covariance
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.cov_type import COV_TYPES, CovType
from sgmodels._typing import Array, Indices, Mask
from sgmodels._wording import Message, Option

OVERDISPERSED = 2.0
_AGREES = 1.1  # the factor within which the rate without penalties must lie
_MOST_REFITS = 60  # more dates are left out in runs of neighbours
_RIVALS = 2  # rival optima from which each refit starts too, if they are close

COV_TYPES["jackknife"] = CovType(
    "Standard errors come from leaving out one date at a time, and allow for dispersion "
    "and for doubt about any penalties.",
    use_t=True,
    refusal=Message(
        '{cov_type="jackknife"} is for length frequencies. Use "HC3" or "cluster".'
    ),
)


def on_log_scale(estimate: float, limits: Array) -> Array:
    """Return the limits that the delta method gives for the logarithm, transformed back."""
    return np.asarray(estimate * np.exp(np.minimum(limits / estimate - 1, 50)))


class Unpenalised(NamedTuple):
    """A fit without penalties: its yearly `rate`, and whether that `agrees` with the fit's."""

    params: Array
    rate: float
    agrees: bool


class CohortFit(Fit):
    """A fit of cohorts. A row's fitted value is the mean length caught on its date."""

    data: FrequencyData

    def _check_cov_type(self) -> None:
        if self.choice.name not in ("jackknife", "nonrobust"):
            raise NotImplementedError(
                Message(
                    '{} does not suit length frequencies. Use the default, "jackknife", '
                    "which allows for samples.",
                    Option("cov_type", self.choice.name),
                )
            )

    @cached_property
    def population(self) -> Population:
        table = self.data.table
        p = self.data.problem.values(self.params[None])
        return self.data.likelihood.model.population(
            table.dates,
            table.counts,
            {name: each[..., None] for name, each in p.items()},
        )

    @property
    def counts(self) -> Array:
        """The counts, (dates, classes)."""
        return np.asarray(self.data.table.counts[0])

    @cached_property
    def expected(self) -> Array:
        return np.asarray(
            self.population.mixtures.expected[0]
            * self.counts.sum(axis=1, keepdims=True)
        )

    @cached_property
    def strength_variance(self) -> Array:
        """The variance of each year class's log strength, given the estimates."""
        mixtures = self.population.mixtures
        weighted = mixtures.slopes * (self.expected / mixtures.expected**2)[:, :, None]
        by_cohort = weighted @ mixtures.slopes.swapaxes(2, 3)
        information = information_by_year_class(by_cohort, self.population.member)[0]
        return np.diag(np.linalg.inv(information))

    @cached_property
    def dispersion(self) -> float:
        """Pearson's chi-square over its df, with the penalised strengths' effective df."""
        statistic, terms = pearson(self.counts, self.expected)
        effective_df = self.df_modelwc + np.sum(1 - PRECISION * self.strength_variance)
        return float(
            statistic / max(terms - len(self.counts) - effective_df, terms / 4)
        )

    @cached_property
    def cluster(self) -> Indices:
        """Each cell's date, or run of dates, as the jackknife leaves it out."""
        day = self.data.table.place[0]
        count = len(self.counts)
        return day * min(count, _MOST_REFITS) // count

    @property
    def n_clusters(self) -> int:
        return int(self.cluster.max()) + 1

    @cached_property
    def refits(self) -> Array:
        """The estimates without each date."""
        close = (
            self.estimate.llf_gap
            < self.data.likelihood.search.nll_unit * 30 / self.n_clusters
        )
        return jackknife.refits(
            self.data.problem, self.estimate.optima[close][: _RIVALS + 1], self.cluster
        )

    @cached_property
    def covariance(self) -> Covariance:
        if self.choice.name != "jackknife":
            return self.choice.compute(self.data, self.params)
        # The jackknife misses what all dates share, such as the year classes. So each
        # variance is at least the quasi-likelihood one, and the correlations are kept.
        model = self.expected_covariance
        refits = self.refits
        # This is on the log scale, so that a leap to a rival is bounded.
        if self.data.options.tempered:
            logged = self._positive & np.all(refits > 0, axis=0)
            refits = np.where(
                logged, self.params * np.log(np.where(logged, refits, 1)), refits
            )
        matrix = jackknife.covariance_of(refits)
        ratio = (
            max(self.dispersion, 1)
            * np.diag(model.matrix)
            / np.maximum(np.diag(matrix), 1e-300)
        )
        factor = np.sqrt(np.maximum(ratio, 1))
        unseen = self.doubt_of_penalties
        matrix = matrix * factor * factor[:, None] + unseen @ unseen.T
        return replace(model, matrix=matrix)

    @cached_property
    def penalty_weight(self) -> float:
        penalties = self.data.likelihood.penalties
        [weight], _ = penalties.weight(
            self.data.table.counts, self.population.mixtures.nll
        )
        return float(weight)

    @cached_property
    def sensitivity(self) -> Array:
        """How the estimates move as each penalty's centre moves by its sd, to first order.

        The centres are guesses, which no resampling of the data can doubt.
        """
        theta = self.data.problem.space.coefficients(self.params[None])
        _, [jacobian] = self.data.likelihood.penalties.z_scores(theta)
        return np.asarray(
            self.expected_covariance.matrix @ jacobian * self.penalty_weight
        )

    @cached_property
    def prior_residuals(self) -> dict[str, PriorResidual]:
        penalties = self.data.likelihood.penalties
        theta = self.data.problem.space.coefficients(self.params[None])
        [z], [slopes] = penalties.z_scores(theta)
        leverage = np.sum(slopes * self.sensitivity, axis=0)
        ratio = max(self.dispersion, 1) / self.penalty_weight
        return {
            prior.name: PriorResidual(z[[j]], leverage[[j]], ratio)
            for j, prior in enumerate(penalties.priors, len(penalties.by_name))
        }

    def with_doubt_of_priors(self, draws: Array, rng: np.random.Generator) -> Array:
        """Move each replicate as new centres for the user's priors would, to first order."""
        penalties = self.data.likelihood.penalties
        if not penalties.priors:
            return draws
        moves = self.sensitivity[:, len(penalties.by_name) :]
        shifts = rng.normal(size=(len(draws), moves.shape[1])) @ moves.T
        relative = shifts / np.where(self._positive, self.params, np.inf)
        moved = np.where(self._positive, draws * np.exp(relative), draws + shifts)
        return np.asarray(moved.clip(*self.data.problem.space.box))

    @cached_property
    def unpenalised(self) -> Unpenalised | None:
        """The nearest optimum without penalties, if the cohorts fit well enough for it."""
        problem = self.data.problem
        penalties = self.data.likelihood.penalties
        if (
            self.choice.legacy
            or not penalties.by_name
            or self.dispersion > OVERDISPERSED
        ):
            return None
        bare = replace(self.data.likelihood, penalties=replace(penalties, by_name={}))
        problem = replace(problem, likelihood=bare)
        fits = solve(problem, self.params[None], 1e-4, 100)
        [params] = problem.canonical(fits.params, near=self.params)
        rate, own = (
            self.data.growth.curve.clock.annual_rate(problem.values(each)).item()
            for each in (params, self.params)
        )
        return Unpenalised(params, rate, abs(np.log(rate / own)) < np.log(_AGREES))

    @cached_property
    def doubt_of_penalties(self) -> Array:
        """The `sensitivity` and, if the `unpenalised` fit disagrees, the way to its curve."""
        if self.unpenalised is None or self.unpenalised.agrees:
            return self.sensitivity
        other = self.unpenalised.params
        shift = np.where(self.data.problem.space.of_curve, other - self.params, 0)
        logged = self._positive & (shift != 0)
        shift[logged] = self.params[logged] * np.log(
            other[logged] / self.params[logged]
        )
        return np.column_stack([self.sensitivity, shift])

    @cached_property
    def _positive(self) -> Mask:
        """Marks the estimates that have a scale and no upper limit, unlike C or a time."""
        parameters = self.data.likelihood.parameters
        scales = [
            p.domain[0] >= 0 and p.domain[1] == np.inf and not p.amplitude
            for p in parameters
        ]
        return np.asarray(scales & (self.params > 0))

    def scaled_gaps(self) -> Array:
        """Return how far behind each optimum is, in QAIC."""
        return np.asarray(
            2 * self.estimate.llf_gap / self.inflation(np.array([self.rate_index]))
        )

    @property
    def rate_index(self) -> int:
        return self.names.index(self.data.growth.rate.name)

    def coefficient_limits(self, error: Array, alpha: float) -> Array:
        """Return limits that are possible values, and take in every close rival optimum.

        Those of a positive parameter are symmetric on the log scale.
        """
        limits = super().coefficient_limits(error, alpha)
        if not self.data.options.tempered:
            return limits
        close = self.scaled_gaps() < self.critical(alpha) ** 2
        rivals = self.data.problem.canonical(
            self.estimate.optima[close], near=self.params
        )
        for j, block in enumerate(self.data.problem.space.blocks):
            if self._positive[j]:
                limits[j] = on_log_scale(self.params[j], limits[j])
            low, high = limits[j].clip(*block.parameter.domain)
            limits[j] = (
                np.minimum(low, rivals[:, j].min()),
                np.maximum(high, rivals[:, j].max()),
            )
        return limits

    def derived_limits(
        self, names: list[str], estimate: Array, error: Array, alpha: float
    ) -> Array:
        limits = self.limits(estimate, error, alpha)
        if self.data.options.tempered and "K_annual" in names:
            j = names.index("K_annual")
            limits[j] = on_log_scale(estimate[j], limits[j])
        return limits

    def inflation(self, tested: Indices) -> float:
        """Return some parameters' c-hat: the dispersion, or a larger Rao-Scott effect."""
        key = tuple(tested)
        if key not in self._inflations:
            effect = jackknife.design_effect(
                self.data.problem, self.params, self.cluster, tested
            )
            self._inflations[key] = float(np.nanmax([1.0, self.dispersion, effect]))
        return self._inflations[key]

    @cached_property
    def _inflations(self) -> dict[tuple[int, ...], float]:
        return {}

    @cached_property
    def location_and_scale(self) -> tuple[Array, Array]:
        centre, scale = location_and_scale(self.data.problem, self.params)
        return centre[self.data.cell], scale[self.data.cell]

    @cached_property
    def standardised(self) -> Array:
        """The Pearson residual of each row's date and class."""
        return np.asarray(self.cell_residuals[self.data.table.place][self.data.cell])

    @property
    def cell_residuals(self) -> Array:
        """The Pearson residuals, (dates, classes)."""
        return np.asarray((self.counts - self.expected) / np.sqrt(self.expected))
