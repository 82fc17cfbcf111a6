"""Growth that oscillates with the season."""

import numpy as np

from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._clocks.base import Clock, SpecialCase
from sgmodels.curves._jet import TWO_PI, wave
from sgmodels.curves._parameter import Parameter, time_of_year

_C = Parameter(
    "C",
    bounds=(0.0, 10.0),
    domain=(0.0, np.inf),
    guards=(False, True),
    amplitude=True,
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


class Somers(Clock):
    """Somers (1988), and Hoenig and Choudary Hanumara (1982)."""

    name = "Somers"
    season = (_C, time_of_year("ts"))
    special_cases = {
        "Typical": SpecialCase({"C": 0.0}, {}),
        "Pauly": SpecialCase({"C": 1.0}, {"NGT": 0.0}),
    }

    def reading(self, t: Quantity, p: Values) -> Quantity:
        return t + p["C"] * wave(t - p["ts"])

    def t0_at(self, reading: Quantity, p: Values) -> Quantity:
        return p["ts"] + last_root(reading - p["ts"], p["C"])

    def calendar(self, p: Values) -> dict[str, Quantity]:
        return {"WP": p["ts"] + 0.5}

    def remarks(self, p: Values) -> list[str]:
        if np.all(p["C"] <= 1):
            return []
        return [
            "C is above 1, so mean length shrinks in winter. If these animals "
            "cannot shrink, the Pauly curve, which stops growth instead, may suit "
            "them better."
        ]
