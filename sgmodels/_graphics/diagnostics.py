"""Plots of the residuals."""

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._graphics.style import (
    COLOURS,
    GREY,
    Axes,
    Figure,
    literal,
    panels,
    scatter,
)
from sgmodels._typing import Array


def _with_means(ax: Axes, x: Array, y: Array) -> None:
    """Draw points, and a line through their means in bins of `x`."""
    scatter(ax, x, y)
    bins = int(np.clip(len(x) // 8, 2, 20))
    edges = np.unique(np.quantile(x, np.linspace(0, 1, bins + 1)))
    label = np.unique(
        np.searchsorted(edges[:-1], x, side="right"), return_inverse=True
    )[1]
    count = np.bincount(label)
    ax.plot(
        np.bincount(label, x) / count,
        np.bincount(label, y) / count,
        "o-",
        color=COLOURS[1],
        markersize=3,
    )


def plot_diagnostics(fit: Fit, fig: Figure | None) -> Figure:
    fig, (by_time, by_season, quantiles, scale) = panels(fig, 4, (4.2, 3.2))
    used, residual = fit.study.sample.used, fit.standardised
    time, name = used.x[-1], literal(used.names[-1])
    if len(used.x) == 1:
        titles, across = ("age", "time of year"), f"{name} (years)"
    else:
        titles, across = (
            ("time at liberty", "time of year at recapture"),
            "years at liberty",
        )
    _with_means(by_time, time if len(used.x) == 1 else time - used.x[1], residual)
    _with_means(by_season, time % 1, residual)
    by_time.set(xlabel=across)
    by_season.set(xlabel=f"fractional part of {name}", xlim=(-0.02, 1))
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
        xlabel=f"fitted {literal(used.names[0])}",
        ylabel="√|standardised residual|",
    )
    return fig
