import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tools.numdiff import approx_fprime

import sgmodels as sg
from tests import oracles, simulation
from tests.models import AGED, ERRORS, fitted


def jacobian(fit, age):
    return approx_fprime(
        fit.params.to_numpy()[:5],
        lambda p: oracles.somers(np.asarray(age), *p),
        centered=True,
    )


def test_predict_takes_what_users_have(fit):
    expected = oracles.somers(np.array([0.5, 2]), *fit.params[:5])
    table = pd.DataFrame({"age": [0.5, 2], "other": 1}, ["a", "b"])
    for exog in table, table.age, {"age": [0.5, 2]}, [0.5, 2], np.array([[0.5], [2]]):
        assert_allclose(fit.predict(exog), expected)
    assert list(fit.predict(table).index) == ["a", "b"]
    assert_allclose(fit.predict({"age": 2}), expected[1])
    assert_allclose(fit.predict([np.nan, 2]), [np.nan, expected[1]])
    assert_allclose(fit.model.predict(fit.params, [0.5, 2]), expected)
    assert (
        len(fit.predict(table[:0]))
        == len(fit.get_prediction(table[:0]).summary_frame())
        == 0
    )


def test_delta_intervals_and_influence_match_the_linearised_regression(fish):
    fish["w"] = np.arange(400) % 3 + 1.0
    fit = fitted("somers", fish, weights="w", cov_type="nls")
    root, design = np.sqrt(fish.w.to_numpy()), jacobian(fit, fish.age)
    linear = sm.OLS(root * fit.resid.to_numpy(), root[:, None] * design).fit()
    new = [0.5, 1.25, 3]
    expected = linear.get_prediction(jacobian(fit, new)).summary_frame(0.1)
    expected[expected.columns.drop("mean_se")] += fit.predict(new)[:, None]
    pd.testing.assert_frame_equal(
        fit.get_prediction(new).summary_frame(0.1), expected, rtol=1e-5
    )

    ours, theirs = fit.get_influence(), linear.get_influence()
    assert_allclose(ours.hat_matrix_diag, theirs.hat_matrix_diag, 1e-5)
    assert_allclose(ours.resid_studentized, theirs.resid_studentized_internal, 1e-5)
    assert_allclose(ours.cooks_distance, theirs.cooks_distance, 1e-5)
    assert ours.summary_frame().index.equals(fish.index)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.usefixtures("doubts")
def test_intervals_for_a_new_fish_cover_simulated_ones(fish, errors):
    fit = fitted("somers", fish, errors=errors)
    new = pd.DataFrame({"age": [0.4, 1.5, 3.9]})
    lengths = fit.simulate(new, 20_000, rng=0).to_numpy()
    assert_allclose(np.median(lengths, 1), fit.predict(new), 5e-3)
    assert_allclose(lengths.mean(1), fit.predict(new, which="mean"), 2e-3)
    delta = fit.get_prediction(new).summary_frame()
    drawn = (
        fit.bootstrap(600, rng=0, scheme="parametric")
        .get_prediction(new)
        .summary_frame()
    )
    assert_allclose(drawn.mean_se, delta.mean_se, 0.12)
    for table in delta, drawn:
        inside = (table.obs_ci_lower.values < lengths.T) & (
            table.obs_ci_upper.values > lengths.T
        )
        assert_allclose(inside.mean(0), 0.952, atol=0.012)


@pytest.mark.usefixtures("doubts")
def test_residual_bootstrap_bands_follow_skewed_errors(fish):
    fish["length"] += np.random.default_rng(0).exponential(5, 400)
    fit = fitted("somers", fish)
    row = (
        fit.get_prediction([2.0], bootstrap=fit.bootstrap(200, rng=0))
        .summary_frame()
        .iloc[0]
    )
    assert row.obs_ci_upper - row["mean"] > 1.5 * (row["mean"] - row.obs_ci_lower)
    with pytest.raises(ValueError, match="another fit"):
        fitted("typical", fish).get_prediction(bootstrap=fit.bootstrap(5))


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("curve", AGED)
def test_growth_rate_and_age_at_length(curve):
    fit = fitted(curve, simulation.monthly(curve))
    age = np.linspace(0.013, 6, 50)
    slope = (fit.predict(age + 1e-6) - fit.predict(age - 1e-6)) / 2e-6
    assert_allclose(fit.growth_rate(age), slope, 1e-5, 1e-6)
    length = np.linspace(0, 0.999, 40) * fit.params.Linf
    assert_allclose(fit.predict(fit.age_at_length(length)), length, atol=1e-8)
    assert np.isnan(fit.age_at_length(fit.params.Linf))
    assert isinstance(fit.growth_rate(1), float)


def test_age_at_length_is_the_first_when_fish_shrink():
    fit = fitted("somers", simulation.monthly(params=(40, 0.7, -0.9, 2, 0.3)))
    age = np.linspace(fit.params.t0, 8, 200_001)
    length = np.linspace(1, 38, 60)
    first = age[np.searchsorted(np.maximum.accumulate(fit.predict(age)), length)]
    assert_allclose(fit.age_at_length(length), first, atol=1e-4)


@pytest.mark.usefixtures("doubts")
def test_lack_of_fit_is_the_f_test_against_means(fish, fit):
    for each in fit, fitted("typical", fish):
        pure = np.sum((fish.length - fish.groupby("age").length.transform("mean")) ** 2)
        df = fish.age.nunique() - each.df_model, len(fish) - fish.age.nunique()
        test = each.lack_of_fit_test()
        assert test.statistic == pytest.approx(
            (each.ssr - pure) / df[0] / (pure / df[1])
        )
        assert test[2:] == df
        assert (test.pvalue > 0.01) == (each is fit)
    with pytest.raises(sg.InsufficientDataError, match="repeated"):
        fitted("somers", fish.drop_duplicates("age")).lack_of_fit_test()
