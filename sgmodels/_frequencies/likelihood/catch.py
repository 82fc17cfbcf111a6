"""The likelihood of length frequencies through time.

The counts of each date are multinomial. A cell is one length class on one date, and its
weight is the count.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sgmodels._frequencies.classes import LengthClasses
from sgmodels._frequencies.likelihood.parameters import SPREAD, nuisance_for
from sgmodels._frequencies.likelihood.penalties import Penalties
from sgmodels._frequencies.likelihood.population import PopulationModel
from sgmodels._frequencies.likelihood.search import FrequencySearch
from sgmodels._frequencies.likelihood.table import Table
from sgmodels._frequencies.likelihood.year_class_strength import (
    OUTLIERS,
    PRECISION,
    information_by_year_class,
)
from sgmodels._likelihoods.base import (
    GrowthLikelihood,
    ScoreAndInformation,
    hessian_by_differences,
)
from sgmodels._likelihoods.coefficients import Coefficients, by_coordinate
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import LinfTransform, Transform, VarianceTransform
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._autodiff import by_differences
from sgmodels.curves._parameter import Parameter


@dataclass(frozen=True)
class CatchResponse(Response):
    """The lengths caught on a date, with the year classes that the `observed` data give."""

    model: PopulationModel
    observed: SufficientStats[LengthClasses]
    bootstrap_schemes = dict.fromkeys(["residual", "pairs", "cluster"], "pairs")

    def curve(self, x: LengthClasses, p: Values) -> Quantity:
        raise ValueError(
            "The curve is that of one cohort, so give ages, counted from length zero."
        )

    def _mean_and_sd(self, dates: Array, p: Values) -> tuple[Array, Array]:
        table = Table.of(self.observed, self.model.classes, dates)
        length = self.model.classes.midpoints
        _, shares = self.model.nll_and_shares(table, p)
        mean = shares @ length
        sd = np.sqrt(shares @ length**2 - mean**2)
        wanted = np.searchsorted(table.dates, dates)
        return mean[..., wanted], sd[..., wanted]

    def prediction(self, x: LengthClasses, p: Values) -> Quantity:
        return by_differences(lambda q: self._mean_and_sd(x.date, q)[0], p)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        return self._mean_and_sd(cells.x.date, p)


@dataclass(frozen=True, eq=False)
class Catch(GrowthLikelihood):
    """A penalised multinomial likelihood, with the year classes' strengths profiled out.

    Its distribution is that of length within a cohort, which is normal.
    """

    model: PopulationModel
    observed: SufficientStats[LengthClasses]
    penalties: Penalties

    name = "multinomial"
    approximate_information = True  # most starts, and real data, are far from the model

    @cached_property
    def response(self) -> CatchResponse:
        return CatchResponse(self.growth, self.distribution, self.model, self.observed)

    @cached_property
    def search(self) -> FrequencySearch:
        return FrequencySearch(self.response, self.model, self.observed.weight.sum())

    @property
    def nuisance(self) -> tuple[Parameter, ...]:
        return nuisance_for(self.model.recruitments, self.model.classes)

    @property
    def error_model(self) -> tuple[object, ...]:
        return *super().error_model, self.model.ages

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        table = Table.of(cells, self.model.classes)
        size = theta.size
        value = np.empty(len(theta.vectors))
        gradient = np.empty((len(value), size))
        information = np.empty((len(value), size, size))
        for fits in self.model.chunks(table, theta.values(np.zeros(1, np.intp))):
            counts = table.counts if len(table.counts) == 1 else table.counts[fits]
            chunk = replace(theta, vectors=theta.vectors[fits])
            population, slopes = self.model.linearised(table.dates, counts, chunk)
            mixtures = population.mixtures
            log_slope = (1 - OUTLIERS) / mixtures.expected
            value[fits] = mixtures.nll
            score_by_date = slopes @ (counts * log_slope)[..., None]
            gradient[fits] = -score_by_date.sum(axis=1)[..., 0]

            # Profile out the strengths: the Schur complement of their block.
            all_slopes = np.concatenate([slopes, mixtures.slopes], axis=2)
            weight = counts.sum(axis=-1, keepdims=True) * log_slope * (1 - OUTLIERS)
            joint = np.nan_to_num(
                (all_slopes * weight[:, :, None]) @ all_slopes.swapaxes(2, 3)
            )
            cross = (joint[..., :size, size:] @ population.member).sum(axis=1)
            of_strengths = information_by_year_class(
                joint[..., size:, size:], population.member
            )
            explained = cross @ np.linalg.solve(of_strengths, cross.swapaxes(1, 2))
            information[fits] = joint[..., :size, :size].sum(axis=1) - explained
        scored = ScoreAndInformation.of(value, gradient, information)
        return self.penalties.added_to(scored, table.counts, theta)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's nll, with its share of the penalties.

        The slopes hold the strengths fixed. By the envelope theorem, their total is right.
        """
        table = Table.of(cells, self.model.classes)
        batch = replace(theta, vectors=theta.vectors[None])
        population, slopes = self.model.linearised(table.dates, table.counts, batch)
        mixtures = population.mixtures
        expected = mixtures.expected[0][table.place]
        of_strengths = PRECISION / 2 * np.sum(mixtures.strength**2)
        z, jacobian = self.penalties.z_scores(batch)
        weight, slope = self.penalties.weight(table.counts, mixtures.nll)
        penalty = np.sum(z * z) / 2
        share = cells.weight / cells.weight.sum()
        value = share * (of_strengths + weight * penalty) - cells.weight * np.log(
            expected
        )
        if not np.isfinite(mixtures.nll[0]):
            value[:] = np.inf
        if not order:
            return value
        by_cell = (
            slopes[0].swapaxes(1, 2)[table.place].T
            * (OUTLIERS - 1)
            * cells.weight
            / expected
        )
        return by_coordinate(
            value,
            (1 + slope * penalty) * by_cell + weight * (jacobian[0] @ z.T) * share,
        )

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        length = self.typical_length(cells)
        variances = (
            VarianceTransform(parameter.name, length if parameter.has_units else 1.0)
            for parameter in SPREAD
        )
        return [LinfTransform(self.growth.curve, 3.0, length), *variances]

    def relabelled(self, p: Values) -> Values:
        """Put the larger of two recruitments first."""
        if self.model.recruitments == 1:
            return {}
        swap = p["share"] > 0.5
        return {
            "t_anchor": p["t_anchor"] + swap * p["lag"],
            **{name: np.where(swap, 1 - p[name], p[name]) for name in ("lag", "share")},
        }
