"""Doubts about whether the curve follows the mean lengths at age."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from sgmodels._analysis import remedies
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import Remedy
from sgmodels._analysis.note import Cure, Note, NoteKind, remark
from sgmodels._inference import lack_of_fit
from sgmodels._inference.lack_of_fit import AddedVariables, Bins, Diagnosis, Pattern
from sgmodels._input.data_kind import times_of_year
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Mask
from sgmodels._wording import Message, Option, join_texts
from sgmodels.curves._autodiff import slope

_ERRORS_TOO_SMALL = 1.4  # the least design factor that is worth a warning
# The least misses that are, in standard deviations of one animal: with a remedy, and without.
_SMALL_MISS = 0.07
_LARGE_MISS = 0.2
_MOST_BINS = 2000
_MISSES = "The curve misses the mean lengths at age"


def notes(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    """Yield a note if the curve misses the means of the `kept` rows."""
    if _flat(fit):
        yield Note(
            NoteKind.NO_GROWTH,
            Message(
                "The curve fits no better than a flat line, as when a sample has no young "
                "animals, so the rate means little. Take t0 (or ti) from other studies "
                'with {fixed=}, or the length at birth with {form="L0"} and {}.',
                Option("fixed", {"L0": ...}),
            ),
        )
        return
    if any(name in fit.at_bound for name in fit.data.options.bounds):
        return  # the user's own bound, which has its note, explains any miss
    bins, member, precision = _binned_residuals(fit, kept)
    if not lack_of_fit.worth_testing(bins, fit.df_model):
        return
    length, added = added_variables(
        fit, fit.data.problem.cells.select(member), precision
    )
    seasonal = bool(fit.data.growth.curve.clock.season)
    diagnosis = lack_of_fit.diagnose(bins, length, added, seasonal)
    if diagnosis is None or diagnosis.size < _SMALL_MISS:
        return
    yield _miss(fit, diagnosis)


def _sum_of_squares(values: Array, weight: Array) -> float:
    return float(weight @ (values - weight @ values / weight.sum()) ** 2)


def _flat(fit: Fit) -> bool:
    """Say whether the curve explains no more than chance would, by an F test."""
    data = fit.data
    cells = data.rows
    space = data.problem.space
    assert data.growth.origin is not None
    if not space.all_shared or space[data.growth.origin.name].fixed or fit.df_model < 2:
        return False
    centre = fit.location_and_scale[0]
    total = _sum_of_squares(cells.mean, cells.weight)
    curve = float(cells.weight @ (cells.mean - centre) ** 2)
    explained = total - curve
    # The population's curve can miss the levels, and be steep.
    if data.levels is not None:
        explained = _sum_of_squares(centre, cells.weight)
    statistic = explained / (fit.df_model - 1) / (curve / fit.df_resid)
    return bool(
        explained < total / 2
        and special.fdtrc(fit.df_model - 1, fit.df_resid, max(statistic, 0)) > 0.01
    )


def _binned_residuals(fit: Fit, kept: Mask | slice) -> tuple[Bins, Indices, Array]:
    """Pool the residuals by week of age. Return also a cell of each bin, and its precision."""
    data = fit.data
    cells = data.problem.cells
    age = cells.x.age
    [time] = cells.x.capture_times
    span = cells.x.span
    width = min(max(1 / 52, span / _MOST_BINS), span / 50)
    key = ((age - age.min()) / width + 1e-6).astype(np.intp)
    if data.kind.by_calendar:  # by month of birth too
        key = 13 * key + ((time - age).round(9) * 12).astype(np.intp)
    if data.problem.space.strata <= fit.nobs / 20:
        key += (key.max() + 1) * cells.stratum
    member = np.zeros(key.max() + 1, np.intp)
    member[key] = np.arange(len(key))

    key = key[data.cell[kept]]
    # Under sampling weights, it is the weighted residuals that have a mean of zero.
    sampling_weight = data.relative_weights[kept]
    z = fit.quantile_residuals[kept] * sampling_weight
    # A length limit hides part of any shift in the curve, as it does of the variance.
    _, variance = fit.error_moments
    root_precision = (np.sqrt(variance) / fit.location_and_scale[1])[kept]
    animals = data.frequencies[kept]
    filled = np.flatnonzero(np.bincount(key))

    def total(values: Array | float) -> Array:
        return np.bincount(key, animals * values)[filled].astype(float)

    precision = total(root_precision**2)
    member = member[filled]
    bins = Bins(
        size=total(1.0),
        squares=total(z * z),
        mean=total(root_precision * z) / np.sqrt(precision),
        age=age[member],
        time=time[member],
    )
    response = total(sampling_weight * root_precision**2)
    return bins, member, response**2 / precision


@np.errstate(all="ignore")
def added_variables(
    fit: Fit, cells: SufficientStats, precision: Array
) -> tuple[Array, AddedVariables]:
    """Return the fitted length in some cells, and the ways in which it could change."""
    space = fit.data.problem.space
    shape = fit.data.growth.curve.shape
    theta = space.coefficients(fit.params)
    curve = fit.data.growth.length(cells.x, theta.values(cells.stratum, 1))
    length = np.maximum(curve.value, 0.01 * curve.value.max())
    level = np.sqrt(precision) * slope(fit.data.likelihood.distribution.link, length)
    slopes = fit.covariance.identified.T @ theta.jacobian(curve, cells.stratum)
    # Box and Cox's constructed variables, for a curve that is von Bertalanffy's in a
    # power of length.
    log_length = np.log(length / length.max())
    bends = length * np.array([log_length, log_length**2])
    to_go = shape.link(theta.values(cells.stratum)["Linf"]) - shape.link(length)
    growth = to_go / slope(shape.link, length)
    changes = (np.nan_to_num(each * level) for each in (slopes, bends, 1.0, growth))
    return length, AddedVariables(*changes)


def other_curves(fit: Fit) -> list[Remedy]:
    freed = [remedies.WithoutFixed()] if fit.data.options.fixed else []
    return [*freed, *remedies.other_clocks(fit), *remedies.other_shapes(fit)]


def _curves_and_levels(fit: Fit) -> list[Remedy]:
    return [*other_curves(fit), *remedies.intercepts(fit)]


def _curves_and_samples(fit: Fit) -> list[Remedy]:
    return [*other_curves(fit), *remedies.allowances_for_samples(fit)]


def _miss(fit: Fit, diagnosis: Diagnosis) -> Note:
    """Return the note on a lack of fit, whose remedy will show what its cause is."""
    what = (
        "another kind of season" if fit.data.growth.curve.clock.season else "a season"
    )
    erratic = Message(
        "{} erratically (F = {}), as when animals caught together are alike.",
        _MISSES,
        f"{diagnosis.statistic:.1f}",
    )
    too_small = Message(
        "{} So the standard errors are too small, by a factor of about {}.",
        erratic,
        f"{diagnosis.design_factor:.1f}",
    )
    by_size = Message(
        "{}, typically by {} of one animal's standard deviation.",
        _MISSES,
        f"{diagnosis.size:.2g}",
    )
    of_samples = Note(NoteKind.CORRELATED_SAMPLES, too_small)
    if diagnosis.design_factor < _ERRORS_TOO_SMALL:
        of_samples = Note(NoteKind.CORRELATED_SAMPLES, erratic)
    causes = {
        remedies.OtherClock: Note(
            NoteKind.MISSED_SEASON,
            f"{_MISSES}, in a yearly pattern: growth has {what}.",
        ),
        remedies.OtherShape: Note(
            NoteKind.WRONG_SHAPE, f"{_MISSES}, as if its shape were wrong."
        ),
        remedies.RandomLevels: of_samples,
        remedies.RobustErrors: of_samples,
    }
    note = Note(NoteKind.LACK_OF_FIT, by_size, size=diagnosis.size**2)

    smooth = diagnosis.pattern is Pattern.SMOOTH
    if smooth:
        matters = diagnosis.size > _LARGE_MISS
    else:
        matters = diagnosis.design_factor >= _ERRORS_TOO_SMALL
    clustered = fit.choice.cluster is not None
    if matters and not clustered:
        cure = Cure(_curves_and_samples, causes=causes)
        return note._replace(advice=_without_remedy(fit), cure=cure)
    # The miss is small, or allowed for, and is worth a warning only if a model mends it.
    otherwise = None
    if matters:
        allowed = "The standard errors allow for that if the clusters are the samples."
        otherwise = remark(join_texts([by_size if smooth else erratic, allowed]))
    elif smooth:
        slightly = "{} slightly, typically by {} of one animal's standard deviation."
        otherwise = remark(Message(slightly, _MISSES, f"{diagnosis.size:.2f}"))
    # Hauls can look like a season, so a curve must fit better than their intercepts do.
    candidates = other_curves if smooth or clustered else _curves_and_levels
    cure = Cure(candidates, tentative=True, otherwise=otherwise, causes=causes)
    return note._replace(cure=cure)


def _without_remedy(fit: Fit) -> Message:
    advice = Message(
        "No other model that was tried mends that. Report the curve as a rough summary, "
        "and not its intervals; see in {plot_diagnostics} which ages it misses."
    )
    [time] = fit.data.problem.cells.x.capture_times
    if fit.data.levels is not None or times_of_year(time) < 3:
        return advice
    call = Message("{}", Option("random", {"intercept": ...}))
    if fit.data.sample.selected_by or not fit.data.likelihood.poolable:
        call = remedies.clustered_by(...)
    return Message("{} If you know each animal's haul, use {}.", advice, call)
