"""Plots of the residuals."""

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._graphics.figure_options import FigureOptions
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


def _scatter_with_smooth(ax: Axes, x: Array, y: Array, weight: Array) -> None:
    """Draw points and a binned Nadaraya-Watson smooth, with a Gaussian kernel."""
    scatter(ax, x, y, weight=weight)
    grid = np.linspace(x.min(), x.max(), 120)
    bin_of = (
        np.rint(np.interp(x, grid, np.arange(len(grid)))).astype(int)
        if np.ptp(x)
        else 0 * x.astype(int)
    )
    count, total = (
        np.bincount(bin_of, each, len(grid)) for each in (weight, weight * y)
    )
    # A nearest-neighbour bandwidth, so that a lone point makes no spike.
    distance = np.abs(np.arange(len(grid))[:, None] - np.arange(len(grid)))
    within = np.array([(distance <= reach) @ count for reach in range(len(grid))])
    bandwidth = np.maximum(
        np.argmax(within >= min(0.999 * len(x), max(len(x) / 8, 12)), axis=0), 7
    )
    kernel = np.exp(-((distance / bandwidth[:, None]) ** 2))
    ax.plot(grid, kernel @ total / (kernel @ count), color=COLOURS[1])


def at_age(fit: Fit, fig_options: FigureOptions) -> Figure:
    xlabel = in_years(literal(fit.data.spec.column_names["age"]))
    return plot_residuals(fit, fig_options, ("age", "time of year"), xlabel)


def plot_residuals(
    fit: Fit, fig_options: FigureOptions, titles: tuple[str, str], xlabel: str
) -> Figure:
    """Draw quantile residuals by duration and season, with Q-Q and scale-location plots."""
    fig, (by_time, by_season, quantiles, scale) = panels(fig_options, 4, (4.2, 3.2))
    data = fit.data
    residual = fit.quantile_residuals
    weight = data.rows.count / data.rows.count.mean()
    *_, capture_name = data.sample.predictor_names
    x = data.rows.x
    *_, capture_time = x.capture_times
    _scatter_with_smooth(by_time, x.duration, residual, weight)
    _scatter_with_smooth(by_season, capture_time.round(9) % 1, residual, weight)
    by_time.set(xlabel=xlabel)
    by_season.set(xlabel=f"fractional part of {literal(capture_name)}", xlim=(-0.02, 1))
    for ax, title in zip((by_time, by_season), titles, strict=True):
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.set(title=f"Residuals by {title}", ylabel="standardised residual")

    order = np.argsort(residual)
    normal = special.ndtri(
        (np.cumsum(weight[order]) - weight[order] / 2) / weight.sum()
    )
    quantiles.plot(
        normal,
        residual[order],
        ".",
        color=GREY,
        markersize=3,
        rasterized=len(normal) > 2000,
    )
    quantiles.axline((0, 0), slope=1, color=COLOURS[1])
    quantiles.set(
        title="Normal Q-Q", xlabel="normal quantile", ylabel="standardised residual"
    )

    _scatter_with_smooth(scale, fit.fitted, np.sqrt(np.abs(residual)), weight)
    scale.set(
        title="Scale",
        xlabel=f"fitted {literal(data.sample.length_name)}",
        ylabel="√|standardised residual|",
    )
    return fig
