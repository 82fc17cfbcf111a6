"""One sample split into components: the search and the estimates."""

from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd
from scipy import special, stats

from sgmodels._analysis.fit import Criteria
from sgmodels._estimation.solver import solve
from sgmodels._inference import covariance
from sgmodels._inference.covariance import Covariance
from sgmodels._inference.derivatives import nll
from sgmodels._input.mixture_data import MixtureData
from sgmodels._likelihoods.frequencies.classes import deviance
from sgmodels._likelihoods.frequencies.mixture import Mixture
from sgmodels._typing import Array

_MOST_TRIED = 12
_KEPT = 3  # optima from which the next component is added


class MixtureFit(Criteria):
    """Some components of a sample. `vector` is that of the likelihood."""

    k_extra = 0

    def __init__(
        self, data: MixtureData, vector: Array, converged: bool = True
    ) -> None:
        self.data = data
        self.converged = converged
        self.count = components_in(len(vector) - 1, data.spread)
        self.problem = data.problem(self.count)
        self.likelihood = cast(Mixture, self.problem.likelihood)
        self.vector = vector
        self.df_model = len(vector) - 1
        self.nobs = round(data.cells.weight.sum())
        self.llf = -float(nll(self.problem, vector).sum())
        self.bics: dict[int, float] = {}  # of each number of components that was tried

    @property
    def params(self) -> Array:
        """The vector without the last proportion, which the others imply."""
        return np.delete(self.vector, 2 * self.count - 1)

    @cached_property
    def covariance(self) -> Covariance:
        return covariance.observed(self.problem, self.vector)

    @cached_property
    def slopes(self) -> tuple[Array, Array, Array]:
        """The derivatives of the means, standard deviations and proportions."""
        k = self.count
        rows = np.eye(len(self.vector))
        mean, _, proportion = self.likelihood.parts(self.vector)
        sd = rows[2 * k :] * np.ones((k, 1))
        if self.data.spread == "cv":
            sd = sd * mean[:, None] + rows[:k] * self.vector[-1]
        return rows[:k], sd, (np.eye(k) - proportion[:, None]) @ rows[k : 2 * k]

    @property
    def reported(self) -> Covariance:
        """The covariance of `params`."""
        mean, _, proportion = self.slopes
        own = self.covariance
        rows = np.vstack(
            [mean, proportion[:-1], np.eye(len(self.vector))[2 * self.count :]]
        )
        return Covariance(
            rows @ own.matrix @ rows.T, rows @ own.identified, rows @ own.null_space
        )

    def table(self, errors: bool = False) -> pd.DataFrame:
        columns = (
            map(self.covariance.standard_errors, self.slopes)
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

    @property
    def df_resid(self) -> int:
        """The classes from the first that has animals to the last, less what is fitted."""
        return int(np.ptp(np.flatnonzero(self.data.cells.weight))) - self.df_model

    def probabilities(self, length: Array) -> Array:
        """Return each component's probability: in a length's class, if counts were given."""
        mean, sd, proportion = self.likelihood.parts(self.vector)
        with np.errstate(divide="ignore", invalid="ignore"):
            found = special.softmax(
                np.log(proportion) + stats.norm.logpdf(length[:, None], mean, sd),
                axis=1,
            )
        if self.data.sample.weights is not None:
            used = self.data.sample.used.y
            inside = np.flatnonzero((length >= used.min()) & (length <= used.max()))
            expected = self.expected[:, self.data.place(length[inside])].T
            sound = expected.sum(axis=1) > 1e-9
            found[inside[sound]] = expected[sound] / expected[sound].sum(
                axis=1, keepdims=True
            )
        return np.asarray(found)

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


def fitted(data: MixtureData, count: int, starts: Array) -> list[MixtureFit]:
    """Return the best few distinct fits from some starts."""
    problem = data.problem(count)
    likelihood = cast(Mixture, problem.likelihood)
    ends = solve(problem, starts, 1e-4, 80).ranked()
    ends = ends[np.diff(ends.nll, prepend=-np.inf) > 0.02][:_KEPT]
    ends = solve(problem, ends.params).ranked()
    return [
        MixtureFit(
            data,
            likelihood.vector(*likelihood.parts(each)).clip(*problem.space.box),
            bool(converged),
        )
        for each, converged in zip(ends.params, ends.converged, strict=True)
    ]


def searched(data: MixtureData) -> MixtureFit:
    """Add one component at a time, to the number given or until BIC stops falling."""
    best: dict[int, MixtureFit] = {}
    fewer: list[MixtureFit] = []
    for count in range(
        1, (data.components or min(data.most_components, _MOST_TRIED)) + 1
    ):
        likelihood = cast(Mixture, data.problem(count).likelihood)
        parts = [each.likelihood.parts(each.vector) for each in fewer]
        fewer = fitted(data, count, likelihood.starts(data.cells, parts))
        best[count] = fewer[0]
        chosen = min(best.values(), key=lambda fit: fit.bic)
        if not data.components and count >= chosen.count + 3:
            break
    if data.components:
        return fewer[0]
    chosen.bics = {count: fit.bic for count, fit in best.items()}
    return chosen
