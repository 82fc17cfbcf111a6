"""Estimates with their intervals as text, rounded alike down each column."""

from collections.abc import Mapping, Sequence

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._typing import Array


def _rounded(value: float, decimals: int) -> str:
    if np.isinf(value):
        return "\N{INFINITY}" if value > 0 else "-\N{INFINITY}"
    return (
        f"{round(value, decimals) + 0.0:.{decimals}f}"
        if abs(value) < 1e7
        else f"{value:.2g}"
    )


def estimate_cells(
    fit: Fit, limits: Array, column_decimals: Mapping[str, int]
) -> dict[str, str]:
    """Return each estimate and its interval, to its column's number of decimals."""
    space = fit.data.problem.space
    held = fit.at_bound
    cells = {}
    for j, (name, value) in enumerate(zip(fit.names, fit.params, strict=True)):
        block = space.owner(j)[0]
        decimals = column_decimals[name]
        low, high = (
            limits[j].clip(*block.parameter.domain) if block.shared else limits[j]
        )
        if low < high:  # a narrow interval needs more decimals than its column's others
            decimals = max(decimals, _decimals_for(high - low))
        # A positive parameter, such as a tiny rate, must not round to zero.
        if block.shared and block.bounds[0] > 0 and value < 10.0**-decimals:
            decimals = int(-np.floor(np.log10(value)))
        if not space.free[j]:
            cells[name] = f"{value:.6g} (fixed)"
        elif np.isnan([low, high]).any() and not np.isinf(low):
            cells[name] = (
                f"{_rounded(value, decimals)} "
                f"({'at bound' if name in held else 'unknown'})"
            )
        else:
            cells[name] = "{} ({}, {})".format(
                *(_rounded(x, decimals) for x in (value, low, high))
            )
    return cells


def _decimals_for(width: float) -> int:
    """Return the decimals at which an interval spans at least four steps."""
    return int(np.clip(-np.floor(np.log10(width / 4)), 0, 8))


def decimals_by_name(fits: Sequence[Fit], limits: Sequence[Array]) -> dict[str, int]:
    """Return for each parameter the decimals that show its median value and interval width."""
    sizes: dict[str, list[tuple[float, float]]] = {}
    for fit, fit_limits in zip(fits, limits, strict=True):
        for name, value, (low, high) in zip(
            fit.names, fit.params, fit_limits, strict=True
        ):
            bounded = np.isfinite(low) and np.isfinite(high) and low < high
            sizes.setdefault(name, []).append(
                (abs(value), high - low if bounded else np.inf)
            )
    decimals = {}
    for name, pairs in sizes.items():
        value, width = np.quantile(pairs, 0.5, axis=0, method="lower")
        three_figures = min(2 - np.floor(np.log10(value or 1)), 2)
        decimals[name] = max(int(three_figures), _decimals_for(width))
    return decimals
