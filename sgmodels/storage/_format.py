"""What is saved of each kind of object. The keys here are the format: keep them."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from sgmodels._analysis.fit import Estimate
from sgmodels._analysis.hierarchical.fits import PopulationFit
from sgmodels._analysis.replicates import Replicates, StatisticDraws
from sgmodels._frequencies.mixture.data import MixtureData
from sgmodels._frequencies.mixture.fit import MixtureFit
from sgmodels._frequencies.mixture.model import LengthMixture
from sgmodels._frequencies.mixture.results import MixtureResults, MixtureResultsWrapper
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.formulas.designs import Designs
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.model_data import ModelData
from sgmodels._input.sample import Sample
from sgmodels._likelihoods.site_coordinates import Reference
from sgmodels._models.base import GrowthModel
from sgmodels._models.hierarchical import hierarchical_results
from sgmodels._models.internals import (
    added_attributes,
    data_of,
    family_of,
    model_from_sample,
    new_fit,
    results_of,
)
from sgmodels._named_models import MODELS
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._results.grouped_bootstrap import GroupedBootstrapResults
from sgmodels._results.growth import GrowthResults, GrowthResultsWrapper
from sgmodels._results.hierarchical import HierarchicalResults
from sgmodels._results.internals import fit_of, replicates_of, spec_of, unwrapped
from sgmodels._results.saving import Storable
from sgmodels.storage._scope import freeze, thaw

VERSION = 5

State = dict[str, Any]


def write(value: Storable) -> tuple[str, State]:
    """Return an object's kind and state."""
    match value:
        case GrowthModel():
            return "model", _model(value)
        case LengthMixture(_mixture_data=data):
            return "mixture model", {
                **_MIXTURE_DATA.write(data),
                "sample": _SAMPLE.write(data.sample),
            }
        case MixtureResults(model=model, _fit=fit):
            state = {"model": model, "vector": fit.vector, "converged": fit.converged}
            draws = getattr(value, "bootstrap_results", None)
            return "mixture", {**state, "bics": fit.bics, "bootstrap_results": draws}
        case GrowthResultsWrapper() | MixtureResultsWrapper():
            return write(unwrapped(value))
        case GrowthResults(_fit=fit) if fit.parent:
            return "site", _site(value)
        case HierarchicalResults(model=model, _fit=fit):
            return "hierarchical", _hierarchy(model, fit.parent)
        case GrowthResults():
            return "results", _results(value)
        case GroupedResults(model=model, failures=failures):
            return "grouped", {
                "model": model,
                "fits": dict(value),
                "failures": failures,
            }
        case BootstrapResults():
            return "bootstrap", _bootstrap(value)
        case GroupedBootstrapResults(_labels=labels, failures=failures):
            state = {"labels": labels, "members": dict(value), "failures": failures}
            return "grouped bootstrap", state
    raise TypeError(f"A {type(value).__name__} cannot be saved.")


def read(kind: str, state: State) -> Storable:
    """Invert `write`."""
    match kind:
        case "model":
            return _read_model(state)
        case "mixture model":
            return LengthMixture._from_data(
                _MIXTURE_DATA.read({**state, "sample": _SAMPLE.read(state["sample"])})
            )
        case "mixture":
            return _read_mixture(state)
        case "results":
            return _read_results(state)
        case "site":
            return _read_hierarchy(state)[state["label"]]
        case "hierarchical":
            return _read_hierarchy(state)
        case "grouped":
            return GroupedResults(state["model"], state["fits"], state["failures"])
        case "bootstrap":
            return _read_bootstrap(state)
    return GroupedBootstrapResults(state["labels"], state["members"], state["failures"])


def upgraded(version: int, kind: str, state: State) -> State:
    """Return the state that today's format has for one saved in an earlier format."""
    if version < 2 and kind == "model":
        state["sample"] |= {"level": None, "levels": None}
        state["options"] |= {"random": None, "dated": False, "form": None}
        state["options"] |= {
            "class_width": None,
            "age_classes": None,
            "recruitments": 1,
        }
        if state["sample"]["frame"] is not None:
            state["sample"]["frame"] = _retyped(state["sample"]["frame"])
        state["attributes"] = {}
        state["real_age"] = False  # so that its estimates draw the curves that they did
    if version < 2 and kind == "results":
        state["covariance"] |= {"crossed": None, "corrected": True}
        state["refits"] = None
    if version < 3 and kind in ("model", "mixture model"):
        state["sample"] |= {"increments": False, "sampling_weights": None}
        state["sample"] |= {"limits": None, "limit_names": ()}
    if version < 3 and kind == "model":
        # So that a rate on its bound stays there.
        state["options"] |= {"rate_follows_span": False}
        state["options"] |= {"weighted": False, "limited": False}

    if version < 3 and kind == "results":
        state["covariance"] |= {"plain_wald": True, "among_groups": None}
    if version < 4 and kind == "model":
        state["options"] |= {"histories": False, "plus_group": False}
        state["options"] |= {"penalties": {}, "tempered": False}
    if version < 5 and kind in ("model", "mixture model"):
        state["sample"] |= {"freq_weights": None}
    if version < 5 and kind == "model":
        state["options"] |= {"own_spread": False}
    if version < 5 and kind == "results":
        state["covariance"] |= {"legacy": True}
    return state


def _retyped(frame: pd.DataFrame) -> pd.DataFrame:
    """Restore the nullable and Arrow numbers that version 1 saved as objects."""
    for j, (_, column) in enumerate(frame.items()):
        inferred = pd.api.types.infer_dtype(column) if column.dtype == object else ""
        if inferred in ("integer", "floating", "mixed-integer-float", "boolean"):
            frame.isetitem(j, pd.array(column.tolist()))
        elif inferred:
            frame.isetitem(j, column.infer_objects())
    return frame


class _Record:
    """The saved form of a plain value: for each key, the attribute that it holds."""

    def __init__(self, build: Callable[..., Any], **attributes: str) -> None:
        self.build = build
        self.attributes = attributes

    def write(self, value: object) -> State:
        return {key: getattr(value, name) for key, name in self.attributes.items()}

    def read(self, state: State) -> Any:
        return self.build(**{name: state[key] for key, name in self.attributes.items()})


# fmt: off
_SAMPLE = _Record(
    Sample, names="names", y="y", x="x", weights="weights", missing="missing",
    group="group", labels="labels", index="index", frame="frame", source="source",
    size="size", level="level", levels="levels", increments="increments",
    sampling_weights="sampling_weights", limits="limits", limit_names="limit_names",
    freq_weights="freq_weights",
)
# Every model saves every key. One that its kind of data or its file lacks has the value here.
_OPTIONS: State = {
    "fixed": None, "bounds": None, "errors": None, "random": None, "dated": False,
    "form": None, "class_width": None, "age_classes": None, "recruitments": 1,
    "rate_follows_span": True, "weighted": False, "limited": False, "histories": False,
    "plus_group": False, "penalties": {}, "tempered": True, "own_spread": True,
    "priors": {}, "hierarchical": False,
}
_FORMULA = _Record(
    Formula, text="text", response="response", predictors="predictors",
    groups="groups", parameters="parameters", scope="scope",
)
_DESIGNS = _Record(Designs, stratum="stratum", matrices="matrices", columns="columns")
_ESTIMATE = _Record(
    Estimate, optima="optima", behind="llf_gap", converged="converged", method="method",
    report="report",
)
_COVARIANCE = _Record(
    CovarianceChoice, name="name", use_t="use_t", cluster="cluster", crossed="crossed",
    corrected="corrected", plain_wald="plain_wald", among_groups="among_groups",
    legacy="legacy",
)
_MIXTURE_DATA = _Record(
    MixtureData, sample="sample", components="components", spread="spread",
    open_ends="open_ends", class_width="class_width",
)
_REFERENCE = _Record(
    Reference, young="young", old="old", timing="timing", birthday="birthday",
)
_STATISTIC_DRAWS = _Record(
    StatisticDraws, names="names", estimate="estimate", draws="draws",
    acceleration="acceleration",
)
# fmt: on


def _model(model: GrowthModel) -> State:
    spec = spec_of(model)
    data = data_of(model) if spec.sample.labels is None else None
    cls = type(model)
    formula = spec.formula and replace(spec.formula, scope=freeze(spec.formula.scope))
    return {
        "class": cls.__name__ if MODELS.get(cls.__name__) is cls else cls,
        "sample": _SAMPLE.write(spec.sample),
        "options": {
            key: getattr(spec.options, key, value) for key, value in _OPTIONS.items()
        },
        "formula": formula and _FORMULA.write(formula),
        "designs": data and _DESIGNS.write(data.designs),
        "real_age": data and data.growth.curve.real_age,
        "attributes": {} if MODELS.get(cls.__name__) is cls else _attributes(model),
    }


def _attributes(model: GrowthModel) -> dict[str, object]:
    """Return a subclass's attributes, refusing any that would make the state circular."""
    attributes = added_attributes(model)
    for name, value in attributes.items():
        if isinstance(value, Storable) and getattr(value, "model", None) is model:
            raise TypeError(
                "A model that keeps its own results cannot be saved. Delete "
                f"model.{name} first."
            )
    return attributes


def _read_model(state: State) -> GrowthModel:
    cls = MODELS[state["class"]] if isinstance(state["class"], str) else state["class"]
    formula = state["formula"] and _FORMULA.read(state["formula"])
    options = family_of(cls).options
    saved = _OPTIONS | state["options"]
    return model_from_sample(
        cls,
        _SAMPLE.read(state["sample"]),
        options(**{key.name: saved[key.name] for key in fields(options)}),
        formula and replace(formula, scope=thaw(formula.scope)),
        state["designs"] and _DESIGNS.read(state["designs"]),
        state["real_age"],
        state["attributes"],
    )


def _results(results: GrowthResults) -> State:
    fit = fit_of(results)
    return {
        "model": results.model,
        "estimate": _ESTIMATE.write(fit.estimate),
        "covariance": _COVARIANCE.write(fit.choice),
        "reason": results.reason,
        "refits": getattr(fit, "refits", None),
        "bootstrap_results": getattr(results, "bootstrap_results", None),
    }


def _read_results(state: State) -> GrowthResultsWrapper:
    model = state["model"]
    estimate = _ESTIMATE.read(state["estimate"])
    fit = new_fit(model, estimate, _COVARIANCE.read(state["covariance"]))
    results = results_of(model, fit)
    fit.reason = state["reason"]
    if state["refits"] is not None:  # so that a later solver cannot move its errors
        vars(fit)["refits"] = state["refits"]
    if state["bootstrap_results"] is not None:
        unwrapped(results).bootstrap_results = state["bootstrap_results"]
    return results


def _hierarchy(model: GrowthModel, population: PopulationFit) -> State:
    hierarchy = population.hierarchy
    return {
        "model": model,
        "reference": _REFERENCE.write(hierarchy.marginal.coordinates.reference),
        "population": hierarchy.population,
        "modes": hierarchy.sites.mode,
        "converged": hierarchy.converged,
    }


def _site(results: GrowthResults) -> State:
    """One site of a hierarchy is saved with the rest, on which it depends."""
    grouped, label = fit_of(results).among
    spec = grouped.spec
    model = model_from_sample(
        type(results.model),
        spec.sample,
        spec.options,
        spec.formula,
        attributes=added_attributes(results.model),
    )
    return {**_hierarchy(model, grouped.parent), "label": label}


def _read_hierarchy(state: State) -> HierarchicalResults:
    population = PopulationFit.restored(
        ModelData(spec_of(state["model"])),
        _REFERENCE.read(state["reference"]),
        state["population"],
        state["modes"],
        state["converged"],
    )
    return hierarchical_results(state["model"], population)


def _read_mixture(state: State) -> MixtureResultsWrapper:
    fit = MixtureFit(state["model"]._mixture_data, state["vector"], state["converged"])
    fit.bics = state["bics"]
    results = MixtureResults(state["model"], fit)
    if state["bootstrap_results"] is not None:
        results.bootstrap_results = state["bootstrap_results"]
    return MixtureResultsWrapper(results)


def _bootstrap(bootstrap: BootstrapResults) -> State:
    replicates = replicates_of(bootstrap)
    return {
        "results": GrowthResults(bootstrap._model, replicates.fit),
        "draws": replicates.draws,
        "scheme": replicates.scheme,
        "cluster": replicates.cluster,
        "extra": _STATISTIC_DRAWS.write(replicates.statistic_draws),
    }


def _read_bootstrap(state: State) -> BootstrapResults:
    results = state["results"]
    statistic_draws = _STATISTIC_DRAWS.read(state["extra"])
    replicates = Replicates(
        fit_of(results),
        state["draws"],
        state["scheme"],
        state["cluster"],
        statistic_draws,
    )
    return BootstrapResults(results.model, replicates)
