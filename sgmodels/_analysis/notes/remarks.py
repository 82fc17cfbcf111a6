"""What a reader should know about a sound fit."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, remark
from sgmodels._input.columns.dates import DAYS_A_YEAR
from sgmodels._wording import Message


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
        yield remark(Message(template, *figures))
    sample = data.sample
    dropped = sample.dropped_rows(zeros=not data.kind.has_counts)
    if (
        dropped
        and sample.sampling_weights is not None
        and np.array_equal(sample.unaged, ~sample.kept)
    ):
        yield remark(
            Message(
                "The {} rows dropped have no age, and count only through the weights.",
                str(sample.unaged.sum()),
            )
        )
    elif dropped:
        yield remark(Message("Dropped {}.", dropped))


def daily_rate(fit: Fit) -> Iterator[Note]:
    data = fit.data
    if data.spans_days and data.problem.space.all_shared:
        clock = data.growth.curve.clock
        [rate] = clock.annual_rate(data.problem.values(fit.params)) / DAYS_A_YEAR
        yield remark(
            Message(
                "{} is per year. Per day, the rate is {}.",
                clock.rate.name,
                f"{rate:.3g}",
            )
        )


def on_shared_t0(fit: Fit) -> Iterator[Note]:
    data = fit.data
    made_real = data.growth.curve.real_age and not data.spec.curve.real_age
    if made_real and not data.growth.curve.origin.has_units:
        yield remark(
            "The seasons differ, so t0 is the real age at length zero, which they can "
            "share. It is not on the t' scale, as in a fit to one population."
        )
