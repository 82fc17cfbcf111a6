"""Excel's .xlsx, through openpyxl's quick read-only mode.

That mode does not show merges or unsaved formulas, pays for every formatted cell, and does
not know the Strict dialect. So each sheet's XML is tidied first.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from sgmodels._files.sheet import Tab
from sgmodels._files.values import UNSAVED

_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
_EMPTY = re.compile(rb'<(?:\w+:)?(?:c|row) (?=[^<>]*\br=")[^<>]*/>')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
# A formula with no value. One whose saved value is "" has the type str, and a <v>.
_UNSAVED = re.compile(
    rb'<c( r="\w+")?(?:[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)'
    rb'|(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>))</c>'
)
_MARKED = rb'<c\1 t="inlineStr"><is><t>%s</t></is></c>' % UNSAVED.encode()


def tabs(parts: zipfile.ZipFile) -> dict[str, Tab]:
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import column_index_from_string

    merged = {}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as tidied:
        for part in set(parts.namelist()):
            xml = parts.read(part)
            for strict, usual in _STRICT.items():
                xml = xml.replace(strict, usual)
            if b"sheetData" in xml:
                merged[part] = [
                    (int(top), int(bottom), column_index_from_string(left.decode()) - 1)
                    for left, top, bottom in _MERGE.findall(xml)
                ]
                xml = _EMPTY.sub(
                    b"", _UNSAVED.sub(_MARKED, xml) if b"<f" in xml else xml
                )
            tidied.writestr(part, xml)
    reader = ExcelReader(content, read_only=True, data_only=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and the like, which are not needed
        reader.read()
    return {
        sheet.name: Tab(
            sheet.state == "visible",
            partial(_rows, reader.wb[sheet.name]),
            merged[link.target],
        )
        for sheet, link in reader.parser.find_sheets()
        if link.target in merged
    }


def _rows(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if row:
            yield number, row
        elif number > 2**20:
            raise ValueError("No sheet has so many rows.")
