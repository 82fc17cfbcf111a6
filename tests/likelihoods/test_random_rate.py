"""Animals that differ in their rate, and in Linf too."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sgmodels as sg
from sgmodels._likelihoods.quadrature import settled_nodes
from tests import oracles, simulation
from tests.models import AGED, fitted

BOTH = {"Linf": "id", "K": "id"}


@pytest.fixture(scope="module")
def animals():
    return simulation.individuals("typical")


@pytest.fixture(scope="module")
def fit(animals):
    return fitted("typical", animals, random=BOTH)


def test_the_walleye(real):
    fit = fitted("typical", real("walleye_backcalc"), random=BOTH)
    assert fit.llf == pytest.approx(-27896.318, abs=1e-3)
    expected = [521.609, 0.307867, 0.339142, 105.4985, 0.446155, -0.823016, 18.7861]
    assert_allclose(fit.params, expected, 2e-5)
    assert_allclose(fit.bse[:2], [6.56, 0.00702], 1e-3)
    assert not fit.notes


@pytest.mark.parametrize(
    "density",
    [
        stats.norm(0.3, 1e-3).logpdf,
        stats.norm(-11, 0.5).logpdf,
        stats.gumbel_r(0, 0.7).logpdf,
        lambda u: (
            np.logaddexp(stats.norm(-2, 0.3).logpdf(u), stats.norm(3).logpdf(u))
            - np.log(2)
        ),
    ],
    ids=["narrow", "far", "skewed", "two modes"],
)
def test_the_quadrature_integrates_a_density_to_one(density):
    [(_, u)] = settled_nodes(lambda which, u: density(u), 1)
    assert np.exp(density(u)).sum() * (u[1, 0] - u[0, 0]) == pytest.approx(1, abs=2e-5)


@pytest.mark.parametrize("curve", AGED)
@pytest.mark.parametrize(
    "effects", [(4, 0.25, -0.7, 1), (8, 0.6, 0.5, 0.4), (3, 0.1, -1, 2)]
)
def test_the_likelihood_is_the_brute_force_integral(curve, effects):
    fish = simulation.individuals(curve, 12, *effects)
    model = AGED[curve].from_formula("length ~ age", fish, random=BOTH)
    params = [*simulation.TRUTH[curve], *effects]
    by_animal = np.bincount(fish.id, model.loglikeobs(params))
    assert_allclose(by_animal, oracles.rate_loglike(curve, fish, params), atol=2e-5)


def test_the_estimates_and_each_animals_own(animals, fit):
    assert np.all(np.abs(fit.params - [40, 0.7, -0.2, 4, 0.25, -0.7, 1]) < 3 * fit.bse)
    own = fit.random_effects
    for name in "Linf", "K":
        z = (own[name] - animals.groupby("id")[name].first()) / own[f"{name}_std_err"]
        assert z.std() == pytest.approx(1, abs=0.2)
    Linf, K = own.loc[animals.id, ["Linf", "K"]].to_numpy().T
    curve = oracles.typical(animals.age, Linf, K, fit.params["t0"])
    assert_allclose(fit.fittedvalues, curve)
    assert_allclose(fit.predict(animals), curve)
    true = oracles.typical(animals.age, animals.Linf, animals.K, -0.2)
    low, high = fit.get_prediction(animals).conf_int().T
    assert np.mean((low < true) & (true < high)) == pytest.approx(0.95, abs=0.03)


def test_new_animals_follow_the_real_distribution(fit):
    Linf, K, t0, sd, sd_logK, rho, sigma = fit.params
    u, w, e = np.random.default_rng(0).normal(size=(3, 200_000))
    own = Linf + sd * (rho * u + np.sqrt(1 - rho**2) * w), K * np.exp(sd_logK * u)
    length = oracles.typical(0.5, *own, t0) + sigma * e
    limits = np.quantile(length, [0.025, 0.975])
    assert fit.predict([0.5], which="mean")[0] == pytest.approx(length.mean(), abs=0.02)
    by_normal = fit.get_robustcov_results("nonrobust", use_t=False)
    assert_allclose(
        by_normal.get_prediction([0.5]).conf_int(obs=True)[0], limits, atol=0.06
    )
    drawn = fit.simulate([0.5], nsim=20_000, rng=0)
    assert_allclose(np.quantile(drawn, [0.025, 0.975]), limits, atol=0.15)


@pytest.mark.usefixtures("doubts")
def test_each_sd_has_a_likelihood_ratio_test():
    fish = simulation.individuals("typical", 30, sd_logK=0.04, seed=2)
    both, one = (
        fitted("typical", fish, random=each) for each in (BOTH, {"Linf": "id"})
    )
    statistic = 2 * (both.llf - one.llf)
    pvalue = stats.chi2.sf(statistic, [1, 2]).mean()
    assert_allclose(both.compare_lr_test(one), [statistic, pvalue, 2])
    assert both.pvalues["sd_logK"] == pytest.approx(pvalue)
    assert "sd_logK = 0" in " ".join(str(both.summary()).split())
    held = fitted("typical", fish, random=BOTH, fixed={"sd_logK": 0})
    assert held.aic == pytest.approx(one.aic, abs=1e-3)


def test_a_rate_alone():
    fish = simulation.individuals("pauly", 80, sd_Linf=0)
    fit = fitted("pauly", fish, random={"Kpr": "id"})
    assert fit.params["sd_logK"] == pytest.approx(0.25, abs=0.05)
    assert list(fit.random_effects) == ["Kpr", "Kpr_std_err"]
    assert not fit.notes
    alike = fitted(
        "typical", simulation.individuals("typical", 40, 0, 0), random={"K": "id"}
    )
    assert alike.params["sd_logK"] < 0.02


@pytest.mark.parametrize(("term", "other"), [("Linf", "K"), ("K", "Linf")])
def test_one_effect_leaves_the_others_pattern(animals, term, other):
    with pytest.warns(
        sg.FitWarning, match=f'differ in {other} too.*"Linf": "id", "K": "id"'
    ):
        fitted("typical", animals, random={term: "id"})


def test_no_other_effect_is_found_where_there_is_none():
    for seed in range(5):
        fish = simulation.individuals("typical", sd_logK=0, seed=seed)
        assert not fitted("typical", fish, random={"Linf": "id"}).notes


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["residual", "pairs", "parametric"])
def test_the_bootstrap_agrees_with_the_information(fit, scheme):
    boot = fit.bootstrap(60, scheme=scheme, rng=0, store=False)
    assert boot.n_failed == 0
    assert_allclose(boot.bse[:3], fit.bse[:3], 0.35)
    new = pd.DataFrame({"age": [1, 1], "id": [3, -1]})
    assert_allclose(
        boot.get_prediction(new).conf_int(obs=True),
        fit.get_prediction(new).conf_int(obs=True),
        0.03,
    )


def test_bad_input_names_its_cause(animals):
    fish = animals.assign(lake=animals.id % 7)
    twice = fish.groupby("id").head(2).assign(age=np.resize([1.0, 2.0], 300))
    for data, random, words in [
        (fish, {"Linf": "id", "K": "lake"}, "different levels .'id', 'lake'"),
        (fish, {"Linf": fish.id, "K": fish.lake}, "different levels"),
        (fish, {"intercept": "id", "K": "id"}, "Linf and K together"),
        (fish.assign(age=1 + fish.id % 5), BOTH, "only one age"),
        (twice, BOTH, "same two ages"),
    ]:
        with pytest.raises(ValueError, match=words):
            sg.TypicalVB.from_formula("length ~ age", data, random=random)
    sg.TypicalVB(fish.length, fish.age, random={"Linf": fish.id, "K": fish.id.copy()})
