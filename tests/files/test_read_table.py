import contextlib
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sgmodels as sg
from sgmodels._files import delimited
from tests import forms


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return sg.read_table(path, **options)

    return read


@pytest.mark.parametrize("form", forms.NAMES)
def test_every_form_gives_the_clean_table(form, tmp_path):
    table = (
        sg.datasets.simulate_sites(8)
        .replace("Lake", "Xúquer")
        .assign(rings=lambda t: t.age.astype("int64"))
    )
    table.loc[0, "length"] = table.loc[3, "site"] = np.nan
    with (
        pytest.warns(sg.DataWarning, match="encoding=")
        if form == "code page"
        else contextlib.nullcontext()
    ):
        found = sg.read_table(forms.save(table, form, tmp_path))
    pd.testing.assert_frame_equal(found, table, rtol=1e-14)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ('a,b\n1.5,"1,234"', {"thousands": ","}, 1234),
        ('a,b\n1,"1,234"', {"decimal": ","}, 1.234),
        ('a,b\n1,"1,234.5"', {}, 1234.5),
        ("a;b\n0,5;1,234", {}, 1.234),
        ("a;b\n0,5;1 234,5", {}, 1234.5),
        ("a;b\n1;1.234", {}, 1.234),
        ("a,b\n1,\u22122e3", {}, -2000),
        ("a,b\n1,01/02/2019", {"dayfirst": True}, pd.Timestamp("2019-02-01")),
        ("a,b\n1,01/02/2019\n2,01/13/2019", {}, pd.Timestamp("2019-01-02")),
        ("a,b\n1,2019-02-01 10:30", {}, pd.Timestamp("2019-02-01 10:30")),
        ("a,b\n1,007\n2,8A", {"text": "b"}, "007"),
        ("a,b\n1,None\n2,Some", {}, "None"),
        ('a,b\n1,"two\nlines, quoted"', {}, "two\nlines, quoted"),
        ("a,b\n1,Łódź".encode("cp1250"), {"encoding": "cp1250"}, "Łódź"),
        ("x,y\n1,2\na,b\n3,4", {"header_row": 3}, 4),
        (",a,b\n0,1,2\n1,3,4", {}, 2),
    ],
)
def test_values(read, content, options, expected):
    assert read(content, **options).b[0] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            'a,b\n1.5,"1,234"',
            "'b' has '1,234' in row 2, which is ambiguous.*decimal=\",\".*thousands=\",\"",
        ),
        ("a;b\n1,5;1.234", 'ambiguous.*thousands="."'),
        ("a;b\n1;1,5\n2;2.5\n3;3.5", "'1,5' in row 2.*other decimal mark"),
        ("a,b\n1,01/02/2019", "day or the month first.*dayfirst=True"),
        ("a,b\n1,2019-01-02\n2,2019-02-31", "'2019-02-31'.*row 3"),
        ("a,b\n1,2\n1,2,5\n3,4\n5,6", "Row 3 has more cells"),
        ('a,b\n1,"2\n3,4', "quote from row 2"),
        ("1,2\n3,4\n5,6", "Cannot find a row of column names"),
        ("a,b\n", "no rows of data"),
        ("\n,\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(200)), "is a picture"),
        (b"\xd0\xcf\x11\xe0", "not a readable workbook"),
        (b"PK\x03\x04junk", "not a readable .xlsx"),
    ],
)
def test_what_is_unclear_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_warnings(read, tmp_path):
    with pytest.warns(
        sg.DataWarning, match="'b' has '12 cm' in row 4, which is not a number"
    ):
        assert list(read("Title\n\na,b\n1,12 cm\n2,13\n3,14").b) == [
            "12 cm",
            "13",
            "14",
        ]
    with pytest.warns(sg.DataWarning, match="'Orb' and 'orb'"):
        read("site,age\nOrb,1\norb,2")
    with pytest.warns(sg.DataWarning, match="Two columns are called 'a'"):
        assert list(read("a,a\n1,2")) == ["a", "a.2"]
    with pytest.warns(sg.DataWarning, match="Row 4 holds totals"):
        assert list(read("site,age\nOrb,1\nTer,2\nTotal,3").age) == [1, 2]
    path = tmp_path / "two.xlsx"
    with pd.ExcelWriter(path) as book:
        for year in 2006, 2007:
            pd.DataFrame({"year": [year], "day": pd.Timestamp(year, 3, 4)}).to_excel(
                book, sheet_name=str(year), index=False
            )
    with pytest.warns(sg.DataWarning, match="sheet="):
        assert sg.read_table(path).year[0] == 2006
    assert sg.read_table(path, sheet="2007").day[0] == pd.Timestamp("2007-03-04")


def test_size_limit(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(2**28 + 1)
    with zipfile.ZipFile(
        tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as book:
        book.write(tmp_path / "big.csv", "xl/worksheets/sheet1.xml")
    with zipfile.ZipFile(
        tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.write(tmp_path / "big.csv", "fish.csv")
    for name in "big.csv", "big.xlsx", "big.zip":
        with pytest.raises(ValueError, match="limit of 256 MB"):
            sg.read_table(tmp_path / name)


@pytest.mark.parametrize("form", forms.TEXT)
def test_a_long_file_is_read_as_a_short_one_is(form, tmp_path, monkeypatch):
    table = sg.datasets.simulate_sites(8).assign(
        tag=lambda t: "T" + t.index.astype(str)
    )
    table.loc[20, "length"] = table.loc[3, "tag"] = np.nan
    table.loc[24] = ["Total", 50, 700, np.nan]
    path = forms.save(table, form, tmp_path)
    with pytest.warns(sg.DataWarning):
        expected = sg.read_table(path)
    monkeypatch.setattr(delimited, "_MANY_LINES", 0)
    with pytest.warns(sg.DataWarning):
        pd.testing.assert_frame_equal(sg.read_table(path), expected)
    assert len(expected) == 24


def test_faults_far_down_a_long_file(read):
    body = "".join(f"T{i},{i % 7}.5,{i % 9}\n" for i in range(6000))
    with pytest.warns(sg.DataWarning, match="'<1' in row 6002"):
        assert read(f"tag,a,b\n{body}U1,<1,2\n").b.sum() == 23993
    with pytest.raises(ValueError, match="Row 6002 has more cells"):
        read(f"tag,a,b\n{body}U1,1,5,2\n")
    with pytest.raises(ValueError, match="quote from row 6002"):
        read(f'tag,a,b\n{body}"U1,1,2\n"U2,1,2\n')
    with pytest.warns(sg.DataWarning, match="Row 6002 holds a comment"):
        assert read(f"tag,a,b\n{body}#U1,1,2\n U2 ,1,2,,\n").tag.iloc[-1] == "U2"


def test_codes_and_rows_that_the_user_names(read):
    content = "site,age,length\n99,1,0\nB,99,5.5\nB,-999.0,x\nMean,2,3\n"
    table = read(content, text="site", na_values=[99, -999, "x"], keep_rows=5)
    assert list(table.site) == ["99", "B", "B", "Mean"]
    assert table.isna().sum().tolist() == [0, 2, 1]
    table = read(content, text="site", na_values={"length": 0}, skip_rows=[4, 5])
    assert (list(table.age), table.length.count()) == ([1, 99], 1)
    with pytest.raises(ValueError, match="na_values= names 'size'"):
        read(content, na_values={"size": 0})
    with pytest.raises(ValueError, match="row 9, but"):
        read(content, skip_rows=9)


@pytest.mark.parametrize(
    "text",
    [
        "6-ene-19",
        "6 janv. 2019",
        "06/Jan/2019",
        "6. Januar 2019",
        "6 de janeiro de 2019",
        "January 6, 2019",
        "06JAN19",
    ],
)
def test_months_by_name(read, text):
    assert read(f"a;b\n1;{text}").b[0] == pd.Timestamp("2019-01-06")


def test_workbooks_that_hide_things(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "fish.xlsx"
    book.active.append(["old", "data"])
    book.active.sheet_state = "hidden"
    sheet = book.create_sheet("fish")
    for row in ["a", "b", "c"], [1, 2, "=A2*2"], [2, True, "=A3*2"], [3, 4, "=A4*2"]:
        sheet.append(row)
    book.save(path)
    with pytest.warns(sg.DataWarning) as caught:
        assert list(sg.read_table(path).b) == ["2", "TRUE", "4"]
    assert "'b' has 'TRUE' in row 3" in str(caught[0].message)
    assert "'c' has a formula with no saved value in rows 2, 3, 4" in str(
        caught[1].message
    )


@pytest.mark.parametrize("mark", "-/")
def test_dates_that_could_start_with_the_year_are_asked_about(read, mark):
    text = "n,day\n" + "".join(f"1,{year}{mark}03{mark}15\n" for year in (19, 20, 21))
    with pytest.raises(ValueError, match="yearfirst=True"):
        read(text)
    assert read(text, yearfirst=True).day.dt.year.tolist() == [2019, 2020, 2021]
    assert read("n,day\n1,14/03/21\n2,19/04/21").day[1] == pd.Timestamp("2021-04-19")


def test_summaries_are_told_from_sites_with_such_names(read):
    sites = "Range Creek,1,10\nMedia Luna,2,20\n" * 5
    with pytest.warns(sg.DataWarning, match="Rows 12, 23, 24 hold totals"):
        table = read(
            f"site,age,length\n{sites}Mean TL,2,15\n{sites}Min length,1,10\nMax length,2,20"
        )
    assert len(table) == 20
    fish = "Lake,F,1,10\nLake,M,2,20\n" * 5
    with pytest.warns(sg.DataWarning, match="Rows 12, 23 hold totals"):
        read(f"site,sex,age,length\n{fish}Lake,Mean,,15\n{fish}All sites,,1.5,15")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,2\n3,4\n5,6\n\nhaul,depth\n1,30\n2,40", "several tables: row 6"),
        ("kind,a,b\nHH,1,2\nHH,3,4\nkind,c,d,e\nHL,1,2,3", "several tables: row 4"),
        ("a,b\n1,2\n3,4\nb,a\n5,6\n7,8", "several tables: row 4"),
        ("kind,a,b\n" + "HH,1,2\n" * 9 + "HL,1,2,3\n" * 4, "types of record"),
        ("<!DOCTYPE html><html><table>", "a web page"),
        ("\n<table>\n<tr>".encode("utf-16"), "a web page"),
        ('<?xml version="1.0"?>\n<Workbook>', "a spreadsheet in XML"),
        ('[{"age": 1, "length": 2}]', "JSON"),
        (b"%PDF-1.4\n", "a PDF"),
        (bytes(range(128)), "neither a text table"),
        (forms.zipped({"a.csv": "a", "b.csv": "b"}), "several files: 'a.csv', 'b.csv'"),
        (forms.zipped({}), "empty archive"),
        (forms.zipped({"a.csv": "a"})[:50], "cut short"),
        (
            forms.zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
            "a document",
        ),
    ],
)
def test_a_file_is_refused_for_its_true_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_one_of_several_tables_can_be_chosen(read):
    text = "a,b\n1,2\n3,4\n5,6\n\nhaul,depth,ship\n1,30,X\n2,40,Y"
    assert read(text, skip_rows=range(6, 9)).to_dict("list") == {
        "a": [1, 3, 5],
        "b": [2, 4, 6],
    }
    assert read(text, header_row=6).depth.tolist() == [30, 40]
