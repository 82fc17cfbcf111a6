"""Doubts about a fit to length frequencies."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis.frequencies.cohort_fit import CohortFit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._input.dates import day_text
from sgmodels._input.frequency_data import NOMINAL
from sgmodels._likelihoods.frequencies.classes import deviance
from sgmodels._messages import listed

_FEW_DATES = 6
_OVERDISPERSED = 2.0
_PROGRESS = 1 / 3  # the least part of the dates' differences that growth must explain
_HANGS = 1.3  # the factor by which leaving out a date may move the rate, or Linf
_BLURRED = 0.25  # cv_Linf
_VAGUE = 0.25  # the rate's standard error, as a part of it


def notes(fit: CohortFit) -> Iterator[Note]:
    for check in _data, _progress, _blur, _rivals, _one_date, _dispersion:
        yield from check(fit)


def _data(fit: CohortFit) -> Iterator[Note]:
    data = fit.data
    dates = fit.data.table.dates
    if len(data.empty):
        yield Note(
            NoteKind.EMPTY_SAMPLES,
            f"Left out, having no animals: {listed(map(day_text, data.empty))}.",
        )
    if data.raised:
        yield Note(
            NoteKind.RAISED_COUNTS,
            "The counts look like percentages or raised catches, so each sample counts "
            f"as {NOMINAL} animals, whatever their scale. If you know the sample sizes, "
            "give the numbers measured.",
        )
    if len(dates) < _FEW_DATES:
        yield Note(
            NoteKind.FEW_DATES,
            f"With only {len(dates)} dates, the modes can be joined in several ways, and "
            "the standard errors are themselves very uncertain. Sample on at least six "
            "dates through a year, or hold Linf with fixed=.",
        )


def _progress(fit: CohortFit) -> Iterator[Note]:
    """Set the fit beside one distribution of lengths that is the same on every date."""
    counts = fit.counts
    still = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    differences = deviance(counts, still)
    chance = (len(counts) - 1) * np.sum(still.mean(axis=0) > 1)
    explained = differences - deviance(counts, fit.expected)
    if explained < _PROGRESS * max(differences - chance, chance / 2):
        yield Note(
            NoteKind.NO_MODAL_PROGRESSION,
            "The modes do not progress: growing cohorts describe the samples little or no "
            "better than one shape that never changes. Recruitment may go on all year, or "
            "the samples may be of different animals. Do not report these estimates.",
        )


def _blur(fit: CohortFit) -> Iterator[Note]:
    cv = fit.params[fit.names.index("cv_Linf")]
    if cv > _BLURRED:
        yield Note(
            NoteKind.WIDE_COHORTS,
            f"Animals would have to differ in Linf by {cv:.0%}. A few wide cohorts then "
            "stand in for modes that the curve does not follow, and Linf and the rate "
            "mean little. Try bounds on cv_Linf, or recruitments=2.",
        )


def _rivals(fit: CohortFit) -> Iterator[Note]:
    estimate = fit.estimate
    data = fit.data
    if len(estimate.llf_gap) < 2:
        return
    p = data.problem.values(estimate.optima)
    clock = data.growth.curve.clock
    rate = np.ravel(clock.annual_rate(p))
    where = data.problem.space.where
    ratio = rate / rate[0]
    gap = 2 * estimate.llf_gap / fit.inflation(np.array([where[clock.rate.name].start]))
    other_modes = np.abs(np.log(ratio)) > np.log(1.4)
    close = np.flatnonzero(gap[1:] < np.where(other_modes[1:], 10, 2)) + 1
    if len(close):
        i = close[np.argmax(other_modes[close])]
        joined = (
            f" It joins the modes at {ratio[i]:.2g} times the rate."
            if other_modes[i]
            else ""
        )
        yield Note(
            NoteKind.RIVAL_OPTIMUM,
            f"A rival optimum is only {gap[i]:.1f} AIC behind, allowing for the loose fit "
            f"(Linf = {p['Linf'][i, 0]:.3g}, {clock.rate.name} = "
            f"{p[clock.rate.name][i, 0]:.3g}).{joined} The data hardly choose between "
            "them; see `optima` and plot_surface.",
        )


def _one_date(fit: CohortFit) -> Iterator[Note]:
    data = fit.data
    names = "Linf", data.growth.curve.clock.rate.name
    which = [data.names.index(name) for name in names]
    change = np.abs(np.log(fit.refits[:, which] / fit.params[which]))
    left_out, worst = np.unravel_index(np.argmax(change), change.shape)
    if change.max() > np.log(_HANGS):
        date = data.rows.x.date[fit.cluster == left_out][0]
        j = which[worst]
        yield Note(
            NoteKind.INFLUENTIAL_DATE,
            f"The estimates hang on one date: without {day_text(date)}, {names[worst]} "
            f"would be {fit.refits[left_out, j]:.3g}, not {fit.params[j]:.3g}. Look at that "
            "sample, and report the intervals with the estimates.",
        )
    elif fit.bse[which[1]] > _VAGUE * fit.params[which[1]]:
        yield Note(
            NoteKind.IMPRECISE_RATE,
            f"The samples say little about {names[1]}. Report its interval, or hold Linf "
            "with fixed=.",
        )


def _dispersion(fit: CohortFit) -> Iterator[Note]:
    if fit.dispersion > _OVERDISPERSED:
        allowed = (
            "The standard errors, profiles, tests and rankings allow for that, but not for "
            "any bias that it brings."
            if fit.choice.robust
            else 'These standard errors ignore that; use cov_type="jackknife".'
        )
        yield Note(
            NoteKind.OVERDISPERSION,
            f"The model fits loosely: the counts vary {{}} times as much as "
            f"random samples would. {allowed}",
            figures=(f"{fit.dispersion:.1f}",),
        )
