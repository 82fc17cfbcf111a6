"""Likelihood-ratio tests that some parameters are equal among groups fitted separately.

The restricted model is fitted by one of two searches. `joint_search` tries more random
starts, so it is used for up to five groups, where that is affordable. It also serves
the likelihoods that cannot batch data sets. Otherwise `common_parameters` is used,
whose time is linear in the number of groups.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sgmodels._estimation.common_parameters import least_nll
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._estimation.problem import Problem, with_widest_bounds
from sgmodels._inference import satterthwaite
from sgmodels._inference.derivatives import nll
from sgmodels._inference.likelihood_ratio import RatioTest, ratio_test
from sgmodels._inference.satterthwaite import EffectiveSize
from sgmodels._likelihoods.sufficient_statistics import joined
from sgmodels._typing import Array
from sgmodels._wording import Message

_FEW_GROUPS = 5  # up to here the joint search is affordable


class GroupTests:
    """Kimura's (1980) likelihood-ratio tests, which share their restricted fits."""

    def __init__(self, problems: Sequence[Problem], estimates: Array) -> None:
        self._sets = [problem.cells for problem in problems]
        self._problem = with_widest_bounds(problems)
        space = self._problem.space
        self._estimates = estimates
        self.error_scales = [block.name for block in space.error_scales]
        self.free = [b.name for b in space.blocks if not b.fixed]
        unrestricted = sum(
            nll(problem, params).sum()
            for problem, params in zip(problems, estimates, strict=True)
        )
        self._nlls = {frozenset[str](): float(unrestricted)}
        self._joint_fits: dict[frozenset[str], tuple[Problem, Array]] = {}

    def test(self, names: Sequence[str], common_sigma: bool) -> RatioTest:
        """Test that some parameters are equal, with one sigma or one each."""
        always_equal = frozenset(self.error_scales if common_sigma else ())
        statistic = 2 * (self._nll(always_equal.union(names)) - self._nll(always_equal))
        df = len(set(names)) * (len(self._estimates) - 1)
        size = self._effective_size(always_equal, always_equal.union(names), df)
        return (
            ratio_test(statistic, df, tail=size.pvalue)
            if size
            else ratio_test(statistic, df)
        )

    def _effective_size(
        self, full: frozenset[str], restricted: frozenset[str], df: int
    ) -> EffectiveSize | None:
        """Return Satterthwaite's correction for few levels, under a random effect."""
        of_curve = {block.name for block in self._problem.space.curve}
        if (
            not self._problem.likelihood.mixed
            or not restricted - full <= of_curve
            or restricted not in self._joint_fits
        ):
            return None
        if full not in self._joint_fits:  # the separate fits, side by side
            problem = _joint_problem(self._problem.on(joined(self._sets)), full)
            columns = zip(problem.space.blocks, self._estimates.T, strict=True)
            self._joint_fits[full] = (
                problem,
                np.concatenate([values[: block.size] for block, values in columns]),
            )
        # With so few levels, the variances under the hypothesis are the more reliable.
        problem, params = self._joint_fits[full]
        null_problem, null = self._joint_fits[restricted]
        params = params.copy()
        params[~problem.space.of_curve] = null[~null_problem.space.of_curve]
        return satterthwaite.for_ratio(problem, params, null_problem, null, df)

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
                problem = _joint_problem(problem.on(joined(self._sets)), equal)
                fits = search(problem, separate_fits=estimates)
                self._nlls[equal] = float(fits.nll.min(initial=np.inf))
                if len(fits):
                    self._joint_fits[equal] = problem, fits.params[0]
        return self._nlls[equal]


def _joint_problem(problem: Problem, equal: frozenset[str]) -> Problem:
    """Return the problem in which each stratum, a group, has its own of what is not `equal`.

    Every group keeps its priors, so that the problem is nested in the groups' own.
    """
    groups = np.arange(problem.cells.stratum.max() + 1)
    indicators = np.eye(len(groups))
    space = ParameterSpace(
        b if b.fixed or b.name in equal else replace(b, design=indicators)
        for b in problem.space.blocks
    )
    priors = tuple(
        replace(prior, weight=len(groups))
        if prior.name in equal
        else replace(prior, strata=groups)
        for prior in problem.priors
    )
    problem = replace(problem, space=space, priors=priors)
    if problem.space.all_shared:
        problem = problem.on(problem.cells.pooled())
    return problem


def _by_real_age(problem: Problem, estimates: Array) -> tuple[Problem, Array]:
    """Return a problem and estimates with t0 as an age, which groups can share."""
    space = problem.space
    if any(space[prior.name].parameter.shifts_by for prior in problem.priors):
        raise NotImplementedError(
            Message(
                "The prior of t0 is in growing time, which groups cannot share. Use "
                '{form="L0"} with a prior on L0, or test the other parameters.'
            )
        )
    curve = problem.likelihood.growth.curve
    likelihood = problem.likelihood.with_curve(replace(curve, real_age=True))
    origin = likelihood.growth.curve.origin
    estimates = estimates.copy()
    ages = curve.age_at_origin(space.values(estimates, np.zeros(1, np.intp)))
    estimates[:, space.where[origin.name]] = ages
    space = space.replacing(replace(space[origin.name], parameter=origin))
    return replace(problem, likelihood=likelihood, space=space), estimates
