"""Random effects, against whole covariance matrices and the exact maxima."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime

import sgmodels as sg
from sgmodels._inference import derivatives, satterthwaite
from tests import oracles, simulation
from tests.likelihoods.test_likelihood import check_derivatives
from tests.models import AGED, ERRORS, fitted

pytestmark = pytest.mark.usefixtures("doubts")
BY_HAUL = {"intercept": "haul"}


@pytest.fixture
def hauls():
    return simulation.hauls()


@pytest.fixture
def mixed(hauls):
    return fitted("somers", hauls, random=BY_HAUL)


def moments(data, params, errors, term, curve="somers"):
    """Return the response's centre, each row's own sd, and its loading."""
    *values, sd, sigma = params
    mean = oracles.CURVES[curve](data.age.to_numpy(), *values)
    own = sigma / np.sqrt(data.w.to_numpy()) * (mean if errors == "proportional" else 1)
    if errors == "lognormal":
        return np.log(mean), own, sd + 0 * mean
    return mean, own, sd * (mean / values[0] if term == "Linf" else 1 + 0 * mean)


def small(curve="somers"):
    rng = np.random.default_rng(0)
    data = simulation.monthly(curve, n=60)
    return data.assign(
        haul=rng.choice(list("abcdefg"), 60),
        w=rng.uniform(0.5, 3, 60),
        warmth=rng.normal(size=60),
    )


@pytest.mark.parametrize("term", ["intercept", "Linf"])
@pytest.mark.parametrize(
    ("curve", "errors"),
    [*((c, "normal") for c in AGED), *(("somers", e) for e in ERRORS[1:])],
)
def test_likelihood_and_derivatives(curve, errors, term):
    data = small(curve)
    model = AGED[curve](
        data.length, data.age, data.w, errors=errors, random={term: data.haul}
    )
    scatter = {"normal": (1.5, 2), "proportional": (1.5, 0.1), "lognormal": (0.2, 0.1)}
    params = np.r_[np.multiply(simulation.TRUTH[curve], 1.031), scatter[errors]]
    logs = np.log(data.length.to_numpy())
    response = logs if errors == "lognormal" else data.length.to_numpy()
    expected = oracles.marginal_loglike(
        response, *moments(data, params, errors, term, curve), data.haul
    )
    if (errors, term) == ("proportional", "intercept"):
        centre = oracles.CURVES[curve](data.age.values, *params[:-2])
        expected = oracles.own_spread_loglike(
            response, centre, lambda mean: 0.1 * mean, 1.5, data.haul, data.w.values
        )
    assert model.loglike(params) == pytest.approx(
        expected - logs.sum() * (errors == "lognormal")
    )
    check_derivatives(model, params)


def test_joint_derivatives_where_covariates_vary_within_levels():
    formulas = {
        "K": "warmth",
        "Linf": "I(w > 2)",
        "sigma": "I(w > 2)",
        "sd_Linf": "I(haul > 'c')",
    }
    model = sg.SomersVB.from_formula(
        "length ~ age", small(), random={"Linf": "haul"}, param_formulas=formulas
    )
    check_derivatives(
        model, np.array([40, 1, 0.7, 0.02, -0.2, 0.6, 0.3, 2, 0.5, 1.5, 0.2])
    )


@pytest.mark.parametrize("errors", ERRORS)
def test_the_information_is_that_of_the_multivariate_normal(errors):
    data = small()
    params = np.r_[simulation.TRUTH["somers"], 0.7, 0.2]

    def covariance(params):
        _, own, loading = moments(data, params, errors, "Linf")
        same = data.haul.to_numpy(str) == data.haul.to_numpy(str)[:, None]
        return np.diag(own**2) + np.outer(loading, loading) * same

    inverse = np.linalg.inv(covariance(params))
    slope = approx_fprime(
        params, lambda p: moments(data, p, errors, "Linf")[0], centered=True
    )
    moves = [
        inverse @ (covariance(params + h) - covariance(params - h)) / 2e-6
        for h in 1e-6 * np.eye(7)
    ]
    expected = slope.T @ inverse @ slope + np.einsum("jab,kba->jk", moves, moves) / 2
    model = sg.SomersVB(
        data.length, data.age, data.w, errors=errors, random={"Linf": data.haul}
    )
    assert_allclose(
        derivatives.information(model._model_data.problem, params), expected, 1e-5, 1e-5
    )


@pytest.mark.parametrize(
    ("name", "curve", "random", "llf", "params", "errors"),
    [
        (
            "loblolly",
            "typical",
            {"Linf": "Seed"},
            -116.7294,
            [102.103, 0.03901, 2.05817, 4.02311, 0.74039],
            [2.555, 0.00136],
        ),
        (
            "walleye_backcalc",
            "typical",
            {"Linf": "id"},
            -28329.0530,
            [572.683, 0.24680, 0.24008, 100.401, 22.812],
            [7.66, 0.00531],
        ),
        (
            "Mosquitofish 4",
            "somers",
            {"intercept": ["date", "age"]},
            -1925.4840,
            [41.400, 1.6589, -0.0948, 1.1250, 0.7971, 2.2745, 3.9044],
            [2.68, 0.486],
        ),
        (
            "Mosquitofish 4",
            "typical",
            {"intercept": ["date", "age"]},
            -1931.1485,
            [],
            [],
        ),
        ("Mosquitofish 4", "somers", {"intercept": "date"}, -1937.4496, [], []),
    ],
)
def test_exact_maxima(real, name, curve, random, llf, params, errors):
    fit = fitted(curve, real(name), random=random)
    assert fit.llf == pytest.approx(llf, abs=1e-4)
    assert_allclose(fit.params[: len(params)], params, 2e-4, 5e-5)
    assert_allclose(fit.bse[: len(errors)], errors, 4e-3)
    assert list(fit.params.index[-2:]) == [f"sd_{next(iter(random))}", "sigma"]
    if random == {"intercept": "date"}:
        assert fit.optima.llf[1] == pytest.approx(-1937.8847, abs=1e-3)


def test_effects_and_predictions_are_the_conditional_ones(hauls, mixed):
    mixed = mixed.model.fit(use_t=False)
    *curve, sd, sigma = mixed.params
    resid = (hauls.length - oracles.somers(hauls.age, *curve)).groupby(hauls.haul)
    variance = 1 / (1 / sd**2 + 50 / sigma**2)
    assert_allclose(mixed.random_effects.estimate, variance * resid.sum() / sigma**2)

    def predicted(params):
        *curve, sd, sigma = params
        resid = (hauls.length - oracles.somers(hauls.age, *curve)).groupby(hauls.haul)
        return resid.sum().to_numpy() / (sigma**2 / sd**2 + 50)

    slopes = approx_fprime(mixed.params.to_numpy(), predicted, centered=True)
    passed_on = np.diag(slopes @ mixed.cov_params().to_numpy() @ slopes.T)
    assert_allclose(mixed.random_effects.std_err, np.sqrt(variance + passed_on), 5e-3)
    assert mixed.random_effects.index.name == "haul"

    new = pd.DataFrame({"age": 1.5, "haul": [3, 99, np.nan]})
    population = oracles.somers(1.5, *curve)
    own = population + mixed.random_effects.estimate[3]
    assert_allclose(mixed.predict(new), [own, population, population])
    assert_allclose(mixed.predict(new, which="population"), population)
    assert_allclose(mixed.predict([1.5]), population)
    assert_allclose(mixed.predict(hauls), mixed.fittedvalues)
    assert_allclose(mixed.resid_pearson, mixed.resid / sigma)

    table = mixed.get_prediction(new).summary_frame()
    reach = (table.obs_ci_upper - table["mean"]) / stats.norm.ppf(0.975)
    assert_allclose(reach**2 - table.mean_se**2, sigma**2 + sd**2 * np.array([0, 1, 1]))
    drawn = mixed.bootstrap(600, rng=0, scheme="parametric").get_prediction(new)
    assert_allclose(drawn.summary_frame(), table, 0.15)


def test_a_known_levels_interval_covers_its_true_curve():
    hits = []
    for seed in range(25):
        data = simulation.hauls(seed=seed, size=20)
        truth = simulation.hauls(seed=seed, size=20, sigma=0).length
        limits = fitted("somers", data, random=BY_HAUL).get_prediction().conf_int()
        hits.append(np.mean((limits[:, 0] < truth) & (truth < limits[:, 1])))
    assert np.mean(hits) == pytest.approx(0.945, abs=0.025)


def test_simulated_fish_share_their_hauls_effect(mixed):
    new = pd.DataFrame({"age": 2.0, "haul": [1, 1, 2]})
    covariance = np.cov(mixed.simulate(new, 20_000, rng=0))
    shared, own = mixed.params.sd_intercept**2, mixed.params.sigma**2
    assert_allclose(covariance[0], [shared + own, shared, 0], atol=0.5)


@pytest.mark.parametrize(
    "scheme", ["residual", "parametric", "wild", "pairs", "cluster"]
)
def test_every_bootstrap_resamples_hauls(scheme):
    data = simulation.hauls(48, size=25)
    fit = fitted("somers", data, random=BY_HAUL)
    bootstrap = fit.bootstrap(300, rng=0, scheme=scheme)
    assert bootstrap.n_failed == 0
    # The spread of the estimates among 100 such data sets. A plain fit gives C 0.12.
    assert_allclose(bootstrap.bse[["Linf", "K", "C"]], [0.613, 0.051, 0.150], 0.25)
    assert pytest.approx(fit.bse.C, 0.15) == bootstrap.bse.C
    assert np.isfinite(bootstrap.conf_int(method="bca")).all(axis=None)


def test_a_haul_drawn_twice_counts_as_two(hauls, mixed):
    from sgmodels._estimation.solver import solve

    problem = mixed._fit.data.problem
    cells, copies = (
        problem.cells,
        np.array([[2, 0, 3, 1] * 3], float)[:, problem.cells.level],
    )
    scaled = {
        name: getattr(cells, name) * copies for name in ("count", "weight", "within")
    }
    found = solve(
        problem.on(replace(cells, copies=copies, **scaled)), mixed._fit.params[None]
    )
    parts = [
        hauls[hauls.haul == h].assign(haul=f"{h}.{i}")
        for h, n in enumerate([2, 0, 3, 1] * 3)
        for i in range(n)
    ]
    assert_allclose(
        found.params[0], fitted("somers", pd.concat(parts), random=BY_HAUL).params, 1e-4
    )


def test_profiles_and_ratio_tests(hauls, mixed):
    mixed = mixed.model.fit(use_t=False)
    for name, limits in (
        mixed.conf_int_profile(params=["C", "sd_intercept"]).dropna().iterrows()
    ):
        for limit in limits:
            held = fitted("somers", hauls, random=BY_HAUL, fixed={name: limit})
            assert 2 * (mixed.llf - held.llf) == pytest.approx(3.841, abs=0.01)
    plain = fitted("somers", hauls)
    statistic = 2 * (mixed.llf - plain.llf)
    for null in (
        plain,
        fitted("somers", hauls, random=BY_HAUL, fixed={"sd_intercept": 0}),
    ):
        assert_allclose(
            mixed.compare_lr_test(null),
            (statistic, stats.chi2.sf(statistic, 1) / 2, 1),
            1e-6,
        )
    assert mixed.compare_lr_test(fitted("typical", hauls, random=BY_HAUL)).df == 2
    for other in {"Linf": "haul"}, {"intercept": hauls.haul // 2}:
        with pytest.raises(ValueError, match="not nested"):
            mixed.compare_lr_test(fitted("typical", hauls, random=other))


def test_use_t_gives_the_exact_test_when_each_level_has_one_age():
    """Then the level means are independent observations of one variance."""
    data = simulation.monthly("typical", n=15).loc[np.repeat(range(15), 30)]
    rng = np.random.default_rng(0)
    data = data.assign(haul=data.index, length=data.length + rng.normal(0, 2, 450))
    means = data.groupby("haul").mean()
    fits = [
        sg.TypicalVB.from_formula("length ~ age", d, random=r).fit(use_t=True)
        for d, r in ((data, BY_HAUL), (means, None))
    ]
    assert_allclose(*(fit.conf_int_profile()[:3] for fit in fits), 1e-3)
    size = satterthwaite.for_coefficient(
        fits[0]._fit.data.problem, fits[0]._fit.params, 1
    )
    assert_allclose(size, (15, 12), 1e-3)
    full = [
        sg.SomersVB.from_formula("length ~ age", d, random=r).fit(use_t=True)
        for d, r in ((data, BY_HAUL), (means, None))
    ]
    F = (fits[1].ssr / full[1].ssr - 1) * 10 / 2
    assert full[0].compare_lr_test(fits[0]).pvalue == pytest.approx(
        stats.f.sf(F, 2, 10), 1e-3
    )


def test_hauls_that_do_not_differ_give_the_plain_fit(fish, fit):
    fish["haul"] = fit.resid.rank() % 8
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mixed = fitted("somers", fish, random=BY_HAUL)
    assert (mixed.params.sd_intercept, mixed.at_bound) == (0, ["sd_intercept"])
    assert_allclose(mixed.bse.dropna(), fit.bse, 1e-5)
    limits = mixed.conf_int_profile(params="sd_intercept").loc["sd_intercept"]
    assert limits[0] == 0 < limits[1] < 1


def test_groups_apart_and_their_tests():
    data = pd.concat(
        [simulation.hauls(size=20, seed=i).assign(site=s) for i, s in enumerate("ab")],
        ignore_index=True,
    )
    grouped = fitted("somers", data, "length ~ age | site", random=BY_HAUL)
    alone = fitted("somers", data[data.site == "b"], random=BY_HAUL)
    assert_allclose(grouped.params.loc["b"], alone.params)
    assert_allclose(grouped.random_effects.loc["b"], alone.random_effects)
    assert_allclose(grouped.predict(data), grouped.fittedvalues)
    formulas = {name: "site" for name in grouped.params if name != "K"}
    joint = fitted(
        "somers", data, random={"intercept": ["site", "haul"]}, param_formulas=formulas
    )
    assert grouped.test_equal("K").statistic == pytest.approx(
        2 * (grouped.llf - joint.llf), abs=1e-4
    )
    assert (
        "sd_intercept"
        in sg.fit_seasonal("length ~ age | site", data, random=BY_HAUL).params
    )


def test_leverage_counts_the_levels_too(hauls, mixed):
    hat = mixed.get_influence().hat_matrix_diag
    held = mixed.params[-2:].to_dict()
    nudged = hauls.assign(length=hauls.length + 1e-2 * (hauls.index == 7))
    moved = (
        fitted("somers", nudged, random=BY_HAUL, fixed=held).fittedvalues
        - mixed.fittedvalues
    )
    assert hat[7] == pytest.approx(moved[7] / 1e-2, 0.1)


@pytest.mark.parametrize(
    ("random", "message"),
    [
        ({"intercept": "one"}, "'one' has only one level"),
        ({"intercept": "id"}, "Every level of 'id' has only one observation"),
        ({"t0": "haul"}, "Unknown random term 't0'"),
        ({"intercept": "haul", "Linf": "haul"}, "one term"),
        ({"intercept": "boat"}, "random names 'boat'"),
        ({"intercept": [1, 2]}, "2 values for 600 rows"),
        ("haul", "must be a dict"),
    ],
)
def test_bad_input(hauls, random, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fitted("somers", hauls.assign(one=1, id=hauls.index), random=random)


def test_refusals_and_missing_levels(hauls, mixed):
    with pytest.raises(ValueError, match="split some levels"):
        mixed.bootstrap(scheme="cluster", groups=hauls.index % 5)
    with pytest.raises(NotImplementedError, match="nls"):
        mixed.model.fit(cov_type="nls")
    assert not hasattr(fitted("somers", hauls), "random_effects")
    gappy = fitted(
        "somers", hauls.assign(haul=hauls.haul.where(hauls.index > 1)), random=BY_HAUL
    )
    assert "Dropped 2 rows with missing values." in gappy.notes
