"""A random Linf for each of 1,543 walleye, beside R's nlme; and as levels multiply."""

import shutil
import subprocess

import numpy as np

from tests import published, simulation
from tests.benchmarks.tools import peak, show, side_by_side
from tests.models import fitted

SCRIPT = """
library(nlme)
fish <- read.csv(commandArgs(TRUE)[1])
seconds <- system.time(fit <- nlme(
  len ~ Linf * (1 - exp(-K * (age - t0))), fish, fixed = Linf + K + t0 ~ 1,
  random = Linf ~ 1 | id, start = c(500, 0.3, 0.2), method = "ML"))[["elapsed"]]
cat(seconds, logLik(fit))
"""


def beside_r():
    fish = published.read("walleye_backcalc")
    command = [
        "Rscript",
        "-e",
        SCRIPT.replace("\n  ", " ").strip().replace("\n", ";"),
        published.FOLDER / "walleye_backcalc.csv",
    ]
    ours, theirs = [], []
    for _ in range(3):
        theirs.append([*map(float, subprocess.check_output(command).split())])
        ours += [
            *side_by_side(
                lambda: fitted("typical", fish, random={"Linf": "id"}).bse, rounds=3
            )
        ]
    (seconds, llf), time = np.median(theirs, axis=0), np.median(ours)
    rows = [
        [
            "sgmodels",
            f"{time:.2f}",
            f"{fitted('typical', fish, random={'Linf': 'id'}).llf:.2f}",
        ],
        ["nlme", f"{seconds:.2f} ({seconds / time:.0f} times as long)", f"{llf:.2f}"],
    ]
    show("Walleye", ["", "seconds", "log-likelihood"], rows)


def by_levels(count):
    data = simulation.hauls(count, size=5)

    def fit():
        return fitted("somers", data, random={"intercept": "haul"}).bse

    return f"{count:,}", f"{side_by_side(fit, rounds=3)[0]:.2f}", peak(fit)


def main():
    if shutil.which("Rscript"):
        beside_r()
    else:
        print("Skipped nlme: it needs R.")
    show(
        "Hauls of five fish",
        ["hauls", "seconds", "peak MB"],
        [by_levels(n) for n in (1000, 10_000, 100_000)],
    )
