"""priors=, against the reference values, brute force and the normal-normal model."""

import io
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import sgmodels as sg
from sgmodels._analysis.note import NoteKind
from sgmodels._results.internals import fit_of

pytestmark = pytest.mark.filterwarnings("ignore::sgmodels.FitWarning")

SITES = sg.datasets.simulate_sites()
LAKE = SITES.query("site == 'Lake'")
YOUNG = LAKE.query("age < 1.3")
Z95 = stats.norm.ppf(0.975)


def somers(data=LAKE, formula="length ~ age", **options):
    return sg.SomersVB.from_formula(formula, data, **options).fit()


def log_prior(name, value, low, high):
    if name in ("Linf", "K", "Kpr"):
        value, low, high = np.log([value, low, high])
    distance = value - (low + high) / 2
    if name == "ts":
        distance -= np.rint(distance)
    return -((distance / (high - low) * 2 * Z95) ** 2) / 2


def penalised(model, priors):
    def value(params):
        p = dict(zip(model.data.xnames, params, strict=True))
        terms = (log_prior(name, p[name], *ends) for name, ends in priors.items())
        return model.loglike(params) + sum(terms)

    return value


def kinds(results):
    return {note.kind for note in fit_of(results).notes}


def test_the_bonito_match_the_reference(real):
    fit = somers(real("Bonito"), priors={"Linf": (45, 95)})
    expected = [68.987, 0.2967, -1.8572, 1.1091, 0.0871]
    assert fit.params[:5].to_numpy() == pytest.approx(expected, abs=6e-4)
    assert fit.llf == pytest.approx(-711.8914, abs=1e-4)
    assert fit_of(fit).penalised_llf == pytest.approx(-711.9310, abs=1e-4)
    limits = fit.conf_int_profile(params="Linf").loc["Linf"]
    assert limits.to_numpy() == pytest.approx([58.16, 91.16], abs=0.01)


@pytest.mark.parametrize(
    ("model", "priors", "options"),
    [
        (sg.SomersVB, {"Linf": (40, 44)}, {}),
        (sg.SomersVB, {"t0": (-0.1, 0.1), "C": (0, 0.6)}, {"errors": "proportional"}),
        (sg.SomersVB, {"ts": (0.9, 1.2), "K": (0.7, 1)}, {"errors": "lognormal"}),
        (sg.SomersVB, {"L0": (1, 2)}, {"form": "L0"}),
        (sg.PaulyVB, {"Kpr": (0.8, 1), "NGT": (0.1, 0.3), "t0": (-0.2, 0)}, {}),
        (sg.TypicalGompertz, {"Linf": (50, 55), "ti": (0, 0.4)}, {}),
        (sg.TypicalVB, {"Linf": (40, 44)}, {"random": {"intercept": "I(age // 0.2)"}}),
    ],
)
def test_the_fit_is_the_posterior_mode_and_has_its_curvature(model, priors, options):
    fit = model.from_formula("length ~ age", LAKE, priors=priors, **options).fit()
    objective = penalised(fit.model, priors)
    params = fit.params.to_numpy()
    better = optimize.minimize(lambda x: -objective(x), params, method="Nelder-Mead")
    assert -better.fun < objective(params) + 1e-6
    steps = np.diag(1e-2 * fit.bse)
    hessian = [
        [
            sum(
                a * b * objective(params + a * i + b * j)
                for a in (1, -1)
                for b in (1, -1)
            )
            / (4 * i.sum() * j.sum())
            for j in steps
        ]
        for i in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(hessian))))
    assert fit.bse.to_numpy() == pytest.approx(errors, rel=0.01)
    assert fit.llf == pytest.approx(fit.model.loglike(params))
    assert fit.model.loglikeobs(params).sum() == pytest.approx(fit.llf)


def test_a_vague_prior_changes_nothing_and_a_tight_one_fixes():
    vague = somers(priors={"Linf": (1e-3, 1e6)})
    assert vague.params.to_numpy() == pytest.approx(somers().params, rel=1e-4)
    tight = somers(priors={"Linf": (54.999, 55.001)})
    held = somers(fixed={"Linf": 55})
    assert tight.params.to_numpy() == pytest.approx(held.params, rel=1e-3)


def test_a_range_of_ts_may_pass_the_new_year():
    one, other = (somers(priors={"ts": ends}) for ends in [(0.9, 0.2), (-0.1, 0.2)])
    assert one.params.to_numpy() == pytest.approx(other.params)


@pytest.mark.parametrize(
    "errors",
    [
        lambda fit: fit.bootstrap(400, rng=0).bse,
        lambda fit: fit.bootstrap(400, rng=0, scheme="pairs").bse,
        lambda fit: fit.get_robustcov_results("HC1").bse,
    ],
)
def test_resampling_keeps_the_doubt_of_a_prior_that_sets_the_estimate(errors):
    fit = somers(YOUNG, priors={"Linf": (46, 50)})
    prior_sd = 2 / Z95
    assert fit.bse["Linf"] == pytest.approx(prior_sd, rel=0.1)
    assert errors(fit)["Linf"] == pytest.approx(prior_sd, rel=0.15)
    assert any("more than the data, sets Linf" in note for note in fit.notes)
    assert NoteKind.PRIOR_CONFLICT not in kinds(fit)


def test_data_that_contradict_a_prior_are_warned_of():
    with pytest.warns(sg.FitWarning, match="contradict the prior of Linf.*lower"):
        somers(priors={"Linf": (60, 80)})
    assert not [
        note for note in somers(priors={"Linf": (40, 60)}).notes if "prior" in note
    ]


def test_data_with_no_asymptote_are_sent_to_a_prior_and_it_ends_there():
    age = np.repeat(np.linspace(0.2, 1, 9), 4)
    fish = {"age": age, "length": 5 + 10 * age + np.resize([-1.5, 1.5, 0.5, -0.5], 36)}
    with pytest.warns(sg.FitWarning, match=r'priors={"Linf": \(LOW, HIGH\)}') as caught:
        sg.TypicalVB.from_formula("length ~ age", fish).fit()
    assert str(caught[0].message).count("priors=") == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sg.TypicalVB.from_formula("length ~ age", fish, priors={"Linf": (30, 60)}).fit()


def test_each_group_has_the_prior_apart_and_jointly():
    priors = {"Linf": (40, 44)}
    apart = somers(SITES, "length ~ age | site", priors=priors)
    alone = somers(priors=priors)
    assert apart["Lake"].params.to_numpy() == pytest.approx(alone.params)
    by_site = dict.fromkeys(apart.params, "0 + site")
    joint = somers(SITES, param_formulas=by_site, priors=priors)
    assert joint.params.to_numpy() == pytest.approx(apart.params.T.stack(), rel=1e-4)


@pytest.mark.parametrize("copies", [2, 14])
def test_like_groups_do_not_differ_under_a_prior(copies):
    fish = LAKE.loc[LAKE.index.repeat(copies)].assign(site=[*range(copies)] * len(LAKE))
    fit = somers(fish, "length ~ age | site", priors={"Linf": (40, 44), "K": (0.3, 1)})
    alone = somers(priors={"Linf": (40, 44), "K": (0.3, 1)})
    assert fit.bse.loc[0].to_numpy() == pytest.approx(alone.bse, rel=1e-4)
    assert fit.test_equal("Linf").statistic == pytest.approx(0, abs=1e-3)
    assert fit.test_equal().statistic == pytest.approx(0, abs=1e-3)


def test_likelihood_ratios_include_the_prior_but_none_on_the_season():
    priors = {"Linf": (40, 44)}
    full = somers(priors=priors)
    steady = sg.TypicalVB.from_formula("length ~ age", LAKE, priors=priors).fit()
    ratio = 2 * np.subtract(
        *(penalised(each.model, priors)(each.params) for each in (full, steady))
    )
    assert full.compare_lr_test(steady).statistic == pytest.approx(ratio)
    assert full.season_test().statistic == pytest.approx(ratio)
    assumed = somers(priors={**priors, "C": (2, 2.1), "ts": (0.7, 0.8)})
    assert assumed.season_test().statistic == pytest.approx(ratio)
    with pytest.raises(ValueError, match="different priors"):
        somers().compare_lr_test(steady)


def test_summaries_tables_and_saved_fits_keep_the_prior():
    fit = somers(priors={"Linf": (45, 95)})
    file = io.BytesIO()
    fit.save(file)
    loaded = sg.load(io.BytesIO(file.getvalue()))
    assert str(loaded.summary()) == str(fit.summary())
    assert "95% in (45, 95)" in str(fit.summary())
    assert "Linf in (45, 95)" in fit.table("wald").notes[0]


def test_tags_and_frequencies_take_priors():
    pairs = sg.datasets.simulate_tags()
    model = sg.SomersTag.from_formula(
        "L2 ~ L1 + T1 + T2", pairs, priors={"Linf": (70, 70.1)}
    )
    assert model.fit().params["Linf"] == pytest.approx(70, rel=0.01)
    catch = sg.datasets.simulate_catch()
    sd = np.log(45 / 43) / 2 / Z95
    prior, penalty = (
        sg.TypicalLFQ.from_formula("length ~ date", catch, weights="count", **options)
        for options in (
            {"priors": {"Linf": (43, 45)}},
            {"penalties": {"Linf": (np.sqrt(43 * 45), sd)}},
        )
    )
    fit = prior.fit()
    assert fit.llf == pytest.approx(penalty.loglike(fit.params))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {"Linf": (95, 45)}}, "reversed"),
        ({"priors": {"ts": (0.3, 0.1)}}, "reversed"),
        ({"priors": {"Linf": (45, 45)}}, "no width"),
        ({"priors": {"Linf": (45, np.inf)}}, "finite"),
        ({"priors": {"Linf": (45, None)}}, "must be a number"),
        ({"priors": {"Linf": 45}}, "must be a pair"),
        ({"priors": {"Linf": (0, 45)}}, "must be above 0"),
        ({"priors": {"C": (-1, 1)}}, "must be at least 0"),
        ({"priors": {"ts": (0, 1)}}, "whole year"),
        ({"priors": {"K": (40, 50)}}, "outside its bounds"),
        ({"priors": {"Linf": (70, 90)}, "bounds": {"Linf": (30, 60)}}, "outside its"),
        ({"priors": {"ts": (0.6, 0.7)}, "bounds": {"ts": (0.1, 0.4)}}, "outside its"),
        ({"priors": {"Linf": (70, 90)}, "fixed": {"Linf": 80}}, "both be fixed"),
        ({"priors": {"linf": (45, 95)}}, "Unknown parameter 'linf' in priors"),
        ({"priors": {"sigma": (1, 2)}}, "curve's parameters"),
        ({"priors": [(45, 95)]}, "must be a dict"),
    ],
)
def test_a_bad_prior_is_refused_with_its_cause(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sg.SomersVB.from_formula("length ~ age | site", SITES, **options)


def test_a_prior_in_the_wrong_unit_is_blamed_for_the_fit():
    in_mm = LAKE.assign(length=10 * LAKE.length)
    fit = somers(in_mm, priors={"Linf": (42, 54)})
    doubts = [note for note in fit_of(fit).notes if note.doubtful]
    assert [note.kind for note in doubts] == [NoteKind.PRIOR_CONFLICT]
    assert "they would put it higher" in doubts[0].finding


def test_a_season_may_run_through_the_new_year_in_either_spelling():
    one, other = (somers(priors={"ts": each}) for each in ((0.7, 0.2), (0.7, 1.2)))
    assert np.allclose(one.params, other.params)
