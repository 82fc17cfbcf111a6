"""What fitting and storage need of a model, whose own attributes are private."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from sgmodels._analysis.fit import Estimate, Fit
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.data_kind import DataKind
from sgmodels._input.formulas.designs import Designs
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.options import Options
from sgmodels._input.model_data import ModelData
from sgmodels._input.sample import Sample
from sgmodels._results.growth import GrowthResults, GrowthResultsWrapper
from sgmodels.curves._curve import Curve

Model = Any  # a GrowthModel, whose module depends on this one


class Family(NamedTuple):
    """The classes that serve one kind of data, from its columns to its results."""

    kind: DataKind
    options: type[Options]
    data: type[ModelData]
    fit: type[Fit]
    results: type[GrowthResults]


def family_of(model: Model) -> Family:
    return model._family


def curve_of(model: Model) -> Curve:
    return model._curve


def data_of(model: Model) -> ModelData:
    """Return the data of a model, or refuse one with groups."""
    return model._model_data


def has_own_likelihood(model: Model) -> bool:
    return bool(model._has_own_likelihood)


def added_attributes(model: Model) -> dict[str, object]:
    """Return the attributes that a subclass, or its user, has given a model."""
    return {
        name: each
        for name, each in vars(model).items()
        if name not in model._package_attributes
    }


def model_from_sample(
    cls: Model,
    sample: Sample,
    options: Options,
    formula: Formula | None,
    saved_designs: Designs | None = None,
    real_age: bool | None = None,
    attributes: Mapping[str, object] | None = None,
) -> Model:
    """Return a model of checked input, without running a constructor.

    A saved model keeps its designs, whether its t0 was a real age, and a subclass's
    `attributes`.
    """
    model = cls.__new__(cls)
    model._set_up(sample, options, formula, saved_designs, real_age)
    with _keeping(model, attributes or {}):
        model._set_up_statsmodels()
    return model


@contextmanager
def _keeping(model: object, attributes: Mapping[str, object]) -> Iterator[None]:
    """Give a model a subclass's attributes, and undo any change to them afterwards.

    statsmodels' constructor calls the subclass's `initialize`, which may read them. It may
    also reset them, but in the original model that came before they took these values.
    """
    vars(model).update(attributes)
    yield
    vars(model).update(attributes)


def group_model(model: Model, sample: Sample) -> Model:
    """Return one group's model. Unless a user has extended it, `results_of` completes it."""
    cls: Model = type(model)
    options = model._spec.options
    formula = model._spec.formula
    attributes = added_attributes(model)
    if attributes or model._has_own_likelihood or model._has_own_initialize:
        return model_from_sample(cls, sample, options, formula, attributes=attributes)
    member = cls.__new__(cls)
    member._set_up(sample, options, formula)
    return member


def site_model(model: Model, data: ModelData) -> Model:
    """Return the model of one site of a hierarchy, whose data need not support a fit."""
    cls: Model = type(model)
    member = cls.__new__(cls)
    member._set_up(data.sample, data.options, data.formula, data=data)
    with _keeping(member, added_attributes(model)):
        member._set_up_statsmodels()
    return member


def new_fit(model: Model, estimate: Estimate, choice: CovarianceChoice) -> Fit:
    return family_of(model).fit.of(data_of(model), estimate, choice)


def results_of(model: Model, fit: Fit) -> GrowthResultsWrapper:
    model._set_up_statsmodels()
    return GrowthResultsWrapper(family_of(model).results(model, fit))
