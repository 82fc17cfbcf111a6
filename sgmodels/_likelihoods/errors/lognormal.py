"""Normal errors on log length."""

import numpy as np

from sgmodels._likelihoods.errors.normal import Normal
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity
from sgmodels.curves._autodiff import log


class Lognormal(Normal):
    name = "lognormal"
    relative = True
    centre = "median"

    def link(self, length: Quantity) -> Quantity:
        return log(length)

    def inverse_link(self, response: Array) -> Array:
        return np.exp(response)

    def constants(self, length: Array, weight: Array) -> Array:
        return np.asarray(super().constants(length, weight) - np.log(length))

    def scoring(
        self, cells: SufficientStats, mean: Array, sigma: Array, squares: Array
    ) -> tuple[Array, Array]:
        slope, precision = super().scoring(cells, np.log(mean), sigma, squares)
        return slope / mean, precision / mean**2
