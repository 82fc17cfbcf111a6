"""What a reviewer sees: the table's words and figures, the plots' legends and the report."""

import re
import subprocess
from shutil import which

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sgmodels as sg
from sgmodels._cli.main import main
from tests import simulation
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")

SITES = sg.datasets.simulate_sites(120)
BY_SITE = "length ~ age | site"


def by_site(model=sg.SomersVB, **options):
    return model.from_formula(BY_SITE, SITES, **options).fit()


def test_a_table_states_its_model():
    options = {"errors": "proportional", "priors": {"Linf": (30, 60)}}
    fit = fitted(
        "somers", simulation.hauls(size=10), random={"intercept": "haul"}, **options
    )
    table = fit.table("wald")
    for words in (
        "Somers growth curve",
        "proportional errors",
        "a random intercept for each haul",
        "Linf in (30, 60)",
        "95% Wald intervals",
    ):
        assert words in table.notes[0]
        assert words in table._repr_html_()
        assert words in " ".join(str(table).split())


def test_a_table_holds_no_python():
    fish = simulation.hauls()
    fish.loc[0, "length"] = 400
    for data in fish, fish[1:]:
        fit = fitted("somers", data)
        assert "=" in fit.notes[0]
        footnote = fit.table("wald").notes[1]
        assert footnote[4:40] == fit.notes[0][:36]
        assert not re.search(r"\w=|[{}]", footnote)
    joint = fitted("somers", SITES, param_formulas={"Linf": "C(site)"}).table("wald")
    assert "Linf: Lake (difference)" in joint.to_markdown()
    assert "C(site)" not in joint.to_latex()


def test_decimals_agree_down_a_column():
    noise = np.random.default_rng(0).normal(0, 6, len(SITES)) * (SITES.site == "Lake")
    fish = SITES.assign(length=(SITES.length + noise).abs())
    table = sg.SomersVB.from_formula(BY_SITE, fish).fit().table("wald")
    for name in "Linf", "K", "t0", "C", "ts", "sigma":
        figures = re.findall(r"\d+\.?(\d*)", " ".join(table[name]))
        assert len(set(map(len, figures))) == 1, table[name]


def test_a_positive_limit_is_not_printed_as_zero():
    fit = fitted("somers", simulation.monthly(n=60, sigma=3))
    z = fit.params.K / fit.bse.K
    alpha = 2 * stats.norm.sf(0.9999 * z)
    assert "(<0." in fit.table("wald", alpha).K.iloc[0]


def test_three_sites_fit_in_one_numbered_piece(tmp_path):
    table = by_site().table("wald", others=by_site(sg.PaulyVB))
    text = table.to_latex(caption="Growth & 95% limits", label="tab:growth")
    assert text.count(r"\begin{tabular}") == text.count(r"\begin{table}") == 1
    assert r"\caption{Growth \& 95\% limits}\label{tab:growth}" in text
    with pytest.raises(ValueError, match="needs a caption"):
        table.to_latex(label="tab:growth")
    if which("pdflatex"):
        long = pd.concat([table] * 8).to_latex(caption="Long", label="tab:long")
        start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        (tmp_path / "t.tex").write_text(f"{start}\n{text}\n{long}\n\\end{{document}}")
        run = ["pdflatex", "-halt-on-error", "t.tex"]
        log = subprocess.run(run, cwd=tmp_path, capture_output=True, check=True).stdout
        assert b"Overfull" not in log


def test_a_time_of_year_has_no_z_test():
    fit = fitted("somers", SITES, param_formulas={"ts": "C(site)"})
    rows = {
        line.split()[0]: line.split()
        for line in str(fit.summary()).splitlines()
        if line
    }
    assert len(rows["ts:Intercept"]) == 5
    assert len(rows["ts:C(site)[T.Lake]"]) == len(rows["K"]) == 7


def test_a_legend_says_whose_bands_they_are():
    figure = by_site(sg.TypicalVB).plot_fit(others=by_site())
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert "95% confidence band, Somers" in labels


def test_the_plot_of_estimates_can_have_the_tables_intervals():
    fit = by_site()
    figure = fit.plot_params("K", interval=None)
    bars = np.array(figure.axes[0].collections[0].get_segments())[:, :, 0]
    shown = [re.findall(r"[\d.]+", cell)[1:] for cell in fit.table().K]
    assert np.allclose(bars, np.array(shown, float), atol=0.005)
    assert "profile-likelihood" in figure.texts[0].get_text()


def report(tmp_path, data, *flags):
    data.to_csv(tmp_path / "fish.csv", index=False)
    page = tmp_path / "report.html"
    assert main(["fit", str(tmp_path / "fish.csv"), *flags, "--report", str(page)]) == 0
    return page.read_text("utf-8")


def test_the_report_opens_with_its_findings(tmp_path):
    page = report(tmp_path, SITES, BY_SITE, "--curve", "typical", "somers")
    assert re.findall("<h2>(.*?)</h2>", page)[0] == "Findings"
    findings = re.findall("<li>(.*?)</li>", page.partition("<h2>Notes")[0])
    gain = by_site(sg.TypicalVB).aic - by_site().aic
    assert findings == [
        "Growth has a clear season in every group.",
        f"The Somers curve fits best over all the groups, by {gain:.1f} AIC over Typical.",
        "The groups&#x27; curves differ (p &lt; 0.001, with the Somers curve).",
    ]
    statistic = by_site().season_test().statistic["Lake"]
    assert (
        f"<td>Lake</td><td>{statistic:.2f}</td>"
        in page.partition("Is There a Season")[2]
    )


def test_a_report_does_not_claim_what_its_notes_deny(tmp_path):
    page = report(tmp_path, simulation.monthly("pauly"), "length ~ age")
    assert "fits better" in page
    assert "No fit raised a doubt" not in page
    page = report(tmp_path, simulation.hauls(), "length ~ age")
    assert "These findings are provisional" in page
