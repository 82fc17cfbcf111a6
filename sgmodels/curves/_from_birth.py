"""A curve that is placed by its length at age zero."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import exp, log, slope, value_of
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter


@dataclass(frozen=True)
class FromBirth(Curve):
    """The same curves, with L0 in place of t0 or ti."""

    @property
    def origin(self) -> Parameter:
        return self.shape.birth

    @property
    def depends_on_birthday(self) -> tuple[str, ...]:
        return ("age_at_length_zero", "ti") if self.clock.season else ()

    def through(
        self, t: Quantity, start: Quantity, base: Quantity, p: Values
    ) -> Quantity:
        # Counted down from Linf, since the L0 of old animals can be hugely negative.
        q = p[self.clock.rate.name] * (self.clock.reading(t, p) - start)
        top = self.shape.link(p["Linf"])
        gap = top - self.shape.link(base)
        # A curve that starts above Linf shrinks, and is not allowed.
        gap = gap + np.where(value_of(gap) > 0, 0, np.nan)
        return self.shape.unlink(top - gap * exp(-q))

    def known_point(
        self, p: Values, birth: Quantity = 0.0
    ) -> tuple[Quantity, Quantity]:
        return self.clock.reading(birth, p), p["L0"]

    def origin_through(self, start: Quantity, base: Quantity, p: Values) -> Quantity:
        return self.through(0.0, start, base, p)

    def age_at_origin(self, p: Values, birth: float = 0.0) -> Quantity:
        clock = self.clock
        shape = self.shape
        top, base, at_birth = map(
            shape.link, (p["Linf"], shape.base(p["Linf"]), p["L0"])
        )
        lead = log((top - base) / (top - at_birth)) / p[clock.rate.name]
        reading = clock.reading(birth, p) - lead
        plain = {name: value_of(value) for name, value in p.items()}
        root = Curve(clock, shape, real_age=True).origin_at(value_of(reading), plain)
        # Implicit differentiation: a Newton step at the root gives it its derivatives.
        clock_slope = np.maximum(slope(lambda t: clock.reading(t, plain), root), 1e-6)
        return root - birth - (clock.reading(root, p) - reading) / clock_slope

    def Linf_share(
        self, length: Quantity, at_birth: Callable[[Values], Quantity], p: Values
    ) -> Quantity:
        L0 = at_birth(p)
        return (length - L0) / (p["Linf"] - L0)
