"""OpenDocument spreadsheets.

They are read here because python-calamine loses their merged cells, and it and odfpy build
every cell of the empty stretches that the format only counts.
"""

import datetime
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from sgmodels._files.sheet import Tab
from sgmodels._files.source import check_cells
from sgmodels._files.values import UNSAVED

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MANIFEST = "META-INF/manifest.xml"


def is_encrypted(parts: zipfile.ZipFile) -> bool:
    return _MANIFEST in parts.namelist() and b"encryption-data" in parts.read(_MANIFEST)


def tabs(parts: zipfile.ZipFile, name: str) -> dict[str, Tab]:
    found = {}
    hidden = set()
    rows: dict[int, Sequence[Any]] = {}
    merged: list[tuple[int, int, int]] = []
    number, count = 1, 0
    for _, element in iterparse(parts.open("content.xml")):
        if element.tag == f"{_STYLE}style":
            if any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            repeats = _count(element, "rows-repeated")
            cells: list[Any] = []
            for column, times, value, depth in _filled_cells(element):
                check_cells(count + repeats * (column + times), name)
                cells += [""] * (column - len(cells)) + [value] * times
                if depth > 1:
                    merged += [
                        (number, number + depth - 1, column + j) for j in range(times)
                    ]
            if cells:
                rows |= dict.fromkeys(range(number, number + repeats), cells)
            number += repeats
            count += repeats * len(cells)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name", "") not in hidden
            found[element.get(f"{_TABLE}name", "")] = Tab(visible, rows.items, merged)
            rows, merged, number = {}, [], 1
        elif element.tag == f"{_OFFICE}text":
            return {}
    return found


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _filled_cells(row: Element) -> Iterator[tuple[int, int, Any, int]]:
    """Yield the column of each, how often it repeats, its value and the rows that it spans."""
    column = 0
    for cell in row:
        times = _count(cell, "columns-repeated")
        if (value := _value(cell)) != "":
            yield column, times, value, _count(cell, "rows-spanned")
        column += times


def _value(cell: Element) -> Any:
    # An error, such as #DIV/0!, may be saved as the number 0 with a mark.
    is_error = cell.get(f"{_CALC}value-type") == "error"
    kind = "string" if is_error else cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        date = cell.attrib[f"{_OFFICE}date-value"]
        try:
            return datetime.datetime.fromisoformat(date[:19])
        except ValueError:  # beyond the calendar, as when 20210304 is typed for a date
            return date
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").lower() == "true"
    text = "\n".join(_text(line) for line in cell.findall(f"{_TEXT}p"))
    if kind is None and not len(cell) and cell.get(f"{_TABLE}formula"):
        return UNSAVED
    return text or cell.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":  # spaces, after the first
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    inner = (_text(each) + (each.tail or "") for each in element)
    return (element.text or "") + "".join(inner)
