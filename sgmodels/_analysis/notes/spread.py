"""Doubts about how the scatter changes along the curve."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from sgmodels._analysis import remedies
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import Remedy
from sgmodels._analysis.note import Cure, Note, NoteKind
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._typing import Array, Mask
from sgmodels._wording import Message

GROWS = 1.5
_ENOUGH = 20_000  # rows, for a trend


def widening(fit: Fit, along: Array, kept: Mask | slice) -> float:
    """Return how much more the top quarter of something scatters than the bottom.

    It is 0 unless the residuals' size clearly rises with it (Glejser 1969).
    """
    data = fit.data
    animals = np.arange(len(along))[data.sample.used.written_out()]
    step = len(animals) // _ENOUGH + 1
    some = (animals if isinstance(kept, slice) else animals[kept[animals]])[::step]
    size = np.abs(fit.quantile_residuals[some])
    along = along[some]
    if len(size) < 20 or np.ptp(along) < 1e-9 * np.abs(along).max() or not np.ptp(size):
        return 0.0
    weight = data.relative_weights[some]
    share = weight / weight.sum()
    n = 1 / (share @ share)  # fewer than the rows, under sampling weights
    x = along - share @ along
    y = size - share @ size
    correlation = share @ (x * y) / np.sqrt((share @ x**2) * (share @ y**2))
    statistic = correlation * np.sqrt(max(n - 2, 0) / (1 - correlation**2 + 1e-12))
    if not special.stdtr(n - 2, -statistic) < 3 * CLEAR:
        return 0.0
    low, high = np.quantile(along, [0.25, 0.75])
    bottom, top = (
        np.average(size[quarter], weights=weight[quarter])
        for quarter in (along <= low, along >= high)
    )
    return float(min(top / max(bottom, 1e-300), 99))


def _errors_or_sandwich(fit: Fit) -> list[Remedy]:
    sandwich = [] if fit.choice.robust else [remedies.RobustErrors()]
    return [*remedies.other_errors(fit), *sandwich]


def growing_spread(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    ratio = widening(fit, fit.fitted, kept)
    if ratio > GROWS:
        allowed_for = fit.choice.robust
        yield Note(
            NoteKind.GROWING_SPREAD,
            Message(
                "The spread grows with length: the longest quarter scatter {} times as "
                "widely as the shortest. So {}the prediction band is too narrow for "
                "large animals.",
                f"{ratio:.1f}",
                Message("" if allowed_for else "the standard errors are unsound, and "),
            ),
            doubtful=not allowed_for,
            cure=Cure(_errors_or_sandwich),
        )
    elif fit.data.likelihood.distribution.relative:
        ratio = widening(fit, -fit.fitted, kept)
        if ratio > GROWS:
            yield Note(
                NoteKind.SPREAD_OVERSTATED,
                Message(
                    "The CV is not constant: that of the shortest quarter is {} times that "
                    "of the longest. So the prediction band is too narrow for small animals.",
                    f"{ratio:.1f}",
                ),
                doubtful=False,
                cure=Cure(remedies.other_errors, tentative=True),
            )
