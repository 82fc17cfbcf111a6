"""Local fits, many at once: a bounded Levenberg-Marquardt method on batches."""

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
_SCORING = 5  # iterations on the information alone, which is all that most fits need
_STIFFNESS = (1e2, 1e5, 1e8, 1e11)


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
            # The relaxed chart is the easy one, and most bounds do not bind.
            for relaxed in (True, False):
                part = problem.on(problem.cells.sets(fits))
                reparam = Reparameterisation(part, starts[fits], relaxed)
                own = _among(tolerance, solutions.nll, fits)
                solutions[fits] = _solve_in(reparam, own, maxiter)
                fits = fits[~problem.space.contains(solutions.params[fits])]
                solutions.nll[fits] = np.inf
                if not len(fits):
                    break
            solutions.converged[fits] = False
    return solutions


def _among(tolerance: Tolerance, nll: Array, fits: Indices) -> Tolerance:
    """Return the tolerance for some `fits` of a batch, given the others' nlls."""
    if not callable(tolerance):
        return tolerance

    def some(own: Array) -> Array:
        every = nll.copy()
        every[fits] = own
        return tolerance(every)[fits]

    return some


def _solve_in(
    reparam: Reparameterisation, tolerance: Tolerance, maxiter: int
) -> LocalFits:
    x = reparam.start
    penalised = any(axes.loose is not None for axes in reparam.axes.values())
    for stiffness in _STIFFNESS if penalised else (0.0,):
        objective = Objective(reparam, stiffness)
        x, nll, sigma_hat, converged = minimise(objective, x, tolerance, maxiter)
    return LocalFits(reparam.decode(x, sigma_hat), nll, converged)


def minimise(
    objective: Objective, start: Array, tolerance: Tolerance, maxiter: int
) -> tuple[Array, Array, Array, Mask]:
    """Return the ends in the chart, their nlls and solved values, and which converged."""
    reparam = objective.reparam
    x = start
    fits = np.arange(len(start))
    here = objective(x, fits)
    end = x.copy()
    nll = here.value.copy()
    sigma_hat = here.sigma_hat.copy()
    converged = np.zeros(len(x), bool)
    damping = np.full(len(x), 1e-4)
    rough = reparam.problem.likelihood.approximate_information
    rounding = 1e-14 * reparam.problem.cells.count.sum(axis=-1).max()

    for iteration in range(maxiter):
        step, decrement = _step(objective, x, here, damping)
        trial = reparam.move(x, step)
        enough = tolerance(nll)[fits] if callable(tolerance) else tolerance
        alive = np.isfinite(here.value + decrement)
        done = alive & (decrement < enough + rounding)
        going = alive & ~done
        if not going.all():
            converged[fits] = done
            # A last step that is tiny is safe to take without evaluating it.
            tiny = np.all(np.abs(step) < 1e-3 * reparam.scale, axis=1)
            last = done & tiny & (decrement < 1e-5)
            end[fits[last]] = trial[last]
            if not going.any():
                break
            x = x[going]
            trial = trial[going]
            step = step[going]
            fits = fits[going]
            damping = damping[going]
            here = ObjectiveValue(*(part[going] for part in here))
        there = objective(trial, fits)

        gain = here.value - there.value
        promised = _dot(step, here.gradient + _apply(here.information, step) / 2)
        quality = gain / np.abs(promised)
        better = gain > 0
        factor = np.where(quality > 0.6, 0.1, np.where(quality > 0.2, 1.0, 4.0))
        damping = np.where(better, damping * factor, np.maximum(4 * damping, 1e-5))
        damping = damping.clip(1e-13, 1e20)

        change = there.gradient - here.gradient
        remembered = here.information
        if not better.all():
            worse = np.flatnonzero(~better)
            trial[worse] = x[worse]
            for new, old in zip(there, here, strict=True):
                new[worse] = old[worse]
        x = trial
        here = there
        if rough or iteration >= _SCORING:
            _correct(
                here.information, remembered, step, change, gain < (1 if rough else 0.1)
            )

        end[fits] = x
        nll[fits] = here.value
        sigma_hat[fits] = here.sigma_hat
    return end, nll, sigma_hat, converged


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def _apply(matrix: Array, vector: Array) -> Array:
    return np.einsum("bij,bj->bi", matrix, vector)


def _step(
    objective: Objective, x: Array, here: ObjectiveValue, damping: Array
) -> tuple[Array, Array]:
    """Return a damped Newton step inside the box, and the gain that it promises."""
    # The floor keeps steps finite along directions that the data do not see.
    reparam = objective.reparam
    size = reparam.scale**2
    floor = 1e-8 * (here.diagonal * size).max(axis=1, keepdims=True) + 1e-30
    matrix = here.information.copy()
    np.einsum("...ii->...i", matrix)[:] += damping[:, None] * (
        here.diagonal + floor / size
    )

    down = reparam.lower - x
    up = reparam.upper - x
    held = np.where(here.gradient > 0, down >= 0, up <= 0) | objective.pinned
    step = _newton(matrix, here.gradient, held)
    decrement = np.abs(_dot(step, here.gradient)) / 2
    inside = step.clip(down, up)
    crossed = inside != step
    again = np.flatnonzero(crossed.any(axis=1))
    if len(again):  # stop those on their bounds, and let the others adjust
        forced = (inside * crossed)[again]
        pull = here.gradient[again] + _apply(matrix[again], forced)
        rest = _newton(matrix[again], pull, (held | crossed)[again])
        inside[again] = (forced + rest).clip(down[again], up[again])
    return inside, decrement


def _newton(matrix: Array, gradient: Array, held: Mask) -> Array:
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
        return np.vstack([_newton(*single) for single in singles])


def _correct(
    information: Array, remembered: Array, step: Array, change: Array, near: Mask
) -> None:
    """Switch to BFGS, in place, where the last step belied the information.

    The information leaves out the residuals' share of the Hessian, which is
    large when the curve fits badly, and it knows nothing of kinks.
    """
    ratio = _dot(step, change) / _dot(step, _apply(information, step))
    which = np.flatnonzero(near & (np.abs(ratio - 1) > 0.1) & (np.abs(ratio) < 1e4))
    if len(which):
        matrix = remembered[which]
        step = step[which]
        change = change[which]
        bend = _apply(matrix, step)
        seen = _dot(step, change)
        expected = _dot(step, bend)
        # Powell's damping keeps the matrix definite where the surface is not convex.
        share = np.where(seen > 0.2 * expected, 1, 0.8 * expected / (expected - seen))
        change = bend + share[:, None] * (change - bend)
        for vector, weight in (change, _dot(step, change)), (bend, -expected):
            matrix += vector[:, :, None] * (vector / weight[:, None])[:, None]
        information[which] = matrix
