"""Length frequencies from a file, in any of the three layouts that people keep."""

import re
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np
import pandas as pd

from sgmodels._files.raw_table import NaValues, RawTable, ReadOptions, left_out_text
from sgmodels._files.source import Source, opened
from sgmodels._files.table import TableFile
from sgmodels._files.wide import date_columns, dates_in, header_of
from sgmodels._input.columns import to_numbers
from sgmodels._input.date_text import as_times
from sgmodels._messages import listed, warn
from sgmodels._typing import Array
from sgmodels.exceptions import DataWarning

_NAMES = {
    "date": r"dat[ea]|datum|fecha|time|when",
    "length": r"len|long|l[aä]e?nge|tall|taille|size|mid|class|compr"
    r"|^(tl|fl|sl|cl|cw|lt|ml|l|cm|mm)(?![a-z])",
    "count": r"count|freq|frec|numb|catch|anzahl|effectif|cantidad|perc|%"
    r"|^(n|no|nr|nb|num)\.?$",
}
_RANGE = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:[-\N{EN DASH}]|to) ?(\d+(?:[.,]\d+)?)")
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
    or classes down the side and dates across the top, where an empty cell counts 0.

    Parameters
    ----------
    path : path or binary file
    length, date, count : str, optional
        The columns, if their names and contents do not show which they are.
    lower_limits : bool
        Whether the lengths are the lower limits of their classes, and not midpoints.
    sep, decimal, thousands, dayfirst, yearfirst, encoding, sheet, header_row
    na_values, skip_rows, keep_rows
        As for `read_table`.

    Returns
    -------
    DataFrame
        Columns date, length (class midpoints) and count, and then any others, such as site.
    """
    reading = ReadOptions(
        decimal, thousands, dayfirst, yearfirst, na_values, skip_rows, keep_rows
    )
    with opened(path) as content:
        file = TableFile(*content, sep, encoding, sheet, header_row, header_of)
        read = (
            wide
            if date_columns(file.header_cells)
            else partial(_long, date=date, count=count)
        )
        table, raw = read(file, reading, length)
    if message := left_out_text(raw.left_out):
        warn(message, DataWarning)
    if lower_limits:
        table["length"] = as_midpoints(table["length"])
    return table.reset_index(drop=True)


def wide(
    file: TableFile, reading: ReadOptions, length: str | None
) -> tuple[pd.DataFrame, RawTable]:
    """Return a table with dates across the top, made long. Its index is the file's rows."""
    places = date_columns(file.header_cells)
    file.names[0] = file.names[0] or "length"
    columns = [file.names[j] for j in places]
    others = [name for name in file.names if name and name not in columns]
    if totals := [
        name
        for name in others
        if _TOTAL.search(name) and not _matches("length", [name])
    ]:
        warn(
            f"Left out the column {listed(map(repr, totals))}, as totals.", DataWarning
        )
    if late := [n for n in file.names[places[0] :] if n in others and n not in totals]:
        raise ValueError(
            f"The header has dates, but {late[0]!r} among them is not one that can be read."
        )
    others = [name for name in others if name not in totals]
    file.check_names([length or ""], "length=")
    length = length or _column("length", others, others)
    raw = file.read(reading, others)
    counts = pd.DataFrame(raw.typed(columns, strict=True)).set_axis(raw.rows)
    values = np.array([to_numbers(counts[name], name) for name in columns])
    dates = dates_in([file.header_cells[j] for j in places], reading)
    rest = {
        "length": _lengths(raw, length),
        **raw.typed([n for n in others if n != length], False),
    }
    table = pd.DataFrame({name: each.array for name, each in rest.items()}, raw.rows)
    table = table.take(np.tile(np.arange(len(table)), len(columns)))
    table.insert(0, "date", dates.repeat(len(raw.rows)).array)
    table.insert(2, "count", _counts(np.nan_to_num(values.ravel())))
    return table, raw


def _long(
    file: TableFile,
    reading: ReadOptions,
    length: str | None,
    date: str | None,
    count: str | None,
) -> tuple[pd.DataFrame, RawTable]:
    for name, what in (length, "length="), (date, "date="), (count, "count="):
        file.check_names([name or ""], what)
    raw = file.read(reading, _matches("length", file.names))
    columns = raw.typed(raw.columns, strict=False)
    dated = [name for name, each in columns.items() if each.dtype.kind == "M"]
    date = date or _column("date", dated or list(columns), dated)
    left = [name for name in columns if name not in (date, length, count)]
    numeric = [name for name in left if columns[name].dtype.kind in "fiu"]
    length = length or _column("length", left, numeric)
    numeric = [name for name in numeric if name != length]
    table = pd.DataFrame(
        {"date": as_times(columns[date]).array, "length": _lengths(raw, length).array},
        raw.rows,
    )
    # Without a count, a table of classes would pass for one animal in each.
    repeats = table.length.nunique() < len(table) / 2 and not table.duplicated().any()
    if count is None and numeric and (repeats or _matches("count", numeric)):
        count = _column("count", numeric, numeric)
    table["count"] = (
        1
        if count is None
        else _counts(to_numbers(raw.typed([count], True)[count], count))
    )
    for name, column in columns.items():
        if name not in (date, length, count):
            table[f"{name}_" if name in table else name] = column.array
    return table, raw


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


def _lengths(raw: RawTable, name: str) -> pd.Series:
    """Return a column of lengths, or the midpoints of ranges such as 10-12."""
    labels = raw.column(name, labels=True).labels(as_typed=True)
    ranges = {text: _RANGE.fullmatch(str(text)) for text in labels.dropna().unique()}
    if not all(ranges.values()):
        return pd.Series(to_numbers(raw.typed([name], strict=True)[name], name))
    middle = {
        t: np.mean([float(e.replace(",", ".")) for e in m.groups()])
        for t, m in ranges.items()
        if m
    }
    return labels.astype(object).map(middle).astype(float)


def _counts(values: Array) -> Array:
    return values.astype(np.int64) if np.all(values % 1 == 0) else values


def as_midpoints(lower: pd.Series) -> pd.Series:
    """Return class midpoints, from lower limits."""
    gaps = np.diff(np.unique(lower.dropna().round(9)))
    if not len(gaps) or not np.allclose(
        gaps / gaps.min(), np.rint(gaps / gaps.min()), atol=0.05
    ):
        raise ValueError(
            "Lower limits give midpoints only if there are several classes, of one width."
        )
    return (lower + gaps.min() / 2).round(9)
