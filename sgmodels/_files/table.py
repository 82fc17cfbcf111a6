"""A table from a CSV, TSV or xlsx file."""

import os
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from sgmodels._files.grid import read_grid
from sgmodels._files.header import cells_below, find_header
from sgmodels._files.values import CellColumn
from sgmodels._messages import listed, warn_of_lookalikes

_MOST_LABELS = 1000  # a column with more distinct texts holds remarks, not groups


def read_cells(
    path: str | os.PathLike[str],
    sep: str | None,
    encoding: str | None,
    sheet: str | int | None,
    header_row: int | None,
) -> pd.DataFrame:
    """Return a file's cells as they stand, indexed by their rows in the file."""
    grid = read_grid(Path(path).expanduser(), sep, encoding, sheet)
    if not grid:
        raise ValueError(f"{path} is empty.")
    return cells_below(grid, find_header(grid) if header_row is None else header_row)


def typed(
    cells: pd.DataFrame,
    decimal: str | None,
    thousands: str | None,
    dayfirst: bool | None,
    text: Collection[str],
) -> pd.DataFrame:
    """Return cells as numbers, dates and labels."""
    if decimal not in (None, ".", ",") or thousands not in (None, ".", ",", " ", "'"):
        raise ValueError(
            "decimal= must be '.' or ',', and thousands= one of those or a space."
        )
    if decimal is not None and decimal == thousands:
        raise ValueError("decimal= and thousands= must differ.")
    mark = decimal or {",": ".", ".": ","}.get(thousands or "")
    columns = {name: CellColumn(column) for name, column in cells.items()}
    shown = {
        mark
        for name in columns
        if name not in text
        for mark in columns[name].shown_marks()
    }
    return pd.DataFrame(
        {
            name: column.labels()
            if name in text
            else column.typed(mark, shown, dayfirst)
            for name, column in columns.items()
        }
    )


def read_table(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    text: str | Collection[str] = (),
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx file, as people really save them.

    The encoding, separator, decimal mark and header row are found from the file.
    Where it could be read in two ways, the message names the option that settles
    it. Files over 256 MB are refused.

    Parameters
    ----------
    path : path
    sep : str, optional
        The character between cells.
    decimal, thousands : str, optional
        The marks in numbers. Either settles what "1,234" means.
    dayfirst : bool, optional
        Whether a date such as "03/04/2019" starts with the day.
    encoding : str, optional
        A code page, such as "cp1250". Text that is not Unicode is otherwise read
        as Windows-1252, with a warning.
    sheet : str or int, optional
        A workbook's sheet, by name or counted from 0. By default, the first with data.
    header_row : int, optional
        The row of column names, counted from 1 as in a spreadsheet.
    text : str or list of str, optional
        Columns to keep as text, such as tag numbers with letters in some.

    Returns
    -------
    DataFrame
        With numbers, dates and labels; without title rows, empty rows or stray
        spaces.

    Raises
    ------
    ValueError
        If something is ambiguous, or a column of numbers has a cell like "12 cm".
    """
    cells = read_cells(path, sep, encoding, sheet, header_row)
    text = [text] if isinstance(text, str) else text
    if unknown := [name for name in text if name not in cells]:
        raise ValueError(
            f"text= names {listed(map(repr, unknown))}, but the columns are "
            f"{listed(map(repr, cells), 12)}."
        )
    table = typed(cells, decimal, thousands, dayfirst, text)
    for _, column in table.items():
        if column.nunique() <= _MOST_LABELS:
            warn_of_lookalikes(column)
    return table.reset_index(drop=True)
