"""A small result of each kind, from simulated data, and what it should give back.

``python -m tests.saved_kinds FOLDER`` saves those that the folder lacks. Do so once for
each new format version, and never add to a released one.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import sgmodels as sg
from tests import simulation
from tests.models import fitted, fitted_tags

NEW = pd.DataFrame({"months": [6, 20], "site": ["Lake", "River"], "warmth": [9, 12]})
NEW = NEW.assign(L1=[20, 30], T1=2020.2, T2=2021.0, dt=0.8, age=[0.5, 2])
NEW = NEW.assign(date=[2020.3, 2020.8], haul=[1, 99], lake=[1, 99])


def results():
    fish = sg.datasets.simulate_sites(40).assign(
        months=lambda t: t.age * 12, warmth=lambda t: 8 + t.index % 7
    )
    fish.loc[0, "length"] = np.nan
    per_year = 12  # noqa: F841
    formula = "length ~ I(months / per_year)"
    single = sg.SomersVB.from_formula(
        formula, fish[:40], weights="warmth", fixed={"t0": -0.15}, errors="lognormal"
    )
    single = single.fit(cov_type="cluster", cov_kwds={"groups": "months"})
    fish.loc[1, "site"] = "Pond"
    grouped = sg.fit_seasonal(formula + " | site", fish.astype({"site": "category"}))
    by_site = {"Linf": "C(site)", "K": "np.log(warmth)"}
    tags = sg.datasets.simulate_tags(40)
    catch, hauls = sg.datasets.simulate_catch(60), simulation.hauls(8, size=10)
    counted = sg.SomersLFQ.from_formula(
        "length ~ date", catch, weights="count", class_width=2
    ).fit()
    june = catch[catch.date.dt.month == 6]
    differing = sg.datasets.simulate_tags(40, sd_Linf=6).assign(
        dt=lambda t: t.T2 - t.T1
    )
    by_lake = sg.SomersVB.from_formula(
        "length ~ age | lake",
        simulation.lakes(5, 20, hauls=1)[0],
        hierarchical=True,
        random={"intercept": "haul"},
    )
    return {
        "priors": fitted(
            "somers", fish[1:40], priors={"Linf": (35, 45), "ts": (0.9, 0.4)}
        ),
        "counts": fitted(
            "somers", fish[2:40].assign(n=lambda t: t.warmth - 7), freq_weights="n"
        ),
        "hierarchical": (hierarchy := by_lake.fit()),
        "site": hierarchy[1],
        "random": fitted("somers", hauls, random={"Linf": "haul"}),
        "own_spread": fitted(
            "somers", hauls, errors="proportional", random={"intercept": "haul"}
        ),
        "rate": fitted(
            "typical",
            simulation.individuals("typical", 25),
            random={"Linf": "id", "K": "id"},
        ),
        "histories": fitted_tags(
            "typical",
            sg.recaptures(
                simulation.histories("typical", n=30), "tag", "date", "length"
            ),
            errors="laslett",
            animal="tag",
        ),
        "plus_group": sg.TypicalLFQ.from_formula(
            "length ~ date",
            catch.assign(length=catch.length.clip(upper=34.5)),
            weights="count",
            plus_group=True,
            penalties={"K": (0.7, 0.5), "Z/K": None},
        ).fit(),
        "design": fitted(
            "typical",
            simulation.weighted(
                simulation.population("typical", 600).query("length > 16"), 4, quota=10
            ),
            sampling_weights="w",
            length_limits=(16, None),
            errors="linear",
        ),
        "increments": fitted_tags("somers", tags, "I(L2 - L1) ~ L1 + T1 + T2"),
        "dated": fitted("pauly", simulation.spawnings("pauly", n=60), dates="date"),
        "shape": sg.SomersGompertz.from_formula(
            "length ~ age", simulation.sigmoid(n=50), form="L0"
        ).fit(),
        "francis": fitted_tags("somers", simulation.variable(n=60), errors="francis"),
        "laslett": fitted_tags("typical", differing, "L2 ~ L1 + dt", errors="laslett"),
        "frequencies": counted,
        "frequencies_bootstrap": counted.bootstrap(8, store=False, rng=0),
        "mixture": sg.LengthMixture(june.length, june["count"]).fit(),
        "arrays": sg.PaulyVB(fish.length.values[40:80], fish.age.values[40:80]).fit(
            cov_type="nls"
        ),
        "formula": single,
        "grouped": grouped,
        "joint": sg.SomersVB.from_formula(
            formula, fish[2:], param_formulas=by_site
        ).fit(),
        "tagging": sg.SomersTag.from_formula("L2 ~ L1 + T1 + T2", tags).fit(),
        "bootstrap": single.bootstrap(
            12, store=False, rng=0, statistic=lambda p: p["K"] * p["Linf"]
        ),
        "grouped_bootstrap": grouped.bootstrap(8, store=False, rng=0),
    }


def figures(result):
    """Return a result's numbers, with -1 for NaN."""
    found = {
        "params": result.params,
        "bse": result.bse,
        "limits": result.conf_int(),
    }
    mixture = hasattr(result, "components")
    found["derived"] = result.components if mixture else result.derived()
    if mixture:
        found |= {"aic": result.aic, "new": result.predict([20, 30])}
    elif hasattr(result, "predict"):
        found |= {"aic": result.aic, "resid": result.resid}
        found["new"] = result.predict(
            NEW if hasattr(result.model, "formula") else [0.5, 2]
        )
    else:
        found["bca"] = result.conf_int(method="bca")
    return {
        name: np.nan_to_num(np.ravel(value), nan=-1).tolist()
        for name, value in found.items()
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for kind, result in results().items():
        if (folder / f"{kind}.pickle").exists():
            continue
        result.save(folder / f"{kind}.pickle")
        (folder / f"{kind}.json").write_text(json.dumps(figures(result)) + "\n")
