"""One column of a user's data, checked and turned into numbers or labels."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._input.columns.date_text import (
    Order,
    convert_dates,
    from_day_numbers,
    is_month,
    looks_like_date,
    to_dates,
)
from sgmodels._input.columns.dates import decimal_year
from sgmodels._input.columns.frames import as_pandas
from sgmodels._messages import counted, rows
from sgmodels._typing import Array, Indices
from sgmodels._wording import ByInterface, Message


def as_series(values: Any, name: str) -> pd.Series:
    """Return one-dimensional values, or a single column of them, as a Series."""
    values = as_pandas(values)
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if isinstance(values, pd.Series):
        return values
    if not isinstance(values, np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        values = np.array(values, dtype=object)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(
            f"{name} must be a single column, but has shape {values.shape}."
        )
    return (
        pd.Series(values).infer_objects()
        if values.dtype == object
        else pd.Series(values)
    )


def holds_dates(values: pd.Series) -> bool:
    """Say whether a column is one of dates, going by its first value."""
    if values.dtype.kind in "Mfiu":
        return values.dtype.kind == "M"
    return any(looks_like_date(v) or is_month(v) for v in values.dropna().iloc[:1])


def to_years(values: pd.Series, name: str) -> Array:
    """Return times, given as dates or numbers, in decimal years."""
    if not holds_dates(values):
        years = to_numbers(values, name)
        if day_numbers := from_day_numbers(pd.Series(years)):
            raise ValueError(
                Message(
                    "{} has numbers such as {}, which are not dates or years, but "
                    "look like {}. {}",
                    repr(name),
                    f"{np.nanmax(years):.10g}",
                    day_numbers[1],
                    convert_dates("them", "their unit or format"),
                )
            )
        return years
    order = Order(ask_day=convert_dates("the column", "dayfirst"))
    return decimal_year(to_dates(values, repr(name), order))


def to_calendar(values: pd.Series, name: str) -> Array:
    """Return dates in decimal years, refusing what cannot place a season."""
    wanted = "It must hold dates, or decimal years such as 2019.37"
    known = values.dropna().astype(object)
    if (
        not holds_dates(values)
        and len(known)
        and not isinstance(known.iloc[0], numbers.Real)
    ):
        raise ValueError(
            f"{name!r} has {known.iloc[0]!r}, which is not a date. {wanted}."
        )
    years = to_years(values, name)
    if not holds_dates(values) and len(known):
        whole_years = len(known) > 12 and np.all(np.nan_to_num(years % 1) == 0)
        if whole_years or np.nanmax(np.abs(years)) > 3000:
            raise ValueError(
                Message(
                    "{} has numbers such as {}, which are not dates. {}{}.",
                    repr(name),
                    f"{np.nanmax(years):.10g}",
                    wanted,
                    ByInterface("; pandas.to_datetime converts day numbers"),
                )
            )
    return years


def to_numbers(values: pd.Series, name: str) -> Array:
    """Return a copy as floats, with NaN for missing values."""
    kind = "O" if isinstance(values.dtype, pd.CategoricalDtype) else values.dtype.kind
    if kind not in "fiu":
        values = values.astype(object)
        _check_numeric(values.dropna(), name)
        values = values.where(values.notna(), np.nan)
    array = np.array(values.to_numpy(float, na_value=np.nan))
    infinite = np.isinf(array)
    if infinite.any():
        raise ValueError(f"{name!r} is infinite in {rows(values.index[infinite])}.")
    return array


def _check_numeric(values: pd.Series, name: str) -> None:
    def is_number(value: object) -> bool:
        return isinstance(value, numbers.Number) and not isinstance(
            value, bool | complex
        )

    others = values[~values.map(is_number).to_numpy(bool)]
    if others.empty:
        return
    if holds_dates(others):
        raise ValueError(
            Message(
                "{} holds dates, not numbers. {} ages in years.",
                repr(name),
                ByInterface("sgmodels.decimal_age gives", "--date and --birthday give"),
            )
        )
    if not isinstance(others.iloc[0], str):
        kind = type(others.iloc[0]).__name__
        raise ValueError(f"{name!r} must hold numbers, but holds {kind} values.")
    text = others[pd.to_numeric(others, errors="coerce").isna().to_numpy()]
    if text.empty:
        raise ValueError(
            Message(
                "{} holds numbers stored as text. {}.",
                repr(name),
                ByInterface(
                    "Convert it with pandas.to_numeric", "Leave it out of --text"
                ),
            )
        )
    raise ValueError(
        f"{name!r} must hold numbers, but has text such as {text.iloc[0]!r} in "
        f"{rows(text.index)}."
    )


def to_codes(columns: Sequence[pd.Series]) -> tuple[Indices, pd.Index]:
    """Number the combinations of labels that occur, in order; -1 if any is missing."""
    codes, levels = zip(*map(_factorized, columns), strict=True)
    known = np.all(np.array(codes) >= 0, axis=0)
    shape = [max(len(level), 1) for level in levels]
    combined = np.ravel_multi_index([each[known] for each in codes], shape)
    present, code = np.unique(combined, return_inverse=True)
    result = np.full(len(known), -1)
    result[known] = code
    names = [column.name for column in columns]
    labels = [
        [level[i] for i in place]
        for level, place in zip(levels, np.unravel_index(present, shape), strict=True)
    ]
    if len(columns) == 1:
        return result, pd.Index(labels[0], name=names[0], tupleize_cols=False)
    return result, pd.MultiIndex.from_arrays(labels, names=names)


def _factorized(column: pd.Series) -> tuple[Indices, list[Hashable]]:
    try:
        codes, level = pd.factorize(column, sort=True)
    except TypeError:  # labels that have no order
        codes, level = pd.factorize(column)
    return codes, level.tolist()


def count_columns(exog: ArrayLike) -> int:
    table = as_pandas(exog)
    shape = np.shape(
        table
        if isinstance(table, pd.DataFrame | pd.Series | np.ndarray)
        else np.array(table, object)
    )
    return shape[1] if len(shape) == 2 else 1


def split_columns(exog: Any, names: Sequence[str]) -> list[pd.Series]:
    """Split an array or a table into the predictors, naming those that have no name."""
    exog = as_pandas(exog)
    table = exog if isinstance(exog, pd.DataFrame | np.ndarray | pd.Series) else None
    if table is None:
        table = exog if np.ndim(exog) == 1 else np.array(exog, dtype=object)
    if isinstance(table, pd.DataFrame):
        columns = [column for _, column in table.items()]
    else:
        columns = list(table.T) if np.ndim(table) == 2 else [table]
    if len(columns) != len(names):
        raise ValueError(
            f"exog has {counted(len(columns), 'column')}, but must have {len(names)}: "
            f"{', '.join(names)}, with no constant."
        )
    return [named(column, name) for column, name in zip(columns, names, strict=True)]


def named(values: ArrayLike, default: str) -> pd.Series:
    """Return values as a Series that has a name."""
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype != object:
        return pd.Series(values, name=default)  # as below, in half the time
    column = as_series(values, default)
    return column if isinstance(column.name, str) else column.rename(default)
