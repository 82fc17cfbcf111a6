"""Length frequencies along a time axis, with the cohorts that run through them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colors, ticker

from sgmodels._analysis.comparison import quasi_criterion
from sgmodels._analysis.fit import Fit
from sgmodels._frequencies import tables
from sgmodels._frequencies.cohort_fit import CohortFit
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.layouts import Layout
from sgmodels._graphics.style import (
    COLOURS,
    GREY,
    Axes,
    Figure,
    line_style,
    literal,
    one_panel,
    panels,
)
from sgmodels._input.columns.dates import day_and_month
from sgmodels._typing import Array

_STEPS = 1 / 12, 1 / 6, 1 / 4, 1 / 2, 1, 2, 5, 10, 20  # years between ticks
_LEVELS = 0, 2, 6, 15, 40, 100, 300, 1000  # of deviance


def _histogram_width(dates: Array) -> float:
    """Return the years across the plot that one sample may take."""
    return 0.9 * max(
        float(np.quantile(np.diff(dates), 0.25)), float(np.ptp(dates)) / 80
    )


def _label_dates(ax: Axes, dates: Array) -> None:
    if dates[0] > 1700:
        step = next(each for each in _STEPS if np.ptp(dates) / each < 7)
        ax.xaxis.set_major_locator(ticker.MultipleLocator(step))
        ax.xaxis.set_major_formatter(
            lambda x, _: (
                f"{x:.0f}"
                if step >= 1
                else f"{day_and_month(x + 0.04).split()[1][:3]}\n{int(x + 0.04)}"
            )
        )


def draw(
    ax: Axes, fits: Mapping[Hashable, CohortFit | None], alpha: float | None = None
) -> None:
    """Draw the samples, and each fit's cohorts. The fitted counts are the best fit's."""
    present = {name: fit for name, fit in fits.items() if fit is not None}
    best = min(present.values(), key=lambda fit: quasi_criterion(fit, present.values()))
    dates = best.data.table.dates
    classes = best.data.classes
    width = _histogram_width(dates)
    edges = classes.outline
    for i, (date, counts, expected) in enumerate(
        zip(dates, best.counts, best.expected, strict=True)
    ):
        unit = width / max(counts.max(), expected.max())
        ax.stairs(
            date + unit * counts,
            edges,
            baseline=date,
            orientation="horizontal",
            fill=True,
            color="#bbbbbb",
            label="" if i else "observed",
        )
        ax.plot(
            date + unit * expected,
            classes.midpoints,
            color="#222222",
            linewidth=0.8,
            label="" if i else "fitted",
        )
    first = dates[0] - width / 2
    last = dates[-1] + 1.2 * width
    time = np.linspace(first, last, 400)
    for number, name in enumerate(fits):
        if name in present:
            _draw_cohorts(ax, present[name], time, literal(name), number)
    top = edges[-1] if ax.get_autoscaley_on() else max(edges[-1], ax.get_ylim()[1])
    ax.set(xlim=(first, last), ylim=(0, top))
    _label_dates(ax, dates)


def _draw_cohorts(
    ax: Axes, fit: CohortFit, time: Array, label: str, line_number: int
) -> None:
    curve = fit.data.growth.curve
    p = fit.data.problem.values(fit.params)
    present = tables.cohorts(fit).query("proportion > 0.003")
    for born in np.unique(present.born.dropna().round(6)):
        length = curve.through(time, curve.clock.reading(born, p), 0.0, p)
        ax.plot(time, length, label=label, linewidth=1.3, **line_style(line_number))
        label = ""


def labels(fits: Sequence[Fit]) -> tuple[str, str]:
    names = fits[0].data.spec.column_names
    return literal(names["date"]), literal(names["length"])


def plot_fit(
    fits: Mapping[Hashable, CohortFit],
    ax: Axes | None,
    fig_options: FigureOptions,
    *bands: object,
) -> Figure:
    """Draw the samples and cohorts on one panel. Such plots have no `bands`."""
    figure, ax = one_panel(ax, fig_options, (9.0, 4.8))
    draw(ax, fits)
    xlabel, ylabel = fig_options.labels(*labels(list(fits.values())))
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.legend(
        frameon=False,
        fontsize="small",
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=5,
    )
    return figure


def plot_residuals(fit: CohortFit, fig_options: FigureOptions) -> Figure:
    """Draw the residuals by date and class, and the samples' total beside the fit's."""
    fig, (by_date, pooled) = panels(
        fig_options, 2, (4.5, 4.4), sharey=True, width_ratios=(4, 1)
    )
    dates = fit.data.table.dates
    length = fit.data.classes.midpoints
    x, y = np.meshgrid(dates, length, indexing="ij")
    residual = fit.cell_residuals
    unit = min(2500 / max(residual.shape) ** 1.3, 30)
    for sign, colour, words in (1, COLOURS[1], "more"), (-1, COLOURS[0], "fewer"):
        has_sign = sign * residual > 0
        by_date.scatter(
            x[has_sign],
            y[has_sign],
            unit * np.minimum(sign * residual[has_sign], 8),
            colour,
            alpha=0.7,
            linewidths=0,
        )
        by_date.scatter(
            [],
            [],
            2 * unit,
            colour,
            linewidths=0,
            label=f"{words} than fitted, by 2 sd",
        )
    by_date.legend(
        frameon=False,
        fontsize="small",
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=2,
    )
    xlabel, ylabel = labels([fit])
    by_date.set(xlabel=xlabel, ylabel=ylabel)
    _label_dates(by_date, dates)
    pooled.barh(length, fit.counts.sum(axis=0), length[1] - length[0], color="#bbbbbb")
    pooled.plot(fit.expected.sum(axis=0), length, color="#222222", linewidth=1)
    pooled.set(xlabel="all dates")
    return fig


def plot_surface(fit: CohortFit, ax: Axes | None, fig_options: FigureOptions) -> Figure:
    Linf, rate, rise = tables.surface(fit)
    figure, ax = one_panel(ax, fig_options, (6.4, 4.8))
    norm = colors.BoundaryNorm(_LEVELS, 256, extend="max")
    filled = ax.contourf(
        Linf,
        rate,
        np.nan_to_num(rise, posinf=1e9),
        _LEVELS,
        norm=norm,
        cmap="Blues_r",
        extend="max",
    )
    ax.figure.colorbar(filled, ax=ax, label="rise in deviance, over the dispersion")
    name = fit.data.growth.curve.clock.rate.name
    limits = {
        "xlim": (Linf.min(), min(Linf.max(), 3 * fit.params[fit.names.index("Linf")])),
        "ylim": (rate.min(), rate.max()),
    }
    marks: list[tuple[Array, dict[str, Any], str]] = [
        (fit.refits, {"marker": ".", "color": COLOURS[4]}, "without one date"),
        (fit.estimate.optima[1:], {"marker": "x", "color": GREY}, "rival optimum"),
        (
            fit.params[None],
            {
                "marker": "+",
                "color": COLOURS[1],
                "markersize": 12,
                "markeredgewidth": 2,
            },
            "estimate",
        ),
    ]
    for points, style, label in marks:
        if len(points):
            p = fit.data.problem.values(points)
            ax.plot(p["Linf"], p[name], linestyle="", label=label, **style)
    ax.set(xlabel="Linf", ylabel=name, yscale="log", **limits)
    ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_locator(ticker.NullLocator())
    ax.legend(frameon=False, fontsize="small", loc="upper right")
    return figure


LAYOUT = Layout(
    "frequencies",
    plot_fit,
    plot_residuals,
    draw,
    labels,
    panel_size=(6.0, 3.6),
    share_x=False,
)
