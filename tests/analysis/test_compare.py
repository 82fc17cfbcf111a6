import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sgmodels as sg
from tests import simulation
from tests.models import AGED, ERRORS, fitted

pytestmark = pytest.mark.usefixtures("doubts")


@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic"])
def test_ranking(fish, criterion):
    fits = {
        curve: fitted(curve, fish.sample(frac=1, random_state=i))
        for i, curve in enumerate(AGED)
    }
    table = sg.compare(fits, criterion)
    values = np.sort([getattr(fit, criterion) for fit in fits.values()])
    assert_allclose(table[f"delta_{criterion}"], values - values[0])
    assert_allclose(
        table.weight,
        np.exp((values[0] - values) / 2) / np.exp((values[0] - values) / 2).sum(),
    )
    assert (table.index[0], table.index[-1], table.k.sager) == ("somers", "typical", 7)


def test_a_list_of_error_models(fish):
    table = sg.compare([fitted("somers", fish, errors=errors) for errors in ERRORS])
    assert table.index[0] == "SomersVB"
    assert table.index.is_unique


def test_groups_are_ranked_apart(sites):
    sites.loc[sites.site == "Lake", "age"] = np.ceil(sites.age)
    with pytest.warns(sg.GroupWarning):
        fits = {
            curve: fitted(curve, sites, "length ~ age | site")
            for curve in ("typical", "somers")
        }
    table = sg.compare(fits)
    assert_allclose(table.weight.groupby("site").sum(), 1)
    assert table.loc["River"].index[0] == "somers"
    assert np.isnan(table.aic["Lake", "somers"])


def test_different_observations_are_refused(fish, fit):
    swapped = fish.assign(length=fish.length.to_numpy()[np.r_[1, 0, 2:400]])
    for data in fish[1:], fish.assign(length=fish.length * 10), swapped:
        with pytest.raises(ValueError, match="different observations"):
            sg.compare([fit, fitted("typical", data)])
        with pytest.raises(ValueError, match="different observations"):
            fit.compare_lr_test(fitted("typical", data))
    with pytest.raises(TypeError, match="results of an sgmodels fit"):
        sg.compare([fit, fit.model])


@pytest.mark.parametrize(
    ("full", "restricted", "df", "share"),
    [
        (("somers", {}), ("typical", {}), 2, 1),
        (("somers", {}), ("somers", {"fixed": {"C": 0}}), 2, 1),
        (("somers", {}), ("somers", {"fixed": {"C": 1}}), 1, 1),
        (("somers", {}), ("pauly", {"fixed": {"NGT": 0}}), 1, 1),
        (("somers", {"fixed": {"ts": 0.3}}), ("typical", {}), 1, 0.5),
        (("pauly", {}), ("pauly", {"fixed": {"NGT": 0}}), 1, 0.5),
        (("pauly", {}), ("somers", {"fixed": {"C": 1}}), 1, 0.5),
        (("pauly", {}), ("pauly", {"fixed": {"NGT": 0.1}}), 1, 1),
    ],
)
def test_likelihood_ratio(full, restricted, df, share):
    data = simulation.monthly("pauly", n=150)
    wide, narrow = (
        fitted(curve, data, **options) for curve, options in (full, restricted)
    )
    statistic = 2 * (wide.llf - narrow.llf)
    assert_allclose(
        wide.compare_lr_test(narrow),
        (statistic, share * stats.chi2.sf(statistic, df), df),
    )


@pytest.mark.parametrize(
    ("full", "restricted"),
    [
        (("pauly", {}), ("typical", {})),
        (("pauly", {}), ("somers", {})),
        (("typical", {}), ("somers", {})),
        (("switched", {}), ("typical", {})),
        (("somers", {}), ("somers", {})),
        (("somers", {}), ("typical", {"errors": "lognormal"})),
        (("somers", {}), ("typical", {"weights": "age"})),
        (("somers", {"fixed": {"K": 1}}), ("typical", {})),
        (("somers", {"bounds": {"C": (0, 1)}}), ("somers", {"fixed": {"C": 2}})),
        (
            ("somers", {"param_formulas": {"Linf": "site"}}),
            ("typical", {"param_formulas": {"K": "site"}}),
        ),
    ],
)
def test_pairs_that_are_not_nested(sites, full, restricted):
    wide, narrow = (
        fitted(curve, sites, **options) for curve, options in (full, restricted)
    )
    with pytest.raises(ValueError, match="not nested"):
        wide.compare_lr_test(narrow)


def test_fit_seasonal_follows_the_1992_rule():
    weak, stopping = simulation.monthly("somers"), simulation.monthly("pauly")
    per_year = 1  # noqa: F841
    kept = sg.fit_seasonal("length ~ I(age / per_year)", weak)
    assert isinstance(kept.model, sg.SomersVB)
    assert "at most 1" in str(kept.summary())
    chosen = sg.fit_seasonal(
        "length ~ age", stopping, bounds={"K": (0.1, 5), "Kpr": (0.1, 9)}
    )
    assert chosen.aic == pytest.approx(fitted("pauly", stopping).aic)
    assert "Pauly's curve is chosen" in chosen.reason
    back = sg.fit_seasonal("length ~ age", weak, bounds={"C": (1.1, 2)})
    assert isinstance(back.model, sg.SomersVB)
    assert "NGT = 0" in back.reason


def test_fit_seasonal_by_group():
    import pandas as pd

    data = pd.concat(
        [simulation.monthly(curve).assign(site=curve) for curve in ("somers", "pauly")]
    )
    grouped = sg.fit_seasonal("length ~ age | site", data)
    assert [type(fit.model) for fit in grouped.values()] == [sg.PaulyVB, sg.SomersVB]
    assert grouped.params.NGT.isna().tolist() == [False, True]
    assert "pauly: Pauly's curve is chosen" in str(grouped.summary())
    assert_allclose(grouped.predict(data), grouped.fittedvalues)
    with pytest.raises(ValueError, match="different curves"):
        grouped.equality_tests()


def test_no_season_is_interior_but_another_bound_still_counts():
    full = fitted("somers", simulation.monthly("typical"), bounds={"Linf": (30, 39)})
    held = fitted("somers", simulation.monthly("typical"), fixed={"Linf": 39, "C": 0})
    statistic, pvalue, df = full.compare_lr_test(held)
    assert df == 3
    assert_allclose(pvalue, stats.chi2.sf(statistic, [2, 3]).mean())
