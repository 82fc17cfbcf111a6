"""Tag increments with growth variability, measurement error and outliers (Francis 1988).

An increment is normal around ``mu + m``, with variance ``(nu max(mu, 0))² + sigma²``,
except that with probability p it is uniform over the range of those observed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from sgmodels._likelihoods.base import GrowthLikelihood, ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.response import Noise, Response
from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import (
    ExtendedGrid,
    Grid,
    SearchStrategy,
    stacked_values,
)
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform, VarianceTransform
from sgmodels._tagging.increments import Recaptures
from sgmodels._tagging.likelihood.growth_variability import (
    MEASUREMENT_ERROR,
    VariableGrowth,
)
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels.curves._autodiff import TWO_PI, clip, exp, log, value_of, variable
from sgmodels.curves._parameter import POSITIVE, Parameter

NU = Parameter(
    "nu",
    bounds=POSITIVE,
    domain=POSITIVE,
    nuisance=True,
    optional=True,
    at_lower="Animals that grow more do not scatter more.",
)
M = Parameter("m", nuisance=True, has_units=True)
P = Parameter(
    "p",
    bounds=(0.0, 0.5),
    domain=(0.0, 1 - 1e-6),
    numerical_bounds=(False, True),
    nuisance=True,
    optional=True,
    at_lower="There is no sign of outliers.",
    at_upper="Half of the records are taken for outliers. Check the columns.",
)
_STARTS_OF_P = 0.002, 0.08


@dataclass(frozen=True, eq=False)
class RecapturesInRange(Recaptures):
    """Recaptures, each with the range of increments over which an outlier is uniform."""

    least_increment: Array
    greatest_increment: Array


class FrancisResponse(Response):
    """Its location and scale are those of an animal that is no outlier."""

    bootstrap_schemes = {
        "residual": "pairs",
        **{name: name for name in ("pairs", "cluster", "parametric", "custom")},
    }

    def prediction(self, x: Recaptures, p: Values) -> Quantity:
        return self.curve(x, p) + p["m"]

    def moments(self, x: Recaptures, p: Values) -> tuple[Quantity, Quantity]:
        """Return the mean and variance of an animal that is no outlier."""
        length = self.curve(x, p)
        growth_sd = p["nu"] * clip(length - x.release_length, 0, np.inf)
        return length + p["m"], growth_sd * growth_sd + p["sigma"] * p["sigma"]

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        mean, variance = self.moments(cells.x, p)
        return mean, np.sqrt(value_of(variance))

    @np.errstate(divide="ignore")
    def outlier_probability(self, rows: SufficientStats, p: Values) -> Array:
        _, inlier = _mixture(rows, *self.moments(rows.x, p), p["p"])
        return 1 - inlier

    def draw_errors(
        self,
        rows: SufficientStats[RecapturesInRange],
        p: Values,
        z: Array,
        noise: Noise,
    ) -> Array:
        location, scale = self.location_and_scale(rows, p)
        inlier = noise(z)
        is_outlier = special.ndtr(noise(z)) < p["p"]
        uniform = special.ndtr(noise(z))
        x = rows.x
        width = x.greatest_increment - x.least_increment
        length = x.release_length + x.least_increment + uniform * width
        outlier = (length - location) * np.sqrt(rows.weight) / scale
        return np.where(is_outlier, outlier, inlier)


def _mixture(
    cells: SufficientStats[RecapturesInRange],
    mean: Quantity,
    variance: Quantity,
    p: Quantity,
) -> tuple[Quantity, Array]:
    """Return each animal's nll, by log-sum-exp, and its probability of being no outlier."""
    r = cells.mean - mean
    variance = variance * (1 / cells.unit_weight)
    log_normal = (log(variance * TWO_PI) + r * r / variance) * -0.5
    log_uniform = -np.log(cells.x.greatest_increment - cells.x.least_increment)
    largest = np.maximum(value_of(log_normal), np.log(value_of(p)) + log_uniform)
    inlier = (1 - p) * exp(log_normal - largest)
    total = inlier + p * np.exp(np.minimum(log_uniform - largest, 300))
    return -(log(total) + largest), value_of(inlier) / value_of(total)


class Francis(VariableGrowth):
    """The likelihood of the increments, as a mixture of a normal and a uniform."""

    name = "francis"
    nuisance = NU, M, P, MEASUREMENT_ERROR

    @cached_property
    def response(self) -> FrancisResponse:
        return FrancisResponse(self.growth, self.distribution)

    @cached_property
    def search(self) -> SearchStrategy:
        return _Search(self.response)

    def predictors(self, x: Recaptures, observed: SufficientStats) -> RecapturesInRange:
        increment = observed.mean - observed.x.release_length
        least = increment.min()
        greatest = max(increment.max(), least + 1e-9)
        ones = np.ones(len(x.time))
        return RecapturesInRange(
            x.release_length,
            x.release_time,
            x.recapture_time,
            least * ones,
            greatest * ones,
        )

    def null_values(self, restricted: GrowthLikelihood) -> Mapping[str, float] | None:
        if restricted.name == self.distribution.name:
            return {"nu": 0.0, "m": 0.0, "p": 0.0}
        return super().null_values(restricted)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        p = theta.values(cells.stratum, order)
        mean, variance = self.response.moments(cells.x, p)
        nll, _ = _mixture(cells, mean, variance, p["p"])
        return nll * cells.count

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Use the normal information, weighted as in EM by the inlier probabilities."""
        p = theta.values(cells.stratum, 1)
        mean, variance = self.response.moments(cells.x, p)
        # The mixture has three inputs, so differentiate it by those alone.
        inputs = {"mean": mean, "variance": variance, "p": p["p"]}
        nll, inlier = _mixture(
            cells, *(variable(name, jet.value) for name, jet in inputs.items())
        )
        # At p = 0 an outlier's score is huge and would stall the solver, so clip it.
        steepest = -10 * cells.count.sum(axis=-1, keepdims=True)
        slopes = {**nll.first, "p": np.maximum(nll.first["p"], steepest)}
        weights = {
            "mean": inlier * cells.unit_weight / variance.value,
            "variance": inlier / (2 * variance.value**2),
            "p": slopes["p"] ** 2,
        }
        gradient = np.zeros((len(theta.vectors), theta.size))
        information = np.zeros((*gradient.shape, theta.size))
        for name, jet in inputs.items():
            jacobian = theta.jacobian(jet, cells.stratum)
            gradient += (jacobian @ (slopes[name] * cells.count)[..., None])[..., 0]
            weighted = jacobian * (weights[name] * cells.count)[:, None]
            information += weighted @ jacobian.swapaxes(1, 2)
        value = np.sum(nll.value * cells.count, axis=1)
        return ScoreAndInformation.of(value, gradient, information)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        return [*super().transforms(cells), VarianceTransform("nu", 1.0)]


class _Search(NormalTheorySearch):
    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        # Robust least squares: weigh down the growth rates that are far from the median.
        years = np.maximum(cells.x.duration, 0.25)
        rate = (cells.mean - cells.x.release_length) / years
        deviation = np.abs(rate - np.median(rate))
        distance = deviation / (4 * np.median(deviation) + 1e-300)
        weight = cells.weight / np.maximum(distance, 1) ** 4 / years
        grids = super().grids(replace(cells, weight=weight), bounds)
        return [
            ExtendedGrid(grid, partial(self._error_starts, cells)) for grid in grids
        ]

    def _error_starts(self, cells: SufficientStats, p: Values) -> Values:
        """Start with few and with many outliers, and the MAD split between nu and sigma."""
        length = self.growth.length(cells.x, p)
        robust_sd = 1.5 * np.median(np.abs(cells.mean - length), axis=-1, keepdims=True)
        increment = np.abs(length - cells.x.release_length).mean(axis=-1, keepdims=True)
        nu = robust_sd / increment
        starts = {
            **p,
            "nu": np.minimum(0.7 * nu, 1),
            "m": 0 * nu,
            "sigma": 0.6 * robust_sd,
        }
        return stacked_values(
            [{**starts, "p": share + 0 * nu} for share in _STARTS_OF_P]
        )

    def neighbours(self, cells: SufficientStats, p: Values) -> Values:
        """Vary the errors and the season, since the grids omit m, which trades with both."""
        zero = 0 * p["m"]
        sigma = p["sigma"]
        starts = [{**p, "p": zero + share} for share in (0.002, 0.15)]
        starts.append({**p, "nu": zero + 0.3, "sigma": sigma / 2})
        # Growth variability alone can make an optimum of its own, on sigma's floor.
        for shift in (0, 0.4, -0.4):
            m = p["m"] + shift * sigma
            starts.append({**p, "nu": 1.2 * p["nu"] + 0.02, "m": m, "sigma": zero})
        strength = {"C": zero + 0.5} if "C" in p else {}
        for shift in (0.2, 0.4, 0.6, 0.8) if "ts" in p else ():
            starts.append({**p, **strength, "ts": p["ts"] + shift})
        if "NGT" in p:
            annual = self.growth.curve.clock.annual_rate(p)
            starts += [
                {**p, "NGT": zero + NGT, "Kpr": annual / (1 - NGT)}
                for NGT in (0.1, 0.5)
            ]
        return stacked_values(starts)
