"""Likelihood-ratio tests of whether groups share parameters (Kimura 1980)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._analysis.notes import of_tests
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.problem import Problem
from sgmodels._inference import rao_scott
from sgmodels._inference.covariance import cluster_sums
from sgmodels._inference.group_tests import GroupTests
from sgmodels._inference.likelihood_ratio import RatioTest, adjustment_of
from sgmodels._inference.rao_scott import DesignEffects, Influence
from sgmodels._input.columns.types import Names, as_names
from sgmodels._messages import label_text, listed
from sgmodels._parallel import progress
from sgmodels._typing import Array
from sgmodels._wording import ByInterface, Message, join_texts
from sgmodels.exceptions import InsufficientDataError

_TOO_SURE = "The test of equality can find differences that are not there"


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


def _influences(fits: Sequence[Fit], rows: Array) -> Iterator[Influence]:
    """Yield each group's, on some combinations of its coefficients."""
    among_groups = [fit.choice.among_groups for fit in fits]
    unused = 1 + max(
        (each.max() for each in among_groups if each is not None), default=0
    )
    for fit, units in zip(fits, among_groups, strict=True):
        sandwich, model = fit.covariances
        cluster = fit.choice.cluster
        if cluster is not None and units is not None and fit.choice.crossed is None:
            moves = cluster_sums(fit.data.scores(fit.params), cluster) @ model
            # Scale them as the small-sample correction did the sandwich.
            moves = (
                moves @ rows.T * np.sqrt(np.trace(sandwich) / (np.sum(moves**2) or 1))
            )
        else:  # the group shares no unit, so any root of its sandwich will do
            values, vectors = np.linalg.eigh(rows @ sandwich @ rows.T)
            moves = (vectors * np.sqrt(values.clip(0))).T
            units = unused + np.arange(len(moves))
            unused += len(moves)
        yield Influence(units, moves, rows @ model @ rows.T)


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
                Message(
                    "Groups with {param_formulas} cannot be tested here.{}",
                    ByInterface(
                        " Put the groups in the formulas of two joint fits, and "
                        "use compare_lr_test."
                    ),
                )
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
        """Apply Rao and Scott's correction, if the fits have a sandwich covariance."""
        fits = self._fits
        if not any(fit.corrects_ratios for fit in fits):
            return test
        rows = np.eye(len(fits[0].names))[np.isin(fits[0].names, names)]
        design_df = sum(fit.design_df for fit in fits)
        clusters = [f.choice.among_groups for f in fits if f.choice.crossed is None]
        if shared := [each for each in clusters if each is not None]:
            count = len(np.unique(np.concatenate(shared)))
            design_df = min(design_df, rao_scott.design_df(count, fits[0].df_model))
        effects = rao_scott.effects_of_equality(list(_influences(fits, rows)))
        effects = effects or DesignEffects(fmean(fit.design_effect() for fit in fits))
        effects = max(fit.tempered(effects) for fit in fits)
        return effects.test(test.statistic, test.df, 0, design_df)

    def table(self, common_sigma: bool) -> pd.DataFrame:
        sets = {
            **{name: [name] for name in self._curve_names},
            "all": self._curve_names,
        }
        tests = [
            self._corrected(self._tests.test(names, common_sigma), names)
            for names in progress(sets.values(), "tests")
        ]
        return tests_table(tests, list(sets))[["statistic", "df", "pvalue"]]


def tests_table(tests: Sequence[RatioTest], index: Any) -> pd.DataFrame:
    """Return a row for each test. The columns' name says if the p-values are adjusted."""
    table = pd.DataFrame(tests, index)
    return table.rename_axis(columns=adjustment_of(tests) or None)


def doubts(grouped: GroupedFit) -> list[Note]:
    """Return the doubts about the tests: those of the fits that bear on them, and their own."""
    own = list(of_tests.few_clusters(grouped.fits)) or _too_few_samples(grouped)
    return [*_inflated(grouped), *own]


def _inflated(grouped: GroupedFit) -> Iterator[Note]:
    groups: dict[str, list[str]] = {}
    for label, fit in grouped.fits.items():
        for note in fit.notes:
            if note.doubtful and note.kind in fit.inflating:
                groups.setdefault(fit.inflating[note.kind], []).append(
                    label_text(label)
                )
    if groups:
        causes = "; ".join(
            f"{cause} ({listed(each)})" for cause, each in groups.items()
        )
        named = [
            note.advice for fit in grouped.members for note in fit.notes if note.remedy
        ]
        advice = "Do not report a difference as clear."
        if named:
            advice = join_texts([named[0], "Fit that, and test again."])
        yield Note(
            NoteKind.INFLATED_TEST, f"{_TOO_SURE}, because {causes}.", advice=advice
        )


def _too_few_samples(grouped: GroupedFit) -> Iterator[Note]:
    few = [
        label_text(label) for label, fit in grouped.fits.items() if fit.too_few_samples
    ]
    if few:
        yield Note(
            NoteKind.INFLATED_TEST,
            f"{_TOO_SURE}: the curve can pass through nearly every sample ({listed(few)}), so "
            "nothing shows how much one sample differs from the next.",
            advice="Report a difference as one between these samples, and not between the "
            "populations.",
        )
