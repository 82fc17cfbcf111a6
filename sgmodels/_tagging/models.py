"""The models of tagged animals."""

from sgmodels._models.base import GrowthModel
from sgmodels._models.internals import Family
from sgmodels._results.growth import GrowthResults
from sgmodels._tagging.data import TagData
from sgmodels._tagging.docstrings import documented
from sgmodels._tagging.fit import TagFit
from sgmodels._tagging.kind import TagKind
from sgmodels._tagging.options import TagOptions
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve


class TagModel(GrowthModel):
    """A growth curve fitted to tagged animals."""

    _family = Family(TagKind(), TagOptions, TagData, TagFit, GrowthResults)


@documented
class TypicalTag(TagModel):
    """Growth of tagged animals, without a season.

    An animal released at time T1 with length L1 is expected at T2 to have length::

        L2 = L1 + (Linf - L1) (1 - exp(-K (T2 - T1)))

    %(Linf)s
    %(K)s

    Parameters
    ----------
    %(typical_tag_arguments)s

    See Also
    --------
    recaptures : Pair a table that has a row for each capture.

    References
    ----------
    %(Fabens)s

    %(tagging_errors)s

    Examples
    --------
    Fit simulated tags, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> rng = np.random.default_rng(0)
    >>> T1, T2 = rng.uniform(2021, 2023, 300), rng.uniform(2023, 2025, 300)
    >>> L1, L2 = (sg.curves.typical(T - 2020, 60, 0.45, 0) for T in (T1, T2))
    >>> tags = {"L1": L1, "L2": rng.normal(L2, 0.5), "T1": T1, "T2": T2}
    >>> fit = sg.TypicalTag.from_formula("L2 ~ L1 + T1 + T2", tags).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 59.75, 'K': 0.46, 'sigma': 0.46}
    """

    _curve = Curve(Typical())


@documented
class SomersTag(TagModel):
    """Growth of tagged animals that oscillates with the season.

    An animal released at time T1 with length L1 is expected at T2 to have length::

        L2 = L1 + (Linf - L1) (1 - exp(-K [g(T2) - g(T1)]))
        %(somers_clock)s

    %(Linf)s
    %(K)s
    %(C)s
    %(ts_calendar)s

    Parameters
    ----------
    %(tag_arguments)s

    See Also
    --------
    recaptures : Pair a table that has a row for each capture.

    References
    ----------
    %(Somers)s

    %(tagging_errors)s

    Examples
    --------
    >>> import sgmodels as sg
    >>> tags = sg.datasets.simulate_tags()
    >>> fit = sg.SomersTag.from_formula("L2 ~ L1 + T1 + T2", tags).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 58.96, 'K': 0.47, 'C': 0.82, 'ts': 0.53, 'sigma': 0.9}
    """

    _curve = Curve(Somers())


@documented
class PaulyTag(TagModel):
    """Growth of tagged animals that stops for part of each year.

    An animal released at time T1 with length L1 is expected at T2 to have length::

        L2 = L1 + (Linf - L1) (1 - exp(-Kpr [g(T2) - g(T1)]))
        %(pauly_clock)s

    %(t_prime)s

    %(Linf)s
    %(Kpr)s
    %(ts_calendar)s
    %(NGT)s

    Parameters
    ----------
    %(tag_arguments)s

    See Also
    --------
    recaptures : Pair a table that has a row for each capture.

    References
    ----------
    %(Pauly)s

    %(tagging_errors)s

    Examples
    --------
    Fit simulated tags, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> rng = np.random.default_rng(0)
    >>> T1, T2 = rng.uniform(2021, 2023, 300), rng.uniform(2023, 2025, 300)
    >>> L1, L2 = (sg.curves.pauly(T - 2020, 60, 0.6, 0, 0.55, 0.25) for T in (T1, T2))
    >>> tags = {"L1": L1, "L2": rng.normal(L2, 0.5), "T1": T1, "T2": T2}
    >>> fit = sg.PaulyTag.from_formula("L2 ~ L1 + T1 + T2", tags).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 59.84, 'Kpr': 0.58, 'ts': 0.55, 'NGT': 0.22, 'sigma': 0.46}
    """

    _curve = Curve(Pauly())
