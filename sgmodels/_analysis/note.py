"""A remark on a fit, and the warnings that doubtful remarks become."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from sgmodels._messages import label_text, listed, warn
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
    WRONG_SHAPE = auto()
    MISSED_SEASON = auto()
    CORRELATED_SAMPLES = auto()
    GROWING_SPREAD = auto()
    SPREAD_OVERSTATED = auto()
    ANIMALS_DIFFER = auto()
    INCREMENTS_DISAGREE = auto()
    OVERDISPERSION = auto()
    # The sampling
    TIME_UNIT = auto()
    PART_OF_YEAR = auto()
    ONE_RELEASE_TIME = auto()
    SHARED_ANIMALS = auto()
    FEW_CLUSTERS = auto()
    IGNORES_CLUSTERS = auto()
    LEVELS_SPAN_GROUPS = auto()
    LEVELS_HIDE_SEASON = auto()
    SHARED_T0 = auto()
    STRATIFIED = auto()
    UNEVEN_WEIGHTS = auto()
    SIZE_LIMIT = auto()
    NORMAL_TAIL = auto()
    INFLATED_TEST = auto()
    # Lengths without ages
    VERDICT = auto()
    PLUS_GROUP = auto()
    LINF_AMONG_THE_FISH = auto()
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


class Phrase(NamedTuple):
    """Words with a ``{}`` for each of some `figures`, which may differ among groups."""

    template: str = ""
    figures: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        first, *rest = self.template.split("{}", len(self.figures))
        return first + "".join(map(str.__add__, self.figures, rest))


class Note(NamedTuple):
    """A remark of some `kind`. A `doubtful` one is also given as a warning.

    Attributes
    ----------
    template, figures
        What was found, as in a `Phrase`.
    subject : str
        What tells notes of one kind apart, such as the parameter that is on a bound.
    advice : Phrase
        What to do about it, if that depends on the data.
    """

    kind: NoteKind
    template: str
    doubtful: bool = True
    subject: str = ""
    figures: tuple[str, ...] = ()
    advice: Phrase = Phrase()

    @property
    def finding(self) -> Phrase:
        return Phrase(self.template, self.figures)

    @property
    def text(self) -> str:
        return f"{self.finding.text} {self.advice.text}".strip()


class Verdict(NamedTuple):
    """One `word` for a whole fit, the `note` that gives its reasons, and the `others`."""

    word: str
    note: Note
    others: list[Note]


def remark(template: str, *figures: str) -> Note:
    """Return a note that raises no doubt."""
    return Note(NoteKind.REMARK, template, False, template, figures)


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


def doubts_among(
    notes: Mapping[Hashable, Iterable[Note]],
) -> dict[Hashable, list[Note]]:
    return {
        label: [note for note in of_group if note.doubtful]
        for label, of_group in notes.items()
    }


def by_kind(notes: Mapping[Hashable, Iterable[Note]]) -> list[dict[Hashable, Note]]:
    """Return the notes of some groups, a dict of them for each kind and subject."""
    kinds: dict[tuple[NoteKind, str], dict[Hashable, Note]] = {}
    for label, of_group in notes.items():
        for note in of_group:
            kinds.setdefault((note.kind, note.subject), {})[label] = note
    return list(kinds.values())


def merged(notes: Mapping[Hashable, Note]) -> str:
    """Return one text for some groups' notes of one kind."""
    findings = _merged({label: note.finding for label, note in notes.items()})
    advice = _merged({label: note.advice for label, note in notes.items()})
    return f"{findings} {advice}".strip()


def _merged(phrases: Mapping[Hashable, Phrase]) -> str:
    """Give each wording once, naming its groups if there are several wordings."""
    alike: dict[str, list[Hashable]] = {}
    for label, phrase in phrases.items():
        alike.setdefault(phrase.template, []).append(label)
    texts = []
    for template, labels in alike.items():
        columns = zip(*(phrases[label].figures for label in labels), strict=True)
        text = Phrase(
            template, tuple(_figure_of(labels, each) for each in columns)
        ).text
        if text and len(alike) > 1:
            text = f"For {listed(map(label_text, labels), 12)}: {text}"
        texts.append(text)
    return " ".join(filter(None, texts))


def _figure_of(labels: Sequence[Hashable], figures: Sequence[str]) -> str:
    """Return the range of some groups' numbers, or else each group's own words."""
    if len(set(figures)) == 1:
        return figures[0]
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
    for kind in by_kind(doubts_among(notes)):
        groups = f"Group{'s' if len(kind) > 1 else ''} {listed(map(repr, kind), 30)}"
        _warn(
            f"{groups}{model and f', {model}'}: {merged(kind)}", kind.values(), category
        )
