"""Each doubt is raised when it should be, and seldom otherwise."""

import re
import warnings

import numpy as np
import pytest

import sgmodels as sg
from tests import oracles, simulation
from tests.benchmarks.notes import false_alarm
from tests.models import AGED, fitted


def doubt(words, curve, data, *args, **options):
    with pytest.warns(sg.FitWarning, match=words):
        return fitted(curve, data, *args, **options)


@pytest.mark.parametrize("jitter", [0, 0.01])
def test_hauls_show_as_lack_of_fit(jitter):
    data = simulation.hauls(sd=3)
    data["age"] += np.random.default_rng(0).normal(0, jitter, len(data))
    doubt(
        r"errors are too small, by a factor of about [12]\.\d.*random=", "somers", data
    )
    assert not fitted("somers", data, random={"intercept": "haul"}).notes


def test_mosquitofish_sites_are_named_in_one_warning(real):
    with pytest.warns(sg.FitWarning) as caught:
        grouped = fitted("somers", real("Mosquitofish"), "length ~ age | sitenum")
    [message] = [str(w.message) for w in caught if "erratically" in str(w.message)]
    assert message.startswith("Groups 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, SomersVB:")
    assert "misses the mean" in grouped[1].notes[0]
    fit = grouped[4]
    factor = re.search(r"a factor of about (\d\.\d)", fit.notes[0])[1]
    by_age = fit.get_robustcov_results("cluster", groups="age")
    assert float(factor) == pytest.approx((by_age.bse / fit.bse).median(), rel=0.2)


def test_spread_that_grows(fish):
    mean = oracles.somers(fish.age, *simulation.TRUTH["somers"])
    fish["length"] = mean * np.random.default_rng(0).normal(1, 0.1, 400)
    assert len(doubt('spread grows.*errors="proportional"', "somers", fish).notes) == 1
    assert not fitted("somers", fish, errors="proportional").notes


@pytest.mark.parametrize(
    ("column", "value"),
    [("length", 0), ("length", 9999), ("age", 99), ("age", -999), ("age", 40)],
)
def test_wild_rows_are_named(fish, column, value):
    fish.index += 100
    fish.loc[[107, 300]] = [2.5, 34.0]
    fish.loc[[107, 300], column] = value
    fit = doubt(
        rf"fitted: row 107 \([^)]*{column} = {value}[^)]*\), row 300 \([^)]*\)\. ",
        "somers",
        fish,
    )
    assert fit.nobs == 400


def test_a_wild_length_that_hides_all_growth_is_named(fish):
    fish.loc[fish.age.idxmin(), "length"] = 99999
    with pytest.raises(
        sg.InsufficientDataError, match=f"99999 in row {fish.age.idxmin()}"
    ):
        fitted("somers", fish)


def test_days_and_months():
    fish = simulation.monthly("typical")
    doubt(
        "looks like days, weeks or months.*365.25",
        "typical",
        fish.assign(age=fish.age * 365),
    )
    fish["AgeMonths"] = fish.age * 12
    doubt(r"I\(AgeMonths / 12\)", "typical", fish, "length ~ AgeMonths")
    assert not fitted("typical", fish, "length ~ I(AgeMonths / 12)").notes
    assert not fitted("typical", fish.assign(age=fish.age * 25)).notes


def test_a_season_from_a_few_months(fish):
    winter = fish[(fish.age + 0.1) % 1 < 0.3]
    doubt("within about 4 months", "somers", winter)
    assert not fitted("somers", winter, fixed={"C": 0.8, "ts": 0.3}).notes


def test_no_young_animals():
    old = simulation.monthly("typical", (40, 0.7, -9))
    doubt("no better than a flat line.*t0.*length at birth", "typical", old)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.FitWarning)
        assert "flat" not in " ".join(fitted("typical", old, fixed={"t0": -9}).notes)


@pytest.mark.slow
@pytest.mark.usefixtures("doubts")
def test_right_models_seldom_get_a_note():
    assert sum(map(false_alarm, range(200))) <= 4


@pytest.mark.usefixtures("doubts")
def test_what_ignores_the_clusters_says_so():
    data = simulation.hauls(24)
    somers = AGED["somers"].from_formula("length ~ age", data)
    typical = AGED["typical"].from_formula("length ~ age", data)
    by_haul = {"cov_type": "cluster", "cov_kwds": {"groups": "haul"}}
    fit, plain, restricted = somers.fit(**by_haul), somers.fit(), typical.fit(**by_haul)
    for call in (
        lambda: plain.compare_lr_test(restricted),
        lambda: sg.compare([plain, restricted]),
        lambda: fit.bootstrap(5),
    ):
        with pytest.warns(sg.FitWarning, match="allow for clusters.*cluster") as caught:
            call()
        assert len(caught) == 1
    assert fit.bootstrap(5, scheme="cluster").n_failed == 0


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("bounds", [None, {"K": (0.01, None)}])
def test_a_value_that_a_bound_sets_has_no_error(real, bounds):
    fit = fitted("typical", real("Mosquitofish 5"), bounds=bounds)
    for table in fit.derived(), fit.bootstrap(50, rng=0).derived():
        assert list(table.index[table.std_err.isna()]) == ["K_annual", "phi_prime"]
        assert table.lower.isna().equals(table.std_err.isna())
