"""How a kind of data is laid out in plots, alone or by group."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit, curve_name
from sgmodels._analysis.replicates import Replicates
from sgmodels._graphics import diagnostics, fitted_curves
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.fitted_curves import AxisFor
from sgmodels._graphics.style import GREY, Axes, Figure, figure, literal, panels
from sgmodels._graphics.trajectories import age_axis

_MOST_ROWS = 30


class Layout(NamedTuple):
    """The functions that draw one kind of data.

    Attributes
    ----------
    name
        What messages call the data.
    plot_fit, plot_residuals
        Make whole figures.
    draw, labels, panel_size, share_x
        Draw one group's panel, label the panels' axes, and arrange them.
    """

    name: str
    plot_fit: Callable[..., Figure]
    plot_residuals: Callable[[Any, FigureOptions], Figure]
    draw: Callable[[Axes, Any, float | None], None]
    labels: Callable[[Any], tuple[str, str]]
    panel_size: tuple[float, float] = (3.0, 2.5)
    share_x: bool = True


def along_curves(
    name: str,
    axis_for: AxisFor,
    plot_residuals: Callable[[Any, FigureOptions], Figure],
) -> Layout:
    """Return the layout of data that lie along the growth curve, on some axis."""
    return Layout(
        name,
        partial(fitted_curves.plot_fit, axis_for),
        plot_residuals,
        partial(fitted_curves.draw, axis_for),
        partial(fitted_curves.labels, axis_for),
    )


_AGES = along_curves("ages", age_axis, diagnostics.at_age)


def _shared_layout(fits: Mapping[Hashable, Fit | GroupedFit]) -> Layout:
    first, *others = dict.fromkeys(
        fit.members[0].layout or _AGES for fit in fits.values()
    )
    if others:
        raise ValueError(
            f"Fits to {first.name} and to {others[0].name} cannot share a plot. Fits to "
            "one kind of data share one only with each other."
        )
    return first


def plot_fit(
    fits: Mapping[Hashable, Fit],
    ax: Axes | None,
    fig_options: FigureOptions,
    alpha: float | None,
    bootstrap: Replicates | None,
) -> Figure:
    """Draw the data with some fits. `alpha` is that of the bands, or None for none."""
    return _shared_layout(fits).plot_fit(fits, ax, fig_options, alpha, bootstrap)


def plot_residuals(fit: Fit, fig_options: FigureOptions) -> Figure:
    return (fit.layout or _AGES).plot_residuals(fit, fig_options)


def plot_residuals_by_group(
    fits: Mapping[Hashable, Fit], fig_options: FigureOptions
) -> Figure:
    """Draw a row of each group's residual plots."""
    if len(fits) > _MOST_ROWS:
        raise ValueError(
            f"One figure cannot hold the residuals of {len(fits)} groups. Name up to "
            f"{_MOST_ROWS} in groups=."
        )
    fig = figure(fig_options, (12, 3 * len(fits)))
    rows: Any = fig.subfigures(len(fits), 1, squeeze=False).ravel()
    for row, (label, fit) in zip(rows, fits.items(), strict=True):
        plot_residuals(fit, FigureOptions(row, one_row=True))
        row.suptitle(literal(label), fontweight="bold")
    return fig


def plot_groups(
    fits: Mapping[Hashable, GroupedFit], fig_options: FigureOptions, alpha: float | None
) -> Figure:
    """Draw a panel for each group."""
    layout = _shared_layout(fits)
    grouped = next(iter(fits.values()))
    curves = list(dict.fromkeys(map(curve_name, grouped.members)))
    fig, axes = panels(
        fig_options,
        len(grouped.labels),
        layout.panel_size,
        sharex=layout.share_x,
        sharey=True,
    )
    for ax, label in zip(axes, grouped.labels, strict=True):
        of_group = {name: each.fits.get(label) for name, each in fits.items()}
        if len(fits) == 1 and (fit := grouped.fits.get(label)):
            # The curve may be the group's own choice, and keeps its colour.
            of_group = {
                name: fit if name == curve_name(fit) else None for name in curves
            }
        if any(of_group.values()):
            layout.draw(ax, of_group, alpha)
        else:
            ax.text(
                0.5, 0.5, "not fitted", transform=ax.transAxes, ha="center", color=GREY
            )
    labels = layout.labels([each.members[0] for each in fits.values()])
    return fitted_curves.label_panels(
        fig, axes, grouped.labels, fig_options.labels(*labels)
    )
