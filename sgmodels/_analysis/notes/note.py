"""A remark on a fit."""

from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

from sgmodels._messages import listed, warn
from sgmodels.exceptions import FitWarning


class Note(NamedTuple):
    """A remark of some `kind`. A doubtful one is also given as a warning."""

    kind: str
    text: str
    doubtful: bool = True


def warn_of(notes: Iterable[Note], prefix: str = "") -> None:
    """Give one warning with all the doubts among some notes."""
    if doubts := [note.text for note in notes if note.doubtful]:
        warn(prefix + " ".join(doubts), FitWarning)


def warn_by_group(
    notes: Mapping[Hashable, Iterable[Note]], category: type[Warning] = FitWarning
) -> None:
    """Give one warning for each kind of doubt, naming the groups that have it."""
    kinds: dict[str, dict[Hashable, str]] = {}
    for label, own in notes.items():
        for note in own:
            if note.doubtful:
                kinds.setdefault(note.kind, {})[label] = note.text
    for texts in kinds.values():
        first, text = next(iter(texts.items()))
        if len(set(texts.values())) > 1:
            text = f"In {first!r}, for one: {text} The summary has the others."
        groups = "Groups" if len(texts) > 1 else "Group"
        warn(f"{groups} {listed(map(repr, texts), 30)}: {text}", category)
