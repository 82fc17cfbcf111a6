"""Growth that oscillates with the season."""

import numpy as np

from sgmodels._typing import Array, Quantity
from sgmodels.curves._base import LINF, T0, Curve, Parameter, rate, time_of_year
from sgmodels.curves._jet import TWO_PI, wave

_C = Parameter(
    "C",
    bounds=(0.0, 10.0),
    domain=(0.0, np.inf),
    guards=(False, True),
    trials=(0.0, 0.3, 0.7, 1.1, 1.7, 2.8, 5.0, 10.0),
    at_lower="The data show no season. Use the Typical curve.",
    at_upper="The seasonal swing is far larger than a year's growth. The samples "
    "probably cover too little of the year, or mix cohorts.",
)


def last_root(y: Array, C: Array | float) -> Array:
    """Return the largest x with ``x + C / 2π · sin 2πx = y``, for ``C >= 0``."""
    # Around each whole number the function rises from -peak to peak, and the
    # last root lies on the last such rise that starts at or below y.
    half_width = np.arccos(-1 / np.maximum(C, 1)) / TWO_PI
    peak = half_width + C * wave(half_width)
    year = np.floor(y + peak)
    target = y - year
    # The rise is concave on the side of the root, so Newton's method from its
    # middle never overshoots.
    x = np.zeros_like(target)
    for _ in range(60):
        gap = target - x - C * wave(x)
        if not (np.abs(gap) > 1e-14).any():
            break
        step = gap / np.maximum(1 + C * np.cos(TWO_PI * x), 1e-12)
        x = (x + step).clip(-half_width, half_width)
    return year + x


class Somers(Curve):
    """Somers (1988), and Hoenig and Choudary Hanumara (1982)."""

    name = "Somers"
    parameters = (LINF, rate("K"), T0, _C, time_of_year("ts"))
    amplitude = "C"
    special_cases = {"Typical": ({"C": 0.0}, {}), "Pauly": ({"C": 1.0}, {"NGT": 0.0})}

    def clock(self, t: Quantity, /, *season: Quantity) -> Quantity:
        C, ts = season
        return t + C * wave(t - ts)

    def t0_at(self, reading: Array, /, *season: Array) -> Array:
        C, ts = season
        return ts + last_root(reading - ts, C)

    def calendar(self, *season: Quantity) -> dict[str, Quantity]:
        return {"WP": season[1] + 0.5}

    def remarks(self, *season: Array) -> list[str]:
        if np.all(season[0] <= 1):
            return []
        return [
            "C is above 1, so mean length shrinks in winter. If these animals "
            "cannot shrink, the Pauly curve, which stops growth instead, may suit "
            "them better."
        ]
