"""Stratified ages, size limits and a linear spread: bias, coverage, search and speed."""

import numpy as np
import pandas as pd
from scipy import optimize, special

import sgmodels as sg
from tests import oracles, published, simulation
from tests.benchmarks.tools import repeated, show, side_by_side
from tests.models import AGED, fitted

SETS = 300
LIMIT = 20  # half of Linf
DESIGNS = "stratified", "size limit"


def sampled(design, curve, seed):
    """Return about 500 aged fish, and the keywords that say how they were chosen."""
    if design == "stratified":
        fish = simulation.weighted(
            simulation.population(curve, 5000, seed, sigma=3.5), quota=22, seed=seed
        )
        return fish, {"sampling_weights": "w"}
    fish = simulation.population(curve, 900, seed)
    return fish[fish.length >= LIMIT], {"length_limits": (LIMIT, None)}


def covers(limits, truth):
    lower, upper = limits.loc[truth.index].to_numpy().T
    return (lower <= truth) & (truth <= upper)


def one_set(seed, design, curve):
    fish, options = sampled(design, curve, seed)
    fit = fitted(curve, fish, **options)
    truth = pd.Series(simulation.SURVEYED[curve], fit.params.index[:-1])
    truth = truth.filter(["Linf", "K", "C"])
    found = {
        "ignored": fitted(curve, fish).params[truth.index] - truth,
        "bias": fit.params[truth.index] - truth,
        "wald": covers(fit.conf_int(), truth),
        "profile": covers(fit.conf_int_profile(params=list(truth.index)), truth),
        "warned": pd.Series({"K": any(note.doubtful for note in fit._fit.notes)}),
    }
    if curve == "typical":
        pvalue = fitted("somers", fish, **options).season_test().pvalue
        found["season"] = pd.Series({"K": pvalue < 0.05})
    return pd.concat(found).astype(float)


def percents(values):
    return ", ".join(f"{100 * each:.0f}" for each in values)


def coverage(sets=SETS):
    rows = []
    for design in DESIGNS:
        for curve in "typical", "somers":
            mean = pd.DataFrame(repeated(one_set, sets, design, curve)).mean()
            K = simulation.SURVEYED[curve][1]
            rows.append(
                [
                    f"{design}, {curve}",
                    *(f"{mean[fit, 'K'] / K:+.1%}" for fit in ("ignored", "bias")),
                    f"{mean['bias', 'C']:+.3f}" if curve == "somers" else "",
                    percents(mean["wald"]),
                    percents(mean["profile"]),
                    f"{mean['season', 'K']:.1%}" if curve == "typical" else "",
                    f"{mean['warned', 'K']:.1%}",
                ]
            )
    header = ["design", "K, if ignored", "bias in K", "bias in C", "Wald", "profile"]
    show(
        f"Simulated designs, {sets} sets",
        [*header, "false season", "any warning"],
        rows,
    )


def real_set(seed, design, curve, fish, setting, truth):
    """Impose a design on a resample of real fish, so that their own fit is the truth."""
    fish = fish.sample(frac=1, replace=True, random_state=seed, ignore_index=True)
    if design == "stratified":
        fish = simulation.weighted(fish, setting, quota=10, seed=seed)
        options = {"sampling_weights": "w"}
    else:
        fish, options = fish[fish.length >= setting], {"length_limits": (setting, None)}
    fit = fitted(curve, fish, **options)
    found = {
        "ignored": fitted(curve, fish).params[truth.index] / truth - 1,
        "bias": fit.params[truth.index] / truth - 1,
        "profile": covers(fit.conf_int_profile(params=list(truth.index)), truth),
    }
    return pd.concat(found).astype(float)


def real_fish(sets=100):
    mosquitofish = published.read("Mosquitofish")
    populations = {
        "bonito": ("typical", published.read("Bonito"), 4, 35),
        "mosquitofish, site 4": ("somers", mosquitofish.query("sitenum == 4"), 2, 12),
        "mosquitofish, site 9": ("somers", mosquitofish.query("sitenum == 9"), 2, 15),
    }
    rows = []
    for name, (curve, fish, width, limit) in populations.items():
        truth = (
            AGED[curve].from_formula("length ~ age", fish).fit().params[["Linf", "K"]]
        )
        for design, setting in zip(DESIGNS, (width, limit), strict=True):
            found = pd.DataFrame(
                repeated(real_set, sets, design, curve, fish, setting, truth)
            )
            biases = (
                ", ".join(f"{e:+.0%}" for e in found[key].median())
                for key in ("ignored", "bias")
            )
            how = (
                f"10 aged in each {width}"
                if design == "stratified"
                else f"{limit} and over"
            )
            rows.append([name, how, *biases, percents(found["profile"].mean())])
    header = [
        "fish",
        "design",
        "Linf, K if ignored",
        "Linf, K corrected",
        "profile covers",
    ]
    show(f"Designs imposed on real fish, {sets} sets", header, rows)


def awkward(seed, design):
    """Return a small sample with a random curve, and the keywords for its design."""
    rng = np.random.default_rng([231, seed])
    years = rng.uniform(3, 10)
    K = rng.uniform(1.5, 4) / years
    n = 1500 if design == "stratified" else rng.choice([80, 200, 500])
    age = np.ceil(12 * (0.3 + rng.exponential(years / 3, n) % years)) / 12
    mean = oracles.somers(age, 50, K, -0.3 / K, rng.uniform(0, 1.2), rng.uniform())
    sd = (
        rng.uniform(0.5, 2) + mean * rng.uniform(0.02, 0.1)
        if design == "linear"
        else rng.uniform(1.5, 5)
    )
    fish = pd.DataFrame({"age": age, "length": np.abs(rng.normal(mean, sd)), "w": 1.0})
    if design == "stratified":
        fish = simulation.weighted(
            fish, 4, quota=rng.integers(4, 15), seed=seed
        ).dropna()
        return fish, {"sampling_weights": "w"}
    if design == "linear":
        return fish, {"errors": "linear"}
    limit = fish.length.quantile(rng.uniform(0.1, 0.5))
    return fish[fish.length >= limit], {"length_limits": (limit, None)}


@np.errstate(all="ignore")
def shortfall(seed, design, starts=12):
    """Return by how much AIC random restarts of SciPy beat the fit, with separate code."""
    fish, options = awkward(seed, design)
    fit = fitted("somers", fish, **options)
    cells = fish.assign(w=fish.w / fish.w.mean())
    age, length, weight = (cells[name].to_numpy() for name in ("age", "length", "w"))
    limit = options.get("length_limits", [-np.inf])[0]

    def nll(v):
        mean = oracles.somers(age, np.exp(v[0]), np.exp(v[1]), *v[2:5])
        along = (mean - length.min()) / np.ptp(length)
        sd = np.exp(v[5]) + along * (np.exp(v[-1]) - np.exp(v[5]))
        z = (length - mean) / sd
        mass = special.log_ndtr((mean - limit) / sd)
        value = weight @ (np.log(sd) + (z * z + np.log(2 * np.pi)) / 2 + mass)
        # Far into the tail, these terms cancel to nothing but rounding.
        return value if np.isfinite(value) and mass.min() > -1e4 else 1e10

    rng = np.random.default_rng(seed)
    scales = 2 if design == "linear" else 1
    bounds = [(0, 15), np.log([1e-4, 30]), (-50, 50), (0, 10), (-1, 2)]
    bounds += [(np.log(1e-3 * length.mean()), 6)] * scales
    best = np.inf
    for ts in np.arange(starts) / starts:
        start = [
            np.log(length.max()),
            rng.normal(-0.7, 0.6),
            rng.uniform(-1, 0.2),
            0.7,
            ts,
        ]
        found = optimize.minimize(
            nll, start + [1.3] * scales, bounds=bounds, method="L-BFGS-B"
        )
        best = min(best, found.fun)
    return max(2 * (-best - fit.llf), 0)


def search(sets=100):
    rows = []
    for design in *DESIGNS, "linear":
        gaps = np.array(repeated(shortfall, sets, design))
        rows.append([design, sets, f"{np.mean(gaps < 0.1):.1%}", f"{gaps.max():.2f}"])
    show(
        "The search", ["design", "data sets", "within 0.1 AIC", "worst shortfall"], rows
    )


def speed():
    rows = []
    for n, monthly in (
        (400, True),
        (100_000, False),
        (1_000_000, False),
        (1_000_000, True),
    ):
        rng = np.random.default_rng(0)
        age = rng.integers(6, 72, 2 * n) / 12 if monthly else rng.uniform(0.5, 6, 2 * n)
        mean = oracles.somers(age, *simulation.SURVEYED["somers"])
        length = rng.normal(mean, 0.08 * mean)
        kept = np.flatnonzero(length >= LIMIT)[:n]
        weights = rng.uniform(1, 5, n)
        cases = [
            (slice(n), {"errors": "proportional"}),
            (slice(n), {"errors": "proportional", "sampling_weights": weights}),
            (slice(n), {"errors": "linear"}),
            (kept, {"errors": "proportional", "length_limits": (LIMIT, None)}),
        ]
        base, *others = side_by_side(
            *(
                lambda y=length[i], x=age[i], k=k: sg.SomersVB(y, x, **k).fit()
                for i, k in cases
            ),
            rounds=31 if n < 1000 else 3,
        )
        ages = "monthly" if monthly else "continuous"
        rows.append(
            [f"{n:,}", ages, f"{base:.3g}", *(f"{each / base:.1f}" for each in others)]
        )
    header = ["fish", "ages", "proportional (s)", "weighted", "linear sd", "truncated"]
    show("Time, over that of a proportional fit", header, rows)


def main():
    coverage()
    if published.FOLDER.is_dir():
        real_fish()
    search()
    speed()
