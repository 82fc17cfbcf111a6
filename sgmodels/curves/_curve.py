"""A growth curve: a shape that runs on a clock."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sgmodels._typing import Quantity, Values
from sgmodels.curves._clocks.base import Clock
from sgmodels.curves._parameter import Parameter
from sgmodels.curves._shapes.base import Shape
from sgmodels.curves._shapes.von_bertalanffy import VonBertalanffy


@dataclass(frozen=True)
class Curve:
    """Mean length by age.

    Growth is always counted from a known point: a reading of the clock, `start`,
    and the length then, `base`. The origin parameter, such as t0, gives one.
    """

    clock: Clock
    shape: Shape = field(default_factory=VonBertalanffy)

    @property
    def name(self) -> str:
        return self.clock.name

    @cached_property
    def origin(self) -> Parameter:
        return replace(self.shape.origin, moves_by=self.clock.lost_time)

    def through(
        self, t: Quantity, start: Quantity, base: Quantity, p: Values
    ) -> Quantity:
        """Return the length at `t` on the curve through a known point."""
        return self.shape.grown(base, p["Linf"], self.clock.fraction(t, start, p))

    def known_point(self, p: Values) -> tuple[Quantity, Quantity]:
        """Return the start and base that the origin parameter gives."""
        start = self.clock.origin(p[self.shape.origin.name], p)
        return start, self.shape.base(p["Linf"])

    def origin_through(self, start: Quantity, base: Quantity, p: Values) -> Quantity:
        """Return the origin parameter of the curve through a known point."""
        lead = self._lead(self.shape.base(p["Linf"]), base, p)
        return self.clock.t0_at(start - lead, p)

    def _lead(self, short: Quantity, long: Quantity, p: Values) -> Quantity:
        """Return the growing time from one length to another."""
        low, high, top = map(self.shape.link, (short, long, p["Linf"]))
        covered = np.minimum((high - low) / (top - low), 1 - 1e-16)
        return -np.log1p(-covered) / p[self.clock.rate.name]

    def length(self, t: Quantity, p: Values) -> Quantity:
        """Return mean length at age `t`."""
        return self.through(t, *self.known_point(p), p)

    def age_at_origin(self, p: Values) -> Quantity:
        """Return the real age at the shape's origin, such as that at length zero."""
        return self.clock.real_age(p[self.shape.origin.name], p)
