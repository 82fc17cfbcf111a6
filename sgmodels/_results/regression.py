"""What a user of statsmodels' linear models will try on a growth model."""

from typing import NoReturn

from sgmodels._refusal import UnavailableError

_NO_R_SQUARED = (
    "R squared says little of a growth curve, since the range of ages sets it. Use aic "
    "to compare fits, and lack_of_fit_test to judge one."
)
_NO_NULL_MODEL = (
    "A growth curve has no model with an intercept alone to be tested against. Use "
    "compare_lr_test or season_test."
)
_INSTEAD = {
    **dict.fromkeys(
        ["rsquared", "rsquared_adj", "prsquared", "pseudo_rsquared"], _NO_R_SQUARED
    ),
    **dict.fromkeys(
        ["fvalue", "f_pvalue", "llnull", "llr", "llr_pvalue", "null_deviance"],
        _NO_NULL_MODEL,
    ),
    **dict.fromkeys(
        ["ess", "centered_tss", "uncentered_tss", "mse_model", "mse_total"],
        "A nonlinear curve does not split the total sum of squares. Use ssr.",
    ),
    **dict.fromkeys(
        ["HC0_se", "HC1_se", "HC2_se", "HC3_se"],
        'Use get_robustcov_results("HC1").bse, or another of those types.',
    ),
    "mse_resid": "Use scale, which is ssr / df_resid.",
    "wresid": "Use resid_pearson.",
    "compare_lm_test": "There is no score test. Use compare_lr_test.",
    "get_margeff": "Use growth_rate for the slope in age, or derived for a covariate.",
    "condition_number": "There is no design matrix. See the notes, and cov_params.",
}


def no_member(results: object, name: str, of_one_fit: bool = False) -> NoReturn:
    """Refuse a member that was not found, which a fit by group may have `of_one_fit`."""
    if name in _INSTEAD:
        raise UnavailableError(_INSTEAD[name])
    if of_one_fit and not hasattr(type(results), name):
        raise UnavailableError(
            f"A fit by group has no single {name}. Use that of one group: "
            f"results[label].{name}."
        )
    object.__getattribute__(results, name)  # which repeats a property's own refusal
    raise AttributeError(name)
