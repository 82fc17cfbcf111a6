"""Plots of the residuals."""

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.frequencies.fit import FrequencyFit
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.frequencies import plot_residuals
from sgmodels._graphics.style import (
    COLOURS,
    GREY,
    Axes,
    Figure,
    in_years,
    literal,
    panels,
    scatter,
)
from sgmodels._typing import Array


def _with_means(ax: Axes, x: Array, y: Array) -> None:
    """Draw points, and a smooth line through their local means."""
    scatter(ax, x, y)
    grid = np.linspace(x.min(), x.max(), 120)
    place = (
        np.rint(np.interp(x, grid, np.arange(len(grid)))).astype(int)
        if np.ptp(x)
        else 0 * x.astype(int)
    )
    count, total = (np.bincount(place, each, len(grid)) for each in (None, y))
    # Widen the window where points are sparse, so that a lone one makes no spike.
    distance = np.abs(np.arange(len(grid))[:, None] - np.arange(len(grid)))
    within = np.array([(distance <= reach) @ count for reach in range(len(grid))])
    width = np.maximum(np.argmax(within >= min(len(x), max(len(x) / 8, 12)), axis=0), 7)
    kernel = np.exp(-((distance / width[:, None]) ** 2))
    ax.plot(grid, kernel @ total / (kernel @ count), color=COLOURS[1])


def plot_diagnostics(fit: Fit, fig_options: FigureOptions) -> Figure:
    if isinstance(fit, FrequencyFit):
        return plot_residuals(fit, fig_options)
    fig, (by_time, by_season, quantiles, scale) = panels(fig_options, 4, (4.2, 3.2))
    data = fit.data
    residual = fit.standardised
    names = [literal(name) for name in data.sample.names]
    x = data.rows.x
    titles = ("age", "time of year")
    across = in_years(names[1])
    if data.growth.origin is None:
        titles = ("time at liberty", "time of year at recapture")
        across = "years at liberty"
    _with_means(by_time, data.growth.duration(x), residual)
    _with_means(by_season, data.growth.captures(x)[-1].round(9) % 1, residual)
    by_time.set(xlabel=across)
    by_season.set(xlabel=f"fractional part of {names[-1]}", xlim=(-0.02, 1))
    for ax, title in zip((by_time, by_season), titles, strict=True):
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.set(title=f"Residuals by {title}", ylabel="standardised residual")

    normal = special.ndtri((np.arange(len(residual)) + 0.5) / len(residual))
    quantiles.plot(
        normal,
        np.sort(residual),
        ".",
        color=GREY,
        markersize=3,
        rasterized=len(normal) > 2000,
    )
    quantiles.axline((0, 0), slope=1, color=COLOURS[1])
    quantiles.set(
        title="Normal Q-Q", xlabel="normal quantile", ylabel="standardised residual"
    )

    _with_means(scale, fit.fitted, np.sqrt(np.abs(residual)))
    scale.set(
        title="Scale",
        xlabel=f"fitted {names[0]}",
        ylabel="√|standardised residual|",
    )
    return fig
