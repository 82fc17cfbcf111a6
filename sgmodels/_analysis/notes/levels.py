"""Doubts about samples: those that a fit ignores, and the levels that it has for them."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis import remedies, samples, season
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import Remedy
from sgmodels._analysis.note import Cure, Note, NoteKind
from sgmodels._analysis.notes import mean_lengths
from sgmodels._analysis.remedies import only
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._input.columns.conversion import to_codes
from sgmodels._input.data_kind import times_of_year
from sgmodels._likelihoods.indexing import distinct
from sgmodels._messages import label_text
from sgmodels._wording import Message

_WORTH_A_REFIT = 0.05  # the p-value of the F test among times of year
_SAMPLES_SEEN = 1.64  # the likelihood ratio for their variance, at 10% on its bound
# A season whose test statistic is over this many times that F stands, hauls or no hauls.
_SURE_SEASON = 20.0
_SUSPECT = 0.01
_SEASON_GAIN = 10.0  # in AIC, which with few levels is too kind to a season
_SEASON_SCORE = 6.0


def false_season(fit: Fit) -> Iterator[Note]:
    """Notice a season that is no longer clear once each time of year is taken for a sample."""
    data = fit.data
    if (
        not data.has_free_season
        or data.levels is not None
        or fit.choice.cluster is not None
    ):
        return
    [time] = data.problem.cells.x.capture_times
    day = np.rint(365 * time).astype(np.intp) % 365
    statistic, pvalue = samples.among(
        fit, day[data.cell], absorbed=1 + len(data.season_blocks)
    )
    if pvalue > _WORTH_A_REFIT:
        return
    quick = season.wald_test(fit) or season.season_test(fit)
    if quick is None or quick.statistic > _SURE_SEASON * statistic:
        return
    by_time = remedies.RandomLevels(("intercept",), (samples.time_of_year(fit),))
    mixed = by_time.tried_on(fit, rough=True)
    if mixed is None or 2 * (mixed.llf - fit.llf) < _SAMPLES_SEEN:
        return
    plain, allowed = season.season_test(fit), season.season_test(mixed)
    if plain and allowed and plain.pvalue < season.LEVEL <= allowed.pvalue:
        yield Note(
            NoteKind.CORRELATED_SAMPLES,
            Message(
                "The samples from different times of year differ, as when animals caught "
                "together are alike. Allowing for that, the season is not clear (p = {}).",
                f"{allowed.pvalue:.2g}",
            ),
            subject="season",
            advice="Do not report a season from this fit.",
            cure=Cure(remedies.allowances_for_samples, least_gain=_SAMPLES_SEEN - 2),
        )


def too_coarse(fit: Fit) -> Iterator[Note]:
    """Notice that the cohorts in a level of a random intercept each deviate alone."""
    data = fit.data
    cells = data.problem.cells
    if (
        "intercept" not in data.likelihood.random_terms
        or fit.choice.cluster is not None
    ):
        return
    assert cells.level is not None
    cohort = distinct([cells.level, np.rint(12 * cells.x.age)])
    statistic, pvalue = samples.among(
        fit, cohort[data.cell], data.n_levels + fit.df_model - 1
    )
    if pvalue < _SUSPECT:
        yield Note(
            NoteKind.CORRELATED_SAMPLES,
            Message(
                "The cohorts within one level of {random=} miss the curve each in its own "
                "way (F = {}). So the standard errors are too small, and the intercepts can "
                "stand in for the season.",
                f"{statistic:.1f}",
            ),
            subject="cohorts",
            advice="Do not report its intervals or tests.",
            cure=Cure(remedies.allowances_for_samples, tentative=pvalue > CLEAR),
        )


@np.errstate(all="ignore")
def hidden_season(fit: Fit) -> Iterator[Note]:
    """Suspect, by a score test, that the intercepts have taken up a season."""
    data = fit.data
    cells = data.problem.cells
    [time] = cells.x.capture_times
    if (
        "intercept" not in data.likelihood.random_terms
        or data.growth.curve.clock.season
    ):
        return
    if times_of_year(time) < 3:
        return
    p = data.problem.values(fit.params)
    response = data.likelihood.response
    location, scale = response.location_and_scale(cells, p)
    precision = cells.weight / scale**2
    _, added = mean_lengths.added_variables(fit, cells, precision)
    waves = added.growth * [np.sin(2 * np.pi * time), np.cos(2 * np.pi * time)]
    terms = np.vstack([added.slopes, waves])
    whitened, _ = response.conditional_residuals(cells, p, terms)
    score = whitened @ ((cells.mean - location) * np.sqrt(precision))
    information = np.nan_to_num(whitened @ terms.T)
    if score @ np.linalg.pinv(information, hermitian=True) @ score > _SEASON_SCORE:
        yield Note(
            NoteKind.MISSED_SEASON,
            "The levels' intercepts rise and fall in a yearly pattern: growth has a season.",
            cure=Cure(remedies.other_clocks, least_gain=_SEASON_GAIN, tentative=True),
        )


def span_groups(fit: Fit) -> Iterator[Note]:
    """Suspect that hauls are numbered afresh at each site of a joint fit."""
    data = fit.data
    if data.levels is None or data.formula is None or not data.formula.parameters:
        return
    assert data.rows.level is not None
    names = tuple(data.levels.names)
    factors = data.formula.inputs(data.formula.covariates(), data.sample.used.frame)
    for factor, column in factors.items():
        code, labels = to_codes([column])
        is_covariate = 10 * len(labels) > fit.nobs
        if is_covariate or distinct([data.rows.level, code]).max() < data.n_levels:
            continue
        nested = remedies.RandomLevels(data.likelihood.random_terms, (factor, *names))
        yield Note(
            NoteKind.LEVELS_SPAN_GROUPS,
            Message(
                "Levels of {} span several values of {}, and so count as one sample. If they "
                "are numbered afresh for each {}, this fit finds differences that are not "
                "there.",
                label_text(tuple(map(repr, names))),
                repr(factor),
                factor,
            ),
            subject=factor,
            cure=Cure(only(nested), least_gain=2, tentative=True),
        )


@np.errstate(all="ignore")
def curve_leaves_levels(fit: Fit) -> Iterator[Note]:
    """Notice random effects that have taken over from the curve.

    The curve then misses the lengths by far more than a line through its own values would.
    """
    data = fit.data
    if not data.likelihood.mixed:
        return
    cells = data.problem.cells
    p = data.problem.values(fit.params)
    location, _ = data.likelihood.response.location_and_scale(cells, p)
    root = np.sqrt(cells.weight)
    line = np.array([root, root * location, root * cells.x.age]).T
    fitted = line @ np.linalg.lstsq(line, root * cells.mean, rcond=None)[0]
    least = np.sum((root * cells.mean - fitted) ** 2) + cells.within.sum()
    miss = cells.weight @ (cells.mean - location) ** 2 + cells.within.sum()
    log_scale = data.likelihood.distribution.log_scale
    wide = not log_scale and "sd_Linf" in p and np.any(p["sd_Linf"] > p["Linf"] / 2)
    if wide or (miss > 2 * least and data.n_levels >= 8):
        yield Note(
            NoteKind.CURVE_LEAVES_LEVELS,
            "The curve has left the levels' mean lengths. Their random effects can stand in "
            "for the season, or for growth itself.",
            advice="Report no estimates from this fit.",
            fatal=True,
            cure=Cure(_errors_or_intercepts),
        )


def _errors_or_intercepts(fit: Fit) -> list[Remedy]:
    assert fit.data.levels is not None
    intercept = remedies.RandomLevels(("intercept",), tuple(fit.data.levels.names))
    return [*remedies.other_errors(fit), intercept, *remedies.intercepts(fit)]
