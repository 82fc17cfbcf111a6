"""The checks that only a hierarchical fit needs. Each takes the population's fit."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from scipy import special

from sgmodels._analysis import remedies, samples
from sgmodels._analysis.note import Cure, Note, NoteKind, remark
from sgmodels._analysis.notes import residuals
from sgmodels._estimation.hierarchical.population import Hierarchy
from sgmodels._input.data_kind import times_of_year
from sgmodels._likelihoods.indexing import distinct
from sgmodels._messages import label_text
from sgmodels._typing import Array
from sgmodels._wording import Message

PopulationFit = Any  # whose module depends on this one

ENOUGH_SITES = 5
_WORTH_A_REFIT = 0.05  # the p-value of a test on the residuals
_SUSPECT = 2.3  # the z of a site, beyond which the population is refitted without it
_STANDS_APART = 0.02  # the p-value, over all sites and coordinates
_MOST_SUSPECTS = 3
_MEANINGS = {
    "log_L1": ("is shorter when young", "is longer when young"),
    "log_L2": ("is shorter when old", "is longer when old"),
    "log_rate": ("has a lower rate", "has a higher rate"),
    "a": ("has a weaker season", "has a stronger season"),
    "b": ("has an earlier season", "has a later season"),
    "ts": ("has an earlier season", "has a later season"),
}


def on_residuals(fit: PopulationFit) -> list[Note]:
    found = residuals.notes(fit)
    explained = any(note.is_sure_doubt for note in found)
    return (
        found
        if explained
        else [*_samples_within_sites(fit), *_missed_season(fit), *found]
    )


def _samples_within_sites(fit: PopulationFit) -> Iterator[Note]:
    """Suspect, by an F test, that the animals of one sample at one site are alike."""
    if fit.data.levels is not None:
        return
    hierarchy = fit.hierarchy
    # The effective number of parameters that the sites' curves have used.
    shrinkage = np.einsum("gii->gi", hierarchy.sites.covariance) / hierarchy.tau**2
    used = np.sum(1 - shrinkage) + fit.df_model
    for columns in samples.offered(fit):
        if coded := samples.coded(fit, columns):
            sample = distinct([fit.site, coded[0]])
            absorbed = round(min(used, sample.max() / 2))
            if samples.among(fit, sample, absorbed)[1] < _WORTH_A_REFIT:
                yield Note(
                    NoteKind.CORRELATED_SAMPLES,
                    "The samples within a group differ, as when animals caught together are "
                    "alike. This fit takes that for a season, or for differences among the "
                    "groups, and its intervals are too narrow.",
                    cure=Cure(remedies.intercepts, least_gain=2, tentative=True),
                )
                return


def _missed_season(fit: PopulationFit) -> Iterator[Note]:
    """Suspect a season, if the residuals have a yearly wave."""
    [time] = fit.data.rows.x.capture_times
    if fit.data.season_blocks or fit.data.levels is not None or times_of_year(time) < 3:
        return
    waves = np.array([np.sin(2 * np.pi * time), np.cos(2 * np.pi * time)]).T
    count = fit.data.frequencies
    root = np.sqrt(count)
    waves = (waves - np.average(waves, 0, count)) * root[:, None]
    fitted = (
        waves @ np.linalg.lstsq(waves, root * fit.quantile_residuals, rcond=None)[0]
    )
    if special.chdtrc(2, fitted @ fitted) < _WORTH_A_REFIT:
        yield Note(
            NoteKind.MISSED_SEASON,
            "The lengths rise and fall about the curves in a yearly pattern: growth has a "
            "season.",
            cure=Cure(remedies.other_clocks, tentative=True),
        )


def _deviations(hierarchy: Hierarchy) -> Array:
    """Return each site's standardised distance from the population's mean, by coordinate."""
    sites = hierarchy.sites
    distance = sites.mode - hierarchy.population[: len(hierarchy.tau)]
    variance = hierarchy.tau**2 - np.einsum("gii->gi", sites.covariance)
    return np.asarray(distance / np.sqrt(np.maximum(variance, 1e-3 * hierarchy.tau**2)))


def standing_apart(fit: PopulationFit) -> Iterator[Note]:
    """Name the sites that the others' population would not give, by deletion residuals."""
    hierarchy = fit.hierarchy
    z = np.abs(_deviations(hierarchy))
    sites = len(z)
    if sites < ENOUGH_SITES:
        return
    limit = -special.stdtrit(sites - 2, _STANDS_APART / 2 / z.size)  # Bonferroni's
    worst = z.max(axis=1)
    # Deleting a site can take its z from s to about s root((n - 2) / (n - 1 - s^2)).
    least = min(_SUSPECT, 0.8 * np.sqrt(sites - 1)) if sites < 30 else 0.8 * limit
    suspects = [i for i in np.argsort(-worst)[:_MOST_SUSPECTS] if worst[i] > least]
    if not suspects:
        return
    deleted = _deviations(hierarchy.without(np.isin(np.arange(sites), suspects)))
    for i in suspects:
        j = np.argmax(np.abs(deleted[i]))
        if abs(deleted[i, j]) / np.sqrt(1 + 1 / sites) > limit:
            name = label_text(fit.labels[i])
            how = _MEANINGS[hierarchy.marginal.varying[j]][int(deleted[i, j] > 0)]
            yield Note(
                NoteKind.STANDS_APART,
                Message("{} stands apart from the other groups: it {}.", name, how),
                subject=name,
                advice="Its curve is pulled toward theirs, and it widens their intervals. "
                "Check its data. If they are right, fit it alone, and the rest without it.",
            )


def bears_on(note: Note, label: Hashable) -> bool:
    return note.kind is not NoteKind.STANDS_APART or note.subject == label_text(label)


def few_sites(fit: PopulationFit) -> Iterator[Note]:
    if len(fit.labels) < ENOUGH_SITES:
        yield remark(
            f"With only {len(fit.labels)} groups, how much they vary is mostly a guess. Report "
            "each group's curve, and not the population's or a new group's."
        )


def on_sharing(fit: PopulationFit) -> Iterator[Note]:
    for block in fit.data.season_blocks:
        if not block.fixed and not fit.sd_among[fit.names.index(block.name)]:
            yield remark(
                f"The groups share {block.name}, since its bound at 0 keeps it from varying "
                "normally. Somers' curve, with C and ts free, lets their seasons differ in "
                "strength."
            )
