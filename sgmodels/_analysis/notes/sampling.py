"""Doubts about the times in the data: their unit, and how much of the year they cover."""

import re
from collections.abc import Iterator

import numpy as np

from sgmodels._analysis import remedies
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Cure, Note, NoteKind
from sgmodels._analysis.remedies import only
from sgmodels._input.columns.dates import DAYS_A_YEAR
from sgmodels._wording import Message
from sgmodels.curves._clocks.typical import Typical

_UNIT = re.compile(r"(?:^|[^a-z])(month|week|day)s?(?:$|[^a-z])", re.I)
_PER_YEAR = {"day": DAYS_A_YEAR, "week": 52.18, "month": 12}
_LEAST_OF_YEAR = 0.36  # captures within less of the year than this can't show a season
_BINS = 73

_OLDEST = 150  # years, which few animals reach


def time_unit(fit: Fit, limit: float = _OLDEST) -> Iterator[Note]:
    """Notice times in a shorter unit, by their name or by passing a `limit` in years."""
    data = fit.data
    cells = data.problem.cells
    name = data.spec.column_names[data.kind.time_column]
    years = cells.x.duration
    most = years.max()
    named = _UNIT.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))
    if named and name.isidentifier() and most > 6:
        units = sorted(_PER_YEAR, key=lambda unit: unit != named[1].lower())
    elif (
        most > limit
        and cells.count[years > limit / 2].sum() > 0.1 * data.frequencies.sum()
    ):
        units = list(_PER_YEAR)
    else:
        return
    divided = (f"I({name} / {_PER_YEAR[unit]}) for {unit}s" for unit in units)
    yield Note(
        NoteKind.TIME_UNIT,
        Message(
            "The times in {} reach {}, which looks like days, weeks or months, but they are "
            "taken as years. Then the rates are not annual, and the bounds on them do not "
            "suit.",
            repr(name),
            f"{most:.5g}",
        ),
        advice="Divide them: {}, {} or {}.".format(*divided),
    )


def part_of_year(fit: Fit) -> Iterator[Note]:
    data = fit.data
    cells = data.problem.cells
    if not data.has_free_season:
        return
    count = np.zeros(_BINS)
    for times in cells.x.capture_times:
        count += np.bincount(
            (np.floor(times * _BINS) % _BINS).astype(int), cells.count, _BINS
        )
    # Find the shortest part of the year that has all but a few strays.
    total = np.concatenate([[0], count, count]).cumsum()
    ends = total.searchsorted(total[:_BINS] + 0.98 * total[_BINS])
    part = (ends - np.arange(_BINS)).min() / _BINS
    if part < _LEAST_OF_YEAR:
        months = int(np.ceil(12 * part))
        yield Note(
            NoteKind.PART_OF_YEAR,
            Message(
                "The animals were caught within about {} of the year, so the season is a "
                "guess for the rest of it.",
                Message("{} months" if months > 1 else "{} month", str(months)),
            ),
            advice=Message("Take the season from other studies, with {fixed=}."),
            fatal=True,
            cure=Cure(only(remedies.OtherClock(Typical))),
        )
