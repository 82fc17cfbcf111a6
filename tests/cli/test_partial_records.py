"""Counts, dates and strata as they were recorded."""

import json
from pathlib import Path

import pandas as pd
import pytest

import sgmodels as sg
from sgmodels._cli.main import main

FAULTS = Path(__file__).parent / "faults"
DAYLESS = FAULTS / "day_not_recorded.csv"
RINGS = "length ~ rings", "--birthday", "01-01", "--date"


@pytest.fixture
def run(capsys):
    def run(*args):
        assert main(["fit", *map(str, args), "--format", "json"]) == 0
        out, err = capsys.readouterr()
        return json.loads(out), err

    return run


def estimates(output):
    return [each["estimate"] for each in output["fits"][0]["parameters"].values()]


def expected(fish):
    dates = pd.to_datetime(fish[["year", "month", "day"]])
    age = sg.decimal_age(dates, fish.rings, "01-01")
    return pytest.approx(list(sg.SomersVB(fish.length, age).fit().params), rel=1e-5)


@pytest.mark.usefixtures("doubts")
def test_a_day_that_was_not_recorded_is_the_middle_of_its_month(run):
    fish = pd.read_csv(DAYLESS)
    output, err = run(DAYLESS, *RINGS, "day", "month", "year")
    assert "The day in 'day' is missing in rows" in err
    assert "--stratified" not in err
    assert estimates(output) == expected(fish.fillna({"day": 15}))
    for order in ("month", "year"), ("year", "month"):
        output, err = run(DAYLESS, *RINGS, *order)
        assert "missing" not in err
        assert estimates(output) == expected(fish.assign(day=15))


def test_a_fish_without_a_date_is_not_unaged(run, tmp_path):
    fish = pd.read_csv(DAYLESS)
    fish.loc[fish.day.isna(), "month"] = None
    fish.to_csv(path := tmp_path / "undated.csv", index=False)
    output, err = run(path, *RINGS, "day", "month", "year")
    assert "no age" not in err
    [left_out] = output["data"]["left_out"]
    assert (len(left_out["rows"]), left_out["reason"]) == (
        30,
        "have no value for 'date'",
    )


def test_fish_without_a_stratum_have_their_own(run):
    flags = "--curve", "typical", "--stratified", 10, "--strata", "sex"
    output, err = run(FAULTS / "unsexed.csv", "length ~ age | sex", *flags)
    assert "make a stratum of their own" in err
    assert len(output["fits"]) == 2


def test_counts_of_identical_fish(run):
    path = FAULTS.parents[1] / "analysis/faults/counted_fish.csv"
    flags = path, "length ~ age", "--curve", "typical"
    _, err = run(*flags, "--weights", "count")
    assert "Give the counts as --freq-weights, in place of --weights." in err
    output, _ = run(*flags, "--freq-weights", "count")
    assert output["fits"][0]["nobs"] == pd.read_csv(path)["count"].sum()
    assert estimates(output)[-1] == pytest.approx(4, rel=0.05)
