"""What a biologist must know about a fit, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sgmodels._estimation.space import Block
from sgmodels._messages import counted, listed
from sgmodels._typing import Array

if TYPE_CHECKING:
    from sgmodels._results.single import GrowthResults

_FAR = 1.5  # Linf counts as far beyond the data at this multiple of the largest length
_FEW_CLUSTERS = 10


class Note(NamedTuple):
    """A remark on a fit. A doubtful one is also given as a warning."""

    text: str
    doubtful: bool = True


def notes_on(results: GrowthResults) -> list[Note]:
    """Return every note on a fit, the gravest first."""
    study, params = results._study, results.params
    problem, space = study.problem, study.problem.space
    p = space.values(params, np.arange(space.strata))
    remarks = study.growth.curve.clock.remarks(p)
    dropped = study.sample.dropped()
    found = [
        *_convergence(results),
        *_bounds(results),
        *_identification(results),
        *_rivals(results),
        *_extrapolation(results, p["Linf"]),
        *_clusters(results),
        *(Note(remark, False) for remark in remarks),
    ]
    if problem.likelihood.centre == "median":
        found.append(
            Note(
                "With lognormal errors the curve is the median length, not the mean.",
                False,
            )
        )
    return found + [Note(dropped, False)] * bool(dropped)


def _convergence(results: GrowthResults) -> Iterator[Note]:
    if not results.converged:
        yield Note(
            "The optimiser did not converge, so these may not be the best estimates."
        )


def _bounds(results: GrowthResults) -> Iterator[Note]:
    study, params = results._study, results.params
    space = study.problem.space
    for block, side, design in space.binding(params):
        parameter, bound = block.parameter, block.bounds[side]
        if (
            block.name == "sigma"
            and not side
            and not results.model._options.bounds.get("sigma", (0,))[0]
        ):
            yield Note(
                parameter.at_lower
                if block.shared
                else f"For {_where(results, block, design)}: {parameter.at_lower}"
            )
            continue
        meaning = (parameter.at_lower, parameter.at_upper)[side]
        if bound != parameter.bounds[side] or not meaning:
            meaning = "The data favour a value beyond it, and the other estimates depend on it."
        place = "" if block.shared else f" for {_where(results, block, design)}"
        yield Note(
            f"{parameter.name} is on its {('lower', 'upper')[side]} bound "
            f"({bound:g}){place}. {meaning}"
        )
    for j in np.flatnonzero(space.free & np.any(params == space.box, axis=0)):
        if not space.owner(int(j))[0].shared:  # those are noted above
            yield Note(f"{study.names[j]} is on its bound ({params[j]:g}).")


def _where(results: GrowthResults, block: Block, design: Array) -> str:
    """Name the strata in which a block's design has some rows."""
    study = results._study
    strata = [np.argmax(np.all(block.design == row, axis=1)) for row in design]
    labels = study.describe_strata(block.parameter.name).index[strata]
    return f"{', '.join(map(str, labels.names))} = {listed(labels)}"


def _identification(results: GrowthResults) -> Iterator[Note]:
    covariance, names = results._covariance, np.array(results._study.names)
    unknown = names[covariance.unidentified(np.eye(len(names)))]
    if len(unknown):
        yield Note(
            f"The data do not determine {listed(unknown, 8)}: other values fit as "
            "well, so no standard error is given."
        )
    if covariance.fell_back:
        yield Note(
            "The likelihood is not smoothly peaked here, so the standard errors use "
            "the expected information. Prefer profile or bootstrap intervals."
        )


def _rivals(results: GrowthResults) -> Iterator[Note]:
    estimate = results._estimate
    if len(estimate.behind) > 1 and estimate.behind[1] <= 1:
        pairs = zip(results._study.names[:-1], estimate.optima[1], strict=False)
        values = listed((f"{name} = {value:.3g}" for name, value in pairs), 6)
        yield Note(
            f"A rival optimum is only {2 * estimate.behind[1]:.2f} AIC behind "
            f"({values}). The data do not choose between them; see `optima`."
        )


def _extrapolation(results: GrowthResults, Linf: Array) -> Iterator[Note]:
    study = results._study
    space = study.problem.space
    largest = np.zeros(space.strata)
    np.maximum.at(largest, study.rows.stratum, study.sample.used.y)
    if not space["Linf"].saturated or space["Linf"].shared:
        largest[:] = largest.max()
    else:
        level = space["Linf"].level
        largest = np.array(
            [largest[level == each].max() for each in range(level.max() + 1)]
        )[level]
    ratio = Linf / np.maximum(largest, 1e-300)
    worst = int(np.argmax(ratio))
    if ratio[worst] > _FAR and not space["Linf"].fixed:
        value = np.broadcast_to(Linf, ratio.shape)[worst]
        yield Note(
            f"Linf ({value:.4g}) is far beyond the largest length observed "
            f"({largest[worst]:.4g}). It is an extrapolation, not a size that these "
            "animals reach."
        )


def _clusters(results: GrowthResults) -> Iterator[Note]:
    cluster = results._choice.cluster
    if cluster is not None and cluster.max() + 1 < _FEW_CLUSTERS:
        yield Note(
            f"With only {counted(cluster.max() + 1, 'cluster')}, the standard errors "
            "are unreliable.",
            False,
        )
