"""Every public member of every kind of result answers, or refuses in a sentence or two.

Members are found with `dir`, so a new one fails here until it has a check. Each kind
lists what it refuses, and must answer the rest. All the data are simulated.
"""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation

pytestmark = pytest.mark.usefixtures("doubts")

NREP = 6
REFUSALS = (NotImplementedError, ValueError, TypeError, AttributeError)


def assert_clear(caught):
    """Assert that sgmodels raised an error itself, in at most two short sentences."""
    message = str(caught.value)
    source = caught.traceback[-1]
    assert Path(sg.__file__).parent in Path(source.path).parents, message
    assert str(source.statement).lstrip().startswith("raise "), message
    assert message.endswith("."), message
    assert len(re.split(r"(?<=[.?!])\s+", message)) <= 2, message
    assert len(message) <= 200, message


# The fits


def sites():
    truth = simulation.TRUTH["somers"]
    return simulation.sites({"a": truth, "b": (44.0, *truth[1:])}, n=80, sigma=1)


def two_sites(simulate):
    parts = [simulate(seed).assign(site=site) for seed, site in enumerate("ab")]
    return pd.concat(parts, ignore_index=True)


def ages(data=None, formula="length ~ age", **options):
    data = sites().query("site == 'a'") if data is None else data
    return sg.SomersVB.from_formula(formula, data, **options).fit()


def arrays(**options):
    fish = simulation.monthly(n=80)
    return sg.SomersVB(fish.length.to_numpy(), fish.age.to_numpy(), **options).fit()


def tags(data, formula="L2 ~ L1 + T1 + T2", model=sg.SomersTag, **options):
    return model.from_formula(formula, data, **options).fit()


def liberties(**options):
    data = simulation.tags("typical", n=60).assign(dt=lambda t: t.T2 - t.T1)
    return tags(data, "L2 ~ L1 + dt", sg.TypicalTag, **options)


def catch(seed=0):
    every = sg.datasets.simulate_catch(60, seed)
    return every[every.date.dt.month % 2 == 0]


def frequencies(data, formula="length ~ date", fixed=()):
    """Fit growth alone, since the catch's own parameters take long to profile."""
    held = {"Z": 1.2, "L50": 10, "delta": 2, "cv_Linf": 0.06, "sd_zero": 1, "cv_K": 0.1}
    return sg.TypicalLFQ.from_formula(
        formula,
        data,
        weights="count",
        class_width=3,
        age_classes=3,
        fixed=held | dict(fixed),
    ).fit()


def mixture():
    every = sg.datasets.simulate_catch()
    june = every[every.date.dt.month == 6]
    return sg.LengthMixture(june.length, june["count"]).fit()


def bootstrap(name):
    return result_of(name).bootstrap(NREP, store=False, rng=0)


def with_stored_draws(**options):
    fit = ages(**options)
    fit.bootstrap(NREP, rng=0)
    return fit


# What the checks are made of


def close(found, expected):
    """Return whether numbers agree, and are not all NaN."""
    return (
        np.shape(found) == np.shape(expected)
        and np.isfinite(np.asarray(found, float)).any()
        and np.allclose(found, expected, rtol=1e-6, equal_nan=True)
    )


def finite(values):
    return np.size(values) > 0 and np.isfinite(np.asarray(values, float)).all()


def positive(values):
    return finite(values) and np.all(np.asarray(values) > 0)


def probabilities(values):
    return finite(values) and 0 <= np.min(values) <= np.max(values) <= 1


def estimated(values):
    """Return the values that are not NaN, as those of held parameters are."""
    values = np.asarray(values, float)
    return values[~np.isnan(values)]


def ordered(*columns):
    """Return whether each column is at most the next, in the rows that are known."""
    steps = estimated(np.diff([np.ravel(each) for each in columns], axis=0))
    return np.all(steps >= 0) and np.any(steps > 0)


def around(limits, estimates):
    lower, upper = np.asarray(limits).T
    return ordered(lower, estimates, upper)


def first(fit):
    """Return the name of the first parameter, which is the only one profiled."""
    return fit.model.exog_names[0]


def by_parameter(values, fit):
    """Return whether there is a number wherever there is a standard error."""
    free = np.isfinite(np.asarray(fit.bse))
    return np.shape(values) == free.shape and finite(np.asarray(values)[free])


def by_row(values, fit):
    return len(values) == len(fit.model.endog) and finite(values)


def is_covariance(matrix, fit):
    return by_parameter(np.diag(matrix), fit) and positive(estimated(np.diag(matrix)))


def is_test(test, _):
    return test.statistic >= 0 and probabilities(test.pvalue)


def is_drawn(figure, _):
    return any(axes.has_data() for axes in figure.axes)


def is_text(notes):
    return isinstance(notes, list) and all(note.endswith(".") for note in notes)


def has_wald_limits(table, _):
    return finite(table.estimate) and ordered(table.lower, table.estimate, table.upper)


def has_drawn_limits(table, _):
    return finite(table.estimate) and ordered(table.lower, table.upper)


def each_group(name):
    """Return a check that a table has a row for each group's own member."""
    return lambda found, fits: close(found, [getattr(fits[g], name) for g in fits])


def total(name):
    return lambda found, fits: close(found, sum(getattr(fits[g], name) for g in fits))


def saved(result):
    file = io.BytesIO()
    result.save(file)
    file.seek(0)
    return file


def hypothesis(fit):
    """Return a hypothesis that the first estimate is two standard errors above."""
    value = np.asarray(fit.params)[0] - 2 * np.asarray(fit.bse)[0]
    return np.eye(len(fit.params))[:1], [value]


# For each member, a check of (its answer, the result). None marks what is never answered.

SAVED = {
    "save": lambda found, _: found is None,  # `load` reads what it writes
    "load": lambda found, result: close(found.params, result.params),
    "remove_data": None,
}
CRITERIA = {
    "aic": lambda found, fit: close(found, 2 * fit.effective_df - 2 * fit.llf),
    "aicc": lambda found, fit: fit.aic < found < np.inf,
    "bic": lambda found, fit: fit.aic < found < np.inf,
    "df_model": lambda found, fit: 0 < found <= np.size(fit.params),
    "df_modelwc": lambda found, fit: found == fit.df_model + fit.k_extra,
    "effective_df": lambda found, fit: 0.3 < found / fit.df_modelwc < 3,
    "df_resid": lambda found, fit: 0 < found < fit.nobs,
    "k_extra": lambda found, fit: 0 <= found < np.size(fit.params),
    "model": lambda found, fit: found.exog_names[0] == first(fit) and len(found.endog),
    "converged": lambda found, _: np.all(found),
    "tvalues": by_parameter,
    "pvalues": lambda found, fit: (
        by_parameter(found, fit) and probabilities(estimated(found))
    ),
    "conf_int": lambda found, fit: around(found, fit.params),
}
LIKELIHOOD = {
    **SAVED,
    **CRITERIA,
    "params": lambda found, fit: (
        finite(found) and len(found) == len(fit.model.exog_names)
    ),
    "llf": lambda found, fit: close(found, fit.model.loglike(fit.params)),
    "nobs": lambda found, fit: found == len(fit.model.endog),
    "bse": lambda found, fit: close(found**2, np.diag(fit.cov_params())),
    "bsejac": lambda found, fit: close(found**2, np.diag(fit.covjac)),
    "bsejhj": lambda found, fit: close(found**2, np.diag(fit.covjhj)),
    "cov_params": is_covariance,
    "covjac": is_covariance,
    "covjhj": is_covariance,
    "normalized_cov_params": is_covariance,
    "hessv": lambda found, fit: finite(found) and found[0, 0] < 0,
    "score_obsv": by_row,
    "cov_type": lambda found, _: found == "nonrobust",
    "use_t": lambda found, fit: found == ("P>|t|" in str(fit.t_test(hypothesis(fit)))),
    "k_constant": lambda found, _: found == 0,
    "mle_retvals": lambda found, _: found["converged"],
    "initialize": lambda found, fit: found is None and finite(fit.params),
    "notes": lambda found, _: is_text(found),
    "t_test": lambda found, _: close(np.squeeze(found.tvalue), 2),
    "f_test": lambda found, _: close(np.squeeze(found.fvalue), 4),
    "wald_test": lambda found, _: close(np.squeeze(found.statistic), 4),
    "plot_fit": is_drawn,
}
CURVE = {
    "fittedvalues": by_row,
    "resid": lambda found, fit: close(found + fit.fittedvalues, fit.model.endog),
    "ssr": lambda found, fit: close(found, np.sum(fit.resid**2)),
    "predict": lambda found, fit: close(found, fit.fittedvalues),
    "get_prediction": lambda found, fit: close(found.predicted, fit.fittedvalues),
    "random_effects": lambda found, _: finite(found) and positive(found.iloc[:, 1]),
    "outlier_probability": lambda found, fit: (
        by_row(found, fit) and probabilities(found)
    ),
    "conf_int_profile": lambda found, fit: around(found, fit.params),
    "derived": has_wald_limits,
    "summary": lambda found, fit: first(fit) in str(found),
    "table": lambda found, _: "Linf" in found.to_markdown(),
    "plot_fit": is_drawn,
}
GROWTH = {
    **LIKELIHOOD,
    **CURVE,
    "endog": lambda found, fit: close(found, fit.model.endog),
    "exog": by_row,
    "cov_kwds": lambda found, _: found["description"],
    "mle_settings": lambda found, _: found["optimizer"],
    "reason": lambda found, _: found is None,  # only fit_seasonal gives one
    "scale": lambda found, fit: close(found, fit.ssr / fit.df_resid),
    "info_criteria": lambda found, fit: close(found, fit.aic),
    "at_bound": lambda found, fit: set(found) <= set(fit.model.exog_names),
    "optima": lambda found, fit: close(found.llf.iloc[0], fit.llf),
    "resid_pearson": lambda found, fit: by_row(found, fit) and 0.5 < np.std(found) < 3,
    "summary2": lambda found, fit: first(fit) in found.tables[1].index,
    "reparameterize": has_wald_limits,
    "growth_rate": lambda found, _: finite(found) and 0 < np.median(found) < 40,
    "age_at_length": lambda found, _: positive(found) and found[0] < found[1] < 4,
    "simulate": lambda found, fit: (
        by_row(found, fit) and np.corrcoef(found, fit.fittedvalues)[0, 1] > 0.5
    ),
    "bootstrap": lambda found, fit: found.params.shape == (NREP, len(fit.params)),
    "get_robustcov_results": lambda found, fit: (
        close(found.params, fit.params)
        and by_parameter(found.bse, fit)
        and not close(found.bse, fit.bse)
    ),
    "get_influence": lambda found, fit: by_row(found.hat_matrix_diag, fit),
    "compare_lr_test": lambda found, fit: is_test(found, fit) and found.df == 1,
    "compare_f_test": lambda found, _: found[0] >= 0 and found[2] == 1,
    "outlier_test": lambda found, fit: (
        by_row(found.unadj_p, fit) and probabilities(found["bonf(p)"])
    ),
    "lack_of_fit_test": is_test,
    "plot_diagnostics": is_drawn,
    "plot_profile": is_drawn,
    "season_test": is_test,
    "get_nlfun": None,
    "t_test_pairwise": None,
    "wald_test_terms": None,
}
STORED = {"bootstrap_results": lambda found, _: len(found) == NREP and finite(found)}
FEW_UNITS = {"df_resid_inference": lambda found, fit: 0 < found < fit.df_resid}
OF_POPULATION = {
    "predict": lambda found, fit: ordered(found, fit.fittedvalues),
    "get_prediction": lambda found, fit: close(found.predicted, fit.predict()),
}
COUNTED = {"nobs": lambda found, fit: found == fit.model.weights.sum()}
FREQUENCIES = {
    **GROWTH,
    **FEW_UNITS,
    **COUNTED,
    "cov_type": lambda found, _: found == "jackknife",
    "ssr": lambda found, fit: close(found, fit.model.weights @ fit.resid**2),
    "verdict": lambda found, _: (
        set(np.atleast_1d(found)) <= {"good", "doubtful", "unusable"}
    ),
    "penalties": lambda found, _: (
        list(found) == ["centre", "sd", "estimate", "effect_on_K"]
    ),
    "class_width": lambda found, _: found == 3,
    "dispersion": lambda found, _: 0.3 < found < 10,
    "frequencies": lambda found, fit: found["count"].sum() == fit.nobs,
    "cohorts": lambda found, _: np.allclose(found.groupby("date").proportion.sum(), 1),
    "jackknife_params": lambda found, _: len(found) == 6 and finite(found),
    "simulate": lambda found, fit: found["count"].sum() == fit.nobs,
    "resid_pearson": by_row,
    "plot_surface": is_drawn,
}
MIXTURE = {
    **LIKELIHOOD,
    "nobs": lambda found, _: found == 200,
    "scale": lambda found, _: found == 1,
    "deviance": lambda found, fit: 0 < found < 3 * fit.df_resid,
    "components": lambda found, _: positive(found) and close(found.proportion.sum(), 1),
    "components_bse": lambda found, _: positive(found),
    "bics": lambda found, fit: close(found.min(), fit.bic),
    "predict": lambda found, _: (
        probabilities(found) and np.allclose(found.sum(axis=1), 1)
    ),
    "bootstrap": lambda found, fit: found[2].shape == (NREP, len(fit.params)),
    "summary": lambda found, _: "proportion" in str(found),
}
MAPPING = {
    **SAVED,
    "failures": lambda found, _: found == {},
    "get": lambda found, groups: found is groups["a"],
    "keys": lambda found, _: list(found) == ["a", "b"],
    "values": lambda found, groups: list(found) == [groups["a"], groups["b"]],
    "items": lambda found, groups: dict(found) == {g: groups[g] for g in "ab"},
    "bse": each_group("bse"),
}
GROUPED = {
    "verdict": FREQUENCIES["verdict"],
    **CRITERIA,
    **CURVE,
    **MAPPING,
    **{name: each_group(name) for name in ("params", "tvalues", "pvalues")},
    **{name: total(name) for name in ("llf", "nobs", "ssr", "df_model", "df_resid")},
    "notes": lambda found, fits: found == {g: fits[g].notes for g in fits},
    "bootstrap": lambda found, _: len(found.params) == 2 * NREP,
    "test_equal": lambda found, fits: is_test(found, fits) and found.df == 1,
    "equality_tests": lambda found, _: probabilities(found.pvalue),
    "season_test": lambda found, _: probabilities(found.pvalue),
    "reparameterize": has_wald_limits,
    "plot_params": is_drawn,
    "plot_diagnostics": is_drawn,
    "lack_of_fit_test": lambda found, _: probabilities(found.pvalue),
}
DRAWS = {
    **SAVED,
    "n_failed": lambda found, _: found == 0,
    "conf_int": lambda found, _: finite(found) and ordered(found[0], found[1]),
    "derived": has_drawn_limits,
    "summary_frame": has_drawn_limits,
    "reparameterize": has_drawn_limits,
    "summary": lambda found, _: "Linf" in str(found),
    "plot": is_drawn,
}
BOOTSTRAP = {
    **DRAWS,
    "params": lambda found, _: len(found) == NREP and finite(found),
    "bse": lambda found, draws: (
        found["Linf"] == pytest.approx(draws.params.Linf.std(), rel=0.1)
    ),
    "nrep": lambda found, _: found == NREP,
    "scheme": lambda found, _: found in ("residual", "pairs", "dates"),
    "n_at_bound": lambda found, _: "Linf" in found and found.between(0, NREP).all(),
    "get_prediction": lambda found, _: (
        positive(found.se_mean) and finite(found.summary_frame())
    ),
}
GROUPED_BOOTSTRAP = {
    **DRAWS,
    **MAPPING,
    "params": lambda found, draws: close(found.loc["b"], draws["b"].params),
}
PREDICTION = {
    "predicted_mean": lambda found, _: positive(found),
    "predicted": lambda found, at: close(found, at.predicted_mean),
    "se_mean": lambda found, _: positive(found),
    "se": lambda found, at: close(found, at.se_mean),
    "var_pred_mean": lambda found, at: close(found, at.se_mean**2),
    "se_obs": lambda found, at: finite(found) and np.all(found > at.se_mean),
    "conf_int": lambda found, at: finite(found) and around(found, at.predicted),
    "row_labels": lambda found, at: len(found) == len(at.predicted),
    "summary_frame": lambda found, _: (
        finite(found) and ordered(found.obs_ci_lower, found["mean"], found.obs_ci_upper)
    ),
}
UNLABELLED = {"row_labels": lambda found, _: found is None}
INFLUENCE = {
    "hat_matrix_diag": lambda found, _: probabilities(found) and found.sum() > 1,
    "resid_studentized": lambda found, _: finite(found) and 0.5 < found.std() < 3,
    "resid_studentized_internal": lambda found, of: close(found, of.resid_studentized),
    "resid_studentized_external": lambda found, of: (
        finite(found) and np.all(found * of.resid_studentized >= 0)
    ),
    "dffits": lambda found, _: finite(found[0]) and found[1] > 0,
    "cooks_distance": lambda found, _: positive(found[0]) and probabilities(found[1]),
    "summary_frame": lambda found, of: (
        finite(found) and close(found.hat_diag, of.hat_matrix_diag)
    ),
}

# For each method that needs arguments, a function of (the method, the result) to call it.

CALLS = {
    "age_at_length": lambda method, _: method([15, 25]),
    "bootstrap": lambda method, _: method(NREP, store=False, rng=0),
    "conf_int_profile": lambda method, fit: method(params=first(fit)),
    "f_test": lambda method, fit: method(hypothesis(fit)),
    "get": lambda method, _: method("a"),
    "get_nlfun": lambda method, _: method(np.sum),
    "info_criteria": lambda method, _: method("aic"),
    "initialize": lambda method, fit: method(fit.model, np.asarray(fit.params)),
    "load": lambda method, result: method(saved(result)),
    "plot": lambda method, _: method(["Linf", "K"]),
    "plot_profile": lambda method, fit: method(first(fit)),
    "reparameterize": lambda method, _: method("gallucci_quinn"),
    "save": lambda method, _: method(io.BytesIO()),
    "simulate": lambda method, _: method(rng=0),
    "t_test": lambda method, fit: method(hypothesis(fit)),
    "t_test_pairwise": lambda method, _: method("site"),
    "table": lambda method, _: method("wald"),
    "test_equal": lambda method, _: method("Linf"),
    "wald_test": lambda method, fit: method(hypothesis(fit)),
}


@dataclass
class Kind:
    """A kind of result: how to get one, its checks, what it refuses, and its own calls."""

    build: Callable
    checks: dict
    refuses: str = ""
    calls: dict = field(default_factory=dict)

    def refused(self, name):
        name = "scale" if name == "compare_f_test" else name  # both need least squares
        return self.checks[name] is None or name in self.refuses.split()

    def ask(self, result, name):
        member = getattr(result, name)
        if name in ("compare_lr_test", "compare_f_test") and name not in self.calls:
            rate = np.asarray(result.params)[result.model.exog_names.index("K")]
            return member(self.build(fixed={"K": 1.05 * rate}))
        if call := (CALLS | self.calls).get(name):
            return call(member, result)
        return member() if callable(member) else member


NO_EFFECTS = "random_effects outlier_probability"
NO_AGES = "age_at_length lack_of_fit_test"  # no two simulated tags are alike


KINDS = {
    "ages": Kind(with_stored_draws, GROWTH | STORED, NO_EFFECTS),
    "arrays": Kind(arrays, GROWTH, NO_EFFECTS),
    "lognormal": Kind(partial(ages, errors="lognormal"), GROWTH, f"{NO_EFFECTS} scale"),
    "random": Kind(
        partial(ages, simulation.hauls(12, size=10), random={"Linf": "haul"}),
        GROWTH | FEW_UNITS,
        "outlier_probability scale lack_of_fit_test outlier_test",
    ),
    "weighted": Kind(
        partial(
            ages,
            sites().assign(w=lambda t: 1 + t.index % 3),
            sampling_weights="w",
            errors="linear",
        ),
        GROWTH | {"cov_type": lambda found, _: found == "HC0"},
        f"{NO_EFFECTS} scale lack_of_fit_test outlier_test",
    ),
    "limited": Kind(
        partial(ages, sites().query("length > 15"), length_limits=(15, None)),
        GROWTH | OF_POPULATION,
        f"{NO_EFFECTS} scale lack_of_fit_test outlier_test",
    ),
    "dated": Kind(
        partial(ages, simulation.spawnings(n=120), dates="date"),
        GROWTH,
        NO_EFFECTS,
        {"age_at_length": lambda method, _: method([15, 25], birthday="03-15")},
    ),
    "joint": Kind(
        partial(ages, sites(), param_formulas={"Linf": "site"}),
        GROWTH,
        NO_EFFECTS,
        {"age_at_length": lambda method, _: method([15, 25], {"site": ["a"]})},
    ),
    "tags": Kind(
        partial(tags, simulation.tags(n=60)), GROWTH, f"{NO_EFFECTS} {NO_AGES}"
    ),
    "liberty": Kind(liberties, GROWTH, f"{NO_EFFECTS} {NO_AGES} season_test"),
    "francis": Kind(
        partial(tags, simulation.variable(n=80), errors="francis"),
        GROWTH,
        f"random_effects scale outlier_test {NO_AGES}",
    ),
    "laslett": Kind(
        partial(tags, simulation.differing(n=40, seed=1), errors="laslett"),
        GROWTH,
        f"outlier_probability scale outlier_test {NO_AGES}",
    ),
    "frequencies": Kind(
        partial(frequencies, catch()),
        FREQUENCIES,
        "outlier_probability scale get_influence outlier_test lack_of_fit_test season_test",
        {
            "growth_rate": lambda method, _: method([0.5, 2]),
            "get_robustcov_results": lambda method, _: method("nonrobust"),
        },
    ),
    "mixture": Kind(
        mixture,
        MIXTURE,
        "bsejac bsejhj covjac covjhj",
        dict.fromkeys(
            ["compare_lr_test", "compare_f_test"], lambda method, fit: method(fit)
        ),
    ),
    "grouped ages": Kind(
        partial(ages, sites(), "length ~ age | site"),
        GROUPED,
        f"{NO_EFFECTS} verdict",
    ),
    "grouped tags": Kind(
        partial(
            tags,
            two_sites(lambda seed: simulation.tags(n=50, seed=seed)),
            "L2 ~ L1 + T1 + T2 | site",
        ),
        GROUPED,
        f"{NO_EFFECTS} verdict lack_of_fit_test",
    ),
    "grouped frequencies": Kind(
        partial(
            frequencies, two_sites(catch), "length ~ date | site", {"t_anchor": 0.15}
        ),
        GROUPED,
        "outlier_probability test_equal equality_tests season_test lack_of_fit_test",
    ),
}
FITS = list(KINDS)

for name in "ages", "tags", "frequencies":
    grouped = f"grouped {name}"
    KINDS[f"bootstrap of {name}"] = Kind(partial(bootstrap, name), BOOTSTRAP)
    KINDS[f"bootstrap of {grouped}"] = Kind(
        partial(bootstrap, grouped), GROUPED_BOOTSTRAP
    )


def part_of(name, method):
    return getattr(result_of(name), method)()


for name in FITS:
    kind = KINDS[name]
    if "get_prediction" in kind.checks:
        checks = PREDICTION | UNLABELLED if name == "arrays" else PREDICTION
        build = partial(part_of, name, "get_prediction")
        KINDS[f"prediction of {name}"] = Kind(build, checks)
    if "get_influence" in kind.checks and not kind.refused("get_influence"):
        build = partial(part_of, name, "get_influence")
        KINDS[f"influence of {name}"] = Kind(build, INFLUENCE)

MEMBERS = [(kind, name) for kind in KINDS for name in KINDS[kind].checks]
ANSWERED = [(kind, name) for kind, name in MEMBERS if not KINDS[kind].refused(name)]
REFUSED = [(kind, name) for kind, name in MEMBERS if KINDS[kind].refused(name)]


@cache
def result_of(kind):
    return KINDS[kind].build()


def public(result):
    return [name for name in dir(result) if not name.startswith("_")]


GROWTH_METHODS = [
    name
    for name in public(sg.GrowthResults)
    if callable(getattr(sg.GrowthResults, name))
]


@pytest.mark.parametrize("kind", KINDS)
def test_every_member_has_a_check(kind):
    checked = set(KINDS[kind].checks)
    if kind == "mixture":
        checked |= set(GROWTH_METHODS)  # which have a test of their own
    assert set(public(result_of(kind))) - checked == set()


@pytest.mark.parametrize(("kind", "name"), ANSWERED)
def test_a_member_answers(kind, name):
    result = result_of(kind)
    found = KINDS[kind].ask(result, name)
    assert KINDS[kind].checks[name](found, result), found


@pytest.mark.parametrize(("kind", "name"), REFUSED)
def test_a_member_refuses_clearly(kind, name):
    result = result_of(kind)
    with pytest.raises(REFUSALS) as caught:
        KINDS[kind].ask(result, name)
    assert_clear(caught)


@pytest.mark.parametrize("kind", KINDS)
def test_hasattr_never_raises(kind):
    result = result_of(kind)
    raised = {}
    for name in {*public(result), *public(sg.GrowthResults)}:
        try:
            hasattr(result, name)
        except Exception as error:
            raised[name] = error
    assert raised == {}


@pytest.mark.parametrize("name", sorted(set(GROWTH_METHODS) - set(MIXTURE)))
def test_a_mixture_answers_or_refuses_a_growth_method(name):
    fit = result_of("mixture")
    try:
        found = KINDS["mixture"].ask(fit, name)
    except NotImplementedError:
        assert_clear(pytest.ExceptionInfo.from_current())
    else:
        assert found is not None


# The right values


RELEASES = pd.DataFrame(
    {
        "L1": [12.0, 20.0, 31.0],
        "T1": [2020.1, 2020.6, 2021.9],
        "T2": [2020.5, 2022.2, 2022.7],
    }
)
SOMERS = ["Linf", "K", "C", "ts"]


def at_recapture(releases, Linf, K, C, ts):
    """Return the textbook's length at recapture."""
    liberty = releases.T2 - releases.T1
    covered = oracles.by_calendar("somers", liberty, releases.T2, 1, K, 0, C, ts)
    return releases.L1 + (Linf - releases.L1) * covered


@pytest.mark.parametrize("kind", ["tags", "francis", "laslett"])
def test_the_growth_rate_of_tags_is_the_slope_at_recapture(kind):
    fit = result_of(kind)
    step = 1e-4
    later = at_recapture(RELEASES.assign(T2=RELEASES.T2 + step), *fit.params[SOMERS])
    sooner = at_recapture(RELEASES.assign(T2=RELEASES.T2 - step), *fit.params[SOMERS])
    assert_allclose(fit.growth_rate(RELEASES), (later - sooner) / (2 * step), 1e-5)


@pytest.mark.parametrize("kind", ["francis", "laslett"])
@pytest.mark.parametrize("given", [pd.Series.copy, np.asarray], ids=["series", "array"])
def test_the_curves_parameters_alone_predict_the_curve(kind, given):
    fit = result_of(kind)
    curve = fit.params[SOMERS]
    found = fit.model.predict(given(curve), RELEASES)
    assert_allclose(found, result_of("tags").model.predict(given(curve), RELEASES))
    assert_allclose(found, at_recapture(RELEASES, *curve))


@pytest.mark.parametrize("kind", ["francis", "laslett"])
def test_the_curves_parameters_alone_predict_the_models_own_rows(kind):
    fit = result_of(kind)
    curve = fit.params[SOMERS]
    own = pd.DataFrame(fit.model.exog, columns=RELEASES.columns)
    assert_allclose(fit.model.predict(curve), at_recapture(own, *curve))


@pytest.mark.parametrize(
    ("kind", "new"),
    [
        pytest.param("ages", {"age": [0.5, 2]}, id="ages"),
        pytest.param("frequencies", {"age": [0.5, 2]}, id="cohort"),
        pytest.param("frequencies", None, id="catch"),
        pytest.param(
            "grouped frequencies", {"age": [1, 2], "site": ["a", "b"]}, id="groups"
        ),
    ],
)
def test_a_weight_of_four_halves_the_scatter(kind, new):
    one = result_of(kind).get_prediction(new, weights=1)
    four = result_of(kind).get_prediction(new, weights=4)
    scatter = np.sqrt(one.se_obs**2 - one.se_mean**2)
    assert positive(scatter)
    assert_allclose(four.se_mean, one.se_mean)
    assert_allclose(np.sqrt(four.se_obs**2 - four.se_mean**2), scatter / 2)
