import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sgmodels as sg
from tests import oracles, simulation
from tests.models import TAGGED, fitted_tags


def francis(curve, data, *formula, **options):
    return fitted_tags(curve, data, *formula, errors="francis", **options)


@pytest.fixture(scope="module")
def tags():
    return simulation.variable()


@pytest.fixture(scope="module")
def fit(tags):
    return francis("somers", tags)


@pytest.mark.parametrize(
    ("curve", "fixed", "llf", "params"),
    [
        (
            "typical",
            {"m": 0, "p": 0},
            -227.3031,
            [106.48, 0.12828, 0.43962, 0, 0, 0.99061],
        ),
        (
            "somers",
            {"m": 0, "p": 0},
            -223.1139,
            [94.325, 0.15185, 0.48561, 0.65695, 0.43115, 0, 0, 0.95864],
        ),
        (
            "somers",
            {},
            -205.3473,
            [97.513, 0.19356, 0.65985, 0.65276, 0.35317, -0.72504, 0, 0.75701],
        ),
    ],
)
def test_the_bonito_agree_with_fishmethods(real, curve, fixed, llf, params):
    fit = francis(curve, real("tagged_bonito"), fixed=fixed)
    assert fit.llf == pytest.approx(llf, abs=1e-4)
    assert_allclose(fit.params, params, 1e-3)
    if curve == "typical":
        table = fit.reparameterize("francis", lengths=(35, 55))
        assert_allclose(
            table.loc[["g_alpha", "g_beta"]].iloc[:, :2],
            [[8.6055, 0.687], [6.1977, 1.03]],
            2e-3,
        )


@pytest.mark.parametrize("curve", TAGGED)
def test_the_likelihood_is_the_papers(curve):
    data = simulation.variable(curve, n=60)
    model = TAGGED[curve].from_formula("L2 ~ L1 + T1 + T2", data, errors="francis")
    params = [*np.delete(simulation.TRUTH[curve], 2), 0.2, -0.3, 0.05, 0.7]
    assert_allclose(
        model.loglikeobs(params), oracles.francis_loglike(curve, data, params)
    )


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("seed", range(3))
def test_no_restart_does_better(seed):
    fit = francis(*simulation.awkward_tags(seed, "francis"))
    assert fit.llf > oracles.restarted(fit.model, np.random.default_rng(0), 4) - 0.01


@pytest.mark.usefixtures("doubts")
def test_with_every_term_off_it_is_the_plain_fit(tags, fit):
    plain, off = (
        fitted_tags("somers", tags),
        francis("somers", tags, fixed={"nu": 0, "m": 0, "p": 0}),
    )
    assert_allclose(off.params[plain.params.index], plain.params, 1e-5)
    assert off.aic == pytest.approx(plain.aic)
    assert fit.compare_lr_test(plain).pvalue < 1e-10
    assert list(sg.compare({"plain": plain, "francis": fit}).index) == [
        "francis",
        "plain",
    ]


def test_outliers_follow_bayes_rule(tags, fit):
    density = np.exp(oracles.francis_loglike("somers", tags, fit.params))
    expected = fit.params["p"] / np.ptp(tags.L2 - tags.L1) / density
    assert_allclose(fit.outlier_probability, expected, 1e-8, 1e-12)
    assert fit.outlier_probability.index.equals(tags.index)
    assert tags.wild[fit.outlier_probability > 0.9].all()


def test_no_outliers_is_an_ordinary_result():
    fit = francis("typical", simulation.variable("typical", p=0, seed=1))
    assert fit.params["p"] == 0
    assert not fit.outlier_probability.any()
    assert fit.conf_int_profile(params=["p"]).loc["p", 0] == 0


def test_simulated_increments_have_the_fitted_law(tags, fit):
    Linf, K, C, ts, nu, m, p, sigma = fit.params
    mu = (Linf - tags.L1) * oracles.by_calendar(
        "somers", tags.T2 - tags.T1, tags.T2, 1, K, 0, C, ts
    )
    grown, seen = (
        np.asarray(fit.simulate(nsim=100, rng=0)).T - tags.L1.to_numpy(),
        tags.L2 - tags.L1,
    )
    place = (1 - p) * stats.norm.cdf(grown, mu + m, np.hypot(nu * mu.clip(0), sigma))
    place += p * stats.uniform.cdf(grown, seen.min(), np.ptp(seen))
    assert stats.kstest(place.ravel(), "uniform").pvalue > 0.01


@pytest.mark.parametrize("scheme", ["residual", "parametric"])
def test_the_bootstrap_agrees_with_the_errors(fit, scheme):
    assert_allclose(fit.bootstrap(150, scheme=scheme, rng=0).bse, fit.bse, 0.3)


def test_groups(tags):
    data = tags.assign(sex=np.resize(["f", "m"], len(tags)))
    fits = francis("somers", data, "L2 ~ L1 + T1 + T2 | sex")
    alone = francis("somers", data[data.sex == "m"])
    assert_allclose(
        fits.outlier_probability[data.sex == "m"], alone.outlier_probability
    )
    assert fits.test_equal(["Linf", "K"]).pvalue > 0.01


def test_what_has_no_meaning_is_refused(tags, fit, fish):
    with pytest.raises(ValueError, match="for tagging data"):
        sg.SomersVB.from_formula("length ~ age", fish, errors="francis")
    with pytest.raises(NotImplementedError, match="least squares"):
        fit.model.fit(cov_type="nls")
    with pytest.raises(NotImplementedError, match="Use the default"):
        fit.bootstrap(9, scheme="wild")
    with pytest.raises(ValueError, match="lengths"):
        fit.reparameterize("francis")


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize(("seed", "llf"), [(20, -96.4857), (83, -72.9713)])
def test_optima_on_the_floor_of_sigma_or_in_another_season_are_found(seed, llf):
    assert francis(*simulation.awkward_tags(seed, "francis")).llf > llf - 1e-3
