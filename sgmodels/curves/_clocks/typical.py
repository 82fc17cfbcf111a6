"""Growth without a season."""

from sgmodels._typing import Quantity, Values
from sgmodels.curves._clocks.base import Clock


class Typical(Clock):
    """Beverton and Holt's (1957) form: the clock is age itself."""

    name = "Typical"
    has_sigmoid_models = True
    varies_among_sites = True

    def reading(self, t: Quantity, p: Values) -> Quantity:
        return t
