"""Which members of each kind of result answer, and do not merely exist.

``python -m tests.answers FOLDER FILE`` records that for the results saved in a folder. Do so
once for each release, and never rewrite an earlier release's file.
"""

import json
import sys
import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib import pyplot

import sgmodels as sg


def _first_parameter(result):
    return {"r_matrix": np.eye(len(result.params))[:1]}


def _asymptote(result):
    joint = "Linf:Intercept" in getattr(result.params, "index", ())
    return {"params": "Linf:Intercept" if joint else "Linf"}


# The keywords of the members that need some, or that would be slow without.
KEYWORDS = {
    "age_at_length": lambda result: {"length": 20},
    "bootstrap": lambda result: {"nrep": 4},
    "conf_int_profile": _asymptote,
    "f_test": _first_parameter,
    "info_criteria": lambda result: {"crit": "aic"},
    "plot_profile": _asymptote,
    "reparameterize": lambda result: {"name": "gallucci_quinn"},
    "t_test": _first_parameter,
    "table": lambda result: {"interval": "wald"},
    "wald_test": _first_parameter,
}


def ask(result, name):
    """Read a member, and call it if it is a method."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        member = getattr(result, name)
        if callable(member):
            member(**KEYWORDS.get(name, lambda result: {})(result))
    pyplot.close("all")


def answering(result):
    names = []
    for name in dir(result):
        if not name.startswith("_"):
            try:
                ask(result, name)
            except Exception:
                continue
            names.append(name)
    return names


if __name__ == "__main__":
    matplotlib.use("agg")
    folder, file = map(Path, sys.argv[1:])
    lines = [
        f"{json.dumps(f'{folder.name}/{path.stem}')}: {json.dumps(answering(sg.load(path)))}"
        for path in sorted(folder.glob("*.pickle"))
    ]
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n")
