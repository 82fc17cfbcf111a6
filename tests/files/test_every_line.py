"""Every line of a text file is a fish, or is named. An unexpected warning is an error."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import sgmodels as sg
from tests.files.test_summary_rows import catch, read, text_of


def weighed(seed, n=60):
    fish = catch(seed, n)
    return fish.assign(weight=(fish.length**3 / 20).round())


@pytest.mark.parametrize("sep", ",;\t ")
@pytest.mark.parametrize("seed", range(6))
def test_ditto_marks_repeat_the_cell_above(sep, seed):
    rng = np.random.default_rng(seed)
    fish = catch(seed, 30).assign(sex=rng.choice(["F", "M"], 30), note="ok")
    fish = fish[rng.permutation(fish.columns)]
    dittos = fish.eq(fish.shift()) & (
        rng.uniform(size=fish.shape) < rng.uniform(0.1, 1)
    )
    rows = [fish.columns, *fish.astype(str).mask(dittos, '"').to_numpy()]
    end = "\r\n" if seed % 2 else "\n"
    with pytest.warns(sg.DataWarning, match="ditto mark"):
        found = read(end.join(sep.join(row) for row in rows))
    pd.testing.assert_frame_equal(found, fish)


def test_two_dittos_in_the_last_lines_swallow_nothing():
    with pytest.warns(sg.DataWarning, match="ditto mark in rows 3, 4"):
        assert list(read('a,b,c\n1,2,x\n3,4,"\n5,6,"').a) == [1, 3, 5]


def test_a_quote_that_spans_rows_is_named():
    lines = text_of(catch(0).assign(note="ok")).splitlines()
    lines[10] = lines[10].replace("ok", '"thin')
    lines[20] = lines[20].replace("ok", 'scar of 2"')
    with pytest.raises(ValueError, match=r"quote from row 11 on .* 11 lines"):
        read("\n".join(lines))


@pytest.mark.parametrize("note", ["\nthin", "thin\n", "a,\nb, 2", '5"', ",", "a,"])
@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_cell_that_is_rightly_quoted_is_one_cell(note, place):
    fish = catch(1, 12)
    fish.insert(place, "note", ["ok", note, "ok"] * 4)
    found = read(text_of(fish))
    assert list(found.length) == list(fish.length)
    assert found.note[1] == note.strip()


@pytest.mark.parametrize("align", [str.rjust, str.ljust])
@pytest.mark.parametrize("seed", range(4))
def test_blank_cells_in_aligned_columns_are_missing(align, seed):
    fish = weighed(seed, 6000 if seed == 0 else 40)
    fish = fish.mask(np.random.default_rng(seed).uniform(size=fish.shape) < 0.05)
    fish = fish.dropna(thresh=3).reset_index(drop=True)
    rows = [fish.columns, *fish.astype(object).fillna("").to_numpy()]
    text = "\n".join("".join(align(str(cell), 9) for cell in row) for row in rows)
    pd.testing.assert_frame_equal(read(text), fish)


@pytest.mark.parametrize("sep", ",\t ")
@pytest.mark.parametrize("lost", [0, 1, 2])
def test_a_row_that_lacks_a_cell_is_named(sep, lost):
    rows = [line.split(",") for line in text_of(weighed(2)).splitlines()]
    del rows[7][lost]
    with pytest.warns(sg.DataWarning, match="Row 8 has too few cells"):
        assert len(read("\n".join(map(sep.join, rows)))) == 59


def test_a_row_may_omit_its_last_cell():
    fish = weighed(3)
    fish.loc[[4, 9], "weight"] = np.nan
    pd.testing.assert_frame_equal(read(text_of(fish).replace(",\n", "\n")), fish)
    with pytest.warns(sg.DataWarning, match="too few cells in rows 6, 11"):
        pd.testing.assert_frame_equal(read(text_of(fish, sep=" ")), fish)


@pytest.mark.parametrize("form", ["{:.1f}", "{:g}", "{:.2f}"])
@pytest.mark.parametrize("step", [0.01, 0.5])
def test_decimal_commas_that_spill_into_a_spare_column(form, step):
    fish = catch(4)
    lengths = ((fish.length + fish.age / 7) / step).round() * step
    text = "age,length,remarks\n" + "".join(
        f"{age},{form.format(length).replace('.', ',')}\n"
        for age, length in zip(fish.age, lengths, strict=True)
    )
    with pytest.warns(sg.DataWarning, match="'length' has only whole numbers"):
        read(text)
    assert len(read(text, decimal=".")) == 60


@pytest.mark.parametrize(
    "row", ["Lake,2.1,29,8", "Lake,2,15,29.8", "Lake,,2.1,29.8", "Lake, 2,2.1,29.8"]
)
def test_one_row_that_spills(row):
    with pytest.warns(sg.DataWarning, match="cells in row 62 seem to have moved"):
        read(text_of(catch(5).assign(note="")) + row)


@pytest.mark.parametrize("seed", range(10))
def test_whole_numbers_side_by_side_are_no_spill(seed):
    rng = np.random.default_rng(seed)
    fish = catch(seed, whole=True)
    fish = fish.assign(
        rings=fish.age - 1,
        count=rng.poisson(2, 60),
        day=rng.integers(1, 29, 60),
        month=rng.integers(1, 13, 60),
        haul=np.arange(60) // 6,
    )
    last = rng.choice(["rings", "count", "day", "month", "haul"])
    fish = fish[["age", "length", last]].astype("Int64")
    fish.loc[rng.uniform(size=60) < seed / 12, last] = pd.NA
    assert read(text_of(fish)).shape == fish.shape


@pytest.mark.parametrize("n", [60, 6000])
@pytest.mark.parametrize("column", ["length", "weight"])
def test_a_point_that_may_mark_thousands_is_asked_about(n, column):
    fish = weighed(6, n)
    true = (fish.length * 30 if column == "length" else fish.weight).round().astype(int)
    text = "age;x\n" + "".join(f"2;{x:,}\n".replace(",", ".") for x in true)
    with pytest.raises(ValueError, match=r'ambiguous.*thousands="\."'):
        read(text)
    assert list(read(text, thousands=".").x) == list(true)
    assert read(text, decimal=".").x.min() < 2


def test_three_decimals_are_not_asked_about():
    assert list(read("a;b\n1;1.234\n2;3\n3;999\n4;2.345\n5;4").b)[:2] == [1.234, 3]


@pytest.mark.parametrize("n", [60, 6000])
def test_two_units_in_one_column(n):
    fish = catch(7, n)
    fish["length"] = (fish.length * 10).round()
    fish.loc[10, "length"] /= 1000
    with pytest.warns(sg.DataWarning, match="'length' has .* two scales.* in row 12,"):
        read(text_of(fish))


def test_a_remark_beside_a_row_stops_nothing():
    fish = catch(8, 400)
    lines = text_of(fish).splitlines()
    lines[350] += ",check"
    lines[360] += ",,,12"
    pd.testing.assert_frame_equal(read("\n".join(lines))[fish.columns], fish)
    with pytest.warns(sg.DataWarning, match="more cells in row 3"):
        read("age,site\n1,Lake\n2,Lake, north\n3,Lake")


@pytest.mark.parametrize(("columns", "rows"), [(16381, 0), (50, 1_048_000)])
def test_empty_margins_count_for_nothing(columns, rows):
    fish = catch(9)
    text = text_of(fish).replace("\n", "," * columns + "\n")
    text += ("," * (columns + 2) + "\n") * rows
    found = sg.read_table(io.BytesIO(gzip.compress(text.encode(), 1)))
    pd.testing.assert_frame_equal(found, fish)


def test_a_year_before_the_months_name():
    text = "n,day\n1,22-Aug-16\n2,21-Mar-04\n3,21-May-29"
    with pytest.raises(ValueError, match="year first or last"):
        read(text)
    assert read(text, yearfirst=True).day[0] == pd.Timestamp("2022-08-16")
    assert read(text, dayfirst=True).day[0] == pd.Timestamp("2016-08-22")
    assert read("n,day\n1,98-Aug-16").day[0] == pd.Timestamp("1998-08-16")
    assert read("n,day\n1,2022-Aug-16").day[0] == pd.Timestamp("2022-08-16")


@pytest.mark.parametrize(
    "days",
    ["15-Jan-19 15-Feb-19 15-Jan-20", "14-Mar-19 15-Mar-19", "04-Mar-19 28-May-22"],
)
def test_a_spreadsheets_own_form_of_date_is_not_asked_about(days):
    text = "n,day\n" + "".join(f"1,{day}\n" for day in days.split())
    assert list(read(text).day) == list(pd.to_datetime(days.split(), format="%d-%b-%y"))


def test_long_tags_with_a_gap_keep_their_digits():
    text = b"tag,length\n9851210123456789012,1\n9851210123456789013,2\n,3\n"
    assert sg.read_table(io.BytesIO(text)).tag.nunique() == 2


def test_an_error_in_the_first_row_of_data_is_no_header():
    text = b"site,length\nLake,#DIV/0!\n" + b"Lake,12\nRiver,13\n" * 5
    with pytest.warns(sg.DataWarning, match="#DIV/0!"):
        assert list(sg.read_table(io.BytesIO(text))) == ["site", "length"]
