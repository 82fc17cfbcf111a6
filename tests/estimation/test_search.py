import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize

import sgmodels as sg
from tests import oracles, simulation
from tests.models import AGED, ERRORS, fitted

pytestmark = pytest.mark.usefixtures("doubts")


@pytest.mark.parametrize("seed", range(30))
def test_reaches_the_brute_force_optimum(seed):
    curve, age, length = simulation.awkward(seed)
    assert (
        AGED[curve](length, age).fit().aic
        < oracles.brute_force_aic(curve, age, length) + 0.1
    )


@pytest.mark.parametrize("seed", [0, 15])
def test_the_finer_grid_finds_what_the_first_misses(seed):
    """Without the finer grid, these kinked fits end over 3 AIC short."""
    _, age, length = simulation.awkward(seed)
    fit = sg.SwitchedVB(length, age).fit()
    ages, index, count = np.unique(age, return_inverse=True, return_counts=True)
    mean = np.bincount(index, length) / count

    def residuals(params):
        return np.sqrt(count) * (oracles.switched(ages, *params) - mean)

    box = [0, 1e-4, -np.inf, -np.inf, 0], [np.inf, 30, np.inf, np.inf, 0.95]
    with np.errstate(all="ignore"):
        least = min(
            optimize.least_squares(
                residuals, [*fit.params[:3], ts, NGT], bounds=box, max_nfev=60
            ).cost
            for ts in fit.params[3] + np.linspace(-0.3, 0.3, 7)
            for NGT in (0.05, 0.2, 0.4, 0.6, 0.8)
        )
    ssr = 2 * least + np.sum((length - mean[index]) ** 2)
    assert len(age) * np.log(fit.ssr / ssr) < 0.1


@pytest.mark.parametrize("curve", AGED)
@given(st.floats(0, 0.999))
@pytest.mark.slow
def test_recovers_an_exact_curve_for_any_season(curve, ts):
    params = np.array(simulation.TRUTH[curve])
    if curve != "typical":
        params[3 if curve in ("pauly", "switched") else 4] = ts
    age = np.arange(10, 100) / 24
    length = oracles.CURVES[curve](age, *params)
    fit = AGED[curve](length, age).fit()
    assert_allclose(fit.fittedvalues, length, 1e-6)
    assert_allclose(fit.params[:2], params[:2], 1e-5)
    assert "fits the data exactly" in " ".join(fit.notes)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("curve", AGED)
def test_unit_and_order_do_not_matter(curve, errors, capsys):
    data = simulation.monthly(curve)
    fit = fitted(curve, data, errors=errors)
    other = fitted(
        curve,
        data.sample(frac=1, random_state=0),
        "I(length * 1000) ~ age",
        errors=errors,
    )
    unit = np.r_[1000, np.ones(len(fit.params) - 2), 1000 if errors == "normal" else 1]
    assert_allclose(other.params / unit, fit.params, 1e-6, 1e-7)
    assert_allclose(other.bse / unit, fit.bse, 1e-4)
    assert fitted(curve, data, errors=errors).params.equals(fit.params)
    assert capsys.readouterr() == ("", "")


def test_t0_is_the_last_crossing():
    data = simulation.monthly(params=(40, 0.5, -1.1, 2.5, 0.9), sigma=0.2)
    params = fitted("somers", data).params
    assert np.all(
        oracles.somers(params.t0 + np.linspace(1e-6, 2, 999), *params[:5]) > 0
    )


def constrained_scipy_ssr(curve, data, fit, fixed, bounds):
    """Return the least sum of squares that SciPy finds from many starts."""
    box = {
        "Linf": (1, 200),
        "K": (1e-4, 30),
        "Kpr": (1e-4, 30),
        "t0": (-3, 2),
        "C": (0, 10),
        "NGT": (0, 0.95),
    }
    box |= {"ts": (0, 1) if curve == "pauly" else (-1, 2), **bounds}
    free = [name for name in fit.params.index[:-1] if name not in fixed]
    low, high = np.transpose([box[name] for name in free])

    def residuals(values):
        return (
            oracles.CURVES[curve](
                data.age.values, **fixed, **dict(zip(free, values, strict=True))
            )
            - data.length.values
        )

    rng, best = np.random.default_rng(0), np.inf
    for _ in range(12):
        start = fit.params[free] * rng.uniform(0.5, 1.5, len(free))
        if "ts" in free:
            start["ts"] = rng.uniform()
        with np.errstate(all="ignore"):
            best = min(
                best,
                2
                * optimize.least_squares(
                    residuals, start.clip(low, high), bounds=(low, high)
                ).cost,
            )
    return best


@pytest.mark.parametrize(
    ("curve", "fixed", "bounds", "held"),
    [
        ("somers", {"Linf": 45}, {}, []),
        ("somers", {"K": 0.5, "C": 1}, {}, []),
        ("somers", {"t0": 0}, {}, []),
        ("somers", {"ts": 0.8}, {}, ["C"]),
        ("somers", {}, {"Linf": (20, 38)}, ["Linf"]),
        ("somers", {}, {"Linf": (43, 60), "t0": (0, 0.5)}, ["Linf", "t0"]),
        ("somers", {}, {"Linf": (30, 50), "t0": (-1, 1), "ts": (0.1, 0.5)}, []),
        ("somers", {}, {"ts": (-0.1, 0.2)}, ["ts"]),
        ("somers", {}, {"C": (0, 0.5), "K": (0.9, 3)}, ["K", "C"]),
        ("pauly", {"t0": 0}, {}, []),
        ("pauly", {"NGT": 0.5, "Linf": 42}, {}, []),
        ("pauly", {}, {"t0": (-2, -0.3)}, ["t0"]),
    ],
)
def test_fixed_values_and_bounds(curve, fixed, bounds, held):
    data = simulation.monthly(curve, n=150)
    fit = fitted(curve, data, fixed=fixed, bounds=bounds)
    assert fit.params[list(fixed)].to_dict() == fixed
    assert all(low <= fit.params[name] <= high for name, (low, high) in bounds.items())
    assert fit.at_bound == held
    assert set(fit.bse.index[fit.bse.isna()]) == {*fixed, *held}
    assert fit.aic == pytest.approx(-2 * fit.llf + 2 * (6 - len(fixed)))
    assert fit.ssr <= constrained_scipy_ssr(curve, data, fit, fixed, bounds) * (
        1 + 1e-7
    )


def test_sigma_can_be_fixed_or_bounded(fish, fit):
    known = fitted("somers", fish, fixed={"sigma": 3})
    assert_allclose(known.params[:5], fit.params[:5], 1e-5)
    assert_allclose(known.bse[:5], fit.bse[:5] * 3 / fit.params.sigma, 1e-4)
    assert (known.k_extra, known.df_modelwc) == (0, 5)
    assert fitted("somers", fish, bounds={"sigma": (2, None)}).at_bound == ["sigma"]


def test_everything_fixed(fish):
    truth = dict(
        zip(["Linf", "K", "t0", "C", "ts"], simulation.TRUTH["somers"], strict=True)
    )
    fit = fitted("somers", fish, fixed=truth)
    assert fit.params.sigma == pytest.approx(
        np.sqrt(np.mean((fish.length - oracles.somers(fish.age, **truth)) ** 2))
    )
    assert "fixed" in str(fit.summary())


def test_start_params_fit_locally_and_end_canonical(fit):
    for start in (
        [38, 0.6, 0, -0.7, 1.8],
        {"Linf": 38, "K": 0.6, "t0": 0, "C": 0.5, "ts": -0.7},
        fit.params,
    ):
        assert_allclose(fit.model.fit(start).params, fit.params, 1e-5)
    assert not fit.model.fit([20, 3, 0, 3, 0.9], maxiter=1).converged
    with pytest.raises(ValueError, match="5 finite values"):
        fit.model.fit([1, 2])
    with pytest.raises(ValueError, match="start for K"):
        fit.model.fit([38, 99, 0, 0.5, 0.3])


@pytest.mark.parametrize(
    "method", ["nm", "bfgs", "lbfgs", "newton", "powell", "cg", "ncg"]
)
def test_statsmodels_optimisers(fish, method):
    model = sg.SomersVB(
        fish.length, fish.age, fixed={"t0": -0.2}, bounds={"C": (0, 0.6)}
    )
    best = model.fit()
    assert model.fit(method=method).llf == pytest.approx(best.llf, abs=1e-3)
    found = model.fit([39, 0.72, -0.2, 0.55, 0.31], method=method)
    assert found.llf == pytest.approx(best.llf, abs=0.5)
    assert found.params.t0 == -0.2
    assert found.params.C <= 0.6
    assert found.mle_settings["optimizer"] == method


def test_many_continuous_ages_match_curve_fit():
    rng = np.random.default_rng(0)
    age = rng.uniform(0.2, 6, 50_000)
    length = np.abs(rng.normal(oracles.pauly(age, *simulation.TRUTH["pauly"]), 2))
    expected = optimize.curve_fit(
        oracles.pauly, age, length, simulation.TRUTH["pauly"], ftol=1e-14
    )[0]
    assert_allclose(sg.PaulyVB(length, age).fit().params[:5], expected, 1e-5)


@pytest.mark.parametrize("case", ["free", "t0", "L0", "tags", "bounded"])
@pytest.mark.parametrize("seed", range(4))
def test_a_grid_scored_by_sums_has_the_likelihoods_of_its_curves(case, seed):
    _, age, length = simulation.awkward(seed)
    options = {
        "t0": {"fixed": {"t0": 0.3}},
        "L0": {"form": "L0", "fixed": {"L0": 4}},
        "bounded": {"bounds": {"Linf": (60, 70)}},
    }
    model = sg.SomersVB(length, age, **options.get(case, {}))
    if case == "tags":
        model = sg.SomersTag.from_formula(
            "L2 ~ L1 + T1 + T2", sg.datasets.simulate_tags(40, seed)
        )
    problem = model._model_data.problem
    [grid] = problem.likelihood.search.grids(
        problem.cells, {b.name: b.bounds for b in problem.space.blocks}
    )
    mesh = np.ix_(*grid.axes.values())
    p = {name: axis[..., None] for name, axis in zip(grid.axes, mesh, strict=True)}
    scores = grid.evaluate(p)
    for place in zip(
        *np.unravel_index(
            np.argsort(scores["nll"], axis=None)[:5], scores["nll"].shape
        ),
        strict=True,
    ):
        own = {
            name: np.broadcast_to(each, scores["nll"].shape)[place]
            for name, each in (p | scores).items()
        }
        params = grid.start_at({name: np.array([each]) for name, each in own.items()})
        llf = model.loglike([np.ravel(params[name])[0] for name in problem.space.names])
        assert model._model_data.constants.sum() - llf == pytest.approx(
            own["nll"], abs=1e-3
        )


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("seed", range(10))
def test_few_tags_are_fitted_as_well_as_from_the_truth(seed):
    model = sg.SomersTag.from_formula(
        "L2 ~ L1 + T1 + T2", sg.datasets.simulate_tags(40, seed)
    )
    assert model.fit().llf > model.fit([60, 0.45, 0.8, 0.55]).llf - 1e-6


def test_start_params_may_be_the_curves_alone_though_a_nuisance_one_is_fixed(fish):
    model = sg.SomersVB.from_formula(
        "length ~ age", fish, errors="linear", fixed={"sd_short": 1.5}
    )
    best = model.fit().params
    start = dict(best[["Linf", "K", "t0", "C", "ts"]] * 1.05)
    assert_allclose(model.fit(start).params, best, 1e-4)
