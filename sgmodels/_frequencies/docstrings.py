"""The parts that the docstrings of the models of length frequencies share."""

from functools import partial

from sgmodels._models import docstrings
from sgmodels._models.docstrings import GROUPS_AND_CONSTRAINTS, MISSING

_FREQUENCY_ARGUMENTS = f"""\
endog : array_like
    The length of each animal, or class midpoints.
exog : array_like
    Dates of capture, or decimal years.
weights : array_like, optional
    The number of animals in each row. Percentages and raised catches do as well, since
    only each date's proportions are fitted. No date counts as more than 1,000 animals.
{GROUPS_AND_CONSTRAINTS}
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
freq_weights : array_like, optional
    Another name for `weights`, as the models of lengths at age call counts.
{MISSING}"""

_PARTS = {
    "frequency_arguments": _FREQUENCY_ARGUMENTS,
    "cohorts": """\
Each date's catch is multinomial, from a mixture of yearly cohorts with normal lengths.
After the curve's parameters come nuisance ones: the catch's decline with age (Z); the
midpoint and scale of logistic selection (L50, delta); and the spread among animals in
Linf, in length at birth and in K (cv_Linf, sd_zero, cv_K). Such fits are often fragile,
so read the result's `verdict` first.""",
    "t_anchor": "- t_anchor is the part of the year at which a cohort has length zero.",
    "Fournier": """\
Fournier, D. A., J. R. Sibert, J. Majkowski and J. Hampton. 1990. MULTIFAN: a
likelihood-based method for estimating growth parameters and age composition from multiple
length frequency data sets illustrated using data for southern bluefin tuna (Thunnus maccoyii).
Canadian Journal of Fisheries and Aquatic Sciences 47:301-317.""",
}

documented = partial(docstrings.documented, parts=_PARTS)
