"""What every error distribution has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._parameter import POSITIVE, Parameter

SIGMA = Parameter(
    "sigma",
    bounds=POSITIVE,
    domain=POSITIVE,
    nuisance=True,
    error_scale=True,
    has_units=True,
    at_lower="The curve fits the data exactly, so standard errors and AIC mean nothing.",
)


class Distribution(ABC):
    """The distribution of lengths around a curve, as a location-scale family.

    The model is ``link(length) = link(curve) + scale * z / sqrt(weight)``. The abstract
    methods describe the standardised error z, which is centred on zero. They take the
    parameters' values `p` by name, in arrays that broadcast with z.

    `logpdf`, `spread` and `link` are differentiated, so they are written with arithmetic
    and the functions of `curves._autodiff`.

    Attributes
    ----------
    name : str
        What the user gives as ``errors=``.
    parameters : tuple of Parameter
        Sigma, and any of the distribution's own, in any order.
    relative : bool
        Whether sigma is a proportion of the curve, which must then be positive.
    log_scale : bool
        Whether the link is the logarithm.
    least_scale : float
        A floor under the scale parameters, as a fraction of the mean length.
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = (SIGMA,)
    relative: ClassVar[bool] = False
    log_scale: ClassVar[bool] = False
    least_scale: ClassVar[float] = 0.0

    @abstractmethod
    def logpdf(self, z: Quantity, p: Values) -> Quantity:
        """Return the log-density."""

    @abstractmethod
    def cdf(self, z: Array, p: Values) -> Array:
        """Return the distribution function."""

    @abstractmethod
    def ppf(self, q: Array | float, p: Values) -> Array:
        """Return the quantiles."""

    @abstractmethod
    def variance(self, p: Values) -> Quantity:
        """Return the variance."""

    def rvs(self, rng: np.random.Generator, size: tuple[int, ...], p: Values) -> Array:
        """Return random draws, by inverse transform sampling."""
        return self.ppf(rng.uniform(size=size), p)

    def normal_scores(self, z: Array, p: Values) -> Array:
        """Return quantile residuals (Dunn and Smyth 1996), which are standard normal."""
        return np.asarray(special.ndtri(np.clip(self.cdf(z, p), 1e-300, 1 - 1e-16)))

    @property
    def poolable(self) -> bool:
        """Whether a count, mean and sum of squares are sufficient statistics.

        That allows a much faster likelihood, and is true only of normal errors.
        """
        return False

    @property
    def constant_variance(self) -> bool:
        """Whether the response has the same scale all along the curve."""
        return type(self).spread is Distribution.spread

    def spread(self, curve: Quantity, p: Values) -> Quantity:
        """Return the scale over sigma: the root of a variance function."""
        return 1.0

    def scale(self, curve: Quantity, p: Values) -> Quantity:
        """Return the scale of an observation with a weight of one.

        A distribution without a sigma replaces this and `scales_for`.
        """
        return p["sigma"] * self.spread(curve, p)

    def scales_for(self, sigma: Array) -> Values:
        """Return the scale parameters at which `scale` is `sigma` times `spread`."""
        return {"sigma": sigma}

    def for_lengths(self, lengths: Array) -> Distribution:
        """Return this distribution with any constants that it takes from the data."""
        return self

    def derived(self, p: Values) -> Values:
        """Return any quantities to report beside the curve's."""
        return {}

    def remarks(self) -> list[tuple[str, ...]]:
        """Return what a summary must say of the parameters: each a template and its figures."""
        return []

    def link(self, length: Quantity) -> Quantity:
        """Return the response: a length, on the scale where errors add."""
        return length

    def link_limits(self, limits: Array) -> Array:
        """Return the `link` of limits on length. One below the link's domain is no limit."""
        with np.errstate(all="ignore"):
            linked = self.link(limits)
        return np.where(np.isnan(linked), -np.inf, linked)

    def inverse_link(self, response: Array) -> Array:
        return response

    def log_jacobian(self, length: Array) -> Array:
        """Return the log slope of the link, which makes AICs compare across links."""
        return np.zeros(len(length))

    def expected_length(self, curve: Array, variance: Array) -> Array:
        """Return the mean length, given the variance of the response."""
        return curve
