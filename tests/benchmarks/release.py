"""The same work on this checkout and on the last release, to catch what has got slower."""

import json
import sys
import time
import warnings
from functools import partial
from operator import methodcaller

import numpy as np
import pandas as pd

import sgmodels as sg
from tests import published, simulation
from tests.benchmarks.tools import ROOT, afresh, released, show, started

ROUNDS = 21
AGES = "length ~ age"
TAGS = "L2 ~ L1 + T1 + T2"


def fit(model, formula, data, **options):
    return model.from_formula(formula, data, **options).fit()


def summary(model, data):
    return fit(model, AGES, data).summary()


def work():
    """Yield each piece of work's name and function. It uses only what both versions have."""
    site = published.read("Mosquitofish 4")
    sites = published.read("Mosquitofish")
    by_site = f"{AGES} | sitenum"
    yield "Typical fit, site 4", partial(fit, sg.TypicalVB, AGES, site)
    for model, rate in (sg.SomersVB, "K"), (sg.PaulyVB, "Kpr"):
        name = model.__name__.removesuffix("VB")
        one = fit(model, AGES, site)
        yield f"{name} fit, site 4", partial(fit, model, AGES, site)
        yield f"{name} fit and summary", partial(summary, model, site)
        yield f"{name} profiles", one.conf_int_profile
        yield f"{name} bootstrap", partial(one.bootstrap, rng=0)
        yield f"{name}, ten sites", partial(fit, model, by_site, sites)
        yield (
            f"{name} `test_equal`",
            afresh(fit(model, by_site, sites), methodcaller("test_equal", rate)),
        )

    somers = partial(fit, sg.SomersVB)
    groups = simulation.sites(
        dict.fromkeys(range(300), simulation.TRUTH["somers"]), n=100
    )
    yield "300 groups", partial(somers, f"{AGES} | site", groups)
    yield "100,000 fish", partial(somers, AGES, simulation.monthly(n=100_000))
    formulas = {"Linf": "C(sitenum)", "K": "C(sitenum)"}
    yield "joint fit, ten sites", partial(somers, AGES, sites, param_formulas=formulas)
    yield (
        "random intercept",
        partial(somers, AGES, simulation.hauls(), random={"intercept": "haul"}),
    )

    tagged = partial(fit, sg.SomersTag, TAGS)
    yield "Somers tags", partial(tagged, simulation.tags())
    yield (
        "Somers tags, Francis",
        partial(tagged, simulation.variable(), errors="francis"),
    )
    yield (
        "Somers tags, Laslett",
        partial(tagged, simulation.differing("somers"), errors="laslett"),
    )
    lep = pd.read_csv(published.FOLDER / "tagged_lep.csv")
    yield (
        "Typical tags, Laslett",
        partial(fit, sg.TypicalTag, "l2 ~ l1 + dt", lep, errors="laslett"),
    )
    catch, *_ = simulation.catches("short")
    yield "length frequencies", partial(fit, sg.SomersLFQ, "length ~ date", catch)


def serve():
    """Print the names of the work, and then the processor time of each that is asked for."""
    warnings.simplefilter("ignore", sg.GrowthWarning)
    functions = dict(work())
    print(json.dumps(list(functions)), flush=True)
    for line in sys.stdin:
        times = []
        while sum(times) < 0.1:  # the least of a few runs, if they are quick
            start = time.process_time()
            functions[line.strip()]()
            times.append(time.process_time() - start)
        print(min(times), flush=True)


def seconds(process, name):
    print(name, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main():
    script = f"import {__name__} as benchmark; benchmark.serve()"
    rows = []
    with (
        released() as folder,
        started(script, ROOT) as new,
        started(script, folder) as old,
    ):
        names, _ = (json.loads(each.stdout.readline()) for each in (new, old))
        for name in names:
            ours, theirs = np.transpose(
                [[seconds(new, name), seconds(old, name)] for _ in range(ROUNDS)]
            )
            rows.append(
                (
                    name,
                    f"{1000 * np.median(ours):.0f}",
                    f"{np.median(ours / theirs):.2f}",
                )
            )
    show("Beside version 0.3.0", ["work", "ms", "times its time"], rows)
