"""The integral over a tagged animal's unknown age at release, by the midpoint rule.

Log age is normal. Given the age, the animal has covered a fraction x of the way to its
own Linf, and a `length` that the data give is normal, with mean ``Linf (x + offset)``
and variance ``variance (x + offset)² + error``.

The integrand is narrow where errors are small, and a season makes it oscillate. So each
animal gets a window that holds all but a negligible part of it, and as many evenly
spaced nodes as its finest feature needs. For a smooth integrand that vanishes at both
ends, the midpoint rule, like the trapezoidal, converges faster than any power of the
spacing.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sgmodels._likelihoods.indexing import chunks
from sgmodels._typing import Array, Indices, Quantity, Values
from sgmodels.curves._autodiff import (
    TWO_PI,
    partials_of,
    saturation,
    slope,
    value_of,
    variable,
)
from sgmodels.curves._curve import Curve


class Precision(NamedTuple):
    """A window's half-width in standard deviations, and the spacing in finest features.

    Animals are integrated together if they need the same one of the `counts` of nodes.
    """

    window: float
    spacing: float
    counts: tuple[int, ...]


# These err by under 1e-4 and about 1e-3 in an animal's log-likelihood.
FINE = Precision(5.5, 1.0, (24, 36, 54, 96, 192, 384, 768, 1536))
ROUGH = Precision(4.5, 2.4, (14, 28, 64, 192))


class Animals(NamedTuple):
    """What the integral depends on, by name, with a value for each animal.

    Besides the clock's parameters and those of log age, `p` has "length", "offset",
    "Linf", "variance", "error" and the time of release, "T1".
    """

    curve: Curve
    p: Mapping[str, Array]

    def take(self, which: Indices) -> Animals:
        return Animals(
            self.curve, {name: values[which] for name, values in self.p.items()}
        )

    def covered(self, age: Array, p: Values) -> Quantity:
        """Return x, the fraction of the way to Linf covered by an `age` at release."""
        clock = self.curve.clock
        return clock.fraction(p["T1"], clock.reading(p["T1"] - age, p), p)

    def deviance(self, log_age: Array) -> Array:
        """Return the sum of the squared z-scores of the length and of `log_age`."""
        p = self.p
        y = self.covered(np.exp(log_age), p) + p["offset"]
        length_term = (p["length"] - p["Linf"] * y) ** 2 / (
            p["variance"] * y * y + p["error"]
        )
        return np.asarray(
            length_term + ((log_age - p["age_meanlog"]) / p["age_sdlog"]) ** 2
        )

    def log_ages(self, x: Array) -> Array:
        """Return the least log age at which x[0] is covered, and the greatest for x[1]."""
        p = self.p
        clock = self.curve.clock
        lead = -np.log1p(-np.minimum(x, 1 - 1e-12)) / p[clock.rate.name]
        reading = clock.reading(p["T1"], p) - lead
        mirror = 2 * p.get("ts", 0)
        # Every clock is symmetric about ts, so its first root mirrors a last one.
        reading[1] = mirror - reading[1]
        born = self.curve.origin_at(reading, p)
        born[1] = mirror - born[1]
        return np.where(x < 1, np.log(np.maximum(p["T1"] - born, 1e-12)), np.inf)


def _windows(animals: Animals, precision: Precision) -> tuple[Array, Array, Indices]:
    """Return each animal's least and greatest log age, and its number of nodes."""
    p = animals.p
    clock = animals.curve.clock
    length = p["length"]
    Linf = p["Linf"]
    mean = p["age_meanlog"]
    sd = p["age_sdlog"]
    # A curve that shrinks in winter can pass a length more than once.
    peaks = animals.log_ages(np.tile(length / Linf - p["offset"], (2, 1)))
    peaks = peaks.clip(mean - 8 * sd, mean + 8 * sd)
    candidates = np.array(
        [*peaks, *(peaks[0] + (mean - peaks[0]) * part for part in (0.3, 0.7))]
    )
    deviance = animals.deviance(candidates)
    best = np.take_along_axis(candidates, deviance.argmin(axis=0)[None], 0)[0]
    # Wherever the integrand matters, each of its two terms is below this.
    limit = deviance.min(axis=0) + precision.window**2
    # For the length's term, that is a quadratic inequality in x + offset.
    a = Linf**2 - limit * p["variance"]
    root = np.sqrt(limit * np.maximum(length**2 * p["variance"] + a * p["error"], 0))
    least = (length**2 - limit * p["error"]) / (Linf * length + root)
    most = np.where(a > 0, (Linf * length + root) / a, np.inf)
    low, high = animals.log_ages(np.array([least, most]) - p["offset"])
    low = np.fmax(low, mean - np.sqrt(limit) * sd)
    high = np.fmin(high, mean + np.sqrt(limit) * sd)

    # The finest feature is the peak where the clock runs fastest, or else the season.
    age = np.exp(best)
    x = animals.covered(np.exp(best), p)
    width = np.sqrt(p["variance"] * (x + p["offset"]) ** 2 + p["error"]) / Linf
    fastest_rate = p[clock.rate.name] * slope(
        lambda t: clock.reading(t, p), p.get("ts", 0 * x)
    )
    finest = 1 / np.hypot(
        fastest_rate * (np.abs(1 - x) + 2 * width) * age / width, 1 / sd
    )
    if clock.season:
        finest = np.minimum(finest, 0.1 / age)
    needed = np.nan_to_num((high - low) / (finest * precision.spacing))
    return (
        low,
        high,
        np.take(precision.counts, np.searchsorted(precision.counts[:-1], needed)),
    )


class Nodes:
    """The integrand of some animals, with a row for each node.

    Attributes
    ----------
    log_integral : ndarray
    weight : ndarray
        Each node's share of the integral.
    """

    def __init__(
        self, animals: Animals, log_age: Array, step: Array, slopes: bool
    ) -> None:
        p = animals.p
        clock = animals.curve.clock
        self.p = p
        self.age = np.exp(log_age)
        season = [parameter.name for parameter in clock.season] if slopes else []
        with_slopes = {**p, **{name: variable(name, p[name]) for name in season}}
        self._rate = clock.rate.name
        self._at_release = clock.reading(p["T1"], with_slopes)
        self._at_birth = clock.reading(p["T1"] - self.age, with_slopes)
        self._elapsed = value_of(self._at_release) - value_of(self._at_birth)
        self._x = saturation(p[self._rate] * self._elapsed)
        self.y = y = self._x + p["offset"]
        self._variance = p["variance"] * y * y + p["error"]
        residual = p["length"] - p["Linf"] * y
        self._scaled_residual = residual / self._variance
        self._z = (log_age - p["age_meanlog"]) / p["age_sdlog"]
        deviance = residual * self._scaled_residual + self._z**2
        least = deviance.min(axis=0)
        weight = np.exp((least - deviance) / 2) / np.sqrt(self._variance)
        total = weight.sum(axis=0)
        self.weight = weight / total
        self.log_integral = np.log(total * step / (TWO_PI * p["age_sdlog"])) - least / 2

    def mean(self, values: Array) -> Array:
        """Return each animal's posterior mean of some values at the nodes."""
        return np.asarray(np.einsum("ij,ij->j", self.weight, values))

    def slopes(self) -> dict[str, Array]:
        """Return the derivatives of `log_integral`: posterior means of the scores."""
        p = self.p
        y = self.y
        scaled_residual = self._scaled_residual
        twice_variance_score = scaled_residual * scaled_residual - 1 / self._variance
        y_score = p["Linf"] * scaled_residual + p["variance"] * y * twice_variance_score
        q_score = y_score * (1 - self._x)  # where x = 1 - exp(-q)
        mean_q_score = self.mean(q_score)
        return {
            "length": -self.mean(scaled_residual),
            "Linf": self.mean(scaled_residual * y),
            "variance": self.mean(twice_variance_score * y * y) / 2,
            "error": self.mean(twice_variance_score) / 2,
            "offset": self.mean(y_score),
            "age_meanlog": self.mean(self._z) / p["age_sdlog"],
            "age_sdlog": (self.mean(self._z**2) - 1) / p["age_sdlog"],
            self._rate: self.mean(q_score * self._elapsed),
            **{
                name: p[self._rate]
                * (
                    mean_q_score * self._at_release.first[name]
                    - self.mean(q_score * partial)
                )
                for name, partial in partials_of(self._at_birth).items()
            },
        }

    def conditional_Linf(self) -> tuple[Array, Array]:
        """Return the mean and variance of the animal's Linf, at each node."""
        p = self.p
        mean = p["Linf"] + p["variance"] * self.y * self._scaled_residual
        return mean, p["variance"] * p["error"] / self._variance


@np.errstate(all="ignore")
def integrate(
    curve: Curve,
    inputs: Values,
    summarise: Callable[[Nodes], Mapping[str, Array]],
    slopes: bool = False,
    precision: Precision = FINE,
) -> dict[str, Array]:
    """Return some summaries of the integrand, for inputs of any shape."""
    values = np.broadcast_arrays(*map(value_of, inputs.values()))
    animals = Animals(
        curve,
        {name: column.ravel() for name, column in zip(inputs, values, strict=True)},
    )
    low, high, count = _windows(animals, precision)
    summaries: dict[str, Array] = {}
    for node_count in np.unique(count) if len(count) else precision.counts[:1]:
        alike = np.flatnonzero(count == node_count)
        for which in (alike[chunk] for chunk in chunks(max(len(alike), 1), node_count)):
            step = (high - low)[which] / node_count
            log_age = low[which] + step * (np.arange(node_count)[:, None] + 0.5)
            integrand = Nodes(animals.take(which), log_age, step, slopes)
            for name, column in summarise(integrand).items():
                if name not in summaries:
                    summaries[name] = np.empty((*column.shape[:-1], len(count)))
                summaries[name][..., which] = column
    return {
        name: column.reshape(*column.shape[:-1], *values[0].shape)
        for name, column in summaries.items()
    }
