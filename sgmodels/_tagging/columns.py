"""What a tagging formula's columns really hold: they may be swapped, or be increments."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sgmodels._input.columns.conversion import holds_dates, to_numbers
from sgmodels._input.columns.dates import DAYS_A_YEAR
from sgmodels._typing import Array

_FEWEST = 8  # complete rows, to judge by


def _floats(column: pd.Series) -> Array | None:
    if column.dtype.kind not in "fiu":
        return None
    values = np.asarray(column.to_numpy(float, na_value=np.nan))
    return np.where(np.isfinite(values), values, np.nan)


def _resembles(length: Array, other: Array | None) -> bool:
    """Say whether a column is near some lengths, and rises with them."""
    if other is None:
        return False
    both = ~np.isnan(length + other)
    if both.sum() < _FEWEST or not (np.ptp(other[both]) and np.ptp(length[both])):
        return False
    near = np.median(np.abs(length - other)[both]) < 0.5 * np.median(length[both])
    return bool(near and np.corrcoef(length[both], other[both])[0, 1] > 0)


def _tracks_better(length: Array, other: Array, first: Array) -> bool:
    """Say whether some lengths lie just above a column, and far less so above the `first`."""
    closer = np.nanstd(length - other) < 0.5 * np.nanstd(length - first)
    return bool(closer and np.mean(length < other) < 0.2)


def check_order(response: pd.Series, terms: Sequence[pd.Series]) -> None:
    """Refuse a formula in which a time stands where the length at release should."""
    L2 = _floats(response)
    if L2 is None or np.isnan(L2).all():
        return
    first, *times = terms
    L1 = _floats(first)
    typical = np.nanmedian(L2)
    # A length at release is of the response's order of size; years seldom are.
    plausible = L1 is not None and (
        np.isnan(L1).all() or typical / 8 < np.nanmedian(L1) < typical * 50
    )
    for time in times:
        values = _floats(time)
        if values is None or not _resembles(L2, values):
            continue
        if L1 is None or not plausible or _tracks_better(L2, values, L1):
            order = [time, *(each for each in terms if each is not time)]
            formula = (
                f"{response.name} ~ {' + '.join(str(each.name) for each in order)}"
            )
            raise ValueError(
                "The terms look swapped: the length at release must come first, but "
                f"{first.name!r} is nothing like {response.name!r}, and {time.name!r} "
                f"is. Write {formula!r}."
            )


def holds_increments(
    response: pd.Series, release: str, L1: Array, years: Array
) -> bool:
    """Say whether the response is the growth since release, and not the length at recapture.

    Lengths at recapture rise with those at release and with time, and are seldom much less.
    """
    y = _floats(response)
    if y is None:
        return False
    complete = ~np.isnan(y + L1 + years)
    if complete.sum() < _FEWEST:
        return False
    y = y[complete]
    L1 = L1[complete]
    design = np.column_stack([L1, years[complete]])
    inverse = np.linalg.pinv(design - design.mean(axis=0))
    slopes = inverse @ y
    residuals = y - y.mean() - (design - design.mean(axis=0)) @ slopes
    of_length, of_time = slopes
    length_error, time_error = residuals.std() * np.linalg.norm(inverse, axis=1) + 1e-12
    if np.mean(y < L1) > 0.75 and of_length > 0.5 and of_time < -3 * time_error:
        raise ValueError(
            f"The lengths look swapped: {response.name!r} is nearly always less than "
            f"{release!r}, and more so with time. Put the length at recapture before the '~'."
        )
    if of_time < -5 * time_error:
        raise ValueError(
            f"The terms look swapped: {response.name!r} falls as the time at liberty "
            "grows. The length at release must come first, and then the times."
        )
    far_less = np.mean(y < 0.7 * L1) > 0.25 and of_length < 0.5 + length_error
    return bool(far_less or of_length < -4 * length_error)


def holds_durations(values: pd.Series) -> bool:
    """Say whether a column is one of timedeltas, going by its first value."""
    if values.dtype.kind in "Mmfiu":
        return values.dtype.kind == "m"
    return any(
        isinstance(each, datetime.timedelta | np.timedelta64)
        or re.fullmatch(r"-?\d+ days?( [-+\d:.]+)?", str(each))
        for each in values.dropna().iloc[:1]
    )


def to_durations(values: pd.Series, name: str) -> Array:
    """Return spans of time, given as timedeltas or numbers, in years."""
    if holds_dates(values):
        raise ValueError(
            f"{name!r} holds dates, not times at liberty. Give those of release and "
            "recapture both, as in 'L2 ~ L1 + T1 + T2'."
        )
    if not holds_durations(values):
        return to_numbers(values, name)
    spans = pd.to_timedelta(values.astype(object)) / pd.Timedelta(days=DAYS_A_YEAR)
    return np.asarray(spans.to_numpy(float, na_value=np.nan))
