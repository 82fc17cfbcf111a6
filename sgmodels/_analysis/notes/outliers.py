"""Rows that lie far from the rest."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._messages import rows
from sgmodels._typing import Array, Mask

_FEW = 0.1  # the largest share of rows that can be called outliers
_OUTLYING = 6.0  # robust standard deviations
_CODES = (9, 99, 999, 9999, 99999)  # typed for "missing", with either sign
_ENOUGH = 20_000  # rows, for a median


class Screening(NamedTuple):
    """The note on any outliers, and the other rows.

    `kept` is None if the outliers have bent the fit, and would cause any other doubt.
    """

    notes: list[Note]
    kept: Mask | slice | None


def screen(fit: Fit, causes: str = 'A slip, or a code for "missing",') -> Screening:
    if fit.exact:
        return Screening([], None)
    space = fit.data.problem.space
    cells = fit.data.problem.cells
    stray = _stray(cells.x.duration, cells.count)[fit.data.cell]
    modelled = "p" in space.names and space["p"].bounds[1] > 0  # by Francis' errors
    outliers = stray if modelled else stray | _outlying_lengths(fit)
    if not outliers.any():
        return Screening([], slice(None))
    bent = stray.any() or np.sum(fit.quantile_residuals[outliers] ** 2) > 0.2 * fit.nobs
    return Screening(
        [_name_outliers(fit, outliers, causes)], None if bent else ~outliers
    )


def _stray(values: Array, count: Array) -> Mask:
    """Mark the few values that lie far beyond the rest, or less far if they are codes."""
    middle = values @ count / count.sum()
    least, most = values.min(), values.max()
    found = np.zeros(len(values), bool)
    if max(most - middle, middle - least) < 0.55 * (most - least):
        return found  # as is usual, and saves a sort
    step = len(values) // _ENOUGH + 1
    order = np.argsort(values[::step])
    share = np.cumsum(count[::step][order]) / count[::step].sum()
    low, high = values[::step][order][np.searchsorted(share, [_FEW, 1 - _FEW])]
    if high == low:
        return found
    for sign, edge, far_edge in (1, high, low), (-1, low, high):
        tail = np.unique(sign * values[sign * values >= sign * edge])
        gaps = (tail[1:] - tail[:-1]) / (tail[:-1] - sign * far_edge)
        if not (gaps > 1).any():
            continue
        codes = _CODES[1:] if sign > 0 else _CODES  # 9 may be a real age
        coded = np.isin(np.floor(np.abs(tail[1:])), codes)
        beyond = tail[1:][(gaps > 4) | (coded & (gaps > 1))]
        if len(beyond):
            found |= sign * values >= beyond[0]
    return found


def _robust_scale(standard: Array) -> float:
    sample = standard[:: len(standard) // _ENOUGH + 1]
    return max(float(np.median(np.abs(sample - np.median(sample)))) / 0.6745, 0.3)


def _outlying_lengths(fit: Fit) -> Mask:
    standard = fit.quantile_residuals
    fitted = fit.fitted
    # Zero is a length only where the curve is close to it.
    outliers = (fit.data.sample.used.y == 0) & (np.abs(standard) > 1)
    size = np.abs(standard)
    if size.max() < 4.5 and size.mean() > 0.75:
        return outliers  # as for normal residuals, and saves two medians
    # A median's scale is as uncertain as a variance from about a third of the rows.
    limit = max(_OUTLYING, -special.stdtrit(0.37 * fit.df_resid, CLEAR / fit.nobs))
    far = size > limit * _robust_scale(standard)
    for i in np.flatnonzero(far)[:50]:  # animals of its size may all scatter widely
        alike = np.abs(fitted - fitted[i]) <= 0.15 * np.abs(fitted[i])
        if alike.sum() >= 10:
            far[i] = abs(standard[i]) > limit * _robust_scale(standard[alike])
    return np.asarray(outliers | far if far.mean() <= 2 * _FEW else outliers)


def _name_outliers(fit: Fit, outliers: Mask, causes: str) -> Note:
    used = fit.data.sample.used.take(np.flatnonzero(outliers))
    described = (
        f"row {label} "
        f"({', '.join(f'{n} = {v:.6g}' for n, v in zip(used.names, values, strict=True))})"
        for label, *values in zip(
            used.row_labels[:5], used.response, *used.x, strict=False
        )
    )
    more = f", and {rows(used.row_labels[5:], 20)}" if len(used) > 5 else ""
    return Note(
        NoteKind.OUTLIERS,
        f"Far from the rest, and yet fitted: {{}}. {causes} can move "
        "every estimate. Correct it, or leave it out with subset=.",
        figures=(", ".join(described) + more,),
    )
