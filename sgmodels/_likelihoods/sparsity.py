"""Cutting a problem with many coefficients into parts that each involve few.

Under a factor, a cell depends only on its own group's coefficients and the common ones.
Derivatives that are found part by part, and then assembled, take time that is linear in
the number of groups.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sgmodels._likelihoods.coefficients import Coefficients, Term
from sgmodels._likelihoods.indexing import distinct
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Indices

_PER_PART = 8  # coordinates
_FEWEST_PARTS = 3
_DENSE = 0.7  # parts with this share of the coordinates would save nothing


class Part(NamedTuple):
    """Some `cells`, in whole levels, with the only `coordinates` that they depend on.

    `columns` are those, and then any constants, in the whole vector. `terms` lays them out.
    """

    cells: Indices | slice
    coordinates: Indices
    columns: Indices
    terms: Mapping[str, Term]

    def of(self, theta: Coefficients) -> Coefficients:
        """Return some vectors, as this part's cells read them."""
        vectors = np.take(theta.vectors, self.columns, axis=-1)
        return replace(
            theta, vectors=vectors, terms=self.terms, size=len(self.coordinates)
        )

    @property
    def block(self) -> tuple[Indices, Indices]:
        """The index of this part's entries in a matrix by coordinate."""
        return self.coordinates[:, None], self.coordinates


def parts_of(cells: SufficientStats, theta: Coefficients) -> list[Part]:
    """Return parts whose nlls add up to the whole: just one, unless more would save time."""
    columns = np.arange(theta.vectors.shape[-1])
    whole = [Part(slice(None), columns[: theta.size], columns, theta.terms)]
    count = theta.size // _PER_PART
    designs = [design for _, design in theta.terms.values() if design is not None]
    # A sigma that is concentrated out depends on all the cells at once.
    if count < _FEWEST_PARTS or theta.concentrated or not designs:
        return whole

    # Sort the strata by the coordinates that they involve, and cut them into `count` runs.
    pattern = distinct(list(np.hstack(designs).T != 0))
    number = (pattern * count // (pattern.max() + 1))[cells.stratum]
    if cells.level is not None:
        levels = Levels(cells.level)
        number = levels.expand(levels.first(number))
    parts = [
        _part(cells, theta, np.flatnonzero(number == i)) for i in np.unique(number)
    ]
    sparse = np.mean([len(part.coordinates) for part in parts]) < _DENSE * theta.size
    return parts if sparse else whole


def _part(cells: SufficientStats, theta: Coefficients, which: Indices) -> Part:
    strata = np.unique(cells.stratum[which])
    columns: list[int] = []
    terms = {}
    for name, (where, design) in theta.terms.items():
        used = np.zeros(1, np.intp)  # so that no term is empty
        if design is not None:
            used = np.union1d(used, np.flatnonzero(design[strata].any(axis=0)))
            design = design[:, used]
        terms[name] = Term(slice(len(columns), len(columns) + len(used)), design)
        columns += (where.start + used).tolist()
    numbers = np.array(columns)
    return Part(which, numbers[numbers < theta.size], numbers, terms)
