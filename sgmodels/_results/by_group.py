"""What every result by group shares: it is a mapping, with tidy tables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

import pandas as pd

from sgmodels._messages import counted, listed
from sgmodels.storage import _Saved


class ByGroup(_Saved, Mapping[Hashable, Any]):
    """A mapping from group labels to results, and the groups that have none."""

    __hash__ = object.__hash__

    def __init__(
        self,
        labels: pd.Index,
        members: dict[Hashable, Any],
        failures: dict[Hashable, str],
    ) -> None:
        self._labels, self._members, self.failures = labels, members, failures
        self._index = labels[[label in members for label in labels]]

    def __getitem__(self, label: Hashable) -> Any:
        if label in self._members:
            return self._members[label]
        if label in self.failures:
            raise KeyError(
                f"Group {label!r} could not be fitted. {self.failures[label]}"
            )
        raise KeyError(
            f"There is no group {label!r}. The groups are "
            f"{listed(map(repr, self), 12)}."
        )

    def __contains__(self, label: object) -> bool:
        return label in self._members

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        groups = counted(len(self), "group")
        return f"<{type(self).__name__}: {groups}, {len(self.failures)} failed>"

    def _stack(
        self, table: Callable[[Any], pd.DataFrame], rows: str = "parameter"
    ) -> pd.DataFrame:
        """Return each member's table as one, naming its rows if they have no name."""
        tables = [table(member) for member in self.values()]
        tables = [
            each if each.index.nlevels > 1 else each.rename_axis(rows)
            for each in tables
        ]
        return stacked(tables, self._index)


def stacked(tables: list[pd.DataFrame], labels: pd.Index) -> pd.DataFrame:
    """Return the tables of some groups as one, indexed by group first."""
    table = pd.concat(tables)
    outer = labels.repeat([len(each) for each in tables])
    levels = [
        index.get_level_values(i)
        for index in (outer, table.index)
        for i in range(index.nlevels)
    ]
    return table.set_axis(pd.MultiIndex.from_arrays(levels))
