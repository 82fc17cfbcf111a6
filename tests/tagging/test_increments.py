import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import simulation
from tests.models import TAGGED, fitted_tags


@pytest.fixture
def tags():
    return simulation.tags()


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("curve", TAGGED)
def test_increments_give_back_the_length_at_age_curve(curve):
    data = simulation.tags(curve, sigma=0)
    fit = fitted_tags(curve, data)
    assert_allclose(fit.params[:-1], np.delete(simulation.TRUTH[curve], 2), 1e-6)
    assert_allclose(fit.predict(data.drop(columns="L2")), data.L2, 1e-7)


def test_negative_increments_are_data():
    data = simulation.tags("pauly", sigma=1.5)
    assert (data.L2 < data.L1).sum() > 5
    assert fitted_tags("pauly", data).nobs == len(data)


def test_dates_are_decimal_years(tags):
    dated = tags.copy()
    for name in "T1", "T2":
        year = np.floor(tags[name]).astype(int)
        start, end = (pd.to_datetime((year + k).astype(str)) for k in (0, 1))
        dated[name] = (start + (end - start) * (tags[name] % 1)).dt.round("s")
    expected = fitted_tags("somers", tags)
    for data in (
        dated,
        dated.astype({"T1": str, "T2": str}),
        dated.assign(T1=dated.T1.dt.tz_localize("Etc/GMT-12")),
    ):
        fit = fitted_tags("somers", data)
        assert_allclose(fit.params, expected.params, 1e-5)
        assert_allclose(fit.predict(data), expected.fittedvalues, 1e-6)
    assert_allclose(
        sg.SomersTag(dated.L2, dated[["L1", "T1", "T2"]]).fit().params,
        expected.params,
        1e-5,
    )
    with pytest.raises(ValueError, match="both be dates"):
        fitted_tags("somers", dated.assign(T1=tags.T1))


def test_the_usual_methods_work(tags):
    tags["sex"] = np.arange(len(tags)) % 2
    fit, typical = fitted_tags("somers", tags), fitted_tags("typical", tags)
    assert fit.compare_lr_test(typical).df == 2
    assert sg.compare([typical, fit]).index[0] == "SomersTag"
    assert_allclose(fit.conf_int_profile(), fit.conf_int(), 0.01)
    assert_allclose(fit.bootstrap(300, rng=0).bse, fit.bse, 0.2)
    assert list(fit.derived().index) == ["WP", "K_annual", "phi_prime"]
    assert list(fit.reparameterize("winter_point").index) == ["Linf", "K", "C", "WP"]
    assert fitted_tags("somers", tags, fixed={"C": 1}).df_model == 3
    grouped = fitted_tags("somers", tags, "L2 ~ L1 + T1 + T2 | sex")
    joint = fitted_tags(
        "somers", tags, param_formulas=dict.fromkeys(grouped.params, "sex")
    )
    assert joint.llf == pytest.approx(grouped.llf)
    assert grouped.equality_tests().pvalue["all"] > 0.01
    with pytest.raises(NotImplementedError, match="no ages"):
        fit.age_at_length(20)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda t: t.assign(T2=t.T2.where(~t.index.isin([4, 9]), 1990)),
            "before release.*rows 4, 9",
        ),
        (lambda t: t.assign(T2=t.T1 + np.ceil(t.T2 - t.T1)), "whole years.*TypicalTag"),
        (lambda t: t.assign(T1=2000.2, T2=2001.7), "two times of year"),
        (lambda t: t.assign(L2=t.L1 - 0.1), "No animal grew"),
        (lambda t: t.assign(L1=-t.L1), "'L1' has a negative length"),
    ],
)
def test_bad_data(tags, change, message):
    with pytest.raises(ValueError, match=message):
        fitted_tags("somers", change(tags))


def test_the_formula_needs_three_terms(tags):
    with pytest.raises(ValueError, match="three terms"):
        fitted_tags("somers", tags, "L2 ~ L1 + I(T2 - T1)")


def test_the_time_at_liberty_is_enough_without_a_season():
    data = simulation.tags("typical").eval("dt = T2 - T1")
    expected, span = (
        fitted_tags("typical", data),
        pd.to_timedelta(data.dt * 365.25, "D"),
    )
    for fit in (
        fitted_tags("typical", data, "L2 ~ L1 + dt"),
        fitted_tags("typical", data.assign(dt=span), "L2 ~ L1 + dt"),
        sg.TypicalTag(data.L2, data[["L1", "dt"]].to_numpy()).fit(),
        sg.TypicalTag(data.L2, data[["L1"]].assign(dt=span)).fit(),
    ):
        assert_allclose(fit.params, expected.params, 1e-6)
        assert len(sg.compare({"dt": fit, "times": expected})) == 2
    ahead = fit.predict({"L1": [20.0], "dt": [pd.Timedelta(days=365.25)]})
    assert_allclose(ahead, expected.predict({"L1": 20, "T1": 0, "T2": 1}), 1e-6)


@pytest.mark.parametrize("curve", ["somers", "pauly"])
def test_a_season_needs_the_times(tags, curve):
    data = tags.eval("dt = T2 - T1")
    with pytest.raises(ValueError, match=r"which seasons.*TypicalTag"):
        fitted_tags(curve, data, "L2 ~ L1 + dt")
    with pytest.warns(sg.FitWarning) as told:
        fitted_tags(curve, data.assign(T1=0, T2=data.dt))
    assert any("released on one day" in str(each.message) for each in told)


@pytest.mark.usefixtures("doubts")
def test_measurement_error_is_not_taken_for_animals_that_differ():
    def noted(cv):
        sets = (simulation.differing("typical", cv=cv, seed=seed) for seed in range(20))
        return sum(
            "animals differ" in str(fitted_tags("typical", data).notes) for data in sets
        )

    assert (noted(0), noted(0.1)) == (0, 20)
