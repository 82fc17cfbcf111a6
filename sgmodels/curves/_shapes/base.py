"""What every shape has."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from sgmodels._typing import Quantity, Values
from sgmodels.curves._parameter import POSITIVE, Parameter


class Shape(ABC):
    """A scale of length, the link, on which the gap to Linf decays exponentially.

    Attributes
    ----------
    asymptote, origin : Parameter
        Linf, and the age that places the curve.
    birth : Parameter
        The length at age zero, which can take the origin's place.
    linear : bool
        Whether the link is length itself, so that the curve passes through zero.
    """

    name: ClassVar[str]
    linear: ClassVar[bool] = False
    birth: ClassVar[Parameter]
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
    def transformed_Linf(
        self, Linf: Quantity, reach: Quantity, size: float
    ) -> Quantity:
        """Return a coordinate for Linf that stays finite as the asymptote recedes.

        `reach` is the fraction of the way to Linf that the data's span covers, and `size`
        a typical length.
        """

    @abstractmethod
    def Linf_from(self, coordinate: Quantity, reach: Quantity, size: float) -> Quantity:
        """Invert `transformed_Linf`."""

    @abstractmethod
    def derived(self, annual_rate: Quantity, age: Quantity, p: Values) -> Values:
        """Return the shape's own quantities. `age` is the origin's, or None."""

    def grown(self, base: Quantity, Linf: Quantity, fraction: Quantity) -> Quantity:
        """Return the length that is `fraction` of the way from `base` to Linf."""
        start = self.link(base)
        return self.unlink((self.link(Linf) - start) * fraction + start)


def bounded_asymptote(upper: float) -> Parameter:
    """Return Linf with a numerical upper bound, for a shape that can become exponential."""
    return Parameter(
        "Linf",
        bounds=(0.0, upper),
        domain=POSITIVE,
        numerical_bounds=(False, True),
        has_units=True,
        diverges=True,
        at_upper="The data show no asymptote, and growth is exponential. The fitted "
        "lengths are sound, but Linf and ti are not.",
    )


class Sigmoid(Shape):
    """A shape that starts slowly, never has length zero, and inflects at age ti."""

    origin = Parameter("ti")
    birth = Parameter(
        "L0",
        bounds=(1e-100, np.inf),
        domain=(1e-100, np.inf),
        numerical_bounds=(True, False),
        has_units=True,
        at_lower="The animals are too old to show their length at birth.",
    )

    def derived(self, annual_rate: Quantity, age: Quantity, p: Values) -> Values:
        inflection = {} if "ti" in p else {"ti": age}
        return {**inflection, "length_at_ti": self.base(p["Linf"])}
