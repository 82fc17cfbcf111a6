"""The models of lengths at age."""

from sgmodels._analysis.age_fits import AgeFit
from sgmodels._input.data_kind import AgeKind
from sgmodels._input.keywords.options import Options
from sgmodels._input.model_data import ModelData
from sgmodels._models.base import GrowthModel
from sgmodels._models.docstrings import documented
from sgmodels._models.internals import Family
from sgmodels._results.growth import GrowthResults
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.sager import Sager
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.switched import Switched
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve
from sgmodels.curves._shapes.gompertz import Gompertz
from sgmodels.curves._shapes.logistic import Logistic


class AgeModel(GrowthModel):
    """A growth curve fitted to lengths at age."""

    _family = Family(AgeKind(), Options, ModelData, AgeFit, GrowthResults)


@documented
class TypicalVB(AgeModel):
    """Von Bertalanffy growth without a season.

    Mean length at age t is::

        L(t) = Linf (1 - exp(-K (t - t0)))

    %(Linf)s
    %(K)s
    %(t0)s

    Parameters
    ----------
    %(main_arguments)s

    See Also
    --------
    SomersVB : The same curve with a season.

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Beverton)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.typical(age, Linf=40, K=0.6, t0=-0.2)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.TypicalVB.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.79, 'K': 0.61, 't0': -0.19, 'sigma': 0.51}
    """

    _curve = Curve(Typical())


@documented
class SomersVB(AgeModel):
    """Von Bertalanffy growth that oscillates with the season.

    Mean length at age t is::

        L(t) = Linf (1 - exp(-K [g(t) - g(t0)]))
        %(somers_clock)s

    With C above 1 the mean shrinks in winter.

    %(Linf)s
    %(K)s
    %(t0)s
    %(C)s
    %(ts)s

    Parameters
    ----------
    %(main_arguments)s

    See Also
    --------
    PaulyVB : For growth that stops, and does not reverse.
    TypicalVB : The case C = 0.

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Somers)s

    Examples
    --------
    Fit three simulated sites apart. No starting values are needed.

    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites()
    >>> fit = sg.SomersVB.from_formula("length ~ age | site", fish).fit()
    >>> fit.params.round(2)
             Linf     K    t0     C    ts  sigma
    site
    Lagoon  42.26  0.88 -0.17  0.38  0.26   1.53
    Lake    47.76  0.60 -0.26  0.80  0.29   1.37
    River   38.14  0.75 -0.21  0.68  0.36   1.54
    """

    _curve = Curve(Somers())


@documented
class PaulyVB(AgeModel):
    """Von Bertalanffy growth that stops for part of each year.

    Mean length at age t is::

        L(t) = Linf (1 - exp(-q))
        q = Kpr (t' - t0) + V(t') - V(t0)
        V(x) = Kpr / Q sin(Q (x - ts)),  with Q = 2 pi / (1 - NGT)

    %(t_prime)s

    %(Linf)s
    %(Kpr)s
    %(t0_prime)s
    %(ts)s
    %(NGT)s

    Parameters
    ----------
    %(main_arguments)s

    See Also
    --------
    SomersVB : With C = 1, the case NGT = 0.
    fit_seasonal : Choose between the two.

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Pauly)s

    %(Ogle)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.pauly(age, Linf=40, Kpr=0.8, t0=-0.1, ts=0.3, NGT=0.25)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.PaulyVB.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.85, 'Kpr': 0.79, 't0': -0.14, 'ts': 0.3, 'NGT': 0.23, 'sigma': 0.51}
    """

    _curve = Curve(Pauly())


@documented
class SwitchedVB(AgeModel):
    """Von Bertalanffy growth that is simply on or off.

    Mean length at age t is::

        L(t) = Linf (1 - exp(-Kpr (t' - t0)))

    %(t_prime)s

    %(Linf)s
    %(Kpr)s
    %(t0_prime)s
    - ts is the middle of the growing season, as a part of the year after the birthday.
    %(NGT)s

    Parameters
    ----------
    %(age_arguments)s

    See Also
    --------
    PaulyVB : Growth that slows and stops smoothly.

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Pitcher)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.switched(age, Linf=40, Kpr=0.8, t0=-0.1, ts=0.3, NGT=0.4)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.SwitchedVB.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.79, 'Kpr': 0.79, 't0': -0.11, 'ts': 0.3, 'NGT': 0.38, 'sigma': 0.51}
    """

    _curve = Curve(Switched())


@documented
class SagerVB(AgeModel):
    """Von Bertalanffy growth whose slow and fast seasons differ in length.

    Mean length at age t is::

        L(t) = f(t) - (1 - eps) / (2 pi (1 - k)) f'(t) sin(w - k sin w)
        f(t) = Linf (1 - exp(-K (t - t0))),  and w = 2 pi (t - ta)

    %(Linf)s
    %(K)s
    - t0 is the age, in years, at which f is zero.
    - eps is the growth in the middle of the slow season, relative to that of f.
    - ta is that time, as a part of the year after the birthday.
    - k, from 0 to 0.95, is how much longer the slow season is than the fast one.

    Parameters
    ----------
    %(sager_arguments)s

    Notes
    -----
    %(likelihood)s

    References
    ----------
    The curve is that of Sager (1984, Beiträge zur Meereskunde 51:57-66), as it is given in:

    %(Pauly)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.sager(age, Linf=40, K=0.6, t0=-0.2, eps=0.2, ta=0.8, k=0.4)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.SagerVB.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.85, 'K': 0.61, 't0': -0.2, 'eps': 0.27, 'ta': 0.8, 'k': 0.43, 'sigma': 0.5}
    """

    _curve = Curve(Sager())


@documented
class TypicalGompertz(AgeModel):
    """Gompertz growth, which starts slowly, without a season.

    Mean length at age t is::

        L(t) = Linf exp(-exp(-K (t - ti)))

    %(Linf)s
    %(K)s
    - ti is the age, in years, at which the length is Linf / e.

    Parameters
    ----------
    %(age_arguments)s

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Ricker)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.gompertz(age, Linf=40, K=1.2, ti=1)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.TypicalGompertz.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.89, 'K': 1.21, 'ti': 0.99, 'sigma': 0.51}
    """

    _curve = Curve(Typical(), Gompertz(), real_age=True)


@documented
class SomersGompertz(AgeModel):
    """Gompertz growth, which starts slowly, and oscillates with the season.

    Mean length at age t is::

        L(t) = Linf exp(-exp(-K [g(t) - g(ti)]))
        %(somers_clock)s

    %(Linf)s
    %(K)s
    - ti is the age, in years, at which the length is Linf / e.
    %(C)s
    %(ts)s

    Parameters
    ----------
    %(age_arguments)s

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Ricker)s

    %(Somers)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.somers_gompertz(age, Linf=40, K=1.2, ti=1, C=0.7, ts=0.3)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.SomersGompertz.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.9, 'K': 1.21, 'ti': 0.99, 'C': 0.67, 'ts': 0.3, 'sigma': 0.5}
    """

    _curve = Curve(Somers(), Gompertz(), real_age=True)


@documented
class PaulyGompertz(AgeModel):
    """Gompertz growth, which starts slowly, and stops for part of each year.

    Mean length at age t is::

        L(t) = Linf exp(-exp(-Kpr [g(t) - g(ti)]))
        %(pauly_clock)s

    %(t_prime)s

    %(Linf)s
    %(Kpr)s
    - ti is the age, in years, at which the length is Linf / e.
    %(ts)s
    %(NGT)s

    Parameters
    ----------
    %(age_arguments)s

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Ricker)s

    %(Pauly)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.pauly_gompertz(age, Linf=40, Kpr=1.5, ti=1.2, ts=0.3, NGT=0.25)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.PaulyGompertz.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.9, 'Kpr': 1.49, 'ti': 1.2, 'ts': 0.3, 'NGT': 0.24, 'sigma': 0.51}
    """

    _curve = Curve(Pauly(), Gompertz(), real_age=True)


@documented
class TypicalLogistic(AgeModel):
    """Logistic growth, which starts slowly, without a season.

    Mean length at age t is::

        L(t) = Linf / (1 + exp(-K (t - ti)))

    %(Linf)s
    %(K)s
    - ti is the age, in years, at which the length is Linf / 2.

    Parameters
    ----------
    %(age_arguments)s

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Ricker)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.logistic(age, Linf=40, K=1.2, ti=1)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.TypicalLogistic.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.89, 'K': 1.21, 'ti': 0.99, 'sigma': 0.51}
    """

    _curve = Curve(Typical(), Logistic(), real_age=True)


@documented
class SomersLogistic(AgeModel):
    """Logistic growth, which starts slowly, and oscillates with the season.

    Mean length at age t is::

        L(t) = Linf / (1 + exp(-K [g(t) - g(ti)]))
        %(somers_clock)s

    %(Linf)s
    %(K)s
    - ti is the age, in years, at which the length is Linf / 2.
    %(C)s
    %(ts)s

    Parameters
    ----------
    %(age_arguments)s

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Ricker)s

    %(Somers)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.somers_logistic(age, Linf=40, K=1.2, ti=1, C=0.7, ts=0.3)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.SomersLogistic.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.9, 'K': 1.2, 'ti': 0.98, 'C': 0.66, 'ts': 0.3, 'sigma': 0.51}
    """

    _curve = Curve(Somers(), Logistic(), real_age=True)


@documented
class PaulyLogistic(AgeModel):
    """Logistic growth, which starts slowly, and stops for part of each year.

    Mean length at age t is::

        L(t) = Linf / (1 + exp(-Kpr [g(t) - g(ti)]))
        %(pauly_clock)s

    %(t_prime)s

    %(Linf)s
    %(Kpr)s
    - ti is the age, in years, at which the length is Linf / 2.
    %(ts)s
    %(NGT)s

    Parameters
    ----------
    %(age_arguments)s

    Notes
    -----
    %(likelihood)s

    References
    ----------
    %(Ricker)s

    %(Pauly)s

    Examples
    --------
    Fit simulated lengths, and recover the values that made them.

    >>> import numpy as np
    >>> import sgmodels as sg
    >>> age = np.linspace(0.25, 5, 300)
    >>> mean = sg.curves.pauly_logistic(age, Linf=40, Kpr=1.5, ti=1.2, ts=0.3, NGT=0.25)
    >>> fish = {"age": age, "length": np.random.default_rng(0).normal(mean, 0.5)}
    >>> fit = sg.PaulyLogistic.from_formula("length ~ age", fish).fit()
    >>> fit.params.round(2).to_dict()
    {'Linf': 39.9, 'Kpr': 1.48, 'ti': 1.2, 'ts': 0.3, 'NGT': 0.24, 'sigma': 0.51}
    """

    _curve = Curve(Pauly(), Logistic(), real_age=True)
