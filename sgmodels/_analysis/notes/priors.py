"""Notes on a prior that sets an estimate, or that the data contradict."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind, remark
from sgmodels._wording import Message

_MOSTLY = 0.5  # of the estimate's precision
_CONFLICT = 0.05  # the p-value of a note, and that of a warning
_CLEAR_CONFLICT = 0.01


def notes(fit: Fit) -> Iterator[Note]:
    """Take each prior for one more observation, with a leverage and a residual."""
    for name, (z, leverage, variance_ratio) in fit.prior_residuals().items():
        # The data's own estimate less the prior's centre, over its predictive sd (Box 1980).
        rest = np.maximum(1 - leverage, 1e-9)
        standardised = z / np.sqrt(rest * (rest + variance_ratio * leverage))
        worst = standardised[np.argmax(np.abs(standardised))]
        pvalue = 2 * len(z) * special.ndtr(-abs(worst))
        if pvalue < _CONFLICT:
            yield Note(
                NoteKind.PRIOR_CONFLICT,
                Message(
                    "The data contradict the prior of {}: alone, they would put it {} "
                    "(p = {}). The estimates are a compromise.",
                    name,
                    Message("higher" if worst > 0 else "lower"),
                    f"{max(pvalue, 1e-10):.1g}",
                ),
                doubtful=bool(pvalue < _CLEAR_CONFLICT),
                subject=name,
                advice="Check that the range is for this population, and in this unit. If "
                "it is, report the fit without it too.",
            )
        if leverage.max() > _MOSTLY:
            yield remark(
                Message(
                    "The prior, more than the data, sets {}: it gives {}% of the precision. "
                    "Report it with the estimates, which all depend on it.",
                    name,
                    f"{100 * leverage.max():.0f}",
                )
            )._replace(subject=name)
