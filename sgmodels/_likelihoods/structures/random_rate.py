"""Levels, such as animals, that each have their own rate, and perhaps their own Linf.

The rate is lognormal, so that the curve's K is its median. `rate_integral` has the model.
The errors' scale follows the population's curve, as it does under a random Linf.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sgmodels._likelihoods import normal_mixture
from sgmodels._likelihoods.base import (
    ScoreAndInformation,
    hessian_by_differences,
)
from sgmodels._likelihoods.coefficients import Coefficients, by_coordinate
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.normal_mixture import NormalMixture
from sgmodels._likelihoods.predictors import Predictors
from sgmodels._likelihoods.response import LevelEffects, Noise
from sgmodels._likelihoods.search.strategy import SearchStrategy, stacked_values
from sgmodels._likelihoods.structures.linearised_information import (
    linearised_information,
)
from sgmodels._likelihoods.structures.random_effect import (
    SD_INTERCEPT,
    SD_LINF,
    MixedLikelihood,
    MixedResponse,
    MixedSearch,
)
from sgmodels._likelihoods.structures.rate_integral import Integrals, integrate
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import (
    Transform,
    VarianceTransform,
)
from sgmodels._typing import Array, Quantity, Values
from sgmodels._wording import Message
from sgmodels.curves._autodiff import chained, clip, exp, log, sqrt, value_of, variable
from sgmodels.curves._parameter import Parameter

SD_LOGK = replace(
    SD_INTERCEPT,
    name="sd_logK",
    bounds=(0.0, 3.0),
    numerical_bounds=(False, True),
    has_units=False,
    at_lower="The levels differ in their rates no more than chance would make them.",
    at_upper="The levels' rates differ too widely for one curve to stand for them.",
)
SD_LINF_BESIDE_K = replace(
    SD_LINF, at_lower="The levels differ in Linf no more than chance would make them."
)
_ONE_EFFECT = Message(
    "The data cannot tell a level's Linf from its rate: one deviation "
    "sets both. If the summary gives sd_Linf or sd_logK a large p-value, "
    "leave that term out of {random=}."
)
RHO = Parameter(
    "rho",
    bounds=(-1.0, 1.0),
    domain=(-1.0, 1.0),
    nuisance=True,
    void_without=("sd_Linf", "sd_logK"),
    start=0.0,
    at_lower=_ONE_EFFECT,
    at_upper=_ONE_EFFECT,
)
_NO_LINF = {"sd_Linf": 0.0, "rho": 0.0}
_FEW_LEVELS = 50  # with fewer, their deviations can stand in for the season


@dataclass(frozen=True)
class RateResponse(MixedResponse):
    """Its effects are independent standard normals: u, and w for the rest of Linf."""

    def at_rate(
        self, x: Predictors, p: Values, u: Quantity
    ) -> tuple[Quantity, Quantity]:
        """Return the location at a level's own rate, and the loading of its Linf there."""
        rate = self.growth.rate.name
        own = {**p, rate: p[rate] * exp(p["sd_logK"] * u)}
        curve = self.curve(x, own)
        return self.distribution.link(curve), self.unit_loading(x, curve, own) * p[
            "sd_Linf"
        ]

    def given_effects(
        self, cells: SufficientStats, p: Values, effects: Sequence[Quantity]
    ) -> Quantity:
        p = {**_NO_LINF, **p}
        u, w = effects
        location, loading = self.at_rate(cells.x, p, u)
        return location + loading * _Linf_effect(p, u, w)

    def integrals(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Integrals, Quantity]:
        """Return the integrals over u, and the errors' scale."""
        scale = self.distribution.scale(self.curve(cells.x, p), p) * np.ones(len(cells))
        # A resample multiplies a level's weights by its copies, which are integrated singly.
        copies = 1 if cells.copies is None else np.maximum(cells.copies, 1)
        precision = cells.weight / copies / value_of(scale) ** 2
        return integrate(self.at_rate, cells, precision, {**_NO_LINF, **p}), scale

    def _posterior(self, cells: SufficientStats, p: Values) -> LevelEffects:
        found = self.integrals(cells, p)[0].by_level
        covariance = [[found["uu"], found["uw"]], [found["uw"], found["ww"]]]
        return LevelEffects([found["u"], found["w"]], np.array(covariance))

    def level_effects(
        self, cells: SufficientStats, theta: Coefficients, order: int
    ) -> LevelEffects:
        effects = self._posterior(cells, theta.values(cells.stratum))
        if not order:
            return effects
        batch, steps = theta.stepped()
        p = batch.values(cells.stratum)
        means = np.array(self._posterior(cells, p).mean)
        ahead, behind = np.split(means, 2, axis=1)
        slopes = np.nan_to_num((ahead - behind) / (2 * steps[:, None]))
        return effects._replace(mean=[*map(by_coordinate, effects.mean, slopes)])

    def random_effects(
        self, rows: SufficientStats, theta: Coefficients
    ) -> dict[str, Array]:
        """Return each level's Linf and rate, at the posterior mean of its effects."""
        levels = Levels(rows.level)
        p = {**_NO_LINF, **theta.values(rows.stratum)}
        effects = self._posterior(rows, p)
        p = {name: levels.first(np.broadcast_to(p[name], len(rows))) for name in p}
        u, w = effects.variables()
        shift = p["sd_Linf"] * _Linf_effect(p, u, w)
        rate = self.growth.rate.name
        own = {
            "Linf": exp(shift) * p["Linf"]
            if self.distribution.log_scale
            else shift + p["Linf"],
            rate: exp(p["sd_logK"] * u) * p[rate],
        }
        columns = {}
        for name in own if "sd_Linf" in theta.terms else [rate]:
            columns[name] = own[name].value
            columns[f"{name}_std_err"] = np.sqrt(effects.variance_of(own[name]))
        return columns

    # A new level

    def _mixture(self, cells: SufficientStats, p: Values, nodes: int) -> NormalMixture:
        """Return the distribution of a new level's location, at evenly spaced values of u."""
        p = {**_NO_LINF, **p}
        shape = value_of(self.curve(cells.x, p)).shape
        u = np.linspace(-5.5, 5.5, nodes).reshape(-1, *[1] * len(shape))
        location, loading = self.at_rate(cells.x, p, u)
        density = np.exp(-u * u / 2)
        return NormalMixture(
            density / density.sum(),
            location + loading * p["rho"] * u,
            loading**2 * (1 - p["rho"] ** 2),
        )

    def new_level(self, cells: SufficientStats, p: Values) -> tuple[Array, Array]:
        mixture = self._mixture(cells, p, 15)
        return mixture.mean, mixture.variance

    def error_quantiles(
        self, cells: SufficientStats, p: Values, q: Array | float
    ) -> Array:
        location, scale = self.location_and_scale(cells, p)
        mixture = self._mixture(cells, p, 151)
        error_variance = scale**2 / cells.weight
        sd = np.sqrt(self.new_level(cells, p)[1] + error_variance)
        mixture = mixture._replace(variances=mixture.variances + error_variance)
        return normal_mixture.quantiles(mixture.table(location, sd), q)

    # Residuals

    def _own(self, rows: SufficientStats, p: Values) -> tuple[LevelEffects, Quantity]:
        """Return each row's effects, and its standardised residual as a Jet in them."""
        effects = self._posterior(rows, p).at(Levels(rows.level).number)
        _, scale = self.location_and_scale(rows, p)
        location = self.given_effects(rows, p, effects.variables())
        return effects, (rows.mean - location) * (np.sqrt(rows.weight) / scale)

    def own_residuals(self, rows: SufficientStats, p: Values, z: Array) -> Array:
        return np.asarray(self._own(rows, p)[1].value)

    def standardised_loadings(self, rows: SufficientStats, p: Values) -> Array:
        effects, residual = self._own(rows, p)
        return -effects.slopes_of(residual)

    def draw_errors(
        self, rows: SufficientStats, p: Values, z: Array, noise: Noise
    ) -> Array:
        """Draw effects and errors separately, each rescaled to undo its shrinkage."""
        levels = Levels(rows.level)
        pools = [np.zeros(len(levels)), np.zeros(len(levels)), z]
        if z.any():  # a simulation has no residuals, and needs only their number
            effects, residual = self._own(rows, p)
            pools = [*map(levels.first, effects.mean), residual.value]
        u, w, e = (
            noise(pool / (pool.std() or 1) if len(z) else pool) for pool in pools
        )
        population, scale = self.location_and_scale(rows, p)
        own = self.given_effects(rows, p, [levels.expand(u), levels.expand(w)])
        return np.asarray((own - population) * np.sqrt(rows.weight) / scale + e)


def _Linf_effect(p: Values, u: Quantity, w: Quantity) -> Quantity:
    """Return Linf's standard normal effect. The clip keeps its slope finite at |rho| = 1."""
    return p["rho"] * u + sqrt(clip(1 - p["rho"] * p["rho"], 1e-12, 1)) * w


@dataclass(frozen=True, eq=False)
class RandomRate(MixedLikelihood):
    """The marginal likelihood, in which Linf is random too if `with_Linf`."""

    with_Linf: bool

    approximate_information = True
    sigma_floor = 1e-4  # the quadrature must be able to find the integrand's peak

    @cached_property
    def response(self) -> RateResponse:
        return RateResponse(self.growth, self.distribution, SD_LINF)

    @cached_property
    def search(self) -> SearchStrategy:
        return _Search(self.response, self.with_Linf)

    @property
    def effect_parameters(self) -> tuple[Parameter, ...]:
        return (SD_LINF_BESIDE_K, SD_LOGK, RHO) if self.with_Linf else (SD_LOGK,)

    def _by_level(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Array, Quantity, Integrals, Quantity]:
        """Return each level's nll, a Jet with each cell's slopes, the integrals and scale."""
        levels = Levels(cells.level)
        integrals, scale = self.response.integrals(cells, p)
        copies = 1.0 if cells.copies is None else cells.copies
        log_scale = log(scale)
        of_errors = log_scale * cells.count + cells.within * (0.5 / (scale * scale))
        of_levels = levels.expand(integrals.by_level["log_integral"]) * copies
        slopes = {name: each * copies for name, each in integrals.by_cell.items()}
        inputs = {**p, "log_precision": log_scale * -2}
        by_cell = of_errors - chained(
            of_levels / levels.expand(levels.size), slopes, inputs
        )
        return levels.sum(value_of(by_cell)), by_cell, integrals, scale

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's share, by count, of its level's nll."""
        levels = Levels(cells.level)
        value, by_cell, _, _ = self._by_level(cells, theta.values(cells.stratum, order))
        share = cells.count / levels.expand(levels.sum(cells.count))
        if not order:
            return levels.expand(value) * share
        scores = levels.sum(theta.jacobian(by_cell, cells.stratum))
        return by_coordinate(levels.expand(value), levels.expand(scores)) * share

    def gradient(self, cells: SufficientStats, theta: Coefficients) -> Array:
        _, by_cell, _, _ = self._by_level(cells, theta.values(cells.stratum, 1))
        return np.asarray(theta.jacobian(by_cell, cells.stratum).sum(axis=2))

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        p = theta.values(cells.stratum, 1)
        value, by_cell, integrals, scale = self._by_level(cells, p)
        gradient = theta.jacobian(by_cell, cells.stratum).sum(axis=2)
        information = self._information(
            cells, theta, {**_NO_LINF, **p}, integrals, scale
        )
        return ScoreAndInformation.of(value.sum(axis=1), gradient, information)

    def _information(
        self,
        cells: SufficientStats,
        theta: Coefficients,
        p: Values,
        integrals: Integrals,
        scale: Quantity,
    ) -> Array:
        """Return that of the model linearised in log K and Linf, at each level's effects."""
        levels = Levels(cells.level)
        copies = np.ones(scale.value.shape) if cells.copies is None else cells.copies
        root = np.sqrt(cells.weight / np.maximum(copies, 1)) / scale.value
        u, w = (levels.expand(np.nan_to_num(integrals.by_level[name])) for name in "uw")
        values = {name: value_of(each) for name, each in p.items()}
        log_rate = variable("log K", values["sd_logK"] * u)
        shift = values["sd_Linf"] * _Linf_effect(values, u, w)
        # With both sds at 1, the effects are log K and Linf themselves.
        unit = {**p, "sd_logK": 1.0, "sd_Linf": 1.0}
        location, loading = self.response.at_rate(cells.x, unit, log_rate)
        slopes = dict((location + loading * shift).first)
        Z = np.stack([slopes.pop("log K") * root, value_of(loading) * root], axis=1)

        # Their covariance, with a value in every cell.
        sd = p["sd_logK"], p["sd_Linf"]
        G = [
            [sd[i] * sd[j] * (1 if i == j else p["rho"]) + 0 * scale for j in range(2)]
            for i in range(2)
        ]
        G_slopes = [[theta.jacobian(each, cells.stratum) for each in row] for row in G]
        G_values = np.array([[each.value for each in row] for row in G])
        # The solver may try a correlation beyond its bounds.
        G_values[[0, 1], [1, 0]] /= np.maximum(np.abs(values["rho"]), 1)
        return linearised_information(
            levels,
            count=cells.count,
            copies=levels.first(copies),
            Z=Z,
            G=np.moveaxis(levels.first(G_values), 2, 0),
            mean_slopes=theta.jacobian(slopes, cells.stratum) * root[:, None],
            log_scale_slopes=theta.jacobian(log(scale), cells.stratum),
            G_slopes=np.moveaxis(levels.first(np.array(G_slopes)), (2, 3), (0, 1)),
        )

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        # Levels share an origin, and not a length at some later age.
        transforms = [t for t in super().transforms(cells) if t.anchor is None]
        if not self.with_Linf:
            return [*transforms, _Variance("sd_logK", 1.0)]
        per = "Linf" if self.response.grows_with_length else None
        return [
            *transforms,
            _Variance("sd_Linf", 1.0, per),
            _Variance("sd_logK", 1.0),
            _Covariance(per),
        ]


class _Variance(VarianceTransform):
    """The likelihood's ridges are straight in the variances and covariance of the effects."""

    keeps_bounds = False
    floor = 1e-10  # the score is a quadrature, and is divided by the root of this


class _Covariance(Transform):
    """Replaces rho by the covariance, which is divided by the parameter `per`, if any."""

    name = "rho"
    keeps_bounds = False
    scale = 0.01

    def __init__(self, per: str | None) -> None:
        self.per = per
        self.needs = "sd_Linf", "sd_logK", *([per] if per else [])

    def _product(self, p: Values) -> Quantity:
        return p["sd_Linf"] * p["sd_logK"] / (p[self.per] if self.per else 1)

    def encode(self, p: Values) -> Array:
        return np.asarray(p["rho"] * self._product(p))

    def decode(self, p: Values) -> Quantity:
        return p["rho"] / self._product(p)


class _Search(MixedSearch):
    """The grids of a random Linf, and basin hopping where there is reason for it."""

    multimodal = False
    costly = True

    def __init__(self, response: RateResponse, with_Linf: bool) -> None:
        super().__init__(MixedResponse(response.growth, response.distribution, SD_LINF))
        self.with_Linf = with_Linf

    def variance_components(self, cells: SufficientStats, p: Values) -> Values:
        starts = super().variance_components(cells, p)
        zero = 0 * p["Linf"]
        return {**starts, "sd_logK": zero + 0.2, "rho": zero - 0.3}

    def neighbours(self, cells: SufficientStats, p: Values) -> Values | None:
        """Vary weak effects, which trade with each other, and the season if levels are few."""
        zero = 0 * p["Linf"]
        few = len(Levels(cells.level)) < _FEW_LEVELS
        weak = (
            few or np.any(p["sd_logK"] < 0.05) or np.any(np.abs(p.get("rho", 0)) > 0.95)
        )
        wider = {**p, "sd_logK": p["sd_logK"] + 0.1}
        starts: list[Values] = []
        if weak and self.with_Linf:
            size = 1.0 if self.distribution.log_scale else p["Linf"]
            wider["sd_Linf"] = p["sd_Linf"] + 0.02 * size
            starts = [{**wider, "rho": zero + rho} for rho in (-0.9, 0.7)]
        elif weak:
            starts = [wider]
        for parameter in self.growth.curve.clock.season:
            name = parameter.name
            if few or self.growth.curve.clock.kinked:
                values = parameter.grid_values
                starts += [
                    {**p, name: zero + v} for v in values[1 :: len(values) // 4 or 1]
                ]
        return stacked_values(starts) if starts else None
