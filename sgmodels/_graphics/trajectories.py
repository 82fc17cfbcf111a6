"""Where each kind of data, and the growth trajectories of a curve, lie on a plot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection

from sgmodels._analysis.bands import Bands
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._graphics.style import GREY, Axes, in_years, literal, scatter
from sgmodels._input.prediction_design import PredictionDesign
from sgmodels._likelihoods.predictors import Ages, DatedAges, Predictors, Recaptures
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.sufficient_statistics import observations
from sgmodels._typing import Array, Mask

_POINTS = 600
_LONGEST = 40  # years of a tagged animal's trajectory that are drawn
_MOST_BIRTHDAYS = 4
_MOST_LIMITS = 8
_WEIGHT = "area shows sampling weight"
_LIMIT = "length limit"


class Trajectory(NamedTuple):
    """One animal's growth trajectory: its position `across` the plot, and its predictors."""

    across: Array
    x: Predictors


def predicted(
    fit: Fit, stratum: int, x: Predictors, bootstrap: Replicates | None = None
) -> Bands:
    """Return the population's curve in one stratum."""
    n = len(x.time)
    data = fit.data
    weight = np.full(n, np.median(data.rows.unit_weight))
    level = np.arange(n) if data.options.random else None
    fitted_level = np.full(n, -1) if data.options.random else None  # all are new
    cells = observations(x, np.full(n, stratum), np.zeros(n), weight, level)
    response = data.likelihood.response
    if not data.options.random:  # draw growth itself, without any bias of measurement
        response = Response(data.growth, data.likelihood.distribution)
    design = PredictionDesign(
        response,
        data.problem.space,
        cells,
        complete=np.ones(n, bool),
        index=None,
        fitted_level=fitted_level,
    )
    return Bands(fit, design, bootstrap)


def _draw_limits(ax: Axes, across: Array, limits: Array, label: str) -> None:
    """Draw each length limit over the rows that have it; of many, only the outermost."""
    for side in limits:
        values = np.unique(side[np.isfinite(side)])
        for value in values if len(values) <= _MOST_LIMITS else values[[0, -1]]:
            reach = across[side == value] if len(values) <= _MOST_LIMITS else across
            ax.hlines(
                value,
                reach.min(),
                reach.max(),
                GREY,
                "dashed",
                label=label,
                linewidth=1,
            )
            label = ""


class AgeAxis:
    """Length against age."""

    prediction_band = True

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.x = fit.data.rows.x
        self.y = fit.data.sample.used.y
        self.names = {
            key: literal(name) for key, name in fit.data.spec.column_names.items()
        }

    def labels(self) -> tuple[str, str]:
        return in_years(self.names["age"]), self.names["length"]

    def draw(self, ax: Axes, rows: Mask, colour: str) -> None:
        """Draw some of the observations."""
        across = self.across[rows]
        used = self.fit.data.sample.used
        scatter(ax, across, self.y[rows], colour, self.fit.data.rows.count[rows])
        labelled = ax.get_legend_handles_labels()[1]
        if used.sampling_weights is not None and _WEIGHT not in labelled:
            ax.scatter([], [], 30, color=GREY, alpha=0.6, linewidths=0, label=_WEIGHT)
        if used.limits is not None:
            _draw_limits(
                ax, across, used.limits[:, rows], "" if _LIMIT in labelled else _LIMIT
            )

    @property
    def across(self) -> Array:
        """Each observation's place along the axis."""
        return np.asarray(self.x.age)

    def trajectories(self, rows: Mask) -> list[Trajectory]:
        """Return the trajectories that stand for some of the observations."""
        age = np.linspace(self.x.age[rows].min(), self.x.age[rows].max(), _POINTS)
        return [Trajectory(age, Ages(age))]

    def predictors_for(self, fit: Fit, trajectory: Trajectory) -> Predictors:
        """Return a trajectory's predictors, as one of the fits on this axis reads them."""
        return trajectory.x


class CalendarAxis(AgeAxis):
    """Length against the time since the new year before birth, so seasons line up."""

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        # Keep a spawning season that spans the new year in one piece.
        birthday = self.x.birthday
        days = np.unique(birthday)
        last = days[np.argmax(np.diff(days, append=days[0] + 1))]
        self.birth = np.where(
            (birthday <= last) & (last < days[-1]), birthday + 1, birthday
        )

    def labels(self) -> tuple[str, str]:
        return "years since 1 January of the year of birth", self.names["length"]

    def predictors_for(self, fit: Fit, trajectory: Trajectory) -> Predictors:
        return trajectory.x if fit.data.options.dated else Ages(trajectory.x.time)

    @property
    def across(self) -> Array:
        return np.asarray(self.birth + self.x.age)

    def trajectories(self, rows: Mask) -> list[Trajectory]:
        birth = self.birth[rows]
        age = self.x.age[rows]
        days = np.unique(birth)
        # Split the birthdays at gaps of over two weeks or, failing that, into terciles.
        gaps = np.diff(days)
        wide = gaps > 0.04
        cuts = days[1:][wide]
        spread_out = np.ptp(days) > 0.15 * (len(cuts) + 1) + gaps[wide].sum()
        if len(cuts) >= _MOST_BIRTHDAYS or spread_out:
            cuts = np.quantile(birth, [1 / 3, 2 / 3])
        cohort = np.searchsorted(cuts, birth, side="right")
        trajectories = []
        for in_cohort in (cohort == each for each in np.unique(cohort)):
            ages = np.linspace(age[in_cohort].min(), age[in_cohort].max(), _POINTS)
            born = np.full(_POINTS, np.median(birth[in_cohort]))
            trajectories.append(Trajectory(born + ages, DatedAges(born, ages)))
        return trajectories


class TagAxis(AgeAxis):
    """Each animal's growth, beside the trajectory expected of the smallest.

    Moving an animal by whole years keeps its seasons in step with the curve's.
    """

    prediction_band = False

    @property
    def _end(self) -> str:
        """The name of the length at recapture."""
        return (
            f"{self.names['L1']} + " * self.fit.data.sample.increments
            + self.names["L2"]
        )

    def labels(self) -> tuple[str, str]:
        xlabel = "years (each animal is moved to meet the curve)"
        return xlabel, f"{self.names['L1']} to {self._end}"

    def _trajectory(self, rows: Mask, years: float, points: int) -> Trajectory:
        x = self.x.select(rows)
        smallest = np.argmin(x.release_length)
        start = x.release_time[smallest] % 1
        time = start + np.linspace(0, years, points)
        return Trajectory(
            time,
            Recaptures(
                np.full(points, x.release_length[smallest]),
                np.full(points, start),
                time,
            ),
        )

    def _ends(self, rows: Mask) -> Array:
        """Return the two ends of each animal's line, (animals, 2, 2)."""
        x = self.x.select(rows)
        L1 = x.release_length
        T1 = x.release_time
        data = self.fit.data
        reference = self._trajectory(rows, _LONGEST, 50 * _LONGEST)
        stratum = data.rows.stratum[rows][0]
        length = np.maximum.accumulate(
            predicted(self.fit, stratum, reference.x).predicted_mean
        )
        # So near the asymptote, the age at a length is arbitrary.
        reach = length[0] + 0.97 * (length[-1] - length[0])
        time_at_L1 = np.interp(np.minimum(L1, reach), length, reference.across)
        release = (
            T1 + np.rint(time_at_L1 - T1) if data.problem.space.angle else time_at_L1
        )
        return np.array(
            [[release, L1], [release + x.duration, self.y[rows]]]
        ).transpose(2, 0, 1)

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
    if dated := [fit for fit in fits if fit.data.options.dated]:
        return CalendarAxis(dated[0])
    return {"ages": AgeAxis, "tags": TagAxis}[fits[0].layout](fits[0])
