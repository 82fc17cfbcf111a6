"""Length classes, and the probability that a normal length falls in each."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._likelihoods.predictors import Predictors
from sgmodels._typing import Array, Indices, Quantity
from sgmodels.curves._autodiff import TWO_PI


class Classes(NamedTuple):
    """Some classes of one width, from the `lowest` edge up. The last is open above."""

    lowest: float
    width: float
    size: int

    @property
    def edges(self) -> Array:
        """The lower edge of each class."""
        return self.lowest + self.width * np.arange(self.size)

    @property
    def outline(self) -> Array:
        """The `edges`, and an upper one for the last class, as a histogram needs."""
        return np.append(self.edges, self.edges[-1] + self.width)

    @property
    def midpoints(self) -> Array:
        return self.edges + self.width / 2

    def number(self, length: Array) -> Indices:
        """Return the class of each length. One on an edge is in the class above."""
        return np.floor((length - self.lowest) / self.width + 1e-9).astype(np.intp)


class Normals:
    """Some normal distributions, (..., components), cut at some `edges`."""

    def __init__(self, edges: Array, mean: Array, sd: Array) -> None:
        self.sd = sd
        self.z = ((edges - mean[..., None]) / sd[..., None]).clip(-9, 9)
        self.above = special.ndtr(-self.z)

    def shares(self) -> Array:
        """Return the probability of each class, (..., components, classes)."""
        return _by_class(self.above)

    def slopes(
        self, weight: Array, of_weight: Array, of_mean: Array, of_sd: Array
    ) -> Array:
        """Return the derivatives of the weighted total of the shares.

        Those given are (..., coordinates, components), and those returned
        (..., coordinates, classes).
        """
        density = np.exp(-0.5 * self.z * self.z)
        factor = (weight / (self.sd * np.sqrt(TWO_PI)))[..., None, :]
        return _by_class(
            of_weight @ self.above
            + (of_mean * factor) @ density
            + (of_sd * factor) @ (density * self.z)
        )


def _by_class(above: Array) -> Array:
    """Return class probabilities, by differencing the survival function at the edges."""
    within = above.copy()
    within[..., :-1] -= above[..., 1:]
    return within


def pearson(counts: Array, expected: Array) -> tuple[float, int]:
    """Return Pearson's statistic for some samples, a row each, and its number of terms.

    The classes of a sample that expect under two animals count as one.
    """
    large = expected >= 2
    pooled_counts = np.sum(counts * ~large, axis=-1)
    pooled_expected = np.sum(expected * ~large, axis=-1)
    has_pool = pooled_expected > 0
    observed = np.r_[counts[large], pooled_counts[has_pool]]
    fitted = np.r_[expected[large], pooled_expected[has_pool]]
    terms = (observed - fitted) ** 2 / np.maximum(fitted, 2)
    return float(np.sum(terms)), len(terms)


def deviance(counts: Array, expected: Array) -> float:
    return float(2 * np.sum(special.rel_entr(counts, expected)))


@dataclass(frozen=True, eq=False)
class LengthClasses(Predictors):
    """The cells of a length-frequency table. Classes are numbered from 0."""

    date: Array
    length_class: Array

    @property
    def time(self) -> Array:
        return self.date

    def at_time(self, time: Quantity) -> "LengthClasses":
        return LengthClasses(time, self.length_class)
