"""Reproduce Table 1 of Ogle (2017), and draw its fits to ogle_2017.png.

The bonito are from Stewart et al. (2013) and the mosquitofish from Carmona-Catot
et al. (2014), both through the R package FSAdata.
"""

import warnings

import pandas as pd
from matplotlib import pyplot

import sgmodels as sg

warnings.simplefilter("ignore", sg.FitWarning)  # the notes are printed below
mosquitofish = sg.datasets.load_mosquitofish()
populations = {"Bonito": ("fl ~ age", sg.datasets.load_bonito())}
for site in 2, 4, 9:
    populations[f"Mosquitofish {site}"] = (
        "sl ~ age2",
        mosquitofish[mosquitofish.sitenum == site],
    )

figure, axes = pyplot.subplots(2, 2, figsize=(10, 7.5), layout="constrained")
for ax, (name, (formula, data)) in zip(axes.flat, populations.items(), strict=True):
    bounds = {"C": (0, 1)} if name == "Bonito" else None  # as in the paper
    fits = {
        "Typical": sg.TypicalVB.from_formula(formula, data).fit(),
        "Somers": sg.SomersVB.from_formula(formula, data, bounds=bounds).fit(),
        "Pauly": sg.PaulyVB.from_formula(formula, data).fit(),
    }
    tables = {
        curve: fit.bootstrap(rng=2017).summary_frame() for curve, fit in fits.items()
    }
    print(f"\n{name}", sg.compare(fits).round(1), sep="\n")
    print(pd.concat(tables)[["estimate", "lower", "upper"]].round(2))
    for curve, fit in fits.items():
        for note in fit.notes:
            print(f"{curve}: {note}")
    fits["Pauly"].plot_fit(ax, others=fits, bands=False)
    ax.set_title(name)
figure.savefig("ogle_2017.png", dpi=150)
