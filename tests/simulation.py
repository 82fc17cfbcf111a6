"""Simulated data sets for the tests and the benchmarks."""

import numpy as np
import pandas as pd
from scipy import optimize, special

import sgmodels as sg
from tests import oracles

TRUTH = {
    "typical": (40.0, 0.7, -0.2),
    "somers": (40.0, 0.7, -0.2, 0.8, 0.3),
    "pauly": (40.0, 1.0, -0.1, 0.3, 0.3),
    "switched": (40.0, 1.0, -0.1, 0.3, 0.4),
    "sager": (40.0, 0.7, -0.2, 0.3, 0.8, 0.4),
}


def monthly(curve="somers", params=None, n=400, sigma=1.5, years=4, seed=0):
    """Return fish sampled every month, with normal errors."""
    rng = np.random.default_rng(seed)
    age = rng.integers(3, 12 * years + 3, n) / 12
    mean = oracles.CURVES[curve](age, *(TRUTH[curve] if params is None else params))
    return pd.DataFrame({"age": age, "length": np.abs(rng.normal(mean, sigma))})


def sites(params, curve="somers", seed=0, **options):
    """Return a monthly sample from each site, given its parameters by label."""
    parts = [
        monthly(curve, own, seed=[seed, number], **options).assign(site=label)
        for number, (label, own) in enumerate(params.items())
    ]
    return pd.concat(parts, ignore_index=True)


def tags(curve="somers", params=None, n=300, sigma=0.5, seed=0):
    """Return animals that follow a length-at-age curve, measured twice."""
    rng = np.random.default_rng(seed)
    first = rng.uniform(0.4, 3, n)
    second = first + rng.uniform(0.05, 1.6, n)
    born = rng.integers(2000, 2004, n)
    L1, L2 = oracles.CURVES[curve](np.array([first, second]), *(params or TRUTH[curve]))
    columns = {"L1": L1, "L2": rng.normal(L2, sigma), "T1": born + first}
    return pd.DataFrame({**columns, "T2": born + second})


def awkward(seed, shape=None):
    """Return (curve to fit, age, length) from a random, often poor, design.

    It has 30 to 1,000 fish that live 1.5 to 25 years, and often a gap in the
    sampling year. The curve to fit is drawn apart from the one that is true, which
    may have a sigmoid `shape`.
    """
    rng = np.random.default_rng([2017, seed])
    n = int(np.exp(rng.uniform(np.log(30), np.log(1000))))
    life = np.exp(rng.uniform(np.log(1.5), np.log(25)))
    K, ts, t0 = rng.uniform(1, 4) / life, rng.uniform(), -rng.uniform(0.05, 0.15) * life
    truth = rng.choice(["typical", "somers", "pauly"], p=[0.1, 0.5, 0.4])
    NGT = rng.uniform(0, 0.6)
    params = {
        "typical": (K, t0),
        "somers": (K, t0, rng.uniform(0.05, 1.6), ts),
        "pauly": (K / (1 - NGT), oracles.tprime(t0, ts, NGT), ts, NGT),
    }[truth]
    sampled = rng.choice([1.0, 0.75, 0.5])  # the part of the year with samples
    dates = n if rng.uniform() < 0.25 else rng.integers(5, 13)
    times = (
        rng.uniform()
        + sampled * (np.arange(dates) + rng.uniform(0, 0.6, dates)) / dates
    ) % 1
    years = np.minimum(rng.exponential(life / 2, n), rng.uniform(0, life, n) + 0.5)
    age = np.floor(years) + rng.choice(times, n)
    mean = oracles.CURVES[truth](age, 50, *params)
    if shape:
        bend = rng.uniform(0.05, 0.4) * life
        mean = oracles.sigmoid(truth, shape, age, 50, 2 * params[0], bend, *params[2:])
    length = np.abs(rng.normal(mean, 50 * rng.uniform(0.02, 0.12)))
    return (
        str(rng.choice(["typical", "somers", "pauly"], p=[0.1, 0.45, 0.45])),
        age,
        length,
    )


def sigmoid(curve="somers", shape="gompertz", n=400, sigma=1.0, seed=0):
    """Return fish sampled every month, on a Gompertz or logistic curve."""
    rng, (Linf, K, _, *season) = np.random.default_rng([18, seed]), TRUTH[curve]
    age = rng.integers(3, 51, n) / 12
    mean = oracles.sigmoid(curve, shape, age, Linf, 2 * K, 1.2, *season)
    return pd.DataFrame({"age": age, "length": np.abs(rng.normal(mean, sigma))})


HAULED = (45.0, 0.9, -0.3, 0.8, 0.3)


SURVEYED = {"typical": (40.0, 0.5, -0.3), "somers": (40.0, 0.5, -0.3, 0.6, 0.3)}


def hauls(count=12, params=HAULED, size=50, sd=2.2, sigma=3.9, seed=0):
    """Return hauls spread over a year, each with fish of four year classes."""
    rng = np.random.default_rng([12, seed])
    haul = np.repeat(np.arange(count), size)
    age = rng.choice(4, len(haul), p=[0.4, 0.3, 0.2, 0.1]) + 0.3 + haul / count
    mean = oracles.somers(age, *params) + rng.normal(0, sd, count)[haul]
    return pd.DataFrame(
        {"haul": haul, "age": age, "length": np.abs(rng.normal(mean, sigma))}
    )


def spawnings(curve="somers", birthdays=(0.2, 0.6), n=400, sigma=1.5, seed=0):
    """Return fish with different birthdays, whose growth follows the calendar."""
    rng = np.random.default_rng([13, seed])
    date = 2020 + (rng.integers(0, 12, n) + 0.5) / 12
    age = (date - rng.choice(birthdays, n)) % 1 + rng.integers(0, 4, n)
    mean = oracles.by_calendar(curve, age, date, *TRUTH[curve])
    return pd.DataFrame(
        {"date": date, "age": age, "length": np.abs(rng.normal(mean, sigma))}
    )


def differing(
    curve="somers", params=None, n=300, cv=0.1, sigma=0.5, seed=0, rate_cv=0, ages=None
):
    """Return tagged animals that each have their own Linf, measured twice with error."""
    rng = np.random.default_rng([15, seed])
    Linf, K, _, *season = params or TRUTH[curve]
    age = np.exp(rng.normal(0.2, 0.5, n)) if ages is None else rng.uniform(*ages, n)
    T1 = rng.uniform(2000, 2003, n)
    T2 = T1 + rng.uniform(0.1, 2.5, n)
    own = Linf * rng.normal(1, cv, n), K * np.exp(rng.normal(0, rate_cv, n))
    L1, L2 = (
        np.abs(
            rng.normal(
                oracles.by_calendar(curve, age + T - T1, T, *own, 0, *season), sigma
            )
        )
        for T in (T1, T2)
    )
    return pd.DataFrame(
        {"L1": L1, "L2": L2, "T1": T1, "T2": T2, "age": age, "own": own[0]}
    )


def variable(
    curve="somers", params=None, n=300, nu=0.3, m=0.2, p=0.03, sigma=0.6, seed=0
):
    """Return tag increments with Francis' errors."""
    rng, data = np.random.default_rng([16, seed]), tags(curve, params, n, 0, seed)
    mu = data.L2 - data.L1
    grown = rng.normal(mu + m, np.hypot(nu * np.maximum(mu, 0), sigma))
    wild = rng.uniform(size=n) < p
    grown = np.where(wild, rng.uniform(-5, 30, n), grown)
    return data.assign(L2=np.abs(data.L1 + grown), wild=wild)


def awkward_tags(seed, errors):
    """Return (curve to fit, tags) from a random design, for Francis' or Laslett's errors."""
    rng = np.random.default_rng([17, seed])
    true, curve = rng.choice(["typical", "somers", "pauly"], 2)
    season = {
        "typical": [],
        "somers": [rng.uniform(0, 1.3), rng.uniform()],
        "pauly": [rng.uniform(), rng.uniform(0.05, 0.6)],
    }
    params = (40, np.exp(rng.uniform(-2, 0.3)), -0.1, *season[true])
    n, sigma = rng.choice([50, 120, 300]), rng.uniform(0.2, 1.5)
    if errors == "laslett":
        return curve, differing(true, params, n, rng.uniform(0, 0.15), sigma, seed)
    nu, m, p = rng.uniform(0, 0.5), rng.normal(0, 0.4), rng.choice([0, 0.02, 0.1])
    return curve, variable(true, params, n, nu, m, p, sigma, seed)


LIVES = {"short": (12.0, 1.5, 2.5), "medium": (80.0, 0.5, 0.9)}  # Linf, K and Z


def catches(
    life="medium",
    C=0.7,
    seed=0,
    noise=0,
    dates=12,
    size=200,
    pulses=1,
    NGT=None,
    dome=False,
):
    """Return monthly samples, a row a fish, and the true Linf, K, t_anchor, C and ts.

    Each fish has its own Linf, K and date of birth. `noise` scales a change to each
    cohort in each sample: 0.7 in its log share, and 3% in its length. A `life` is named,
    or is Linf, K and Z. Gear with a `dome` misses large fish.
    """
    rng, (Linf, K, Z) = np.random.default_rng([19, seed]), LIVES.get(life, life)
    anchor, ts = rng.uniform(size=2)
    births = (
        np.arange(-25, 3 + dates // 12)[:, None] + anchor + [0, 0.45][:pulses]
    ).ravel()
    strength = rng.lognormal(0, 0.5, len(births)) * np.resize(
        [1, 0.6][:pulses], len(births)
    )
    clock = ("somers", C, ts) if NGT is None else ("pauly", ts, NGT)
    parts = []
    for date in (np.arange(dates) + 0.5) / 12:
        share = strength * np.exp(
            -Z * (date - births) + rng.normal(0, 0.7 * noise, len(births))
        )
        share *= births < date + 0.3
        cohort = rng.choice(len(births), 60 * size, p=share / share.sum())
        age, n = date - births[cohort] + rng.normal(0, 0.06, len(cohort)), len(cohort)
        own = Linf * rng.normal(1, 0.06, n), K * rng.lognormal(0, 0.08, n)
        length = oracles.by_calendar(clock[0], age, date, *own, 0, *clock[1:])
        length *= rng.normal(1, 0.03 * noise, len(births))[cohort]
        caught = rng.logistic(0.25 * Linf, 0.025 * Linf, n) < length
        if dome:
            caught &= rng.logistic(0.65 * Linf, 0.05 * Linf, n) > length
        parts.append(
            pd.DataFrame(
                {"date": 2020 + date, "length": length[caught & (length > 0)][:size]}
            )
        )
    return pd.concat(parts, ignore_index=True), np.array([Linf, K, anchor, C, ts])


def population(curve="somers", n=4000, seed=0, sigma=2.5):
    """Return every fish of a catch over one year, with fewer in each older year class."""
    rng = np.random.default_rng([23, seed])
    survival = np.exp(-0.5 * np.arange(6))
    haul = rng.integers(12, size=n)
    age = rng.choice(6, n, p=survival / survival.sum()) + 0.5 + haul / 12
    length = rng.normal(oracles.CURVES[curve](age, *SURVEYED[curve]), sigma)
    return pd.DataFrame({"haul": haul, "age": age, "length": np.abs(length)})


def stratified(fish, width=2, quota=15, seed=0):
    """Return a catch in which only a quota of each length class keep their ages."""
    shuffled = fish.sample(frac=1, random_state=seed)
    place = shuffled.groupby(shuffled.length // width).cumcount()
    return fish.assign(age=fish.age.where(place < quota))


def weighted(fish, width=2, **options):
    """Return `stratified`, with its sampling weights in the column w."""
    fish = stratified(fish, width, **options)
    return fish.assign(w=sg.stratified_weights(fish, "length", "age", width))


def histories(
    curve="somers",
    params=None,
    n=150,
    captures=(2, 6),
    cv=0.1,
    sigma=0.5,
    seed=0,
    rate_cv=0,
):
    """Return a row for each capture of tagged animals that each have their own Linf."""
    rng = np.random.default_rng([24, seed])
    Linf, K, _, *season = params or TRUTH[curve]
    tag = np.arange(n).repeat(rng.integers(captures[0], captures[1] + 1, n))
    since = pd.Series(rng.uniform(0.1, 0.9, len(tag))).groupby(tag).cumsum()
    since -= since.groupby(tag).transform("first")
    date = rng.uniform(2000, 2003, n)[tag] + since
    age = np.exp(rng.normal(0.2, 0.5, n))[tag] + since
    own = Linf * rng.normal(1, cv, n)[tag]
    if rate_cv:
        K = K * rng.lognormal(0, rate_cv, n)[tag]
    true = oracles.by_calendar(curve, age.values, date.values, own, K, 0, *season)
    length = np.abs(rng.normal(true, sigma))
    return pd.DataFrame(
        {"tag": tag, "date": date, "length": length, "age": age, "own": own}
    )


def surveyed_tags(seed):
    """Return (curve to fit, tags) from one or two short survey seasons a year.

    The animals grow fast or slowly, and a third of the fits have the wrong clock.
    """
    rng = np.random.default_rng([25, seed])
    curves = ["typical", "somers", "pauly"]
    true = rng.choice(3, p=[0.2, 0.5, 0.3])
    curve = curves[true if seed % 3 else (true + rng.integers(1, 3)) % 3]
    season = [
        [],
        [rng.uniform(0.3, 1), rng.uniform()],
        [rng.uniform(), rng.uniform(0.1, 0.5)],
    ]
    K = np.exp(rng.uniform(np.log(0.15), np.log(3)))
    n = rng.choice([60, 120, 240])
    starts = rng.uniform() + np.array([0, rng.uniform(0.3, 0.5)])[: rng.integers(1, 3)]
    visits = (starts[:, None] + np.linspace(0, rng.uniform(0.08, 0.25), 4)).ravel()
    dates = np.sort((2010 + np.arange(4)[:, None] + visits).ravel())
    first = rng.integers(len(dates) // 2, size=n)
    T1, T2 = (
        dates[first],
        dates[np.minimum(first + rng.geometric(0.25, n), len(dates) - 1)],
    )
    age = np.exp(rng.normal(np.log(rng.uniform(0.6, 2) / K), rng.uniform(0.25, 0.7), n))
    own = 45 * rng.normal(1, rng.uniform(0.02, 0.12), n)
    sigma = rng.uniform(0.4, 1.4)
    L1, L2 = (
        oracles.by_calendar(curves[true], age + T - T1, T, own, K, 0, *season[true])
        + rng.normal(0, sigma, n)
        for T in (T1, T2)
    )
    return curve, pd.DataFrame({"L1": L1, "L2": L2, "T1": T1, "T2": T2}).abs()


def individuals(
    curve="somers", n=150, sd_Linf=4.0, sd_logK=0.25, rho=-0.7, sigma=1.0, seed=0
):
    """Return animals that each have their own Linf and rate, measured three to seven times."""
    rng = np.random.default_rng([26, seed])
    Linf, K, *rest = TRUTH[curve]
    u, w = rng.normal(size=(2, n))
    animal = np.arange(n).repeat(rng.integers(3, 8, n))
    own_Linf = (Linf + sd_Linf * (rho * u + np.sqrt(1 - rho**2) * w))[animal]
    own_K = (K * np.exp(sd_logK * u))[animal]
    age = (
        0.2
        + pd.Series(rng.uniform(0.2, 1.1, len(animal))).groupby(animal).cumsum().values
    )
    length = rng.normal(oracles.CURVES[curve](age, own_Linf, own_K, *rest), sigma)
    return pd.DataFrame(
        {
            "id": animal,
            "age": age,
            "length": np.abs(length),
            "Linf": own_Linf,
            "K": own_K,
        }
    )


def survey(seed):
    """Return the length frequencies of a research survey, and the Typical K from its ages.

    It has what real ones have: seasonal growth, sexes and year classes that grow differently,
    a juvenile mortality that is high, gear that sees the cohorts unequally, schools of fish
    of one size, and counts that are raised and rounded. The ages are stratified by length.
    """
    rng = np.random.default_rng([27, seed])
    K = float(np.clip(rng.lognormal(np.log(0.45), 0.6), 0.12, 1.5))
    Linf = 25 * K**-0.5 * rng.lognormal(0, 0.3)
    first_year = rng.uniform(
        0.1, 0.8
    )  # how far ahead of the curve a first summer gets them
    spawned, C, ts = rng.uniform(0.15, 0.45), rng.uniform(0.4, 1), rng.uniform(0.5, 0.7)
    Z, juvenile_Z = K * rng.lognormal(np.log(1.6), 0.45), rng.uniform(0, 2)
    L50, dome = Linf * rng.uniform(0.15, 0.6), rng.uniform(-1, 1.5)
    sexes, cv = rng.uniform(0, 0.12), rng.uniform(0.06, 0.12)
    months = [
        [1, 2, 4, 5, 6, 8, 9, 10, 11],
        [2, 3, 10, 11],
        [2, 3, 10, 11, 12],
        10 + 12 * np.arange(10),
    ]
    dates = (np.array(months[rng.choice(4, p=[0.5, 0.15, 0.15, 0.2])]) - 0.5) / 12
    births = np.arange(-25, 11) + spawned
    strength = rng.lognormal(0, 0.8, len(births))
    pace = rng.normal(1, 0.04, len(births))
    width = 1.0 if Linf > 25 else 0.5

    samples, aged = [], []
    for date in dates:
        age = date - births
        alive = np.exp(-Z * age - juvenile_Z * np.minimum(age, 1)) * (age > 0.2)
        share = strength * alive * rng.lognormal(0, 0.7, len(births))
        cohort = rng.choice(
            len(births), 20_000, p=np.sqrt(share) / np.sqrt(share).sum()
        )
        age = age[cohort] + rng.normal(0, 0.06, len(cohort))
        u, w = rng.normal(size=(2, len(cohort)))
        own = Linf * (
            1 + cv * (0.8 * w - 0.6 * u) + sexes * rng.choice([-1, 1], len(u))
        )
        young = -first_year * -np.expm1(-3 * age)
        length = oracles.by_calendar(
            "somers", age, date, 1, K * np.exp(0.2 * u), 0, C, ts
        )
        length = own * (1 - (1 - length) * np.exp(K * young))
        length *= (pace * rng.normal(1, 0.04, len(births)))[cohort]
        caught = special.expit((length - L50) / (0.12 * L50)) * np.exp(
            -dome * length / Linf
        )
        schools = np.interp(
            length / Linf, np.linspace(0, 1.6, 17), rng.normal(0, 0.5, 17)
        )
        chance = np.sqrt(share[cohort]) * caught * np.exp(schools) * (length > width)
        measured = rng.choice(
            len(u), int(rng.lognormal(8, 1)) + 200, p=chance / chance.sum()
        )
        fish = pd.DataFrame(
            {"age": age, "length": (length // width + 0.5) * width}
        ).iloc[measured]
        counts = (fish.length.value_counts() * rng.lognormal(2, 1.5) + 0.5).round()
        samples.append(
            pd.DataFrame(
                {"date": 2000 + date, "length": counts.index, "count": counts.values}
            )
        )
        aged.append(fish.groupby("length").head(8))
    aged = pd.concat(aged)
    (_, from_ages, _), _ = optimize.curve_fit(
        oracles.typical,
        aged.age,
        aged.length,
        [Linf, K, 0],
        bounds=([0, 0.02, -5], [5 * Linf, 9, 1]),
    )
    return pd.concat(samples, ignore_index=True), from_ages


def lakes(
    count=12, n=25, seed=0, curve="somers", season=0.7, spread=1.0, odd=None, hauls=0.0
):
    """Return fish from lakes that vary in Linf, K, t0 and season, and each lake's truth.

    `spread` scales how much they vary, and `odd` multiplies some of the first lake's values.
    Each lake is fished on eight dates, whose `hauls` differ by that standard deviation.
    """
    rng = np.random.default_rng([35, seed])
    z = spread * rng.normal(size=(5, count))
    truth = pd.DataFrame(
        {
            "Linf": 45 * np.exp(0.08 * z[0] - 0.06 * z[1]),
            "K": 0.7 * np.exp(0.22 * z[1]),
            "t0": -0.2 + 0.05 * z[2],
            "C": np.abs(season * (1 + 0.2 * z[3])),
            "ts": 0.3 + 0.03 * z[4],
        }
    )
    for name, factor in (odd or {}).items():
        truth.loc[0, name] = truth[name].median() * factor
    if curve == "pauly":
        truth = truth.drop(columns="C").rename(columns={"K": "Kpr"}).assign(NGT=0.25)
    lake = np.arange(count).repeat(n)
    date = rng.integers(8, size=len(lake))
    day = (np.arange(8) + rng.uniform(size=(count, 8)))[lake, date] / 8
    age = (day + rng.choice(4, len(lake), p=[0.3, 0.3, 0.25, 0.15])).round(3)
    mean = getattr(oracles, curve)(age, *truth.to_numpy()[lake].T)
    mean = mean + hauls * rng.normal(size=(count, 8))[lake, date]
    length = np.abs(rng.normal(mean, 2.5))
    return pd.DataFrame(
        {"lake": lake, "haul": date, "age": age, "length": length}
    ), truth
