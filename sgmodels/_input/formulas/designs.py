"""The design matrices of parameters that have formulas."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
import patsy

from sgmodels._input.columns.conversion import to_numbers
from sgmodels._input.formulas.formula import Formula
from sgmodels._likelihoods.indexing import distinct, first_of_each
from sgmodels._messages import listed, rows
from sgmodels._typing import Array, Indices, Mask
from sgmodels._wording import Message, message_of
from sgmodels.exceptions import InsufficientDataError


@dataclass(frozen=True)
class Designs:
    """The distinct rows (strata) of every parameter's design matrix.

    A shared parameter has no entry in `matrices` or `columns`.
    """

    stratum: Indices
    matrices: dict[str, Array]
    columns: dict[str, list[str]]

    @classmethod
    def shared(cls, size: int) -> Designs:
        return cls(np.zeros(size, np.intp), {}, {})

    @classmethod
    def of(cls, matrices: dict[str, pd.DataFrame], size: int) -> Designs:
        if not matrices or not size:
            return cls.shared(size)
        arrays = {name: matrix.to_numpy() for name, matrix in matrices.items()}
        # With the last column as the first key, a factor's levels keep their order.
        stratum = distinct([c for each in arrays.values() for c in each.T[::-1]])
        first = first_of_each(stratum)
        columns = {name: list(matrix.columns) for name, matrix in matrices.items()}
        return cls(
            stratum, {name: each[first] for name, each in arrays.items()}, columns
        )


def _for_patsy(column: pd.Series) -> pd.Series:
    """Return a column in a type that patsy knows, numbered from 0."""
    column = column.reset_index(drop=True)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    if isinstance(column.dtype, np.dtype) or column.dtype.kind == "M":
        return column
    if column.dtype.kind in "fiub" and not column.hasnans:
        return pd.Series(column.to_numpy(column.dtype.numpy_dtype))
    if column.dtype.kind in "fiu":
        return pd.Series(column.to_numpy(float, na_value=np.nan))
    return pd.Series(column.to_numpy(object, na_value=None), dtype=object)


def _matrix(
    formula: Formula,
    name: str,
    frame: pd.DataFrame,
    design_info: patsy.DesignInfo = None,
) -> pd.DataFrame:
    """Return a parameter's design, without the rows that lack a value."""
    inputs = formula.inputs(formula.covariates(name), frame)
    data = pd.DataFrame(
        {key: _for_patsy(each) for key, each in inputs.items()}, range(len(frame))
    )
    for key, column in data.items():
        if design_info is not None and isinstance(column.dtype, pd.CategoricalDtype):
            data[key] = column.astype(object)  # to take its levels from the fit

    def evaluate(table: pd.DataFrame) -> pd.DataFrame:
        side = design_info or formula.parameters[name]
        with np.errstate(all="ignore"):
            return patsy.dmatrix(side, table, formula.environment, "drop", "dataframe")

    try:
        complete = data.dropna()
        if len(complete) in (0, len(data)):
            return evaluate(data)
        # A formula may fill its own gaps, or one gap may spoil every row, as in center().
        without_gaps = evaluate(complete)
        with contextlib.suppress(patsy.PatsyError, ValueError):
            if len(with_gaps := evaluate(data)) >= len(without_gaps):
                return with_gaps
        return without_gaps
    except patsy.PatsyError as error:
        raise ValueError(
            f"Cannot evaluate {formula.parameters[name]!r}, the formula for {name}: "
            f"{error.message}"
        ) from error


def _varying(formula: Formula) -> list[str]:
    return [name for name in formula.parameters if formula.covariates(name)]


def gaps(formula: Formula, frame: pd.DataFrame) -> dict[str, Mask]:
    """Mark the rows where each parameter's formula lacks a value."""
    missing = {}
    for name in _varying(formula):
        for code in formula.covariates(name):
            if code in frame:
                _check_not_mistyped(frame[code], code)
        matrix = _matrix(formula, name, frame)
        infinite = matrix.index[np.isinf(matrix.to_numpy()).any(axis=1)]
        side = formula.parameters[name]
        if len(infinite):
            raise ValueError(f"{side!r} is infinite in {rows(frame.index[infinite])}.")
        missing[side] = ~np.isin(np.arange(len(frame)), matrix.index)
    return missing


def _check_not_mistyped(column: pd.Series, name: str) -> None:
    """Refuse a covariate that stray text would silently turn into a factor."""
    if column.dtype.kind in "OU" and not isinstance(column.dtype, pd.CategoricalDtype):
        values = pd.Series(column.dropna().unique(), dtype=object)
        if len(values) and pd.to_numeric(values, errors="coerce").notna().mean() > 0.5:
            try:
                to_numbers(column, name)
            except ValueError as error:
                raise ValueError(
                    Message(
                        "{} If it holds labels, write C({}).", message_of(error), name
                    )
                ) from None
            raise ValueError(
                f"{name!r} holds numbers as objects. Convert it with "
                f"pandas.to_numeric, or write C({name}) if they are labels."
            )


def build(formula: Formula, frame: pd.DataFrame) -> Designs:
    """Return the designs for complete rows, refusing any without full rank."""
    matrices = {name: _matrix(formula, name, frame) for name in _varying(formula)}
    designs = Designs.of(matrices, len(frame))
    for name, matrix in designs.matrices.items():
        size = np.abs(matrix).max(axis=0)
        scaled = np.linalg.qr(matrix / np.where(size > 0, size, 1), mode="r")
        _, singular, directions = np.linalg.svd(scaled)
        null_space = directions[np.sum(singular > 1e-9 * singular[0]) :]
        if len(null_space):
            aliased = np.abs(null_space).max(axis=0) > 1e-6
            terms = matrices[name].design_info.term_name_slices
            raise InsufficientDataError(
                f"The formula for {name} is rank-deficient: these data cannot "
                "separate the effects in "
                f"{listed((t for t, s in terms.items() if aliased[s].any()), 9)}. "
                "Drop a term, or merge levels."
            )
    return designs


def for_new_rows(
    formula: Formula, fitted: pd.DataFrame, frame: pd.DataFrame
) -> tuple[Designs, Mask]:
    """Return designs coded as in the fit, for the complete rows of `frame`."""
    absent = [
        name
        for name in formula.inputs(formula.covariates(), fitted)
        if name not in frame
    ]
    if absent:
        raise ValueError(
            f"The new data need the columns {listed(map(repr, absent))} too."
        )
    matrices = {
        name: _matrix(formula, name, frame, _matrix(formula, name, fitted).design_info)
        for name in _varying(formula)
    }
    positions = np.arange(len(frame))
    complete = np.all(
        [np.isin(positions, each.index) for each in matrices.values()], axis=0
    )
    matrices = {name: each.loc[positions[complete]] for name, each in matrices.items()}
    return Designs.of(matrices, complete.sum()), complete
