"""A fit's parameters in the other forms that people publish."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sgmodels._input.study import Study
from sgmodels._likelihoods.growth import Growth
from sgmodels._messages import listed
from sgmodels._typing import Array, Values
from sgmodels.curves._forms import FORMS, forms_named
from sgmodels.curves._jet import saturation
from sgmodels.curves._parameter import Parameter

# Maps the parameters to named quantities.
Function = Callable[[Values], Values]


def other_form(study: Study, name: str, given: Mapping[str, Any]) -> Function:
    """Return the function for the parameters in another form."""
    if name in _GENERAL:
        build, needs = _GENERAL[name]
        if set(given) != set(needs):
            takes = (
                f"needs {listed(needs)}=(first, second)"
                if needs
                else "takes no more arguments"
            )
            raise ValueError(f"The {name} form {takes}.")
        return build(study.growth, *(_pair(given[each], each) for each in needs))
    if name not in {form.name for form in FORMS}:
        known = ", ".join(dict.fromkeys([*(form.name for form in FORMS), *_GENERAL]))
        raise ValueError(f"Unknown form {name!r}. The forms are {known}.")
    return _older(study.growth, name, given)


def _pair(values: ArrayLike, name: str) -> Array:
    pair = np.asarray(values, float)
    if pair.shape != (2,) or not np.isfinite(pair).all() or pair[0] >= pair[1]:
        raise ValueError(
            f"{name} must be two numbers, the smaller first. Got {values!r}."
        )
    return pair


def _rest(growth: Growth, p: Values, *without: Parameter | None) -> Values:
    return {
        each.name: p[each.name] for each in growth.parameters if each not in without
    }


def _francis(growth: Growth, lengths: Array) -> Function:
    """Francis (1988): the growth in a year, from each of two lengths."""
    clock, shape = growth.curve.clock, growth.curve.shape

    def function(p: Values) -> Values:
        part = saturation(clock.annual_rate(p))
        alpha, beta = (shape.grown(each, p["Linf"], part) - each for each in lengths)
        return {
            "g_alpha": alpha,
            "g_beta": beta,
            **_rest(growth, p, shape.asymptote, clock.rate),
        }

    return function


_GENERAL: dict[str, tuple[Callable[..., Function], tuple[str, ...]]] = {
    "francis": (_francis, ("lengths",)),
}


def _older(growth: Growth, name: str, given: Mapping[str, float]) -> Function:
    """Return the function for the parameters in an older form of a seasonal curve."""
    forms = {form.curve: form for form in forms_named(name)}
    if growth.curve.name not in forms:
        raise ValueError(
            f"{name} is a form of the {' and '.join(forms)} curve, not of "
            f"{growth.curve.name}."
        )
    form = forms[growth.curve.name]
    if set(given) != set(form.given):
        takes = (
            f"needs {', '.join(form.given)}, the age at recruitment"
            if form.given
            else "takes no more arguments"
        )
        raise ValueError(f"The {name} form {takes}.")
    if form.given and not growth.origin:
        raise ValueError(f"The {name} form needs ages, which tagging data lack.")

    def function(p: Values) -> Values:
        own = {each.name: p[each.name] for each in growth.parameters}
        if growth.origin:
            return form.from_canonical(own, **given)
        found = form.from_canonical({**own, "t0": 0.0})
        return {key: value for key, value in found.items() if key != "t0"}

    return function
