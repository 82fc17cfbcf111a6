"""The curves as plain functions of age."""

import numpy as np
from numpy.typing import ArrayLike

from sgmodels._typing import Quantity, Values
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.sager import Sager
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.switched import Switched
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve


def as_array(value: ArrayLike) -> Quantity:
    """Return a list as an array, and whatever else does arithmetic as it is."""
    return (
        np.asarray(value, float) if isinstance(value, list | tuple | range) else value
    )


def as_values(**given: ArrayLike) -> Values:
    return {name: as_array(value) for name, value in given.items()}


def length_on(curve: Curve, t: ArrayLike, **given: ArrayLike) -> Quantity:
    return curve.length(as_array(t), as_values(**given))


def check_ngt(NGT: ArrayLike) -> None:
    if np.any(np.greater_equal(NGT, 1)):
        raise ValueError("NGT is a part of the year, and must be less than 1.")


def typical(t: ArrayLike, Linf: ArrayLike, K: ArrayLike, t0: ArrayLike) -> Quantity:
    """Mean length on the von Bertalanffy curve without a season.

    Parameters
    ----------
    t : array_like
        Age in years.
    Linf, K, t0 : array_like
        Asymptotic length, growth coefficient and age at length zero.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> typical([1.25, 2.5], Linf=40, K=0.6, t0=-0.2).round(2)
    array([23.24, 32.08])
    """
    return length_on(Curve(Typical()), t, Linf=Linf, K=K, t0=t0)


def somers(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    t0: ArrayLike,
    C: ArrayLike,
    ts: ArrayLike,
) -> Quantity:
    """Mean length on Somers' (1988) curve, which oscillates with the season.

    Parameters
    ----------
    t : array_like
        Age in decimal years.
    Linf, K, t0 : array_like
        Asymptotic length, growth coefficient and age at length zero.
    C, ts : array_like
        Strength of the season, and the time of year of fastest growth.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> somers([1.25, 2.5], Linf=40, K=0.6, t0=-0.2, C=0.7, ts=0.3).round(2)
    array([22.89, 32.57])
    """
    return length_on(Curve(Somers()), t, Linf=Linf, K=K, t0=t0, C=C, ts=ts)


def pauly(
    t: ArrayLike,
    Linf: ArrayLike,
    Kpr: ArrayLike,
    t0: ArrayLike,
    ts: ArrayLike,
    NGT: ArrayLike,
) -> Quantity:
    """Mean length on the curve of Pauly et al. (1992), which stops each year.

    Parameters
    ----------
    t : array_like
        Age in decimal years.
    Linf, Kpr : array_like
        Asymptotic length, and growth coefficient per year of growing time.
    t0 : array_like
        Age at length zero on the scale of `tprime`.
    ts, NGT : array_like
        Time of year of fastest growth, and the part of the year with none.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> pauly([1.25, 2.5], Linf=40, Kpr=0.8, t0=-0.2, ts=0.3, NGT=0.25).round(2)
    array([22.7, 33.2])
    """
    check_ngt(NGT)
    return length_on(Curve(Pauly()), t, Linf=Linf, Kpr=Kpr, t0=t0, ts=ts, NGT=NGT)


def switched(
    t: ArrayLike,
    Linf: ArrayLike,
    Kpr: ArrayLike,
    t0: ArrayLike,
    ts: ArrayLike,
    NGT: ArrayLike,
) -> Quantity:
    """Mean length when growth is simply on or off.

    Parameters
    ----------
    t : array_like
        Age in decimal years.
    Linf, Kpr, t0, ts, NGT : array_like
        As for `pauly`; `ts` is the middle of the growing season.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> switched([1.25, 2.5], Linf=40, Kpr=0.8, t0=-0.2, ts=0.3, NGT=0.25).round(2)
    array([24.68, 33.12])
    """
    check_ngt(NGT)
    return length_on(Curve(Switched()), t, Linf=Linf, Kpr=Kpr, t0=t0, ts=ts, NGT=NGT)


def sager(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    t0: ArrayLike,
    eps: ArrayLike,
    ta: ArrayLike,
    k: ArrayLike,
) -> Quantity:
    """Mean length on Sager's (1984) curve.

    Parameters
    ----------
    t : array_like
        Age in decimal years.
    Linf, K, t0 : array_like
        The typical curve on which the season is laid.
    eps, ta : array_like
        Growth at time of year `ta` is `eps` times that of the typical curve.
    k : array_like
        How much longer the slow season is than the fast one; 0 makes them equal.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> sager([1.25, 2.5], Linf=40, K=0.6, t0=-0.2, eps=0.2, ta=0.8, k=0.4).round(2)
    array([22.34, 33.09])
    """
    return length_on(Curve(Sager()), t, Linf=Linf, K=K, t0=t0, eps=eps, ta=ta, k=k)


def tprime(t: ArrayLike, ts: ArrayLike, NGT: ArrayLike) -> Quantity:
    """Age with the no-growth time taken out (Ogle 2017).

    Parameters
    ----------
    t : array_like
        Age in decimal years.
    ts, NGT : array_like
        Time of year of fastest growth, and the part of the year with none.

    Returns
    -------
    array_like
        The time t', with the arguments broadcast together.

    Examples
    --------
    >>> tprime([1, 2], ts=0.3, NGT=0.25).round(2)
    array([0.75, 1.5 ])
    """
    check_ngt(NGT)
    return Switched().reading(as_array(t), as_values(ts=ts, NGT=NGT))
