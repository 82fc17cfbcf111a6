"""Ages stratified by length, and Rao and Scott's correction for weights and clusters."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import sgmodels as sg
from tests import oracles, simulation
from tests.benchmarks import designs
from tests.models import fitted

WEIGHTED = {"sampling_weights": "w"}
BY_HAUL = {"cov_type": "cluster", "cov_kwds": {"groups": "haul"}}


@pytest.fixture(scope="module")
def survey():
    fish = simulation.weighted(simulation.population(sigma=3.5))
    return fish.assign(site=np.where(fish.haul % 2, "a", "b"))


def by_differences(fit, curve, fish, cluster=None):
    """Return the model's covariance and the sandwich, from the textbook's density."""
    weight = (fish.w / fish.w.mean()).to_numpy()

    def loglikeobs(params):
        mean = oracles.CURVES[curve](fish.age.to_numpy(), *params[:-1])
        return weight * stats.norm.logpdf(fish.length, mean, params[-1])

    params = fit.params.to_numpy()
    assert loglikeobs(params).sum() == pytest.approx(fit.llf)
    model = np.linalg.inv(-approx_hess(params, lambda p: loglikeobs(p).sum()))
    scores = approx_fprime(params, loglikeobs, centered=True)
    if cluster is not None:
        scores = pd.DataFrame(scores).groupby(fish[cluster].to_numpy()).sum().to_numpy()
    return model, model @ scores.T @ scores @ model


def mean_eigenvalue(model, sandwich, rows):
    return np.linalg.eigvals(
        np.linalg.solve(rows @ model @ rows.T, rows @ sandwich @ rows.T)
    ).real.mean()


@pytest.mark.parametrize(
    ("errors", "params", "bse"),
    [
        ("normal", [32.92765, 0.26553, -2.61196, 2.35793], [1.424, 0.1044]),
        ("proportional", [33.41508, 0.22994, -3.32982, 0.08164], [1.820, 0.1045]),
    ],
)
def test_morwong(real, errors, params, bse):
    fish = real("Morwong4a")
    fish["w"] = sg.stratified_weights(fish, length="length", age="age", width=2)
    with pytest.warns(sg.FitWarning, match="differ in length"):
        fitted("typical", fish, errors=errors)
    fit = fitted("typical", fish, errors=errors, **WEIGHTED)
    assert_allclose(fit.params, params, atol=1e-5)
    assert_allclose(fit.bse[:2], bse, 5e-4)


def test_errors_tests_profiles_and_aic_against_numerical_derivatives(survey):
    fit, typical = (
        fitted(curve, survey, **WEIGHTED) for curve in ("somers", "typical")
    )
    model, sandwich = by_differences(fit, "somers", survey.dropna())
    assert_allclose(fit.cov_params(), sandwich, 2e-3, 1e-7)
    assert fit.aic + 2 * fit.llf == pytest.approx(
        2 * np.trace(np.linalg.solve(model, sandwich)), 1e-3
    )
    assert sg.compare([fit, typical]).aic.min() == pytest.approx(fit.aic)

    effect = mean_eigenvalue(model, sandwich, np.eye(6)[3:5])
    for test in fit.compare_lr_test(typical), fit.season_test():
        assert test.statistic == pytest.approx(
            2 * (fit.llf - typical.llf) / effect, 1e-3
        )
    for limit in fit.conf_int_profile(params="K").loc["K"]:
        held = fitted("somers", survey, fixed={"K": limit}, **WEIGHTED)
        deviance = 2 * (fit.llf - held.llf) * model[1, 1] / sandwich[1, 1]
        assert deviance == pytest.approx(3.84, abs=0.08)
        assert fit.compare_lr_test(held).pvalue == pytest.approx(0.05, abs=1e-3)


@pytest.mark.usefixtures("doubts")
def test_clusters_correct_tests_profiles_and_rankings():
    fish = simulation.hauls(40, size=15).assign(w=1.0)
    somers, typical = (
        m.from_formula("length ~ age", fish) for m in (sg.SomersVB, sg.TypicalVB)
    )
    fit = somers.fit(
        cov_type="cluster", cov_kwds={"groups": "haul", "use_correction": False}
    )
    restricted = typical.fit(**BY_HAUL)
    model, sandwich = by_differences(fit, "somers", fish, "haul")
    effect = mean_eigenvalue(model, sandwich, np.eye(6)[3:5])
    test = fit.compare_lr_test(restricted)
    assert effect > 2
    assert test.statistic == pytest.approx(
        2 * (fit.llf - restricted.llf) / effect, 1e-3
    )
    values = np.linalg.eigvals(np.linalg.solve(model[3:5, 3:5], sandwich[3:5, 3:5]))
    df = values.sum() ** 2 / np.sum(values**2)
    assert test.pvalue == pytest.approx(
        stats.f.sf(test.statistic / 2, df, 40 - 5), 1e-3
    )
    ranked = sg.compare({"somers": fit, "typical": restricted})
    penalty = 2 * np.trace(np.linalg.solve(model, sandwich))
    assert ranked.aic["somers"] == pytest.approx(penalty - 2 * fit.llf, abs=0.05)
    widths = [
        np.ptp(each.conf_int_profile(params="ts").loc["ts"].to_numpy())
        for each in (fit, somers.fit())
    ]
    assert widths[0] / widths[1] == pytest.approx(
        np.sqrt(sandwich[4, 4] / model[4, 4]), 0.2
    )


@pytest.mark.usefixtures("doubts")
def test_the_test_of_equality_agrees_with_joint_fits(survey):
    fish = survey.assign(w=survey.w / survey.groupby("site").w.transform("mean"))
    grouped = fitted("typical", fish, "length ~ age | site", **WEIGHTED)
    others = dict.fromkeys(["K", "t0", "sigma"], "site")
    full = fitted(
        "typical", fish, param_formulas={"Linf": "site", **others}, **WEIGHTED
    )
    joint = full.compare_lr_test(
        fitted("typical", fish, param_formulas=others, **WEIGHTED)
    )
    assert grouped.test_equal("Linf").statistic == pytest.approx(joint.statistic, 1e-3)


@pytest.mark.usefixtures("doubts")
def test_hauls_that_span_groups_are_tested_as_in_a_joint_fit():
    fish = simulation.hauls(60, size=20).assign(
        sex=lambda t: np.where(t.index % 2, "F", "M")
    )
    others = dict.fromkeys(["K", "t0", "sigma"], "sex")
    full, null = (
        sg.TypicalVB.from_formula("length ~ age", fish, param_formulas=formulas).fit(
            **BY_HAUL
        )
        for formulas in ({"Linf": "sex", **others}, others)
    )
    grouped = sg.TypicalVB.from_formula("length ~ age | sex", fish).fit(**BY_HAUL)
    assert grouped.test_equal("Linf").statistic == pytest.approx(
        full.compare_lr_test(null).statistic, 0.01
    )


@pytest.mark.usefixtures("doubts")
def test_a_strong_season_is_found_with_few_clusters(fish):
    fish["haul"] = fish.index % 6
    assert (
        sg.SomersVB.from_formula("length ~ age", fish)
        .fit(**BY_HAUL)
        .season_test()
        .pvalue
        < 0.05
    )


@pytest.mark.usefixtures("doubts")
def test_groups_apart_rank_as_the_same_joint_fit(survey):
    fish = survey.assign(w=survey.w * np.where(survey.site == "a", 5, 1))
    grouped = fitted("typical", fish, "length ~ age | site", **WEIGHTED)
    every = dict.fromkeys(["Linf", "K", "t0", "sigma"], "site")
    joint = fitted("typical", fish, param_formulas=every, **WEIGHTED)
    assert sg.compare({"apart": grouped, "joint": joint}).delta_aic.max() < 1e-3


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("errors", ["normal", "proportional", "lognormal", "linear"])
def test_whole_weights_give_the_estimates_of_repeated_rows(survey, errors):
    fish = survey.dropna().assign(w=lambda t: np.ceil(t.w / 4))
    fit = fitted("somers", fish, errors=errors, **WEIGHTED)
    repeated = fitted("somers", fish.loc[fish.index.repeat(fish.w)], errors=errors)
    assert_allclose(fit.params, repeated.params, 1e-5, 1e-6)
    rescaled = sg.SomersVB(
        fish.length, fish.age, errors=errors, sampling_weights=1e3 * fish.w
    ).fit()
    assert_allclose([*rescaled.bse, rescaled.aic], [*fit.bse, fit.aic], 1e-5)


@pytest.mark.parametrize(
    "options", [{}, {"errors": "lognormal"}, {"length_limits": (0.01, None)}]
)
def test_the_scores_of_full_cells_are_those_of_their_rows(options):
    fish = simulation.population("typical", 1000).assign(age=lambda t: t.age.round())
    weights = np.random.default_rng(0).uniform(1, 3, len(fish))
    model = sg.TypicalVB(fish.length, fish.age, sampling_weights=weights, **options)
    params = np.array([39, 0.5, -0.3, 2.0])
    expected = approx_fprime(params, model.loglikeobs, centered=True)
    assert_allclose(model.score_obs(params), expected, 1e-5, 1e-6)


def test_the_bootstrap_takes_whole_fish_or_hauls_with_their_weights(survey):
    fit = fitted("somers", survey, **WEIGHTED)
    draws = fit.bootstrap(400, rng=0)
    assert draws.scheme == "pairs"
    assert_allclose(draws.bse, fit.bse, 0.2)
    assert np.all(np.abs(draws.params.median() - fit.params) < 0.5 * fit.bse)
    assert fit.model.fit(**BY_HAUL).bootstrap(5, rng=0).scheme == "cluster"


def test_predictions_do_not_depend_on_a_fishs_weight(survey):
    fit = fitted("somers", survey, **WEIGHTED)
    own = fit.get_prediction().summary_frame()
    assert_allclose(own, fit.get_prediction(survey.dropna()).summary_frame())
    assert_allclose(fit.resid_pearson, fit.resid / fit.params.sigma)


def test_the_summary_and_plot_show_the_design(survey):
    fish = survey.assign(age=survey.age.where(survey.length >= 14))
    with pytest.warns(sg.DataWarning, match="classes with no aged animal"):
        fish["w"] = sg.stratified_weights(fish, "length", "age", 2)
    fit = fitted("somers", fish, **WEIGHTED)
    share = re.search(r"([\d.]+)% are not represented", " ".join(fit.notes))[1]
    assert float(share) == pytest.approx(100 * np.mean(fish.length < 14), abs=0.051)
    effective = fish.w.sum() ** 2 / (fish.w**2).sum()
    assert f"Effective No.: {effective:.0f}" in " ".join(str(fit.summary()).split())
    areas = fit.plot_fit().axes[0].collections[0].get_sizes()
    assert stats.spearmanr(areas, fish.w.dropna())[0] > 0.95


def test_unaged_fish_are_noticed_and_the_advice_mends_it(survey):
    with pytest.warns(sg.FitWarning, match="differ in length") as caught:
        fitted("somers", survey)
    call = str(caught[0].message).split("Fit with ")[1].split(", giving")[0]
    options = eval(f"dict({call.replace('...', '2')})", {"sg": sg, "data": survey})
    assert_allclose(
        fitted("somers", survey, **options).params,
        fitted("somers", survey, **WEIGHTED).params,
    )


@pytest.mark.usefixtures("doubts")
def test_a_random_subsample_is_seldom_doubted():
    doubted = 0
    for seed in range(60):
        fish = simulation.population("typical", 600, seed).round({"length": 0})
        fit = fitted("typical", fish.assign(age=fish.age.where(fish.index < 100)))
        doubted += "differ in length" in " ".join(fit.notes)
    assert doubted <= 2


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("design", ["stratified", "size limit", "linear"])
def test_a_slice_of_the_search_benchmark(design):
    assert designs.shortfall(0, design, starts=3) < 0.1


def test_weights_from_one_table_or_two(survey):
    one = sg.stratified_weights(survey, "length", "age", 10, by="site")
    classes = survey.groupby(["site", survey.length // 10]).age
    assert_allclose(
        one,
        (classes.transform("size") / classes.transform("count")).where(
            survey.age.notna()
        ),
    )
    catch = (
        survey.assign(length=survey.length // 1)
        .value_counts(["site", "length"])
        .rename("n")
        .reset_index()
    )
    two = sg.stratified_weights(
        survey.dropna(), "length", "age", 10, by="site", catch=catch, count="n"
    )
    pd.testing.assert_series_equal(two, one.dropna())


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_a_length_on_a_class_limit_is_in_the_class_above(dtype):
    fish = {"length": np.array([0.65, 0.7, 0.75], dtype), "age": [1, 2, None]}
    assert sg.stratified_weights(fish, "length", "age", 0.1)[:2].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"width": 100}, "leaves one length class"),
        ({"width": 0}, "positive number"),
        ({"age": "rings"}, "no column 'rings'"),
        (
            {"catch": {"length": [11, 21]}},
            r"More animals were aged \(2\) than measured \(1\).*10 to 20",
        ),
        (
            {"catch": {"length": [11], "n": [-1]}, "count": "n"},
            "negative count in row 0",
        ),
        ({"count": "n"}, "give that table too"),
    ],
)
def test_bad_input_for_weights(change, message):
    fish = {
        "length": [11, 12, 13, 21],
        "age": [1, None, 2, 3],
    }
    with pytest.raises(ValueError, match=message):
        sg.stratified_weights(
            fish, **{"length": "length", "age": "age", "width": 10} | change
        )


def test_fish_with_no_stratum_stand_for_each_other():
    fish = {
        "length": [11, 12, 13, 21],
        "age": [1, None, 2, 3],
        "sex": ["F", None, None, "F"],
    }
    with pytest.warns(sg.DataWarning, match="'sex' is missing in rows 1, 2"):
        weights = sg.stratified_weights(fish, "length", "age", 10, by="sex")
    assert weights.dropna().tolist() == [1, 2, 1]


@pytest.mark.parametrize(
    ("value", "message"), [(-1, "negative sampling weight"), (np.nan, "is missing")]
)
def test_bad_weights_name_their_row(survey, value, message):
    row = survey.dropna().index[3]
    fish = survey.copy()
    fish.loc[row, "w"] = value
    with pytest.raises(ValueError, match=f"{message} in row {row}"):
        fitted("somers", fish, **WEIGHTED)


@pytest.mark.usefixtures("doubts")
def test_what_cannot_allow_for_weights_is_refused(survey):
    fit = fitted("somers", survey, **WEIGHTED)
    for call in (
        fit.lack_of_fit_test,
        lambda: fit.bootstrap(scheme="wild"),
        lambda: fit.model.fit(cov_type="nls"),
    ):
        with pytest.raises(NotImplementedError):
            call()
    with pytest.raises(ValueError, match="different sampling weights"):
        sg.compare([fit, fitted("somers", survey)])
