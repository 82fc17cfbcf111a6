"""Draw each clock in each shape, all with the same growth over a year, to curves.png."""

import numpy as np
from matplotlib import pyplot

from sgmodels import curves

age = np.linspace(0, 4, 800)
shapes = {  # the three functions, K, and t0 or ti
    "von Bertalanffy": (curves.typical, curves.somers, curves.pauly, 0.6, 0),
    "Gompertz": (curves.gompertz, curves.somers_gompertz, curves.pauly_gompertz, 1, 1),
    "logistic": (
        curves.logistic,
        curves.somers_logistic,
        curves.pauly_logistic,
        1.5,
        2,
    ),
}
figure, axes = pyplot.subplots(
    3, 3, figsize=(8, 6), sharex=True, sharey=True, layout="constrained"
)
for column, (shape, (typical, somers, pauly, K, origin)) in zip(
    axes.T, shapes.items(), strict=True
):
    clocks = {
        "Typical": typical(age, 40, K, origin),
        "Somers, C = 0.8": somers(age, 40, K, origin, C=0.8, ts=0),
        "Pauly, NGT = 0.4": pauly(age, 40, K / 0.6, origin, ts=0, NGT=0.4),
    }
    for ax, (clock, length) in zip(column, clocks.items(), strict=True):
        ax.plot(age, clocks["Typical"], ":", color="#555555")
        ax.plot(age, length, color="#0072B2")
        ax.set(xlabel="age (years)", ylabel=clock)
        ax.label_outer()
    column[0].set_title(shape)
figure.supylabel("length")
figure.savefig("curves.png", dpi=90)
