"""A distribution or a clock that is added as the manual says works throughout."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import sgmodels as sg
from sgmodels._likelihoods.distributions import DISTRIBUTIONS
from sgmodels._likelihoods.distributions.normal import Normal
from tests import extensions, oracles, simulation
from tests.likelihoods.test_likelihood import check_derivatives

BUILD = {
    "student t": (extensions.student_t, extensions.heavy_tailed),
    "two seasons": (extensions.two_season_clock, extensions.twice_a_year),
}


@pytest.fixture(scope="module")
def t_fit():
    return extensions.student_t().fit()


def t_loglike(params, fish):
    *curve, sigma, df = params
    return stats.t.logpdf(
        fish.length, df, oracles.somers(fish.age, *curve), sigma
    ).sum()


def test_t_likelihood_is_scipys_though_ages_repeat():
    fish = extensions.heavy_tailed()
    weights = np.random.default_rng(0).uniform(0.5, 3, len(fish))
    model = extensions.student_t(fish, weights=weights)
    params = np.array([41, 0.72, -0.21, 0.7, 0.31, 1.2, 5.5])
    law = stats.t(5.5, oracles.somers(fish.age, *params[:5]), 1.2 / np.sqrt(weights))
    assert_allclose(model.loglikeobs(params), law.logpdf(fish.length))
    check_derivatives(model, params)


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("seed", range(3))
def test_scipy_finds_no_better_t_fit(seed):
    fish = extensions.heavy_tailed(200, seed)
    fit = extensions.student_t(fish).fit()
    assert fit.llf == pytest.approx(t_loglike(fit.params, fish))
    truth = [*simulation.TRUTH["somers"], *extensions.T_ERRORS.values()]
    for start in truth, fit.params:
        best = optimize.minimize(lambda params: -t_loglike(params, fish), start)
        assert fit.llf > -best.fun - 1e-6


def test_t_bands_residuals_and_draws_follow_the_distribution(t_fit):
    sigma, df = t_fit.params[["sigma", "df"]]
    [curve] = t_fit.predict([2.0])
    law = stats.t(df, curve, sigma)
    prediction = t_fit.get_prediction([2.0])
    assert_allclose(
        prediction.conf_int(True, 0.01)[0] - curve,
        np.array(law.interval(0.99)) - curve,
        0.01,
    )
    assert_allclose(prediction.se_obs, law.std(), 0.01)
    drawn = t_fit.bootstrap(200, rng=0, scheme="parametric")
    limits = drawn.get_prediction([2.0]).conf_int(True, 0.01)[0]
    assert_allclose(limits - curve, np.array(law.interval(0.99)) - curve, 0.1)
    assert drawn.params["df"].median() == pytest.approx(df, rel=0.15)
    assert (
        stats.kstest(t_fit.simulate(np.full(20_000, 2.0), rng=0), law.cdf).pvalue > 0.01
    )
    assert_allclose(t_fit.resid_pearson, t_fit.resid / law.std())


def test_t_errors_suit_tags_and_formulas_but_not_random_effects():
    extensions.page()
    tags = simulation.tags(n=150)
    fit = sg.SomersTag.from_formula(
        "L2 ~ L1 + T1 + T2", tags, errors="t", fixed={"df": 5}
    ).fit()
    assert_allclose(fit.params[["Linf", "K"]], [40, 0.7], 0.05)
    fish = extensions.heavy_tailed().assign(half=lambda t: t.index % 2)
    joint = extensions.student_t(fish, param_formulas={"sigma": "C(half)"}).fit()
    assert joint.compare_lr_test(extensions.student_t(fish).fit()).pvalue > 0.01
    with pytest.raises(NotImplementedError, match="needs normal errors"):
        extensions.student_t(fish, random={"intercept": "half"})


def test_a_changed_density_is_never_pooled(monkeypatch):
    class Derived(Normal):
        name = "derived"
        parameters = extensions.page().StudentT.parameters
        logpdf = extensions.page().StudentT.logpdf

    monkeypatch.setitem(DISTRIBUTIONS, "derived", Derived())
    fish = extensions.heavy_tailed()
    model = sg.SomersVB.from_formula("length ~ age", fish, errors="derived")
    params = [*simulation.TRUTH["somers"], 1.1, 4]
    assert model.loglike(params) == pytest.approx(t_loglike(params, fish))


def test_sigma_need_not_come_last(monkeypatch, fish):
    class Reordered(Normal):
        name = "reordered"
        parameters = (*Normal.parameters, extensions.page().DF)

    monkeypatch.setitem(DISTRIBUTIONS, "reordered", Reordered())
    options = {"errors": "reordered", "fixed": {"df": 5}}
    fit = sg.SomersVB.from_formula("length ~ age", fish, **options).fit()
    usual = sg.SomersVB.from_formula("length ~ age", fish).fit()
    assert_allclose(fit.params.drop("df"), usual.params, 1e-5)


def test_the_clock_draws_its_curve_by_age_and_by_calendar():
    fish = extensions.twice_a_year()
    for dates in None, "date":
        fit = extensions.two_season_clock(fish, dates=dates).fit()
        assert_allclose(fit.params[:5], extensions.TWO_SEASONS, 0.1)
        assert_allclose(
            fit.fittedvalues, extensions.two_seasons(fish.age, *fit.params[:5])
        )
    assert "growth is fastest on day" in str(fit.summary())


@pytest.mark.parametrize("name", BUILD)
def test_groups_profiles_bands_simulation_and_bootstrap(name):
    build, simulate = BUILD[name]
    fish = pd.concat(
        [simulate(250, seed).assign(site=seed) for seed in (0, 1)], ignore_index=True
    )
    grouped = build(fish, "length ~ age | site").fit()
    fit = grouped[0]
    assert_allclose(fit.params, build(fish[fish.site == 0]).fit().params, 1e-6)
    assert grouped.test_equal("K").pvalue > 0.01

    limits = fit.conf_int_profile(params="K").loc["K"]
    for limit in limits:
        held = build(fish[fish.site == 0], fixed={"K": limit}).fit()
        assert 2 * (fit.llf - held.llf) == pytest.approx(
            stats.chi2.ppf(0.95, 1), abs=0.01
        )

    low, high = fit.get_prediction().conf_int(obs=True).T
    drawn = fit.simulate(nsim=100, rng=0).to_numpy().T
    assert np.mean((low < drawn) & (drawn < high)) == pytest.approx(0.95, abs=0.01)
    for scheme in "residual", "pairs", "parametric", "wild":
        bootstrap = fit.bootstrap(100, rng=0, scheme=scheme)
        assert bootstrap.n_failed == 0
        assert bootstrap.bse["K"] == pytest.approx(fit.bse["K"], rel=0.3)
    assert str(pickle.loads(pickle.dumps(grouped)).summary()) == str(grouped.summary())
    assert grouped.plot_fit().axes[0].lines
    assert fit.plot_diagnostics().axes


def test_a_new_check_joins_the_notes():
    extensions.page()
    fish = simulation.monthly("typical")
    fit = sg.TypicalVB.from_formula("I(5 * np.round(length)) ~ age", fish).fit()
    assert "All 400 lengths are multiples of 5." in fit.notes
