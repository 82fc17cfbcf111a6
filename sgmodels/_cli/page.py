"""The report: one HTML page that holds everything, and fetches nothing."""

import base64
import html
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from sgmodels._application import criterion_among, curve_title, doubts_and_remarks
from sgmodels._cli.analysis import Analysis
from sgmodels._cli.documents import Section, paper_table, sections
from sgmodels._cli.spelling import spelt
from sgmodels._messages import label_text, listed

_MOST_DIAGNOSED = 12  # groups
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 68rem;
  margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.2rem; margin-top: 2.2rem; }
p, li { max-width: 48rem; }
.doubts { border-left: 4px solid #d55e00; background: #fdf5ef;
  padding: .6rem 1rem .6rem 2.4rem; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums;
  border-block: 2px solid; }
th { border-bottom: 1px solid; }
th, td { padding: .25rem .55rem; text-align: right; vertical-align: top; white-space: nowrap; }
th:first-child, td:first-child { text-align: left; }
small { display: block; color: #555; }
img { max-width: 100%; height: auto; }
code { overflow-wrap: anywhere; }
"""


def _tag(name: str, text: object) -> str:
    return f"<{name}>{html.escape(str(text))}</{name}>"


def _cell(text: str) -> str:
    """Put an interval beneath its estimate."""
    if match := re.fullmatch(r"([-+.\de]+) (\(.*\))", text):
        return f"<td>{match[1]} {_tag('small', match[2])}</td>"
    return _tag("td", text)


def _section(section: Section) -> str:
    header, *body = section.cells
    lines = [
        "".join(_tag("th", c) for c in header),
        *("".join(map(_cell, row)) for row in body),
    ]
    table = "\n".join(f"<tr>{line}</tr>" for line in lines)
    notes = "".join(_tag("p", note) for note in section.notes)
    return f'{_tag("h2", section.title)}<div class="wide"><table>{table}</table></div>{notes}'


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
    doubts_html = (
        f'<ol class="doubts">{doubts}</ol>'
        if doubts
        else "<p>No fit raised a doubt.</p>"
    )
    return doubts_html + (f"<ul>{others}</ul>" if others else "")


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
        _tag("h2", "Notes") + _notes(analysis, warned),
        _tag("h2", "The data")
        + "".join(_tag("p", line) for line in analysis.row_report),
        _section(table._replace(notes=table.notes[:1])),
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
