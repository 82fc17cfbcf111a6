"""What the command line needs of the package, beyond the public interface."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from sgmodels._analysis import comparison, equality, hypotheses, profiles, season
from sgmodels._analysis.grouped_fit import curve_name
from sgmodels._analysis.note import NoteKind, kinds_of
from sgmodels._analysis.notes import seasonal
from sgmodels._inference.bootstrap.schemes import SCHEMES
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._input.data_kind import DataKind
from sgmodels._input.sample import Sample
from sgmodels._messages import label_text, listed, warn
from sgmodels._models.base import GrowthModel
from sgmodels._models.internals import curve_of, family_of
from sgmodels._named_models import MODELS
from sgmodels._reports import findings as report
from sgmodels._reports.table import EstimateTable
from sgmodels._reports.table_rows import doubts_on, estimate_table, rows_of
from sgmodels._results.internals import fit_of, spec_of
from sgmodels._typing import Array
from sgmodels._wording import Message
from sgmodels.exceptions import DataWarning, FitWarning

BOOTSTRAP_SCHEMES = SCHEMES
pvalue_text = season.pvalue_text

MODELS_BY_NAME = MODELS
Results = Any  # of a growth curve, single or grouped
NotesAndPlaces = dict[str, list[Hashable]]


def curve_flag(model: type[GrowthModel]) -> str:
    """Return the name that --curve has for a model, such as somers-gompertz."""
    return curve_of(model).name.lower().replace(" ", "-").removeprefix("typical-")


def models_for(kind: type[DataKind]) -> dict[str, type[GrowthModel]]:
    """Return the models of one kind of data, by their `curve_flag`."""
    return {
        curve_flag(model): model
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


def notes_of(results: Results) -> list[str]:
    """Return the `notes` of one fit, with their options still to be spelt."""
    fit = fit_of(results)
    return [note.text for note in (*fit.notes, *seasonal.notes(fit))]


def own_figures(results: Results, criterion: float, delta: object) -> dict[str, object]:
    """Return what only some fits have, given one's `criterion` in a ranking and its `delta`."""
    fit = fit_of(results)
    name = fit.criterion_name.lower()
    ranked = {} if name == "aic" else {name: criterion, f"delta_{name}": delta}
    return {**fit.statistics(), **ranked, **fit.grades()}


def failures_of(results: Results) -> Mapping[Hashable, str]:
    """Return why each group has no fit, with the options still to be spelt."""
    return fit_of(results).failures


def recommended_intervals(results: Results) -> Array:
    """Return the 95% profile intervals of one fit, as its `table` has them."""
    return profiles.recommended(fit_of(results), 0.05)


def criterion_among(results: Results, rivals: Iterable[Results]) -> float:
    """Return the AIC, or the QAIC, by which a fit ranks among some rivals."""
    return comparison.quasi_criterion(
        fit_of(results), [fit_of(each) for each in rivals]
    )


def paper_table(
    fits: Iterable[Results],
    limits: Iterable[tuple[Results, Array | None]],
    kind: str,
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
    rows = rows_of(_named(fits))
    places = [
        row.name if row.label == () else f"{label_text(row.label)} ({row.name})"
        for row in rows
    ]
    doubts = {text: [places[i] for i in each] for text, each in doubts_on(rows)}
    remarks: NotesAndPlaces = {}
    for place, row in zip(places, rows, strict=True):
        for note in [*row.fit.notes, *seasonal.notes(row.fit)] if row.fit else ():
            if not note.doubtful:
                remarks.setdefault(note.text, []).append(place)
    return doubts, remarks


def findings(fits: Mapping[str, Results], tests: Mapping[str, Any]) -> list[str]:
    """Return the lines that open a report, given any curves' `equality_tests`."""
    of_all: dict[Hashable, RatioTest] = {
        curve_title(fits[curve]): RatioTest(*table.loc["all", list(RatioTest._fields)])
        for curve, table in tests.items()
    }
    return list(report.findings(_named(fits.values()), of_all))


def season_tests(fits: Iterable[Results]) -> dict[Hashable, RatioTest]:
    """Return the test of a season in each group. A single test has the label ()."""
    return report.season_tests(_named(fits))


def doubts_on_tests(fits: Mapping[str, Results], for_paper: bool) -> list[str]:
    """Return what makes the tests of equality too sure. A paper needs no advice."""
    return [
        Message(
            "{}: {}", curve_title(results), note.finding if for_paper else note.text
        )
        for results in fits.values()
        for note in equality.doubts(fit_of(results))
    ]


def warn_once(fits: Iterable[Results]) -> None:
    """Warn of the best curve's doubts, and name the other curves that have any."""
    every = [fit_of(results) for results in fits]
    most_rows = max(fit.nobs for fit in every)
    best = min(
        (fit for fit in every if fit.nobs == most_rows),
        key=lambda fit: comparison.quasi_criterion(fit, every),
    )
    best.warn()
    others = [
        fit.name
        for fit in every
        if fit is not best
        and any(note.doubtful for each in fit.members for note in each.notes)
    ]
    if others:
        warn(
            f"{best.name} has the lowest AIC. Of the other curves, these have doubts, which "
            f"their notes give: {listed(others, 12)}.",
            FitWarning,
        )


def is_in_no_summary(warning: Warning | str) -> bool:
    """Say whether a warning tells something that no fit's notes hold."""
    return isinstance(warning, DataWarning) or NoteKind.IGNORES_CLUSTERS in kinds_of(
        warning
    )


def _named(fits: Iterable[Results]) -> Mapping[Hashable, Any]:
    return {curve_title(results): fit_of(results) for results in fits}
