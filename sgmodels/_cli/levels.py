"""The labels that --random and --cluster name."""

import argparse
from collections.abc import Iterable

import pandas as pd

from sgmodels._cli.kinds.base import Reading
from sgmodels._files.table import TableFile
from sgmodels._input.formulas.formula import is_expression


def in_file(
    args: argparse.Namespace, file: TableFile, names: Iterable[str]
) -> list[str]:
    """Leave out of some names the expressions, and the dates and ages that --date makes."""
    columns = {name.casefold() for name in file.names}

    def is_made(name: str) -> bool:
        from_date = name == "date" or name.replace("decimal_", "") == "age"
        return is_expression(name) or bool(args.date and from_date)

    return [name for name in names if name.casefold() in columns or not is_made(name)]


def labels(reading: Reading, names: list[str]) -> pd.DataFrame:
    """Return some named columns as labels, from the file or else from the table."""
    args, columns, formula, table, _ = reading
    from_file = in_file(args, columns.file, names)
    return pd.DataFrame(
        {
            name: columns.labels(name)
            if name in from_file
            else formula.evaluate(name, table)
            for name in names
        }
    )
