"""Likelihood-ratio tests of whether groups share parameters (Kimura 1980)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.problem import Problem
from sgmodels._inference import rao_scott
from sgmodels._inference.covariance import cluster_sums
from sgmodels._inference.group_tests import GroupTests
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._input.types import Names, as_names
from sgmodels._messages import label_text, listed
from sgmodels._parallel import progress
from sgmodels._typing import Array, Indices
from sgmodels.exceptions import InsufficientDataError


def _on_one_scale(fit: Fit, lengths: Array) -> tuple[Problem, Array]:
    """Return a group's problem and estimate, with errors that mean the same in all groups.

    A linear sd is given at a group's own shortest and longest lengths, and so is refitted.
    """
    problem = fit.data.problem
    distribution = problem.likelihood.distribution.for_lengths(lengths)
    if distribution == problem.likelihood.distribution:
        return problem, fit.params
    problem = replace(
        problem, likelihood=replace(problem.likelihood, distribution=distribution)
    )
    return problem, search(problem).params[0]


def _cluster_influence(fit: Fit, rows: Array) -> tuple[Indices, Array] | None:
    """Return a group's clusters, numbered among all groups, and their effects on `rows`."""
    choice = fit.choice
    if (
        choice.cluster is None
        or choice.among_groups is None
        or choice.crossed is not None
    ):
        return None
    sums = cluster_sums(fit.data.scores(fit.params), choice.cluster)
    influence = sums @ fit.covariances.model
    # Scale them as the small-sample correction did the sandwich.
    correction = np.trace(fit.covariances.sandwich) / (np.sum(influence**2) or 1)
    return choice.among_groups, influence @ rows.T * np.sqrt(correction)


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
        self._fits = grouped.members
        lengths = np.concatenate([data.sample.used.y for data in data_sets])
        problems, estimates = zip(
            *(_on_one_scale(fit, lengths) for fit in self._fits), strict=True
        )
        self._tests = GroupTests(problems, np.array(estimates))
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
        return self._corrected(self._tests.test(names, common_sigma), names)

    def _corrected(self, test: RatioTest, names: list[str]) -> RatioTest:
        """Apply Rao and Scott's correction, if the fits have sampling weights or clusters."""
        fits = self._fits
        if not any(fit.design_based for fit in fits):
            return test
        rows = np.eye(len(fits[0].names))[np.isin(fits[0].names, names)]
        design_df = sum(fit.design_df for fit in fits)
        influences = [each for fit in fits if (each := _cluster_influence(fit, rows))]
        if influences:
            clusters = len(np.unique(np.concatenate([each for each, _ in influences])))
            design_df = min(design_df, rao_scott.design_df(clusters, fits[0].df_model))
        effect = rao_scott.design_effect_of_equality(
            [fit.covariances.of(rows) for fit in fits], influences
        )
        effect = effect or float(np.mean([fit.design_effect() for fit in fits]))
        effect = max(effect, *(fit.least_design_effect for fit in fits))
        return rao_scott.corrected_test(test.statistic / effect, test.df, 0, design_df)

    def table(self, common_sigma: bool) -> pd.DataFrame:
        sets = {
            **{name: [name] for name in self._curve_names},
            "all": self._curve_names,
        }
        tests = [
            self._corrected(self._tests.test(names, common_sigma), names)
            for names in progress(sets.values(), "tests")
        ]
        return pd.DataFrame(tests, list(sets))[["statistic", "df", "pvalue"]]


# The doubts about a fit that make the test too sure, and how its warning names them.
_INFLATING = {
    NoteKind.CORRELATED_SAMPLES: "animals caught together are alike",
    NoteKind.GROWING_SPREAD: "the spread grows with length",
    NoteKind.ANIMALS_DIFFER: "the animals differ in growth",
    NoteKind.SHARED_ANIMALS: "one animal counts as several",
    NoteKind.MISSED_SEASON: "the curve misses a season",
    NoteKind.WRONG_SHAPE: "the curve has the wrong shape",
    NoteKind.LACK_OF_FIT: "the curve misses the mean lengths",
    NoteKind.OUTLIERS: "there are outliers",
    NoteKind.STRATIFIED: "the aged animals are no random sample",
    NoteKind.SIZE_LIMIT: "the smallest animals are missing",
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
