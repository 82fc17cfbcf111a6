"""What a user chose about a figure. This alone of the folder needs no matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FigureOptions(NamedTuple):
    """The figure to draw in, or the size of a new one; and labels for its axes."""

    fig: Figure | None = None
    figsize: tuple[float, float] | None = None
    dpi: float | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    one_row: bool = False  # whether all the panels go side by side

    def labels(self, xlabel: str, ylabel: str) -> tuple[str, str]:
        """Return the user's labels, or else these."""
        return (
            xlabel if self.xlabel is None else self.xlabel,
            ylabel if self.ylabel is None else self.ylabel,
        )
