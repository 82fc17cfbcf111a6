"""A fit to length frequencies as tables: counts, cohorts, year classes and the surface."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sgmodels._estimation.problem import LocalFits
from sgmodels._estimation.solver import solve
from sgmodels._frequencies.cohort_fit import CohortFit
from sgmodels._frequencies.likelihood.search import at_rate
from sgmodels._input.columns.dates import as_dates
from sgmodels._parallel import progress
from sgmodels._typing import Array

# The surface's mesh, as log ratios to the estimates, closer near them.
_RATES = 1.25 * np.sinh(np.linspace(-2.5, 2.5, 21)) / np.sinh(2.5)
_ASYMPTOTES = 0.5 * np.sinh(np.linspace(-2.5, 2.5, 13)) / np.sinh(2.5)
_RIDGE = -0.45  # the usual slope of log Linf on log K


def frequencies(fit: CohortFit) -> pd.DataFrame:
    data = fit.data
    dates = as_dates(data.table.dates)
    length = data.classes.midpoints
    scale = (data.animals / fit.counts.sum(axis=1))[:, None]
    columns = {
        "count": fit.counts * scale,
        "expected": fit.expected * scale,
        "residual": fit.cell_residuals,
    }
    index = pd.MultiIndex.from_product(
        [dates, length.round(9)], names=["date", "length"]
    )
    return pd.DataFrame(
        {name: each.ravel() for name, each in columns.items()}, index
    ).reset_index()


def _births(fit: CohortFit) -> Array:
    """Return when each year class had length zero."""
    return np.asarray(fit.population.years[0] + np.floor(fit.data.table.dates[0]))


def cohorts(fit: CohortFit) -> pd.DataFrame:
    population = fit.population
    dates = fit.data.table.dates
    caught = (
        np.sum(population.normals.shares() * population.selectivity[:, None], axis=-1)
        * population.number
    )
    born = np.where(
        population.member[0].any(axis=-1), population.member[0] @ _births(fit), np.nan
    )
    date = np.broadcast_to(dates[:, None], born.shape)
    columns = {
        "born": born,
        "age": date - born,
        "mean": population.mean,
        "sd": population.sd,
        "proportion": caught * population.mixtures.scale,
    }
    table = pd.DataFrame(
        {"date": as_dates(date.ravel()), **{n: c.ravel() for n, c in columns.items()}}
    )
    table = table[table.proportion > 1e-4].sort_values(["date", "age"])
    return table.reset_index(drop=True)


def year_classes(fit: CohortFit) -> pd.DataFrame:
    columns = {
        "estimate": fit.population.mixtures.strength[0],
        "std_err": np.sqrt(fit.strength_variance),
    }
    table = pd.DataFrame(columns, pd.Index(_births(fit).round(3), name="born"))
    return table[fit.population.member[0].any(axis=(0, 1))].sort_index()


def penalties(fit: CohortFit) -> pd.DataFrame:
    chosen = fit.data.likelihood.penalties
    values = chosen.quantities(fit.data.problem.values(fit.params))
    table = pd.DataFrame(
        chosen.by_name.values(), list(chosen.by_name), ["centre", "sd"]
    )
    rate = fit.rate_index
    return table.assign(
        estimate=[values[name].item() for name in chosen.by_name],
        effect_on_K=fit.sensitivity[rate, : len(table)] / fit.params[rate],
    )


def simulated(
    fit: CohortFit, nsim: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    sizes = np.rint(fit.data.animals).astype(int)
    shares = fit.population.mixtures.expected[0]
    counts = rng.multinomial(
        sizes, shares / shares.sum(axis=1, keepdims=True), (nsim or 1, len(sizes))
    )
    names = ["count"] if nsim is None else [f"count_{i}" for i in range(nsim)]
    drawn = pd.DataFrame(counts.reshape(len(names), -1).T, columns=names)
    return frequencies(fit)[["date", "length"]].join(drawn)


def surface(fit: CohortFit) -> tuple[Array, Array, Array]:
    """Return a mesh of Linf and the rate, and the scaled profile deviance on it.

    The deviance is divided by the dispersion. The mesh is sheared along the usual ridge.
    """
    problem = fit.data.problem
    clock = fit.data.growth.curve.clock
    space = problem.space
    rate = clock.rate.name
    tolerance = 0.05 * problem.likelihood.search.nll_unit
    if space["Linf"].fixed or space[rate].fixed:
        raise ValueError(
            f"The surface needs both Linf and {rate} free. Use plot_profile."
        )
    i, j = (space.where[name].start for name in ("Linf", rate))
    rates = (fit.params[j] * np.exp(_RATES)).clip(*space[rate].bounds)
    Linf = fit.params[i] * np.exp(_RIDGE * _RATES[:, None] + _ASYMPTOTES)
    Linf = Linf.clip(*space["Linf"].bounds)
    mesh = np.arange(Linf.size).reshape(Linf.shape)

    def fitted(params: Array) -> LocalFits:
        p = problem.values(params)
        p = at_rate(
            clock, problem.cells, p, rates.repeat(Linf.shape[1])[:, None] / p[rate]
        )
        starts = np.hstack([p[name] for name in space.names])
        starts[:, i] = Linf.ravel()
        return solve(replace(problem, pinned=("Linf", rate)), starts, tolerance, 10)

    # Start from the estimate, from the nearest optimum, then from the neighbouring rates.
    optima = fit.estimate.optima
    best = fitted(np.tile(fit.params, (Linf.size, 1)))
    nearest = (
        np.abs(np.log(rates[:, None] / optima[:, j]))
        .argmin(axis=1)
        .repeat(Linf.shape[1])
    )
    for shift in progress((0, 1, -1) if nearest.any() else (1, -1), "surface"):
        neighbour = mesh[(np.arange(len(mesh)) + shift).clip(0, len(mesh) - 1)].ravel()
        refits = fitted(best.params[neighbour] if shift else optima[nearest])
        better = refits.nll < best.nll
        best[better] = refits[better]
    rise = 2 * np.maximum(best.nll + fit.llf, 0) / max(fit.dispersion, 1)
    return Linf, np.broadcast_to(rates[:, None], Linf.shape), rise.reshape(Linf.shape)
