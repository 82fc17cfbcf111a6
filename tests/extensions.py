"""The worked examples of docs/contributing.md, taken from the page itself."""

import re
import sys
import types
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sgmodels as sg
from sgmodels._likelihoods.distributions import DISTRIBUTIONS
from tests import oracles, simulation

PAGE = Path(__file__).parents[1] / "docs/contributing.md"
T_ERRORS = {"sigma": 1.0, "df": 4.0}
TWO_SEASONS = (40.0, 0.7, -0.2, 0.7, 0.2)


def page():
    """Run the page's code once, as a module, so that its classes can be saved."""
    if "contributing" not in sys.modules or "t" not in DISTRIBUTIONS:
        module = sys.modules["contributing"] = types.ModuleType("contributing")
        blocks = re.findall(
            r"^```python\n(.*?)^```", PAGE.read_text("utf-8"), re.S | re.M
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sg.FitWarning)
            exec("\n".join(blocks), vars(module))
    return sys.modules["contributing"]


def heavy_tailed(n=400, seed=0):
    """Return simulated fish on Somers' curve, with Student's t errors."""
    rng = np.random.default_rng([21, seed])
    age = rng.integers(6, 51, n) / 12
    curve = oracles.somers(age, *simulation.TRUTH["somers"])
    errors = T_ERRORS["sigma"] * rng.standard_t(T_ERRORS["df"], n)
    return pd.DataFrame({"age": age, "length": np.abs(curve + errors)})


def two_seasons(age, Linf, K, t0, C, ts):
    """Somers' curve, run at twice the speed."""
    return oracles.somers(2 * age, Linf, K / 2, 2 * t0, C, 2 * ts)


def twice_a_year(n=400, seed=0):
    """Return simulated fish that have two growing seasons a year."""
    rng = np.random.default_rng([22, seed])
    age = rng.integers(6, 100, n) / 24
    length = rng.normal(two_seasons(age, *TWO_SEASONS), 0.5)
    return pd.DataFrame({"age": age, "date": 2020 + age, "length": length})


def student_t(data=None, formula="length ~ age", **options):
    page()
    data = heavy_tailed() if data is None else data
    return sg.SomersVB.from_formula(formula, data, errors="t", **options)


def two_season_clock(data=None, formula="length ~ age", **options):
    data = twice_a_year() if data is None else data
    return page().TwoSeasonsVB.from_formula(
        formula, data, bounds={"ts": (0, 0.5)}, **options
    )
