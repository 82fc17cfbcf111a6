"""A curve as each kind of data sees it: by age, or between two captures."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sgmodels._likelihoods.cells import Cells, distinct
from sgmodels._likelihoods.stand_ins import Anchored, Reading, Rise, StandIn
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter

_FEW_CELLS = 300  # up to here the search runs on the data themselves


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
        clock, origin = self.curve.clock, [self.origin] if self.origin else []
        return self.curve.shape.asymptote, clock.rate, *origin, *clock.season

    @property
    def solved_for(self) -> tuple[Parameter | None, ...]:
        """The parameters that the search's grids only estimate, and do not try."""
        return self.curve.shape.asymptote, self.origin

    @abstractmethod
    def path(self, x: Array, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        """Return the time of measuring, and the start and base that lead to it."""

    def mean(self, x: Array, p: Values) -> Quantity:
        return self.curve.through(*self.path(x, p), p)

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
    def span(self, x: Array) -> float:
        """Return the years of growth that the data cover."""

    @abstractmethod
    def coarsened(self, cells: Cells) -> Cells:
        """Return fewer cells with nearly the same likelihood surface."""

    @abstractmethod
    def probe(self, x: Array) -> Array:
        """Return points at which two fitted curves can be told apart."""

    def stand_ins(self, cells: Cells, length: float) -> list[StandIn]:
        return [Rise(self.curve, self.span(cells.x), length)]

    def scattered(
        self, x: Array, longest: float, p: Values, rng: np.random.Generator
    ) -> Values:
        """Return all but the season strewn around some values, (starts, strata)."""
        size, pace = (len(p["Linf"]), 1), 2 / self.span(x)
        found = {
            "Linf": np.minimum(p["Linf"], 1.5 * longest),
            self.curve.clock.rate.name: pace * np.exp(rng.normal(size=size)),
        }
        if self.origin:
            near = np.maximum(p[self.origin.name], x.min() - 1 / pace)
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

    def span(self, x: Array) -> float:
        return float(np.ptp(x)) or 1.0

    def coarsened(self, cells: Cells) -> Cells:
        if len(cells) <= _FEW_CELLS:
            return cells
        span = self.span(cells.x)
        width = np.clip(1 / 50, span / 4000, span / 150)
        label = distinct([cells.stratum, np.floor(cells.x[0] / width)])
        return cells.merged(label)

    def probe(self, x: Array) -> Array:
        return np.linspace(x.min(), x.max(), 97)[None]

    def stand_ins(self, cells: Cells, length: float) -> list[StandIn]:
        rise = super().stand_ins(cells, length)
        return [*rise, Anchored(self.curve, length), Reading(self.curve)]


class Increments(Growth):
    """Length at release and at recapture, with the two times."""

    def path(self, x: Array, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        L1, T1, T2 = x
        return T2, self.curve.clock.reading(T1, p), L1

    def span(self, x: Array) -> float:
        return float(np.max(x[2] - x[1])) or 1.0

    def coarsened(self, cells: Cells) -> Cells:
        stride = len(cells) // (10 * _FEW_CELLS)
        return cells.select(slice(None, None, stride)) if stride > 1 else cells

    def probe(self, x: Array) -> Array:
        return x[:, :: x.shape[1] // _FEW_CELLS + 1]
