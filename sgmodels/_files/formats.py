"""Which reader a file needs, going by its content and never by its name."""

import re
from typing import IO

from sgmodels._files import r_parsing
from sgmodels._files.delimited import Delimited
from sgmodels._files.parquet import from_parquet
from sgmodels._files.r_frames import from_r
from sgmodels._files.sheet import Sheet
from sgmodels._files.source import as_utf8, peek
from sgmodels._files.workbook import Workbook

_RESAVE = "Open it in a spreadsheet, and save it as .xlsx or CSV"
_EXPORT = "Export the table as CSV"

# How files that we do not read begin, what they are, and what to do.
_OTHER_BINARY = {
    rb"%PDF": ("a PDF", _EXPORT),
    rb"SQLite format 3|.{4}Standard (Jet|ACE) DB": ("a database", _EXPORT),
    rb"\$FL[23]@": ("an SPSS file", _EXPORT),
    rb"<stata_dta>": ("a Stata file", _EXPORT),
    rb"\x00{12}\xc2\xea\x81\x60": ("a SAS file", _EXPORT),
    rb"ARROW1|FEA1": ("a Feather file", "Save it as Parquet or CSV"),
    rb"\x89PNG|\xff\xd8\xff": ("a picture", "Type its figures into a spreadsheet"),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": (
        "packed by 7-Zip, RAR or Zstandard",
        "Unpack it first",
    ),
}
_OTHER_TEXT = {
    rb"<\?xml.*<(\w+:)?Workbook": ("a spreadsheet in XML", _RESAVE),
    rb"(<[?!].*)?<(!doctype html|html|head|body|meta|style|div|table)\b|mime-version:": (
        "a web page, whatever its name says",
        f"If it was downloaded, check that it shows the table. {_RESAVE}",
    ),
    rb"<\?xml": ("XML", _EXPORT),
    rb'(\[\s*)?\{\s*"[^"]*"\s*:': ("JSON", _EXPORT),
}


def sheet_of(
    file: IO[bytes],
    name: str,
    sep: str | None,
    encoding: str | None,
    sheet: str | int | None,
) -> Sheet:
    """Return the rows of a file's one table, or of the one that `sheet` chooses."""
    start = peek(file, 32)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Workbook(peek(file, -1), name, sheet)
    if r_parsing.START.match(start):
        return from_r(peek(file, -1), name, encoding, sheet)
    if start.startswith(b"PAR1\x15"):
        return from_parquet(peek(file, -1), name)
    _refuse(start, _OTHER_BINARY, name)
    text = as_utf8(file, name, encoding)
    _refuse(peek(text, 2000).removeprefix(b"\xef\xbb\xbf").lstrip(), _OTHER_TEXT, name)
    return Delimited(text, name, sep)


def _refuse(start: bytes, kinds: dict[bytes, tuple[str, str]], name: str) -> None:
    for signature, (kind, cure) in kinds.items():
        if re.match(signature, start, re.I | re.S):
            raise ValueError(f"{name} is {kind}. {cure}.")
