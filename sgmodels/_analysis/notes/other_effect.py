"""A fit with a random Linf whose levels differ in their rate too, or the other way round."""

import numpy as np
from scipy import special

from sgmodels._analysis import effects, remedies
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Cure, Note, NoteKind
from sgmodels._analysis.remedies import only
from sgmodels._inference.lack_of_fit import CLEAR
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.structures.random_effect import SD_LINF
from sgmodels._likelihoods.structures.random_rate import RateResponse
from sgmodels._typing import Array
from sgmodels._wording import Message
from sgmodels.curves._autodiff import value_of, variable

_FEWEST_LEVELS = 8
# By the term that the fit has: the least sd of the other effect, as a proportion.
_MATTERS = {"Linf": 0.05, "K": 0.03}


def _slopes(fit: Fit) -> tuple[dict[str, Array], Array]:
    """Return each cell's slopes in log Linf and log K, and its residual: all standardised."""
    data = fit.data
    cells = data.problem.cells
    p = data.problem.values(fit.params)
    distribution = data.likelihood.distribution
    own = effects.level_effects(fit, fit.params).at(Levels(cells.level).number)
    log_rate = variable("log K", p.get("sd_logK", 0) * own.mean[0])
    unit = {
        **p,
        "sd_logK": 1.0,
        "sd_Linf": 1.0 if distribution.log_scale else p["Linf"],
    }
    response = RateResponse(data.growth, distribution, SD_LINF)
    location, loading = response.at_rate(cells.x, unit, log_rate)
    root = np.sqrt(cells.weight) / response.location_and_scale(cells, p)[1]
    slopes = {"Linf": value_of(loading) * root, "K": location.first["log K"] * root}
    return slopes, (cells.mean - location.value) * root


@np.errstate(all="ignore")
def notes(fit: Fit) -> list[Note]:
    """Test each level's slope in the other effect, given its own, by Wald's F test."""
    data = fit.data
    term = " and ".join(data.likelihood.random_terms)
    if term not in _MATTERS or data.levels is None:
        return []
    other = "K" if term == "Linf" else "Linf"
    levels = Levels(data.problem.cells.level)
    slopes, residual = _slopes(fit)

    def apart_from(z: Array, values: Array) -> Array:
        slope = np.nan_to_num(levels.sum(z * values) / levels.sum(z * z))
        return values - z * levels.expand(slope)

    z = apart_from(slopes[term], slopes[other])
    residual = apart_from(slopes[term], residual)
    residual -= z * (z @ residual) / (z @ z)  # what all the levels share is the curve's
    information = levels.sum(z * z)
    informative = information > 1e-6 * information.max()
    df = informative.sum() - 1
    error_df = fit.nobs - len(levels) - df - fit.df_model
    if df < _FEWEST_LEVELS or error_df < _FEWEST_LEVELS:
        return []
    between = np.sum((levels.sum(z * residual) ** 2 / information)[informative])
    cells = data.problem.cells
    _, scale = data.likelihood.response.location_and_scale(
        cells, data.problem.values(fit.params)
    )
    error = (residual @ residual + np.sum(cells.within / scale**2) - between) / error_df
    statistic = between / df / error
    sd = np.sqrt((between - df * error) / information.sum())
    if not (special.fdtrc(df, error_df, statistic) < CLEAR and sd > _MATTERS[term]):
        return []

    both = remedies.RandomLevels(("Linf", "K"), tuple(data.levels.names))
    name = data.growth.rate.name if other == "K" else other
    note = Note(
        NoteKind.ANIMALS_DIFFER,
        Message(
            "The residuals show that the levels differ in {} too (F = {}). That "
            "biases the curve, and makes the intervals too narrow.",
            name,
            f"{statistic:.1f}",
        ),
        advice="A fit in which both differ is no better, so report these intervals as too "
        "narrow.",
        cure=Cure(only(both), least_gain=0),
    )
    return [note]
