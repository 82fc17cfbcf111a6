"""The age at which a curve reaches a length."""

from collections.abc import Callable

import numpy as np

from sgmodels._typing import Array
from sgmodels.curves._base import Curve

_YEAR = np.linspace(0, 1, 731)


def bisect(rising: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return where `rising` reaches zero between `low` and `high`."""
    for _ in range(50):
        middle = (low + high) / 2
        reached = rising(middle) >= 0
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return high


def age_at_length(curve: Curve, length: Array, params: Array) -> Array:
    """Return the first age, from length zero on, with each mean `length`.

    `params` is one parameter vector. A length never reached gives NaN.
    """
    Linf, K, _, *season = params
    ages = curve.age_at_zero(*params) + _YEAR
    record = np.maximum.accumulate(curve.length(ages, *params))
    # Each year repeats the first, with the distance to Linf shrunk by one factor.
    annual = curve.annual_rate(K, *season)
    with np.errstate(all="ignore"):
        needed = np.log((Linf - record[-1]) / (Linf - length)) / annual
        years = np.where(length <= record[-1], 0, np.ceil(needed))
        in_first_year = Linf - (Linf - length) * np.exp(annual * years)
        step = np.searchsorted(record, in_first_year).clip(1, len(ages) - 1)
        age = bisect(
            lambda t: curve.length(t, *params) - length,
            ages[step - 1] + years,
            ages[step] + years,
        )
    return np.where((length >= 0) & (length < Linf), age, np.nan)
