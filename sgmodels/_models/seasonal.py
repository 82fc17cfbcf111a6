"""The choice between the Somers and Pauly curves made by Pauly et al. (1992)."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, cast

from sgmodels._input.columns.types import Table
from sgmodels._input.keywords.options import Options
from sgmodels._models.ages import PaulyVB, SomersVB
from sgmodels._models.fitting import FitOptions, fit_each, fit_groups, fit_one
from sgmodels._models.internals import model_from_sample
from sgmodels._results.fit_return_types import EitherResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._results.growth import GrowthResults
from sgmodels._results.internals import fit_of, spec_of

_NAMES = (
    "Linf",
    "K",
    "Kpr",
    "t0",
    "L0",
    "C",
    "ts",
    "NGT",
    "sd_intercept",
    "sd_Linf",
    "sd_logK",
    "rho",
)


def _value(results: GrowthResults, name: str) -> float:
    return float(results.params[name])


def _choose(
    somers: GrowthResults, pauly: GrowthResults | None, failure: str | None = None
) -> GrowthResults:
    """Return the fit to keep, with its reason."""
    C = _value(somers, "C")
    chosen = somers
    despite = f"Somers' curve is kept although C = {C:.3g} is above 1, because Pauly's"
    if C <= 1:
        reason = f"Somers' curve is kept, because C = {C:.3g} is at most 1."
    elif pauly is None:
        reason = f"{despite} could not be fitted: {failure}"
    elif (NGT := _value(pauly, "NGT")) == 0:
        reason = f"{despite} gave NGT = 0."
    else:
        chosen = pauly
        reason = (
            f"Pauly's curve is chosen, because Somers' gave C = {C:.3g}, above 1, and "
            f"growth stops for NGT = {NGT:.3g} of the year."
        )
    fit_of(chosen).reason = reason
    return chosen


def fit_seasonal(
    formula: str,
    data: Table | None = None,
    *,
    cov_type: str = "nonrobust",
    cov_kwds: Mapping[str, Any] | None = None,
    use_t: bool | None = None,
    n_jobs: int | None = None,
    **options: Any,
) -> EitherResults:
    """Fit the Somers or the Pauly curve, choosing as Pauly et al. (1992) did.

    Somers' curve is kept if C is at most 1. Otherwise Pauly's is fitted, and is
    chosen unless its NGT is 0.

    Parameters
    ----------
    formula : str
        Such as "length ~ age | site". With groups, each makes its own choice.
    data : DataFrame or dict
        The columns that the formula names.
    cov_type : str
        As for `GrowthModel.fit`.
    cov_kwds : dict, optional
        As for `GrowthModel.fit`.
    use_t : bool, optional
        Whether tests and intervals use the t distribution.
    n_jobs : int, optional
        The number of joblib workers.
    **options
        As for ``from_formula``, but without `param_formulas`. `fixed`, `bounds` and `priors`
        may name the parameters of either curve.

    Returns
    -------
    GrowthResults or GroupedResults
        The `reason` of each fit is also in the summary.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> print(sg.fit_seasonal("length ~ age", fish).reason)
    Somers' curve is kept, because C = 0.798 is at most 1.
    """
    if options.get("param_formulas"):
        raise ValueError(
            "fit_seasonal chooses by one value of C, so it takes no param_formulas."
        )
    if options.get("hierarchical"):
        raise NotImplementedError(
            "fit_seasonal chooses a curve for each group, so it is not hierarchical. Fit "
            "SomersVB and PaulyVB with hierarchical=True, and use sgmodels.compare."
        )
    either_options = Options.checked(
        options.pop("fixed", None),
        options.pop("bounds", None),
        options.pop("errors", "normal"),
        priors=options.pop("priors", None),
    ).for_model(animal=False)
    either_options.check_names(
        [*_NAMES, *(each.name for each in either_options.distribution.parameters)]
    )
    depth = options.pop("eval_env", 0)
    depth = depth + 1 if isinstance(depth, int) and depth >= 0 else depth
    somers_options = either_options.without(["Kpr", "NGT"])
    model = SomersVB.from_formula(
        formula,
        data,
        eval_env=depth,
        fixed=somers_options.fixed,
        bounds=somers_options.bounds,
        priors=somers_options.priors,
        errors=somers_options.errors,
        **options,
    )
    either_options = replace(
        spec_of(model).options,
        fixed=either_options.fixed,
        bounds=either_options.bounds,
        priors=either_options.priors,
    )
    fit_options = FitOptions(cov_type=cov_type, cov_kwds=cov_kwds, use_t=use_t)

    def pauly(fit: GrowthResults) -> PaulyVB:
        return model_from_sample(
            PaulyVB,
            fit_of(fit).data.sample,
            either_options.without(["K", "C"]),
            spec_of(model).formula,
        )

    results: GrowthResults | GroupedResults
    if spec_of(model).sample.labels is None:
        somers = fit_one(model, fit_options)
        shrinks = _value(somers, "C") > 1
        rival = fit_one(pauly(somers), fit_options) if shrinks else None
        results = _choose(somers, rival)
    else:
        grouped = fit_groups(model, fit_options, n_jobs)
        shrinking = {
            label: partial(pauly, fit)
            for label, fit in grouped.items()
            if _value(fit, "C") > 1
        }
        fits, failures = fit_each(shrinking, fit_options, model, n_jobs)
        rivals = {label: each.results for label, each in fits.items()}
        chosen = {
            label: _choose(fit, rivals.get(label), failures.get(label))
            for label, fit in grouped.items()
        }
        results = GroupedResults(model, chosen, grouped.failures)
    fit_of(results).warn()
    return cast(EitherResults, results)
