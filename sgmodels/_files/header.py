"""Finding the header among a file's first rows, and the table beneath it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from itertools import islice, takewhile, zip_longest
from typing import Any

import numpy as np

from sgmodels._files.sheet import Grid
from sgmodels._files.values import UNSAVED, is_missing, is_value
from sgmodels._messages import warn
from sgmodels._wording import Message
from sgmodels.exceptions import DataWarning

_UNIT = re.compile(
    r"[(\[].*[)\]]|[mck]?[mg]|µm|in|inch(es)?|lbs?|oz|y|yrs?|years?|a|months?|d|days?|%|°?c|-"
    r"|[dmy]{1,4}([-/.][dmy]{1,4}){2}",
    re.I,
)


_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # a spreadsheet's, such as #DIV/0!
_SIDE_BY_SIDE = (
    " If these are tables side by side, put one beneath the other to use both."
)


def _filled(row: list[Any]) -> int:
    return sum(cell != "" for cell in row)


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not (
        is_missing(cell)
        or is_value(cell)
        or cell[0].isdigit()
        or cell == UNSAVED
        or _ERROR.fullmatch(cell)
    )


def _is_units(row: list[Any]) -> bool:
    return all(_UNIT.fullmatch(str(cell)) for cell in row if cell != "")


def find_header(grid: Grid) -> int:
    """Return the number of the row that has names above the columns of numbers."""
    top = dict(islice(grid.items(), 200))
    body = list(top.values())[len(top) // 2 :]
    valued = [
        j
        for j, column in enumerate(zip_longest(*body, fillvalue=""))
        if 2 * sum(n for cell, n in Counter(column).items() if is_value(cell))
        >= max(sum(not is_missing(c) for c in column), 1)
    ]
    usual = np.median([_filled(row) for row in body])

    def count(row: list[Any], test: Callable[[Any], bool]) -> int:
        return sum(test(row[j]) for j in valued if j < len(row))

    spare = len(valued) > 2  # for a column of row numbers, or one called "2019"
    above = takewhile(lambda n: 2 * count(top[n], is_value) <= len(valued), top)
    candidates = [
        number
        for number in above
        if count(top[number], _is_name) >= len(valued) - spare
        and _filled(top[number]) >= usual - 1
    ]
    if len(candidates) > 1:
        candidates = [n for n in candidates if not _is_units(top[n])] or candidates
    if not candidates:
        raise ValueError(
            Message(
                "Cannot find a row of column names above the data. Add one, or give "
                "its row number with {header_row=}."
            )
        )
    # A title can look like a header too, but it comes first. A row of units comes
    # later, but has gaps.
    width = max(map(_filled, body))
    return min(
        candidates[::-1] if valued else candidates,
        key=lambda n: max(width - _filled(top[n]), 0),
    )


def column_names(grid: Grid, header: int) -> list[str]:
    """Return the names in a header row, which are empty where it has none."""
    if header not in grid:
        raise ValueError(
            f"Row {header} is empty or too far down, so it cannot be the header."
        )
    names = [
        unicodedata.normalize("NFC", " ".join(str(cell).split()))
        for cell in grid[header]
    ]
    # NumPy and gnuplot start a header with #.
    names[0] = re.sub(r"^#+ ?(?=[^\W\d])", "", names[0])
    # In a header of two rows, some names are in the upper one only.
    above = grid.get(header - 1, [])
    for j, cell in enumerate(above[: len(names)] if _filled(above) > 1 else []):
        names[j] = names[j] or " ".join(str(cell).split())
    for j, name in enumerate(names):
        if name and name in names[:j]:
            names[j] = f"{name}.{j + 1}"
            # A repeated date is no slip, since several sites may have it.
            if _is_name(grid[header][j]):
                warn(
                    f"Two columns are called {name!r}. The later one is now {names[j]!r}."
                    + (_SIDE_BY_SIDE if "" in names[names.index(name) : j] else ""),
                    DataWarning,
                )
    return names
