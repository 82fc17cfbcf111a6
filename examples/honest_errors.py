"""Take one mosquitofish site from the published fit to an honest one.

The data are from Carmona-Catot et al. (2014), through the R package FSAdata, and the
first fit is that of Ogle (2017). The last is drawn to honest_errors.png.
"""

import warnings

import pandas as pd

import sgmodels as sg

warnings.simplefilter("ignore", sg.FitWarning)  # the notes are printed below
fish = sg.datasets.load_mosquitofish().query("sitenum == 4")
fish = fish.assign(date=pd.to_datetime(fish[["year", "month", "day"]]))
cohort_in_haul = {"intercept": ["date", "age2"]}


def fitted(model, **options):
    return model.from_formula("sl ~ age2", fish, **options).fit(use_t=True)


def report(title, **options):
    somers = fitted(sg.SomersVB, **options)
    season = somers.compare_lr_test(fitted(sg.TypicalVB, **options))
    table = somers.conf_int_profile().set_axis(["lower", "upper"], axis=1)
    print(f"\n{title}: AIC {somers.aic:.1f}; p = {season.pvalue:.2g} for a season")
    print(table.assign(estimate=somers.params).round(2), *somers.notes, sep="\n")
    return somers


report("As published, with every fish independent")
report("Fish of one cohort and haul are alike", random=cohort_in_haul)
# The fish were born in August or in spring, so one age is not one time of year.
honest = report(
    "And the season follows the calendar", random=cohort_in_haul, dates="date"
)
honest.plot_fit().savefig("honest_errors.png", dpi=110)
