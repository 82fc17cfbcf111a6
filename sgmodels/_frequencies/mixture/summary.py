"""What the summary of one sample's components says."""

from sgmodels._frequencies.mixture.fit import MixtureFit
from sgmodels._reports.text import TextSummary, number


def of_mixture(fit: MixtureFit, title: str | None) -> TextSummary:
    data = fit.data
    left = {
        "Dep. Variable": data.sample.length_name,
        "Components": fit.count,
        "Spread": data.spread,
        "Class Width": f"{data.classes.width:g}",
        "Open Ends": data.open_ends,
        "Converged": fit.converged,
    }
    right = {
        "No. Observations": fit.nobs,
        "Deviance": f"{fit.deviance:.3f}",
        "Df Residuals": fit.df_resid,
        "Log-Likelihood": f"{fit.llf:.2f}",
        "AIC": f"{fit.aic:.2f}",
        "BIC": f"{fit.bic:.2f}",
    }
    estimates = fit.table()
    errors = fit.table(errors=True)
    table = [["component", *(each for name in estimates for each in (name, "std err"))]]
    for i in estimates.index:
        cells = (
            number(each.loc[i, name])
            for name in estimates
            for each in (estimates, errors)
        )
        table.append([i, *cells])
    notes = [note.text for note in fit.notes]
    return TextSummary(title or "Length Mixture Results", left, right, [table], notes)
