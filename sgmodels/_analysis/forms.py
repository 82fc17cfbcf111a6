"""A fit's parameters in the other forms that people publish."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sgmodels._input.model_data import ModelData
from sgmodels._likelihoods.growth import Growth
from sgmodels._messages import listed
from sgmodels._typing import Array, Values
from sgmodels.curves._autodiff import saturation
from sgmodels.curves._forms import FORMS, forms_named, swapped
from sgmodels.curves._parameter import Parameter

# Maps the parameters to named quantities.
Function = Callable[[Values], Values]


def other_form(data: ModelData, name: str, arguments: Mapping[str, Any]) -> Function:
    """Return the function for the parameters in another form."""
    if name == "francis" and set(arguments) == {"ages"}:
        return _francis_by_age(data.growth, arguments["ages"])
    if name in _GENERAL:
        build, needs = _GENERAL[name]
        if set(arguments) != set(needs):
            takes = (
                f"needs {listed(needs)}=(first, second)"
                if needs
                else "takes no more arguments"
            )
            takes += ", or ages=(first, last)" * (name == "francis")
            raise ValueError(f"The {name} form {takes}.")
        return build(data.growth, *(_pair(arguments[each], each) for each in needs))
    if name not in {form.name for form in FORMS}:
        known = ", ".join(dict.fromkeys([*(form.name for form in FORMS), *_GENERAL]))
        raise ValueError(f"Unknown form {name!r}. The forms are {known}.")
    return _older_seasonal_form(data.growth, name, arguments)


def _pair(values: ArrayLike, name: str) -> Array:
    pair = np.asarray(values, float)
    if pair.shape != (2,) or not np.isfinite(pair).all() or pair[0] >= pair[1]:
        raise ValueError(
            f"{name} must be two numbers, the smaller first. Got {values!r}."
        )
    return pair


def _other_parameters(growth: Growth, p: Values, *without: Parameter | None) -> Values:
    return {
        each.name: p[each.name] for each in growth.parameters if each not in without
    }


def _francis(growth: Growth, lengths: Array) -> Function:
    """Francis (1988): the growth in a year, from each of two lengths."""
    clock = growth.curve.clock
    shape = growth.curve.shape

    def function(p: Values) -> Values:
        part = saturation(clock.annual_rate(p))
        alpha, beta = (shape.grown(each, p["Linf"], part) - each for each in lengths)
        return {
            "g_alpha": alpha,
            "g_beta": beta,
            **_other_parameters(growth, p, shape.asymptote, growth.rate),
        }

    return function


def _check_lengths_at_age(growth: Growth, name: str) -> None:
    if not growth.origin:
        raise ValueError(
            f'The {name} form needs ages, which these data lack. Use "francis", with lengths=.'
        )
    if growth.lengths_depend_on_birthday:
        raise NotImplementedError(
            f"With dates=, the length at an age depends on the birthday, so there is no {name} "
            "form. Use get_prediction."
        )


def _francis_by_age(growth: Growth, ages: ArrayLike) -> Function:
    """Francis (1988): the lengths at three ages, of which the second is midway by default."""
    _check_lengths_at_age(growth, "three-age francis")
    three = np.asarray(ages, float)
    if three.shape == (2,):
        three = np.insert(three, 1, three.mean())
    if (
        three.shape != (3,)
        or not np.isfinite(three).all()
        or not np.all(np.diff(three) > 0)
    ):
        raise ValueError(
            f"ages must be two or three numbers, in rising order. Got {ages!r}."
        )
    return lambda p: {
        **{f"L{i}": growth.curve.length(age, p) for i, age in enumerate(three, 1)},
        **_other_parameters(growth, p, *growth.linear_parameters, growth.rate),
    }


def _schnute(growth: Growth, ages: Array) -> Function:
    """Schnute (1981): the lengths at two ages, and the rate."""
    _check_lengths_at_age(growth, "schnute")

    def function(p: Values) -> Values:
        L1, L2 = (growth.curve.length(age, p) for age in ages)
        return {
            "L1": L1,
            "L2": L2,
            **_other_parameters(growth, p, *growth.linear_parameters),
        }

    return function


def _gallucci_quinn(growth: Growth) -> Function:
    """Gallucci and Quinn (1979): the growth rate at length zero, by the year."""
    clock = growth.curve.clock
    shape = growth.curve.shape
    if not shape.linear:
        raise ValueError(
            f'A {shape.name} curve never has length zero, and so no omega. Use "schnute".'
        )
    return lambda p: {
        "omega": p["Linf"] * clock.annual_rate(p),
        **_other_parameters(growth, p, shape.asymptote),
    }


_GENERAL: dict[str, tuple[Callable[..., Function], tuple[str, ...]]] = {
    "francis": (_francis, ("lengths",)),
    "schnute": (_schnute, ("ages",)),
    "gallucci_quinn": (_gallucci_quinn, ()),
}


def _older_seasonal_form(
    growth: Growth, name: str, arguments: Mapping[str, float]
) -> Function:
    """Return the function for the parameters in an older form of a seasonal curve."""
    curve = growth.curve
    origin = growth.origin
    forms = {form.curve: form for form in forms_named(name)}
    winter = name.endswith("winter_point")
    form = forms.get(curve.clock.name if winter else curve.name)
    if form is None:
        raise ValueError(
            f"{name} is a form of the {' and '.join(forms)} curve, not of {curve.name}."
        )
    if set(arguments) != set(form.given):
        takes = (
            f"needs {', '.join(form.given)}, the age at recruitment"
            if form.given
            else "takes no more arguments"
        )
        raise ValueError(f"The {name} form {takes}.")
    if form.given and not growth.origin:
        raise ValueError(f"The {name} form needs ages, which these data lack.")
    if growth.lengths_depend_on_birthday and not winter:
        _check_lengths_at_age(growth, name)

    def function(p: Values) -> Values:
        canonical = {each.name: p[each.name] for each in growth.parameters}
        if origin and origin.has_units and not winter:
            age = curve.age_at_origin(p)
            return form.from_canonical(
                swapped(canonical, origin.name, "t0", age), **arguments
            )
        if origin and (origin.shifts_by or not winter):
            return form.from_canonical(canonical, **arguments)
        # Here nothing depends on t0, or moves with the branch of ts.
        converted = form.from_canonical({**canonical, "t0": 0.0})
        return {
            key: canonical.get(key) if key == "t0" else value
            for key, value in converted.items()
            if key != "t0" or key in canonical
        }

    return function
