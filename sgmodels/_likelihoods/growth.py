"""The mean function: a curve as some kind of data sees it, such as lengths at age."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from sgmodels._likelihoods.predictors import Ages, X
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import (
    ClockAtOrigin,
    LengthAtAnchor,
    LinfTransform,
    Transform,
)
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter

_FEW_CELLS = 300  # up to here the search runs on the data themselves
FEW_OBSERVATIONS = 3000  # the same, for observations that cannot be binned


class Anchor(Generic[X]):
    """A grid search's point of reference: the lowest reading of the clock in the data.

    The curve is linear in the length there, so least squares finds that length in place
    of the origin parameter.
    """

    def __init__(self, curve: Curve) -> None:
        self.curve = curve

    def path(self, x: X, p: Values) -> tuple[Array, Array]:
        """Return each cell's time, and the clock's reading at the anchor."""
        return x.time, self.curve.clock.reading(x.time, p).min(axis=-1, keepdims=True)

    def origin(self, x: X, base: Array, p: Values) -> Array:
        """Return the origin parameter, given the length at the anchor."""
        _, start = self.path(x, p)
        return np.asarray(self.curve.origin_through(start, base, p))


@dataclass(frozen=True)
class Growth(ABC, Generic[X]):
    """Length on a curve, from the predictors `x` and the parameters `p`.

    `time_scale` is a year, or the `span` of data that cover less. The rate's default
    upper bound is in inverse proportion to it.
    """

    curve: Curve
    time_scale: float = 1.0

    @property
    def rate(self) -> Parameter:
        rate = self.curve.clock.rate
        if self.time_scale == 1:
            return rate
        slowest, fastest = rate.bounds
        return replace(
            rate, bounds=(slowest, float(f"{fastest / self.time_scale:.2g}"))
        )

    @property
    def origin(self) -> Parameter | None:
        """The parameter that places the curve in age, if the data have ages."""
        return None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        clock = self.curve.clock
        origin = [self.origin] if self.origin else []
        return self.curve.shape.asymptote, self.rate, *origin, *clock.season

    @property
    def lengths_depend_on_birthday(self) -> bool:
        """Whether animals of one age differ by when in the year they were born."""
        return False

    @staticmethod
    @abstractmethod
    def predictors(exog: Array) -> X:
        """Name the user's predictors, which come a row each in the documented order."""

    @abstractmethod
    def path(self, x: X, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        """Return the time of measuring, and an earlier clock reading and length."""

    def length(self, x: X, p: Values) -> Quantity:
        return self.curve.through(*self.path(x, p), p)

    def Linf_share(self, x: X, length: Quantity, p: Values) -> Quantity:
        """Return the derivative of a length on the curve with respect to Linf."""
        newborn = x.at_time(np.zeros_like(x.time))
        return self.curve.Linf_share(length, lambda p: self.length(newborn, p), p)

    def derived(self, p: Values) -> Values:
        """Return the derived quantities, with times of year not yet wrapped."""
        curve = self.curve
        annual = curve.clock.annual_rate(p)
        age = curve.age_at_origin(p) if self.origin else None
        return {
            **curve.clock.calendar(p),
            "K_annual": annual,
            **curve.shape.derived(annual, age, p),
            **({"length_at_age_zero": curve.length(0.0, p)} if self.origin else {}),
        }

    # For the solver and the global search

    @property
    def linear_parameters(self) -> tuple[Parameter | None, ...]:
        """The parameters that the grid search solves for by least squares."""
        return self.curve.shape.asymptote, self.origin

    def coarsened(self, cells: SufficientStats[X]) -> SufficientStats[X]:
        """Return fewer cells with nearly the same likelihood surface."""
        return cells.thinned(FEW_OBSERVATIONS)

    def test_points(self, x: X) -> X:
        """Return a few points at which two fitted curves can be told apart."""
        return x.select(slice(None, None, len(x.time) // _FEW_CELLS + 1))

    def transforms(self, cells: SufficientStats[X], length: float) -> list[Transform]:
        return [LinfTransform(self.curve, cells.x.span, length)]

    def anchors(self) -> list[Anchor]:
        """Return the ways in which a grid search can solve for the origin."""
        return [Anchor(self.curve)]

    def random_starts(
        self, x: X, longest: float, p: Values, rng: np.random.Generator
    ) -> Values:
        """Return random starts near some values, (starts, strata), for all but the season."""
        size = (len(p["Linf"]), 1)
        rate = 2 / x.span
        starts = {
            "Linf": np.minimum(p["Linf"], 1.5 * longest),
            self.curve.clock.rate.name: rate * np.exp(rng.normal(size=size)),
        }
        if self.origin and self.origin.has_units:
            starts[self.origin.name] = longest * rng.uniform(0.02, 0.5, size)
        elif self.origin:
            near = np.maximum(p[self.origin.name], x.duration.min() - 1 / rate)
            starts[self.origin.name] = near + rng.uniform(-1, 0.4, size)
        return starts


class LengthAtAge(Growth[Ages]):
    """One length and one age for each animal."""

    @property
    def origin(self) -> Parameter:
        return self.curve.origin

    @staticmethod
    def predictors(exog: Array) -> Ages:
        [age] = exog
        return Ages(age)

    def path(self, x: Ages, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        if "start" in p:  # a transform has replaced the origin
            return x.age, p["start"], p["base"]
        return x.age, *self.curve.known_point(p)

    def coarsened(self, cells: SufficientStats[Ages]) -> SufficientStats[Ages]:
        if len(cells) <= _FEW_CELLS or not cells.poolable:
            return super().coarsened(cells)
        span = cells.x.span
        width = np.clip(1 / 50, span / 4000, span / 150)
        return cells.binned(np.floor(cells.x.age / width))

    def test_points(self, x: Ages) -> Ages:
        return Ages(np.linspace(x.age.min(), x.age.max(), 97))

    def transforms(
        self, cells: SufficientStats[Ages], length: float
    ) -> list[Transform]:
        transforms = [
            *super().transforms(cells, length),
            LengthAtAnchor(self.curve, length),
        ]
        if not self.origin.has_units:
            transforms.append(ClockAtOrigin(self.curve))
        return transforms
