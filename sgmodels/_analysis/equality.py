"""Likelihood-ratio tests of whether groups share parameters (Kimura 1980)."""

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import GroupedFit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._inference.group_tests import GroupTests
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._input.types import Names, as_names
from sgmodels._messages import label_text, listed
from sgmodels._parallel import progress
from sgmodels.exceptions import InsufficientDataError


class Equality:
    """The tests on one grouped fit, which share the joint fits that they need."""

    def __init__(self, grouped: GroupedFit) -> None:
        data_sets = [fit.data for fit in grouped.fits.values()]
        grouped.members[0].check_equality_test()
        if len(data_sets) < 2:
            raise InsufficientDataError(
                "Testing equality needs at least two fitted groups."
            )
        if len({data.growth.curve.name for data in data_sets}) > 1:
            raise ValueError(
                "The groups have different curves. Fit one curve to all of them to "
                "test it."
            )
        if not all(data.problem.space.all_shared for data in data_sets):
            raise NotImplementedError(
                "Groups with param_formulas cannot be tested here. Put the groups in "
                "the formulas of two joint fits, and use compare_lr_test."
            )
        estimates = np.array([fit.params for fit in grouped.fits.values()])
        self._tests = GroupTests([data.problem for data in data_sets], estimates)
        self._curve_names = [
            b.name for b in data_sets[0].problem.space.curve if not b.fixed
        ]

    def test(self, params: Names, common_sigma: bool) -> RatioTest:
        common = self._tests.error_scales if common_sigma else []
        free = [name for name in self._tests.free if name not in common]
        names = as_names(params, self._curve_names)
        if not names or set(names) - set(free):
            raise ValueError(
                f"Cannot test {names}. The parameters free in each group are "
                f"{listed(free, 9)}."
            )
        return self._tests.test(names, common_sigma)

    def table(self, common_sigma: bool) -> pd.DataFrame:
        sets = {
            **{name: [name] for name in self._curve_names},
            "all": self._curve_names,
        }
        tests = [
            self._tests.test(names, common_sigma)
            for names in progress(sets.values(), "tests")
        ]
        return pd.DataFrame(tests, list(sets))[["statistic", "df", "pvalue"]]


# The doubts about a fit that make the test too sure, and how its warning names them.
_INFLATING = {
    NoteKind.CORRELATED_SAMPLES: "animals caught together are alike",
    NoteKind.GROWING_SPREAD: "the spread grows with length",
    NoteKind.ANIMALS_DIFFER: "the animals differ in growth",
    NoteKind.MISSED_SEASON: "the curve misses a season",
    NoteKind.WRONG_SHAPE: "the curve has the wrong shape",
    NoteKind.LACK_OF_FIT: "the curve misses the mean lengths",
    NoteKind.OUTLIERS: "there are outliers",
}


def doubts(grouped: GroupedFit) -> list[Note]:
    """Return a doubt about the tests, if the groups' fits have one that inflates them."""
    groups: dict[NoteKind, list[str]] = {}
    for label, fit in grouped.fits.items():
        for note in fit.notes:
            if note.doubtful and note.kind in _INFLATING:
                groups.setdefault(note.kind, []).append(label_text(label))
    if not groups:
        return []
    causes = "; ".join(
        f"{_INFLATING[kind]} ({listed(labels)})" for kind, labels in groups.items()
    )
    text = (
        f"The test of equality can find differences that are not there, because {causes}. "
        "Mend what the fits' notes say, and test again."
    )
    return [Note(NoteKind.INFLATED_TEST, text)]
