"""Doubts that the residuals raise.

Each must be both clear, so that it seldom fires by chance, and large enough to matter.
"""

from collections.abc import Generator, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._input.model_data import ModelData
from sgmodels._input.options import TAGGING_ERRORS
from sgmodels._messages import rows
from sgmodels._typing import Array, Indices, Mask

_CLEAR = 0.001  # the p-value below which a pattern is clear
_FEW = 0.1  # the largest share of rows that can be called outliers
_OUTLYING = 6.0  # robust standard deviations
_CODES = (9, 99, 999, 9999, 99999)  # typed for "missing", with either sign
_ERRORS_TOO_SMALL = 1.4
_SPREAD_GROWS = 1.5
_ENOUGH = 20_000  # rows, for a median or a trend


def at_age(fit: Fit) -> Iterator[Note]:
    """Yield the doubts about lengths at age."""
    kept = yield from _screened_for_outliers(fit)
    if kept is None:
        return
    if _flat(fit):
        yield Note(
            NoteKind.NO_GROWTH,
            "The curve fits no better than a flat line, as when a sample has no young "
            "animals, so the rate means little. Take t0 (or ti) from other studies "
            'with fixed=, or the length at birth with form="L0" and fixed={"L0": ...}.',
        )
    else:
        yield from _lack_of_fit(fit, kept)
    yield from _spread(fit, kept)


def at_recapture(fit: Fit) -> Iterator[Note]:
    """Yield the doubts about tagged animals."""
    kept = yield from _screened_for_outliers(fit)
    if kept is not None and fit.data.options.errors not in TAGGING_ERRORS:
        yield from list(_animals_differ(fit, kept)) or _spread(fit, kept)


def _screened_for_outliers(fit: Fit) -> Generator[Note, None, Mask | slice | None]:
    """Name any outliers. Return the other rows, or None if their residuals say nothing."""
    data = fit.data
    space = data.problem.space
    if fit.exact:
        return None
    cells = data.problem.cells
    stray = _stray(cells.x.duration, cells.count)[data.cell]
    modelled = "p" in space.names and space["p"].bounds[1] > 0  # by Francis' errors
    outliers = stray if modelled else stray | _outlying_lengths(fit)
    if not outliers.any():
        return slice(None)
    yield _name_outliers(fit, outliers)
    if stray.any() or np.sum(fit.quantile_residuals[outliers] ** 2) > 0.2 * fit.nobs:
        return (
            None  # they have bent the fit, and so would be the cause of any other doubt
        )
    return ~outliers


def _stray(values: Array, count: Array) -> Mask:
    """Mark the few values that lie far beyond the rest, or less far if they are codes."""
    middle = values @ count / count.sum()
    reach = np.ptp(values)
    found = np.zeros(len(values), bool)
    if np.abs(values - middle).max() < 0.55 * reach:
        return found  # as is usual, and saves a sort
    step = len(values) // _ENOUGH + 1
    order = np.argsort(values[::step])
    share = np.cumsum(count[::step][order]) / count[::step].sum()
    low, high = values[::step][order][np.searchsorted(share, [_FEW, 1 - _FEW])]
    for sign, edge, far_edge in (1, high, low), (-1, low, high):
        tail = np.unique(np.r_[sign * edge, sign * values[sign * values > sign * edge]])
        gaps = np.diff(tail) / np.maximum(tail[:-1] - sign * far_edge, 1e-300)
        coded = np.isin(np.floor(np.abs(tail[1:])), _CODES[sign > 0 :])
        beyond = tail[1:][(gaps > 4) | (coded & (gaps > 1))]
        if len(beyond) and high > low:
            found |= sign * values >= beyond[0]
    return found


def _robust_scale(standard: Array) -> float:
    sample = standard[:: len(standard) // _ENOUGH + 1]
    return max(float(np.median(np.abs(sample - np.median(sample)))) / 0.6745, 0.3)


def _outlying_lengths(fit: Fit) -> Mask:
    standard = fit.quantile_residuals
    fitted = fit.fitted
    # Zero is a length only where the curve is close to it.
    outliers = (fit.data.sample.used.y == 0) & (np.abs(standard) > 1)
    # A median's scale is as uncertain as a variance from about a third of the rows.
    limit = max(_OUTLYING, -special.stdtrit(0.37 * fit.df_resid, _CLEAR / fit.nobs))
    far = np.abs(standard) > limit * _robust_scale(standard)
    for i in np.flatnonzero(far)[:50]:  # animals of its size may all scatter widely
        alike = np.abs(fitted - fitted[i]) <= 0.15 * np.abs(fitted[i])
        if alike.sum() >= 10:
            far[i] = abs(standard[i]) > limit * _robust_scale(standard[alike])
    return np.asarray(outliers | far if far.mean() <= 2 * _FEW else outliers)


def _name_outliers(fit: Fit, outliers: Mask) -> Note:
    used = fit.data.sample.used.take(np.flatnonzero(outliers))
    described = (
        f"row {label} "
        f"({', '.join(f'{n} = {v:.6g}' for n, v in zip(used.names, values, strict=True))})"
        for label, *values in zip(used.row_labels[:5], used.y, *used.x, strict=False)
    )
    more = f", and {rows(used.row_labels[5:], 20)}" if len(used) > 5 else ""
    return Note(
        NoteKind.OUTLIERS,
        f"Far from the rest, and yet fitted: {', '.join(described)}{more}. A slip, or "
        'a code for "missing", can move every estimate. Correct it, or leave it out '
        "with subset=.",
    )


def _flat(fit: Fit) -> bool:
    """Say whether the curve explains no more than chance would, by an F test."""
    data = fit.data
    cells = data.rows
    space = data.problem.space
    assert data.growth.origin is not None
    if not space.all_shared or space[data.growth.origin.name].fixed or fit.df_model < 2:
        return False
    centre = fit.location_and_scale[0]
    flat, curve = (
        cells.weight @ (cells.mean - each) ** 2
        for each in (cells.weight @ cells.mean / cells.weight.sum(), centre)
    )
    statistic = (flat - curve) / (fit.df_model - 1) / (curve / fit.df_resid)
    return bool(
        curve > flat / 2
        and special.fdtrc(fit.df_model - 1, fit.df_resid, max(statistic, 0)) > 0.01
    )


def _bins(data: ModelData, width: float) -> Indices:
    """Number the cells so that those of nearly one age and birthday go together."""
    cells = data.problem.cells
    n = len(data.rows)
    since = cells.x.age - cells.x.age.min()
    birthday = (cells.x.capture_times[0] - cells.x.age).round(9)
    stratified = 1 < data.problem.space.strata <= n / 20
    for _ in range(8):
        key = (since / width + 1e-6).astype(np.intp)
        if data.options.dated:
            key = 60 * key + (birthday / width).astype(np.intp)
        if stratified:
            key += (key.max() + 1) * cells.stratum
        if 3 * np.count_nonzero(np.bincount(key)) <= n:
            break
        width *= 2
    return key


def _between(
    fit: Fit, key: Indices, sums: Sequence[ArrayLike], standard: Array
) -> tuple[float, float]:
    """Return how many times too small the errors are, and F; or zeros if not clear.

    Each cell has a bin, `key`, and the `sums` of its weights and weighted residuals.
    """
    weight, total = (np.bincount(key, each) for each in sums)
    n = len(standard)
    squares = standard @ standard
    between = np.sum(total[weight > 0] ** 2 / weight[weight > 0])
    bins = np.count_nonzero(weight)
    data = fit.data
    k = fit.df_model
    # If bins hold several ages, the fit may have used the scatter within them.
    taken = k if bins >= len(data.problem.cells) else 1
    df = bins - taken, n - bins - k + taken
    if min(df) < 1 or squares <= between:
        return 0.0, 0.0
    statistic = between / df[0] / ((squares - between) / df[1])
    if special.fdtrc(*df, statistic) > _CLEAR:
        return 0.0, 0.0
    return float(np.sqrt(between / df[0] / (squares / (n - k)))), float(statistic)


def _lack_of_fit(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    """Look at each age where ages repeat, and otherwise by week and by month."""
    data = fit.data
    cells = fit.data.problem.cells
    if cells.level is None and 8 * len(cells) <= fit.nobs:
        keys = [np.arange(len(cells))]
    else:
        span = cells.x.span
        keys = [_bins(data, max(width, span / 2000)) for width in (1 / 52, 1 / 12)]
    standard = fit.quantile_residuals[kept]
    cell = data.cell[kept]
    root = np.sqrt(data.rows.weight[kept])
    sums = [np.bincount(cell, root * each, len(cells)) for each in (root, standard)]
    factor, statistic = max(_between(fit, key, sums, standard) for key in keys)
    if factor < _ERRORS_TOO_SMALL:
        return
    found = (
        "The curve misses the mean lengths at age by more than chance allows (F = {})"
    )
    F = f"{statistic:.1f}"
    if fit.choice.cluster is not None:
        yield Note(
            NoteKind.LACK_OF_FIT,
            f"{found}. The standard errors allow for that only if the clusters cause "
            "it.",
            doubtful=False,
            figures=(F,),
        )
        return
    cures = ['random={{"intercept": ...}} if animals caught together are alike']
    if data.levels is not None:
        cures = ["other levels in random=, such as each cohort in each haul"]
    seasonal = bool(data.growth.curve.clock.season)
    if seasonal and not data.options.dated:
        cures.append("dates= if their birthdays differ")
    yield Note(
        NoteKind.LACK_OF_FIT,
        f"{found}, so the standard errors are too small, by a factor of about "
        f"{{}}. Try {', '.join(cures)}, or "
        f"{'another' if seasonal else 'a seasonal'} curve.",
        figures=(F, f"{factor:.1f}"),
    )


def _widening(fit: Fit, along: Array, kept: Mask | slice) -> float:
    """Return how much more the top quarter of something scatters than the bottom.

    It is 0 unless the residuals' size clearly rises with it (Glejser 1969).
    """
    some = slice(None, None, fit.nobs // _ENOUGH + 1)
    size = np.abs(fit.quantile_residuals[kept][some])
    along = along[kept][some]
    if len(size) < 20 or np.ptp(along) < 1e-9 * np.abs(along).max() or not size.var():
        return 0.0
    n = len(size)
    centred = along - along.mean()
    correlation = size @ centred / np.sqrt(centred @ centred * n * size.var())
    statistic = correlation * np.sqrt((n - 2) / (1 - correlation**2 + 1e-12))
    if special.stdtr(n - 2, -statistic) > 3 * _CLEAR:
        return 0.0
    low, high = np.quantile(along, [0.25, 0.75])
    return float(
        min(size[along >= high].mean() / max(size[along <= low].mean(), 1e-300), 99)
    )


def _animals_differ(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    """Measurement error alone would scatter long and short spells at liberty alike."""
    x = fit.data.rows.x
    increment = fit.fitted - x.release_length
    ratio = max(_widening(fit, each, kept) for each in (increment, x.duration))
    if ratio > _SPREAD_GROWS:
        yield Note(
            NoteKind.ANIMALS_DIFFER,
            "The animals differ in growth: the quarter that had most time to grow "
            "scatter {} times as widely as the quarter with least. This fit "
            "then tends to give too low a rate, too high a Linf and too narrow "
            'intervals. Use errors="laslett", or errors="francis".',
            figures=(f"{ratio:.1f}",),
        )


def _spread(fit: Fit, kept: Mask | slice) -> Iterator[Note]:
    ratio = _widening(fit, fit.fitted, kept)
    if ratio > _SPREAD_GROWS:
        cure = 'errors="proportional" or errors="lognormal"'
        if fit.data.likelihood.distribution.relative:
            cure = "a formula for sigma in param_formulas"
        yield Note(
            NoteKind.GROWING_SPREAD,
            "The spread grows with length: the longest quarter scatter "
            "{} times as widely as the shortest. The prediction "
            "band is then too narrow for large animals, and the errors are unsound. "
            f"Try {cure}.",
            figures=(f"{ratio:.1f}",),
        )
