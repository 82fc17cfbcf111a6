"""Take a survey with ages stratified by length from the plain fit to the weighted one.

The data are 392 jackass morwong, of which 104 were aged: Morwong4a in the R package
FSAdata. Save that table as Morwong4a.csv in the folder that SGMODELS_DATA names, or in
this one. Both fits are drawn to stratified_ages.png.
"""

import os
import warnings
from pathlib import Path

import pandas as pd

import sgmodels as sg

warnings.simplefilter("ignore", sg.FitWarning)  # the notes are printed below
fish = pd.read_csv(Path(os.environ.get("SGMODELS_DATA", "."), "Morwong4a.csv"))

plain = sg.TypicalVB.from_formula("fl ~ age", fish).fit()
print("The aged fish alone", plain.table().to_markdown(), sep="\n")

# The largest fish were all aged, and only about a quarter of the rest.
fish["w"] = sg.stratified_weights(fish, length="fl", age="age", width=2)
print(
    fish.groupby(fish.fl // 2 * 2)
    .agg(measured=("fl", "size"), aged=("age", "count"), weight=("w", "max"))
    .round(2)
)

weighted = sg.TypicalVB.from_formula("fl ~ age", fish, sampling_weights="w").fit()
print(weighted.summary(), weighted.table().to_markdown(), sep="\n")

figure = weighted.plot_fit(ylabel="fork length (cm)")
ages = pd.DataFrame({"age": range(2, 18)})
[axes] = figure.axes
axes.plot(
    ages.age, plain.predict(ages), ":", color="black", label="without the weights"
)
axes.legend(frameon=False, fontsize="small", loc="lower right")
figure.savefig("stratified_ages.png", dpi=110)
