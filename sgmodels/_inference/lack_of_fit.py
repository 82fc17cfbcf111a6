"""How a curve misses the mean lengths: smoothly, with the season, or erratically.

The residuals are averaged in bins of age, and regressed on the curve's own slopes and on
added variables (Atkinson 1985), by generalised least squares with a fitted variance
function. A wrong shape is smooth in age, and a season is a wave in the time of year.
What neither explains is rough, as when each haul deviates on its own. Each smooth term
is tested against the roughest part that is real, so that hauls do not pass for it.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._likelihoods.indexing import distinct
from sgmodels._typing import Array, Indices

CLEAR = 0.001  # the p-value below which a pattern is clear
_CLEAR_AMONG_SAMPLES = 0.005  # the same against the rough part, which has few df
_WORTH_TESTING = 0.02
_FEWEST_ROUGH_DF = 4


class Pattern(Enum):
    """How the misses run: smoothly with age, with the time of year, or with neither."""

    SMOOTH = auto()
    YEARLY = auto()
    ERRATIC = auto()


class Bins(NamedTuple):
    """Standardised residuals, pooled in bins of nearly one age, birthday and stratum.

    Attributes
    ----------
    size, squares : ndarray
        The number of residuals, and their sum of squares.
    mean : ndarray
        Their weighted mean, scaled to the variance of one residual.
    age, time : ndarray
        The age, and the time that places the bin in the season.
    """

    size: Array
    squares: Array
    mean: Array
    age: Array
    time: Array


class AddedVariables(NamedTuple):
    """Changes in the curve, (changes, bins), in the units of `Bins.mean`.

    Attributes
    ----------
    slopes
        Those that the curve's own parameters can make.
    bends
        Those towards other shapes, each to be tested alone.
    level
        A shift of the whole curve.
    growth
        That from the clock running a little further.
    """

    slopes: Array
    bends: Array
    level: Array
    growth: Array


class Diagnosis(NamedTuple):
    """A clear lack of fit.

    Attributes
    ----------
    statistic : float
        F, for the bins' means against the scatter within them.
    design_factor : float
        How many times too small the standard errors are, if the samples are the cause.
    size : float
        The root mean square of the misses, in standard deviations of one animal.
    """

    pattern: Pattern
    statistic: float
    design_factor: float
    size: float


class _SumOfSquares(NamedTuple):
    total: float
    df: int

    @property
    def mean(self) -> float:
        return self.total / self.df if self.df > 0 else 0.0

    def __sub__(self, other: "_SumOfSquares") -> "_SumOfSquares":
        return _SumOfSquares(max(self.total - other.total, 0), self.df - other.df)

    def pooled(self, other: "_SumOfSquares") -> "_SumOfSquares":
        return _SumOfSquares(self.total + other.total, self.df + other.df)

    def pvalue(self, error: "_SumOfSquares") -> float:
        """Return that of the F test against some error."""
        if self.df < 1 or error.df < 1 or not error.total > 0:
            return 1.0
        return float(special.fdtrc(self.df, error.df, self.mean / error.mean))


def _harmonics(time: Array, count: int) -> Array:
    phase = 2 * np.pi * np.arange(1, count + 1)[:, None] * time
    return np.concatenate([np.sin(phase), np.cos(phase)])


def _cosines(age: Array, count: int) -> Array:
    """Return the first terms of a cosine series in the rank of age."""
    number = distinct([age])
    rank = (number + 0.5) / (number.max() + 1)
    return np.cos(np.pi * np.arange(1, count + 1)[:, None] * rank)


def worth_testing(bins: Bins, curve_df: int) -> bool:
    """Screen out, cheaply, the fits whose residuals show no pattern at all."""
    within = _SumOfSquares(bins.squares.sum(), bins.size.sum() - curve_df)
    between = _SumOfSquares(float(bins.mean @ bins.mean), len(bins.mean) - curve_df)
    if between.pvalue(within - between) < _WORTH_TESTING:
        return True
    waves = np.concatenate([_cosines(bins.age, 6), _harmonics(bins.time, 1)]) * np.sqrt(
        bins.size
    )
    squares = (waves @ bins.mean) ** 2 / (np.einsum("ij,ij->i", waves, waves) + 1e-9)
    return bool(squares.max() > 6 * within.mean)


def _variance_function(bins: Bins, length: Array) -> Array:
    """Return each bin's relative variance, by a gamma regression on its fitted length."""
    u = (length - length.mean()) / (length.std() or 1)
    root = np.sqrt(bins.size)
    design = np.vander(u, min(3, len(u)))
    variance = bins.squares / bins.size
    log_fitted = np.full(len(u), np.log(bins.squares.sum() / bins.size.sum()))
    solver = np.linalg.pinv(design * root[:, None], 1e-13) * root
    for _ in range(6):
        working = log_fitted + np.minimum(variance * np.exp(-log_fitted) - 1, 30)
        log_fitted = design @ (solver @ working)
    return np.asarray(np.exp(log_fitted))


def _week_numbers(time: Array) -> Indices:
    """Number the weeks of the year in which there are samples."""
    return distinct([np.rint(time * 52) % 52])


def _regressed(y: Array, terms: Array) -> tuple[Array, int]:
    """Return the residuals from some (terms, bins) that may be collinear, and their df."""
    norm = np.linalg.norm(terms, axis=1)
    basis, singular, _ = np.linalg.svd(
        terms.T / np.where(norm > 0, norm, 1), full_matrices=False
    )
    basis = basis[:, singular > 1e-6]
    return y - basis @ (y @ basis), len(y) - basis.shape[1]


def _between_months(bins: Bins, y: Array, slopes: Array, level: Array) -> _SumOfSquares:
    """Return the lack of fit among months of age, for samples that span several bins."""
    month = distinct([np.rint(12 * bins.age)])
    if 2 * (month.max() + 1) > len(y):
        return _SumOfSquares(0, 0)
    residuals, df = _regressed(y, slopes)
    squares = np.bincount(month, level * residuals) ** 2 / np.bincount(month, level**2)
    df -= len(y) - len(squares)
    return _SumOfSquares(float(squares.sum()), df if df >= _FEWEST_ROUGH_DF else 0)


def diagnose(
    bins: Bins, length: Array, added: AddedVariables, seasonal: bool
) -> Diagnosis | None:
    """Return the pattern and size of a lack of fit, or None if there is no clear one.

    `length` is that fitted in each bin, and `seasonal` says that the curve has a season.
    """
    root = np.sqrt(_variance_function(bins, length))
    y = bins.mean / root
    n = int(bins.size.sum())
    pure = _SumOfSquares(np.sum((bins.squares - bins.mean**2) / root**2), n - len(y))

    def residual(*terms: Array) -> _SumOfSquares:
        residuals, df = _regressed(y, np.concatenate([added.slopes, *terms]) / root)
        return _SumOfSquares(float(residuals @ residuals), df)

    week = _week_numbers(bins.time)
    has_seasons = week.max() >= 2
    season = added.growth * _harmonics(bins.time, (1 + seasonal) * has_seasons)
    wiggles = added.level * _cosines(bins.age, 5)[2 : 2 + len(y) // 7]
    smooth = np.vstack([season, added.bends, wiggles])
    lack = residual()
    rough = residual(smooth)

    # The error for the smooth terms is the rough part, if that is real.
    is_rough = rough.pvalue(pure) < 0.05
    error = rough if is_rough else pure.pooled(rough)
    alpha = _CLEAR_AMONG_SAMPLES if is_rough else CLEAR
    with_season = residual(season)
    with_shapes = [*(residual(season, bend[None]) for bend in added.bends), rough]
    of_shape = min((with_season - each).pvalue(error) for each in with_shapes) / alpha

    # A haul holds several year classes, so ages a year apart deviate together.
    if 3 * (week.max() + 1) <= 2 * len(y):
        by_week = rough - residual(
            smooth, added.level * np.eye(week.max() + 1)[:, week]
        )
        if (
            by_week.pvalue(pure.pooled(rough - by_week)) < 0.05
            and by_week.mean > error.mean
        ):
            error = by_week
            alpha = _CLEAR_AMONG_SAMPLES
    of_season = (residual(added.bends, wiggles) - rough).pvalue(error) / alpha

    total = pure.pooled(lack)
    by_month = _between_months(bins, y, added.slopes / root, added.level / root)
    factor = np.sqrt(max(lack.mean, by_month.mean) / total.mean)

    scatter = pure if pure.df > lack.df else pure.pooled(rough)
    excess = max(lack.total / scatter.mean - lack.df, 0)
    if min(of_shape, of_season) < 1:
        pattern = Pattern.YEARLY if of_season < of_shape else Pattern.SMOOTH
    elif lack.pvalue(pure) >= CLEAR:
        return None
    elif not has_seasons:  # a haul has every whole-year age, so hauls would not show
        pattern = Pattern.SMOOTH
    else:
        pattern = Pattern.ERRATIC
    return Diagnosis(
        pattern, lack.mean / scatter.mean, float(factor), float(np.sqrt(excess / n))
    )
