"""Length frequencies in the layouts that people keep."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg

CATCH = sg.datasets.simulate_catch(40)
WIDE = CATCH.pivot(index="length", columns="date", values="count")


def read(text, **options):
    return sg.read_frequencies(io.BytesIO(text.encode()), **options)


def assert_is_the_catch(table):
    assert list(table.columns[:3]) == ["date", "length", "count"]
    found, expected = (
        each.groupby(["date", "length"])["count"].sum()[lambda n: n > 0]
        for each in (table, CATCH)
    )
    assert list(found.index) == list(expected.index)
    assert_allclose(found, expected)


def headed(form, table=WIDE):
    return table.set_axis(table.columns.strftime(form), axis=1)


def blanked(table):
    return table.astype(object).where(table > 0, "")


TEXTS = {
    "long": CATCH.to_csv(index=False),
    "long, renamed": CATCH.set_axis(["Fecha", "Talla (cm)", "N"], axis=1)
    .iloc[:, ::-1]
    .to_csv(index=False, sep=";", decimal=","),
    "long, with an odd name": CATCH.set_axis(["day", "TL", "clams"], axis=1).to_csv(
        index=False
    ),
    "a row a fish": CATCH.loc[CATCH.index.repeat(CATCH["count"]), ["date", "length"]]
    .assign(weight=3.5)
    .to_csv(index=False),
    "wide": WIDE.to_csv(date_format="%Y-%m-%d"),
    "wide, European": blanked(headed("%d/%m/%Y")).to_csv(sep=";", decimal=","),
    "wide, with a title and no corner": "Catch in the bay\n\n"
    + blanked(headed("%d.%m.%y")).rename_axis(None).to_csv(sep="\t"),
    "wide, from R": headed("X%d.%m.%Y").to_csv(sep=" ", index_label=False),
    "wide, with named months": headed("%d %b %Y").to_csv(),
    "wide, with ranges": WIDE.set_axis([f"{x - 0.5:g}-{x + 0.5:g}" for x in WIDE.index])
    .rename_axis("class")
    .to_csv(date_format="%Y-%m-%d"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_every_layout_gives_the_same_table(name):
    assert_is_the_catch(read(TEXTS[name]))


def test_a_workbook_with_totals(tmp_path):
    table = WIDE.assign(Total=WIDE.sum(axis=1))
    table.loc["Total"] = table.sum()
    blanked(table).to_excel(tmp_path / "catch.xlsx")
    with pytest.warns(sg.DataWarning) as told:
        assert_is_the_catch(sg.read_frequencies(tmp_path / "catch.xlsx"))
    assert ["total" in str(each.message) for each in told] == [True, True]


def test_lower_limits_months_and_sites():
    assert_is_the_catch(
        read(headed("%F").set_axis(WIDE.index - 0.5).to_csv(), lower_limits=True)
    )
    with pytest.warns(sg.DataWarning, match="15th"):
        assert_is_the_catch(read(headed("%b %Y").to_csv()))
    sites = read(
        pd.concat({"Bay": headed("%F"), "Reef": headed("%F")}, names=["site"]).to_csv()
    )
    assert_is_the_catch(sites[sites.site == "Reef"])


def test_doubts_are_errors_that_name_the_option():
    early = WIDE.set_axis(WIDE.columns - pd.Timedelta(days=10), axis=1)
    with pytest.raises(ValueError, match="dayfirst"):
        read(headed("%d/%m/%Y", early).to_csv())
    assert (
        read(headed("%d/%m/%Y", early).to_csv(), dayfirst=True).date.dt.day.eq(5).all()
    )
    unnamed = CATCH.set_axis(["date", "a", "b"], axis=1).to_csv(index=False)
    with pytest.raises(ValueError, match="length="):
        read(unnamed)
    assert_is_the_catch(read(unnamed, length="a", count="b"))
    with pytest.raises(ValueError, match="'spring'"):
        read(headed("%F").rename(columns={"2024-04-15": "spring"}).to_csv())


FOLDER = Path(__file__).parent / "frequencies"


def counts_in(name, **options):
    table = sg.read_frequencies(FOLDER / f"{name}.csv", **options)
    table = table[table.site == "North"] if "site" in table else table
    return table.groupby(["date", "length"])["count"].sum()[lambda n: n > 0]


@pytest.mark.parametrize(
    "name",
    [
        "animals_No",
        "animals_haul_number",
        "long_nonzero",
        "long_ranges",
        "wide_ranges_plus",
        "wide_site_last",
        "wide_sites_on_top",
        "wide_transposed",
        "wide_underscores",
    ],
)
def test_a_layout_that_people_keep(name):
    assert counts_in(name).equals(counts_in("wide"))


def test_ranges_are_not_shifted_and_days_are_not_years():
    assert counts_in("wide_ranges", lower_limits=True).equals(counts_in("wide"))
    with pytest.raises(ValueError, match="days or years"):
        counts_in("wide_month_day")


@pytest.mark.parametrize("name", ["count", "percentage"])
def test_counts_that_all_differ_are_no_serial_number(name, tmp_path):
    counts = np.arange(30) * 37 + 5
    table = {
        "date": np.repeat(["2021-01-15", "2021-02-15"], 15),
        "length": [*range(15)] * 2,
        name: counts,
    }
    pd.DataFrame(table).to_csv(tmp_path / "raised.csv", index=False)
    assert (
        sg.read_frequencies(tmp_path / "raised.csv")["count"].tolist()
        == counts.tolist()
    )
