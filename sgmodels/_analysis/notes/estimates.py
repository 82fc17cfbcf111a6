"""Doubts about the estimates: convergence, bounds, rivals and extrapolation."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._estimation.parameter_space import Block
from sgmodels._input.options import ONE_YEAR
from sgmodels._messages import counted, listed
from sgmodels._typing import Array

_FAR = 1.5  # Linf counts as far beyond the data at this multiple of the largest length
_FEW_CLUSTERS = 10


def notes(fit: Fit) -> Iterator[Note]:
    yield from of_any_fit(fit)
    yield from _rivals(fit)
    yield from _clusters(fit)
    yield from _effect_too_large(fit)


def of_any_fit(fit: Fit) -> Iterator[Note]:
    for check in _convergence, _bounds, _identification, _extrapolation:
        yield from check(fit)


def _convergence(fit: Fit) -> Iterator[Note]:
    if not fit.estimate.converged:
        yield Note(
            NoteKind.NOT_CONVERGED,
            "The optimiser did not converge, so these may not be the best estimates.",
        )


def _bounds(fit: Fit) -> Iterator[Note]:
    data = fit.data
    params = fit.params
    space = data.problem.space
    for bound in space.binding(params):
        block = bound.block
        side = bound.side
        meaning = (block.parameter.at_lower, block.parameter.at_upper)[side]
        place = "" if block.shared else _where(fit, block, bound.rows)
        kind = (NoteKind.ON_LOWER_BOUND, NoteKind.ON_UPPER_BOUND)[side]
        if block.bounds == ONE_YEAR:
            yield Note(
                NoteKind.ON_LOWER_BOUND,
                "ts has stopped at the turn of the year, across which a given t0 would "
                "mean another curve. To tie the curve down in a way that does not "
                'depend on the season, use form="L0" and hold the length at birth.',
            )
            continue
        if block.parameter.error_scale and not side and fit.exact:
            yield Note(
                kind,
                f"For {place}: {meaning}" if place else meaning,
                subject=block.name,
            )
            continue
        one_end_of_sd = block.parameter.error_scale and len(space.error_scales) > 1
        if one_end_of_sd and block.name not in data.options.bounds:
            meaning = (
                "The spread vanishes there, so the curve is pinned to a few animals, and the "
                "intervals and AIC are not valid. Use other errors, or give it a lower bound."
            )
        elif not bound.default or not meaning:
            meaning = "The data favour a value beyond it, and the other estimates depend on it."
        yield Note(
            kind,
            f"{block.name} is on its {('lower', 'upper')[side]} bound "
            f"({block.bounds[side]:g}){place and f' for {place}'}. {meaning}",
            doubtful=not (block.parameter.optional and bound.default and not side),
            subject=block.name,
        )
    if space.all_shared:
        return
    for j in np.flatnonzero(space.free & np.any(params == space.box, axis=0)):
        if not space.owner(int(j))[0].shared:  # those are noted above
            lower = params[j] == space.box[0, j]
            yield Note(
                NoteKind.ON_LOWER_BOUND if lower else NoteKind.ON_UPPER_BOUND,
                f"{data.names[j]} is on its bound ({params[j]:g}).",
                subject=data.names[j],
            )


def _where(fit: Fit, block: Block, design: Array) -> str:
    """Name the strata in which a block's design has some rows."""
    data = fit.data
    strata = [np.argmax(np.all(block.design == row, axis=1)) for row in design]
    labels = data.describe_strata(block.parameter.name).index[strata]
    return f"{', '.join(map(str, labels.names))} = {listed(labels)}"


def _identification(fit: Fit) -> Iterator[Note]:
    covariance = fit.covariance
    unknown = []
    if covariance.null_space.size:
        each = np.eye(len(fit.names))
        unknown = list(compress(fit.names, covariance.unidentified(each)))
    if unknown:
        yield Note(
            NoteKind.UNIDENTIFIED,
            f"The data do not determine {listed(unknown, 8)}: other values fit as "
            "well, so no standard error is given.",
        )
    if covariance.fell_back:
        yield Note(
            NoteKind.INDEFINITE_HESSIAN,
            "The likelihood is not smoothly peaked here, so the standard errors use "
            "the expected information. Prefer profile or bootstrap intervals.",
        )


def _rivals(fit: Fit) -> Iterator[Note]:
    estimate = fit.estimate
    if len(estimate.llf_gap) > 1 and estimate.llf_gap[1] <= 1:
        rival = estimate.optima[1, fit.data.problem.space.of_curve]
        pairs = zip(fit.data.curve_names, rival, strict=True)
        values = listed((f"{name} = {value:.3g}" for name, value in pairs), 6)
        yield Note(
            NoteKind.RIVAL_OPTIMUM,
            "A rival optimum is only {} AIC behind ({}). The data do not choose between "
            "them; see `optima`.",
            figures=(f"{2 * estimate.llf_gap[1]:.2f}", values),
        )


def _extrapolation(fit: Fit) -> Iterator[Note]:
    data = fit.data
    space = data.problem.space
    Linf = space.values(fit.params, np.arange(space.strata))["Linf"]
    if space.all_shared and Linf[0] <= _FAR * data.sample.used.y.max():
        return
    largest = np.zeros(space.strata)
    np.maximum.at(largest, data.designs.stratum, data.sample.used.y)
    block = space["Linf"]
    level = np.broadcast_to(block.level if block.saturated else 0, largest.shape)
    largest = np.array([largest[level == i].max() for i in range(level.max() + 1)])[
        level
    ]
    ratio = Linf / np.maximum(largest, 1e-300)
    worst = int(np.argmax(ratio))
    if ratio[worst] > _FAR and not block.fixed:
        value = np.broadcast_to(Linf, ratio.shape)[worst]
        yield Note(
            NoteKind.EXTRAPOLATION,
            "Linf ({}) is far beyond the largest length observed ({}). It is an "
            "extrapolation, not a size that these animals reach.",
            figures=(f"{value:.4g}", f"{largest[worst]:.4g}"),
        )


def _clusters(fit: Fit) -> Iterator[Note]:
    count = fit.n_clusters
    if fit.choice.cluster is not None and count and count < _FEW_CLUSTERS:
        yield Note(
            NoteKind.FEW_CLUSTERS,
            f"With only {counted(count, 'cluster')}, the standard errors "
            "are unreliable.",
            False,
        )
    levels = fit.data.levels
    if levels is not None and fit.data.options.random and len(levels) < _FEW_CLUSTERS:
        yield Note(
            NoteKind.FEW_CLUSTERS,
            "With only {} levels, the random effect's size is uncertain "
            "and tends to come out too small, and so do the standard errors.",
            False,
            "levels",
            (str(len(levels)),),
        )


def _effect_too_large(fit: Fit) -> Iterator[Note]:
    if not fit.data.options.random or fit.data.likelihood.distribution.log_scale:
        return
    p = fit.data.problem.values(fit.params)
    if "sd_Linf" in p and np.any(p["sd_Linf"] > p["Linf"] / 2):
        yield Note(
            NoteKind.EFFECT_TOO_LARGE,
            "sd_Linf is over half of Linf, so the levels' deviations stand in for the curve "
            "itself. Try other errors, or bounds on sd_Linf.",
        )
