"""Growth whose relative rate decays exponentially."""

import numpy as np

from sgmodels._typing import Quantity
from sgmodels.curves._autodiff import exp, log
from sgmodels.curves._shapes.base import Sigmoid, bounded_asymptote


class Gompertz(Sigmoid):
    """``Linf exp(-exp(-q))``, where q is zero at ti."""

    name = "Gompertz"
    asymptote = bounded_asymptote(1e100)

    def link(self, length: Quantity) -> Quantity:
        return log(length)

    def unlink(self, linked: Quantity) -> Quantity:
        return exp(linked)

    def base(self, Linf: Quantity) -> Quantity:
        return Linf / np.e

    def transformed_Linf(
        self, Linf: Quantity, reach: Quantity, size: float
    ) -> Quantity:
        # The rate falls in proportion to this, so the ridge between them is straight.
        return size / np.log(np.maximum(50 * Linf / size, 1.01))

    def Linf_from(self, coordinate: Quantity, reach: Quantity, size: float) -> Quantity:
        return exp(size / coordinate) * (size / 50)
