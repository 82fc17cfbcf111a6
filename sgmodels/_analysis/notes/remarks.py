"""What a reader should know about a sound fit."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, remark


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
    if dropped := data.sample.dropped_rows(zeros=not data.kind.has_counts):
        yield remark("Dropped {}.", dropped)
