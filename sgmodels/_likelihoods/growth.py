"""A curve as each kind of data sees it: by age, or between two captures."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np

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


class Anchor:
    """Growth counted from the clock's lowest reading, where length is then solved for."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve

    def path(self, x: Array, p: Values) -> tuple[Array, Array]:
        """Return each cell's time, and the start."""
        return x[0], self.curve.clock.reading(x[0], p).min(axis=-1, keepdims=True)

    def origin(self, x: Array, base: Array, p: Values) -> Array:
        """Return the origin parameter, given the length at the start."""
        return np.asarray(self.curve.origin_through(self.path(x, p)[1], base, p))


@dataclass(frozen=True)
class Growth(ABC):
    """Expected length, from the predictors `x` and the parameters `p`."""

    curve: Curve

    @property
    def origin(self) -> Parameter | None:
        """The parameter that places the curve in age, if the data have ages."""
        return None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        clock = self.curve.clock
        origin = [self.origin] if self.origin else []
        return self.curve.shape.asymptote, clock.rate, *origin, *clock.season

    @property
    def solved_for(self) -> tuple[Parameter | None, ...]:
        """The parameters that the search's grids only estimate, and do not try."""
        return self.curve.shape.asymptote, self.origin

    def arranged(self, predictors: Array) -> Array:
        """Return the cells' x, from the user's predictors. The last row is time."""
        return predictors

    @abstractmethod
    def path(self, x: Array, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        """Return the time of measuring, and the start and base that lead to it."""

    def mean(self, x: Array, p: Values) -> Quantity:
        return self.curve.through(*self.path(x, p), p)

    def Linf_share(self, x: Array, mean: Quantity, p: Values) -> Quantity:
        """Return how far the mean moves with an animal's own Linf."""
        return self.curve.Linf_share(mean, partial(self.mean, 0 * x), p)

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

    @abstractmethod
    def duration(self, x: Array) -> Array:
        """Return the years for which each cell's animals have grown."""

    @abstractmethod
    def captures(self, x: Array) -> Array:
        """Return the times that place each cell in the season, a row for each capture."""

    @abstractmethod
    def span(self, x: Array) -> float:
        """Return the years of growth that the data cover."""

    @abstractmethod
    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        """Return fewer cells with nearly the same likelihood surface."""

    @abstractmethod
    def probe(self, x: Array) -> Array:
        """Return points at which two fitted curves can be told apart."""

    def transforms(self, cells: SufficientStats, length: float) -> list[Transform]:
        return [LinfTransform(self.curve, self.span(cells.x), length)]

    def anchors(self) -> list[Anchor]:
        """Return the ways in which a screen can solve for the origin."""
        return [Anchor(self.curve)]

    def scattered(
        self, x: Array, longest: float, p: Values, rng: np.random.Generator
    ) -> Values:
        """Return all but the season strewn around some values, (starts, strata)."""
        size = (len(p["Linf"]), 1)
        pace = 2 / self.span(x)
        found = {
            "Linf": np.minimum(p["Linf"], 1.5 * longest),
            self.curve.clock.rate.name: pace * np.exp(rng.normal(size=size)),
        }
        if self.origin and self.origin.has_units:
            found[self.origin.name] = longest * rng.uniform(0.02, 0.5, size)
        elif self.origin:
            near = np.maximum(p[self.origin.name], x[-1].min() - 1 / pace)
            found[self.origin.name] = near + rng.uniform(-1, 0.4, size)
        return found


class LengthAtAge(Growth):
    """One length and one age for each animal."""

    @property
    def origin(self) -> Parameter:
        return self.curve.origin

    def path(self, x: Array, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        if "start" in p:  # from a stand-in for the origin
            return x[0], p["start"], p["base"]
        return x[0], *self.curve.known_point(p)

    def duration(self, x: Array) -> Array:
        return np.asarray(x[-1])

    def captures(self, x: Array) -> Array:
        return x.sum(axis=0, keepdims=True)

    def span(self, x: Array) -> float:
        return float(np.ptp(x[-1])) or 1.0

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        if len(cells) <= _FEW_CELLS:
            return cells
        span = self.span(cells.x)
        width = np.clip(1 / 50, span / 4000, span / 150)
        return cells.binned(np.floor(cells.x[0] / width))

    def probe(self, x: Array) -> Array:
        return np.linspace(x.min(), x.max(), 97)[None]

    def transforms(self, cells: SufficientStats, length: float) -> list[Transform]:
        rise = super().transforms(cells, length)
        reading = [] if self.origin.has_units else [ClockAtOrigin(self.curve)]
        return [*rise, LengthAtAnchor(self.curve, length), *reading]


class Increments(Growth):
    """Length at release and at recapture, with the two times."""

    def path(self, x: Array, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        L1, T1, T2 = x[:3]
        return T2, self.curve.clock.reading(T1, p), L1

    def duration(self, x: Array) -> Array:
        return np.asarray(x[2] - x[1])

    def captures(self, x: Array) -> Array:
        return x[1:3]

    def span(self, x: Array) -> float:
        return float(self.duration(x).max()) or 1.0

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        return cells.thinned(10 * _FEW_CELLS)

    def probe(self, x: Array) -> Array:
        return x[:, :: x.shape[1] // _FEW_CELLS + 1]


class AtLiberty(Increments):
    """Length at release and at recapture, with only the time between."""

    def arranged(self, predictors: Array) -> Array:
        length, years = predictors
        return np.array([length, 0 * years, years])
