"""What the plots share: figures, colours, points and safe labels."""

import io
import re
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from sgmodels._graphics.figure_options import FigureOptions

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.colors import to_rgba_array
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("Plots need matplotlib: pip install matplotlib") from error

from sgmodels._likelihoods.indexing import distinct
from sgmodels._messages import label_text
from sgmodels._typing import Array

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#555555"
_DASHES = ("-", "--", "-.", ":")


class _TextFigure(Figure):
    """A figure whose PDF and SVG keep real text, as journals ask, unless told otherwise."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        text_settings: Any = {
            "pdf.fonttype": 42,
            "ps.fonttype": 42,
            "svg.fonttype": "none",
        }
        unset = {
            key: text_settings[key]
            for key in text_settings
            if pyplot.rcParams[key] == pyplot.rcParamsDefault[key]
        }
        with pyplot.rc_context(unset):
            super().savefig(*args, **kwargs)

    def _repr_mimebundle_(self, **kwargs: Any) -> None:
        """A notebook is showing this as a cell's value, so pyplot must not show it too."""
        if "inline" in pyplot.get_backend():
            pyplot.close(self)


def line_style(number: int) -> dict[str, Any]:
    """Return a colour and a dash, so that lines differ in print too."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
    }


def literal(label: Hashable) -> str:
    """Return a user's label so that matplotlib neither typesets nor hides it."""
    text = label_text(label).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def in_years(name: str) -> str:
    """Return the label for a column of years, unless it gives its own unit."""
    has_unit = re.search(r"[(\[].*[)\]]|(?<![a-z])(y|yrs?|years?)(?![a-z])", name, re.I)
    return name if has_unit and not name.startswith("I(") else f"{name} (years)"


def figure(fig_options: FigureOptions, size: tuple[float, float]) -> Figure:
    """Return the user's figure, or a new one whose default `size` is in inches."""
    return fig_options.fig or pyplot.figure(
        FigureClass=_TextFigure,
        layout="constrained",
        figsize=fig_options.figsize or size,
        dpi=fig_options.dpi,
    )


def panels(
    fig_options: FigureOptions,
    count: int,
    size: tuple[float, float],
    columns: int | None = None,
    **options: Any,
) -> tuple[Figure, list[Axes]]:
    """Return a figure and a grid of axes, each of `size` inches in a new figure."""
    columns = columns or (
        count if count <= 3 or fig_options.one_row else int(np.ceil(np.sqrt(count)))
    )
    rows = -(-count // columns)
    fig = figure(fig_options, (size[0] * columns, size[1] * rows))
    axes = list(fig.subplots(rows, columns, squeeze=False, **options).ravel())
    for spare in axes[count:]:
        spare.remove()
    for ax in axes[:count]:
        ax.spines[["top", "right"]].set_visible(False)
    return fig, axes[:count]


def one_panel(
    ax: Axes | None, fig_options: FigureOptions, size: tuple[float, float]
) -> tuple[Any, Axes]:
    """Return the user's axes and their figure, or new ones."""
    if ax is None:
        [ax] = panels(fig_options, 1, size)[1]
    return ax.figure, ax


def scatter(
    ax: Axes, x: Array, y: Array, colour: str = GREY, weight: Array | None = None
) -> None:
    """Draw points, fainter where they crowd, and with areas in proportion to any `weight`."""
    n = max(len(x), 1)
    patch = distinct([np.floor(40 * (v - v.min()) / (np.ptp(v) or 1)) for v in (x, y)])
    alpha = np.clip(0.6 / np.bincount(patch)[patch] ** 0.55, 0.02, 1)
    size = np.clip(160 / np.sqrt(n), 6, 22)
    if weight is not None and np.any(weight != 1):
        size = np.clip(1.5 * size * weight, 1.5, 400)
    ax.scatter(
        x,
        y,
        size,
        color=to_rgba_array(colour, alpha),
        linewidths=0,
        rasterized=n > 2000,
    )


def rendered(draw: Callable[[], Figure], form: str, dpi: float) -> bytes:
    """Return a figure as a file's content, with no need of a screen."""
    pyplot.switch_backend("agg")
    fig = draw()
    file = io.BytesIO()
    fig.savefig(file, format=form, dpi=dpi)
    pyplot.close(fig)
    return file.getvalue()
