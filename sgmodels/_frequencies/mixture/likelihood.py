"""One sample's class counts, as a mixture of normal components (Macdonald and Pitcher 1979).

The cells are the classes, and their weight is the count. Each component has a weight of
its own, which keeps the bounds a box; the proportions are the weights over their total.
"""

from collections.abc import Sequence

import numpy as np

from sgmodels._frequencies.classes import Normals
from sgmodels._likelihoods.base import (
    Likelihood,
    ScoreAndInformation,
    hessian_by_differences,
)
from sgmodels._likelihoods.coefficients import Coefficients, by_coordinate
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity
from sgmodels.curves._parameter import Parameter

SPREADS = "cv", "equal", "free"
# Added to each class's share, so that one outlying length cannot stop the solver.
_FLOOR = 1e-12


class Mixture(Likelihood):
    """Its vector is the means, the weights, and then the spread. The end classes are open."""

    def __init__(self, edges: Array, count: int, spread: str) -> None:
        """Take the edges between the classes, and the number of components."""
        self.edges = np.r_[-np.inf, edges]
        self.count = count
        self.spread = spread
        width = float(edges[1] - edges[0])
        span = float(np.ptp(edges))
        mean_bounds = max(edges[0] - span, width / 10), edges[-1] + span
        numbers = range(1, count + 1)
        spreads = {
            "cv": [Parameter("cv", (width / 4 / edges[-1], 2.0))],
            "equal": [Parameter("sd", (width / 4, 2 * span), has_units=True)],
            "free": [
                Parameter(f"sd{i}", (width / 4, 2 * span), has_units=True)
                for i in numbers
            ],
        }
        self._parameters = (
            *(Parameter(f"mean{i}", mean_bounds, has_units=True) for i in numbers),
            *(Parameter(f"weight{i}", (0.0, np.inf), optional=True) for i in numbers),
            *spreads[spread],
        )

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self._parameters

    def parts(self, vectors: Array) -> tuple[Array, Array, Array]:
        """Return the components' means, standard deviations and proportions."""
        mean, weight, spread = np.split(vectors, [self.count, 2 * self.count], axis=-1)
        sd = spread * (mean if self.spread == "cv" else np.ones_like(mean))
        return mean, sd, weight / weight.sum(axis=-1, keepdims=True)

    def vector(self, mean: Array, sd: Array, proportion: Array) -> Array:
        """Return the vector that comes nearest to some components, in order of their means."""
        order = np.argsort(mean)
        spread = {
            "cv": [proportion @ (sd / mean)],
            "equal": [proportion @ sd],
            "free": sd[order],
        }
        return np.concatenate([mean[order], proportion[order], spread[self.spread]])

    def by_component(self, vectors: Array) -> Array:
        """Return the share of the sample in each component and class."""
        mean, sd, proportion = self.parts(vectors)
        return np.asarray(
            Normals(self.edges, mean, sd).shares() * proportion[..., None]
        )

    def linearised(self, vectors: Array) -> tuple[Array, Array]:
        """Return each class's share, and its derivatives, for a batch."""
        mean, sd, proportion = self.parts(vectors)
        k = self.count
        total = vectors[:, k : 2 * k].sum(axis=1)[:, None, None]
        of_mean, of_weight, of_sd = np.zeros((3, *vectors.shape, k))
        of_mean[:, :k] = np.eye(k)
        of_weight[:, k : 2 * k] = (np.eye(k) - proportion[:, None]) / total
        of_sd[:, 2 * k :] = np.eye(k) if self.spread == "free" else 1
        if self.spread == "cv":
            of_sd[:, :k] = np.eye(k) * vectors[:, -1:, None]
            of_sd[:, -1] = mean
        normals = Normals(self.edges, mean, sd)
        shares = (proportion[:, None] @ normals.shares())[:, 0] + _FLOOR
        return shares, normals.slopes(proportion, of_weight, of_mean, of_sd)

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        shares, slopes = self.linearised(theta.vectors)
        value = -np.sum(cells.weight * np.log(shares), axis=1)
        gradient = -(slopes @ (cells.weight / shares)[..., None])[..., 0]
        weight = cells.weight.sum(axis=-1, keepdims=True) / shares
        information = (slopes * weight[:, None]) @ slopes.swapaxes(1, 2)
        return ScoreAndInformation.of(value, gradient, information)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        [shares], [slopes] = self.linearised(theta.vectors[None])
        value = -cells.weight * np.log(shares)
        return by_coordinate(value, -slopes * cells.weight / shares) if order else value

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)

    def starts(
        self, cells: SufficientStats, fewer: Sequence[tuple[Array, Array, Array]]
    ) -> Array:
        """Return starts: evenly spread components, and fits with one `fewer` plus another.

        The new component comes from splitting an old one, or from inserting a small
        one.
        """
        k = self.count
        length = cells.mean
        share = cells.weight / cells.weight.sum()
        quantiles = np.interp(
            np.linspace(0.01, 0.99, 50), share.cumsum() - share / 2, length
        )
        low, high = quantiles[[0, -1]]
        steps = (np.arange(k) + 0.5) / k
        even = np.full(k, 1 / k)
        starts = [
            self.vector(mean, np.full(k, (high - low) / 3 / k), even)
            for mean in (np.quantile(quantiles, steps), low + (high - low) * steps)
        ]
        observed = length[share > 0]
        new_means = np.unique(
            np.r_[quantiles[4::10], np.linspace(observed[0], observed[-1], 8)]
        )
        for mean, sd, proportion in fewer:
            for i, is_split in enumerate(np.eye(k - 1)):  # split each in two
                halves = proportion * (1 - is_split / 2)
                narrower = sd * (1 - 0.3 * is_split if self.spread == "free" else 0.8)
                starts.append(
                    self.vector(
                        np.r_[mean - 0.7 * sd * is_split, mean[i] + 0.7 * sd[i]],
                        np.r_[narrower, narrower[i]],
                        np.r_[halves, halves[i]],
                    )
                )
            for new_mean in new_means:  # or put a small one somewhere
                new_sd = np.interp(new_mean, mean, sd)
                new_sd *= 0.5 if self.spread == "free" else 1
                starts.append(
                    self.vector(
                        np.r_[mean, new_mean],
                        np.r_[sd, new_sd],
                        np.r_[0.95 * proportion, 0.05],
                    )
                )
        return np.array(starts)
