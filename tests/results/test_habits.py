"""What users of OLS and GLM try gives the right number."""

import pickle
import re
import subprocess
import sys
import threading

import joblib
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats import sandwich_covariance

import sgmodels as sg
from tests import oracles, simulation
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")


def test_wald_tests_go_the_short_way_round_the_year(fish, fit):
    fit = fitted("somers", fish.assign(age=fish.age + 0.997 - fit.params.ts))
    z = -0.003 / fit.bse.ts
    for hypothesis in (
        "ts = 0",
        "ts = 1",
        "2 * ts = 4",
        np.eye(6)[4],
        (np.eye(6)[[4]], [-3]),
    ):
        assert fit.t_test(hypothesis).tvalue.item() == pytest.approx(z, 1e-3)
        assert fit.wald_test(hypothesis).statistic == pytest.approx(z**2, 1e-3)
    assert fit.tvalues.ts == pytest.approx(z, 1e-3)
    assert abs(fit.t_test("ts = 0.5").tvalue.item()) > 10
    data = simulation.sites(
        {"a": (40, 0.7, -0.3, 0.8, 0.99), "b": (40, 0.7, -0.3, 0.8, 0.01)}, sigma=0.3
    )
    joint = fitted("somers", data, param_formulas={"ts": "0 + site"})
    assert joint.t_test("ts:site[b] - ts:site[a] = 0.02").pvalue > 0.01


def test_latex_keeps_heads_and_numbers_in_one_tabular(sites, fit):
    grouped = fitted("somers", sites, "length ~ age | site")
    for result in fit, grouped, fit.bootstrap(9), grouped.bootstrap(9):
        latex = result.summary().as_latex()
        tables = re.findall(
            r"\\begin\{tabular\}\{(\w+)\}(.*?)\\end\{tabular\}", latex, re.S
        )
        assert len(tables) == 2
        for columns, body in tables:
            rows = [row for row in body.splitlines() if row.endswith("\\\\")]
            assert {row.count(" & ") + 1 for row in rows} == {len(columns)}
        assert "Linf" in body
        assert re.search(r"(coef|estimate|AIC).*\n\\midrule\n.*\d\.\d", body)


@pytest.mark.parametrize(
    "method", ["lbfgs", "bfgs", "nm", "powell", "newton", "cg", "ncg"]
)
def test_convergence_is_judged_by_the_likelihood(method):
    lake = sg.datasets.simulate_sites().query("site == 'Lake'")
    model, seen = sg.SomersVB(lake.length, lake.age), []
    start = [45, 0.5, -0.1, 0.5, 0.3, 1.5]
    for maxiter in 2, None:
        fit = model.fit(
            start, method, maxiter, callback=seen.append, retall=method != "lbfgs"
        )
        assert (
            fit.converged
            == fit.mle_retvals["converged"]
            == (fit.llf > model.fit().llf - 0.01)
        )
    assert fit.mle_retvals["fopt"] == pytest.approx(-fit.llf / fit.nobs, 1e-2)
    for last in seen[-1], *fit.mle_retvals.get("allvecs", [])[-1:]:
        assert_allclose(last[:5], fit.params[:5], 0.05)
    if method == "bfgs":
        assert_allclose(np.diag(fit.mle_retvals["Hinv"]) / fit.nobs, fit.bse**2, 0.5)


@pytest.mark.parametrize("unit", [1, 0.01])
def test_anova_lm_is_the_f_test(fish, unit):
    typical, somers = (
        fitted(curve, fish.assign(length=fish.length * unit))
        for curve in ("typical", "somers")
    )
    F = (typical.ssr - somers.ssr) / 2 / (somers.ssr / 395)
    assert sm.stats.anova_lm(typical, somers).F[1] == pytest.approx(F)
    with pytest.raises(NotImplementedError, match="compare_lr_test"):
        sm.stats.anova_lm(
            *(
                fitted(curve, fish, errors="lognormal")
                for curve in ("typical", "somers")
            )
        )


def test_the_note_on_few_clusters_counts_the_fewer_way(fish):
    ways = np.column_stack([fish.index % 37, fish.index % 4])
    fit = fitted("somers", fish).get_robustcov_results("cluster", groups=ways)
    assert any("only 4 clusters" in note for note in fit.notes)


@pytest.mark.parametrize("corrected", [True, False])
def test_two_columns_are_two_way_clustering(fish, corrected):
    rng = np.random.default_rng(0)
    fish["boat"], fish["year"] = rng.integers(15, size=400), rng.integers(12, size=400)
    fish["length"] += rng.normal(size=15)[fish.boat] + rng.normal(size=12)[fish.year]
    plain, ways = fitted("somers", fish), fish[["boat", "year"]]
    expected = sandwich_covariance.cov_cluster_2groups(
        plain, ways.to_numpy(), use_correction=corrected
    )[0]
    for groups in ["boat", "year"], ways, ways.to_numpy(), (fish.boat, fish.year):
        fit = plain.get_robustcov_results(
            "cluster", groups=groups, use_correction=corrected
        )
        assert_allclose(fit.cov_params(), expected, 1e-6)
    assert fit.df_resid_inference == 11
    assert_allclose(pickle.loads(pickle.dumps(fit)).bse, fit.bse)
    with pytest.raises(NotImplementedError, match="two ways"):
        fit.bootstrap(scheme="cluster")


@pytest.mark.parametrize(
    "options", [{"fixed": {"K": 0.5}}, {"bounds": {"K": (0.1, 0.5)}}]
)
def test_held_parameters_in_statsmodels_own_functions(fish, options):
    fit, groups = fitted("somers", fish, **options), fish.index.to_numpy() % 20
    ours = fit.get_robustcov_results("cluster", groups=groups, use_correction=False)
    theirs = sandwich_covariance.cov_cluster(fit, groups, use_correction=False)
    assert_allclose(theirs, ours.cov_params().fillna(0), 1e-6, 1e-12)
    for hypothesis in "C = 1", "C + K = 1":
        given = fit.t_test(hypothesis, cov_p=fit.cov_params())
        assert_allclose(given.tvalue, fit.t_test(hypothesis).tvalue)
    assert fit.wald_test("C = 1", cov_p=fit.cov_params()).statistic == pytest.approx(
        fit.wald_test("C = 1").statistic
    )


@pytest.mark.parametrize("cov_type", ["HC0", "HC1", "HC2", "HC3"])
def test_robust_errors_and_influence_are_those_of_ols_on_a_linear_model(fish, cov_type):
    fish["x"] = np.random.default_rng(0).exponential(size=400)
    fit = fitted(
        "typical",
        fish,
        fixed={"K": 0.7, "t0": -0.2},
        param_formulas={"Linf": "x"},
        cov_type=cov_type,
    )
    z = oracles.typical(fish.age, 1, 0.7, -0.2)
    ols = sm.OLS(fish.length, np.c_[z, z * fish.x]).fit(cov_type=cov_type)
    assert_allclose(fit.bse[:2], ols.bse, 1e-5)
    ours, theirs = fit.get_influence(), ols.get_influence()
    assert_allclose(
        ours.resid_studentized_external, theirs.resid_studentized_external, 1e-5
    )
    assert_allclose(ours.dffits[0], theirs.dffits[0], 1e-5)
    assert sm.graphics.influence_plot(fit).axes[0].get_title() == "Influence Plot"


def test_joblibs_own_settings_are_followed(sites, fit):
    def where(rng, mean, resid):
        threads.add(threading.get_ident())
        return mean + rng.permutation(resid)

    threads = set()
    with joblib.parallel_config(backend="threading", n_jobs=2):
        fit.bootstrap(2000, scheme=where)
    assert threads - {threading.get_ident()}
    with joblib.parallel_config(backend="multiprocessing", n_jobs=1):
        assert len(fitted("somers", sites, groups="site").bootstrap(5)) == 3


def test_grouped_results_have_the_usual_members(sites):
    grouped = fitted("somers", sites, "length ~ age | site")
    lake, rows = grouped["Lake"], sites.site == "Lake"
    assert_allclose(grouped.tvalues.loc["Lake"], lake.tvalues)
    assert_allclose(grouped.pvalues.loc["Lake"], lake.pvalues)
    assert grouped.converged["Lake"]
    assert grouped.notes["Lake"] == lake.notes
    for exog in None, sites[::-1]:
        table = grouped.get_prediction(exog, weights=1 + sites.age).summary_frame()
        expected = lake.get_prediction(weights=1 + sites.age).summary_frame()
        assert_allclose(table.loc[sites.index[rows]], expected)


def test_predictions_have_statsmodels_attributes(fit, fish):
    found = fit.get_prediction(fish[5:8])
    assert_allclose(found.predicted, fit.fittedvalues[5:8])
    assert_allclose(found.se_obs, np.hypot(found.se, fit.params.sigma))
    assert list(found.row_labels) == [5, 6, 7]


def test_what_a_notebook_shows(fit, sites):
    assert repr(fit.model) == "<SomersVB: length ~ age; 400 rows>"
    assert re.fullmatch(
        r"<SomersVB results: Linf=\d\d\.\d+, .*; n=400, AIC=[\d.]+>", repr(fit)
    )
    grouped = fitted("somers", sites.replace("Lake", "<b>"), "length ~ age | site")
    for result in fit, grouped, fit.bootstrap(5), grouped.bootstrap(5):
        assert "<table" in result._repr_html_()
        assert "<b>" not in result._repr_html_()
    second = fit.summary2()
    assert_allclose(second.tables[1][["Coef.", "Std.Err."]], np.c_[fit.params, fit.bse])
    assert f"{fit.aic:.2f}" in str(second)


SCRIPT = """
import sgmodels as sg


def best(fit: sg.GrowthResults, groups: sg.GroupedResults) -> float:
    return min(fit.aic, groups.aic)


fish = sg.datasets.simulate_sites()
fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
by_site = sg.fit_seasonal("length ~ age | site", fish)
print(fit.params["K"], fit.conf_int().loc["K"], fit.t_test("C = 1"), fit.summary())
print(fit.bootstrap(99).conf_int(), fit.get_prediction([1.0]).se, fit.resid.mean())
print(by_site["Lake"].derived(), by_site.failures, by_site.test_equal("K").pvalue)
print(by_site.predict(fish, groups="Lake"), by_site.bootstrap()["Lake"].bse)
print(best(fit, by_site), sg.compare([fit, by_site]), fit.compare_lr_test(fit).df)
for label, own in by_site.items():
    print(label, own.bse, own.notes)
fit.paramz
by_site["Lake"].paramz
"""


@pytest.mark.slow
def test_mypy_passes_ordinary_code_and_catches_a_slip(tmp_path, request):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", tmp_path / "script.py"]
    output = subprocess.run(
        command, cwd=request.config.rootpath, capture_output=True, text=True
    ).stdout
    errors = [line for line in output.splitlines() if ": error:" in line]
    assert len(errors) == 2, output
    assert all('has no attribute "paramz"' in line for line in errors)


def test_use_t_can_be_set_after_the_fit(fit):
    fit.use_t = True
    assert_allclose(fit.conf_int(), fit.model.fit(use_t=True).conf_int())
