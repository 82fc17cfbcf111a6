"""Intervals, tests and verdicts, where simulated data depart from the model in a common way."""

import warnings

import numpy as np
import pandas as pd

import sgmodels as sg
from tests import oracles, published, simulation
from tests.benchmarks.tools import repeated, show
from tests.models import fitted, fitted_tags

SETS = 400
CLUSTERED = {"cov_type": "cluster", "cov_kwds": {"groups": "haul"}}
NO_SEASON = (*simulation.HAULED[:3], 0, 0)


def heard(work):
    """Return what some work gives, and whether it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), any(each.category is sg.FitWarning for each in caught)


def holds(limits, name, truth):
    low, high = limits.loc[name]
    return low <= truth <= high


def fished_stock(seed, life, size, dome=False):
    catch, (_, K, *_) = simulation.catches(life, 0, seed, size=size, dome=dome)
    fit = sg.TypicalLFQ.from_formula("length ~ date", catch).fit()
    return fit.params.K / K - 1, holds(fit.conf_int(), "K", K), fit.verdict == "good"


def own_rates(seed, rate_cv):
    captures = simulation.histories("typical", seed=seed, rate_cv=rate_cv)
    pairs = sg.recaptures(captures, "tag", "date", "length")
    fit, warned = heard(
        lambda: fitted_tags("typical", pairs, errors="laslett", animal="tag")
    )
    obeyed = fit.model.fit(cov_type="HC1") if warned else fit
    truth = dict(zip(["Linf", "K"], simulation.TRUTH["typical"], strict=False))
    covered = [
        holds(f.conf_int(), *each) for f in (fit, obeyed) for each in truth.items()
    ]
    bias = [fit.params[name] / value - 1 for name, value in truth.items()]
    return warned, *bias, *covered


def unequal_spread(seed):
    rng = np.random.default_rng([34, seed])
    age = 0.3 + rng.exponential(1.2, 300)
    mean = oracles.typical(age, 50, 0.4, -0.2)
    fish = pd.DataFrame({"age": age, "length": mean * rng.normal(1, 0.1, len(age))})
    fit = fitted("typical", fish, cov_type="HC0")
    return [
        holds(limits, "Linf", 50)
        for limits in (fit.conf_int(), fit.conf_int_profile(params="Linf"))
    ]


def like_sites(seed, hauls):
    sites = [
        simulation.hauls(hauls, size=15, seed=2 * seed + i).assign(site=i)
        for i in (0, 1)
    ]
    fish = pd.concat(sites, ignore_index=True).eval("haul = haul + 1000 * site")
    fit = sg.SomersVB.from_formula("length ~ age | site", fish).fit(**CLUSTERED)
    pvalue = fit.test_equal().pvalue
    return pvalue < 0.05, pvalue < 0.01


def false_season(seed, hauls):
    fish = simulation.hauls(hauls, NO_SEASON, seed=seed)
    fits = [
        model.from_formula("length ~ age", fish).fit(**CLUSTERED)
        for model in (sg.TypicalVB, sg.SomersVB)
    ]
    ranking, warned = heard(lambda: sg.compare(fits))
    chosen = ranking.index[0] == "SomersVB"
    return chosen, chosen and not warned


def lakes(seed, size):
    rng = np.random.default_rng([35, seed])
    lake = np.arange(20).repeat(size)
    Linf, K = rng.normal(50, 4, 20), rng.lognormal(-1, 0.2, 20)
    age = rng.integers(1, 9, len(lake))
    length = rng.normal(oracles.typical(age, Linf[lake], K[lake], -0.5), 3)
    fish = pd.DataFrame({"lake": lake, "age": age, "length": length})
    own = fitted("typical", fish, random={"Linf": "lake", "K": "lake"}).random_effects
    return [
        np.mean(np.abs(own[name] - truth) < 1.96 * own[f"{name}_std_err"])
        for name, truth in {"Linf": Linf, "K": K}.items()
    ]


def yearly_survey(seed):
    rng = np.random.default_rng([36, seed])
    years = rng.choice([1, 2, 3], 200, p=[0.94, 0.04, 0.02]) + rng.normal(0, 0.02, 200)
    L1 = rng.uniform(60, 150, 200)
    L2 = rng.normal(L1 + (200 - L1) * -np.expm1(-0.25 * years), 3)
    tags = pd.DataFrame({"L1": L1, "L2": L2, "T1": 2020.7, "T2": 2020.7 + years})
    return [heard(lambda: fitted_tags("typical", tags))[1]]


def percent(function, sets, *args):
    return ", ".join(
        f"{100 * x:.1f}" for x in np.mean(repeated(function, sets, *args), 0)
    )


def size_limits():
    """Cut the smallest fish from each mosquitofish site, and compare K with that of all."""
    fish = published.read("Mosquitofish")
    errors = {"length_limits=": [], "and the length at birth": []}
    for _, site in fish.groupby("site"):
        whole = fitted("somers", site, form="L0").params
        if not 0.1 < whole.K < 10:
            continue
        for limit in site.length.quantile([0.1, 0.2, 0.3]):
            cut = site[site.length >= limit]
            for found, held in zip(
                errors.values(), ({}, {"L0": whole.L0}), strict=True
            ):
                options = {"length_limits": (limit, None), "form": "L0", "fixed": held}
                K = fitted("somers", cut, **options).params.K
                found.append(abs(np.log(K / whole.K)))
    return [
        [name, len(e), f"{np.expm1(np.median(e)):.0%}"] for name, e in errors.items()
    ]


def main(sets=SETS):
    stock = 100, 0.2, 1.5
    frequencies = {
        "fished stock, 200 a sample": (stock, 200),
        "fished stock, 60 a sample": (stock, 60),
        "dome-shaped gear": ("medium", 200, True),
    }
    rows = [
        [name, percent(fished_stock, sets // 8, *a)] for name, a in frequencies.items()
    ]
    show(
        f"Length frequencies, {sets // 8} sets",
        ["", 'bias in K, covered, "good"'],
        rows,
    )
    cases = {
        "own rates: warned; bias in Linf, K; each covered; the same after the advice": (
            own_rates,
            0.25,
        ),
        "one rate: the same": (own_rates, 0),
        "unequal spread, HC0: Wald, profile cover Linf": (unequal_spread,),
        "like sites of 12 hauls differ, at 5% and 1%": (like_sites, 12),
        "like sites of 40 hauls": (like_sites, 40),
        "12 hauls: compare picks a false season; unwarned": (false_season, 12),
        "24 hauls": (false_season, 24),
        "20 lakes of 20 fish: a lake's Linf, K covered": (lakes, 20),
        "yearly survey: warned": (yearly_survey,),
    }
    rows = [[name, percent(work, sets, *args)] for name, (work, *args) in cases.items()]
    show(f"Per cent, in {sets} sets", ["case", ""], rows)
    if published.FOLDER.is_dir():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sg.GrowthWarning)
            show(
                "Cut-down mosquitofish",
                ["fit", "cuts", "median error in K"],
                size_limits(),
            )
