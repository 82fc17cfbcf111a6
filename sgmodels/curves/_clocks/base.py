"""What every clock has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import saturation
from sgmodels.curves._parameter import Parameter, rate


class SpecialCase(NamedTuple):
    """The `values` that reduce a clock to another, and those the other `needs`."""

    values: Mapping[str, float]
    needs: Mapping[str, float]


class Clock(ABC):
    """A reading for each age, which takes the place of age in a curve.

    Formulas take the parameters' values `p` by name, and use the functions of
    `_autodiff`, which supplies their derivatives.

    Attributes
    ----------
    rate, season
        The growth coefficient per unit of this clock, and the clock's parameters.
    kinked : bool
        Whether the slope jumps, which gives the likelihood many small optima.
    starts_at_any_age : bool
        Whether the reading alone decides growth, so that it can start at any age.
    has_sigmoid_models : bool
        Whether there are Gompertz and logistic models on it, for a note to suggest.
    varies_among_sites : bool
        Whether a hierarchical fit takes it.
    no_growth_parameter : str or None
        The parameter by which the clock falls behind each year, if any.
    special_cases : mapping
        By name, the clocks that a chi-square test can compare with this one.
    """

    name: ClassVar[str]
    rate: ClassVar[Parameter] = rate("K")
    season: ClassVar[tuple[Parameter, ...]] = ()
    kinked: ClassVar[bool] = False
    starts_at_any_age: ClassVar[bool] = True
    has_sigmoid_models: ClassVar[bool] = False
    varies_among_sites: ClassVar[bool] = False
    no_growth_parameter: ClassVar[str | None] = None
    special_cases: ClassVar[Mapping[str, SpecialCase]] = {}

    @abstractmethod
    def reading(self, t: Quantity, p: Values) -> Quantity:
        """Return the reading at time `t`."""

    def origin(self, t0: Quantity, p: Values) -> Quantity:
        """Return the reading at `t0`, which may be on a scale of the clock's own."""
        return self.reading(t0, p)

    def t0_at(self, reading: Quantity, p: Values) -> Quantity:
        """Invert `origin`."""
        return reading

    def real_age(self, t0: Quantity, p: Values) -> Quantity:
        """Return the real age that corresponds to `t0`, which may be on another scale."""
        return t0

    def fraction(self, t: Quantity, start: Quantity, p: Values) -> Quantity:
        """Return the fraction of the way to Linf covered since the clock read `start`."""
        return saturation(p[self.rate.name] * (self.reading(t, p) - start))

    def annual_rate(self, p: Values) -> Quantity:
        """Return the growth coefficient over a whole year."""
        return p[self.rate.name]

    def for_season_test(self) -> "Clock":
        """Return the clock whose likelihood ratio against no season is chi-square."""
        return self

    def calendar(self, p: Values) -> dict[str, Quantity]:
        """Return the times of year that mark the season, not yet wrapped."""
        return {}

    def remarks(self, p: Values) -> list[str]:
        """Return what a reader should be told about a sound estimate."""
        return []
