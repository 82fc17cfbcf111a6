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
    point = curve.known_point(p, birth)
    link = curve.shape.link

    def grown(age: Array) -> Array:
        return np.asarray(curve.through(birth + age, *point, p))

    # A season laid over the curve can move length zero by part of a year.
    ages = (
        curve.age_at_origin(p, birth)
        + _YEAR
        - (0.5 if birth and not curve.clock.starts_at_any_age else 0)
    )
    record = link(np.maximum.accumulate(grown(ages)))
    # Each year repeats the first, with the distance to Linf shrunk by one factor.
    Linf = p["Linf"]
    annual = curve.clock.annual_rate(p)
    with np.errstate(all="ignore"):
        to_go = link(Linf) - link(length)
        needed = np.log((link(Linf) - record[-1]) / to_go) / annual
        years = np.ceil(needed)
        if curve.shape.linear:  # its life starts at the origin
            years = np.where(length <= record[-1], 0, years)
        in_first_year = link(Linf) - to_go * np.exp(annual * years)
        step = np.searchsorted(record, in_first_year).clip(1, len(ages) - 1)
        age = bisect(
            lambda t: grown(t) - length,
            ages[step - 1] + years,
            ages[step] + years,
        )
    return np.where(np.isfinite(years) & (length >= 0) & (length < Linf), age, np.nan)
