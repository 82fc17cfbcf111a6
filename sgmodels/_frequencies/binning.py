"""From lengths, or class midpoints and counts, to classes of one width."""

from itertools import pairwise

import numpy as np
import pandas as pd

from sgmodels._frequencies.classes import Classes
from sgmodels._messages import listed, rows
from sgmodels._typing import Array
from sgmodels._wording import Message
from sgmodels.exceptions import InsufficientDataError

_MOST_CLASSES = 1000
_MOST_IN_LEAST = 10  # animals in a sample's smallest class, that are looked for
_MOST_MIDPOINTS = 150  # more distinct lengths than this are those of single animals


def classes_for(
    length: Array,
    count: Array | None,
    width: float | None,
    name: str,
    most: int,
    plus_group: bool = False,
) -> Classes:
    """Return classes that hold every animal, with one more above them, which is open.

    Without a `width`, finely measured lengths are pooled into `most` classes or fewer.
    Classes that come with counts are kept, up to twice as many. With a `plus_group`, the
    greatest length is itself in the open class, and alone there.
    """
    values, value_index = np.unique(length.round(9), return_inverse=True)
    total = np.bincount(value_index, count).astype(float)
    low, high = values[total > 0][[0, -1]]
    if np.count_nonzero(total) < 4:
        raise InsufficientDataError(
            f"{name!r} has under four distinct lengths, too few to show any modes."
        )
    midpoints = (
        count is not None
        and bool(np.any(count != 1))
        and len(values) <= _MOST_MIDPOINTS
    )
    step = _spacing(values, total, midpoints)
    if (
        midpoints
        and width is None
        and (step is None or _classes_widen(values, total, step))
    ):
        gaps = listed(f"{each:g}" for each in np.unique(np.diff(values).round(6)))
        raise ValueError(
            Message(
                "The classes in {} have unequal widths: the gaps between them are "
                "{}. Pool them to one width, or give a {class_width} that is a "
                "multiple of them all.",
                repr(name),
                gaps,
            )
        )
    if step is None:
        width = width or _round_up((high - low) / most)
        lowest = width * np.floor(low / width + 1e-9)
    else:  # the edges must lie between the lengths that can be recorded
        most *= 2 if midpoints else 1
        width = width or step * np.ceil((high - low + step) / step / most - 1e-6)
        if abs(width / step - max(round(width / step), 1)) > 0.02:
            raise ValueError(
                Message(
                    "{class_width} is {}, but {} goes in steps of {}, so the classes "
                    "would hold unequal numbers of steps. Use a multiple of that.",
                    f"{width:g}",
                    repr(name),
                    f"{step:g}",
                )
            )
        width = step * round(width / step)
        mode = values[np.argmax(total)]
        lowest = mode - step * (np.ceil((mode - low) / step - 0.5) + 0.5)
    size = int((high - lowest) / width + 1e-9) + 2
    if plus_group and total[-1]:
        top = high - (step or 0) / 2
        size = int(np.ceil((top - lowest) / width - 1e-6)) + 1
        lowest = top - width * (size - 1)
    if not 4 < size <= _MOST_CLASSES:
        raise ValueError(
            Message(
                "A {class_width} of {} makes {} classes of {}, and there must be 4 "
                "to {}.",
                f"{width:g}",
                f"{size - 1:,}",
                repr(name),
                f"{_MOST_CLASSES:,}",
            )
        )
    return Classes(float(f"{lowest:.12g}"), float(f"{width:.12g}"), size)


def _spacing(values: Array, total: Array, midpoints: bool) -> float | None:
    """Return the step in which lengths were recorded, if they have one."""
    common = values if midpoints else values[total >= 0.2 * np.quantile(total, 0.9)]
    gaps = np.diff(common if len(common) > 2 else values)
    for step in dict.fromkeys([np.quantile(gaps, 0.5, method="lower"), gaps.min()]):
        mean_step = gaps[np.abs(gaps / step - 1) < 0.2].mean()  # which undoes rounding
        for each in step, mean_step:
            steps = (values - values[np.argmax(total)]) / each
            on_grid = np.abs(steps - np.rint(steps)) < (0.1 if midpoints else 0.02)
            if on_grid.all() or (
                not midpoints and total[on_grid].sum() > 0.9 * total.sum()
            ):
                return float(each)
    return None


def _classes_widen(values: Array, total: Array, step: float) -> bool:
    """Say whether several gaps in a row skip classes that could not have been empty."""
    full = total >= max(10 * total[total > 0].min(), 0.001 * total.sum())
    skips = (np.diff(values) > 1.5 * step) & full[1:] & full[:-1]
    return bool(np.any(skips[2:] & skips[1:-1] & skips[:-2]))


def _round_up(width: float) -> float:
    """Round up to 1, 2, 2.5 or 5 times a power of ten."""
    unit = 10 ** np.floor(np.log10(width))
    return float(
        next(unit * each for each in (1, 2, 2.5, 5, 10) if unit * each >= width)
    )


def check_no_extreme_lengths(
    length: Array, count: Array, labels: pd.Index, name: str
) -> None:
    """Refuse the odd length that would stretch the classes over a huge range."""
    # The weighted 95th percentile, from a systematic subsample if there are many rows.
    stride = len(length) // 20_000 + 1
    order = np.argsort(length[::stride]) * stride
    rank = np.searchsorted(count[order].cumsum(), 0.95 * count[order].sum())
    percentile = length[order][rank]
    outliers = (length > 8 * percentile) & (count > 0)
    if outliers.any() and percentile:
        raise ValueError(
            f"{name!r} is as much as {length[outliers].max():g} in {rows(labels[outliers])}, "
            'far beyond the rest. If that is a slip, or a code for "missing", correct it or '
            "leave it out."
        )


def longest_regular(length: Array, count: Array) -> float:
    """Return the length above which a very few lie, beyond a gap as long as all the rest."""
    for below, above in pairwise(np.sort(length)[-4:]):
        if above > 2 * below and count[length > below].sum() < 0.005 * count.sum():
            return float(below)
    return np.inf


def animals_behind(counts: Array) -> float:
    """Return the fewest animals that could give one sample's proportions, whatever their scale.

    The least count is one animal, unless the others show that it is several.
    """
    multiples = counts / counts.min()
    for least in range(1, _MOST_IN_LEAST + 1):
        animals = least * multiples
        # Allow for rounding.
        if np.allclose(animals, np.rint(animals), rtol=0.005, atol=0.05):
            return float(animals.sum())
    return float(multiples.sum())


def whole_animals(counts: Array) -> bool:
    """Say whether some counts can be those of the animals measured, and not raised ones."""
    whole = np.rint(counts[counts > 0])
    if not np.allclose(whole, counts[counts > 0], 1e-12, 1e-6) or whole.min() < 1:
        return False
    return bool(len(whole) < 12 or np.gcd.reduce(whole.astype(np.int64)) == 1)
