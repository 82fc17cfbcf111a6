"""Which animals were aged: what a fit assumed of that, and signs that it assumed too little."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from sgmodels._analysis import remedies, samples
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Cure, Note, NoteKind, remark
from sgmodels._analysis.remedies import only
from sgmodels._inference import selection
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._wording import ByInterface, Message, Option, join_texts

_WIDER = 0.01  # the level of the test that the aged animals are the more spread
_NEWBORN = 0.2  # of the longest: an edge below this is likelier birth than the gear
_CLEAR_GAIN = 12.0  # in AIC; a limit at the least length always gains a little
_FEW_EFFECTIVE = 20  # animals
_LITTLE_VISIBLE = 0.25  # the share of an age that lies within the limits
_MANY_ROWS = 0.05  # the share of the sample that is of such ages
_HOLD_BIRTH = Message(
    'It helps most to hold the length at birth as well: {form="L0"}, with that length in {}.',
    Option("fixed", {"L0": ...}),
)


def unaged_differ(fit: Fit) -> Iterator[Note]:
    """Notice that the rows with a length and no age are unlike the rest."""
    data = fit.data
    sample = data.sample
    if sample.sampling_weights is not None or not sample.unaged.any():
        return
    others = sample.take(np.flatnonzero(sample.unaged))
    if not others.n_animals:
        return
    aged, unaged = (each.y[each.written_out()] for each in (sample.used, others))
    # Quotas by length class widen the aged sample, so that has a test of its own.
    if (
        selection.no_wider(aged, unaged) > _WIDER
        and selection.same_lengths(aged, unaged) > CLEAR
    ):
        return
    length, age = (
        f'"{name}"' if samples.is_column(fit, name) else "..."
        for name in (data.spec.column_names["length"], data.spec.column_names["age"])
    )
    counts = "" if sample.freq_weights is None else ", freq_weights=..."
    instead = (
        Message(', and {cov_type="cluster"} in place of {random=}')
        if data.likelihood.mixed
        else ""
    )
    yield Note(
        NoteKind.STRATIFIED,
        Message(
            "The {} animals with no age differ in length from the aged ones, as "
            "when a fixed number is aged in each length class. Leaving them out "
            "biases the curve.",
            str(others.n_animals),
        ),
        advice=Message(
            "Fit with {}{}, giving the survey's class width, and any strata in {by=}.",
            ByInterface(
                f"sampling_weights=sg.stratified_weights(data, length={length}, "
                f"age={age}, width=...{counts})",
                "--stratified WIDTH",
            ),
            instead,
        ),
    )


def sharp_edge(fit: Fit) -> Note | None:
    """Notice young animals whose lengths stop short, and try a limit there."""
    data = fit.data
    distribution = data.likelihood.distribution
    used = data.sample.used
    if used.limits is not None or used.weights is not None or not distribution.poolable:
        return None
    newborn = _NEWBORN * used.y.max()
    if used.y.min() < newborn:
        return None
    edge = min(selection.lower_edge(used.y[used.written_out()]), used.y.min())
    if edge < newborn:
        return None
    if np.any(data.sample.y[~data.sample.unaged] < used.y.min()):
        return (
            None  # smaller ones were caught, and dropped for lack of some other value
        )
    location, scale = fit.location_and_scale
    if data.rows.count @ special.ndtr((distribution.link(edge) - location) / scale) < 2:
        return None  # the fit itself expects hardly any below the edge
    if not selection.is_cut_off(data.problem.cells, distribution.link(edge)):
        return None

    # A limit takes no random effect, so it is judged between fits without one.
    limit = remedies.LowerLimit(float(edge))
    limited = limit.tried_on(fit, rough=True)
    plain: Fit | None = fit
    if data.likelihood.mixed:
        options = replace(data.options, random=None)
        sample = replace(used, level=None, levels=None)
        plain = remedies.trial(fit, rough=True, options=options, sample=sample)
    if not (plain and limited):
        return None
    if plain.aic - limited.aic < _CLEAR_GAIN * max(plain.design_effect(), 1):
        return None
    return Note(
        NoteKind.SIZE_LIMIT,
        Message(
            "The lengths of the young stop sharply at {}. Unless that is their size at "
            "birth, smaller ones were not caught or kept, which biases the rate and the "
            "season.",
            f"{used.y.min():.4g}",
        ),
        advice="No one limit gives a sound fit, so report the lengths at the older ages alone.",
        cure=Cure(only(limit)),
    )


def on_weights(fit: Fit) -> Iterator[Note]:
    data = fit.data
    weights = data.sample.sampling_weights
    if weights is None:
        return
    count = np.nan_to_num(data.sample.frequencies)
    stood_for = weights * count
    units = "clusters" if fit.has_own_clusters else "animals"
    yield remark(
        Message(
            "Each aged animal stands for as many as its sampling weight: {} in "
            "all, with the precision of about {} taken at random. The {} are "
            "taken as independent, and errors, tests and AIC allow for the "
            "weights.",
            f"{stood_for[data.sample.kept].sum():.6g}",
            f"{data.effective_nobs:.0f}",
            units,
        )
    )
    if data.effective_nobs < min(_FEW_EFFECTIVE, fit.nobs / 2):
        yield Note(
            NoteKind.UNEVEN_WEIGHTS,
            "A few animals carry most of the weight, so the errors and tests are unreliable. "
            "Check the weights, or use wider classes.",
        )

    # Weights of N / n add up to the number measured, less those in classes with no ages.
    measured = ~np.isnan(data.sample.y)
    total = round(count[measured].sum())
    represented = np.nansum(stood_for[measured])
    whole = round(represented)
    are_counts = abs(represented - whole) < 1e-6 and np.nanmin(weights[measured]) >= 1
    if are_counts and fit.nobs < whole == total:
        yield remark(Message("All {} animals measured are represented.", str(total)))
    elif are_counts and fit.nobs < whole < total:
        yield remark(
            Message(
                "Of the {} animals measured, {}% are not represented: their length "
                "classes have no aged animal, or aged ones were left out after "
                "weighting.",
                str(total),
                f"{100 * (1 - whole / total):.1f}",
            )
        )


def on_limits(fit: Fit) -> Iterator[Note]:
    data = fit.data
    if data.rows.limits is None:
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
    held = "L0" in data.options.constrained
    doubtful = not held and cells.count[thin].sum() > _MANY_ROWS * cells.count.sum()
    findings = [
        "The correction for the limits takes lengths at each age to be normal, and on real "
        "fish it often falls short."
    ]
    if thin.any():
        worst = np.argmin(visible)
        findings.append(
            Message(
                "At age {}, only {}% of the animals are within the limits, so the "
                "curve there rests on the tail of the normal distribution.",
                f"{cells.x.age[worst]:.3g}",
                f"{100 * visible[worst]:.2g}",
            )
        )
    can_hold = not held and data.spec.curve.clock.starts_at_any_age
    yield Note(
        NoteKind.NORMAL_TAIL,
        join_texts(findings),
        doubtful=bool(doubtful),
        advice=_HOLD_BIRTH if can_hold else "Add some smaller animals if you can.",
    )
