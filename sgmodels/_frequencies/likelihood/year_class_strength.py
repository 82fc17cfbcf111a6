"""The strength of each year class, profiled out at given growth, selection and spread.

Log strengths have a normal (ridge) penalty. Solving for them inside the likelihood
keeps them out of the parameters, where their number would depend on the dates and on
the rate.
"""

from typing import NamedTuple

import numpy as np

from sgmodels._typing import Array

PRECISION = 1 / 0.6**2  # of log strength
OUTLIERS = 0.001  # the fraction of each sample that is spread evenly over the classes
_MAX_ITERATIONS = 40


class SampleMixtures(NamedTuple):
    """Samples as mixtures. Arrays are (fits, dates, ...), but for the first two.

    Attributes
    ----------
    strength, nll
        Each year class's log strength, and the penalised nll.
    scale
        What each cohort's numbers are multiplied by, to give its part of the sample.
    shares, expected
        The part of the sample in each class, without the outliers and with them.
    slopes
        The derivatives of `shares` in each cohort's log strength.
    """

    strength: Array
    nll: Array
    scale: Array
    shares: Array
    expected: Array
    slopes: Array


def at_best_strengths(
    caught: Array, member: Array, counts: Array, tolerance: float = 1e-11
) -> SampleMixtures:
    """Return the mixtures at the best strengths, by Newton's method with backtracking.

    `caught` is (fits, dates, cohorts, classes), and `member` marks each cohort's year
    class, (fits, dates, cohorts, years).
    """
    totals = caught.sum(axis=-1)
    best = _mixtures_at(
        np.zeros((len(caught), member.shape[-1])), caught, totals, member, counts
    )
    fits = np.arange(len(caught))
    step_length = np.ones(len(caught))
    for _ in range(_MAX_ITERATIONS):
        rows = slice(None) if len(fits) == len(caught) else fits
        current = SampleMixtures(*(field[rows] for field in best))
        step, gain = _newton_step(current, totals[rows], member[rows], counts[rows])
        running = gain * step_length[fits] > tolerance
        if not running.any():
            break
        fits = fits[running]
        step = step[running]
        gain = gain[running]
        rows = slice(None) if len(fits) == len(caught) else fits
        step *= (step_length[fits] / np.maximum(np.abs(step).max(axis=1) / 2, 1))[
            :, None
        ]
        proposed = _mixtures_at(
            best.strength[rows] + step,
            caught[rows],
            totals[rows],
            member[rows],
            counts[rows],
        )
        better = (proposed.nll < best.nll[fits]) | (gain < 1e-6)
        step_length[fits] = np.where(better, 1, step_length[fits] / 4)
        for old, new in zip(best, proposed, strict=True):
            old[fits[better]] = new if better.all() else new[better]
    return best


def _mixtures_at(
    strength: Array, caught: Array, totals: Array, member: Array, counts: Array
) -> SampleMixtures:
    scale = np.exp(member @ strength[:, None, :, None])[..., 0]
    scale /= np.sum(scale * totals, axis=-1, keepdims=True)
    slopes = caught * scale[..., None]
    shares = (scale[..., None, :] @ caught)[..., 0, :]
    slopes -= (scale * totals)[..., None] * shares[..., None, :]
    expected = (1 - OUTLIERS) * shares + OUTLIERS / caught.shape[-1]
    nll = PRECISION / 2 * np.sum(strength**2, axis=1)
    nll -= np.einsum("bdj,bdj->b", counts, np.log(expected))
    return SampleMixtures(strength, nll, scale, shares, expected, slopes)


def _newton_step(
    mixtures: SampleMixtures, totals: Array, member: Array, counts: Array
) -> tuple[Array, Array]:
    """Return a step in the strengths, and the gain that it predicts."""
    log_slope = counts * (1 - OUTLIERS) / mixtures.expected
    score = mixtures.slopes @ log_slope[..., None]
    weighted = (
        mixtures.slopes * (log_slope * (1 - OUTLIERS) / mixtures.expected)[..., None, :]
    )
    outer = weighted @ mixtures.slopes.swapaxes(-1, -2)
    cross = score * (mixtures.scale * totals)[..., None, :]
    flat = member.reshape(len(member), -1, member.shape[-1])
    gradient = (score.reshape(len(flat), 1, -1) @ flat)[:, 0]
    hessian = information_by_year_class(outer + cross + cross.swapaxes(-1, -2), member)
    np.einsum("bii->bi", hessian)[:] -= gradient
    gradient -= PRECISION * mixtures.strength
    step = _solve(hessian, gradient)
    # Far from the optimum the Hessian may be indefinite: use the outer product (BHHH).
    far = ~(np.einsum("bi,bi->b", step, gradient) > 0) | (np.abs(step).max(axis=1) > 2)
    if far.any():
        step[far] = _solve(
            information_by_year_class(outer[far], member[far]), gradient[far]
        )
    return step, np.einsum("bi,bi->b", step, gradient) / 2


def information_by_year_class(information: Array, member: Array) -> Array:
    """Sum each date's information on cohorts into that on year classes, with the penalty."""
    shape = len(member), -1, member.shape[-1]
    total = member.reshape(shape).swapaxes(1, 2) @ (information @ member).reshape(shape)
    return np.asarray(total + PRECISION * np.eye(shape[-1]))


def _solve(matrix: Array, vector: Array) -> Array:
    return np.linalg.solve(matrix, vector[..., None])[..., 0]
