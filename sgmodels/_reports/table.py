"""A table of estimates for a paper, and its exports."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import pandas as pd

from sgmodels._reports.latex import latex_tabular, latex_text
from sgmodels._reports.text import one_line
from sgmodels._reports.workbook import as_workbook
from sgmodels._writing import write_whole

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|#&~!$]")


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
