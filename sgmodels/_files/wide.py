"""The header of a table that has dates across the top."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import Any

import pandas as pd

from sgmodels._files.header import find_header
from sgmodels._files.raw_table import ReadOptions
from sgmodels._files.sheet import Grid
from sgmodels._files.values import is_missing, is_value
from sgmodels._input.date_text import as_times, looks_like_date, to_dates
from sgmodels._messages import warn
from sgmodels.exceptions import DataWarning

_MONTH = re.compile(
    r"([^\W\d]{3,})\.?[-/ ]?(\d{4}|\d\d)|(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4})"
)


def _without_r_prefix(cell: Any) -> Any:
    """Undo what R does to a name that starts with a digit."""
    return re.sub(r"^X(?=\d)", "", cell.strip()) if isinstance(cell, str) else cell


def _mid_month(cell: Any) -> str | None:
    """Return the 15th, for a month such as "Jan 2019" or "2019-01"."""
    match = _MONTH.fullmatch(cell) if isinstance(cell, str) else None
    if match is None:
        return None
    text = (
        f"15 {match[1]} {match[2]}"
        if match[1]
        else f"{match[3] or match[6]}-{match[4] or match[5]}-15"
    )
    return text if looks_like_date(text) else None


def _time(cell: Any) -> float | None:
    """Return a decimal year, or a spreadsheet's day number."""
    try:
        value = float(str(cell).replace(",", "."))
    except ValueError:
        return None
    return value if 1800 < value < 2200 or 20_000 < value < 80_000 else None


def date_columns(row: Sequence[Any]) -> list[int]:
    """Return the places of a header's dates, if it has several and no other numbers."""
    cells = [_without_r_prefix(cell) for cell in row]
    places = [
        j
        for j, cell in enumerate(cells)
        if looks_like_date(cell) or _mid_month(cell) or _time(cell)
    ]
    others = [cell for j, cell in enumerate(cells) if j not in places and cell != ""]
    return (
        places
        if len(places) > max(len(others) / 3, 1) and not any(map(is_value, others))
        else []
    )


def header_of(grid: Grid) -> int:
    """Return the row of dates above a table of counts, or else the usual header."""
    top = dict(islice(grid.items(), 30))
    dated = {number: date_columns(row) for number, row in top.items()}
    for number, below in pairwise(top):
        places = dated[number]
        # Dates that stand in the same columns of several rows are data.
        if places and not dated[below] and list(dated.values()).count(places) <= 2:
            counts = [top[below][j] for j in places if j < len(top[below])]
            if all(is_value(cell) or is_missing(cell) for cell in counts):
                return number
    return find_header(grid)


def dates_in(cells: Sequence[Any], reading: ReadOptions) -> pd.Series:
    """Return the dates, or decimal years, of some cells that `date_columns` found."""
    cells = [_without_r_prefix(cell) for cell in cells]
    if all(map(_time, cells)):
        return as_times(pd.Series(map(_time, cells), name="the header"))
    months = [None if looks_like_date(cell) else _mid_month(cell) for cell in cells]
    if any(months):
        warn(
            "The header gives months without days, which are read as the 15th.",
            DataWarning,
        )
    dates = pd.Series(
        [month or cell for month, cell in zip(months, cells, strict=True)], dtype=object
    )
    return to_dates(dates, "The header", reading.order)
