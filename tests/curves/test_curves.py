import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sgmodels import curves
from tests import oracles, simulation

AGES = np.linspace(-0.5, 6, 261)
Linfs, rates, t0s = st.floats(5, 500), st.floats(0.05, 2), st.floats(-2, 1)
times = st.floats(-1.5, 2.5) | st.sampled_from([0.0, 0.5, 1.0, -1e-17])
strengths, stops = st.floats(-4, 4), st.floats(0, 0.9)


def test_published_values():
    ages = [0.2, 0.5, 1.4, 3]
    somers = [3.62096237, 5.60187497, 11.59596994, 18.30383792]
    pauly = [4.96770655, 5.75568746, 11.02386655, 16.39958282]
    assert_allclose(curves.somers(ages, 30, 0.3, -0.1, 0.5, 0.05), somers, atol=1e-8)
    assert_allclose(curves.pauly(ages, 30, 0.35, -0.1, 0.05, 0.3), pauly, atol=1e-8)
    assert_allclose(curves.tprime([1.4, 3], 0.05, 0.3), [1.1, 2.1])


@pytest.mark.parametrize("name", oracles.CURVES)
@given(Linfs, rates, t0s, times, stops, st.floats(0, 1))
def test_matches_the_papers_formula(name, Linf, K, t0, ts, NGT, unit):
    season = {"typical": (), "somers": (3 * unit, ts), "sager": (unit, ts, NGT)}
    params = Linf, K, t0, *season.get(name, (ts, NGT))
    expected = oracles.CURVES[name](AGES, *params)
    assert_allclose(getattr(curves, name)(AGES, *params), expected, 1e-9, 1e-9 * Linf)


def test_pandas_and_scalars_keep_their_type():
    age = pd.Series([0.5, 1.5], ["a", "b"])
    for name, params in simulation.TRUTH.items():
        assert list(getattr(curves, name)(age, *params).index) == ["a", "b"]
        assert np.ndim(getattr(curves, name)(0.5, *params)) == 0


def test_no_growth_time_must_leave_some_growth():
    with pytest.raises(ValueError, match="NGT"):
        curves.pauly(1, 30, 1, 0, 0.2, 1.0)


def check_conversion(form, function, canonical, **params):
    found = curves.to_canonical(form, **params)
    assert 0 <= found["ts"] < 1
    assert found.get("C", 0) >= 0
    source = function(AGES, **params)
    assert_allclose(canonical(AGES, **found), source, 1e-6, 1e-7 * params["Linf"])
    if "C" in found:  # t0 is the last zero
        later = found["t0"] + np.linspace(1e-3, 3, 500)
        assert np.all(oracles.somers(later, **found) > -1e-6)
    return source


@given(Linfs, rates, t0s, strengths, times)
def test_somers_forms_convert_to_the_same_curve(Linf, K, t0, C, ts):
    common = {"canonical": oracles.somers, "Linf": Linf, "K": K}
    A = C * K / (2 * np.pi)
    older = Linf * (1 - np.exp(-K * (AGES - t0) - A * np.sin(2 * np.pi * (AGES - ts))))
    for form, extra in ("pauly_gaschutz", {"C": C}), ("pitcher_macdonald", {"A": A}):
        drawn = check_conversion(
            form, getattr(curves, form), t0=t0, ts=ts, **extra, **common
        )
        assert_allclose(drawn, older, 1e-9, 1e-9 * Linf)
    drawn = check_conversion(
        "winter_point", curves.winter_point, t0=t0, C=C, WP=ts, **common
    )
    assert_allclose(
        drawn, oracles.somers(AGES, Linf, K, t0, C, ts - 0.5), 1e-9, 1e-9 * Linf
    )
    recruit = {"Lmin": Linf / 5, "C": C, "ts": ts, "tr": t0 + 1}
    check_conversion("cloern_nichols", curves.cloern_nichols, **recruit, **common)
    assert curves.cloern_nichols(t0 + 1, Linf, K, **recruit) == pytest.approx(Linf / 5)


@given(Linfs, rates, t0s, times, stops)
def test_pauly_winter_point_converts_across_the_wrap(Linf, Kpr, t0, WP, NGT):
    params = {"Linf": Linf, "Kpr": Kpr, "t0": t0, "WP": WP, "NGT": NGT}
    drawn = check_conversion(
        "winter_point", curves.pauly_winter_point, oracles.pauly, **params
    )
    assert_allclose(
        drawn, oracles.pauly(AGES, Linf, Kpr, t0, WP + 0.5, NGT), 1e-9, 1e-9 * Linf
    )


@pytest.mark.parametrize(
    ("form", "params", "message"),
    [
        ("gompertz", {}, "Unknown form"),
        ("pauly_gaschutz", {"Linf": 1}, "takes Linf, K, t0, C, ts"),
        ("pauly_gaschutz", {"K": 0}, "K cannot be 0"),
        (
            "cloern_nichols",
            {"Linf": 5, "K": 1, "Lmin": 6, "C": 1, "ts": 0, "tr": 0},
            "less than Linf",
        ),
    ],
)
def test_bad_conversions(form, params, message):
    with pytest.raises(ValueError, match=message):
        curves.to_canonical(form, **params)
