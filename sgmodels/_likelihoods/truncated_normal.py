"""The standard normal distribution between two limits, accurate far into either tail."""

from functools import cached_property

import numpy as np
from scipy import special

from sgmodels._typing import Array, Quantity
from sgmodels.curves._autodiff import differentiable, log, saturation, value_of

NO_LIMIT = 1e3  # stands for infinity, which has no derivatives
_LEAST_LOG_MASS = -2e5  # some 600 sd into a tail


def _log_density(z: Array) -> Array:
    return np.asarray(-0.5 * (z * z + np.log(2 * np.pi)))


def _inverse_mills(z: Array) -> Array:
    return np.asarray(np.exp(_log_density(z) - special.log_ndtr(z)))


_log_cdf = differentiable(
    special.log_ndtr,
    _inverse_mills,
    lambda z: -_inverse_mills(z) * (z + _inverse_mills(z)),
)


class TruncatedNormal:
    """Truncated at `lower` and `upper`. Only `log_mass` takes limits with derivatives."""

    def __init__(self, lower: Quantity, upper: Quantity) -> None:
        self.lower = lower
        self.upper = upper
        # The cdf keeps its precision only in the left tail, so reflect ranges on the right.
        self._reflected = value_of(lower) + value_of(upper) > 0
        shift = (lower + upper) * (1.0 * self._reflected)
        self._log_cdf_low = _log_cdf(lower - shift)
        self._log_cdf_high = _log_cdf(upper - shift)

    @cached_property
    def log_mass(self) -> Quantity:
        """The log probability that a standard normal falls between the limits.

        It is NaN where rounding would leave nothing of a density divided by it.
        """
        high = self._log_cdf_high
        gap = high - self._log_cdf_low
        accurate = (value_of(gap) > 1e-6) & (value_of(high) > _LEAST_LOG_MASS)
        return high + log(saturation(gap)) + np.where(accurate, 0.0, np.nan)

    def moments(self) -> list[Array]:
        """Return the first four moments about zero, by their recursion."""
        at_lower = np.exp(_log_density(self.lower) - self.log_mass)
        at_upper = np.exp(_log_density(self.upper) - self.log_mass)
        moments = [np.ones_like(at_lower), at_lower - at_upper]
        for k in 2, 3, 4:
            at_lower = at_lower * self.lower
            at_upper = at_upper * self.upper
            moments.append((k - 1) * moments[k - 2] + at_lower - at_upper)
        return moments[1:]

    def normal_scores(self, z: Array) -> Array:
        """Return the standard normal values that have the same cdf as `z`."""
        sign = np.where(self._reflected, -1, 1)
        cdf = np.exp(special.log_ndtr(sign * z) - self.log_mass)
        cdf -= np.exp(self._log_cdf_low - self.log_mass)
        # A rounded length can lie on a limit, where the score is infinite.
        at_limit = (z <= self.lower + 1e-9) | (z >= self.upper - 1e-9)
        least = np.where(at_limit, 0.01, 1e-15)
        return np.asarray(sign * special.ndtri(np.clip(cdf, least, 1 - least)))

    def from_normal_scores(self, scores: Array) -> Array:
        """Invert `normal_scores`."""
        sign = np.where(self._reflected, -1, 1)
        within = special.log_ndtr(sign * scores) + self.log_mass
        z = sign * special.ndtri_exp(np.logaddexp(self._log_cdf_low, within))
        return np.asarray(z.clip(self.lower, self.upper))
