"""Vectorised root finding: bisection, and Newton's method for the seasonal clock."""

from collections.abc import Callable

import numpy as np

from sgmodels._typing import Array
from sgmodels.curves._autodiff import TWO_PI, wave


def bisect(rising: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return where `rising` reaches zero between `low` and `high`."""
    for _ in range(50):
        middle = (low + high) / 2
        reached = rising(middle) >= 0
        low = np.where(reached, low, middle)
        high = np.where(reached, middle, high)
    return high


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
