"""What the command line needs of the package, beyond the public interface."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from sgmodels._analysis import comparison, equality, hypotheses, profiles, season
from sgmodels._analysis.grouped_fit import curve_name
from sgmodels._analysis.note import NoteKind, kinds_of
from sgmodels._inference.bootstrap.schemes import SCHEMES
from sgmodels._input.data_kinds import DataKind
from sgmodels._input.sample import Sample
from sgmodels._likelihoods.frequencies.penalties import DEFAULTS
from sgmodels._messages import label_text
from sgmodels._models.base import GrowthModel
from sgmodels._models.internals import curve_of, family_of
from sgmodels._models.named import MODELS
from sgmodels._reports.table import (
    EstimateTable,
    doubts_on,
    estimate_table,
    fits_by_group_and_name,
)
from sgmodels._results.internals import fit_of, spec_of
from sgmodels._typing import Array
from sgmodels.exceptions import DataWarning

BOOTSTRAP_SCHEMES = SCHEMES
PENALTIES = tuple(DEFAULTS)
Results = Any  # of a growth curve, single or grouped
NotesAndPlaces = dict[str, list[Hashable]]


def models_for(kind: type[DataKind]) -> dict[str, type[GrowthModel]]:
    """Return the models of one kind of data, by the name of their curve."""
    return {
        curve_of(model).name: model
        for model in MODELS.values()
        if type(family_of(model).kind) is kind
    }


def curve_parameters(model: type[GrowthModel]) -> set[str]:
    growth = family_of(model).kind.growth(curve_of(model))
    return {parameter.name for parameter in growth.parameters}


def sample_of(model: GrowthModel) -> Sample:
    """Return the rows that a model was given, with the record of those that it drops."""
    return spec_of(model).sample


def curve_title(results: Results) -> str:
    return curve_name(fit_of(results))


def recommended_intervals(results: Results) -> Array:
    """Return the 95% profile intervals of one fit, as its `table` has them."""
    return profiles.recommended(fit_of(results), 0.05)


def criterion_among(results: Results, rivals: Iterable[Results]) -> float:
    """Return the AIC, or the QAIC, by which a fit ranks among some rivals."""
    return comparison.quasi_criterion(
        fit_of(results), [fit_of(each) for each in rivals]
    )


def paper_table(
    fits: Iterable[Results], limits: Iterable[tuple[Results, Array | None]], kind: str
) -> EstimateTable:
    """Return the table of some fits, given each group's 95% limits; None for Wald ones."""
    known = {
        fit_of(results): interval
        for results, interval in limits
        if interval is not None
    }
    return estimate_table(
        _named(fits),
        lambda fit: (
            known[fit]
            if fit in known
            else hypotheses.intervals(fit, 0.05, reliable_only=True)
        ),
        kind,
        0.05,
    )


def doubts_and_remarks(
    fits: Iterable[Results],
) -> tuple[NotesAndPlaces, NotesAndPlaces]:
    """Return each note with the fits that have it. Doubts are in `paper_table`'s order."""
    places = {
        f"{label_text(label)} ({name})" if label != () else name: fit
        for (label, name), fit in fits_by_group_and_name(_named(fits)).items()
    }
    remarks: NotesAndPlaces = {}
    for place, fit in places.items():
        for note in () if isinstance(fit, str) else [*fit.notes, *season.notes(fit)]:
            if not note.doubtful:
                remarks.setdefault(note.text, []).append(place)
    return doubts_on(places), remarks


def doubts_on_tests(fits: Mapping[str, Results]) -> list[str]:
    """Return what makes the tests of equality too sure, for each curve."""
    return [
        f"{curve_title(results)}: {note.text}"
        for results in fits.values()
        for note in equality.doubts(fit_of(results))
    ]


def is_in_no_summary(warning: Warning | str) -> bool:
    """Say whether a warning tells something that no fit's notes hold."""
    return isinstance(warning, DataWarning) or NoteKind.IGNORES_CLUSTERS in kinds_of(
        warning
    )


def _named(fits: Iterable[Results]) -> Mapping[Hashable, Any]:
    return {curve_title(results): fit_of(results) for results in fits}
