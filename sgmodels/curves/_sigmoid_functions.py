"""The Gompertz and logistic curves as plain functions of age."""

from numpy.typing import ArrayLike

from sgmodels._typing import Quantity
from sgmodels.curves._clocks.base import Clock
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve
from sgmodels.curves._functions import check_ngt, length_on
from sgmodels.curves._shapes.base import Shape
from sgmodels.curves._shapes.gompertz import Gompertz
from sgmodels.curves._shapes.logistic import Logistic


def _length(clock: Clock, shape: Shape, t: ArrayLike, **given: ArrayLike) -> Quantity:
    return length_on(Curve(clock, shape, real_age=True), t, **given)


def gompertz(t: ArrayLike, Linf: ArrayLike, K: ArrayLike, ti: ArrayLike) -> Quantity:
    """Mean length on the Gompertz curve without a season.

    Parameters
    ----------
    t : array_like
        Age in years.
    Linf, K, ti : array_like
        Asymptotic length, growth coefficient, and the age at length ``Linf / e``.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> gompertz([1.25, 2.5], Linf=40, K=0.6, ti=1).round(2)
    array([16.91, 26.64])
    """
    return _length(Typical(), Gompertz(), t, Linf=Linf, K=K, ti=ti)


def somers_gompertz(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    ti: ArrayLike,
    C: ArrayLike,
    ts: ArrayLike,
) -> Quantity:
    """Mean length on the Gompertz curve on Somers' clock.

    Parameters
    ----------
    t, Linf, K, ti : array_like
        As for `gompertz`.
    C, ts : array_like
        As for `somers`.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> somers_gompertz([1.25, 2.5], Linf=40, K=0.6, ti=1, C=0.7, ts=0.3).round(2)
    array([17.54, 27.96])
    """
    return _length(Somers(), Gompertz(), t, Linf=Linf, K=K, ti=ti, C=C, ts=ts)


def pauly_gompertz(
    t: ArrayLike,
    Linf: ArrayLike,
    Kpr: ArrayLike,
    ti: ArrayLike,
    ts: ArrayLike,
    NGT: ArrayLike,
) -> Quantity:
    """Mean length on the Gompertz curve on Pauly's clock.

    Parameters
    ----------
    t, Linf : array_like
        As for `gompertz`.
    Kpr : array_like
        As for `pauly`.
    ti : array_like
        As for `gompertz`.
    ts, NGT : array_like
        As for `pauly`.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> pauly_gompertz([1.25, 2.5], Linf=40, Kpr=0.8, ti=1, ts=0.3, NGT=0.25).round(2)
    array([17.89, 29.15])
    """
    check_ngt(NGT)
    return _length(Pauly(), Gompertz(), t, Linf=Linf, Kpr=Kpr, ti=ti, ts=ts, NGT=NGT)


def logistic(t: ArrayLike, Linf: ArrayLike, K: ArrayLike, ti: ArrayLike) -> Quantity:
    """Mean length on the logistic curve without a season.

    Parameters
    ----------
    t : array_like
        Age in years.
    Linf, K, ti : array_like
        Asymptotic length, growth coefficient, and the age at length ``Linf / 2``.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> logistic([1.25, 2.5], Linf=40, K=0.6, ti=1).round(2)
    array([21.5 , 28.44])
    """
    return _length(Typical(), Logistic(), t, Linf=Linf, K=K, ti=ti)


def somers_logistic(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    ti: ArrayLike,
    C: ArrayLike,
    ts: ArrayLike,
) -> Quantity:
    """Mean length on the logistic curve on Somers' clock.

    Parameters
    ----------
    t, Linf, K, ti : array_like
        As for `logistic`.
    C, ts : array_like
        As for `somers`.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> somers_logistic([1.25, 2.5], Linf=40, K=0.6, ti=1, C=0.7, ts=0.3).round(2)
    array([21.92, 29.45])
    """
    return _length(Somers(), Logistic(), t, Linf=Linf, K=K, ti=ti, C=C, ts=ts)


def pauly_logistic(
    t: ArrayLike,
    Linf: ArrayLike,
    Kpr: ArrayLike,
    ti: ArrayLike,
    ts: ArrayLike,
    NGT: ArrayLike,
) -> Quantity:
    """Mean length on the logistic curve on Pauly's clock.

    Parameters
    ----------
    t, Linf : array_like
        As for `logistic`.
    Kpr : array_like
        As for `pauly`.
    ti : array_like
        As for `logistic`.
    ts, NGT : array_like
        As for `pauly`.

    Returns
    -------
    array_like
        Mean length, with the arguments broadcast together.

    Examples
    --------
    >>> pauly_logistic([1.25, 2.5], Linf=40, Kpr=0.8, ti=1, ts=0.3, NGT=0.25).round(2)
    array([22.16, 30.39])
    """
    check_ngt(NGT)
    return _length(Pauly(), Logistic(), t, Linf=Linf, Kpr=Kpr, ti=ti, ts=ts, NGT=NGT)
