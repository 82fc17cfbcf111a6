"""The model class on which every curve and kind of data is built."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar, NoReturn, TypeVar, cast

import numpy as np
import pandas as pd
import patsy
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.tools.numdiff import approx_fprime

from sgmodels._inference import derivatives
from sgmodels._inference.covariance import observed
from sgmodels._input import arguments as intake
from sgmodels._input.arguments import KeywordColumns
from sgmodels._input.columns.conversion import count_columns
from sgmodels._input.columns.frames import as_frame
from sgmodels._input.columns.types import (
    Bounds,
    Column,
    Limits,
    NewData,
    Random,
    Ranges,
    Table,
)
from sgmodels._input.formulas.designs import Designs
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.options import Options
from sgmodels._input.keywords.random_terms import read_random
from sgmodels._input.keywords.sampling_design import limit_pair
from sgmodels._input.model_data import ModelData
from sgmodels._input.parameter_vector import parameter_vector
from sgmodels._input.prediction_design import prediction_design
from sgmodels._input.sample import Sample
from sgmodels._input.specification import Specification
from sgmodels._input.start_params import Start
from sgmodels._messages import counted, listed
from sgmodels._models.fitting import FitOptions, fit_groups, fit_one
from sgmodels._models.hierarchical import fit_hierarchy
from sgmodels._models.internals import Family, model_from_sample
from sgmodels._models.subclassing import FromFormula, overrides
from sgmodels._results.fit_return_types import EitherResults
from sgmodels._results.internals import fit_of
from sgmodels._results.saving import Storable
from sgmodels._typing import Array
from sgmodels._wording import Message
from sgmodels.curves._curve import Curve
from sgmodels.curves._from_birth import FromBirth

_Model = TypeVar("_Model", bound="GrowthModel")


@lru_cache
def _columns(names: tuple[str, ...]) -> pd.Index:
    """Return an Index, which is slow to build again for each of many groups."""
    return pd.Index(names)


def _read_keywords(
    options: Options,
    weights: Column | None,
    groups: Column | None,
    random: Random | None,
    dates: Column | None,
    sampling_weights: Column | None,
    length_limits: Limits | None,
    animal: Column | None,
    hierarchical: bool,
    freq_weights: Column | None,
) -> tuple[KeywordColumns, Options]:
    """Return the keywords that hold columns, and the options with a record of them."""
    term, levels = read_random(random)
    lower, upper = limit_pair(length_limits)
    options = replace(
        options,
        random=term,
        dated=dates is not None,
        weighted=sampling_weights is not None,
        limited=lower is not None or upper is not None,
        hierarchical=bool(hierarchical),
    ).for_model(animal=animal is not None)
    columns = KeywordColumns(
        weights,
        groups,
        levels,
        dates,
        sampling_weights,
        lower,
        upper,
        animal,
        freq_weights,
    )
    return columns, options


class GrowthModel(Storable, GenericLikelihoodModel):
    """The base class of the growth models, which is not fitted itself.

    It holds the methods that they share. Each subclass is one curve for one kind of data, and
    describes its own arguments.

    See Also
    --------
    SomersVB : Lengths at age.
    SomersTag : Tagged animals.
    SomersLFQ : Length frequencies.
    """

    _curve: ClassVar[Curve]
    _family: ClassVar[Family]

    _from_formula: FromFormula

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls.__signature__ = None  # a subclass may have a constructor of its own

    def __init__(
        self,
        endog: ArrayLike,
        exog: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        fixed: Mapping[str, float] | None = None,
        bounds: Bounds | None = None,
        priors: Ranges | None = None,
        hierarchical: bool = False,
        errors: str = "normal",
        random: Random | None = None,
        dates: Column | None = None,
        form: str | None = None,
        freq_weights: Column | None = None,
        sampling_weights: Column | None = None,
        length_limits: Limits | None = None,
        animal: Column | None = None,
        missing: str = "none",
    ) -> None:
        self._refuse_base_class()
        columns, options = _read_keywords(
            self._family.options.checked(fixed, bounds, errors, form, priors),
            weights,
            groups,
            random,
            dates,
            sampling_weights,
            length_limits,
            animal,
            hierarchical,
            freq_weights,
        )
        self._set_up_from_arrays(endog, exog, columns, options, missing)

    @classmethod
    def _refuse_base_class(cls) -> None:
        if not hasattr(cls, "_curve"):
            raise TypeError(
                Message(
                    "{} has no curve. Use a model such as {SomersVB}.", cls.__name__
                )
            )

    def _set_up_from_arrays(
        self,
        endog: ArrayLike,
        exog: ArrayLike,
        keyword_columns: KeywordColumns,
        options: Options,
        missing: str,
    ) -> None:
        kind = self._family.kind.with_options(options, self._curve, count_columns(exog))
        sample = intake.from_arrays(kind, endog, exog, keyword_columns, missing)
        from_formula: FromFormula | None = self.__dict__.pop("_from_formula", None)
        sample, formula = (
            from_formula.merged(sample) if from_formula else (sample, None)
        )
        self._set_up(sample, options, formula)
        self._set_up_statsmodels()

    @classmethod
    def from_formula(
        cls: type[_Model],
        formula: str,
        data: Table | None = None,
        subset: ArrayLike | None = None,
        drop_cols: None = None,
        *,
        weights: Column | None = None,
        groups: Column | None = None,
        hierarchical: bool = False,
        param_formulas: Mapping[str, str] | None = None,
        fixed: Mapping[str, float] | None = None,
        bounds: Bounds | None = None,
        priors: Ranges | None = None,
        errors: str = "normal",
        random: Random | None = None,
        dates: Column | None = None,
        form: str | None = None,
        freq_weights: Column | None = None,
        sampling_weights: Column | None = None,
        length_limits: Limits | None = None,
        animal: Column | None = None,
        missing: str = "drop",
        eval_env: int | Mapping[str, object] | patsy.EvalEnvironment = 0,
        **kwargs: Any,
    ) -> _Model:
        """Create a model from a formula and a table.

        Parameters
        ----------
        formula : str
            The length, a tilde and the predictors, in patsy's language: "length ~ age" for
            ages, "L2 ~ L1 + T1 + T2" for tags, or "length ~ date" for length frequencies. Add
            "| site" or "| site + sex" to fit groups apart. A formula is run as code.
        data : DataFrame or dict
            From pandas, polars or Arrow. A Series given beside it is matched to its
            rows by label, and anything else by position.
        subset : array_like, optional
            A mask of the rows to use, or their labels.
        drop_cols : None
            Accepted for statsmodels' sake; there are no columns to drop.
        weights, groups : str or array_like, optional
            As the class describes them, or the names of columns. Several names make one set
            of labels.
        hierarchical : bool
            For lengths at age, whether the groups are drawn from one population, and so borrow
            from each other.
        param_formulas : dict, optional
            A right-hand side for each parameter that varies, such as
            ``{"Linf": "C(site)", "K": "temperature"}``. The rest are shared.
        fixed, bounds : dict, optional
            As the class describes them. A name may also be that of one coefficient.
        priors : dict, optional
            As the class describes them. Under `param_formulas`, each level has the prior.
        errors, random, dates, form : optional
            Those that the class describes. Columns may be given by name.
        freq_weights, sampling_weights, length_limits, animal : optional
            Likewise.
        missing : {"drop", "raise", "none"}
            As for the class, but rows are dropped by default.
        eval_env : int, dict or patsy.EvalEnvironment
            Where to find names that are not columns: the caller's scope by
            default, so many frames above it, or nowhere if -1.
        **kwargs
            For the class's constructor, such as `class_width` for length frequencies.

        Returns
        -------
        GrowthModel
            The model, ready for `fit`.
        """
        cls._refuse_base_class()
        if drop_cols is not None:
            raise NotImplementedError("drop_cols has no meaning for a growth model.")
        if isinstance(eval_env, int):
            eval_env = (
                {} if eval_env < 0 else patsy.EvalEnvironment.capture(eval_env, 1)
            )
        keyword_columns, options = _read_keywords(
            cls._family.options.checked(fixed, bounds, errors, form, priors),
            weights,
            groups,
            random,
            dates,
            sampling_weights,
            length_limits,
            animal,
            hierarchical,
            freq_weights,
        )
        caller = getattr(eval_env, "namespace", eval_env)
        frame = as_frame({} if data is None else data)
        parsed = Formula.parse(formula, param_formulas, frame.columns)
        parsed, frame = parsed.bind(frame, caller)
        kind = cls._family.kind.with_options(
            options, cls._curve, len(parsed.predictors)
        )
        sample, parsed = intake.from_table(
            kind, parsed, frame, subset, keyword_columns, missing
        )
        if cls.__init__ is GrowthModel.__init__:
            if kwargs:
                raise TypeError(
                    f"from_formula() got an unexpected keyword argument {min(kwargs)!r}"
                )
            return model_from_sample(cls, sample, options, parsed)
        # A subclass's constructor must run, so give it arrays and keep the formula aside.
        model = cls.__new__(cls)
        model.__dict__["_from_formula"] = from_formula = FromFormula(sample, parsed)
        endog, exog, keywords = from_formula.arguments(options)
        cls.__init__(model, endog, exog, **keywords, **kwargs)
        return model

    def _set_up(
        self,
        sample: Sample,
        options: Options,
        formula: Formula | None,
        saved_designs: Designs | None = None,
        real_age: bool | None = None,
        data: ModelData | None = None,
    ) -> None:
        """Check and prepare the `data`, unless given. That needs nothing of statsmodels'."""
        # Record the attributes that are set here, to tell them from a subclass's.
        before = set(vars(self))
        kind = self._family.kind.with_options(options, self._curve, len(sample.x))
        curve = kind.curve(self._curve)
        name = type(self).__name__
        if options.form:
            curve = FromBirth(curve.clock, curve.shape)
        self._spec = spec = Specification(name, kind, curve, sample, options, formula)
        spec.check()
        self._ungrouped_data = (
            None
            if sample.labels is not None
            else data or self._family.data(spec, saved_designs, real_age)
        )
        if self._ungrouped_data is not None:
            if saved_designs is None and data is None:
                self._ungrouped_data.check()
            self._data_without_added_term = self._ungrouped_data
            if self._has_own_likelihood:
                self._ungrouped_data = self._ungrouped_data.with_added_term(
                    self._added_term
                )
        self._has_statsmodels_data = False
        self._package_attributes = {"_package_attributes", *vars(self)} - before

    def _set_up_statsmodels(self) -> None:
        """Give the model statsmodels' usual attributes, unless it has them already."""
        if self._has_statsmodels_data:
            return
        before = set(vars(self))
        sample = self._spec.sample
        formula = self._spec.formula
        names = [parameter.name for parameter in self._spec.parameters]
        if self._ungrouped_data is not None:
            names = self._ungrouped_data.names
        used = sample.used
        endog = used.response
        exog = used.x.T
        if used.index is not None:
            endog = pd.Series(endog, used.index, name=sample.length_name, copy=False)
            exog = pd.DataFrame(
                exog, used.index, _columns(sample.predictor_names).copy(), copy=False
            )
        GenericLikelihoodModel.__init__(self, endog, exog, hasconst=False)
        self.data.xnames = list(names)
        self.data.ynames = sample.length_name
        self.nparams = len(names)
        self.weights = used.weights
        self.freq_weights = used.freq_weights
        self.errors = self._spec.options.errors
        if formula is not None:
            self.formula = formula.text
            self.data.frame = sample.frame
        self._has_statsmodels_data = True
        self._package_attributes |= set(vars(self)) - before

    @property
    def _has_own_likelihood(self) -> bool:
        return overrides(self, GrowthModel, "loglike", "loglikeobs", "nloglikeobs")

    @property
    def _has_own_initialize(self) -> bool:
        return overrides(self, GrowthModel, "initialize")

    def _added_term(self, params: Array) -> float:
        """Return what a subclass's log-likelihood has over the package's own."""
        return float(
            self.loglike(params.copy())
        ) - self._data_without_added_term.loglike(params)

    def __repr__(self) -> str:
        sample = self._spec.sample
        formula = self._spec.formula
        text = (
            formula.text
            if formula
            else f"{sample.length_name} ~ {' + '.join(sample.predictor_names)}"
        )
        groups = (
            ""
            if sample.labels is None
            else f" in {counted(len(sample.labels), 'group')}"
        )
        return f"<{type(self).__name__}: {text}; {counted(len(self.endog), 'row')}{groups}>"

    def initialize(self) -> None:
        """Set the degrees of freedom, which count free curve parameters."""
        self.nobs = (
            self._spec.sample.used.n_animals
            if self._ungrouped_data is None
            else self._ungrouped_data.nobs
        )
        if self._ungrouped_data is not None:
            self.df_model = self._ungrouped_data.df_model
            self.k_extra = self._ungrouped_data.k_extra
            self.df_resid = self.nobs - self.df_model
            space = self._ungrouped_data.problem.space
            self.fixed_paramsmask = space.free.copy()
            self.fixed_params = np.where(space.free, np.nan, space.box[0])

    @property
    def _model_data(self) -> ModelData:
        if self._ungrouped_data is None:
            raise NotImplementedError(
                "A model with groups has no single likelihood or curve. Fit it, and "
                "use a group's own model: results[label].model."
            )
        return self._ungrouped_data

    def _vector(self, params: ArrayLike) -> Array:
        return parameter_vector(params, self._model_data.names)

    def loglike(self, params: ArrayLike) -> float:
        """Log-likelihood of the lengths, without any priors.

        Parameters
        ----------
        params : array_like
            The curve's parameters, including fixed ones, and then those of the errors, such
            as sigma.

        Returns
        -------
        float
        """
        vector = self._vector(params)
        if overrides(self, GrowthModel, "loglikeobs", "nloglikeobs"):
            return float(np.sum(self.loglikeobs(vector)))
        return self._data_without_added_term.loglike(vector)

    def loglikeobs(self, params: ArrayLike) -> Array:
        """Log-likelihood of each observation, or its equal share of its level's.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        vector = self._vector(params)
        if overrides(self, GrowthModel, "nloglikeobs") and not overrides(
            self, GrowthModel, "loglikeobs"
        ):
            return -self.nloglikeobs(vector)
        return self._data_without_added_term.loglikeobs(vector)

    def nloglikeobs(self, params: ArrayLike) -> Array:
        """Negative of `loglikeobs`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        vector = self._vector(params)
        if overrides(self, GrowthModel, "loglikeobs") and not overrides(
            self, GrowthModel, "nloglikeobs"
        ):
            return -self.loglikeobs(vector)
        return -self._data_without_added_term.loglikeobs(vector)

    def score(self, params: ArrayLike) -> Array:
        """Exact gradient of `loglike`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        scores = derivatives.scores(
            self._model_data.without_priors, self._vector(params)
        )
        return np.asarray(scores.sum(axis=0))

    def score_obs(self, params: ArrayLike) -> Array:
        """Exact gradient of `loglikeobs`, a row for each observation.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        vector = self._vector(params)
        if overrides(self, GrowthModel, "loglikeobs", "nloglikeobs"):
            return np.asarray(approx_fprime(vector, self.loglikeobs, centered=True))
        return self._data_without_added_term.scores(vector)

    def jac(self, params: ArrayLike) -> Array:
        """`score_obs`, adjusted for the parameters that are fixed or on a bound.

        statsmodels' `sandwich_covariance` functions take this in place of the scores.
        They invert the whole `hessian`, and would otherwise treat those as estimated.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        vector = self._vector(params)
        influence = (
            self.score_obs(vector) @ observed(self._model_data.problem, vector).matrix
        )
        return influence @ self.information(vector)

    def hessian(self, params: ArrayLike) -> Array:
        """Exact second derivatives of `loglike`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        return derivatives.hessian(
            self._model_data.without_priors, self._vector(params)
        )

    def information(self, params: ArrayLike) -> Array:
        """Observed information, the negative of `hessian`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        return -self.hessian(params)

    def hessian_factor(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available: the curve is not a function of one linear predictor."""
        raise NotImplementedError(
            "A growth curve has no linear predictor. Use hessian."
        )

    def predict(self, params: ArrayLike, exog: NewData = None) -> Array:
        """Length on the curve; for tagging, length at recapture.

        Parameters
        ----------
        params : array_like
            As for `loglike`; or the curve's parameters alone, which give the growth curve
            itself, without Francis' m. Random effects are not included.
        exog : array_like or DataFrame, optional
            As for `GrowthResults.predict`.

        Returns
        -------
        ndarray
        """
        data = self._model_data
        design = prediction_design(data, exog)
        if np.shape(params) != (len(data.curve_names),):
            return design.in_all_rows(
                design.prediction(self._vector(params)) - design.offset
            )
        vector = np.full(len(data.names), np.nan)
        vector[design.space.of_curve] = parameter_vector(params, data.curve_names)
        curve = design.response.curve(design.cells.x, design.values(vector))
        return design.in_all_rows(curve - design.offset)

    def fit(
        self,
        start_params: Start | None = None,
        method: str | None = None,
        maxiter: int | None = None,
        full_output: bool = True,
        disp: bool = False,
        callback: Callable[[Array], Any] | None = None,
        retall: bool = False,
        *,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        use_t: bool | None = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> EitherResults:
        """Fit by maximum likelihood, with a deterministic global search by default.

        Parameters
        ----------
        start_params : array_like or dict, optional
            Fit locally from these values, in place of the search. Sigma is optional.
        method : str, optional
            One of statsmodels' optimisers, such as "nm" or "bfgs". It starts
            from `start_params`, or else from the result of the search.
        maxiter : int, optional
            The most iterations for a local fit.
        full_output : bool
            Accepted for statsmodels' sake. The results always hold the optimiser's report.
        disp, callback, retall : optional
            For statsmodels' optimisers.
        cov_type : {"nonrobust", "nls", "HC0", "HC1", "HC2", "HC3", "cluster"}
            Observed information; R's Gauss-Newton errors, with a t distribution;
            or sandwich errors.
        cov_kwds : dict, optional
            ``{"groups": labels or a column name}`` for "cluster". Two columns give
            two-way clustering, and ``"use_correction": False`` leaves out the
            small-sample correction.
        use_t : bool, optional
            Whether tests and intervals use the t distribution. By default "nls" does, and so
            does a fit with `random`, where it allows for how few the levels are.
        n_jobs : int, optional
            The number of joblib workers among which groups are shared: one, unless
            `joblib.parallel_config` says more.
        **kwargs
            For statsmodels' optimisers.

        Returns
        -------
        GrowthResults, GroupedResults or HierarchicalResults

        Warns
        -----
        FitWarning
            Once for each doubtful fit.
        GroupWarning
            For each group that cannot be fitted.
        """
        if method is None and (kwargs or callback or retall):
            unused = listed(kwargs or ["callback and retall"])
            raise TypeError(
                f"fit() cannot use {unused} without one of statsmodels' methods."
            )
        options = {"disp": disp, "callback": callback, "retall": retall, **kwargs}
        fit_options = FitOptions(
            start_params=start_params,
            method=method,
            maxiter=maxiter,
            options=options,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            use_t=use_t,
        )
        results: object
        if self._ungrouped_data:
            results = fit_one(self, fit_options)
        elif self._spec.options.hierarchical:
            results = fit_hierarchy(self, fit_options)
        else:
            results = fit_groups(self, fit_options, n_jobs)
        fit_of(results).warn()
        return cast(EitherResults, results)
