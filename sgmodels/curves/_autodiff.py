"""Exact derivatives by the chain rule, so that each formula is written once.

A `Jet` is an array that carries its partial derivatives through arithmetic
(forward-mode automatic differentiation). The functions here accept plain arrays
too, so one formula gives a value, a gradient or a Hessian, depending on its input.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from sgmodels._typing import Array, Quantity, Values

TWO_PI = 2 * np.pi

_Partials = dict[Any, Quantity]
_ONE = 1.0  # dx/dx, which `_scaled` recognises, to save a multiplication


def _scaled(partials: _Partials, factor: Quantity) -> _Partials:
    return {
        key: factor if part is _ONE else part * factor for key, part in partials.items()
    }


def _summed(partials: _Partials, terms: Iterable[tuple[Any, Quantity]]) -> _Partials:
    total = partials.copy()
    for key, term in terms:
        total[key] = total[key] + term if key in total else term
    return total


def _difference(partials: _Partials, others: _Partials) -> _Partials:
    total = partials.copy()
    for key, term in others.items():
        total[key] = total[key] - term if key in total else -term
    return total


class Jet:
    """A value with its non-zero partial derivatives.

    `first` is keyed by the variable's name. `second` is keyed by pairs ``(i, j)``
    with ``i <= j``, and is None when second derivatives are not wanted.
    """

    __slots__ = ("first", "second", "value")
    __array_ufunc__ = None  # makes ``array * jet`` call Jet.__rmul__

    def __init__(
        self, value: Quantity, first: _Partials, second: _Partials | None = None
    ) -> None:
        self.value = value
        self.first = first
        self.second = second

    def __add__(self, other: Quantity) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.first, self.second)
        second = None
        if self.second is not None and other.second is not None:
            second = _summed(self.second, other.second.items())
        first = _summed(self.first, other.first.items())
        return Jet(self.value + other.value, first, second)

    def __mul__(self, other: Quantity) -> Jet:
        if not isinstance(other, Jet):
            second = self.second and _scaled(self.second, other)
            return Jet(self.value * other, _scaled(self.first, other), second)
        second = None
        if self.second is not None and other.second is not None:
            cross = (
                ((min(i, j), max(i, j)), 2 * a * b if i == j else a * b)
                for i, a in self.first.items()
                for j, b in other.first.items()
            )
            second = _summed(_scaled(self.second, other.value), cross)
            second = _summed(second, _scaled(other.second, self.value).items())
        first = _summed(
            _scaled(self.first, other.value), _scaled(other.first, self.value).items()
        )
        return Jet(self.value * other.value, first, second)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Jet:
        return self * -1.0

    def __sub__(self, other: Quantity) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value - other, self.first, self.second)
        first = _difference(self.first, other.first)
        if self.second is None or other.second is None:
            return Jet(self.value - other.value, first)
        return Jet(
            self.value - other.value, first, _difference(self.second, other.second)
        )

    def __rsub__(self, other: Quantity) -> Jet:
        second = self.second and _scaled(self.second, -1.0)
        return Jet(other - self.value, _scaled(self.first, -1.0), second)

    def __truediv__(self, other: Quantity) -> Jet:
        return self * (other.reciprocal() if isinstance(other, Jet) else 1 / other)

    def __rtruediv__(self, other: Quantity) -> Jet:
        return self.reciprocal() * other

    def __pow__(self, exponent: float) -> Jet:
        x = self.value
        return self.through(
            x**exponent,
            exponent * x ** (exponent - 1),
            lambda: exponent * (exponent - 1) * x ** (exponent - 2),
        )

    def __abs__(self) -> Jet:
        return self.through(np.abs(self.value), np.sign(self.value), lambda: 0.0)

    def reciprocal(self) -> Jet:
        inverse = 1 / self.value
        return self.through(inverse, -inverse * inverse, lambda: 2 * inverse**3)

    def through(
        self, value: Quantity, slope: Quantity, curvature: Callable[[], Quantity]
    ) -> Jet:
        """Apply a function by the chain rule, given its value and derivatives here."""
        second = None
        if self.second is not None:
            curved = _scaled(self.first, curvature())
            outer = (
                ((i, j), a * b)
                for i, a in curved.items()
                for j, b in self.first.items()
                if i <= j
            )
            second = _summed(_scaled(self.second, slope), outer)
        return Jet(value, _scaled(self.first, slope), second)


def variable(name: str, value: Quantity, order: int = 1) -> Jet:
    """Make a value an independent variable, with derivatives up to `order`."""
    return Jet(value, {name: _ONE}, {} if order == 2 else None)


def slope(function: Callable[[Quantity], Quantity], x: Quantity) -> Quantity:
    """Return the derivative of a function of one variable."""
    return function(variable("x", x)).first["x"]


def value_of(x: Quantity) -> Quantity:
    return x.value if isinstance(x, Jet) else x


def order_of(*inputs: Quantity) -> int:
    """Return the order of the derivatives that a function of some inputs would carry."""
    orders = [1 if x.second is None else 2 for x in inputs if isinstance(x, Jet)]
    return min(orders, default=0)


def partials_of(x: Quantity) -> _Partials:
    """Return the first derivatives by name, of which a constant has none."""
    return x.first if isinstance(x, Jet) else {}


def differentiable(
    function: Callable[[Array], Array],
    first: Callable[[Array], Array],
    second: Callable[[Array], Array],
) -> Callable[[Quantity], Quantity]:
    """Extend a function of arrays to Jets, given its first and second derivatives."""

    def extended(x: Quantity) -> Quantity:
        if not isinstance(x, Jet):
            return function(x)
        return x.through(function(x.value), first(x.value), lambda: second(x.value))

    return extended


def saturation(x: Quantity) -> Quantity:
    """Return ``1 - exp(-x)``, accurately near zero too."""
    if not isinstance(x, Jet):
        return -np.expm1(-x)
    value = -np.expm1(-x.value)
    remaining = 1 - value
    return x.through(value, remaining, lambda: -remaining)


def log(x: Quantity) -> Quantity:
    if not isinstance(x, Jet):
        return np.log(x)
    inverse = 1 / x.value
    return x.through(np.log(x.value), inverse, lambda: -inverse * inverse)


def wave(x: Quantity) -> Quantity:
    """Return ``sin(2πx) / 2π``, the yearly wave with a slope of 1 at zero."""
    # By the half-angle formulas: one tangent is far quicker than a sine and a cosine.
    tangent = np.tan(np.pi * value_of(x))
    half = 1 / (1 + tangent * tangent)  # half of 1 + cos 2πx
    value = tangent * half / np.pi
    if not isinstance(x, Jet):
        return value
    return x.through(value, 2 * half - 1, lambda: -(TWO_PI**2) * value)


def clip(x: Quantity, low: float, high: float) -> Quantity:
    if not isinstance(x, Jet):
        return np.minimum(np.maximum(x, low), high)
    value = np.minimum(np.maximum(x.value, low), high)
    return x.through(value, 1.0 * (value == x.value), lambda: 0.0)


def sqrt(x: Quantity) -> Quantity:
    if not isinstance(x, Jet):
        return np.sqrt(x)
    root = np.sqrt(x.value)
    return x.through(root, 0.5 / root, lambda: -0.25 / root**3)


def linear(operation: Callable[[Quantity], Quantity], x: Quantity) -> Quantity:
    """Apply a linear operation on arrays, such as a sum along an axis."""
    if not isinstance(x, Jet):
        return operation(x)
    shape = np.shape(x.value)

    def applied(partials: _Partials) -> _Partials:
        return {k: operation(np.broadcast_to(v, shape)) for k, v in partials.items()}

    return Jet(operation(x.value), applied(x.first), x.second and applied(x.second))


def exp(x: Quantity) -> Quantity:
    if not isinstance(x, Jet):
        return np.exp(x)
    value = np.exp(x.value)
    return x.through(value, value, lambda: value)


def chained(value: Quantity, slopes: Values, inputs: Values) -> Quantity:
    """Return a value as a first-order Jet, by the chain rule from its slopes in `inputs`."""
    first: _Partials = {}
    for name, partial in slopes.items():
        if isinstance(inputs[name], Jet):
            first = _summed(first, _scaled(inputs[name].first, partial).items())
    return Jet(value, first) if first else value


def by_differences(function: Callable[[Values], Quantity], inputs: Values) -> Quantity:
    """Apply a function that takes only arrays, with slopes by central differences."""
    plain = {name: value_of(x) for name, x in inputs.items()}
    slopes = {}
    for name in (name for name, x in inputs.items() if isinstance(x, Jet)):
        step = 1e-5 * np.maximum(np.abs(plain[name]), 1e-2)
        ahead = function({**plain, name: plain[name] + step})
        behind = function({**plain, name: plain[name] - step})
        slopes[name] = (ahead - behind) / (2 * step)
    return chained(function(plain), slopes, inputs)


def concatenated(parts: Sequence[Quantity]) -> Quantity:
    """Join arrays, or Jets, along their last axis."""
    if len(parts) == 1:
        return parts[0]
    value = np.concatenate([value_of(part) for part in parts], axis=-1)
    if not isinstance(parts[0], Jet):
        return value
    first = {
        name: np.concatenate(
            [np.broadcast_to(jet.first.get(name, 0), jet.value.shape) for jet in parts],
            axis=-1,
        )
        for name in dict.fromkeys(name for jet in parts for name in jet.first)
    }
    return Jet(value, first)
