"""Transforms of the parameters that are hard to optimise.

Linf runs to infinity as the rate goes to zero, and t0 is a root that can jump.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from sgmodels._likelihoods.predictors import Ages
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels.curves._autodiff import saturation, sqrt, value_of
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import POSITIVE, UNBOUNDED


class Transform(ABC):
    """A coordinate that the solver may use in place of the parameter `name`.

    Attributes
    ----------
    needs : tuple of str
        The parameters that must have one value wherever this one has.
    keeps_bounds : bool
        Whether every coordinate in the box is within the parameter's default bounds.
    yields_parameter : bool
        Whether `apply` gives the parameter itself, as a prior on it needs.
    box, scale
        The coordinate's limits, and its typical size.
    anchor : callable or None
        Gives a constant for each fit, ``p["anchor"]``, from the cells' x and the
        starting values.
    """

    name: str
    needs: tuple[str, ...]
    keeps_bounds = True
    yields_parameter = True
    box: Interval = UNBOUNDED
    scale: float = 1.0
    anchor: Callable[[Ages, Values], Array] | None = None

    @abstractmethod
    def encode(self, p: Values) -> Array:
        """Return the coordinate, from the parameters."""

    @abstractmethod
    def decode(self, p: Values) -> Quantity:
        """Return the parameter, from values that have the coordinate in its place."""

    def apply(self, p: Values) -> Values:
        """Return what the likelihood needs in place of the coordinate."""
        return {self.name: self.decode(p)}


class LinfTransform(Transform):
    """Replaces Linf by the shape's `transformed_Linf`, such as growth over the span."""

    name = "Linf"

    def __init__(self, curve: Curve, span: float, length: float) -> None:
        self.shape = curve.shape
        self.span = span
        self.scale = length
        self.rate = curve.clock.rate.name
        self.needs = (self.rate,)
        _, self.max_Linf = self.shape.asymptote.bounds
        self.box = POSITIVE
        if self.max_Linf < np.inf:
            self.box = self.shape.transformed_Linf(self.max_Linf, 1.0, length), np.inf

    def _reach(self, p: Values) -> Quantity:
        """Return the fraction of the way to Linf that is covered in the data's span."""
        return saturation(p[self.rate] * self.span)

    def encode(self, p: Values) -> Array:
        return np.asarray(
            self.shape.transformed_Linf(p["Linf"], self._reach(p), self.scale)
        )

    def decode(self, p: Values) -> Quantity:
        Linf = np.minimum(self.apply(p)["Linf"], self.max_Linf)
        lower, _ = self.box
        return np.where(p["Linf"] > lower, Linf, self.max_Linf if lower else 0)

    def apply(self, p: Values) -> Values:
        return {"Linf": self.shape.Linf_from(p["Linf"], self._reach(p), self.scale)}


class ClockAtOrigin(Transform):
    """Replaces t0 by the clock's reading there."""

    yields_parameter = False

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.name = curve.origin.name
        self.keeps_bounds = curve.origin.bounds == UNBOUNDED
        self.needs = tuple(parameter.name for parameter in curve.clock.season)

    def encode(self, p: Values) -> Array:
        start, _ = self.curve.known_point(p)
        return np.asarray(start)

    def decode(self, p: Values) -> Quantity:
        return self.curve.origin_at(p[self.name], p)

    def apply(self, p: Values) -> Values:
        return {"start": p[self.name], "base": self.curve.shape.base(p["Linf"])}


class LengthAtAnchor(ClockAtOrigin):
    """Replaces t0 by the length at the sampled age where the clock is lowest.

    This is an expected-value parameter, as Ratkowsky calls it.
    """

    def __init__(self, curve: Curve, length: float) -> None:
        super().__init__(curve)
        self.needs += ("Linf", curve.clock.rate.name)
        self.scale = length
        self.anchor = self._lowest_age

    def _lowest_age(self, x: Ages, p: Values) -> Array:
        if x.batched:  # each fit has its own ages
            lowest = np.argmin(self.curve.clock.reading(x.age, p), axis=-1)
            return np.asarray(x.age[np.arange(len(lowest)), lowest])
        age = x.age[x.age < x.age.min() + 1]  # a year on, any clock is higher
        age = age[:: len(age) // 200 + 1]
        return np.asarray(age[np.argmin(self.curve.clock.reading(age, p), axis=-1)])

    def encode(self, p: Values) -> Array:
        clock = self.curve.clock
        start, base = self.curve.known_point(p)
        q = p[clock.rate.name] * (clock.reading(p["anchor"], p) - start)
        shape = self.curve.shape
        top = shape.link(p["Linf"])
        gap = np.maximum((top - shape.link(base)) * np.exp(-q), 1e-13 * np.abs(top))
        return np.asarray(shape.unlink(top - gap))

    def decode(self, p: Values) -> Quantity:
        start = self.curve.clock.reading(p["anchor"], p)
        return self.curve.origin_through(start, p[self.name], p)

    def apply(self, p: Values) -> Values:
        base = p[self.name]
        # No origin gives a length above Linf, or a sigmoid one below zero.
        least = -np.inf if self.curve.shape.linear else 0
        possible = (least < value_of(base)) & (value_of(base) < value_of(p["Linf"]))
        base = base + np.where(possible, 0, np.nan)
        return {"start": self.curve.clock.reading(p["anchor"], p), "base": base}


class VarianceTransform(Transform):
    """Replaces a standard deviation by the variance, whose score does not vanish at zero.

    With `per`, the standard deviation is first divided by that parameter, which makes
    it a coefficient of variation. `floor`, a share of the typical variance, keeps the
    slope of its root finite.
    """

    box = POSITIVE
    floor = 1e-40

    def __init__(self, name: str, size: float, per: str | None = None) -> None:
        self.name = name
        self.per = per
        self.scale = (0.1 * size) ** 2
        self.needs = (per,) if per else ()

    def _unit(self, p: Values) -> Quantity:
        return p[self.per] if self.per else 1.0

    def encode(self, p: Values) -> Array:
        return np.asarray((p[self.name] / self._unit(p)) ** 2)

    def decode(self, p: Values) -> Quantity:
        return sqrt(p[self.name]) * self._unit(p)

    def apply(self, p: Values) -> Values:
        return {self.name: sqrt(p[self.name] + self.floor * self.scale) * self._unit(p)}
