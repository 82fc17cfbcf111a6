"""Profile-likelihood intervals, by the parameters' names."""

from dataclasses import replace

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit, check_alpha
from sgmodels._analysis.frequencies.fit import FrequencyFit
from sgmodels._inference import satterthwaite
from sgmodels._inference.profile import Profile
from sgmodels._input.types import Names, as_names
from sgmodels._messages import listed
from sgmodels._parallel import progress
from sgmodels._typing import Array


def chosen(fit: Fit, params: Names) -> list[int]:
    """Return the positions of some free parameters, or of all."""
    names = fit.data.names
    free = fit.data.problem.space.free
    wanted = as_names(params, names)
    if unknown := [name for name in wanted if name not in names]:
        raise ValueError(
            f"Unknown parameter {unknown[0]!r}. They are {listed(names, 12)}."
        )
    return [j for j in map(names.index, wanted) if free[j]]


def profile(fit: Fit, index: int) -> Profile:
    return Profile(fit.data.problem, fit.estimate.optima, index, fit.bse[index])


def cutoff(fit: Fit, index: int, alpha: float) -> float:
    """Return the root deviance at which a coefficient's profile interval ends."""
    check_alpha(alpha)
    if isinstance(fit, FrequencyFit):
        t = special.stdtrit(fit.units - 1, 1 - alpha / 2)
        return float(t * np.sqrt(fit.inflation(np.array([index]))))
    problem = fit.data.problem
    random = fit.data.levels is not None
    if fit.choice.use_t and fit.k_extra and not random:
        return satterthwaite.EffectiveSize(fit.nobs, fit.df_resid).cutoff(
            alpha
        )  # the F test, as in R
    if fit.choice.use_t and random and index < problem.space.curve_size:
        return satterthwaite.for_coefficient(problem, fit.params, index).cutoff(alpha)
    return (
        fit.critical(alpha, robust=False)
        if not random
        else float(special.ndtri(1 - alpha / 2))
    )


def intervals(fit: Fit, alpha: float, params: Names = None) -> Array:
    """Return the limits of some parameters, with NaN for the others."""
    check_alpha(alpha)
    limits = np.full((len(fit.params), 2), np.nan)
    for j in progress(chosen(fit, params), "profiles"):
        limits[j] = profile(fit, j).limits(cutoff(fit, j, alpha))
    return limits


def recommended(fit: Fit, alpha: float) -> Array:
    """Return the intervals that keep their level in small samples: those under use_t."""
    own = fit if fit.choice.use_t else fit.choosing(replace(fit.choice, use_t=True))
    return intervals(own, alpha)
