"""The parts that the models' docstrings share."""

import inspect
from collections.abc import Mapping
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)

GROUPS_AND_CONSTRAINTS = """\
groups : array_like or DataFrame, optional
    Labels of groups, such as sites, to fit apart.
fixed : dict, optional
    Values at which to hold parameters, as in ``{"Linf": 40}``.
bounds : dict, optional
    Limits on parameters, as in ``{"Linf": (30, 60)}``. None keeps a default limit.
priors : dict, optional
    What is known beforehand, as in ``{"Linf": (45, 95)}``: ranges that each hold one of the
    curve's parameters with probability 0.95. The fit is then the posterior mode."""

MISSING = """\
missing : {"none", "drop", "raise"}
    "drop" leaves out rows with missing values, and counts them. Otherwise they are
    an error."""

_AGE_ARGUMENTS = f"""\
endog : array_like
    Lengths, in any unit.
exog : array_like
    Ages in decimal years, with no constant.
weights : array_like, optional
    Each observation's variance is divided by its weight, as when its length is the mean of
    so many animals. Rows of zero weight are dropped, and counted.
{GROUPS_AND_CONSTRAINTS}
%(hierarchical)serrors : {{"normal", "proportional", "lognormal", "linear"}}
    How lengths scatter around the curve: with one standard deviation, sigma; with a
    constant CV; with a constant sd of log length; or with an sd that is linear in mean
    length, from sd_short at the shortest length observed to sd_long at the longest.
random : dict, optional
    ``{{"intercept": hauls}}`` for animals that were caught together. For repeated lengths
    of each animal, ``{{"Linf": ids}}``, ``{{"K": ids}}`` or both. It adds sd_intercept,
    sd_Linf or sd_logK, and for the last two together their correlation, rho.
dates : array_like, optional
    Dates of capture, or decimal years. Any season then follows the calendar, which suits
    animals with different birthdays.
%(form)sfreq_weights : array_like, optional
    How many identical animals each row counts. The fit is that of the table written out
    animal by animal, but fitted values and residuals have one value for each row.
sampling_weights : array_like, optional
    How many animals each aged one stands for, as from `stratified_weights`. They
    multiply the log-likelihood, and standard errors, tests and AIC allow for them.
length_limits : (lower, upper), optional
    The lengths outside which no animal could be caught or kept. Each limit is a number,
    a value for each row, or None. The curve is that of the whole population.
{MISSING}"""

_FORM = """\
form : {None, "L0"}
    "L0" estimates the length at age zero, in place of t0 or ti.
"""

_HIERARCHICAL = """\
hierarchical : bool
    Whether the groups are drawn from one population, so that each borrows from the rest.
    It suits many sites with few animals each, and gives `HierarchicalResults`.
"""


_PARTS = {
    "main_arguments": _AGE_ARGUMENTS % {"form": _FORM, "hierarchical": _HIERARCHICAL},
    "age_arguments": _AGE_ARGUMENTS % {"form": _FORM, "hierarchical": ""},
    "sager_arguments": _AGE_ARGUMENTS % {"form": "", "hierarchical": ""},
    "likelihood": """\
The likelihood is Gaussian. With length y at age t, and weight w, each animal adds::

    -log(2 pi s^2 / w) / 2 - w (y - L(t))^2 / (2 s^2)

to the log-likelihood. By default s is sigma, so the fit is that of least squares. It is
sigma L(t) under proportional errors, and linear in L(t) under linear ones. Lognormal errors
put log y and log L(t) in place of y and L(t), and add the Jacobian, -log y. Under `random`,
each level's normal deviation is integrated out.""",
    # What the parameters mean
    "Linf": "- Linf is the asymptotic length, in the unit of the lengths.",
    "K": "- K is the growth coefficient, per year: how fast Linf is approached.",
    "Kpr": "- Kpr is the growth coefficient, per year of growing time.",
    "t0": "- t0 is the age at length zero, in years.",
    "t0_prime": """\
- t0 is the value of t' at length zero. It is not a real age, which ``derived()`` gives.""",
    "C": """\
- C is the strength of the season: 0 for none, and 1 if growth just halts in winter.""",
    "ts": """\
- ts is the time of fastest growth, as a part of the year after the birthday. With
  `dates`, it counts from 1 January. The winter point is half a year later.""",
    "ts_calendar": "- ts is the time of fastest growth, as a part of the year after 1 January.",
    "NGT": "- NGT is the no-growth time, as a part of the year. It is centred on ts + 0.5.",
    # The clocks
    "somers_clock": "g(t) = t + C / (2 pi) sin(2 pi (t - ts))",
    "pauly_clock": "g(t) = t' + sin(Q (t' - ts)) / Q,  with Q = 2 pi / (1 - NGT)",
    "t_prime": "where t' is t with the no-growth periods taken out (`curves.tprime`).",
    # References
    "Beverton": """\
Beverton, R. J. H. and S. J. Holt. 1957. On the Dynamics of Exploited Fish Populations.
HMSO, London.""",
    "Pauly": """\
Pauly, D., M. Soriano-Bartz, J. Moreau and A. Jarre-Teichmann. 1992. A new model
accounting for seasonal cessation of growth in fishes. Australian Journal of Marine and
Freshwater Research 43:1151-1156.""",
    "Ogle": """\
Ogle, D. H. 2017. An algorithm for the von Bertalanffy seasonal cessation in growth
function of Pauly et al. (1992). Fisheries Research 185:1-5.""",
    "Pitcher": """\
Pitcher, T. J. and P. D. M. MacDonald. 1973. Two models for seasonal growth in fishes.
Journal of Applied Ecology 10:599-606.""",
    "Ricker": """\
Ricker, W. E. 1979. Growth rates and models. Pages 677-743 in W. S. Hoar, D. J. Randall and
J. R. Brett, editors. Fish Physiology, volume 8.""",
    "Somers": """\
Somers, I. F. 1988. On a seasonally oscillating growth function. Fishbyte 6(1):8-11.""",
}


def documented(model: _Class, parts: Mapping[str, str] | None = None) -> _Class:
    """Fill each ``%(name)s`` in a class's docstring, from the shared parts or `parts`.

    The models share a constructor, so also give `help` a signature without the keywords that
    this one refuses, and so does not describe.
    """
    if model.__doc__ is None:  # under python -OO
        return model
    text = inspect.cleandoc(model.__doc__) % {**_PARTS, **(parts or {})} + "\n"
    model.__doc__ = text
    signature = inspect.signature(model)
    described = [
        each for name, each in signature.parameters.items() if f"\n{name} : " in text
    ]
    model.__signature__ = signature.replace(parameters=described)  # type: ignore[attr-defined]
    return model
