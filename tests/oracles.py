"""Independent answers: the papers' formulas, and a brute-force search.

Nothing here imports sgmodels.
"""

import numpy as np
from scipy import ndimage, optimize, stats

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
