"""What a summary says of the season. It needs refits, which a new fit does not wait for."""

from collections.abc import Iterator

import numpy as np

from sgmodels._analysis import profiles
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import brings_fatal_doubt, is_sent_back
from sgmodels._analysis.note import Note, remark
from sgmodels._analysis.notes import borrowing, estimates
from sgmodels._analysis.refit import cached_null_fit
from sgmodels._analysis.remedies import OtherClock
from sgmodels._analysis.season import LEVEL, season_test
from sgmodels._wording import Message
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.typical import Typical

_FEW_DF = 5
_NEAR_ONE = 0.85


def notes(fit: Fit) -> Iterator[Note]:
    """Say if the data show no season; or if a strong one, how Pauly's curve does."""
    fit = fit.parent or fit
    test = season_test(fit)
    if test is None:
        return
    if test.pvalue >= LEVEL:
        yield _no_clear_season(fit, f"{test.pvalue:.2g}")
        if fit.among and fit.among[0].hierarchy_is_news:
            yield remark(
                Message("{} It has one test of a season for all.", borrowing.ADVICE)
            )
    elif fit.has_quick_refits:
        yield from _beside_pauly(fit)


def _no_clear_season(fit: Fit, pvalue: str) -> Note:
    if fit.has_own_clusters and fit.design_df < _FEW_DF:
        few = "The clusters are too few to say whether there is a season (p = {})."
        return remark(Message(few, pvalue))
    strongest = _strongest_season(fit)
    if not strongest < 1:
        return remark(
            Message(
                "The data show no clear season (p = {}), but that is no evidence against one: "
                "they cannot rule out even a season that halts growth. Its timing is "
                "uncertain.",
                pvalue,
            )
        )
    finding = Message(
        "The data show no clear season (p = {}), so its timing means little. C could still be "
        "as large as {}.",
        pvalue,
        f"{strongest:.2f}",
    )
    steady = fit.null_fits.get("no season") if fit.has_quick_refits else None
    alone = fit.among is None  # groups have one curve between them
    if not alone or brings_fatal_doubt(fit, steady) or is_sent_back(fit, steady):
        return remark(finding)
    typical = fit.data.spec.name_on(Typical())
    return remark(finding)._replace(
        advice=Message("If that much would not matter, use {}.", typical)
    )


def _strongest_season(fit: Fit) -> float:
    """Return the upper 95% limit of Somers' C, or NaN if there is none."""
    harmonic = fit.null_fits.get("harmonic") or fit
    space = harmonic.data.problem.space
    if space.amplitude is None or not space.amplitude.shared:
        return np.nan
    harmonic = harmonic.with_cov_choice(fit.choice) if harmonic is not fit else fit
    j = space.where[space.amplitude.name].start
    if harmonic.best_intervals == "profile":  # as the table has it
        return float(profiles.recommended(harmonic, LEVEL, harmonic.names[j])[j, 1])
    return float(harmonic.params[j] + harmonic.critical(LEVEL) * harmonic.bse[j])


def _beside_pauly(fit: Fit) -> Iterator[Note]:
    """Compare Somers' curve with Pauly's, where C is near 1 or above."""
    space = fit.data.problem.space
    if space.amplitude is None or space.amplitude.fixed or not space.all_shared:
        return
    if fit.params[space.where[space.amplitude.name].start] < _NEAR_ONE:
        return
    pauly = cached_null_fit(
        fit, "Pauly", lambda: OtherClock(Pauly).tried_on(fit, False)
    )
    if pauly is None:
        return
    if any(note.fatal for note in estimates.of_any_fit(pauly)):
        yield remark(
            "Pauly's curve, which stops and cannot shrink, has no sound fit here."
        )
        return
    gain = (fit.aic - pauly.aic) / max(fit.design_effect(), 1)
    own, other = (
        np.median(each.data.growth.curve.clock.annual_rate(each.row_values))
        for each in (fit, pauly)
    )
    verdict = f"{'better' if gain > 0 else 'worse'} by {abs(gain):.1f} AIC"
    yield remark(
        Message(
            "Pauly's curve, which stops and cannot shrink, fits {}.",
            f"{verdict if abs(gain) >= 0.05 else 'as well'}, with an annual K of "
            f"{other:.3g} against this curve's {own:.3g}",
        )
    )
