"""A nonlinear mixed model with one random effect, such as that of the haul.

The response is ``location + b * loading + error``, with b standard normal in each
level. That is linear in b, so the marginal likelihood has a closed form.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from sgmodels._likelihoods.base import GrowthLikelihood, ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.predictors import Predictors
from sgmodels._likelihoods.response import LevelEffects, Noise, Response
from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import ExtendedGrid, Grid, SearchStrategy
from sgmodels._likelihoods.structures.pooled_normal import normal_constants
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform, VarianceTransform
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels._wording import Message
from sgmodels.curves._autodiff import linear, log, value_of
from sgmodels.curves._parameter import POSITIVE, Parameter

SD_INTERCEPT = Parameter(
    "sd_intercept",
    bounds=POSITIVE,
    domain=POSITIVE,
    nuisance=True,
    has_units=True,
    optional=True,
    at_lower=Message(
        "The levels differ no more than chance would make them, so the fit "
        "is the one without {random=}."
    ),
)
SD_LINF = replace(SD_INTERCEPT, name="sd_Linf", diverges=True)

SD_OF_TERM = {"intercept": "sd_intercept", "Linf": "sd_Linf", "K": "sd_logK"}


_FEW_CELLS = 1200  # the search runs on about this many, in whole levels


@dataclass(frozen=True)
class MixedResponse(Response):
    """Normal errors, and a random effect whose standard deviation is `sd`."""

    sd: Parameter

    @property
    def grows_with_length(self) -> bool:
        """Whether the loading does. On a log scale, Linf shifts every length alike."""
        return self.sd.name == SD_LINF.name and not self.distribution.log_scale

    def unit_loading(self, x: Predictors, curve: Quantity, p: Values) -> Quantity:
        """Return the slope of the location in the level's deviation."""
        if self.grows_with_length:
            return self.growth.Linf_share(x, curve, p)
        return np.ones(x.time.shape)

    def parts(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Quantity, Quantity]:
        """Return each cell's location, its scale at a weight of one, and its loading."""
        curve = self.curve(cells.x, p)
        scale = self.distribution.scale(curve, p) * np.ones(len(cells))
        loading = p[self.sd.name] * self.unit_loading(cells.x, curve, p)
        return self.distribution.link(curve), scale, loading

    def given_effects(
        self, cells: SufficientStats, p: Values, effects: Sequence[Quantity]
    ) -> Quantity:
        location, _, loading = self.parts(cells, p)
        [b] = effects
        return location + loading * b

    def new_level(self, cells: SufficientStats, p: Values) -> tuple[Array, Array]:
        location, _, loading = self.parts(cells, p)
        return location, loading**2

    def standardised_loadings(self, rows: SufficientStats, p: Values) -> Array:
        """Return the slopes of the standardised response in the effects, (effects, rows)."""
        _, scale, loading = self.parts(rows, p)
        return np.asarray(loading * np.sqrt(rows.weight) / scale)[None]

    def conditional_residuals(
        self, cells: SufficientStats, p: Values, z: Array
    ) -> tuple[Array, Array]:
        U = self.standardised_loadings(cells, p)
        levels = Levels(cells.level)
        covariance = np.linalg.inv(np.eye(len(U)) + levels.sum(U * U[:, None]).T).T
        shrunk = np.sum(levels.expand(covariance) * U, axis=1)
        effects = sum(
            each * levels.expand(levels.sum(u * z))
            for each, u in zip(shrunk, U, strict=True)
        )
        return z - effects, np.sum(shrunk * U, axis=0)

    def draw_errors(
        self, rows: SufficientStats, p: Values, z: Array, noise: Noise
    ) -> Array:
        """Draw effects and errors separately, each rescaled to undo its shrinkage."""
        [u] = self.standardised_loadings(rows, p)
        levels = Levels(rows.level)
        b = levels.sum(u * z) / (1 + levels.sum(u * u))
        e = z - levels.expand(b) * u
        b, e = (v / (v.std() or 1) if len(v) else v for v in (b, e))
        return levels.expand(noise(b)) * u + noise(e)

    def level_effects(
        self, cells: SufficientStats, theta: Coefficients, order: int
    ) -> LevelEffects:
        """Return the best linear unbiased predictor of each b, and its variance."""
        location, scale, u = self.parts(cells, theta.values(cells.stratum, order))
        weighted = u * cells.weight / (scale * scale)
        total = Levels(cells.level).sum
        uu = theta.summed(weighted * u, cells.stratum, total)
        ur = theta.summed(weighted * (cells.mean - location), cells.stratum, total)
        return LevelEffects([ur / (uu + 1)], np.array([[1 / (value_of(uu) + 1)]]))

    def random_effects(
        self, rows: SufficientStats, theta: Coefficients
    ) -> dict[str, Array]:
        [mean], [[variance]] = self.level_effects(rows, theta, 0)
        sd = theta.values(rows.stratum)[self.sd.name]
        sd = Levels(rows.level).first(np.broadcast_to(sd, len(rows)))
        return {"estimate": sd * mean, "std_err": sd * np.sqrt(variance)}


class MixedLikelihood(GrowthLikelihood):
    """The marginal likelihood of a mixed model. Its distribution must be a normal one."""

    poolable = True
    mixed = True

    @property
    @abstractmethod
    def effect_parameters(self) -> tuple[Parameter, ...]:
        """The standard deviations of the effects, and any correlation."""

    @property
    def nuisance(self) -> tuple[Parameter, ...]:
        return *self.effect_parameters, *self.distribution.parameters

    @property
    def random_terms(self) -> tuple[str, ...]:
        names = [each.name for each in self.effect_parameters]
        return tuple(term for term, sd in SD_OF_TERM.items() if sd in names)

    def null_values(self, restricted: GrowthLikelihood) -> Mapping[str, float] | None:
        own, other = (
            {each.name for each in one.nuisance} for one in (self, restricted)
        )
        if restricted.name == self.name and other <= own:
            return dict.fromkeys(own - other, 0.0)
        return None

    def constants(self, length: Array, weight: Array) -> Array:
        return normal_constants(weight) + self.distribution.log_jacobian(length)


@dataclass(frozen=True, eq=False)
class RandomEffect(MixedLikelihood):
    """One effect, whose standard deviation is `sd`."""

    sd: Parameter

    @cached_property
    def response(self) -> MixedResponse:
        return MixedResponse(self.growth, self.distribution, self.sd)

    @cached_property
    def search(self) -> SearchStrategy:
        return MixedSearch(self.response)

    @property
    def effect_parameters(self) -> tuple[Parameter, ...]:
        return (self.sd,)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's share, by count, of its level's nll (Sherman-Morrison)."""
        levels = Levels(cells.level)
        location, scale, u = self.response.parts(
            cells, theta.values(cells.stratum, order)
        )
        r = cells.mean - location
        precision = 1 / (scale * scale)
        squares = (r * r * cells.weight + cells.within) * precision
        weighted = u * precision * cells.weight
        by_level = partial(theta.summed, stratum=cells.stratum, total=levels.sum)
        independent = by_level(log(scale) * cells.count + squares * 0.5)
        uu = by_level(weighted * u)
        ur = by_level(weighted * r)
        total = independent + (log(uu + 1) - ur * ur / (uu + 1)) * 0.5
        share = cells.count / levels.expand(levels.sum(cells.count))
        return linear(levels.expand, total) * share

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Use the Fisher information of a normal with diagonal plus rank-one covariance."""
        levels = Levels(cells.level)
        location, scale, loading = self.response.parts(
            cells, theta.values(cells.stratum, 1)
        )
        m = copies_of(levels, cells)

        # In units of each cell mean's standard deviation, its covariance is I + uu'.
        root = np.sqrt(cells.weight) / scale.value
        r = (cells.mean - location.value) * root
        u = loading.value * root
        within = cells.within / scale.value**2
        D = 1 + levels.sum(u * u) / m  # the determinant
        b = levels.sum(u * r) / (m * D)
        e = r - levels.expand(b) * u  # the residuals, given the predicted effects b
        inverse_D = levels.expand(1 / D)
        value = np.sum(cells.count * np.log(scale.value) + (e * e + within) / 2, axis=1)
        value += np.sum(m * (np.log(D) + b * b), axis=1) / 2

        # The Jacobians of the location, the loading and the log scale, and their scores.
        M = theta.jacobian(location, cells.stratum) * root[:, None]
        U = theta.jacobian(loading, cells.stratum) * root[:, None]
        S = theta.jacobian(scale, cells.stratum) * (1 / scale.value)[:, None]
        gradient = (
            M @ -e[..., None]
            + U @ (u * inverse_D - levels.expand(b) * e)[..., None]
            + S @ (cells.count - within - e * e - u * u * inverse_D)[..., None]
        )

        information = rank_one_information(levels, cells.count, m, u, M, U, S)
        return ScoreAndInformation.of(value, gradient[..., 0], information)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        transforms = super().transforms(cells)
        if self.response.grows_with_length:
            transforms.append(VarianceTransform(self.sd.name, 1.0, per="Linf"))
        size = 1.0 if self.distribution.log_scale else self.typical_length(cells)
        return [*transforms, VarianceTransform(self.sd.name, size)]


def copies_of(levels: Levels, cells: SufficientStats) -> Array | float:
    """Return how many times a resample took each level, but 1 for none."""
    return 1.0 if cells.copies is None else np.maximum(levels.first(cells.copies), 1)


def rank_one_information(
    levels: Levels,
    count: Array,
    m: Array | float,
    u: Array,
    M: Array,
    U: Array,
    S: Array,
) -> Array:
    """Return the Fisher information of levels whose cell means have the covariance I + uu'.

    M, U and S are the Jacobians of the location, of u and of the log scale. Each level is
    there `m` times.
    """
    D = 1 + levels.sum(u * u) / m
    inverse_D = levels.expand(1 / D)
    Mu = levels.sum(M * u[:, None])
    Uu = levels.sum(U * u[:, None])
    Suu = levels.sum(S * (u * u)[:, None])
    cross = _inner(S, 2 * u * inverse_D, U) - _inner(Suu, 2 / (m * D * D), Uu)
    return np.asarray(
        M @ M.swapaxes(1, 2)
        - _inner(Mu, 1 / (m * D), Mu)
        + _inner(U, 1 - inverse_D, U)
        + _inner(Uu, (2 - D) / (m * D * D), Uu)
        + _inner(S, 2 * count - 4 * u * u * inverse_D, S)
        + _inner(Suu, 2 / (m * D * D), Suu)
        + cross
        + cross.swapaxes(1, 2)
    )


def _inner(left: Array, weight: Array, right: Array) -> Array:
    """Return the weighted inner products of two batches of rows."""
    return (left * weight[..., None, :]) @ right.swapaxes(1, 2)


class MixedSearch(SearchStrategy):
    """The grids ignore the levels, so the search is thorough."""

    multimodal = True

    def __init__(self, response: MixedResponse) -> None:
        super().__init__(response)
        self.response = response

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        return super().coarsened(cells).in_fewer_levels(_FEW_CELLS)

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        pooled = self.growth.coarsened(replace(cells, level=None).pooled())
        grids = NormalTheorySearch(self.response).grids(pooled, bounds)
        return [
            ExtendedGrid(grid, partial(self.variance_components, cells))
            for grid in grids
        ]

    def variance_components(self, cells: SufficientStats, p: Values) -> Values:
        """Estimate both standard deviations from residuals: the effect's by its MAD."""
        sd = self.response.sd.name
        unit = {**self.distribution.scales_for(np.ones(1)), sd: 1.0}
        location, scale, z = self.response.parts(cells, {**p, **unit})
        levels = Levels(cells.level)
        weight = cells.weight / scale**2
        r = cells.mean - location
        b = levels.sum(weight * z * r) / levels.sum(weight * z * z)
        squares = weight * (r - levels.expand(b) * z) ** 2 + cells.within / scale**2
        variance = squares.sum(axis=-1) / max(cells.count.sum() - len(levels), 1)
        sigma = np.fmax(np.sqrt(variance)[:, None], 0.01 * p["sigma"])
        return {
            sd: np.median(np.abs(b), axis=-1)[:, None] * 1.5,
            **self.distribution.scales_for(sigma),
        }
