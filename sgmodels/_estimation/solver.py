"""Local fits, many at once: a bounded Levenberg-Marquardt method on batches.

Each step is one of Fisher scoring, with Marquardt's diagonal damping and an active set
for the bounds. Where the information proves a poor Hessian, damped BFGS updates take
its place.
"""

from collections.abc import Callable

import numpy as np

from sgmodels._estimation.objective import Objective, ObjectiveValue
from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._estimation.reparameterisation import Reparameterisation
from sgmodels._likelihoods.base import Likelihood
from sgmodels._likelihoods.indexing import chunks
from sgmodels._typing import Array, Indices, Mask

# The gain in log-likelihood below which a fit has converged. As a function, it
# maps the nlls of all the batch's fits so far to a tolerance for each.
Tolerance = float | Callable[[Array], Array]

TOLERANCE = 1e-10
MAXITER = 300
_JACOBIAN_ELEMENTS = 2**22  # bounds the memory of one batch
_SCORING_ITERATIONS = 5  # before BFGS may be used; most fits need no more
_STIFFNESS = (1e2, 1e5, 1e8, 1e11)  # the penalty method's successive weights


def solve(
    problem: Problem[Likelihood],
    starts: Array,
    tolerance: Tolerance = TOLERANCE,
    maxiter: int = MAXITER,
) -> LocalFits:
    """Fit locally from each row of `starts`, to its own data set in a batch."""
    count = len(starts)
    solutions = LocalFits(starts.copy(), np.full(count, np.inf), np.empty(count, bool))
    breadth = problem.space.size * max(len(problem.cells), problem.space.size)
    with np.errstate(all="ignore"):
        for chunk in chunks(count, breadth, _JACOBIAN_ELEMENTS):
            fits = np.arange(count)[chunk]
            # Most bounds do not bind, so first try the easier coordinates that ignore
            # some. Then refit only the fits that broke one.
            for relaxed in (True, False):
                part = problem.sets(fits)
                reparam = Reparameterisation(part, starts[fits], relaxed)
                part_tolerance = _subset_tolerance(tolerance, solutions.nll, fits)
                solutions[fits] = _solve_in(reparam, part_tolerance, maxiter)
                fits = fits[~problem.space.contains(solutions.params[fits])]
                solutions.nll[fits] = np.inf
                if not len(fits):
                    break
            solutions.converged[fits] = False
    return solutions


def _subset_tolerance(tolerance: Tolerance, nll: Array, fits: Indices) -> Tolerance:
    """Return the tolerance for some `fits` of a batch, given the others' nlls."""
    if not callable(tolerance):
        return tolerance

    def for_subset(subset_nll: Array) -> Array:
        batch_nll = nll.copy()
        batch_nll[fits] = subset_nll
        return tolerance(batch_nll)[fits]

    return for_subset


def _solve_in(
    reparam: Reparameterisation, tolerance: Tolerance, maxiter: int
) -> LocalFits:
    x = reparam.start
    penalised = any(axes.penalised_rows is not None for axes in reparam.axes.values())
    for stiffness in _STIFFNESS if penalised else (0.0,):
        objective = Objective(reparam, stiffness)
        x, nll, sigma_hat, converged = minimise(objective, x, tolerance, maxiter)
    return LocalFits(reparam.decode(x, sigma_hat), nll, converged)


def minimise(
    objective: Objective, start: Array, tolerance: Tolerance, maxiter: int
) -> tuple[Array, Array, Array, Mask]:
    """Return each fit's last coordinates, nll and concentrated sigma, and if it converged."""
    reparam = objective.reparam
    x = start
    fits = np.arange(len(start))
    current = objective(x, fits)
    solution = x.copy()
    nll = current.value.copy()
    sigma_hat = current.sigma_hat.copy()
    converged = np.zeros(len(x), bool)
    damping = np.full(len(x), 1e-4)
    approximate = reparam.problem.likelihood.approximate_information
    rounding = 1e-14 * reparam.problem.cells.count.sum(axis=-1).max()

    for iteration in range(maxiter):
        step, decrement = _damped_step(objective, x, current, damping)
        trial = reparam.move(x, step)
        threshold = tolerance(nll)[fits] if callable(tolerance) else tolerance
        finite = np.isfinite(current.value + decrement)
        done = finite & (decrement < threshold + rounding)
        running = finite & ~done
        if not running.all():
            converged[fits] = done
            # A last step that is tiny is safe to take without evaluating it.
            tiny = (np.abs(step) < 1e-3 * reparam.scale).all(axis=1)
            last = done & tiny & (decrement < 1e-5)
            solution[fits[last]] = trial[last]
            if not running.any():
                break
            x = x[running]
            trial = trial[running]
            step = step[running]
            fits = fits[running]
            damping = damping[running]
            current = ObjectiveValue(*(part[running] for part in current))
        proposed = objective(trial, fits)

        # Levenberg-Marquardt damping, set by the gain ratio: actual over predicted.
        gain = current.value - proposed.value
        predicted = _dot(
            step, current.gradient + _matvec(current.information, step) / 2
        )
        gain_ratio = gain / np.abs(predicted)
        better = gain > 0
        factor = np.where(gain_ratio > 0.6, 0.1, np.where(gain_ratio > 0.2, 1.0, 4.0))
        damping = np.where(better, damping * factor, np.maximum(4 * damping, 1e-5))
        damping = damping.clip(1e-13, 1e20)

        gradient_change = proposed.gradient - current.gradient
        previous_information = current.information
        if not better.all():
            worse = np.flatnonzero(~better)
            trial[worse] = x[worse]
            for new, old in zip(proposed, current, strict=True):
                new[worse] = old[worse]
        x = trial
        current = proposed
        if approximate or iteration >= _SCORING_ITERATIONS:
            near_optimum = gain < (1 if approximate else 0.1)
            _bfgs_update(
                current.information,
                previous_information,
                step,
                gradient_change,
                near_optimum,
            )

        solution[fits] = x
        nll[fits] = current.value
        sigma_hat[fits] = current.sigma_hat
    return solution, nll, sigma_hat, converged


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def _matvec(matrix: Array, vector: Array) -> Array:
    return np.einsum("bij,bj->bi", matrix, vector)


def _damped_step(
    objective: Objective, x: Array, current: ObjectiveValue, damping: Array
) -> tuple[Array, Array]:
    """Return a damped Newton step inside the box, and the gain that it predicts.

    The gain is half the squared Newton decrement, before the step is cut to the box.
    """
    reparam = objective.reparam
    scale_squared = reparam.scale**2
    # The floor keeps steps finite in the null space of the information.
    floor = 1e-8 * (current.diagonal * scale_squared).max(axis=1, keepdims=True) + 1e-30
    matrix = current.information.copy()
    np.einsum("...ii->...i", matrix)[:] += damping[:, None] * (
        current.diagonal + floor / scale_squared
    )

    to_lower = reparam.lower - x
    to_upper = reparam.upper - x
    held = (
        np.where(current.gradient > 0, to_lower >= 0, to_upper <= 0) | objective.pinned
    )
    step = _newton_step(matrix, current.gradient, held)
    decrement = np.abs(_dot(step, current.gradient)) / 2
    inside = step.clip(to_lower, to_upper)
    crossed = inside != step
    if crossed.any():  # fix those coordinates on their bounds, and solve for the rest
        blocked = np.flatnonzero(crossed.any(axis=1))
        forced = (inside * crossed)[blocked]
        shifted_gradient = current.gradient[blocked] + _matvec(matrix[blocked], forced)
        rest = _newton_step(
            matrix[blocked], shifted_gradient, (held | crossed)[blocked]
        )
        inside[blocked] = (forced + rest).clip(to_lower[blocked], to_upper[blocked])
    return inside, decrement


def _newton_step(matrix: Array, gradient: Array, held: Mask) -> Array:
    if held.any():
        either = held[:, :, None] | held[:, None, :]
        matrix = np.where(either, np.eye(held.shape[1]), matrix)
        gradient = np.where(held, 0.0, gradient)
    try:
        return -np.linalg.solve(matrix, gradient[..., None])[..., 0]
    except np.linalg.LinAlgError:  # rounding made one singular: only that fit stops
        if len(matrix) == 1:
            return np.full(gradient.shape, np.nan)
        singles = zip(matrix[:, None], gradient[:, None], held[:, None], strict=True)
        return np.vstack([_newton_step(*single) for single in singles])


def _bfgs_update(
    information: Array, previous: Array, step: Array, change: Array, near_optimum: Mask
) -> None:
    """Replace the information by a BFGS update, where it fails the secant condition.

    The information leaves out the residuals' share of the Hessian, which is large when
    the curve fits badly, and it knows nothing of kinks. It is changed in place.
    """
    ratio = _dot(step, change) / _dot(step, _matvec(information, step))
    which = np.flatnonzero(
        near_optimum & (np.abs(ratio - 1) > 0.1) & (np.abs(ratio) < 1e4)
    )
    if len(which):
        matrix = previous[which]
        step = step[which]
        change = change[which]
        predicted_change = _matvec(matrix, step)
        curvature = _dot(step, change)
        predicted = _dot(step, predicted_change)
        # Powell's damping keeps the matrix definite where the surface is not convex.
        share = np.where(
            curvature > 0.2 * predicted, 1, 0.8 * predicted / (predicted - curvature)
        )
        change = predicted_change + share[:, None] * (change - predicted_change)
        for vector, weight in (
            (change, _dot(step, change)),
            (predicted_change, -predicted),
        ):
            matrix += vector[:, :, None] * (vector / weight[:, None])[:, None]
        information[which] = matrix
