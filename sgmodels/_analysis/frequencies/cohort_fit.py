"""The cohorts of a fit to length frequencies, and their jackknife over dates."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._inference import covariance, jackknife
from sgmodels._inference.covariance import Covariance
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.frequency_data import FrequencyData
from sgmodels._likelihoods.frequencies.classes import pearson
from sgmodels._likelihoods.frequencies.population import Population
from sgmodels._likelihoods.frequencies.year_class_strength import (
    PRECISION,
    information_by_year_class,
)
from sgmodels._typing import Array, Indices

_MOST_REFITS = 60  # more dates are left out in runs of neighbours
_RIVALS = 2  # rival optima from which each refit starts too, if they are close


class CohortFit(Fit):
    """A fit of cohorts. A row's fitted value is the mean length caught on its date."""

    data: FrequencyData

    def _check_cov_type(self) -> None:
        if self.choice.name not in ("jackknife", "nonrobust"):
            raise NotImplementedError(
                f'cov_type="{self.choice.name}" does not suit length frequencies. Use the '
                'default, "jackknife", which allows for samples.'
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
    def dispersion(self) -> float:  # type: ignore[override]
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
    def refits(self) -> Array:  # type: ignore[override]
        """The estimates without each date."""
        close = (
            self.estimate.llf_gap
            < self.data.likelihood.search.nll_unit * 30 / self.n_clusters
        )
        return jackknife.refits(
            self.data.problem, self.estimate.optima[close][: _RIVALS + 1], self.cluster
        )

    @cached_property
    def _model_covariance(self) -> Covariance:
        return covariance.expected(self.data.problem, self.params)

    @cached_property
    def covariance(self) -> Covariance:
        if self.choice.name != "jackknife":
            return self.choice.compute(self.data, self.params)
        # The jackknife misses what all dates share, such as the year classes. So each
        # variance is at least the quasi-likelihood one, and the correlations are kept.
        model = self._model_covariance
        matrix = jackknife.covariance_of(self.refits)
        ratio = (
            max(self.dispersion, 1)
            * np.diag(model.matrix)
            / np.maximum(np.diag(matrix), 1e-300)
        )
        factor = np.sqrt(np.maximum(ratio, 1))
        return replace(model, matrix=matrix * factor * factor[:, None])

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
