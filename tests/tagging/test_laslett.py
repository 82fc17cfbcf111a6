import numpy as np
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation
from tests.benchmarks import restarts
from tests.models import TAGGED, fitted_tags


def laslett(curve, data, *formula, **options):
    return fitted_tags(curve, data, *formula, errors="laslett", **options)


@pytest.fixture(scope="module")
def tags():
    return simulation.differing()


@pytest.fixture(scope="module")
def fit(tags):
    return laslett("somers", tags)


def test_the_published_set(real):
    fit = laslett("typical", real("tagged_lep"), "l2 ~ l1 + dt")
    assert fit.llf == pytest.approx(-3482.7792, abs=1e-4)
    assert_allclose(
        fit.params, [99.150, 0.51748, 5.0054, 0.47667, 0.54294, 2.0694], 1e-4
    )
    assert_allclose(fit.bse[:2], [0.768, 0.0142], 4e-3)


@pytest.mark.parametrize(("sigma", "cv"), [(2, 0.1), (0.05, 0.1), (0.03, 0.01)])
@pytest.mark.parametrize(
    ("curve", "rest"),
    [
        ("typical", [0.7]),
        ("somers", [0.1, 1, 0.3]),
        ("somers", [0.7, 2, 0.3]),
        ("pauly", [1, 0.3, 0.4]),
    ],
)
def test_the_integral_is_accurate(curve, rest, sigma, cv):
    data = simulation.differing(curve, (40, rest[0], 0, *rest[1:]), 40, cv, sigma)
    model = TAGGED[curve].from_formula("L2 ~ L1 + T1 + T2", data, errors="laslett")
    params = [40, *rest, 40 * cv, 0.2, 0.5, sigma]
    assert_allclose(
        model.loglikeobs(params),
        oracles.laslett_loglike(curve, data, params),
        atol=1e-4,
    )


@pytest.mark.parametrize("curve", ["somers", "pauly"])
def test_the_score_on_a_seasonal_clock(curve):
    model = TAGGED[curve].from_formula(
        "L2 ~ L1 + T1 + T2", simulation.differing(curve, n=50), errors="laslett"
    )
    params = np.r_[np.delete(simulation.TRUTH[curve], 2), 3, 0.1, 0.6, 0.7]
    steps = 1e-5 * np.eye(len(params))
    slopes = [
        (model.loglike(params + h) - model.loglike(params - h)) / 2e-5 for h in steps
    ]
    assert_allclose(model.score(params), slopes, 2e-3, 2e-3)


@pytest.mark.slow
@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("seed", range(2))
def test_no_restart_does_better(seed):
    fit = laslett(*simulation.awkward_tags(seed, "laslett"))
    assert fit.llf > oracles.restarted(fit.model, np.random.default_rng(0), 2) - 0.01


def test_it_finds_the_rate_that_the_plain_fit_misses(tags, fit):
    with pytest.warns(sg.FitWarning, match='animals differ.*"laslett" allows for that'):
        plain = fitted_tags("somers", tags)
    assert plain.conf_int().loc["K", 1] < 0.7
    truth = [40, 0.7, 0.8, 0.3, 4, 0.2, 0.5, 0.5]
    assert np.all(np.abs(fit.params - truth) < 3 * fit.bse)
    with pytest.raises(ValueError, match="both lengths"):
        sg.compare([plain, fit])
    with pytest.raises(ValueError, match="both lengths"):
        fit.compare_lr_test(plain)


@pytest.mark.usefixtures("doubts")
def test_its_own_fits_compare(tags, fit):
    assert fit.compare_lr_test(laslett("typical", tags)).pvalue < 1e-6


def test_each_animals_estimates_are_as_good_as_they_claim(tags, fit):
    table = fit.random_effects
    for name, truth in ("Linf", tags.own), ("age", tags.age):
        z = (table[name] - truth) / table[f"{name}_std_err"]
        assert abs(z.mean()) < 0.3
        assert z.std() == pytest.approx(1, abs=0.15)


def test_new_animals_fall_inside_their_band(fit):
    new = simulation.differing(n=1500, seed=1)
    band = fit.get_prediction(new[["L1", "T1", "T2"]]).conf_int(obs=True).T
    assert np.mean((band[0] < new.L2) & (band[1] > new.L2)) == pytest.approx(
        0.95, abs=0.02
    )


def test_animals_that_are_alike():
    fit = laslett("typical", simulation.differing("typical", cv=0, seed=1))
    assert fit.params["sd_Linf"] < 0.5
    assert fit.params["K"] == pytest.approx(0.7, rel=0.03)


def test_groups():
    data = simulation.differing("typical", n=160).assign(sex=np.resize(["f", "m"], 160))
    fits = laslett("typical", data, "L2 ~ L1 + T1 + T2 | sex")
    assert len(fits.random_effects) == 160
    assert fits.test_equal("K").pvalue > 0.01


@pytest.mark.usefixtures("doubts")
def test_an_optimum_with_Linf_among_the_lengths_is_found():
    curve, data = simulation.awkward_tags(33, "laslett")
    assert fitted_tags(curve, data, errors="laslett").llf > -263.56


@pytest.mark.usefixtures("doubts")
def test_the_search_is_not_trapped_where_sigma_has_taken_sd_Linf():
    fit = fitted_tags(*simulation.surveyed_tags(3030), errors="laslett")
    assert fit.llf > restarts.best_llf(fit.model, np.random.default_rng(30), 24) - 0.01


@pytest.mark.usefixtures("doubts")
def test_a_nuisance_parameter_on_its_bound_does_not_open_the_profile_of_Linf():
    fit = laslett("typical", simulation.differing("typical", n=80, ages=(1, 1)))
    assert "age_sdlog" in fit.at_bound
    assert_allclose(
        fit.conf_int_profile(params="Linf").loc["Linf"],
        fit.conf_int().loc["Linf"],
        0.02,
    )
