"""A random intercept, under errors whose spread follows the level's own mean."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles
from tests.likelihoods.test_likelihood import check_derivatives
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")
CURVE = 40.0, 0.7, -0.2, 0.8, 0.3
BY_HAUL = {"intercept": "haul"}


def hauled(count=30, size=12, tau=2.0, cv=0.12, seed=0):
    """Return simulated hauls of two year classes, which follow the model."""
    rng = np.random.default_rng([33, seed])
    haul = np.repeat(np.arange(count), size)
    age = rng.uniform(0.4, 3, count)[haul] + rng.integers(2, size=len(haul))
    mean = oracles.somers(age, *CURVE) + rng.normal(0, tau, count)[haul]
    length = np.abs(mean * (1 + cv * rng.normal(size=len(haul))))
    return pd.DataFrame({"haul": haul, "age": age, "length": length})


@pytest.mark.parametrize(
    ("size", "tau", "cv"),
    [(1, 3, 0.25), (2, 4, 0.3), (12, 2, 0.12), (400, 3, 0.05), (5, 0.01, 0.2)],
)
@pytest.mark.parametrize("errors", ["proportional", "linear"])
def test_the_quadrature_matches_a_dense_grid(errors, size, tau, cv):
    fish = hauled(12, size, tau, cv)
    model = sg.SomersVB.from_formula(
        "length ~ age", fish, errors=errors, random=BY_HAUL, fixed={"sd_intercept": tau}
    )
    low, high = fish.length.min(), fish.length.max()
    scales = [cv] if errors == "proportional" else [1 + cv * low, cv * high]

    def sd_at(mean):
        if errors == "proportional":
            return cv * mean
        return scales[0] + (scales[1] - scales[0]) * (mean - low) / (high - low)

    centre = oracles.somers(fish.age.values, *CURVE)
    expected = oracles.own_spread_loglike(
        fish.length.values, centre, sd_at, tau, fish.haul
    )
    assert model.loglike([*CURVE, tau, *scales]) == pytest.approx(expected, abs=2e-3)


def test_derivatives_with_formulas():
    fish = hauled(8).assign(warmth=lambda t: np.sin(t.index))
    model = sg.SomersVB.from_formula(
        "length ~ age",
        fish,
        errors="linear",
        random=BY_HAUL,
        param_formulas={"K": "warmth"},
    )
    check_derivatives(model, np.array([41, 0.7, 0.02, -0.2, 0.7, 0.3, 1.8, 1.5, 5]))


def test_levels_that_do_not_differ_give_the_plain_fit():
    fish = hauled(tau=0, seed=1)
    mixed = fitted("somers", fish, errors="proportional", random=BY_HAUL)
    plain = fitted("somers", fish, errors="proportional")
    assert mixed.params.sd_intercept == 0
    assert mixed.llf == pytest.approx(plain.llf, abs=1e-5)
    assert_allclose(mixed.bse.drop("sd_intercept"), plain.bse, 1e-3)


@pytest.mark.parametrize(
    ("site", "llf", "params"),
    [
        (4, -1990.608, [39.905, 1.6495, -0.0945, 1.1442, 0.8070, 2.3643, 0.2441]),
        (
            "Segura",
            -2769.319,
            [33.986, 2.4737, -0.0598, 1.2038, 0.8458, 2.3267, 0.1824],
        ),
        ("Ter", -2750.335, [38.112, 1.0545, -0.3141, 0.6632, 0.7175, 2.3796, 0.2265]),
    ],
)
def test_the_mosquitofish(real, site, llf, params):
    fish = real("Mosquitofish").query("site == @site or sitenum == @site")
    fit = fitted(
        "somers", fish, errors="proportional", random={"intercept": ["date", "annuli"]}
    )
    assert fit.llf == pytest.approx(llf, abs=2e-3)
    assert_allclose(fit.params, params, 1e-3, 1e-4)


def test_residuals_bands_and_simulations_follow_the_levels_own_mean():
    fish = hauled(60, 40, tau=4, cv=0.1)
    fit = fitted("somers", fish, errors="proportional", random=BY_HAUL)
    sigma = fit.params.sigma
    assert_allclose(fit.resid_pearson, fit.resid / (sigma * fit.fittedvalues))
    assert_allclose(fit.predict(), fit.fittedvalues)
    bands = fit.get_prediction()
    assert_allclose(
        bands.se_obs**2 - bands.se_mean**2, (sigma * fit.predict()) ** 2, 0.02
    )

    new = pd.DataFrame({"age": 0.6, "haul": np.repeat(np.arange(100, 400), 60)})
    drawn = fit.simulate(new, rng=0).groupby(new.haul).agg(["mean", "std"])
    assert np.polyfit(drawn["mean"], drawn["std"], 1)[0] == pytest.approx(
        sigma, rel=0.1
    )
    assert drawn["mean"].std() == pytest.approx(fit.params.sd_intercept, rel=0.15)


@pytest.mark.parametrize("scheme", ["residual", "parametric", "cluster"])
def test_the_bootstrap_agrees_with_the_information(scheme):
    fit = fitted("somers", hauled(60), errors="proportional", random=BY_HAUL)
    bootstrap = fit.bootstrap(150, rng=0, scheme=scheme)
    assert bootstrap.n_failed == 0
    # Where C passes 1, t0 leaps to a later crossing, which the information cannot show.
    assert_allclose(bootstrap.bse.drop("t0"), fit.bse.drop("t0"), 0.35)


def test_a_curve_that_leaves_the_levels_is_warned_of(real):
    fish = real("Mosquitofish").query("site == 'Segura'")
    fit = fitted(
        "somers", fish, errors="proportional", random={"Linf": ["date", "age"]}
    )
    assert "has left the levels' mean lengths" in " ".join(fit.notes)
