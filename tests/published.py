"""Published data sets, read from outside the repository, and figures about them.

Bonito is from Stewart et al. (2013), Mosquitofish from Carmona-Catot et al.
(2014) and AHerringChile from Cubillos et al. (2001), all through FSAdata. Norway
pout and salmon are from Pauly et al. (1992), as digitised by D. Ogle. Hake
(Kimura 1980), tagged bonito (Campbell and Collins 1975; Francis 1988) and tagged
rig (Francis and Francis 1992) come through fishmethods. The walleye are from
Cyterski and Spangler (1996), through FSAdata, and the loblolly pines from Kung
(1986), through R. The jackass morwong (Morwong4a) come through FSAdata.
"""

import os
from pathlib import Path

import pandas as pd

FOLDER = Path(
    os.environ.get("SGMODELS_DATA") or Path(__file__).parents[2] / "shared/data"
)


def read(name):
    """Return a data set, such as "hake" or "Mosquitofish 4", with length and age."""
    name, _, site = name.partition(" ")
    table = pd.read_csv(FOLDER / f"{name}.csv")
    if name == "Mosquitofish":
        table = table.rename(columns={"age": "annuli", "age2": "age"})
        table["date"] = pd.to_datetime(table[["year", "month", "day"]])
        table = table[table.sitenum == int(site)] if site else table
    return table.rename(columns=dict.fromkeys(["sl", "fl", "len", "height"], "length"))


# The AIC of the best Typical, Somers and Pauly fits, by exhaustive search.
OPTIMA = {
    "Bonito": [1444.292, 1435.733, 1435.367],
    "Mosquitofish 1": [5742.624, 5704.15, 5706.834],
    "Mosquitofish 2": [4355.771, 4159.431, 4175.359],
    "Mosquitofish 3": [6795.248, 6785.556, 6792.373],
    "Mosquitofish 4": [4198.489, 4070.578, 4059.865],
    "Mosquitofish 5": [5638.909, 5532.474, 5542.892],
    "Mosquitofish 6": [4898.949, 4784.8, 4771.594],
    "Mosquitofish 7": [5287.489, 5209.851, 5228.308],
    "Mosquitofish 8": [5239.013, 5168.149, 5168.239],
    "Mosquitofish 9": [5031.514, 4995.83, 5018.363],
    "Mosquitofish 10": [6215.087, 6066.758, 6067.66],
    "AHerringChile": [313.216, 274.749, 275.168],
    "norway_pout": [43.777, 21.84, 21.724],
    "salmon": [277.147, 203.079, 186.11],
}

# Table 1 of Ogle (2017): each estimate with its bootstrap percentile interval.
# Bonito's Somers row has C bounded to [0, 1].
TABLE_1 = {
    ("Bonito", "typical"): {
        "Linf": (77.3, 59.8, 164.8),
        "K": (0.22, 0.06, 0.42),
        "t0": (-2.28, -3.46, -1.48),
        "AIC": 1444.3,
    },
    ("Bonito", "somers"): {
        "Linf": (71.9, 59.6, 141.5),
        "K": (0.27, 0.08, 0.47),
        "t0": (-1.92, -3.06, -1.13),
        "ts": (0.09, 0.0, 0.2),
        "C": (1.0, 0.44, 1.0),
        "AIC": 1435.9,
    },
    ("Bonito", "pauly"): {
        "Linf": (71.7, 58.7, 127.8),
        "Kpr": (0.31, 0.1, 0.75),
        "t0": (-1.64, -2.81, -0.7),
        "ts": (0.09, 0.01, 0.16),
        "NGT": (0.13, 0.0, 0.46),
        "AIC": 1435.4,
    },
    ("Mosquitofish 2", "typical"): {
        "Linf": (66.8, 47.7, 138.0),
        "K": (0.28, 0.11, 0.49),
        "t0": (-0.74, -0.94, -0.59),
        "AIC": 4355.8,
    },
    ("Mosquitofish 2", "somers"): {
        "Linf": (35.9, 34.4, 37.6),
        "K": (2.01, 1.69, 2.36),
        "t0": (-0.02, -0.04, -0.01),
        "ts": (0.88, 0.87, 0.89),
        "C": (1.95, 1.84, 2.05),
        "AIC": 4159.4,
    },
    ("Mosquitofish 2", "pauly"): {
        "Linf": (35.1, 33.9, 36.8),
        "Kpr": (4.64, 3.28, 6.62),
        "t0": (0.43, 0.36, 0.5),
        "ts": (0.92, 0.91, 0.93),
        "NGT": (0.43, 0.37, 0.48),
        "AIC": 4175.4,
    },
    ("Mosquitofish 4", "typical"): {
        "Linf": (266.9, 70.7, 623.6),
        "K": (0.07, 0.03, 0.35),
        "t0": (-0.72, -0.79, -0.53),
        "AIC": 4198.5,
    },
    ("Mosquitofish 4", "somers"): {
        "Linf": (46.0, 40.3, 56.7),
        "K": (1.05, 0.64, 1.55),
        "t0": (-0.2, -0.28, -0.14),
        "ts": (0.75, 0.72, 0.78),
        "C": (1.28, 1.14, 1.44),
        "AIC": 4070.6,
    },
    ("Mosquitofish 4", "pauly"): {
        "Linf": (44.0, 39.0, 58.0),
        "Kpr": (1.6, 0.88, 2.55),
        "t0": (0.07, -0.03, 0.18),
        "ts": (0.76, 0.7, 0.8),
        "NGT": (0.26, 0.15, 0.46),
        "AIC": 4059.9,
    },
    ("Mosquitofish 9", "typical"): {
        "Linf": (46.7, 43.4, 51.6),
        "K": (0.86, 0.69, 1.03),
        "t0": (-0.33, -0.39, -0.28),
        "AIC": 5031.5,
    },
    ("Mosquitofish 9", "somers"): {
        "Linf": (41.6, 39.2, 45.4),
        "K": (1.31, 0.97, 1.67),
        "t0": (-0.21, -0.31, -0.15),
        "ts": (0.72, 0.65, 0.77),
        "C": (0.62, 0.45, 0.78),
        "AIC": 4995.8,
    },
    ("Mosquitofish 9", "pauly"): {
        "Linf": (47.0, 42.4, 57.2),
        "Kpr": (0.77, 0.52, 1.09),
        "t0": (-0.41, -0.5, -0.18),
        "ts": (0.61, 0.55, 0.65),
        "NGT": (0.0, 0.0, 0.27),
        "AIC": 5018.4,
    },
}
