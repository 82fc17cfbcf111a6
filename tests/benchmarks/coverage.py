"""How often each kind of 95% interval covers the truth."""

import numpy as np

from tests import simulation
from tests.benchmarks.tools import repeated, show
from tests.models import fitted

SETS = 500
METHODS = "Wald", "profile", "percentile", "basic", "BCa"
DESIGNS = {  # curve, true parameters, number of fish
    "Somers, 400 fish, ts = 0.99": ("somers", (40, 0.7, -0.05, 0.8, 0.99), 400),
    "Somers, 40 fish": ("somers", (40, 0.7, -0.05, 0.8, 0.1), 40),
    "Pauly, 400 fish, ts = 0.01": ("pauly", (40, 1, 0.0, 0.01, 0.3), 400),
    "Pauly, 400 fish, NGT = 0.02": ("pauly", (40, 0.7, 0.0, 0.1, 0.02), 400),
    "Pauly, 40 fish": ("pauly", (40, 1, 0.0, 0.1, 0.3), 40),
}


def covered(seed, curve, truth, n):
    """Return whether each method covers each of the curve's parameters."""
    fit = fitted(curve, simulation.monthly(curve, truth, n, seed=[3, seed]))
    names = list(fit.params.index[:-1])
    truth = dict(zip(names, truth, strict=True))
    # Put the truth on the estimate's side of the new year.
    years = round(fit.params.ts - truth["ts"])
    truth["ts"] += years
    truth["t0"] += years * truth.get("NGT", 0)
    bootstrap = fit.bootstrap(rng=seed, disp=False)
    profile = fit.model.fit(use_t=True).conf_int_profile(params=names)
    limits = (
        fit.conf_int(),
        profile,
        *(bootstrap.conf_int(method=each) for each in METHODS[2:]),
    )
    return [
        [each.loc[name, 0] <= truth[name] <= each.loc[name, 1] for name in names]
        for each in limits
    ]


def main():
    rows = []
    for label, design in DESIGNS.items():
        rates = 100 * np.mean(repeated(covered, SETS, *design), axis=0)
        rows.append(
            [label, *(f"{r.mean():.1f} ({r.min():.0f}-{r.max():.0f})" for r in rates)]
        )
    title = f"Coverage (%) in {SETS} sets: mean (least-most) over the five parameters"
    show(title, ["design", *METHODS], rows)
