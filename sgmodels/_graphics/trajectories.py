"""Where the observations, and the growth trajectories of a curve, lie on a plot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sgmodels._analysis.bands import Bands
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._graphics.style import GREY, Axes, in_years, literal, scatter
from sgmodels._input.prediction_design import PredictionDesign
from sgmodels._likelihoods.predictors import Ages, DatedAges, Predictors
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.sufficient_statistics import observations
from sgmodels._typing import Array, Mask

POINTS = 600
_MOST_BIRTHDAYS = 4
_MOST_LIMITS = 8
_WEIGHT = "area shows sampling weight"
_COUNT = "area shows number of animals"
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
    level = np.arange(n) if data.likelihood.mixed else None
    fitted_level = np.full(n, -1) if data.likelihood.mixed else None  # all are new
    cells = observations(x, np.full(n, stratum), np.zeros(n), weight, level)
    response = data.likelihood.response
    if not data.likelihood.mixed:  # draw growth itself, without any bias of measurement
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
        count = self.fit.data.rows.count
        scatter(ax, across, self.y[rows], colour, count[rows] / count.mean())
        labelled = ax.get_legend_handles_labels()[1]
        area = _COUNT if used.sampling_weights is None else _WEIGHT
        if np.any(count != 1) and area not in labelled:
            ax.scatter([], [], 30, color=GREY, alpha=0.6, linewidths=0, label=area)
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
        age = np.linspace(self.x.age[rows].min(), self.x.age[rows].max(), POINTS)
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
        return trajectory.x if fit.data.kind.by_calendar else Ages(trajectory.x.time)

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
            ages = np.linspace(age[in_cohort].min(), age[in_cohort].max(), POINTS)
            born = np.full(POINTS, np.median(birth[in_cohort]))
            trajectories.append(Trajectory(born + ages, DatedAges(born, ages)))
        return trajectories


def age_axis(fits: Sequence[Fit]) -> AgeAxis:
    """Return the axis on which some fits can all be drawn, with the first's data."""
    if dated := [fit for fit in fits if fit.data.kind.by_calendar]:
        return CalendarAxis(dated[0])
    return AgeAxis(fits[0])
