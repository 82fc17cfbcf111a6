"""Tag increments with growth variability, measurement error and outliers (Francis 1988).

An increment is normal around ``mu + m``, with variance ``(nu max(mu, 0))² + sigma²``,
except that with probability p it is uniform over the range of those observed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from sgmodels._likelihoods.base import (
    Completed,
    Grid,
    Likelihood,
    Noise,
    ScoreAndInformation,
    stacked_values,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.errors.by_animal import MEASUREMENT, ByAnimal, own_weight
from sgmodels._likelihoods.errors.normal import Normal
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform, VarianceTransform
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

_OUTLIERS = 0.002, 0.08  # the shares from which the search starts


class Francis(ByAnimal):
    """The cells' x ends with the least and the greatest increment."""

    name = "francis"
    nuisance = NU, M, P, MEASUREMENT
    schemes = {
        "residual": "pairs",
        **{each: each for each in ("pairs", "cluster", "parametric", "custom")},
    }

    def annotated(self, x: Array, response: Array, weight: Array) -> Array:
        increment = response - x[0]
        ones = np.ones(len(response))
        low = increment.min()
        high = max(increment.max(), increment.min() + 1e-9)
        return np.vstack(
            [super().annotated(x, response, weight), low * ones, high * ones]
        )

    def null_values(self, other: Likelihood) -> Mapping[str, float] | None:
        if type(other) is Normal:
            return {"nu": 0.0, "m": 0.0, "p": 0.0}
        return super().null_values(other)

    def mean(self, x: Array, p: Values) -> Quantity:
        return self.growth.mean(x, p) + p["m"]

    def _moments(self, x: Array, p: Values) -> tuple[Quantity, Quantity]:
        """Return the mean and variance of an animal that is no outlier."""
        length = self.growth.mean(x, p)
        spread = p["nu"] * clip(length - x[0], 0, np.inf)
        return length + p["m"], spread * spread + p["sigma"] * p["sigma"]

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        mean, variance = self._moments(cells.x, p)
        return mean, np.sqrt(value_of(variance))

    def _mixture(
        self, cells: SufficientStats, mean: Quantity, variance: Quantity, p: Quantity
    ) -> tuple[Quantity, Array]:
        """Return each animal's nll, and its probability of being no outlier."""
        r = cells.mean - mean
        variance = variance * (1 / own_weight(cells))
        normal = (log(variance * TWO_PI) + r * r / variance) * -0.5
        uniform = -np.log(cells.x[-1] - cells.x[-2])
        top = np.maximum(value_of(normal), np.log(value_of(p)) + uniform)
        inlier = (1 - p) * exp(normal - top)
        total = inlier + p * np.exp(np.minimum(uniform - top, 300))
        return -(log(total) + top), value_of(inlier) / value_of(total)

    @np.errstate(divide="ignore")
    def outliers(self, cells: SufficientStats, p: Values) -> Array:
        """Return each animal's probability of being an outlier."""
        return 1 - self._mixture(cells, *self._moments(cells.x, p), p["p"])[1]

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        p = theta.values(cells.stratum, order)
        return self._mixture(cells, *self._moments(cells.x, p), p["p"])[0] * cells.count

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        p = theta.values(cells.stratum, 1)
        mean, variance = self._moments(cells.x, p)
        # The mixture has three inputs, so differentiate it by those alone.
        inputs = {"mean": mean, "variance": variance, "p": p["p"]}
        nll, inlier = self._mixture(
            cells, *(variable(n, jet.value) for n, jet in inputs.items())
        )
        # At p = 0 an outlier's slope is astronomical, and would stall the solver.
        slopes = {
            **nll.first,
            "p": np.maximum(
                nll.first["p"], -10 * cells.count.sum(axis=-1, keepdims=True)
            ),
        }
        weights = (
            inlier * own_weight(cells) / variance.value,
            inlier / (2 * variance.value**2),
            slopes["p"] ** 2,
        )
        gradient = 0.0
        information = 0.0
        for (name, jet), weight in zip(inputs.items(), weights, strict=True):
            rows = theta.jacobian(jet, cells.stratum)
            gradient += (rows @ (slopes[name] * cells.count)[..., None])[..., 0]
            information += (rows * (weight * cells.count)[:, None]) @ rows.swapaxes(
                1, 2
            )
        value = np.sum(nll.value * cells.count, axis=1)
        return ScoreAndInformation(
            value, np.asarray(gradient), np.asarray(information), nll.value[:, :0]
        )

    def errors(
        self, rows: SufficientStats, p: Values, standard: Array, noise: Noise
    ) -> Array:
        centre, scale = self.location_and_scale(rows, p)
        usual = noise(standard)
        chance = special.ndtr(noise(standard))
        place = special.ndtr(noise(standard))
        low, high = rows.x[-2:]
        wild = (
            (rows.x[0] + low + place * (high - low) - centre)
            * np.sqrt(rows.weight)
            / scale
        )
        return np.where(chance < p["p"], wild, usual)

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        # Least squares would follow the outliers, so weigh down the extreme increments.
        years = np.maximum(self.growth.duration(cells.x), 0.25)
        rate = (cells.mean - cells.x[0]) / years
        gap = np.abs(rate - np.median(rate))
        far = gap / (4 * np.median(gap) + 1e-300)
        weight = cells.weight / np.maximum(far, 1) ** 4 / years
        grids = Normal(self.growth).grids(replace(cells, weight=weight), bounds)
        return [Completed(each, partial(self._starts, cells)) for each in grids]

    def _starts(self, cells: SufficientStats, p: Values) -> Values:
        """Return each curve with few and with many outliers, its scatter split in two."""
        length = self.growth.mean(cells.x, p)
        spread = 1.5 * np.median(np.abs(cells.mean - length), axis=-1, keepdims=True)
        nu = spread / np.abs(length - cells.x[0]).mean(axis=-1, keepdims=True)
        found = {**p, "nu": np.minimum(0.7 * nu, 1), "m": 0 * nu, "sigma": 0.6 * spread}
        return stacked_values([{**found, "p": share + 0 * nu} for share in _OUTLIERS])

    def neighbours(self, cells: SufficientStats, p: Values) -> Values:
        """The screens leave out m, which trades against the season and against sigma."""
        zero = 0 * p["m"]
        sigma = p["sigma"]
        found = [{**p, "p": zero + share} for share in (0.002, 0.15)]
        found.append({**p, "nu": zero + 0.3, "sigma": sigma / 2})
        # Growth variability alone can make an optimum of its own, on sigma's floor.
        for shift in (0, 0.4, -0.4):
            found.append(
                {
                    **p,
                    "nu": 1.2 * p["nu"] + 0.02,
                    "m": p["m"] + shift * sigma,
                    "sigma": zero,
                }
            )
        strength = {"C": zero + 0.5} if "C" in p else {}
        for shift in (0.2, 0.4, 0.6, 0.8) if "ts" in p else ():
            found.append({**p, **strength, "ts": p["ts"] + shift})
        if "NGT" in p:
            found += [
                {**p, "NGT": zero + each, "Kpr": p["Kpr"] * (1 - p["NGT"]) / (1 - each)}
                for each in (0.1, 0.5)
            ]
        return stacked_values(found)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        return [*super().transforms(cells), VarianceTransform("nu", 1.0)]
