"""Small simulated files, each untidy in one way, and the whole analysis from flags."""

import gzip
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from sgmodels._cli.main import main
from tests import published, simulation
from tests.models import fitted

FOLDER = Path(__file__).parent / "faults"
AGES, BY_SITE, TAGS = (
    "length ~ age",
    "length ~ age | site",
    "L2 ~ L1 + released + recaught",
)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Return a function that runs `sgmodels fit`, and gives its output and its errors."""
    monkeypatch.chdir(tmp_path)

    def run(name, *args, status=0):
        path = FOLDER / name if (FOLDER / name).exists() else name
        assert main(["fit", str(path), *map(str, args)]) == status, (
            capsys.readouterr().err
        )
        return capsys.readouterr()

    return run


@pytest.fixture
def fits(run):
    def fits(*args):
        out, err = run(*args, "--format", "json")
        return json.loads(out)["fits"], err

    return fits


def estimates(fit):
    return [each["estimate"] for each in fit["parameters"].values()]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("name", "left_out"),
    [
        ("footer_mean_sd_n.csv", "Rows 93, 94, 95 hold totals"),
        ("subtotals.csv", "Rows 47, 93, 94 hold totals"),
        ("commented_row.csv", "Row 21 holds a comment"),
        ("footnote.csv", "Row 93 holds a note"),
        ("units_row.csv", "Row 2 holds units"),
        *(
            (name, "")
            for name in (
                "sites.csv",
                "season_Sum.csv",
                "r_rownames_shift.txt",
                "r_write_table.txt",
                "aligned.dat",
                "merged_header.xlsx",
                "merged_site.xlsx",
                "unused_dirty_column.csv",
            )
        ),
    ],
)
def test_the_clean_result(fits, name, left_out, packed):
    if packed:
        Path(f"{name}.gz").write_bytes(gzip.compress((FOLDER / name).read_bytes()))
    [fit], err = fits(f"{name}.gz" if packed else name, AGES)
    assert fit["nobs"] == 90
    assert_allclose(estimates(fit)[:2], [45.33, 0.588], 1e-3)
    assert left_out in err
    assert err.count("\n") == bool(left_out)


@pytest.mark.parametrize(
    ("name", "flags", "labels"),
    [
        ("site_1.1_1.10.csv", [], ["1.1", "1.10"]),
        ("ices_rectangles.csv", [], ["37E5", "38E4"]),
        ("site_1_1A.csv", [], ["1", "1A"]),
        ("site_NA.csv", ["--text", "site"], ["NA", "SA"]),
        ("merged_site.xlsx", [], ["Lake", "River"]),
        ("subtotals.csv", [], ["Lake", "River"]),
    ],
)
def test_labels_as_typed(fits, name, flags, labels):
    found = fits(name, BY_SITE, *flags)[0]
    assert [(fit["group"], fit["nobs"]) for fit in found] == [
        (each, 45) for each in labels
    ]


@pytest.mark.parametrize(
    "form", ["text", "csv", "json", "html", "latex", "markdown", "tsv"]
)
def test_rows_left_out_are_reported_once_and_everywhere(run, form):
    out, err = run(
        "site_NA.csv", BY_SITE, "--curve", "somers", "pauly", "--format", form
    )
    assert err.count("have no value for 'site'") == 1
    assert "of which 45 are left out" in " ".join(out.split())


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("zero_length.csv", "length=0"),
        ("age_99.csv", "99"),
        ("age_minus999.csv", "-999"),
    ],
)
def test_codes_for_missing(fits, name, code):
    assert re.search(r"row 7 .*row 52 .*--na-values", fits(name, AGES)[1])
    [fit], err = fits(name, AGES, "--na-values", code)
    assert "Rows 7, 52 have no value" in err
    assert estimates(fit) == estimates(
        fits("sites.csv", AGES, "--skip-rows", "7,52")[0][0]
    )


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("serial_dates.csv", []),
        ("spanish_months.csv", []),
        ("two_digit_1975.csv", []),
        ("yy_mm_dd.csv", ["--yearfirst"]),
    ],
)
def test_dates(fits, name, flags):
    found, clean = (
        fits(each, TAGS, "--curve", "typical", *flags)[0][0]
        for each in (name, "tags.csv")
    )
    assert_allclose(estimates(found), estimates(clean), 1e-9)
    assert estimates(clean)[1] == pytest.approx(0.666, abs=5e-4)


def test_dates_in_python():
    assert sg.read_table(FOLDER / "two_digit_1975.csv").released[0].year == 1975
    with pytest.raises(ValueError, match="a spreadsheet's day numbers"):
        sg.TypicalTag.from_formula(TAGS, sg.read_table(FOLDER / "serial_dates.csv"))
    with pytest.warns(sg.DataWarning, match="swapped back"):
        mended = sg.read_table(FOLDER / "half_converted_dates.xlsx", dayfirst=True)
    assert mended.date.equals(sg.read_table(FOLDER / "field.csv").date)


def test_what_read_table_keeps_as_text():
    with pytest.warns(sg.DataWarning, match="'weight' has '<0.1' in row 91"):
        table = sg.read_table(FOLDER / "unused_dirty_column.csv")
    assert fitted("somers", table).nobs == 90
    with pytest.raises(ValueError, match=r"'<0\.1'"):
        fitted("somers", table, weights="weight")
    assert sg.read_table(FOLDER / "ices_rectangles.csv").site[0] == "37E5"
    with pytest.warns(sg.DataWarning, match=r"1\.1 and 1\.10"):
        sg.read_table(FOLDER / "site_1.1_1.10.csv")


def test_odd_names_and_plus_signs(fits):
    [fit], _ = fits("units_in_header.csv", "Length (mm) ~ age (yr)")
    assert estimates(fit)[0] == pytest.approx(45.33, 1e-3)
    table = pd.read_csv(FOLDER / "sites.csv").rename(columns={"length": "tl.cm"})
    assert_allclose(fitted("somers", table, "tl.cm ~ age").params, estimates(fit))
    plus, plain = (
        fits(name, "length ~ rings", "--curve", "typical")[0]
        for name in ("age_0plus.csv", "field.csv")
    )
    assert plus == plain


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["yy_mm_dd.csv", TAGS], 1, "year first or last. Settle it with --yearfirst"),
        (
            [
                "half_converted_dates.xlsx",
                "length ~ rings",
                "--date",
                "date",
                "--birthday",
                "01-01",
            ],
            1,
            "day and month swapped",
        ),
        (["id_group.csv", "length ~ age | id"], 1, "one row in each group"),
        (
            ["unused_dirty_column.csv", AGES, "--weights", "weight"],
            1,
            "'<0.1' in row 91",
        ),
        (["id_group.csv", "length ~ age + id + id"], 1, "Put groups after a bar"),
        (["field.csv", "length ~ rings + site + sex"], 1, "--param-formula"),
        (["sites.csv", AGES, "--bootstrap", "2000000"], 1, "limit is 1,000,000"),
        (["sites.csv", AGES, "--where", "age > 99"], 1, "No row meets"),
        (["sites.csv", AGES, "--birthday", "01-01"], 2, "--birthday goes with --date"),
        (["sites.csv", AGES, "--test"], 2, "--test compares groups"),
        (["sites.csv", AGES, "-o", "out.pdf"], 2, "Cannot write a .pdf file"),
        (["sites.csv", AGES, "-o", "a.txt", "--report", "a.txt"], 2, "--report writes"),
        (
            ["sites.csv", AGES, "-o", "a.png", "--plot", "a.png"],
            2,
            "a file of their own",
        ),
        (["sites.csv", AGES, "--scheme", "wild"], 2, "--scheme goes with --bootstrap"),
        (["sites.csv", AGES, "--text", "nosuch"], 2, "no column 'nosuch'"),
    ],
)
def test_refusals(run, args, status, message):
    [line] = run(*args, status=status).err.splitlines()
    assert message in line
    assert not list(Path().iterdir())


def test_a_failed_run_leaves_files_whole(run, monkeypatch):
    for name in "out.csv", "fit.png":
        Path(name).write_text("before")
    calls = iter([None, OSError(28, "No space left on device")])

    def fsync(descriptor):
        if error := next(calls):
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    assert (
        "No space"
        in run("sites.csv", AGES, "-o", "out.csv", "--plot", "fit.png", status=1).err
    )
    assert [path.read_text() for path in Path().iterdir()] == ["before"] * 2


def test_from_a_field_sheet_to_a_workbook_and_a_report(run):
    table = pd.read_csv(FOLDER / "field.csv").replace(
        {"Lake": "=Lake", "River": "<i>River"}
    )
    table.to_csv("in.csv", index=False)
    flags = "--date", "date", "--birthday", "01-01", "--profile", "--test", "--derived"
    run(
        "in.csv",
        "length ~ rings | site",
        *flags,
        "-o",
        "out.xlsx",
        "--report",
        "out.html",
    )
    table["age"] = sg.decimal_age(table.date, table.rings, "01-01")
    expected = sg.SomersVB.from_formula(BY_SITE, table).fit(use_t=True)
    found = (
        pd.read_excel("out.xlsx", engine="openpyxl")
        .set_index(["group", "parameter"])
        .loc["=Lake"]
    )
    assert_allclose(found.estimate[:6], expected.params.loc["=Lake"])
    assert_allclose(
        found[["profile_lower", "profile_upper"]][:6],
        expected["=Lake"].conf_int_profile(),
    )
    assert_allclose(
        found.estimate["phi_prime"], expected["=Lake"].derived().estimate.phi_prime
    )
    assert_allclose(
        pd.read_excel("out.xlsx", "Tests", engine="openpyxl").pvalue,
        expected.equality_tests().pvalue,
    )
    book = openpyxl.load_workbook("out.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)

    page = Path("out.html").read_text("utf-8")
    assert "<i>" not in page
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert page.count("<img") == 3
    places = [
        page.index(words)
        for words in (
            "<h2>Notes",
            "90 rows",
            "<table>",
            "<img",
            "--birthday 01-01",
            sg.__version__ + "<",
        )
    ]
    assert places == sorted(places)


@pytest.mark.usefixtures("doubts")
def test_flags_give_the_same_fits_as_python(fits, real):
    fish = real("Mosquitofish")
    site = fish.query("sitenum == 4 and length < 40")
    path, formula = published.FOLDER / "Mosquitofish.csv", "sl ~ age2"
    where = "--where", "sitenum=4", "--where", "sl < 40"
    [fit], _ = fits(
        path,
        formula,
        *where,
        "--date",
        "year",
        "month",
        "day",
        "--random",
        "month,age2",
    )
    expected = fitted(
        "somers", site, dates="date", random={"intercept": ["month", "age"]}
    )
    assert_allclose(estimates(fit), expected.params, 1e-5)
    found, _ = fits(
        path,
        formula,
        "--where",
        "site in ['Orb', 'Ter']",
        "--param-formula",
        "Kpr ~ C(sitenum)",
        "--curve",
        "typical,pauly",
    )
    expected = fitted(
        "pauly",
        fish.query("site in ['Orb', 'Ter']"),
        param_formulas={"Kpr": "C(sitenum)"},
    )
    assert (len(found[0]["parameters"]), list(found[1]["parameters"])) == (
        4,
        list(expected.params.index),
    )
    assert found[1]["aic"] == pytest.approx(expected.aic)


def test_standard_input_and_output():
    command = [
        sys.executable,
        "-m",
        "sgmodels",
        "fit",
        "-",
        AGES,
        "--format",
        "xlsx",
        "-o",
        "-",
    ]
    out = subprocess.check_output(
        command, input=(FOLDER / "merged_header.xlsx").read_bytes()
    )
    assert pd.read_excel(io.BytesIO(out), engine="openpyxl").estimate[
        0
    ] == pytest.approx(45.33, 1e-3)


def test_a_row_for_each_capture(run, fits):
    assert "--animal tag" in run("captures.csv", "length ~ date", status=1).err
    found, _ = fits("captures.csv", "length ~ date | sex", "--animal", "tag")
    pairs = sg.recaptures(pd.read_csv(FOLDER / "captures.csv"), "tag", "date", "length")
    own = sg.SomersTag.from_formula(
        "L2 ~ L1 + T1 + T2 | sex", pairs, errors="laslett"
    ).fit()
    assert_allclose(
        [each["parameters"]["K"]["estimate"] for each in found], own.params.K, 1e-4
    )
    plain = run(
        "captures.csv", "length ~ date", "--animal", "tag", "--errors", "normal"
    ).out
    assert re.search("Covariance Type: +cluster", plain)


def test_a_random_Linf_and_rate(run):
    simulation.individuals("typical", 60).to_csv("rings.csv", index=False)
    one = run("rings.csv", AGES, "--curve", "typical", "--random", "Linf=id")
    assert "with --random Linf,K=id fits better" in one.err
    both = run("rings.csv", AGES, "--curve", "typical", "--random", "Linf,K=id")
    assert "Linf and K by id" in both.out


@pytest.mark.slow
def test_length_frequencies_as_people_keep_them(run, fits):
    folder = FOLDER.parents[1] / "files" / "frequencies"

    def rate(name, *args):
        [fit], _ = fits(
            folder / f"{name}.csv", "length ~ date", "--curve", "typical", *args
        )
        return fit["parameters"]["K"]["estimate"]

    clean = rate("wide")
    assert rate("wide_transposed") == rate("long_ranges", "--weights", "count") == clean
    assert rate("wide", "--no-penalties") != clean
    assert rate("wide", "--penalty", "K=2,0.001") == pytest.approx(2, 0.01)
    assert rate("plus_group", "--weights", "count", "--plus-group") == pytest.approx(
        0.5, 0.05
    )
    assert (
        "--weights" in run(folder / "long_nonzero.csv", "length ~ date", status=1).err
    )
    both = run(
        folder / "wide_sites_on_top.csv",
        "length ~ date",
        "--curve",
        "somers",
        "typical",
    )
    assert "| site" in both.err
    assert "delta QAIC" in both.out


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("ditto_marks.tsv", "ditto mark in rows 12, 52"),
        ("ditto_sites.csv", "ditto mark in rows 4, 5"),
        ("subtotal_max.csv", "Rows 62, 123 hold totals"),
        ("media_row.csv", "Row 122 holds totals"),
    ],
)
def test_every_fish_and_nothing_else_is_fitted(fits, name, told):
    [fit], err = fits(name, AGES, "--curve", "typical")
    assert fit["nobs"] == 120
    assert estimates(fit)[0] == pytest.approx(41.97, abs=0.005)
    assert told in err


def test_cells_out_of_place(run, fits):
    typical = AGES, "--curve", "typical"
    [fit], err = fits("aligned_blank.prn", *typical)
    [clean], _ = fits("clean.csv", *typical, "--skip-rows", "7,11")
    assert estimates(fit) == estimates(clean)
    assert "Rows 7, 11 have no value" in err
    assert "their decimals" in run("decimal_comma_spare_column.csv", *typical).err
    assert "--thousands" in run("point_thousands.csv", *typical, status=1).err
    assert fits("stray_cells.xlsx", *typical)[0][0]["nobs"] == 600
    with pytest.raises(ValueError, match="year first or last"):
        sg.read_table(FOLDER / "year_month_name_day.csv")


def test_signs_for_the_sexes_need_no_font(run):
    run(
        "sex_symbols.csv",
        f"{AGES} | sex",
        "--curve",
        "typical",
        "--table",
        "-o",
        "t.tex",
    )
    assert Path("t.tex").read_text("utf-8").isascii()
