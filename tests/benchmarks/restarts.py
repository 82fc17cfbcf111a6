"""Random restarts of the package's own solver, which are quicker than SciPy's."""

from dataclasses import replace

import numpy as np

from sgmodels._estimation.multistart import multistart


def best_llf(model, rng, count):
    """Return the highest log-likelihood that some random starts of a Laslett model reach."""
    problem = model._model_data.problem
    top = np.quantile(model.endog, 0.95)
    rate = np.exp(rng.uniform(np.log(0.08), np.log(8), count))
    starts = {
        "Linf": top * rng.uniform(0.85, 1.4, count),
        "K": rate,
        "Kpr": rate,
        "C": rng.uniform(0, 2, count),
        "ts": rng.uniform(0, 1, count),
        "NGT": rng.uniform(0, 0.7, count),
        "sd_Linf": top * rng.uniform(0.02, 0.12, count),
        "age_meanlog": np.log(rng.uniform(0.5, 3, count) / rate),
        "age_sdlog": rng.uniform(0.15, 0.8, count),
        "sigma": top * rng.uniform(0.015, 0.06, count),
    }
    vectors = np.column_stack([starts[name] for name in model.exog_names])
    rough = multistart(
        replace(problem, likelihood=problem.likelihood.approximation), vectors
    )
    return model.loglike(multistart(problem, rough.params[:3]).params[0])
