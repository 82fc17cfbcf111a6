"""The data with the fitted curves."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.style import (
    GREY,
    Axes,
    Figure,
    line_style,
    literal,
    one_panel,
    panels,
)
from sgmodels._graphics.trajectories import AgeAxis, Trajectory, predicted
from sgmodels._input.columns.dates import day_and_month
from sgmodels._likelihoods.indexing import distinct, first_of_each
from sgmodels._typing import Array, Mask

_MOST_LINES = 6  # strata that share a panel
_MOST_PANELS = 36  # of more strata, a few stand for the rest

# By name. A curve that failed in one group is None there, and keeps its colour.
Fits = Mapping[Hashable, Fit | None]

AxisFor = Callable[[Sequence[Fit]], AgeAxis]


def _strata(fit: Fit) -> dict[int, str]:
    """Return the strata that have curves of their own, with their labels."""
    data = fit.data
    space = fit.data.problem.space
    varying = [block for block in space.curve if not block.shared]
    if not varying:
        return {0: ""}
    index = data.describe_strata(*(block.name for block in varying)).index
    strata = {}
    for stratum in np.sort(first_of_each(distinct([block.level for block in varying]))):
        values = index[stratum] if index.nlevels > 1 else [index[stratum]]
        strata[stratum] = ", ".join(map(_described, index.names, values))
    factors_only = all(block.saturated for block in varying)
    if len(strata) > (_MOST_PANELS if factors_only else _MOST_LINES):
        chosen = np.linspace(0, len(strata) - 1, 4).astype(int)
        return dict(list(strata.items())[i] for i in chosen)
    return strata


def _described(name: str, value: object) -> str:
    if isinstance(value, str):
        return value
    return f"{name} = {value:.4g}" if isinstance(value, float) else f"{name} = {value}"


def _rows_on_curve(fit: Fit, stratum: int) -> Mask:
    """Mark the observations that are on the same curve as a stratum."""
    data = fit.data
    same = np.ones(data.problem.space.strata, bool)
    for block in data.problem.space.curve:
        if not block.shared:
            same &= block.level == block.level[stratum]
    return same[data.rows.stratum]


def _shade_no_growth(ax: Axes, fit: Fit, stratum: int, x_values: Array) -> bool:
    """Shade the no-growth periods, and say whether there are any."""
    p = fit.data.problem.space.values(fit.params, np.array([stratum]))
    times = fit.data.growth.curve.clock.calendar(p)
    period = np.ravel([times.get(f"no_growth_{side}", 0) for side in ("start", "end")])
    label = "no growth"
    first = x_values.min()
    last = x_values.max()
    if fit.data.kind.by_calendar:
        label += ", {} to {}".format(*map(day_and_month, period))
    for year in np.arange(np.floor(first - period[1]), last - period[0]):
        start, end = np.clip(year + period, first, last)
        if end > start:
            ax.axvspan(
                start,
                end,
                color="#999999",
                alpha=0.2,
                linewidth=0,
                zorder=0,
                label=label,
                gid="no growth" if label else None,
            )
            label = ""
    return not label


class _Panel:
    """One set of axes. The bands are those of the fit with the lowest AIC."""

    def __init__(
        self,
        axis_for: AxisFor,
        ax: Axes,
        fits: Fits,
        alpha: float | None,
        bootstrap: Replicates | None = None,
    ) -> None:
        self.ax = ax
        self.fits = fits
        self.alpha = alpha
        self.bootstrap = bootstrap
        present = [fit for fit in fits.values() if fit is not None]
        self.axis = axis_for(present)
        parent = self.axis.fit.parent
        self.whole = parent and axis_for([parent])
        self.shaded = False
        self.banded = present[0] if bootstrap else min(present, key=lambda fit: fit.aic)
        self.several = len(present) > 1
        name = next(name for name, fit in fits.items() if fit is self.banded)
        self._whose = f", {literal(name)}" if len(fits) > 1 else ""

    def draw(self, only: Mask | None = None) -> None:
        """Draw the data and every curve, or just those for some of the rows."""
        data_fit = self.axis.fit
        line_number = 0
        drawn_rows = np.ones(len(data_fit.data.rows), bool) if only is None else only
        curve_rows = [
            _rows_on_curve(data_fit, stratum) for stratum in _strata(data_fit)
        ]
        coloured = (
            only is None and len(curve_rows) > 1 and np.any(curve_rows, axis=0).all()
        )
        if not coloured:
            self.axis.draw(self.ax, drawn_rows, GREY)
        for name, fit in self.fits.items():
            if fit is None:
                line_number += 1
                continue
            strata = _strata(fit)
            if only is not None and fit.nobs == data_fit.nobs:
                strata = {fit.data.rows.stratum[only][0]: ""}
            for stratum, text in strata.items():
                style = line_style(line_number)
                rows = drawn_rows
                if coloured and fit is data_fit:
                    rows = _rows_on_curve(fit, stratum)
                    self.axis.draw(self.ax, rows, style["color"])
                label = (
                    f"{name}: {text}" if text and self.several else text or str(name)
                )
                self._draw_curve(
                    fit,
                    stratum,
                    self._trajectories(rows),
                    label,
                    style,
                    only_curve=len(strata) == 1,
                )
                line_number += 1

    def _trajectories(self, rows: Mask) -> list[Trajectory]:
        """A site of a hierarchy has a curve at all the population's ages."""
        if self.whole is None:
            return self.axis.trajectories(rows)
        return self.whole.trajectories(np.ones(len(self.whole.fit.data.rows), bool))

    def _draw_population(
        self, fit: Fit, trajectory: Trajectory, labelled: bool
    ) -> None:
        x = self.axis.predictors_for(fit, trajectory)
        p = fit.data.problem.space.values(fit.params, np.zeros(1, np.intp))
        self.ax.plot(
            trajectory.across,
            fit.data.growth.length(x, p),
            color="black",
            linestyle=(0, (3, 2)),
            linewidth=1,
            zorder=4,
            label="population" if labelled else "",
        )

    def _draw_curve(
        self,
        fit: Fit,
        stratum: int,
        trajectories: list[Trajectory],
        label: str,
        style: dict[str, Any],
        only_curve: bool,
    ) -> None:
        bootstrap = self.bootstrap if fit is self.banded else None
        if fit.data.rows.limits is not None:
            label += ", whole population"
        undated_label = literal(label)
        if (
            only_curve
            and fit.data.kind.by_calendar
            and (angle := fit.data.problem.space.angle)
        ):
            p = fit.data.problem.space.values(fit.params, np.array([stratum]))
            time = p[angle.name]
            label += f", {angle.name} on {day_and_month(time[0])}"
        for trajectory in trajectories:
            first = trajectory is trajectories[0]
            curve = predicted(
                fit, stratum, self.axis.predictors_for(fit, trajectory), bootstrap
            )
            self.ax.plot(
                trajectory.across,
                curve.predicted_mean,
                label=literal(label) if first else "",
                gid=undated_label if first else None,
                linewidth=1.8,
                zorder=3,
                **style,
            )
            if fit is self.banded and fit.parent:
                self._draw_population(fit.parent, trajectory, first)
            if fit is self.banded and self.alpha is not None:
                shades = {"confidence": 0.3}
                if only_curve and self.axis.prediction_band:
                    shades["prediction"] = 0.1
                for kind, shade in shades.items():
                    text = f"{100 * (1 - self.alpha):g}% {kind} band{self._whose}"
                    limits = curve.conf_int(kind == "prediction", self.alpha).T
                    self.ax.fill_between(
                        trajectory.across,
                        *limits,
                        color=style["color"],
                        alpha=shade,
                        linewidth=0,
                        label=text if only_curve and first else "",
                    )
        same_time_axis = (
            fit.data.kind.by_calendar == self.axis.fit.data.kind.by_calendar
        )
        if only_curve and same_time_axis and not self.shaded:
            x_values = np.concatenate(
                [trajectory.across for trajectory in trajectories]
            )
            self.shaded = _shade_no_growth(self.ax, fit, stratum, x_values)


def plot_fit(
    axis_for: AxisFor,
    fits: Mapping[Hashable, Fit],
    ax: Axes | None,
    fig_options: FigureOptions,
    alpha: float | None,
    bootstrap: Replicates | None,
) -> Figure:
    """Draw ordinary fits on one panel or, if they have many strata, on one each."""
    axis = axis_for(list(fits.values()))
    strata = _strata(axis.fit)
    if ax is None and len(strata) > _MOST_LINES:
        fig, axes = panels(
            fig_options, len(strata), (3.0, 2.5), sharex=True, sharey=True
        )
        for each, stratum in zip(axes, strata, strict=True):
            _Panel(axis_for, each, fits, alpha, bootstrap).draw(
                _rows_on_curve(axis.fit, stratum)
            )
        return label_panels(
            fig, axes, strata.values(), fig_options.labels(*axis.labels())
        )
    figure, ax = one_panel(ax, fig_options, (6.4, 4.4))
    _Panel(axis_for, ax, fits, alpha, bootstrap).draw()
    xlabel, ylabel = fig_options.labels(*axis.labels())
    ax.set(xlabel=xlabel, ylabel=ylabel)
    count = len(ax.get_legend_handles_labels()[0])
    # A lower limit is drawn along the foot of the plot.
    corner: Any = (
        "upper left" if axis.fit.data.rows.limits is not None else "lower right"
    )
    ax.legend(frameon=False, fontsize="small", loc=corner, ncols=1 + count // 7)
    return figure


def draw(axis_for: AxisFor, ax: Axes, fits: Fits, alpha: float | None) -> None:
    """Draw one group's data and curves."""
    _Panel(axis_for, ax, fits, alpha).draw()


def labels(axis_for: AxisFor, fits: Sequence[Fit]) -> tuple[str, str]:
    return axis_for(fits).labels()


def label_panels(
    fig: Figure, axes: list[Axes], titles: Iterable[Hashable], labels: tuple[str, str]
) -> Figure:
    """Give panels their titles, and one legend and pair of labels among them."""
    handles: dict[str, Any] = {}
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(literal(title), fontsize="medium")
        ax.tick_params(labelbottom=True)
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True):
            # Days of the year differ by panel, so a line's gid has its label without them.
            handles.setdefault(handle.get_gid() or text, handle)
    fig.supxlabel(labels[0])
    fig.supylabel(labels[1])
    location: Any = (
        "outside upper center" if fig.get_constrained_layout() else "upper center"
    )
    inches = 0.6 + 0.06 * max(map(len, handles), default=0)  # of the widest entry
    columns = min(len(handles), max(int(fig.get_figwidth() / inches), 1))
    fig.legend(
        handles.values(),
        handles,
        loc=location,
        ncols=columns,
        frameon=False,
        fontsize="small",
    )
    return fig
