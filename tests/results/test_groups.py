import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import simulation
from tests.models import ERRORS, fitted


@pytest.fixture
def grouped(sites):
    return fitted("somers", sites, "length ~ age | site")


@pytest.fixture
def troubled(sites):
    """Add a site with whole-year ages, one with no lengths, and a row with no site."""
    extra = {
        "site": ["Pond"] * 8 + ["Weir", None],
        "age": [1, 2, 3, 4] * 2 + [1, 1],
        "length": [5, 8, 9, 10] * 2 + [None, 3],
    }
    return pd.concat([sites, pd.DataFrame(extra)], ignore_index=True)


def test_groups_are_the_separate_fits(sites, grouped):
    assert list(grouped) == list(grouped.params.index) == ["Lagoon", "Lake", "River"]
    for label, part in sites.groupby("site"):
        alone = fitted("somers", part)
        assert_allclose(grouped.params.loc[label], alone.params)
        assert_allclose(grouped.bse.loc[label], alone.bse)
        assert_allclose(grouped.conf_int().loc[label], alone.conf_int())
        assert_allclose(grouped.derived().loc[label], alone.derived())
        assert_allclose(grouped.resid[part.index], alone.resid)
        assert_allclose(grouped.predict(sites[::-1])[part.index], alone.fittedvalues)
    assert grouped.aic == pytest.approx(sum(fit.aic for fit in grouped.values()))
    assert grouped.nobs == len(sites)
    assert_allclose(
        grouped.predict([1, 2], groups="Lake"), grouped["Lake"].predict([1, 2])
    )


def test_every_way_to_name_the_groups(sites, grouped):
    for model in (
        sg.SomersVB.from_formula("length ~ age", sites, groups="site"),
        sg.SomersVB.from_formula("length ~ age", sites, groups=sites.site),
        sg.SomersVB.from_formula("length ~ age | C(site)", sites),
        sg.SomersVB(sites.length, sites.age, groups=sites.site),
    ):
        results = model.fit()
        pd.testing.assert_frame_equal(results.params, grouped.params)
        assert_allclose(results.predict(sites), grouped.predict())


def test_several_columns(sites):
    sites["sex"] = np.arange(len(sites)) % 2
    results = fitted("somers", sites, "length ~ age | site + sex")
    assert results.params.index.names == ["site", "sex"]
    assert results["Lake", 1].nobs == 75
    assert fitted("somers", sites, groups=["site", "sex"]).params.equals(results.params)
    assert_allclose(results.predict(sites), results.fittedvalues)
    assert "Lake, 1" in str(results.summary())


def test_a_failed_group_is_reported_and_the_rest_go_on(troubled, grouped):
    with pytest.warns(sg.GroupWarning) as caught:
        results = fitted("somers", troubled, "length ~ age | site")
    assert [str(each.message)[:12] for each in caught] == [
        "Group 'Pond'",
        "Group 'Weir'",
    ]
    assert "time of year" in results.failures["Pond"]
    assert "No rows are left" in results.failures["Weir"]
    pd.testing.assert_frame_equal(results.params, grouped.params)
    for words in "3 of 5", "Pond: Not fitted", "group is missing: 1":
        assert words in str(results.summary())
    with pytest.raises(KeyError, match="time of year"):
        results["Pond"]
    with pytest.warns(sg.GroupWarning, match="Pond"):
        assert results.predict(
            {"age": [1, 1], "site": ["Pond", "Lake"]}
        ).isna().tolist() == [True, False]
    with pytest.warns(sg.GroupWarning, match="leaves out"):
        assert results.test_equal("K").df == 2


def test_refusals(sites, grouped):
    with pytest.raises(
        sg.InsufficientDataError, match=r"No group could be fitted.*TypicalVB"
    ):
        fitted("somers", sites, "length ~ np.ceil(age) | site")
    with pytest.raises(ValueError, match="no group 'Sea'"):
        grouped.predict({"age": [1], "site": ["Sea"]})
    with pytest.raises(ValueError, match="each row's group"):
        grouped.predict([1.0])
    with pytest.raises(ValueError, match="Cannot test"):
        grouped.test_equal(["Kpr"])
    with pytest.raises(NotImplementedError, match="no single likelihood"):
        grouped.model.loglike(np.ones(6))


def test_warnings_name_their_group(sites):
    with pytest.warns(sg.FitWarning, match="^Group 'Lake'") as caught:
        fitted("somers", sites, "length ~ age | site", bounds={"Linf": (0, 45)})
    assert len(caught) == 1
    assert "Linf is on its upper bound" in str(caught[0].message)


def test_lookalike_labels_warn(sites):
    sites.loc[:70, "site"] = "lagoon "
    with pytest.warns(sg.DataWarning, match="'lagoon ' and 'Lagoon'"):
        assert len(fitted("somers", sites, "length ~ age | site")) == 4


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("common_sigma", [False, True])
@pytest.mark.slow
def test_equality_tests_match_joint_fits(sites, errors, common_sigma):
    grouped = fitted("somers", sites, "length ~ age | site", errors=errors)
    table = grouped.equality_tests(common_sigma)
    assert list(table.index) == ["Linf", "K", "t0", "C", "ts", "all"]
    assert table.statistic.idxmax() == "all"
    free = list(grouped.params)[: 5 if common_sigma else 6]

    def joint(*tied):
        return fitted(
            "somers",
            sites,
            errors=errors,
            param_formulas={n: "site" for n in free if n not in tied},
        )

    full = joint()
    assert_allclose(
        table.loc["K", ["statistic", "pvalue", "df"]],
        full.compare_lr_test(joint("K")),
        1e-4,
    )
    assert_allclose(
        grouped.test_equal(["t0", "ts"], common_sigma),
        full.compare_lr_test(joint("t0", "ts")),
        1e-4,
    )


@pytest.mark.parametrize("curve", ["somers", "pauly"])
def test_seasons_either_side_of_new_year_are_nearly_equal(curve):
    def params(ts):
        return (
            (40, 0.7, -0.3, 0.8, ts) if curve == "somers" else (40, 1, -0.05, ts, 0.3)
        )

    data = simulation.sites({"a": params(-0.02), "b": params(0.02)}, curve, sigma=0.2)
    grouped = fitted(curve, data, "length ~ age | site")
    assert grouped.params.ts.round().tolist() == [1, 0]
    assert grouped.test_equal("t0").pvalue > 0.01
    joint = fitted(curve, data, param_formulas={"ts": "site"})
    assert joint.params["ts:site[T.b]"] == pytest.approx(0.04, abs=0.02)
    assert 0 <= joint.params["ts:Intercept"] < 1
    assert joint.params.sigma == pytest.approx(0.2, 0.1)


@pytest.mark.slow
@pytest.mark.usefixtures("doubts")
def test_a_true_null_is_rejected_at_about_the_nominal_rate():
    from scipy import stats

    from tests.benchmarks.comparisons import null_pvalue

    assert (
        stats.kstest([null_pvalue(seed, ["K"]) for seed in range(60)], "uniform").pvalue
        > 0.01
    )


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize(
    ("curve", "options"),
    [
        ("somers", {}),
        ("pauly", {}),
        ("somers", {"errors": "lognormal"}),
        ("pauly", {"fixed": {"t0": -0.3}}),
    ],
)
def test_many_groups_in_a_batch_are_fitted_as_each_is_alone(curve, options):
    parts = [
        pd.DataFrame(
            dict(zip(["age", "length"], simulation.awkward(seed)[1:], strict=True))
        )
        for seed in range(20)
    ]
    together = fitted(
        curve,
        pd.concat(parts, keys=range(20), names=["site", "row"]).reset_index(),
        "length ~ age | site",
        **options,
    )
    for site, part in enumerate(parts):
        alone = fitted(curve, part, **options)
        assert together[site].llf == pytest.approx(alone.llf, abs=1e-3)
        if not alone.notes:
            assert_allclose(together[site].bse, alone.bse, 1e-3)


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("name", ["Linf", "K", "t0", "C", "ts"])
def test_a_test_of_equality_is_that_of_the_joint_fit(name):
    own = {i: (40 + i, 0.7, -0.2, 0.5 + 0.1 * i, 0.9 + 0.04 * i) for i in range(7)}
    data = simulation.sites(own, n=80)
    apart = fitted("somers", data, "length ~ age | site")
    joint = fitted(
        "somers",
        data,
        param_formulas={each: "C(site)" for each in apart.params if each != name},
    )
    assert apart.test_equal(name).statistic == pytest.approx(
        2 * (apart.llf - joint.llf), abs=1e-4
    )


def test_long_work_shows_a_bar_on_a_terminal_alone(sites, capsys, monkeypatch):
    monkeypatch.setattr("sgmodels._parallel._PATIENCE", 0)
    fit = fitted("somers", sites, "length ~ age | site")
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    for word, work in {
        "fits": fit.model.fit,
        "tests": fit.equality_tests,
        "profiles": fit.conf_int_profile,
    }.items():
        work()
        assert f"{word}:" in capsys.readouterr().err


def test_a_groups_results_are_made_once_and_from_the_data_as_fitted(sites):
    lake = sites[sites.site == "Lake"].copy()
    grouped = fitted("somers", sites, "length ~ age | site")
    sites.loc[:, "length"] = 0.0
    assert grouped["Lake"] is grouped["Lake"]
    assert_allclose(grouped["Lake"].model.endog, lake.length)
    assert grouped["Lake"].resid.index.equals(lake.index)
    assert_allclose(grouped["Lake"].params, fitted("somers", lake).params)
