"""Doubts about whether the curve follows the mean lengths at age."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind, Phrase, remark
from sgmodels._analysis.notes import remedies
from sgmodels._analysis.refit import refit
from sgmodels._inference import lack_of_fit
from sgmodels._inference.lack_of_fit import AddedVariables, Bins, Cause, Diagnosis
from sgmodels._input.data_kinds import times_of_year
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Mask
from sgmodels.curves._autodiff import slope
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._shapes.gompertz import Gompertz
from sgmodels.curves._shapes.logistic import Logistic
from sgmodels.curves._shapes.von_bertalanffy import VonBertalanffy

_ERRORS_TOO_SMALL = 1.4  # the least design factor that is worth a warning
# The least misses that are, in standard deviations of one animal: with a remedy, and without.
_SMALL_MISS = 0.07
_LARGE_MISS = 0.2
_MOST_BINS = 2000
# The least score that is worth a refit, as a share of the gain needed. In trials, curves that
# gained enough had over 0.4.
_LEAST_SCORE = 1 / 3
_MISSES = "The curve misses the mean lengths at age"


def notes(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    """Yield the likeliest reason why the curve misses the means of the `kept` rows."""
    if _flat(fit):
        yield Note(
            NoteKind.NO_GROWTH,
            "The curve fits no better than a flat line, as when a sample has no young "
            "animals, so the rate means little. Take t0 (or ti) from other studies "
            'with fixed=, or the length at birth with form="L0" and fixed={"L0": ...}.',
        )
        return
    if any(name in fit.at_bound for name in fit.data.options.bounds):
        return  # the user's own bound, which has its note, explains any miss
    bins, member, precision = _binned_residuals(fit, kept)
    if not lack_of_fit.worth_testing(bins, fit.df_model):
        return
    length, added = _added_variables(
        fit, fit.data.problem.cells.select(member), precision
    )
    seasonal = bool(fit.data.growth.curve.clock.season)
    diagnosis = lack_of_fit.diagnose(bins, length, added, seasonal)
    if diagnosis is None or diagnosis.size < _SMALL_MISS:
        return
    cause = diagnosis.cause
    if cause in (Cause.SEASON, Cause.SHAPE_OR_SAMPLES) and (
        better := _other_clocks(fit, diagnosis)
    ):
        what = "another kind of season" if seasonal else "a season"
        yield Note(
            NoteKind.MISSED_SEASON,
            f"{_MISSES}, in a yearly pattern: growth has {what}.",
            advice=better,
        )
    elif cause in (Cause.SHAPE, Cause.SHAPE_OR_SAMPLES) and (
        better := _other_shapes(fit, diagnosis)
    ):
        yield Note(
            NoteKind.WRONG_SHAPE,
            f"{_MISSES}, as if its shape were wrong.",
            advice=better,
        )
    elif cause is not Cause.SHAPE:
        yield from _samples_differ(fit, diagnosis)
    elif diagnosis.size > _LARGE_MISS:
        yield _unexplained(fit, diagnosis)
    else:
        yield remark(
            f"{_MISSES} slightly, typically by {{}} of one animal's standard deviation. "
            "No other shape fits better.",
            f"{diagnosis.size:.2f}",
        )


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
    if data.options.dated:  # by month of birth too
        key = 13 * key + ((time - age).round(9) * 12).astype(np.intp)
    if data.problem.space.strata <= fit.nobs / 20:
        key += (key.max() + 1) * cells.stratum
    member = np.zeros(key.max() + 1, np.intp)
    member[key] = np.arange(len(key))

    key = key[data.cell[kept]]
    # Under sampling weights, it is the weighted residuals that have a mean of zero.
    sampling_weight = data.rows.count[kept]
    z = fit.quantile_residuals[kept] * sampling_weight
    # A length limit hides part of any shift in the curve, as it does of the variance.
    _, variance = fit.error_moments
    root_precision = (np.sqrt(variance) / fit.location_and_scale[1])[kept]
    count = np.bincount(key, minlength=len(member))
    filled = np.flatnonzero(count)
    precision = np.bincount(key, root_precision**2)[filled]
    member = member[filled]
    bins = Bins(
        size=count[filled].astype(float),
        squares=np.bincount(key, z * z)[filled].astype(float),
        mean=np.bincount(key, root_precision * z)[filled] / np.sqrt(precision),
        age=age[member],
        time=time[member],
    )
    response = np.bincount(key, sampling_weight * root_precision**2)[filled]
    return bins, member, response**2 / precision


@np.errstate(all="ignore")
def _added_variables(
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


def _without_fixed(fit: Fit) -> dict[str, Fit | None]:
    options = replace(fit.data.options, fixed={})
    return {"The model without fixed=": refit(fit, options=options)}


def _score_test_rules_out(fit: Fit, diagnosis: Diagnosis, score: float) -> bool:
    """Say whether a score statistic falls so far short of the gain needed that a refit would.

    A score is a poor guide unless the errors are independent and normal, and no parameter is
    fixed or on a bound. Where the pattern is clearly smooth, every remedy is tried.
    """
    return (
        diagnosis.cause is Cause.SHAPE_OR_SAMPLES
        and score < _LEAST_SCORE * diagnosis.least_gain
        and fit.data.likelihood.independent_normal
        and not (fit.data.options.fixed or fit.at_bound)
    )


def _other_clocks(fit: Fit, diagnosis: Diagnosis) -> Phrase | None:
    if _score_test_rules_out(fit, diagnosis, diagnosis.season_score):
        return None
    spec = fit.data.spec
    trials = {
        spec.name_on(clock): refit(fit, curve=replace(spec.curve, clock=clock))
        for clock in (Somers(), Pauly())
        if clock.name != spec.curve.clock.name
    }
    if any(each.name in spec.options.fixed for each in spec.curve.clock.season):
        if better := remedies.best(fit, _without_fixed(fit), diagnosis.least_gain):
            return better
    return remedies.best(fit, trials, diagnosis.least_gain)


def _other_shapes(fit: Fit, diagnosis: Diagnosis) -> Phrase | None:
    if _score_test_rules_out(fit, diagnosis, diagnosis.shape_score):
        return None
    spec = fit.data.spec
    clock = spec.curve.clock
    trials = {}
    if clock.has_sigmoid_models:
        for shape in VonBertalanffy(), Gompertz(), Logistic():
            if shape.name != spec.curve.shape.name:
                real_age = spec.options.dated or not shape.linear
                curve = replace(spec.curve, shape=shape, real_age=real_age)
                trials[spec.name_on(clock, shape)] = refit(fit, curve=curve)
    if spec.options.fixed:
        trials |= _without_fixed(fit)

    return remedies.best(fit, trials, diagnosis.least_gain)


def _unexplained(fit: Fit, diagnosis: Diagnosis) -> Note:
    advice = (
        "See in plot_diagnostics which ages it misses, and do not rely on it there."
    )
    [time] = fit.data.problem.cells.x.capture_times
    if (
        fit.data.levels is None
        and fit.choice.cluster is None
        and times_of_year(time) >= 3
    ):
        keyword = (
            'cov_type="cluster"'
            if fit.data.options.design_keywords
            else 'random={"intercept": ...}'
        )
        advice += f" If the animals came in hauls, allow for those with {keyword}."
    return Note(
        NoteKind.LACK_OF_FIT,
        f"{_MISSES}, typically by {{}} of one animal's standard deviation, and no other "
        "shape mends that. Ageing errors, selective gear or year classes that grew "
        "differently can be the cause.",
        figures=(f"{diagnosis.size:.1f}",),
        advice=Phrase(advice),
    )


def _samples_differ(fit: Fit, diagnosis: Diagnosis) -> Iterator[Note]:
    data = fit.data
    if diagnosis.design_factor < _ERRORS_TOO_SMALL:
        return
    finding = (
        f"{_MISSES} erratically (F = {{}}), as when animals caught together are alike."
    )
    figures = f"{diagnosis.statistic:.1f}", f"{diagnosis.design_factor:.1f}"
    if fit.choice.cluster is not None:
        allowed = (
            "The standard errors allow for that if the clusters are those samples."
        )
        yield Note(
            NoteKind.CORRELATED_SAMPLES,
            f"{finding} {allowed}",
            False,
            "clustered",
            figures[:1],
        )
        return
    age = data.spec.column_names["age"]
    ages_repeat = 3 * data.design_points <= fit.nobs
    if data.levels is None:
        advice = 'Give each row\'s haul or date in random={"intercept": ...}.'
        if ages_repeat and remedies.are_columns(fit, [age]):
            call = remedies.random_call("intercept", [age])
            advice += f" Failing that, {call} takes each age for one sample."
        if data.options.design_keywords or not data.likelihood.distribution.poolable:
            advice = (
                'Give each row\'s haul or date as the groups of cov_type="cluster".'
            )
    else:
        columns = [*data.levels.names, age]
        can_split = (
            data.options.random == "intercept"
            and ages_repeat
            and age not in data.levels.names
        )
        advice = "The levels of random= do not account for it."
        if can_split and remedies.are_columns(fit, columns):
            call = remedies.random_call("intercept", columns)
            advice = f"Give each cohort in each sample a level, with {call}."
    yield Note(
        NoteKind.CORRELATED_SAMPLES,
        f"{finding} So the standard errors are too small, by a factor of about {{}}.",
        figures=figures,
        advice=Phrase(advice),
    )
