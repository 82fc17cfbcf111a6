import copy
import datetime
import io
import json
import os
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import saved_kinds
from tests.models import fitted

SAVED = sorted((Path(__file__).parents[1] / "saved").glob("*/*.pickle"))
# Version 1 files of joint fits that later releases build in another way.
MENDED = sorted((Path(__file__).parent / "version_1").glob("*.pickle"))


@pytest.fixture(scope="module")
def results():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.GrowthWarning)
        return saved_kinds.results()


@pytest.mark.parametrize(
    "path", SAVED + MENDED, ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_files_from_every_format_version_open(path):
    result = sg.load(path)
    expected = json.loads(path.with_suffix(".json").read_text())
    for name, values in saved_kinds.figures(result).items():
        assert_allclose(values, expected[name], 1e-6, 1e-9, err_msg=name)
    assert "Results" in str(result.summary())


def test_every_kind_has_a_saved_file(results):
    assert {path.stem for path in SAVED} == set(results)


def test_round_trips_name_only_public_code(results):
    class Strict(pickle.Unpickler):
        def find_class(self, module, name):
            assert (module, name) == ("sgmodels.storage", "restore")
            return super().find_class(module, name)

    for result in results.values():
        loaded = Strict(io.BytesIO(pickle.dumps(result))).load()
        assert type(loaded) is type(result)
        assert saved_kinds.figures(loaded) == saved_kinds.figures(result)
        assert str(loaded.summary()) == str(result.summary())


def test_a_new_process_predicts_with_the_callers_function(fish, tmp_path):
    def in_years(months):
        return np.divide(months, 12)

    fit = sg.SomersVB.from_formula(
        "length ~ in_years(months)", fish.assign(months=fish.age * 12)
    ).fit()
    fit.save(tmp_path / "fit")
    script = (
        "import pickle; fit = pickle.load(open('fit', 'rb')); "
        "print(fit.predict({'months': 18})[0]); print(fit.summary())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == f"{fit.predict([1.5])[0]}\n{fit.summary()}\n"


def test_any_column_or_index_survives(fish):
    days = pd.DatetimeIndex(pd.date_range("2020", periods=400).to_numpy())
    fish = fish.assign(
        zoned=days.tz_localize("Etc/GMT-3"),
        month=days.to_period("M"),
        date=days.date,
        band=pd.cut(fish.age, 3),
        count=pd.array([None, *range(399)], "Int64"),
    ).set_index([days, fish.index % 3])
    fit = fitted("somers", fish, param_formulas={"sigma": "band"})
    loaded = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_series_equal(loaded.resid, fit.resid)
    assert_allclose(loaded.predict(fish), fit.fittedvalues)
    assert loaded.model.data.frame.astype(str).equals(fish.astype(str))
    assert loaded.model.data.frame.date.iloc[0] == datetime.date(2020, 1, 1)


def test_a_failed_save_leaves_the_old_file_whole(fit, tmp_path, monkeypatch):
    path = tmp_path / "fit.pickle"
    fit.save(path)
    before = path.read_bytes()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        fit.bootstrap(5).save(path)
    with pytest.raises(NotImplementedError, match="cannot drop its data"):
        fit.save(path, remove_data=True)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
    assert type(fit).load(io.BytesIO(before)).aic == fit.aic


def test_unreadable_files_are_explained(fit):
    with pytest.raises(ValueError, match="cut short"):
        sg.load(io.BytesIO(pickle.dumps(fit)[:900]))
    with pytest.raises(ValueError, match="Upgrade sgmodels"):
        sg.storage.restore(99, "results", None)


NUMBERS = [
    "int16",
    "float32",
    "Int64",
    "UInt16",
    "Float64",
    "int64[pyarrow]",
    "double[pyarrow]",
]
LABELS = ["object", "category", "string", "string[pyarrow]"]


@pytest.mark.slow
@pytest.mark.usefixtures("doubts")
@settings(max_examples=30)
@given(
    st.sampled_from(NUMBERS),
    st.sampled_from(LABELS),
    st.sampled_from(["bool", "boolean", "bool[pyarrow]"]),
    st.sampled_from(["joint", "grouped", "random", "bootstrap"]),
    st.sampled_from([copy.deepcopy, lambda fit: pickle.loads(pickle.dumps(fit))]),
)
def test_a_copy_equals_the_original_whatever_the_types(
    number, label, flag, kind, copied
):
    pytest.importorskip("pyarrow")
    data = sg.datasets.simulate_sites(50)
    data = data.assign(year=2000 + data.index % 5, male=data.index % 2 == 0)
    data = data.astype({"year": number, "site": label, "male": flag})
    data.index = data.index.astype(number)
    formula, options = {
        "grouped": ("length ~ age | site + male", {}),
        "random": ("length ~ age", {"random": {"intercept": ["year", "site"]}}),
    }.get(
        kind, ("length ~ age", {"param_formulas": {"K": "year", "Linf": "site + male"}})
    )
    fit = fitted("typical", data, formula, **options)
    fit = fit.bootstrap(4, rng=0) if kind == "bootstrap" else fit
    other = copied(fit)
    assert str(other.summary()) == str(fit.summary())
    pd.testing.assert_frame_equal(other.derived(), fit.derived())
    if kind == "bootstrap":
        tables = (each.get_prediction(data).summary_frame() for each in (other, fit))
        pd.testing.assert_frame_equal(*tables)
    else:
        pd.testing.assert_series_equal(other.predict(data), fit.predict(data))
        pd.testing.assert_frame_equal(other.model.data.frame, data)
