"""Length at age, with a season that follows the calendar."""

import numpy as np

from sgmodels._likelihoods.growth import Anchor, Growth
from sgmodels._likelihoods.predictors import DatedAges
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter, wrap

_FEW_CELLS = 500
_PHASES = np.arange(6) / 6


class ByCalendar(Growth[DatedAges]):
    """The clock runs on the date, and each animal starts it from its own birthday."""

    @property
    def origin(self) -> Parameter:
        return self.curve.origin

    @property
    def lengths_depend_on_birthday(self) -> bool:
        return bool(self.curve.clock.season)

    @staticmethod
    def predictors(exog: Array) -> DatedAges:
        age, date = exog
        return DatedAges(wrap((date - age).round(9)), age)

    def path(self, x: DatedAges, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        return x.birthday + x.age, *self.curve.known_point(p, x.birthday)

    def derived(self, p: Values) -> Values:
        """Leave out what depends on the birthday."""
        quantities = super().derived(p)
        return {
            name: quantities[name]
            for name in quantities
            if name not in self.curve.depends_on_birthday
        }

    def coarsened(
        self, cells: SufficientStats[DatedAges]
    ) -> SufficientStats[DatedAges]:
        if len(cells) <= _FEW_CELLS or not cells.poolable:
            return super().coarsened(cells)
        x = cells.x
        width = max(1 / 30, x.span / 1000)
        cells = cells.binned(np.floor(x.birthday * 30), np.floor(x.age / width))
        return cells.thinned(_FEW_CELLS)

    def test_points(self, x: DatedAges) -> DatedAges:
        return x.select(slice(None, None, len(x.age) // _FEW_CELLS + 1))

    def anchors(self) -> list[Anchor]:
        if self.origin.has_units:
            return [_AtBirth(self.curve, 0.0)]
        phases = _PHASES if self.curve.clock.season else _PHASES[:1]
        return [_AtPhase(self.curve, phase) for phase in phases]


class _AtPhase(Anchor[DatedAges]):
    """An anchor for one grid value, `phase`, of the fractional part of t0.

    How far one birthday's curve lies from another's depends on that part alone.
    """

    def __init__(self, curve: Curve, phase: float) -> None:
        super().__init__(curve)
        self.phase = phase

    def _readings(self, x: DatedAges, p: Values) -> tuple[Array, Array]:
        """Return the clock's reading at age `phase`, and its least advance since then."""
        reading = self.curve.clock.reading
        start = reading(x.birthday + self.phase, p)
        advance = reading(x.birthday + x.age, p) - start
        return start, advance.min(axis=-1, keepdims=True)

    def path(self, x: DatedAges, p: Values) -> tuple[Array, Array]:
        start, advance = self._readings(x, p)
        return x.birthday + x.age, start + advance

    def origin(self, x: DatedAges, base: Array, p: Values) -> Array:
        clock = self.curve.clock
        lead = self.curve.lead(self.curve.shape.base(p["Linf"]), base, p)
        _, advance = self._readings(x, p)
        years = (advance - lead) * p[clock.rate.name] / clock.annual_rate(p)
        near_whole = np.abs(years - np.rint(years)) < 0.25
        return np.asarray(self.phase + np.where(near_whole, np.rint(years), years))


class _AtBirth(_AtPhase):
    """An anchor for a curve on which all animals are born with the length L0."""

    def origin(self, x: DatedAges, base: Array, p: Values) -> Array:
        _, advance = self._readings(x, p)
        start = self.curve.clock.reading(0.0, p) + advance
        return np.asarray(self.curve.origin_through(start, base, p))
