import copy
import csv
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel, GenericLikelihoodModelResults
from statsmodels.tools.numdiff import approx_fprime

import sgmodels as sg
from tests import oracles, simulation
from tests.models import AGED, fitted

NAMES = ["Linf", "K", "t0", "C", "ts", "sigma"]


class PlainSomers(GenericLikelihoodModel):
    """The same model, left wholly to statsmodels' numerical derivatives."""

    def loglikeobs(self, params):
        return stats.norm.logpdf(
            self.endog, oracles.somers(self.exog[:, 0], *params[:5]), params[5]
        )


def test_counts_and_criteria(fit, fish):
    n = len(fish)
    assert (fit.nobs, fit.df_model, fit.df_resid, fit.k_extra) == (n, 5, n - 5, 1)
    assert fit.params.sigma == pytest.approx(np.sqrt(fit.ssr / n))
    assert fit.llf == pytest.approx(-n / 2 * (np.log(2 * np.pi * fit.ssr / n) + 1))
    expected = -2 * fit.llf + np.array([12, 12 + 84 / (n - 7), 6 * np.log(n)])
    assert_allclose([fit.aic, fit.aicc, fit.bic], expected)
    assert_allclose(fit.fittedvalues + fit.resid, fish.length)
    assert fit.optima.aic[0] == fit.aic


def test_pandas_in_gives_pandas_out(fish):
    fish.index = fish.index[::-1] * 2
    labelled = sg.SomersVB(fish.length, fish[["age"]]).fit()
    assert list(labelled.params.index) == list(labelled.cov_params()) == NAMES
    assert labelled.resid.index.equals(fish.index)
    plain = sg.SomersVB(list(fish.length), fish.age.to_numpy()[:, None]).fit()
    for value in (
        plain.params,
        plain.bse,
        plain.conf_int(),
        plain.resid,
        plain.predict([1.0]),
    ):
        assert type(value) is np.ndarray
    assert_allclose(plain.params, labelled.params)


def test_covariances_match_a_plain_statsmodels_model(fit, fish):
    plain, params = (
        PlainSomers(fish.length.values, fish[["age"]].values),
        fit.params.to_numpy(),
    )
    bread, scores = np.linalg.inv(-plain.hessian(params)), plain.score_obs(params)
    assert_allclose(fit.cov_params(), bread, 1e-3, 1e-6 * bread.max())
    robust = bread @ scores.T @ scores @ bread
    assert_allclose(fit.model.fit(cov_type="HC0").cov_params(), robust, 1e-3, 1e-8)
    assert_allclose(fit.covjhj, robust, 1e-3, 1e-8)
    assert_allclose(fit.covjac, np.linalg.inv(scores.T @ scores), 1e-3, 1e-8)

    sums = pd.DataFrame(scores).groupby(fish.age).sum().to_numpy()
    factor = len(sums) / (len(sums) - 1) * (len(fish) - 1) / (len(fish) - 6)
    for groups in "age", fish.age, fish.age.astype(str).to_numpy():
        clustered = fit.model.fit(cov_type="cluster", cov_kwds={"groups": groups})
        assert_allclose(
            clustered.cov_params(), factor * bread @ sums.T @ sums @ bread, 1e-3, 1e-8
        )


def test_clusters_follow_dropped_rows(fish):
    fish.loc[[3, 50], "length"] = np.nan
    model = sg.SomersVB.from_formula("length ~ age", fish, subset=fish.age < 3.5)
    kept = fish[fish.age < 3.5].dropna()
    errors = [
        model.fit(cov_type="cluster", cov_kwds={"groups": groups}).bse
        for groups in ("age", fish.age.to_numpy(), kept.age.to_numpy(), fish.age[::-1])
    ]
    assert_allclose(errors[1:], [errors[0]] * 3)


def test_tests_work_beside_a_held_parameter(fish):
    fit = fitted("somers", fish, fixed={"C": 0.8})
    test = fit.t_test("K = 0.7")
    assert test.tvalue.item() == pytest.approx((fit.params.K - 0.7) / fit.bse.K)
    assert fit.wald_test("K = 0.7").statistic == pytest.approx(test.tvalue.item() ** 2)
    assert fit.f_test("K = 0.7, Linf = 40").df_num == 2
    assert fit.cov_params().loc["C"].isna().all()
    assert np.isnan(fit.pvalues.C)
    assert_allclose(fit.cov_params(column=[0, 1]), fit.cov_params(np.eye(6)[:2]))
    assert_allclose(
        fit.model.expandparams(fit.model.reduceparams(fit.params.values)), fit.params
    )
    with pytest.raises(ValueError, match="fixed, on a bound"):
        fit.wald_test("C = 1")


def test_everything_inherited_works_or_says_why_not(fit):
    refused = {"get_nlfun", "remove_data", "t_test_pairwise", "wald_test_terms"}
    for name in dir(GenericLikelihoodModelResults):
        if name in refused:
            with pytest.raises(NotImplementedError, match=r"\w+"):
                getattr(fit, name)(*([] if name == "remove_data" else [None]))
        elif not name.startswith("_") and not callable(value := getattr(fit, name)):
            assert np.all(np.isfinite(value)), name
    assert copy.deepcopy(fit).aic == fit.aic


@pytest.mark.usefixtures("doubts")
def test_an_angle_without_effect_has_no_error(fish):
    with pytest.warns(sg.FitWarning, match="do not determine ts"):
        flat = fitted("somers", fish, fixed={"C": 0})
    assert np.isnan(flat.bse.ts)
    assert_allclose(flat.bse[:3], fitted("typical", fish).bse[:3], 1e-5)
    assert np.isfinite(flat.get_prediction([1.0]).se_mean).all()


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("curve", AGED)
def test_derived_quantities(curve):
    fit = fitted(curve, simulation.monthly(curve))
    table, params, function = (
        fit.derived(),
        fit.params.to_numpy()[:-1],
        oracles.CURVES[curve],
    )
    value = table.estimate
    assert function(value.age_at_length_zero, *params) == pytest.approx(0, abs=1e-8)
    assert value.length_at_age_zero == pytest.approx(function(0, *params))
    to_go = params[0] - function(np.array([1.0, 2.0]), *params)
    assert value.K_annual == pytest.approx(np.log(to_go[0] / to_go[1]))
    assert value.phi_prime == pytest.approx(np.log10(value.K_annual * params[0] ** 2))
    if curve == "sager":  # its slow season has two troughs, either side of ta
        assert fit.params.ta == value.WP
    elif "WP" in value:
        relative = fit.growth_rate(1 + np.arange(100) / 100) / (
            params[0] - fit.predict(1 + np.arange(100) / 100)
        )
        slowest = fit.growth_rate(1 + value.WP) / (
            params[0] - fit.predict(1 + value.WP)[0]
        )
        assert slowest <= relative.min() + 1e-3
    if "no_growth_start" in value:
        assert (value.no_growth_end - value.no_growth_start) % 1 == pytest.approx(
            params[4]
        )

    from scipy.optimize import brentq

    def zero(values):
        near = value.age_at_length_zero
        return brentq(function, near - 0.02, near + 0.02, tuple(values), xtol=1e-14)

    slope = approx_fprime(params, zero, 1e-6, centered=True)
    expected = np.sqrt(slope @ fit.cov_params().fillna(0).to_numpy()[:-1, :-1] @ slope)
    assert table.std_err.age_at_length_zero == pytest.approx(expected, 1e-4)


@pytest.mark.parametrize("ts", [0.2, 0.8])
@pytest.mark.parametrize(
    ("curve", "form", "function", "given"),
    [
        ("somers", "winter_point", "winter_point", {}),
        ("pauly", "winter_point", "pauly_winter_point", {}),
        ("somers", "pauly_gaschutz", "pauly_gaschutz", {}),
        ("somers", "pitcher_macdonald", "pitcher_macdonald", {}),
        ("somers", "cloern_nichols", "cloern_nichols", {"tr": 0.5}),
    ],
)
def test_reparameterize_matches_a_fit_in_that_form(curve, form, function, given, ts):
    from scipy.optimize import curve_fit

    truth = (40, 0.7, -0.3, 0.8, ts) if curve == "somers" else (40, 1, -0.3, ts, 0.3)
    data = simulation.monthly(curve, truth)
    table = fitted(curve, data, cov_type="nls").reparameterize(form, **given)

    def drawn(age, *values):
        return getattr(sg.curves, function)(age, *values, **given)

    estimate, covariance = curve_fit(drawn, data.age, data.length, table.estimate)
    assert_allclose(table.estimate, estimate, 1e-5, 1e-6)
    assert_allclose(table.std_err, np.sqrt(np.diag(covariance)), 1e-3)


@pytest.mark.usefixtures("doubts")
def test_reparameterize_refusals(fit, fish):
    with pytest.raises(ValueError, match="needs tr"):
        fit.reparameterize("cloern_nichols")
    with pytest.raises(ValueError, match="not of Typical"):
        fitted("typical", fish).reparameterize("winter_point")


def test_a_doubtful_fit_warns_once_at_the_callers_line():
    age = np.arange(1, 60) / 12
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = sg.TypicalVB(5 + age + 0.05 * age**2, age).fit()
        text = str(fit.summary())
    [warning] = caught
    assert (warning.category, warning.filename) == (sg.FitWarning, __file__)
    assert "no asymptote" in str(warning.message)
    assert "at bound" in text


def test_summary_in_every_format(fish):
    fish.loc[:2, "length"] = np.nan
    label = r"<b>=1+1 & \input{x}_%"
    summary = fitted(
        "somers", fish.rename(columns={"length": label}), f"Q({label!r}) ~ age"
    ).summary(alpha=0.1)
    assert "Dropped 3 rows with missing values" in str(summary)
    assert "[0.05" in str(summary)
    assert len({len(line) for line in str(summary.tables[1]).splitlines()}) == 1
    assert "<b>" not in summary.as_html()
    assert "&lt;b&gt;=1+1 &amp;" in summary._repr_html_()
    assert r"\& \textbackslash{}input\{x\}\_\%" in summary.as_latex()
    assert "Dropped 3 rows" in summary.as_latex()
    assert label in [
        cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row
    ]
