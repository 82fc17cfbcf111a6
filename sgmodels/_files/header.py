"""Finding the header among a file's first rows, and the table beneath it."""

from __future__ import annotations

from itertools import islice, takewhile, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._dates import looks_like_date
from sgmodels._files.grid import Grid
from sgmodels._files.values import is_missing, is_number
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

    def could_be(number: int) -> bool:
        cells = [top[number][j] for j in valued if j < len(top[number])]
        spare = len(valued) > 2  # for a column of row numbers, or one called "2019"
        return (
            sum(map(_is_name, cells)) >= len(valued) - spare
            and _filled(top[number]) >= usual - 1
        )

    numbers = list(top)
    start = next((i for i, number in enumerate(numbers) if could_be(number)), None)
    above = [top[number] for number in numbers[:start]]
    if start is None or (
        valued
        and sum(all(j < len(r) and _is_value(r[j]) for j in valued) for r in above) > 0
    ):
        raise ValueError(
            "Cannot find a row of column names above the data. Add one, or give its row "
            "number with header_row=."
        )
    # A title can look like a header too, but comes first and is no fuller.
    run = list(takewhile(could_be, numbers[start:]))
    return max(
        reversed(run) if valued else run, key=lambda number: _filled(top[number])
    )


def cells_below(grid: Grid, header: int) -> pd.DataFrame:
    """Return the cells under the header row, indexed by their rows in the file."""
    if header not in grid:
        raise ValueError(f"Row {header} is empty, so it cannot be the header.")
    names = [" ".join(str(cell).split()) for cell in grid[header]]
    body = {number: row for number, row in grid.items() if number > header}
    if not body:
        raise ValueError("There are no rows of data under the header.")
    width = len(names)
    for number, row in body.items():
        if len(row) > width and _filled(row[width:]):
            raise ValueError(
                f"Row {number} has more cells than the {width} that the header in row "
                f"{header} names. A decimal comma or a comma in a label needs quotes; or "
                "set sep= or header_row=."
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
