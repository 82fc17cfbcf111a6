"""Fitting the same observations under another model, to test or to try a remedy."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._input.formulas.designs import Designs
from sgmodels._input.keywords.options import Options
from sgmodels._input.sample import Sample
from sgmodels._typing import Array
from sgmodels.curves._curve import Curve
from sgmodels.exceptions import InsufficientDataError


def refit(
    fit: Fit,
    *,
    curve: Curve | None = None,
    options: Options | None = None,
    sample: Sample | None = None,
    start: Array | None = None,
    rough: bool = False,
) -> Fit | None:
    """Return a fit with some parts changed, or None if the data cannot support it.

    Formulas, fixed values and bounds carry over to the parameters that keep their
    meaning. Given the curve's coefficients as a `start`, the fit is a quick local one.
    A `rough` one is good enough only to rank it among others.
    """
    old = fit.data
    if old.problem.added_term:  # a subclass's likelihood knows only its own parameters
        return None
    spec = replace(
        old.spec,
        curve=curve or old.spec.curve,
        options=options or old.options,
        sample=old.sample if sample is None else sample,
    )
    designs = old.designs
    if curve is not None:
        spec = replace(
            spec, options=_constraints_on(spec.options, old.spec.curve, curve)
        )
        sources = _sources(designs, old.spec.curve, curve)
        designs = Designs(
            designs.stratum,
            {name: designs.matrices[each] for name, each in sources.items()},
            {name: designs.columns[each] for name, each in sources.items()},
        )
        if formula := spec.formula:
            sides = {name: formula.parameters[each] for name, each in sources.items()}
            spec = replace(spec, formula=replace(formula, parameters=sides))
    real_age = old.growth.curve.real_age if curve is None else None
    try:
        data = type(old)(spec, designs, real_age)
        data.check()
    except InsufficientDataError:
        return None
    return fit.refitted(data, start, rough)


def cached_null_fit(fit: Fit, name: str, make: Callable[[], Fit | None]) -> Fit | None:
    """Return the fit under a null hypothesis, making it only once."""
    if name not in fit.null_fits:
        fit.null_fits[name] = make()
    other = fit.null_fits[name]
    return other and other.with_cov_choice(fit.choice)


def _constraints_on(options: Options, old: Curve, new: Curve) -> Options:
    """Drop the fixed values and bounds that would mean something else on a new curve."""
    lost = set()
    if new.clock.name != old.clock.name:
        lost |= {each.name for each in old.clock.season}
    if (new.clock.rate.name, new.shape.name) != (old.clock.rate.name, old.shape.name):
        lost.add(old.clock.rate.name)
    if new.origin != old.origin:
        lost.add(old.origin.name)

    return options.without(lost)


def _sources(designs: Designs, old: Curve, new: Curve) -> dict[str, str]:
    """For each parameter of a new curve, name the one whose role and formula it takes."""
    source = {name: name for name in designs.matrices}
    source[new.clock.rate.name] = old.clock.rate.name
    source[new.origin.name] = old.origin.name
    if new.clock.name != old.clock.name:  # a season differs wherever its timing did
        timing = next((each.name for each in old.clock.season if each.angle), "")
        source |= {each.name: timing for each in new.clock.season}
    return {name: each for name, each in source.items() if each in designs.matrices}


def curve_estimates(fit: Fit) -> Array:
    return np.asarray(fit.params[fit.data.problem.space.of_curve])
