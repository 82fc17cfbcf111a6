"""A season that follows the date of capture."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sgmodels as sg
from tests import oracles, simulation
from tests.likelihoods.test_likelihood import check_derivatives
from tests.models import AGED, fitted

pytestmark = pytest.mark.usefixtures("doubts")


@pytest.fixture
def data():
    return simulation.spawnings()


@pytest.mark.parametrize("curve", AGED)
def test_an_exact_curve_is_recovered(curve):
    data = simulation.spawnings(curve, (0.1, 0.45, 0.8), sigma=0)
    fit = fitted(curve, data, dates="date")
    assert_allclose(fit.params[:-1], simulation.TRUTH[curve], 1e-5)
    check_derivatives(fit.model, np.r_[np.multiply(simulation.TRUTH[curve], 1.031), 2])


@pytest.mark.parametrize("curve", AGED)
def test_one_birthday_gives_the_usual_curve(curve):
    data = simulation.monthly(curve).assign(date=lambda t: 2010.4 + t.age)
    usual, dated = fitted(curve, data), fitted(curve, data, dates="date")
    assert_allclose(dated.fittedvalues, usual.fittedvalues, 1e-4)
    assert_allclose(
        dated.age_at_length([10, 30], birthday="05-27"),
        usual.age_at_length([10, 30]),
        1e-4,
    )
    assert_allclose(dated.growth_rate(data), usual.growth_rate(data), 1e-2, 1e-2)
    if "ts" in usual.params:
        assert dated.params.ts == pytest.approx(usual.params.ts + 0.4, 1e-4)
        assert dated.params.t0 == pytest.approx(
            usual.derived().estimate.age_at_length_zero, 1e-3
        )


@pytest.mark.parametrize(("site", "aic"), [(3, 6548.18), (4, 3982.46)])
def test_mosquitofish(real, site, aic):
    """The published figures stop a little short, on a ridge in Linf and K."""
    data = real(f"Mosquitofish {site}")
    fit = fitted("somers", data, dates="date")
    assert aic - 0.3 < fit.aic <= aic
    year = data.year + (data.date.dt.day_of_year - 1) / (
        365 + data.date.dt.is_leap_year
    )
    mean = oracles.by_calendar("somers", data.age, year, *fit.params[:5])
    assert fit.llf == pytest.approx(
        stats.norm.logpdf(data.length, mean, fit.params.sigma).sum()
    )


def test_days_of_the_year():
    fit = fitted("pauly", simulation.spawnings("pauly", sigma=0.01), dates="date")
    days = fit.derived().estimate
    assert_allclose(
        days[["ts_day", "no_growth_start_day", "no_growth_end_day"]],
        1 + 365 * np.array([0.3, 0.65, 0.95]),
        1e-3,
    )
    assert "length_at_age_zero" not in days
    text = " ".join(str(fit.summary()).split())
    assert "fastest on day 110 (20 April), and stops from day 238 (26 August)" in text
    [ax] = fit.plot_fit().axes
    assert len(ax.lines) == 2
    assert "no growth, 26 August to 13 December" in ax.get_legend_handles_labels()[1]


def test_arrays_dates_and_new_data(data):
    expected = fitted("somers", data, dates="date")
    days = pd.Timestamp("2020") + pd.to_timedelta((data.date - 2020) * 366, "D")
    for dates in days, days.astype(str), data.date.to_numpy():
        fit = sg.SomersVB(data.length, data.age, dates=dates).fit()
        assert_allclose(fit.params, expected.params, 1e-5)
    assert_allclose(fit.predict(data), fit.fittedvalues)
    assert_allclose(fit.predict(fit.model.exog), fit.fittedvalues)
    with pytest.raises(ValueError, match="column 'date'"):
        expected.predict([1.0])
    with pytest.raises(ValueError, match="birthday"):
        expected.age_at_length(20)


def test_it_combines_and_compares(data):
    dated, by_age = fitted("somers", data, dates="date"), fitted("somers", data)
    assert sg.compare({"age": by_age, "date": dated}).index[0] == "date"
    assert dated.compare_lr_test(fitted("typical", data)).df == 2
    with pytest.raises(ValueError, match="different dates"):
        dated.compare_lr_test(fitted("somers", data, fixed={"C": 1}))
    data["length"] += np.random.default_rng(0).normal(0, 1, 12)[
        pd.factorize(data.date)[0]
    ]
    both = fitted("somers", data, dates="date", random={"intercept": "date"})
    assert np.all(
        np.abs(both.params[:5] - list(simulation.TRUTH["somers"])) < 3 * both.bse[:5]
    )
    assert_allclose(both.bootstrap(200, rng=0).bse[:5], both.bse[:5], 0.3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda t: t.assign(age=t.age.where(t.index != 4, -0.1)),
            "row 4.*before birth",
        ),
        (lambda t: t.assign(date="Lake"), "'Lake', which is not a date"),
        (lambda t: t.assign(date=t.index % 12 + 1), "not dates"),
        (lambda t: t.assign(date=43000.5 + t.index), "not dates"),
        (lambda t: t.assign(date="2020-03-01"), "only 1 time of year"),
        (lambda t: t.drop(columns="date"), "dates names 'date'"),
    ],
)
def test_bad_input(data, change, message):
    with pytest.raises(ValueError, match=message):
        fitted("somers", change(data), dates="date")
