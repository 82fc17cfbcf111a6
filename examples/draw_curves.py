"""Draw the five curves, each with the same growth over a year, to curves.png."""

import numpy as np
from matplotlib import pyplot

from sgmodels import curves

age = np.linspace(0, 3, 600)
typical = curves.typical(age, Linf=40, K=0.6, t0=0)
seasonal = {
    "Somers, C = 0.7": curves.somers(age, 40, 0.6, 0, C=0.7, ts=0),
    "Somers, C = 1.6": curves.somers(age, 40, 0.6, 0, C=1.6, ts=0),
    "Pauly, NGT = 0.4": curves.pauly(age, 40, 1.0, 0, ts=0, NGT=0.4),
    "Switched, NGT = 0.4": curves.switched(age, 40, 1.0, 0, ts=0, NGT=0.4),
    "Sager, eps = 0.1, k = 0.3": curves.sager(age, 40, 0.6, 0, eps=0.1, ta=0.5, k=0.3),
}
figure, axes = pyplot.subplots(
    1, 5, figsize=(12, 2.7), sharey=True, layout="constrained"
)
for ax, (title, length) in zip(axes, seasonal.items(), strict=True):
    ax.plot(age, typical, ":", color="#555555", label="Typical")
    ax.plot(age, length, color="#0072B2")
    ax.set(title=title, xlabel="age (years)")
axes[0].set(ylabel="length")
axes[0].legend(frameon=False)
figure.savefig("curves.png", dpi=90)
