"""Length frequencies from a file, in any of the layouts that people keep."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from sgmodels._files.class_labels import Lengths, are_labelled, is_class, read_classes
from sgmodels._files.raw_table import NaValues, RawTable, ReadOptions, left_out_text
from sgmodels._files.source import Source, opened
from sgmodels._files.table import TableFile
from sgmodels._files.values import mostly
from sgmodels._files.wide import (
    class_columns,
    date_columns,
    dates_in,
    header_of,
    sites_above,
)
from sgmodels._input.columns.conversion import to_numbers
from sgmodels._input.columns.date_text import as_times
from sgmodels._messages import listed, rows, warn
from sgmodels._typing import Array
from sgmodels._wording import Message
from sgmodels.exceptions import DataWarning

_NAMES = {
    "date": r"dat[ea]|datum|fecha|time|when",
    "length": r"len|long|l[aä]e?nge|tall|taille|size|mid|class|compr"
    r"|^(tl|fl|sl|cl|cw|lt|ml|l|cm|mm)(?![a-z])",
    "count": r"count|freq|frec|numb|catch|anzahl|effectif|cantidad|perc|%"
    r"|^(n|no|nr|nb|num)\.?$",
}
_IDENTIFIER = re.compile(
    r"haul|tow|set|stat|site|samp|trip|serial|record|(?<!percen)tag|(?<![a-z])id|specim",
    re.I,
)
_TOTAL = re.compile(r"total|sum|gesamt|^all$", re.I)


def read_frequencies(
    path: Source,
    *,
    length: str | None = None,
    date: str | None = None,
    count: str | None = None,
    lower_limits: bool = False,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    na_values: NaValues = (),
    skip_rows: int | Collection[int] = (),
    keep_rows: int | Collection[int] = (),
) -> pd.DataFrame:
    """Read length frequencies from a text table or a workbook.

    The file may have a row for each animal; a row for each date and class, with a count;
    or a grid of counts, in which an empty cell is 0. A grid has its classes down the side and
    its dates across the top, with any sites in a row above those, or else the other way round.
    Classes may be ranges such as 10-12, and the top one a plus group such as 51+.

    Parameters
    ----------
    path : path or binary file
        As for `read_table`.
    length, date, count : str, optional
        The columns, if their names and contents do not show which they are.
    lower_limits : bool
        Whether the lengths are the lower limits of their classes, and not midpoints.
    sep, decimal, thousands, dayfirst, yearfirst, encoding, sheet : optional
        As for `read_table`.
    header_row, na_values, skip_rows, keep_rows : optional
        As for `read_table`.

    Returns
    -------
    DataFrame
        Columns date, length (class midpoints) and count, and then any others, such as site.
        Its `attrs` record any plus group, for the models' `from_formula`.

    Examples
    --------
    >>> import io
    >>> import sgmodels as sg
    >>> grid = b'''length,2021-01-15,2021-02-15
    ... 10-12,8,3
    ... 12-14,2,9'''
    >>> sg.read_frequencies(io.BytesIO(grid))
            date  length  count
    0 2021-01-15    11.0      8
    1 2021-01-15    13.0      2
    2 2021-02-15    11.0      3
    3 2021-02-15    13.0      9
    """
    reading = ReadOptions(
        decimal, thousands, dayfirst, yearfirst, na_values, skip_rows, keep_rows
    )
    with opened(path) as content:
        file = TableFile(*content, sep, encoding, sheet, header_row, header_of)
        read = grid_reader(file, date) or partial(_long, date=date, count=count)
        table, raw = read(file, reading, length, lower_limits)
    if message := left_out_text(raw.left_out):
        warn(message, DataWarning)

    return table.reset_index(drop=True)


Reader = Callable[
    [TableFile, ReadOptions, str | None, bool], tuple[pd.DataFrame, RawTable]
]


def grid_reader(file: TableFile, date: str | None = None) -> Reader | None:
    """Return the function that makes a grid of counts long, if the file has one.

    The index of its table is the file's rows.
    """
    if date_columns(file.header_cells):
        return _dates_across
    return (
        partial(_classes_across, date=date)
        if class_columns(file.header_cells)
        else None
    )


def _grid(
    file: TableFile, reading: ReadOptions, places: list[int], what: str
) -> tuple[RawTable, list[str], Array]:
    """Return a grid's rows, its other columns' names, and its counts, column by column."""
    columns = [file.names[j] for j in places]
    others = [name for name in file.names if name and name not in columns]
    totals = [n for n in others if _TOTAL.search(n) and not _matches("length", [n])]
    if totals:
        warn(
            f"Left out the column {listed(map(repr, totals))}, as totals.", DataWarning
        )
    others = [name for name in others if name not in totals]
    raw = file.read(reading, others)
    for name in (name for name in file.names[places[0] :] if name in others):
        named = _matches("length", [name]) or _IDENTIFIER.search(name)
        if not named and raw.typed([name], False)[name].dtype.kind in "fiu":
            raise ValueError(
                f"The header has {what}, but {name!r} among them is not one that can be read."
            )
    counts = raw.typed(columns, strict=True)
    values = np.concatenate([to_numbers(counts[name], name) for name in columns])
    return raw, others, _counts(np.nan_to_num(values))


def _long_table(
    date: pd.Series,
    length: Lengths,
    count: Array | int,
    others: Mapping[str, pd.Series],
    rows: pd.Index,
) -> pd.DataFrame:
    table = pd.DataFrame(
        {"date": date.array, "length": length.values.array, "count": count}, rows
    )
    for name, column in others.items():
        table[f"{name}_" if name in table else name] = column.array
    if length.plus_group:
        table.attrs["plus_group"] = length.plus_group
    return table


def _name_first_column(file: TableFile, role: str, chosen: str | None) -> bool:
    """Give a role to a first column with no name, unless another is named for it."""
    if file.names[0] or chosen in file.names or _matches(role, file.names):
        return False
    file.names[0] = role
    return True


def _dates_across(
    file: TableFile, reading: ReadOptions, length: str | None, lower_limits: bool
) -> tuple[pd.DataFrame, RawTable]:
    places = date_columns(file.header_cells)
    in_row_names = _name_first_column(file, "length", length)
    raw, others, counts = _grid(file, reading, places, "dates")
    file.check_names([length or ""], "length")
    if in_row_names and length is None:  # they may only number the rows
        able = [name for name in others if mostly(raw.columns[name], is_class)]
        length = _column("length", [], able or ["length"])
    length = length or _column("length", others, others)
    lengths = lengths_in(raw, length, lower_limits)
    dates = dates_in([file.header_cells[j] for j in places], reading)

    across, down = np.divmod(np.arange(len(counts)), len(raw.rows))
    rest = raw.typed([name for name in others if name != length], False)
    rest = {name: column.take(down) for name, column in rest.items()}
    if (sites := sites_above(file.above_header, places, dates)) is not None:
        rest["site"] = sites.take(across)
    lengths = lengths._replace(values=lengths.values.take(down))
    return _long_table(dates.take(across), lengths, counts, rest, raw.rows[down]), raw


def _classes_across(
    file: TableFile,
    reading: ReadOptions,
    length: str | None,
    lower_limits: bool,
    date: str | None,
) -> tuple[pd.DataFrame, RawTable]:
    file.check_names([date or ""], "date")
    places = class_columns(file.header_cells)
    _name_first_column(file, "date", date)
    raw, others, counts = _grid(file, reading, places, "length classes")
    lengths = read_classes(
        pd.Series([file.header_cells[j] for j in places], name="The header")
    )
    assert lengths is not None
    lengths = lengths.as_midpoints() if lower_limits else lengths
    rest = raw.typed(others, False)
    dated = [name for name, column in rest.items() if column.dtype.kind == "M"]
    dates = as_times(rest.pop(date or _column("date", dated or others, dated)))

    across, down = np.divmod(np.arange(len(counts)), len(raw.rows))
    rest = {name: column.take(down) for name, column in rest.items()}
    lengths = lengths._replace(values=lengths.values.take(across))
    return _long_table(dates.take(down), lengths, counts, rest, raw.rows[down]), raw


def _long(
    file: TableFile,
    reading: ReadOptions,
    length: str | None,
    lower_limits: bool,
    date: str | None,
    count: str | None,
) -> tuple[pd.DataFrame, RawTable]:
    for name, what in (length, "length"), (date, "date"), (count, "count"):
        file.check_names([name or ""], what)
    lengthy = [length] if length else _matches("length", file.names)
    raw = file.read(reading, lengthy)
    labelled = [name for name in lengthy if are_labelled(_as_typed(raw, name))]
    columns = raw.typed(
        [name for name in raw.columns if name not in labelled], strict=False
    )
    columns |= {name: _as_typed(raw, name) for name in labelled}
    dated = [name for name, each in columns.items() if each.dtype.kind == "M"]
    date = date or _column("date", dated or list(columns), dated)
    left = [name for name in columns if name not in (date, length, count)]
    numeric = [name for name in left if columns[name].dtype.kind in "fiu"]
    length = length or _column("length", left, numeric)
    dates = as_times(columns[date])
    lengths = lengths_in(raw, length, lower_limits)

    numeric = [n for n in numeric if n != length and not _numbers_the_rows(columns[n])]
    # Without a count, a table of classes would pass for one animal in each.
    cells = pd.DataFrame({"date": dates.array, "length": lengths.values.array})
    repeats = cells.length.nunique() < len(cells) / 2 and not cells.duplicated().any()
    if count is None and numeric and (repeats or _matches("count", numeric)):
        count = _column("count", numeric, numeric)
    counts = (
        1
        if count is None
        else _counts(to_numbers(raw.typed([count], True)[count], count))
    )
    rest = {
        name: each
        for name, each in columns.items()
        if name not in (date, length, count)
    }
    return _long_table(dates, lengths, counts, rest, raw.rows), raw


def _numbers_the_rows(column: pd.Series) -> bool:
    """Say whether a column of numbers identifies hauls, or is a serial number."""
    if re.fullmatch(
        r"counts?|freq(uency)?|percent(age)?|catch", str(column.name), re.I
    ):
        return False
    if _IDENTIFIER.search(str(column.name)) and not re.search(
        "count|freq|catch", str(column.name), re.I
    ):
        return True
    whole = bool(np.all(column.dropna() % 1 == 0))
    return (
        len(column) > 20
        and whole
        and (column.is_unique or np.mean(column.diff() == 1) > 0.8)
    )


def _matches(role: str, names: Sequence[str]) -> list[str]:
    return [name for name in names if re.search(_NAMES[role], name, re.I)]


def _column(role: str, names: Sequence[str], able: Sequence[str]) -> str:
    """Return the one column that is named for a role, or else the one `able` to play it."""
    candidates = (
        [name for name in names if name.casefold() == role]
        or _matches(role, names)
        or able
    )
    if len(candidates) != 1:
        raise ValueError(
            f"Cannot tell which column holds the {role}, among "
            f"{listed(map(repr, candidates or names), 12) or 'none'}. Name it with {role}=."
        )
    return candidates[0]


def _as_typed(raw: RawTable, name: str) -> pd.Series:
    return raw.column(name, labels=True).labels(as_typed=True).rename(name)


def lengths_in(raw: RawTable, name: str, lower_limits: bool) -> Lengths:
    """Return a column's lengths: numbers, or the midpoints of labelled classes."""
    labels = _as_typed(raw, name)
    lengths = read_classes(labels) if are_labelled(labels) else None
    if lengths is None and are_labelled(labels):
        odd = labels[labels.notna() & ~labels.map(is_class).astype(bool)]
        raise ValueError(
            Message(
                "{} has {} in {}, which is not a class such as 10-12 or 51+. Correct "
                "it, or leave it out with {skip_rows=}.",
                repr(name),
                repr(odd.iloc[0]),
                rows(odd.index),
            )
        )
    if lengths is None:
        numbers = to_numbers(raw.typed([name], strict=True)[name], name)
        lengths = Lengths(pd.Series(numbers, raw.rows))
    return lengths.as_midpoints() if lower_limits else lengths


def _counts(values: Array) -> Array:
    return values.astype(np.int64) if np.all(values % 1 == 0) else values
