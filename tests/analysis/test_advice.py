"""A user who does as the warnings say arrives at one sound answer. The fish are simulated."""

import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from sgmodels._cli.main import main
from tests import oracles, simulation
from tests.analysis.test_slips import fault
from tests.benchmarks import diagnosis
from tests.benchmarks.advice import FAULTS, Call, faults_of, follow
from tests.models import fitted, fitted_tags

pytestmark = pytest.mark.usefixtures("doubts")
AGES = "length ~ age"


def arrived(model, formula, data, **options):
    steps = follow(Call(model, formula, data, options))
    assert not faults_of(steps)
    return steps


def test_a_clear_season_is_not_blamed_on_ageing():
    first, *_ = arrived(sg.TypicalVB, AGES, fault("season_not_tried"))
    assert "SomersVB fits better, by 83 AIC" in first.warned
    assert "Ageing" not in first.warned


def test_intercepts_that_take_up_a_season_give_it_back():
    fish = simulation.hauls(24, (40, 0.7, -0.2, 1.0, 0.3), sd=0.5, sigma=2)
    steps = arrived(sg.TypicalVB, AGES, fish, random={"intercept": "age"})
    assert steps[1].call.model in (sg.SomersVB, sg.PaulyVB)


def test_two_like_sites():
    options = {"random": {"intercept": "date"}}
    first, last = arrived(
        sg.SomersVB, f"{AGES} | site", fault("two_like_sites"), **options
    )
    named = 'random={"intercept": ["date", "age"]} fits better'
    assert first.warned.count(named) == 1
    with pytest.warns(sg.FitWarning, match=re.escape(named)):
        assert first.results.test_equal().pvalue < 0.001
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert last.results.test_equal().pvalue == pytest.approx(0.17, abs=0.01)


def test_groups_of_a_few_samples_are_not_told_apart_in_silence():
    rng = np.random.default_rng(0)
    age = np.repeat(
        [0.3, 0.55, 0.8, 1.05, 1.3, 1.55, 0.4, 0.65, 0.9, 1.15, 1.4, 1.65], 40
    )
    of_sample = np.repeat(rng.normal(0, 1, 12), 40)
    length = rng.normal(oracles.somers(age, *simulation.TRUTH["somers"]) + of_sample, 3)
    fish = {"age": age, "length": length, "half": np.arange(480) // 240}
    grouped = fitted("somers", fish, f"{AGES} | half")
    with pytest.warns(sg.FitWarning) as caught:
        grouped.test_equal()
    assert "pass through nearly every sample (0, 1)" in str(caught[-1].message)


@pytest.mark.parametrize("columns", [["haul", "age", "length"], ["age", "length"]])
def test_a_false_season_in_a_few_hauls(columns):
    first, last = arrived(sg.SomersVB, AGES, fault("few_fish_in_hauls")[columns])
    assert first.results.season_test().pvalue < 0.001
    assert "the season is not clear (p = 0.35)" in first.warned
    assert last.results.season_test().pvalue == pytest.approx(0.35, abs=0.01)
    assert not last.warned


def test_a_few_hauls_are_not_taken_for_a_season():
    said = [diagnosis.first_diagnosis(seed, "hauls", 100) for seed in range(60, 70)]
    assert "hauls" in said
    assert "season" not in said


def test_the_user_of_arrays_is_given_code():
    fish = fault("few_fish_in_hauls")
    endog, exog = fish.length.to_numpy(), fish.age.to_numpy()
    [random] = re.findall(r"random=(\{.*?\})", sg.SomersVB(endog, exog).fit().notes[0])
    fit = sg.SomersVB(endog, exog, random=eval(random)).fit()
    assert fit.season_test().pvalue == pytest.approx(0.35, abs=0.01)


def test_a_season_is_not_advised_from_one_survey_a_year():
    fit = fitted_tags("typical", fault("one_survey_a_year"), errors="laslett")
    assert "Somers" not in " ".join(fit.notes)
    steps = arrived(sg.SomersTag, "L2 ~ L1 + T1 + T2", fault("one_survey_a_year"))
    assert [step.call.model for step in steps] == [sg.SomersTag, sg.TypicalTag]


def test_a_spread_that_no_errors_mend_is_allowed_for_once():
    fish = simulation.monthly("typical", n=1500)
    curve = oracles.typical(fish.age, *simulation.TRUTH["typical"])
    sd = np.where(curve > np.quantile(curve, 0.75), 6, 1)
    fish["length"] = np.random.default_rng(0).normal(curve, sd)
    *_, last = arrived(sg.TypicalVB, AGES, fish)
    assert last.call.options["cov_type"] == "HC1"
    assert not last.warned
    assert "prediction band is too narrow" in " ".join(last.results.notes)


def test_one_groups_doubt_does_not_change_the_curve_of_many():
    fish = simulation.sites(dict.fromkeys(range(6), simulation.TRUTH["somers"]), n=200)
    fish = fish[(fish.site > 0) | (fish.age % 1 < 0.3)]
    [step] = arrived(sg.SomersVB, f"{AGES} | site", fish)
    assert "caught within about" in step.warned


def test_a_remedy_says_which_constraint_must_go():
    fish = simulation.monthly(n=1500)
    [note, *_] = fitted("somers", fish, fixed={"C": 0.1}).notes
    assert re.search(r", with no constraint or prior on C, fits better", note)


@pytest.mark.slow
@pytest.mark.parametrize("errors", ["normal", "proportional"])
def test_the_ten_sites(real, errors):
    steps = arrived(sg.SomersVB, f"{AGES} | site", real("Mosquitofish"), errors=errors)
    assert steps[1].call.options["random"] == {"intercept": ["date", "age"]}
    assert not steps[-1].on_numerical_bounds
    assert "'Orb'" in steps[-1].warned
    assert "shrinks where there are no data" in steps[-1].warned
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # none of NumPy's
        steps[-1].results.table()


def test_units_are_offered_alike():
    [note] = fitted("typical", fault("daily_rings")).notes[:1]
    assert re.findall(r"I\(age / ([\d.]+)\)", note) == ["365.25", "52.18", "12"]


# Ages that are a year out


@pytest.mark.parametrize(
    ("date", "birthday", "turnover", "age"),
    [
        ("2021-02-01", "04-01", "01-01", 2 - 59 / 365),
        ("2021-01-01", "04-01", "01-01", 2 - 90 / 365),
        ("2021-04-01", "04-01", "01-01", 2),
        ("2021-12-31", "04-01", "01-01", 2 + 274 / 365),
        ("2021-02-01", "04-01", "04-01", 2 + 306 / 365),
        ("2021-11-01", "04-01", "10-01", 1 + 214 / 365),
        ("2022-03-01", "04-01", "10-01", 1 + 334 / 365),
        ("2021-09-30", "04-01", "10-01", 2 + 182 / 365),
    ],
)
def test_turnover(date, birthday, turnover, age):
    assert sg.decimal_age(date, 2, birthday, turnover=turnover) == pytest.approx(age)


def test_age_runs_on_smoothly_through_the_turnover():
    dates = pd.date_range("2019-05-01", "2023-05-01")
    age = sg.decimal_age(dates, dates.year - 2019, "05-01", turnover="01-01")
    assert_allclose(np.diff(age), 1 / 365.5, 0.002)
    assert np.isnan(sg.decimal_age(pd.Series([pd.NaT]), [1], turnover="01-01")[0])
    with pytest.raises(ValueError, match='turnover must be "MM-DD"'):
        sg.decimal_age(dates, 1, turnover="January")


@pytest.mark.parametrize("birthday", ["04-01", "07-01"])
@pytest.mark.parametrize("model", [sg.SomersVB, sg.PaulyVB, sg.TypicalVB])
def test_january_age_classes(model, birthday):
    fish = fault("january_age_classes").rename(columns={"age_class": "rings"})
    first, second, *_ = arrived(model, AGES, fish, birthday=birthday)
    assert "seem a year out" in first.warned
    assert second.call.options["turnover"] == "01-01"
    assert model is sg.TypicalVB or second.results.season_test().pvalue > 0.05


def test_a_year_out_is_seen_without_dates():
    fish = fault("january_age_classes")
    age = sg.decimal_age(fish.date, fish.age_class, "04-01")
    [note, *_] = sg.SomersVB(fish.length, age).fit().notes
    assert "about 9 months after the birthday, give that day as turnover=" in note


@pytest.mark.parametrize("seed", range(8))
def test_a_strong_season_is_not_taken_for_a_year_out(seed):
    fish = simulation.monthly(
        params=(40, 0.7, -0.2, 1.6, seed / 8), n=150, sigma=3, seed=seed
    )
    assert "year out" not in " ".join(fitted("somers", fish).notes)


# The command line


def command(capsys, file, flags):
    assert main(["fit", str(file), *shlex.split(flags)]) == 0
    return capsys.readouterr()


def test_the_command_line_names_a_turnover_that_runs(capsys):
    file = FAULTS / "january_age_classes.csv"
    flags = '"length ~ age_class" --date date --birthday 04-01'
    assert "with --turnover 01-01 fits better" in command(capsys, file, flags).err
    out, err = command(capsys, file, f"{flags} --turnover 01-01")
    assert "no clear season" in " ".join(out.split())
    assert not err


@pytest.mark.parametrize("shape", ["haul", "bare", "rings", "parts"])
def test_the_command_line_names_levels_that_run(shape, tmp_path, capsys):
    fish = simulation.hauls(12, size=8 if shape == "bare" else 60, sd=3, seed=1)
    flags = '"length ~ age"'
    if shape == "bare":
        fish = fault("few_fish_in_hauls").drop(columns="haul")
    elif shape != "haul":
        date = pd.Timestamp("2021-01-01") + pd.to_timedelta(
            (fish.age % 1 * 365).round(), "D"
        )
        cohort = fish.groupby("age").ngroup()
        own = np.random.default_rng(0).normal(0, 3, cohort.max() + 1)[cohort]
        fish = pd.DataFrame(
            {"length": np.abs(fish.length + own), "rings": fish.age // 1}
        )
        parts = {"d": date.dt.day, "m": date.dt.month, "y": date.dt.year}
        fish = fish.assign(**parts) if shape == "parts" else fish.assign(caught=date)
        flags = '"length ~ rings" --birthday 01-01 --date '
        flags += "d m y" if shape == "parts" else "caught"
    fish.to_csv(file := tmp_path / "fish.csv", index=False)
    named = r"with (--random .*?) fits better, by (\d+) AIC"
    before = command(capsys, file, flags)
    [(flag, gain)] = re.findall(named, before.err)
    after = command(capsys, file, f"{flags} {flag}")
    aic = [float(re.search(r"AIC: +([\d.]+)", each.out)[1]) for each in (before, after)]
    assert aic[0] - aic[1] == pytest.approx(float(gain), abs=0.6)
    assert "--random" not in after.err


@pytest.mark.slow
def test_many_curves_warn_once(real, tmp_path, capsys):
    real("Bonito").to_csv(file := tmp_path / "bonito.csv", index=False)
    assert 20 < len(command(capsys, file, f'"{AGES}" --curve all').err.split()) < 300


# One fit gives one answer


@pytest.mark.parametrize("seed", range(4))
def test_the_test_of_a_season_agrees_with_every_interval_under_random(seed):
    fish = simulation.hauls(9, (*simulation.HAULED[:3], 0.9, 0.3), size=15, seed=seed)
    fit = fitted("somers", fish, random={"intercept": "haul"})
    test = fit.season_test()
    assert fit.use_t
    assert test.pvalue == fit.pvalues.C
    assert "adjusted" in repr(test)
    in_table = float(re.search(r"\((\S+),", fit.table().C.iloc[0])[1])
    for lower in fit.conf_int_profile(params="C").loc["C", 0], in_table:
        assert (lower == 0) == (test.pvalue >= 0.05)
    assert fit.conf_int().loc["C", 0] == 0 or test.pvalue < 0.05
    unadjusted = fit.model.fit(use_t=False).season_test()
    assert unadjusted.pvalue == pytest.approx(np.exp(-test.statistic / 2))
    assert "adjusted" not in repr(unadjusted)


def test_no_interval_shows_a_negative_season():
    fish = simulation.monthly(params=(40, 0.7, -0.2, 0.1, 0.3), n=60, sigma=3)
    somers = fitted("somers", fish)
    assert somers.tvalues.C < 1.96
    assert somers.conf_int().loc["C", 0] == 0
    assert somers.reparameterize("winter_point").loc["C", "lower"] == 0
    pauly = fitted("pauly", simulation.monthly("pauly", (40, 1, -0.1, 0.3, 0.1), 80, 3))
    assert 0 < pauly.params.NGT < 1.96 * pauly.bse.NGT
    assert pauly.conf_int().loc["NGT", 0] == 0


def test_a_wide_interval_is_no_evidence_against_a_season():
    fish = fault("few_fish_in_hauls")
    notes = " ".join(fitted("somers", fish, random={"intercept": "haul"}).notes)
    assert "no evidence against one" in notes
    assert "Typical" not in notes


def test_a_strong_season_is_set_beside_paulys():
    fish = simulation.monthly("pauly", n=800, sigma=1)
    somers, pauly = fitted("somers", fish), fitted("pauly", fish)
    text = " ".join(str(somers.summary()).split())
    K = pauly.derived().loc["K_annual", "estimate"]
    assert f"fits better by {somers.aic - pauly.aic:.1f} AIC" in text
    assert f"annual K of {K:.3g} against this curve's {somers.params.K:.3g}" in text


@pytest.mark.slow
def test_a_length_at_birth_that_was_advised_is_not_then_freed(real):
    trout = real("westbrook_trout")
    trout = trout[
        trout.tag.isin(trout.tag.drop_duplicates().sample(1200, random_state=1))
    ]
    date = pd.to_datetime(trout.date)
    trout = trout.assign(age=sg.decimal_age(date, date.dt.year - trout.cohort, "01-01"))
    options = {"length_limits": (58, None), "errors": "linear", "form": "L0"}
    fit = sg.SomersGompertz.from_formula(
        f"{AGES} | river", trout, fixed={"L0": 20}, **options
    )
    notes = fit.fit(cov_type="cluster", cov_kwds={"groups": "date"}).notes
    assert "misses the mean lengths" in notes["west brook"][0]
    assert "no constraint" not in str(notes)
