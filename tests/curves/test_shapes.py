"""The Gompertz and logistic shapes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation
from tests.benchmarks.search import shaped_shortfall
from tests.models import SHAPED, fitted

pytestmark = pytest.mark.usefixtures("doubts")
each_model = pytest.mark.parametrize(("curve", "shape"), SHAPED)


def shaped(curve, shape, data=None, **options):
    data = simulation.sigmoid(curve, shape) if data is None else data
    return SHAPED[curve, shape].from_formula("length ~ age", data, **options).fit()


@pytest.mark.parametrize(
    ("name", "curve", "shape", "llf", "params"),
    [
        ("AHerringChile", "typical", "gompertz", -153.9562, [16.427, 1.177, 0.27214]),
        ("AHerringChile", "typical", "logistic", -155.3972, [15.958, 1.5621, 0.54993]),
        (
            "AHerringChile",
            "somers",
            "gompertz",
            -129.4730,
            [16.323, 1.2826, 0.35719, 1.001, 0.37905],
        ),
        (
            "AHerringChile",
            "somers",
            "logistic",
            -130.3472,
            [15.758, 1.7598, 0.48889, 1.0372, 0.38764],
        ),
        ("Bonito", "somers", "gompertz", -712.4553, []),
        ("Bonito", "somers", "logistic", -713.0166, []),
    ],
)
def test_the_fits_of_r(real, name, curve, shape, llf, params):
    fit = shaped(curve, shape, real(name))
    assert fit.llf == pytest.approx(llf, abs=1e-4)
    assert_allclose(fit.params[: len(params)], params, 5e-4)


@each_model
def test_functions_fits_and_inverses_follow_the_formula(curve, shape):
    fit, age = shaped(curve, shape), np.linspace(-0.5, 6, 131)
    function = getattr(sg.curves, f"{curve}_{shape}".removeprefix("typical_"))
    length = oracles.sigmoid(curve, shape, age, *fit.params[:-1])
    assert_allclose(function(age, **fit.params[:-1]), length, 1e-10)
    assert_allclose(fit.predict(age), length, 1e-10)
    first = fit.age_at_length(length * (1 - 1e-9))  # just under any plateau
    assert_allclose(fit.predict(first), length, 1e-7)
    assert np.all(first < age + 1e-3)
    assert np.isnan(fit.age_at_length([0, 99])).all()
    derived = fit.derived().estimate
    assert not {"phi_prime", "age_at_length_zero"} & set(derived.index)
    assert derived["length_at_ti"] == pytest.approx(fit.predict(fit.params["ti"])[0])
    assert "t0" not in str(fit.summary())


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_search_matches_brute_force(seed):
    assert shaped_shortfall(seed)[1] < 0.1


@pytest.mark.parametrize("shape", oracles.SHAPES)
@pytest.mark.parametrize("form", [None, "L0"])
def test_growth_that_never_slows_is_said_to_have_no_asymptote(shape, form):
    age = np.repeat(np.arange(1.0, 9), 10)
    length = 5 * np.exp(0.1 * age + 0.02 * age**2) + np.resize([-0.5, 0.5], 80)
    fit = shaped("typical", shape, {"age": age, "length": length}, form=form)
    assert fit.converged
    assert fit.at_bound == ["Linf"]
    assert "no asymptote" in " ".join(fit.notes)
    assert fit.aic < oracles.brute_force_sigmoid("typical", shape, age, length) + 0.1
    assert fit.conf_int_profile(params="Linf").loc["Linf", 1] == np.inf
    assert np.isfinite(fit.get_prediction().se_mean).all()


@each_model
@pytest.mark.slow
def test_with_dates_and_a_random_effect(curve, shape):
    fish, rng = simulation.spawnings(), np.random.default_rng(0)
    Linf, K, _, *season = simulation.TRUTH[curve]
    born, level = fish.date - fish.age, rng.integers(30, size=len(fish))
    mean = oracles.sigmoid(curve, shape, fish.age, Linf, 2 * K, 1, *season, born=born)
    own = mean * rng.normal(1, 0.08, 30)[level]
    fish = fish.assign(length=np.abs(rng.normal(own, 0.7)), level=level)
    fit = shaped(curve, shape, fish, dates="date", random={"Linf": "level"})
    *params, sd, sigma = fit.params
    centre = oracles.sigmoid(curve, shape, fish.age, *params, born=born).to_numpy()
    assert fit.llf == pytest.approx(
        oracles.marginal_loglike(
            fish.length.to_numpy(), centre, sigma, sd * centre / params[0], level
        )
    )
    assert np.all(np.abs(params - np.r_[Linf, 2 * K, 1, season]) < 4 * fit.bse[:-2])


def test_shapes_are_ranked_but_not_nested():
    fish = simulation.sigmoid("somers", "logistic")
    logistic, plain = (
        shaped("somers", "logistic", fish),
        shaped("typical", "logistic", fish),
    )
    others = [shaped("somers", "gompertz", fish), fitted("somers", fish)]
    assert sg.compare([*others, logistic]).index[0] == "SomersLogistic"
    assert logistic.compare_lr_test(plain).df == 2
    with pytest.raises(ValueError, match="shapes differ"):
        others[0].compare_lr_test(plain)


def test_groups_and_joint_fits_agree():
    fish = pd.concat(
        [simulation.sigmoid(seed=i).assign(site=i) for i in range(3)], ignore_index=True
    )
    apart = sg.SomersGompertz.from_formula("length ~ age | site", fish).fit()
    own = dict.fromkeys(["Linf", "K", "C", "ts", "sigma"], "C(site)")
    joint = shaped("somers", "gompertz", fish, param_formulas=own)
    assert apart.test_equal("ti").statistic == pytest.approx(
        2 * (apart.llf - joint.llf), abs=1e-4
    )
