"""The first warning names what is really wrong, and its advice can be followed."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sgmodels as sg
from sgmodels._cli.main import main
from tests import oracles, simulation
from tests.analysis.test_slips import fault
from tests.benchmarks import diagnosis
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")


@pytest.mark.parametrize("wrong", diagnosis.FAULTS)
def test_a_slice_of_the_benchmark(wrong):
    said = [diagnosis.first_diagnosis(seed, wrong, 2000) for seed in range(6)]
    assert said.count(diagnosis.FAULTS[wrong]) >= 5


def test_growing_spread_is_not_blamed_on_the_curve():
    [note] = fitted("typical", fault("spread_few_old")).notes
    assert note.startswith("The spread grows")


def test_a_slightly_wrong_shape_does_not_make_the_errors_too_small():
    notes = " ".join(
        fitted("typical", fault("shape_slightly_off"), errors="proportional").notes
    )
    assert "misses the mean lengths at age slightly" in notes
    assert not re.search("too small|random=|season", notes)


def test_the_factor_claimed_for_hauls_is_about_the_true_one():
    fits = [
        fitted("somers", simulation.hauls(24, sd=3, seed=seed)) for seed in range(40)
    ]
    claims = (re.search(r"factor of about (\d\.\d)", fit.notes[0]) for fit in fits)
    claimed = np.median([float(claim[1]) for claim in claims if claim])
    ratios = np.std([fit.params for fit in fits], axis=0) / np.median(
        [fit.bse for fit in fits], axis=0
    )
    assert ratios[:5].min() < claimed < ratios[:5].max()


@pytest.mark.parametrize("site", [4, 9])
def test_an_intercept_for_each_date_that_swallows_the_season(real, site):
    fish = real(f"Mosquitofish {site}").assign(
        date=lambda t: 100 * t.month + t.day + t.year / 1e4
    )
    notes = fitted("somers", fish, random={"intercept": "date"}).notes
    assert "can stand in for the season" in notes[0]
    assert 'random={"intercept": ["date", "age"]} fits better' in notes[0]
    assert "no young animals" not in " ".join(notes)
    assert fitted("somers", fish, random={"intercept": ["date", "age"]}).params.C < 1.2


def remedies_in(text):
    """Yield each model and keyword that a note names, as a reader would type them."""
    for name in re.findall(
        r"\b(?:Typical|Somers|Pauly)(?:VB|Tag|Gompertz|Logistic)\b", text
    ):
        yield getattr(sg, name), {}
    for call in re.findall(
        r'\b(?:errors|form|cov_type)="\w+"|\brandom=\{[^.]*?\}', text
    ):
        yield None, eval(f"dict({call})")


def with_case(wrong, seed):
    model = diagnosis.model_with(wrong, 2000, seed)
    options = {"dates": "date"} if "date" in model.data.frame else {}
    return type(model), "length ~ age", model.data.frame, options


def spread_faster_than_length():
    fish = simulation.monthly("typical", n=1500)
    curve = oracles.typical(fish.age, *simulation.TRUTH["typical"])
    fish["length"] = np.random.default_rng(0).normal(
        curve, 3 * (curve / 40) ** 3 + 0.05
    )
    return fish


CASES = {
    **{
        f"{wrong} {seed}": lambda wrong=wrong, seed=seed: with_case(wrong, seed)
        for wrong in (
            "growing spread",
            "hauls",
            "wrong shape",
            "missed season",
            "birthdays all year",
        )
        for seed in (0, 1, 2)
    },
    "no season": lambda: (sg.SomersVB, "length ~ age", fault("no_season"), {}),
    "steep spread": lambda: (
        sg.TypicalVB,
        "length ~ age",
        spread_faster_than_length(),
        {"errors": "proportional"},
    ),
    "numbered hauls": lambda: (
        sg.TypicalVB,
        "length ~ age",
        fault("hauls_numbered_by_site"),
        {"random": {"intercept": "haul"}, "param_formulas": {"Linf": "C(site)"}},
    ),
    "tags that differ": lambda: (
        sg.TypicalTag,
        "L2 ~ L1 + T1 + T2",
        simulation.differing("typical"),
        {},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_remedy_runs_and_gains_what_it_says(case):
    model, formula, data, options = CASES[case]()
    fit = model.from_formula(formula, data, **options).fit()
    tried = 0
    for note in fit.notes:
        for other, keywords in remedies_in(note):
            cov_type = keywords.pop("cov_type", "nonrobust")
            mended = (
                (other or model)
                .from_formula(formula, data, **options | keywords)
                .fit(cov_type=cov_type)
            )
            assert mended.converged
            if gain := re.search(r"fits better, by ([\d.]+) AIC", note):
                assert fit.aic - mended.aic == pytest.approx(float(gain[1]), abs=0.6)
            tried += 1
    assert tried


def test_the_command_line_gives_remedies_as_flags_that_run(tmp_path, capsys):
    for wrong in "growing spread", "hauls", "wrong shape", "missed season":
        path = tmp_path / "fish.csv"
        with_case(wrong, 0)[2].to_csv(path, index=False)
        command = ["fit", str(path), "length ~ age"]
        assert main([*command, "--curve", "typical"]) == 0
        [(flag, value)] = re.findall(
            r"(--errors|--curve|--random) (\w[-\w]*) (?:fits|takes)",
            capsys.readouterr().err,
        )
        assert main([*command, flag, value]) == 0
        capsys.readouterr()


def hauled_sites(seed):
    rng = np.random.default_rng([23, seed])
    haul = np.repeat(np.arange(6), 40)
    age = rng.integers(1, 13, len(haul))
    length = (
        oracles.typical(age, 50, 0.6, -0.5)
        + rng.normal(0, 2.5, 6)[haul]
        + rng.normal(0, 2.5, len(age))
    )
    return pd.DataFrame({"site": haul // 3, "haul": haul, "age": age, "length": length})


def test_groups_with_three_hauls_are_tested_as_their_haul_means_would_be():
    ours, by_means, uncorrected = [], [], []
    for seed in range(12):
        fish = hauled_sites(seed)
        held = {"K": 0.6, "t0": -0.5}
        grouped = fitted(
            "typical", fish, "length ~ age | site", random={"Linf": "haul"}, fixed=held
        )
        test = grouped.test_equal("Linf")
        Linf = [
            fitted("typical", part, fixed=held).params.Linf
            for _, part in fish.groupby("haul")
        ]
        ours.append(test.pvalue)
        by_means.append(stats.ttest_ind(Linf[:3], Linf[3:], equal_var=False).pvalue)
        uncorrected.append(stats.chi2.sf(test.statistic, 1))
    assert np.all(np.array(ours) >= uncorrected)
    error, uncorrected_error = (
        np.mean(np.abs(np.log(np.divide(each, by_means))))
        for each in (ours, uncorrected)
    )
    assert error < 0.6 * uncorrected_error


def test_a_test_among_doubtful_fits_says_so(tmp_path):
    fish = pd.concat([simulation.hauls(sd=3, seed=i).assign(site=i) for i in range(2)])
    grouped = fitted("somers", fish.reset_index(), "length ~ age | site")
    with pytest.warns(
        sg.FitWarning,
        match=r"differences that are not there.*caught together.*\(0, 1\)",
    ):
        grouped.test_equal("K")
    assert " ".join(str(grouped.summary()).split()).count("erratically") == 1
    fish.to_csv(tmp_path / "fish.csv", index=False)
    report = tmp_path / "report.html"
    assert (
        main(
            [
                "fit",
                str(tmp_path / "fish.csv"),
                "length ~ age | site",
                "--test",
                "--report",
                str(report),
            ]
        )
        == 0
    )
    assert "differences that are not there" in report.read_text("utf-8")
