"""A table from a text file, a workbook or a saved data frame."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import zip_longest
from typing import IO, cast

import numpy as np
import pandas as pd

from sgmodels._files.delimited import Delimited
from sgmodels._files.formats import sheet_of
from sgmodels._files.header import column_names, find_header
from sgmodels._files.raw_table import (
    NaValues,
    RawTable,
    ReadOptions,
    as_list,
    left_out_text,
)
from sgmodels._files.several_tables import check_one_header, check_one_record_type
from sgmodels._files.sheet import Grid, RawColumn
from sgmodels._files.shifted_cells import warn_of_spills, without_short_rows
from sgmodels._files.source import Source, opened
from sgmodels._files.values import is_value, shortcuts_for
from sgmodels._messages import listed, rows, warn, warn_of_lookalikes
from sgmodels._wording import Message, Option
from sgmodels.exceptions import DataWarning

_MOST_LABELS = 1000  # a column with more distinct texts holds remarks, not groups


class TableFile:
    """A file whose header has been found. `names` are those of its columns."""

    def __init__(
        self,
        file: IO[bytes],
        name: str,
        sep: str | None,
        encoding: str | None,
        sheet: str | int | None,
        header_row: int | None,
        find: Callable[[Grid], int] = find_header,
    ) -> None:
        self.name = name
        self._sheet = sheet_of(file, name, sep, encoding, sheet)
        top = self._sheet.top
        if not top:
            raise ValueError(f"{self.name} is empty.")
        header_row = self._sheet.header if header_row is None else header_row
        self.header = find(top) if header_row is None else header_row
        self.names = column_names(top, self.header)
        self._named = len(self.names)
        self.header_cells = list(top[self.header])
        self.above_header = list(top.get(self.header - 1, []))
        if self._sheet.row_names(self.header):
            self.names.insert(0, "")
            self.header_cells.insert(0, "")

    def check_names(self, names: Iterable[str], what: str) -> None:
        if unknown := [name for name in names if name and name not in self.names]:
            raise ValueError(
                Message(
                    "{} names {}, but the columns are {}.",
                    Option(what),
                    listed(map(repr, unknown)),
                    listed(map(repr, filter(None, self.names)), 12),
                )
            )

    def read(self, reading: ReadOptions, text: Collection[str]) -> RawTable:
        """Return the rows of data. The columns in `text` keep their spelling."""
        self.check_names(
            reading.na_values if isinstance(reading.na_values, Mapping) else (),
            "na_values",
        )
        body = [row for number, row in self._sheet.top.items() if number > self.header]
        top = [
            RawColumn.of(np.array(c, object)) for c in zip_longest(*body, fillvalue="")
        ]
        shortcuts = shortcuts_for(top, reading.mark)
        free = {j for j, name in enumerate(self.names) if name not in text}
        numbers, raw = self._sheet.below(
            self.header, shortcuts._replace(numbers=shortcuts.numbers & free)
        )
        used = np.zeros(len(numbers), bool)
        skip = as_list(reading.skip_rows)
        for column in raw:
            used |= column.filled
        last = numbers[-1] if len(numbers) else self.header
        if absent := [row for row in skip if not 1 <= row <= last]:
            raise ValueError(
                Message(
                    "{skip_rows=} names {}, but the rows are counted from 1 to {}.",
                    rows(absent),
                    last,
                )
            )
        names = [
            name or f"Unnamed: {j}"
            for j, name in enumerate([*self.names, *[""] * len(raw)])
        ]
        blank = (
            RawColumn.of(np.full(len(numbers), "", object))
            if len(raw) < len(self.names)
            else None
        )
        columns = dict(
            zip(names, [*raw, *[blank] * (len(self.names) - len(raw))], strict=False)
        )
        table = RawTable(numbers, cast(dict[str, RawColumn], columns), reading, [])
        table = table.without(~used)
        table = table.without(table.among(skip), "had to be skipped, as asked")
        if len(table.rows):
            check_one_header(
                table.without(table.among(as_list(reading.keep_rows))), self.name
            )
            table = table.without_strays(self._width(table))
        if not len(table.rows):
            raise ValueError("There are no rows of data under the header.")
        if isinstance(self._sheet, Delimited):
            self._check_long_rows(table)
        for j, (name, column) in enumerate(list(table.columns.items())):
            unnamed = j >= len(self.names) or not self.names[j]
            if unnamed and (
                not column.filled.any() or (j == 0 and self._named < len(self.names))
            ):
                del table.columns[name]
        # A workbook's cells cannot move, since nothing separates them.
        if isinstance(self._sheet, Delimited):
            warn_of_spills(table, self._sheet, self.header)
            kept = table.among(as_list(reading.keep_rows))
            table = without_short_rows(table, self._sheet, kept)
        return table.with_dittos_filled()

    def _width(self, table: RawTable) -> int:
        """Return the number of columns, less those of remarks beside the table."""
        return 1 + max(
            (
                j
                for j, column in enumerate(table.columns.values())
                if any(self.names[j : j + 1]) or column.filled.mean() > 0.5
            ),
            default=0,
        )

    def _check_long_rows(self, table: RawTable) -> None:
        """Refuse a row that runs on past the header, unless it does so with a remark."""
        columns = list(table.columns.values())
        if len(columns) <= len(self.names):
            return
        last, beyond = columns[len(self.names) - 1 : len(self.names) + 1]
        remarks = beyond.where(lambda cell: not re.match(r"[-+.]?\d", cell))
        if (too_long := beyond.filled & ~remarks).any():
            check_one_record_type(table, beyond.filled, self.name)
            raise ValueError(
                Message(
                    "Row {} has more cells than the {} that the header in row {} names. "
                    "A decimal comma or a comma in a label needs quotes; or set {sep=} "
                    "or {header_row=}.",
                    table.rows[too_long][0],
                    len(self.names),
                    self.header,
                )
            )
        # After a number, a word is a remark. After a label, it may be the rest of it.
        after_label = last.where(lambda cell: cell and not is_value(cell))
        if (unsure := beyond.filled & after_label).any():
            warn(
                f"There are more cells in {rows(table.rows[unsure])} than the header "
                "names, and the extra ones are taken for remarks. A separator within a "
                "label needs quotes.",
                DataWarning,
            )


def read_table(
    path: Source,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    text: str | Collection[str] = (),
    na_values: NaValues = (),
    skip_rows: int | Collection[int] = (),
    keep_rows: int | Collection[int] = (),
) -> pd.DataFrame:
    """Read a table from a file, as people really save them.

    The encoding, separator, decimal mark and header row are found from the file.
    Where it could be read in two ways, the message names the option that settles
    it. Files over 256 MB, or 50 million cells, are refused.

    Parameters
    ----------
    path : path or binary file
        CSV and the like, xlsx, xls, ods, Parquet, or R's rds, rda or RData; compressed or
        not. "-" is standard input.
    sep : str, optional
        The character between cells. A space stands for any run of them.
    decimal, thousands : str, optional
        The marks in numbers. Either settles what "1,234" means.
    dayfirst, yearfirst : bool, optional
        Whether "03/04/2019" starts with the day, and "19-01-06" with the year.
    encoding : str, optional
        A code page, such as "cp1250". Text that is not Unicode is otherwise read
        as Windows-1252, with a warning.
    sheet : str or int, optional
        A workbook's sheet, by name or counted from 0. By default, the first visible
        one with data. Or the name of a data frame in an R file that has several.
    header_row : int, optional
        The row of column names, counted from 1 as in a spreadsheet.
    text : str or list of str, optional
        Columns to keep as typed, such as sites called 1.10 or NA.
    na_values : value, list or dict, optional
        Codes for "missing", such as -999; or a dict of them by column.
    skip_rows, keep_rows : int or list of int, optional
        The numbers of rows to leave out, and of rows to keep although they look like
        totals or notes. They are counted as `header_row` is.

    Returns
    -------
    DataFrame
        With numbers, dates and labels. A column of numbers with a cell like "12 cm"
        stays text, with a warning.

    Raises
    ------
    ValueError
        If something is ambiguous.

    Examples
    --------
    >>> import io
    >>> import sgmodels as sg
    >>> text = b'''Survey of 2019
    ... date;rings;length
    ... 27.03.2019;1;12,5
    ... 02.08.2019;2;NA'''
    >>> sg.read_table(io.BytesIO(text))
            date  rings  length
    0 2019-03-27      1    12.5
    1 2019-08-02      2     NaN
    """
    reading = ReadOptions(
        decimal, thousands, dayfirst, yearfirst, na_values, skip_rows, keep_rows
    )
    with opened(path) as content:
        file = TableFile(*content, sep, encoding, sheet, header_row)
        text = as_list(text)
        file.check_names(text, "text")
        raw = file.read(reading, text)
        return _typed_table(raw, text)


def _typed_table(raw: RawTable, text: Collection[str]) -> pd.DataFrame:
    if message := left_out_text(raw.left_out):
        warn(message, DataWarning)
    columns = raw.typed(
        [name for name in raw.columns if name not in text], strict=False
    )
    columns |= {
        name: raw.column(name, labels=True).labels(as_typed=True) for name in text
    }
    for name, column in raw.columns.items():
        if len(column.distinct) <= _MOST_LABELS and columns[name].dtype.kind in "OU":
            warn_of_lookalikes(pd.Series(column.distinct, name=name))
    return pd.DataFrame({name: columns[name].array for name in raw.columns}, copy=False)
