"""Where each kind of data, and the lives that a curve describes, lie on a plot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection

from sgmodels._analysis.bands import Bands
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._graphics.style import Axes, in_years, literal, scatter
from sgmodels._input.new_data import PredictionDesign
from sgmodels._likelihoods.errors.normal import Normal
from sgmodels._likelihoods.sufficient_statistics import observations
from sgmodels._typing import Array, Mask

_POINTS = 600
_LONGEST = 40  # years of a tagged animal's life that are drawn
_MOST_BIRTHDAYS = 4


class Trajectory(NamedTuple):
    """A stretch of one animal's life: its place `across` the plot, and the cells' `x`."""

    across: Array
    x: Array


def predicted(
    fit: Fit, stratum: int, x: Array, bootstrap: Replicates | None = None
) -> Bands:
    """Return the population's curve in one stratum."""
    n = x.shape[1]
    data = fit.data
    weight = np.full(n, np.median(data.rows.weight))
    level, known = (
        (None, None) if data.levels is None else (np.arange(n), np.full(n, -1))
    )
    cells = observations(x, np.full(n, stratum), np.zeros(n), weight, level)
    problem = data.problem.on(cells)
    if not data.likelihood.pools:  # draw growth itself, and not what would be measured
        problem = replace(problem, likelihood=Normal(data.growth))
    at = PredictionDesign(problem, np.ones(n, bool), None, known)
    return Bands(fit, at, bootstrap)


class AgeAxis:
    """Length against age."""

    prediction_band = True

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.x = fit.data.rows.x
        self.y = fit.data.sample.used.y
        self.names = [literal(name) for name in fit.data.sample.names]

    def labels(self) -> tuple[str, str]:
        return in_years(self.names[1]), self.names[0]

    def draw(self, ax: Axes, rows: Mask, colour: str) -> None:
        """Draw some of the observations."""
        scatter(ax, self.x[-1, rows], self.y[rows], colour)

    def trajectories(self, rows: Mask) -> list[Trajectory]:
        """Return the lives that stand for some of the observations."""
        age = np.linspace(self.x[-1, rows].min(), self.x[-1, rows].max(), _POINTS)
        return [Trajectory(age, age[None])]

    def seen_by(self, other: Fit, trajectory: Trajectory) -> Array:
        """Return a life's x, as another fit reads it."""
        return (
            trajectory.x
            if other.data.options.dated
            else trajectory.x[-3 if len(trajectory.x) > 2 else -1 :]
        )


class CalendarAxis(AgeAxis):
    """Length against the time since the new year before birth, so seasons line up."""

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        # Keep a spawning season that spans the new year in one piece.
        days = np.unique(self.x[0])
        last = days[np.argmax(np.diff(days, append=days[0] + 1))]
        self.birth = np.where(
            (self.x[0] <= last) & (last < days[-1]), self.x[0] + 1, self.x[0]
        )

    def labels(self) -> tuple[str, str]:
        return "years since 1 January of the year of birth", self.names[0]

    def draw(self, ax: Axes, rows: Mask, colour: str) -> None:
        scatter(ax, (self.birth + self.x[1])[rows], self.y[rows], colour)

    def trajectories(self, rows: Mask) -> list[Trajectory]:
        birth = self.birth[rows]
        age = self.x[1, rows]
        days = np.unique(birth)
        cuts = days[1:][np.diff(days) > 0.04]
        if (
            len(cuts) >= _MOST_BIRTHDAYS
            or np.ptp(days)
            > 0.15 * (len(cuts) + 1) + np.diff(days)[np.diff(days) > 0.04].sum()
        ):
            cuts = np.quantile(birth, [1 / 3, 2 / 3])
        cohort = np.searchsorted(cuts, birth, side="right")
        found = []
        for own in (cohort == each for each in np.unique(cohort)):
            ages = np.linspace(age[own].min(), age[own].max(), _POINTS)
            born = np.full(_POINTS, np.median(birth[own]))
            found.append(Trajectory(born + ages, np.array([born, ages])))
        return found


class TagAxis(AgeAxis):
    """Each animal's growth, beside the life that the smallest would lead.

    Moving an animal by whole years keeps its seasons in step with the curve's.
    """

    prediction_band = False

    def labels(self) -> tuple[str, str]:
        across = "years (each animal is moved to meet the curve)"
        return across, f"{self.names[1]} to {self.names[0]}"

    def _trajectory(self, rows: Mask, years: float, points: int) -> Trajectory:
        L1, T1 = self.x[:2, rows]
        start = T1[np.argmin(L1)] % 1
        time = start + np.linspace(0, years, points)
        return Trajectory(time, np.array(np.broadcast_arrays(L1.min(), start, time)))

    def _ends(self, rows: Mask) -> Array:
        """Return the two ends of each animal's line, (animals, 2, 2)."""
        L1, T1, T2 = self.x[:3, rows]
        data = self.fit.data
        ahead = self._trajectory(rows, _LONGEST, 50 * _LONGEST)
        stratum = data.rows.stratum[rows][0]
        length = np.maximum.accumulate(
            predicted(self.fit, stratum, ahead.x).predicted_mean
        )
        reach = length[0] + 0.97 * (
            length[-1] - length[0]
        )  # beyond this, age is arbitrary
        meets = np.interp(np.minimum(L1, reach), length, ahead.across)
        release = T1 + np.rint(meets - T1) if data.problem.space.angle else meets
        return np.array([[release, L1], [release + T2 - T1, self.y[rows]]]).transpose(
            2, 0, 1
        )

    def draw(self, ax: Axes, rows: Mask, colour: str) -> None:
        ends = self._ends(rows)
        alpha = float(np.clip(6 / np.sqrt(len(ends)), 0.04, 0.8))
        ax.add_collection(
            LineCollection(list(ends), colors=colour, linewidths=0.8, alpha=alpha)
        )
        scatter(ax, ends[:, 1, 0], ends[:, 1, 1], colour)

    def trajectories(self, rows: Mask) -> list[Trajectory]:
        start = self._trajectory(rows, 0, 1).across[0]
        return [
            self._trajectory(rows, self._ends(rows)[:, 1, 0].max() - start, _POINTS)
        ]


def axis_for(fits: Sequence[Fit]) -> AgeAxis:
    """Return the axis on which some fits can all be drawn, with the first's data."""
    if len({fit.data.growth.origin is None for fit in fits}) > 1:
        raise ValueError("Fits to ages and to tagging data cannot share a plot.")
    if fits[0].data.growth.origin is None:
        return TagAxis(fits[0])
    dated = [fit for fit in fits if fit.data.options.dated]
    return CalendarAxis(dated[0]) if dated else AgeAxis(fits[0])
