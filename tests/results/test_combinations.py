"""Every pair of options works throughout, or is refused in a sentence or two.

To add an option, give its values in `SHARED`, with the default first, and say in
`REFUSED` what it cannot go with. It reaches `from_formula` as a keyword, and any column
that it names belongs in `simulated`.
"""

import itertools
import pickle

import numpy as np
import pytest

import sgmodels as sg
from tests import simulation
from tests.models import AGED, ERRORS, SHAPED, TAGGED
from tests.results.test_members import assert_clear

AGE_MODELS = [*AGED.values(), *SHAPED.values()]
TAG_MODELS = [*TAGGED.values()]
TAG_ERRORS = ["francis", "laslett"]
LIMITS = (9, None)
RANDOM = [{"intercept": "haul"}, {"Linf": "haul"}, {"Linf": "haul", "K": "haul"}]

SHARED = {
    "errors": [*ERRORS, "linear", *TAG_ERRORS],
    "random": [None, *RANDOM],
    "dates": [None, "date"],
    "form": [None, "L0"],
    "sampling_weights": [None, "w"],
    "length_limits": [None, LIMITS],
    "animal": [None, "tag"],
    "sites": ["pooled", "apart", "joint"],
}
FAMILIES = {
    "ages": {"model": AGE_MODELS, **SHARED},
    "tags": {"model": TAG_MODELS, "times": ["T1 + T2", "dt"], **SHARED},
}

# The values of two options that cannot go together, the error, and part of its message.
REFUSED = [
    ({"model": AGE_MODELS, "errors": TAG_ERRORS}, ValueError, "is for tagging data"),
    (
        {"model": AGE_MODELS, "animal": ["tag"]},
        NotImplementedError,
        "is for tagging data",
    ),
    (
        {
            "model": TAG_MODELS,
            "errors": [*ERRORS, "linear", "francis"],
            "animal": ["tag"],
        },
        NotImplementedError,
        "needs errors=",
    ),
    ({"times": ["dt"], "animal": ["tag"]}, NotImplementedError, "time of each capture"),
    ({"model": [sg.SagerVB], "form": ["L0"]}, NotImplementedError, "Use SomersVB"),
    ({"model": TAG_MODELS, "random": RANDOM}, NotImplementedError, "no random="),
    ({"model": TAG_MODELS, "dates": ["date"]}, NotImplementedError, "leave out dates="),
    ({"model": TAG_MODELS, "form": ["L0"]}, NotImplementedError, "leave out form="),
    ({"model": [sg.SomersTag, sg.PaulyTag], "times": ["dt"]}, ValueError, "TypicalTag"),
    (
        {"model": TAG_MODELS, "sampling_weights": ["w"]},
        NotImplementedError,
        "lengths at age",
    ),
    (
        {"model": TAG_MODELS, "length_limits": [LIMITS]},
        NotImplementedError,
        "lengths at age",
    ),
    ({"random": RANDOM, "sampling_weights": ["w"]}, NotImplementedError, "cluster"),
    ({"random": RANDOM, "length_limits": [LIMITS]}, NotImplementedError, "cluster"),
]


def every(choices):
    """Return each combination, as a dict from the options to their values."""
    rows = itertools.product(*choices.values())
    return [dict(zip(choices, row, strict=True)) for row in rows]


def label(row):
    return [
        f"{name}={getattr(value, '__name__', value)}" for name, value in row.items()
    ]


def named(row):
    return ",".join(each for each in label(row) if not each.endswith("=None"))


def pairs(*rows):
    return {pair for row in rows for pair in itertools.combinations(label(row), 2)}


def refusals(row):
    """Return the error and the words of each rule that a row breaks."""
    return [
        (error, words)
        for values, error, words in REFUSED
        if all(name in row and row[name] in values[name] for name in values)
    ]


def valid(choices):
    return [row for row in every(choices) if not refusals(row)]


def covering(rows, covered=frozenset()):
    """Return a few rows with every pair not yet covered, taking the fullest each time."""
    own = [pairs(row) for row in rows]
    left = set().union(*own) - covered
    chosen = []
    while left:
        gains = [len(each & left) for each in own]
        best = gains.index(max(gains))
        chosen.append(rows[best])
        left -= own[best]
    return chosen


def refused_rows(choices):
    """Return each refused pair among defaults, and rows for the pairs that none can fit."""
    default = {name: values[0] for name, values in choices.items()}
    rows = [
        default | pair
        for values, _, _ in REFUSED
        for pair in every(values)
        if all(value in choices.get(name, ()) for name, value in pair.items())
    ]
    return rows + covering(every(choices), pairs(*valid(choices), *rows))


FITTED = {family: covering(valid(choices)) for family, choices in FAMILIES.items()}
UNFITTED = {family: refused_rows(choices) for family, choices in FAMILIES.items()}


def simulated(model, errors):
    """Return data that suit a model, with every column that an option can name."""
    if model in AGE_MODELS:
        fish = simulation.spawnings(birthdays=(0.2, 0.35), n=90, sigma=1)
        fish = fish.query("age > 0.3").reset_index()
        fish = fish.assign(haul=fish.index % 5)
        fish["length"] *= np.random.default_rng(0).normal(1, 0.05, 5)[fish.haul]
        fish = fish[fish.length > LIMITS[0]]
    else:
        truth = (40, 0.4, 0, 0.6, 0.3)
        if errors == "laslett":
            fish = simulation.differing(params=truth, n=60, cv=0.06, sigma=1)
        else:
            fish = simulation.tags(params=truth, n=60)
        fish = fish.rename(columns={"L2": "length"})
        fish = fish.assign(haul=fish.index % 5, date=fish.T2, dt=fish.T2 - fish.T1)
    return fish.assign(
        site=np.where(fish.index % 2, "a", "b"), w=1 + fish.index % 3, tag=fish.index
    )


def build(fish, model, sites, times=None, **options):
    formula = f"length ~ L1 + {times}" if times else "length ~ age"
    if sites == "apart":
        formula += " | site"
    if sites == "joint":
        options["param_formulas"] = {"Linf": "site"}
    return model.from_formula(formula, fish, **options)


def use(model, errors, sites, **options):
    fish = simulated(model, errors)
    fit = build(fish, model, sites, errors=errors, **options).fit()
    assert np.all(fit.converged)
    assert np.std(fit.resid) < 0.4 * fish.length.std()
    assert str(pickle.loads(pickle.dumps(fit)).summary()) == str(fit.summary())
    assert np.isfinite(fit.derived().estimate).all()
    assert np.isfinite(fit.get_prediction(fish[:4]).summary_frame()).all(axis=None)
    assert fit.bootstrap(4, rng=0).n_failed < 2
    assert fit.plot_fit().axes[0].lines
    if sites == "apart":
        assert fit.test_equal("Linf").statistic < 20
    elif sites == "pooled":
        lower, upper = fit.conf_int_profile(params="Linf").loc["Linf"]
        assert lower < fit.params["Linf"] < upper


@pytest.mark.parametrize("family", FAMILIES)
def test_every_pair_is_covered(family):
    choices = FAMILIES[family]
    assert not any(map(refusals, FITTED[family]))
    assert all(map(refusals, UNFITTED[family]))
    assert pairs(*FITTED[family]) == pairs(*valid(choices))
    for one, other in itertools.combinations(choices, 2):
        wanted = every({one: choices[one], other: choices[other]})
        assert pairs(*wanted) <= pairs(*FITTED[family], *UNFITTED[family])


def marked(row):
    return pytest.param(row, marks=[pytest.mark.slow] * (row["random"] == RANDOM[-1]))


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize(
    "row", [*map(marked, itertools.chain(*FITTED.values()))], ids=named
)
def test_a_combination_works_throughout(row):
    use(**row)


@pytest.mark.parametrize("row", [*itertools.chain(*UNFITTED.values())], ids=named)
def test_a_combination_is_refused_clearly(row):
    fish = simulated(row["model"], row["errors"])
    errors, words = zip(*refusals(row), strict=True)
    with pytest.raises(errors, match="|".join(words)) as caught:
        build(fish, **row)
    assert_clear(caught)
