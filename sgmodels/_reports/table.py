"""A table of estimates for a paper, and its exports."""

from __future__ import annotations

import html
import os
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import pairwise

import pandas as pd

from sgmodels._reports.latex import Rows, latex_tabular, latex_text
from sgmodels._reports.prose import term_in_words
from sgmodels._reports.text import one_line
from sgmodels._reports.workbook import as_workbook
from sgmodels._writing import write_whole

_LINE = 78  # characters
_FEW_ROWS = 3
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|#&~!$]")


class EstimateTable(pd.DataFrame):
    """A DataFrame of rounded estimates with their intervals, from ``table``.

    It prints with its `notes`. Its exports end with them too, and keep labels as plain text.

    Attributes
    ----------
    notes : list of str
        The model and the kind of interval, and then the doubts that the last column cites.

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
    Somers growth curve, fitted separately to each site, with normal errors of
    constant variance. In brackets are 95% Wald intervals.
    """

    _metadata = ["notes"]
    notes: Sequence[str] = ()

    @property
    def _constructor(self) -> type[EstimateTable]:
        return EstimateTable

    def __repr__(self) -> str:
        notes = (textwrap.fill(one_line(note), _LINE) for note in self.notes)
        # pandas would hide the middle columns, which are the estimates.
        whole = self.to_string(
            max_rows=pd.get_option("display.max_rows"), line_width=110
        )
        return "\n".join([whole, *notes])

    def _repr_html_(self) -> str | None:
        table = super()._repr_html_()
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return table and str(table + notes)

    def to_latex(
        self,
        buf: str | os.PathLike[str] | None = None,
        *,
        caption: str | None = None,
        label: str | None = None,
    ) -> str:
        """Return the table as LaTeX, which needs booktabs.

        Parameters
        ----------
        buf : path, optional
            A file to write it to as well.
        caption : str, optional
            Plain text. With it the table is numbered, and floats if it fits on a page.
        label : str, optional
            For cross-references, such as "tab:growth". It needs a caption.

        Returns
        -------
        str
        """
        header, *body = ([latex_text(c) for c in row] for row in printed_cells(self))
        tabular = _tabular(header, body, self.index.nlevels)
        notes = [rf"\noindent {latex_text(one_line(note))}" for note in self.notes]
        return _written(_in_document(tabular, notes, caption, label), buf)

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
    """Set the table upright or, if it then has fewer pieces, with the parameters down it."""
    columns = [list(each) for each in zip(header, *body, strict=True)]
    layouts = [
        _with_intervals_beneath([header], body, labels),
        latex_tabular(columns[:labels], columns[labels:], "l" + "c" * len(body)),
        _with_intervals_beneath(columns[:labels], columns[labels:], 1),
        _with_intervals_beneath(columns[:labels], columns[labels:], 1, two_lines=True),
    ]
    pieces = [text.count(r"\toprule") for text in layouts]
    # Many groups, if they must be cut up, read best down the page.
    turns = 1 in pieces or len(body) <= _FEW_ROWS
    return layouts[pieces.index(min(pieces)) if turns else 0]


def _with_intervals_beneath(
    head: Rows, body: Rows, labels: int, two_lines: bool = False
) -> str:
    lines = []
    for row in body:
        above, _, below = zip(*(c.partition(" (") for c in row[labels:]), strict=True)
        lines.append([*row[:labels], *above])
        intervals = [c and f"({c}" for c in below]
        parts = [intervals]
        if two_lines:
            lower, _, upper = zip(*(c.partition(", ") for c in intervals), strict=True)
            parts = [
                [f"{a}," if b else a for a, b in zip(lower, upper, strict=True)],
                list(upper),
            ]
        for part in filter(any, parts):
            lines.append([""] * labels + [c and rf"\scriptsize {c}" for c in part])
    aligns = "l" * labels + "c" * (len(head[0]) - labels)
    return latex_tabular(head, lines, aligns, labels)


def _in_document(
    tabular: str, notes: list[str], caption: str | None, label: str | None
) -> str:
    """Return a tabular with its notes beneath it, and any caption above."""
    if label is not None and (caption is None or not re.fullmatch(r"[\w:./-]+", label)):
        raise ValueError(
            "A label needs a caption, and may have only letters, digits and :./-_, as in "
            f'"tab:growth". Got {label!r}.'
        )
    title = "" if caption is None else rf"\caption{{{latex_text(one_line(caption))}}}"
    title += "" if label is None else rf"\label{{{label}}}"
    floats = bool(title) and tabular.count(r"\toprule") == 1
    if title and not floats:  # a float cannot break across pages
        title = rf"\expandafter\def\csname @captype\endcsname{{table}}{title}"
    top = title and f"{title}\\nopagebreak\\smallskip\n"
    text = "\n\n".join([f"\\begin{{center}}\n{top}{tabular}\n\\end{{center}}", *notes])
    if not floats:
        return text
    return f"\\begin{{table}}[htbp]\n{text}\n\\end{{table}}"


def _text_cells(table: EstimateTable) -> list[list[str]]:
    flat = table.reset_index(allow_duplicates=True)
    n = table.index.nlevels
    header = [*flat.columns[:n], *(term_in_words(str(c)) for c in flat.columns[n:])]
    return [[one_line(cell) for cell in row] for row in (header, *flat.to_numpy())]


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
