"""Which animals were aged: what a fit assumed of that, and signs that it assumed too little."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind, Phrase, remark
from sgmodels._analysis.notes import remedies
from sgmodels._analysis.refit import curve_estimates, refit
from sgmodels._inference import selection
from sgmodels._inference.lack_of_fit import CLEAR

_WIDER = 0.01  # the level of the test that the aged animals are the more spread
_NEWBORN = 0.2  # of the longest: an edge below this is likelier birth than the gear
_CLEAR_GAIN = 12.0  # in AIC; a limit at the least length always gains a little
_FEW_EFFECTIVE = 20  # animals
_LITTLE_VISIBLE = 0.25  # the share of an age that lies within the limits
_MANY_ROWS = 0.05  # the share of the sample that is of such ages


def unaged_differ(fit: Fit) -> Iterator[Note]:
    """Notice that the rows with a length and no age are unlike the rest."""
    data = fit.data
    unaged = data.sample.y[data.sample.unaged]
    if data.options.weighted or not len(unaged):
        return
    # Quotas by length class widen the aged sample, so that has a test of its own.
    aged = data.sample.used.y
    if (
        selection.no_wider(aged, unaged) > _WIDER
        and selection.same_lengths(aged, unaged) > CLEAR
    ):
        return
    length, age = (
        f'"{name}"' if remedies.are_columns(fit, [name]) else "..."
        for name in (data.spec.column_names["length"], data.spec.column_names["age"])
    )
    instead = (
        ', and cov_type="cluster" in place of random=' if data.options.random else ""
    )
    yield Note(
        NoteKind.STRATIFIED,
        "The {} animals with no age differ in length from the aged ones, as when a fixed "
        "number is aged in each length class. Leaving them out biases the curve.",
        figures=(str(len(unaged)),),
        advice=Phrase(
            f"Fit with sampling_weights=sg.stratified_weights(data, length={length}, "
            f"age={age}, width=...){instead}, giving the survey's class width, and any "
            "strata in by=."
        ),
    )


class Edge(NamedTuple):
    """The note on a sharp edge in the lengths, and the fit that has a limit there."""

    note: Note
    limited: Fit


def sharp_edge(fit: Fit) -> Edge | None:
    """Notice young animals whose lengths stop short, and try a limit there."""
    data = fit.data
    distribution = data.likelihood.distribution
    used = data.sample.used
    if data.options.limited or used.weights is not None or not distribution.poolable:
        return None
    newborn = _NEWBORN * used.y.max()
    if used.y.min() < newborn or (edge := selection.lower_edge(used.y)) < newborn:
        return None
    location, scale = fit.location_and_scale
    if data.rows.count @ special.ndtr((distribution.link(edge) - location) / scale) < 2:
        return None  # the fit itself expects hardly any below the edge
    if not selection.is_cut_off(data.problem.cells, distribution.link(edge)):
        return None

    # A limit takes no random effect, so it is judged between fits without one.
    options = replace(data.options, random=None)
    sample = replace(used, level=None, levels=None)
    start = curve_estimates(fit)
    plain: Fit | None = fit
    call = "The model with length_limits=({}, None)"
    if data.options.random:
        plain = refit(fit, options=options, sample=sample, start=start)
        call = "Without random=, the model with length_limits=({}, None)"
    limits = np.outer([edge, np.inf], np.ones(len(used)))
    limited = refit(
        fit,
        options=replace(options, limited=True),
        sample=replace(sample, limits=limits),
        start=start,
    )
    better = plain and remedies.best(plain, {call: limited}, _CLEAR_GAIN)
    if not better or not limited:
        return None
    note = Note(
        NoteKind.SIZE_LIMIT,
        "The lengths of the young stop sharply at {}. Unless that is their size at birth, "
        "smaller ones were not caught or kept, which biases the rate and the season.",
        figures=(f"{used.y.min():.4g}",),
        advice=better._replace(figures=(f"{edge:g}", *better.figures)),
    )
    return Edge(note, limited)


def on_weights(fit: Fit) -> Iterator[Note]:
    data = fit.data
    weights = data.sample.sampling_weights
    if weights is None:
        return
    units = "clusters" if fit.has_own_clusters else "animals"
    yield remark(
        "Each aged animal stands for as many as its sampling weight: {} in all, with the "
        f"precision of about {{}} taken at random. The {units} are taken as independent, and "
        "errors, tests and AIC allow for the weights.",
        f"{weights[data.sample.kept].sum():.6g}",
        f"{data.effective_nobs:.0f}",
    )
    if data.effective_nobs < min(_FEW_EFFECTIVE, fit.nobs / 2):
        yield Note(
            NoteKind.UNEVEN_WEIGHTS,
            "A few animals carry most of the weight, so the errors and tests are unreliable. "
            "Check the weights, or use wider classes.",
        )

    # Weights of N / n add up to the number measured, less those in classes with no ages.
    measured = ~np.isnan(data.sample.y)
    represented = np.nansum(weights[measured])
    count = round(represented)
    are_counts = abs(represented - count) < 1e-6 and np.nanmin(weights[measured]) >= 1
    if are_counts and fit.nobs < count == measured.sum():
        yield remark("All {} animals measured are represented.", str(count))
    elif are_counts and fit.nobs < count < measured.sum():
        yield remark(
            "Of the {} animals measured, {}% are not represented: their length classes have no "
            "aged animal, or aged ones were left out after weighting.",
            str(measured.sum()),
            f"{100 * (1 - count / measured.sum()):.1f}",
        )


def on_limits(fit: Fit) -> Iterator[Note]:
    data = fit.data
    if not data.options.limited:
        return
    yield remark(
        "The curve and predictions are for the whole population, within the length limits "
        "or not. Fitted values, residuals and simulations are for animals within them."
    )
    cells = data.problem.cells
    visible = data.likelihood.response.share_sampled(
        cells, data.problem.values(fit.params)
    )
    thin = visible < _LITTLE_VISIBLE
    if thin.any():
        many = bool(cells.count[thin].sum() > _MANY_ROWS * cells.count.sum())
        worst = np.argmin(visible)
        advice = (
            "See how far the estimates move without such ages, or under other errors."
        )
        yield Note(
            NoteKind.NORMAL_TAIL,
            "At age {}, only {}% of the animals are within the limits, so the curve there "
            "rests on the tail of the normal distribution.",
            doubtful=many,
            figures=(f"{cells.x.age[worst]:.3g}", f"{100 * visible[worst]:.2g}"),
            advice=Phrase(advice if many else ""),
        )
