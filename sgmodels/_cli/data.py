"""From a file and the flags, to the table that is fitted and an account of its rows."""

import argparse
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sgmodels._application import PENALTIES
from sgmodels._cli import captures, design, where
from sgmodels._cli.columns import Columns, read_options
from sgmodels._cli.messages import UsageError, tell
from sgmodels._files.class_labels import Lengths, are_labelled, is_class
from sgmodels._files.frequencies import Reader, grid_reader, lengths_in
from sgmodels._files.source import opened
from sgmodels._files.stray_rows import LeftOut
from sgmodels._files.table import TableFile
from sgmodels._files.values import is_missing
from sgmodels._files.wide import header_of
from sgmodels._input.columns import holds_dates, holds_durations
from sgmodels._input.data_kinds import AgeKind, DataKind, FrequencyKind, TagKind
from sgmodels._input.date_text import as_times
from sgmodels._input.dates import ages_from_rings
from sgmodels._input.formula import Formula, quoted
from sgmodels._input.options import TAGGING_ERRORS
from sgmodels._input.scope import names_in
from sgmodels._messages import warn
from sgmodels.exceptions import DataWarning

_AGE = re.compile(r"(?<![a-z])(age|ring|annul|edad|alter|idade)", re.I)
_ONLY_AGES = 'The flags for which animals were aged need "length ~ age".'


@dataclass(frozen=True)
class Data:
    """What a model is built from. The columns are under the user's own spellings.

    Attributes
    ----------
    keywords : dict
        Further arguments of `from_formula`.
    rows_read : int
        The number of rows in the file, under its header.
    """

    source: str
    formula: Formula
    table: pd.DataFrame
    keywords: dict[str, Any]
    clusters: pd.DataFrame | None
    rows_read: int
    left_out: list[LeftOut]
    kind: type[DataKind]


def _plain_columns(codes: Iterable[str]) -> list[str]:
    """Return the columns that some expressions use as they stand, or as factors."""
    simple = (code for code in codes if re.fullmatch(r"\w+|[CQ]\(.*\)", code))
    return names_in(simple)[0]


def read(args: argparse.Namespace) -> Data:
    """Read the columns that the flags name. No other column can stop the fit."""
    with opened(args.file) as content:
        file = TableFile(
            *content, args.sep, args.encoding, args.sheet, args.header_row, header_of
        )
        reader = grid_reader(file)
        if reader and (args.frequencies or _lacks_a_column(file, args)):
            return _read_wide(args, file, reader)
        return _read(args, file)


def _lacks_a_column(file: TableFile, args: argparse.Namespace) -> bool:
    """Say whether the formula is "length ~ date", and the file lacks one of those columns."""
    named = re.match(r"\s*(.*?)\s*~\s*date\s*($|\|)", args.formula, re.I)
    columns = {name.casefold() for name in file.names}
    return named is not None and not {"date", named[1].casefold()} <= columns


def _frequency_keywords(args: argparse.Namespace) -> dict[str, Any]:
    flags = {
        name: getattr(args, name)
        for name in ("class_width", "age_classes", "recruitments", "plus_group")
    }
    if args.no_penalties or args.penalty:
        flags["penalties"] = (
            dict.fromkeys(PENALTIES) if args.no_penalties else {}
        ) | dict(args.penalty)
    return {name: value for name, value in flags.items() if value is not None}


def _read_wide(args: argparse.Namespace, file: TableFile, reader: Reader) -> Data:
    """Read a grid of counts. The formula's own names stand for them."""
    if (
        args.where
        or args.weights
        or args.date
        or args.random
        or args.param_formula
        or args.animal
    ):
        raise UsageError(
            "A file with dates across the top takes no --where, --weights, --date, "
            "--random, --animal or --param-formula."
        )
    if design.is_given(args):
        raise UsageError(_ONLY_AGES)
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
        kind=FrequencyKind,
    )


def _read(args: argparse.Namespace, file: TableFile) -> Data:
    sides = {name: quoted(side, file.names, re.I) for name, side in args.param_formula}
    formula = Formula.parse(quoted(args.formula, file.names, re.I), sides)
    levels = [name for _, names in args.random for name in names]
    factors = _plain_columns(
        [*formula.groups, *(c for c in formula.covariates() if c.startswith("C("))]
    )
    wanted = names_in([formula.response, *formula.predictors])[0]
    others = names_in([*formula.groups, *formula.covariates()])[0]
    weights = [args.weights] if args.weights else []
    labels = [name for name in factors if name not in wanted + weights]
    chosen_by = where.label_columns(args.where)
    columns = Columns(
        file,
        args,
        [*labels, *levels, *args.animal, *args.cluster, *args.strata, *chosen_by],
    )
    rows_read = columns.raw.rows_read
    for condition in args.where:
        where.choose(columns, condition)

    value_names = [
        name for name in (*wanted, *others, *weights) if name not in (*labels, "np")
    ]
    classes = _labelled_classes(args, columns, formula)
    table = pd.DataFrame(
        columns.values(name for name in value_names if name not in classes)
        | {name: each.values for name, each in classes.items()}
        | {name: columns.labels(name) for name in labels}
    )
    if empty := [name for name, column in table.items() if column.isna().all()]:
        raise ValueError(f"Column {empty[0]!r} has no values.")
    keywords: dict[str, Any] = {"weights": args.weights, "param_formulas": sides}
    if levels:
        of_levels = pd.DataFrame({name: columns.labels(name) for name in levels})
        keywords["random"] = {
            term: of_levels[names] for terms, names in args.random for term in terms
        }
        table = of_levels.assign(**table)  # so that a note can name these columns
    left_out = columns.raw.left_out
    of_captures = args.animal and len(formula.predictors) == 1
    if of_captures:
        formula, table, unpaired = captures.as_pairs(args, columns, formula, table)
        left_out = left_out + unpaired

    def labels_in(names: list[str]) -> pd.DataFrame:
        return (
            table[names]
            if of_captures
            else pd.DataFrame({n: columns.labels(n) for n in names})
        )

    if args.animal and args.errors == "laslett":
        keywords["animal"] = labels_in(args.animal)
    kind: type[DataKind] = AgeKind
    if of_captures:
        kind = TagKind
    elif len(formula.predictors) > 1:
        kind = TagKind
        _prepare_pairs(formula, table)
    elif args.frequencies or any(
        table[n].dtype.kind == "M" for n in _plain_columns(formula.predictors)
    ):
        kind = FrequencyKind
        keywords |= _prepare_frequencies(args, columns, formula, table, classes)
    if kind is not FrequencyKind:
        _refuse_frequencies(args, classes)
    if args.birthday:
        formula, table = _with_ages(
            formula, table, columns.dates(args.date), args.birthday
        )
    elif args.date:
        keywords["dates"] = columns.dates(args.date)
    if design.is_given(args):
        if kind is not AgeKind:
            raise UsageError(_ONLY_AGES)
        keywords |= design.keywords(args, columns, formula, table)
    clusters = labels_in(args.cluster) if args.cluster else None
    return Data(
        file.name, formula, table, keywords, clusters, rows_read, left_out, kind
    )


def _prepare_pairs(formula: Formula, table: pd.DataFrame) -> None:
    """Read the times of release and recapture, in place, and check the terms."""
    _, *times = formula.predictors
    if len(times) > 1:  # one alone is a time at liberty
        for name in _plain_columns(times):
            table[name] = as_times(table[name])
    _check_tagging(formula, table)


def _prepare_frequencies(
    args: argparse.Namespace,
    columns: Columns,
    formula: Formula,
    table: pd.DataFrame,
    classes: dict[str, Lengths],
) -> dict[str, Any]:
    """Read the dates and class midpoints, in place, and return the model's keywords."""
    keywords = _frequency_keywords(args)
    for name in _plain_columns(formula.predictors):
        table[name] = as_times(table[name])
    if args.errors in TAGGING_ERRORS:
        raise UsageError(
            f"--errors {args.errors} is for tagged animals: name their tags in --animal."
        )
    if not args.frequencies and not args.weights:
        captures.check_not_captures(columns, formula, table)
    for name in names_in([formula.response])[0]:
        if name in classes and classes[name].plus_group:
            keywords["plus_group"] = True
        elif name not in classes and args.lower_limits:
            table[name] = Lengths(table[name]).as_midpoints().values
    return keywords


def _refuse_frequencies(args: argparse.Namespace, classes: dict[str, Lengths]) -> None:
    """Refuse, for ages or tags, what only length frequencies take."""
    if classes:
        raise ValueError(
            f"{min(classes)!r} has length classes, such as 10-12, which only "
            '"length ~ date" takes.'
        )
    if args.lower_limits or _frequency_keywords(args):
        raise UsageError('The flags for lengths without ages need "length ~ date".')
    if args.frequencies:
        tell("warning", "--frequencies has no effect on tagged animals.")


def _labelled_classes(
    args: argparse.Namespace, columns: Columns, formula: Formula
) -> dict[str, Lengths]:
    """Return the response, by its name, if it has classes such as 10-12 or 51+."""
    for name in _plain_columns([formula.response]):
        in_file = columns.find(name)
        texts = pd.Series(columns.raw.columns[in_file].distinct)
        if (
            texts.dtype.kind not in "fiu"
            and are_labelled(texts)
            and all(is_class(t) or is_missing(t) for t in texts)
        ):
            return {name: lengths_in(columns.raw, in_file, args.lower_limits)}
    return {}


def _with_ages(
    formula: Formula, table: pd.DataFrame, dates: pd.Series, birthday: str
) -> tuple[Formula, pd.DataFrame]:
    """Return the formula and the table with decimal ages in place of ring counts."""
    if len(formula.predictors) != 1:
        raise UsageError(
            '--birthday needs a formula with one ring count, as in "length ~ rings".'
        )
    rings = formula.evaluate(formula.predictors[0], table)
    name = "age"
    while name in table:
        name = f"decimal_{name}"
    ring_name = f"With --birthday, {rings.name!r}"
    ages = ages_from_rings(dates, rings, birthday, None, repr(dates.name), ring_name)
    by_age = formula.rewritten(formula.response, [name])
    # The dates come before the ages, so that a row without one is put down to its own column.
    dated = table if dates.name in table else table.assign(**{str(dates.name): dates})
    return by_age, dated.assign(**{name: ages})


def _check_tagging(formula: Formula, table: pd.DataFrame) -> None:
    """Refuse several terms that cannot be a length at release and its times."""
    L2, L1, *times = (
        formula.evaluate(c, table) for c in (formula.response, *formula.predictors)
    )
    numbers = [each for each in times if each.dtype.kind in "fiu"]
    why = ""
    if len(times) > 2:
        why = "there are too many"
    elif L1.dtype.kind not in "fiu" or _AGE.search(str(L1.name)):
        why = f"{L1.name!r} is no length at release"
    elif odd := [
        t.name
        for t in times
        if t.dtype.kind not in "fiuMm" and not holds_dates(t) and not holds_durations(t)
    ]:
        why = f"{odd[0]!r} holds no times, or dates in a form that cannot be read"
    elif len(numbers) == 2 and abs((numbers[1] - numbers[0]).median()) > 1500:
        why = f"{times[0].name!r} and {times[1].name!r} are centuries apart"
    elif (
        len(numbers) == len(times)
        and L2.dtype.kind in "fiu"
        and L1.max() < L2.quantile(0.1)
    ):
        if all((each.dropna() % 1 == 0).all() for each in numbers):
            why = f"{L1.name!r} is nothing like {L2.name!r}, and the times are whole numbers"
    if why:
        raise ValueError(
            'Several terms after the ~ mean tagging data, as in "L2 ~ L1 + T1 + T2", '
            f'but {why}. Put groups after a bar, as in "length ~ age | site + year", '
            'and covariates in --param-formula, as in "K ~ year".'
        )
