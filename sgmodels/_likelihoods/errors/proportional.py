"""Normal errors with a standard deviation in proportion to the mean."""

import numpy as np

from sgmodels._likelihoods.errors.normal import Normal
from sgmodels._likelihoods.least_squares_grid import total
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity
from sgmodels.curves._autodiff import log


class Proportional(Normal):
    name = "proportional"
    relative = True
    least_squares = False

    def spread(self, mean: Quantity) -> Quantity:
        return mean

    def spread_slope(self, mean: Array) -> Array | float:
        return 1 / mean

    def total_log_spread(self, cells: SufficientStats, mean: Array) -> Array | float:
        return total(np.log(mean), cells.count)

    def squares(self, cells: SufficientStats, mean: Quantity) -> Quantity:
        return super().squares(cells, mean) / (mean * mean)

    def nll_of(
        self, cells: SufficientStats, mean: Quantity, sigma: Quantity, squares: Quantity
    ) -> Quantity:
        return super().nll_of(cells, mean, sigma, squares) + log(mean) * cells.count

    def scoring(
        self, cells: SufficientStats, mean: Array, sigma: Array, squares: Array
    ) -> tuple[Array, Array]:
        slope, precision = super().scoring(cells, mean, sigma * mean, squares)
        slope += (cells.count - squares / sigma**2) / mean
        return slope, precision + 2 * cells.count / mean**2
