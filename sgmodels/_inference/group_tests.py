"""Tests that some parameters are equal among groups fitted apart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sgmodels._estimation.common_parameters import least_nll
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._estimation.problem import Problem, with_lowest_floor
from sgmodels._inference.derivatives import nll
from sgmodels._inference.likelihood_ratio import RatioTest, ratio_test
from sgmodels._likelihoods.sufficient_statistics import joined
from sgmodels._typing import Array

_FEW_GROUPS = 5  # can afford a joint fit, whose search strews starts more widely


class GroupTests:
    """Kimura's tests that some parameters are equal among groups fitted apart."""

    def __init__(self, problems: Sequence[Problem], estimates: Array) -> None:
        self._sets = [problem.cells for problem in problems]
        lowest = with_lowest_floor(problems)
        self._problem = lowest
        self._estimates = estimates
        self.error_scales = [block.name for block in lowest.space.error_scales]
        self.free = [b.name for b in lowest.space.blocks if not b.fixed]
        apart = sum(nll(*each).sum() for each in zip(problems, estimates, strict=True))
        self._nlls = {frozenset[str](): float(apart)}

    def test(self, names: Sequence[str], common_sigma: bool) -> RatioTest:
        """Test that some parameters are equal, with one sigma or one each."""
        given = frozenset(self.error_scales if common_sigma else ())
        statistic = 2 * (self._nll(given.union(names)) - self._nll(given))
        return ratio_test(statistic, len(set(names)) * (len(self._estimates) - 1))

    def _nll(self, equal: frozenset[str]) -> float:
        if equal not in self._nlls:
            problem = self._problem
            estimates = self._estimates
            if any(
                b.parameter.shifts_by and b.name in equal for b in problem.space.curve
            ):
                problem, estimates = _by_real_age(problem, estimates)
            if problem.likelihood.batches_data_sets and len(self._sets) > _FEW_GROUPS:
                self._nlls[equal] = least_nll(problem, self._sets, equal, estimates)
            else:
                self._nlls[equal] = _jointly(
                    problem.on(joined(self._sets)), equal, estimates
                )
        return self._nlls[equal]


def _jointly(problem: Problem, equal: frozenset[str], estimates: Array) -> float:
    """Return the least nll of a joint fit, in which each group is a stratum."""
    each = np.eye(len(estimates))
    problem = problem.within(
        ParameterSpace(
            b if b.fixed or b.name in equal else replace(b, design=each)
            for b in problem.space.blocks
        )
    )
    if problem.space.all_shared:
        problem = problem.on(problem.cells.pooled())
    fits = search(problem, apart=estimates)
    return float(fits.nll[0]) if len(fits) else np.inf


def _by_real_age(problem: Problem, estimates: Array) -> tuple[Problem, Array]:
    """Return a problem and estimates with t0 as an age, which groups can share."""
    space = problem.space
    old = problem.likelihood.growth.curve
    likelihood = problem.likelihood.with_curve(replace(old, real_age=True))
    origin = likelihood.growth.curve.origin
    estimates = estimates.copy()
    ages = old.age_at_origin(space.values(estimates, np.zeros(1, np.intp)))
    estimates[:, space.where[origin.name]] = ages
    space = space.replacing(replace(space[origin.name], parameter=origin))
    return Problem(likelihood, space, problem.cells), estimates
