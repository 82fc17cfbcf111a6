"""One table, saved in the ways that people and spreadsheets save them."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pandas as pd
import xlwt


def _text(table, encoding="utf-8", ends="\n", above="", edit=None, **options):
    text = above + table.to_csv(index=False, lineterminator="\n", **options)
    return (edit(text) if edit else text).replace("\n", ends).encode(encoding)


def _workbook(table, engine="openpyxl"):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine=engine) as book:
        table.to_excel(book, index=False, startrow=3, startcol=1, sheet_name="fish")
        if engine == "openpyxl":
            book.sheets["fish"]["A1"] = "Survey of 2007"
            book.book.create_sheet("empty", 0)
    return file.getvalue()


def xls(table, edit=None):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("fish", cell_overwrite_ok=True)
    day = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for i, row in enumerate([table.columns, *table.astype(object).to_numpy()]):
        for j, cell in enumerate(row):
            if pd.notna(cell):
                sheet.write(i, j, cell, *[day] * isinstance(cell, pd.Timestamp))
    if edit:
        edit(sheet)
    book.save(file)
    return file.getvalue()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            # A ZipInfo has a fixed date, so the same files always give the same bytes.
            archive.writestr(zipfile.ZipInfo(name), each, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def parts(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def _tarred(content):
    file, member = io.BytesIO(), tarfile.TarInfo("survey/fish.csv")
    member.size = len(content)
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


PACKINGS = {
    "plain": bytes,
    "gz": gzip.compress,
    "bz2": lambda content: bz2.compress(content, 5),
    "xz": lzma.compress,
    "zip": lambda content: zipped(
        {"a/": b"", "a/fish": content, "__MACOSX/._fish": b"x"}
    ),
    "tar.gz": _tarred,
}
_BINARY = {
    "xlsx": _workbook,
    "ods": lambda table: _workbook(table, "odf"),
    "xls": xls,
    "parquet": lambda table: table.to_parquet(index=False),
}
_FORMS = {
    "clean": {},
    "bom": {"encoding": "utf-8-sig", "ends": "\r\n"},
    "utf16": {"encoding": "utf-16", "sep": "\t", "ends": "\r\n"},
    "utf16 unmarked": {"encoding": "utf-16-be"},
    "code page": {"encoding": "cp1252", "above": "Gambúsia\n"},
    "semicolons": {"sep": ";", "decimal": ","},
    "quoted commas": {"decimal": ","},
    "excel hint": {"sep": "|", "above": "sep=|\n"},
    "old mac": {"ends": "\r"},
    "doubled ends": {"ends": "\r\r\n"},
    "titles": {"above": "Fish, Spain, summer\nYear:,2007\n,,,\n\n"},
    "empty rows": {"edit": lambda text: text.replace("\n", "\n,,\n\n", 9) + ",,\n \n"},
    "spaces": {"edit": lambda text: text.replace(",", " , ").replace("\n", "\xa0\n ")},
    "trailing commas": {"edit": lambda text: text.replace("\n", ",,\n")},
    **{
        f"missing as {word}": {"na_rep": word}
        for word in ("NA", "n/a", "#N/A", ".", "-", "NULL")
    },
}
TEXT = list(_FORMS)
NAMES = [*_FORMS, *_BINARY]


def content(table, form):
    return _BINARY[form](table) if form in _BINARY else _text(table, **_FORMS[form])


def save(table, form, folder):
    """Save a table in a named form, and return the file."""
    path = folder / f"fish.{form if form in _BINARY else 'csv'}"
    path.write_bytes(content(table, form))
    return path
