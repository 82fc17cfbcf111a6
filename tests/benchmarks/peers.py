"""sgmodels beside curve_fit, lmfit, a plain statsmodels model and R's nls."""

import io
import shutil
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import lmfit
import numpy as np
import pandas as pd
from scipy.optimize import curve_fit
from statsmodels.base.model import GenericLikelihoodModel

from tests import oracles, published, simulation
from tests.benchmarks.speed import bootstrap_loop
from tests.benchmarks.tools import show
from tests.models import AGED

INF = np.inf
BOUNDS = {
    "somers": ([0, 1e-4, -INF, 0, -INF], [INF, 30, INF, 10, INF]),
    "pauly": ([0, 1e-4, -INF, -INF, 0], [INF, 30, INF, INF, 0.95]),
}


def regression_start(curve, age, length):
    """Return starts from the regression of log(1 - L/Linf) on age and a sine wave."""
    Linf = 1.1 * length.max()
    design = np.column_stack(
        [np.ones_like(age), age, np.sin(oracles.TAU * age), np.cos(oracles.TAU * age)]
    )
    level, K, a, b = np.linalg.lstsq(design, -np.log(1 - length / Linf), rcond=None)[0]
    K, ts = max(K, 0.02), np.arctan2(-b, a) / oracles.TAU % 1
    t0 = -level / K
    if curve == "somers":
        return [Linf, K, t0, np.clip(oracles.TAU * np.hypot(a, b) / K, 0.1, 2), ts]
    return [Linf, K / 0.8, oracles.tprime(t0, ts, 0.2), ts, 0.2]


def with_curve_fit(curve, age, length, start):
    return curve_fit(oracles.CURVES[curve], age, length, start, bounds=BOUNDS[curve])[0]


def with_lmfit(curve, age, length, start):
    params = lmfit.Parameters()
    for i, (value, low, high) in enumerate(zip(start, *BOUNDS[curve], strict=True)):
        params.add(f"p{i}", value, min=low, max=high)
    fit = lmfit.minimize(
        lambda p: oracles.CURVES[curve](age, *p.valuesdict().values()) - length, params
    )
    return list(fit.params.valuesdict().values())


def with_statsmodels(curve, age, length, start):
    class Plain(GenericLikelihoodModel):
        def loglikeobs(self, params):
            error = (
                length
                - oracles.CURVES[curve](age, *np.clip(params[:5], *BOUNDS[curve]))
            ) / params[5]
            return -0.5 * error**2 - np.log(np.abs(params[5]))

    sigma = np.std(length - oracles.CURVES[curve](age, *start))
    model = Plain(length, np.ones((len(age), 1)))
    return np.clip(
        model.fit([*start, sigma], "bfgs", 2000, disp=0, skip_hessian=True).params[:5],
        *BOUNDS[curve],
    )


def with_sgmodels(curve, age, length, start):
    return AGED[curve](length, age).fit().params[:5]


FITTERS = {
    "sgmodels": with_sgmodels,
    "curve_fit": with_curve_fit,
    "lmfit": with_lmfit,
    "plain statsmodels": with_statsmodels,
}


def in_python(fitter, sets, marked):
    """Yield each set's sum of squares and seconds, and its bootstrap's seconds and failures."""
    for i, (curve, age, length) in enumerate(sets):
        start, began = regression_start(curve, age, length), time.perf_counter()
        try:
            ssr = np.sum(
                (
                    length
                    - oracles.CURVES[curve](age, *fitter(curve, age, length, start))
                )
                ** 2
            )
        except (RuntimeError, ValueError):
            ssr = INF
        row = [ssr, time.perf_counter() - began, np.nan, np.nan]
        if i == marked:
            fit, began = AGED[curve](length, age).fit(), time.perf_counter()
            if fitter is with_sgmodels:
                failed = fit.bootstrap(rng=0).n_failed
            else:
                failed = bootstrap_loop(
                    lambda y, c=curve, t=age, p=fit.params[:5]: fitter(c, t, y, p), fit
                )
            row[2:] = time.perf_counter() - began, failed
        yield row


def in_r(sets, marked):
    fish = pd.concat(
        pd.DataFrame({"set": i, "age": s[1], "length": s[2]})
        for i, s in enumerate(sets)
    )
    starts = pd.DataFrame(
        [regression_start(*each) for each in sets],
        columns=["Linf", "K", "t0", "a", "b"],
    )
    starts = starts.assign(
        curve=[each[0] for each in sets], bootstrap=1 * (starts.index == marked)
    )
    with tempfile.TemporaryDirectory() as folder:
        fish.to_csv(f"{folder}/fish.csv")
        starts.to_csv(f"{folder}/starts.csv")
        command = [
            "Rscript",
            Path(__file__).with_suffix(".R"),
            f"{folder}/fish.csv",
            f"{folder}/starts.csv",
        ]
        return np.loadtxt(
            io.StringIO(
                subprocess.run(
                    command, capture_output=True, text=True, check=True
                ).stdout
            )
        )


def main():
    warnings.simplefilter("ignore")
    tables = {name: published.read(name) for name in published.OPTIMA}
    real = [
        (curve, t.age.to_numpy(), t.length.to_numpy())
        for curve in BOUNDS
        for t in tables.values()
    ]
    simulated = [
        each for each in map(simulation.awkward, range(5000, 5250)) if each[0] in BOUNDS
    ][:200]
    sets, marked = real + simulated, list(tables).index("Mosquitofish 4")
    found = {
        name: np.array(list(in_python(fitter, sets, marked)))
        for name, fitter in FITTERS.items()
    }
    if shutil.which("Rscript"):
        found["R nls"] = in_r(sets, marked)
    n = np.array([len(each[1]) for each in sets])
    best = np.array([oracles.brute_force_aic(*each) for each in sets])
    rows = []
    for name, (ssr, seconds, *bootstrap) in (
        (name, each.T) for name, each in found.items()
    ):
        reached = n * (np.log(oracles.TAU * ssr / n) + 1) + 12 < best + 0.1
        rates = (
            f"{reached[: len(real)].sum()} of {len(real)}",
            f"{reached[len(real) :].sum()} of {len(simulated)}",
        )
        times = (
            f"{np.median(seconds) * 1e3:.1f}",
            f"{bootstrap[0][marked]:.2f}",
            f"{bootstrap[1][marked]:.0f}",
        )
        rows.append([name, *rates, *times])
    header = [
        "",
        "best fit, real",
        "best fit, simulated",
        "median fit (ms)",
        "bootstrap (s)",
        "replicates lost",
    ]
    show("Peers", header, rows)
