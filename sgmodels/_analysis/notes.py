"""What a biologist must know about a fit, in plain words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sgmodels._analysis.fit import Fit, GroupedFit
from sgmodels._estimation.space import Block
from sgmodels._messages import counted, listed, warn
from sgmodels._typing import Array
from sgmodels.exceptions import FitWarning, GroupWarning

_FAR = 1.5  # Linf counts as far beyond the data at this multiple of the largest length
_FEW_CLUSTERS = 10


class Note(NamedTuple):
    """A remark on a fit. A doubtful one is also given as a warning."""

    text: str
    doubtful: bool = True


def notes_on(fit: Fit) -> list[Note]:
    """Return every note on a fit, the gravest first."""
    study, params = fit.study, fit.params
    space = study.problem.space
    p = space.values(params, np.arange(space.strata))
    remarks = study.growth.curve.clock.remarks(p)
    dropped = study.sample.dropped()
    found = [
        *_convergence(fit),
        *_bounds(fit),
        *_identification(fit),
        *_rivals(fit),
        *_extrapolation(fit, p["Linf"]),
        *_clusters(fit),
        *(Note(remark, False) for remark in remarks),
    ]
    if study.likelihood.centre == "median":
        found.append(
            Note(
                "With lognormal errors the curve is the median length, not the mean.",
                False,
            )
        )
    return [*found, Note(dropped, False)] if dropped else found


def warn_of(notes: Iterable[Note], prefix: str = "") -> None:
    """Give one warning with all the doubts among some notes."""
    if doubts := [note.text for note in notes if note.doubtful]:
        warn(prefix + " ".join(doubts), FitWarning)


def _convergence(fit: Fit) -> Iterator[Note]:
    if not fit.estimate.converged:
        yield Note(
            "The optimiser did not converge, so these may not be the best estimates."
        )


def _bounds(fit: Fit) -> Iterator[Note]:
    study, params = fit.study, fit.params
    space = study.problem.space
    for bound in space.binding(params):
        block, side = bound.block, bound.side
        meaning = (block.parameter.at_lower, block.parameter.at_upper)[side]
        place = "" if block.shared else _where(fit, block, bound.rows)
        if (
            block.name == "sigma"
            and not side
            and not study.options.bounds.get("sigma", [0])[0]
        ):
            yield Note(f"For {place}: {meaning}" if place else meaning)  # on its floor
            continue
        if not bound.default or not meaning:
            meaning = "The data favour a value beyond it, and the other estimates depend on it."
        yield Note(
            f"{block.name} is on its {('lower', 'upper')[side]} bound "
            f"({block.bounds[side]:g}){place and f' for {place}'}. {meaning}"
        )
    for j in np.flatnonzero(space.free & np.any(params == space.box, axis=0)):
        if not space.owner(int(j))[0].shared:  # those are noted above
            yield Note(f"{study.names[j]} is on its bound ({params[j]:g}).")


def _where(fit: Fit, block: Block, design: Array) -> str:
    """Name the strata in which a block's design has some rows."""
    study = fit.study
    strata = [np.argmax(np.all(block.design == row, axis=1)) for row in design]
    labels = study.describe_strata(block.parameter.name).index[strata]
    return f"{', '.join(map(str, labels.names))} = {listed(labels)}"


def _identification(fit: Fit) -> Iterator[Note]:
    covariance, names = fit.covariance, np.array(fit.study.names)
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


def _rivals(fit: Fit) -> Iterator[Note]:
    estimate = fit.estimate
    if len(estimate.behind) > 1 and estimate.behind[1] <= 1:
        pairs = zip(fit.study.names[:-1], estimate.optima[1], strict=False)
        values = listed((f"{name} = {value:.3g}" for name, value in pairs), 6)
        yield Note(
            f"A rival optimum is only {2 * estimate.behind[1]:.2f} AIC behind "
            f"({values}). The data do not choose between them; see `optima`."
        )


def _extrapolation(fit: Fit, Linf: Array) -> Iterator[Note]:
    study = fit.study
    space = study.problem.space
    largest = np.zeros(space.strata)
    np.maximum.at(largest, study.rows.stratum, study.sample.used.y)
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
            f"Linf ({value:.4g}) is far beyond the largest length observed "
            f"({largest[worst]:.4g}). It is an extrapolation, not a size that these "
            "animals reach."
        )


def _clusters(fit: Fit) -> Iterator[Note]:
    cluster = fit.choice.cluster
    if cluster is not None and cluster.max() + 1 < _FEW_CLUSTERS:
        yield Note(
            f"With only {counted(cluster.max() + 1, 'cluster')}, the standard errors "
            "are unreliable.",
            False,
        )


def warn_about(fit: Fit | GroupedFit) -> None:
    """Warn of a new fit's doubts, and of the groups that it leaves out."""
    if isinstance(fit, Fit):
        warn_of(notes_on(fit), f"{fit.name}: ")
        return
    for label, own in fit.fits.items():
        warn_of(notes_on(own), f"Group {label!r}, {own.name}: ")
    for label, reason in fit.failures.items():
        warn(f"Group {label!r} could not be fitted. {reason}", GroupWarning)
