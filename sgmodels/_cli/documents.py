"""An analysis for people to read: as text, HTML, LaTeX or Markdown."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sgmodels import compare
from sgmodels._application import doubts_on_tests
from sgmodels._cli import records
from sgmodels._cli.analysis import Analysis, Member
from sgmodels._cli.records import derived_table
from sgmodels._cli.spelling import spelt
from sgmodels._messages import label_text
from sgmodels._reports.table import markdown, printed_cells
from sgmodels._reports.table_rows import QAIC_NOTE
from sgmodels._reports.text import TextSummary, limit_names, number

TextRows = list[list[str]]

# Footnotes, keyed by the column of `compare` that they explain.
_RANKING_NOTES = {
    "inflation": QAIC_NOTE,
    "design_effect": "AIC's penalty allows for the sampling design, and so the differences "
    "are divided by the design effect before they give weights.",
}

_ADJUSTED = (
    "The p-values allow for how few the levels or clusters are, or for the sampling design, "
    "so they are larger than chi-square's."
)


class Section(NamedTuple):
    """A table, whose first row is its header, with a title and notes."""

    title: str
    cells: TextRows
    notes: Sequence[str] = ()
    cites_notes: bool = False  # by the numbers that they already have


def _key(member: Member) -> list[str]:
    return (
        [member.curve]
        if member.label is None
        else [label_text(member.label), member.curve]
    )


def _by_member(
    analysis: Analysis, header: list[str], rows_of: Callable[[Member], TextRows]
) -> TextRows:
    """Stack each member's rows, with its group and curve before the first."""
    first = analysis.members[0]
    cells = [[*(["curve"] if first.label is None else ["group", "curve"]), *header]]
    for member in analysis.members:
        key = _key(member)
        cells += [
            [*([""] * len(key) if i else key), *row]
            for i, row in enumerate(rows_of(member))
        ]
    return cells


def _profile_rows(member: Member) -> TextRows:
    assert member.profile is not None
    params = member.results.params
    return [
        [n, *map(number, (v, *limits))]
        for (n, v), limits in zip(params.items(), member.profile, strict=True)
    ]


def _derived_rows(member: Member, prefix: str) -> TextRows:
    columns = ["estimate", *(prefix + name for name in ("std_err", "lower", "upper"))]
    table = derived_table(member).reindex(columns=columns)
    return [[name, *map(number, row)] for name, row in table.iterrows()]


def sections(analysis: Analysis, profile: bool = True) -> Iterator[Section]:
    """Yield the tables that go beside the fits' own."""
    if analysis.args.profile and profile:
        cells = _by_member(
            analysis, ["", "estimate", *limit_names(0.05)], _profile_rows
        )
        yield Section(
            "Profile Intervals",
            cells,
            ["An infinite limit is one that the data do not set."],
        )
    if analysis.args.derived:
        cells = _by_member(
            analysis,
            ["", "estimate", "std err", *limit_names(0.05)],
            partial(_derived_rows, prefix="boot_" if analysis.bootstraps else ""),
        )
        source = "the bootstrap" if analysis.bootstraps else "the delta method"
        yield Section(
            "Derived Quantities",
            cells,
            [f"Errors and intervals come from {source}.", *analysis.bootstrap_failures],
        )
    if analysis.tests:
        adjusted = any(table.columns.name for table in analysis.tests.values())
        cells = [
            ["curve", "equal", "chi-square", "df", "adjusted p" if adjusted else "p"]
        ]
        for test in records.tests(analysis):
            pvalue = f"{test['pvalue']:.3f}" if test["pvalue"] >= 0.001 else "< 0.001"
            cells.append(
                [
                    test["curve"],
                    test["parameter"],
                    f"{test['statistic']:.2f}",
                    str(test["df"]),
                    pvalue,
                ]
            )
        yield Section(
            "Do the Groups Differ",
            cells,
            [
                "Likelihood-ratio tests. A small p says that they do.",
                *[_ADJUSTED] * adjusted,
                *map(spelt, doubts_on_tests(analysis.fits, analysis.args.table)),
            ],
        )
    if len(analysis.fits) > 1:
        ranking = compare(analysis.fits)
        AIC = "QAIC" if "qaic" in ranking else "AIC"
        cells = [
            [
                *map(str, ranking.index.names),
                "k",
                AIC,
                f"delta {AIC}",
                "weight",
                "within 2",
            ]
        ]
        columns = ["k", AIC.lower(), "delta_aic", "weight", "indistinguishable"]
        for key, (k, aic, delta, weight, close) in ranking[columns].iterrows():
            figures = (
                [""] * 4
                if np.isnan(aic)
                else [f"{k:.0f}", f"{aic:.2f}", f"{delta:.2f}", f"{weight:.3f}"]
            )
            cells.append(
                [
                    *map(str, key if isinstance(key, tuple) else [key]),
                    *figures,
                    "yes" if close else "",
                ]
            )
        notes = [note for column, note in _RANKING_NOTES.items() if column in ranking]
        yield Section("Comparison of Curves", cells, notes)


def paper_table(analysis: Analysis) -> Section:
    return Section(
        "Estimates",
        printed_cells(analysis.table),
        analysis.table.notes,
        "notes" in analysis.table,
    )


def as_markdown(analysis: Analysis) -> str:
    parts = [paper_table(analysis), *sections(analysis, profile=False)]
    texts = [f"## {each.title}\n\n{markdown(each.cells, each.notes)}" for each in parts]
    return (
        "\n\n".join(
            [
                *texts,
                markdown([["The data"], *([line] for line in analysis.row_report)]),
            ]
        )
        + "\n"
    )


def as_document(analysis: Analysis, form: str) -> str:
    """Return the summaries, or the table for a paper, as "text", "html" or "latex"."""

    def shown(summary: TextSummary) -> str:
        summary.spell(spelt)
        return str(getattr(summary, f"as_{form}")())

    def plain(section: Section) -> str:
        return shown(
            TextSummary(
                section.title,
                {},
                {},
                [section.cells],
                section.notes,
                numbered=not section.cites_notes,
            )
        )

    texts = []
    if analysis.args.table:
        texts.append(
            analysis.table.to_latex()
            if form == "latex"
            else plain(paper_table(analysis))
        )
    for curve, fit in {} if analysis.args.table else analysis.fits.items():
        texts += [
            shown(each.summary())
            for each in (fit, analysis.bootstraps.get(curve))
            if each is not None
        ]
    texts += map(plain, sections(analysis, profile=not analysis.args.table))
    if analysis.left_out:
        texts.append(shown(TextSummary("", {}, {}, [], analysis.row_report, "Data:")))
    return "\n\n".join(texts) + "\n"
