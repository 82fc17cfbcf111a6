"""Profile-likelihood intervals, by the parameters' names."""

from dataclasses import replace

import numpy as np

from sgmodels._analysis import season
from sgmodels._analysis.fit import Fit, check_alpha
from sgmodels._estimation.parameter_space import LOWER, UPPER
from sgmodels._inference.profile import Profile
from sgmodels._input.columns.types import Names, as_names
from sgmodels._messages import listed
from sgmodels._parallel import progress
from sgmodels._typing import Array
from sgmodels.curves._parameter import UNBOUNDED


def chosen(fit: Fit, params: Names) -> list[int]:
    """Return the positions of some free parameters, or of all."""
    names = fit.names
    free = fit.data.problem.space.free
    wanted = as_names(params, names)
    if unknown := [name for name in wanted if name not in names]:
        raise ValueError(
            f"Unknown parameter {unknown[0]!r}. They are {listed(names, 12)}."
        )
    return [j for j in map(names.index, wanted) if free[j]]


def profile(fit: Fit, index: int) -> Profile:
    fit.check_offers("A profile")
    return Profile(fit.data.problem, fit.estimate.optima, index, fit.bse[index])


def intervals(fit: Fit, alpha: float, params: Names = None) -> Array:
    """Return the limits of some parameters, with NaN for the others."""
    check_alpha(alpha)
    fit.check_offers("A profile")
    limits = np.full((len(fit.params), 2), np.nan)
    for j in progress(chosen(fit, params), "profiles"):
        limits[j] = _limits(fit, j, alpha)
    return limits


def _limits(fit: Fit, j: int, alpha: float) -> tuple[float, float]:
    """Return one coefficient's interval, which agrees with the tests of `season`."""
    space = fit.data.problem.space
    block, _ = space.owner(j)
    if (
        block is space.angle
        and block.bounds == UNBOUNDED
        and block.name not in fit.data.options.priors
        and _could_have_no_season(fit, alpha)
    ):
        return -np.inf, np.inf
    trace = profile(fit, j)
    cutoff = fit.profile_cutoff(j, alpha)
    limits = list(trace.limits(cutoff))
    for null in season.null_values(fit):
        if null.coefficient == j and (test := null.test(fit)):
            side = LOWER if null.value <= block.bounds[LOWER] else UPPER
            if test.pvalue >= alpha:
                limits[side] = block.bounds[side]
                continue
            lower_cutoff = season.matching_cutoff(test, alpha)
            lower_cutoff *= np.sqrt(fit.design_effect(null.rows(fit)))
            if lower_cutoff < cutoff:
                limits[side] = trace.limits(lower_cutoff)[side]
    return limits[LOWER], limits[UPPER]


def _could_have_no_season(fit: Fit, alpha: float) -> bool:
    """Say whether the curve can lose its season, and the data do not rule that out."""
    for null in season.null_values(fit):
        block, _ = fit.data.problem.space.owner(null.coefficient)
        if null.test is season.season_test and null.value in block.bounds:
            test = null.test(fit)
            return test is not None and test.pvalue >= alpha
    return False


def recommended(fit: Fit, alpha: float, params: Names = None) -> Array:
    """Return the intervals that keep their level in small samples: those under use_t."""
    with_t = (
        fit
        if fit.choice.use_t
        else fit.with_cov_choice(replace(fit.choice, use_t=True))
    )
    return intervals(with_t, alpha, params)
