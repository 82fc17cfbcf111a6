"""Doubts about what a model lets animals share: levels, and the origin of the curve.

Each is raised only if the model that avoids it really fits better.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._analysis.notes import remedies
from sgmodels._analysis.refit import curve_estimates, refit
from sgmodels._input.columns import to_codes
from sgmodels._input.data_kinds import times_of_year
from sgmodels._likelihoods.indexing import distinct
from sgmodels._messages import label_text
from sgmodels._typing import Array, Indices
from sgmodels.curves._from_birth import FromBirth

_FEW_DATES = 15
_STRONG_SEASON = 1.5  # C


def _with_levels_split(
    fit: Fit, by: Array | Indices, start: Array | None
) -> Fit | None:
    """Refit with a level for each combination of the present levels and some values."""
    used = fit.data.sample.used
    assert used.level is not None
    level = distinct([used.level, by])
    if level.max() + 1 == len(np.unique(used.level)):
        return None
    return refit(
        fit,
        sample=replace(used, level=level, levels=pd.RangeIndex(level.max() + 1)),
        start=start,
    )


def levels_span_groups(fit: Fit) -> Iterator[Note]:
    """Notice hauls that are numbered afresh at each site of a joint fit."""
    data = fit.data
    if data.levels is None or data.formula is None or not data.formula.parameters:
        return
    assert data.options.random is not None
    names = list(data.levels.names)
    for factor, column in data.formula.inputs(
        data.formula.covariates(), data.sample.used.frame
    ).items():
        code, labels = to_codes([column])
        if 10 * len(labels) > fit.nobs:  # a covariate, and no factor
            continue
        call = f"A level for each {label_text(tuple(names))} in each {factor}"
        if remedies.are_columns(fit, names):
            call = "The model with " + remedies.random_call(
                data.options.random, [factor, *names]
            )
        nested = _with_levels_split(fit, code, curve_estimates(fit))
        if better := remedies.best(fit, {call: nested}, least=2):
            yield Note(
                NoteKind.LEVELS_SPAN_GROUPS,
                f"Levels of {label_text(tuple(map(repr, names)))} span several values of "
                f"{factor!r}, and so count as one sample. If they are numbered afresh "
                f"for each {factor}, this fit finds differences that are not there.",
                subject=factor,
                advice=better,
            )


def levels_hide_season(fit: Fit) -> Iterator[Note]:
    """Notice an intercept for each of a few dates that has traded against the season."""
    data = fit.data
    space = data.problem.space
    if (
        data.levels is None
        or data.options.random != "intercept"
        or len(data.levels) > _FEW_DATES
    ):
        return
    if not data.growth.curve.clock.season or not space.all_shared:
        return
    p = fit.row_values
    sigma = np.median([p[block.name] for block in space.error_scales])
    if p["sd_intercept"] < sigma and p.get("C", 0) < _STRONG_SEASON:
        return
    columns = [*data.levels.names, data.spec.column_names["age"]]
    [time] = data.rows.x.capture_times
    if any(
        times_of_year(time[data.rows.level == i]) > 2 for i in range(len(data.levels))
    ):
        return  # the levels are not dates
    by_cohort = _with_levels_split(fit, data.rows.x.age, None)
    if by_cohort is None:
        return
    ages = data.growth.test_points(data.rows.x)
    curves = [
        data.growth.length(ages, each.data.problem.values(each.params))
        for each in (fit, by_cohort)
    ]
    gap = np.sqrt(
        np.mean(np.subtract(*map(data.likelihood.distribution.link, curves)) ** 2)
    )
    call = "A level for each cohort on each date"
    if remedies.are_columns(fit, columns):
        call = "The model with " + remedies.random_call("intercept", columns)
    better = remedies.best(fit, {call: by_cohort}, least=2)
    if better and gap > by_cohort.row_values["sd_intercept"]:
        yield Note(
            NoteKind.LEVELS_HIDE_SEASON,
            "With only {} dates, an intercept for each can stand in for the season. Here the "
            "intercepts and the curve's season offset each other, so neither can be trusted.",
            figures=(str(len(data.levels)),),
            advice=better,
        )


@np.errstate(all="ignore")
def shared_t0(fit: Fit) -> Iterator[Note]:
    """Notice animals of different birthdays that share a length at birth, and not t0."""
    data = fit.data
    curve = data.growth.curve
    space = data.problem.space
    origin = space[curve.origin.name]
    if not data.growth.lengths_depend_on_birthday or data.options.form:
        return
    if (
        origin.fixed
        or not curve.clock.starts_at_any_age
        or times_of_year(data.rows.x.birthday) < 2
    ):
        return
    start = None
    if space.all_shared:
        start = fit.params.copy()
        newborn = data.problem.cells.x.at_time(np.zeros(len(data.problem.cells)))
        start[space.where[origin.name]] = data.growth.length(
            newborn, fit.row_values
        ).mean()
        start = start[space.of_curve]
    options = replace(data.options, form="L0")
    from_birth = refit(
        fit, curve=FromBirth(curve.clock, curve.shape), options=options, start=start
    )
    if better := remedies.best(fit, {'The model with form="L0"': from_birth}, least=0):
        assert from_birth is not None
        yield Note(
            NoteKind.SHARED_T0,
            f"These animals have different birthdays, and sharing {origin.name} gives "
            "them different lengths at birth. If they are born at one length, that "
            "biases the season.",
            doubtful=fit.aic - from_birth.aic > remedies.WORTHWHILE,
            advice=better,
        )
