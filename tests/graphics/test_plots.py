import io

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation
from tests.models import fitted, fitted_tags

pytestmark = pytest.mark.usefixtures("doubts")


def drawn(figure):
    figure.savefig(io.BytesIO(), dpi=30)
    return figure.axes


def legend(holder):
    return [text.get_text() for text in holder.get_texts()]


def test_fit_shows_data_curves_bands_and_stops():
    data = simulation.monthly("pauly").rename(columns={"length": "fork"})
    pauly, somers = (fitted(curve, data, "fork ~ age") for curve in ("pauly", "somers"))
    figure, given = pyplot.subplots()
    assert pauly.plot_fit(given, others={"stops": pauly, "waves": somers}) is figure
    [ax] = drawn(figure)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("age (years)", "fork")
    assert legend(ax.get_legend()) == [
        "stops",
        "95% confidence band, stops",
        "95% prediction band, stops",
        "no growth",
        "waves",
    ]
    assert_allclose(ax.collections[0].get_offsets(), data[["age", "fork"]])
    age, length = ax.lines[0].get_data()
    assert_allclose(length, oracles.pauly(age, *pauly.params[:5]))
    assert len(ax.patches) == 4
    for patch in ax.patches:
        ends = ax.transData.inverted().transform(patch.get_window_extent())[:, 0]
        assert np.ptp(pauly.predict(ends)) < 1e-6


def test_groups_get_panels_and_awkward_labels_stay_text(sites):
    data = sites.replace({"Lake": r"$\nonsense$", "River": "_hidden"})
    data.loc[0, "site"] = "lonely"
    with pytest.warns(sg.GroupWarning):
        somers, typical = (
            fitted(curve, data, "length ~ age | site")
            for curve in ("somers", "typical")
        )
    axes = drawn(somers.plot_fit(others=typical))
    assert [len(ax.lines) for ax in axes] == [2, 2, 2, 0]
    assert axes[0].get_title() == r"\$\nonsense\$"
    assert_allclose(
        drawn(somers.plot_params())[1].lines[0].get_xdata(), somers.params.K
    )
    assert len(drawn(somers.bootstrap(20).plot("K"))) == 1
    joint = fitted("somers", data[1:], param_formulas={"Linf": "site"})
    assert legend(drawn(joint.plot_fit())[0].get_legend()) == [
        r"\$\nonsense\$",
        "Lagoon",
        " _hidden",
    ]


@pytest.mark.parametrize("kind", ["ages", "tags", "covariate"])
def test_every_plot_for_every_kind_of_fit(fish, kind):
    fish["warmth"] = np.random.default_rng(0).normal(size=400)
    fit = {
        "ages": lambda: fitted("somers", fish, errors="lognormal", fixed={"t0": -0.2}),
        "tags": lambda: fitted_tags("pauly", simulation.tags("pauly")),
        "covariate": lambda: fitted("typical", fish, param_formulas={"K": "warmth"}),
    }[kind]()
    bootstrap = fit.bootstrap(50, rng=0)
    assert len(drawn(fit.plot_fit(bootstrap=bootstrap))[0].lines) == (
        4 if kind == "covariate" else 1
    )
    assert_allclose(
        drawn(fit.plot_diagnostics())[2].lines[0].get_ydata(),
        np.sort(fit.resid_pearson),
    )
    assert len(drawn(bootstrap.plot())) == 15
    [ax] = drawn(fit.plot_profile("Linf"))
    value, deviance = ax.lines[0].get_data()
    assert value[np.argmin(deviance)] == fit.params.Linf
    assert_allclose(
        np.interp(fit.conf_int_profile(params="Linf").loc["Linf"], value, deviance),
        3.84,
        0.01,
    )


def test_figures_for_a_journal(fish):
    fish = fish.rename(columns={"age": "Age (yr)"})
    typical, somers = (
        fitted(curve, fish, "length ~ Age (yr)") for curve in ("typical", "somers")
    )
    figure = typical.plot_fit(
        others=somers, ylabel="Fork length (cm)", figsize=(3.5, 3), dpi=300
    )
    [ax] = figure.axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Age (yr)", "Fork length (cm)")
    assert legend(ax.get_legend())[:3] == [
        "Typical",
        "Somers",
        "95% confidence band, Somers",
    ]
    assert (*figure.get_size_inches(), figure.dpi) == (3.5, 3, 300)
    pdf, svg = io.BytesIO(), io.BytesIO()
    figure.savefig(pdf, format="pdf")
    figure.savefig(svg, format="svg")
    assert b"/Type3" not in pdf.getvalue()
    assert b">Fork length (cm)</text>" in svg.getvalue()


def test_many_sites_get_panels_and_possible_intervals():
    data = simulation.sites(dict.fromkeys("abcdefgh", (40, 0.1, -0.2)), "typical", n=20)
    axes = fitted("typical", data, param_formulas={"Linf": "site"}).plot_fit().axes
    assert [(ax.get_title(), len(ax.lines)) for ax in axes] == [
        (s, 1) for s in "abcdefgh"
    ]
    grouped = fitted("typical", data, groups="site")
    assert grouped.conf_int().xs("K", level=1).min().min() < 0
    figure = grouped.plot_params("K")
    assert (
        np.nanmin(
            np.vstack(
                [s.reshape(-1, 2) for s in figure.axes[0].collections[0].get_segments()]
            )[:, 0]
        )
        >= 0
    )
    assert "95% Wald intervals" in figure.texts[0].get_text()


def test_the_trend_has_no_spikes_at_tied_ages(real):
    fit = fitted("somers", real("Mosquitofish 4"))
    for ax in fit.plot_diagnostics().axes[:2]:
        assert np.abs(np.diff(ax.lines[0].get_ydata(), 2)).max() < 0.1
