import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import sgmodels as sg
from tests import oracles, simulation
from tests.benchmarks.comparisons import warm_sites
from tests.models import ERRORS, fitted

FORMULAS = {"Linf": "C(site)", "K": "temperature"}


@pytest.fixture
def warm():
    return warm_sites(0)


@pytest.fixture
def joint(warm):
    return fitted("somers", warm, param_formulas=FORMULAS)


def test_a_covariate_effect_is_recovered_and_matches_scipy(warm):
    fit = fitted("somers", warm, param_formulas=FORMULAS, cov_type="nls")
    assert list(fit.params.index[:5]) == [
        "Linf:Intercept",
        "Linf:C(site)[T.b]",
        "Linf:C(site)[T.c]",
        "K:Intercept",
        "K:temperature",
    ]
    assert abs(fit.params["K:temperature"] - 0.03) < 3 * fit.bse["K:temperature"]

    def curve(age, a, b, c, K, slope, *rest):
        Linf = a + b * (warm.site == "b") + c * (warm.site == "c")
        return oracles.somers(age, Linf, K + slope * warm.temperature, *rest)

    start = [40, 0, 0, 0.3, 0.03, -0.2, 0.8, 0.3]
    estimate, covariance = optimize.curve_fit(
        curve, warm.age, warm.length, start, ftol=1e-14
    )
    assert_allclose(fit.params[:-1], estimate, 1e-5)
    assert_allclose(fit.bse[:-1], np.sqrt(np.diag(covariance)), 1e-4)


@pytest.mark.parametrize("errors", ERRORS)
def test_the_usual_methods_work(warm, errors):
    fit = fitted(
        "somers",
        warm,
        param_formulas={**FORMULAS, "sigma": "temperature"},
        errors=errors,
    )
    assert np.abs(fit.model.score(fit.params) * fit.bse).max() < 1e-3
    assert "Linf:C(site)[T.b]" in str(fit.summary())
    assert fit.wald_test("Linf:C(site)[T.b] = 0, Linf:C(site)[T.c] = 0").pvalue < 1e-6
    assert_allclose(fit.model.fit(cov_type="HC0").bse[:-2], fit.bse[:-2], 0.6)
    name = "K:temperature"
    assert_allclose(
        fit.conf_int_profile(params=name).loc[name], fit.conf_int().loc[name], 0.02
    )
    bootstrap = fit.bootstrap(100, rng=0, scheme="parametric")
    assert bootstrap.n_failed == 0
    assert_allclose(bootstrap.bse, fit.bse, 0.3)


def test_new_data_are_coded_as_the_fit_was(warm):
    fit = fitted(
        "somers", warm, param_formulas={"Linf": "site", "K": "center(temperature)"}
    )
    some = warm[warm.site == "c"].head(4)
    assert_allclose(fit.predict(some), fit.fittedvalues[some.index])
    assert_allclose(fit.predict(some.iloc[0]), fit.fittedvalues[some.index[0]])
    assert fit.predict(some.assign(temperature=[1, np.nan, 2, 3])).isna().sum() == 1
    assert_allclose(fit.age_at_length(fit.predict(some), some), some.age, 1e-6)
    assert len(fit.derived(exog=some)) == 4 * 5
    for exog, message in (
        (some.assign(site="z"), "'z'"),
        (some[["age", "site"]], "temperature"),
        ([1.0], "DataFrame"),
    ):
        with pytest.raises(ValueError, match=message):
            fit.predict(exog)


def test_columns_called_c_or_k_do_not_hide_functions(warm, joint):
    C = 3  # noqa: F841
    data = warm.assign(C=1.0, K=warm.temperature)
    fit = sg.SomersVB.from_formula(
        "length ~ age", data, param_formulas={"Linf": "C(site)", "K": "K"}
    ).fit()
    assert_allclose(fit.params, joint.params)
    assert_allclose(fit.predict(data), joint.fittedvalues)
    with pytest.raises(ValueError, match="C both as a column and as a function"):
        fitted("somers", data, param_formulas={"Linf": "C(site) + C"})


def test_single_coefficients_can_be_fixed_or_bounded(warm, joint):
    flat = fitted("somers", warm, param_formulas=FORMULAS, fixed={"K:temperature": 0})
    assert flat.aic == pytest.approx(
        fitted("somers", warm, param_formulas={"Linf": "site"}).aic
    )
    assert joint.compare_lr_test(flat).df == 1
    with pytest.warns(sg.FitWarning, match="K:temperature is on its bound"):
        capped = fitted(
            "somers",
            warm,
            param_formulas=FORMULAS,
            bounds={"K:temperature": (None, 0.01)},
        )
    assert capped.at_bound == ["K:temperature"]


@pytest.mark.parametrize("formula", ["site", "temperature", "site + temperature"])
def test_bounds_hold_in_every_row(warm, formula):
    import patsy

    with pytest.warns(sg.FitWarning, match="K is on its upper bound"):
        fit = fitted(
            "somers", warm, param_formulas={"K": formula}, bounds={"K": (0.1, 0.7)}
        )
    design, params = np.asarray(patsy.dmatrix(formula, warm)), fit.params.to_numpy()
    where = slice(1, 1 + design.shape[1])
    assert (design @ params[where]).max() == pytest.approx(0.7, abs=1e-7)
    assert "K" in fit.at_bound
    rows = np.unique(design, axis=0)
    below = {"type": "ineq", "fun": lambda p: 0.7 - rows @ p[where]}
    better = optimize.minimize(
        lambda p: -fit.model.loglike(p) / 100,
        params,
        method="SLSQP",
        constraints=below,
        tol=1e-12,
    )
    assert -100 * better.fun < fit.llf + 1e-3


@pytest.mark.slow
@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("curve", ["somers", "pauly"])
@pytest.mark.parametrize("seed", range(3))
def test_a_restricted_fit_never_beats_a_fuller_one(curve, seed):
    rng = np.random.default_rng(seed)
    truths = {
        label: np.multiply(simulation.TRUTH[curve], rng.uniform(0.6, 1.5, 5))
        for label in "abc"
    }
    data = simulation.sites(truths, curve, seed, n=40, sigma=3)
    names = rng.permutation(fitted(curve, data).params.index)
    llf = [
        fitted(curve, data, param_formulas=dict.fromkeys(names[:k], "site")).llf
        for k in range(7)
    ]
    assert np.diff(llf).min() > -1e-4


@pytest.mark.parametrize(
    ("formulas", "message"),
    [
        ({"K": "site + depth"}, "rank-deficient.*site, depth"),
        ({"K": "salinity"}, "formula for K.*salinity"),
        ({"Kpr": "site"}, "Unknown parameter 'Kpr' in param_formulas"),
        ({"K": "length ~ site"}, "right-hand side"),
        ({"K": "typed"}, "'12 C' in row 0"),
        ({"K": "np.log(depth)"}, "infinite"),
        ({"ts": "whole"}, "Level True cannot be fitted.*time of year"),
    ],
)
def test_bad_formulas(warm, formulas, message):
    warm["depth"] = pd.factorize(warm.site)[0] * 1.5
    warm["typed"] = ["12 C", *warm.temperature[1:]]
    warm["whole"] = warm.age % 1 == 0
    with pytest.raises(ValueError, match=message):
        fitted("somers", warm, param_formulas=formulas)


def test_formulas_within_groups(warm):
    grouped = fitted(
        "somers", warm, "length ~ age | site", param_formulas={"K": "temperature"}
    )
    alone = fitted(
        "somers", warm[warm.site == "b"], param_formulas={"K": "temperature"}
    )
    assert_allclose(grouped.params.loc["b"], alone.params)
    assert_allclose(grouped.predict(warm), grouped.fittedvalues)
