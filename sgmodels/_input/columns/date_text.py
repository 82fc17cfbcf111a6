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
from sgmodels._wording import ByInterface, Message, join_texts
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
_YEAR_NAME = re.compile(rf"(\d{{4}}){_GAP}{_WORD}{_GAP}(\d{{1,2}}){_CLOCK}")
_NAME_DAY = re.compile(rf"{_WORD}\.? (\d{{1,2}})(?:st|nd|rd|th)?,?[- ]{_YEAR}{_CLOCK}")
_MONTH = r"(\d\d?|[^\W\d_]{3,10})"
_MONTH_ALONE = re.compile(
    rf"([12]\d{{3}})[-/ ]{_MONTH}|{_MONTH}(?: de |\.?[-/ ])([12]\d{{3}})"
)
MIDDLE_DAY = 15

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
_ISO_FORMS = "%Y-%m-%d", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M"
_MANY_DATES = 5000
_LONGEST_STUDY = 20  # years
_YEARS_AHEAD = 5  # a year of two digits that is later than this is a century earlier


def convert_dates(what: str, giving: str) -> Message:
    """Return the hint for dates whose order no option can settle."""
    hint = ByInterface(
        f"Convert {what} with pandas.to_datetime, giving {giving}",
        "Write them as in 2021-03-27",
    )
    return Message("{}.", hint)


class Order(NamedTuple):
    """Which part of a date comes first, if the user said; and the hints that ask."""

    dayfirst: bool | None = None
    yearfirst: bool | None = None
    ask_day: str = Message("Pass {dayfirst=True} or {dayfirst=False}.")
    ask_year: str = convert_dates("them", "the format")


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
    elif match := _YEAR_NAME.fullmatch(text):
        year, word, day, clock = match.groups()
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


def _parts_around_month_name(text: str) -> tuple[int, int, int] | None:
    """Return the three numbers of a date like 22-Aug-16, whose year has two digits."""
    match = _DAY_NAME.fullmatch(text)
    if match is None or len(match[3]) > 2 or (month := _month(match[2])) is None:
        return None
    return int(match[1]), month, int(match[3])


def _year_comes_first(
    parts: Mapping[str, tuple[int, ...]], name: str, ask: str, named: bool = False
) -> bool:
    """Tell whether dates such as 19-01-06 start with the year.

    If the month is `named`, as in 19-Jan-06, it takes more to raise a doubt, since
    spreadsheets write dates so with the day first.
    """
    first, second, third = np.array(list(parts.values())).T
    if not np.all((second <= 12) & (third >= 1) & (third <= 31)):
        return False
    if np.any((first > 31) | (first == 0)):
        return True
    # A study has fewer years than a month has days. If it always samples on the same day,
    # the signs of a leading year are consecutive first parts, or ISO's hyphens.
    span = np.ptp(first)
    count = len(set(first))
    consecutive = count > 1 and count == span + 1
    hyphenated = "-" in next(iter(parts))
    if named:
        signs = consecutive and len(set(second)) > 1
        # The same day of the month, year after year, is a common design.
        yearly = span == 0 and np.ptp(third) < min(len(set(third)), _LONGEST_STUDY)
        shorter_study = span < np.ptp(third) and not yearly
    else:
        signs = consecutive or hyphenated
        shorter_study = span < np.ptp(third)
    if (signs and span < _LONGEST_STUDY) or shorter_study:
        raise ValueError(
            Message(
                "The dates in {}, such as {}, could have the year first or last. {}",
                name,
                next(iter(parts)),
                ask,
            )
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
            Message(
                "The dates in {}, such as {}, could have the day or the month first. {}",
                name,
                unclear[0],
                ask,
            )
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
            join_texts(
                [cause, "To swap them back, say how they were typed.", order.ask_day]
            )
        )
    warn(f"{cause} They have been swapped back.", DataWarning)
    return [
        e.replace(day=e.month, month=e.day) if isinstance(e, datetime.date) else e
        for e in items
    ]


def _parts_in_order(
    text: str, dayfirst: bool, yearfirst: bool
) -> tuple[str, int | str, str, str]:
    """Return the year, month, day and time of a date that is not in ISO's form."""
    match = _ANY_ORDER.fullmatch(text)
    if match is None:
        named = _parts_with_month_name(text)
        assert named is not None
        year, month, day, clock = named
        if yearfirst and _parts_around_month_name(text):
            return day, month, year, clock
        return named
    first, second, third, clock = match.groups()
    if yearfirst:
        return first, second, third, clock
    if dayfirst:
        return third, second, first, clock
    return third, first, second, clock


def _full_year(year: int) -> int:
    if year >= 100:
        return year
    latest = datetime.date.today().year + _YEARS_AHEAD
    return 2000 + year if 2000 + year <= latest else 1900 + year


def _local_time(item: Any) -> Any:
    """Return what pandas reads, without its time zone; NaT if it cannot."""
    try:
        return pd.Timestamp(item).tz_localize(None)
    except ValueError:
        return pd.NaT


def _parse(item: Any, dayfirst: bool, yearfirst: bool) -> Any:
    """Return one date, or NaT if it is none."""
    if not looks_like_date(item):
        return pd.NaT
    if not isinstance(item, str) or _YEAR_FIRST.fullmatch(item):
        return _local_time(item)
    *numbers, clock = _parts_in_order(item, dayfirst, yearfirst)
    year, month, day = map(int, numbers)
    year = _full_year(year)
    if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]):
        return pd.NaT
    if clock:
        return _local_time(f"{year}-{month:02}-{day:02}{clock}")
    return datetime.datetime(year, month, day)


def _all_in_iso_form(items: list[Any]) -> pd.DatetimeIndex | None:
    """Parse text at once, which is much the fastest way, if it all has one of ISO's forms."""
    if all(isinstance(each, str) for each in items):
        for form in _ISO_FORMS:
            with contextlib.suppress(ValueError):
                return pd.to_datetime([*items, None], format=form)
    return None


def _settled_order(
    parts: Mapping[str, tuple[int, ...]], name: str, order: Order
) -> tuple[bool, bool]:
    """Return whether the day comes first, and whether the year does."""
    dayfirst = order.dayfirst
    yearfirst = order.yearfirst
    if yearfirst is None and dayfirst is None:
        yearfirst = _year_comes_first(parts, name, order.ask_year)
    if any(third >= 100 for _, _, third in parts.values()):
        yearfirst = False
    if dayfirst is None and not yearfirst:
        dayfirst = _day_comes_first(parts, name, order.ask_day)
    return bool(dayfirst), bool(yearfirst)


def _year_precedes_month_name(items: list[Any], name: str, order: Order) -> bool:
    """Tell whether dates such as 22-Aug-16 start with the year."""
    parts = {
        item: numbers
        for item in items
        if isinstance(item, str) and (numbers := _parts_around_month_name(item))
    }
    # A year has two digits, and nothing like "nd" after them.
    if not parts or not all(
        re.match(r"\d\d(?!st|nd|rd|th|er)", each) for each in parts
    ):
        return False
    if order.yearfirst is None and order.dayfirst is None:
        return _year_comes_first(parts, name, order.ask_year, named=True)
    return bool(order.yearfirst)


def _distinct_dates(items: list[Any], name: str, order: Order) -> pd.DatetimeIndex:
    """Parse distinct values, and append a NaT for the code -1 of a missing one."""
    if len(items) > _MANY_DATES and (dates := _all_in_iso_form(items)) is not None:
        return dates
    parts = {}  # the three numbers of each date whose order is not plain
    for item in items:
        if isinstance(item, str) and (match := _ANY_ORDER.fullmatch(item)):
            parts[item] = tuple(map(int, match.groups()[:3]))
    dayfirst = yearfirst = False
    if parts:
        items = _unswapped(items, parts, name, order)
        dayfirst, yearfirst = _settled_order(parts, name, order)
    rest = [item for item in items if item not in parts]
    year_before_name = _year_precedes_month_name(rest, name, order)
    parsed = [
        _parse(item, dayfirst, yearfirst if item in parts else year_before_name)
        for item in items
    ]
    return pd.DatetimeIndex([*parsed, pd.NaT])


def _mid_month(value: object) -> datetime.datetime | None:
    """Return the middle of a month that is given without a day, as in 2021-05 or May 2021."""
    if isinstance(value, pd.Period) and value.freqstr == "M":
        return datetime.datetime(value.year, value.month, MIDDLE_DAY)
    match = isinstance(value, str) and len(value) < 18 and _MONTH_ALONE.fullmatch(value)
    if not match:
        return None
    year, month = match[1] or match[4], match[2] or match[3]
    number = int(month) if month.isdecimal() else _month(month)
    if not number or number > 12:
        return None
    return datetime.datetime(int(year), number, MIDDLE_DAY)


def is_month(value: object) -> bool:
    return _mid_month(value) is not None


def warn_of_missing_days(name: str, labels: pd.Index) -> None:
    warn(
        f"The day in {name} is missing in {rows(labels, 12)}, and is taken as the "
        f"{MIDDLE_DAY}th.",
        DataWarning,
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
    # The last entry is a NaT, for the code -1 of a missing value.
    parsed = np.array([*map(_mid_month, items), None], "datetime64[us]")
    dayless = ~np.isnat(parsed)
    others = [each for each, lacks in zip(items, dayless, strict=False) if not lacks]
    parsed[~dayless] = _distinct_dates(others, name, order)
    if others and dayless.any():
        warn_of_missing_days(name, values.index[dayless[codes]])
    dates = pd.Series(parsed[codes], values.index)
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
