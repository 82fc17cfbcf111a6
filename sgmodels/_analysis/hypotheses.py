"""Wald tests and intervals, in which a time of year is an angle."""

import numpy as np
import patsy
from scipy import stats

from sgmodels._analysis import season
from sgmodels._analysis.fit import Fit
from sgmodels._typing import Array, Mask

_FAR = 6  # standard errors


def parsed(fit: Fit, hypothesis: object) -> tuple[Array, Array]:
    """Return the rows and values of a hypothesis in any of statsmodels' forms.

    Text goes through patsy, since formulaic cannot read names with a colon.
    """
    if isinstance(hypothesis, tuple) and all(
        isinstance(part, str) for part in hypothesis
    ):
        hypothesis = list(hypothesis)
    constraint = patsy.DesignInfo(fit.names).linear_constraint(hypothesis)
    return constraint.coefs, nearest(fit, constraint.coefs, constraint.constants[:, 0])


def nearest(fit: Fit, rows: Array, values: Array) -> Array:
    """Return the values that mean the same as these, and lie nearest the estimate.

    Adding a year to ts leaves the season where it was, so "ts = 0" is also "ts = 1".
    """
    space = fit.data.problem.space
    values = values.astype(float)
    for angle in space.angles:
        integer_columns = np.all(angle.design == np.rint(angle.design), axis=0)
        for i, weights in enumerate(
            np.abs(rows[:, space.where[angle.name]][:, integer_columns])
        ):
            if weights.any():
                period = weights[weights > 0].min()
                if np.allclose(weights / period, np.rint(weights / period)):
                    years = np.rint((rows[i] @ fit.params - values[i]) / period)
                    values[i] += period * years
    return values


def tvalues(fit: Fit) -> Array:
    """Return each coefficient's Wald statistic against zero."""
    size = len(fit.params)
    return (fit.params - nearest(fit, np.eye(size), np.zeros(size))) / fit.bse


def times_of_year(fit: Fit) -> Mask:
    """Mark the coefficients that are times of year, for which zero means nothing."""
    space = fit.data.problem.space
    marked = np.zeros(space.size, bool)
    for angle in space.angles:
        design = np.atleast_2d(angle.design)
        one_for_each_level = np.all(np.count_nonzero(design, axis=1) == 1)
        marked[space.where[angle.name]] = one_for_each_level | np.all(
            design == 1, axis=0
        )
    return marked


def null_values(fit: Fit) -> list[season.NullValue]:
    """Return the values on the edge of a coefficient's range that a likelihood ratio tests."""
    return [*season.null_values(fit), *fit.variance_tests()]


def pvalues(fit: Fit) -> Array:
    """Return two-sided Wald p-values, but likelihood-ratio ones for the `null_values`."""
    pvalues = np.asarray(2 * stats.t.sf(np.abs(tvalues(fit)), fit.degrees_of_freedom()))
    for null in null_values(fit):
        if test := null.test(fit):
            pvalues[null.coefficient] = test.pvalue
    return pvalues


def intervals(fit: Fit, alpha: float, reliable_only: bool = False) -> Array:
    """Return Wald intervals, stretched to any null value that its test does not reject.

    With `reliable_only`, a coefficient that a numerical bound sets has none, and nor has
    the timing of a season that may not be there.
    """
    limits = (
        fit.wald_limits(alpha)
        if reliable_only
        else fit.coefficient_limits(fit.bse, alpha)
    )
    for j, value, test_of, _ in [] if fit.choice.plain_wald else null_values(fit):
        # Far from the value, and with independent rows, the test is not worth its refits.
        far = abs(fit.params[j] - value) >= _FAR * fit.bse[j]
        if not far or fit.corrects_ratios or fit.data.levels is not None:
            test = test_of(fit)
            if test and test.pvalue >= alpha:
                low, high = limits[j]
                limits[j] = min(low, value), max(high, value)
                angle = fit.data.problem.space.angle
                untimed = angle and angle.name not in fit.data.options.priors
                if (
                    reliable_only
                    and test_of is season.season_test
                    and angle
                    and untimed
                ):
                    limits[fit.data.problem.space.where[angle.name]] = np.nan
    return limits
