"""Dates as people type them, and as spreadsheets mangle them."""

import calendar
import contextlib
import datetime
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sgmodels._messages import rows, warn
from sgmodels.exceptions import DataWarning

_ZONE = r"(?: ?(?:Z|[+-]\d\d:?\d\d))?"
_CLOCK = r"((?:[T ]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?" + _ZONE + ")?)"
_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}" + _CLOCK)
_ANY_ORDER = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)" + _CLOCK)
_GAP = r"(?: de |[-/., ]{0,2})"
_WORD = r"([^\W\d_]{3,10})"
_YEAR = r"(\d{4}|\d\d)"
_DAY_NAME = re.compile(
    rf"(\d{{1,2}})(?:st|nd|rd|th|er)?{_GAP}{_WORD}{_GAP}{_YEAR}{_CLOCK}"
)
_NAME_DAY = re.compile(rf"{_WORD}\.? (\d{{1,2}})(?:st|nd|rd|th)?,?[- ]{_YEAR}{_CLOCK}")

# In English, Spanish, French, Portuguese, German, Italian and Dutch, without accents.
_MONTHS = (
    "january enero janvier janeiro januar janner gennaio januari",
    "february febrero fevrier fevereiro februar febbraio februari",
    "march marzo mars marco marz maerz mrz maart mrt",
    "april abril avril aprile",
    "may mayo mai maio maggio mei",
    "june junio juin junho juni giugno",
    "july julio juillet julho juli luglio",
    "august agosto aout augustus",
    "september septiembre septembre setembro settembre setiembre",
    "october octubre octobre outubro oktober ottobre",
    "november noviembre novembre novembro",
    "december diciembre decembre dezembro dezember dicembre",
)
_LONGEST_STUDY = 20  # years
_YEARS_AHEAD = 5  # a year of two digits that is later than this is a century earlier


class Order(NamedTuple):
    """Which part of a date comes first, if the user said; and the hints that ask."""

    dayfirst: bool | None = None
    yearfirst: bool | None = None
    ask_day: str = "Pass dayfirst=True or dayfirst=False."
    ask_year: str = "Convert them with pandas.to_datetime, giving the format."


@cache
def _month(word: str) -> int | None:
    """Return the month whose name, in any of the languages, starts with a word."""
    unaccented = (
        unicodedata.normalize("NFKD", word.casefold())
        .encode("ascii", "ignore")
        .decode()
    )
    months = [
        i
        for i, names in enumerate(_MONTHS, 1)
        if unaccented and f" {unaccented}" in f" {names}"
    ]
    return months[0] if len(months) == 1 else None


def _parts_with_month_name(text: str) -> tuple[str, int, str, str] | None:
    """Return the year, month, day and time of a date that names its month."""
    if match := _DAY_NAME.fullmatch(text):
        day, word, year, clock = match.groups()
    elif match := _NAME_DAY.fullmatch(text):
        word, day, year, clock = match.groups()
    else:
        return None
    month = _month(word)
    return None if month is None else (year, month, day, clock)


def looks_like_date(value: object) -> bool:
    """Say whether a value is a date, or text in one of the usual forms of one."""
    if isinstance(value, str):
        text = value.strip()
        return bool(
            _YEAR_FIRST.fullmatch(text)
            or _ANY_ORDER.fullmatch(text)
            or _parts_with_month_name(text)
        )
    return isinstance(value, datetime.date | np.datetime64)


def _year_comes_first(
    parts: Mapping[str, tuple[int, ...]], name: str, ask: str
) -> bool:
    """Tell whether dates such as 19-01-06 start with the year."""
    first, second, third = np.array(list(parts.values())).T
    if not np.all((second <= 12) & (third >= 1) & (third <= 31)):
        return False
    if np.any((first > 31) | (first == 0)):
        return True
    # A study has fewer years than a month has days. If it always samples on the same day,
    # the signs of a leading year are consecutive first parts, or ISO's hyphens.
    consecutive = 1 < len(set(first)) == np.ptp(first) + 1
    like_years = consecutive or "-" in next(iter(parts))
    if np.ptp(first) < np.ptp(third) or (like_years and np.ptp(first) < _LONGEST_STUDY):
        raise ValueError(
            f"The dates in {name}, such as {next(iter(parts))}, could have the year "
            f"first or last. {ask}"
        )
    return False


def _day_comes_first(parts: Mapping[str, tuple[int, ...]], name: str, ask: str) -> bool:
    """Tell from the values themselves whether they put the day or month first."""
    day = [text for text, (first, _, _) in parts.items() if first > 12]
    month = [text for text, (_, second, _) in parts.items() if second > 12]
    if day and month:
        raise ValueError(
            f"{name} mixes day-first ({day[0]}) and month-first ({month[0]}) dates."
        )
    unclear = [text for text, (first, second, _) in parts.items() if first != second]
    if unclear and not day and not month:
        raise ValueError(
            f"The dates in {name}, such as {unclear[0]}, could have the day or the "
            f"month first. {ask}"
        )
    return bool(day)


def _unswapped(
    items: list[Any], parts: Mapping[str, tuple[int, ...]], name: str, order: Order
) -> list[Any]:
    """Undo, or refuse, a spreadsheet's reading of dates in the wrong order.

    It converts those that it can, swapping day and month, and leaves the rest as text.
    """
    converted = [each for each in items if isinstance(each, datetime.date)]
    swapped = [each for each in converted if each.day != each.month]
    text_is_unswappable = all(
        max(first, second) > 12 for first, second, _ in parts.values()
    )
    if not (
        swapped and text_is_unswappable and all(each.day <= 12 for each in converted)
    ):
        return items
    cause = (
        f"In {name}, some dates are text ({next(iter(parts))}), and a spreadsheet "
        "seems to have converted the others with day and month swapped."
    )
    if order.dayfirst is None:
        raise ValueError(
            f"{cause} To swap them back, say how they were typed. {order.ask_day}"
        )
    warn(f"{cause} They have been swapped back.", DataWarning)
    return [
        e.replace(day=e.month, month=e.day) if isinstance(e, datetime.date) else e
        for e in items
    ]


def _parse(item: Any, dayfirst: bool, yearfirst: bool) -> Any:
    if not looks_like_date(item):
        return pd.NaT
    if isinstance(item, str) and not _YEAR_FIRST.fullmatch(item):
        parts: Any = _parts_with_month_name(item)
        if match := _ANY_ORDER.fullmatch(item):
            a, b, c, clock = match.groups()
            if yearfirst:
                parts = a, b, c, clock
            elif dayfirst:
                parts = c, b, a, clock
            else:
                parts = c, a, b, clock
        year, month, day = map(int, parts[:3])
        if year < 100:
            latest = datetime.date.today().year + _YEARS_AHEAD
            year += 2000 if 2000 + year <= latest else 1900
        if not 1 <= month <= 12:
            return pd.NaT
        if not parts[3]:
            valid = 1 <= day <= calendar.monthrange(year, month)[1]
            return datetime.datetime(year, month, day) if valid else pd.NaT
        item = f"{year}-{month:02}-{day:02}{parts[3]}"
    try:
        return pd.Timestamp(item).tz_localize(None)
    except ValueError:
        return pd.NaT


def _distinct_dates(items: list[Any], name: str, order: Order) -> pd.DatetimeIndex:
    """Parse distinct values, and append a NaT for the code -1 of a missing one."""
    if len(items) > 5000 and all(isinstance(each, str) for each in items):
        for form in (
            "%Y-%m-%d",
            "%Y-%m-%d %H:%M:%S",
            "%Y-%m-%dT%H:%M:%S",
            "%Y-%m-%d %H:%M",
        ):
            with contextlib.suppress(ValueError):  # much the fastest way, if it works
                return pd.to_datetime([*items, None], format=form)
    matches = (_ANY_ORDER.fullmatch(each) for each in items if isinstance(each, str))
    parts = {m[0]: tuple(map(int, m.groups()[:3])) for m in matches if m}
    dayfirst = order.dayfirst
    yearfirst = order.yearfirst
    if parts:
        items = _unswapped(items, parts, name, order)
        if yearfirst is None and dayfirst is None:
            yearfirst = _year_comes_first(parts, name, order.ask_year)
        yearfirst = yearfirst and all(third < 100 for _, _, third in parts.values())
        if dayfirst is None and not yearfirst:
            dayfirst = _day_comes_first(parts, name, order.ask_day)
    return pd.DatetimeIndex(
        [*(_parse(each, bool(dayfirst), bool(yearfirst)) for each in items), pd.NaT]
    )


def to_dates(values: pd.Series, name: str, order: Order) -> pd.Series:
    """Return local dates and times, never guessing at the order of their parts."""
    if values.dtype.kind == "M":
        dates = (
            values.dt.tz_localize(None) if getattr(values.dtype, "tz", None) else values
        )
        return dates.astype("datetime64[us]")
    codes, distinct = pd.factorize(values.astype(object))
    items = [each.strip() if isinstance(each, str) else each for each in distinct]
    dates = pd.Series(_distinct_dates(items, name, order)[codes], values.index).astype(
        "datetime64[us]"
    )
    bad = dates.isna().to_numpy() & (codes >= 0)
    if bad.any():
        raise ValueError(
            f"{name} has {values[bad].tolist()[0]!r}, which is not a valid date, in "
            f"{rows(values.index[bad])}."
        )
    return dates


def from_day_numbers(values: pd.Series) -> tuple[pd.Series, str] | None:
    """Return the dates that some numbers stand for, and what they are, if they do."""
    low = values.min()
    high = values.max()
    if low >= 10_000 and high < 80_000:  # from 1927 to 2119
        dates = pd.Timestamp("1899-12-30") + pd.to_timedelta(values, "D")
        return dates, "a spreadsheet's day numbers"
    if low >= 18000101 and high <= 22001231:
        text = values.astype("Float64").round().astype("Int64").astype("string")
        dates = pd.to_datetime(text, format="%Y%m%d", errors="coerce")
        if dates.count() == values.count():
            return dates, "dates in the form YYYYMMDD"
    return None


def as_times(column: pd.Series) -> pd.Series:
    """Return a column of times, as dates if it has numbers that stand for them."""
    if column.dtype.kind in "fi" and (day_numbers := from_day_numbers(column)):
        dates, what = day_numbers
        warn(
            f"Column {column.name!r} has {what}, which are read as dates from "
            f"{dates.min():%Y-%m-%d} on.",
            DataWarning,
        )
        return dates
    return column
