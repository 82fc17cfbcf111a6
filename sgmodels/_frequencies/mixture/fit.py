"""One sample split into normal components."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special, stats

from sgmodels._analysis.fit import BaseFit
from sgmodels._analysis.note import Note, NoteKind, remark
from sgmodels._estimation.solver import solve
from sgmodels._frequencies.classes import deviance, pearson
from sgmodels._frequencies.data import NOMINAL
from sgmodels._frequencies.mixture.data import MixtureData
from sgmodels._frequencies.mixture.likelihood import Mixture
from sgmodels._frequencies.note_kinds import FrequencyNote
from sgmodels._inference import covariance
from sgmodels._inference.covariance import Covariance
from sgmodels._inference.derivatives import nll
from sgmodels._messages import counted, listed
from sgmodels._typing import Array


class MixtureFit(BaseFit):
    """A normal mixture. `vector` has every proportion, and `params` lacks the last."""

    name = "LengthMixture"
    k_extra = 0

    def __init__(
        self, data: MixtureData, vector: Array, converged: bool = True
    ) -> None:
        self.data = data
        self.converged = converged
        self.count = components_in(len(vector) - 1, data.spread)
        self.problem = data.problem(self.count)
        self.likelihood = self.problem.likelihood
        self.vector = vector
        self.df_model = len(vector) - 1
        self.names = names_of(self.likelihood)
        self.params = np.delete(vector, 2 * self.count - 1)
        self.nobs = round(data.cells.weight.sum())
        # The classes from the first that has animals to the last, less what is fitted.
        self.df_resid = int(np.ptp(np.flatnonzero(data.cells.weight))) - self.df_model
        self.llf = -float(nll(self.problem, vector).sum())
        self.bics: dict[int, float] = {}  # of each number of components that was tried

    @cached_property
    def _vector_covariance(self) -> Covariance:
        return covariance.observed(self.problem, self.vector)

    @cached_property
    def jacobians(self) -> tuple[Array, Array, Array]:
        """The derivatives of the means, standard deviations and proportions."""
        k = self.count
        rows = np.eye(len(self.vector))
        mean, _, proportion = self.likelihood.parts(self.vector)
        sd = rows[2 * k :] * np.ones((k, 1))
        if self.data.spread == "cv":
            sd = sd * mean[:, None] + rows[:k] * self.vector[-1]
        return rows[:k], sd, (np.eye(k) - proportion[:, None]) @ rows[k : 2 * k]

    @cached_property
    def covariance(self) -> Covariance:
        """The covariance of `params`, by the delta method from that of `vector`."""
        mean, _, proportion = self.jacobians
        of_vector = self._vector_covariance
        rows = np.vstack(
            [mean, proportion[:-1], np.eye(len(self.vector))[2 * self.count :]]
        )
        return Covariance(
            rows @ of_vector.matrix @ rows.T,
            rows @ of_vector.identified,
            rows @ of_vector.null_space,
        )

    def table(self, errors: bool = False) -> pd.DataFrame:
        columns = (
            map(self._vector_covariance.standard_errors, self.jacobians)
            if errors
            else self.likelihood.parts(self.vector)
        )
        index = pd.RangeIndex(1, self.count + 1, name="component")
        return pd.DataFrame(
            dict(zip(("mean", "sd", "proportion"), columns, strict=True)), index
        )

    @cached_property
    def expected(self) -> Array:
        """The count expected in each component and class."""
        return self.likelihood.by_component(self.vector) * self.data.cells.weight.sum()

    @property
    def deviance(self) -> float:
        return deviance(
            self.data.cells.weight, self.expected.sum(axis=0) + 1e-12 * self.nobs
        )

    def diagnose(self) -> list[Note]:
        return list(_notes(self))

    def probabilities(self, length: Array) -> Array:
        """Return each component's posterior probability; by class, if counts were given."""
        mean, sd, proportion = self.likelihood.parts(self.vector)
        with np.errstate(divide="ignore", invalid="ignore"):
            posterior = special.softmax(
                np.log(proportion) + stats.norm.logpdf(length[:, None], mean, sd),
                axis=1,
            )
        if self.data.sample.weights is not None:
            used = self.data.sample.used.y
            inside = np.flatnonzero((length >= used.min()) & (length <= used.max()))
            expected = self.expected[:, self.data.class_of(length[inside])].T
            nonzero = expected.sum(axis=1) > 1e-9
            posterior[inside[nonzero]] = expected[nonzero] / expected[nonzero].sum(
                axis=1, keepdims=True
            )
        return np.asarray(posterior)

    def bootstrap(self, nrep: int, rng: np.random.Generator) -> Array:
        """Return `params` for resamples of the animals, NaN where a fit failed."""
        cells = self.data.cells
        counts = 1.0 * rng.multinomial(
            self.nobs, cells.weight / cells.weight.sum(), nrep
        )
        problem = self.problem.on(replace(cells, count=counts, weight=counts))
        fits = solve(problem, np.tile(self.vector, (nrep, 1)), 1e-6)
        draws = np.array(
            [
                self.likelihood.vector(*self.likelihood.parts(each))
                for each in fits.params
            ]
        )
        return np.where(
            fits.converged[:, None],
            np.delete(draws, 2 * self.count - 1, axis=1),
            np.nan,
        )


def components_in(size: int, spread: str) -> int:
    """Return the number of components that have so many free parameters."""
    return (size + 1) // 3 if spread == "free" else size // 2


def names_of(likelihood: Mixture) -> list[str]:
    names = [
        each.name.replace("weight", "proportion") for each in likelihood.parameters
    ]
    return [name for name in names if name != f"proportion{likelihood.count}"]


def as_vector(params: Array, count: int) -> Array:
    """Return the likelihood's vector, which has the last proportion too."""
    return np.insert(params, 2 * count - 1, 1 - params[count : 2 * count - 1].sum())


def _notes(fit: MixtureFit) -> Iterator[Note]:
    mean, sd, proportion = fit.likelihood.parts(fit.vector)
    data = fit.data
    if not fit.converged:
        yield Note(NoteKind.NOT_CONVERGED, "The optimiser did not converge.")
    if data.scale != 1:
        yield Note(
            FrequencyNote.RAISED_COUNTS,
            "The counts look like percentages or a raised catch, so the sample counts as "
            f"{NOMINAL} animals. If you know its size, give the numbers measured.",
        )
    if len(few := np.flatnonzero(proportion * fit.nobs < 5) + 1):
        yield Note(
            FrequencyNote.SMALL_COMPONENT,
            f"Component {listed(few)}: under five animals. Try fewer components.",
        )
    if held := [
        b.block.name
        for b in fit.problem.space.binding(fit.vector)
        if not b.block.parameter.optional
    ]:
        yield Note(
            NoteKind.ON_LOWER_BOUND,
            f"{listed(held)} is on a bound, so a component is a spike or lies outside "
            'the data. Try fewer components, or spread="cv".',
        )
    if len(close := np.flatnonzero(np.diff(mean) < sd[1:] + sd[:-1]) + 1):
        yield Note(
            NoteKind.REMARK,
            f"Component {listed(close)}: within two standard deviations of the next, "
            "so they make no separate modes, and may not be age groups.",
            doubtful=False,
        )
    statistic, terms = pearson(data.cells.weight[None], fit.expected.sum(axis=0)[None])
    df = terms - 1 - fit.df_model
    if df > 0 and statistic > 2 * df and special.chdtrc(df, statistic) < 0.001:
        yield Note(
            FrequencyNote.OVERDISPERSION,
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
            FrequencyNote.UNCERTAIN_COMPONENTS,
            f"BIC chose {counted(fit.count, 'component')}.{rival}",
            doubtful=bool(near),
        )
    if dropped := data.sample.dropped(zeros=False):
        yield remark(dropped)
