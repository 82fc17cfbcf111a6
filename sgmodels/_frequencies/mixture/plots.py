"""One sample's histogram, with its components."""

import numpy as np
from scipy import stats

from sgmodels._frequencies.mixture.fit import MixtureFit
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._graphics.style import COLOURS, Axes, Figure, literal, one_panel


def plot_mixture(
    fit: MixtureFit, ax: Axes | None, fig_options: FigureOptions
) -> Figure:
    figure, ax = one_panel(ax, fig_options, (6.4, 4.0))
    classes = fit.data.classes
    mean, sd, proportion = fit.likelihood.parts(fit.vector)
    edges = classes.outline
    ax.stairs(
        fit.data.cells.weight, edges, fill=True, color="#cccccc", label="observed"
    )
    length = np.linspace(edges[0], edges[-1], 600)
    curves = (
        stats.norm.pdf(length[:, None], mean, sd)
        * proportion
        * fit.nobs
        * classes.width
    )
    ax.plot(length, curves, color=COLOURS[0], linewidth=1)[0].set_label("components")
    ax.plot(length, curves.sum(axis=1), color=COLOURS[1], label="total")
    ax.set(xlabel=literal(fit.data.sample.length_name), ylabel="animals")
    ax.legend(frameon=False, fontsize="small")
    return figure
