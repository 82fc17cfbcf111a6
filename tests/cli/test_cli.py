import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from sgmodels._cli.main import main
from tests import forms, simulation
from tests.models import fitted, fitted_tags


@pytest.fixture
def run(capsys, tmp_path, sites):
    """Return a function that runs `sgmodels fit` on a table, and gives its output."""

    def run(*args, table=sites, path=None, status=0):
        try:
            code = main(
                [
                    "fit",
                    str(path or forms.save(table, "clean", tmp_path)),
                    *map(str, args),
                ]
            )
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == status, err
        return err if status else out

    return run


@pytest.fixture(scope="module")
def mosquitofish(real):
    fish = (
        real("Mosquitofish")
        .drop(columns="date")
        .rename(columns={"length": "sl", "age": "age2"})
    )
    fish.loc[[0, 4000], "sl"] = np.nan
    with pytest.warns(sg.FitWarning):
        return fish, fitted("somers", fish, "sl ~ age2 | site").params


@pytest.mark.parametrize("form", [*forms.TEXT, "xlsx"])
@pytest.mark.slow
def test_mosquitofish_saved_any_way_gives_the_same_estimates(
    run, mosquitofish, form, tmp_path
):
    fish, expected = mosquitofish
    output = run(
        "SL ~ Age2 | Site", "--format", "csv", path=forms.save(fish, form, tmp_path)
    )
    assert_allclose(
        pd.read_csv(io.StringIO(output)).estimate, expected.to_numpy().ravel(), 1e-9
    )


def test_compare_bootstrap_and_plot(run, sites, tmp_path):
    args = (
        "length ~ age | site",
        "--curve",
        "typical",
        "somers,pauly",
        "--bootstrap",
        30,
        "--seed",
        4,
        "--fix",
        "C=1",
    )
    assert run(*args, "-o", tmp_path / "out.json", "--plot", tmp_path / "fit.png") == ""
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    fits = json.loads((tmp_path / "out.json").read_text())["fits"]
    expected = fitted("somers", sites, "length ~ age | site", fixed={"C": 1})
    lake = next(
        fit for fit in fits if (fit["curve"], fit["group"]) == ("somers", "Lake")
    )
    assert lake["aic"] == pytest.approx(expected["Lake"].aic)
    assert lake["parameters"]["C"]["std_err"] is None
    assert lake["parameters"]["K"]["boot_upper"] == pytest.approx(
        expected.bootstrap(30, rng=4).conf_int().loc[("Lake", "K"), 1]
    )
    assert sum(fit["weight"] for fit in fits) == pytest.approx(3)
    text = run(*args)
    assert "Comparison of Curves" in text
    assert "Bootstrap Results by Group" in text


def test_tagging_with_dates(run):
    tags = simulation.tags()
    for name in "T1", "T2":
        tags[name] = (
            pd.Timestamp("2000") + pd.to_timedelta((tags[name] - 2000) * 365.25, "D")
        ).dt.strftime("%d/%m/%Y")
    fit = json.loads(run("L2 ~ L1 + T1 + T2", "--format", "json", table=tags))["fits"][
        0
    ]
    assert fit["parameters"]["ts"]["estimate"] == pytest.approx(0.3, abs=0.02)


def test_labels_and_column_names_stay_text(run, sites, tmp_path):
    marker = tmp_path / "ran"
    table = sites.replace({"Lake": "=HYPERLINK(1)", "River": r"<i>$\x$"})
    table[f"open({str(marker)!r}, 'w')"] = 1
    table.loc[0, "site"] = "@lonely"
    groups = pd.read_csv(
        io.StringIO(run("length ~ age | site", "--format", "csv", table=table))
    ).group
    assert {"'=HYPERLINK(1)", "'@lonely"} < set(groups)
    assert "<i>" not in run(
        "length ~ age | site",
        "--format",
        "html",
        "--plot",
        tmp_path / "a.svg",
        table=table,
    )
    assert r"$\x" not in run("length ~ age | site", "--format", "latex", table=table)
    assert not marker.exists()


@pytest.mark.parametrize(
    ("args", "change", "message"),
    [
        (["size ~ age"], None, "no column 'size'"),
        (["LENGTH ~ age"], lambda t: t.assign(Length=1), "any of the columns"),
        (
            ["length ~ age"],
            lambda t: t.assign(length=[-1, *t.length[1:]]),
            "negative length in row 2",
        ),
        (
            ["length ~ age"],
            lambda t: t.assign(length="1,234"),
            "--decimal ',' or --thousands ','",
        ),
        (["length ~ age"], lambda t: t.assign(age=t.age.round()), "--curve typical"),
        (["length ~~ age"], None, "formula"),
        (["length ~ age", "--curve", "richards"], None, "Unknown curve"),
        (["length ~ age", "--fix", "NGT=0"], None, "Unknown parameter"),
        (["length ~ age", "--bootstrap", "1"], None, "at least 2"),
        (["length ~ age", "--scheme", "cluster"], None, "--cluster COLUMN"),
        (["length ~ age", "-o", "no/such/folder.csv"], None, "no folder"),
    ],
)
def test_errors_are_one_line(run, sites, args, change, message):
    [line] = run(*args, table=change(sites) if change else sites, status=1).splitlines()
    assert line.startswith("sgmodels: error: ")
    assert message in line


def test_usage_errors_and_the_data_file(run, tmp_path):
    assert run("length ~ age", "--bound", "K=1", status=2).count("\n") == 1
    assert "will not be overwritten" in run(
        "length ~ age", "-o", tmp_path / "fish.csv", status=1
    )
    command = [sys.executable, "-m", "sgmodels", "fit", "absent.csv", "length ~ age"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        1,
        "sgmodels: error: absent.csv: No such file or directory\n",
    )


@pytest.mark.parametrize("errors", ["francis", "laslett"])
def test_tags_with_only_the_time_at_liberty(run, errors, tmp_path):
    tags = simulation.differing("typical", n=120).eval("dt = T2 - T1").round(4)
    out = run(
        "L2 ~ L1 + dt",
        "--errors",
        errors,
        "--report",
        tmp_path / "tags.html",
        table=tags,
    )
    assert (
        str(
            fitted_tags("typical", tags, "L2 ~ L1 + dt", errors=errors)
            .params["K"]
            .round(4)
        )
        in out
    )
    assert "which seasons" in run(
        "L2 ~ L1 + dt", "--curve", "somers", table=tags, status=1
    )


def test_all_ranks_every_curve_that_suits_the_data(run):
    def ranked(*flags, **options):
        fits = json.loads(run(*flags, "--curve", "all", "--format", "json", **options))[
            "fits"
        ]
        return [each["curve"] for each in sorted(fits, key=lambda each: each["aic"])]

    fish = simulation.sigmoid("somers", "logistic", n=200)
    every = ranked("length ~ age", table=fish)
    assert (len(every), every[0]) == (11, "somers-logistic")
    assert {*every} - {*ranked("length ~ age", "--form", "L0", table=fish)} == {"sager"}
    assert set(ranked("length ~ age", table=fish.round())) == {
        "typical",
        "gompertz",
        "logistic",
    }
    assert len(ranked("L2 ~ L1 + T1 + T2", table=simulation.tags())) == 3


@pytest.mark.slow
def test_length_frequencies_long_and_wide(run, tmp_path):
    catch = sg.datasets.simulate_catch()
    expected = sg.SomersLFQ.from_formula("length ~ date", catch, weights="count").fit()
    wide = catch.pivot(index="length", columns="date", values="count").rename(
        lambda x: x - 0.5
    )
    wide.set_axis(wide.columns.strftime("%d/%m/%Y"), axis=1).to_csv(
        tmp_path / "wide.csv", sep=";"
    )
    report = [
        "--curve",
        "somers",
        "typical",
        "--derived",
        "--report",
        tmp_path / "page.html",
    ]
    for output in (
        run("length ~ date", "--weights", "count", "--format", "csv", table=catch),
        run(
            "length ~ date",
            "--lower-limits",
            "--format",
            "csv",
            *report,
            path=tmp_path / "wide.csv",
        ),
    ):
        found = pd.read_csv(io.StringIO(output))[:11]
        assert_allclose(
            found[["estimate", "std_err"]], np.c_[expected.params, expected.bse], 1e-6
        )
    assert "--weights" in run("length ~ date", table=catch, status=1)
    assert "length ~ date" in run("length ~ age", "--recruitments", "2", status=2)


def test_the_flags_for_which_animals_were_aged(run):
    fish = simulation.stratified(simulation.population()).assign(
        site=lambda t: t.haul % 2
    )
    fish = fish[fish.length >= 15].assign(least=15)
    fish["w"] = sg.stratified_weights(fish, "length", "age", 10, by="site")
    options = {"sampling_weights": "w", "length_limits": (15, 60), "errors": "linear"}
    expected = fitted("somers", fish, **options).params
    common = "length ~ age", "--format", "csv", "--errors", "linear", "--max-length", 60
    for flags in (
        ("--stratified", 10, "--strata", "site", "--min-length", 15),
        ("--sampling-weights", "w", "--min-length", "least"),
    ):
        output = run(*common, *flags, table=fish)
        assert_allclose(pd.read_csv(io.StringIO(output)).estimate, expected, 1e-5)
    assert "only measured" in run("length ~ age", "--stratified", 5, status=1)


def test_unaged_fish_may_be_counted_by_length(run):
    fish = simulation.stratified(simulation.population()).round({"length": 0})[
        ["length", "age"]
    ]
    counted = fish[fish.age.isna()].groupby("length").size().reset_index(name="n")
    counted = pd.concat([fish.dropna().assign(n=1), counted])
    flags = "length ~ age", "--stratified", 2, "--format", "json"
    [each], [tallied] = (
        json.loads(run(*flags, *more, table=data))["fits"]
        for data, more in ((fish, ()), (counted, ("--weights", "n")))
    )
    assert_allclose(
        pd.DataFrame(tallied["parameters"]), pd.DataFrame(each["parameters"]), 1e-6
    )
    spare = pd.DataFrame({"length": [99], "age": [1], "n": [0]})
    spared = json.loads(
        run(*flags, "--weights", "n", table=pd.concat([counted, spare]))
    )
    assert spared["fits"][0]["parameters"] == tallied["parameters"]
    assert "has a weight of zero" in str(spared["data"]["left_out"])
    doubled = json.loads(run(*flags, "--weights", "n", table=counted.assign(n=2)))
    assert doubled["fits"][0]["nobs"] == 2 * each["nobs"]


def test_a_group_without_a_bootstrap_gets_no_other_intervals_in_its_place(run, sites):
    sites["haul"] = (sites.index % 9).where(sites.site != "Lake", 0)
    flags = "--bootstrap", 20, "--scheme", "cluster", "--cluster", "haul", "--derived"
    text = run("length ~ age | site", *flags, "--format", "markdown", table=sites)
    assert text.count("Group Lake has no bootstrap.") == 2
    estimates, derived = (
        line for line in text.splitlines() if line.startswith("| Lake")
    )
    assert estimates.count("(unknown)") == 6
    assert [cell.strip() for cell in derived.split("|")[-4:-1]] == ["", "", ""]


@pytest.mark.usefixtures("doubts")
def test_the_records_rank_curves_as_compare_does(run, sites):
    fish = sites.query("site == 'Lagoon'").assign(w=lambda each: 1 + each.index % 7**2)
    flags = "--sampling-weights", "w", "--curve", "somers", "pauly", "--format", "csv"
    records = pd.read_csv(io.StringIO(run("length ~ age", *flags, table=fish)))
    records = records.drop_duplicates("curve").set_index("curve")
    ranking = sg.compare(
        {c: fitted(c, fish, sampling_weights="w") for c in records.index}
    )
    columns = ["delta_aic", "weight", "design_effect"]
    assert_allclose(records[columns], ranking.loc[records.index, columns], 1e-6)
    assert ranking.design_effect.min() > 1.1


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (
            ["--random", "site", "--random", "site"],
            "--random gives intercept more than once",
        ),
        (["--fix", "C=1", "--fix", "C=0.5"], "--fix gives C more than once"),
        (["--table", "--format", "csv"], "--table has no effect"),
        (["--skip-rows", "9-7"], "ows 7"),
    ],
)
def test_no_flag_is_ignored_in_silence(sites, tmp_path, capsys, flags, warning):
    path = forms.save(sites, "clean", tmp_path)
    assert main(["fit", str(path), "length ~ age", *flags]) == 0
    assert warning in capsys.readouterr().err


def test_records_keep_the_estimates_of_curves_that_cannot_be_ranked(run, sites):
    sites["z"] = (sites.index % 3).where(sites.index > 4)
    flags = (
        "--curve",
        "typical",
        "somers",
        "--param-formula",
        "C ~ z",
        "--format",
        "csv",
    )
    records = pd.read_csv(io.StringIO(run("length ~ age", *flags, table=sites)))
    assert records.estimate.notna().all()
    assert records.weight.isna().all()
