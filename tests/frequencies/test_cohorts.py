"""Growth from lengths without ages."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import sgmodels as sg
from sgmodels._frequencies.tables import surface
from tests import oracles, simulation
from tests.benchmarks import frequencies as benchmark
from tests.benchmarks.frequencies import fitted

pytestmark = pytest.mark.usefixtures("doubts")


@pytest.fixture(scope="module")
def catch():
    return sg.datasets.simulate_catch()


@pytest.fixture(scope="module")
def fit(catch):
    return fitted(catch, weights="count")


def said(fit):
    return " ".join(fit.notes)


def test_the_likelihood_is_the_textbook_one(catch):
    """With many age classes the plus group is empty, and no fading matters."""
    values = [40, 0.8, 0.3, 0.6, 0.55, 1.2, 10, 1, 0.06, 1.5, 0.05]
    Linf, K, anchor, C, ts, Z, L50, delta, cL, s0, cK = values
    table = catch.pivot(index="date", columns="length", values="count")
    seen = table.columns[table.sum() > 0]
    table = table.loc[:, seen[0] : seen[-1] + 1]
    length, born = table.columns.to_numpy(), np.arange(2005, 2026) + anchor
    date = 2024 + (table.index.day_of_year.to_numpy()[:, None] - 1) / 366
    mean = oracles.by_calendar("somers", date - born, date, Linf, K, 0, C, ts)
    u = np.maximum(mean, 0) / Linf
    variance = (
        (cL * Linf * u) ** 2
        + (s0 * (1 - u)) ** 2
        + (cK * Linf * (1 - u) * np.log(1 - u)) ** 2
    )
    edges = np.r_[length - 0.5, np.inf]
    within = np.diff(
        stats.norm.cdf(edges, mean[..., None], np.sqrt(variance + 0.01)[..., None])
    )

    def penalised(r):
        p = np.einsum("dk,dkj->dj", np.exp(r - Z * (date - born)), within)
        p *= special.expit((length - L50) / delta)
        p = 0.999 * p / p.sum(axis=1, keepdims=True) + 0.001 / len(length)
        return r @ r / (2 * 0.36) - np.sum(table.to_numpy() * np.log(p))

    model = sg.SomersLFQ.from_formula(
        "length ~ date", catch, weights="count", age_classes=18, penalties=False
    )
    nll = optimize.minimize(penalised, 0 * born).fun
    assert model.loglike(values) == pytest.approx(-nll, abs=0.01)

    counts = table.to_numpy()
    mean_deviance = (
        2 * (nll + special.xlogy(counts, counts / 200).sum()) / np.sum(counts > 0)
    )
    longest = np.interp(0.999, counts.sum(axis=0).cumsum() / 2400, length + 0.5)
    ratios = np.array(
        [Linf / longest, K / 0.5, Z / K / 2, cL / 0.09, cK / 0.12, s0 / Linf / 0.05]
    )
    penalty = np.sum((np.log(ratios) / [0.1, 1.2, 0.5, 0.3, 0.5, 0.5]) ** 2) / 2
    model = sg.SomersLFQ.from_formula(
        "length ~ date", catch, weights="count", age_classes=18
    )
    assert model.loglike(values) == pytest.approx(
        -nll - mean_deviance**2 * penalty, abs=0.02
    )


@pytest.mark.slow
def test_the_truth_of_a_published_simulation(real):
    Linf, K, anchor, C, ts = fitted(real("lfq_syn4"), weights="count").params[:5]
    assert (Linf, K) == (pytest.approx(80, 0.03), pytest.approx(0.5, 0.05))
    assert_allclose([anchor, C, ts], [0.25, 0.75, 0.5], atol=0.05)


@pytest.mark.slow
def test_real_data_get_their_doubts(real):
    clams = said(fitted(real("lfq_alba"), weights="count"))
    assert "Verdict: doubtful" in clams
    assert "fits loosely" in clams
    assert fitted(real("Mosquitofish 4")).verdict != "good"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("noise", "limits"), [(0, [0.04, 0.07, 0.05]), (1, [0.08, 0.10, 0.15])]
)
def test_a_slice_of_the_benchmark(noise, limits):
    found = np.array(
        [
            benchmark.estimated(seed, life, noise)
            for seed in range(3)
            for life in simulation.LIVES
        ]
    )
    assert np.all(np.median(found[:, :3], axis=0) < limits)
    assert found[:, 3:6].mean() > 0.8
    assert found[:, 6].all()


@pytest.mark.slow
def test_noise_is_not_taken_for_a_season():
    assert np.sum([benchmark.season(seed, "short", 1, 0) for seed in range(3)]) <= 1
    assert all(benchmark.season(0, "short", 1, 0.7))


@pytest.mark.slow
def test_two_recruitments_and_a_growth_stop():
    data, truth = simulation.catches("short", seed=1, pulses=2, size=400)
    two = fitted(data, recruitments=2)
    assert_allclose(two.params[["Linf", "K"]], truth[:2], 0.1)
    assert two.params["share"] < 0.5
    assert min(two.params["lag"], 1 - two.params["lag"]) == pytest.approx(
        0.45, abs=0.06
    )
    assert sg.compare({"one": fitted(data), "two": two}).index[0] == "two"
    stops = fitted(simulation.catches("short", NGT=0.3, size=400)[0], sg.PaulyLFQ)
    assert stops.params["NGT"] == pytest.approx(0.3, abs=0.08)


@pytest.mark.slow
def test_the_layout_the_unit_and_the_scale_do_not_matter(catch, fit):
    each = catch.loc[catch.index.repeat(catch["count"])].sample(frac=1, random_state=0)
    assert_allclose(sg.SomersLFQ(each.length, each.date).fit().params, fit.params, 1e-6)
    in_mm = fitted(catch.assign(length=10 * catch.length), weights="count")
    assert_allclose(in_mm.params[:5] / [10, 1, 1, 1, 1], fit.params[:5], 1e-4)
    for factor in 0.5, 3.7 * catch.date.dt.month, 1000:
        raised = fitted(catch, weights=catch["count"] * factor)
        assert_allclose(raised.bse[:5], fit.bse[:5], 1e-3)
        assert "sample sizes" in said(raised)


def test_errors_leave_out_one_date_at_a_time(catch, fit):
    refits = fit.jackknife_params
    same = {"Linf": fit.penalties.loc["Linf", ["centre", "sd"]]}
    without = fitted(
        catch[catch.date != refits.index[5]], weights="count", penalties=same
    )
    assert_allclose(refits.iloc[5, :5], without.params[:5], 2e-3)
    jackknife = np.sqrt(11 * refits.var(ddof=0))
    assert_allclose(
        fit.bse[:5],
        np.hypot(
            np.maximum(jackknife, fit.get_robustcov_results("nonrobust").bse),
            np.linalg.norm(fit._fit.sensitivity, axis=1),
        )[:5],
        0.15,
    )
    assert fit.model.fit([40, 0.8, 0.3, 0.6, 0.5]).llf == pytest.approx(fit.llf)
    assert (fit.use_t, fit.df_resid_inference) == (True, 11)
    assert fit.dispersion == pytest.approx(1, abs=0.25)
    assert_allclose(
        fit.conf_int_profile(params="K").loc["K"], fit.conf_int().loc["K"], 0.05
    )


@pytest.mark.slow
def test_predictions_tables_and_plots(catch, fit):
    Linf, K, anchor, C, ts = fit.params[:5]
    age = np.array([0.5, 1, 3])
    length = oracles.somers(anchor + age, Linf, K, anchor, C, ts)
    assert_allclose(fit.predict(age), length)
    assert_allclose(fit.age_at_length(length), age)
    assert_allclose(
        fit.growth_rate(age), (fit.predict(age + 1e-6) - length) / 1e-6, 1e-4
    )
    table, cohorts = fit.frequencies, fit.cohorts
    assert_allclose(table.groupby("date")[["count", "expected"]].sum(), 200)
    assert_allclose(cohorts.groupby("date").proportion.sum(), 1, 1e-3)
    mean = (table.length * table.expected).groupby(table.date).sum() / 200
    assert_allclose(fit.predict({"date": mean.index}), mean)
    one = cohorts.iloc[1]
    band = fit.get_prediction({"age": [one.age]})
    assert_allclose([band.predicted[0], band.se_obs[0]], [one["mean"], one.sd], 0.02)
    assert fit.random_effects.index[-2] % 1 == pytest.approx(anchor, abs=1e-3)
    assert {"phi_prime", "t_anchor_day", "ts_day"} <= set(fit.derived().index)
    assert_allclose(
        fitted(fit.simulate(rng=0), weights="count").params[:2], [Linf, K], 0.08
    )
    boot = fit.bootstrap(30, rng=0)
    assert boot.scheme == "dates"
    assert np.isfinite(boot.conf_int(method="bca")).all(axis=None)
    assert np.isfinite(boot.get_prediction(age).summary_frame()).all(axis=None)
    text = str(fit.summary())
    assert text.startswith("Verdict: good.")
    assert text.index("Growth  ") < text.index("Nuisance")
    assert list(fit.summary2().tables[1].index) == list(fit.params.index)
    assert str(pickle.loads(pickle.dumps(fit)).summary()) == text
    assert len(fit.plot_fit().axes[0].patches) == 12
    assert len(fit.plot_diagnostics().axes) == 2


@pytest.mark.slow
def test_the_surface_is_lowest_at_the_estimate():
    fit = fitted(simulation.catches("short", dates=6)[0], sg.TypicalLFQ, class_width=1)
    Linf, K, rise = surface(fit._fit)
    assert_allclose([Linf.flat[rise.argmin()], K.flat[rise.argmin()]], fit.params[:2])
    held = fitted(
        fit.model.data.frame,
        sg.TypicalLFQ,
        class_width=1,
        fixed={"Linf": Linf[9, 6], "K": K[9, 6]},
    )
    assert rise[9, 6] == pytest.approx(
        2 * (fit.llf - held.llf) / max(fit.dispersion, 1), abs=0.3
    )
    assert fit.plot_surface().axes[0].get_xlabel() == "Linf"


@pytest.mark.slow
def test_groups(catch, fit):
    sites = pd.concat(
        [
            catch.assign(site="a"),
            sg.datasets.simulate_catch(rng=1).assign(site="b"),
            catch[:40].assign(site="c"),
        ]
    )
    with pytest.warns(sg.GroupWarning, match="only one date"):
        both = sg.SomersLFQ.from_formula(
            "length ~ date | site", sites, weights="count"
        ).fit()
    assert_allclose(both.params.loc["a"], fit.params)
    assert "dispersion" in str(both.summary())
    assert_allclose(both.predict([1.0], "a"), fit.predict([1.0]))
    assert len(both.table()) == len(both.plot_fit().axes) == 3
    assert both.bootstrap(5, rng=0).n_failed == 0
    with pytest.raises(NotImplementedError, match="no test of equality"):
        both.test_equal()


@pytest.mark.slow
def test_notes(catch, fit):
    assert not any(note.doubtful for note in fit._fit.notes)
    each = catch.loc[catch.index.repeat(catch["count"])]
    still = each.assign(date=np.random.default_rng(0).permutation(each.date))
    assert "do not progress" in said(fitted(still))
    few = catch[catch.date.dt.month % 3 == 1].assign(
        count=lambda t: t["count"] * (t.date.dt.month != 4)
    )
    words = said(fitted(few, sg.TypicalLFQ, weights="count"))
    assert "only 3 dates" in words
    assert "having no animals: 2024-04-15" in words


def test_bad_input_names_its_cause(catch):
    uneven = catch.assign(
        length=np.where(catch.length > 25, catch.length // 2 * 2 + 1, catch.length)
    )
    for words, data, options in [
        ("only one date", catch[:40], {}),
        ("negative count", catch.assign(count=catch["count"] - 1), {}),
        ("unequal widths", uneven, {}),
        ("unequal widths", uneven.assign(length=np.floor(uneven.length)), {}),
        ("Use a multiple", catch, {"class_width": 1.5}),
        ("must be positive", catch, {"class_width": 0}),
        (
            "as much as 9999",
            catch.replace({"length": {12.5: 9999}})[
                lambda t: (t.length < 99) | (t.index < 48)
            ].assign(count=1),
            {},
        ),
        ("column of counts", catch, {"weights": None}),
        ("not dates", catch.assign(date=catch.date.dt.month), {}),
        ("1 or 2", catch, {"recruitments": 3}),
        ("age_classes", catch, {"age_classes": 0}),
        ("no errors=", catch, {"errors": "lognormal"}),
        ("no random=", catch, {"random": {"Linf": "date"}}),
        ("no form=", catch, {"form": "L0"}),
        ("no param_formulas", catch, {"param_formulas": {"K": "length"}}),
    ]:
        with pytest.raises((ValueError, NotImplementedError), match=words):
            fitted(data, **{"weights": "count", **options})
