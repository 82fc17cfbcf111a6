"""A remark on a fit."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

from sgmodels._messages import listed, warn
from sgmodels.exceptions import FitWarning

_MEASURED = (
    "lack of fit",
    "spread",
    "extrapolation",
    "part of the year",
    "dispersion",
    "animals differ",
)
_FIGURE = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]\d+)?")


class Note(NamedTuple):
    """A remark of some `kind`. A doubtful one is also given as a warning."""

    kind: str
    text: str
    doubtful: bool = True


def warn_of(notes: Iterable[Note], prefix: str = "") -> None:
    """Give one warning with all the doubts among some notes."""
    if doubts := [note.text for note in notes if note.doubtful]:
        warn(prefix + " ".join(doubts), FitWarning)


def by_kind(notes: Mapping[Hashable, Iterable[Note]]) -> list[dict[Hashable, Note]]:
    """Return the doubts of some groups, a dict of them for each kind."""
    kinds: dict[str, dict[Hashable, Note]] = {}
    for label, own in notes.items():
        for note in own:
            if note.doubtful:
                kinds.setdefault(note.kind, {})[label] = note
    return list(kinds.values())


def merged(notes: Mapping[Hashable, Note]) -> dict[str, list[Hashable]]:
    """Return the texts of some notes, as one with ranges where only measures differ."""
    alike: dict[tuple[str, ...], list[Hashable]] = {}
    for label, note in notes.items():
        words = _FIGURE.split(note.text) if note.kind in _MEASURED else [note.text]
        alike.setdefault(tuple(words), []).append(label)
    found = {}
    for (text, *rest), labels in alike.items():
        figures = zip(
            *(_FIGURE.findall(notes[label].text) for label in labels), strict=False
        )
        for own, after in zip(figures, rest, strict=False):
            text += (
                " to ".join(dict.fromkeys([min(own, key=float), max(own, key=float)]))
                + after
            )
        found[text] = labels
    return found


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
        warn(f"{groups}{model and f', {model}'}: {text}", category)
