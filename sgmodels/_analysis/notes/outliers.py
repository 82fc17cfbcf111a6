"""Rows that lie far from the rest."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._estimation.joint_search import search
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._messages import rows
from sgmodels._typing import Array, Indices, Mask
from sgmodels._wording import Message

_FEW = 0.1  # the largest share of rows that can be called outliers
_OUTLYING = 6.0  # robust standard deviations
_CODES = (9, 99, 999, 9999, 99999)  # typed for "missing", with either sign
_WIDE_GAP = 4  # times the spread of the rest
_LEAP = 5  # times the next longest time, or a year
_ENOUGH = 20_000  # rows, for a median


class Screening(NamedTuple):
    """The note on any outliers, and the other rows.

    `kept` is None if the outliers have bent the fit, and would cause any other doubt.
    """

    notes: list[Note]
    kept: Mask | slice | None


def screen(
    fit: Fit, causes: str = 'A slip, or a code for "missing",', lengths: bool = True
) -> Screening:
    """Look for stray times and, unless the likelihood allows for them, stray `lengths`."""
    if fit.exact:
        return Screening([], None)
    stray = _stray_times(fit)[fit.data.cell]
    outliers = stray | _outlying_lengths(fit) if lengths else stray
    if not outliers.any():
        return Screening([], slice(None))
    squares = fit.data.frequencies[outliers] @ fit.quantile_residuals[outliers] ** 2
    bent = stray.any() or squares > 0.2 * fit.nobs
    return Screening(
        [_name_outliers(fit, outliers, stray, causes)], None if bent else ~outliers
    )


def _stray_times(fit: Fit) -> Mask:
    """Mark the cells whose time is far from the rest, and is implausible too.

    It is so if it is a code or many times the next one, or if it pulls the curve off the rest.
    """
    cells = fit.data.problem.cells
    time = cells.x.duration
    far = _far_from_the_rest(time, cells.count)
    if not far.any():
        return far
    sizes = np.unique(np.abs(time))
    leaps = sizes[1:][sizes[1:] > _LEAP * np.maximum(sizes[:-1], 1)]
    slips = far & (_is_code(time) | (np.abs(time) >= leaps.min(initial=np.inf)))
    return far if (far & ~slips).any() and _displaces(fit, far) else slips


@np.errstate(all="ignore")
def _displaces(fit: Fit, cells: Mask) -> bool:
    """Say whether some cells make the rest fit clearly worse: Cook's (1986) displacement."""
    problem = fit.data.problem
    rest = problem.on(problem.cells.select(np.flatnonzero(~cells)))
    alone = search(rest)
    if not len(alone):
        return True
    theta = rest.space.coefficients(np.array([fit.params, alone.params[0]]))
    with_them, without = rest.likelihood.score_and_information(rest.cells, theta).value
    return (
        not special.chdtrc(fit.df_modelwc, max(2 * (with_them - without), 0))
        > CLEAR / 10
    )


def _is_code(time: Array) -> Mask:
    whole = np.floor(np.abs(time))
    return np.isin(whole, _CODES) & (time // 1 != 9)  # 9 may be a real age


def _far_from_the_rest(values: Array, count: Array) -> Mask:
    """Mark the few values that lie beyond a wide gap, or a narrower one if they are codes."""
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
        coded = _is_code(sign * tail[1:])
        beyond = tail[1:][(gaps > _WIDE_GAP) | (coded & (gaps > 1))]
        if len(beyond):
            found |= sign * values >= beyond[0]
    return found


def _robust_scale(standard: Array) -> float:
    sample = standard[:: len(standard) // _ENOUGH + 1]
    return max(float(np.median(np.abs(sample - np.median(sample)))) / 0.6745, 0.3)


def _local_scale(standard: Array, along: Array, animals: Indices | slice) -> Array:
    """Return for each row the largest scale in its tenth of the animals, or the next one."""
    standard, of_animals = standard[animals], along[animals]
    count = int(np.clip(len(standard) // 15, 1, 10))
    parts = np.array_split(np.argsort(of_animals, kind="stable"), count)
    scales = [_robust_scale(standard[part]) for part in parts]
    local = np.array([max(scales[max(i - 1, 0) : i + 2]) for i in range(count)])
    return local[np.searchsorted([of_animals[part[-1]] for part in parts[:-1]], along)]


def _outlying_lengths(fit: Fit) -> Mask:
    standard = fit.quantile_residuals
    # Zero is a length only where the curve is close to it.
    outliers = (fit.data.sample.used.y == 0) & (np.abs(standard) > 1)
    size = np.abs(standard)
    animals = fit.data.sample.used.written_out()
    if size.max() < 4.5 and size[animals].mean() > 0.75:
        return outliers  # as for normal residuals, and saves two medians
    # A median's scale is as uncertain as a variance from about a third of the rows.
    limit = max(_OUTLYING, -special.stdtrit(0.37 * fit.df_resid, CLEAR / fit.nobs))
    far = size > limit * _robust_scale(standard[animals])
    if (
        far.any()
    ):  # animals of its size, or with its time to grow, may all scatter widely
        for along in fit.fitted, fit.data.rows.x.duration:
            far &= size > limit * _local_scale(standard, along, animals)
    return np.asarray(outliers | far if far[animals].mean() <= 2 * _FEW else outliers)


def _name_outliers(fit: Fit, outliers: Mask, stray: Mask, causes: str) -> Note:
    used = fit.data.sample.used.take(np.flatnonzero(outliers))
    described = (
        f"row {label} "
        f"({', '.join(f'{n} = {v:.6g}' for n, v in zip(used.names, values, strict=True))})"
        for label, *values in zip(
            used.row_labels[:5], used.response, *used.x, strict=False
        )
    )
    more = f", and {rows(used.row_labels[5:], 20)}" if len(used) > 5 else ""
    time = fit.data.kind.time_name
    which = Message("The length does not fit the {}.", time)
    if stray.sum() == len(used):
        which = Message("It is the {} that is implausible.", time)
    elif stray.any():
        labels = fit.data.sample.used.row_labels[stray]
        which = Message(
            "The {} is implausible in {}, and the length in the others.",
            time,
            rows(labels, 20),
        )
    return Note(
        NoteKind.OUTLIERS,
        Message(
            "Far from the rest, and yet fitted: {}. {} {} can move every estimate. "
            "Correct it, or leave it out with {subset=}.",
            ", ".join(described) + more,
            which,
            causes,
        ),
    )
