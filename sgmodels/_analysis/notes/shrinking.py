"""A curve that shrinks by much where there are no data to show it."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis import remedies
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Cure, Note, NoteKind
from sgmodels._wording import Message

_MUCH = 0.2  # of the length
_STEPS = np.linspace(0, 1, 25)[:, None]


def season_strength(fit: Fit) -> float:
    """Return the greatest C, which is 1 for a curve that stops and 0 for any other."""
    amplitude = fit.data.problem.space.amplitude
    if amplitude is None:
        return float(fit.data.growth.curve.clock.no_growth_parameter is not None)
    return float(np.max(fit.row_values[amplitude.name]))


def notes(fit: Fit) -> Iterator[Note]:
    """Follow the curve across each gap between the ages sampled."""
    data = fit.data
    if season_strength(fit) <= 1 or not data.problem.space.all_shared:
        return
    x = data.problem.cells.x
    ages, first = np.unique(x.age, return_index=True)
    gaps = np.flatnonzero(np.diff(ages) > 1 / 12)
    if not len(gaps):
        return
    age = ages[gaps] + _STEPS * np.diff(ages)[gaps]
    length = data.growth.length(x.select(first[gaps]).at_time(age), fit.row_values)
    peak = np.maximum.accumulate(length)
    fall = (peak - length) / np.maximum(peak, np.abs(length[-1]))
    # A fall that the two ends of a gap show is one that the data show.
    seen = np.maximum(length[0] - length[-1], 0) / np.abs(length[0])
    step, gap = np.unravel_index(np.argmax(fall - seen), fall.shape)
    if fall[step, gap] - seen[gap] > _MUCH:
        where = (
            f"from {peak[step, gap]:.3g} to {length[step, gap]:.3g} between the ages of "
            f"{age[0, gap]:.2f} and {age[-1, gap]:.2f}"
        )
        yield Note(
            NoteKind.SHRINKS_UNSEEN,
            Message("The curve shrinks where there are no data: {}.", where),
            advice="Report the lengths at the ages sampled, and not the curve between them "
            "or its C.",
            cure=Cure(remedies.other_clocks, least_gain=0),
        )
