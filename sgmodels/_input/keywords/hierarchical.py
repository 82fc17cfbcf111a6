"""What ``hierarchical=True`` goes with."""

from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.options import Options
from sgmodels._wording import ByInterface, Message, Option
from sgmodels.curves._curve import Curve

FEWEST_SITES = 3


def refusal(curve: Curve, options: Options, formula: Formula | None) -> Message | None:
    """Return why a model of lengths at age cannot be hierarchical, or None if it can."""
    apart = "Fit the groups apart."
    if not (curve.shape.linear and curve.clock.varies_among_sites):
        return Message(
            "{hierarchical=True} is for {TypicalVB}, {SomersVB} and {PaulyVB}."
        )
    if formula is not None and formula.parameters:
        return _takes_no(Option("param_formulas"), "Make groups of a factor's levels.")
    if options.selection_keywords:
        return _takes_no(options.selection_keywords[0], apart)
    if options.random not in (None, "intercept"):
        return _takes_no(Message("random {}", options.random), apart)
    if not options.distribution.poolable:
        return _takes_no(Option("errors", options.errors), apart)
    of_curve = {each.name for each in (curve.clock.rate, *curve.clock.season)}
    lengths = {"Linf", curve.origin.name}
    instead = Message("Give the population's a range in {priors=}.")
    if held := lengths & set(options.fixed):
        return _takes_no(f"fixed {min(held)}", instead)
    if bounded := (of_curve | lengths) & set(options.bounds):
        return _takes_no(f"bounds on {min(bounded)}", instead)
    return None


def _takes_no(what: str | Option | ByInterface, instead: str) -> Message:
    return Message("A fit with {hierarchical=True} takes no {}. {}", what, instead)
