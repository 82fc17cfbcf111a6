"""The flags that say which animals were aged, as a model's keywords."""

import argparse
from typing import Any

import pandas as pd

from sgmodels._cli.columns import Columns
from sgmodels._cli.messages import UsageError
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.stratified import stratified_weights
from sgmodels._messages import rows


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
        # Any counts are already in the sampling weights, so do not apply them twice.
        found["sampling_weights"] = _stratified(args, columns, formula, table)
        found["weights"] = None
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
    names = str(length.name), str(age.name)
    if not args.weights:
        return stratified_weights(animals, *names, args.stratified, by=args.strata)
    counts = table[args.weights]
    if (several := age.notna() & length.notna() & ~counts.isin([0, 1])).any():
        raise ValueError(
            "With --stratified, --weights counts animals, and each aged one needs a row of its "
            f"own. But {args.weights!r} is not 1 in {rows(table.index[several])}."
        )
    # An aged row with a count of zero keeps that as its weight, and so is left out.
    counted = length.notna() & (age.isna() | (counts == 1))
    catch = animals.assign(**{args.weights: counts})[counted]
    weights = stratified_weights(
        catch, *names, args.stratified, by=args.strata, catch=catch, count=args.weights
    )
    return weights.reindex(table.index).where(counted, counts)


def refuse_its_flags(args: argparse.Namespace) -> None:
    if is_given(args):
        raise UsageError('The flags for which animals were aged need "length ~ age".')
