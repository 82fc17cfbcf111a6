"""Reading a fitted curve: lengths, slopes, ages and simulated data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sgmodels._inference.residuals import centre_and_scale
from sgmodels._input.columns import named, to_numbers
from sgmodels._input.formula import as_frame
from sgmodels._input.new_data import Points, covariate_points, points
from sgmodels._input.sample import members
from sgmodels.curves import _inverse
from sgmodels.curves._jet import slope

if TYPE_CHECKING:
    from sgmodels._results.single import GrowthResults


def generator(rng: Any) -> np.random.Generator:
    """Return a Generator from a seed, a Generator or a legacy RandomState."""
    if isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**31, size=4)
    return np.random.default_rng(rng)


@np.errstate(all="ignore")
def predict(results: GrowthResults, at: Points, which: str) -> Any:
    if which not in ("curve", "mean"):
        raise ValueError(f'which must be "curve" or "mean". Got {which!r}.')
    problem = at.problem
    length = problem.mean(results.params)
    if which == "mean" and problem.likelihood.centre == "median":
        length = length * np.exp(centre_and_scale(problem, results.params)[1] ** 2 / 2)
    return at.labelled(length)


@np.errstate(all="ignore")
def growth_rate(results: GrowthResults, age: Any) -> Any:
    at = points(results._study, age)
    (*rest, time), p = at.problem.cells.x, at.problem.values(results.params)
    mean: Any = at.problem.likelihood.growth.mean
    rate = at.labelled(slope(lambda t: mean([*rest, t], p), time))
    return float(rate[0]) if np.isscalar(age) else rate


def age_at_length(results: GrowthResults, length: Any, exog: Any) -> Any:
    study = results._study
    if not study.growth.origin:
        raise NotImplementedError(
            "Tagging data hold no ages, so no age goes with a length."
        )
    wanted = to_numbers(
        named(length if np.ndim(length) else [length], "length"), "length"
    )
    frame = None if exog is None else as_frame(exog)
    if frame is not None:
        if len(frame) != len(wanted) and 1 not in (len(frame), len(wanted)):
            raise ValueError(f"exog has {len(frame)} rows for {len(wanted)} lengths.")
        wanted, rows = np.broadcast_arrays(wanted, np.arange(len(frame)))
        frame = frame.take(rows)
    at = covariate_points(study, frame, ~np.isnan(wanted))
    wanted, space = wanted[at.complete], at.problem.space
    age: Any = np.empty(len(wanted))
    for stratum, rows in enumerate(members(at.problem.cells.stratum, space.strata)):
        p = space.values(results.params, np.array([stratum]))
        age[rows] = _inverse.age_at_length(study.growth.curve, wanted[rows], p)
    age = at.spread(age)
    if isinstance(length, pd.Series) and len(length) == len(age):
        return pd.Series(age, length.index)
    return age if np.ndim(length) or len(age) > 1 else float(age[0])


@np.errstate(all="ignore")
def simulate(results: GrowthResults, at: Points, nsim: int | None, rng: Any) -> Any:
    if nsim is not None and (not isinstance(nsim, int | np.integer) or nsim < 1):
        raise ValueError(f"nsim must be a whole number from 1 up. Got {nsim!r}.")
    problem = at.problem
    centre, scale = centre_and_scale(problem, results.params)
    noise = generator(rng).standard_normal((nsim or 1, len(centre)))
    lengths = problem.likelihood.backward(
        centre + scale / np.sqrt(problem.cells.weight) * noise
    )
    return at.labelled(lengths[0] if nsim is None else lengths.T)
