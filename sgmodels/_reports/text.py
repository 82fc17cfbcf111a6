"""Summaries in statsmodels' look, in which users' labels stay plain text."""

import copy
import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import zip_longest

import numpy as np
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from sgmodels._reports.latex import latex_tabular, latex_text

Facts = Mapping[str, object]

_WIDTH = 78
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*(e[-+]?\d+)?|\.\d+|inf)", re.I)


def number(value: float, digits: int = 4) -> str:
    """Return a value to `digits` decimals where that shows it well; blank for NaN."""
    if np.isnan(value):
        return ""
    if value == 0 or 10.0 ** (1 - digits) <= abs(value) < 1e7:
        return f"{value:.{digits}f}"
    return f"{value:.{digits - 1}g}"


def limit_names(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


def spreadsheet_text(value: object) -> object:
    """Return a cell that a spreadsheet will not run as a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky and not _NUMBER.fullmatch(str(value).strip()) else value


def one_line(value: object) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", str(value))


class TextSummary(Summary):
    """A title, pairs of facts, tables and notes, as text, HTML, LaTeX or CSV."""

    def __init__(
        self,
        title: str,
        left: Facts,
        right: Facts,
        tables: Iterable[Sequence[Sequence[object]]],
        notes: Sequence[str],
        heading: str = "Notes:",
        numbered: bool = True,
        lead: str = "",
    ) -> None:
        """Each of `tables` is a list of rows, with its header first.

        The notes are `numbered` here, unless they have numbers that a table cites. Any `lead`
        is a paragraph that comes before everything else.
        """
        super().__init__()
        pairs = zip_longest(left.items(), right.items(), fillvalue=("", ""))
        facts = [(a and f"{a}:", b, c and f"  {c}:", d) for (a, b), (c, d) in pairs]
        grids = [
            [[one_line(cell) for cell in row] for row in grid]
            for grid in (facts, *tables)
            if grid
        ]
        widths = [
            [max(map(len, column)) for column in zip(*grid, strict=True)]
            for grid in grids
        ]
        alike = [
            column_widths
            for column_widths in widths[bool(facts) :]
            if len(column_widths) == len(widths[-1])
        ]
        for column_widths in alike:  # so that tables with the same columns line up
            column_widths[:] = map(max, zip(*alike, strict=True))
        total = max([_WIDTH, *(sum(each) + 2 * len(each) - 2 for each in widths)])
        for grid, column_widths in zip(grids, widths, strict=True):
            spare, remainder = divmod(
                total - sum(column_widths) - 2 * len(column_widths) + 2,
                len(column_widths),
            )
            column_widths = [
                width + spare + (i < remainder) for i, width in enumerate(column_widths)
            ]
            is_facts = bool(facts) and grid is grids[0]
            body = grid if is_facts else grid[1:]
            aligns = "rlr" if is_facts else "r"
            self.tables.append(
                SimpleTable(
                    [row[1:] for row in body],
                    headers=None if is_facts else grid[0][1:],
                    stubs=[row[0] for row in body],
                    title=one_line(title) if grid is grids[0] else "",
                    txt_fmt={
                        "colwidths": column_widths,
                        "colsep": "  ",
                        "data_aligns": aligns,
                        "header_align": "r",
                    },
                )
            )
            if not is_facts:
                self.tables[-1][0][0].data = grid[0][0]
                self.tables[-1][0][0].datatype = "stub"
        self._title = one_line(title)
        self._has_facts = bool(facts)
        self._heading = heading
        self._width = total
        self._messages = notes
        self._numbered = numbered
        self._lead_message = lead
        self.spell(str)

    def spell(self, spelt: Callable[[str], str]) -> None:
        """Set the notes, with their options as a function spells them."""
        notes = [one_line(spelt(note)) for note in self._messages]
        if self._numbered:
            notes = [f"[{i}] {note}" for i, note in enumerate(notes, 1)]
        self._lead = one_line(spelt(self._lead_message))
        wrap = partial(
            textwrap.fill,
            width=self._width,
            subsequent_indent="    ",
            break_on_hyphens=False,
        )
        if notes:
            self.add_extra_txt([self._heading, *map(wrap, notes)])

    def as_text(self) -> str:
        """Return the summary as text."""
        body = (
            super().as_text()
            if self._has_facts
            else "\n\n".join(filter(None, [*map(str, self.tables), self.extra_txt]))
        )
        return "\n\n".join(
            [*(textwrap.fill(each, self._width) for each in self.lead), body]
        )

    @property
    def lead(self) -> list[str]:
        return [self._lead] if self._lead else []

    def _escaped(
        self, escape: Callable[[str], str]
    ) -> tuple[list[SimpleTable], list[str]]:
        tables = copy.deepcopy(self.tables)
        for table in tables:
            table.title = escape(table.title)
            for cell in (cell for row in table for cell in row):
                cell.data = escape(str(cell.data))
        return tables, [escape(note) for note in self.paragraphs()]

    def paragraphs(self) -> list[str]:
        return str(self.extra_txt or "").replace("\n    ", " ").splitlines()

    def as_html(self) -> str:
        """Return the summary as HTML."""
        tables, notes = self._escaped(html.escape)
        return "\n".join(
            [
                *(f"<p><strong>{html.escape(each)}</strong></p>" for each in self.lead),
                *(table.as_html() for table in tables),
                *(f"<p>{note}</p>" for note in notes),
            ]
        )

    def as_latex(self) -> str:
        """Return the summary as LaTeX, which needs the booktabs package."""
        tables, notes = self._escaped(latex_text)
        parts = []
        for table in tables:
            facts = self._has_facts and table is tables[0]
            cells = [[cell.data.strip() for cell in row] for row in table]
            if facts:
                parts.append(latex_tabular([], cells, "lrlr", labels=4))
            else:
                parts.append(
                    latex_tabular(cells[:1], cells[1:], "l" + "r" * (len(cells[0]) - 1))
                )
        title = rf"\textbf{{{latex_text(self._title)}}}\par\nopagebreak\medskip"
        centred = title + "\n" + "\n\n\\medskip\n".join(parts)
        return "\n\n".join(
            [
                *(rf"\noindent {latex_text(each)}" for each in self.lead),
                f"\\begin{{center}}\n{centred}\n\\end{{center}}",
                *(rf"\noindent {note}" for note in notes),
            ]
        )

    def as_csv(self) -> str:
        """Return the summary as comma-separated values."""
        rows = [[each] for each in (self._title, *self.lead)]
        rows += [
            [str(cell.data).strip() for cell in row]
            for table in self.tables
            for row in table
        ]
        rows += [[note] for note in self.paragraphs()]
        output = io.StringIO()
        csv.writer(output, lineterminator="\n").writerows(
            map(spreadsheet_text, row) for row in rows
        )
        return output.getvalue()
