"""How lengths scatter around the curve."""

from __future__ import annotations

import numpy as np

from sgmodels._likelihoods.cells import Cells
from sgmodels._typing import Array, Quantity
from sgmodels.curves._jet import log


class Errors:
    """Normal errors, and the pattern for the others.

    In general ``forward(length)`` is normal around ``forward(mean)``, with
    standard deviation ``sigma * spread(mean) / sqrt(weight)``.
    """

    name = "normal"
    relative = False  # whether sigma is a proportion, and the mean must be positive
    centre = "mean"  # what the curve is, of the distribution of lengths

    def forward(self, length: Quantity) -> Quantity:
        return length

    def backward(self, response: Array) -> Array:
        return response

    def spread(self, mean: Array) -> Array | float:
        return 1.0

    def log_jacobian(self, length: Array) -> Array | float:
        return 0.0

    def squares(self, cells: Cells, mean: Quantity) -> Quantity:
        """Return each cell's weighted sum of squared errors."""
        gap = self.forward(mean) - cells.mean
        return gap * gap * cells.weight + cells.within

    def misfit(
        self, cells: Cells, mean: Quantity, sigma: Quantity, squares: Quantity
    ) -> Quantity:
        """Return each cell's negative log-likelihood, without its constant."""
        return log(sigma) * cells.count + squares * (0.5 / (sigma * sigma))

    def scoring(
        self, cells: Cells, mean: Array, sigma: Array, squares: Array
    ) -> tuple[Array, Array]:
        """Return the misfit's slope and expected curvature in the mean."""
        precision = cells.weight / sigma**2
        return precision * (mean - cells.mean), precision


class Proportional(Errors):
    """Normal errors with a standard deviation in proportion to the mean."""

    name = "proportional"
    relative = True

    def spread(self, mean: Array) -> Array | float:
        return mean

    def squares(self, cells: Cells, mean: Quantity) -> Quantity:
        return super().squares(cells, mean) / (mean * mean)

    def misfit(
        self, cells: Cells, mean: Quantity, sigma: Quantity, squares: Quantity
    ) -> Quantity:
        return super().misfit(cells, mean, sigma, squares) + log(mean) * cells.count

    def scoring(
        self, cells: Cells, mean: Array, sigma: Array, squares: Array
    ) -> tuple[Array, Array]:
        slope, precision = super().scoring(cells, mean, sigma * mean, squares)
        slope += (cells.count - squares / sigma**2) / mean
        return slope, precision + 2 * cells.count / mean**2


class Lognormal(Errors):
    """Normal errors on log length."""

    name = "lognormal"
    relative = True
    centre = "median"

    def forward(self, length: Quantity) -> Quantity:
        return log(length)

    def backward(self, response: Array) -> Array:
        return np.exp(response)

    def log_jacobian(self, length: Array) -> Array | float:
        return -np.log(length)

    def scoring(
        self, cells: Cells, mean: Array, sigma: Array, squares: Array
    ) -> tuple[Array, Array]:
        slope, precision = super().scoring(cells, np.log(mean), sigma, squares)
        return slope / mean, precision / mean**2


ERRORS = {each.name: each for each in (Errors(), Proportional(), Lognormal())}
