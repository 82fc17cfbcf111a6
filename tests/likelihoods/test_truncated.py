"""Lengths that could be sampled only between some limits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime

import sgmodels as sg
from sgmodels._likelihoods.truncated_normal import NO_LIMIT, TruncatedNormal
from tests import oracles, simulation
from tests.models import fitted

LIMITS = {"length_limits": ("least", 38)}


@pytest.fixture(scope="module")
def landed():
    """Return fish of legal size, where that changed, with an upper limit too."""
    fish = simulation.population(n=2500).assign(
        least=lambda t: np.where(t.haul < 6, 18, 21)
    )
    return fish[fish.length.between(fish.least, 38)]


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize(
    ("name", "curve", "limits", "llf", "params", "bse"),
    [
        (
            "Bonito",
            "typical",
            (35, 55),
            -537.2748,
            [52.68186, 0.89915, -0.34005, 5.08318],
            [3.69, 0.344],
        ),
        (
            "Mosquitofish 4",
            "somers",
            (12, None),
            -1461.4441,
            [42.56445, 1.43584, -0.138, 1.41632, 0.79899, 3.74022],
            [1.80, 0.196],
        ),
    ],
)
def test_reference_values(real, name, curve, limits, llf, params, bse):
    fish = real(name)
    fish = fish[fish.length.between(limits[0], limits[1] or np.inf)]
    fit = fitted(curve, fish, length_limits=limits)
    assert_allclose([fit.llf, *fit.params], [llf, *params], atol=1e-4)
    assert_allclose(fit.bse[:2], bse, 2e-3)
    assert "stop sharply" in fitted(curve, fish).notes[0]


@pytest.mark.parametrize(
    "limits", [(-1, 2), (0.5, NO_LIMIT), (-NO_LIMIT, -3), (9, 10), (-12, -11.5)]
)
def test_the_truncated_normal_against_scipy(limits):
    ours = TruncatedNormal(*np.array(limits, float)[:, None])
    theirs = stats.truncnorm(
        *(np.sign(e) * np.inf if abs(e) == NO_LIMIT else e for e in limits)
    )
    assert_allclose(
        np.ravel(ours.moments()), [theirs.moment(k) for k in range(1, 5)], 1e-6
    )
    scores = np.array([-2.5, 0, 1.5])
    z = theirs.ppf(stats.norm.cdf(scores))
    assert_allclose(ours.from_normal_scores(scores), z, 1e-8)
    assert_allclose(ours.normal_scores(z), scores, atol=1e-7)


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("errors", ["normal", "proportional", "lognormal", "linear"])
def test_the_likelihood_and_its_derivatives(landed, errors):
    fish = landed[:300].assign(w=lambda t: 1 + t.haul % 3)
    fit = fitted("somers", fish, errors=errors, sampling_weights="w", **LIMITS)
    weight = fish.w / fish.w.mean()
    link = np.log if errors == "lognormal" else np.asarray

    def loglike(params):
        mean = oracles.somers(fish.age.to_numpy(), *params[:5])
        sd = params[5] * (mean if errors == "proportional" else 1)
        if errors == "linear":
            sd = sd + (params[6] - sd) * (mean - fish.length.min()) / np.ptp(
                fish.length.to_numpy()
            )
        limits = link(fish.least.to_numpy()), link(38)
        terms = oracles.design_loglike(
            link(mean), sd, link(fish.length), weight, limits
        )
        return terms.sum() - (
            weight @ np.log(fish.length) if errors == "lognormal" else 0
        )

    params = fit.params.to_numpy()
    assert fit.llf == pytest.approx(loglike(params))
    assert_allclose(
        approx_fprime(params, loglike, centered=True) * fit.bse, 0, atol=1e-3
    )
    off = 1.02 * params
    assert_allclose(
        fit.model.score(off), approx_fprime(off, loglike, centered=True), 1e-5
    )
    assert_allclose(
        fit.model.hessian(off), approx_fprime(off, fit.model.score, centered=True), 1e-4
    )


def test_the_population_is_recovered_and_residuals_respect_the_limits(landed):
    fit = fitted("somers", landed, **LIMITS)
    assert np.all(
        np.abs(fit.params.to_numpy()[:5] - simulation.SURVEYED["somers"])
        < 3 * fit.bse[:5]
    )
    assert_allclose(fit.predict(), oracles.somers(landed.age, *fit.params[:5]))
    young = landed.age < 1.2
    assert (
        abs(fit.resid[young].mean())
        < 0.2
        < 1
        < (landed.length - fit.predict())[young].mean()
    )
    assert fit.resid_pearson[young].std() == pytest.approx(1, abs=0.15)
    assert stats.kstest(fit._fit.quantile_residuals, "norm").pvalue > 0.01
    assert "whole population" in str(fit.summary())
    assert "length limit" in fit.plot_fit().axes[0].get_legend_handles_labels()[1]


def test_simulation_keeps_within_the_limits(landed):
    fit = fitted("somers", landed, **LIMITS)
    drawn = fit.simulate(nsim=50, rng=0)
    assert drawn.ge(landed.least, axis=0).all(axis=None)
    assert drawn.max(axis=None) <= 38
    assert abs(drawn.sub(fit.fittedvalues, axis=0).mean(axis=None)) < 0.05
    assert (
        fit.simulate({"age": [0.6], "least": [25]}, nsim=50, rng=0).min(axis=None) >= 25
    )
    with pytest.raises(ValueError, match="needs their column 'least'"):
        fit.simulate({"age": [0.6]})


@pytest.mark.parametrize("scheme", ["residual", "parametric", "wild", "pairs"])
def test_the_bootstrap_agrees_with_the_information(landed, scheme):
    fit = fitted("somers", landed, **LIMITS)
    draws = fit.bootstrap(200, rng=0, scheme=scheme)
    assert_allclose(draws.bse[:5], fit.bse[:5], 0.25)
    assert np.all(np.abs(draws.params.mean() - fit.params) < 0.5 * fit.bse)


@pytest.mark.usefixtures("doubts")
def test_limits_that_hide_nothing_change_nothing(fish):
    plain = fitted("somers", fish)
    for limits in (None, None), (-np.inf, 1e3):
        fit = sg.SomersVB(fish.length, fish.age, length_limits=limits).fit()
        assert_allclose(
            [*fit.params, *fit.bse, fit.llf],
            [*plain.params, *plain.bse, plain.llf],
            1e-5,
        )


def test_an_age_that_is_mostly_hidden_is_named():
    fish = simulation.population("typical", 6000).assign(age=lambda t: t.age.round())
    mean = oracles.typical(fish.age, *simulation.SURVEYED["typical"])
    fish["length"] = np.random.default_rng(0).normal(mean, 2.5)
    with pytest.warns(sg.FitWarning, match=r"At age 1, only 1\d% .* tail"):
        fitted("typical", fish[fish.length > 21.7], length_limits=(21.7, None))


def test_a_sharp_edge_is_noticed_and_the_advice_runs():
    fish = simulation.population(n=1500).round({"length": 0}).query("length >= 20")
    with pytest.warns(
        sg.FitWarning, match=r"sharply at 20.*length_limits=\(19.5, None\)"
    ):
        fitted("somers", fish)
    fit = fitted("somers", fish, length_limits=(19.5, None))
    assert abs(fit.params.K - 0.5) < 2 * fit.bse.K


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ((20, 10), r"lower length limit \(20\) must be below the upper \(10\)"),
        ((None, 37.9), "outside its limits in rows? \\d+"),
        (("gappy", None), "limit is missing in row"),
        (("legal", None), "names 'legal', which is not a column"),
        (20, "must be a pair"),
    ],
)
def test_bad_limits(landed, limits, message):
    fish = landed.assign(gappy=landed.least.where(landed.haul > 0))
    with pytest.raises(ValueError, match=message):
        fitted("somers", fish, length_limits=limits)
