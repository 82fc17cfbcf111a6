"""The predictors of a growth curve, in named fields. Times are in years."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np

from sgmodels._typing import Array, Indices, Mask, Quantity

X = TypeVar("X", bound="Predictors")


@dataclass(frozen=True, eq=False)
class Predictors(ABC):
    """Columns of one shape: (cells,), or (sets, cells) if each data set has its own."""

    by_age_alone: ClassVar[bool] = False  # whether age is the only predictor

    @property
    def columns(self) -> list[Array]:
        """Every field, for work that treats them all alike, such as sorting."""
        return list(vars(self).values())

    @property
    def batched(self) -> bool:
        """Whether each data set of a batch has predictors of its own."""
        return self.time.ndim == 2

    def map(self: X, function: Callable[[Array], Array]) -> X:
        """Apply a function to every column."""
        return type(self)(*map(function, self.columns))

    def select(self: X, which: Indices | Mask | slice) -> X:
        """Return the predictors of some cells."""
        return type(self)(*[column[..., which] for column in vars(self).values()])

    @property
    @abstractmethod
    def time(self) -> Array:
        """When the response was measured: an age, or a date."""

    @abstractmethod
    def at_time(self: X, time: Quantity) -> X:
        """Return the same animals, measured at another `time`."""

    @property
    def duration(self) -> Array:
        """The years of growth that each cell shows."""
        return self.time

    @property
    def starting_length(self) -> Array | float:
        """The length from which that growth is counted."""
        return 0.0

    @property
    def span(self) -> float:
        """The years of growth that the data cover."""
        duration = self.duration
        return float(duration.max() - duration.min()) or 1.0

    @property
    def capture_times(self) -> tuple[Array, ...]:
        """For each capture, the time that places it in the season."""
        return (self.time,)


def concatenate(parts: Sequence[X]) -> X:
    """Return the predictors of several data sets, end to end."""
    columns = zip(*(part.columns for part in parts), strict=True)
    return type(parts[0])(*map(np.concatenate, columns))


@dataclass(frozen=True, eq=False)
class Ages(Predictors):
    """Animals that share a birthday, so that age also gives the time of year."""

    age: Array
    by_age_alone = True

    @property
    def time(self) -> Array:
        return self.age

    def at_time(self, time: Quantity) -> Ages:
        return Ages(time)


@dataclass(frozen=True, eq=False)
class DatedAges(Predictors):
    """Animals that each have a birthday, which is a time of year."""

    birthday: Array
    age: Array

    @property
    def time(self) -> Array:
        return self.age

    def at_time(self, time: Quantity) -> DatedAges:
        return DatedAges(self.birthday, time)

    @property
    def capture_times(self) -> tuple[Array, ...]:
        return (self.birthday + self.age,)
