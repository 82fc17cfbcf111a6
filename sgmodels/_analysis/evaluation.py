"""Reading a fitted curve: lengths, slopes, ages and simulated data."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._analysis import effects
from sgmodels._analysis.fit import Fit, GroupedFit
from sgmodels._inference.residuals import centre_and_scale
from sgmodels._input.alignment import by_label
from sgmodels._input.columns import named, to_codes, to_numbers
from sgmodels._input.dates import birthday_in_year
from sgmodels._input.frames import as_frame, as_pandas
from sgmodels._input.new_data import Points, covariate_points, group_columns, points
from sgmodels._input.sample import members
from sgmodels._input.types import Labelled, NewData, Table
from sgmodels._messages import listed, warn
from sgmodels._typing import Array, Seed
from sgmodels.curves import _inverse
from sgmodels.curves._jet import slope
from sgmodels.exceptions import GroupWarning


def generator(rng: Seed) -> np.random.Generator:
    """Return a Generator from a seed, a Generator or a legacy RandomState."""
    if isinstance(rng, np.random.RandomState):
        return np.random.default_rng(rng.randint(2**31, size=4))
    return np.random.default_rng(rng)


@np.errstate(all="ignore")
def predict(fit: Fit, at: Points, which: str) -> Labelled:
    if which not in ("curve", "mean", "population"):
        raise ValueError(
            f'which must be "curve", "mean" or "population". Got {which!r}.'
        )
    problem = at.problem
    length, variance = effects.lengths(
        fit, replace(at, known=None) if which == "population" else at
    )
    if which == "mean" and problem.likelihood.centre == "median":
        variance = variance + centre_and_scale(problem, fit.params)[1] ** 2
        length = length * np.exp(variance / 2)
    return at.labelled(length)


@np.errstate(all="ignore")
def growth_rate(fit: Fit, age: NewData) -> Labelled:
    at = points(fit.study, age)
    (*rest, time), p = at.problem.cells.x, at.problem.values(fit.params)
    mean: Any = at.problem.likelihood.growth.mean
    rate = at.labelled(slope(lambda t: mean([*rest, t], p), time))
    return float(rate[0]) if np.isscalar(age) else rate


def age_at_length(
    fit: Fit, length: ArrayLike, exog: Table | None, birthday: str | None
) -> Labelled:
    study = fit.study
    if not study.growth.origin:
        raise NotImplementedError(
            "Tagging data hold no ages, so no age goes with a length."
        )
    birth = 0.0
    if study.options.dated and study.growth.curve.clock.season:
        if birthday is None:
            raise ValueError(
                "With dates=, the age at a length depends on the birthday. Give "
                'birthday="MM-DD".'
            )
        birth = birthday_in_year(birthday)
    elif birthday is not None and not study.options.dated:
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
    at = covariate_points(study, frame, ~np.isnan(wanted))
    wanted, space = wanted[at.complete], at.problem.space
    age: Array = np.empty(len(wanted))
    for stratum, rows in enumerate(members(at.problem.cells.stratum, space.strata)):
        p = space.values(fit.params, np.array([stratum]))
        age[rows] = _inverse.age_at_length(study.growth.curve, wanted[rows], p, birth)
    age = at.spread(age)
    if isinstance(length, pd.Series) and len(length) == len(age):
        return pd.Series(age, length.index)
    return age if np.ndim(length) or len(age) > 1 else float(age[0])


@np.errstate(all="ignore")
def simulate(fit: Fit, at: Points, nsim: int | None, rng: Seed) -> Labelled:
    if nsim is not None and (not isinstance(nsim, int | np.integer) or nsim < 1):
        raise ValueError(f"nsim must be a whole number from 1 up. Got {nsim!r}.")
    problem = at.problem
    centre, scale = centre_and_scale(problem, fit.params)
    rng, p = generator(rng), problem.values(fit.params)

    def normal(pool: Array) -> Array:
        return rng.standard_normal((nsim or 1, len(pool)))

    noise = problem.likelihood.errors(problem.cells, p, np.zeros(len(centre)), normal)
    lengths = problem.likelihood.backward(
        centre + scale / np.sqrt(problem.cells.weight) * noise
    )
    return at.labelled(lengths[0] if nsim is None else lengths.T)


def predict_by_group(
    grouped: GroupedFit, exog: NewData, groups: object, which: str
) -> Labelled:
    """Predict each row from its own group's curve."""
    if exog is None:
        return grouped.by_row(lambda fit: predict(fit, points(fit.study), which))
    data: Labelled = as_frame(exog) if isinstance(exog, dict) else as_pandas(exog)
    labelled = isinstance(data, pd.Series | pd.DataFrame)
    data = data if labelled else np.atleast_1d(data)
    names = list(grouped.labels.names)
    code, labels = to_codes(group_columns(grouped.formula, names, data, groups))
    if unknown := [each for each in labels if each not in {*grouped.labels}]:
        raise ValueError(
            f"The fit has no group {listed(map(repr, unknown))}. Its groups are "
            f"{listed(map(repr, grouped.fits), 12)}."
        )
    values = np.full(len(data), np.nan)
    for label, rows in zip(labels, members(code, len(labels)), strict=True):
        if fit := grouped.fits.get(label):
            values[rows] = predict(
                fit, points(fit.study, data.take(rows, axis=0)), which
            )
        else:
            warn(
                f"Group {label!r} could not be fitted, so its predictions are NaN.",
                GroupWarning,
            )
    return pd.Series(values, data.index) if labelled else values
