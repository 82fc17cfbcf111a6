"""Normal errors."""

import numpy as np
from scipy import special

from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._typing import Array, Quantity, Values


class Normal(Distribution):
    """Normal errors with a constant variance."""

    name = "normal"

    def logpdf(self, z: Quantity, p: Values) -> Quantity:
        return (z * z + np.log(2 * np.pi)) * -0.5

    def cdf(self, z: Array, p: Values) -> Array:
        return np.asarray(special.ndtr(z))

    def ppf(self, q: Array | float, p: Values) -> Array:
        return np.asarray(special.ndtri(q))

    def variance(self, p: Values) -> Quantity:
        return 1.0

    def rvs(self, rng: np.random.Generator, size: tuple[int, ...], p: Values) -> Array:
        return rng.standard_normal(size)

    def normal_scores(self, z: Array, p: Values) -> Array:
        return z

    @property
    def poolable(self) -> bool:
        """A subclass keeps the fast path only if it keeps the normal density."""
        return type(self).logpdf is Normal.logpdf
