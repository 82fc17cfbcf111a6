"""Notes on a prior that sets an estimate, or that the data contradict."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit, PriorResidual
from sgmodels._analysis.note import Note, NoteKind, remark
from sgmodels._wording import Message

_MOSTLY = 0.5  # of the estimate's precision
_CONFLICT = 0.05  # the p-value of a note, and that of a warning
_CLEAR_CONFLICT = 0.01
_GROSS = 1e-8


def _conflict(residual: PriorResidual) -> tuple[float, float]:
    """Return the p-value of a prior's conflict with the data, and the sign of their pull."""
    z, leverage, effect, deviance = residual
    # The data's own estimate less the prior's centre, over its predictive sd (Box 1980).
    rest = np.maximum(1 - leverage, 1e-9)
    standardised = z / np.sqrt(rest * (rest + effect * leverage))
    worst = standardised[np.argmax(np.abs(standardised))]
    pvalue = 2 * len(z) * special.ndtr(-abs(worst))
    # The likelihood ratio is the same test, where the likelihood is not quadratic.
    return min(pvalue, special.chdtrc(len(z), max(deviance, 0) / effect)), worst


def spoils_fit(fit: Fit) -> bool:
    """Say whether a prior is so far from the data that it would explain any other doubt."""
    return any(_conflict(each)[0] < _GROSS for each in fit.prior_residuals.values())


def notes(fit: Fit) -> Iterator[Note]:
    """Take each prior for one more observation, with a leverage and a residual."""
    for name, residual in fit.prior_residuals.items():
        whose = f"the population's {name}" if fit.data.options.hierarchical else name
        pvalue, pull = _conflict(residual)
        if pvalue < _CONFLICT:
            yield Note(
                NoteKind.PRIOR_CONFLICT,
                Message(
                    "The data contradict the prior of {}: alone, they would put it {} "
                    "(p = {}). The estimates are a compromise.",
                    whose,
                    Message("higher" if pull > 0 else "lower"),
                    f"{max(pvalue, 1e-10):.1g}",
                ),
                doubtful=bool(pvalue < _CLEAR_CONFLICT),
                subject=name,
                advice="Check that the range is for this population, and in this unit. If "
                "it is, report the fit without it too.",
            )
        if residual.leverage.max() > _MOSTLY:
            yield remark(
                Message(
                    "The prior, more than the data, sets {}: it gives {}% of the precision. "
                    "Report it with the estimates, which all depend on it.",
                    whose,
                    f"{100 * residual.leverage.max():.0f}",
                )
            )._replace(subject=name)
