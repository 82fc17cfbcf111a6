"""Doubts about how the scatter changes along the curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind, Phrase
from sgmodels._analysis.notes import remedies
from sgmodels._analysis.refit import curve_estimates, refit
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._likelihoods.distributions import DISTRIBUTIONS
from sgmodels._typing import Array, Mask

_SPREAD_GROWS = 1.5
_ENOUGH = 20_000  # rows, for a trend
_WIDENING_ERRORS = "proportional", "lognormal", "linear"


def _widening(fit: Fit, along: Array, kept: Mask | slice) -> float:
    """Return how much more the top quarter of something scatters than the bottom.

    It is 0 unless the residuals' size clearly rises with it (Glejser 1969).
    """
    some = slice(None, None, fit.nobs // _ENOUGH + 1)
    size = np.abs(fit.quantile_residuals[kept][some])
    along = along[kept][some]
    if len(size) < 20 or np.ptp(along) < 1e-9 * np.abs(along).max() or not np.ptp(size):
        return 0.0
    weight = fit.data.rows.count[kept][some]
    share = weight / weight.sum()
    n = 1 / (share @ share)  # fewer than the rows, under sampling weights
    x = along - share @ along
    y = size - share @ size
    correlation = share @ (x * y) / np.sqrt((share @ x**2) * (share @ y**2))
    statistic = correlation * np.sqrt(max(n - 2, 0) / (1 - correlation**2 + 1e-12))
    if not special.stdtr(n - 2, -statistic) < 3 * CLEAR:
        return 0.0
    low, high = np.quantile(along, [0.25, 0.75])
    bottom, top = (
        np.average(size[quarter], weights=weight[quarter])
        for quarter in (along <= low, along >= high)
    )
    return float(min(top / max(bottom, 1e-300), 99))


def animals_differ(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    """Measurement error alone would scatter long and short spells at liberty alike."""
    x = fit.data.rows.x
    increment = fit.fitted - x.release_length
    ratio = max(_widening(fit, each, kept) for each in (increment, x.duration))
    if ratio > _SPREAD_GROWS:
        yield Note(
            NoteKind.ANIMALS_DIFFER,
            "The animals differ in growth: the quarter that had most time to grow "
            "scatter {} times as widely as the quarter with least. This fit "
            "then tends to give too low a rate, too high a Linf and too narrow "
            'intervals. Use errors="laslett", or errors="francis".',
            figures=(f"{ratio:.1f}",),
        )


def growing_spread(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    ratio = _widening(fit, fit.fitted, kept)
    if ratio > _SPREAD_GROWS:
        unsound = "" if fit.choice.robust else "the standard errors are unsound, and "
        yield Note(
            NoteKind.GROWING_SPREAD,
            "The spread grows with length: the longest quarter scatter {} times as "
            f"widely as the shortest. So {unsound}the prediction band is too narrow for "
            "large animals.",
            figures=(f"{ratio:.1f}",),
            advice=_other_errors(fit, _WIDENING_ERRORS) or _robust_errors(fit),
        )
    elif fit.data.likelihood.distribution.relative:
        ratio = _widening(fit, -fit.fitted, kept)
        if ratio > _SPREAD_GROWS and (
            better := _other_errors(fit, ["normal", "linear"])
        ):
            yield Note(
                NoteKind.SPREAD_OVERSTATED,
                "The CV is not constant: that of the shortest quarter is {} times that of the "
                "longest. So the prediction band is too narrow for small animals.",
                doubtful=False,
                figures=(f"{ratio:.1f}",),
                advice=better,
            )


def _other_errors(fit: Fit, candidates: Sequence[str]) -> Phrase | None:
    data = fit.data
    scales = {block.name for block in data.problem.space.error_scales}
    if scales & {*data.designs.matrices}:  # their formulas would not carry over
        candidates = [
            e
            for e in candidates
            if scales <= {p.name for p in DISTRIBUTIONS[e].parameters}
        ]
    trials = {}
    for errors in candidates:
        options = replace(data.options.without(scales), errors=errors)
        possible = data.sample.used.y.all() or not options.distribution.log_scale
        if possible and errors != data.options.errors:
            trials[f'The model with errors="{errors}"'] = refit(
                fit, options=options, start=curve_estimates(fit)
            )
    # A linear sd that vanishes at one animal gains AIC, and is no remedy.
    sound = {
        call: trial
        for call, trial in trials.items()
        if trial
        and not {b.name for b in trial.data.problem.space.error_scales}
        & {*trial.at_bound}
    }
    return remedies.best(fit, sound)


def _robust_errors(fit: Fit) -> Phrase:
    if fit.choice.robust or fit.data.problem.added_term:
        return Phrase()
    return Phrase(
        'No other errors fit better, but cov_type="HC1" allows for any spread.'
    )
