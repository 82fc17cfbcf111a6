"""The summary, the p-values and the intervals agree on whether there is a season."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sgmodels as sg
from tests import simulation
from tests.analysis.test_slips import fault
from tests.models import fitted, fitted_tags

pytestmark = pytest.mark.usefixtures("doubts")


def row_of(fit, name):
    [row] = [
        line for line in str(fit.summary()).splitlines() if line.startswith(f"{name} ")
    ]
    return row.split()


def test_a_season_that_the_wald_test_would_find():
    fish = fault("no_season")
    fit = fitted("somers", fish)
    test = fit.compare_lr_test(fitted("typical", fish))
    assert 2 * stats.norm.sf(fit.tvalues.C) < 0.03
    assert test.pvalue == pytest.approx(0.08, abs=0.005)
    assert_allclose(fit.season_test(), test)
    assert pytest.approx(test.pvalue) == fit.pvalues.C
    assert row_of(fit, "C")[3:6] == ["LR", "0.078", "0.0000"]
    assert "no clear season (p = 0.078)" in fit.notes[0]
    profile = fit.conf_int_profile()
    assert profile.loc["C", 0] == fit.conf_int().loc["C", 0] == 0
    assert profile.loc["ts"].tolist() == [-np.inf, np.inf]
    assert fit.conf_int_profile(0.1, params="C").loc["C", 0] > 0
    assert "cannot say whether there is a season" in " ".join(
        str(fit.bootstrap(20, rng=0).summary()).split()
    )


@pytest.mark.parametrize(
    ("curve", "name", "null"), [("switched", "NGT", 0), ("sager", "eps", 1)]
)
def test_other_clocks_are_tested_through_somers(curve, name, null):
    fish = fault("no_season")
    fit = fitted(curve, fish)
    assert fit.pvalues[name] == pytest.approx(fitted("somers", fish).pvalues.C)
    assert null in fit.conf_int_profile(params=name).loc[name].tolist()
    assert fitted(curve, simulation.monthly(curve)).season_test().pvalue < 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_a_stop_is_in_the_interval_unless_its_test_rejects_it(seed):
    fish = simulation.monthly("pauly", (40, 0.9, -0.1, 0.3, 0.12), sigma=1, seed=seed)
    fit = fitted("pauly", fish)
    pvalue = fit.compare_lr_test(fitted("pauly", fish, fixed={"NGT": 0})).pvalue
    assert pytest.approx(pvalue) == fit.pvalues.NGT
    for alpha in np.clip([0.9 * pvalue, 1.1 * pvalue], 1e-6, 0.45):
        low = fit.conf_int_profile(alpha, params="NGT").loc["NGT", 0]
        assert (low > 0) == (pvalue < alpha)


@pytest.mark.parametrize(
    "options",
    [
        {"fixed": {"ts": 0.3}},
        {"errors": "lognormal"},
        {"random": {"intercept": "haul"}},
        {"param_formulas": {"Linf": "C(half)"}},
        {"form": "L0"},
    ],
    ids=str,
)
def test_the_null_keeps_the_other_options(options):
    fish = simulation.hauls(params=(45, 0.9, -0.3, 0.1, 0.3), size=20).assign(
        half=lambda t: t.index % 2
    )
    fit = fitted("somers", fish, **options)
    shared = {name: value for name, value in options.items() if name != "fixed"}
    assert_allclose(
        fit.season_test(), fit.compare_lr_test(fitted("typical", fish, **shared)), 1e-5
    )


def test_tags_and_groups(sites):
    tags = simulation.tags(params=(40, 0.7, -0.2, 0.05, 0.3), n=100)
    fit = fitted_tags("somers", tags)
    assert_allclose(
        fit.season_test(), fit.compare_lr_test(fitted_tags("typical", tags))
    )
    grouped = fitted("pauly", sites, "length ~ age | site")
    assert_allclose(grouped.season_test().loc["Lake"], grouped["Lake"].season_test())
    assert "season p" in str(grouped.summary())


def test_a_fit_without_a_free_season_refuses(fish):
    for fit in (
        fitted("typical", fish),
        fitted("somers", fish, fixed={"C": 1, "ts": 0.3}),
    ):
        with pytest.raises(NotImplementedError, match="no free season"):
            fit.season_test()
        assert "Season p" not in str(fit.summary())


def test_a_false_season_is_found_at_the_nominal_rate():
    found = [
        sg.SomersVB(fish.length, fish.age).fit().pvalues["C"] < 0.05
        for fish in (
            simulation.monthly("typical", n=200, seed=seed) for seed in range(150)
        )
    ]
    assert 0.01 < np.mean(found) < 0.09
