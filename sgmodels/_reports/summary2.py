"""A summary in statsmodels' second style, whose tables are DataFrames."""

import numpy as np
import pandas as pd
from statsmodels.iolib import summary2

from sgmodels._analysis import hypotheses
from sgmodels._analysis.fit import Fit
from sgmodels._reports.text import TextSummary


class _Summary(summary2.Summary):
    """Takes its HTML and LaTeX from a `TextSummary`, in which labels stay plain text."""

    def __init__(self, text_summary: TextSummary) -> None:
        super().__init__()
        self._text_summary = text_summary

    def as_html(self) -> str:
        return self._text_summary.as_html()

    def as_latex(self, label: str = "") -> str:
        return self._text_summary.as_latex()


def as_frames(
    fit: Fit, text_summary: TextSummary, alpha: float, float_format: str
) -> summary2.Summary:
    """Return a fit's summary in the second style."""
    facts, *tables = (
        [[str(cell.data).strip() for cell in row] for row in table]
        for table in text_summary.tables
    )
    header = tables[0][0]
    rows = [row for table in tables for row in table[1:]]
    values = np.column_stack(
        [
            fit.params,
            fit.bse,
            hypotheses.tvalues(fit),
            hypotheses.pvalues(fit),
            hypotheses.intervals(fit, alpha),
        ]
    )
    values[hypotheses.times_of_year(fit), 2:4] = np.nan
    summary = _Summary(text_summary)
    summary.add_title(text_summary.tables[0].title)
    summary.add_df(pd.DataFrame(facts), index=False, header=False, align="l")
    table = pd.DataFrame(
        values, [row[0] for row in rows], ["Coef.", "Std.Err.", *header[3:]]
    )
    summary.add_df(table, float_format=float_format)
    for note in *text_summary.lead, *text_summary.paragraphs():
        summary.add_text(note)
    return summary
