"""What the table for a paper holds: a row for each group and curve."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from sgmodels._analysis.comparison import quasi_criterion
from sgmodels._analysis.fit import Fit, detail_names
from sgmodels._analysis.grouped_fit import GroupedFit, curve_name
from sgmodels._analysis.note import Note, by_kind, doubts_among, failure, merged
from sgmodels._parallel import progress
from sgmodels._reports import prose
from sgmodels._reports.estimate_cells import decimals_by_name, estimate_cells
from sgmodels._reports.table import EstimateTable
from sgmodels._typing import Array

QAIC_NOTE = "QAIC is AIC with the log-likelihood divided by the overdispersion."


_DELTA = "\N{GREEK CAPITAL LETTER DELTA}"


class Row(NamedTuple):
    """The curve of some `name` in the group of some `label`: its `fit`, or its `failure`.

    `rivals` are all the group's fits, this one included.
    """

    label: Hashable
    name: Hashable
    fit: Fit | None
    failure: str
    rivals: list[Fit]

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The parts of the group's label, of which a single fit has none."""
        return self.label if isinstance(self.label, tuple) else (self.label,)


def _population_rows(fits: Mapping[Hashable, Fit | GroupedFit]) -> list[Row]:
    """Return a row for the population of each hierarchical fit."""
    parents = {name: fit.parent for name, fit in fits.items() if fit.parent}
    blanks = [""] * (len(next(iter(fits.values())).group_names) - 1)
    label = ("population", *blanks) if blanks else "population"
    return [
        Row(label, name, parent, "", list(parents.values()))
        for name, parent in parents.items()
        if fits[name].group_names
    ]


def rows_of(fits: Mapping[Hashable, Fit | GroupedFit]) -> list[Row]:
    """Return a row for each group of some fits, and each of their names."""
    by_name = {name: fit.by_group for name, fit in fits.items()}
    rows = _population_rows(fits)
    for label in next(iter(by_name.values())):
        of_group = {name: groups[label] for name, groups in by_name.items()}
        rivals = [fit for fit in of_group.values() if fit and not fit.parent]
        for name, fit in of_group.items():
            rows.append(
                Row(label, name, fit, fits[name].failures.get(label, ""), rivals)
            )
    return rows


def doubts_on(rows: Sequence[Row], advice: bool = True) -> list[tuple[str, list[int]]]:
    """Return each doubt, with the positions of the rows that have it."""
    notes: dict[Hashable, Iterable[Note]] = {}
    positions: dict[Hashable, int] = {}
    for i, row in enumerate(rows):
        place = (*row.labels, row.name) if row.labels else row.name
        notes[place] = (
            row.fit.notes if row.fit else [failure("Not fitted.", row.failure)]
        )
        positions[place] = i
    if not advice:
        notes = {k: [n._replace(advice="") for n in each] for k, each in notes.items()}
    return [
        (merged(kind), [positions[place] for place in kind])
        for kind in by_kind(doubts_among(notes))
    ]


def estimate_table(
    fits: Mapping[Hashable, Fit | GroupedFit],
    limits: Callable[[Fit], Array],
    interval: str,
    alpha: float,
) -> EstimateTable:
    """Return the table of some fits of one kind, given a way to find their `limits`."""
    rows = rows_of(fits)
    present = [row.fit for row in rows if row.fit]
    intervals = {fit: limits(fit) for fit in progress(present, "intervals")}
    decimals = decimals_by_name(present, [intervals[fit] for fit in present])
    compared = len(fits) > 1
    doubts = doubts_on(rows, advice=False)

    first = present[0]
    columns = [
        "n",
        *_parameter_columns(present),
        *_criteria(first, [first] if compared else None),
    ]
    records: list[dict[str, object]] = [{} for _ in rows]
    for record, (_, _, fit, _, rivals) in zip(records, rows, strict=True):
        if fit:
            record["n"] = fit.nobs
            record |= estimate_cells(fit, intervals[fit], decimals)
            if not fit.parent:  # a site has only a share of its population's
                record |= _criteria(fit, rivals if compared else None)
    if doubts:
        columns.append("notes")
        for i, record in enumerate(records):
            cited = [n for n, (_, which) in enumerate(doubts, 1) if i in which]
            record["notes"] = ", ".join(map(str, cited))

    table = EstimateTable(
        [[record.get(name, "") for name in columns] for record in records],
        _index(rows, next(iter(fits.values())).group_names, compared),
        columns,
    )
    table.notes = [
        " ".join(
            [
                *prose.models(fits),
                *prose.priors(fits),
                *prose.variation(fits),
                *prose.symbols(columns),
                _legend(present, interval, alpha, compared),
            ]
        ),
        *(
            f"[{number}] {prose.without_code(text)}"
            for number, (text, _) in enumerate(doubts, 1)
        ),
    ]
    return table


def _criteria(fit: Fit, rivals: list[Fit] | None) -> dict[str, str]:
    """Return the cells that judge a fit: alone, or among some rivals."""
    if rivals is None:
        return {"AIC": f"{fit.aic:.1f}", **fit.grades()}
    name = fit.criterion_name
    own = quasi_criterion(fit, rivals)
    best = min(quasi_criterion(each, rivals) for each in rivals)
    return {
        name: f"{fit.aic if name == 'AIC' else own:.1f}",
        _DELTA + name: f"{own - best:.1f}",
        **fit.grades(),
    }


def _parameter_columns(fits: Sequence[Fit]) -> list[str]:
    """Put the curves' asymptotes and rates side by side, and the errors' parameters last."""
    details = {name for fit in fits for name in detail_names(fit)}
    nuisance = {name for fit in fits for name in fit.data.nuisance_names}
    rates = {fit.data.growth.rate.name for fit in fits}

    def place(name: str) -> tuple[bool, bool, bool]:
        parameter = name.partition(":")[0]
        return name in nuisance, parameter != "Linf", parameter not in rates

    names = dict.fromkeys(name for fit in fits for name in fit.names)
    return sorted((name for name in names if name not in details), key=place)


def _index(rows: Sequence[Row], group_names: list[str], compared: bool) -> pd.Index:
    """Label each row by group and curve. Alone, a group has the curve that it chose."""
    keys = []
    for row in rows:
        curve = curve_name(row.fit) if row.fit and not compared else row.name
        keys.append((*row.labels, curve))
    index = pd.MultiIndex.from_tuples(keys, names=[*group_names, "curve"])
    return index if group_names else index.get_level_values(0)


def _legend(fits: Sequence[Fit], interval: str, alpha: float, compared: bool) -> str:
    legend = f"In brackets are {prose.intervals(fits, interval, alpha)}."
    if compared and fits[0].criterion_name == "QAIC":
        return f"{legend} {QAIC_NOTE}"
    if compared and any(fit.has_own_clusters for fit in fits):
        return f"{legend} The differences in AIC allow for the clusters."
    return legend
