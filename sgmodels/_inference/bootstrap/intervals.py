"""Confidence intervals from bootstrap draws."""

from collections.abc import Callable

import numpy as np
from scipy import special

from sgmodels._typing import Array

METHODS = ("percentile", "basic", "bca")


def interval(
    draws: Array, estimate: Array, alpha: float, method: str, skew: Callable[[], Array]
) -> Array:
    """Return limits, (columns, 2), from `draws`, leaving out NaN.

    `skew` gives each column's acceleration, and is only called for BCa.
    """
    name = str(method).lower()
    if name not in METHODS:
        raise ValueError(f"Unknown method {method!r}. Use one of {', '.join(METHODS)}.")
    acceleration = skew() if name == "bca" else None
    limits = np.full((draws.shape[1], 2), np.nan)
    for j, column in enumerate(draws.T):
        column = column[~np.isnan(column)]
        if not len(column):
            continue
        levels = np.array([alpha / 2, 1 - alpha / 2])
        if acceleration is not None:
            levels = _bca_levels(levels, column, estimate[j], acceleration[j])
        with np.errstate(invalid="ignore"):
            limits[j] = np.quantile(column, levels)
    return 2 * estimate[:, None] - limits[:, ::-1] if name == "basic" else limits


def _bca_levels(
    levels: Array, draws: Array, estimate: float, acceleration: float
) -> Array:
    """Return the BCa levels (Efron 1987). Ties, as on a bound, count as half."""
    below = np.mean(draws < estimate) + np.mean(draws == estimate) / 2
    bias = special.ndtri(np.clip(below, 0.5 / len(draws), 1 - 0.5 / len(draws)))
    z = bias + special.ndtri(levels)
    return np.asarray(special.ndtr(bias + z / np.maximum(1 - acceleration * z, 1e-9)))


def acceleration(
    function: Callable[[Array], Array], params: Array, influence: Array
) -> Array:
    """Return the BCa acceleration of each value of a function of the estimates.

    `influence` has the effect of each resampled unit on the estimates, as in the
    infinitesimal jackknife. `function` maps rows to rows.
    """
    step = 1e-4 * np.linalg.norm(influence, axis=0)
    ahead = function(params + np.diag(step))
    behind = function(params - np.diag(step))
    with np.errstate(all="ignore"):
        slope = np.nan_to_num(
            (ahead - behind) / (2 * step[:, None]), posinf=0, neginf=0
        )
        effects = (influence @ column for column in slope.T)
        skews = [
            np.sum(effect**3) / (6 * np.sum(effect**2) ** 1.5) for effect in effects
        ]
    return np.nan_to_num(skews)
