"""A fit to length frequencies, whose uncertainty comes from its dates."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from sgmodels._analysis.fit import Estimate, Fit
from sgmodels._inference import covariance, jackknife
from sgmodels._inference.covariance import Covariance
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.frequency_data import FrequencyData
from sgmodels._input.model_data import ModelData
from sgmodels._likelihoods.frequencies.catch import Population
from sgmodels._likelihoods.frequencies.classes import pearson
from sgmodels._likelihoods.frequencies.year_classes import PRECISION, by_year
from sgmodels._typing import Array, Indices

_MOST_REFITS = 60  # more dates are left out in runs of neighbours
_RIVALS = 2  # from which each refit starts too, if they are close


class FrequencyFit(Fit):
    """Its fitted value for a row is the mean length of the catch on the row's date."""

    data: FrequencyData

    @staticmethod
    def _check(data: ModelData, choice: CovarianceChoice) -> None:
        if choice.name not in ("jackknife", "nonrobust"):
            raise NotImplementedError(
                f'cov_type="{choice.name}" does not suit length frequencies. Use the '
                'default, "jackknife", which allows for samples.'
            )

    @cached_property
    def population(self) -> Population:
        table = self.data.table
        p = self.data.problem.values(self.params[None])
        return self.data.likelihood.population(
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
            self.population.mixed.expected[0] * self.counts.sum(axis=1, keepdims=True)
        )

    @cached_property
    def strength_variance(self) -> Array:
        """The variance of each year class's log strength, given the estimates."""
        mixed = self.population.mixed
        weighted = mixed.slopes * (self.expected / mixed.expected**2)[:, :, None]
        return np.diag(
            np.linalg.inv(
                by_year(weighted @ mixed.slopes.swapaxes(2, 3), self.population.member)[
                    0
                ]
            )
        )

    @cached_property
    def dispersion(self) -> float:  # type: ignore[override]
        statistic, terms = pearson(self.counts, self.expected)
        used = self.df_modelwc + np.sum(1 - PRECISION * self.strength_variance)
        return float(statistic / max(terms - len(self.counts) - used, terms / 4))

    @cached_property
    def cluster(self) -> Indices:
        """Each cell's date, or run of dates, as the jackknife leaves it out."""
        day = self.data.table.place[0]
        count = len(self.counts)
        return day * min(count, _MOST_REFITS) // count

    @property
    def units(self) -> int:
        return int(self.cluster.max()) + 1

    @cached_property
    def refits(self) -> Array:
        """The estimates without each date."""
        close = self.estimate.llf_gap < self.data.likelihood.nll_unit * 30 / self.units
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
        # Leaving out dates cannot see what they all share, such as the year classes.
        model = self._model_covariance
        matrix = jackknife.spread(self.refits)
        ratio = (
            max(self.dispersion, 1)
            * np.diag(model.matrix)
            / np.maximum(np.diag(matrix), 1e-300)
        )
        factor = np.sqrt(np.maximum(ratio, 1))
        return replace(model, matrix=matrix * factor * factor[:, None])

    def inflation(self, tested: Indices) -> float:
        """Return what a likelihood ratio for some parameters must be divided by."""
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

    def inflation_over(self, others: Iterable[Fit]) -> float:
        """Return the `inflation` of the parameters that some other fits lack, or hold."""
        kept = set(self.data.names)
        for other in others:
            blocks = other.data.problem.space.blocks
            free = {block.name for block in blocks if not block.fixed}
            kept &= free | {"K", "Kpr"} if free & {"K", "Kpr"} else free
        return self.inflation(
            np.flatnonzero([name not in kept for name in self.data.names])
        )

    @cached_property
    def by_row(self) -> tuple[Array, Array]:
        centre, scale = location_and_scale(self.data.problem, self.params)
        return centre[self.data.cell], scale[self.data.cell]

    @cached_property
    def standardised(self) -> Array:
        """The Pearson residual of each row's date and class."""
        return np.asarray(self.pearson_residuals[self.data.table.place][self.data.cell])

    @property
    def pearson_residuals(self) -> Array:
        return np.asarray((self.counts - self.expected) / np.sqrt(self.expected))


def fit_for(data: ModelData, estimate: Estimate, choice: CovarianceChoice) -> Fit:
    """Return the kind of fit that a study has."""
    return (FrequencyFit if isinstance(data, FrequencyData) else Fit)(
        data, estimate, choice
    )
