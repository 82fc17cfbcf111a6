"""Independent answers: the papers' formulas, and a brute-force search.

Nothing here imports sgmodels.
"""

import numpy as np
from scipy import ndimage, optimize, special, stats

TAU = 2 * np.pi


def typical(t, Linf, K, t0):
    return Linf * (1 - np.exp(-K * (t - t0)))


def somers(t, Linf, K, t0, C, ts):
    S = C * K / TAU
    q = K * (t - t0) + S * np.sin(TAU * (t - ts)) - S * np.sin(TAU * (t0 - ts))
    return Linf * (1 - np.exp(-q))


def tprime(t, ts, NGT):
    start = ts + 0.5 - NGT / 2
    y = np.floor(t - start)
    return y * (1 - NGT) + np.maximum(t - start - y - NGT, 0) + start


def pauly(t, Linf, Kpr, t0, ts, NGT):
    tp, Q = tprime(t, ts, NGT), TAU / (1 - NGT)
    q = Kpr * (tp - t0) + Kpr / Q * (np.sin(Q * (tp - ts)) - np.sin(Q * (t0 - ts)))
    return Linf * (1 - np.exp(-q))


def switched(t, Linf, Kpr, t0, ts, NGT):
    return typical(tprime(t, ts, NGT), Linf, Kpr, t0)


def sager(t, Linf, K, t0, eps, ta, k):
    slope = Linf * K * np.exp(-K * (t - t0))
    wave = np.sin(TAU * (t - ta) - k * np.sin(TAU * (t - ta)))
    return typical(t, Linf, K, t0) - (1 - eps) / (TAU * (1 - k)) * slope * wave


SHAPES = {
    "gompertz": lambda q: np.exp(-np.exp(-q)),
    "logistic": lambda q: 1 / (1 + np.exp(-q)),
}


def sigmoid(curve, shape, t, Linf, K, ti, *season, born=0):
    strength, ts = {"typical": (0, 0), "somers": season}.get(curve, season[::-1])
    now, then = (_CLOCKS[curve][0](born + each, strength, ts) for each in (t, ti))
    return Linf * SHAPES[shape](K * (now - then))


CURVES = {each.__name__: each for each in (typical, somers, pauly, switched, sager)}


def _pauly_clock(t, NGT, ts):
    tp, Q = tprime(t, ts, NGT), TAU / (1 - NGT)
    return tp + np.sin(Q * (tp - ts)) / Q


# Each curve's clock, and the values that its strength parameter takes.
_CLOCKS = {
    "typical": (lambda t, C, ts: t + 0 * (C + ts), np.array([0.0, 1.0])),
    "somers": (
        lambda t, C, ts: t + C / TAU * np.sin(TAU * (t - ts)),
        np.r_[0, np.geomspace(0.15, 10, 19)],
    ),
    "pauly": (_pauly_clock, np.linspace(0, 0.95, 20)),
    "switched": (lambda t, NGT, ts: tprime(t, ts, NGT), np.linspace(0, 0.95, 20)),
}


def by_calendar(curve, age, date, Linf, K, t0, *season):
    """Return mean length when the season follows the date, and t0 is a real age."""
    if curve == "sager":
        return sager(date, Linf, K, date - age + t0, *season)
    strength, ts = {"typical": (0, 0), "somers": season}.get(curve, season[::-1])
    now, then = (_CLOCKS[curve][0](t, strength, ts) for t in (date, date - age + t0))
    return Linf * (1 - np.exp(-K * (now - then)))


def marginal_loglike(response, centre, sd, loading, level):
    """Return the log-likelihood under a random effect, from whole covariance matrices."""
    sd, loading = (np.broadcast_to(each, len(level)) for each in (sd, loading))
    total = 0
    for own in (np.asarray(level) == each for each in np.unique(level)):
        covariance = np.diag(sd[own] ** 2) + np.outer(loading[own], loading[own])
        total += stats.multivariate_normal.logpdf(
            response[own], centre[own], covariance
        )
    return total


def own_spread_loglike(length, centre, sd_at, tau, level, weight=1.0):
    """Integrate each level's intercept on a dense grid, with the sd at its own mean."""
    b = np.linspace(-8, 8, 20_001)[:, None] * tau
    weight = np.broadcast_to(weight, len(length))
    total = 0.0
    for label in np.unique(level):
        rows = np.asarray(level == label)
        mean = centre[rows] + b
        with np.errstate(all="ignore"):
            terms = stats.norm.logpdf(
                length[rows], mean, sd_at(mean) / np.sqrt(weight[rows])
            )
        given_b = np.nan_to_num(terms.sum(axis=1), nan=-np.inf, neginf=-np.inf)
        joint = given_b + stats.norm.logpdf(b[:, 0], 0, tau)
        total += special.logsumexp(joint) + np.log(b[1, 0] - b[0, 0])
    return total


def _covered(curve, start, end, K, *season):
    return by_calendar(curve, end - start, end, 1, K, 0, *season)


def francis_loglike(curve, tags, params):
    *values, nu, m, p, sigma = params
    mu = (values[0] - tags.L1) * _covered(curve, tags.T1, tags.T2, *values[1:])
    grown, sd = tags.L2 - tags.L1, np.hypot(nu * np.maximum(mu, 0), sigma)
    return np.log((1 - p) * stats.norm.pdf(grown, mu + m, sd) + p / np.ptp(grown))


def laslett_loglike(curve, tags, params, nodes=40_001):
    """Integrate the two lengths' bivariate normal density on a very fine grid."""
    Linf, *values, sd, meanlog, sdlog, sigma = params
    z = np.linspace(-8, 8, nodes)[:, None]
    L1, L2, T1, T2 = tags[["L1", "L2", "T1", "T2"]].to_numpy().T
    f1, f2 = (
        _covered(curve, T1 - np.exp(meanlog + sdlog * z), T, *values) for T in (T1, T2)
    )
    a, b, c = (sd * f1) ** 2 + sigma**2, (sd * f2) ** 2 + sigma**2, sd**2 * f1 * f2
    r1, r2, determinant = L1 - Linf * f1, L2 - Linf * f2, a * b - c * c
    exponent = (b * r1**2 - 2 * c * r1 * r2 + a * r2**2) / determinant + z**2
    density = np.exp(-exponent / 2) / np.sqrt(TAU**3 * determinant)
    return np.log(density.sum(axis=0) * (z[1] - z[0]))


def brute_force_aic(curve, age, length, polished=40):
    """Return the lowest AIC inside the default bounds, by exhaustive search.

    Up to 48,000 grid points are scored by linear regression, and SciPy polishes
    the best local minima among them.
    """
    clock, strengths = _CLOCKS[curve]
    t, index, count = np.unique(age, return_inverse=True, return_counts=True)
    mean = np.bincount(index, length) / count
    within = np.sum((length - mean[index]) ** 2)
    share, root = count / count.sum(), np.sqrt(count)
    y = mean - mean @ share

    def residuals(K, strength, ts):
        reading = clock(t, strength, ts)
        x = -np.expm1(-K * (reading - reading.min(axis=-1, keepdims=True)))
        x = x - (x @ share)[..., None]
        slope = np.maximum((x * y) @ share, 0) / (x**2 @ share + 1e-300)
        return root * (y - slope[..., None] * x)

    rates = np.r_[1e-4, np.geomspace(0.01, 30, 39)]
    phases = np.arange(1 if curve == "typical" else 60) / 60
    season = strengths[:, None, None], phases[:, None]
    rss = np.array([np.sum(residuals(K, *season) ** 2, axis=-1) for K in rates])
    lowest = ndimage.minimum_filter(rss, 3, mode=("nearest", "nearest", "wrap"))
    minima = np.flatnonzero(rss <= lowest)
    minima = minima[np.unique(rss.ravel()[minima].round(9), return_index=True)[1]]
    best = rss.min()
    for i, j, k in zip(*np.unravel_index(minima[:polished], rss.shape), strict=True):
        fit = optimize.least_squares(
            lambda p: residuals(*p),
            [rates[i], strengths[j], phases[k]],
            bounds=([1e-4, 0, -np.inf], [30, strengths[-1], np.inf]),
            max_nfev=100,
        )
        best = min(best, 2 * fit.cost)
    n = len(length)
    k = 4 if curve == "typical" else 6
    return n * (np.log(TAU * (best + within) / n) + 1) + 2 * k


@np.errstate(all="ignore")
def brute_force_sigmoid(curve, shape, age, length, polished=25):
    """Return the lowest AIC of a Gompertz or logistic curve, by exhaustive search.

    The grid is over K, the season, and q at the youngest age. Linf is linear.
    """
    clock, strengths = _CLOCKS[curve]
    t, index, count = np.unique(age, return_inverse=True, return_counts=True)
    mean = np.bincount(index, length) / count
    within, root = np.sum((length - mean[index]) ** 2), np.sqrt(count)

    def residuals(K, strength, ts, first, some=slice(None)):
        reading = clock(t[some], strength, ts)
        q = K * (reading - reading.min(axis=-1, keepdims=True)) + first
        x, y = root[some] * SHAPES[shape](q), (root * mean)[some]
        return y - x * (x @ y / np.maximum(np.sum(x * x, axis=-1), 1e-300))[..., None]

    seasonal = curve != "typical"
    lowest = -5.3 if shape == "gompertz" else -60  # which the bound on Linf implies
    axes = [
        np.geomspace(0.01, 30, 24),
        strengths[::2] if seasonal else strengths[:1],
        np.arange(24 if seasonal else 1) / 24,
        np.r_[lowest, np.linspace(-4, 2.5, 14)],
    ]
    rest = [each[..., None] for each in np.ix_(*axes[1:])]
    some = slice(None, None, len(t) // 120 + 1)
    rss = np.array([np.sum(residuals(K, *rest, some) ** 2, axis=-1) for K in axes[0]])
    modes = "nearest", "nearest", "wrap", "nearest"
    minima = np.flatnonzero(rss <= ndimage.minimum_filter(rss, 3, mode=modes))
    minima = minima[np.unique(rss.ravel()[minima].round(9), return_index=True)[1]]
    best = min(
        optimize.least_squares(
            lambda p: residuals(*p),
            [axis[i] for axis, i in zip(axes, place, strict=True)],
            bounds=([1e-4, 0, -np.inf, lowest], [30, strengths[-1], np.inf, 30]),
            max_nfev=100,
        ).cost
        for place in zip(*np.unravel_index(minima[:polished], rss.shape), strict=True)
    )
    n = len(length)
    return n * (np.log(TAU * (2 * best + within) / n) + 1) + (12 if seasonal else 8)


def restarted(model, rng, count=12):
    """Return the highest log-likelihood that SciPy reaches from random starts."""
    top = model.endog.max()
    ranges = {
        "Linf": (0.7 * top, 2 * top, 1e-3, 1e3 * top),
        **dict.fromkeys(["K", "Kpr"], (0.05, 2.5, 1e-4, 30)),
        "C": (0, 1.5, 0, 10),
        "ts": (0, 1, -2, 3),
        "NGT": (0, 0.7, 0, 0.95),
        "nu": (0.05, 0.6, 0, None),
        "m": (-0.02 * top, 0.02 * top, None, None),
        "p": (0.001, 0.2, 0, 0.5),
        "sd_Linf": (0.02 * top, 0.2 * top, 0, None),
        "age_meanlog": (-0.5, 1.5, -6, 6),
        "age_sdlog": (0.2, 0.9, 0.01, 3),
        "sigma": (0.01 * top, 0.08 * top, 5e-4 * model.endog.mean(), None),
    }
    own = [ranges[name] for name in model.exog_names]
    low, high = np.array([each[:2] for each in own]).T
    unit, best = high - low, -np.inf
    bounds = [
        [b if b is None else b / u for b in each[2:]]
        for each, u in zip(own, unit, strict=True)
    ]
    for start in rng.uniform(low, high, (count, len(own))):
        with np.errstate(all="ignore"):
            end = optimize.minimize(
                lambda x: (-model.loglike(x * unit), -model.score(x * unit) * unit),
                start / unit,
                jac=True,
                method="L-BFGS-B",
                bounds=bounds,
                options={"maxfun": 200},
            )
        best = np.fmax(best, model.loglike(end.x * unit))
    return best


def design_loglike(mean, sd, length, weight=1.0, limits=(-np.inf, np.inf)):
    """Return each fish's weighted log-density, from SciPy's truncated normal."""
    lower, upper = ((limit - mean) / sd for limit in limits)
    return weight * stats.truncnorm.logpdf(length, lower, upper, mean, sd)


def rate_loglike(curve, fish, params, nodes=801):
    """Return each animal's log-likelihood with Linf and K random, on a fine grid in log K."""
    Linf, K, *rest, sd, sd_logK, rho, sigma = params
    u = np.linspace(-8, 8, nodes)
    found = []
    for _, own in fish.groupby("id"):
        f = CURVES[curve](own.age.values, 1, K * np.exp(sd_logK * u[:, None]), *rest)
        r = own.length.values - (Linf + rho * sd * u[:, None]) * f
        V = sd**2 * (1 - rho**2) * f[:, None] * f[..., None] + sigma**2 * np.eye(
            len(own)
        )
        found.append(_integrated(r, V, u))
    return np.array(found)


def history_loglike(curve, captures, params, nodes=4001):
    """Return each animal's log-likelihood of all its lengths, on a fine grid in log age."""
    Linf, *values, sd, meanlog, sdlog, sigma = params
    z = np.linspace(-8, 8, nodes)
    found = []
    for _, own in captures.groupby("tag"):
        born = own.date.min() - np.exp(meanlog + sdlog * z[:, None])
        f = _covered(curve, born, own.date.values, *values)
        V = sd**2 * f[:, None] * f[..., None] + sigma**2 * np.eye(len(own))
        found.append(_integrated(own.length.values - Linf * f, V, z))
    return np.array(found)


def _integrated(r, V, z):
    """Return the log of a multivariate normal density, averaged over a standard normal z."""
    squares = np.sum(r * np.linalg.solve(V, r[..., None])[..., 0], axis=1)
    density = np.exp(-(squares + np.linalg.slogdet(TAU * V)[1] + z**2) / 2)
    return np.log(density.sum() * (z[1] - z[0]) / np.sqrt(TAU))
