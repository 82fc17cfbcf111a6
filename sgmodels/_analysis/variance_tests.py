"""Do the levels differ in their rate, and in their Linf? The likelihood-ratio tests.

A standard deviation of zero is on a bound, and takes the correlation with it. So the ratio
is half chi-square on one df fewer than the parameters lost (Stram and Lee 1994).
"""

from dataclasses import replace
from functools import partial

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.refit import cached_null_fit, refit
from sgmodels._analysis.season import NullValue
from sgmodels._inference.likelihood_ratio import RatioTest, Restrictions
from sgmodels._likelihoods.structures.random_effect import SD_OF_TERM


def _test(term: str, fit: Fit) -> RatioTest | None:
    data = fit.data
    others = [each for each in data.likelihood.random_terms if each != term]
    options = replace(data.options, random=others[0] if others else None)
    sample = data.sample if others else replace(data.sample, level=None, levels=None)
    without = cached_null_fit(
        fit, term, lambda: refit(fit, options=options, sample=sample)
    )
    if without is None:
        return None
    lost = np.eye(len(fit.names))[~np.isin(fit.names, without.names)]
    return fit.ratio_test(
        without, Restrictions(fit.df_modelwc - without.df_modelwc, 1, lost)
    )


def null_values(fit: Fit) -> list[NullValue]:
    """Return the standard deviations to test: those of a fit with a random rate."""
    terms = fit.data.likelihood.random_terms
    space = fit.data.problem.space
    return [
        NullValue(
            space.where[sd].start, 0.0, partial(_test, term), f"one {term} for all"
        )
        for term, sd in SD_OF_TERM.items()
        if {"K", term} <= {*terms}
        and space[sd].shared
        and space[sd].bounds[0] == 0 < space[sd].bounds[1]
    ]
