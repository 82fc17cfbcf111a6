"""The sample behind the rows: their counts, sampling weights, and limits on their lengths."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sgmodels._input.columns.conversion import to_numbers
from sgmodels._input.columns.types import Column, Limits
from sgmodels._input.sample import Sample, check_not_negative
from sgmodels._messages import rows
from sgmodels._typing import Array
from sgmodels._wording import Message

_NO_LIMITS = -np.inf, np.inf
_MOST_ANIMALS = 10**12


def limit_pair(length_limits: Limits | None) -> tuple[Column | None, Column | None]:
    """Return the lower and the upper limit: each a number, a column or None."""
    if length_limits is None:
        return None, None
    if not isinstance(length_limits, tuple | list) or len(length_limits) != 2:
        raise ValueError(
            "length_limits must be a pair (lower, upper), as in (250, None). Each is a "
            "number, a column or None."
        )
    lower, upper = length_limits
    return lower, upper


def with_sampling_weights(sample: Sample, column: pd.Series) -> Sample:
    """Return a sample with checked weights. A row that is dropped anyway needs none."""
    name = str(column.name)
    weights = to_numbers(column, name)
    check_not_negative(weights, name, "sampling weight", column.index)
    lacking = np.isnan(weights) & ~sample.missing
    if lacking.any():
        raise ValueError(
            f"The sampling weight in {name!r} is missing in {rows(column.index[lacking])}. "
            "Every animal with a length and an age needs one."
        )
    return replace(sample, sampling_weights=weights)


def whole_counts(column: pd.Series) -> Array:
    """Return a column of numbers of animals, in which some may be missing."""
    name = str(column.name)
    counts = to_numbers(column, name)
    check_not_negative(counts, name, "count", column.index)
    if (fractional := np.abs(counts - np.rint(counts)) > 1e-6).any():
        raise ValueError(
            Message(
                "{freq_weights=} counts animals, but {} is not a whole number in {}. "
                "Numbers that were raised to the whole catch belong in {sampling_weights=}.",
                repr(name),
                rows(column.index[fractional]),
            )
        )
    if np.nansum(counts) > _MOST_ANIMALS:
        raise ValueError(
            f"The counts in {name!r} add up to more than the limit of {_MOST_ANIMALS:,}."
        )
    return np.rint(counts)


def _limit_values(column: pd.Series) -> Array:
    """Return a column of limits, in which an infinite one means none."""
    infinite = column.isin(_NO_LIMITS).to_numpy(bool)
    values = np.empty(len(column))
    values[infinite] = column[infinite]
    values[~infinite] = to_numbers(column[~infinite], str(column.name))
    return values


def with_limits(sample: Sample, columns: Sequence[pd.Series | None]) -> Sample:
    """Return a sample with checked limits, from a column or None for each side."""
    limits = np.array(
        [
            np.full(len(sample), none) if column is None else _limit_values(column)
            for column, none in zip(columns, _NO_LIMITS, strict=True)
        ]
    )
    names = tuple("" if column is None else str(column.name) for column in columns)
    sample = replace(sample, limits=limits, limit_names=names)
    used = sample.used
    assert used.limits is not None
    check_limits(used.limits, used.row_labels)
    lower, upper = used.limits
    outside = (used.y < lower) | (used.y > upper)
    if outside.any():
        i = np.argmax(outside)
        raise ValueError(
            f"{used.length_name!r} is outside its limits in {rows(used.row_labels[outside])}: "
            f"{used.y[i]:g} is not between {lower[i]:g} and {upper[i]:g}. Correct the "
            "limits, or leave such rows out."
        )
    return sample


def check_limits(limits: Array, labels: pd.Index) -> None:
    lower, upper = limits
    if (lacking := np.isnan(limits).any(axis=0)).any():
        raise ValueError(
            f"A length limit is missing in {rows(labels[lacking])}. Where there was none, "
            "give -inf as the lower or inf as the upper."
        )
    if (crossed := lower >= upper).any():
        i = np.argmax(crossed)
        where = "" if crossed.all() else f" in {rows(labels[crossed])}"
        raise ValueError(
            f"The lower length limit ({lower[i]:g}) must be below the upper "
            f"({upper[i]:g}){where}."
        )


def limits_of_new_rows(sample: Sample, frame: pd.DataFrame | None, size: int) -> Array:
    """Return the limits in some new data's columns, or else the fit's own single ones."""
    assert sample.used.limits is not None
    limits = []
    for name, own in zip(sample.limit_names, sample.used.limits, strict=True):
        if frame is not None and name in frame:
            limits.append(_limit_values(frame[name]))
        elif np.all(own == own[0]):
            limits.append(np.full(size, own[0]))
        else:
            raise ValueError(
                f"The length limits vary, so simulating new rows needs their column {name!r}."
            )
    check_limits(
        np.array(limits), pd.RangeIndex(size) if frame is None else frame.index
    )
    return np.array(limits)
