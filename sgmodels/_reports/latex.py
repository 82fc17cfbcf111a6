"""LaTeX tables that fit the page, and need no package but booktabs."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

Rows = Sequence[Sequence[str]]

_ESCAPES = {
    **{ord(char): "\\" + char for char in "#$%&_{}"},
    ord("\\"): r"\textbackslash{}",
    ord("^"): r"\textasciicircum{}",
    ord("~"): r"\textasciitilde{}",
    ord("<"): r"\textless{}",
    ord(">"): r"\textgreater{}",
    ord("|"): r"\textbar{}",
    ord("\N{INFINITY}"): r"$\infty$",
    ord("\N{GREEK CAPITAL LETTER DELTA}"): r"$\Delta$",
    ord("*"): "{*}",
    ord('"'): r"\texttt{\char34}",
    ord("["): "{[}",
    ord("]"): "{]}",
}

# Widths are in digits, and are those of the article class at its least roomy size.
_LINE, _GAP = 66, 2.4
_SMALL_LINE, _SMALL_GAP = 78, 1.4
_WIDEST_COLUMN = 34
_PAGE, _SMALL_PAGE = 32, 40  # lines


def latex_text(text: str) -> str:
    """Return text that LaTeX sets as it stands, with a true minus before a number."""
    text = text.translate(_ESCAPES).replace("--", "-{}-")
    return re.sub(r"(?<![^ (])-(?=[\d$])", "$-$", text)


def latex_tabular(head: Rows, body: Rows, aligns: str, labels: int = 1) -> str:
    """Return a booktabs table of cells that are already LaTeX.

    A wide one is set small, and then cut into panels that each repeat the first `labels`
    columns. A long one is cut into pieces that each repeat the `head`.
    """
    widths = [max(map(_width, column)) for column in zip(*head, *body, strict=True)]
    specs = [
        rf"p{{{_WIDEST_COLUMN / 2:g}em}}" if width > _WIDEST_COLUMN else align
        for align, width in zip(aligns, widths, strict=True)
    ]
    widths = [min(width, _WIDEST_COLUMN) for width in widths]
    small = sum(widths) + _GAP * len(widths) > _LINE
    size = r"\footnotesize\setlength{\tabcolsep}{3pt}" if small else ""

    def tabular(rows: Rows, columns: list[int]) -> str:
        lines = [" & ".join(row[j] for j in columns) + r" \\" for row in (*head, *rows)]
        if head:
            lines.insert(len(head), r"\midrule")
        start = rf"{{{size}\begin{{tabular}}{{{''.join(specs[j] for j in columns)}}}"
        return "\n".join(
            [start, r"\toprule", *lines, r"\bottomrule", r"\end{tabular}}"]
        )

    return "\n\n\\medskip\n".join(
        tabular(rows, columns)
        for columns in _panels(widths, labels)
        for rows in _pieces(body, _SMALL_PAGE if small else _PAGE)
    )


def _width(cell: str) -> float:
    """Estimate a cell's width from those of Computer Modern's characters."""
    symbols_as_M = re.sub(r"\$(-|\\\w+)\$|\\text\w+", "M", cell)
    text = re.sub(r"\\[a-zA-Z]+|[{}\\]", "", symbols_as_M)
    narrow = len(re.findall(r"[.,:;' il]", text))
    brackets = len(re.findall(r"[()frst]", text))
    wide = sum(char.isupper() or char in "mw%+=" for char in text)
    width = len(text) - 0.43 * narrow - 0.2 * brackets + 0.55 * wide
    return 0.93 * width if cell.startswith(r"\scriptsize") else width


def _panels(widths: Sequence[float], labels: int) -> list[list[int]]:
    """Share the columns evenly among the fewest panels that each fit the line."""
    spans = np.add(widths, _SMALL_GAP)
    others = np.arange(labels, len(widths))
    middles = np.cumsum(spans[labels:]) - spans[labels:] / 2
    panels = [others]
    count = 1
    while any(
        len(p) > 1 and spans[:labels].sum() + spans[p].sum() > _SMALL_LINE
        for p in panels
    ):
        count += 1
        panel = middles * count // spans[labels:].sum()
        panels = [others[panel == each] for each in np.unique(panel)]
    return [[*range(labels), *each] for each in panels]


def _pieces(rows: Rows, page: int) -> Iterator[Rows]:
    """Cut rows into pages, where possible before one that has a label."""
    while len(rows) > page:
        cut = next((i for i in range(page, 0, -1) if rows[i][0]), page)
        yield rows[:cut]
        rows = rows[cut:]
    yield rows
