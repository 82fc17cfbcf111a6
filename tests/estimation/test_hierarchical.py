"""The marginal likelihood of a hierarchical fit, against independent calculations."""

import numpy as np
import pytest
from scipy import special, stats

import sgmodels as sg
from sgmodels._analysis.hierarchical.fits import site_cells
from sgmodels._estimation.hierarchical.population import Marginal
from sgmodels._estimation.solver import solve
from sgmodels._likelihoods.site_coordinates import Reference
from sgmodels._results.internals import fit_of
from tests import oracles, simulation

pytestmark = pytest.mark.filterwarnings("ignore::sgmodels.FitWarning")

HAULS = {"random": {"intercept": "haul"}}


def fitted(fish, model=sg.SomersVB, **options):
    return model.from_formula(
        "length ~ age | lake", fish, hierarchical=True, **options
    ).fit()


def test_the_walleye_match_the_reference_at_its_two_ages(real):
    walleye = real("walleye_groups").rename(columns={"group": "lake"})
    fit = fitted(walleye, sg.TypicalVB)
    assert fit.population.estimate["K"] == pytest.approx(0.2899, abs=0.01)
    assert fit.llf == pytest.approx(-2342.283, abs=1.5)

    data = fit_of(fit).parent.data
    marginal = Marginal(data.problem, site_cells(data), Reference(1, 6, 0, 0))
    start = marginal.start_at(fit.population.estimate.to_numpy())
    [population] = solve(marginal.problem, start[None], 1e-6).params
    llf = data.constants.sum() - marginal.site_fits(population).nll.sum()
    # The reference has the observed information in its determinant, and no half-normal term.
    assert llf == pytest.approx(-2342.283, abs=0.2)
    assert np.exp(population[:3]) == pytest.approx([359.41, 610.54, 0.2899], rel=0.01)
    assert population[3] == pytest.approx(23.888, rel=0.005)
    assert np.exp(population[4:]) == pytest.approx([0.0634, 0.0192, 0.2722], rel=0.05)


def test_the_mosquitofish_show_a_season_together(real):
    fish = real("Mosquitofish").rename(columns={"site": "lake"})
    fit = fitted(fish, random={"intercept": ["date", "annuli"]})
    estimate = fit.population.estimate
    assert fit.llf == pytest.approx(-25472.94, abs=1)
    assert estimate[["K", "C", "ts"]].tolist() == pytest.approx(
        [1.275, 0.788, 0.793], abs=0.03
    )
    assert estimate[["sd_intercept", "sigma"]].tolist() == pytest.approx(
        [2.418, 3.854], 0.01
    )
    assert fit.season_test().statistic == pytest.approx(29.4, abs=1.5)
    assert fit.params.C.between(0.5, 1.2).all()


def test_laplace_is_close_to_importance_sampling():
    fish, _ = simulation.lakes(4, 30)
    fit = fitted(fish)
    hierarchy = fit_of(fit).parent.hierarchy
    young, old, timing, _ = vars(hierarchy.marginal.coordinates.reference).values()
    prior = stats.multivariate_normal(
        hierarchy.population[:5], np.diag(hierarchy.tau**2)
    )
    total = 0
    for lake, rows in fish.groupby("lake"):
        sites = hierarchy.sites
        proposal = stats.multivariate_t(
            sites.mode[lake], sites.covariance[lake], df=8, seed=0
        )
        u = proposal.rvs(20_000)
        L1, L2, K = np.exp(u[:, :3].T)[..., None]
        a, b = u[:, 3:].T[..., None]

        def clock(t, a=a, b=b):
            angle = 2 * np.pi * (t - timing)
            return t + (a * np.sin(angle) - b * np.cos(angle)) / (2 * np.pi)

        share, whole = (
            np.expm1(-K * (clock(t) - clock(young))) for t in (rows.age.values, old)
        )
        mean = L1 + (L2 - L1) * share / whole
        loglike = stats.norm.logpdf(
            rows.length, mean, fit.population.estimate.sigma
        ).sum(1)
        total += special.logsumexp(
            loglike + prior.logpdf(u) - proposal.logpdf(u), b=1 / len(u)
        )
    assert fit.llf == pytest.approx(total, abs=0.15)


@pytest.mark.parametrize(
    ("curve", "options"),
    [
        (
            "somers",
            {"errors": "lognormal", "priors": {"Linf": (40, 44), "t0": (-0.3, 0)}},
        ),
        ("somers", {"errors": "linear", **HAULS}),
        ("somers", {"errors": "proportional", "dates": "date"}),
        ("pauly", HAULS),
    ],
)
def test_the_gradient_is_exact_and_each_site_has_its_own_likelihood(curve, options):
    fish, _ = simulation.lakes(5, 30, curve=curve, hauls=1.5)
    fish = fish.assign(date=2020.2 + 0.3 * (fish.index % 2) + fish.age).query(
        "age > 0.2"
    )
    fit = fitted(fish, sg.PaulyVB if curve == "pauly" else sg.SomersVB, **options)
    hierarchy = fit_of(fit).parent.hierarchy
    marginal = hierarchy.marginal
    assert hierarchy.converged

    def scored(vectors):
        return marginal.score_and_information(
            None, marginal.space.coefficients(vectors)
        )

    error = np.diag(scored(hierarchy.population[None]).information[0]) ** -0.5
    away = hierarchy.population + 0.5 * error
    steps = np.diag(0.05 * error)
    numerical = (scored(away + steps).value - scored(away - steps).value) / 0.1
    assert scored(away[None]).gradient[0] * error == pytest.approx(numerical, abs=0.01)

    # Batches pad the sites and their hauls, which must add nothing.
    sites = hierarchy.sites
    z = (sites.mode - hierarchy.population[: len(hierarchy.tau)]) / hierarchy.tau
    volume = np.linalg.slogdet(sites.covariance)[1] / 2 - np.log(hierarchy.tau).sum()
    own = [each.model.loglike(each.params) for each in fit.values()]
    assert fit.llf == pytest.approx(
        np.sum(own - np.sum(z * z, 1) / 2 + volume), abs=0.01
    )


def test_the_estimates_are_the_curves_that_are_predicted():
    fish, _ = simulation.lakes(5, curve="pauly")
    for model, curve in (sg.SomersVB, oracles.somers), (sg.PaulyVB, oracles.pauly):
        fit = fitted(
            fish.assign(age=fish.age + 0.7), model
        )  # so that ts is near the new year
        params = fit.params.drop(columns="sigma").to_numpy()[fish.lake].T
        assert fit.fittedvalues.to_numpy() == pytest.approx(
            curve(fish.age + 0.7, *params)
        )
        assert fit.resid.std() < 2.6


def test_the_fit_does_not_depend_on_units_order_or_form():
    fish, _ = simulation.lakes(6)
    fit = fitted(fish)
    for other, scale in [
        (fitted(fish.sample(frac=1, random_state=0)), 1),
        (fitted(fish.assign(length=1000 * fish.length)), 1000),
        (fitted(fish.assign(age=fish.age + 0.4)), 1),
        (fitted(fish.assign(date=2020.3 + fish.age), dates="date"), 1),
        (fitted(fish, form="L0"), 1),
    ]:
        assert other.llf + len(fish) * np.log(scale) == pytest.approx(fit.llf, abs=0.01)
        assert other.params.Linf.tolist() == pytest.approx(
            scale * fit.params.Linf, 1e-3
        )
        assert other.bse.C.tolist() == pytest.approx(fit.bse.C, 0.03)


def test_sites_with_many_fish_keep_their_own_fits():
    fish, _ = simulation.lakes(4, 3000, spread=2)
    fit = fitted(fish)
    apart = sg.SomersVB.from_formula("length ~ age | lake", fish).fit()
    names = ["Linf", "K", "C", "ts"]
    assert ((fit.params - apart.params) / apart.bse)[names].abs().max(axis=None) < 0.5
    assert (fit.bse / apart.bse)[names].to_numpy() == pytest.approx(1, abs=0.12)


def test_sites_with_few_fish_are_covered_and_gain():
    covered, gain = [], []
    for seed in range(4):
        fish, truth = simulation.lakes(20, seed=seed)
        fit = fitted(fish)
        limits = fit.conf_int()
        for name in "Linf", "K", "C":
            covered += [*truth[name].between(*limits.xs(name, level=-1).T.to_numpy())]
        gain.append(np.log(fit.params.K / truth.K).std() / np.log(truth.K).std())
    assert np.mean(covered) > 0.9
    assert np.mean(gain) < 0.8  # beside one K for all
