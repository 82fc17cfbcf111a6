"""Length frequencies as real surveys give them. The files in faults/ are simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import simulation
from tests.benchmarks import surveys

pytestmark = pytest.mark.usefixtures("doubts")


def read(name):
    return sg.read_frequencies(
        Path(__file__).parents[1] / "files" / "frequencies" / f"{name}.csv"
    )


def fitted(table, **options):
    return sg.TypicalLFQ.from_formula(
        "length ~ date", table, weights="count", **options
    ).fit()


@pytest.fixture(scope="module")
def survey():
    return simulation.survey(2)[0]


@pytest.fixture(scope="module")
def fit(survey):
    with pytest.warns(sg.FitWarning, match="Verdict: doubtful"):
        return fitted(survey)


@pytest.mark.slow
def test_the_real_surveys(real):
    _, tables, from_ages = zip(*surveys.real(), strict=True)
    _, within, held, negative, overconfident, _ = surveys.scores(
        np.array(from_ages), [*map(surveys.estimate, tables)]
    )
    assert (within >= 4, held >= 7, negative, overconfident) == (True, True, 0, 0)


@pytest.mark.slow
def test_the_scale_and_rounding_of_the_counts_do_not_matter(survey, fit):
    percent = 100 * survey["count"] / survey.groupby("date")["count"].transform("sum")
    for counts, tolerance in (percent, 1e-5), ((survey["count"] * 1.37).round(), 0.02):
        other = fitted(survey.assign(count=counts))
        assert_allclose(other.params[:2], fit.params[:2], tolerance)
        assert other.verdict == fit.verdict
    assert fitted(read("raised_and_rounded")).nobs == 3600


@pytest.mark.slow
def test_a_penalty_can_be_seen_changed_and_switched_off(survey, fit):
    table = fit.penalties
    centre, sd = table.loc["Z/K", ["centre", "sd"]]
    moved = fitted(survey, penalties={"Z/K": (centre * np.exp(0.2 * sd), sd)})
    assert 5 * np.log(moved.params["K"] / fit.params["K"]) == pytest.approx(
        table.effect_on_K["Z/K"], rel=0.3
    )
    assert fitted(survey, penalties={"Linf": (30, 1e-3)}).params[
        "Linf"
    ] == pytest.approx(30, 0.01)
    assert fitted(survey, penalties=False).penalties.empty
    for bad, words in (
        ({"L": (1, 1)}, "Unknown penalty"),
        ({"K": (1, 0)}, "two positive"),
    ):
        with pytest.raises(ValueError, match=words):
            fitted(survey, penalties=bad)


def test_a_plus_group():
    table = read("plus_group")
    with pytest.warns(sg.FitWarning, match="like a plus group.*plus_group=True"):
        fitted(table)
    fit = fitted(table, plus_group=True)
    assert_allclose(fit.params[:2], [40, 0.5], 0.05)
    assert fit.verdict == "good"


def test_a_plus_group_is_read_from_the_file(tmp_path):
    table = read("plus_group")
    top = table.length.max()
    table.assign(
        length=table.length.astype(str).replace(str(top), f"{top - 0.5:g}+")
    ).to_csv(tmp_path / "plus.csv", index=False)
    marked = sg.read_frequencies(tmp_path / "plus.csv")
    models = [
        sg.TypicalLFQ.from_formula("length ~ date", each, weights="count", **options)
        for each, options in ((marked, {}), (table, {"plus_group": True}), (table, {}))
    ]
    llf = [model.loglike([40, 0.5, 0.3, 1, 10, 1, 0.06, 1, 0.05]) for model in models]
    assert llf[0] == llf[1] > llf[2]


@pytest.mark.parametrize(
    ("name", "verdict", "words"),
    [
        ("adults_only", "unusable", "Age about 30"),
        ("two_pulses", "unusable", "do not progress"),
        ("long_lived", "good", "not an estimate of mortality"),
        ("gillnet", "doubtful", "If the gear misses them"),
    ],
)
def test_verdicts(name, verdict, words):
    fit = fitted(read(name))
    assert fit.verdict == verdict
    assert words in " ".join(fit.notes)
    assert np.all(fit.conf_int().drop("t_anchor") > 0)
    assert fit.derived().lower["K_annual"] > 0


def test_a_curve_beneath_the_fish_is_unusable():
    fit = fitted(read("adults_only"), fixed={"Linf": 18}, penalties=False)
    assert fit.verdict == "unusable"
    assert "longer than Linf" in fit.notes[0]


def test_one_slip_is_named():
    with pytest.warns(sg.FitWarning, match="length in row 100 is over twice"):
        assert fitted(read("stray_215")).class_width == 1
    with pytest.raises(ValueError, match="2204-01-15 in row 100"):
        fitted(read("stray_year_2204"))
    with pytest.raises(ValueError, match="column of counts"):
        sg.TypicalLFQ.from_formula("length ~ date", read("long_nonzero"))


def test_a_scaled_AIC_is_called_QAIC(survey, fit):
    other = fitted(survey, fixed={"K": 1})
    ranking = sg.compare({"free": fit, "held": other})
    assert_allclose(ranking.aic[["free", "held"]], [fit.aic, other.aic])
    assert_allclose(ranking.delta_qaic, ranking.qaic - ranking.qaic.min())
    assert {"QAIC", "verdict"} <= set(fit.table("wald", others=[other]))


def test_groups_have_a_verdict_each(survey, fit):
    sites = pd.concat(
        [
            survey.assign(site="a"),
            read("adults_only").assign(
                date=lambda t: 2000 + t.date.dt.day_of_year / 366, site="b"
            ),
        ]
    )
    both = sg.TypicalLFQ.from_formula(
        "length ~ date | site", sites, weights="count"
    ).fit()
    assert both.verdict.to_dict() == {"a": fit.verdict, "b": "unusable"}
    assert "verdict" in str(both.summary())
