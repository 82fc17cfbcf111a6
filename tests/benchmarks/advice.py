"""An obedient user, who fits, types the first remedy that a warning names, and fits again."""

import re
import warnings
from collections import Counter
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import sgmodels as sg
from tests import published, simulation
from tests.benchmarks import diagnosis
from tests.benchmarks.tools import repeated, show

ERRORS = "normal", "proportional", "lognormal", "linear"
MOST_STEPS = 8
FAULTS = Path(__file__).parents[1] / "analysis/faults"
_MODEL = r"(?:Typical|Somers|Pauly)(?:VB|Tag|Gompertz|Logistic)"
_KEYWORD = r"""\b\w+=(?:"[^"]*"|\{[^{}]*\}|\([^()]*\))"""
_REMEDY = re.compile(
    rf"(?:{_MODEL}|{_KEYWORD}(?: with {_KEYWORD})?)(?=(?: in sg.decimal_age)?"
    r"(?:, with no constraint on [^.]*?)?,? "
    r"(?:fits better|allows for|has no such))"
)


class Call(NamedTuple):
    """What a user types. With a `birthday`, the ages come from the columns date and rings."""

    model: type
    formula: str
    data: pd.DataFrame
    options: dict

    def fit(self):
        """Return the results, and the text of the warnings."""
        options = dict(self.options)
        for_fit = {k: options.pop(k) for k in ("cov_type", "cov_kwds") if k in options}
        for_ages = {k: options.pop(k) for k in ("birthday", "turnover") if k in options}
        data = self.data
        if for_ages:
            data = data.assign(age=sg.decimal_age(data.date, data.rings, **for_ages))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")  # so that none of NumPy's own passes
            warnings.simplefilter("always", sg.GrowthWarning)
            results = self.model.from_formula(self.formula, data, **options).fit(
                **for_fit
            )
        return results, " ".join(str(each.message) for each in caught)

    def obeying(self, text):
        """Return the call with the first remedy in some warnings, or None if they name none."""
        remedy = _REMEDY.search(text)
        if remedy is None:
            return None
        if re.fullmatch(_MODEL, remedy[0]):
            return self._replace(model=getattr(sg, remedy[0]))
        options = self.options | eval(f"dict({remedy[0].replace(' with ', ', ')})")
        if "Without random=" in text:
            del options["random"]
        return self._replace(options=options)

    def __str__(self):
        options = (f"{name}={value!r}" for name, value in sorted(self.options.items()))
        return ", ".join([self.model.__name__, *options])


class Step(NamedTuple):
    call: Call
    results: object
    warned: str

    @property
    def on_numerical_bounds(self):
        """The groups that have a parameter on a bound which only keeps the fit finite."""
        return {
            label
            for label, fit in self.results._fit.by_group.items()
            for bound in (fit.data.problem.space.binding(fit.params) if fit else ())
            if bound.default and bound.block.parameter.numerical_bounds[bound.side]
        }


def follow(call):
    """Return each step of the path from a call."""
    steps = []
    while call is not None and len(steps) <= MOST_STEPS:
        steps.append(Step(call, *call.fit()))
        call = call.obeying(steps[-1].warned)
    return steps


def faults_of(steps):
    """Return what is wrong with a path, if anything."""
    calls = [str(step.call) for step in steps]
    found = ["over four steps"] * (len(steps) > 5)
    found += ["a call is repeated"] * (len(set(calls)) < len(calls))
    for before, after in pairwise(steps):
        if after.on_numerical_bounds - before.on_numerical_bounds:
            found.append("onto a numerical bound")
        if not np.all(after.results.converged):
            found.append("not converged")
    return found


def trout():
    """Return the West Brook trout, with ages from 1 January of the year of hatching."""
    fish = published.read("westbrook_trout").dropna(subset="length")
    fish["date"] = pd.to_datetime(fish.date)
    return fish.assign(
        age=sg.decimal_age(fish.date, fish.date.dt.year - fish.cohort, "01-01")
    )


def real_ages():
    read = published.read
    yield "mosquitofish by site", "length ~ age | site", read("Mosquitofish")
    for site in range(1, 11):
        yield f"mosquitofish {site}", "length ~ age", read(f"Mosquitofish {site}")
    for name in "Bonito", "AHerringChile", "norway_pout", "salmon", "hake", "loblolly":
        yield name, "length ~ age", read(name)
    for name in "Morwong4a", "walleye_backcalc":
        yield name, "length ~ age", read(name)
    yield "walleye by group", "length ~ age | group", read("walleye_groups")
    yield "trout by river", "length ~ age | river", trout()


def real_tags():
    pairs = "L2 ~ L1 + T1 + T2"
    yield "tagged_bonito", pairs, published.read("tagged_bonito")
    yield "tagged_rig", pairs, published.read("tagged_rig")
    yield "tagged_lep", "l2 ~ l1 + dt", published.read("tagged_lep")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.DataWarning)
        fish = trout().query("river == 'wb mitchell'")
        yield (
            "trout tags, one river",
            pairs,
            sg.recaptures(fish, "tag", "date", "length"),
        )


def simulated():
    for name in "two_like_sites", "few_fish_in_hauls", "season_not_tried":
        fish = pd.read_csv(FAULTS / f"{name}.csv")
        yield name, "length ~ age" + " | site" * ("site" in fish), fish
    for fault in (
        "growing spread",
        "hauls",
        "wrong shape",
        "missed season",
        "size limit",
    ):
        for seed in range(2):
            model = diagnosis.model_with(fault, 1000, seed)
            yield f"{fault} {seed}", "length ~ age", model.data.frame


def first_calls():
    """Yield every data set's name, with each call from which a user might start on it."""
    for name, formula, data in *real_ages(), *simulated():
        for model, errors in product((sg.TypicalVB, sg.SomersVB, sg.PaulyVB), ERRORS):
            yield name, Call(model, formula, data, {"errors": errors})
    january = pd.read_csv(FAULTS / "january_age_classes.csv")
    january = january.rename(columns={"age_class": "rings"})
    for model, errors in product((sg.TypicalVB, sg.SomersVB, sg.PaulyVB), ERRORS):
        options = {"errors": errors, "birthday": "04-01"}
        yield "january_age_classes", Call(model, "length ~ age", january, options)
    surveys = pd.read_csv(FAULTS / "one_survey_a_year.csv")
    for name, formula, data in (
        *real_tags(),
        ("one_survey_a_year", "L2 ~ L1 + T1 + T2", surveys),
    ):
        models = [sg.TypicalTag] + [sg.SomersTag] * (formula.count("+") == 2)
        for model, errors in product(models, (*ERRORS, "francis", "laslett")):
            yield name, Call(model, formula, data, {"errors": errors})


def judged(number, calls):
    name, call = calls[number]
    try:
        steps = follow(call)
    except sg.InsufficientDataError:  # as for a season in whole-year ages
        return None
    return (
        name,
        len(steps) - 1,
        faults_of(steps),
        " -> ".join(str(s.call) for s in steps),
    )


def halves_differ_unwarned(seed):
    """Split one site's dates at random, follow the advice, and test the halves."""
    fish = published.read(f"Mosquitofish {seed % 10 + 1}")
    dates = np.random.default_rng([33, seed]).permutation(fish.date.unique())
    fish = fish.assign(half=fish.date.isin(dates[::2]))
    try:
        results = follow(Call(sg.SomersVB, "length ~ age | half", fish, {}))[-1].results
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            pvalue = results.test_equal().pvalue
    except sg.InsufficientDataError:
        return None
    return pvalue < 0.05, pvalue < 0.05 and not caught


def false_season(seed):
    """Fit 96 fish in 12 hauls that have no season. Is one found, unwarned, or at the end?"""
    fish = simulation.hauls(12, (*simulation.HAULED[:3], 0, 0), size=8, seed=seed)
    steps = follow(Call(sg.SomersVB, "length ~ age", fish.drop(columns="haul"), {}))
    first, last = (
        "Typical" not in step.call.model.__name__
        and step.results.season_test().pvalue < 0.05
        for step in (steps[0], steps[-1])
    )
    return first, first and not steps[0].warned, last


def percentages(outcomes):
    outcomes = [each for each in outcomes if each is not None]
    return [
        len(outcomes),
        *(f"{100 * share:.1f}" for share in np.mean(outcomes, axis=0)),
    ]


def main():
    calls = list(first_calls())
    paths = [
        path for path in repeated(partial(judged, calls=calls), len(calls)) if path
    ]
    steps = Counter(count for _, count, _, _ in paths)
    show("Paths, by their steps", ["steps", "paths"], sorted(steps.items()))
    faulty = [
        (name, ", ".join(faults), path) for name, _, faults, path in paths if faults
    ]
    show("Faulty paths", ["data", "fault", "path"], faulty)
    show(
        "Two halves of one site's dates, after the advice (%)",
        ["splits", "differ", "differ, unwarned"],
        [percentages(repeated(halves_differ_unwarned, 100))],
    )
    show(
        "A season that is not there, with 96 fish in 12 hauls (%)",
        ["sets", "found", "found, unwarned", "found after the advice"],
        [percentages(repeated(false_season, 500))],
    )
