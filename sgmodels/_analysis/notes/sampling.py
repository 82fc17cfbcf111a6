"""Doubts about the times in the data: their unit, and how much of the year they cover."""

import re
from collections.abc import Iterator

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.notes.note import Note
from sgmodels._input.model_data import ModelData
from sgmodels._messages import counted

_OLDEST = 150  # years, which few animals reach
_LONGEST_LIBERTY = 50
_UNIT = re.compile(r"(?:^|[^a-z])(month|week|day)s?(?:$|[^a-z])", re.I)
_PER_YEAR = {"month": 12, "week": 52.18, "day": 365.25}
_LEAST_OF_YEAR = 0.36  # captures within less of the year than this can't show a season
_BINS = 73


def notes(fit: Fit) -> Iterator[Note]:
    yield from _unit(fit.data)
    yield from part_of_year(fit.data)
    data = fit.data
    if data.problem.space.angle and not data.growth.origin and not data.rows.x[1].any():
        yield Note(
            "one release",
            f"Every time of release in {data.sample.names[2]!r} is 0. The season then "
            "means something only if all the animals were released on one day, from "
            "which ts is counted. Otherwise give their dates, or use TypicalTag.",
        )


def _unit(data: ModelData) -> Iterator[Note]:
    cells = data.problem.cells
    name = data.kind.time_name(data.sample.names)
    years = data.growth.duration(cells.x)
    most = years.max()
    limit = _OLDEST if data.growth.origin else _LONGEST_LIBERTY
    named = _UNIT.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))
    if named and name.isidentifier() and most > 6:
        unit = named[1].lower()
    elif most > limit and cells.count[years > limit / 2].sum() > 0.1 * len(data.rows):
        unit = "day" if most > 500 else "month"
    else:
        return
    yield Note(
        "unit",
        f"The times in {name!r} reach {most:.5g}, which looks like days or months, but "
        "they are taken as years. Then the rates are not annual, and the bounds on "
        f"them do not suit. If they are {unit}s, divide them, as in I({name} / "
        f"{_PER_YEAR[unit]}).",
    )


def part_of_year(data: ModelData) -> Iterator[Note]:
    space = data.problem.space
    cells = data.problem.cells
    if all(space[each.name].fixed for each in data.growth.curve.clock.season):
        return
    times = data.growth.captures(cells.x)
    bins = (np.floor(times * _BINS) % _BINS).astype(int)
    count = sum(np.bincount(each, cells.count, _BINS) for each in bins)
    # Find the shortest part of the year that has all but a few strays.
    total = np.r_[0, np.cumsum(np.tile(count, 2))]
    ends = np.searchsorted(total, total[:_BINS] + 0.98 * total[_BINS])
    part = np.min(ends - np.arange(_BINS)) / _BINS
    if part < _LEAST_OF_YEAR:
        yield Note(
            "part of the year",
            "The animals were caught within about "
            f"{counted(int(np.ceil(12 * part)), 'month')} of the year, so the season "
            "is a guess for the rest of it. Use the Typical curve, or take the season "
            "from other studies with fixed=.",
        )
