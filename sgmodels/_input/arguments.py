"""From the arguments of a model's two constructors to a sample."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._input import designs
from sgmodels._input.columns import as_series, named, split_columns
from sgmodels._input.data_kinds import Kind
from sgmodels._input.formula import Formula
from sgmodels._input.sample import Sample, collect, common_index
from sgmodels._input.types import Column
from sgmodels._messages import listed, warn_of_lookalikes
from sgmodels._typing import Indices, Mask


def from_arrays(
    kind: Kind,
    endog: ArrayLike,
    exog: ArrayLike,
    weights: ArrayLike | None,
    groups: ArrayLike | None,
    missing: str,
) -> Sample:
    """Return the sample in some arrays or pandas objects."""
    for name, given in ("weights", weights), ("groups", groups):
        if isinstance(given, str):
            raise ValueError(
                f"{name}={given!r} names a column, which needs from_formula."
            )
    length, predictors = (
        named(endog, kind.names[0]),
        split_columns(exog, kind.names[1:]),
    )
    given = [(length.name, endog), (predictors[0].name, predictors[0])]
    if not isinstance(exog, pd.Series | pd.DataFrame):
        given[1] = predictors[0].name, predictors[0].array
    extra = {"weights": weights, **dict(_group_values(groups))}
    given += [(name, values) for name, values in extra.items() if values is not None]
    labels = common_index(given)
    index = pd.RangeIndex(len(length)) if labels is None else labels

    def placed(column: pd.Series) -> pd.Series:
        return column if column.index is index else column.set_axis(index)

    sample = _collect(
        kind,
        placed(length),
        [placed(column) for column in predictors],
        None if weights is None else placed(named(weights, "weights")),
        [placed(named(values, name)) for name, values in _group_values(groups)],
        missing,
        {},
    )
    return replace(sample, index=labels)


def _group_values(groups: Column | None) -> list[tuple[str, pd.Series]]:
    if isinstance(groups, pd.DataFrame):
        return [(str(name), column) for name, column in groups.items()]
    return [] if groups is None else [("group", groups)]


def from_table(
    kind: Kind,
    formula: Formula,
    frame: pd.DataFrame,
    subset: ArrayLike | None,
    weights: Column | None,
    groups: Column | None,
    missing: str,
) -> tuple[Sample, Formula]:
    """Return the sample that a formula picks from a table, and the final formula."""
    if len(formula.predictors) != len(kind.names) - 1:
        raise ValueError(
            f"The formula {formula.text!r} needs exactly {kind.terms}; it has "
            f"{listed(formula.predictors) or 'none'}. Groups go after a '|', and "
            "covariates in param_formulas."
        )
    if groups is not None and formula.groups:
        raise ValueError(
            "Give the groups after '|' in the formula or as groups=, not both."
        )
    names = [groups] if isinstance(groups, str) else groups
    if isinstance(names, list | tuple) and names and len(names) != len(frame):
        if all(isinstance(name, str) for name in names):
            groups = None
            codes = [f"Q({_column(frame, name, 'groups').name!r})" for name in names]
            formula = replace(formula, groups=codes)

    codes = [formula.response, *formula.predictors, *formula.groups]
    columns = [formula.evaluate(code, frame) for code in codes]
    if frame.columns.empty:
        frame = pd.DataFrame(index=common_index([(str(c.name), c) for c in columns]))
    chosen = _positions(subset, frame.index)
    part = frame if subset is None else frame.take(chosen)

    def cut(values: ArrayLike, name: str) -> pd.Series:
        """Return the subset's share of values for all the rows, or for it alone."""
        column = named(values, name)
        if isinstance(values, pd.Series) and not column.index.equals(frame.index):
            if not column.index.is_unique or not part.index.isin(column.index).all():
                raise ValueError(
                    f"The index of {name} does not match that of the data."
                )
            return column.reindex(part.index)
        if len(column) == len(frame):
            return (column if subset is None else column.take(chosen)).set_axis(
                part.index
            )
        if len(column) != len(part):
            raise ValueError(
                f"{name} has {len(column)} values for {len(frame)} rows of data."
            )
        return column.set_axis(part.index)

    length, *others = (cut(column, str(column.name)) for column in columns)
    count = len(formula.predictors)
    if isinstance(weights, str):
        weights = _column(frame, weights, "weights")
    sample = _collect(
        kind,
        length,
        others[:count],
        None if weights is None else cut(weights, "weights"),
        others[count:] + [cut(values, name) for name, values in _group_values(groups)],
        missing,
        designs.gaps(formula, part) if len(part) else {},
    )
    for column in formula.inputs(formula.covariates(), part).values():
        warn_of_lookalikes(column)
    return replace(sample, frame=part, source=chosen, size=len(frame)), formula


def _column(frame: pd.DataFrame, name: str, what: str) -> pd.Series:
    if name not in frame:
        raise ValueError(
            f"{what} names {name!r}, which is not a column of the data. The columns "
            f"are {listed(map(repr, frame.columns), 12)}."
        )
    return frame[name]


def _positions(subset: ArrayLike | None, index: pd.Index) -> Indices:
    """Return the positions that a mask, or a list of row labels, selects."""
    every = pd.Series(np.arange(len(index)), index)
    if subset is None:
        return every.to_numpy()
    if not isinstance(subset, slice | pd.Index):
        flags = as_series(subset, "subset")
        if flags.dtype.kind == "b":
            if isinstance(subset, pd.Series) and flags.index.is_unique:
                if index.isin(flags.index).all():
                    flags = flags.reindex(index)
            if len(flags) != len(index):
                raise ValueError(
                    f"subset has {len(flags)} values for {len(index)} rows of data."
                )
            return np.flatnonzero(flags.to_numpy(bool, na_value=False))
    try:
        return every.loc[subset].to_numpy()
    except KeyError as error:
        raise ValueError(
            f"subset has labels that are not in the data's index: {error}"
        ) from None


def _collect(
    kind: Kind,
    length: pd.Series,
    predictors: list[pd.Series],
    weights: pd.Series | None,
    groups: Sequence[pd.Series],
    missing: str,
    gaps: dict[str, Mask],
) -> Sample:
    numbers = kind.predictors(predictors)
    x = [
        (str(column.name), each)
        for column, each in zip(predictors, numbers, strict=True)
    ]
    sample = collect(length, x, weights, groups, missing, gaps)
    for column in groups:
        warn_of_lookalikes(column)
    return sample
