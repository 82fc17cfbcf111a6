"""What a reader should know about a sound fit."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, remark
from sgmodels._input.dates import DAYS_A_YEAR


def on_season(fit: Fit) -> Iterator[Note]:
    space = fit.data.problem.space
    p = space.values(fit.params, np.arange(space.strata))
    return map(remark, fit.data.growth.curve.clock.remarks(p))


def on_data(fit: Fit) -> Iterator[Note]:
    data = fit.data
    if data.likelihood.distribution.log_scale:
        yield remark(
            f"With {data.likelihood.name} errors the curve is the median length, not the mean."
        )
    for template, *figures in data.likelihood.distribution.remarks():
        yield remark(template, *figures)
    sample = data.sample
    dropped = sample.dropped_rows(zeros=not data.kind.has_counts)
    if (
        dropped
        and data.options.weighted
        and np.array_equal(sample.unaged, ~sample.kept)
    ):
        yield remark(
            "The {} rows dropped have no age, and count only through the weights.",
            str(sample.unaged.sum()),
        )
    elif dropped:
        yield remark("Dropped {}.", dropped)


def daily_rate(fit: Fit) -> Iterator[Note]:
    data = fit.data
    if data.spans_days and data.problem.space.all_shared:
        clock = data.growth.curve.clock
        [rate] = clock.annual_rate(fit.row_values) / DAYS_A_YEAR
        yield remark(
            f"{clock.rate.name} is per year. Per day, the rate is {{}}.", f"{rate:.3g}"
        )


def on_increments(fit: Fit) -> Iterator[Note]:
    names = fit.data.spec.column_names
    if fit.data.sample.increments:
        yield remark(
            f"{names['L2']!r} is taken to be the growth since release, so the length at "
            f"recapture is {names['L1']} + {names['L2']}. Fitted values and predictions "
            "are of growth too."
        )
