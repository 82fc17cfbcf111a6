"""Hierarchical fits and priors: accuracy and coverage, real groups, time and memory."""

import numpy as np
import pandas as pd

import sgmodels as sg
from sgmodels._analysis.note import NoteKind
from sgmodels._results.internals import fit_of
from tests import oracles, published, simulation
from tests.benchmarks.tools import peak, repeated, show, side_by_side

SETS = 100
FORMULA = "length ~ age | lake"


def both(fish, model=sg.SomersVB, formula=FORMULA, **options):
    return (
        model.from_formula(formula, fish, hierarchical=each, **options).fit()
        for each in (True, False)
    )


def covered(fit, truth, names):
    limits = fit.conf_int()
    return [
        truth[name].between(*limits.xs(name, level=-1).T.to_numpy()).to_numpy()
        for name in names
    ]


def doubts(fit):
    return {note.kind for note in fit_of(fit).parent.notes if note.doubtful}


def accuracy(seed, count, n, curve, spread):
    fish, truth = simulation.lakes(count, n, seed, curve, spread=spread)
    names = ["Linf", "K", "C"] if curve == "somers" else ["Linf", "Kpr", "NGT"]
    fit, apart = both(fish, sg.SomersVB if curve == "somers" else sg.PaulyVB)
    rate = names[1]
    squares = [
        np.mean(np.log(each.params[rate] / truth[rate]).dropna() ** 2)
        for each in (fit, apart)
    ]
    return *np.mean(covered(fit, truth, names), axis=1), *squares, bool(doubts(fit))


def false_season(seed, count, hauls, options):
    fish, _ = simulation.lakes(count, 25, seed, season=0, hauls=hauls)
    fit = sg.SomersVB.from_formula(FORMULA, fish, hierarchical=True, **options).fit()
    found = fit.season_test().pvalue < 0.05
    return found, found and not doubts(fit)


def odd_lake(seed, count, odd):
    fish, truth = simulation.lakes(count, 25, seed, spread=0.5, odd=odd)
    fit = sg.SomersVB.from_formula(FORMULA, fish, hierarchical=True).fit()
    [name] = odd
    named = any(
        note.kind is NoteKind.STANDS_APART and note.subject == "0"
        for note in fit_of(fit).parent.notes
    )
    holds = covered(fit, truth, [name])[0][0]
    extreme = (fit.params[name] - fit.params[name].median()).abs().idxmax() == 0
    return named, holds, named or holds, extreme


def trout():
    fish = published.read("westbrook_trout")
    date = pd.to_datetime(fish.date)
    fish["age"] = date.dt.year - fish.cohort + (date.dt.dayofyear - 1) / 365.25
    fish["lake"] = fish.river + " " + fish.cohort.astype(str)
    size = fish.lake.value_counts()
    return fish[fish.lake.isin(size.index[:15]) & fish.length.notna() & (fish.age > 0)]


def to_all_fish(_, fish, model):
    return model.from_formula(FORMULA, fish).fit().predict(fish)


def distances(seed, fish, whole, model, n):
    """Return each group's rms distance from the fit to all its fish, at those fish's ages."""
    few = fish.groupby("lake").sample(n, random_state=seed)
    return [
        np.sqrt(((each.predict(fish) - whole) ** 2).groupby(fish.lake).mean())
        for each in both(few, model)
    ]


def percent(values):
    return [f"{100 * each:.0f}" for each in values]


def simulated():
    rows = []
    for design in [
        (3, 25, "somers", 1),
        (5, 25, "somers", 1),
        (12, 25, "somers", 1),
        (30, 25, "somers", 1),
        (12, 25, "somers", 2),
        (12, 200, "somers", 1),
        (12, 25, "pauly", 1),
    ]:
        *cover, together, apart, warned = np.mean(repeated(accuracy, SETS, *design), 0)
        errors = (f"{np.sqrt(each):.2f}" for each in (together, apart))
        rows.append([*design, *percent(cover), *errors, *percent([warned])])
    header = ["sites", "fish", "curve", "spread", "Linf", "K", "C or NGT"]
    show(
        "Coverage, and rms error in log K", [*header, "error", "apart", "warned"], rows
    )


def seasons():
    hauls = {"random": {"intercept": "haul"}}
    designs = [(5, 0, {}), (12, 0, {}), (30, 0, {}), (12, 1.5, {}), (12, 1.5, hauls)]
    rows = [
        [*each, *percent(np.mean(repeated(false_season, 2 * SETS, *each), 0))]
        for each in designs
    ]
    show("False seasons", ["sites", "hauls' sd", "options", "found", "unwarned"], rows)


def odd_lakes():
    rows = [
        [count, odd, *percent(np.mean(repeated(odd_lake, SETS // 2, count, odd), 0))]
        for count in (8, 30)
        for odd in ({"Linf": 1.3}, {"K": 2}, {"C": 2.5})
    ]
    header = ["sites", "factor", "named", "covered", "either", "most extreme"]
    show("One site stands out", header, rows)


def real():
    walleye = published.read("walleye_groups").rename(columns={"group": "lake"})
    rows = []
    for name, fish, model, n in [
        ("trout", trout(), sg.SomersVB, 20),
        ("walleye", walleye, sg.TypicalVB, 10),
    ]:
        [whole] = repeated(to_all_fish, 1, fish, model)
        both_ways = np.array(repeated(distances, 10, fish, whole, model, n))
        figures = np.nanquantile(both_ways, [0.5, 0.9], axis=(0, 2)).ravel()
        rows.append([name, n, *(f"{each:.1f}" for each in figures)])
    header = ["data", "fish", "median", "apart", "90th percentile", "apart"]
    show("Distance from the fit to all of a group's fish (mm)", header, rows)


def young_fish(seed):
    """Fit 60 young fish: alone, with a true prior on Linf, and with Linf at its centre."""
    rng = np.random.default_rng([36, seed])
    age = rng.integers(2, 17, 60) / 12
    fish = {
        "age": age,
        "length": rng.normal(oracles.somers(age, 45, 0.7, -0.2, 0.7, 0.3), 2.5),
    }
    centre = 45 * rng.lognormal(0, np.log(1.25) / 1.96)
    ranges = {"Linf": (centre / 1.25, centre * 1.25)}
    figures = []
    for options in {}, {"priors": ranges}, {"fixed": {"Linf": centre}}:
        fit = sg.SomersVB.from_formula("length ~ age", fish, **options).fit()
        limits = (
            fit.conf_int_profile(params="K"),
            fit.bootstrap(199, rng=seed).conf_int(),
        )
        holds = [
            each.loc["K"].iloc[0] <= 0.7 <= each.loc["K"].iloc[1] for each in limits
        ]
        warned = any(
            n.doubtful and n.kind is NoteKind.PRIOR_CONFLICT for n in fit_of(fit).notes
        )
        figures.append([abs(fit.params.K / 0.7 - 1), *holds, warned])
    return figures


def priors():
    figures = np.array(repeated(young_fish, SETS))
    rows = [
        [name, *percent([np.median(each[:, 0]), *each[:, 1:].mean(0)])]
        for name, each in zip(
            ["free", "prior", "fixed"], figures.swapaxes(0, 1), strict=True
        )
    ]
    show(
        "K from young fish", ["Linf", "error", "profile", "bootstrap", "conflict"], rows
    )


def cost():
    rows = []
    for count in 10, 100, 1000:
        fish, _ = simulation.lakes(count)
        models = [
            sg.SomersVB.from_formula(FORMULA, fish, hierarchical=each)
            for each in (True, False)
        ]
        together, apart = side_by_side(*(each.fit for each in models), rounds=3)
        rows.append(
            [count, f"{together:.2f}", f"{together / apart:.1f}", peak(models[0].fit)]
        )
    show("Cost", ["sites", "seconds", "times apart", "MB"], rows)


def main():
    simulated()
    seasons()
    odd_lakes()
    real()
    priors()
    cost()
