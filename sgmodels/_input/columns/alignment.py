"""The one rule for matching values to rows.

A Series is matched by its labels, if the rows have labels, and it is an error if it
cannot be. Anything else is matched by position.
"""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._input.columns.conversion import named
from sgmodels._typing import Indices


def by_label(values: pd.Series, index: pd.Index, what: str) -> pd.Series:
    """Return a Series' values for the rows with some labels."""
    if values.index.equals(index):
        return values
    if not values.index.is_unique or not index.isin(values.index).all():
        raise ValueError(
            f"The index of {what} does not match that of the data. Align them, or pass "
            "an array to match rows by position."
        )
    return values.reindex(index)


@dataclass(frozen=True)
class Rows:
    """Some rows, `chosen` by position from an input of some `size`.

    `index` has their labels, and `whole` those of the input, where these are known.
    """

    index: pd.Index | None
    chosen: Indices
    size: int
    whole: pd.Index | None = None

    def match(self, values: ArrayLike, what: str) -> pd.Series:
        """Return these rows' values, from a column for the whole input or just for them."""
        column = named(values, what)
        if isinstance(values, pd.Series) and self.index is not None:
            if self.whole is None or not column.index.equals(self.whole):
                return by_label(column, self.index, what)
        if len(column) == self.size:
            column = column.take(self.chosen)
        elif len(column) != len(self.chosen):
            raise ValueError(
                f"{what} has {len(column)} values for {self.size} rows of data."
            )
        return column if self.index is None else column.set_axis(self.index)
