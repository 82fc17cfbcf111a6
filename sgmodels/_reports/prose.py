"""A fit in the words of a paper, whose reader has no use for Python."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from sgmodels._analysis.fit import Fit, prior_ranges
from sgmodels._analysis.grouped_fit import GroupedFit, curve_name
from sgmodels._messages import listed
from sgmodels._wording import ByInterface, Message, Option

Fits = Mapping[Hashable, Fit | GroupedFit]

_ERRORS = {
    "normal": "normal errors of constant variance",
    "proportional": "proportional errors (normal, with a constant CV)",
    "linear": "linear errors (normal, with an SD that is linear in length)",
    "francis": "Francis' errors",
    "laslett": "Laslett's errors",
}
_SYMBOLS = {
    "sd_intercept": "the SD of the random intercept",
    "sd_Linf": "the SD of Linf",
    "sd_logK": "the SD of the log rate",
    "rho": "their correlation",
    "sd_short": "the errors' SD at the shortest length observed",
    "sd_long": "that at the longest",
}
_INTERVALS = {"profile": "profile-likelihood", "bootstrap": "bootstrap percentile"}
_CODE = "\0"  # stands for an option, until its sentence is dropped


def without_code(text: str) -> str:
    """Return a message without the sentences that name something to type."""

    def spelt(field: object) -> str:
        if isinstance(field, Message):
            return field.spelt(spelt)
        return _CODE if isinstance(field, Option | ByInterface) else str(field)

    sentences = re.split(r"(?<=\.) (?=[A-Z\0])", spelt(text))
    return " ".join(each for each in sentences if _CODE not in each)


def term_in_words(name: str) -> str:
    """Return a name such as ``Linf:C(site)[T.Orb]`` as "Linf: Orb (difference)"."""
    parameter, colon, term = name.partition(":")
    if not colon:
        return name
    term, differences = re.subn(r"[^:\[\]]+\[T\.([^\]]*)\]", r"\1", term)
    term = re.sub(r"[^:\[\]]+\[([^\]]*)\]", r"\1", term)
    term = re.sub(r"\bnp\.|\bI(?=\()", "", re.sub(r"\bQ\(.(.*?).\)", r"\1", term))
    term = "baseline" if term == "Intercept" else term
    return f"{parameter}: {term}{' (difference)' * bool(differences)}"


def _and(names: Iterable[object]) -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} and {last}" if others else last


def _levels(fit: Fit) -> Iterator[str]:
    data = fit.data
    if data.levels is None:
        return
    # An expression for the fractional part of an age is what the warnings offer.
    names = ["time of year" if "% 1" in n else n for n in map(str, data.levels.names)]
    level = "combination of " * (len(names) > 1) + _and(names)
    terms = " and ".join(data.likelihood.random_terms)
    terms = terms.replace("K", data.growth.rate.name)
    yield (
        f"a random {terms} for each {level}" if terms else f"one animal to each {level}"
    )


def _features(fit: Fit) -> Iterator[str]:
    data = fit.data
    sample = data.sample
    yield _ERRORS.get(data.likelihood.name, f"{data.likelihood.name} errors")
    yield from _levels(fit)
    if data.options.dated:
        yield "a season that follows the calendar"
    if sample.weights is not None and not data.kind.has_counts:
        yield "each length weighted as a mean"
    if sample.sampling_weights is not None:
        yield "sampling weights"
    if sample.limits is not None:
        yield "lengths truncated at the size limits"
    if fit.has_own_clusters:
        yield "inference that is robust to clusters"
    elif fit.choice.robust and sample.sampling_weights is None:
        yield f"robust ({fit.choice.name}) standard errors"


def _model(fit: Fit | GroupedFit) -> str:
    """Return what a fit is, apart from its curve."""
    *features, last = _features(fit.members[0])
    text = f"with {', '.join(features)}, and {last}" if features else f"with {last}"
    if groups := " and ".join(map(str, fit.group_names)):
        how = "hierarchically over" if fit.parent else "separately to each"
        return f"fitted {how} {groups}, {text}"
    return text


def models(fits: Fits) -> Iterator[str]:
    """State each model, and once only for the curves that differ in nothing else."""
    alike: dict[str, list[Hashable]] = {}
    for name, fit in fits.items():
        alike.setdefault(_model(fit), []).append(name)
    for text, names in alike.items():
        curves = [curve_name(fits[name]) for name in names]
        shown = _and(dict.fromkeys(curves))
        rows = "" if names == curves or len(fits) == 1 else f"{listed(names, 12)}: "
        plural = "s" * (" and " in shown)
        yield f"{rows}{shown} growth curve{plural}, {text}."


def symbols(columns: Iterable[str]) -> Iterator[str]:
    """Define the parameters that only this package calls so."""
    if known := [f"{name} is {_SYMBOLS[name]}" for name in columns if name in _SYMBOLS]:
        yield f"Here {'; '.join(known)}."


def intervals(fits: Sequence[Fit], kind: str, alpha: float) -> str:
    """Name some intervals, as in "95% profile-likelihood intervals"."""
    by_errors = " or ".join(dict.fromkeys(fit.wald_name for fit in fits))
    return f"{100 * (1 - alpha):g}% {_INTERVALS.get(kind, by_errors)} intervals"


def priors(fits: Fits) -> Iterator[str]:
    """State the priors, with the curves that have them unless all do."""
    names: dict[str, list[Hashable]] = {}
    for name, fit in fits.items():
        ranges = {n: r for each in fit.members for n, r in prior_ranges(each).items()}
        if ranges:
            text = " and ".join(f"{n} in {each}" for n, each in ranges.items())
            names.setdefault(text, []).append(name)
    for text, curves in names.items():
        whose = "" if len(curves) == len(fits) else f" for {listed(curves, 12)}"
        yield f"Priors{whose} put {text}, with 95% probability."


def variation(fits: Fits) -> Iterator[str]:
    """State how much the groups of each hierarchical fit vary."""
    for name, fit in fits.items():
        if fit.parent:
            sds = fit.parent.table(0.05)["sd_among"]
            figures = (f"{sd:.2g} in {each}" for each, sd in sds[sds > 0].items())
            whose = f" of the {name} fit" * (len(fits) > 1)
            yield (
                f"The groups{whose} borrow from one population, in which their standard "
                f"deviation is {listed(figures, 9)}."
            )
