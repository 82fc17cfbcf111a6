"""Finding the header among a file's first rows, and the table beneath it."""

from collections.abc import Callable
from itertools import islice, takewhile, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._files.grid import Grid
from sgmodels._files.values import is_missing, is_number
from sgmodels._input.dates import looks_like_date
from sgmodels._messages import warn
from sgmodels.exceptions import DataWarning


def _filled(row: list[Any]) -> int:
    return sum(cell != "" for cell in row)


def _is_value(cell: Any) -> bool:
    return is_number(cell) or looks_like_date(cell)


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not (
        is_missing(cell) or _is_value(cell) or cell[0].isdigit()
    )


def _is_total(row: list[Any]) -> bool:
    label = str(next(cell for cell in row if cell != "")).casefold().rstrip(":")
    return label in ("total", "totals", "grand total", "sum", "mean", "average")


def find_header(grid: Grid) -> int:
    """Return the number of the row that has names above the columns of numbers."""
    top = dict(islice(grid.items(), 200))
    body = list(top.values())[len(top) // 2 :]
    valued = [
        j
        for j, column in enumerate(zip_longest(*body, fillvalue=""))
        if 2 * sum(map(_is_value, column))
        >= max(sum(not is_missing(c) for c in column), 1)
    ]
    usual = np.median([_filled(row) for row in body])

    def count(row: list[Any], test: Callable[[Any], bool]) -> int:
        return sum(test(row[j]) for j in valued if j < len(row))

    spare = len(valued) > 2  # for a column of row numbers, or one called "2019"
    above = takewhile(lambda n: 2 * count(top[n], _is_value) <= len(valued), top)
    candidates = [
        number
        for number in above
        if count(top[number], _is_name) >= len(valued) - spare
        and _filled(top[number]) >= usual - 1
    ]
    if not candidates:
        raise ValueError(
            "Cannot find a row of column names above the data. Add one, or give its "
            "row number with header_row=."
        )
    # A title can look like a header too, but it comes first. A row of units comes
    # later, but has gaps.
    width = max(map(_filled, body))
    return min(
        candidates[::-1] if valued else candidates,
        key=lambda n: max(width - _filled(top[n]), 0),
    )


def cells_below(grid: Grid, header: int) -> pd.DataFrame:
    """Return the cells under the header row, indexed by their rows in the file."""
    if header not in grid:
        raise ValueError(f"Row {header} is empty, so it cannot be the header.")
    names = [" ".join(str(cell).split()) for cell in grid[header]]
    body = {number: row for number, row in grid.items() if number > header}
    while body and _is_total(body[last := max(body)]):
        warn(f"Row {last} holds totals, not data, and is left out.", DataWarning)
        del body[last]
    if not body:
        raise ValueError("There are no rows of data under the header.")
    width = len(names)
    for number, row in body.items():
        if len(row) > width and _filled(row[width:]):
            raise ValueError(
                f"Row {number} has more cells than the {width} that the header in row "
                f"{header} names. A decimal comma or a comma in a label needs quotes; "
                "or set sep= or header_row=."
            )
    columns: dict[str, Any] = {}
    padded = (
        row if len(row) == width else (row + [""] * width)[:width]
        for row in body.values()
    )
    for j, (name, cells) in enumerate(
        zip(names, zip(*padded, strict=True), strict=True)
    ):
        if name in columns:
            repeated, name = name, f"{name}.{j + 1}"
            warn(
                f"Two columns are called {repeated!r}. The later one is now {name!r}.",
                DataWarning,
            )
        if name or _filled(list(cells)):
            columns[name or f"Unnamed: {j}"] = cells
    return pd.DataFrame(columns, list(body), dtype=object)
