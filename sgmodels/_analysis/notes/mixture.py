"""Doubts about one sample's components."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from sgmodels._analysis.frequencies.mixture import MixtureFit
from sgmodels._analysis.notes.note import Note
from sgmodels._input.frequency_data import NOMINAL
from sgmodels._likelihoods.frequencies.classes import pearson
from sgmodels._messages import counted, listed


def notes(fit: MixtureFit) -> Iterator[Note]:
    mean, sd, proportion = fit.likelihood.parts(fit.vector)
    data = fit.data
    if not fit.converged:
        yield Note("convergence", "The optimiser did not converge.")
    if data.scale != 1:
        yield Note(
            "raised",
            "The counts look like percentages or a raised catch, so the sample counts as "
            f"{NOMINAL} animals. If you know its size, give the numbers measured.",
        )
    if len(few := np.flatnonzero(proportion * fit.nobs < 5) + 1):
        yield Note(
            "small",
            f"Component {listed(few)}: under five animals. Try fewer components.",
        )
    if held := [
        b.block.name
        for b in fit.problem.space.binding(fit.vector)
        if "weight" not in b.block.name
    ]:
        yield Note(
            "bound",
            f"{listed(held)} is on a bound, so a component is a spike or lies outside "
            'the data. Try fewer components, or spread="cv".',
        )
    if len(close := np.flatnonzero(np.diff(mean) < sd[1:] + sd[:-1]) + 1):
        yield Note(
            "overlap",
            f"Component {listed(close)}: within two standard deviations of the next, "
            "so they make no separate modes, and may not be age groups.",
            False,
        )
    statistic, terms = pearson(data.cells.weight[None], fit.expected.sum(axis=0)[None])
    df = terms - 1 - fit.df_model
    if df > 0 and statistic > 2 * df and special.chdtrc(df, statistic) < 0.001:
        yield Note(
            "dispersion",
            f"The components fit poorly: the counts vary {statistic / df:.1f} times as "
            "much as chance allows, so the errors are too small. Try another spread, "
            "or more components.",
        )
    if fit.bics:
        near = [
            k for k, bic in fit.bics.items() if k != fit.count and bic < fit.bic + 2
        ]
        rival = (
            f" With {listed(near)} it is within 2, so the number is in doubt."
            if near
            else ""
        )
        yield Note(
            "chosen",
            f"BIC chose {counted(fit.count, 'component')}.{rival}",
            bool(near),
        )
    if dropped := data.sample.dropped(zeros=False):
        yield Note("remark", dropped, False)
