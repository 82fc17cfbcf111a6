"""Older ways to write the Somers and Pauly curves, and conversion between them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import TWO_PI, value_of
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._curve import Curve
from sgmodels.curves._functions import as_array, as_values, pauly, somers
from sgmodels.curves._parameter import wrap

_SOMERS = Somers()


def winter_point(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    t0: ArrayLike,
    C: ArrayLike,
    WP: ArrayLike,
) -> Quantity:
    """Mean length on Somers' curve, written with the winter point.

    Parameters
    ----------
    t, Linf, K, t0, C : array_like
        As for `somers`.
    WP : array_like
        Time of year of slowest growth, ``ts + 0.5``.

    Returns
    -------
    array_like
        Mean length.

    Examples
    --------
    >>> winter_point([1.25, 2.5], Linf=40, K=0.6, t0=-0.2, C=0.7, WP=0.8).round(2)
    array([22.89, 32.57])
    """
    return somers(t, Linf, K, t0, C, np.subtract(WP, 0.5))


def pauly_winter_point(
    t: ArrayLike,
    Linf: ArrayLike,
    Kpr: ArrayLike,
    t0: ArrayLike,
    WP: ArrayLike,
    NGT: ArrayLike,
) -> Quantity:
    """Mean length on Pauly's curve, written with the winter point.

    Parameters
    ----------
    t, Linf, Kpr : array_like
        As for `pauly`.
    t0 : array_like
        The t0 that goes with ``ts = WP + 0.5``, even where that passes 1.
    WP, NGT : array_like
        Middle and length of the no-growth period.

    Returns
    -------
    array_like
        Mean length.

    Examples
    --------
    >>> pauly_winter_point([1.25, 2.5], Linf=40, Kpr=0.8, t0=-0.2, WP=0.8, NGT=0.25).round(2)
    array([26.96, 34.88])
    """
    return pauly(t, Linf, Kpr, t0, np.add(WP, 0.5), NGT)


def pauly_gaschutz(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    t0: ArrayLike,
    C: ArrayLike,
    ts: ArrayLike,
) -> Quantity:
    """Mean length in the form of Pauly and Gaschütz (1979).

    Parameters
    ----------
    t, Linf, K : array_like
        As for `somers`.
    t0 : array_like
        A location parameter. It is not the age at length zero.
    C, ts : array_like
        As for `somers`.

    Returns
    -------
    array_like
        Mean length.

    Examples
    --------
    >>> pauly_gaschutz([1.25, 2.5], Linf=40, K=0.6, t0=-0.2, C=0.7, ts=0.3).round(2)
    array([22.89, 32.57])
    """
    p = as_values(K=K, C=C, ts=ts)
    return np.multiply(Linf, _SOMERS.fraction(as_array(t), as_array(t0), p))


def pitcher_macdonald(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    t0: ArrayLike,
    A: ArrayLike,
    ts: ArrayLike,
) -> Quantity:
    """Mean length in the sine-wave form of Pitcher and MacDonald (1973).

    Parameters
    ----------
    t, Linf, K, t0 : array_like
        As for `pauly_gaschutz`.
    A : array_like
        Amplitude of the wave in the exponent, ``C K / 2π``.
    ts : array_like
        Time of year of fastest growth.

    Returns
    -------
    array_like
        Mean length.

    Examples
    --------
    >>> pitcher_macdonald([1.25, 2.5], Linf=40, K=0.6, t0=-0.2, A=0.05, ts=0.3).round(2)
    array([22.98, 32.45])
    """
    return pauly_gaschutz(t, Linf, K, t0, TWO_PI * np.divide(A, K), ts)


def cloern_nichols(
    t: ArrayLike,
    Linf: ArrayLike,
    K: ArrayLike,
    Lmin: ArrayLike,
    C: ArrayLike,
    ts: ArrayLike,
    tr: ArrayLike,
) -> Quantity:
    """Mean length in the form of Cloern and Nichols (1978).

    Parameters
    ----------
    t, Linf, K : array_like
        As for `somers`.
    Lmin : array_like
        Mean length at recruitment.
    C, ts : array_like
        As for `somers`.
    tr : array_like
        Age at recruitment.

    Returns
    -------
    array_like
        Mean length.

    Examples
    --------
    >>> cloern_nichols([1.25, 2.5], Linf=40, K=0.6, Lmin=5, C=0.7, ts=0.3, tr=0.5).round(2)
    array([15.72, 29.46])
    """
    return np.add(Lmin, somers(t, np.subtract(Linf, Lmin), K, tr, C, ts))


# From each form to the canonical parameters.


def _from_gaschutz(Linf: float, K: float, t0: float, C: float, ts: float) -> Values:
    # This form's t0 is the reading of Somers' clock at length zero.
    C, ts = abs(C), wrap(ts + 0.5 * (C < 0))
    last = _SOMERS.t0_at(np.asarray(t0), {"C": C, "ts": ts})
    return {"Linf": Linf, "K": K, "t0": last, "C": C, "ts": ts}


def _from_winter(Linf: float, K: float, t0: float, C: float, WP: float) -> Values:
    reading = _SOMERS.reading(t0, {"C": C, "ts": WP - 0.5})
    return _from_gaschutz(Linf, K, reading, C, WP - 0.5)


def _from_pitcher(Linf: float, K: float, t0: float, A: float, ts: float) -> Values:
    return _from_gaschutz(Linf, K, t0, TWO_PI * A / K, ts)


def _from_cloern(
    Linf: float, K: float, Lmin: float, C: float, ts: float, tr: float
) -> Values:
    if Lmin >= Linf:
        raise ValueError(f"Lmin ({Lmin:g}) must be less than Linf ({Linf:g}).")
    reading = _SOMERS.reading(tr, {"C": C, "ts": ts}) + np.log1p(-Lmin / Linf) / K
    return _from_gaschutz(Linf, K, reading, C, ts)


def _from_pauly_winter(
    Linf: float, Kpr: float, t0: float, WP: float, NGT: float
) -> Values:
    ts = wrap(WP + 0.5)
    t0 -= round(WP + 0.5 - ts) * NGT
    return {"Linf": Linf, "Kpr": Kpr, "t0": t0, "ts": ts, "NGT": NGT}


# From the canonical parameters to each form. These take Jets.


def swapped(p: Values, old: str, new: str, value: Quantity) -> Values:
    """Return the values with a new parameter in the place of an old one."""
    return dict((new, value) if name == old else (name, p[name]) for name in p)


def _to_winter(p: Values) -> Values:
    return swapped(p, "ts", "WP", wrap(p["ts"] + 0.5))


def _to_gaschutz(p: Values) -> Values:
    return {**p, "t0": _SOMERS.reading(p["t0"], p)}


def _to_pitcher(p: Values) -> Values:
    return swapped(_to_gaschutz(p), "C", "A", p["C"] * p["K"] / TWO_PI)


def _to_cloern(p: Values, tr: float) -> Values:
    return swapped(p, "t0", "Lmin", Curve(_SOMERS).length(tr, p))


def _to_pauly_winter(p: Values) -> Values:
    converted = _to_winter(p)
    years = np.rint(value_of(converted["WP"] + 0.5 - p["ts"]))
    return {**converted, "t0": p["t0"] + years * p["NGT"]}


@dataclass(frozen=True)
class Form:
    """One curve's parameters in another form, and the way there and back."""

    name: str
    curve: str
    to_canonical: Callable[..., Values]
    from_canonical: Callable[..., Values]
    given: tuple[str, ...] = ()

    @property
    def arguments(self) -> list[str]:
        return list(inspect.signature(self.to_canonical).parameters)


FORMS = (
    Form("winter_point", "Somers", _from_winter, _to_winter),
    Form("winter_point", "Pauly", _from_pauly_winter, _to_pauly_winter),
    Form("pauly_winter_point", "Pauly", _from_pauly_winter, _to_pauly_winter),
    Form("pauly_gaschutz", "Somers", _from_gaschutz, _to_gaschutz),
    Form("pitcher_macdonald", "Somers", _from_pitcher, _to_pitcher),
    Form("cloern_nichols", "Somers", _from_cloern, _to_cloern, given=("tr",)),
)


def forms_named(name: str) -> list[Form]:
    """Return the forms with this name, one for each curve that has it."""
    forms = [form for form in FORMS if form.name == name]
    if not forms:
        known = ", ".join(dict.fromkeys(form.name for form in FORMS))
        raise ValueError(f"Unknown form {name!r}. The forms are {known}.")
    return forms


def to_canonical(form: str, /, **params: float) -> dict[str, float]:
    """Convert published parameters to those that this package reports.

    Parameters
    ----------
    form : str
        "winter_point", "pauly_winter_point", "pauly_gaschutz",
        "pitcher_macdonald" or "cloern_nichols".
    **params : float
        The arguments after `t` of the function with that name.

    Returns
    -------
    dict
        Arguments for `somers` or `pauly` that draw the same curve, with
        ``C >= 0``, ``0 <= ts < 1``, and Somers' t0 at the last zero.

    Examples
    --------
    >>> to_canonical("pauly_winter_point", Linf=30, Kpr=1, t0=0.5, WP=0.75, NGT=0.25)
    {'Linf': 30.0, 'Kpr': 1.0, 't0': 0.25, 'ts': 0.25, 'NGT': 0.25}
    """
    candidates = forms_named(form)
    for name, value in params.items():
        if not np.isfinite(value) or (name in ("Linf", "K", "Kpr") and value <= 0):
            raise ValueError(f"{name} cannot be {value}.")
    for candidate in candidates:
        if set(candidate.arguments) == set(params):
            converted = candidate.to_canonical(**params)
            return {name: float(value) for name, value in converted.items()}
    wanted = "; or ".join(", ".join(option.arguments) for option in candidates)
    raise ValueError(f"The {form} form takes {wanted}. Got {', '.join(params)}.")
