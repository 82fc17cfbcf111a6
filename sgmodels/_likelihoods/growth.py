"""The two kinds of data that a curve can be fitted to."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sgmodels._likelihoods.cells import Cells, distinct
from sgmodels._typing import Array, Quantity
from sgmodels.curves._base import Curve, Parameter

_FEW_CELLS = 300  # up to here the search runs on the data themselves


@dataclass(frozen=True)
class Growth(ABC):
    """A curve, as one kind of data sees it.

    Expected length is always ``base + (Linf - base) * fraction``: linear in
    Linf and in the length `base` from which growth is counted.
    """

    curve: Curve
    has_t0: ClassVar[bool]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        every = self.curve.parameters
        return every if self.has_t0 else every[:2] + every[3:]

    @property
    def season(self) -> slice:
        """The place of the seasonal parameters among `parameters`."""
        return slice(2 + self.has_t0, len(self.parameters))

    @abstractmethod
    def split(self, x: Array, *params: Quantity) -> tuple[Quantity, Quantity]:
        """Return base and fraction, from the parameters after Linf."""

    def mean(self, x: Array, *params: Quantity) -> Quantity:
        """Return expected length."""
        base, fraction = self.split(x, *params[1:])
        return (params[0] - base) * fraction + base

    @abstractmethod
    def span(self, x: Array) -> float:
        """Return the years of growth that the data cover."""

    @abstractmethod
    def coarsened(self, cells: Cells) -> Cells:
        """Return fewer cells with nearly the same likelihood surface."""

    @abstractmethod
    def probe(self, x: Array) -> Array:
        """Return points at which two fitted curves can be told apart."""


class LengthAtAge(Growth):
    """One length and one age for each animal."""

    has_t0 = True

    def split(self, x: Array, *params: Quantity) -> tuple[Quantity, Quantity]:
        K, t0, *season = params
        start = self.curve.origin(t0, *season)
        return 0.0, self.curve.fraction(x[0], start, K, *season)

    def span(self, x: Array) -> float:
        return float(np.ptp(x)) or 1.0

    def coarsened(self, cells: Cells) -> Cells:
        if len(cells) <= _FEW_CELLS:
            return cells
        span = self.span(cells.x)
        width = np.clip(1 / 50, span / 4000, span / 150)
        label = distinct([cells.stratum, np.floor(cells.x[0] / width)])
        return cells.merged(label)

    def probe(self, x: Array) -> Array:
        return np.linspace(x.min(), x.max(), 97)[None]


class Increments(Growth):
    """Length at release and at recapture, with the two times."""

    has_t0 = False

    def split(self, x: Array, *params: Quantity) -> tuple[Quantity, Quantity]:
        L1, T1, T2 = x
        K, *season = params
        return L1, self.curve.fraction(T2, self.curve.clock(T1, *season), K, *season)

    def span(self, x: Array) -> float:
        return float(np.max(x[2] - x[1])) or 1.0

    def coarsened(self, cells: Cells) -> Cells:
        stride = len(cells) // (10 * _FEW_CELLS)
        return cells.select(slice(None, None, stride)) if stride > 1 else cells

    def probe(self, x: Array) -> Array:
        return x[:, :: x.shape[1] // _FEW_CELLS + 1]
