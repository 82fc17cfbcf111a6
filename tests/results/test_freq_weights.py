"""freq_weights=, against the same table written out fish by fish."""

import io
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import simulation

pytestmark = pytest.mark.filterwarnings("ignore::sgmodels.FitWarning")

COUNTED = pd.read_csv(Path(__file__).parents[1] / "analysis/faults/counted_fish.csv")


def tallied(fish):
    """Return fish measured to the unit as a tally, and that tally written out."""
    fish = fish.round({"length": 0})
    tally = fish.groupby(list(fish), dropna=False).size().reset_index(name="n")
    return tally, tally.loc[tally.index.repeat(tally.n)]


FISH = simulation.hauls(size=80).query("length > 5")
TALLY, WRITTEN = tallied(FISH.assign(site=FISH.haul % 2))
FIRST = ~WRITTEN.index.duplicated()
CLUSTERS = {"cov_type": "cluster", "cov_kwds": {"groups": "haul"}}


def both(fit=None, formula="length ~ age", data=(TALLY, WRITTEN), **options):
    model = options.pop("model", sg.SomersVB)
    return [
        model.from_formula(formula, table, freq_weights=n, **options).fit(**(fit or {}))
        for table, n in zip(data, ("n", None), strict=True)
    ]


def same(fits, *measures, rtol=1e-4):
    for measure in measures:
        get = measure if callable(measure) else lambda fit, m=measure: getattr(fit, m)
        counted, written = (np.asarray(get(fit), float) for fit in fits)
        assert_allclose(counted, written, rtol, 1e-6, err_msg=str(measure))


@pytest.mark.parametrize(
    ("options", "fit"),
    [
        ({}, {}),
        ({"model": sg.PaulyVB}, {"cov_type": "nls"}),
        ({"model": sg.TypicalVB, "errors": "proportional"}, {"cov_type": "HC1"}),
        ({"errors": "lognormal", "weights": "w"}, {"cov_type": "HC3"}),
        ({"errors": "linear", "priors": {"Linf": (30, 60)}}, CLUSTERS),
        ({"random": {"intercept": "haul"}}, {}),
        ({"random": {"intercept": "haul"}, "errors": "proportional"}, {}),
        ({"random": {"K": "haul"}}, {"cov_type": "HC0"}),
        ({"sampling_weights": "w"}, {}),
        ({"length_limits": (4.5, None)}, {}),
        ({"param_formulas": {"Linf": "C(site)"}}, {}),
    ],
)
def test_a_fit_is_that_of_the_table_written_out(options, fit):
    data = [table.assign(w=1.5 + table.haul % 3) for table in (TALLY, WRITTEN)]
    counted, written = fits = both(fit, data=data, **options)
    same(fits, "params", "bse", "llf", "aic", "bic", "aicc", "nobs", "df_resid", "ssr")
    same(fits, lambda fit: fit.conf_int(), lambda fit: fit.derived())
    assert counted.notes == written.notes
    for name in "fittedvalues", "resid", "resid_pearson":
        assert_allclose(
            getattr(counted, name), getattr(written, name)[FIRST], atol=1e-3
        )
    frames = [fit.get_influence().summary_frame() for fit in fits]
    assert_allclose(frames[0], frames[1][FIRST], 1e-3, 1e-4)


def test_its_tests_and_intervals_are_too():
    fits = both()
    same(
        fits,
        lambda fit: fit.conf_int_profile(),
        lambda fit: fit.season_test()[:2],
        lambda fit: fit.lack_of_fit_test(),
        lambda fit: fit.covjac,
        lambda fit: fit.get_prediction({"age": [1, 2]}).summary_frame(),
    )
    counted, written = fits
    pd.testing.assert_frame_equal(counted.table(), written.table())
    assert f"{len(WRITTEN)}" in str(counted.summary())
    assert counted.model.loglikeobs(counted.params).sum() == pytest.approx(counted.llf)
    labels = counted.plot_fit().axes[0].get_legend_handles_labels()[1]
    assert "area shows number of animals" in labels
    counted.plot_diagnostics()


@pytest.mark.parametrize("scheme", ["residual", "pairs", "wild", "cluster"])
def test_its_bootstrap_draws_the_same_fish(scheme):
    groups = "haul" if scheme == "cluster" else None
    boots = [fit.bootstrap(30, scheme=scheme, groups=groups, rng=1) for fit in both()]
    same(boots, "params", lambda boot: boot.conf_int(method="bca"), rtol=1e-3)


def test_groups_apart_and_together():
    apart = both(formula="length ~ age | site")
    same(apart, "params", "nobs", "aic", lambda fit: fit.test_equal("K").statistic)
    assert apart[0].notes == apart[1].notes
    fish, _ = simulation.lakes(5, 60)
    data = tallied(fish[["lake", "age", "length"]].round({"age": 1}))
    together = both(formula="length ~ age | lake", data=data, hierarchical=True)
    same(together, "params", "bse", "llf", "nobs", rtol=1e-3)
    assert together[0].notes == together[1].notes


def test_stratified_tallies():
    data = tallied(simulation.stratified(simulation.population()).drop(columns="haul"))
    assert (
        both(data=data)[0]
        .notes[0]
        .startswith(f"The {data[1].age.isna().sum()} animals")
    )
    weighted = [
        table.assign(w=sg.stratified_weights(table, "length", "age", 2, freq_weights=n))
        for table, n in zip((data[0], data[1].reset_index()), ("n", None), strict=True)
    ]
    same(both(data=weighted, sampling_weights="w"), "params", "bse", "aic")


def test_memory_does_not_grow_with_the_counts():
    many = TALLY.assign(n=TALLY.n * 10**6)
    tracemalloc.start()
    fit = sg.SomersVB.from_formula("length ~ age", many, freq_weights="n").fit()
    fit.summary()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 50e6 < fit.nobs
    few, _ = both()
    assert_allclose([fit.params, 1000 * fit.bse], [few.params, few.bse], 1e-3)
    with pytest.raises(NotImplementedError, match="draws each animal"):
        fit.bootstrap(10)
    assert not fit.bootstrap(10, scheme="cluster", groups="haul", rng=0).n_failed


def test_it_is_saved_and_given_to_a_subclass():
    class Own(sg.SomersVB):
        def __init__(self, endog, exog, **keywords):
            super().__init__(endog, exog, **keywords)

    fit, _ = both()
    file = io.BytesIO()
    fit.save(file)
    file.seek(0)
    arrays = sg.SomersVB(TALLY.length, TALLY.age, freq_weights=TALLY.n).fit()
    for other in sg.load(file), both(model=Own)[0], arrays:
        same([fit, other], "bse", "nobs")


def test_rows_that_count_nothing_are_accounted_for():
    table = TALLY.astype({"n": float})
    table.loc[:2, "n"] = [0, 0, np.nan]
    fit = sg.TypicalVB.from_formula("length ~ age", table, freq_weights="n").fit()
    assert fit.nobs == table.n.sum()
    assert "Dropped 1 row with missing values and 2 rows of zero weight." in fit.notes


@pytest.mark.parametrize(
    ("count", "message"),
    [
        (-1, "negative count in row 3"),
        (2.5, "not a whole number in row 3"),
        (1e13, "limit"),
    ],
)
def test_bad_counts_are_named(count, message):
    table = TALLY.astype({"n": float})
    table.loc[3, "n"] = count
    with pytest.raises(ValueError, match=message):
        sg.TypicalVB.from_formula("length ~ age", table, freq_weights="n")


def test_other_kinds_of_data():
    tags = sg.datasets.simulate_tags(40).assign(n=2)
    with pytest.raises(NotImplementedError, match="row of its own"):
        sg.TypicalTag.from_formula("L2 ~ L1 + T1 + T2", tags, freq_weights="n")
    catch = sg.datasets.simulate_catch(60)
    one, other = (
        sg.TypicalLFQ.from_formula("length ~ date", catch, **{keyword: "count"})
        for keyword in ("weights", "freq_weights")
    )
    assert_allclose(one.weights, other.weights)
    assert one.weights.sum() == catch["count"].sum()


def test_fits_with_other_counts_are_not_compared():
    plain = sg.SomersVB.from_formula("length ~ age", TALLY).fit()
    with pytest.raises(ValueError, match="different observations"):
        sg.compare({"counted": both()[0], "plain": plain})


def looks_counted(table, **options):
    fit = sg.TypicalVB.from_formula("length ~ age", table, weights="n", **options).fit()
    return any("look like counts" in note for note in fit.notes)


def test_counts_given_as_weights_are_noticed():
    with pytest.warns(sg.FitWarning, match="Give the counts as freq_weights="):
        sg.TypicalVB.from_formula("length ~ age", COUNTED, weights="count").fit()
    fit = sg.TypicalVB.from_formula("length ~ age", COUNTED, freq_weights="count").fit()
    assert fit.params.sigma == pytest.approx(4, rel=0.05)
    by_haul = simulation.population().assign(age=lambda fish: fish.age // 1 + 1)
    assert looks_counted(tallied(by_haul)[0])


@pytest.mark.parametrize("decimals", [0, 1, 3])
def test_means_are_not_taken_for_counts(decimals):
    rng = np.random.default_rng(decimals)
    for years in 1, 3, 20:
        age = np.repeat(np.arange(1.0, 11), years)
        n = rng.integers(2, 40, len(age))
        mean = rng.normal(60 * (1 - np.exp(-0.3 * age)), 4 / np.sqrt(n))
        means = pd.DataFrame({"age": age, "n": n, "length": mean.round(decimals)})
        assert not looks_counted(means)
