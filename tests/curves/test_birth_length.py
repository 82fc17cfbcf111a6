"""The length at age zero as a parameter, and the forms of stock assessments."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation
from tests.models import AGED, ERRORS, SHAPED, fitted, fitted_tags

pytestmark = pytest.mark.usefixtures("doubts")
MODELS = [*(model for name, model in AGED.items() if name != "sager"), *SHAPED.values()]


@pytest.mark.slow
@given(st.sampled_from(MODELS), st.sampled_from(ERRORS), st.integers(0, 10_000))
def test_both_forms_give_one_likelihood_and_curve(model, errors, seed):
    _, age, length = simulation.awkward(seed)
    usual, other = (
        model(length, age, errors=errors, form=form).fit() for form in (None, "L0")
    )
    assert other.llf == pytest.approx(usual.llf, abs=1e-3)
    assert_allclose(other.fittedvalues, usual.fittedvalues, 5e-3)


@pytest.mark.parametrize("model", MODELS)
def test_each_form_derives_the_others_parameter(model):
    fish = simulation.monthly("pauly")
    usual, other = (
        model(fish.length, fish.age, form=form).fit() for form in (None, "L0")
    )
    at_birth = usual.derived().loc["length_at_age_zero"]
    assert_allclose([other.params["L0"], other.bse["L0"]], at_birth[:2], 1e-3)
    if "ti" in usual.params:
        name, expected = "ti", [usual.params["ti"], usual.bse["ti"]]
    else:
        name, expected = (
            "age_at_length_zero",
            usual.derived().loc["age_at_length_zero"][:2],
        )
    assert_allclose(other.derived().loc[name][:2], expected, 1e-3)
    assert_allclose(other.age_at_length([10, 30]), usual.age_at_length([10, 30]), 1e-4)


@pytest.mark.parametrize(("site", "aic"), [(3, 6720.54), (4, 4195.28)])
def test_by_the_calendar_it_is_a_model_of_its_own(real, site, aic):
    fit = fitted("somers", real(f"Mosquitofish {site}"), dates="date", form="L0")
    assert fit.aic == pytest.approx(aic, abs=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_it_can_be_fixed_bounded_and_profiled(model):
    fish = simulation.monthly("somers")

    def fit(**options):
        return model(fish.length, fish.age, form="L0", **options).fit()

    free = fit()
    limit = free.conf_int_profile(params="L0").loc["L0", 1]
    fixed = fit(fixed={"L0": limit})
    assert fixed.predict(0.0)[0] == pytest.approx(limit)
    assert free.compare_lr_test(fixed).pvalue == pytest.approx(0.05, abs=1e-3)
    assert fit(bounds={"L0": (limit, None)}).llf == pytest.approx(fixed.llf, abs=1e-5)


def test_it_takes_a_formula_and_a_test(sites):
    own = dict.fromkeys(["Linf", "K", "C", "ts", "sigma"], "C(site)")
    apart = fitted("somers", sites, "length ~ age | site", form="L0")
    shared = fitted("somers", sites, form="L0", param_formulas=own)
    every = fitted(
        "somers", sites, form="L0", param_formulas={**own, "L0": "0 + C(site)"}
    )
    assert_allclose(every.params.filter(like="L0"), apart.params.L0, 1e-4)
    assert apart.test_equal("L0").statistic == pytest.approx(
        every.compare_lr_test(shared).statistic, 1e-4
    )


def test_a_random_Linf_leaves_the_length_at_birth_alone():
    fish = simulation.hauls(24)
    fit = fitted("typical", fish, form="L0", random={"Linf": "haul"})
    Linf, K, L0, sd, sigma = fit.params
    part = 1 - np.exp(-K * fish.age.to_numpy())
    assert fit.llf == pytest.approx(
        oracles.marginal_loglike(
            fish.length.to_numpy(), L0 + (Linf - L0) * part, sigma, sd * part, fish.haul
        )
    )
    assert np.abs(fit.model.score(fit.params)).max() < 1e-2


@pytest.mark.parametrize("form", [None, "L0"])
def test_other_forms_match_their_definitions(fish, form):
    fit = fitted("somers", fish, form=form)
    schnute = fit.reparameterize("schnute", ages=(1, 3.5))
    assert list(schnute.index) == ["L1", "L2", "K", "C", "ts"]
    assert_allclose(
        schnute.iloc[:2, :2], fit.get_prediction([1, 3.5]).summary_frame().iloc[:, :2]
    )
    (Linf, K), omega = fit.params[:2], fit.reparameterize("gallucci_quinn").loc["omega"]
    slopes = np.array([K, Linf])
    assert_allclose(
        omega[:2], [Linf * K, np.sqrt(slopes @ fit.cov_params().iloc[:2, :2] @ slopes)]
    )
    for name in "pauly_gaschutz", "pitcher_macdonald":
        older = fit.reparameterize(name).estimate
        assert_allclose(getattr(sg.curves, name)(fish.age, **older), fit.fittedvalues)
    assert fit.reparameterize("winter_point").index[2] == (form or "t0")


def test_what_has_no_meaning_is_refused(fish):
    tags, sigmoid = simulation.tags(), sg.TypicalLogistic(fish.length, fish.age).fit()
    for words, call in {
        "no clock": lambda: fitted("sager", fish, form="L0"),
        "no ages": lambda: fitted_tags("somers", tags, form="L0"),
        "Unknown form": lambda: fitted("somers", fish, form="schnute"),
        'needs form="L0"': lambda: fitted("somers", fish, fixed={"L0": 3}),
        "must be above 0": lambda: sg.TypicalGompertz(
            fish.length, fish.age, form="L0", fixed={"L0": 0}
        ),
        "no omega": lambda: sigmoid.reparameterize("gallucci_quinn"),
        "needs ages": lambda: fitted_tags("somers", tags).reparameterize(
            "schnute", ages=(1, 2)
        ),
        "only one has": lambda: fitted("somers", fish).compare_lr_test(
            fitted("typical", fish, form="L0")
        ),
    }.items():
        with pytest.raises((ValueError, NotImplementedError), match=words):
            call()


def test_a_curve_never_shrinks_from_birth(fish):
    model = sg.TypicalVB(fish.length, fish.age, form="L0")
    assert model.loglike([20, 0.5, 30, 5]) == -np.inf
