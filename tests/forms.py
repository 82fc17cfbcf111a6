"""One table, saved in the ways that people and spreadsheets save them."""

import pandas as pd


def _text(table, encoding="utf-8", ends="\n", above="", edit=None, **options):
    text = above + table.to_csv(index=False, lineterminator="\n", **options)
    return (edit(text) if edit else text).replace("\n", ends).encode(encoding)


def _workbook(table, path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        table.to_excel(book, index=False, startrow=3, startcol=1, sheet_name="fish")
        book.sheets["fish"]["A1"] = "Survey of 2007"
        book.book.create_sheet("empty", 0)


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
NAMES = [*_FORMS, "xlsx"]


def save(table, form, folder):
    """Save a table in a named form, and return the file."""
    path = folder / ("fish.xlsx" if form == "xlsx" else "fish.csv")
    if form == "xlsx":
        _workbook(table, path)
    else:
        path.write_bytes(_text(table, **_FORMS[form]))
    return path
