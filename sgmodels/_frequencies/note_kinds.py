"""What the notes on lengths without ages can be about."""

from enum import Enum, auto


class FrequencyNote(Enum):
    """The kinds of note that `NoteKind` lacks."""

    VERDICT = auto()
    PLUS_GROUP = auto()
    SET_BY_PENALTIES = auto()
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
    OVERDISPERSION = auto()
