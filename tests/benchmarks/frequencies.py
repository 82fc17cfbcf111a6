"""Lengths without ages: accuracy, the search, honesty under noise, and speed."""

import numpy as np

import sgmodels as sg
from tests import published, simulation
from tests.benchmarks.tools import repeated, show, side_by_side

SETS = 100
NAMES = ["Linf", "K", "C"]


def fitted(data, model=sg.SomersLFQ, **options):
    return model.from_formula("length ~ date", data, **options).fit()


def estimated(seed, life, noise):
    """Return errors in NAMES, whether intervals hold them, and the search and verdict."""
    data, truth = simulation.catches(life, seed=seed, noise=noise)
    fit, true = fitted(data), truth[[0, 1, 3]]
    rest = [
        simulation.LIVES[life][2],
        truth[0] / 4,
        truth[0] / 40,
        0.06,
        truth[0] / 25,
        0.08,
    ]
    shortfall = 2 * (fit.model.fit([*truth, *rest]).llf - fit.llf)
    errors = np.abs(fit.params[NAMES] - true) / [*true[:2], 1]
    lower, upper = fit.conf_int().loc[NAMES].to_numpy().T
    return (
        *errors,
        *((lower <= true) & (true <= upper)),
        shortfall < 0.1,
        fit.verdict == "good",
    )


def season(seed, life, noise, C):
    """Say whether the test finds a season, and whether the ranking clearly prefers one."""
    data = simulation.catches(life, C, seed, noise)[0]
    somers, typical = fitted(data), fitted(data, sg.TypicalLFQ)
    behind = sg.compare([somers, typical]).delta_aic["TypicalLFQ"]
    return somers.compare_lr_test(typical).pvalue < 0.05, behind > 2


def accuracy(sets=SETS):
    rows = []
    for noise in 0, 1:
        for life in simulation.LIVES:
            found = np.array(repeated(estimated, sets, life, noise))
            Linf, K, C = np.median(found[:, :3], axis=0)
            shares = (f"{each:.0%}" for each in found[:, 3:].mean(axis=0))
            rows.append(
                [
                    life,
                    "yes" if noise else "no",
                    f"{Linf:.1%}",
                    f"{K:.1%}",
                    f"{C:.3f}",
                    *shares,
                ]
            )
    header = [
        "life",
        "noise",
        "error in Linf",
        "in K",
        "in C",
        "coverage of Linf",
        "of K",
        "of C",
    ]
    show(f"{sets} sets", [*header, "matches a start at the truth", '"good"'], rows)


def seasons(sets=SETS):
    rows = [
        [
            life,
            C,
            *(
                f"{each:.0%}"
                for each in np.mean(repeated(season, sets, life, 1, C), axis=0)
            ),
        ]
        for C in (0, 0.7)
        for life in simulation.LIVES
    ]
    show(
        f"A season, in {sets} noisy sets",
        ["life", "true C", "by the test", "by 2 QAIC"],
        rows,
    )


def speed():
    site, rows = published.read("Mosquitofish 4"), []
    for life, size in ("short", 200), ("medium", 200), ("medium", 20_000):
        data = simulation.catches(life, size=size)[0]
        ours, aged = side_by_side(
            lambda data=data: fitted(data).bse,
            lambda: sg.SomersVB.from_formula("length ~ age", site).fit().bse,
        )
        rows.append([life, f"{size:,}", f"{ours:.2f}", f"{ours / aged:.0f}"])
    show(
        "12 samples",
        ["life", "fish in each", "seconds", "times SomersVB at site 4"],
        rows,
    )


def main():
    speed()
    accuracy()
    seasons()
