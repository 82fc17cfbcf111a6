import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sgmodels as sg

dates = st.dates(datetime.date(1890, 1, 1), datetime.date(2110, 1, 1))


@given(
    dates, dates.filter(lambda day: (day.month, day.day) != (2, 29)), st.integers(0, 99)
)
def test_matches_counting_days(captured, birthday, rings):
    last = birthday.replace(year=captured.year)
    last = last if last <= captured else birthday.replace(year=captured.year - 1)
    year = (last.replace(year=last.year + 1) - last).days
    age = sg.decimal_age(captured, rings, f"{birthday:%m-%d}")
    assert age == pytest.approx(rings + (captured - last).days / year)


@pytest.mark.parametrize(
    ("captured", "birthday", "part"),
    [
        ("2020-07-01", "07-01", 0),
        ("2020-06-30", "07-01", 365 / 366),
        ("2021-06-30", "07-01", 364 / 365),
        ("2020-12-31", "01-01", 365 / 366),
        ("2021-03-01", "02-29", 0),
        ("2020-02-29", "02-29", 0),
        ("27 Mar 2019", "03-26", 1 / 366),
    ],
)
def test_around_the_birthday(captured, birthday, part):
    assert sg.decimal_age(captured, 2, birthday) == pytest.approx(2 + part)


def test_columns_keep_their_index_and_gaps():
    table = pd.DataFrame(
        {"date": ["13/01/2019", "01/02/2019", None], "rings": [None, 1, 1]}, list("abc")
    )
    age = sg.decimal_age(table.date, table.rings, "01-01")
    pd.testing.assert_series_equal(
        age, pd.Series([np.nan, 1 + 31 / 365, np.nan], list("abc"), name="age")
    )
    assert sg.decimal_age(
        "01/02/2019", [0, 1], "01-01", dayfirst=False
    ) == pytest.approx([1 / 365, 366 / 365])


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("01/02/2019", 1), "day or the month first.*dayfirst"),
        ((["13/01/2019", "01/13/2019"], 1), "mixes"),
        (("2019-02-30", 1), "not a valid date"),
        ((2019, 1), "not a valid date"),
        (("2019-01-01", 1.5), "whole numbers"),
        (("2019-01-01", [-1]), "whole numbers"),
        ((["2019-01-01"] * 2, [1] * 3), "different sizes"),
        (("2019-01-01", 1, "July"), "MM-DD"),
    ],
)
def test_bad_input(args, message):
    with pytest.raises(ValueError, match=message):
        sg.decimal_age(*args)
