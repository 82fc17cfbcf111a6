"""Dates as decimal years, ages and days of the year."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._input.columns.date_text import MIDDLE_DAY, Order, to_dates
from sgmodels._messages import rows, warn
from sgmodels._typing import Array, Mask, Quantity
from sgmodels._wording import Message, Option
from sgmodels.exceptions import DataWarning

DAYS_A_YEAR = 365.25


def _since_anniversary(dates: pd.Series, month: int, day: int) -> tuple[Array, Array]:
    """Return the year of the last anniversary, and the part of a year since."""
    moments = dates.to_numpy("datetime64[us]")

    def anniversary(year: Any) -> Any:
        in_month = year.astype("datetime64[M]") + (month - 1)
        return in_month.astype("datetime64[D]") + (day - 1)

    year = moments.astype("datetime64[Y]")
    year = year - (moments < anniversary(year)).astype("timedelta64[Y]")
    last = anniversary(year)
    with np.errstate(invalid="ignore"):
        part = (moments - last) / (anniversary(year + 1) - last)
    return 1970.0 + year.astype(np.int64), part


def decimal_year(dates: pd.Series) -> Array:
    """Return dates as years, with 1 January at the whole number."""
    year, part = _since_anniversary(dates, 1, 1)
    return year + part


def _month_and_day(
    birthday: str | datetime.date, what: str = "birthday"
) -> tuple[int, int]:
    if isinstance(birthday, datetime.date):
        return birthday.month, birthday.day
    try:
        date = datetime.datetime.strptime(f"2000-{birthday}", "%Y-%m-%d")
    except ValueError:
        raise ValueError(
            Message(
                '{} must be "MM-DD", such as "07-01" for 1 July. Got {}.',
                Option(what, bare=True),
                repr(birthday),
            )
        ) from None
    return date.month, date.day


def decimal_age(
    capture_date: Any,
    annuli: ArrayLike,
    birthday: str | datetime.date = "07-01",
    *,
    dayfirst: bool | None = None,
    turnover: str | datetime.date | None = None,
) -> Any:
    """Age in decimal years, from capture dates and ring counts.

    Parameters
    ----------
    capture_date : date or array_like of dates
        Dates, or text such as "2019-03-27".
    annuli : int or array_like of int
        Each animal's age class: the number of birthdays that it has passed, or else of
        `turnover` days.
    birthday : str or date
        The birthday of the whole population, as "MM-DD". "02-29" falls on
        1 March in a common year.
    dayfirst : bool, optional
        Whether text such as "03/04/2019" starts with the day. Needed only if
        the dates themselves do not show it.
    turnover : str or date, optional
        The day on which the age class goes up, if that is not the birthday. Many agencies
        use "01-01". An animal is then a year younger than its class from that day until its
        birthday, and has a negative age if its class is 0.

    Returns
    -------
    float, ndarray or Series
        `annuli`, plus the time since the last birthday as a part of the 365 or
        366 days to the next. Missing input gives NaN. A Series keeps its index.

    Examples
    --------
    >>> decimal_age("2020-12-31", 2, birthday="07-01")
    2.5013698630136987
    >>> round(decimal_age("2021-02-01", 2, birthday="04-01", turnover="01-01"), 2)
    1.84
    """
    return ages_from_rings(
        capture_date, annuli, birthday, turnover, dayfirst, "capture_date", "annuli"
    )


def ages_from_rings(
    capture_date: Any,
    annuli: ArrayLike,
    birthday: str | datetime.date,
    turnover: str | datetime.date | None,
    dayfirst: bool | None,
    date_name: str,
    ring_name: str,
) -> Any:
    """Return `decimal_age`, with errors that call the two columns by some names."""
    month, day = _month_and_day(birthday)
    vectors: list[Any] = [each for each in (capture_date, annuli) if np.ndim(each)]
    indexes = [each.index for each in vectors if isinstance(each, pd.Series)]
    if len({len(each) for each in vectors}) > 1:
        sizes = " and ".join(str(len(each)) for each in vectors)
        raise ValueError(f"capture_date and annuli have different sizes: {sizes}.")
    if len(indexes) == 2 and not indexes[0].equals(indexes[1]):
        raise ValueError("capture_date and annuli have different indexes.")
    dates, rings = (
        pd.Series(each if np.ndim(each) else [each]) for each in (capture_date, annuli)
    )
    count = pd.to_numeric(rings.astype(object), errors="coerce").to_numpy(
        float, na_value=np.nan
    )
    whole = np.isfinite(count) & (count >= 0) & (count == np.floor(count))
    bad = rings.notna().to_numpy() & ~whole
    if bad.any():
        raise ValueError(
            f"{ring_name} must be whole numbers from 0 up, but has "
            f"{rings[bad].tolist()[0]!r} in {rows(rings.index[bad])}."
        )
    dates = to_dates(dates, date_name, Order(dayfirst))
    _warn_of_dayless_birthdays(dates, month, day)
    year, part = _since_anniversary(dates, month, day)
    age = count + part
    if turnover is not None:
        turnover_day = _month_and_day(turnover, "turnover")
        year_of_turnover, _ = _since_anniversary(dates, *turnover_day)
        later_in_year = turnover_day > (month, day)
        age -= (
            year_of_turnover + later_in_year > year
        )  # it went up since the last birthday
    if indexes:
        return pd.Series(age, indexes[0], name="age")
    return age if vectors else float(age[0])


def _warn_of_dayless_birthdays(dates: pd.Series, month: int, day: int) -> None:
    """Notice dates that seem to have no day, in a month that the birthday splits."""
    if (
        day == 1
        or dates.nunique() < 2
        or not dates.dt.day.dropna().eq(MIDDLE_DAY).all()
    ):
        return
    if (unsure := dates.dt.month == month).any():
        warn(
            f"Every date is a {MIDDLE_DAY}th, as when no day was recorded. If so, the ages in "
            f"{rows(dates.index[unsure])} may be a year out, since that is the birthday's "
            "month. Put the birthday on the first of a month.",
            DataWarning,
        )


def has_ring_count(table: pd.DataFrame, age: Array) -> Mask:
    """Mark the rows with a value in any column from which the decimal ages were made.

    Such a column has the whole years of every known age, or one more after a turnover.
    """
    known = ~np.isnan(age)
    years = np.floor(age[known])
    found = np.zeros(len(age), bool)
    if len(np.unique(years)) > 1:
        for _, column in table.select_dtypes("number", "timedelta").items():
            rings = column.to_numpy(float, na_value=np.nan)
            if np.isin(rings[known] - years, (0, 1)).all():
                found |= rings >= 0  # a negative one is a code for "not aged"
    return found


def day_of_year(time: Quantity) -> Quantity:
    """Return the day of a common year, on which 1 January starts at 1."""
    return 365 * time + 1


def day_and_month(time: float) -> str:
    """Return a time of year as a date, such as "14 May"."""
    date = pd.Timestamp("2001-01-01") + pd.Timedelta(days=int(365 * (time % 1)))
    return f"{date.day} {date.month_name()}"


def month_and_day(time: float) -> str:
    """Return a time of year as "MM-DD"."""
    return f"{pd.Timestamp('2001-01-01') + pd.Timedelta(days=round(365 * time)):%m-%d}"


def birthday_in_year(birthday: str | datetime.date) -> float:
    """Return a birthday as a time of year."""
    month, day = _month_and_day(birthday)
    return float((pd.Timestamp(2001, month, 1).day_of_year + day - 2) / 365)


def as_dates(years: Array) -> pd.Index:
    """Invert `decimal_year`, to the hour. Years outside the calendar's stay numbers."""
    if len(years) and not 1700 < years.min() <= years.max() < 2250:
        return pd.Index(years)
    whole = (years.astype(int) - 1970).astype("datetime64[Y]")
    first, after = (each.astype("datetime64[h]") for each in (whole, whole + 1))
    hours = np.rint(years % 1 * (after - first).astype(float))
    return pd.DatetimeIndex(
        (first + hours.astype("timedelta64[h]")).astype("datetime64[ns]")
    )


def day_text(year: float) -> str:
    [date] = as_dates(np.array([year]))
    return f"{date:%Y-%m-%d}" if isinstance(date, pd.Timestamp) else f"{date:.4g}"
