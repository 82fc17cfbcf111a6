"""The header of a table that has dates, or length classes, across the top."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._files.class_labels import is_class
from sgmodels._files.header import find_header
from sgmodels._files.raw_table import ReadOptions
from sgmodels._files.sheet import Grid
from sgmodels._files.values import is_missing, is_value
from sgmodels._input.columns.date_text import Order, as_times, looks_like_date, to_dates
from sgmodels._messages import warn
from sgmodels.exceptions import DataWarning

_MONTH = re.compile(
    r"([^\W\d]{3,})\.?[-/ ]?(\d{4}|\d\d)|(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4})"
)


def _without_r_prefix(cell: Any) -> Any:
    """Undo what R and databases do to a name that starts with a digit."""
    if not isinstance(cell, str):
        return cell
    return re.sub(r"(?<=\d)_(?=\d)", "-", re.sub(r"^X(?=\d)", "", cell.strip()))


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


def class_columns(row: Sequence[Any]) -> list[int]:
    """Return the places of a header's length classes, if it has many, in rising order."""
    places = [j for j, cell in enumerate(row) if is_class(cell)]
    if len(places) < max(6, 0.7 * len(row)) or any(map(looks_like_date, row)):
        return []
    first = [
        float(re.findall(r"\d+(?:\.\d+)?", str(row[j]).replace(",", "."))[0])
        for j in places
    ]
    return places if all(a < b for a, b in pairwise(first)) else []


def sites_above(
    above: Sequence[Any], places: list[int], dates: pd.Series
) -> pd.Series | None:
    """Return the label over each date, if the row above has several. One may span its dates."""
    cells = [above[j] if j < len(above) else "" for j in places]
    labels = pd.Series(
        [None if cell == "" else cell for cell in cells], dtype="string"
    ).ffill()
    if labels.nunique() > 1 and labels.notna().all() and dates.duplicated().any():
        return labels.astype(object)
    if dates.duplicated().any():
        warn(
            "Several columns have the date "
            f"{str(dates[dates.duplicated()].iloc[0])[:10]}, and are pooled.",
            DataWarning,
        )
    elif (
        1 < labels.nunique() <= len(labels) / 2
        and labels.notna().all()
        and not any(map(is_value, labels))
    ):
        return labels.astype(object)
    return None


def header_of(grid: Grid) -> int:
    """Return the row of dates or classes above a table of counts, or else the usual header."""
    top = dict(islice(grid.items(), 30))
    dated = {number: date_columns(row) for number, row in top.items()}
    for number, below in pairwise(top):
        places = dated[number]
        # Dates that stand in the same columns of several rows are data.
        if places and not dated[below] and list(dated.values()).count(places) <= 2:
            counts = [top[below][j] for j in places if j < len(top[below])]
            if all(is_value(cell) or is_missing(cell) for cell in counts):
                return number
        if class_columns(top[number]) and any(map(looks_like_date, top[below])):
            return number
    return find_header(grid)


def _check_years(cells: Sequence[Any], months: Sequence[str | None]) -> None:
    """Refuse "Jan 16, Feb 17", in which the number is likelier a day than a year."""
    short = [
        (c, m)
        for c, m in zip(cells, months, strict=True)
        if m and not re.search(r"\d{4}", c)
    ]
    if len(short) < 2 or any(int(cell[-2:]) > 31 for cell, _ in short):
        return
    dates = to_dates(
        pd.Series([month for _, month in short], dtype=object), "", Order()
    )
    next_month = dates.dt.month.diff().between(1, 3)
    if np.mean(next_month & (dates.dt.year.diff() != 0)) > 0.25:
        raise ValueError(
            f"In the header's {short[0][0]!r} and {short[1][0]!r}, the numbers could be "
            "days or years. Write the dates with years of four digits, as in 2024-01-16."
        )


def dates_in(cells: Sequence[Any], reading: ReadOptions) -> pd.Series:
    """Return the dates, or decimal years, of some cells that `date_columns` found."""
    cells = [_without_r_prefix(cell) for cell in cells]
    if all(map(_time, cells)):
        return as_times(pd.Series(map(_time, cells), name="the header"))
    months = [None if looks_like_date(cell) else _mid_month(cell) for cell in cells]
    if any(months):
        _check_years(cells, months)
        warn(
            "The header gives months without days, which are read as the 15th.",
            DataWarning,
        )
    dates = pd.Series(
        [month or cell for month, cell in zip(months, cells, strict=True)], dtype=object
    )
    return to_dates(dates, "The header", reading.order)
