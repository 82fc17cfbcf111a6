"""The von Bertalanffy curve without a season."""

from typing import ClassVar

from sgmodels._typing import Quantity
from sgmodels.curves._base import LINF, T0, Curve, Parameter, rate


class Typical(Curve):
    """Beverton and Holt's (1957) form: the clock is age itself."""

    name = "Typical"
    parameters: ClassVar[tuple[Parameter, ...]] = (LINF, rate("K"), T0)

    def clock(self, t: Quantity, /, *season: Quantity) -> Quantity:
        return t
