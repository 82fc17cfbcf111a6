"""What a user of statsmodels' linear models tries next."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import simulation
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")

FISH = simulation.monthly(n=120)


def test_the_f_test_is_that_of_the_analysis_of_variance():
    full, restricted = (fitted(curve, FISH) for curve in ("somers", "typical"))
    table = sm.stats.anova_lm(restricted, full).iloc[1]
    assert_allclose(
        full.compare_f_test(restricted), table[["F", "Pr(>F)", "df_diff"]], 1e-5
    )
    with pytest.raises(NotImplementedError, match="compare_lr_test"):
        fitted("somers", FISH, errors="lognormal").compare_f_test(restricted)


def test_the_outlier_test_is_that_of_ols_on_a_linear_model():
    fit = fitted("typical", FISH, fixed={"K": 0.6, "t0": -0.2})
    ols = sm.OLS(FISH.length, 1 - np.exp(-0.6 * (FISH.age + 0.2))).fit()
    for method in "bonf", "fdr_bh":
        pd.testing.assert_frame_equal(
            fit.outlier_test(method), ols.outlier_test(method), atol=1e-5
        )


def test_intervals_of_some_columns():
    fit = fitted("somers", FISH)
    for cols in [1, 3], ["K", "C"]:
        pd.testing.assert_frame_equal(
            fit.conf_int(cols=cols), fit.conf_int().loc[["K", "C"]]
        )
    arrays = sg.SomersVB(FISH.length.to_numpy(), FISH.age.to_numpy()).fit()
    assert_allclose(arrays.conf_int(0.1, [1]), arrays.conf_int(0.1)[[1]])
    with pytest.raises(ValueError, match="no parameter 'k'"):
        fit.conf_int(cols="k")


def test_what_has_no_meaning_says_what_to_use():
    grouped = sg.SomersVB.from_formula(
        "length ~ age | site", sg.datasets.simulate_sites(60)
    ).fit()
    assert grouped.conf_int(cols=["K"]).equals(grouped.conf_int().loc[:, ["K"], :])
    for fit in grouped, grouped["Lake"]:
        for name in "rsquared", "fvalue", "llnull", "mse_resid", "compare_lm_test":
            assert not hasattr(fit, name)
            with pytest.raises(NotImplementedError, match="Use "):
                getattr(fit, name)
        with pytest.raises(AttributeError, match="no attribute 'parms'"):
            _ = fit.parms
    with pytest.raises(NotImplementedError, match=r"results\[label\].t_test"):
        grouped.t_test("C = 1")


def test_a_group_without_repeated_ages_has_no_lack_of_fit_test():
    other = FISH.assign(age=FISH.age + np.linspace(0, 0.01, len(FISH)))
    fish = pd.concat([FISH.assign(site="a"), other.assign(site="b")], ignore_index=True)
    fit = sg.SomersVB.from_formula("length ~ age | site", fish).fit()
    with pytest.warns(sg.GroupWarning, match="'b': Not tested"):
        table = fit.lack_of_fit_test()
    assert tuple(table.loc["a"]) == fit["a"].lack_of_fit_test()
    assert np.isnan(table.pvalue["b"])
    assert len(fit.plot_diagnostics(groups=["b"]).axes) == 4
