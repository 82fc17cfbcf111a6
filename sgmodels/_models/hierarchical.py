"""Carrying out `fit` under ``hierarchical=True``."""

from functools import partial

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.hierarchical.curves import check_cov_choice
from sgmodels._analysis.hierarchical.fits import HierarchicalFit, PopulationFit
from sgmodels._input.model_data import ModelData
from sgmodels._models.fitting import FitOptions
from sgmodels._models.internals import Model, has_own_likelihood, results_of, site_model
from sgmodels._results.deferred import DeferredResults
from sgmodels._results.growth import GrowthResults
from sgmodels._results.hierarchical import HierarchicalResults
from sgmodels._results.internals import spec_of


def fit_hierarchy(model: Model, options: FitOptions) -> HierarchicalResults:
    """Fit a model's groups as one population, giving no warnings."""
    if options.start_params is not None or options.method is not None:
        raise NotImplementedError(
            "A hierarchical fit has a search of its own, so leave out start_params and method."
        )
    if has_own_likelihood(model):
        raise NotImplementedError(
            "A hierarchical fit cannot follow a subclass's own likelihood. Use priors=."
        )
    check_cov_choice(options.choice(model))
    data = ModelData(spec_of(model))
    data.check()
    return hierarchical_results(model, PopulationFit.searched(data))


def hierarchical_results(
    model: Model, population: PopulationFit
) -> HierarchicalResults:
    fit = HierarchicalFit(population)
    members = {
        label: DeferredResults(site, partial(_site_results, model))
        for label, site in fit.fits.items()
    }
    return HierarchicalResults(model, fit, members)


def _site_results(model: Model, site: Fit) -> GrowthResults:
    return results_of(site_model(model, site.data), site)
