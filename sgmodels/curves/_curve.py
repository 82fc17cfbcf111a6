"""A growth curve: a shape that runs on a clock."""

from collections.abc import Callable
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
    and the length then, `base`. The origin parameter, such as t0, gives one. With
    `real_age` it is an age, even on a clock that has a scale of its own for it.
    """

    clock: Clock
    shape: Shape = field(default_factory=VonBertalanffy)
    real_age: bool = False

    @property
    def name(self) -> str:
        return self.clock.name + ("" if self.shape.linear else f" {self.shape.name}")

    @cached_property
    def origin(self) -> Parameter:
        shifts_by = None if self.real_age else self.clock.no_growth_parameter
        return replace(self.shape.origin, shifts_by=shifts_by)

    @property
    def depends_on_birthday(self) -> tuple[str, ...]:
        """The derived quantities that differ among animals born at different times."""
        if self.clock.starts_at_any_age:
            return ("length_at_age_zero",)
        return "length_at_age_zero", "age_at_length_zero"

    def through(
        self, t: Quantity, start: Quantity, base: Quantity, p: Values
    ) -> Quantity:
        """Return the length at `t` on the curve through a known point."""
        return self.shape.grown(base, p["Linf"], self.clock.fraction(t, start, p))

    def known_point(
        self, p: Values, birth: Quantity = 0.0
    ) -> tuple[Quantity, Quantity]:
        """Return the start and base that the origin gives an animal born at `birth`."""
        reading_at = self.clock.reading if self.real_age else self.clock.origin
        return reading_at(p[self.origin.name] + birth, p), self.shape.base(p["Linf"])

    def origin_through(self, start: Quantity, base: Quantity, p: Values) -> Quantity:
        """Return the origin parameter of the curve through a known point."""
        lead = self.lead(self.shape.base(p["Linf"]), base, p)
        return self.origin_at(start - lead, p)

    def origin_at(self, reading: Quantity, p: Values) -> Quantity:
        """Return the origin parameter at which the clock has some `reading`."""
        t0 = self.clock.t0_at(reading, p)
        return (
            self.clock.real_age(t0, p)
            if self.real_age and self.clock.no_growth_parameter
            else t0
        )

    def lead(self, short: Quantity, long: Quantity, p: Values) -> Quantity:
        """Return how far the clock runs from one length to another."""
        low, high, top = map(self.shape.link, (short, long, p["Linf"]))
        covered = np.minimum((high - low) / (top - low), 1 - 1e-16)
        return -np.log1p(-covered) / p[self.clock.rate.name]

    def length(self, t: Quantity, p: Values) -> Quantity:
        """Return mean length at age `t`."""
        return self.through(t, *self.known_point(p), p)

    def age_at_origin(self, p: Values, birth: float = 0.0) -> Quantity:
        """Return the real age at the shape's origin, such as that at length zero."""
        t0 = p[self.origin.name]
        return (
            t0
            if self.real_age and self.clock.starts_at_any_age
            else self.clock.real_age(t0, p)
        )

    def Linf_share(
        self, length: Quantity, at_birth: Callable[[Values], Quantity], p: Values
    ) -> Quantity:
        """Return the derivative of a `length` on the curve with respect to Linf."""
        return length / p["Linf"]
