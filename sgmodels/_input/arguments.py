"""From the arguments of a model's two constructors to a sample."""

from dataclasses import replace
from numbers import Number
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._input.columns.alignment import Rows, by_label
from sgmodels._input.columns.conversion import as_series, named, split_columns
from sgmodels._input.columns.frames import as_pandas
from sgmodels._input.columns.types import Column
from sgmodels._input.data_kind import DataKind
from sgmodels._input.formulas import designs as design_matrices
from sgmodels._input.formulas.formula import Formula, is_expression
from sgmodels._input.keywords.sampling_design import (
    whole_counts,
    with_limits,
    with_sampling_weights,
)
from sgmodels._input.sample import Sample, collect, common_index
from sgmodels._messages import listed, warn_of_lookalikes
from sgmodels._typing import Indices, Mask
from sgmodels._wording import Message


class KeywordColumns(NamedTuple):
    """The columns that a model takes by keyword."""

    weights: Column | None = None
    groups: Column | None = None
    levels: Column | None = None
    dates: Column | None = None
    sampling_weights: Column | None = None
    lower_limit: Column | None = None
    upper_limit: Column | None = None
    animal: Column | None = None
    freq_weights: Column | None = None

    def filled(self, size: int) -> "KeywordColumns":
        """Return these with a limit that is one number repeated for each row."""
        lower, upper = (
            np.full(size, limit) if isinstance(limit, Number) else limit
            for limit in (self.lower_limit, self.upper_limit)
        )
        return self._replace(lower_limit=lower, upper_limit=upper)


# For each of those, the keyword that the user types, and the name of a column that has none.
_NAMES = {
    "weights": ("weights", "weights"),
    "groups": ("groups", "group"),
    "levels": ("random", "level"),
    "dates": ("dates", "date"),
    "sampling_weights": ("sampling_weights", "sampling_weights"),
    "lower_limit": ("length_limits", "lower limit"),
    "upper_limit": ("length_limits", "upper limit"),
    "animal": ("animal", "animal"),
    "freq_weights": ("freq_weights", "count"),
}


def from_arrays(
    kind: DataKind,
    endog: ArrayLike,
    exog: ArrayLike,
    keywords: KeywordColumns,
    missing: str,
) -> Sample:
    """Return the sample in some arrays or pandas objects."""
    for key, (name, _) in _NAMES.items():
        if isinstance(values := getattr(keywords, key), str):
            raise ValueError(
                f"{name}={values!r} names a column, which needs from_formula."
            )
    if not any(
        isinstance(each, pd.Series | pd.DataFrame) for each in (exog, *keywords)
    ):
        endog = as_pandas(endog)  # so that its results have labels
    names = kind.names[1:] if keywords.dates is None else kind.names[1:-1]
    length = named(endog, kind.names[0])
    predictors = split_columns(exog, names)
    has_labels = isinstance(exog, pd.Series | pd.DataFrame)
    keywords = keywords.filled(len(length))
    keyword_parts = {
        key: _named_columns(getattr(keywords, key), default)
        for key, (_, default) in _NAMES.items()
    }
    labels = common_index(
        [
            (length.name, endog),
            (
                predictors[0].name,
                predictors[0] if has_labels else predictors[0].to_numpy(),
            ),
            *(p for parts in keyword_parts.values() for p in parts),
        ]
    )

    def indexed(column: pd.Series) -> pd.Series:
        return (
            column
            if labels is None or column.index is labels
            else column.set_axis(labels)
        )

    columns = {
        key: [indexed(named(v, n)) for n, v in parts]
        for key, parts in keyword_parts.items()
    }
    sample = _collect(
        kind, indexed(length), list(map(indexed, predictors)), missing, {}, columns
    )
    return replace(sample, index=labels)


def _named_columns(values: Column | None, name: str) -> list[tuple[str, pd.Series]]:
    """Return the named columns of a table, or else one column, or none."""
    table = as_pandas(values)
    if isinstance(table, pd.DataFrame):
        return [(str(name), column) for name, column in table.items()]
    return [] if values is None else [(name, values)]


def _column_names(values: Column | None, frame: pd.DataFrame) -> list[str]:
    """Return the names of columns, if that is what some values are."""
    names = [values] if isinstance(values, str) else values
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        if isinstance(values, str) or len(names) != len(frame):
            return list(names)
    return []


def from_table(
    kind: DataKind,
    formula: Formula,
    frame: pd.DataFrame,
    subset: ArrayLike | None,
    keywords: KeywordColumns,
    missing: str,
) -> tuple[Sample, Formula]:
    """Return the sample that a formula picks from a table, and the final formula."""
    n_predictors = len(formula.predictors)
    if n_predictors + (keywords.dates is not None) != len(kind.names) - 1:
        raise ValueError(
            Message(
                "The formula {} needs exactly {}; it has {}. Groups go after a '|', "
                "and covariates in {param_formulas}.",
                repr(formula.text),
                kind.terms,
                listed(formula.predictors) or "none",
            )
        )
    if keywords.groups is not None and formula.groups:
        raise ValueError(
            "Give the groups after '|' in the formula or as groups=, not both."
        )
    if names := _column_names(keywords.groups, frame):
        codes = [f"Q({_column(frame, name, 'groups').name!r})" for name in names]
        formula = replace(formula, groups=codes)
        keywords = keywords._replace(groups=None)

    codes = [formula.response, *formula.predictors, *formula.groups]
    columns = [formula.evaluate(code, frame) for code in codes]
    if frame.columns.empty:
        frame = pd.DataFrame(index=common_index([(str(c.name), c) for c in columns]))
    chosen = _positions(subset, frame.index)
    selected = frame if subset is None else frame.take(chosen)

    select = Rows(selected.index, chosen, len(frame), frame.index).match

    def by_name(name: str, what: str) -> pd.Series:
        if what == "random" and name not in frame and is_expression(name):
            return formula.evaluate(name, frame).rename(name)
        return _column(frame, name, what)

    def keyword(values: Column | None, what: str, default: str) -> list[pd.Series]:
        names = _column_names(values, frame)
        parts = [(n, by_name(n, what)) for n in names] or _named_columns(
            values, default
        )
        return [select(column, name) for name, column in parts]

    if subset is not None or frame.columns.empty:
        columns = [select(column, str(column.name)) for column in columns]
    length, *others = columns
    keywords = keywords.filled(len(frame))
    by_keyword = {
        key: keyword(getattr(keywords, key), *names) for key, names in _NAMES.items()
    }
    by_keyword["groups"] += others[n_predictors:]
    gaps = design_matrices.gaps(formula, selected) if len(selected) else {}
    sample = _collect(kind, length, others[:n_predictors], missing, gaps, by_keyword)
    for column in formula.inputs(formula.covariates(), selected).values():
        warn_of_lookalikes(column)
    return replace(sample, frame=selected, source=chosen, size=len(frame)), formula


def _column(frame: pd.DataFrame, name: str, what: str) -> pd.Series:
    if name not in frame:
        raise ValueError(
            f"{what} names {name!r}, which is not a column of the data. The columns "
            f"are {listed(map(repr, frame.columns), 12)}."
        )
    return frame[name]


def _positions(subset: ArrayLike | None, index: pd.Index) -> Indices:
    """Return the positions that a mask, or a list of row labels, selects."""
    if subset is None:
        return np.arange(len(index))
    positions = pd.Series(np.arange(len(index)), index)
    if not isinstance(subset, slice | pd.Index):
        flags = as_series(subset, "subset")
        if flags.dtype.kind == "b":
            if isinstance(subset, pd.Series):
                flags = by_label(flags, index, "subset")
            if len(flags) != len(index):
                raise ValueError(
                    f"subset has {len(flags)} values for {len(index)} rows of data."
                )
            return np.flatnonzero(flags.to_numpy(bool, na_value=False))
    try:
        return positions.loc[subset].to_numpy()
    except KeyError as error:
        raise ValueError(
            f"subset has labels that are not in the data's index: {error}"
        ) from None


def _collect(
    kind: DataKind,
    length: pd.Series,
    predictors: list[pd.Series],
    missing: str,
    gaps: dict[str, Mask],
    by_keyword: dict[str, list[pd.Series]],
) -> Sample:
    def single(key: str) -> pd.Series | None:
        columns = by_keyword[key]
        if len(columns) > 1:
            raise ValueError(
                f"{_NAMES[key][0]} must be one column, but has {len(columns)}."
            )
        return columns[0] if columns else None

    groups = by_keyword["groups"]
    levels = by_keyword["levels"] or by_keyword["animal"]
    if (dates := single("dates")) is not None:
        predictors = [*predictors, dates]
    names = [str(column.name) for column in predictors]
    exog, increments = kind.read(length, predictors)
    x = list(zip(names, exog, strict=True))
    weights = single("weights")
    counts = None
    if (freq_weights := single("freq_weights")) is not None:
        kind.check_freq_weights(weighted=weights is not None)
        if kind.has_counts:
            weights = freq_weights
        else:
            counts = whole_counts(freq_weights)
            gaps = {**gaps, str(freq_weights.name): np.isnan(counts)}
    sample = collect(
        length,
        predictors=x,
        weights=weights,
        groups=groups,
        levels=levels,
        missing=missing,
        gaps=gaps,
        counts=kind.has_counts,
        increments=increments,
    )
    if counts is not None:
        sample = replace(sample, freq_weights=counts)
    for column in groups + levels:
        warn_of_lookalikes(column)
    if (sampling_weights := single("sampling_weights")) is not None:
        sample = with_sampling_weights(sample, sampling_weights)
    if by_keyword["lower_limit"] or by_keyword["upper_limit"]:
        if sample.weights is not None:
            raise NotImplementedError(
                Message(
                    "{length_limits=} applies to single animals, so it takes no "
                    "{weights=}. Use {freq_weights=} for counts of identical animals, and "
                    "{sampling_weights=} for how many each stands for."
                )
            )
        sample = with_limits(sample, [single("lower_limit"), single("upper_limit")])
    return sample
