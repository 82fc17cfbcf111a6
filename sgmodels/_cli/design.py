"""The flags that say which animals were aged, as a model's keywords."""

import argparse
from typing import Any

import pandas as pd

from sgmodels._cli.columns import Columns
from sgmodels._input.formula import Formula
from sgmodels._input.stratified import stratified_weights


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
        # The sampling weights take in any counts, so those are not weights as well.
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
    catch = None
    if args.weights:
        counts = table[args.weights]
        if (counts[age.notna()] != 1).any():
            raise ValueError(
                "With --stratified, --weights counts the animals that were only measured. "
                f"Give each aged animal a row of its own, in which {args.weights!r} is 1."
            )
        catch = animals.assign(**{args.weights: counts})[length.notna()]
    return stratified_weights(
        animals,
        str(length.name),
        str(age.name),
        args.stratified,
        by=args.strata,
        catch=catch,
        count=args.weights,
    )
