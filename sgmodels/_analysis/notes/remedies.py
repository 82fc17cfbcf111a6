"""Trying the remedies that a note could name, so that it names only one that helps."""

from collections.abc import Mapping

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Phrase

WORTHWHILE = 4.0  # the least gain in AIC


def best(
    fit: Fit, trials: Mapping[str, Fit | None], least: float = WORTHWHILE
) -> Phrase | None:
    """Name the trial that gains most, by what the user would type; None if none gains."""
    gains = {call: fit.aic - trial.aic for call, trial in trials.items() if trial}
    call = max(gains, key=gains.__getitem__, default=None)
    if call is None or not gains[call] > least * max(fit.design_effect(), 1):
        return None
    gain = gains[call]
    return Phrase(
        call + " fits better, by {} AIC.",
        (f"{gain:.0f}" if gain >= 2 else f"{gain:.1f}",),
    )


def random_call(term: str, columns: list[str]) -> str:
    """Return the keyword for a random effect, as the user would type it."""
    quoted = ", ".join(f'"{name}"' for name in columns)
    levels = quoted if len(columns) == 1 else f"[{quoted}]"
    pairs = (f'"{each}": {levels}' for each in term.split(" and "))
    return f"random={{{', '.join(pairs)}}}"


def are_columns(fit: Fit, names: list[str]) -> bool:
    """Say whether the user can give some names in place of values."""
    frame = fit.data.sample.frame
    return frame is not None and all(name in frame for name in names)
