"""The mean function of tagged animals: length at recapture, from that at release."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.predictors import Predictors
from sgmodels._typing import Array, Quantity, Values

Tagged = TypeVar("Tagged", bound="Recaptures")


@dataclass(frozen=True, eq=False)
class Recaptures(Predictors):
    """Tagged animals, whose response is the length at recapture."""

    release_length: Array
    release_time: Array
    recapture_time: Array

    @property
    def time(self) -> Array:
        return self.recapture_time

    @property
    def starting_length(self) -> Array:
        return self.release_length

    def at_time(self: Tagged, time: Quantity) -> Tagged:
        return replace(self, recapture_time=time)

    @property
    def duration(self) -> Array:
        return self.recapture_time - self.release_time

    @property
    def span(self) -> float:
        return float(self.duration.max()) or 1.0

    @property
    def capture_times(self) -> tuple[Array, ...]:
        return self.release_time, self.recapture_time


class Increments(Growth[Recaptures]):
    """Length at recapture, from that at release and the two times."""

    @staticmethod
    def predictors(exog: Array) -> Recaptures:
        L1, T1, T2 = exog
        return Recaptures(L1, T1, T2)

    def path(self, x: Recaptures, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        start = self.curve.clock.reading(x.release_time, p)
        return x.recapture_time, start, x.release_length


class AtLiberty(Increments):
    """Length at recapture, from that at release and only the time between."""

    @staticmethod
    def predictors(exog: Array) -> Recaptures:
        L1, years = exog
        return Recaptures(L1, np.zeros_like(years), years)
