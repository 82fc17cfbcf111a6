"""The parts that the models' docstrings share."""

import inspect
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)

_GROUPS_AND_CONSTRAINTS = """\
groups : array_like or DataFrame, optional
    Labels of groups, such as sites, to fit apart.
fixed : dict, optional
    Values at which to hold parameters, as in ``{"Linf": 40}``.
bounds : dict, optional
    Limits on parameters, as in ``{"Linf": (30, 60)}``. None keeps a default limit."""

_MISSING = """\
missing : {"none", "drop", "raise"}
    "drop" leaves out rows with missing values, and counts them. Otherwise they are
    an error."""

_AGE_ARGUMENTS = f"""\
endog : array_like
    Lengths, in any unit.
exog : array_like
    Ages in decimal years, with no constant.
weights : array_like, optional
    Each observation's variance is divided by its weight, so give counts if the lengths
    are means. Rows of zero weight are dropped, and counted.
{_GROUPS_AND_CONSTRAINTS}
errors : {{"normal", "proportional", "lognormal", "linear"}}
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
%(form)ssampling_weights : array_like, optional
    How many animals each aged one stands for, as from `stratified_weights`. They
    multiply the log-likelihood, and standard errors, tests and AIC allow for them.
length_limits : (lower, upper), optional
    The lengths outside which no animal could be caught or kept. Each limit is a number,
    a value for each row, or None. The curve is that of the whole population.
{_MISSING}"""

_FORM = """\
form : {None, "L0"}
    "L0" estimates the length at age zero, in place of t0 or ti.
"""

_TAG_ARGUMENTS = f"""\
endog : array_like
    Lengths at recapture. Growth since release is recognised too, and is then also what
    is predicted.
exog : array_like
    Three columns: the length at release, and the times of release and recapture as
    dates or decimal years.%(at_liberty)s
weights : array_like, optional
    Each observation's variance is divided by its weight.
{_GROUPS_AND_CONSTRAINTS}
errors : {{"normal", "laslett", "francis", "proportional", "lognormal", "linear"}}
    "laslett" gives each animal its own Linf and age at release, and adds sd_Linf,
    age_meanlog and age_sdlog. "francis" adds variable growth (nu), a bias in measuring (m)
    and a probability of outliers (p). The rest are as for lengths at age.
animal : array_like, optional
    Under Laslett's errors, the tags that join an animal's pairs of captures into one
    history.
{_MISSING}"""

_AT_LIBERTY = """ Or two: that length, and the time at liberty in years
    or as timedeltas."""

_FREQUENCY_ARGUMENTS = f"""\
endog : array_like
    The length of each animal, or class midpoints.
exog : array_like
    Dates of capture, or decimal years.
weights : array_like, optional
    The number of animals in each row. Percentages and raised catches do as well, since
    only each date's proportions are fitted. No date counts as more than 1,000 animals.
{_GROUPS_AND_CONSTRAINTS}
class_width : float, optional
    By default the spacing of the lengths. Finer ones are pooled into at most 50 classes,
    or 100 if they come with counts.
age_classes : int, optional
    The age from which cohorts are pooled. By default it is a year after their mean comes
    within 3% of Linf, from 3 to 25.
recruitments : {{1, 2}}
    The number each year. A second comes `lag` after t_anchor, and has a `share` of the
    recruits.
plus_group : bool, optional
    Whether the top class holds all the longer animals too. By default only if
    `read_frequencies` found a class such as "51+".
penalties : bool or dict
    Weak lognormal priors from what is known of fish, on Linf, K, "Z/K", cv_Linf, cv_K and
    "sd_zero/Linf". False switches them all off. A dict gives some of them another
    (median, sd of the logarithm), or None to switch them off.
{_MISSING}"""

_PARTS = {
    "age_arguments": _AGE_ARGUMENTS % {"form": _FORM},
    "sager_arguments": _AGE_ARGUMENTS % {"form": ""},
    "tag_arguments": _TAG_ARGUMENTS % {"at_liberty": ""},
    "typical_tag_arguments": _TAG_ARGUMENTS % {"at_liberty": _AT_LIBERTY},
    "frequency_arguments": _FREQUENCY_ARGUMENTS,
    "cohorts": """\
Each date's catch is multinomial, from a mixture of yearly cohorts with normal lengths.
After the curve's parameters come nuisance ones: the catch's decline with age (Z); the
midpoint and scale of logistic selection (L50, delta); and the spread among animals in
Linf, in length at birth and in K (cv_Linf, sd_zero, cv_K). Such fits are often fragile,
so read the result's `verdict` first.""",
    # What the parameters mean
    "Linf": "- Linf is the asymptotic length, in the unit of the lengths.",
    "K": "- K is the growth coefficient, per year: how fast Linf is approached.",
    "Kpr": "- Kpr is the growth coefficient, per year of growing time.",
    "t0": "- t0 is the age at length zero, in years.",
    "t0_prime": """\
- t0 is the value of t' at length zero. It is not a real age, which ``derived()`` gives.""",
    "t_anchor": "- t_anchor is the part of the year at which a cohort has length zero.",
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
    "Fabens": """\
Fabens, A. J. 1965. Properties and fitting of the von Bertalanffy growth curve. Growth
29:265-289.""",
    "Fournier": """\
Fournier, D. A., J. R. Sibert, J. Majkowski and J. Hampton. 1990. MULTIFAN. Canadian
Journal of Fisheries and Aquatic Sciences 47:301-317.""",
    "tagging_errors": """\
Francis, R. I. C. C. 1988. Maximum likelihood estimation of growth and growth variability
from tagging data. New Zealand Journal of Marine and Freshwater Research 22:43-51.

Laslett, G. M., J. P. Eveson and T. Polacheck. 2002. A flexible maximum likelihood
approach for fitting growth curves to tag-recapture data. Canadian Journal of Fisheries
and Aquatic Sciences 59:976-986.""",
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
    "Ricker": "Ricker, W. E. 1979. Growth rates and models. Fish Physiology 8:677-743.",
    "Somers": """\
Somers, I. F. 1988. On a seasonally oscillating growth function. Fishbyte 6(1):8-11.""",
}


def documented(model: _Class) -> _Class:
    """Fill each ``%(name)s`` in a class's docstring with that shared part.

    The models share a constructor, so also give `help` a signature without the keywords that
    this one refuses, and so does not describe.
    """
    if model.__doc__ is None:  # under python -OO
        return model
    text = inspect.cleandoc(model.__doc__) % _PARTS + "\n"
    model.__doc__ = text
    signature = inspect.signature(model)
    described = [
        each for name, each in signature.parameters.items() if f"\n{name} : " in text
    ]
    model.__signature__ = signature.replace(parameters=described)  # type: ignore[attr-defined]
    return model
