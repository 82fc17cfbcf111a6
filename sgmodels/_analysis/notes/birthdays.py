"""Doubts about when animals were born: ages that are a year out, and several birthdays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sgmodels._analysis import remedies, samples
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import Remedy
from sgmodels._analysis.note import Cure, Note, NoteKind
from sgmodels._analysis.remedies import only
from sgmodels._input.columns.conversion import to_years
from sgmodels._input.columns.dates import month_and_day
from sgmodels._input.data_kind import times_of_year
from sgmodels._typing import Array, Mask
from sgmodels._wording import ByInterface, Message, Option
from sgmodels.curves._autodiff import slope

_CLEAR_GAIN = 10.0  # in AIC, for the best of many cuts
_MOST_CUTS = 24
_RATES = np.array([0.3, 0.7, 1.3, 2.2, 3.6, 6, 10])  # times the span of the ages
_ONE_BIRTHDAY = 0.01  # years, within which birthdays count as one


def shared_t0(fit: Fit) -> Iterator[Note]:
    """Suspect that animals of different birthdays share a length at birth, and not t0."""
    data = fit.data
    curve = data.growth.curve
    origin = data.problem.space[curve.origin.name]
    if not data.growth.lengths_depend_on_birthday or curve.origin.has_units:
        return
    if origin.fixed or not curve.clock.starts_at_any_age:
        return
    if times_of_year(data.rows.x.birthday) > 1:
        yield Note(
            NoteKind.SHARED_T0,
            f"These animals have different birthdays, and sharing {origin.name} gives "
            "them different lengths at birth. If they are born at one length, that "
            "biases the season.",
            cure=Cure(only(remedies.FromBirthLength()), tentative=True),
        )


@dataclass(frozen=True)
class Turnover(Remedy):
    """An age class that goes up at some `time` of year, and not on the birthday.

    The time is of the calendar if the rows have `dates` in that column, and otherwise counts
    from the birthday.
    """

    time: float
    dates: str | None

    def call(self, fit: Fit) -> Message:
        if self.dates is not None:
            turnover = Option("turnover", month_and_day(self.time))
            where = ByInterface(" in sg.decimal_age")
            return Message("The model of ages made with {}{}", turnover, where)
        return Message(
            "If the class goes up about {} months after the birthday, give that day as {}. "
            "The model of those ages",
            f"{12 * self.time:.0f}",
            ByInterface(
                "turnover= to sg.decimal_age", "--turnover, with --date and --birthday"
            ),
        )

    def too_old(self, fit: Fit) -> Mask:
        """Mark the rows whose class has gone up since their last birthday."""
        age = fit.data.rows.x.age
        time = age
        if self.dates is not None:
            time = to_years(samples.values_of(fit, self.dates), self.dates)
        return np.asarray((time - self.time + 1e-9) % 1 < age % 1)

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        used = fit.data.sample.used
        x = used.x.copy()
        x[fit.data.kind.names[1:].index("age")] -= self.too_old(fit)
        return remedies.trial(fit, rough, sample=replace(used, x=x), start=None)


def _deviances(fit: Fit, cuts: Array) -> Array:
    """Return the deviance if the ages past each cut in the year were a year less.

    For a few rates, Somers' curve is linearised in its season and fitted by least squares.
    """
    cells = fit.data.problem.cells
    pooled = fit.data.growth.coarsened(
        replace(cells, level=None, poolable=True).pooled()
    )
    pooled = pooled.thinned(200)
    age = pooled.x.age
    [time] = pooled.x.capture_times
    ages = age - (age % 1 >= cuts[:, None])
    decay = np.exp(-_RATES[:, None, None] / pooled.x.span * (ages - ages.min()))
    waves = np.array(
        [np.ones(len(age)), np.sin(2 * np.pi * time), np.cos(2 * np.pi * time)]
    )
    terms = decay[:, :, None] * waves
    share = pooled.weight / pooled.weight.sum()
    terms -= (terms @ share)[..., None]
    length = fit.data.likelihood.distribution.inverse_link(pooled.mean)
    y = length - length @ share
    weighted = terms * pooled.weight
    moments = weighted @ y
    normal = weighted @ terms.swapaxes(-1, -2) + 1e-9 * np.eye(3)
    explained = np.sum(
        moments * np.linalg.solve(normal, moments[..., None])[..., 0], -1
    )
    link_slope = slope(fit.data.likelihood.distribution.link, length)
    total = pooled.weight @ y**2 + np.sum(pooled.within / link_slope**2)
    squares = np.maximum(total - explained.max(axis=0), 1e-12 * total)
    return np.asarray(pooled.count.sum() * np.log(squares))


def _birthday(fit: Fit) -> tuple[str, float] | None:
    """Return a column of dates by which all the animals have one birthday, and that day."""
    for name in samples.date_columns(fit):
        try:
            born = to_years(samples.values_of(fit, name), name) - fit.data.rows.x.age
        except ValueError:  # they are dates that cannot be read
            continue
        apart = born - born[0]
        if np.all(np.abs(apart - np.rint(apart)) < _ONE_BIRTHDAY):
            return name, float(born[0] % 1)
    return None


def _turnovers(fit: Fit) -> list[Remedy]:
    """Return the best day for the class to go up, if any clearly beats the birthday."""
    fractions = np.unique((fit.data.problem.cells.x.age % 1).round(6))
    cuts = (fractions[1:] + fractions[:-1]) / 2
    if len(cuts) > _MOST_CUTS:
        cuts = np.arange(1, _MOST_CUTS) / _MOST_CUTS
    if len(cuts) < 2:
        return []
    as_given, *deviances = _deviances(fit, np.r_[1, cuts])
    if as_given - min(deviances) < _CLEAR_GAIN / 2:
        return []
    best = float(cuts[np.argmin(deviances)])
    if (found := _birthday(fit)) is None:
        return [Turnover(best, None)]
    dates, birthday = found
    # New year is by far the likeliest day, so it need only be near the best.
    [at_new_year] = _deviances(fit, np.array([-birthday % 1]))
    if at_new_year < min(deviances) + _CLEAR_GAIN:
        return [Turnover(0.0, dates)]
    return [Turnover(round(365 * ((birthday + best) % 1)) / 365, dates)]


def year_out(fit: Fit) -> Note:
    """Return the suspicion that the age class goes up on another day than the birthday.

    Part of each year is then a whole year too old, and a strong season can fit the step.
    """
    return Note(
        NoteKind.YEAR_OUT,
        "The ages in one part of the year seem a year out, as when the age class goes up on "
        "1 January and not on the birthday. That makes a false season.",
        cure=Cure(_turnovers, least_gain=_CLEAR_GAIN, tentative=True),
    )
