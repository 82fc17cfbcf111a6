import contextlib
import zipfile

import numpy as np
import pandas as pd
import pytest

import sgmodels as sg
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
            "'b' has '1,234' in row 2, which is ambiguous.*decimal=','.*thousands=','",
        ),
        ("a;b\n1,5;1.234", "ambiguous.*thousands='.'"),
        ("a;b\n1;1,5\n2;2.5\n3;3.5", "'1,5' in row 2.*other decimal mark"),
        ("a,b\n1,01/02/2019", "day or the month first.*dayfirst=True"),
        ("a,b\n1,2019-01-02\n2,2019-02-31", "'2019-02-31'.*row 3"),
        (
            "Title\n\na,b\n1,12 cm\n2,13\n3,14",
            "'b' has '12 cm' in row 4, which is not a number",
        ),
        ("a,b\n1,2\n1,2,5\n3,4\n5,6", "Row 3 has more cells"),
        ('a,b\n1,"2\n3,4', "quote from row 2"),
        ("1,2\n3,4\n5,6", "Cannot find a row of column names"),
        ("a,b\n", "no rows of data"),
        ("\n,\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(200)), "neither a text table"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (b"PK\x03\x04junk", "not a readable .xlsx"),
    ],
)
def test_what_is_unclear_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_warnings(read, tmp_path):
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
    for name in "big.csv", "big.xlsx":
        with pytest.raises(ValueError, match="limit of 256 MB"):
            sg.read_table(tmp_path / name)
