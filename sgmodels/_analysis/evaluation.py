"""Reading a fitted curve: lengths, slopes, ages and simulated data."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._analysis import effects
from sgmodels._analysis.fit import Fit, GroupedFit
from sgmodels._analysis.frequencies.fit import FrequencyFit
from sgmodels._analysis.notes.note import Note, warn_by_group
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.alignment import by_label
from sgmodels._input.columns import named, to_codes, to_numbers
from sgmodels._input.dates import birthday_in_year
from sgmodels._input.frames import as_frame, as_pandas
from sgmodels._input.new_data import (
    PredictionDesign,
    covariate_design,
    group_columns,
    prediction_design,
    row_weights,
)
from sgmodels._input.sample import members
from sgmodels._input.types import Labelled, NewData, Table
from sgmodels._likelihoods.growth import Increments
from sgmodels._messages import listed
from sgmodels._typing import Array, Indices, Seed
from sgmodels.curves import _inverse
from sgmodels.curves._autodiff import slope
from sgmodels.exceptions import GroupWarning


def generator(rng: Seed) -> np.random.Generator:
    """Return a Generator from a seed, a Generator or a legacy RandomState."""
    if isinstance(rng, np.random.RandomState):
        return np.random.default_rng(rng.randint(2**31, size=4))
    return np.random.default_rng(rng)


@np.errstate(all="ignore")
def predict(fit: Fit, at: PredictionDesign, which: str) -> Labelled:
    if which not in ("curve", "mean", "population"):
        raise ValueError(
            f'which must be "curve", "mean" or "population". Got {which!r}.'
        )
    problem = at.problem
    length, variance = effects.lengths(
        fit, replace(at, known=None) if which == "population" else at
    )
    if which == "mean" and problem.likelihood.centre == "median":
        variance = variance + location_and_scale(problem, fit.params)[1] ** 2
        length = length * np.exp(variance / 2)
    return at.labelled(length)


@np.errstate(all="ignore")
def growth_rate(fit: Fit, age: NewData) -> Labelled:
    at = prediction_design(fit.data, age)
    if at.problem.likelihood is fit.data.likelihood and isinstance(fit, FrequencyFit):
        raise ValueError(
            "Give the ages at which you want the rate, counted from length zero."
        )
    *rest, time = at.problem.cells.x
    p = at.problem.values(fit.params)
    mean: Any = at.problem.likelihood.growth.mean
    rate = at.labelled(slope(lambda t: mean([*rest, t], p), time))
    return float(rate[0]) if np.isscalar(age) else rate


def age_at_length(
    fit: Fit, length: ArrayLike, exog: Table | None, birthday: str | None
) -> Labelled:
    data = fit.data
    if isinstance(data.growth, Increments):
        raise NotImplementedError(
            "Tagging data hold no ages, so no age goes with a length."
        )
    birth = 0.0
    if data.options.dated and data.growth.curve.clock.season:
        if birthday is None:
            raise ValueError(
                "With dates=, the age at a length depends on the birthday. Give "
                'birthday="MM-DD".'
            )
        birth = birthday_in_year(birthday)
    elif birthday is not None and not data.options.dated:
        raise ValueError("birthday= is only for a fit with dates=.")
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
    at = covariate_design(data, frame, ~np.isnan(wanted))
    wanted = wanted[at.complete]
    space = at.problem.space
    age: Array = np.empty(len(wanted))
    for stratum, rows in enumerate(members(at.problem.cells.stratum, space.strata)):
        p = space.values(fit.params, np.array([stratum]))
        if isinstance(fit, FrequencyFit):
            p, birth = {**p, "t0": 0.0}, p["t_anchor"][0]
        age[rows] = _inverse.age_at_length(data.growth.curve, wanted[rows], p, birth)
    age = at.spread(age)
    if isinstance(length, pd.Series) and len(length) == len(age):
        return pd.Series(age, length.index)
    return age if np.ndim(length) or len(age) > 1 else float(age[0])


def check_nsim(nsim: int | None) -> None:
    if nsim is not None and (not isinstance(nsim, int | np.integer) or nsim < 1):
        raise ValueError(f"nsim must be a whole number from 1 up. Got {nsim!r}.")


@np.errstate(all="ignore")
def simulate(fit: Fit, at: PredictionDesign, nsim: int | None, rng: Seed) -> Labelled:
    check_nsim(nsim)
    problem = at.problem
    centre, scale = location_and_scale(problem, fit.params)
    rng = generator(rng)
    p = problem.values(fit.params)

    def normal(pool: Array) -> Array:
        return rng.standard_normal((nsim or 1, len(pool)))

    noise = problem.likelihood.errors(problem.cells, p, np.zeros(len(centre)), normal)
    lengths = problem.likelihood.inverse_link(
        centre + scale / np.sqrt(problem.cells.weight) * noise
    )
    return at.labelled(lengths[0] if nsim is None else lengths.T)


class GroupRows(NamedTuple):
    """The `rows` of some new data that belong to one fit, as its points."""

    fit: Fit
    at: PredictionDesign
    rows: Indices


def shares(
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
    own = None if weights is None else row_weights(weights, index, size)
    found = []
    for label, rows in parts:
        if fit := grouped.fits.get(label):
            some = None if table is None else table.take(rows, axis=0)
            found.append(
                GroupRows(
                    fit,
                    prediction_design(
                        fit.data, some, weights=None if own is None else own[rows]
                    ),
                    rows,
                )
            )
    return found, size, index


def _check_groups(grouped: GroupedFit, labels: pd.Index) -> None:
    known = {*grouped.labels}
    if unknown := [each for each in labels if each not in known]:
        raise ValueError(
            f"The fit has no group {listed(map(repr, unknown))}. Its groups are "
            f"{listed(map(repr, grouped.fits), 12)}."
        )
    note = Note("failed", "Not fitted, so the predictions are NaN.")
    warn_by_group(
        {each: [note] for each in labels if each in grouped.failures}, GroupWarning
    )


def predict_by_group(
    grouped: GroupedFit, exog: NewData, groups: object, which: str
) -> Labelled:
    """Predict each row from its own group's curve."""
    parts, size, index = shares(grouped, exog, groups)
    values = np.full(size, np.nan)
    for fit, at, rows in parts:
        values[rows] = predict(fit, at, which)
    return values if index is None else pd.Series(values, index)
