"""The report: one HTML page that holds everything, and fetches nothing."""

import base64
import html
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from sgmodels._application import (
    criterion_among,
    curve_title,
    doubts_and_remarks,
    findings,
    pvalue_text,
    season_tests,
)
from sgmodels._cli.analysis import Analysis
from sgmodels._cli.documents import Section, TextRows, paper_table, sections
from sgmodels._cli.spelling import spelt
from sgmodels._messages import label_text, listed

_MOST_DIAGNOSED = 12  # groups
_MOST_COLUMNS = 14  # that a printed page holds
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 68rem;
  margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.2rem; margin-top: 2.2rem; }
p, li { max-width: 48rem; }
.doubts { border-left: 4px solid #d55e00; background: #fdf5ef;
  padding: .6rem 1rem .6rem 2.4rem; }
h1, p, li { overflow-wrap: anywhere; }
.findings { font-size: 1.1rem; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums;
  border-block: 2px solid; }
th { border-bottom: 1px solid; }
th, td { padding: .25rem .55rem; text-align: right; vertical-align: top; white-space: nowrap; }
th:first-child, td:first-child { text-align: left; position: sticky; left: 0;
  background: #fff; white-space: normal; }
small { display: block; color: #555; }
img { max-width: 100%; height: auto; }
@media print {
  body { font-size: 10pt; margin: 0; padding: 0; max-width: none; }
  .wide { overflow: visible; }
  table { font-size: 7.5pt; }
  th, td { padding: .15rem .25rem; white-space: normal; }
  tr, img { break-inside: avoid; }
  h2, h3 { break-after: avoid; }
}
"""


def _tag(name: str, text: object) -> str:
    return f"<{name}>{html.escape(str(text))}</{name}>"


def _cell(text: str) -> str:
    """Put an interval beneath its estimate."""
    if match := re.fullmatch(r"([-+.\de<>]+) (\(.*\))", text):
        return f"<td>{html.escape(match[1])} {_tag('small', match[2])}</td>"
    return _tag("td", text)


def _table(cells: TextRows) -> str:
    header, *body = cells
    heads = "".join(_tag("th", c) for c in header)
    rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in body)
    return f'<div class="wide"><table><thead><tr>{heads}</tr></thead>\n{rows}</table></div>'


def _section(section: Section, labels: int = 1) -> str:
    """Cut a wide table into panels, which each repeat the first `labels` columns."""
    others = np.arange(labels, len(section.cells[0]))
    panels = np.array_split(others, -(-len(others) // (_MOST_COLUMNS - labels)))
    tables = "<br>".join(
        _table([[*row[:labels], *(row[j] for j in panel)] for row in section.cells])
        for panel in panels
    )
    notes = "".join(_tag("p", note) for note in section.notes)
    return f"{_tag('h2', section.title)}{tables}{notes}"


def _findings(analysis: Analysis) -> str:
    lines = findings(analysis.fits, analysis.tests)
    return f'<ul class="findings">{"".join(_tag("li", each) for each in lines)}</ul>'


def _season_tests(analysis: Analysis) -> Iterator[Section]:
    tests = season_tests(analysis.fits.values())
    rows = [
        [
            "all" if label == () else label_text(label),
            f"{test.statistic:.2f}",
            str(test.df),
            pvalue_text(test.pvalue),
        ]
        for label, test in tests.items()
    ]
    note = (
        "Likelihood-ratio tests against no season. A small p says that there is one. The "
        "p-values allow for any random levels, clusters or sampling weights."
    )
    if rows:
        yield Section(
            "Is There a Season", [["group", "statistic", "df", "p"], *rows], [note]
        )


def _picture(draw: Callable[[], Any], description: str) -> str:
    from sgmodels._graphics.style import rendered

    content = base64.b64encode(rendered(draw, "png", 130)).decode()
    return (
        f'<img alt="{html.escape(description)}" src="data:image/png;base64,{content}">'
    )


def _notes(analysis: Analysis, warned: Sequence[str]) -> str:
    """Return the doubts, numbered as the table cites them, and then the other remarks."""
    doubtful, remarks = doubts_and_remarks(analysis.fits.values())

    def items(notes: Mapping[str, list[Hashable]]) -> str:
        return "".join(
            f"<li>{html.escape(spelt(text))} {_tag('small', listed(names, 30))}</li>"
            for text, names in notes.items()
        )

    doubts = items(doubtful)
    others = "".join(_tag("li", each) for each in warned) + items(remarks)
    if not doubts and not others:
        return "<p>No fit raised a doubt.</p>"
    listing = f'<ol class="doubts">{doubts}</ol>' * bool(doubts)
    return listing + f"<ul>{others}</ul>" * bool(others)


def _diagnostics(analysis: Analysis) -> Iterator[str]:
    """Yield the residuals of the best curve in each group."""
    best = {
        label: min(fits.values(), key=partial(criterion_among, rivals=fits.values()))
        for label, fits in analysis.rivals.items()
    }
    for label, results in islice(best.items(), _MOST_DIAGNOSED):
        name = curve_title(results)
        title = name if label is None else f"{label_text(label)} ({name})"
        yield _tag("h3", title) + _picture(
            results.plot_diagnostics, f"Residuals of {title}"
        )
    if len(best) > _MOST_DIAGNOSED:
        yield _tag("p", f"These are the first {_MOST_DIAGNOSED} of {len(best)} groups.")


def as_page(analysis: Analysis, plot: Callable[[], Any], warned: Sequence[str]) -> str:
    """Return the report. `warned` are the warnings that no fit's notes hold."""
    title = f"Growth in {Path(analysis.data.source).name}: {analysis.args.formula}"
    table = paper_table(analysis)
    made, version = analysis.args.provenance
    body = [
        _tag("h1", title),
        _tag("h2", "Findings") + _findings(analysis),
        _tag("h2", "Notes") + _notes(analysis, warned),
        _tag("h2", "The data")
        + "".join(_tag("p", line) for line in analysis.row_report),
        _section(table._replace(notes=table.notes[:1]), analysis.table.index.nlevels),
        *map(_section, _season_tests(analysis)),
        *map(_section, sections(analysis, profile=False)),
        _tag("h2", "The fit") + _picture(plot, "The data with the fitted curves"),
        _tag("h2", "Residuals"),
        *_diagnostics(analysis),
        f"{_tag('h2', 'How this was made')}<p>{_tag('code', made)}</p>{_tag('p', version)}",
    ]
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<link rel="icon" href="data:,">{_tag("title", title)}<style>{_STYLE}</style>'
    )
    lines = ["<!doctype html>", f'<html lang="en"><head>{head}</head><body>', *body]
    return "\n".join([*lines, "</body></html>\n"])
