"""Is there a season, and does growth stop? The tests, and intervals that agree with them.

At C = 0 the timing ts has no effect, so C and ts are polar coordinates of a plane, and
"no season" is its origin: a hypothesis on two degrees of freedom. The Wald test of C, or
its profile, counts only one, and finds a season in about 14% of data that have none.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.refit import cached_null_fit, refit
from sgmodels._inference.likelihood_ratio import RatioTest, Restrictions, ratio_test
from sgmodels._typing import Array
from sgmodels.curves._clocks.typical import Typical

LEVEL = 0.05  # at which the notes call a season clear


class NullValue(NamedTuple):
    """A `value` on the edge of one coefficient's range, with the way to `test` it."""

    coefficient: int
    value: float
    test: Callable[[Fit], RatioTest | None]
    meaning: str

    def rows(self, fit: Fit) -> Array:
        """Return the combinations of a fit's coefficients that the test is of."""
        space = fit.data.problem.space
        of_season = space.marking(fit.data.season_blocks)
        return np.eye(space.size)[
            of_season if self.test is season_test else [self.coefficient]
        ]


def season_test(fit: Fit) -> RatioTest | None:
    """Return the likelihood-ratio test of a season, or None if the fit estimates none.

    A clock that has no regular special case without a season is stood in for by Somers',
    which tests for the first harmonic of any season. A prior on the season would beg the
    question, and is left out.
    """
    fit = fit.parent or fit
    if not fit.data.has_free_season:
        return None
    blocks = fit.data.season_blocks
    curve = fit.data.spec.curve
    seasonal: Fit | None = fit
    clock = curve.clock.for_season_test()
    strength_fixed = any(
        b.fixed and b.parameter.no_season_at is not None for b in blocks
    )
    names = {block.name for block in blocks}
    assumed = names & set(fit.data.options.priors)
    if clock is not curve.clock or strength_fixed or assumed:
        options = fit.data.options.without(assumed)
        if strength_fixed:
            options = replace(
                options,
                fixed={n: v for n, v in options.fixed.items() if n not in names},
            )
        seasonal = cached_null_fit(
            fit,
            "harmonic",
            lambda: refit(fit, curve=replace(curve, clock=clock), options=options),
        )
    steady = cached_null_fit(
        fit, "no season", lambda: refit(fit, curve=replace(curve, clock=Typical()))
    )
    if seasonal is None or steady is None:
        return wald_test(fit)
    space = seasonal.data.problem.space
    rows = np.eye(space.size)[space.free & space.marking(seasonal.data.season_blocks)]
    df = len(rows)

    # With the timing known, a season's strength is tested on its bound, one-sided.
    on_bound = df if space.angle and space.angle.fixed else 0
    return seasonal.ratio_test(steady, Restrictions(df, on_bound, rows))


def required_test(fit: Fit) -> RatioTest:
    """Return `season_test`, or refuse a fit that has none."""
    test = season_test(fit)
    if test is None:
        raise NotImplementedError(
            "This fit has no free season to test. Fit Somers' curve, with C and ts free."
        )
    return test


def wald_test(fit: Fit) -> RatioTest | None:
    """Test an amplitude on two degrees of freedom, without fitting the null."""
    space = fit.data.problem.space
    if space.amplitude is None or space.amplitude.fixed or not space.amplitude.shared:
        return None
    j = space.where[space.amplitude.name].start
    return ratio_test(np.nan_to_num(fit.params[j] / fit.bse[j]) ** 2, 2)


def stop_test(fit: Fit) -> RatioTest | None:
    """Return the likelihood-ratio test of NGT = 0, which is on a bound."""
    fit = fit.parent or fit
    name = fit.data.growth.curve.clock.no_growth_parameter
    assert name is not None
    options = replace(fit.data.options, fixed={**fit.data.options.fixed, name: 0.0})
    no_stop = cached_null_fit(fit, "no stop", lambda: refit(fit, options=options))
    if no_stop is None:
        return None
    space = fit.data.problem.space
    rows = np.eye(space.size)[space.where[name]]
    return fit.ratio_test(no_stop, Restrictions(1, 1, rows))


def null_values(fit: Fit) -> list[NullValue]:
    """Return the coefficients whose p-values and intervals come from the tests here."""
    fit = fit.parent or fit
    nulls = []
    for block in fit.data.season_blocks:
        if block.fixed or not block.shared or block.name in fit.data.options.priors:
            continue
        j = fit.data.problem.space.where[block.name].start
        if block.parameter.no_season_at is not None:
            nulls.append(
                NullValue(j, block.parameter.no_season_at, season_test, "no season")
            )
        elif (
            block.name == fit.data.growth.curve.clock.no_growth_parameter
            and not block.bounds[0]
        ):
            nulls.append(NullValue(j, 0.0, stop_test, "no growth stop"))
    return nulls


def matching_cutoff(test: RatioTest, alpha: float) -> float:
    """Return a root deviance that leaves a rejected null value outside a profile interval.

    A one-sided test rejects sooner than a two-sided interval does. Halfway between the
    test's statistic and its critical value, the limit leaves the null value just as the
    test comes to reject it, as in the intervals of Feldman and Cousins (1998).
    """
    observed, critical = -special.ndtri([max(test.pvalue, 1e-300), alpha])
    return float(
        np.sqrt(test.statistic) * (1 + max(critical, 0) / max(observed, 1e-9)) / 2
    )


def pvalue_text(pvalue: float) -> str:
    return f"{pvalue:.3f}" if pvalue >= 0.001 else "< 0.001"
