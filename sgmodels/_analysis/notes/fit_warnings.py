"""All the notes on a fit, and the warnings that a new fit gives."""

from collections.abc import Iterable

import numpy as np

from sgmodels._analysis.fit import Fit, GroupedFit
from sgmodels._analysis.frequencies.fit import FrequencyFit
from sgmodels._analysis.notes import estimates, frequencies, residuals, sampling
from sgmodels._analysis.notes.note import Note, warn_by_group, warn_of
from sgmodels._parallel import progress
from sgmodels.exceptions import GroupWarning


def notes_on(fit: Fit) -> list[Note]:
    """Return every note on a fit, the gravest first."""
    if isinstance(fit, FrequencyFit):
        return list(frequencies.notes(fit))
    data = fit.data
    space = data.problem.space
    p = space.values(fit.params, np.arange(space.strata))
    found = [*sampling.notes(fit), *residuals.notes(fit), *estimates.notes(fit)]
    remarks = data.growth.curve.clock.remarks(p)
    if "t0" in p and data.growth.curve.real_age and not data.options.dated:
        remarks.append(
            "The seasons differ, so t0 is the real age at length zero, which they can "
            "share. It is not on the t' scale, as in a fit to one population."
        )
    if data.likelihood.centre == "median":
        remarks.append(
            "With lognormal errors the curve is the median length, not the mean."
        )
    if dropped := data.sample.dropped():
        remarks.append(dropped)
    return found + [Note("remark", remark, False) for remark in remarks]


def warn_about(fit: Fit | GroupedFit) -> None:
    """Warn of a new fit's doubts, and of the groups that it leaves out."""
    if isinstance(fit, Fit):
        warn_of(notes_on(fit), f"{fit.name}: ")
        return
    warn_by_group(
        {label: notes_on(own) for label, own in progress(fit.fits.items(), "notes")},
        model=" and ".join(dict.fromkeys(own.name for own in fit.members)),
    )
    failures = {
        label: [Note(why, f"Not fitted. {why}")] for label, why in fit.failures.items()
    }
    warn_by_group(failures, GroupWarning)


def unclustered(fits: Iterable[Fit], what: str) -> list[Note]:
    """Return a doubt about `what`, if it ignores the clusters of some fits."""
    for fit in fits:
        cluster = fit.choice.cluster
        level = fit.data.rows.level
        if cluster is not None and (level is None or level.max() > cluster.max()):
            text = (
                f"The fit's standard errors allow for clusters, but {what} does not, and "
                "so can be far too sure. Put the clusters in the model, with "
                'random={"intercept": clusters}.'
            )
            return [Note("clusters", text)]
    return []
