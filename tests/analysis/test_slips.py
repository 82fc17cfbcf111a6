"""Ordinary slips get the right answer, or a message that names them.

The files in faults/ are simulated.
"""

import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation
from tests.models import fitted, fitted_tags


def fault(name):
    return pd.read_csv(Path(__file__).parent / "faults" / f"{name}.csv")


def test_hauls_numbered_at_each_site():
    fish = fault("hauls_numbered_by_site")
    by_site = {"param_formulas": {"Linf": "C(site)"}}
    with pytest.warns(
        sg.FitWarning,
        match=r"'haul' span several values of 'site'.*\[\"site\", \"haul\"\]",
    ):
        fitted("typical", fish, random={"intercept": "haul"}, **by_site)
    right = fitted("typical", fish, random={"intercept": ["site", "haul"]}, **by_site)
    assert right.pvalues["Linf:C(site)[T.South]"] > 0.5


def test_hauls_that_really_hold_both_sexes_are_no_slip():
    fish = simulation.hauls().assign(sex=lambda t: np.where(t.index % 2, "F", "M"))
    fit = fitted(
        "somers", fish, random={"intercept": "haul"}, param_formulas={"Linf": "sex"}
    )
    assert not fit.notes


def test_ring_counts_with_dates():
    with pytest.raises(ValueError, match=r"whole years.*decimal_age"):
        fitted("somers", fault("rings_and_dates"), "length ~ rings", dates="date")


def test_animals_born_all_year():
    fish = fault("born_all_year")
    with pytest.warns(sg.FitWarning, match='form="L0" fits better, by 35 AIC'):
        fitted("somers", fish, dates="date")
    right = fitted("somers", fish, dates="date", form="L0")
    assert_allclose(right.params[["C", "ts"]], [0.8, 0.5], atol=0.1)


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize(
    ("form", "given"),
    [
        ("cloern_nichols", {"tr": 0.5}),
        ("pauly_gaschutz", {}),
        ("francis", {"ages": (1, 3)}),
    ],
)
def test_forms_that_would_assume_a_birthday(form, given):
    fit = fitted("somers", fault("july_births"), dates="date")
    with pytest.raises(NotImplementedError, match="depends on the birthday"):
        fit.reparameterize(form, **given)
    assert "WP" in fit.reparameterize("winter_point").index


@pytest.mark.parametrize(
    "formula",
    [
        "L2 ~ dt + L1",
        "growth ~ dt + L1",
        "L1 ~ L2 + dt",
        "L2 ~ T1 + T2 + L1",
        "L2 ~ T1 + L1 + T2",
        "I(L2 / 30) ~ dt + I(L1 / 30)",
    ],
)
def test_swapped_tagging_terms(formula):
    tags = fault("at_liberty").assign(T1=2020.3, T2=lambda t: 2020.3 + t["dt"])
    with pytest.raises(ValueError, match="look swapped"):
        fitted_tags("typical", tags, formula)


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("errors", ["normal", "francis"])
def test_increments_as_the_response(errors):
    tags = fault("at_liberty").assign(growth=lambda t: t.L2 - t.L1)
    lengths = fitted_tags("typical", tags, "L2 ~ L1 + dt", errors=errors)
    fit = fitted_tags("typical", tags, "growth ~ L1 + dt", errors=errors)
    assert abs(fit.params.K - 0.4) < 2 * fit.bse.K  # the truth of the simulation

    assert_allclose(fit.params, lengths.params, 1e-5, 1e-8)
    assert "taken to be the growth since release" in " ".join(fit.notes)
    for each in fit, pickle.loads(pickle.dumps(fit)):
        assert_allclose(each.fittedvalues + each.resid, tags.growth)
        assert_allclose(each.predict(tags), lengths.predict() - tags.L1, 1e-5)
    assert fit.ssr == pytest.approx(lengths.ssr)
    assert_allclose(fit.model.predict(fit.params), fit.fittedvalues)
    assert_allclose(fit.simulate(rng=0), lengths.simulate(rng=0) - tags.L1, atol=1e-4)
    limits = [each.get_prediction().conf_int(obs=True).T for each in (fit, lengths)]
    assert_allclose(limits[0] + tags.L1.to_numpy(), limits[1], 1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_lengths_and_increments_are_told_apart_in_any_unit(seed):
    tags = simulation.awkward_tags(seed, ["francis", "laslett"][seed % 2])[1]
    unit = [1, 10, 0.02][seed % 3]
    tags = tags.assign(L1=tags.L1 * unit, L2=tags.L2 * unit, dt=tags.T2 - tags.T1)
    params = [40 * unit, 0.5, unit]
    model = sg.TypicalTag.from_formula("L2 ~ L1 + dt", tags)
    expected = tags.L1 + (40 * unit - tags.L1) * (1 - np.exp(-0.5 * tags["dt"]))
    assert_allclose(model.predict(params), expected)
    increments = sg.TypicalTag.from_formula("I(L2 - L1) ~ L1 + dt", tags)
    assert increments.loglike(params) == pytest.approx(model.loglike(params))


def test_larvae_grow_faster_than_any_fish():
    fit = sg.TypicalGompertz.from_formula(
        "length ~ I(days / 365.25)", fault("larvae")
    ).fit()
    assert_allclose(fit.params[["Linf", "K"]], [9.57, 42.0], 1e-3)
    assert fit.derived().estimate.K_per_day == pytest.approx(42.0 / 365.25, 1e-3)
    assert fit.notes == ["K is per year. Per day, the rate is 0.115."]
    assert 30 < fit.conf_int_profile(params="K").loc["K", 0] < 42


@pytest.mark.usefixtures("doubts")
def test_each_of_many_groups_has_the_bound_of_its_own_span():
    larvae = fault("larvae").assign(age=lambda t: t.days / 365.25)
    parts = [
        larvae.assign(site=i, age=larvae.age * (1 + 20 * (i % 2))) for i in range(12)
    ]
    grouped = sg.TypicalGompertz.from_formula(
        "length ~ age | site", pd.concat(parts, ignore_index=True)
    ).fit()
    assert_allclose(grouped.params.K, [42.0, 2.0] * 6, 1e-3)


@pytest.mark.usefixtures("doubts")
def test_a_table_shows_the_precision_of_each_interval():
    table = fitted("typical", fault("three_species"), "length ~ age | species").table()
    assert table.K.iloc[2] == "0.0444 (0.0440, 0.0449)"
    assert re.fullmatch(r"0\.\d{4} \(.*", table.K.iloc[0])


@pytest.mark.usefixtures("doubts")
def test_other_forms_for_groups_and_replicates(sites):
    grouped = fitted("pauly", sites, "length ~ age | site")
    lake = grouped["Lake"]
    table = grouped.reparameterize("francis", ages=(1, 3))
    assert_allclose(table.loc["Lake"], lake.reparameterize("francis", ages=(1, 2, 3)))
    assert list(table.loc["Lake"].index) == ["L1", "L2", "L3", "ts", "NGT"]
    assert_allclose(
        table.loc["Lake"].estimate[:3],
        oracles.pauly(np.array([1, 2, 3]), *lake.params[:5]),
    )

    bootstrap = grouped.bootstrap(50, rng=0)
    draws = bootstrap["Lake"].params
    L1 = oracles.pauly(1.0, *draws.to_numpy().T[:5])
    limits = bootstrap.reparameterize("francis", ages=(1, 3)).loc["Lake"].loc["L1"]
    assert_allclose(limits[["lower", "upper"]], np.quantile(L1, [0.025, 0.975]))


@pytest.mark.usefixtures("doubts")
def test_a_winter_point_at_new_year_keeps_its_replicates_together():
    fit = fitted("pauly", simulation.monthly("pauly", (40, 1, -0.1, 0.5, 0.3)))
    table = fit.bootstrap(100, rng=0).reparameterize("winter_point")
    wald = fit.reparameterize("winter_point")
    assert_allclose(table.std_err[["WP", "t0"]], wald.std_err[["WP", "t0"]], 0.5)


def test_a_minus_in_a_formula_is_not_taken_to_drop_a_column():
    tags = sg.datasets.simulate_tags(30)
    with pytest.raises(ValueError, match=r"write I\(T2 - T1\)"):
        sg.TypicalTag.from_formula("L2 ~ L1 + T2 - T1", tags)
    assert sg.TypicalTag.from_formula("L2 ~ L1 + I(T2 - T1) - 1", tags).nobs == 30
