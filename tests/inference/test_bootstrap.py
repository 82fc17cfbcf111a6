import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import sgmodels as sg
from sgmodels._inference.bootstrap import replicates
from tests import oracles, simulation
from tests.models import AGED, ERRORS, fitted

SCHEMES = {
    "residual": {},
    "pairs": {},
    "parametric": {},
    "wild": {},
    "cluster": {"groups": "haul"},
}


def test_it_unpacks_as_statsmodels_does(fit, capsys):
    bootstrap = fit.bootstrap(50, "bfgs", 0, 1, rng=0)
    mean, std, draws = bootstrap
    assert draws.shape == (50, 6)
    assert_allclose(
        [mean, std, bootstrap.bse], [draws.mean(0), draws.std(0), draws.std(0)]
    )
    assert_array_equal(fit.bootstrap_results, bootstrap.params)
    assert "Replicates:" in str(bootstrap.summary())
    fit.bootstrap(50)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("curve", ["typical", "somers", "pauly"])
@pytest.mark.parametrize("with_rows", [False, True])
def test_replicates_equal_separate_scipy_fits(curve, with_rows):
    data = simulation.monthly(curve).assign(w=np.arange(400) % 3 + 1.0)
    fit, drawn = fitted(curve, data, weights="w"), []

    def scheme(rng, mean, resid):
        rows = rng.integers(400, size=400) if with_rows else np.arange(400)
        drawn.append((rows, mean[rows] + rng.choice(resid, 400)))
        return drawn[-1] if with_rows else drawn[-1][1]

    draws = fit.bootstrap(10, rng=0, scheme=scheme).params.to_numpy()
    for (rows, length), draw in zip(drawn, draws, strict=True):
        part = data.iloc[rows]
        expected = optimize.curve_fit(
            oracles.CURVES[curve],
            part.age,
            length,
            fit.params[:-1],
            part.w**-0.5,
            ftol=1e-14,
        )[0]
        assert np.all(np.abs(draw[:-1] - expected) < 1e-3 * fit.bse[:-1])
        scatter = np.sqrt(
            np.mean(part.w * (length - oracles.CURVES[curve](part.age, *expected)) ** 2)
        )
        assert draw[-1] == pytest.approx(scatter)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_gives_about_the_right_spread(scheme, errors):
    data = simulation.monthly(n=800).assign(
        haul=np.arange(800) % 200, w=np.arange(800) % 4 + 1.0
    )
    mean = oracles.somers(data.age, *simulation.TRUTH["somers"])
    noise = np.random.default_rng(1).normal(size=800) / np.sqrt(data.w)
    data["length"] = {
        "normal": mean + 2 * noise,
        "proportional": mean * (1 + noise / 10),
        "lognormal": mean * np.exp(noise / 10),
    }[errors]
    fit = fitted("somers", data, errors=errors, weights="w")
    bootstrap = fit.bootstrap(400, rng=0, scheme=scheme, **SCHEMES[scheme])
    assert bootstrap.n_failed == 0
    assert_allclose(bootstrap.bse[:5], fit.bse[:5], 0.25)
    assert np.all(np.abs(bootstrap.params.mean() - fit.params) < 0.35 * fit.bse)


@pytest.mark.usefixtures("doubts")
def test_clusters_widen_what_shared_errors_should(fish):
    fish["haul"] = pd.factorize(fish.age)[0]
    fish["length"] += np.random.default_rng(0).normal(0, 1.5, 48)[fish.haul]
    fit = sg.SomersVB.from_formula("length ~ age", fish).fit(
        cov_type="cluster", cov_kwds={"groups": "haul"}
    )
    clustered = fit.bootstrap(300, rng=0, scheme="cluster").bse
    assert clustered.K > 1.6 * fit.bootstrap(300, rng=0).bse.K
    assert pytest.approx(fit.bse.K, 0.3) == clustered.K


def test_fixed_values_and_bounds_carry_over(fish):
    fit = fitted("somers", fish, fixed={"t0": -0.2}, bounds={"C": (0, 0.8)})
    bootstrap = fit.bootstrap(200, rng=0)
    assert (bootstrap.params.t0 == -0.2).all()
    assert bootstrap.params.C.max() == 0.8
    assert (bootstrap.params.C == 0.8).sum() == bootstrap.n_at_bound.C
    assert f"C in {bootstrap.n_at_bound.C}" in str(bootstrap.summary())
    for method in "percentile", "basic", "bca":
        limits = bootstrap.conf_int(method=method)
        assert limits.loc["C", 1] <= 0.8
        assert limits.loc["t0"].tolist() == [-0.2, -0.2]


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("curve", ["somers", "pauly"])
def test_intervals_pass_through_new_year(curve, search):
    truth = (40, 0.7, -0.3, 0.8, 0.0) if curve == "somers" else (40, 1, -0.05, 0.0, 0.3)
    data = simulation.monthly(curve, truth)
    data["age"] += 1.001 - fitted(curve, data).params.ts  # the estimate is now at 0.001
    widths = []
    for shift in 0, 0.5:
        bootstrap = fitted(curve, data.assign(age=data.age + shift)).bootstrap(
            40, rng=0, search=search
        )
        widths.append(
            [
                *np.diff(bootstrap.conf_int())[[0, 1, 3, 4], 0],
                bootstrap.derived().std_err.WP,
            ]
        )
        assert bootstrap.bse.t0 < 0.1
    assert_allclose(*widths, 1e-3)


def test_draws_do_not_depend_on_workers_or_row_order(fish, fit):
    draws = fit.bootstrap(2100, rng=3).params
    assert draws.equals(
        fit.bootstrap(2100, rng=np.random.default_rng(3), n_jobs=2).params
    )
    assert not draws.duplicated().any()
    assert_allclose(
        fitted("somers", fish[::-1]).bootstrap(2100, rng=3).params, draws, 1e-5
    )


def test_interval_methods(fit):
    bootstrap = fit.bootstrap(999, rng=0)
    percentile = bootstrap.params.quantile([0.05, 0.95]).T.to_numpy()
    assert_allclose(bootstrap.conf_int(0.1), percentile)
    assert_allclose(
        bootstrap.conf_int(0.1, "basic"),
        2 * fit.params.to_numpy()[:, None] - percentile[:, ::-1],
    )


def test_bca_matches_scipys_jackknife():
    data = simulation.monthly("typical", n=150)
    data["length"] += np.random.default_rng(0).exponential(3, 150)
    fit = fitted("typical", data)
    bootstrap = fit.bootstrap(4000, rng=0, scheme="pairs")
    jackknife = np.array(
        [
            sg.TypicalVB(data.length.drop(i), data.age.drop(i)).fit(fit.params).params
            for i in data.index
        ]
    )
    effect = jackknife.mean(0) - jackknife
    skew = np.sum(effect**3, 0) / (6 * np.sum(effect**2, 0) ** 1.5)
    bias = stats.norm.ppf((bootstrap.params < fit.params).mean())
    z = bias + stats.norm.ppf([[0.025], [0.975]])
    levels = stats.norm.cdf(bias + z / (1 - skew * z))
    expected = [
        np.quantile(bootstrap.params[name], levels[:, j])
        for j, name in enumerate(fit.params.index)
    ]
    assert np.all(
        0.1 * fit.bse.to_numpy()
        > np.abs(bootstrap.conf_int(method="BCa").to_numpy() - expected).T
    )


def test_a_statistic_gets_the_same_intervals(fit):
    bootstrap = fit.bootstrap(
        200, rng=0, statistic=lambda p: {"omega": p["Linf"] * p["K"], "K": p["K"]}
    )
    assert_allclose(bootstrap.params.omega, bootstrap.params.Linf * bootstrap.params.K)
    for method in "percentile", "basic", "bca":
        limits = bootstrap.conf_int(method=method)
        assert_allclose(limits.loc["statistic_K"], limits.loc["K"])
        assert_allclose(
            bootstrap.derived(method=method).loc["K_annual", ["lower", "upper"]],
            limits.loc["K"],
        )
    assert (
        fit.bootstrap(5, statistic=lambda p: p["K"] * 2).params.columns[-1]
        == "statistic"
    )


@pytest.mark.usefixtures("doubts")
def test_replicates_that_cannot_be_fitted_are_counted():
    data = simulation.monthly(n=200)
    fit = fitted("somers", data[data.age.isin(np.unique(data.age)[::7])])
    with pytest.warns(sg.FitWarning, match="of 60 replicates could not be fitted"):
        bootstrap = fit.bootstrap(60, rng=0, scheme="cluster", groups="age")
    assert len(bootstrap.params) == 60
    assert 0 < bootstrap.n_failed == bootstrap.params.K.isna().sum() < 60
    assert np.isfinite(bootstrap.conf_int().to_numpy()).all()


def test_groups_give_one_tidy_table(sites):
    grouped = fitted(
        "somers", sites.assign(haul=sites.index % 30), "length ~ age | site"
    )
    bootstrap = grouped.bootstrap(150, rng=0, scheme="cluster", groups="haul")
    table = bootstrap.summary_frame()
    assert table.index.names == ["site", "parameter"]
    assert_allclose(table.estimate, grouped.params.to_numpy().ravel())
    assert_allclose(bootstrap.conf_int().loc["Lake"], bootstrap["Lake"].conf_int())
    assert_allclose(bootstrap.bse, grouped.bse, 0.5)
    assert (len(bootstrap.params), bootstrap.n_failed) == (450, 0)
    assert "Lagoon" in str(bootstrap.summary())
    assert bootstrap.params.equals(
        grouped.bootstrap(150, rng=0, scheme="cluster", groups="haul", n_jobs=2).params
    )


def test_working_memory_does_not_grow_with_nrep(fit):
    def peak(nrep):
        tracemalloc.start()
        fit.bootstrap(nrep, rng=0, disp=False)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    answer = 8 * 6 * 10_000
    assert peak(10_000) < peak(2000) + 2 * answer


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nrep": 1}, "at least 2"),
        ({"nrep": 9.5}, "whole number"),
        ({"scheme": "jackknife"}, "Unknown scheme"),
        ({"scheme": "cluster"}, "needs groups"),
        ({"scheme": "cluster", "groups": np.ones(400)}, "one cluster"),
        ({"groups": "age"}, "cluster"),
        (
            {"statistic": lambda p: p["Kpr"]},
            "statistic failed on the estimate with KeyError",
        ),
        ({"statistic": lambda p: None}, "returned nothing"),
        ({"statistic": lambda p: {"at": [1, 2]}}, "must be one number"),
        ({"scheme": lambda rng, mean, resid: mean[1:]}, "400 finite lengths"),
        ({"scheme": lambda rng: 1}, r"\(rng, fitted, resid\)"),
    ],
)
def test_bad_requests(fit, options, message):
    with pytest.raises(ValueError, match=message):
        fit.bootstrap(**{"nrep": 5, **options})


@pytest.mark.parametrize("errors", ["normal", "lognormal"])
@pytest.mark.parametrize("curve", ["somers", "pauly"])
def test_replicates_on_a_few_nodes_are_those_on_every_age(curve, errors, monkeypatch):
    rng = np.random.default_rng(0)
    age, weights = rng.uniform(1, 4, 3000), rng.integers(1, 4, 3000)
    length = rng.normal(
        oracles.CURVES[curve](age, *simulation.TRUTH[curve]), 2 / weights**0.5
    )
    fit = AGED[curve](length, age, weights, errors=errors).fit()
    assert (
        replicates.gauss_nodes_for(fit._fit.data.problem, fit.params).x.age.size < 400
    )
    quick = fit.bootstrap(40, rng=0)
    monkeypatch.setattr(replicates, "gauss_nodes_for", lambda *_: None)
    assert (
        np.abs((quick.params - fit.bootstrap(40, rng=0).params) / fit.bse).max(
            axis=None
        )
        < 0.01
    )


@pytest.mark.usefixtures("doubts")
def test_a_joint_fits_pairs_are_searched_though_they_miss_some_ages(monkeypatch):
    from sgmodels._inference.bootstrap import replicates

    searched = []
    search = replicates.search
    monkeypatch.setattr(
        replicates, "search", lambda *args: searched.append(1) or search(*args)
    )
    fish = sg.datasets.simulate_sites(60)
    fit = sg.SomersVB.from_formula(
        "length ~ age", fish, param_formulas={"Linf": "C(site)"}
    ).fit()
    local, thorough = (
        fit.bootstrap(4, rng=0, scheme="pairs", search=each).params
        for each in (False, True)
    )
    assert len(searched) == 4
    assert np.allclose(local, thorough, atol=1e-3)
