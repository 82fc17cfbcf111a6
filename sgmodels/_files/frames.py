"""A saved data frame as a `Sheet`, and the kinds of column that R and Parquet share."""

import datetime
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from sgmodels._files.sheet import (
    TOP_ROWS,
    Grid,
    RawColumn,
    Shortcuts,
    Unconverted,
    as_cell,
)
from sgmodels._files.wide import class_columns, date_columns
from sgmodels._typing import Array

NESTED = "a list or a matrix"

_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
_LONGEST = 9e12  # seconds, in a timedelta that counts microseconds


class Coded(NamedTuple):
    """A column as each row's place among some `values`, or -1 if it is missing."""

    codes: np.ndarray
    values: Sequence[Any]


Column: TypeAlias = pd.Series | Coded


def unconverted(what: str, length: int) -> Coded:
    """Return a column that has no values to give, so that each cell says what it is."""
    return Coded(np.zeros(length, np.int8), [Unconverted(what)])


def clock_times(seconds: Array, zone: datetime.tzinfo) -> Coded:
    """Return what a zone's clocks show at some times, given in seconds since 1970.

    A time beyond the calendar becomes text, and so stops only a fit that uses it.
    """

    def shown(second: float) -> datetime.datetime | str:
        try:
            moment = _EPOCH + datetime.timedelta(seconds=second)
            return moment.astimezone(zone).replace(tzinfo=None)
        except (OverflowError, ValueError, OSError):
            return f"day {second / 86400:.15g} from 1970"

    codes, distinct = pd.factorize(seconds)
    return Coded(codes, [shown(second) for second in distinct.tolist()])


def durations(seconds: Array) -> Column:
    """Return timedeltas; or text, if any span is too long to be one."""
    if (np.abs(seconds) > _LONGEST).any():
        codes, distinct = pd.factorize(seconds)
        return Coded(codes, [f"a span of {each:.15g} seconds" for each in distinct])
    return pd.Series((1e6 * seconds).round().astype("timedelta64[us]"))


def is_grid(names: Sequence[str]) -> bool:
    """Say whether columns are those of a grid of counts, whose row names may be data."""
    return bool(date_columns(names) or class_columns(names))


class Frame:
    """A `Sheet` whose names are row 0, so that its rows count from 1, as in R.

    If there is one more column than there are names, the first holds the rows' names.
    """

    header: int | None = 0

    def __init__(self, names: list[str], columns: list[Column], length: int) -> None:
        self._columns = columns
        self._length = length
        self._has_row_names = len(columns) > len(names)
        first = zip(*map(_first_cells, columns), strict=True)
        self.top: Grid = {n: list(row) for n, row in enumerate(first, 1)}
        if names:
            self.top[0] = names

    def row_names(self, header: int) -> bool:
        return self._has_row_names and header == 0

    def below(
        self, header: int, shortcuts: Shortcuts
    ) -> tuple[pd.Index, list[RawColumn]]:
        return pd.RangeIndex(header + 1, self._length + 1), [
            _raw(_part(column, slice(header, None)), j in shortcuts.numbers)
            for j, column in enumerate(self._columns)
        ]


def _part(column: Column, rows: slice) -> Column:
    if isinstance(column, Coded):
        return Coded(column.codes[rows], column.values)
    return column.iloc[rows]


def _first_cells(column: Column) -> list[Any]:
    column = _part(column, slice(TOP_ROWS))
    if isinstance(column, Coded):
        return [as_cell(column.values[i]) if i >= 0 else "" for i in column.codes]
    # Durations stand here as days, so that they are asked for as numbers are.
    return list(map(as_cell, column.dt.days if column.dtype.kind == "m" else column))


def _raw(column: Column, as_numbers: bool) -> RawColumn:
    if not isinstance(column, Coded):
        kind = column.dtype.kind
        if as_numbers and kind == "m":
            return RawColumn.of(column.to_numpy())
        if as_numbers and kind in "iuf" and not column.abs().ge(2**53).any():
            if kind == "f" or column.hasnans:
                return RawColumn.of(column.to_numpy(float, na_value=np.nan))
            return RawColumn.of(column.to_numpy(int))
        codes, distinct = pd.factorize(column)
        column = Coded(codes, distinct.tolist())
    codes, used = pd.factorize(column.codes)
    cells = [as_cell(column.values[i]) if i >= 0 else "" for i in used.tolist()]
    if cells and isinstance(cells[0], Unconverted):
        return RawColumn(codes.astype(np.int8), np.array(cells, object))
    once = RawColumn.of(np.array(cells, object))
    return RawColumn(once.codes[codes], once.distinct)
