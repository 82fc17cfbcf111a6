"""What the command says, and where it writes. The fish are simulated."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sgmodels as sg
from sgmodels._cli.arguments import parser
from sgmodels._cli.main import main

RINGS = '"length ~ rings" --date date --birthday 01-01'


@pytest.fixture
def fish(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fish = sg.datasets.simulate_sites(60).replace("River", "Łódź")
    date = pd.Timestamp("2021-01-14") + pd.to_timedelta(
        (fish.age % 1 * 365).round(), "D"
    )
    fish = fish.assign(date=date, rings=fish.age.astype(int))
    fish.to_csv("fish.csv", index=False, date_format="%d/%m/%Y")
    return fish


@pytest.fixture
def run(fish, capsys):
    def run(flags):
        main(["fit", "fish.csv", *shlex.split(flags)])
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("flag", ["", "--dayfirst"])
def test_a_date_in_where_is_read_as_the_files_are(run, fish, flag):
    out, err = run(f"""{RINGS} {flag} --where "date >= '01/06/2021'" """)
    assert re.search(rf"Observations: +{(fish.date >= '2021-06-01').sum()}\n", out), err


def test_a_date_in_where_that_could_be_either_is_asked_about(run, fish):
    fish.to_csv("fish.csv", index=False)
    assert (
        "--dayfirst or --monthfirst"
        in run(f"""{RINGS} --where "date > '01/06/2021'" """).err
    )


@pytest.mark.parametrize(
    "condition", ["site=Lake,Rivr", "site in ['Lake', 'Rivr']", "site != 'Rivr'"]
)
def test_a_label_that_matches_nothing_is_named(run, condition):
    assert "'Rivr' matches no row" in run(f'"length ~ age" --where "{condition}"').err


def test_a_day_in_where_means_all_of_it(run, fish):
    fish.assign(date=fish.date + pd.Timedelta(hours=10)).to_csv("fish.csv", index=False)
    day = fish.date.sort_values().iloc[120]
    out, _ = run(f"""{RINGS} --where "date <= '{day:%Y-%m-%d}'" """)
    assert re.search(rf"Observations: +{(fish.date <= day).sum()}\n", out)
    for condition in "date > 2021", "date <= '2021-06'", "'2020' < date":
        assert "with a whole date" in run(f'{RINGS} --where "{condition}"').err
    assert "in quotes" in run(f'{RINGS} --where "site != Lake"').err


def test_a_row_without_a_date_is_put_down_to_that_column(run, fish):
    fish.assign(date=fish.date.where(fish.index > 0)).to_csv("fish.csv", index=False)
    assert "Row 2 has no value for 'date'" in run(RINGS).err


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ('"length ~ age" --fix Q=1', "--fix"),
        ('"length ~ age" --bound Q=1,2', "--bound"),
        ('"length ~ age" --bootstrap 1', "--bootstrap"),
        ('"length ~ age" --bootstrap --jobs 0', "--jobs"),
        ('"length ~ age" --bootstrap --seed -1', "--seed"),
        ('"length ~ age" --text age', "--text"),
        ('"length ~ age" --random site --min-length 1', "--min-length"),
        ('"length ~ age | site" --test --param-formula "K ~ age"', "--param-formula"),
        ('"length ~ rings" --date date', "--birthday"),
        ('"length ~ rings" --date date --birthday 13-45', "--birthday"),
        ('"length ~ date" --frequencies --errors lognormal', "--errors"),
        ('"length ~ date" --frequencies --random site', "--random"),
        ('"length ~ date" --frequencies --age-classes 0', "--age-classes"),
    ],
)
def test_errors_speak_of_flags(run, flags, named):
    err = run(flags).err
    assert named in err
    assert not re.search(r"\w=|\w_\w|\(\)|pandas|sgmodels\.", err)


def test_every_flag_has_help_and_every_example_runs(run, fish, capsys):
    fit = parser()._subparsers._group_actions[0].choices["fit"]
    assert all(action.help for action in fit._actions)
    fish.to_excel("fish.xlsx", index=False)
    fish.assign(age=fish.age.where(fish.index % 3 > 0)).to_csv(
        "survey.csv", index=False
    )
    sg.datasets.simulate_catch().to_csv("lengths.csv", index=False)
    tags = sg.datasets.simulate_tags(60)
    captures = [
        pd.DataFrame(
            {"tag": np.arange(60), "length": tags.iloc[:, j], "date": tags.iloc[:, k]}
        )
        for j, k in ((0, 2), (1, 3))
    ]
    pd.concat(captures).to_csv("captures.csv", index=False)
    examples = re.findall(r"sgmodels (fit .*)", fit.epilog)
    assert [main(shlex.split(each)) for each in examples] == [0] * 5, (
        capsys.readouterr().err
    )


def test_redirected_output_is_utf8(fish):
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "sgmodels",
            "fit",
            "fish.csv",
            "length ~ age | site",
            "--format",
            "csv",
        ],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert "Łódź" in done.stdout.decode()


def test_a_failed_write_names_its_own_file(run, monkeypatch):
    def in_use(self, target):
        raise PermissionError(13, "Permission denied")

    Path("out.xlsx").write_text("earlier")
    monkeypatch.setattr(Path, "replace", in_use)
    assert (
        "out.xlsx: Permission denied"
        in run('"length ~ age" -o out.xlsx --plot out.png').err
    )
    assert Path("out.xlsx").read_text() == "earlier"
    assert sorted(os.listdir()) == ["fish.csv", "out.xlsx"]


@pytest.mark.parametrize(
    "name", ["nrep", "SomersVB", "class_width", "fixed=", "{errors=}", "{}"]
)
def test_a_users_own_words_are_never_respelt(run, fish, name):
    fish.assign(**{name: "x"}).to_csv("fish.csv", index=False)
    assert repr(name) in run('"length ~ absent"').err
    fish.replace("Lake", name).query("site != @name or age < 0.4").to_csv("fish.csv")
    out, err = run('"length ~ age | site"')
    assert repr(name) in err
    assert f"] {name}: " in out
