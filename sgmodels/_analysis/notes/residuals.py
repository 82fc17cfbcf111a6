"""The checks on the residuals of lengths at age, in the order in which one explains another."""

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note
from sgmodels._analysis.notes import (
    birthdays,
    design,
    levels,
    mean_lengths,
    other_effect,
    outliers,
    priors,
    shrinking,
    spread,
)
from sgmodels._typing import Mask


def notes(fit: Fit) -> list[Note]:
    if priors.spoils_fit(fit):
        return []
    found, kept = outliers.screen(fit)
    # How the animals were chosen would explain any other pattern in the residuals.
    if stratified := list(design.unaged_differ(fit)):
        return [*found, *stratified]
    return found if kept is None else [*found, *_patterns(fit, kept)]


def _patterns(fit: Fit, kept: Mask | slice) -> list[Note]:
    # A size limit, or effects that have replaced the curve, would explain all the rest.
    if edge := design.sharp_edge(fit):
        return [edge]
    if astray := list(levels.curve_leaves_levels(fit)):
        return astray
    misses = list(mean_lengths.notes(fit, kept))
    sure = any(note.is_sure_doubt for note in misses)
    step_is_likely = bool(misses) or shrinking.season_strength(fit) >= 1
    return [
        *levels.span_groups(fit),
        *birthdays.shared_t0(fit),
        *([birthdays.year_out(fit)] if step_is_likely else []),
        *other_effect.notes(fit),
        *misses,
        *([] if sure else levels.too_coarse(fit)),
        *([] if sure else levels.false_season(fit)),
        *levels.hidden_season(fit),
        *spread.growing_spread(fit, kept),
    ]
