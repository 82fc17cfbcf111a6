"""Profile-likelihood intervals, by the parameters' names."""

from dataclasses import replace

import numpy as np

from sgmodels._analysis.fit import Fit, check_alpha
from sgmodels._inference.profile import Profile
from sgmodels._input.types import Names, as_names
from sgmodels._messages import listed
from sgmodels._parallel import progress
from sgmodels._typing import Array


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
    return Profile(fit.data.problem, fit.estimate.optima, index, fit.bse[index])


def intervals(fit: Fit, alpha: float, params: Names = None) -> Array:
    """Return the limits of some parameters, with NaN for the others."""
    check_alpha(alpha)
    limits = np.full((len(fit.params), 2), np.nan)
    for j in progress(chosen(fit, params), "profiles"):
        limits[j] = profile(fit, j).limits(fit.profile_cutoff(j, alpha))
    return limits


def recommended(fit: Fit, alpha: float) -> Array:
    """Return the intervals that keep their level in small samples: those under use_t."""
    with_t = (
        fit
        if fit.choice.use_t
        else fit.with_cov_choice(replace(fit.choice, use_t=True))
    )
    return intervals(with_t, alpha)
