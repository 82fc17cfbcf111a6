"""Profile-likelihood intervals, by the parameters' names."""

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._inference.profile import Profile
from sgmodels._input.types import Names, as_names
from sgmodels._messages import listed
from sgmodels._typing import Array


def chosen(fit: Fit, params: Names) -> list[int]:
    """Return the positions of some free parameters, or of all."""
    names, free = fit.study.names, fit.study.problem.space.free
    wanted = as_names(params, names)
    if unknown := [name for name in wanted if name not in names]:
        raise ValueError(
            f"Unknown parameter {unknown[0]!r}. They are {listed(names, 12)}."
        )
    return [j for j in map(names.index, wanted) if free[j]]


def profile(fit: Fit, index: int) -> Profile:
    return Profile(fit.study.problem, fit.estimate.optima, index, fit.bse[index])


def cutoff(fit: Fit, alpha: float) -> float:
    """Return the root deviance at which a profile interval ends."""
    critical = fit.critical(alpha, robust=False)
    if fit.choice.use_t and fit.k_extra:  # the F test on the sum of squares, as in R
        return float(np.sqrt(fit.nobs * np.log1p(critical**2 / fit.df_resid)))
    return critical


def intervals(fit: Fit, alpha: float, params: Names = None) -> Array:
    """Return the limits of some parameters, with NaN for the others."""
    end, limits = cutoff(fit, alpha), np.full((len(fit.params), 2), np.nan)
    for j in chosen(fit, params):
        own = profile(fit, j)
        limits[j] = own.limit(0, end), own.limit(1, end)
    return limits
