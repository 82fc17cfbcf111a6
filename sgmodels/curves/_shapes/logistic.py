"""Growth whose relative rate falls in step with length."""

from sgmodels._typing import Quantity
from sgmodels.curves._shapes.base import Sigmoid, bounded_asymptote


class Logistic(Sigmoid):
    """``Linf / (1 + exp(-q))``, where q is zero at ti."""

    name = "Logistic"
    asymptote = bounded_asymptote(1e30)

    def link(self, length: Quantity) -> Quantity:
        return -1 / length

    def unlink(self, linked: Quantity) -> Quantity:
        return -1 / linked

    def base(self, Linf: Quantity) -> Quantity:
        return Linf / 2

    def transformed_Linf(
        self, Linf: Quantity, reach: Quantity, size: float
    ) -> Quantity:
        return size * size / Linf

    def Linf_from(self, coordinate: Quantity, reach: Quantity, size: float) -> Quantity:
        return size * size / coordinate
