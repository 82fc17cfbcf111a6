"""Normal errors on log length."""

import numpy as np

from sgmodels._likelihoods.distributions.normal import Normal
from sgmodels._typing import Array, Quantity
from sgmodels.curves._autodiff import log


class Lognormal(Normal):
    """The curve is the median length."""

    name = "lognormal"
    relative = True
    log_scale = True

    def link(self, length: Quantity) -> Quantity:
        return log(length)

    def inverse_link(self, response: Array) -> Array:
        return np.exp(response)

    def log_jacobian(self, length: Array) -> Array:
        return -np.log(length)

    def expected_length(self, curve: Array, variance: Array) -> Array:
        return curve * np.exp(variance / 2)
