"""Doubts about a fit under Laslett's errors, which assume more than a fit to increments."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Cure, Note, NoteKind, remark
from sgmodels._analysis.refit import curve_estimates, refit
from sgmodels._analysis.remedies import OtherClock, RobustErrors, only
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._inference.likelihood_ratio import ratio_test
from sgmodels._input.sample import Sample
from sgmodels._likelihoods.indexing import distinct
from sgmodels._tagging.notes import TagNote
from sgmodels._tagging.options import TagOptions
from sgmodels._tagging.remedies import LaslettErrors
from sgmodels._typing import Array
from sgmodels._wording import Message, Option
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._curve import Curve

_MANY_SHARED = 0.1  # of the pairs
_TOO_NARROW = 1.2  # the sandwich's standard error over the model's
_FAR = 3.3  # standard errors
_UNEXPECTED = 1.3  # times the rate that the increments should give, either way
_NOTABLE, _IMPLAUSIBLE = 2.0, 4.0  # times the increments' rate


def on_increments(fit: Fit) -> Iterator[Note]:
    """Set the fit beside a least-squares one to the increments alone."""
    increments = _fabens(fit)
    if increments is not None:
        yield from _missed_season(fit, increments)
        yield from _against_increments(fit, increments)


def own_rates(fit: Fit) -> Iterator[Note]:
    """Set the sandwich beside the model's variances, as in White's (1982) test."""
    if fit.choice.robust or fit.data.problem.added_term:
        return
    sandwich, model = map(np.diag, fit.covariances_by_unit)
    data = fit.data
    space = data.problem.space
    judged = space.marking([space["Linf"], space[data.growth.rate.name]]) & (model > 0)
    ratio = np.sqrt(np.max(sandwich[judged] / model[judged], initial=0))
    # A sandwich from n animals is itself uncertain, by about 1 / root n.
    if ratio > max(_TOO_NARROW, 1 + 2.5 / np.sqrt(fit.n_clusters or fit.nobs)):
        yield Note(
            NoteKind.ANIMALS_DIFFER,
            Message(
                "The animals differ more than these errors allow, as when each has a rate of "
                "its own. The intervals of Linf and the rate need up to {} times the width.",
                f"{ratio:.1f}",
            ),
            cure=Cure(only(RobustErrors())),
        )


def _linked(fit: Fit, label: Array, shift: float = 0.0) -> int:
    """Count the pairs that start where another with their label ends, but for a `shift`."""
    x = fit.data.rows.x
    T1, T2 = x.capture_times if x.release_time.any() else (0 * label, 0 * label)
    L2 = fit.data.sample.used.y
    captures = (label, label), (T1, T2), (x.release_length + shift, L2)
    number = distinct([np.concatenate(both).round(6) for both in captures])
    start, end = np.split(number, 2)
    moved = x.release_length != L2  # or a pair would match itself
    return int(np.isin(start, end[moved]).sum())


def shared_animals(fit: Fit) -> Iterator[Note]:
    """Notice pairs that continue each other: within a column's labels, or beyond chance."""
    used = fit.data.sample.used
    same = np.zeros(fit.nobs)
    linked = _linked(fit, same)
    least = max(_MANY_SHARED * fit.nobs, 4)
    if linked < least:
        return
    column = None
    for name, values in () if used.frame is None else used.frame.items():
        label, _ = pd.factorize(
            values.astype(str) if values.dtype.kind == "O" else values
        )
        repeats = fit.nobs - label.max() - 1
        if repeats >= least and (within := _linked(fit, label)) >= 0.8 * repeats:
            column, linked = str(name), within
            break
    else:  # rounded lengths on a few dates also match by chance
        lengths = np.unique(np.r_[used.y, fit.data.rows.x.release_length].round(6))
        unit = np.diff(lengths).min(initial=np.inf)
        chance = np.mean([_linked(fit, same, step * unit) for step in (-1, 1)])
        if linked - chance < least + 3 * np.sqrt(chance):
            return
        linked -= round(chance)
    dated = bool(fit.data.rows.x.release_time.any())
    yield Note(
        TagNote.SHARED_ANIMALS,
        Message(
            "About {} pairs start where another ends, so one animal counts as "
            "several. That makes the rate too high and the intervals too narrow, "
            "even with clusters.",
            str(linked),
        ),
        advice=Message(
            "Give the tags in {}{}, with each capture paired with the next.",
            Option("animal", ...),
            Message("" if dated else ", and the times of both captures"),
        ),
        cure=Cure(only(LaslettErrors(column))) if column and dated else None,
    )


def _fabens(
    fit: Fit,
    lengths: Array | None = None,
    curve: Curve | None = None,
    start: Array | None = None,
) -> Fit | None:
    """Return the least-squares fit to the increments, or to those that some `lengths` give."""
    data = fit.data
    # The errors' parameters are others, or mean something else.
    options = data.options.without(each.name for each in data.likelihood.nuisance)
    options = replace(cast(TagOptions, options), errors="normal", histories=False)
    used = data.sample.used
    sample: Sample = replace(
        used, y=used.y if lengths is None else lengths, level=None, levels=None
    )
    return refit(fit, curve=curve, options=options, sample=sample, start=start)


def _rate(fit: Fit) -> float:
    return float(np.median(fit.data.growth.curve.clock.annual_rate(fit.row_values)))


def _error_of_rate(increments: Fit, expected: Fit) -> float:
    """Return the sandwich standard error of the increments' yearly rate.

    It is the larger of those at the estimate and at the `expected` fit, since a rate on its
    bound has none.
    """
    data = increments.data
    name = data.growth.rate.name
    space = data.problem.space
    row = np.eye(space.size)[[space.where[name].start]]
    robust = replace(increments.choice, name="HC0", cluster=None, crossed=None)
    at_estimate = robust.compute(data, increments.params).standard_errors(row)
    at_expected = robust.compute(data, expected.params).standard_errors(row)
    [error] = np.fmax(at_estimate, at_expected)
    return float(error * _rate(increments) / np.median(increments.row_values[name]))


def _against_increments(fit: Fit, increments: Fit) -> Iterator[Note]:
    """Compare the increments' rate with the fit's, and with what the fit expects of them.

    Animals that differ make the increments' rate too low, by as much as it is in a fit to
    the expected lengths at recapture.
    """
    rate = increments.data.problem.space[fit.data.growth.rate.name]
    expected = _fabens(fit, fit.fitted, start=curve_estimates(increments))
    if rate.fixed or expected is None:
        return
    found = _rate(increments)
    ratio = _rate(fit) / found
    unexpected = abs(np.log(_rate(expected) / found)) > np.log(_UNEXPECTED)
    implausible = ratio > _IMPLAUSIBLE
    if unexpected or implausible:
        margin = _FAR * _error_of_rate(increments, expected)
        unexpected &= abs(_rate(expected) - found) > margin
        implausible &= _rate(fit) - found > margin
    finding = Message(
        "The increments alone give a yearly rate of {}, against this fit's {}.",
        f"{found:.2g}",
        f"{_rate(fit):.2g}",
    )
    if unexpected or implausible:
        yield Note(
            TagNote.INCREMENTS_DISAGREE,
            Message(
                "{} Laslett's errors also learn from the lengths at release, and a "
                "wrong season or selective capture can mislead them badly.",
                finding,
            ),
            advice="Unless another remedy mends this, report both rates.",
            fatal=True,
        )
    elif ratio > _NOTABLE:
        yield remark(
            Message(
                "{} Animals that differ in Linf can explain that, if their ages at "
                "release are near lognormal.",
                finding,
            )
        )


def _missed_season(fit: Fit, increments: Fit) -> Iterator[Note]:
    spec = fit.data.spec
    if spec.curve.clock.season or not fit.data.rows.x.release_time.any():
        return
    curve = replace(spec.curve, clock=Somers())
    seasonal = _fabens(fit, curve=curve)
    if seasonal is None:
        return
    df = seasonal.df_model - increments.df_model
    if ratio_test(2 * (seasonal.llf - increments.llf), df).pvalue > CLEAR:
        return
    yield Note(
        NoteKind.MISSED_SEASON,
        "The dates show that growth has a season, and under Laslett's errors a curve "
        "without one can get the rate far wrong.",
        cure=Cure(only(OtherClock(Somers)), tentative=True),
    )
