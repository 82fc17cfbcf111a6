"""Weak penalties from what is known of fish in general.

Lengths alone often fit about as well with the adults as one blob at a small Linf, and only
the youngest cohort growing, at a high K. Each penalty is a lognormal prior that tells
against that. Their sum is multiplied by the square of the mean deviance, which is near 1 if
the model is right: once because the counts are then overdispersed, and once more because
such errors are shared by neighbouring classes.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._frequencies.classes import Classes
from sgmodels._likelihoods.base import ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.priors import Prior, Scale, z_scores
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._clocks.base import Clock


class Penalty(NamedTuple):
    """The median of a quantity, and the standard deviation of its logarithm."""

    centre: float
    sd: float


# Linf's centre is a multiple of the length that this share of the animals are below.
_LONGEST = 0.999
DEFAULTS = {
    "Linf": Penalty(1.0, 0.1),
    "K": Penalty(0.5, 1.2),
    "Z/K": Penalty(2.0, 0.5),
    "cv_Linf": Penalty(0.09, 0.3),
    "cv_K": Penalty(0.12, 0.5),
    "sd_zero/Linf": Penalty(0.05, 0.5),
}


def defaults_for(counts: Array, classes: Classes) -> dict[str, Penalty]:
    """Return the default penalties for some counts, (dates, classes)."""
    share = np.cumsum(counts.sum(axis=0)) / counts.sum()
    longest = float(np.interp(_LONGEST, np.r_[0, share], classes.outline))
    penalties = {**DEFAULTS, "Linf": DEFAULTS["Linf"]._replace(centre=longest)}
    if longest > classes.edges[-1]:  # in a plus group, and so unknown
        del penalties["Linf"]
    return penalties


@dataclass(frozen=True)
class Penalties:
    """Some penalties `by_name`, for data that have `df_per_animal` degrees of freedom.

    A user's `priors` are weighted as they are.
    """

    by_name: Mapping[str, Penalty]
    priors: tuple[Prior, ...]
    clock: Clock
    df_per_animal: float

    @property
    def terms(self) -> list[Prior]:
        own = (Prior(name, *pair, Scale.LOG) for name, pair in self.by_name.items())
        return [*own, *self.priors]

    def quantities(self, p: Values) -> dict[str, Quantity]:
        """Return the parameters and the other quantities. K is the rate over a whole year."""
        K = self.clock.annual_rate(p)
        return {
            **p,
            "K": K,
            "Z/K": p["Z"] / K,
            "sd_zero/Linf": p["sd_zero"] / p["Linf"],
        }

    def z_scores(self, theta: Coefficients) -> tuple[Array, Array]:
        """Return the distances from the centres, (vectors, penalties), and their Jacobian."""
        values = self.quantities(theta.values(np.zeros(1, np.intp), 1))
        return z_scores(self.terms, replace(theta, convert=lambda _: values))

    def weight(self, counts: Array, nll: Array) -> tuple[Array, Array]:
        """Return the penalties' weight, and its slope in the `nll` of some sets of counts."""
        totals = counts.sum(axis=-1, keepdims=True)
        saturated = -special.xlogy(counts, counts / np.maximum(totals, 1e-300)).sum(
            axis=(1, 2)
        )
        df = self.df_per_animal * totals.sum(axis=(1, 2))
        mean_deviance = 2 * (nll - saturated) / df
        return mean_deviance**2, 4 * mean_deviance / df

    def added_to(
        self, scored: ScoreAndInformation, counts: Array, theta: Coefficients
    ) -> ScoreAndInformation:
        """Return a multinomial nll with the penalties, and a Gauss-Newton information."""
        if not self.terms:
            return scored
        z, jacobian = self.z_scores(theta)
        weight, slope = self.weight(counts, scored.value)
        penalty = np.sum(z * z, axis=1) / 2
        of_counts = (1 + slope * penalty)[:, None]
        weighted = weight[:, None, None] * jacobian
        return ScoreAndInformation.of(
            scored.value + weight * penalty,
            of_counts * scored.gradient + (weighted @ z[..., None])[..., 0],
            of_counts[..., None] * scored.information
            + weighted @ jacobian.swapaxes(1, 2),
        )
