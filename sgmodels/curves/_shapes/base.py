"""What every shape has."""

from abc import ABC, abstractmethod
from typing import ClassVar

from sgmodels._typing import Quantity, Values
from sgmodels.curves._parameter import Parameter


class Shape(ABC):
    """A scale of length, the link, on which the gap to Linf decays exponentially.

    Attributes
    ----------
    asymptote, origin : Parameter
        Linf, and the age that places the curve.
    """

    asymptote: ClassVar[Parameter]
    origin: ClassVar[Parameter]

    @abstractmethod
    def link(self, length: Quantity) -> Quantity:
        """Return a length on the shape's scale, which rises with it."""

    @abstractmethod
    def unlink(self, linked: Quantity) -> Quantity:
        """Invert `link`."""

    @abstractmethod
    def base(self, Linf: Quantity) -> Quantity:
        """Return the length at the origin."""

    @abstractmethod
    def stand_in(self, Linf: Quantity, reach: Quantity) -> Quantity:
        """Return a coordinate for Linf that stays finite as the asymptote recedes.

        `reach` is the part of the way to Linf that the data's span covers.
        """

    @abstractmethod
    def Linf(self, stand_in: Quantity, reach: Quantity) -> Quantity:
        """Invert `stand_in`."""

    @abstractmethod
    def derived(self, annual_rate: Quantity, age: Quantity, p: Values) -> Values:
        """Return the shape's own quantities. `age` is the origin's, or None."""

    def grown(self, base: Quantity, Linf: Quantity, fraction: Quantity) -> Quantity:
        """Return the length that is `fraction` of the way from `base` to Linf."""
        start = self.link(base)
        return self.unlink((self.link(Linf) - start) * fraction + start)
