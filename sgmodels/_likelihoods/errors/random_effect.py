"""Animals of one level, such as a haul, that share a normal deviation.

The response is ``centre + b * loading + error``, with b standard normal in each
level. That is linear in b, so the marginal likelihood is exact.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from sgmodels._likelihoods.base import (
    Completed,
    Grid,
    Likelihood,
    Noise,
    ScoreAndInformation,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.errors.normal import Normal
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform, VarianceTransform
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels.curves._autodiff import linear, log, value_of
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import POSITIVE, Parameter

SD_INTERCEPT = Parameter(
    "sd_intercept",
    bounds=POSITIVE,
    domain=POSITIVE,
    nuisance=True,
    has_units=True,
    optional=True,
    at_lower="The levels differ no more than chance would make them, so the fit is "
    "the one without random=.",
)
SD_LINF = replace(SD_INTERCEPT, name="sd_Linf", diverges=True)
TERMS = {"intercept": SD_INTERCEPT, "Linf": SD_LINF}

_FEW_CELLS = 1200  # the search runs on about this many, in whole levels


class RandomEffect(Likelihood):
    """Some `independent` errors, and a deviation in the intercept or in Linf."""

    multimodal = True  # the screens leave the levels out

    def __init__(self, independent: Normal, term: str) -> None:
        super().__init__(independent.growth)
        self.independent = independent
        self.sd = TERMS[term]
        self.nuisance = self.sd, *independent.nuisance
        self.name = independent.name
        self.relative = independent.relative
        self.centre = independent.centre
        # On a log scale, a deviation in Linf shifts every length alike.
        self.scales = self.sd is SD_LINF and independent.centre == "mean"

    def with_curve(self, curve: Curve) -> Likelihood:
        independent = cast(Normal, self.independent.with_curve(curve))
        return RandomEffect(independent, self.sd.name.removeprefix("sd_"))

    def null_values(self, other: Likelihood) -> Mapping[str, float] | None:
        if isinstance(other, RandomEffect):
            return super().null_values(other)
        return {self.sd.name: 0.0} if other.name == self.name else None

    def constants(self, length: Array, weight: Array) -> Array:
        return self.independent.constants(length, weight)

    def link(self, length: Quantity) -> Quantity:
        return self.independent.link(length)

    def inverse_link(self, response: Array) -> Array:
        return self.independent.inverse_link(response)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        return self.independent.location_and_scale(cells, p)

    def loading(self, cells: SufficientStats, p: Values) -> Quantity:
        return self._parts(cells, p)[2]

    def _parts(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Quantity, Quantity]:
        """Return each cell's centre, its scatter at a weight of one, and its loading."""
        mean = self.growth.mean(cells.x, p)
        ones = np.ones(len(cells))
        z = self.growth.Linf_share(cells.x, mean, p) if self.scales else ones
        scale = p["sigma"] * self.independent.spread(mean) * ones
        return self.link(mean), scale, p[self.sd.name] * z

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's share, by count, of its level's nll."""
        levels = Levels(cells.level)
        centre, scale, u = self._parts(cells, theta.values(cells.stratum, order))
        r = cells.mean - centre
        precision = 1 / (scale * scale)
        squares = (r * r * cells.weight + cells.within) * precision
        pull = u * precision * cells.weight
        alone, A, B = (
            theta.summed(each, cells.stratum, levels.sum)
            for each in (log(scale) * cells.count + squares * 0.5, pull * u, pull * r)
        )
        total = alone + (log(A + 1) - B * B / (A + 1)) * 0.5
        share = cells.count / levels.spread(levels.sum(cells.count))
        return linear(levels.spread, total) * share

    def effects(
        self, cells: SufficientStats, theta: Coefficients, order: int
    ) -> tuple[Quantity, Array]:
        """Return the mean and variance of each level's b, given its data."""
        centre, scale, u = self._parts(cells, theta.values(cells.stratum, order))
        pull = u * cells.weight / (scale * scale)
        levels = Levels(cells.level)
        A, B = (
            theta.summed(pull * each, cells.stratum, levels.sum)
            for each in (u, cells.mean - centre)
        )
        return B / (A + 1), 1 / (value_of(A) + 1)

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        levels = Levels(cells.level)
        centre, scale, loading = self._parts(cells, theta.values(cells.stratum, 1))
        m = 1.0 if cells.copies is None else np.maximum(levels.first(cells.copies), 1)
        # In units of each cell mean's standard deviation, its covariance is I + uu'.
        root = np.sqrt(cells.weight) / scale.value
        r = (cells.mean - centre.value) * root
        u = loading.value * root
        within = cells.within / scale.value**2
        D = 1 + levels.sum(u * u) / m
        b = levels.sum(u * r) / (m * D)
        e = r - levels.spread(b) * u
        kept = levels.spread(1 / D)
        value = np.sum(cells.count * np.log(scale.value) + (e * e + within) / 2, axis=1)
        value += np.sum(m * (np.log(D) + b * b), axis=1) / 2

        M, U, S = (
            theta.jacobian(jet, cells.stratum) * factor[:, None]
            for jet, factor in (
                (centre, root),
                (loading, root),
                (scale, 1 / scale.value),
            )
        )
        slopes = (
            -e,
            u * kept - levels.spread(b) * e,
            cells.count - within - e * e - u * u * kept,
        )
        gradient = sum(
            J @ slope[..., None] for J, slope in zip((M, U, S), slopes, strict=True)
        )

        f, g, h = (levels.sum(J * w[:, None]) for J, w in ((M, u), (U, u), (S, u * u)))
        cross = _inner(S, 2 * u * kept, U) - _inner(h, 2 / (m * D * D), g)
        information = (
            M @ M.swapaxes(1, 2) - _inner(f, 1 / (m * D), f)
            + _inner(U, 1 - kept, U) + _inner(g, (2 - D) / (m * D * D), g)
            + _inner(S, 2 * cells.count - 4 * u * u * kept, S) + _inner(h, 2 / (m * D * D), h)
            + cross + cross.swapaxes(1, 2)
        )  # fmt: skip
        return ScoreAndInformation(
            value, np.asarray(gradient)[..., 0], information, r[:, :0]
        )

    def conditional_residuals(
        self, cells: SufficientStats, p: Values, standard: Array
    ) -> tuple[Array, Array]:
        u = self._standard_loading(cells, p)
        levels = Levels(cells.level)
        shrunk = u / levels.spread(1 + levels.sum(u * u))
        return standard - shrunk * levels.spread(levels.sum(u * standard)), shrunk * u

    def _standard_loading(self, cells: SufficientStats, p: Values) -> Array:
        _, scale, loading = self._parts(cells, p)
        return np.asarray(loading * np.sqrt(cells.weight) / scale)

    def errors(
        self, rows: SufficientStats, p: Values, standard: Array, noise: Noise
    ) -> Array:
        # Estimated deviations are shrunk, and residuals too small, so both are rescaled.
        u = self._standard_loading(rows, p)
        levels = Levels(rows.level)
        b = levels.sum(u * standard) / (1 + levels.sum(u * u))
        e = standard - levels.spread(b) * u
        b, e = (each / (each.std() or 1) if len(each) else each for each in (b, e))
        return levels.spread(noise(b)) * u + noise(e)

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        cells = super().coarsened(cells)
        levels = Levels(cells.level)
        stride = min(len(cells) // _FEW_CELLS, len(levels) // 100)
        return cells.select(levels.number % stride == 0) if stride > 1 else cells

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        pooled = self.growth.coarsened(replace(cells, level=None).pooled())
        grids = self.independent.grids(pooled, bounds)
        return [Completed(each, partial(self._moments, cells)) for each in grids]

    def _moments(self, cells: SufficientStats, p: Values) -> Values:
        """Return starts for the two standard deviations, from some curves' residuals."""
        centre, scale, z = self._parts(cells, {**p, "sigma": 1.0, self.sd.name: 1.0})
        levels = Levels(cells.level)
        weight = cells.weight / scale**2
        r = cells.mean - centre
        b = levels.sum(weight * z * r) / levels.sum(weight * z * z)
        left = weight * (r - levels.spread(b) * z) ** 2 + cells.within / scale**2
        variance = left.sum(axis=-1) / max(cells.count.sum() - len(levels), 1)
        sigma = np.fmax(np.sqrt(variance)[:, None], 0.01 * p["sigma"])
        return {
            self.sd.name: np.median(np.abs(b), axis=-1)[:, None] * 1.5,
            "sigma": sigma,
        }

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        size = self.typical_length(cells) if self.centre == "mean" else 1.0
        relative = (
            [VarianceTransform(self.sd.name, 1.0, per="Linf")] if self.scales else []
        )
        return [
            *super().transforms(cells),
            *relative,
            VarianceTransform(self.sd.name, size),
        ]


def _inner(left: Array, weight: Array, right: Array) -> Array:
    """Return the weighted inner products of two batches of rows."""
    return (left * weight[..., None, :]) @ right.swapaxes(1, 2)
