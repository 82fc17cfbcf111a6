import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg


@pytest.fixture
def captures():
    dates = ["2021-07-02", "2020-01-01", "2021-01-01", "2020-01-01", "2023-01-01"]
    columns = {"tag": list("aaabb"), "date": dates, "svl": [14, 10, 12, 20, 25]}
    return pd.DataFrame({**columns, "pond": list("zxyuv")})


def test_each_capture_is_paired_with_the_next(captures):
    before = captures.copy()
    pairs = sg.recaptures(captures, animal="tag", time="date", length="svl")
    assert pairs[["tag", "L1", "L2", "pond"]].to_numpy().tolist() == [
        ["a", 10, 12, "x"],
        ["a", 12, 14, "y"],
        ["b", 20, 25, "u"],
    ]
    assert_allclose(pairs.dt, [1, 182 / 365, 3])
    assert list(pairs.T2) == ["2021-01-01", "2021-07-02", "2023-01-01"]
    pd.testing.assert_frame_equal(captures, before)


def test_only_the_ends(captures):
    pairs = sg.recaptures(captures, "tag", "date", "svl", pairs="ends")
    assert pairs[["L1", "L2"]].to_numpy().tolist() == [[10, 14], [20, 25]]


def test_rows_in_no_pair_are_named(captures):
    captures.loc[4, "svl"] = np.nan
    with pytest.warns(sg.DataWarning, match=r"missing values \(4\).*only once \(3\)"):
        assert len(sg.recaptures(captures, "tag", "date", "svl")) == 2


def test_bad_tables(captures):
    with pytest.raises(ValueError, match="no column 'len'"):
        sg.recaptures(captures, "tag", "date", "len")
    with pytest.raises(ValueError, match="rename"):
        sg.recaptures(captures.assign(dt=1), "tag", "date", "svl")
    with pytest.raises(sg.InsufficientDataError, match="measured twice"):
        sg.recaptures(captures, "pond", "date", "svl")
