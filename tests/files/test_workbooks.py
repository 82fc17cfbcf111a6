"""Merges, formulas and far-flung formats, in each kind of workbook."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt

import sgmodels as sg
from tests import forms

TABLE = pd.DataFrame({"site": ["Lake", np.nan, np.nan, "River"], "age": [1, 2, 3, 4]})
FOLDER = Path(__file__).parent / "workbooks"
SHEET = "xl/worksheets/sheet1.xml"


def edited(engine, *changes):
    """Return TABLE as a workbook, with some replacements in its sheet's XML."""
    file = io.BytesIO()
    TABLE.to_excel(file, index=False, engine=engine)
    parts = forms.parts(file.getvalue())
    name = SHEET if engine == "openpyxl" else "content.xml"
    for old, new in changes:
        assert old.encode() in parts[name]
        parts[name] = parts[name].replace(old.encode(), new.encode(), 1)
    return forms.zipped(parts)


def far_flung(form):
    """Merge the sites, a whole row and a whole column; and format the last cell."""
    if form == "xls":

        def edit(sheet):
            sheet.write_merge(1, 3, 0, 0, "Lake")
            sheet.merged_ranges.extend([(9, 9, 0, 255), (10, 65535, 5, 5)])
            sheet.write(65535, 255, None, xlwt.easyxf("font: bold on"))

        return forms.xls(TABLE, edit)
    if form == "xlsx":
        merges = "".join(
            f'<mergeCell ref="{each}"/>'
            for each in ("A2:A4", "A9:XFD9", "F10:F1048576")
        )
        last = '<row r="1048576"><c r="XFD1048576" s="0"/></row>'
        return edited(
            "openpyxl",
            ("</sheetData>", f"{last}</sheetData><mergeCells>{merges}</mergeCells>"),
        )
    empty = (
        '<table:table-cell table:number-columns-repeated="16384" table:style-name="a"/>'
    )
    rest = f'<table:table-row table:number-rows-repeated="1048570">{empty}</table:table-row>'
    return edited(
        "odf",
        ("><text:p>Lake", ' table:number-rows-spanned="3"><text:p>Lake'),
        ("</table:table>", f"{rest}</table:table>"),
    )


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
def test_merged_cells_hold_for_each_row(form):
    table = sg.read_table(io.BytesIO(far_flung(form)))
    assert table.to_dict("list") == TABLE.ffill().to_dict("list")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_small_workbooks_need_little_memory(tmp_path):
    for form in "xlsx", "ods", "xls":
        (tmp_path / form).write_bytes(far_flung(form))
    corner = (
        '<table:table-row table:number-rows-repeated="1048570"/><table:table-row>'
        '<table:table-cell table:number-columns-repeated="16383"/>'
        "<table:table-cell><text:p>x</text:p></table:table-cell></table:table-row>"
    )
    (tmp_path / "corner").write_bytes(
        edited("odf", ("</table:table>", f"{corner}</table:table>"))
    )
    script = """
import os, resource, openpyxl, xlrd, sgmodels
sgmodels.read_table("xlsx")
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 2**27
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
print([len(sgmodels.read_table(name)) for name in os.listdir()])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "[4, 4, 4, 4]\n", done.stderr


def test_a_formula_whose_saved_value_is_empty_is_missing():
    old = '<c r="B2" t="n"><v>1</v></c>'
    saved = edited("openpyxl", (old, '<c r="B2" t="str"><f>""</f><v></v></c>'))
    assert sg.read_table(io.BytesIO(saved)).age.isna().tolist() == [
        True,
        False,
        False,
        False,
    ]
    with pytest.warns(sg.DataWarning, match="no saved value in row 2"):
        sg.read_table(
            io.BytesIO(edited("openpyxl", (old, '<c r="B2"><f>1+1</f><v/></c>')))
        )


def test_the_strict_dialect():
    parts = {
        name: xml.replace(
            b"schemas.openxmlformats.org/spreadsheetml/2006",
            b"purl.oclc.org/ooxml/spreadsheetml",
        ).replace(
            b"schemas.openxmlformats.org/officeDocument/2006",
            b"purl.oclc.org/ooxml/officeDocument",
        )
        for name, xml in forms.parts(edited("openpyxl")).items()
    }
    pd.testing.assert_frame_equal(sg.read_table(io.BytesIO(forms.zipped(parts))), TABLE)


MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def workbook_parts(table=TABLE):
    file = io.BytesIO()
    table.to_excel(file, index=False, engine="openpyxl")
    return forms.parts(file.getvalue())


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(
    ("saved", "meant"),
    [
        ("Lake_x000D_", "Lake"),
        ("North_x0020_Bay", "North Bay"),
        ("a_x005F_x000D_", "a_x000D_"),
        ("a_x005F_x005F_b", "a_x005F_b"),
        ("box005F_1", "box005F_1"),
        ("a_xD83D__xDC1F_", "a\N{FISH}"),
    ],
)
def test_escapes_in_xlsx_are_undone_once(saved, meant, shared):
    parts = workbook_parts()
    cell = 't="s"><v>0</v>' if shared else f't="inlineStr"><is><t>{saved}</t></is>'
    parts[SHEET] = (
        f'<worksheet xmlns="{MAIN}"><sheetData>'
        '<row><c t="str"><v>site</v></c><c t="str"><v>age</v></c></row>'
        f"<row><c {cell}</c><c><v>1</v></c></row></sheetData></worksheet>"
    )
    if shared:  # in two runs, with a guide to pronunciation
        parts["xl/sharedStrings.xml"] = (
            f'<sst xmlns="{MAIN}"><si><r><t>{saved[0]}</t></r><r><t>{saved[1:]}</t></r>'
            "<rPh><t>guide</t></rPh></si></sst>"
        )
    assert sg.read_table(io.BytesIO(forms.zipped(parts))).site.tolist() == [meant]


def test_an_xlsx_may_keep_its_parts_anywhere():
    table = TABLE.assign(date=pd.date_range("2021-03-27", periods=4).as_unit("us"))
    parts = {
        name.removeprefix("xl/"): xml.replace(b"xl/", b"")
        for name, xml in workbook_parts(table).items()
    }
    pd.testing.assert_frame_equal(sg.read_table(io.BytesIO(forms.zipped(parts))), table)


@pytest.mark.parametrize(
    ("part", "before", "extra"),
    [
        (SHEET, "</worksheet>", '<extLst><ext uri="{CCE6A557}"/></extLst>'),
        (SHEET, "</worksheet>", '<pageSetup orientation="sideways"/>'),
        ("xl/styles.xml", "</fonts>", '<font><family val="34"/></font>'),
        ("xl/workbook.xml", "</workbook>", '<calcPr calcMode="never"/>'),
        (
            "docProps/core.xml",
            "</cp:coreProperties>",
            "<cp:lastPrinted>?</cp:lastPrinted>",
        ),
    ],
)
def test_what_does_not_bear_on_the_cells_is_ignored(part, before, extra):
    parts = workbook_parts()
    assert before.encode() in parts[part]
    parts[part] = parts[part].replace(before.encode(), (extra + before).encode())
    pd.testing.assert_frame_equal(sg.read_table(io.BytesIO(forms.zipped(parts))), TABLE)


@pytest.mark.parametrize("form", ["xls", "ods"])
def test_a_number_typed_for_a_date_spoils_only_its_column(form):
    with pytest.warns(
        sg.DataWarning, match="'extra' has .* in row 7, which is not a date"
    ):
        table = sg.read_table(FOLDER / f"date_typed_as_number.{form}")
    assert table.length.count() == 120


@pytest.mark.parametrize("form", ["xls", "xlsx", "ods"])
def test_an_error_in_a_cell_is_named_in_each_format(form):
    if form == "xls":
        content = forms.xls(TABLE, lambda s: s.row(2).set_cell_error(1, "#DIV/0!"))
    elif form == "xlsx":
        content = edited("openpyxl", ('t="n"><v>2</v>', 't="e"><v>#DIV/0!</v>'))
    else:
        space = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
        marked = f' xmlns:calcext="{space}" calcext:value-type="error"><text:p>#DIV/0!<'
        content = edited("odf", ("><text:p>2<", marked))
    with pytest.warns(sg.DataWarning, match="'age' has '#DIV/0!' in row 3"):
        sg.read_table(io.BytesIO(content))


def renamed_stream(title):
    """Return the container of an .xls, with something else in place of its workbook."""
    content = forms.xls(TABLE)
    start = content.index("Workbook".encode("utf-16-le"))
    entry = title.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(title) + 2])
    return content[:start] + entry + content[start + len(entry) :]


def test_only_a_damaged_workbook_is_called_so():
    locked = {"content.xml": b"\x9c", "META-INF/manifest.xml": "<encryption-data/>"}
    for content, cause in [
        (edited("openpyxl", ("</sheetData>", "")), "damaged"),
        (forms.xls(TABLE)[:2000], "damaged"),
        (renamed_stream("EncryptedPackage"), "is encrypted"),
        (forms.zipped(locked), "is encrypted"),
        (renamed_stream("WordDocument"), "a document, not a workbook"),
        (edited("openpyxl", ("<v>1</v>", "<v>one</v>")), "does not understand .*'one'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sg.read_table(io.BytesIO(content))
