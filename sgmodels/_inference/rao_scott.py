"""Design effects, by which likelihood ratios are divided (Rao and Scott 1984).

With sampling weights or clusters, the log-likelihood is no true one. A ratio is then a
sum of chi-squares, weighted by the eigenvalues of the sandwich covariance of what is tested
over the model's own. The first-order correction divides by their mean.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._inference.covariance import cluster_sums
from sgmodels._inference.likelihood_ratio import RatioTest, ratio_test
from sgmodels._typing import Array, Indices


class Covariances(NamedTuple):
    """The covariance of some estimates under the design, and as the model would have it."""

    sandwich: Array
    model: Array

    def of(self, rows: Array) -> "Covariances":
        """Return those of some linear combinations."""
        return Covariances(rows @ self.sandwich @ rows.T, rows @ self.model @ rows.T)


def _inverse(matrix: Array) -> tuple[Array, int]:
    """Return a generalised inverse that does not depend on the units, and the rank."""
    size = np.sqrt(np.abs(np.diag(matrix)))
    size = np.outer(*[np.where(size > 0, size, 1)] * 2)
    values, vectors = np.linalg.eigh(matrix / size)
    kept = values > 1e-12
    return vectors[:, kept] / values[kept] @ vectors[:, kept].T / size, int(kept.sum())


def design_effect(tested: Covariances) -> float | None:
    """Return the mean eigenvalue, or None if all that is tested lies on a bound."""
    information, rank = _inverse(tested.model)
    return float(np.sum(information * tested.sandwich) / rank) if rank else None


def design_effect_of_equality(
    groups: Sequence[Covariances], influences: Sequence[tuple[Indices, Array]] = ()
) -> float | None:
    """Return that of the contrasts among some groups' estimates.

    The trace for the contrasts is the groups' total, less that of their weighted mean. If
    clusters span groups, as hauls do sexes, `influences` has each group's clusters and
    their effects on its estimates.
    """
    informations, ranks = zip(*(_inverse(group.model) for group in groups), strict=True)
    W = np.array(informations)
    V = np.array([group.sandwich for group in groups])
    of_mean, rank = _inverse(W.sum(axis=0))
    of_total = (W @ V @ W).sum(axis=0)
    if influences:  # add the covariances between groups
        cluster = np.concatenate([each for each, _ in influences])
        scores = np.vstack([u @ w for (_, u), w in zip(influences, W, strict=True)])
        sums = cluster_sums(scores, cluster)
        of_total += sums.T @ sums - scores.T @ scores
    trace = np.sum(W * V) - np.sum(of_mean * of_total)
    return float(trace / (sum(ranks) - rank)) if sum(ranks) > rank else None


def design_df(units: float, df_model: int) -> float:
    """Return the degrees of freedom of a design effect, from some independent units.

    Each parameter is taken to use one up, as in survey regression, until half are gone.
    """
    return max(units - df_model, (units - 1) / 2, 1)


def corrected_test(
    statistic: float, df: int, on_bound: int, design_df: float
) -> RatioTest:
    """Refer a ratio over its design effect to F, since that effect is itself estimated."""
    if design_df == np.inf:
        return ratio_test(statistic, df, on_bound)
    return ratio_test(
        statistic, df, on_bound, lambda x, k: special.fdtrc(k, design_df, x / k)
    )
