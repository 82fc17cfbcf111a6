"""A user's subclass is honoured, as statsmodels' own base class would honour it."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

import sgmodels as sg
from tests import oracles, simulation
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")


class WithPrior(sg.TypicalVB):
    def __init__(self, endog, exog, prior=(40, 1), **kwargs):
        super().__init__(endog, exog, **kwargs)
        self.prior = prior

    def loglike(self, params):
        return super().loglike(params) + stats.norm.logpdf(params[0], *self.prior)


class Student(sg.SomersVB):
    def nloglikeobs(self, params):
        return -stats.t.logpdf(self.endog, 3, self.predict(params), params[-1])


def maximum(loglike, start):
    options = {"xatol": 1e-7, "fatol": 1e-9, "maxiter": 9999, "maxfev": 9999}
    return optimize.minimize(
        lambda p: -loglike(p), start, method="Nelder-Mead", options=options
    ).x


@pytest.mark.parametrize("straight", [False, True])
def test_a_prior_moves_the_fit_and_its_errors(straight):
    data = simulation.monthly("typical", n=80, years=1)
    if straight:  # without the prior there is no asymptote
        data["length"] += 12 * data.age**2
    fit = WithPrior.from_formula("length ~ age", data, prior=(70, 4)).fit()

    def loglike(p):
        mean = oracles.typical(data.age.to_numpy(), *p[:3])
        return stats.norm.logpdf(
            data.length.to_numpy(), mean, p[3]
        ).sum() + stats.norm.logpdf(p[0], 70, 4)

    best = maximum(loglike, [70, 0.5, -0.1, 2])
    assert_allclose(fit.params, best, 1e-4, 1e-5)
    assert fit.llf == pytest.approx(loglike(best))
    assert_allclose(
        fit.cov_params(), np.linalg.inv(-approx_hess(best, loglike)), 2e-3, 1e-6
    )
    limit = fit.conf_int_profile(params="K").loc["K", 1]
    held = WithPrior(data.length, data.age, (70, 4), fixed={"K": limit}).fit()
    assert 2 * (fit.llf - held.llf) == pytest.approx(3.841, abs=0.01)


@pytest.mark.slow
def test_another_distribution(fish):
    fish.loc[:9, "length"] += 25
    model = Student.from_formula("length ~ age", fish)
    fit = model.fit()
    assert_allclose(
        fit.params, maximum(model.loglike, [*simulation.TRUTH["somers"], 1.5]), 1e-4
    )
    assert fit.llf == pytest.approx(-model.nloglikeobs(fit.params.to_numpy()).sum())
    assert_allclose(model.score_obs(fit.params).sum(axis=0) * fit.bse, 0, atol=1e-3)
    for call in fit.bootstrap, lambda: model.fit(cov_type="HC0"):
        with pytest.raises(NotImplementedError, match="subclass's own likelihood"):
            call()


def test_groups_and_copies_keep_the_attributes(sites):
    sites.loc[0, "length"] = np.nan
    grouped = WithPrior.from_formula(
        "length ~ I(age * 1) | site", sites, prior=(60, 0.01)
    ).fit()
    assert_allclose(grouped.params.Linf, 60, 1e-3)
    assert "Dropped 1 row with missing values." in grouped["Lagoon"].notes
    loaded = pickle.loads(pickle.dumps(grouped))
    assert_allclose(loaded.bse, grouped.bse)
    assert_allclose(loaded.predict(sites), grouped.predict(sites))


def test_a_constructor_may_change_the_options_and_the_lengths(sites):
    class InMillimetres(sg.SomersVB):
        def __init__(self, endog, exog, **kwargs):
            super().__init__(10 * endog, exog, fixed={"t0": -0.2}, **kwargs)

    options = {
        "param_formulas": {"Linf": "site"},
        "errors": "lognormal",
        "weights": "age",
    }
    fit = InMillimetres.from_formula("length ~ age", sites, **options).fit()
    expected = fitted(
        "somers", sites, "I(10 * length) ~ age", fixed={"t0": -0.2}, **options
    )
    assert_allclose(fit.params, expected.params)
    with pytest.raises(TypeError, match="unexpected keyword argument 'prior'"):
        sg.SomersVB.from_formula("length ~ age", sites, prior=1)


class PriorFromRows(sg.TypicalVB):
    def __init__(self, endog, exog, ratio=1.1, **kwargs):
        self.ratio = ratio
        super().__init__(endog, exog, **kwargs)

    def initialize(self):
        super().initialize()
        self.centre = self.ratio * self.endog.max()

    def loglike(self, params):
        return super().loglike(params) + stats.norm.logpdf(params[0], self.centre, 0.01)


def test_initialize_runs_for_each_group_and_each_copy(sites):
    grouped = PriorFromRows.from_formula("length ~ age | site", sites, ratio=1.2).fit()
    assert_allclose(grouped.params.Linf, 1.2 * sites.groupby("site").length.max(), 1e-3)
    assert_allclose(pickle.loads(pickle.dumps(grouped)).bse, grouped.bse)
    grouped.model.last = grouped
    with pytest.raises(TypeError, match=r"Delete model\.last"):
        pickle.dumps(grouped)


def test_a_constructor_may_merge_groups(sites):
    class Merged(sg.SomersVB):
        def __init__(self, endog, exog, groups, **kwargs):
            super().__init__(
                endog, exog, groups=groups.replace("Lagoon", "Lake"), **kwargs
            )

    assert list(Merged.from_formula("length ~ age | site", sites).fit()) == [
        "Lake",
        "River",
    ]


def test_the_rows_dropped_are_still_counted_when_a_constructor_changes_the_lengths(
    sites,
):
    class InMillimetres(sg.SomersVB):
        def __init__(self, endog, exog, **kwargs):
            super().__init__(10 * endog, exog, **kwargs)

    sites.loc[:4, "length"] = np.nan
    sites["w"] = np.where(sites.index.isin([7, 8]), 0, 2)
    fit = InMillimetres.from_formula("length ~ age | site", sites, weights="w").fit()
    expected = fitted("somers", sites, "I(10 * length) ~ age | site", weights="w")
    assert_allclose(fit.params, expected.params)
    assert (
        "Dropped 5 rows with missing values and 2 rows of zero weight."
        in fit["Lagoon"].notes
    )


def test_the_base_class_names_a_model_to_use(fish):
    with pytest.raises(TypeError, match="such as SomersVB"):
        sg.GrowthModel(fish.length, fish.age)


class WithDefault(PriorFromRows):
    def __init__(self, *args, **kwargs):
        self.centre = None
        super().__init__(*args, **kwargs)


def test_what_a_user_sets_later_outlasts_initialize(sites):
    model = WithDefault.from_formula("length ~ age | site", sites)
    model.centre = 60
    grouped = model.fit()
    assert_allclose(grouped.params.Linf, 60, 1e-3)
    assert pickle.loads(pickle.dumps(grouped)).llf == grouped.llf


def test_initialize_may_refuse_a_group(sites):
    class Choosy(sg.SomersVB):
        def initialize(self):
            super().initialize()
            if len(self.endog) < 100:
                raise sg.InsufficientDataError("Too few.")

    with pytest.warns(sg.GroupWarning):
        grouped = Choosy.from_formula("length ~ age | site", sites[60:]).fit()
    assert grouped.failures == {"Lagoon": "Too few."}
