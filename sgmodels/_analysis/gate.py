"""The one gate that every remedy passes before a note names it.

The checks on a fit offer candidates, each a change to the user's call. All are fitted, with the
user's other options and to every group. The one named is the best of those that

- mend the doubt that offered them, in most of the groups that have it;
- bring no fatal doubt, such as a numerical bound, to any group; and
- lower the AIC, or else make a change that no remedy undoes.

So advice cannot go round: each step removes a fatal doubt, lowers the AIC, or is made once.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from enum import Enum, auto
from typing import Any, ClassVar

import numpy as np

from sgmodels._analysis.note import Note
from sgmodels._messages import listed
from sgmodels._parallel import progress
from sgmodels._wording import Message

AnyFit = Any  # a Fit, whose module depends on this one
Fits = Mapping[Hashable, AnyFit]
Doubt = dict[Hashable, Note]  # of one kind, in each group that has it

_LATER = "Take the other remedy first, and see whether this remains."


class Priority(Enum):
    """When a remedy is tried. Only those of one priority are ranked by AIC."""

    FIRST = auto()  # it mends a bias, and its AIC is no guide
    BY_AIC = auto()
    LAST = auto()  # it leaves the estimates, and allows for the doubt


class Remedy(ABC):
    """A change to the user's call. Subclasses are frozen dataclasses, so equal ones are one.

    Attributes
    ----------
    compares : bool
        Whether its likelihood is of the same observations.
    """

    priority: ClassVar[Priority] = Priority.BY_AIC

    compares: ClassVar[bool] = True

    @abstractmethod
    def call(self, fit: AnyFit) -> Message:
        """Return the change as the user would type it, in words that can open a sentence."""

    @abstractmethod
    def tried_on(self, fit: AnyFit, rough: bool) -> AnyFit | None:
        """Return the fit that the changed call gives, or None if it gives none.

        A `rough` one is quicker, and need only rank it among the other candidates.
        """

    def advice(self, call: Message, gain: float, grouped: bool) -> Message:
        """Return the sentence that names this remedy, which gains so much in AIC."""
        if self.priority is Priority.LAST:
            return Message("No other model mends that, but {} allows for it.", call)
        if self.priority is Priority.FIRST and not (self.compares and gain > 0):
            return Message("{} allows for that.", call)
        if gain <= 0:
            return Message("{} has no such doubt.", call)
        figure = f"{gain:.0f}" if gain >= 2 else f"{gain:.1f}"
        over = " over all the groups" if grouped else ""
        return Message("{} fits better, by {} AIC{}.", call, figure, over)


def _has_new_doubt(fit: AnyFit, trial: AnyFit, counts: Callable[[Note], bool]) -> bool:
    """Say whether a trial has a kind of note, among those that count, that the fit lacks."""
    before, after = ({n.kind for n in f.findings if counts(n)} for f in (fit, trial))
    return bool(after - before)


def brings_fatal_doubt(fit: AnyFit, trial: AnyFit | None) -> bool:
    """Say whether a trial has no fit, or a fatal doubt that the user's fit lacks."""
    if trial is None:
        return True
    if trial.estimate is fit.estimate:
        return False
    return _has_new_doubt(fit, trial, lambda note: note.fatal)


def is_sent_back(fit: AnyFit, trial: AnyFit) -> bool:
    """Say whether a trial that fits worse has a new doubt, whose remedy the fit would be."""
    return _has_new_doubt(fit, trial, lambda n: n.is_sure_doubt and bool(n.cure))


class _Candidate:
    """One remedy for one doubt. `trials` holds the fits that candidates share."""

    def __init__(
        self, remedy: Remedy, fits: Fits, trials: dict[Hashable, AnyFit | None]
    ) -> None:
        self.remedy = remedy
        self.fits = fits
        self.doubt: Doubt = {}
        self._trials = trials

    def trial(self, label: Hashable, rough: bool = False) -> AnyFit | None:
        key = self.remedy, label, rough
        if key not in self._trials:
            self._trials[key] = self.remedy.tried_on(self.fits[label], rough)
        return self._trials[key]

    def gain(self, label: Hashable, rough: bool = False) -> float:
        """Return one group's gain in AIC, which is -inf if it cannot be fitted."""
        trial = self.trial(label, rough)
        return -np.inf if trial is None else float(self.fits[label].aic - trial.aic)

    def total_gain(self, rough: bool) -> float | None:
        """Return the gain over all the groups, or None if it is not worth the change.

        The groups with the doubt must gain enough. The others are then tried in turn, but only
        until they have lost it all, so that one group's doubt does not refit hundreds.
        """
        margin = 0.0
        for label, note in self.doubt.items():
            gain = self._scaled_gain(label, rough)
            if gain == -np.inf:
                return None
            # The AIC of a fit with a fatal doubt is no standard to hold a remedy to.
            margin += max(gain, 0) + 2 * self._least_gain if note.fatal else gain
        margin -= self._least_gain
        for label in self.fits:
            if margin > 0 and label not in self.doubt:
                margin += self._scaled_gain(label, rough)
        if not margin > 0:
            return None
        return sum(self.gain(label, rough) for label in self.fits)

    def _scaled_gain(self, label: Hashable, rough: bool) -> float:
        return self.gain(label, rough) / max(float(self.fits[label].design_effect()), 1)

    @property
    def _least_gain(self) -> float:
        return max(note.cure.least_gain for note in self.doubt.values() if note.cure)

    def remaining(self, label: Hashable, note: Note) -> list[Note]:
        """Return what is left of a group's doubt. A fatal one has any like it too."""
        trial = self.trial(label)
        assert trial is not None
        return [
            other
            for other in trial.findings
            if other.is_sure_doubt
            and (
                (other.kind, other.subject) == (note.kind, note.subject)
                or (
                    note.fatal
                    and other.fatal
                    and (other.cure or other.kind is note.kind)
                )
            )
        ]

    def _mends(self, label: Hashable, note: Note) -> bool:
        """Say whether the doubt is gone or, if it has several causes, mostly so."""
        return all(other.size < note.size / 2 for other in self.remaining(label, note))

    def _brings_fatal_doubt(self, label: Hashable) -> bool:
        return brings_fatal_doubt(self.fits[label], self.trial(label))

    def _is_sent_back(self, label: Hashable) -> bool:
        return is_sent_back(self.fits[label], self.trial(label))

    def _undoes_advice(self, label: Hashable) -> bool:
        """Say whether it drops a constraint of the user's, and so raises a new doubt."""
        fit, trial = self.fits[label], self.trial(label)
        assert trial is not None
        if fit.data.options.constrained <= trial.data.options.constrained:
            return False
        return _has_new_doubt(fit, trial, lambda n: n.is_sure_doubt and not n.cure)

    def passes(self) -> bool:
        mended = 0
        for label, note in self.doubt.items():
            if self._brings_fatal_doubt(label):
                return False
            mended += self._mends(label, note)
        if 2 * mended <= len(self.doubt):
            return False
        if any(map(self._brings_fatal_doubt, self.fits)):
            return False
        if any(map(self._undoes_advice, self.fits)):
            return False
        if self.remedy.priority is not Priority.BY_AIC:
            return True
        gain = self.total_gain(rough=False)
        if gain is None:
            return False
        return gain > 0 or not any(map(self._is_sent_back, self.fits))

    def confirms(self, label: Hashable) -> bool:
        """Say whether a group has the doubt. For a suspicion, it must gain for itself."""
        note = self.doubt.get(label)
        if note is None or note.cure is None:
            return False
        if not note.cure.tentative or self.remedy.priority is not Priority.BY_AIC:
            return True
        gains = {each: self._scaled_gain(each, False) for each in self.doubt}
        return gains[label] >= min(note.cure.least_gain, max(gains.values()))

    def advice(self) -> Message:
        label = next(iter(self.doubt))
        fit = self.fits[label]
        call = self.remedy.call(fit)
        trial = self.trial(label)
        assert trial is not None
        if lost := sorted(
            fit.data.options.constrained - trial.data.options.constrained
        ):
            call = Message("{}, with no constraint or prior on {},", call, listed(lost))
        gain = sum(map(self.gain, self.fits))
        return self.remedy.advice(call, gain, grouped=len(self.fits) > 1)


def _candidates(fits: Fits, doubtful: bool) -> list[_Candidate]:
    """Return each remedy that the doubts, or else the remarks, offer for each kind of note."""
    trials: dict[Hashable, AnyFit | None] = {}
    found: dict[Hashable, _Candidate] = {}
    for label, fit in progress(fits.items(), "notes"):
        for note in fit.findings:
            if note.cure and note.doubtful == doubtful:
                for remedy in note.cure.candidates(fit):
                    key = remedy, note.kind
                    if key not in found:
                        found[key] = _Candidate(remedy, fits, trials)
                    found[key].doubt[label] = note
    return list(found.values())


def _best(candidates: list[_Candidate]) -> _Candidate | None:
    """Return the best candidate that passes. Only that far down the list are they checked."""
    for priority in Priority:
        ranked = [each for each in candidates if each.remedy.priority is priority]
        if priority is Priority.BY_AIC:
            gains = {c: c.total_gain(rough=True) for c in progress(ranked, "remedies")}
            worthwhile = {
                each: gain for each, gain in gains.items() if gain is not None
            }
            ranked = sorted(worthwhile, key=lambda each: -worthwhile[each])
        if best := next((each for each in ranked if each.passes()), None):
            return best
    return None


def _settled(note: Note, label: Hashable, best: _Candidate | None) -> Note | None:
    """Return what stands of a note that the remedy, if there is one, is not named for."""
    assert note.cure is not None
    if note.cure.tentative:
        return note.cure.otherwise
    if best is None or not note.doubtful or note.fatal:
        return note
    if best.confirms(label) and not best.remaining(label, note):
        return None  # it was only a symptom
    return note._replace(advice=_LATER)


def advised(fits: Fits) -> dict[Hashable, list[Note]]:
    """Return the notes of some groups' fits, with one remedy among them if any passes."""
    best = _best(_candidates(fits, True)) or _best(_candidates(fits, False))
    advice = best.advice() if best else ""
    notes: dict[Hashable, list[Note]] = {}
    for label, fit in fits.items():
        kept = []
        for note in fit.findings:
            cure = note.cure
            if cure is None:
                kept.append(note)
            elif best and best.doubt.get(label) is note and best.confirms(label):
                cause = cure.causes.get(type(best.remedy), note)
                # The note with the remedy goes before the others that could have had one.
                place = next((i for i, n in enumerate(kept) if n.cure), len(kept))
                kept.insert(place, cause._replace(advice=advice, remedy=best.remedy))
            elif settled := _settled(note, label, best):
                kept.append(settled)
        notes[label] = kept
    return notes
