"""LaTeX tables that fit the page, and need no package but booktabs."""

# ruff: noqa: RUF001 (the Greek letters are meant)

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sgmodels._messages import warn
from sgmodels._typing import Array
from sgmodels.exceptions import DataWarning

Rows = Sequence[Sequence[str]]

# LaTeX's own fonts have these only as mathematics. Some Greek letters are set as Latin ones.
_SYMBOLS = (
    r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa "
    r"λ\lambda μ\mu ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi "
    r"ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma "
    r"Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega ∞\infty ≤\leq ≥\geq ≠\neq ≈\approx −- ′' ″''"
)
_GREEK_AS_LATIN = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX")
# It has no signs for the sexes without a further package, so they are built from parts.
_FEMALE = (
    r"\mbox{\rlap{\raise.6ex\hbox{$\mkern1mu\circ$}}\lower.15ex\hbox{$\scriptstyle+$}}"
)
_MALE = r"\mbox{$\circ\mkern-3.5mu$\raise.85ex\hbox{$\scriptscriptstyle\nearrow$}}"

# What pdflatex sets with no package: the accented letters of its OT1 encoding, and signs.
_PDFLATEX_LACKS = re.compile(
    "[^\0-\u017e\u01cd-\u01d4\u0218-\u021b\u2010-\u2015‘’“”†‡•…‰€™№℃←↑→↓]"
    "|[«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų]"
)

_ESCAPES = {
    **{ord(each[0]): f"${each[1:]}$" for each in _SYMBOLS.split()},
    **_GREEK_AS_LATIN,
    ord("\N{FEMALE SIGN}"): _FEMALE,
    ord("\N{MALE SIGN}"): _MALE,
    **{ord(char): "\\" + char for char in "#$%&_{}"},
    ord("\\"): r"\textbackslash{}",
    ord("^"): r"\textasciicircum{}",
    ord("~"): r"\textasciitilde{}",
    ord("<"): r"\textless{}",
    ord(">"): r"\textgreater{}",
    ord("|"): r"\textbar{}",
    ord("*"): "{*}",
    ord('"'): r"\texttt{\char34}",
    ord("["): "{[}",
    ord("]"): "{]}",
}


class _Size(NamedTuple):
    """A size of type, and the article class's room for it, in digits and in lines."""

    command: str
    line: float
    gap: float
    page: int

    def holds(self, widths: Array) -> bool:
        return bool(np.sum(widths + self.gap) <= self.line)


_SIZES = (
    _Size("", line=66, gap=2.4, page=32),
    _Size(r"\footnotesize\setlength{\tabcolsep}{3pt}", line=78, gap=1.4, page=40),
    _Size(r"\scriptsize\setlength{\tabcolsep}{2pt}", line=85, gap=1.0, page=50),
)
_WIDEST_COLUMN = 34  # digits, beyond which its text wraps


def latex_text(text: str) -> str:
    """Return text that LaTeX sets as it stands, with a true minus before a number."""
    text = unicodedata.normalize("NFC", text).translate(_ESCAPES).replace("--", "-{}-")
    if _PDFLATEX_LACKS.search(text):
        warn(
            "Some labels have characters that pdflatex cannot set. Compile the LaTeX "
            "with xelatex or lualatex, and a font that has them.",
            DataWarning,
        )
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
    spans = np.minimum(widths, _WIDEST_COLUMN)
    panels = _panels(spans, labels)
    size = next(
        (s for s in _SIZES if all(s.holds(spans[each]) for each in panels)), _SIZES[-1]
    )

    def tabular(rows: Rows, columns: list[int]) -> str:
        lines = [" & ".join(row[j] for j in columns) + r" \\" for row in (*head, *rows)]
        if head:
            lines.insert(len(head), r"\midrule")
        start = rf"{{{size.command}\begin{{tabular}}{{{''.join(specs[j] for j in columns)}}}"
        return "\n".join(
            [start, r"\toprule", *lines, r"\bottomrule", r"\end{tabular}}"]
        )

    return "\n\n\\medskip\n".join(
        tabular(rows, columns)
        for columns in panels
        for rows in _pieces(body, size.page)
    )


def _width(cell: str) -> float:
    """Estimate a cell's width from those of Computer Modern's characters."""
    cell = cell.replace(_FEMALE, "M").replace(_MALE, "M")
    symbols_as_M = re.sub(r"\$(-|\\\w+)\$|\\text\w+", "M", cell)
    text = re.sub(r"\\[a-zA-Z]+|[{}\\]", "", symbols_as_M)
    narrow = len(re.findall(r"[.,:;' il]", text))
    brackets = len(re.findall(r"[()frst]", text))
    wide = sum(char.isupper() or char in "mw%+=" for char in text)
    return len(text) - 0.43 * narrow - 0.2 * brackets + 0.55 * wide


def _panels(widths: Array, labels: int) -> list[list[int]]:
    """Share the columns evenly among the fewest panels that each fit the line."""
    smallest = _SIZES[-1]
    spans = widths[labels:] + smallest.gap
    middles = np.cumsum(spans) - spans / 2
    panels = [list(range(len(widths)))]
    count = 1
    while any(
        len(each) > labels + 1 and not smallest.holds(widths[each]) for each in panels
    ):
        count += 1
        panel = middles * count // spans.sum()
        panels = [
            [*range(labels), *(labels + np.flatnonzero(panel == i))]
            for i in np.unique(panel)
        ]
    return panels


def _pieces(rows: Rows, page: int) -> Iterator[Rows]:
    """Cut rows into pages, where possible before one that has a label."""
    while len(rows) > page:
        cut = next((i for i in range(page, 0, -1) if rows[i][0]), page)
        yield rows[:cut]
        rows = rows[cut:]
    yield rows
