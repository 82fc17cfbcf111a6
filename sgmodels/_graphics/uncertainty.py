"""Plots of profile likelihoods and of bootstrap draws."""

import numpy as np
import pandas as pd

from sgmodels._analysis import profiles
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.style import (
    COLOURS,
    GREY,
    Axes,
    Figure,
    literal,
    panels,
    scatter,
)
from sgmodels._input.columns.types import Names, as_names
from sgmodels._messages import listed
from sgmodels._parallel import progress

_MOST_PAIRED = 8


def plot_profile(
    fit: Fit, params: Names, alpha: float, ax: Axes | None, fig: Figure | None
) -> Figure:
    chosen = profiles.chosen(fit, params)
    if not chosen:
        raise ValueError("A fixed parameter has no profile.")
    if ax is not None and len(chosen) > 1:
        raise ValueError(
            "One ax holds one profile. Name a single parameter, or pass fig."
        )
    figure, axes = (
        panels(FigureOptions(fig), len(chosen), (3.2, 2.6), sharey=True)
        if ax is None
        else (ax.figure, [ax])
    )
    cutoffs = [fit.profile_cutoff(j, alpha) for j in chosen]
    for each, j, cutoff in zip(
        axes, progress(chosen, "profiles"), cutoffs, strict=True
    ):
        values, deviance = profiles.profile(fit, j).trace(1.3 * cutoff)
        each.plot(values, deviance, color=COLOURS[0], label="profile")
        wald = ((values - fit.params[j]) / fit.bse[j]) ** 2
        each.plot(values, wald, "--", color=COLOURS[1], linewidth=1, label="Wald")
        each.axhline(
            cutoff**2,
            color=GREY,
            linewidth=0.8,
            linestyle=":",
            label=f"{100 * (1 - alpha):g}% limit",
        )
        each.set(xlabel=literal(fit.names[j]), ylim=(0, 1.8 * max(cutoffs) ** 2))
        if ax is not None or each.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            each.set(ylabel="rise in deviance")
    axes[0].legend(frameon=False, fontsize="small", loc="upper center")
    return figure  # type: ignore[return-value]


def _robust_range(values: pd.Series) -> tuple[float, float]:
    """Return an axis range that ends at most 8 interquartile ranges past a quartile."""
    low, q1, q3, high = np.quantile(values, [0, 0.25, 0.75, 1])
    reach = 8 * (q3 - q1) or np.inf
    low = max(low, q1 - reach)
    high = min(high, q3 + reach)
    margin = 0.03 * (high - low) or 0.5
    return low - margin, high + margin


def plot_pairs(bootstrap: Replicates, params: Names, fig: Figure | None) -> Figure:
    draws = pd.DataFrame(bootstrap.columns, columns=bootstrap.names)
    draws = draws.replace([np.inf, -np.inf], np.nan)
    estimate = dict(zip(draws, bootstrap.estimate, strict=True))
    varying = [name for name in draws if draws[name].nunique() > 1]
    names = as_names(params, varying[:_MOST_PAIRED])
    if not names or not set(names) <= set(draws):
        raise ValueError(f"params must be among {listed(varying, 12)}.")
    draws = draws[list(names)].dropna()
    count = len(names)
    ranges = {name: _robust_range(draws[name]) for name in names}
    side = max(1.5, 4 / count)
    fig, axes = panels(FigureOptions(fig), count**2, (side, side), columns=count)
    for (row, column), ax in zip(np.ndindex(count, count), axes, strict=True):
        x_name = names[column]
        y_name = names[row]
        if column > row:
            ax.remove()
            continue
        if column == row:
            ax.hist(draws[x_name], 30, range=ranges[x_name], color=COLOURS[0])
            ax.axvline(estimate[x_name], color=COLOURS[1])
            ax.set(yticks=[])
            if beyond := np.sum(~draws[x_name].between(*ranges[x_name])):
                ax.set_title(f"{beyond} beyond the axis", fontsize="x-small")
        else:
            scatter(ax, draws[x_name].to_numpy(), draws[y_name].to_numpy())
            ax.plot(
                estimate[x_name],
                estimate[y_name],
                "+",
                color=COLOURS[1],
                markersize=10,
                markeredgewidth=2,
            )
            ax.set(ylim=ranges[y_name], ylabel=literal(y_name) if column == 0 else "")
        ax.set(xlim=ranges[x_name], xlabel=literal(x_name) if row == count - 1 else "")
        ax.tick_params(
            labelsize="x-small", labelbottom=row == count - 1, labelleft=column == 0
        )
    return fig
