"""A remark on a fit, and the warnings that doubtful remarks become."""

from collections.abc import Hashable, Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from sgmodels._messages import listed, warn
from sgmodels.exceptions import FitWarning


class NoteKind(Enum):
    """What a note is about. Code goes by this, and never by a note's words."""

    REMARK = auto()
    FAILED = auto()
    # The estimates
    NOT_CONVERGED = auto()
    ON_LOWER_BOUND = auto()
    ON_UPPER_BOUND = auto()
    UNIDENTIFIED = auto()
    INDEFINITE_HESSIAN = auto()
    RIVAL_OPTIMUM = auto()
    EXTRAPOLATION = auto()
    EFFECT_TOO_LARGE = auto()
    # The residuals
    OUTLIERS = auto()
    NO_GROWTH = auto()
    LACK_OF_FIT = auto()
    GROWING_SPREAD = auto()
    ANIMALS_DIFFER = auto()
    OVERDISPERSION = auto()
    # The sampling
    TIME_UNIT = auto()
    PART_OF_YEAR = auto()
    ONE_RELEASE_TIME = auto()
    FEW_CLUSTERS = auto()
    IGNORES_CLUSTERS = auto()
    # Lengths without ages
    EMPTY_SAMPLES = auto()
    RAISED_COUNTS = auto()
    FEW_DATES = auto()
    NO_MODAL_PROGRESSION = auto()
    WIDE_COHORTS = auto()
    INFLUENTIAL_DATE = auto()
    IMPRECISE_RATE = auto()
    SMALL_COMPONENT = auto()
    UNCERTAIN_COMPONENTS = auto()
    # The bootstrap
    UNDEFINED_STATISTIC = auto()


class Note(NamedTuple):
    """A remark of some `kind`. A `doubtful` one is also given as a warning.

    Attributes
    ----------
    template : str
        The words, with ``{}`` for each of any `figures`.
    subject : str
        What tells notes of one kind apart, such as the parameter that is on a bound.
    figures : tuple of str
        Measures of the doubt. Groups that differ only in these share one note.
    """

    kind: NoteKind
    template: str
    doubtful: bool = True
    subject: str = ""
    figures: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return self.template.format(*self.figures) if self.figures else self.template


def remark(text: str) -> Note:
    """Return a note that raises no doubt."""
    return Note(NoteKind.REMARK, text, doubtful=False)


def failure(consequence: str, reason: str) -> Note:
    """Return the note on a group that some work had to leave out."""
    return Note(NoteKind.FAILED, f"{consequence} {reason}", subject=reason)


def kinds_of(warning: Warning | str) -> frozenset[NoteKind]:
    """Return the kinds of the notes that a warning gives."""
    return getattr(warning, "_note_kinds", frozenset())


def _warn(text: str, notes: Iterable[Note], category: type[Warning]) -> None:
    warning = category(text)
    vars(warning)["_note_kinds"] = frozenset(note.kind for note in notes)
    warn(warning, category)


def warn_of(notes: Iterable[Note], prefix: str = "") -> None:
    """Give one warning with all the doubts among some notes."""
    if doubts := [note for note in notes if note.doubtful]:
        _warn(prefix + " ".join(note.text for note in doubts), doubts, FitWarning)


def by_kind(notes: Mapping[Hashable, Iterable[Note]]) -> list[dict[Hashable, Note]]:
    """Return the doubts of some groups, a dict of them for each kind and subject."""
    kinds: dict[tuple[NoteKind, str], dict[Hashable, Note]] = {}
    for label, of_group in notes.items():
        for note in of_group:
            if note.doubtful:
                kinds.setdefault((note.kind, note.subject), {})[label] = note
    return list(kinds.values())


def merged(notes: Mapping[Hashable, Note]) -> dict[str, list[Hashable]]:
    """Return each text among some groups' notes, with ranges where only figures differ."""
    alike: dict[str, list[Hashable]] = {}
    for label, note in notes.items():
        alike.setdefault(note.template, []).append(label)
    texts = {}
    for labels in alike.values():
        columns = zip(*(notes[label].figures for label in labels), strict=True)
        ranges = tuple(map(_range_of, columns))
        texts[notes[labels[0]]._replace(figures=ranges).text] = labels
    return texts


def _range_of(figures: tuple[str, ...]) -> str:
    low = min(figures, key=float)
    high = max(figures, key=float)
    return low if low == high else f"{low} to {high}"


def warn_by_group(
    notes: Mapping[Hashable, Iterable[Note]],
    category: type[Warning] = FitWarning,
    model: str = "",
) -> None:
    """Give one warning for each kind of doubt, naming the groups that have it."""
    for kind in by_kind(notes):
        (text, labels), *others = merged(kind).items()
        if others:
            text = f"In {labels[0]!r}, for one: {text} The summary has the others."
        groups = f"Group{'s' if len(kind) > 1 else ''} {listed(map(repr, kind), 30)}"
        _warn(f"{groups}{model and f', {model}'}: {text}", kind.values(), category)
