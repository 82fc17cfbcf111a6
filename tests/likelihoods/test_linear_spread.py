"""A standard deviation that is linear in mean length."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation
from tests.models import fitted


def widening(n=600, seed=0, Linf=40):
    rng = np.random.default_rng(seed)
    age = rng.integers(6, 72, n) / 12
    mean = oracles.typical(age, Linf, 0.5, -0.3)
    return pd.DataFrame({"age": age, "length": rng.normal(mean, 0.15 * mean - 1.3)})


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ("typical", [-692.9033, 59.42371, 0.44642, -1.4717, 0.79828, 8.37501]),
        (
            "somers",
            [
                -688.0657,
                58.35528,
                0.48375,
                -1.43664,
                0.65438,
                0.20956,
                0.76127,
                8.26199,
            ],
        ),
    ],
)
def test_bonito(real, curve, expected):
    fish = real("Bonito")
    fit = fitted(curve, fish, errors="linear")
    assert_allclose([fit.llf, *fit.params], expected, atol=1e-4)
    ends = fish.length.agg(["min", "max"]).to_numpy()
    cv = fit.derived().loc[["cv_short", "cv_long"]]
    assert_allclose(cv.estimate, fit.params[-2:] / ends)
    assert_allclose(cv.std_err, fit.bse[-2:] / ends)


@pytest.mark.usefixtures("doubts")
def test_normal_and_proportional_errors_are_special_cases():
    fish = widening()
    model = sg.TypicalVB.from_formula("length ~ age", fish, errors="linear")
    ends = fish.length.agg(["min", "max"]).to_numpy()
    for errors, spread in ("normal", np.ones(2)), ("proportional", ends):
        fit = fitted("typical", fish, errors=errors)
        assert model.loglike(
            [*fit.params[:3], *fit.params.sigma * spread]
        ) == pytest.approx(fit.llf)


@pytest.mark.usefixtures("doubts")
def test_the_note_on_spread_offers_it():
    with pytest.warns(sg.FitWarning, match='spread grows.*errors="linear" fits better'):
        fitted("typical", widening())
    *_, note = fitted("somers", simulation.monthly(), errors="proportional").notes
    assert note.startswith("The CV is not constant")


def test_many_groups_each_have_their_own_ends():
    parts = [widening(150, seed, 35 + seed).assign(site=seed) for seed in range(13)]
    fish = pd.concat(parts, ignore_index=True)
    grouped = fitted("typical", fish, "length ~ age | site", errors="linear")
    assert_allclose(
        grouped[12].params, fitted("typical", parts[12], errors="linear").params, 1e-6
    )


def test_the_test_of_equality_agrees_with_joint_fits():
    fish = pd.concat(
        [widening(300, i, 40 + i).assign(site=i) for i in range(2)], ignore_index=True
    )
    grouped = fitted("typical", fish, "length ~ age | site", errors="linear")
    others = dict.fromkeys(["K", "t0", "sd_short", "sd_long"], "C(site)")
    full, null = (
        fitted("typical", fish, errors="linear", param_formulas=formulas)
        for formulas in ({"Linf": "C(site)", **others}, others)
    )
    assert grouped.test_equal("Linf").statistic == pytest.approx(
        2 * (full.llf - null.llf), abs=1e-3
    )


def test_no_band_is_given_where_the_line_has_passed_zero():
    bands = fitted("typical", widening(), errors="linear").get_prediction(
        {"age": [-0.2, 2]}
    )
    assert np.isnan(bands.conf_int(obs=True)[0]).all()
    assert np.isfinite(bands.conf_int(obs=True)[1]).all()
