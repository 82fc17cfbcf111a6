"""The work that takes many fits: groups, tests between them, profiles and bootstraps."""

import warnings

import numpy as np
from scipy.optimize import curve_fit

from tests import oracles, published, simulation
from tests.benchmarks.speed import bootstrap_loop
from tests.benchmarks.tools import afresh, peak, show, side_by_side
from tests.models import fitted

BY_SITE = "length ~ age | site"
TRUTH = simulation.TRUTH["somers"]


def sites(count):
    return simulation.sites(dict.fromkeys(range(count), TRUTH), n=100)


def row(work, ours, beside, other):
    ratio = (
        f"{ours / other:.2g} times as long"
        if ours > other / 4
        else f"{other / ours:.0f} times faster"
    )
    return work, f"{ours:.3g}", beside, ratio


def groups():
    data = sites(300)
    parts = [
        (own.age.to_numpy(), own.length.to_numpy()) for _, own in data.groupby("site")
    ]
    ours, loop = side_by_side(
        lambda: fitted("somers", data, BY_SITE),
        lambda: [curve_fit(oracles.somers, *each, TRUTH) for each in parts],
        rounds=31,
    )
    yield row("300 groups of 100 fish", ours, "a `curve_fit` loop", loop)


def equality():
    few, many, most = (
        afresh(
            fitted("somers", sites(count), BY_SITE), lambda fit: fit.test_equal(["K"])
        )
        for count in (15, 150, 1000)
    )
    ours, base = side_by_side(many, few, rounds=5)
    yield row('`test_equal(["K"])`, 150 groups', ours, "15 groups", base)
    yield row(
        f"the same, 1,000 groups, in {peak(most)} MB",
        side_by_side(most, rounds=1)[0],
        "15 groups",
        base,
    )
    fish = published.read("Mosquitofish")
    for curve in "somers", "pauly":
        ours, apart = side_by_side(
            afresh(fitted(curve, fish, BY_SITE), lambda fit: fit.equality_tests()),
            lambda curve=curve: fitted(curve, fish, BY_SITE),
            rounds=3,
        )
        yield row(
            f"`equality_tests`, ten sites, {curve.title()}",
            ours,
            "the separate fits",
            apart,
        )


def site_four():
    site = published.read("Mosquitofish 4")
    for curve in "somers", "pauly":
        fit = fitted(curve, site)
        one, profiles, searched = side_by_side(
            lambda curve=curve: fitted(curve, site),
            fit.conf_int_profile,
            lambda fit=fit: fit.bootstrap(200, rng=0, search=True),
        )
        yield row(
            f"all profile intervals, site 4, {curve.title()}", profiles, "one fit", one
        )
        yield row(
            f"a replicate with `search=True`, {curve.title()}",
            searched / 200,
            "one fit",
            one,
        )


def replicates():
    rng, site = np.random.default_rng(0), published.read("Mosquitofish 4")
    age = rng.uniform(0.25, 6, 2000)
    continuous = {
        "age": age,
        "length": np.abs(rng.normal(oracles.somers(age, *TRUTH), 2)),
    }
    for label, curve, data in (
        ("2,000 continuous ages, Somers", "somers", continuous),
        ("site 4, Somers", "somers", site),
        ("site 4, Pauly", "pauly", site),
    ):
        fit, age = fitted(curve, data), np.asarray(data["age"])

        def refit(length, curve=curve, age=age, start=np.array(fit.params[:-1])):  # noqa: B008
            return curve_fit(oracles.CURVES[curve], age, length, start)

        ours, loop = side_by_side(
            lambda fit=fit: fit.bootstrap(rng=0),
            lambda fit=fit: bootstrap_loop(refit, fit),
        )
        yield row(f"999 replicates, {label}", ours, "a `curve_fit` loop", loop)


def main(parts=(groups, equality, site_four, replicates)):
    warnings.simplefilter("ignore")
    rows = [each for part in parts for each in part()]
    show("Many fits", ["work", "seconds", "beside", "ratio"], rows)
