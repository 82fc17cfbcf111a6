"""Likelihood-ratio tests: checking that two problems nest, and finding the p-value."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import linalg, stats

from sgmodels._estimation.parameter_space import Block
from sgmodels._estimation.problem import Problem
from sgmodels._likelihoods.indexing import distinct, first_of_each
from sgmodels._typing import Array, Indices
from sgmodels.curves._parameter import UNBOUNDED


class RatioTest(NamedTuple):
    """A likelihood-ratio test.

    Attributes
    ----------
    statistic : float
        Twice the difference in log-likelihood.
    pvalue : float
        The chance of so large a statistic under the restricted model.
    df : int
        The number of restrictions.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> statistic, pvalue, df = fit.season_test()
    >>> round(statistic), df
    (99, 2)
    """

    statistic: float
    pvalue: float
    df: int


class AdjustedTest(RatioTest):
    """A test whose p-value is not that of its statistic under chi-square, and says so."""

    words = "p adjusted for the levels or the design"

    def __repr__(self) -> str:
        return f"{RatioTest(*self)!r}  # {self.words}"

    def __reduce__(self) -> tuple[type, tuple[float, ...]]:
        return RatioTest, tuple(self)


def adjustment_of(tests: Iterable[RatioTest]) -> str:
    """Return what must be said beside the statistics of some tests, if anything."""
    return next(
        (AdjustedTest.words for test in tests if type(test) is AdjustedTest), ""
    )


def ratio_test(
    statistic: float,
    df: int,
    on_bound: int = 0,
    tail: Callable[[float, int], float] | None = None,
) -> RatioTest:
    """Return the test, for `df` restrictions of which `on_bound` are on a bound.

    Those make the null distribution a chi-bar-square, here with binomial weights (Self
    and Liang 1987). Any `tail` takes the place of chi-square's.
    """
    kind = RatioTest if tail is None else AdjustedTest
    tail = tail or stats.chi2.sf
    statistic = float(statistic) if statistic > 1e-8 else 0.0
    df_lost = np.arange(on_bound + 1)
    tails = [tail(statistic, int(k)) if k else statistic == 0 for k in df - df_lost]
    return kind(statistic, float(stats.binom.pmf(df_lost, on_bound, 0.5) @ tails), df)


class Restrictions(NamedTuple):
    """What a test restricts: `rows` are those combinations of the fuller fit's coefficients."""

    df: int
    on_bound: int
    rows: Array


def restrictions(full: Problem, restricted: Problem) -> Restrictions:
    """Return the restrictions between two problems.

    Their cells are the same observations in the same order. Problems that are not
    nested raise ValueError.
    """
    pairs = first_of_each(distinct([full.cells.stratum, restricted.cells.stratum]))
    full_strata = full.cells.stratum[pairs]
    restricted_strata = restricted.cells.stratum[pairs]
    _check_designs(full, restricted)
    inner = _in_terms_of(full, restricted)
    # The angle has no effect at C = 0. That is the origin of the plane of which they are polar
    # coordinates, so it is interior if the angle is free.
    polar = any(
        narrow is None and _free_count(wide)
        for wide, narrow in zip(full.space.blocks, inner, strict=True)
    )
    df = on_bound = 0
    tested = []
    for wide, narrow in zip(full.space.blocks, inner, strict=True):
        tested.append(_contrasts(wide, narrow, full_strata, restricted_strata))
        if narrow is None:
            df += _free_count(wide)
            continue
        _check_contains(wide, narrow, full_strata, restricted_strata)
        df += _free_count(wide) - _free_count(narrow)
        interior = polar and wide.parameter.no_season_at is not None
        if narrow.fixed and narrow.bounds[0] in wide.bounds and not interior:
            on_bound += _free_count(wide)
        on_bound += sum(
            low == high and low in wide.limits[j] and wide.limits[j] != (low, high)
            for j, (low, high) in narrow.limits.items()
            if j in wide.limits
        )
    if df < 1:
        raise _not_nested("the restricted fit has no fewer parameters")
    return Restrictions(df, on_bound, linalg.block_diag(*tested))


def _contrasts(
    wide: Block, narrow: Block | None, wide_strata: Indices, narrow_strata: Indices
) -> Array:
    """Return the combinations of a block's coefficients that a narrower one cannot move."""
    if narrow is None or not _free_count(narrow):
        return np.eye(wide.size)
    design = np.broadcast_to(wide.rows(wide_strata), (len(wide_strata), wide.size))
    _, columns = _span(narrow, narrow_strata)
    moves = np.linalg.lstsq(design, columns, rcond=None)[0]
    return np.asarray(linalg.null_space(moves.T).T)


def _not_nested(why: str) -> ValueError:
    return ValueError(
        f"The fits are not nested as the test needs: {why}. Call it "
        "on the fuller fit, or rank the two with sgmodels.compare."
    )


def _free_count(block: Block) -> int:
    held = sum(low == high for low, high in block.limits.values())
    return 0 if block.fixed else block.size - held


def _check_designs(full: Problem, restricted: Problem) -> None:
    """Refuse problems that read the same observations in different ways."""
    full_curve = full.likelihood.growth.curve
    restricted_curve = restricted.likelihood.growth.curve
    if full_curve.shape.name != restricted_curve.shape.name:
        raise _not_nested("their shapes differ")
    if full_curve.origin.name != restricted_curve.origin.name:
        raise _not_nested('only one has form="L0", so give it to the other too')
    wide = full.cells
    narrow = restricted.cells
    if wide.level is not None and narrow.level is not None:
        if distinct([wide.level, narrow.level]).max() > min(
            wide.level.max(), narrow.level.max()
        ):
            raise _not_nested("their random effects have different levels")
    same_times = np.allclose(wide.x.capture_times, narrow.x.capture_times, 1e-9)
    if restricted.space.angle and not same_times:
        raise _not_nested("their seasons follow different dates")
    origins = [p.likelihood.growth.origin for p in (full, restricted)]
    if origins[0] and origins[1] and origins[0].shifts_by != origins[1].shifts_by:
        # One is an age and the other is not, so only "any value" means the same.
        blocks = [
            p.space[o.name]
            for p, o in zip((full, restricted), origins, strict=True)
            if o
        ]
        on_clock_scale = next(block for block in blocks if block.parameter.shifts_by)
        if (
            on_clock_scale.bounds != UNBOUNDED
            and blocks[0].bounds != UNBOUNDED
            and _growth_can_stop(full, restricted)
        ):
            raise _not_nested("t0 is a real age in only one of them")


def _growth_can_stop(*problems: Problem) -> bool:
    """Say whether growth can stop in all of some problems."""
    clocks = (problem.likelihood.growth.curve.clock for problem in problems)
    return all(
        clock.no_growth_parameter
        and p.space[clock.no_growth_parameter].bounds != (0, 0)
        for clock, p in zip(clocks, problems, strict=True)
    )


def _in_terms_of(full: Problem, restricted: Problem) -> list[Block | None]:
    """Return the restricted problem as blocks of the full curve's parameters."""
    clock = full.likelihood.growth.curve.clock
    other = restricted.likelihood.growth.curve.clock
    blocks = {block.name: block for block in restricted.space.blocks}
    null_values = full.likelihood.null_values(restricted.likelihood)
    if null_values is None:
        raise _not_nested("their error models differ")
    if clock.name != other.name:
        if other.name not in clock.special_cases:
            raise _not_nested(f"{other.name} is not a regular case of {clock.name}")
        case = clock.special_cases[other.name]
        for name, value in case.needs.items():
            if blocks[name].bounds != (value, value):
                raise _not_nested(
                    f"that takes {name} fixed at {value:g} in {other.name}"
                )
        blocks[clock.rate.name] = blocks[other.rate.name]
        null_values = {**null_values, **case.values}
    for name, null in null_values.items():
        blocks[name] = Block(full.space[name].parameter, (null, null))
    amplitude = full.space.amplitude
    no_season = amplitude is not None and blocks[amplitude.name].bounds == (0, 0)
    return [
        None if no_season and block is full.space.angle else blocks[block.name]
        for block in full.space.blocks
    ]


def _span(block: Block, stratum: Indices) -> tuple[Array, Array]:
    """Return a block's fixed part in some strata, and its free columns."""
    design = np.broadcast_to(block.rows(stratum), (len(stratum), block.size))
    limits = {0: block.bounds} if block.fixed else block.limits
    held = {j: low for j, (low, high) in limits.items() if low == high}
    offset = design[:, list(held)] @ np.array(list(held.values()), float)
    return offset, np.delete(design, list(held), axis=1)


def _check_contains(
    wide: Block, narrow: Block, wide_strata: Indices, narrow_strata: Indices
) -> None:
    """Refuse a `narrow` block whose column space or bounds go beyond the `wide` one's."""
    name = wide.name
    offset, columns = _span(wide, wide_strata)
    inner_offset, inner_columns = _span(narrow, narrow_strata)
    wanted = np.column_stack([inner_offset - offset, inner_columns])
    basis = np.linalg.qr(columns)[0] if columns.size else columns
    residual = np.linalg.norm(wanted - basis @ (basis.T @ wanted), axis=0)
    if np.any(residual > 1e-8 * np.linalg.norm(wanted, axis=0)):
        raise _not_nested(f"the restricted fit lets {name} do what the fuller cannot")
    low, high = narrow.bounds
    # Sigma's floor differs among error models, and is no restriction.
    if wide.parameter.error_scale and not narrow.fixed:
        low = max(low, min(wide.bounds[0], high))
    inside = wide.bounds[0] <= low and high <= wide.bounds[1]
    if not inside and not (wide.parameter.angle and narrow.bounds == UNBOUNDED):
        raise _not_nested(
            f"the restricted fit allows {name} outside the fuller's bounds"
        )
