"""A table of estimates for a paper: a row for each group and curve."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._analysis.comparison import quasi_criterion
from sgmodels._analysis.fit import Fit, detail_names
from sgmodels._analysis.grouped_fit import GroupedFit, curve_name
from sgmodels._analysis.note import by_kind, doubts_among, failure, merged
from sgmodels._parallel import progress
from sgmodels._reports.latex import latex_tabular, latex_text
from sgmodels._reports.text import one_line
from sgmodels._reports.workbook import as_workbook
from sgmodels._typing import Array
from sgmodels._writing import write_whole

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|#&~!$]")
QAIC_NOTE = "QAIC is AIC with the log-likelihood divided by the overdispersion."
_INTERVALS = {
    "profile": "profile-likelihood",
    "wald": "Wald",
    "bootstrap": "bootstrap percentile",
}


class EstimateTable(pd.DataFrame):
    """A DataFrame of rounded estimates with their intervals, from ``table``.

    Its exports keep labels as plain text, and end with the `notes`.

    Attributes
    ----------
    notes : list of str
        What the intervals are, and then the doubts that the last column cites.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites()
    >>> fit = sg.SomersVB.from_formula("length ~ age | site", fish).fit()
    >>> fit.table("wald")[["Linf", "K"]]
                                Linf                  K
    site   curve
    Lagoon Somers  42.3 (41.7, 42.8)  0.88 (0.82, 0.93)
    Lake   Somers  47.8 (46.8, 48.7)  0.60 (0.56, 0.64)
    River  Somers  38.1 (37.5, 38.8)  0.75 (0.70, 0.80)
    """

    _metadata = ["notes"]
    notes: Sequence[str] = ()

    @property
    def _constructor(self) -> type[EstimateTable]:
        return EstimateTable

    def to_latex(self, buf: str | os.PathLike[str] | None = None) -> str:
        """Return the table as LaTeX, which needs booktabs.

        Parameters
        ----------
        buf : path, optional
            A file to write it to as well.

        Returns
        -------
        str
        """
        header, *body = ([latex_text(c) for c in row] for row in printed_cells(self))
        tabular = _tabular(header, body, self.index.nlevels)
        notes = (rf"\noindent {latex_text(one_line(note))}" for note in self.notes)
        return _written(
            "\n\n".join([f"\\begin{{center}}\n{tabular}\n\\end{{center}}", *notes]), buf
        )

    def to_markdown(self, buf: str | os.PathLike[str] | None = None) -> str:
        """Return the table as Markdown.

        Parameters
        ----------
        buf : path, optional
            A file to write it to as well.

        Returns
        -------
        str
        """
        return _written(markdown(printed_cells(self), self.notes), buf)

    def to_excel(self, excel_writer: str | os.PathLike[str]) -> None:
        """Write the table to the path of an .xlsx workbook.

        Parameters
        ----------
        excel_writer : path
            The .xlsx file to write.
        """
        write_whole({excel_writer: as_workbook({"Table": sheet_cells(self)})})


def _tabular(header: list[str], body: list[list[str]], labels: int) -> str:
    # A joint fit's many coefficients go down the page.
    if len(body) <= 3 and len(header) > 14:
        turned = list(zip(header, *body, strict=True))
        return latex_tabular(turned[:labels], turned[labels:], "l" + "c" * len(body))
    lines = []
    for row in body:  # intervals go beneath their estimates, to fit the page
        above, _, below = zip(*(c.partition(" (") for c in row[labels:]), strict=True)
        lines.append([*row[:labels], *above])
        lines.append([""] * labels + [c and rf"\scriptsize({c}" for c in below])
    return latex_tabular(
        [header], lines, "l" * labels + "c" * (len(header) - labels), labels
    )


def _text_cells(table: EstimateTable) -> list[list[str]]:
    flat = table.reset_index(allow_duplicates=True)
    return [
        [one_line(cell) for cell in row] for row in (flat.columns, *flat.to_numpy())
    ]


def printed_cells(table: EstimateTable) -> list[list[str]]:
    """Return the cells, with a group's label only in its first row."""
    cells = _text_cells(table)
    n = table.index.nlevels - 1
    later = [
        [""] * n + row[n:] if above[:n] == row[:n] else row
        for above, row in pairwise(cells[1:])
    ]
    return cells[:2] + later


def sheet_cells(table: EstimateTable) -> list[list[str]]:
    """Return the rows of a worksheet: every label, and the notes beneath."""
    return [*_text_cells(table), [], *([note] for note in table.notes)]


def markdown(grid: Sequence[Sequence[object]], notes: Iterable[str] = ()) -> str:
    """Return a table, whose first row is its header, and notes beneath it."""

    def plain(value: object) -> str:
        return _MARKDOWN.sub(r"\\\g<0>", one_line(value))

    cells = [list(map(plain, row)) for row in grid]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = (f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells)
    return "\n\n".join(["\n".join(lines), *map(plain, notes)])


def _written(text: str, path: str | os.PathLike[str] | None) -> str:
    if path is not None:
        write_whole({path: f"{text}\n".encode()})
    return text


def _rounded(value: float, decimals: int) -> str:
    if np.isinf(value):
        return "\N{INFINITY}" if value > 0 else "-\N{INFINITY}"
    return (
        f"{round(value, decimals) + 0.0:.{decimals}f}"
        if abs(value) < 1e7
        else f"{value:.2g}"
    )


def _estimate_cells(
    fit: Fit, limits: Array, column_decimals: Mapping[str, int]
) -> dict[str, str]:
    """Return each estimate and its interval, to its column's number of decimals."""
    space = fit.data.problem.space
    held = fit.at_bound
    cells = {}
    for j, (name, value) in enumerate(zip(fit.names, fit.params, strict=True)):
        block = space.owner(j)[0]
        decimals = column_decimals[name]
        low, high = (
            limits[j].clip(*block.parameter.domain) if block.shared else limits[j]
        )
        if low < high:  # a narrow interval needs more decimals than its column's others
            decimals = max(decimals, _decimals_for(high - low))
        # A positive parameter, such as a tiny rate, must not round to zero.
        if block.shared and block.bounds[0] > 0 and value < 10.0**-decimals:
            decimals = int(-np.floor(np.log10(value)))
        if not space.free[j]:
            cells[name] = f"{value:.6g} (fixed)"
        elif np.isnan(low + high) and not np.isinf(low):
            cells[name] = (
                f"{_rounded(value, decimals)} "
                f"({'at bound' if name in held else 'unknown'})"
            )
        else:
            cells[name] = "{} ({}, {})".format(
                *(_rounded(x, decimals) for x in (value, low, high))
            )
    return cells


def _decimals_for(width: float) -> int:
    """Return the decimals at which an interval spans at least four steps."""
    return int(np.clip(-np.floor(np.log10(width / 4)), 0, 8))


def _decimals(fits: Sequence[Fit], limits: Sequence[Array]) -> dict[str, int]:
    """Return for each parameter the decimals that show its median value and interval width."""
    sizes: dict[str, list[tuple[float, float]]] = {}
    for fit, fit_limits in zip(fits, limits, strict=True):
        for name, value, (low, high) in zip(
            fit.names, fit.params, fit_limits, strict=True
        ):
            bounded = np.isfinite(low) and np.isfinite(high) and low < high
            sizes.setdefault(name, []).append(
                (abs(value), high - low if bounded else np.inf)
            )
    decimals = {}
    for name, pairs in sizes.items():
        value, width = np.quantile(pairs, 0.5, axis=0, method="lower")
        three_figures = min(2 - np.floor(np.log10(value or 1)), 2)
        decimals[name] = max(int(three_figures), _decimals_for(width))
    return decimals


def fits_by_group_and_name(
    fits: Mapping[Hashable, Fit | GroupedFit],
) -> dict[tuple[Hashable, Hashable], Fit | str]:
    """Return the fit, or the reason for none, in each group and under each name."""
    first = next(iter(fits.values()))
    return {
        (label, name): (fit.fits.get(label) or fit.failures[label])
        if isinstance(fit, GroupedFit)
        else fit
        for label in (first.labels if isinstance(first, GroupedFit) else [()])
        for name, fit in fits.items()
    }


def doubts_on(fits: Mapping[Any, Fit | str]) -> dict[str, list[Hashable]]:
    """Return each doubt with the keys of the fits that have it. Text is a failure."""
    notes = {
        key: fit.notes if isinstance(fit, Fit) else [failure("Not fitted.", fit)]
        for key, fit in fits.items()
    }
    return {merged(kind): list(kind) for kind in by_kind(doubts_among(notes))}


def estimate_table(
    fits: Mapping[Hashable, Fit | GroupedFit],
    limits: Callable[[Fit], Array],
    kind: str,
    alpha: float,
) -> EstimateTable:
    """Return the table of some fits of one kind, given a way to find their `limits`."""
    first = next(iter(fits.values()))
    by = list(map(str, first.labels.names)) if isinstance(first, GroupedFit) else []
    row_fits = fits_by_group_and_name(fits)
    present = {key: fit for key, fit in row_fits.items() if isinstance(fit, Fit)}
    intervals = {
        key: limits(fit) for key, fit in progress(present.items(), "intervals")
    }
    decimals = _decimals([*present.values()], [*intervals.values()])
    doubts = doubts_on(row_fits)
    overdispersed = len(fits) > 1 and any(fit.dispersion for fit in present.values())
    AIC = "QAIC" if overdispersed else "AIC"
    delta = f"\N{GREEK CAPITAL LETTER DELTA}{AIC}"
    records = []
    for (label, name), fit in row_fits.items():
        record: dict[str, object] = {}
        if isinstance(fit, Fit):
            record = {
                "n": fit.nobs,
                **_estimate_cells(fit, intervals[label, name], decimals),
                AIC: f"{fit.aic:.1f}",
            }
            if len(fits) > 1:
                rivals = [present[label, n] for n in fits if (label, n) in present]
                best = min(quasi_criterion(each, rivals) for each in rivals)
                delta_aic = quasi_criterion(fit, rivals) - best
                record[delta] = f"{delta_aic:.1f}"
                if overdispersed:
                    record[AIC] = f"{quasi_criterion(fit, rivals):.1f}"
            if fit.verdict:
                record["verdict"] = fit.verdict.word
        cited = (
            i for i, keys in enumerate(doubts.values(), 1) if (label, name) in keys
        )
        records.append(record | {"notes": ", ".join(map(str, cited))})
    nuisance = {name for fit in present.values() for name in fit.data.nuisance_names}
    rates = {fit.data.growth.rate.name for fit in present.values()}
    details = {name for fit in present.values() for name in detail_names(fit)}
    decimals = {name: each for name, each in decimals.items() if name not in details}
    criteria = [
        name
        for name in (AIC, delta, "verdict")
        if any(name in each for each in records)
    ]
    columns = [
        "n",
        *sorted(
            decimals, key=lambda name: (name in nuisance, _column_rank(name, rates))
        ),
        *criteria,
        *(["notes"] if doubts else []),
    ]
    keys = [
        (
            *(label if isinstance(label, tuple) else [label]),
            curve_name(fit) if len(fits) == 1 and isinstance(fit, Fit) else name,
        )
        for (label, name), fit in row_fits.items()
    ]
    index = pd.MultiIndex.from_tuples(keys, names=[*by, "curve"])
    table = EstimateTable(
        [[each.get(c, "") for c in columns] for each in records],
        index if by else index.get_level_values(0),
        columns,
    )
    table.notes = [
        f"In brackets are {100 * (1 - alpha):g}% {_INTERVALS[kind]} intervals."
    ]
    if overdispersed:
        table.notes[0] += f" {QAIC_NOTE}"
    elif len(fits) > 1 and any(fit.has_own_clusters for fit in present.values()):
        table.notes[0] += " The differences in AIC allow for the clusters."
    table.notes += [f"[{number}] {text}" for number, text in enumerate(doubts, 1)]
    return table


def _column_rank(name: str, rates: set[str]) -> int:
    """Put the curves' asymptotes and rates side by side, before the rest."""
    parameter = name.partition(":")[0]
    if parameter == "Linf":
        return 0
    return 1 if parameter in rates else 2
