"""Telling which local fits are different optima."""

import numpy as np

from sgmodels._estimation.problem import LocalFits, Problem

NLL_MARGIN = 10.0  # an optimum whose nll exceeds the best by more is dropped


def distinct_optima(
    problem: Problem, fits: LocalFits, margin: float = NLL_MARGIN
) -> LocalFits:
    """Return the fits within `margin` of the best whose curves differ: ranked, canonical."""
    fits = fits.ranked()
    fits = fits[fits.nll < fits.nll[:1] + margin * problem.likelihood.search.nll_unit]
    if len(fits) > 1:
        cells = problem.cells
        likelihood = problem.likelihood
        with np.errstate(all="ignore"):
            curves = likelihood.search.scaled_predictions(
                cells, problem.values(fits.params), problem.space.all_shared
            )
            kept: list[int] = []
            remaining = np.arange(len(fits))
            while len(remaining):
                first = remaining[0]
                remaining = remaining[1:]
                differs = np.mean((curves[remaining] - curves[first]) ** 2, axis=1) > 1
                if kept:  # below the best fit, keep one point of each flat ridge
                    differs &= fits.nll[remaining] > fits.nll[first] + 2e-3
                kept.append(first)
                remaining = remaining[differs]
        fits = fits[np.array(kept)]
    return LocalFits(problem.canonical(fits.params), fits.nll, fits.converged)
