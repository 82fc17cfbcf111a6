"""Estimates by group, with their intervals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.style import COLOURS, Figure, literal, panels
from sgmodels._input.columns.types import Names, as_names
from sgmodels._messages import listed
from sgmodels.curves._parameter import UNBOUNDED


def plot_estimates(
    table: pd.DataFrame,
    fits: Sequence[Fit],
    params: Names,
    bars: str,
    fig_options: FigureOptions,
) -> Figure:
    """Draw a table with estimate, lower and upper, by group and then parameter.

    `bars` says what the intervals are.
    """
    domains = {
        b.name: b.parameter.domain for f in fits for b in f.data.problem.space.blocks
    }
    scales = {block.name for block in fits[0].data.problem.space.error_scales}
    known = list(table.index.unique(-1))
    names = as_names(params or None, [name for name in known if name not in scales])
    if not set(names) <= set(known):
        raise ValueError(f"params must be among {listed(known, 12)}.")
    groups = table.index.droplevel(-1).unique()
    size = 2.4, 1.3 + 0.25 * min(len(groups), 200)
    fig, axes = panels(
        fig_options, len(names), size, columns=min(len(names), 6), sharey=True
    )
    for ax, name in zip(axes, names, strict=True):
        rows = table.xs(name, level=-1).reindex(groups)
        y = np.arange(len(groups))
        held = rows["lower"].isna().to_numpy()
        low, high = (
            rows[side].clip(*domains.get(name, UNBOUNDED))
            for side in ("lower", "upper")
        )
        # A bar that the data leave without an end runs to the edge of the others.
        ends = np.r_[low, high, rows["estimate"]]
        ends = ends[np.isfinite(ends)]
        margin = 0.1 * np.ptp(ends)
        for limit, edge, arrow in (
            (low, ends.min() - margin, "<"),
            (high, ends.max() + margin, ">"),
        ):
            endless = np.isinf(limit).to_numpy()
            limit[endless] = edge
            if endless.any():
                ax.plot(
                    limit[endless], y[endless], arrow, color=COLOURS[0], markersize=4
                )
        ax.hlines(y[~held], low[~held], high[~held], color=COLOURS[0])
        ax.plot(rows["estimate"][~held], y[~held], "o", color=COLOURS[0], markersize=4)
        ax.plot(rows["estimate"][held], y[held], "x", color=COLOURS[1])
        ax.set(xlabel=literal(name))
        if held.any():
            ax.set_title(
                "\N{MULTIPLICATION SIGN} held, or no interval", fontsize="small"
            )
        ax.grid(axis="y", linewidth=0.3)
        if (
            rows["estimate"].min() > 0
            and rows["estimate"].max() > 100 * rows["estimate"].median()
        ):
            ax.set(xscale="log")  # as for Linf where a group shows no asymptote
            ax.set(xlim=(rows["estimate"].min() / 2, rows["estimate"].max() * 2))
    axes[0].set_yticks(range(len(groups)), [literal(label) for label in groups])
    axes[0].invert_yaxis()
    fig.suptitle(
        f"Bars are {bars}, cut off at values that are impossible",
        fontsize="small",
        wrap=True,
    )
    return fig
