"""What every result by group shares: it is a mapping, with tidy tables."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, TypeVar

import pandas as pd

from sgmodels._analysis.comparison import stacked
from sgmodels._messages import counted, listed
from sgmodels._parallel import progress
from sgmodels._results.saving import Saved

_Member = TypeVar("_Member")


class ByGroup(Saved, Mapping[Hashable, _Member]):
    """A mapping from group labels to results, and the groups that have none."""

    __hash__ = object.__hash__

    def __init__(
        self,
        labels: pd.Index,
        members: Mapping[Hashable, Any],
        failures: dict[Hashable, str],
    ) -> None:
        self._labels = labels
        self._members = members
        self.failures = {label: str(why) for label, why in failures.items()}
        self._index = labels[[label in members for label in labels]]

    def __getitem__(self, label: Hashable) -> _Member:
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
        self, table: Callable[[_Member], pd.DataFrame], rows: str | None = "parameter"
    ) -> pd.DataFrame:
        """Return each member's table as one, naming its rows if they have no name."""
        tables = [table(member) for member in progress(self.values(), "groups")]
        tables = [
            each if each.index.nlevels > 1 or not rows else each.rename_axis(rows)
            for each in tables
        ]
        return stacked(tables, self._index)
