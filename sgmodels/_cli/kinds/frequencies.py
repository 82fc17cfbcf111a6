"""Lengths without ages: a row for each animal or class, or a grid of counts."""

import argparse
import re
from typing import Any

import pandas as pd

from sgmodels._cli.columns import Columns, plain_columns, read_options
from sgmodels._cli.kinds import captures, sampling_design
from sgmodels._cli.kinds.base import Data, Kind, Reading
from sgmodels._cli.messages import UsageError
from sgmodels._files.class_labels import Lengths, are_labelled, is_class
from sgmodels._files.frequencies import Reader, lengths_in
from sgmodels._files.table import TableFile
from sgmodels._files.values import is_missing
from sgmodels._frequencies.kind import FrequencyKind
from sgmodels._frequencies.likelihood.penalties import DEFAULTS
from sgmodels._input.columns.date_text import as_times
from sgmodels._input.formulas.formula import Formula, quoted
from sgmodels._input.formulas.scope import names_in
from sgmodels._messages import warn
from sgmodels._tagging.options import TAGGING_ERRORS
from sgmodels.exceptions import DataWarning


class Frequencies(Kind):
    data_kind = FrequencyKind
    name = "length frequencies"

    def prepare(self, reading: Reading) -> dict[str, Any]:
        args, columns, formula, table, classes = reading
        keywords = _frequency_keywords(args)
        for name in plain_columns(formula.predictors):
            table[name] = as_times(table[name])
        if args.errors in TAGGING_ERRORS:
            raise UsageError(
                f"--errors {args.errors} is for tagged animals: name their tags in --animal."
            )
        if not (args.frequencies or args.weights or args.freq_weights):
            captures.check_not_captures(columns, formula, table)
        for name in names_in([formula.response])[0]:
            if name in classes and classes[name].plus_group:
                keywords["plus_group"] = True
            elif name not in classes and args.lower_limits:
                table[name] = Lengths(table[name]).as_midpoints().values
        return keywords


def refuse_their_flags(reading: Reading) -> None:
    """Refuse, for other data, what only length frequencies take."""
    if reading.classes:
        raise ValueError(
            f"{min(reading.classes)!r} has length classes, such as 10-12, which only "
            '"length ~ date" takes.'
        )
    if reading.args.lower_limits or _frequency_keywords(reading.args):
        raise UsageError('The flags for lengths without ages need "length ~ date".')


def _frequency_keywords(args: argparse.Namespace) -> dict[str, Any]:
    flags = {
        name: getattr(args, name)
        for name in ("class_width", "age_classes", "recruitments", "plus_group")
    }
    if args.no_penalties or args.penalty:
        flags["penalties"] = (
            dict.fromkeys(DEFAULTS) if args.no_penalties else {}
        ) | dict(args.penalty)
    return {name: value for name, value in flags.items() if value is not None}


def labelled_classes(
    args: argparse.Namespace, columns: Columns, formula: Formula
) -> dict[str, Lengths]:
    """Return the response, by its name, if it has classes such as 10-12 or 51+."""
    for name in plain_columns([formula.response]):
        in_file = columns.find(name)
        texts = pd.Series(columns.raw.columns[in_file].distinct)
        if (
            texts.dtype.kind not in "fiu"
            and are_labelled(texts)
            and all(is_class(t) or is_missing(t) for t in texts)
        ):
            return {name: lengths_in(columns.raw, in_file, args.lower_limits)}
    return {}


def lacks_a_column(file: TableFile, args: argparse.Namespace) -> bool:
    """Say whether the formula is "length ~ date", and the file lacks one of those columns."""
    named = re.match(r"\s*(.*?)\s*~\s*date\s*($|\|)", args.formula, re.I)
    columns = {name.casefold() for name in file.names}
    return named is not None and not {"date", named[1].casefold()} <= columns


def read_wide(args: argparse.Namespace, file: TableFile, reader: Reader) -> Data:
    """Read a grid of counts. The formula's own names stand for them."""
    if (
        args.where
        or args.weights
        or args.freq_weights
        or args.date
        or args.random
        or args.param_formula
        or args.animal
    ):
        raise UsageError(
            "A file with dates across the top takes no --where, --weights, --date, "
            "--random, --animal or --param-formula."
        )
    sampling_design.refuse_its_flags(args)
    formula = Formula.parse(quoted(args.formula, file.names, re.I), {})
    names = names_in([formula.response, *formula.predictors])[0]
    if len(names) != 2:
        raise UsageError(
            'A file with dates across the top needs a formula like "length ~ date".'
        )
    codes = [code for _, code in args.na_values]
    reading = read_options(args, codes)
    length = names_in([formula.response])[0][0]
    table, raw = reader(
        file, reading, length if length in file.names else None, args.lower_limits
    )
    grouped_by = names_in(formula.groups)[0]
    for name in table.columns.drop(["date", "length", "count"]):
        if (
            name not in grouped_by
            and table.duplicated(
                ["date", "length", *table.columns.intersection(grouped_by)]
            ).any()
            and table[name].nunique() > 1
        ):
            warn(
                f"The samples of each {name!r} are pooled. To fit them apart, add "
                f'"| {name}" to the formula.',
                DataWarning,
            )
    table = table.rename(
        columns={"length": length, "date": next(n for n in names if n != length)}
    )
    keywords = {"weights": "count", "param_formulas": {}, **_frequency_keywords(args)}
    return Data(
        file.name,
        formula,
        table,
        keywords,
        clusters=None,
        rows_read=raw.rows_read,
        left_out=raw.left_out,
        kind=Frequencies(),
    )
