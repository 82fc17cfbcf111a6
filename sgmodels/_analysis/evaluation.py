"""Reading a fitted curve: lengths, slopes, ages and simulated data."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._analysis import effects
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.note import Note, NoteKind, warn_by_group
from sgmodels._input.columns.alignment import by_label
from sgmodels._input.columns.conversion import named, to_codes, to_numbers
from sgmodels._input.columns.frames import as_frame, as_pandas
from sgmodels._input.columns.types import Labelled, NewData, Table
from sgmodels._input.new_columns import group_columns
from sgmodels._input.prediction_design import (
    PredictionDesign,
    new_strata,
    prediction_design,
    row_weights,
)
from sgmodels._input.sample import members
from sgmodels._messages import label_text, listed
from sgmodels._typing import Array, Indices, Seed
from sgmodels.curves._autodiff import slope
from sgmodels.exceptions import GroupWarning


def generator(rng: Seed) -> np.random.Generator:
    """Return a Generator from a seed, a Generator or a legacy RandomState."""
    if isinstance(rng, np.random.RandomState):
        return np.random.default_rng(rng.randint(2**31, size=4))
    return np.random.default_rng(rng)


@np.errstate(all="ignore")
def predict(fit: Fit, design: PredictionDesign, which: str) -> Labelled:
    if which not in ("curve", "mean", "population"):
        raise ValueError(
            f'which must be "curve", "mean" or "population". Got {which!r}.'
        )
    if which == "population":
        design = replace(design, fitted_level=None)
    length, mean, variance = effects.lengths(fit, design)
    if which == "mean":
        distribution = design.response.distribution
        scale = design.location_and_scale(fit.params)[1]
        variance = variance + scale**2 * distribution.variance(
            design.values(fit.params)
        )
        length = distribution.expected_length(distribution.inverse_link(mean), variance)
    return design.labelled(length - design.offset)


@np.errstate(all="ignore")
def growth_rate(fit: Fit, age: NewData) -> Labelled:
    design = prediction_design(fit.data, age)
    x = design.cells.x
    p = design.values(fit.params)
    rate = design.labelled(
        slope(lambda t: design.response.curve(x.at_time(t), p), x.time)
    )
    return float(rate[0]) if np.isscalar(age) else rate


def age_at_length(
    fit: Fit, length: ArrayLike, exog: Table | None, birthday: str | None
) -> Labelled:
    data = fit.data
    inverse_curve = fit.inverse_curve(birthday)

    wanted = to_numbers(
        named(length if np.ndim(length) else np.array([length], object), "length"),
        "length",
    )
    frame = None if exog is None else as_frame(exog)
    if frame is not None:
        if (
            isinstance(length, pd.Series)
            and isinstance(exog, pd.DataFrame)
            and len(frame) > 1
            and len(length) > 1
        ):
            frame = by_label(frame, length.index, "exog")
        if len(frame) != len(wanted) and 1 not in (len(frame), len(wanted)):
            raise ValueError(f"exog has {len(frame)} rows for {len(wanted)} lengths.")
        wanted, rows = np.broadcast_arrays(wanted, np.arange(len(frame)))
        frame = frame.take(rows)
    space, stratum, complete = new_strata(data, frame, ~np.isnan(wanted))
    age = np.full(len(wanted), np.nan)
    for number, rows in enumerate(members(stratum, space.strata)):
        rows = np.flatnonzero(complete)[rows]
        age[rows] = inverse_curve(
            wanted[rows], space.values(fit.params, np.array([number]))
        )
    if isinstance(length, pd.Series) and len(length) == len(age):
        return pd.Series(age, length.index)
    return age if np.ndim(length) or len(age) > 1 else float(age[0])


def check_nsim(nsim: int | None) -> None:
    if nsim is not None and (not isinstance(nsim, int | np.integer) or nsim < 1):
        raise ValueError(f"nsim must be a whole number from 1 up. Got {nsim!r}.")


@np.errstate(all="ignore")
def simulate(
    fit: Fit, design: PredictionDesign, nsim: int | None, rng: Seed
) -> Labelled:
    check_nsim(nsim)
    rng = generator(rng)
    distribution = design.response.distribution
    location, scale = design.location_and_scale(fit.params)
    p = design.values(fit.params)

    def noise(pool: Array) -> Array:
        return distribution.rvs(rng, (nsim or 1, len(pool)), p)

    z = design.response.draw_errors(design.cells, p, np.zeros(len(location)), noise)
    lengths = distribution.inverse_link(
        location + scale / np.sqrt(design.cells.weight) * z
    )
    lengths = lengths - design.offset
    return design.labelled(lengths[0] if nsim is None else lengths.T)


class GroupRows(NamedTuple):
    """The `rows` of some new data that belong to one fit, and their design."""

    fit: Fit
    design: PredictionDesign
    rows: Indices


def rows_by_group(
    grouped: GroupedFit, exog: NewData, groups: object, weights: ArrayLike | None = None
) -> tuple[list[GroupRows], int, pd.Index | None]:
    """Split rows among the groups' fits. Return also the rows' number and labels."""
    used = grouped.sample.used
    table: Labelled = as_frame(exog) if isinstance(exog, dict) else as_pandas(exog)
    if table is None:
        size = len(used)
        index = used.index
        parts = list(used.members())
    else:
        index = table.index if isinstance(table, pd.Series | pd.DataFrame) else None
        table = np.atleast_1d(table) if index is None else table
        names = list(grouped.labels.names)
        code, labels = to_codes(group_columns(grouped.formula, names, table, groups))
        size = len(table)
        parts = list(zip(labels, members(code, len(labels)), strict=True))
        _check_groups(grouped, labels)
    all_weights = None if weights is None else row_weights(weights, index, size)
    group_rows = []
    for label, rows in parts:
        if label in grouped.failures:
            continue
        fit = grouped.fits.get(label) or grouped.parent.new_site
        group_exog = None if table is None else table.take(rows, axis=0)
        group_weights = None if all_weights is None else all_weights[rows]
        design = prediction_design(fit.data, group_exog, weights=group_weights)
        if label not in grouped.fits and design.fitted_level is not None:
            design = replace(design, fitted_level=np.full(len(design.cells), -1))
        group_rows.append(GroupRows(fit, design, rows))
    return group_rows, size, index


def _spelling(label: Hashable) -> str:
    return label_text(label).strip().casefold()


def _check_groups(grouped: GroupedFit, labels: pd.Index) -> None:
    known = {*grouped.labels}
    unknown = [each for each in labels if each not in known]
    if unknown and grouped.parent:  # new groups, unless they look like slips
        spellings = {_spelling(each) for each in known}
        unknown = [each for each in unknown if _spelling(each) in spellings]
    if unknown:
        raise ValueError(
            f"The fit has no group {listed(map(repr, unknown))}. Its groups are "
            f"{listed(map(repr, grouped.fits), 12)}."
        )
    note = Note(NoteKind.FAILED, "Not fitted, so the predictions are NaN.")
    warn_by_group(
        {each: [note] for each in labels if each in grouped.failures}, GroupWarning
    )


def predict_by_group(
    grouped: GroupedFit, exog: NewData, groups: object, which: str
) -> Labelled:
    """Predict each row from its own group's curve."""
    if grouped.parent and which == "population":
        population = grouped.parent.new_site
        return predict(population, prediction_design(population.data, exog), which)
    parts, size, index = rows_by_group(grouped, exog, groups)
    values = np.full(size, np.nan)
    for fit, design, rows in parts:
        values[rows] = predict(fit, design, which)
    return values if index is None else pd.Series(values, index)
