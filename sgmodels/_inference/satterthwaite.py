"""Small-sample corrections for likelihood ratios under a random effect.

Among m independent observations, with p parameters in the mean, the ratio for q of them
is ``m log(1 + q F / (m - p))``. Under a random effect, m lies between the number of
levels and that of rows, depending on what is tested. It is found here as Satterthwaite
(1946) did, from how uncertain the variance of the estimates is. Then p is whatever
explains the bias of maximum likelihood in that variance.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._estimation.problem import Problem
from sgmodels._inference.covariance import expected
from sgmodels._inference.derivatives import in_parts
from sgmodels._likelihoods.indexing import CHUNK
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


def _variance_slopes(problem: Problem, params: Array) -> tuple[Array, Array]:
    """Return how the estimates' variances depend on the log of each nuisance coefficient.

    They are the slopes of the covariance's log determinant, and of each log variance,
    by central differences.
    """
    of_curve = problem.space.of_curve
    covariance = expected(problem, params).matrix * np.outer(of_curve, of_curve)
    of_log_det = np.zeros(len(params))
    of_variance = np.zeros(covariance.shape)
    for part, cells, theta in in_parts(problem, params, CHUNK // 2):
        nuisance = ~of_curve[part.coordinates]
        steps = _STEP * np.diag(theta.vectors)[nuisance]
        batch = replace(theta, vectors=theta.vectors + np.vstack([steps, -steps]))
        information = problem.likelihood.score_and_information(cells, batch).information
        ahead, behind = np.split(information, 2)
        change = (behind - ahead) / (2 * _STEP)
        rows = covariance[part.coordinates]
        stepped = part.coordinates[nuisance]
        of_log_det[stepped] += np.sum(change * covariance[part.block], axis=(1, 2))
        of_variance[stepped] += np.sum(change @ rows * rows, axis=1)
    of_log_variance = of_variance[:, of_curve] / np.diag(covariance)[of_curve]
    return of_log_det[~of_curve], of_log_variance[~of_curve]


def _effective_size(
    problem: Problem, params: Array, of_log_det: Array, of_tested: Array
) -> EffectiveSize:
    """Return Satterthwaite's approximation, by the delta method on `_variance_slopes`."""
    nuisance = ~problem.space.of_curve
    scale = np.where(params[nuisance] == 0, 1, params[nuisance])
    covariance = (
        expected(problem, params).matrix[np.ix_(nuisance, nuisance)]
        / scale
        / scale[:, None]
    )
    count = np.fmin(2 / (of_tested @ covariance @ of_tested), problem.cells.count.sum())
    mean_df = count * (of_tested @ covariance @ of_log_det) / 2
    return EffectiveSize(count, max(count - np.fmax(mean_df, 0), 1))


@np.errstate(all="ignore")
def for_coefficient(problem: Problem, params: Array, index: int) -> EffectiveSize:
    """Return the effective size for a test of one of the curve's coefficients."""
    of_log_det, of_log_variance = _variance_slopes(problem, params)
    return _effective_size(problem, params, of_log_det, of_log_variance[:, index])


@np.errstate(all="ignore")
def for_ratio(
    full: Problem, params: Array, restricted: Problem, null: Array, q: int
) -> EffectiveSize:
    """Return the effective size for a test of two curves with the same nuisance terms."""
    null = null.copy()
    null[~restricted.space.of_curve] = params[~full.space.of_curve]
    of_log_det, _ = _variance_slopes(full, params)
    of_null_log_det, _ = _variance_slopes(restricted, null)
    return _effective_size(full, params, of_log_det, (of_log_det - of_null_log_det) / q)
