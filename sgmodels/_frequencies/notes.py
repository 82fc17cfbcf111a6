"""The verdict on a fit to length frequencies, and the doubts behind it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgmodels._analysis.note import Note, NoteKind, remark
from sgmodels._analysis.notes import estimates, sampling
from sgmodels._frequencies.classes import deviance
from sgmodels._frequencies.cohort_fit import OVERDISPERSED, CohortFit
from sgmodels._frequencies.data import MOST_ANIMALS
from sgmodels._frequencies.note_kinds import FrequencyNote
from sgmodels._input.columns.dates import day_text
from sgmodels._messages import listed, rows
from sgmodels._wording import Message, join_texts

_FEW_DATES = 6
_PROGRESS = 1 / 3  # the least part of the dates' differences that growth must explain
_HANGS = 1.3  # the factor by which leaving out a date may move the rate, or Linf
_STEEP = 3.5  # Z / K
_BLURRED = 0.25  # cv_Linf
# The upper limit of the rate's 95% interval, over the lower.
_VAGUE = 1.8
_USELESS = 8.0
_HELP = (
    "Age about 30 animals from across the range of lengths, and fit those: that did better in "
    "trials than any model of lengths alone."
)


class Verdict(NamedTuple):
    """One `word` for a whole fit, the `note` that gives its reasons, and the `others`."""

    word: str
    note: Note
    others: list[Note]


def verdict(fit: CohortFit) -> Verdict:
    """Judge a fit by its worst doubts. The other doubts become remarks."""
    span = _span_of_rate(fit)
    still = list(_progress(fit))
    general = [*estimates.of_any_fit(fit), *sampling.part_of_year(fit)]
    general = [
        note._replace(cure=None) for note in general
    ]  # the verdict has the advice
    if fit.data.options.plus_group:  # the largest length is then unknown
        general = [note for note in general if note.kind is not NoteKind.EXTRAPOLATION]
    of_curve = [note for note in general if note.subject not in fit.data.nuisance_names]
    if not fit.covariance.unidentified(
        np.eye(len(fit.names))[fit.data.problem.space.of_curve]
    ).any():
        of_curve = [note for note in of_curve if note.kind is not NoteKind.UNIDENTIFIED]
    rate_bound = [
        note for note in of_curve if note.subject == fit.names[fit.rate_index]
    ]
    fatal = [
        *_beneath_the_fish(fit),
        *(still if span > _VAGUE else []),
        *_blur(fit),
        *rate_bound,
        *(_vague(fit) if span > _USELESS else []),
    ]
    doubts = [
        *_plus_group(fit),
        *_set_by_penalties(fit),
        *fatal,
        *(_vague(fit) if span > _VAGUE else []),
        *_rivals(fit),
        *_one_date(fit),
        *_dispersion(fit),
        *_few_dates(fit),
        *_few_old(fit),
        *(note for note in of_curve if note.doubtful),
    ]
    doubts = list(dict.fromkeys(doubts))
    others = [
        note._replace(doubtful=False) for note in dict.fromkeys([*doubts[2:], *general])
    ]
    others = [note for note in others if note._replace(doubtful=True) not in doubts[:2]]
    if not doubts:
        reason = (
            "The cohorts fit the samples closely, and set the rate well. No verdict can see "
            "gear that misses large animals, which makes the rate too high."
        )
        return Verdict(
            "good",
            Note(FrequencyNote.VERDICT, f"Verdict: good. {reason}", False, "good"),
            others,
        )
    word = "unusable" if fatal else "doubtful"
    advice = (
        f"Do not report these estimates. {_HELP}" if fatal else "Report the intervals."
    )
    note = Note(
        FrequencyNote.VERDICT,
        join_texts([f"Verdict: {word}.", *(each.finding for each in doubts[:2])]),
        subject=word,
        advice=advice,
    )
    return Verdict(word, note, others)


def on_data(fit: CohortFit) -> Iterator[Note]:
    """Yield what a reader must know of the counts, and of the model's assumptions."""
    data = fit.data
    if len(data.strays):
        yield Note(
            NoteKind.OUTLIERS,
            Message(
                "The length in {} is over twice any other, and counts only as an "
                "outlier. If it is a slip, correct it.",
                rows(data.strays),
            ),
        )
    if len(data.empty):
        yield Note(
            FrequencyNote.EMPTY_SAMPLES,
            f"Left out, having no animals: {listed(map(day_text, data.empty))}.",
        )
    if data.raised:
        yield remark(
            "The counts look like percentages or raised catches, so the sample sizes are taken "
            f"from each date's smallest share, up to {MOST_ANIMALS:,}."
        )
    if data.options.plus_group:
        yield remark(
            "The top class is a plus group, which holds all the longer animals too."
        )
    if penalties := data.likelihood.penalties.by_name:
        yield remark(
            Message(
                "The penalties, as a median and the sd of its logarithm, are: {}.",
                ", ".join(
                    f"{name} ({centre:.3g}, {sd:g})"
                    for name, (centre, sd) in penalties.items()
                ),
            )
        )
    yield remark(
        "Z, L50 and delta only shape the catch: Z is not an estimate of mortality. "
        "Selection is taken to rise with length, so gear that misses large animals, as "
        "gillnets do, makes Linf too low and the rate too high."
    )


def _span_of_rate(fit: CohortFit) -> float:
    low, high = fit.coefficient_limits(np.nan_to_num(fit.bse), 0.05)[fit.rate_index]
    return float(high / low) if low > 0 else np.inf


def _vague(fit: CohortFit) -> Iterator[Note]:
    low, high = fit.coefficient_limits(fit.bse, 0.05)[fit.rate_index]
    yield Note(
        FrequencyNote.IMPRECISE_RATE,
        Message(
            "The samples say little about {}: it could be from {} to {}.",
            fit.names[fit.rate_index],
            f"{low:.2g}",
            f"{high:.2g}",
        ),
    )


def _beneath_the_fish(fit: CohortFit) -> Iterator[Note]:
    Linf = fit.params[fit.names.index("Linf")]
    classes = fit.data.classes
    below = np.r_[0, np.cumsum(fit.counts.sum(axis=0))] / fit.counts.sum()
    longer = 1 - np.interp(Linf, classes.outline, below)
    if longer > 0.5 and Linf < classes.edges[-1]:
        yield Note(
            FrequencyNote.LINF_AMONG_THE_FISH,
            Message(
                "{}% of the animals are longer than Linf, so the curve runs beneath "
                "them.",
                f"{100 * longer:.0f}",
            ),
        )


def _plus_group(fit: CohortFit) -> Iterator[Note]:
    """Notice a top class that is far fuller than those below it."""
    *_, third, second, top = np.trim_zeros(fit.counts.sum(axis=0), "b")
    below = max(second, third)
    piled_up = (
        top > 1.5 * below + 3 * np.sqrt(below + 1) and top > 0.005 * fit.counts.sum()
    )
    if piled_up and not fit.data.options.plus_group:
        yield Note(
            FrequencyNote.PLUS_GROUP,
            Message(
                "The top class holds {}% of the animals, like a plus group. If it "
                "pools all the longer ones, use {plus_group=True}.",
                f"{100 * top / fit.counts.sum():.2g}",
            ),
        )


def _set_by_penalties(fit: CohortFit) -> Iterator[Note]:
    if fit.unpenalised and not fit.unpenalised.agrees:
        [own] = fit.data.growth.curve.clock.annual_rate(fit.row_values)
        yield Note(
            FrequencyNote.SET_BY_PENALTIES,
            Message(
                "The penalties, and not the lengths, set the rate: K is {} a year with them, "
                "and {} without. The intervals take in both.",
                f"{own:.3g}",
                f"{fit.unpenalised.rate:.3g}",
            ),
        )


def _few_old(fit: CohortFit) -> Iterator[Note]:
    # One penalty pulls this very ratio down.
    p = fit.data.problem.values((fit.unpenalised or fit).params)
    [ratio] = p["Z"] / fit.data.growth.curve.clock.annual_rate(p)
    if ratio > _STEEP:
        yield Note(
            NoteKind.EXTRAPOLATION,
            Message(
                "Large animals are scarce (Z / K is {}{}). If the gear misses them, "
                "the rate is too high.",
                f"{ratio:.1f}",
                " without the penalties" if fit.unpenalised else "",
            ),
        )


def _few_dates(fit: CohortFit) -> Iterator[Note]:
    if len(fit.counts) < _FEW_DATES:
        yield Note(
            FrequencyNote.FEW_DATES,
            Message(
                "With only {} dates, the modes can be joined in several ways.",
                str(len(fit.counts)),
            ),
        )


def _progress(fit: CohortFit) -> Iterator[Note]:
    """Set the fit beside one distribution of lengths that is the same on every date."""
    counts = fit.counts
    still = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    differences = deviance(counts, still)
    chance = (len(counts) - 1) * np.sum(still.mean(axis=0) > 1)
    explained = differences - deviance(counts, fit.expected)
    if explained < _PROGRESS * max(differences - chance, chance / 2):
        yield Note(
            FrequencyNote.NO_MODAL_PROGRESSION,
            "The modes do not progress: growing cohorts describe the samples little "
            "better than one shape that never changes.",
        )


def _blur(fit: CohortFit) -> Iterator[Note]:
    cv = fit.params[fit.names.index("cv_Linf")]
    if cv > _BLURRED:
        yield Note(
            FrequencyNote.WIDE_COHORTS,
            Message(
                "Animals would have to differ in Linf by {}%, so a few wide cohorts "
                "stand in for modes that the curve does not follow.",
                f"{100 * cv:.0f}",
            ),
        )


def _rivals(fit: CohortFit) -> Iterator[Note]:
    optima = fit.estimate.optima
    if len(optima) < 2:
        return
    p = fit.data.problem.values(optima)
    rate = np.ravel(fit.data.growth.curve.clock.annual_rate(p))
    gap = fit.scaled_gaps()
    close = np.flatnonzero((np.abs(np.log(rate / rate[0])) > np.log(1.4)) & (gap < 10))
    if len(close):
        i = close[0]
        yield Note(
            NoteKind.RIVAL_OPTIMUM,
            Message(
                "A rival optimum, with {} = {}, is only {} QAIC behind.",
                fit.names[fit.rate_index],
                f"{optima[i, fit.rate_index]:.3g}",
                f"{gap[i]:.1f}",
            ),
        )


def _one_date(fit: CohortFit) -> Iterator[Note]:
    which = [fit.names.index("Linf"), fit.rate_index]
    change = np.abs(np.log(fit.refits[:, which] / fit.params[which]))
    left_out, worst = np.unravel_index(np.argmax(change), change.shape)
    if change.max() > np.log(_HANGS):
        date = fit.data.rows.x.date[fit.cluster == left_out][0]
        j = which[worst]
        yield Note(
            FrequencyNote.INFLUENTIAL_DATE,
            Message(
                "The estimates hang on one date: without {}, {} would be {}.",
                day_text(date),
                fit.names[j],
                f"{fit.refits[left_out, j]:.3g}",
            ),
        )


def _dispersion(fit: CohortFit) -> Iterator[Note]:
    if fit.dispersion > OVERDISPERSED:
        leaning = ", so the estimates lean on the penalties"
        yield Note(
            FrequencyNote.OVERDISPERSION,
            Message(
                "The model fits loosely: the counts vary {} times as much as random "
                "samples would{}.",
                f"{fit.dispersion:.1f}",
                leaning if fit.data.likelihood.penalties.by_name else "",
            ),
        )
