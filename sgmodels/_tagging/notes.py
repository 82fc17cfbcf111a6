"""The checks on a fit to tagged animals, whatever its errors."""

from collections.abc import Iterator
from enum import Enum, auto

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Cure, Note, NoteKind, remark
from sgmodels._analysis.notes import sampling, spread
from sgmodels._tagging.remedies import FrancisErrors, LaslettErrors
from sgmodels._typing import Mask
from sgmodels._wording import Message

_LONGEST_LIBERTY = 50  # years


class TagNote(Enum):
    """The kinds of note that `NoteKind` lacks."""

    INCREMENTS_DISAGREE = auto()
    ONE_RELEASE_TIME = auto()
    SHARED_ANIMALS = auto()


def time_unit(fit: Fit) -> Iterator[Note]:
    return sampling.time_unit(fit, _LONGEST_LIBERTY)


def one_release_time(fit: Fit) -> Iterator[Note]:
    data = fit.data
    if data.problem.space.angle and not data.rows.x.release_time.any():
        yield Note(
            TagNote.ONE_RELEASE_TIME,
            Message(
                "Every time of release in {} is 0. The season then means something "
                "only if all the animals were released on one day, from which ts is "
                "counted. Otherwise give their dates, or use {TypicalTag}.",
                repr(data.spec.column_names["T1"]),
            ),
        )


def animals_differ(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    """Measurement error alone would scatter long and short spells at liberty alike."""
    x = fit.data.rows.x
    increment = fit.fitted - x.release_length
    ratio = max(spread.widening(fit, each, kept) for each in (increment, x.duration))
    if ratio > spread.GROWS:
        yield Note(
            NoteKind.ANIMALS_DIFFER,
            Message(
                "The animals differ in growth: the quarter that had most time to grow "
                "scatter {} times as widely as the quarter with least. This fit then tends "
                "to give too low a rate, too high a Linf and too narrow intervals.",
                f"{ratio:.1f}",
            ),
            advice="No other errors give a sound fit, so report the growth in a year from "
            "some lengths, and not Linf or the rate.",
            cure=Cure(lambda fit: [LaslettErrors(), FrancisErrors()]),
        )


def on_increments(fit: Fit) -> Iterator[Note]:
    names = fit.data.spec.column_names
    if fit.data.sample.increments:
        yield remark(
            f"{names['L2']!r} is taken to be the growth since release, so the length at "
            f"recapture is {names['L1']} + {names['L2']}. Fitted values and predictions "
            "are of growth too."
        )
