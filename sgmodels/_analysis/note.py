"""A remark on a fit, and the warnings that doubtful remarks become."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from sgmodels._messages import label_text, listed, warn
from sgmodels._wording import Message, join_texts
from sgmodels.exceptions import FitWarning


class NoteKind(Enum):
    """What a note is about. Code goes by this, and never by a note's words.

    Another kind of data lists its own kinds of note, in an Enum beside its checks.
    """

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
    PRIOR_CONFLICT = auto()
    CURVE_LEAVES_LEVELS = auto()
    SHRINKS_UNSEEN = auto()
    # The residuals
    OUTLIERS = auto()
    NO_GROWTH = auto()
    LACK_OF_FIT = auto()
    WRONG_SHAPE = auto()
    MISSED_SEASON = auto()
    CORRELATED_SAMPLES = auto()
    GROWING_SPREAD = auto()
    SPREAD_OVERSTATED = auto()
    ANIMALS_DIFFER = auto()
    # The sampling
    TIME_UNIT = auto()
    PART_OF_YEAR = auto()
    FEW_CLUSTERS = auto()
    IGNORES_CLUSTERS = auto()
    LEVELS_SPAN_GROUPS = auto()
    YEAR_OUT = auto()
    STANDS_APART = auto()
    SHARED_T0 = auto()
    STRATIFIED = auto()
    COUNTS_AS_WEIGHTS = auto()
    UNEVEN_WEIGHTS = auto()
    SIZE_LIMIT = auto()
    NORMAL_TAIL = auto()
    INFLATED_TEST = auto()
    # The bootstrap
    UNDEFINED_STATISTIC = auto()


class Cure(NamedTuple):
    """How the gate is to look for a note's remedy.

    Attributes
    ----------
    candidates : callable
        From a fit to every `Remedy` that might mend it.
    least_gain : float
        In AIC.
    tentative : bool
        Whether the note is only a suspicion, which a remedy that passes must confirm.
    otherwise : Note or None
        What stands for a suspicion that is not confirmed.
    causes : mapping
        By a remedy's class, the note to give when that remedy shows what the cause was.
    """

    candidates: Callable[[Any], Iterable[Any]]
    least_gain: float = 4.0
    tentative: bool = False
    otherwise: Any = None
    causes: Mapping[Any, Any] = {}


class Note(NamedTuple):
    """A remark of some `kind`. A `doubtful` one is also given as a warning.

    Attributes
    ----------
    finding : str
        What was seen. In a `Message`, the fields may differ among groups.
    subject : str
        What tells notes of one kind apart, such as the parameter that is on a bound.
    advice : str
        What to do, or what can still be reported. A remedy takes its place.
    fatal : bool
        Whether the fit should not be reported as it is, so that no remedy may lead to it.
    size : float
        For a doubt that may have several causes, a sum of squares of which each has a part.
    cure : Cure or None
        Given if a change to the user's call might mend it.
    remedy : Remedy or None
        The change that passed the gate, which the advice then names.
    """

    kind: Enum
    finding: str
    doubtful: bool = True
    subject: str = ""
    advice: str = ""
    fatal: bool = False
    size: float = 0.0
    cure: Cure | None = None
    remedy: Any = None

    @property
    def text(self) -> Message:
        return join_texts([self.finding, self.advice])

    @property
    def is_sure_doubt(self) -> bool:
        return self.doubtful and not (self.cure and self.cure.tentative)


def remark(finding: str) -> Note:
    """Return a note that raises no doubt."""
    subject = finding.template if isinstance(finding, Message) else finding
    return Note(NoteKind.REMARK, finding, False, subject)


def failure(consequence: str, reason: str) -> Note:
    """Return the note on a group that some work had to leave out."""
    return Note(NoteKind.FAILED, join_texts([consequence, reason]), subject=reason)


def kinds_of(warning: Warning | str) -> frozenset[Enum]:
    """Return the kinds of the notes that a warning gives."""
    return getattr(warning, "_note_kinds", frozenset())


def _warn(text: str, notes: Iterable[Note], category: type[Warning]) -> None:
    warning = category(text)
    vars(warning)["_note_kinds"] = frozenset(note.kind for note in notes)
    warn(warning, category)


def warn_of(notes: Iterable[Note], prefix: str = "") -> None:
    """Give one warning with all the doubts among some notes."""
    if doubts := [note for note in notes if note.doubtful]:
        text = join_texts([prefix, *(note.text for note in doubts)])
        _warn(text, doubts, FitWarning)


def doubts_among(
    notes: Mapping[Hashable, Iterable[Note]],
) -> dict[Hashable, list[Note]]:
    return {
        label: [note for note in of_group if note.doubtful]
        for label, of_group in notes.items()
    }


def by_kind(notes: Mapping[Hashable, Iterable[Note]]) -> list[dict[Hashable, Note]]:
    """Return the notes of some groups, a dict of them for each kind and subject."""
    kinds: dict[tuple[Enum, str], dict[Hashable, Note]] = {}
    for label, of_group in notes.items():
        for note in of_group:
            kinds.setdefault((note.kind, note.subject), {})[label] = note
    return list(kinds.values())


def merged(notes: Mapping[Hashable, Note]) -> Message:
    """Return one text for some groups' notes of one kind."""
    findings = _merged({label: note.finding for label, note in notes.items()})
    advice = _merged({label: note.advice for label, note in notes.items()})
    return join_texts([findings, advice])


def with_groups(notes: Mapping[Hashable, Note]) -> Message:
    """Return the `merged` text, after the labels of the groups."""
    return Message("{}: {}", listed(map(label_text, notes), 12), merged(notes))


def _merged(texts: Mapping[Hashable, str]) -> Message:
    """Give each wording once, naming its groups if there are several wordings."""
    alike: dict[object, list[Hashable]] = {}
    for label, text in texts.items():
        wording = _wording(text) if isinstance(text, Message) else text
        alike.setdefault(wording, []).append(label)
    parts = []
    for labels in alike.values():
        part = _for_all(labels, [texts[label] for label in labels])
        if part and len(alike) > 1:
            part = Message("For {}: {}", listed(map(label_text, labels), 12), part)
        parts.append(part)
    return join_texts(parts)


def _wording(field: object) -> object:
    """Return a message without its figures, which are the fields that are plain text."""
    if isinstance(field, Message):
        return field.template, *map(_wording, field.fields)
    return None if isinstance(field, str) else str(field)


def _for_all(labels: Sequence[Hashable], fields: Sequence[Any]) -> Any:
    """Return one field for some groups, whose own have the same `_wording`."""
    first = fields[0]
    if all(field == first for field in fields):
        return first
    if not isinstance(first, Message):
        return _figure_of(labels, fields)
    columns = zip(*(field.fields for field in fields), strict=True)
    return Message(first.template, *(_for_all(labels, each) for each in columns))


def _figure_of(labels: Sequence[Hashable], figures: Sequence[str]) -> str:
    """Return the range of some groups' numbers, or else each group's own words."""
    try:
        return f"{min(figures, key=float)} to {max(figures, key=float)}"
    except ValueError:
        each = (
            f"{figure} in {label_text(label)}"
            for label, figure in zip(labels, figures, strict=True)
        )
        return listed(each, 12, "; ")


def warn_by_group(
    notes: Mapping[Hashable, Iterable[Note]],
    category: type[Warning] = FitWarning,
    model: str = "",
) -> None:
    """Give one warning for each kind of doubt, naming the groups that have it."""
    kinds = by_kind(doubts_among(notes))
    kinds.sort(key=lambda kind: not any(note.remedy for note in kind.values()))
    for kind in kinds:
        groups = f"Group{'s' if len(kind) > 1 else ''} {listed(map(repr, kind), 30)}"
        text = Message("{}: {}", join_texts([groups, model], ", "), merged(kind))
        _warn(text, kind.values(), category)


# The doubts about a fit that make a test between groups too sure, and how it names them.
INFLATING: dict[Enum, str] = {
    NoteKind.CORRELATED_SAMPLES: "animals caught together are alike",
    NoteKind.GROWING_SPREAD: "the spread grows with length",
    NoteKind.ANIMALS_DIFFER: "the animals differ in growth",
    NoteKind.MISSED_SEASON: "the curve misses a season",
    NoteKind.WRONG_SHAPE: "the curve has the wrong shape",
    NoteKind.LACK_OF_FIT: "the curve misses the mean lengths",
    NoteKind.CURVE_LEAVES_LEVELS: "the curve has left the data",
    NoteKind.SHRINKS_UNSEEN: "the curve shrinks where there are no data",
    NoteKind.YEAR_OUT: "some ages are a year out",
    NoteKind.SHARED_T0: "the animals do not share t0",
    NoteKind.TIME_UNIT: "the times are not in years",
    NoteKind.PART_OF_YEAR: "the samples cover little of the year",
    NoteKind.OUTLIERS: "there are outliers",
    NoteKind.STRATIFIED: "the aged animals are no random sample",
    NoteKind.SIZE_LIMIT: "the smallest animals are missing",
}
