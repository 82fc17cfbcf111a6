"""The age at which a curve reaches a length."""

import numpy as np

from sgmodels._typing import Array, Values
from sgmodels.curves._curve import Curve
from sgmodels.curves._roots import bisect

_YEAR = np.linspace(0, 1, 731)


def age_at_length(curve: Curve, length: Array, p: Values, birth: float) -> Array:
    """Return the first age, from length zero on, with each mean `length`.

    `p` has one value of each parameter. A length never reached gives NaN.
    """
    reached = length * (1 - 1e-13)  # so that rounding cannot pass over a stop in growth
    point = curve.known_point(p, birth)
    link = curve.shape.link

    def grown(age: Array) -> Array:
        return np.asarray(curve.through(birth + age, *point, p))

    # A season laid over the curve can move length zero by part of a year.
    margin = 0.5 if birth and not curve.clock.starts_at_any_age else 0
    ages = curve.age_at_origin(p, birth) + _YEAR - margin
    running_max = link(np.maximum.accumulate(grown(ages)))
    # Each year repeats the first, with the distance to Linf shrunk by one factor.
    Linf = p["Linf"]
    annual = curve.clock.annual_rate(p)
    with np.errstate(all="ignore"):
        gap = link(Linf) - link(reached)
        needed = np.log((link(Linf) - running_max[-1]) / gap) / annual
        years = np.ceil(needed)
        if curve.shape.linear:  # its life starts at the origin
            years = np.where(reached <= running_max[-1], 0, years)
        in_first_year = link(Linf) - gap * np.exp(annual * years)
        bracket = np.searchsorted(running_max, in_first_year).clip(1, len(ages) - 1)
        age = bisect(
            lambda t: grown(t) - reached,
            ages[bracket - 1] + years,
            ages[bracket] + years,
        )
    return np.where(np.isfinite(years) & (length >= 0) & (length < Linf), age, np.nan)
