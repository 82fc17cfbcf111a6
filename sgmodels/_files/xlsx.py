"""Excel's .xlsx, through openpyxl's quick read-only mode.

That mode does not show merges or unsaved formulas, pays for every formatted cell, and does
not know the Strict dialect. So the XML is tidied first, and cut down to what bears on the
cells' values, so that no font, chart or rule of validation can stop the reading.
"""

import io
import re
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
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")  # such as _x000D_, a carriage return
_MAIN_PART = re.compile(rb"(spreadsheetml|ms-excel)\.[\w.]+\.main\+xml")
_ROOT = re.compile(rb"<((?:\w+:)?)(\w+)[^<>]*>")
# The elements that are needed, in each kind of part.
_NEEDED = {
    b"workbook": (b"workbookPr", b"sheets"),
    b"worksheet": (b"dimension", b"sheetData"),
    b"styleSheet": (b"numFmts", b"cellXfs"),  # which show the numbers that are dates
}
_STYLES = "xl/styles.xml"  # the only place where openpyxl looks for them


def is_xlsx(parts: zipfile.ZipFile) -> bool:
    """Say whether a package declares a workbook, wherever it keeps it."""
    names = parts.namelist()
    return "xl/workbook.xml" in names or (
        "[Content_Types].xml" in names
        and bool(_MAIN_PART.search(parts.read("[Content_Types].xml")))
    )


def tabs(parts: zipfile.ZipFile) -> dict[str, Tab]:
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.utils import column_index_from_string
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

    merged = {}
    strings: list[str] = []
    has_escapes = False
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as tidied:
        for part in set(parts.namelist()):
            xml = parts.read(part)
            for strict, usual in _STRICT.items():
                xml = xml.replace(strict, usual)
            root = _ROOT.search(xml, 0, 10_000)
            kind = root[2] if root else b""
            has_escapes |= kind in (b"sst", b"worksheet") and b"_x" in xml
            if kind == b"sst":
                strings = _shared_strings(xml)
                continue
            if kind == b"worksheet":
                merged[part] = [
                    (int(top), int(bottom), column_index_from_string(left.decode()) - 1)
                    for left, top, bottom in _MERGE.findall(xml)
                ]
                xml = _EMPTY.sub(
                    b"", _UNSAVED.sub(_MARKED, xml) if b"<f" in xml else xml
                )
            if root and kind in _NEEDED:
                xml = _cut_down(xml, root)
            moved = kind == b"styleSheet" and _STYLES not in parts.namelist()
            tidied.writestr(_STYLES if moved else part, xml)
    reader = ExcelReader(content, read_only=True, data_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    return {
        _unescaped(sheet.name): Tab(
            sheet.state == "visible",
            partial(
                _rows,
                ReadOnlyWorksheet(reader.wb, sheet.name, link.target, strings),
                has_escapes,
            ),
            merged[link.target],
        )
        for sheet, link in reader.parser.find_sheets()
        if link.target in merged
    }


def _cut_down(xml: bytes, root: re.Match[bytes]) -> bytes:
    """Return a part with only the elements that are needed, unless it is broken."""
    prefix, kind = root.groups()
    closing = b"</%s%s>" % (prefix, kind)
    if not xml.rstrip().endswith(closing):
        return xml
    kept = [xml[: root.end()]]
    for name in _NEEDED[kind]:
        start = re.search(rb"<%s%s\b[^<>]*>" % (prefix, name), xml)
        if start and start[0].endswith(b"/>"):
            kept.append(start[0])
        elif start:
            end = b"</%s%s>" % (prefix, name)
            kept.append(xml[start.start() : xml.rfind(end)] + end)
    return b"".join([*kept, closing])


def _shared_strings(xml: bytes) -> list[str]:
    """Return the texts that cells refer to. openpyxl would undo their escapes by half."""
    from openpyxl.xml.functions import iterparse

    strings = []
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}si"):
            space = element.tag.removesuffix("si")
            runs = [element, *element.findall(f"{space}r")]
            strings.append("".join(run.findtext(f"{space}t", "") for run in runs))
            element.clear()
    return strings


def _unescaped(value: Any) -> Any:
    def letters(escapes: re.Match[str]) -> str:
        digits = escapes[0].replace("_x", "").replace("_", "")
        return bytes.fromhex(digits).decode("utf-16-be", "replace")

    return _ESCAPES.sub(letters, value) if isinstance(value, str) else value


def _rows(sheet: Any, has_escapes: bool) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if row:
            yield number, list(map(_unescaped, row)) if has_escapes else row
        elif number > 2**20:
            raise ValueError("No sheet has so many rows.")
