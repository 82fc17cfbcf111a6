"""Doubts about the estimates: convergence, bounds, rivals and extrapolation."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from sgmodels._analysis import remedies
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import Remedy
from sgmodels._analysis.note import Cure, Note, NoteKind
from sgmodels._analysis.notes import priors
from sgmodels._analysis.notes.of_tests import FEW_CLUSTERS
from sgmodels._estimation.parameter_space import Block, Bound
from sgmodels._input.keywords.options import ONE_YEAR
from sgmodels._messages import counted, listed
from sgmodels._typing import Array
from sgmodels._wording import ByInterface, Message, Option, Source
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.typical import Typical

_FAR = 1.5  # Linf counts as far beyond the data at this multiple of the largest length
_TOO_FAR = 2.0  # and is doubted if its interval passes this one


def notes(fit: Fit) -> Iterator[Note]:
    yield from of_any_fit(fit)
    yield from _rivals(fit)
    yield from _clusters(fit)


def of_any_fit(fit: Fit) -> Iterator[Note]:
    checks = _convergence, _bounds, _identification, _extrapolation
    for check in *(() if priors.spoils_fit(fit) else checks), priors.notes:
        yield from check(fit)


def _convergence(fit: Fit) -> Iterator[Note]:
    if not fit.estimate.converged:
        yield Note(
            NoteKind.NOT_CONVERGED,
            "The optimiser did not converge, so these may not be the best estimates.",
            fatal=True,
        )


def _bounds(fit: Fit) -> Iterator[Note]:
    data = fit.data
    params = fit.params
    space = data.problem.space
    for bound in space.binding(params):
        block = bound.block
        side = bound.side
        meaning = block.parameter.at_lower
        place = "" if block.shared else _where(fit, block, bound.rows)
        kind = (NoteKind.ON_LOWER_BOUND, NoteKind.ON_UPPER_BOUND)[side]
        if block.bounds == ONE_YEAR:
            yield Note(
                NoteKind.ON_LOWER_BOUND,
                Message(
                    "ts has stopped at the turn of the year, across which a given t0 "
                    "would mean another curve. To tie the curve down in a way that does "
                    'not depend on the season, use {form="L0"} and hold the length at '
                    "birth."
                ),
            )
            continue
        if block.parameter.error_scale and not side and fit.exact:
            yield Note(
                kind,
                f"For {place}: {meaning}" if place else meaning,
                subject=block.name,
                fatal=True,
            )
            continue
        yield _on_bound(fit, bound, kind, place)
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


def _on_bound(fit: Fit, bound: Bound, kind: NoteKind, place: str) -> Note:
    block, side, _ = bound
    parameter = block.parameter
    meaning = (parameter.at_lower, parameter.at_upper)[side]
    fatal = bound.default and parameter.numerical_bounds[side]
    no_asymptote = block.name == ("Linf" if side else fit.data.growth.rate.name)
    cure = None
    one_end_of_sd = (
        parameter.error_scale and len(fit.data.problem.space.error_scales) > 1
    )
    if one_end_of_sd and block.name not in fit.data.options.bounds:
        meaning = (
            "The spread vanishes there, so the curve is pinned to a few animals, and the "
            "intervals and AIC are not valid."
        )
        fatal = True
        cure = Cure(remedies.other_errors)
    elif not bound.default or not meaning:
        meaning = (
            "The data favour a value beyond it, and the other estimates depend on it."
        )
    elif parameter in fit.data.growth.curve.clock.season or (fatal and side):
        # The season is not there, or has run away with the rate.
        cure = Cure(_every_clock, least_gain=4 if fatal else -1e-3)
    return Note(
        kind,
        Message(
            "{} is on its {} bound ({}){}. {}",
            block.name,
            ("lower", "upper")[side],
            f"{block.bounds[side]:g}",
            place and f" for {place}",
            meaning if isinstance(meaning, Message) else Message(meaning),
        ),
        doubtful=not (parameter.optional and bound.default and not side),
        subject=block.name,
        advice=_prior_on_Linf(fit) if fatal and no_asymptote else "",
        fatal=fatal,
        cure=None if parameter.nuisance and not one_end_of_sd else cure,
    )


def _prior_on_Linf(fit: Fit) -> str:
    """Return the advice for data that do not show an asymptote, unless it has been taken."""
    if "Linf" in fit.data.options.constrained:
        return ""
    return Message(
        "If other studies give a range for Linf, use it as {}.",
        Option("priors", {"Linf": (Source("LOW"), Source("HIGH"))}),
    )


def _every_clock(fit: Fit) -> list[Remedy]:
    return remedies.other_clocks(fit, Typical, Somers, Pauly)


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
            fatal=True,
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
        rival = estimate.optima[1]
        shown = fit.data.problem.space.of_curve
        if np.allclose(rival[shown], fit.params[shown], 0.01):  # its errors differ
            shown = ~shown
        pairs = zip(compress(fit.names, shown), rival[shown], strict=True)
        values = listed((f"{name} = {value:.3g}" for name, value in pairs), 6)
        yield Note(
            NoteKind.RIVAL_OPTIMUM,
            Message(
                "A rival optimum is only {} AIC behind ({}). The data do not choose "
                "between them{}.",
                f"{2 * estimate.llf_gap[1]:.2f}",
                values,
                ByInterface("; see `optima`"),
            ),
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
        vague = not _upper_limit(fit, block) < _TOO_FAR * largest[worst]
        advised = any(note.advice == _prior_on_Linf(fit) for note in _bounds(fit))
        value = np.broadcast_to(Linf, ratio.shape)[worst]
        yield Note(
            NoteKind.EXTRAPOLATION,
            Message(
                "Linf ({}) is far beyond the largest length observed ({}). It is an "
                "extrapolation, not a size that these animals reach.",
                f"{value:.4g}",
                f"{largest[worst]:.4g}",
            ),
            doubtful=vague and "Linf" not in data.options.priors,
            advice="" if advised else _prior_on_Linf(fit),
        )


def _upper_limit(fit: Fit, block: Block) -> float:
    j = fit.data.problem.space.where[block.name].start
    return float(fit.params[j] + 2 * fit.bse[j]) if block.shared else np.inf


def _clusters(fit: Fit) -> Iterator[Note]:
    count = fit.n_clusters
    if fit.choice.cluster is not None and count and count < FEW_CLUSTERS:
        yield Note(
            NoteKind.FEW_CLUSTERS,
            f"With only {counted(count, 'cluster')}, the standard errors "
            "are unreliable.",
            False,
        )
    levels = fit.data.levels
    if levels is not None and fit.data.likelihood.mixed and len(levels) < FEW_CLUSTERS:
        yield Note(
            NoteKind.FEW_CLUSTERS,
            Message(
                "With only {} levels, the random effect's size is uncertain and "
                "tends to come out too small, and so do the standard errors.",
                str(len(levels)),
            ),
            False,
            "levels",
        )
