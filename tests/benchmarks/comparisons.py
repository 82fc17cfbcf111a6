"""Whether tests between groups keep their size, and covariate effects are recovered."""

import numpy as np
import pandas as pd

from tests import oracles, simulation
from tests.benchmarks.tools import repeated, show
from tests.models import fitted

SETS = 500


def null_pvalue(seed, names, common_sigma=False):
    """Return the p-value for three sites of 150 simulated fish that grow alike."""
    data = simulation.sites(
        dict.fromkeys("abc", simulation.TRUTH["somers"]), seed=seed, n=150
    )
    return (
        fitted("somers", data, "length ~ age | site")
        .test_equal(names, common_sigma)
        .pvalue
    )


def few_hauls_pvalue(seed):
    """Return the p-value for Linf at two sites that grow alike, with three hauls each."""
    sites = [
        simulation.hauls(3, (*simulation.HAULED[:3], 0, 0), seed=2 * seed + i).assign(
            site=i
        )
        for i in range(2)
    ]
    data = pd.concat(sites, ignore_index=True)
    fit = fitted("typical", data, "length ~ age | site", random={"intercept": "haul"})
    return fit.test_equal("Linf").pvalue


def warm_sites(seed):
    """Return 450 simulated fish whose K rises by 0.03 a degree, at three sites."""
    rng = np.random.default_rng([4, seed])
    site, age = np.repeat(list("abc"), 150), rng.integers(3, 51, 450) / 12
    temperature = rng.normal(15, 3, 450).round()
    Linf = np.repeat([40, 44, 37], 150)
    mean = oracles.somers(age, Linf, 0.3 + 0.03 * temperature, -0.2, 0.8, 0.3)
    return pd.DataFrame(
        {
            "site": site,
            "age": age,
            "temperature": temperature,
            "length": rng.normal(mean, 1.5),
        }
    )


def effect(seed):
    fit = fitted(
        "somers", warm_sites(seed), param_formulas={"Linf": "site", "K": "temperature"}
    )
    low, high = fit.conf_int().loc["K:temperature"]
    return fit.params["K:temperature"], low < 0.03 < high


def main():
    rows = []
    for names, common in (
        (["Linf"], False),
        (["K"], True),
        (["ts"], False),
        (None, False),
    ):
        pvalues = np.array(repeated(null_pvalue, SETS, names, common))
        label = ", ".join(names or ["all"])
        rows.append(
            [
                label,
                "one" if common else "each its own",
                f"{np.mean(pvalues < 0.05):.1%}",
            ]
        )
    rejected = np.mean(np.less(repeated(few_hauls_pvalue, SETS), 0.05))
    rows.append(
        [
            "Linf, with three hauls at each of two sites",
            "each its own",
            f"{rejected:.1%}",
        ]
    )
    show(
        f"test_equal under a true null, {SETS} sets",
        ["equal", "sigma", "rejected at 5%"],
        rows,
    )
    estimate, covered = np.transpose(repeated(effect, SETS))
    row = [
        0.03,
        f"{estimate.mean():.5f}",
        f"{estimate.std():.5f}",
        f"{covered.mean():.1%}",
    ]
    show(
        f"Temperature effect on K, {SETS} sets",
        ["true", "mean estimate", "sd", "95% Wald coverage"],
        [row],
    )
