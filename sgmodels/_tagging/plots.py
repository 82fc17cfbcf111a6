"""Tagged animals along the growth curve, and their residuals."""

import numpy as np
from matplotlib.collections import LineCollection

from sgmodels._analysis.fit import Fit
from sgmodels._graphics import diagnostics
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.layouts import along_curves
from sgmodels._graphics.style import Axes, Figure, scatter
from sgmodels._graphics.trajectories import POINTS, AgeAxis, Trajectory, predicted
from sgmodels._tagging.increments import Recaptures
from sgmodels._typing import Array, Mask

_LONGEST = 40  # years of a tagged animal's trajectory that are drawn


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
        return [self._trajectory(rows, self._ends(rows)[:, 1, 0].max() - start, POINTS)]


def _plot_residuals(fit: Fit, fig_options: FigureOptions) -> Figure:
    titles = "time at liberty", "time of year at recapture"
    return diagnostics.plot_residuals(fit, fig_options, titles, "years at liberty")


LAYOUT = along_curves("tags", lambda fits: TagAxis(fits[0]), _plot_residuals)
