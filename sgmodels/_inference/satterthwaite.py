"""Small-sample corrections for likelihood ratios under a random effect.

Among m independent observations, with p parameters in the mean, the ratio for q of them
is ``m log(1 + q F / (m - p))``. Under a random effect, m lies between the number of
levels and that of rows, depending on what is tested. It is found here as Satterthwaite
(1946) did, from how uncertain the variance of the estimates is. Then p is whatever
explains the bias of maximum likelihood in that variance.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._estimation.problem import Problem
from sgmodels._inference.covariance import expected
from sgmodels._inference.derivatives import information
from sgmodels._typing import Array

_STEP = 1e-4


class EffectiveSize(NamedTuple):
    """The effective number of observations, and the residual degrees of freedom."""

    units: float
    df: float

    def cutoff(self, alpha: float) -> float:
        """Return the root deviance at which a profile interval ends."""
        t = special.stdtrit(self.df, 1 - alpha / 2)
        return float(np.sqrt(self.units * np.log1p(t**2 / self.df)))

    def pvalue(self, statistic: float, q: int) -> float:
        return float(
            special.fdtrc(q, self.df, np.expm1(statistic / self.units) * self.df / q)
        )


def _slopes(problem: Problem, params: Array) -> tuple[Array, Array]:
    """Return how the estimates' variances depend on the log of each scatter coefficient.

    They are the slopes of the covariance's log determinant, and of each log variance.
    """
    of_curve = problem.space.of_curve
    curve = np.ix_(of_curve, of_curve)
    covariance = expected(problem, params).matrix[curve]
    whole = []
    each = []
    for step in _STEP * np.diag(params)[~of_curve]:
        ahead, behind = (information(problem, params + s)[curve] for s in (step, -step))
        change = covariance @ (behind - ahead) / (2 * _STEP)
        whole.append(np.trace(change))
        each.append(np.diag(change @ covariance) / np.diag(covariance))
    return np.array(whole), np.array(each)


def _size(
    problem: Problem, params: Array, whole: Array, tested: Array
) -> EffectiveSize:
    own = ~problem.space.of_curve
    scale = np.where(params[own] == 0, 1, params[own])
    covariance = (
        expected(problem, params).matrix[np.ix_(own, own)] / scale / scale[:, None]
    )
    count = np.fmin(2 / (tested @ covariance @ tested), problem.cells.count.sum())
    used = count * (tested @ covariance @ whole) / 2
    return EffectiveSize(count, max(count - np.fmax(used, 0), 1))


@np.errstate(all="ignore")
def for_coefficient(problem: Problem, params: Array, index: int) -> EffectiveSize:
    """Return the size that decides one of the curve's coefficients."""
    whole, each = _slopes(problem, params)
    return _size(problem, params, whole, each[:, index])


@np.errstate(all="ignore")
def for_ratio(
    full: Problem, params: Array, restricted: Problem, null: Array, q: int
) -> EffectiveSize:
    """Return the size that decides between two curves with the same scatter."""
    null = null.copy()
    null[~restricted.space.of_curve] = params[~full.space.of_curve]
    whole = _slopes(full, params)[0]
    return _size(full, params, whole, (whole - _slopes(restricted, null)[0]) / q)
