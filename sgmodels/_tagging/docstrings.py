"""The parts that the docstrings of the tagging models share."""

from functools import partial

from sgmodels._models import docstrings
from sgmodels._models.docstrings import GROUPS_AND_CONSTRAINTS, MISSING

_TAG_ARGUMENTS = f"""\
endog : array_like
    Lengths at recapture. Growth since release is recognised too, and is then also what
    is predicted.
exog : array_like
    Three columns: the length at release, and the times of release and recapture as
    dates or decimal years.%(at_liberty)s
weights : array_like, optional
    Each observation's variance is divided by its weight.
{GROUPS_AND_CONSTRAINTS}
errors : {{"normal", "laslett", "francis", "proportional", "lognormal", "linear"}}
    "laslett" gives each animal its own Linf and age at release, and adds sd_Linf,
    age_meanlog and age_sdlog. "francis" adds variable growth (nu), a bias in measuring (m)
    and a probability of outliers (p). The rest are as for lengths at age.
animal : array_like, optional
    Under Laslett's errors, the tags that join an animal's pairs of captures into one
    history.
{MISSING}"""


_AT_LIBERTY = """ Or two: that length, and the time at liberty in years
    or as timedeltas."""

_PARTS = {
    "tag_arguments": _TAG_ARGUMENTS % {"at_liberty": ""},
    "typical_tag_arguments": _TAG_ARGUMENTS % {"at_liberty": _AT_LIBERTY},
    "Fabens": """\
Fabens, A. J. 1965. Properties and fitting of the von Bertalanffy growth curve. Growth
29:265-289.""",
    "tagging_errors": """\
Francis, R. I. C. C. 1988. Maximum likelihood estimation of growth and growth variability
from tagging data. New Zealand Journal of Marine and Freshwater Research 22:42-51.

Laslett, G. M., J. P. Eveson and T. Polacheck. 2002. A flexible maximum likelihood
approach for fitting growth curves to tag-recapture data. Canadian Journal of Fisheries
and Aquatic Sciences 59:976-986.""",
}

documented = partial(docstrings.documented, parts=_PARTS)
