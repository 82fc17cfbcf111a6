"""Agreement with Ogle (2017), with R 4.2, and with exhaustive searches."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests.models import fitted, fitted_tags
from tests.published import OPTIMA, TABLE_1

pytestmark = pytest.mark.usefixtures("doubts")


def table_1_fit(real, name, curve):
    bounds = {"C": (0, 1)} if (name, curve) == ("Bonito", "somers") else None
    return fitted(curve, real(name), bounds=bounds)


@pytest.mark.parametrize("name", OPTIMA)
def test_optima(real, name):
    found = [fitted(curve, real(name)).aic for curve in ("typical", "somers", "pauly")]
    assert_allclose(found, OPTIMA[name], rtol=0, atol=0.002)


@pytest.mark.parametrize(("name", "curve"), TABLE_1)
def test_table_1(real, name, curve):
    fit, row = table_1_fit(real, name, curve), dict(TABLE_1[name, curve])
    assert fit.aic == pytest.approx(row.pop("AIC"), abs=0.051)
    bootstrap = fit.bootstrap(4000, rng=0)
    assert bootstrap.n_failed == 0
    for parameter, (estimate, *limits) in row.items():
        unit = 0.1 if parameter == "Linf" else 0.01
        assert fit.params[parameter] == pytest.approx(estimate, abs=unit)
        if name != "Bonito" and curve != "typical":
            # Ogle's limits are rounded quantiles of 999 draws, so the share of
            # ours beyond each may be 0.025 give or take three standard errors.
            draws, noise = (
                bootstrap.params[parameter],
                3 * np.sqrt(0.025 * 0.975 * (1 / 999 + 1 / 4000)),
            )
            for limit, level in zip(limits, (0.025, 0.975), strict=True):
                assert np.mean(draws < limit - unit / 2) <= level + noise, parameter
                assert np.mean(draws <= limit + unit / 2) >= level - noise, parameter


def test_nls_errors_and_profile_intervals(real):
    somers = fitted("somers", real("Mosquitofish 4"), cov_type="nls")
    assert somers.df_resid == 681
    assert_allclose(
        somers.params[:5], [45.97487, 1.04637, -0.19740, 1.28030, 0.75132], 2e-5
    )
    assert_allclose(somers.bse[:5], [3.64932, 0.22612, 0.03495, 0.07662, 0.01527], 2e-4)
    limits = [
        (40.789, 55.004),
        (0.6691, 1.4729),
        (-0.2740, -0.1427),
        (1.1325, 1.4416),
        (0.7190, 0.7783),
    ]
    assert_allclose(somers.conf_int_profile()[:5], limits, 3e-4)
    pauly = fitted("pauly", real("Mosquitofish 4"), cov_type="nls")
    assert_allclose(
        pauly.params[:5], [43.99870, 1.59707, 0.06614, 0.75508, 0.26419], 2e-4
    )
    assert_allclose(pauly.bse[:5], [3.76250, 0.42430, 0.05498, 0.03326, 0.09256], 3e-4)


def test_weighted_means(real):
    means = (
        real("Mosquitofish 4")
        .groupby("age")
        .length.agg(length="mean", n="size")
        .reset_index()
    )
    fit = fitted("somers", means, weights="n", cov_type="nls")
    assert_allclose(
        fit.params[:5], [45.97487, 1.04637, -0.19740, 1.28030, 0.75132], 2e-5
    )
    assert_allclose(fit.bse[:5], [14.0234, 0.86890, 0.13430, 0.29443, 0.05867], 2e-4)
    assert fit.aic == pytest.approx(124.333, abs=1e-3)


@pytest.mark.parametrize(
    ("errors", "params", "aic"),
    [
        ("lognormal", [65.68, 0.4743, -0.2995, 1.1435, 0.7133], 4279.62),
        ("proportional", [49.293, 0.7283, -0.2589, 1.4088, 0.7488, 0.2808], 4175.38),
    ],
)
def test_error_models(real, errors, params, aic):
    fit = fitted("somers", real("Mosquitofish 4"), errors=errors)
    assert_allclose(fit.params[: len(params)], params, 3e-4)
    assert fit.aic == pytest.approx(aic, abs=0.01)


def test_kimuras_hake(real):
    tests = fitted("typical", real("hake"), "length ~ age | sex").equality_tests(
        common_sigma=True
    )
    assert_allclose(tests.statistic, [9.49, 3.73, 1.23, 12.08], rtol=0, atol=0.006)
    assert list(tests.df) == [1, 1, 1, 3]


def test_bonito_ranking(real):
    fits = {
        curve: table_1_fit(real, "Bonito", curve)
        for curve in ("typical", "somers", "pauly")
    }
    table = sg.compare(fits)
    assert list(table.index) == ["pauly", "somers", "typical"]
    assert_allclose(table.delta_aic, [0, 0.5, 8.9], rtol=0, atol=0.06)
    assert list(table.indistinguishable) == [True, True, False]


@pytest.mark.parametrize(
    ("curve", "params", "ssr"),
    [
        ("switched", [131.75, 2.197, 0.161, 0.185, 0.640], 233.997),
        ("sager", [131.75, 0.796, 0.130, 0.046, 0.684, 0.396], 221.242),
    ],
)
def test_rival_curves_on_salmon(real, curve, params, ssr):
    fit = fitted(curve, real("salmon"))
    assert_allclose(fit.params[:-1], params, 4e-5, 6e-4)
    assert fit.ssr == pytest.approx(ssr, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "curve", "params", "aic"),
    [
        ("tagged_bonito", "somers", [648.46, 0.015471, 0.473, 0.615], 524.1),
        ("tagged_bonito", "pauly", [175.4, 0.0699, 0.648, 0], 535.537),
        ("tagged_rig", "typical", [112.31, 0.13576], 609.778),
        ("tagged_rig", "somers", [113.00, 0.13494, 1.847, 0.706], 611.350),
    ],
)
def test_tagging(real, name, curve, params, aic):
    fit = fitted_tags(curve, real(name))
    assert_allclose(fit.params[:-1], params, 1e-3)
    assert fit.aic == pytest.approx(aic, abs=0.05 if aic == 524.1 else 1e-3)


@pytest.mark.parametrize(
    ("site", "curve", "held", "words"),
    [
        (5, "typical", ["K"], "no asymptote"),
        (6, "pauly", ["Kpr"], "staircase"),
        (9, "pauly", ["NGT"], "rival optimum is only 1.14 AIC"),
        (4, "typical", [], "far beyond the largest"),
        (4, "somers", [], "shrinks in winter"),
    ],
)
def test_notes_on_real_trouble(real, site, curve, held, words):
    fit = fitted(curve, real(f"Mosquitofish {site}"))
    assert fit.at_bound == held
    assert words in " ".join(fit.notes)
    assert list(fit.bse.index[fit.bse.isna()]) == held


def test_wider_bounds_find_the_staircase_at_site_2(real):
    fit = fitted("pauly", real("Mosquitofish 2"), bounds={"Kpr": (1e-4, 1000)})
    assert fit.aic < 4147.5


def test_open_limits_where_there_is_no_asymptote(real):
    limits = fitted("typical", real("Mosquitofish 5")).conf_int_profile()
    assert limits.loc["Linf", 1] == np.inf
    assert limits.loc["K", 0] == -np.inf
    assert np.isfinite(
        [limits.loc["Linf", 0], limits.loc["K", 1], *limits.loc["t0"]]
    ).all()


@pytest.mark.parametrize("curve", ["typical", "somers", "pauly"])
def test_joint_fit_with_everything_by_site_is_the_separate_fits(real, curve):
    fish = real("Mosquitofish")
    apart = fitted(curve, fish, "length ~ age | site")
    joint = fitted(curve, fish, param_formulas=dict.fromkeys(apart.params, "C(site)"))
    assert joint.llf == pytest.approx(apart.llf, abs=1e-5)
    assert (joint.aic, joint.bic) == pytest.approx((apart.aic, apart.bic))
    assert_allclose(joint.fittedvalues, apart.fittedvalues, 1e-4)
