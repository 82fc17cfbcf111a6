"""Pointing groups that have too few data, when fitted apart, to a hierarchical fit."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

from sgmodels._analysis.note import Note, NoteKind, by_kind
from sgmodels._input.keywords.hierarchical import FEWEST_SITES, refusal
from sgmodels._input.model_data import ModelData
from sgmodels._input.specification import Specification
from sgmodels._wording import Message, join_texts
from sgmodels.exceptions import InsufficientDataError

ADVICE = Message(
    "With {hierarchical=True}, groups that have too few data borrow from the rest. That "
    "suits sites or years, and not sexes or species."
)
_FOR_WANT_OF_DATA = NoteKind.FAILED, NoteKind.ON_LOWER_BOUND, NoteKind.ON_UPPER_BOUND

Notes = dict[Hashable, list[Note]]


def is_possible(spec: Specification) -> bool:
    """Say whether the same model would take ``hierarchical=True``."""
    assert spec.sample.labels is not None
    options = replace(spec.options, hierarchical=True)
    if len(spec.sample.labels) < FEWEST_SITES or refusal(
        spec.curve, options, spec.formula
    ):
        return False
    try:
        ModelData(replace(spec, options=options.for_model(animal=False))).check()
    except (NotImplementedError, InsufficientDataError):
        return False
    return True


def _wants_data(note: Note) -> bool:
    # A bound such as NGT = 0, which another curve mends, is a finding.
    is_finding = note.remedy is not None and not note.fatal
    return note.doubtful and note.kind in _FOR_WANT_OF_DATA and not is_finding


def wanting_data(notes: Mapping[Hashable, list[Note]]) -> dict[Hashable, Note]:
    """Return the commonest doubt that more data might mend, in the groups that have it."""
    doubts = by_kind(
        {label: [n for n in each if _wants_data(n)] for label, each in notes.items()}
    )
    return max(doubts, key=len, default={})


def advised(notes: Notes, doubt: Mapping[Hashable, Note]) -> Notes:
    """Return some groups' notes, with the advice added to one doubt."""
    return {
        label: [
            note._replace(advice=join_texts([note.advice, ADVICE]))
            if note is doubt.get(label)
            else note
            for note in each
        ]
        for label, each in notes.items()
    }
