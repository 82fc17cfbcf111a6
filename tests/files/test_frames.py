"""Files that R itself wrote, by r/make.R."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata

import sgmodels as sg

FOLDER = Path(__file__).parent / "r"


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        *((name, None) for name in ("fish.rds", "tibble.rds", "version_2.rda")),
        ("workspace.RData", None),  # beside a model and a function
        ("several.RData", "fish"),
        pytest.param(
            "ascii.rda",
            None,
            marks=pytest.mark.skipif(rdata.__version__ < "1", reason="it fails on NA"),
        ),
    ],
)
def test_a_data_frame_keeps_its_factors_dates_and_gaps(name, sheet):
    expected = pd.DataFrame(
        {
            "site": ["Lake", "Rivière", np.nan, "Lake"],
            "tag": ["A1", np.nan, "A3", "A4"],
            "number": [1, 2, 3, 4],
            "rings": [0, np.nan, 2, 3],
            "length": [10.5, 20.25, np.nan, 31],
            "mature": ["FALSE", np.nan, "TRUE", "TRUE"],
            "date": ["2021-01-01", "1969-07-20", None, "2022-03-04"],
            "time": ["2021-01-01 00:30", None, "2021-07-01 12:00", "2022-03-04 23:00"],
        }
    ).astype(dict.fromkeys(["date", "time"], "datetime64[us]"))
    pd.testing.assert_frame_equal(sg.read_table(FOLDER / name, sheet=sheet), expected)


def test_columns_that_are_lists_or_matrices():
    table = sg.read_table(FOLDER / "odd_columns.rds")
    assert table.date.tolist() == [
        pd.Timestamp("2021-03-27"),
        pd.NaT,
        pd.Timestamp("2022-01-02"),
    ]
    assert table.z.tolist() == [-1, 0, 1]
    assert set(table.wide) == {"a list or a matrix"}


def test_rows_count_from_one_and_lists_are_searched():
    table = sg.read_table(FOLDER / "several.RData", sheet="survey$hauls", skip_rows=1)
    assert table.depth.tolist() == [45]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("several.RData", r"'fish', 'survey\$hauls'. Choose one with sheet="),
        ("vector.rds", "no data frame"),
        ("billion_rows.rds", "too large"),
    ],
)
def test_refusals(name, cause):
    with pytest.raises(ValueError, match=cause):
        sg.read_table(FOLDER / name)


def test_parquet_keeps_a_named_index_and_long_codes():
    table = pd.DataFrame({"tag": [2**60, 2**60 + 1], "site": [1, 2], "age": [0.5, 1.5]})
    found = sg.read_table(io.BytesIO(table.set_index("tag").to_parquet()), text="site")
    assert found.to_numpy().tolist() == [
        [str(2**60), "1", 0.5],
        [str(2**60 + 1), "2", 1.5],
    ]
