"""The flags that say which animals were aged, as a model's keywords."""

import argparse
from typing import Any

import pandas as pd

from sgmodels._cli.columns import Columns
from sgmodels._cli.messages import UsageError
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.stratified import stratified_weights


def is_given(args: argparse.Namespace) -> bool:
    flags = args.stratified, args.sampling_weights, args.min_length, args.max_length
    return any(flag is not None for flag in flags)


def keywords(
    args: argparse.Namespace, columns: Columns, formula: Formula, table: pd.DataFrame
) -> dict[str, Any]:
    """Return sampling_weights and length_limits, for the rows of a `table`."""

    def values(flag: float | str | None) -> pd.Series | float | None:
        return columns.values([flag])[flag] if isinstance(flag, str) else flag

    found = {
        "sampling_weights": values(args.sampling_weights),
        "length_limits": (values(args.min_length), values(args.max_length)),
    }
    if args.stratified is not None:
        found["sampling_weights"] = _stratified(args, columns, formula, table)
        if not args.freq_weights:  # --weights then counts animals too
            found |= {"weights": None, "freq_weights": args.weights}
    return found


def _stratified(
    args: argparse.Namespace, columns: Columns, formula: Formula, table: pd.DataFrame
) -> pd.Series:
    length = formula.evaluate(formula.response, table)
    age = formula.evaluate(formula.predictors[0], table)
    if not (age.isna() & length.notna()).any():
        raise ValueError(
            "--stratified needs the animals that were only measured, as rows with a "
            "length and no age that any --where keeps. Otherwise use --sampling-weights."
        )
    strata = {name: columns.labels(name) for name in args.strata}
    animals = pd.DataFrame({length.name: length, age.name: age, **strata})
    if count := args.freq_weights or args.weights:
        animals[count] = table[count]
    names = str(length.name), str(age.name)
    return stratified_weights(
        animals, *names, args.stratified, by=args.strata, freq_weights=count
    )


def refuse_its_flags(args: argparse.Namespace) -> None:
    if is_given(args):
        raise UsageError('The flags for which animals were aged need "length ~ age".')
