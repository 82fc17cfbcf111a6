"""The model classes, by the name of their curve."""

import sgmodels as sg

AGED = {
    "typical": sg.TypicalVB,
    "somers": sg.SomersVB,
    "pauly": sg.PaulyVB,
    "switched": sg.SwitchedVB,
    "sager": sg.SagerVB,
}
TAGGED = {"typical": sg.TypicalTag, "somers": sg.SomersTag, "pauly": sg.PaulyTag}
ERRORS = ("normal", "proportional", "lognormal")


def fitted(curve, data, formula="length ~ age", cov_type="nonrobust", **options):
    return AGED[curve].from_formula(formula, data, **options).fit(cov_type=cov_type)


def fitted_tags(curve, data, formula="L2 ~ L1 + T1 + T2", **options):
    return TAGGED[curve].from_formula(formula, data, **options).fit()
