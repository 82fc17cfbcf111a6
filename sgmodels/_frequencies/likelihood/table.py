"""Cells laid out by date and length class."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sgmodels._frequencies.classes import Classes
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices


@dataclass(frozen=True)
class Table:
    """The counts, (sets, dates, classes), and each cell's place among them."""

    dates: Array
    counts: Array
    place: tuple[Indices, Indices]

    @classmethod
    def of(
        cls, cells: SufficientStats, classes: Classes, also: Array | None = None
    ) -> Table:
        """Return the table of some cells, which may `also` have dates with no animals."""
        dates = np.unique(cells.x.date if also is None else np.r_[cells.x.date, also])
        weight = np.atleast_2d(cells.weight)
        place = (
            np.searchsorted(dates, cells.x.date),
            cells.x.length_class.astype(np.intp),
        )
        counts = np.zeros((len(weight), len(dates), classes.size))
        counts[:, place[0], place[1]] = weight
        return cls(dates, counts, place)
