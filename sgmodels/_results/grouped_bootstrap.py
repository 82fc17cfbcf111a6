"""The results of bootstrapping groups apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from sgmodels._messages import label_text
from sgmodels._reports.summaries import limit_names
from sgmodels._reports.text import TextSummary, number
from sgmodels._results.by_group import ByGroup

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class GroupedBootstrapResults(ByGroup, kind="grouped bootstrap"):
    """A mapping from each group's label to its `BootstrapResults`.

    The methods take the arguments of that class's, and return one tidy table.

    Attributes
    ----------
    failures : dict
        For each group without a bootstrap, the reason.
    """

    @property
    def params(self) -> pd.DataFrame:
        """The draws, by group and replicate."""
        return self._stack(lambda each: each.params, "replicate")

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors, a row for each group."""
        return pd.DataFrame([each.bse for each in self.values()]).set_axis(self._index)

    @property
    def n_failed(self) -> int:
        """The number of failed replicates, over all groups."""
        return sum(each.n_failed for each in self.values())

    def conf_int(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Intervals, by group and parameter."""
        return self._stack(lambda each: each.conf_int(alpha, method))

    def derived(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Derived quantities with their intervals, by group and quantity."""
        return self._stack(lambda each: each.derived(alpha, method), "quantity")

    def summary_frame(
        self, alpha: float = 0.05, method: str = "percentile"
    ) -> pd.DataFrame:
        """Estimates, bias, errors, intervals and failures, by group and parameter."""
        return self._stack(
            lambda each: each.summary_frame(alpha, method).assign(
                n_failed=each.n_failed
            )
        )

    def summary(self, alpha: float = 0.05, method: str = "percentile") -> Summary:
        """Summarise all the groups in one table, with their notes."""
        by = ", ".join(map(str, self._labels.names))
        table, notes = (
            [[by, "", "estimate", "bias", "std err", *limit_names(alpha)]],
            [],
        )
        for label, each in self.items():
            for i, (name, row) in enumerate(
                each.summary_frame(alpha, method).iterrows()
            ):
                table.append(["" if i else label_text(label), name, *map(number, row)])
            notes += [f"{label_text(label)}: {note}" for note in each._notes()]
        notes += [
            f"{label_text(label)}: Left out. {why}"
            for label, why in self.failures.items()
        ]
        first = next(iter(self.values()))
        left = [
            ("Dep. Variable", first._results.model.endog_names),
            ("Scheme", first.scheme),
            ("Intervals", method),
        ]
        right = [
            ("No. Groups", len(self)),
            ("Replicates Each", first.nrep),
            ("Failed", self.n_failed),
        ]
        return TextSummary("Bootstrap Results by Group", (left, right), [table], notes)

    def plot(
        self,
        params: str | Sequence[str] | None = None,
        alpha: float = 0.05,
        method: str = "percentile",
        *,
        fig: Figure | None = None,
    ) -> Figure:
        """Plot each group's estimates, as `GroupedResults.plot_params` does."""
        from sgmodels._graphics.estimates import plot_estimates

        return plot_estimates(self.summary_frame(alpha, method), params, fig)

    def _state(self) -> dict[str, Any]:
        return {
            "labels": self._labels,
            "members": dict(self),
            "failures": self.failures,
        }

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> GroupedBootstrapResults:
        return cls(**state)
