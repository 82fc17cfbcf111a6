"""Design effects, by which likelihood ratios are corrected (Rao and Scott 1984).

With sampling weights, clusters or a wrong error model, the log-likelihood is no true one. A
ratio is then a sum of chi-squares, weighted by the eigenvalues of the sandwich covariance of
what is tested over the model's own. The second-order correction matches that sum's mean and
variance, as Satterthwaite's approximation does.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from sgmodels._inference.likelihood_ratio import RatioTest, ratio_test
from sgmodels._typing import Array, Indices


class DesignEffects(NamedTuple):
    """The eigenvalues' `mean`, and their `evenness`: its square over their mean square."""

    mean: float
    evenness: float = 1.0

    @classmethod
    def from_sums(
        cls, count: int, total: float, squares: float
    ) -> DesignEffects | None:
        if not (count and total > 0):
            return None
        evenness = np.clip(total**2 / count / max(squares, 1e-300), 1 / count, 1)
        return cls(float(total / count), float(evenness))

    def test(
        self, statistic: float, df: int, on_bound: int, design_df: float
    ) -> RatioTest:
        """Refer a ratio over the mean effect to F, since that effect is itself estimated."""

        def tail(x: float, k: int) -> float:
            return float(special.fdtrc(max(k * self.evenness, 1), design_df, x / k))

        return ratio_test(statistic / self.mean, df, on_bound, tail)


class Covariances(NamedTuple):
    """The covariance of some estimates under the design, and as the model would have it."""

    sandwich: Array
    model: Array

    def of(self, rows: Array) -> Covariances:
        """Return those of some linear combinations."""
        return Covariances(rows @ self.sandwich @ rows.T, rows @ self.model @ rows.T)

    def eigenvalues(self) -> Array:
        """Return those of the sandwich over the model's, leaving out what bounds hold."""
        whitening = _inverse_root(self.model)
        return np.linalg.eigvalsh(whitening.T @ self.sandwich @ whitening)

    def effects(self) -> DesignEffects | None:
        values = self.eigenvalues()
        return DesignEffects.from_sums(len(values), values.sum(), (values**2).sum())


def _inverse_root(matrix: Array) -> Array:
    """Return R, for which R R' is a generalised inverse that does not depend on the units."""
    size = np.sqrt(np.abs(np.diag(matrix)))
    size = np.where(size > 0, size, 1)
    values, vectors = np.linalg.eigh(matrix / np.outer(size, size))
    kept = values > 1e-12
    return np.asarray(vectors[:, kept] / np.sqrt(values[kept]) / size[:, None])


class Influence(NamedTuple):
    """How far some independent `units` move a group's estimates, (units, estimates).

    The `moves`' sum of squares is the sandwich, and `model` is the model's own covariance.
    """

    units: Indices
    moves: Array
    model: Array


def effects_of_equality(groups: Sequence[Influence]) -> DesignEffects | None:
    """Return those of the contrasts among some groups' estimates.

    Units with one number are one unit, so clusters may span groups, as hauls do sexes. With the
    estimates whitened by the model, let Z hold the units' moves, and Q span the moves that
    all groups make together. The eigenvalues are those of Z (I - Q Q') Z'.
    """
    whitenings = [_inverse_root(group.model) for group in groups]
    count = 1 + max(group.units.max() for group in groups)
    blocks = []
    for group, whitening in zip(groups, whitenings, strict=True):
        moves = sparse.coo_matrix(group.moves @ whitening)
        where = group.units[moves.row], moves.col
        blocks.append(sparse.csc_matrix((moves.data, where), (count, moves.shape[1])))
    Z = sparse.hstack(blocks).tocsr()
    together = np.vstack([whitening.T for whitening in whitenings])
    Q = together @ _inverse_root(together.T @ together)
    ZQ = Z @ Q
    gram = Z.T @ Z if Z.shape[1] < count else Z @ Z.T  # either has the same norm
    total = np.sum(Z.data**2) - np.sum(ZQ**2)
    squares = (
        np.sum(gram.data**2) - 2 * np.sum((Z.T @ ZQ) ** 2) + np.sum((ZQ.T @ ZQ) ** 2)
    )
    return DesignEffects.from_sums(len(Q) - Q.shape[1], total, squares)


def design_df(units: float, df_model: int) -> float:
    """Return the degrees of freedom of a design effect, from some independent units.

    Each parameter is taken to use one up, as in survey regression, until half are gone.
    """
    return max(units - df_model, (units - 1) / 2, 1)
