"""Estimates with their intervals as text, rounded alike down each column."""

from collections.abc import Mapping, Sequence

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._typing import Array

_MOST_EXTRA = 2  # decimals that one narrow interval may add to its column


def _rounded(value: float, decimals: int, keep_sign: bool = True) -> str:
    """Round a number. With `keep_sign`, one that would seem to be zero is "<0.01"."""
    if np.isinf(value):
        return "\N{INFINITY}" if value > 0 else "-\N{INFINITY}"
    if abs(value) >= 1e7:
        return f"{value:.2g}"
    rounded = round(value, decimals) + 0.0
    if keep_sign and value and not rounded:
        return f"{'<' if value > 0 else '>-'}{10.0**-decimals:.{decimals}f}"
    return f"{rounded:.{decimals}f}"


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
        estimate = _rounded(value, decimals, block.bounds[0] > 0 or low * high > 0)
        if not space.free[j]:
            exact = np.isclose(round(value, decimals), value, 1e-9, 0)
            cells[name] = f"{estimate if exact else f'{value:.6g}'} (fixed)"
        elif np.isnan([low, high]).any() and not np.isinf(low):
            cells[name] = f"{estimate} ({'at bound' if name in held else 'unknown'})"
        else:
            ends = ", ".join(_rounded(end, decimals) for end in (low, high))
            cells[name] = f"{estimate} ({ends})"
    return cells


def _decimals_for(width: float) -> int:
    """Return the decimals at which an interval spans at least four steps."""
    return int(np.clip(-np.floor(np.log10(width / 4)), 0, 8))


def decimals_by_name(fits: Sequence[Fit], limits: Sequence[Array]) -> dict[str, int]:
    """Return for each parameter the decimals that show its median value and its intervals."""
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
        usual = max(int(three_figures), _decimals_for(width))
        narrowest = _decimals_for(min(width for _, width in pairs))
        decimals[name] = int(np.clip(narrowest, usual, usual + _MOST_EXTRA))
    return decimals
