"""Where simulated data depart from the model, an answer is right or is doubted."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import sgmodels as sg
from sgmodels._inference import rao_scott
from tests import oracles, simulation
from tests.analysis.test_slips import fault
from tests.benchmarks import departures
from tests.benchmarks.departures import CLUSTERED, heard
from tests.models import fitted, fitted_tags

quiet = pytest.mark.filterwarnings("ignore::sgmodels.FitWarning")


def test_a_rate_that_the_penalties_set_is_not_good():
    model = sg.TypicalLFQ.from_formula(
        "length ~ date", fault("fished_stock"), weights="count"
    )
    with pytest.warns(
        sg.FitWarning, match="The penalties, and not the lengths, set the rate"
    ):
        fit = model.fit()
    assert fit.verdict != "good"
    for limits in fit.conf_int(), fit.conf_int_profile(params="K"):
        assert departures.holds(limits, "K", 0.2)


def test_a_good_verdict_says_what_it_cannot_see():
    catch = simulation.catches("short", 0)[0]
    fit = sg.TypicalLFQ.from_formula("length ~ date", catch).fit()
    assert fit.verdict == "good"
    assert "gear that misses large animals" in fit.notes[0]


def test_animals_with_rates_of_their_own():
    pairs = sg.recaptures(fault("own_rates"), "tag", "date", "length")
    with pytest.warns(sg.FitWarning, match='a rate of its own.*cov_type="HC1"'):
        fit = fitted_tags("typical", pairs, errors="laslett", animal="tag")
    obeyed = fit.model.fit(cov_type="HC1")
    assert_allclose(obeyed.conf_int().loc["K"], [0.351, 0.404], atol=0.002)


@quiet
@pytest.mark.parametrize("cov_type", ["HC0", "HC1", "HC3"])
def test_profiles_and_ratios_follow_the_sandwich(cov_type):
    rng = np.random.default_rng(0)
    age = 0.3 + rng.exponential(1.2, 4000)
    length = oracles.typical(age, 50, 0.4, -0.2) * rng.normal(1, 0.1, len(age))
    fish = pd.DataFrame({"age": age, "length": length})
    plain, robust = (
        fitted("typical", fish, cov_type=c) for c in ("nonrobust", cov_type)
    )
    assert robust.bse.Linf > 1.5 * plain.bse.Linf
    profile = robust.conf_int_profile(params="Linf").loc["Linf"]
    assert_allclose(np.ptp(profile), np.ptp(robust.conf_int().loc["Linf"]), rtol=0.02)
    on_limit = fitted("typical", fish, fixed={"Linf": profile[1]})
    assert robust.compare_lr_test(on_limit).pvalue == pytest.approx(0.05, abs=0.002)


def test_the_second_order_correction_matches_a_sum_of_chi_squares():
    values = np.array([6.0, 1.0, 0.5, 0.5])
    effects = rao_scott.Covariances(np.diag(values), np.eye(4)).effects()
    draws = np.random.default_rng(0).chisquare(1, (200_000, 4)) @ values
    for level in 0.05, 0.01:
        test = effects.test(np.quantile(draws, 1 - level), 4, 0, 1e7)
        assert test.pvalue == pytest.approx(level, rel=0.25)
    assert stats.chi2.sf(np.quantile(draws, 0.99) / values.mean(), 4) < 0.001


@pytest.mark.parametrize("shared", [False, True])
def test_the_effects_of_equality_are_those_of_the_contrasts(shared):
    rng = np.random.default_rng(1)
    groups, moves = [], np.zeros((60, 6))
    for g in range(3):
        units = rng.choice(25, 20, replace=False) if shared else 20 * g + np.arange(20)
        root = rng.normal(size=(2, 2)) * [1, 100]
        groups.append(
            rao_scott.Influence(units, rng.normal(size=(20, 2)), root.T @ root)
        )
        moves[units, 2 * g : 2 * g + 2] = groups[-1].moves
    contrasts = np.kron([[1, -1, 0], [0, 1, -1]], np.eye(2))
    model = linalg.block_diag(*(group.model for group in groups))
    values = linalg.eigvalsh(
        *(contrasts @ m @ contrasts.T for m in (moves.T @ moves, model))
    )
    expected = values.mean(), values.mean() ** 2 / np.mean(values**2)
    assert_allclose(rao_scott.effects_of_equality(groups), expected)


def test_a_small_catch_beside_large_ones():
    truth = {"a": (40, 0.5, -0.3), "b": (40, 0.5, -0.3), "c": (36, 0.5, -0.3)}
    fish = simulation.sites(truth, "typical", n=200)

    def nested(catches):
        weighted = fish.assign(w=fish.site.map(dict(zip("abc", catches, strict=True))))
        return (
            fitted("typical", weighted, sampling_weights="w", param_formulas=formulas)
            for formulas in ({"Linf": "C(site)"}, None)
        )

    full, null = nested([100, 100, 2])
    with pytest.warns(sg.FitWarning, match=r"all but ignores.*wald_test\(\)"):
        full.compare_lr_test(null)
    of_sites = np.eye(len(full.params))[full.params.index.str.contains("site")]
    assert full.wald_test(of_sites).pvalue < 1e-6
    full, null = nested([100, 100, 80])
    assert full.compare_lr_test(null).pvalue < 1e-6


@quiet
def test_tests_on_few_clusters_warn():
    sites = [simulation.hauls(n, seed=n).assign(site=n) for n in (8, 20)]
    fish = pd.concat(sites, ignore_index=True).eval("haul = haul + 100 * site")
    apart = sg.SomersVB.from_formula("length ~ age | site", fish).fit(**CLUSTERED)
    full, null = (
        sg.SomersVB.from_formula("length ~ age", fish, param_formulas=each).fit(
            **CLUSTERED
        )
        for each in ({"Linf": "C(site)"}, None)
    )
    tests = apart.test_equal, apart.season_test, apart[8].season_test
    for test in *tests, lambda: full.compare_lr_test(null):
        with pytest.warns(sg.FitWarning, match="as few as 8 clusters"):
            test()
    assert not heard(apart[20].season_test)[1]


@quiet
def test_few_clusters_seldom_pick_a_false_season_in_silence():
    chosen, unwarned = np.sum(
        [departures.false_season(seed, 12) for seed in range(30)], 0
    )
    assert chosen >= 5
    assert unwarned <= 1


def test_a_size_limit_says_that_it_may_fail():
    fish = simulation.population("typical", n=600).query("length >= 14")
    [note] = [
        note
        for note in fitted("typical", fish, length_limits=(14, None)).notes
        if "falls short" in note
    ]
    assert 'form="L0"' in note
    held = fitted(
        "typical", fish, length_limits=(14, None), form="L0", fixed={"L0": 5.6}
    )
    assert not any('form="L0"' in note for note in held.notes)


@quiet
def test_a_levels_error_allows_for_the_populations():
    assert np.all(np.mean([departures.lakes(seed, 20) for seed in range(20)], 0) > 0.9)


def test_long_spells_in_a_yearly_survey_are_no_slips():
    assert not heard(lambda: fitted_tags("typical", fault("annual_recaptures")))[1]


@pytest.mark.parametrize("options", [{}, {"random": {"intercept": "haul"}}])
@pytest.mark.parametrize(
    ("age", "length", "said"),
    [
        (99, 30, "It is the age that is implausible"),
        (5.5, 12, "It is the age that is implausible"),
        (1.0, 90, "The length does not fit the age"),
        (5.5, 38, None),
    ],
)
def test_a_slip_is_implausible_and_its_value_is_named(age, length, said, options):
    fish = simulation.monthly("typical", (40, 0.5, -0.3), 200, 1, years=1)
    fish["haul"] = fish.index % 12
    fish.loc[7, ["age", "length"]] = age, length
    fit, _ = heard(lambda: fitted("typical", fish, **options))
    slips = [note for note in fit.notes if note.startswith("Far from the rest")]
    assert len(slips) == bool(said)
    assert all(said in note and "row 7 " in note for note in slips)
