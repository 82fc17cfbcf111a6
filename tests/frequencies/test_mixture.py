"""One sample, split into normal components."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import sgmodels as sg

pytestmark = pytest.mark.usefixtures("doubts")


def sample(seed=0, n=900):
    rng = np.random.default_rng(seed)
    return rng.choice([12, 22, 34], n, p=[0.5, 0.3, 0.2]) * rng.normal(1, 0.09, n)


def pike(real, **options):
    fish = real("lfq_pike")
    return sg.LengthMixture(
        fish.length, weights=fish["count"], components=5, open_ends=True, **options
    ).fit()


def test_the_pike_as_mixdist_has_them(real):
    fit = pike(real)
    assert_allclose(
        fit.components["mean"], [22.749, 32.967, 39.780, 48.628, 60.126], atol=1e-3
    )
    assert_allclose(
        fit.components.proportion, [0.0920, 0.4671, 0.2586, 0.1279, 0.0544], atol=1e-4
    )
    assert_allclose(
        [fit.components.sd[1], fit.deviance, fit.df_resid], [2.1718, 11.285, 14], 1e-4
    )
    assert_allclose(
        fit.model.weights @ fit.predict() / 523, fit.components.proportion, 1e-4
    )
    equal = pike(real, spread="equal")
    assert_allclose(
        equal.components["mean"], [23.797, 33.780, 42.022, 51.156, 62.145], atol=1e-3
    )
    assert_allclose([equal.params["sd"], equal.deviance], [3.2521, 17.472], 1e-4)
    assert "spike" in " ".join(pike(real, spread="free").notes)


@pytest.mark.parametrize("spread", ["cv", "equal", "free"])
def test_the_likelihood_and_its_derivatives(spread):
    length = sample().round()
    fit = sg.LengthMixture(length, components=3, spread=spread).fit()
    model, params, (mean, sd, share) = (
        fit.model,
        fit.params.to_numpy(),
        fit.components.to_numpy().T,
    )
    within = stats.norm.cdf(length[:, None] + 0.5, mean, sd) - stats.norm.cdf(
        length[:, None] - 0.5, mean, sd
    )
    assert_allclose(model.loglikeobs(params), np.log(within @ share), 1e-6)
    assert fit.aic == pytest.approx(2 * len(params) - 2 * model.loglike(params))
    assert_allclose(
        model.score_obs(params * 1.02),
        approx_fprime(params * 1.02, model.loglikeobs, centered=True),
        1e-4,
        1e-6,
    )
    covariance = np.linalg.inv(-approx_hess(params, model.loglike))
    assert_allclose(fit.bse, np.sqrt(np.diag(covariance)), 1e-3)
    assert_allclose(model.hessian(params), -np.linalg.inv(covariance), 1e-2, 0.05)
    assert fit.components_bse.proportion[3] == pytest.approx(
        np.sqrt(covariance[3:5, 3:5].sum()), 1e-3
    )
    assert fit.t_test(f"mean1 = {params[0] - fit.bse.iloc[0]}").tvalue == pytest.approx(
        1
    )
    assert_allclose(fit.conf_int()[1], params + 1.959964 * fit.bse)
    if spread != "equal":  # which is the wrong model here
        assert_allclose(fit.bootstrap(200, rng=0)[1], fit.bse, 0.3)
    density = share * stats.norm.pdf(17, mean, sd)
    assert_allclose(fit.predict(17).iloc[0], density / density.sum())


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_random_restarts_find_nothing_better(seed):
    rng = np.random.default_rng(seed)
    means = 15 + np.cumsum(rng.uniform(4, 12, 4))
    length = (
        rng.choice(means, 500, p=rng.dirichlet([3] * 4)) * rng.normal(1, 0.08, 500)
    ).round()
    fit, (values, count) = (
        sg.LengthMixture(length, components=4).fit(),
        np.unique(length, return_counts=True),
    )

    def nll(x):
        share, sd = np.exp(x[4:8]) / np.exp(x[4:8]).sum(), x[:4] * x[8]
        low, high = (
            stats.norm.cdf(values[:, None] + side, x[:4], sd) for side in (-0.5, 0.5)
        )
        return -count @ np.log((high - low) @ share + 1e-300)

    bounds = [(5, 90)] * 4 + [(-9, 9)] * 4 + [(0.01, 1)]
    starts = (np.r_[rng.choice(length, 4), 0, 0, 0, 0, 0.1] for _ in range(5))
    assert (
        fit.llf
        > -min(optimize.minimize(nll, x, bounds=bounds).fun for x in starts) - 1e-3
    )


def test_bic_chooses_and_the_result_is_whole():
    fit = sg.LengthMixture(sample()).fit()
    assert (len(fit.components), fit.bics.idxmin()) == (3, 3)
    assert_allclose(fit.components["mean"], [12, 22, 34], 0.02)
    assert fit.model.fit(fit.params * 1.01).llf == pytest.approx(fit.llf)
    assert str(pickle.loads(pickle.dumps(fit)).summary()) == str(fit.summary())
    assert len(fit.plot_fit().axes[0].lines) == 4


def test_percentages_and_bad_input():
    length, count = np.unique(sample().round(), return_counts=True)
    small, large = (
        sg.LengthMixture(length, count * each, components=3).fit()
        for each in (1 / 9, 1000)
    )
    assert_allclose(small.bse, large.bse, 1e-4)
    assert "give the numbers measured" in small.notes[0]
    for words, args, options in [
        ("negative", (length, -count), {}),
        ("different sizes", (length, count[1:]), {}),
        ("missing values", (np.r_[length, np.nan],), {}),
        ("at most", (length, count), {"components": 25}),
        ("Unknown spread", (length,), {"spread": "wide"}),
        ("no animals", (length, 0 * count), {}),
    ]:
        with pytest.raises(ValueError, match=words):
            sg.LengthMixture(*args, **options)


def test_labelled_parameters_go_by_name():
    rng = np.random.default_rng(0)
    fit = sg.LengthMixture(
        rng.normal([10, 20], [1, 2], (200, 2)).ravel(), components=2
    ).fit()
    assert_allclose(fit.model.loglike(fit.params[::-1]), fit.llf)
    assert fit.wald_test("mean1 = 20").pvalue < 1e-6
