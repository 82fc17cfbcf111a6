"""From a file and the flags, to the table that is fitted and an account of its rows."""

import argparse
import re
from typing import Any

import pandas as pd

from sgmodels._cli import levels, where
from sgmodels._cli.columns import Columns, plain_columns
from sgmodels._cli.kinds import captures, frequencies
from sgmodels._cli.kinds.ages import Ages, with_decimal_ages
from sgmodels._cli.kinds.base import Data, Kind, Reading
from sgmodels._cli.kinds.tags import Tags, TagsInPairs
from sgmodels._files.frequencies import grid_reader
from sgmodels._files.source import opened
from sgmodels._files.table import TableFile
from sgmodels._files.wide import header_of
from sgmodels._input.formulas.formula import Formula, quoted
from sgmodels._input.formulas.scope import names_in
from sgmodels._tagging.options import takes_histories


def read(args: argparse.Namespace) -> Data:
    """Read the columns that the flags name. No other column can stop the fit."""
    with opened(args.file) as content:
        file = TableFile(
            *content, args.sep, args.encoding, args.sheet, args.header_row, header_of
        )
        reader = grid_reader(file)
        if reader and (args.frequencies or frequencies.lacks_a_column(file, args)):
            return frequencies.read_wide(args, file, reader)
        return _read(args, file)


def _read(args: argparse.Namespace, file: TableFile) -> Data:
    sides = {name: quoted(side, file.names, re.I) for name, side in args.param_formula}
    formula = Formula.parse(quoted(args.formula, file.names, re.I), sides)
    named_levels = [name for _, names in args.random for name in names]
    factors = plain_columns(
        [*formula.groups, *(c for c in formula.covariates() if c.startswith("C("))]
    )
    wanted = names_in([formula.response, *formula.predictors])[0]
    others = names_in([*formula.groups, *formula.covariates()])[0]
    weights = [name for name in (args.weights, args.freq_weights) if name]
    labels = [name for name in factors if name not in wanted + weights]
    chosen_by = where.label_columns(args.where)
    columns = Columns(
        file,
        args,
        [
            *labels,
            *levels.in_file(args, file, named_levels + args.cluster),
            *args.animal,
            *args.strata,
            *chosen_by,
        ],
    )
    rows_read = columns.raw.rows_read
    for condition in args.where:
        where.choose(columns, condition)

    value_names = [
        name for name in (*wanted, *others, *weights) if name not in (*labels, "np")
    ]
    classes = frequencies.labelled_classes(args, columns, formula)
    table = pd.DataFrame(
        columns.values(name for name in value_names if name not in classes)
        | {name: each.values for name, each in classes.items()}
        | {name: columns.labels(name) for name in labels}
    )
    if empty := [name for name, column in table.items() if column.isna().all()]:
        raise ValueError(f"Column {empty[0]!r} has no values.")
    keywords: dict[str, Any] = {
        "weights": args.weights,
        "freq_weights": args.freq_weights,
        "param_formulas": sides,
    }
    left_out = columns.raw.left_out
    of_captures = args.animal and len(formula.predictors) == 1
    if of_captures:
        formula, table, unpaired = captures.as_pairs(args, columns, formula, table)
        left_out = left_out + unpaired

    kind = Tags() if of_captures else _kind_of(args, formula, table)
    keywords |= kind.prepare(Reading(args, columns, formula, table, classes))
    if args.birthday:
        formula, table = with_decimal_ages(
            Reading(args, columns, formula, table, classes)
        )
    elif args.date:
        keywords["dates"] = dates = columns.dates(args.date)
        table = table.assign(**{str(dates.name): dates} | dict(table))
    reading = Reading(args, columns, formula, table, classes)

    def labels_in(names: list[str]) -> pd.DataFrame:
        return table[names] if of_captures else levels.labels(reading, names)

    if args.animal and takes_histories(args.errors):
        keywords["animal"] = labels_in(args.animal)
    if named_levels:
        of_levels = levels.labels(reading, named_levels)
        keywords["random"] = {
            term: of_levels[names] for terms, names in args.random for term in terms
        }
        table = of_levels.assign(**table)  # so that a note can name these columns
    keywords |= kind.sampling_keywords(reading)
    clusters = labels_in(args.cluster) if args.cluster else None
    table = kind.with_columns_to_try(table, columns)
    return Data(
        file.name, formula, table, keywords, clusters, rows_read, left_out, kind
    )


def _kind_of(args: argparse.Namespace, formula: Formula, table: pd.DataFrame) -> Kind:
    """Tell the kind of data from the formula's terms."""
    if len(formula.predictors) > 1:
        return TagsInPairs()
    dated = any(table[n].dtype.kind == "M" for n in plain_columns(formula.predictors))
    return frequencies.Frequencies() if args.frequencies or dated else Ages()
