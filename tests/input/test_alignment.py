"""A Series is matched by label everywhere, and other libraries' tables are accepted."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import simulation
from tests.models import fitted, fitted_tags


def test_a_shuffled_series_changes_nothing(sites, fit, fish):
    grouped = fitted("somers", sites, "length ~ age | site")
    ages, shuffled = sites[["age"]], sites.sample(frac=1, random_state=0)
    assert_allclose(grouped.predict(ages, groups=shuffled.site), grouped.fittedvalues)
    weights = 1.0 + fish.index.to_series() % 5
    for exog in None, fish:
        limits = [
            fit.get_prediction(exog, weights=w).conf_int(obs=True)
            for w in (weights.to_numpy(), weights[::-1])
        ]
        assert_allclose(*limits)
    assert_allclose(
        fit.simulate(weights=weights[::-1], rng=0), fit.simulate(weights=weights, rng=0)
    )
    assert fit.model.loglike(fit.params[::-1]) == fit.llf
    assert_allclose(fit.model.predict(fit.params[4::-1]), fit.fittedvalues)
    backward = fish[::-1]  # noqa: F841
    assert_allclose(
        sg.SomersVB.from_formula("backward.length ~ age", fish).fit().params, fit.params
    )


def test_a_row_of_tags_is_read_by_its_labels():
    tags = simulation.tags()
    for fit in (
        fitted_tags("somers", tags),
        sg.SomersTag(tags.L2, tags[["L1", "T1", "T2"]]).fit(),
    ):
        assert_allclose(fit.predict(tags.iloc[3][::-1]), fit.fittedvalues[3])
        with pytest.raises(ValueError, match="needs the labels"):
            fit.predict(pd.Series({"a": 20, "b": 2000, "c": 2001}))


@pytest.mark.usefixtures("doubts")
def test_a_series_that_cannot_be_aligned_is_refused(sites):
    def stray(values):
        return values.set_axis(values.index + 1)

    fit, grouped = fitted("somers", sites), fitted("somers", sites, groups="site")
    for call in (
        lambda: fitted("somers", sites, subset=stray(sites.age > 1)),
        lambda: fitted("somers", sites, weights=stray(sites.age)),
        lambda: fitted("somers", sites, random={"intercept": stray(sites.site)}),
        lambda: fit.model.fit(
            cov_type="cluster", cov_kwds={"groups": stray(sites.age)}
        ),
        lambda: fit.get_prediction(weights=stray(sites.age)),
        lambda: grouped.predict(sites[["age"]], groups=stray(sites.site)),
    ):
        with pytest.raises(ValueError, match="does not match that of the data"):
            call()


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
@pytest.mark.usefixtures("doubts")
def test_other_libraries_tables(sites, library):
    module = pytest.importorskip(library)
    sites = sites.assign(
        months=12 * sites.age,
        day=pd.Timestamp("2020") + pd.to_timedelta(sites.age * 365, "D"),
    )
    sites.loc[3, "length"] = np.nan
    table = (module.from_pandas if library == "polars" else module.table)(
        sites[sites.columns[::-1]]
    )
    for formula, options in (
        ("length ~ I(months / 12) | site", {}),
        (
            "length ~ age",
            {"dates": "day", "param_formulas": {"Linf": "site", "K": "site"}},
        ),
    ):
        expected, found = (
            fitted("somers", each, formula, **options) for each in (sites, table)
        )
        assert_allclose(found.params, expected.params)
        assert_allclose(expected.predict(table), expected.predict(sites))
    columns = sg.SomersVB(
        table["length"], table["age"], groups=table["site"], missing="drop"
    )
    assert_allclose(columns.fit().params, fitted("somers", sites, groups="site").params)


@pytest.mark.parametrize(
    "term", ["center(x)", "bs(x, df=3)", "standardize(x)", "cr(x, df=3) - 1"]
)
def test_one_gap_in_a_covariate_drops_one_row(fish, term):
    fish["x"] = np.random.default_rng(0).normal(size=400)
    fish.loc[5, "x"] = np.nan
    fit = fitted("somers", fish, param_formulas={"K": term})
    assert_allclose(
        fit.params, fitted("somers", fish.dropna(), param_formulas={"K": term}).params
    )
    assert fit.predict(fish).isna().tolist() == fish.x.isna().tolist()
    assert fitted("somers", fish, param_formulas={"K": "x.fillna(0)"}).nobs == 400


def test_clusters_follow_a_subset_that_reorders_every_row(fish):
    fish["haul"] = np.arange(len(fish)) % 25
    shuffled = fish.sample(frac=1, random_state=0)
    model = sg.SomersVB.from_formula("length ~ age", fish, subset=shuffled.index)
    by_name, by_series = (
        model.fit(cov_type="cluster", cov_kwds={"groups": groups}).bse
        for groups in ("haul", shuffled.haul)
    )
    assert np.allclose(by_name, by_series)
