"""The fits of a sample's groups, taken together."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._analysis import gate
from sgmodels._analysis.criteria import Criteria
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, failure, warn_by_group
from sgmodels._analysis.notes import borrowing
from sgmodels._input.columns.types import Labelled
from sgmodels._input.specification import Specification
from sgmodels._typing import Array
from sgmodels.exceptions import GroupWarning


class GroupedFit(Criteria):
    """The fits of a sample's groups, and the reason for each that has none.

    If they borrow from each other, their `parent` is the fit of their population.
    """

    parent: Any = None

    def __init__(
        self,
        spec: Specification,
        fits: dict[Hashable, Fit],
        failures: dict[Hashable, str],
    ) -> None:
        self.spec = spec
        self.name = spec.name
        self.sample = spec.sample
        self.formula = spec.formula
        self.fits = fits
        self.failures = failures
        self.labels: pd.Index = self.sample.labels
        self.nobs = sum(fit.nobs for fit in fits.values())
        self.df_model = sum(fit.df_model for fit in fits.values())
        self.k_extra = sum(fit.k_extra for fit in fits.values())
        for label, fit in fits.items():
            fit.among = self, label

    @cached_property
    def notes(self) -> dict[Hashable, list[Note]]:
        notes = gate.advised(self.fits)
        return notes if self.failures else self._pointing_to_hierarchy(notes)

    @cached_property
    def failure_notes(self) -> dict[Hashable, list[Note]]:
        return self._pointing_to_hierarchy(
            {
                label: [failure("Not fitted.", why)]
                for label, why in self.failures.items()
            }
        )

    @cached_property
    def could_borrow(self) -> bool:
        """Whether the user's call would take ``hierarchical=True``, and lacks it."""
        plain = all(
            fit.choice.name == "nonrobust"
            and not (fit.data.problem.added_term or fit.reason)
            for fit in self.members
        )
        return plain and not self.parent and borrowing.is_possible(self.spec)

    def _pointing_to_hierarchy(self, notes: borrowing.Notes) -> borrowing.Notes:
        doubt = borrowing.wanting_data(notes)
        return borrowing.advised(notes, doubt) if doubt and self.could_borrow else notes

    @cached_property
    def hierarchy_is_news(self) -> bool:
        """Whether the groups could borrow, and no failure or bound has said so."""
        said = self.failures or borrowing.wanting_data(self.notes)
        return not said and self.could_borrow

    @cached_property
    def llf(self) -> float:  # type: ignore[override]
        return self._total(lambda fit: fit.llf)

    def _total(self, value: Callable[[Fit], float]) -> float:
        """Add up the groups' values, with any sampling weights on one scale, as if joint."""
        values = [value(fit) for fit in self.members]
        means = [
            np.average(used.sampling_weights, weights=used.freq_weights)
            for fit in self.members
            if (used := fit.data.sample.used).sampling_weights is not None
        ]
        if not means:
            return sum(values)
        overall = np.average(means, weights=[fit.nobs for fit in self.members])
        return float(np.dot(values, means) / overall)

    @property
    def effective_df(self) -> float:
        return self._total(lambda fit: fit.effective_df)

    @property
    def ranking_penalty(self) -> float:
        return self._total(lambda fit: fit.ranking_penalty)

    @property
    def members(self) -> list[Fit]:
        return list(self.fits.values())

    @property
    def group_names(self) -> list[str]:
        return list(map(str, self.labels.names))

    @property
    def by_group(self) -> dict[Hashable, Fit | None]:
        """Every group's fit, with None for those among the `failures`."""
        return {label: self.fits.get(label) for label in self.labels}

    @property
    def observations(self) -> Array:
        return np.hstack([fit.observations for fit in self.members])

    def inflation_over(self, others: Iterable[Fit | GroupedFit]) -> None:
        return None

    def warn(self) -> None:
        """Warn of a new fit's doubts, and of the groups that it leaves out."""
        self._warn_of_doubts()
        warn_by_group(self.failure_notes, GroupWarning)

    def _warn_of_doubts(self) -> None:
        models = " and ".join(dict.fromkeys(fit.name for fit in self.members))
        warn_by_group(self.notes, model=models)

    def by_parameter(self, values: Callable[[Fit], Array]) -> pd.DataFrame:
        """Return a row for each group. Groups may differ in their parameters."""
        fits = self.fits.values()
        records = [dict(zip(f.data.names, values(f), strict=True)) for f in fits]
        index = self.labels[[label in self.fits for label in self.labels]]
        table = pd.DataFrame(records, index)
        nuisance = {name for f in fits for name in f.data.nuisance_names}
        return table[sorted(table, key=lambda name: name in nuisance)]

    def by_row(self, values: Callable[[Fit], Array]) -> Labelled:
        """Return values in the data's order, NaN in a group that failed."""
        used = self.sample.used
        all_rows = np.full(len(used), np.nan)
        for label, rows in used.members():
            if label in self.fits:
                all_rows[rows] = values(self.fits[label])
        return all_rows if used.index is None else pd.Series(all_rows, used.index)


def curve_name(fit: Fit | GroupedFit) -> str:
    """Return the name of a fit's curve, or of those that its groups chose."""
    return " and ".join(
        dict.fromkeys(each.data.growth.curve.name for each in fit.members)
    )
