"""Length at age, with a season that follows the calendar."""

from functools import partial

import numpy as np

from sgmodels._likelihoods.growth import Anchor, Growth, LengthAtAge
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import wrap

_FEW_CELLS = 500
_PHASES = np.arange(6) / 6


class ByCalendar(LengthAtAge):
    """The cells' x is each animal's birthday, as a time of year, and then its age."""

    def arranged(self, predictors: Array) -> Array:
        age, date = predictors
        return np.array([wrap((date - age).round(9)), age])

    def path(self, x: Array, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        birth, age = x
        return birth + age, *self.curve.known_point(p, birth)

    def Linf_share(self, x: Array, mean: Quantity, p: Values) -> Quantity:
        return self.curve.Linf_share(
            mean, partial(self.mean, np.array([x[0], 0 * x[1]])), p
        )

    def derived(self, p: Values) -> Values:
        """Leave out what depends on the birthday."""
        found = dict(super().derived(p))
        for name in self.curve.depends_on_birthday:
            found.pop(name, None)
        return found

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        if len(cells) <= _FEW_CELLS:
            return cells
        birth, age = cells.x
        width = max(1 / 30, self.span(cells.x) / 1000)
        cells = cells.binned(np.floor(birth * 30), np.floor(age / width))
        return cells.thinned(_FEW_CELLS)

    def probe(self, x: Array) -> Array:
        return x[:, :: x.shape[1] // _FEW_CELLS + 1]

    def transforms(self, cells: SufficientStats, length: float) -> list[Transform]:
        return Growth.transforms(self, cells, length)  # no one reading stands for t0

    def anchors(self) -> list[Anchor]:
        if self.origin.has_units:
            return [_FromBirthday(self.curve, 0.0)]
        return [
            _FromPhase(self.curve, phase)
            for phase in _PHASES[:: 1 if self.curve.clock.season else 6]
        ]


class _FromPhase(Anchor):
    """Growth counted from a trial age, `phase`, that stands for t0's part of a year.

    How far one birthday's curve lies from another's depends on that part alone.
    """

    def __init__(self, curve: Curve, phase: float) -> None:
        super().__init__(curve)
        self.phase = phase

    def _lowest(self, x: Array, p: Values) -> tuple[Array, Array]:
        reading = self.curve.clock.reading
        start = reading(x[0] + self.phase, p)
        return start, (reading(x.sum(axis=0), p) - start).min(axis=-1, keepdims=True)

    def path(self, x: Array, p: Values) -> tuple[Array, Array]:
        start, least = self._lowest(x, p)
        return x.sum(axis=0), start + least

    def origin(self, x: Array, base: Array, p: Values) -> Array:
        clock = self.curve.clock
        lead = self.curve.lead(self.curve.shape.base(p["Linf"]), base, p)
        years = (
            (self._lowest(x, p)[1] - lead) * p[clock.rate.name] / clock.annual_rate(p)
        )
        return np.asarray(
            self.phase
            + np.where(np.abs(years - np.rint(years)) < 0.25, np.rint(years), years)
        )


class _FromBirthday(_FromPhase):
    """Growth counted from birth, where all animals have the length L0."""

    def origin(self, x: Array, base: Array, p: Values) -> Array:
        start = self.curve.clock.reading(0.0, p) + self._lowest(x, p)[1]
        return np.asarray(self.curve.origin_through(start, base, p))
