"""Counts, dates and strata as they were recorded."""

import io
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


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("form", ["%Y-%m", "%m/%Y", "%B %Y", "%b-%Y"])
def test_month_and_year_in_one_column(run, tmp_path, form):
    fish = pd.read_csv(DAYLESS).assign(day=15)
    dates = pd.to_datetime(fish[["year", "month", "day"]])
    fish["when"] = dates.dt.strftime(form)
    fish["age"] = sg.decimal_age(dates, fish.rings, "01-01")
    for months in fish.when, dates.dt.to_period("M"):
        assert sg.decimal_age(months, fish.rings, "01-01").equals(fish.age)
    fish[["when", "rings", "age", "length"]].to_csv(
        path := tmp_path / "f.csv", index=False
    )
    assert estimates(run(path, *RINGS, "when")[0]) == expected(fish)
    by_calendar = sg.SomersVB(fish.length, fish.age, dates=dates).fit().params
    found = estimates(run(path, "length ~ age", "--date", "when")[0])
    assert found == pytest.approx(list(by_calendar), rel=1e-5)


def test_a_day_missing_from_some_dates_is_named():
    with pytest.warns(sg.DataWarning, match="day in capture_date is missing in row 1,"):
        ages = sg.decimal_age(["2021-05-15", "2021-05", None], [1, 1, 1])
    assert ages[0] == ages[1]
    assert pd.isna(ages[2])
    text = b"date,length\n2021-05-03,1\n2021-05-03,2\n2021-06-20,3\n2021-06,4"
    with pytest.warns(sg.DataWarning, match="is missing in row 5,"):
        assert sg.read_table(io.BytesIO(text)).date[3] == pd.Timestamp("2021-06-15")


def test_a_column_of_objects_makes_no_groups(tmp_path, capsys):
    fish = sg.datasets.simulate_sites(30)
    fish.assign(site=[[each] for each in fish.site]).to_parquet(
        tmp_path / "fish.parquet"
    )
    assert main(["fit", str(tmp_path / "fish.parquet"), "length ~ age | site"]) == 1
    assert "Column 'site' cannot be used" in capsys.readouterr().err


def test_a_birthday_within_a_month_needs_the_day():
    with pytest.warns(sg.DataWarning, match="ages in row 0 may be a year out"):
        sg.decimal_age(["2021-05", "2021-06"], [1, 1], birthday="05-20")
