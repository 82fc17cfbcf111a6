"""Growth that is fastest at length zero."""

import numpy as np

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import log
from sgmodels.curves._parameter import POSITIVE, Parameter
from sgmodels.curves._shapes.base import Shape


class VonBertalanffy(Shape):
    """``Linf (1 - exp(-q))``, where q is zero at t0."""

    name = "VB"
    linear = True
    asymptote = Parameter("Linf", POSITIVE, POSITIVE, has_units=True, diverges=True)
    origin = Parameter("t0")
    birth = Parameter("L0", has_units=True)

    def link(self, length: Quantity) -> Quantity:
        return length

    def unlink(self, linked: Quantity) -> Quantity:
        return linked

    def base(self, Linf: Quantity) -> Quantity:
        return 0.0

    def transformed_Linf(
        self, Linf: Quantity, reach: Quantity, size: float
    ) -> Quantity:
        return Linf * reach

    def Linf_from(self, coordinate: Quantity, reach: Quantity, size: float) -> Quantity:
        return coordinate / reach

    def derived(self, annual_rate: Quantity, age: Quantity, p: Values) -> Values:
        derived = {"phi_prime": (log(annual_rate) + 2 * log(p["Linf"])) / np.log(10)}
        return derived if age is None else {**derived, "age_at_length_zero": age}
