"""Merges, formulas and far-flung formats, in each kind of workbook."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xlwt

import sgmodels as sg
from tests import forms

TABLE = pd.DataFrame({"site": ["Lake", np.nan, np.nan, "River"], "age": [1, 2, 3, 4]})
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
