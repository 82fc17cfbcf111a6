"""Weights that look like counts of identical animals."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind, remark
from sgmodels._wording import Message

_FEWEST_ROWS = 10
_MANY = 0.25  # of the rows


def given_as_weights(fit: Fit) -> Iterator[Note]:
    """Say how whole weights were taken, and doubt that if the rows look like a tally."""
    used = fit.data.sample.used
    weights = used.weights
    if weights is None or used.freq_weights is not None:
        return
    if np.any(weights != np.rint(weights)) or np.all(weights == weights[0]):
        return
    if not _is_tally(fit):
        yield remark(
            Message(
                "Each length is taken for the mean of as many animals as its weight. Counts "
                "of identical animals belong in {freq_weights=}."
            )
        )
        return
    yield Note(
        NoteKind.COUNTS_AS_WEIGHTS,
        Message(
            "The weights look like counts of animals by length class, but each row is "
            "taken for one mean. If they are counts, the errors' scale is about {} times "
            "too large, and the standard errors and tests are wrong.",
            f"{np.sqrt(weights.mean()):.1f}",
        ),
        advice=Message("Give the counts as {freq_weights=}, in place of {weights=}."),
    )


def _is_tally(fit: Fit) -> bool:
    """Say whether the lengths of one age fill neighbouring classes, as means would not."""
    used = fit.data.sample.used
    widths = np.diff(np.unique(used.y.round(6)))
    if len(used) < _FEWEST_ROWS or not len(widths):
        return False
    order = np.lexsort([used.y, fit.data.cell])
    gaps = np.diff(used.y[order])[np.diff(fit.data.cell[order]) == 0] / widths.min()
    neighbours = np.sum(np.abs(gaps - 1) < 0.01)
    repeats = np.sum(gaps < 0.01)
    if neighbours < _MANY * (len(used) - repeats):
        return False
    if repeats < _MANY * neighbours:
        return True
    # Coarsely rounded means repeat a length, but so do several hauls' tallies. The standardised
    # residuals of means are of one size whatever their weight, whereas counts enlarge them.
    size = np.abs(fit.standardised)
    correlation = np.corrcoef(size, np.log(used.weights_or_ones))[0, 1]
    return bool(correlation * np.sqrt(len(used)) > 3)
