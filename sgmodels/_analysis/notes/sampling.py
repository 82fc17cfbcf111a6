"""Doubts about the times in the data: their unit, and how much of the year they cover."""

import re
from collections.abc import Iterator

import numpy as np

from sgmodels._analysis.note import Note, NoteKind
from sgmodels._input.dates import DAYS_A_YEAR
from sgmodels._input.model_data import ModelData

_UNIT = re.compile(r"(?:^|[^a-z])(month|week|day)s?(?:$|[^a-z])", re.I)
_PER_YEAR = {"month": 12, "week": 52.18, "day": DAYS_A_YEAR}
_LEAST_OF_YEAR = 0.36  # captures within less of the year than this can't show a season
_BINS = 73


def one_release_time(data: ModelData) -> Iterator[Note]:
    if data.problem.space.angle and not data.rows.x.release_time.any():
        yield Note(
            NoteKind.ONE_RELEASE_TIME,
            f"Every time of release in {data.spec.column_names['T1']!r} is 0. The season "
            "then means something only if all the animals were released on one day, from "
            "which ts is counted. Otherwise give their dates, or use TypicalTag.",
        )


def time_unit(data: ModelData, limit: float) -> Iterator[Note]:
    """Notice times in days or months, by their name or by passing a `limit` in years."""
    cells = data.problem.cells
    name = data.spec.column_names[data.kind.time_column]
    years = cells.x.duration
    most = years.max()

    named = _UNIT.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))
    if named and name.isidentifier() and most > 6:
        unit = named[1].lower()
    elif most > limit and cells.count[years > limit / 2].sum() > 0.1 * len(data.rows):
        unit = "day" if most > 500 else "month"
    else:
        return
    yield Note(
        NoteKind.TIME_UNIT,
        f"The times in {name!r} reach {most:.5g}, which looks like days or months, but "
        "they are taken as years. Then the rates are not annual, and the bounds on "
        f"them do not suit. If they are {unit}s, divide them, as in I({name} / "
        f"{_PER_YEAR[unit]}).",
    )


def part_of_year(data: ModelData) -> Iterator[Note]:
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
            "The animals were caught within about "
            f"{{}} month{'s' * (months > 1)} of the year, so the season "
            "is a guess for the rest of it. Use the Typical curve, or take the season "
            "from other studies with fixed=.",
            figures=(str(months),),
        )
