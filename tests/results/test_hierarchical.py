"""A hierarchical fit, as its user reads it."""

import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest

import sgmodels as sg
from sgmodels._cli.main import main
from tests import simulation

FORMULA = "length ~ age | lake"
POINTER = "With hierarchical=True"
FISH, TRUTH = simulation.lakes(8, season=1)
# Lake 3 has two fish.
POOR = FISH[(FISH.lake != 3) | (FISH.groupby("lake").cumcount() < 2)]


def fitted(fish=POOR, model=sg.SomersVB, formula=FORMULA, **options):
    return model.from_formula(formula, fish, hierarchical=True, **options).fit()


def heard(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), " ".join(str(each.message) for each in caught)


@pytest.fixture(scope="module")
def fit():
    return fitted()


def test_a_site_too_poor_to_fit_apart_gets_its_curve(fit):
    assert not fit.failures
    assert fit[3].nobs == 2
    assert fit.bse.Linf.idxmax() == 3
    low, high = fit[3].get_prediction([1.5]).conf_int()[0]
    assert low < sg.curves.somers(1.5, *TRUTH.loc[3]) < high
    assert "One Group of a Hierarchy" in str(fit[3].summary())


def test_the_population_has_a_row_for_each_parameter(fit):
    population = fit.population
    assert population.index.tolist() == ["Linf", "K", "t0", "C", "ts", "sigma"]
    assert population.columns.tolist() == [
        "estimate",
        "std_err",
        "lower",
        "upper",
        "sd_among",
    ]
    assert population.estimate.between(population.lower, population.upper).all()
    assert population.sd_among["Linf"] == pytest.approx(TRUTH.Linf.std(), rel=0.5)
    assert population.sd_among["sigma"] == 0
    text = str(fit.summary())
    assert text.index("sd among") < text.index("\nlake ")
    assert fit.aic == pytest.approx(-2 * fit.llf + 2 * 11)


def test_a_new_site_has_the_populations_curve_and_its_spread(fit):
    new = pd.DataFrame({"age": 2.0, "lake": [0, 99]})
    known, unknown = fit.get_prediction(new).summary_frame().itertuples()
    typical = sg.curves.somers(2.0, *fit.population.estimate[:5])
    assert unknown.mean == pytest.approx(typical)
    assert fit.predict({"age": [2.0]}, which="population")[0] == pytest.approx(typical)
    lengths = sg.curves.somers(2.0, *TRUTH.to_numpy().T)
    assert unknown.mean_se == pytest.approx(lengths.std(), rel=0.5)
    assert known.mean_se < unknown.mean_se / 2
    with pytest.raises(ValueError, match="no group '0'"):
        fit.predict({"age": [2.0], "lake": ["0"]})


def test_a_new_site_has_new_hauls():
    fish, _ = simulation.lakes(6, 40, hauls=2)
    fit = fitted(fish, random={"intercept": "haul"})
    new = pd.DataFrame({"age": 2.0, "lake": 99, "haul": [0, 1]})
    assert fit.predict(new).tolist() == pytest.approx(
        fit.predict(new, which="population")
    )
    assert len(fit.random_effects) == len(fish.groupby(["lake", "haul"]))


def test_the_table_and_plot_show_the_population(fit):
    table = fit.table()
    assert table.index.get_level_values(0).tolist() == ["population", *range(8)]
    assert table.AIC.tolist() == [f"{fit.aic:.1f}", *[""] * 8]
    assert "empirical Bayes" in table.notes[0]
    panels = [ax for ax in fit.plot_fit().axes if ax.get_visible() and ax.lines]
    assert len(panels) == 8
    for ax in panels:
        [line] = [each for each in ax.lines if each.get_label() == "population"]
        expected = fit.predict({"age": line.get_xdata()}, which="population")
        assert line.get_ydata() == pytest.approx(expected)


def test_curves_are_ranked_and_tested_over_all_the_sites(fit):
    typical, warned = heard(lambda: fitted(model=sg.TypicalVB))
    assert "SomersVB fits better" in warned
    assert sg.compare([typical, fit]).index.tolist() == ["SomersVB", "TypicalVB"]
    statistic, pvalue, _ = fit.season_test()
    assert statistic == pytest.approx(2 * (fit.llf - typical.llf), abs=1e-3)
    assert pvalue < 0.001
    assert fit[0].season_test().pvalue == pvalue


def test_the_whole_and_one_site_are_saved(fit):
    for each in fit, fit[3]:
        file = io.BytesIO()
        each.save(file)
        loaded = sg.load(io.BytesIO(file.getvalue()))
        assert loaded.params.equals(each.params)
        assert loaded.conf_int().to_numpy() == pytest.approx(
            each.conf_int(), 1e-4, 1e-5
        )


def test_arrays_and_subclasses_give_the_same_fit(fit):
    class Own(sg.SomersVB):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)

    plain = sg.SomersVB(
        POOR.length, POOR.age, groups=POOR.lake, hierarchical=True
    ).fit()
    assert [plain.llf, fitted(model=Own).llf] == pytest.approx([fit.llf] * 2)


def test_one_site_that_stands_out_is_named():
    fish, _ = simulation.lakes(15, spread=0.4, odd={"Linf": 1.3})
    fit, warned = heard(lambda: fitted(fish))
    assert "0 stands apart from the other groups: it is longer" in warned
    assert [label for label, notes in fit.notes.items() if "apart" in str(notes)] == [0]


def test_ignored_hauls_are_noticed_and_the_remedy_ends_it():
    fish, _ = simulation.lakes(10, 40, hauls=2)
    _, warned = heard(lambda: fitted(fish))
    assert 'random={"intercept": "haul"}' in warned
    fitted(fish, random={"intercept": "haul"})


def test_growth_with_no_asymptote_keeps_its_curves_and_takes_a_prior():
    rng = np.random.default_rng(0)
    fish = FISH.query("age < 1.2")
    fish = fish.assign(length=rng.normal(5 + (10 + fish.lake / 4) * fish.age**1.1, 1))
    fit, warned = heard(lambda: fitted(fish, sg.TypicalVB))
    assert "no asymptote" in warned
    assert "priors=" in warned
    assert fit.population.std_err[["Linf", "K"]].isna().all()
    assert "unknown" in fit.table().Linf.iloc[1]
    assert fit.resid.std() < 1.2
    held, _ = heard(lambda: fitted(fish, sg.TypicalVB, priors={"Linf": (80, 120)}))
    assert 80 < held.population.estimate["Linf"] < 130


@pytest.mark.parametrize(
    "fish",
    [
        POOR,
        FISH.groupby("lake").head(2),
        FISH.query("age < 1.5"),
        FISH.query("lake < 7"),
    ],
    ids=["one fails", "all fail", "on bounds", "no season"],
)
def test_groups_apart_point_to_it_once(fish, doubts):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.GroupWarning)
        try:
            text = str(sg.SomersVB.from_formula(FORMULA, fish).fit().summary())
        except sg.InsufficientDataError as error:
            text = str(error)
    assert " ".join(text.split()).count(POINTER) == 1


def test_groups_are_not_pointed_to_what_would_be_refused():
    for model, fish, options in [
        (sg.SomersGompertz, POOR, {}),
        (sg.SomersVB, POOR, {"fixed": {"t0": -0.2}}),
        (sg.SomersVB, POOR.query("lake in (2, 3)"), {}),
    ]:
        _, warned = heard(model.from_formula(FORMULA, fish, **options).fit)
        assert "Not fitted" in warned
        assert POINTER not in warned


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formula": "length ~ age"}, "needs groups"),
        ({"fish": FISH.query("lake < 2")}, "at least 3 groups"),
        ({"model": sg.SomersGompertz}, "is for TypicalVB"),
        ({"model": sg.SwitchedVB}, "is for TypicalVB"),
        ({"model": sg.TypicalLFQ}, "for lengths at age"),
        ({"param_formulas": {"K": "haul"}}, "no param_formulas"),
        ({"random": {"Linf": "haul"}}, "no random Linf"),
        ({"length_limits": (0.1, None)}, "no length_limits"),
        ({"fixed": {"t0": 0}}, "no fixed t0.*priors="),
        ({"bounds": {"C": (0, 1)}}, "no bounds on C"),
    ],
)
def test_what_it_cannot_take_is_refused(options, message):
    with pytest.raises((NotImplementedError, ValueError), match=message):
        fitted(**options)


def test_what_would_be_unsound_is_refused(fit):
    site = fit[0]
    for work in (
        fit.bootstrap,
        fit.conf_int_profile,
        fit.test_equal,
        site.plot_profile,
        site.get_influence,
        site.lack_of_fit_test,
        site.get_robustcov_results,
        lambda: site.compare_lr_test(site),
        lambda: fit.table("profile"),
        lambda: fit.model.fit(cov_type="HC1"),
        lambda: fit.model.fit(method="bfgs"),
        lambda: sg.fit_seasonal(FORMULA, FISH, hierarchical=True),
    ):
        with pytest.raises(NotImplementedError, match="hierarchical"):
            work()


def test_the_command_line_takes_it_with_a_prior(tmp_path, capsys):
    POOR.to_csv(tmp_path / "fish.csv", index=False)
    flags = ["--hierarchical", "--prior", "Linf=40,60", "--curve", "somers", "typical"]
    outputs = ["--format", "json", "--report", str(tmp_path / "report.html")]
    assert not main(["fit", str(tmp_path / "fish.csv"), FORMULA, *flags, *outputs])
    population, *sites = json.loads(capsys.readouterr().out)["fits"][:9]
    expected = fitted(priors={"Linf": (40, 60)}).population
    assert population["parameters"]["K"] == pytest.approx(expected.loc["K"].to_dict())
    assert [site["delta_aic"] for site in sites] == [0] * 8
    assert "Linf in (40, 60)" in (tmp_path / "report.html").read_text()


@pytest.mark.usefixtures("doubts")
def test_a_ranking_against_fits_apart_is_doubted():
    fish, _ = simulation.lakes(5, 60)
    fish["length"] += (
        np.random.default_rng(0).normal(0, 1, len(fish)) * fish.lake**2 / 4
    )
    fish = fish[fish.length > 0]
    apart = sg.SomersVB.from_formula(FORMULA, fish).fit()
    fits = {"together": fitted(fish), "apart": apart}
    assert "favours the fits apart" in heard(lambda: sg.compare(fits))[1]
