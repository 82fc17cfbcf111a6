"""Example data: simulated sets that need nothing, and three published ones.

The published files belong to those who collected them, and come from the R
package FSAdata under the GNU GPL, version 2 or later. They are read from the
folder named by ``SGMODELS_DATA`` if that is set. Otherwise they are downloaded
once, checked and cached.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from sgmodels import curves

__all__ = [
    "load_bonito",
    "load_herring",
    "load_mosquitofish",
    "simulate_catch",
    "simulate_lakes",
    "simulate_sites",
    "simulate_tags",
]

_ADDRESS = (
    "https://raw.githubusercontent.com/fishR-Core-Team/FSAdata/"
    "2db85a9eaed25f9d13be5a3a5fde5dce0cf125c7/data-raw/"
)
_SHA256 = {
    "AHerringChile.csv": "7743c4897311879e16917633c1779c72a1146c3189c02820b85b342f81f7c25d",
    "Bonito.csv": "e205debc2e526f2539d7f4b6770c79041d840be5c4aa3b06b76cf90b4e4d444f",
    "Mosquitofish.csv": "0c482c63853de5f582e4c25aa799cb0de69e0cd0ce2ac5f59be0c69f70605acc",
}
_SITES = {  # Linf, K, t0, C, ts
    "Lagoon": (42.0, 0.9, -0.15, 0.5, 0.25),
    "Lake": (48.0, 0.6, -0.2, 0.85, 0.3),
    "River": (38.0, 0.75, -0.2, 0.7, 0.35),
}


def simulate_sites(
    n: int = 300, rng: int | np.random.Generator | None = 0
) -> pd.DataFrame:
    """Simulated lengths at age from three imaginary sites, sampled monthly.

    Lengths follow Somers curves, with normal errors of 1.5. The true (Linf, K,
    t0, C, ts) are (42, 0.9, -0.15, 0.5, 0.25) for "Lagoon", (48, 0.6, -0.2, 0.85,
    0.3) for "Lake" and (38, 0.75, -0.2, 0.7, 0.35) for "River".

    Parameters
    ----------
    n : int
        The number of fish at each site.
    rng : int or Generator
        The default seed always gives the same data.

    Returns
    -------
    DataFrame
        Columns site, age and length.

    Examples
    --------
    >>> simulate_sites().head(2).round(1)
         site  age  length
    0  Lagoon  3.5    40.4
    1  Lagoon  2.7    37.7
    """
    rng = np.random.default_rng(rng)
    parts = []
    for site, params in _SITES.items():
        age = rng.integers(2, 50, n) / 12
        length = np.abs(rng.normal(curves.somers(age, *params), 1.5)).round(1)
        parts.append(pd.DataFrame({"site": site, "age": age, "length": length}))
    return pd.concat(parts, ignore_index=True)


def simulate_lakes(
    lakes: int = 8, n: int = 20, rng: int | np.random.Generator | None = 0
) -> pd.DataFrame:
    """Simulated lengths at age from many imaginary lakes, with few fish in each.

    Lengths follow Somers curves, with normal errors of 2. Among lakes, Linf is 45 give or take
    8%, K is 0.6 give or take 20%, C is 0.7 give or take 0.1, and ts is 0.3 give or take 0.03.
    Every t0 is -0.2.

    Parameters
    ----------
    lakes, n : int
        The number of lakes, and of fish in each.
    rng : int or Generator
        The default seed always gives the same data.

    Returns
    -------
    DataFrame
        Columns lake, age and length.

    Examples
    --------
    >>> simulate_lakes().lake.unique().tolist()
    [1, 2, 3, 4, 5, 6, 7, 8]
    """
    rng = np.random.default_rng(rng)
    parts = []
    for lake in range(1, lakes + 1):
        Linf, K = np.array([45, 0.6]) * rng.lognormal(0, [0.08, 0.2])
        C, ts = rng.normal([0.7, 0.3], [0.1, 0.03])
        age = rng.integers(3, 40, n) / 12
        length = np.abs(rng.normal(curves.somers(age, Linf, K, -0.2, C, ts), 2))
        parts.append(
            pd.DataFrame({"lake": lake, "age": age, "length": length.round(1)})
        )
    return pd.concat(parts, ignore_index=True)


def simulate_tags(
    n: int = 250, rng: int | np.random.Generator | None = 0, *, sd_Linf: float = 0.0
) -> pd.DataFrame:
    """Simulated releases and recaptures of tagged animals.

    Growth follows a Somers curve with Linf 60, K 0.45, C 0.8 and ts 0.55, with
    normal errors of 1 on the increment.

    Parameters
    ----------
    n : int
        The number of animals.
    rng : int or Generator
        The default seed always gives the same data.
    sd_Linf : float
        If positive, each animal has its own Linf and a lognormal age at release, and
        both lengths have errors of 1.

    Returns
    -------
    DataFrame
        Columns L1 and L2 (lengths), and T1 and T2 (decimal years).

    Examples
    --------
    >>> simulate_tags().head(2).round(1)
         L1    L2      T1      T2
    0  37.3  38.0  2020.8  2021.0
    1  24.4  40.6  2020.7  2022.2
    """
    rng = np.random.default_rng(rng)
    L1 = rng.uniform(15, 50, n).round(1)
    T1 = rng.uniform(2020, 2022, n).round(3)
    T2 = (T1 + rng.uniform(0.05, 1.8, n)).round(3)
    L2 = np.round(rng.normal(curves.cloern_nichols(T2, 60, 0.45, L1, 0.8, 0.55, T1)), 1)
    if sd_Linf:
        born = T1 - rng.lognormal(0.4, 0.4, n)
        Linf = rng.normal(60, sd_Linf, n)
        true = curves.somers(np.array([T1, T2]), Linf, 0.45, born, 0.8, 0.55)
        L1, L2 = np.abs(rng.normal(true)).round(1)
    return pd.DataFrame({"L1": L1, "L2": L2, "T1": T1, "T2": T2})


def simulate_catch(
    n: int = 200, rng: int | np.random.Generator | None = 0
) -> pd.DataFrame:
    """Simulated length frequencies from twelve monthly samples, without ages.

    Growth follows a Somers curve with Linf 40, K 0.8, t_anchor 0.3, C 0.6 and ts 0.55.
    Each animal has its own Linf and date of birth. Year classes differ in strength,
    mortality is 1.2 a year, and the gear catches half of the animals of length 10.

    Parameters
    ----------
    n : int
        The number of animals in each sample.
    rng : int or Generator
        The default seed always gives the same data.

    Returns
    -------
    DataFrame
        Columns date, length (the midpoints of classes 1 wide) and count.

    Examples
    --------
    >>> simulate_catch().head(2)
            date  length  count
    0 2024-01-15     4.5      0
    1 2024-01-15     5.5      0
    """
    rng = np.random.default_rng(rng)
    parts = []
    births = np.arange(2010, 2025) + 0.3
    edges = np.arange(4, 53)
    strength = rng.lognormal(0, 0.4, len(births))
    for date in pd.date_range("2024-01-01", periods=12, freq="MS") + pd.Timedelta(
        days=14
    ):
        time = 2024 + (date.day_of_year - 1) / 366
        share = strength * np.exp(1.2 * (births - time)) * (births < time)
        born = rng.normal(rng.choice(births, 30 * n, p=share / share.sum()), 0.05)
        length = curves.somers(
            time, rng.normal(40, 2.5, len(born)), 0.8, born, 0.6, 0.55
        )
        caught = length[length > np.maximum(rng.logistic(10, 1, len(born)), edges[0])][
            :n
        ]
        count = np.histogram(caught, edges)[0]
        parts.append(
            pd.DataFrame({"date": date, "length": edges[:-1] + 0.5, "count": count})
        )
    return pd.concat(parts, ignore_index=True)


def _path(name: str) -> Path:
    if folder := os.environ.get("SGMODELS_DATA"):
        path = Path(folder).expanduser() / name
        if not path.is_file():
            raise FileNotFoundError(
                f"SGMODELS_DATA names {folder}, which has no {name}. Put "
                f"{_ADDRESS}{name} there, or unset SGMODELS_DATA to download it."
            )
        return path
    import pooch  # slow to import, and seldom needed

    try:
        return Path(
            pooch.retrieve(
                _ADDRESS + name, _SHA256[name], name, pooch.os_cache("sgmodels")
            )
        )
    except (OSError, ValueError) as error:
        cause = (
            "it failed its checksum"
            if isinstance(error, ValueError)
            else type(error).__name__
        )
        raise OSError(
            f"Could not download {name} ({cause}). Fetch {_ADDRESS}{name} where there "
            "is a network, and set SGMODELS_DATA to the folder that holds it."
        ) from error


def _load(name: str, source: str) -> pd.DataFrame:
    table = pd.read_csv(_path(name))
    table.attrs.update(
        source=f"{source}, from the R package FSAdata", license="GPL-2.0-or-later"
    )
    return table


def load_bonito() -> pd.DataFrame:
    """Australian bonito, from Stewart et al. (2013), through FSAdata (GPL-2 or later).

    Returns
    -------
    DataFrame
        251 fish: fork length `fl`, `age` in decimal years, and `sex`. Its `attrs`
        hold the source and licence.

    Examples
    --------
    >>> len(load_bonito())  # doctest: +SKIP
    251
    """
    return _load("Bonito.csv", "Stewart et al. (2013)")


def load_herring() -> pd.DataFrame:
    """Araucanian herring, from Cubillos et al. (2001), through FSAdata (GPL-2 or later).

    Returns
    -------
    DataFrame
        120 rows: length `len`, and `age` in decimal years. Its `attrs` hold the
        source and licence.

    Examples
    --------
    >>> len(load_herring())  # doctest: +SKIP
    120
    """
    return _load("AHerringChile.csv", "Cubillos et al. (2001)")


def load_mosquitofish() -> pd.DataFrame:
    """Mosquitofish, from Carmona-Catot et al. (2014), through FSAdata (GPL-2 or later).

    Returns
    -------
    DataFrame
        9,126 fish from ten sites: standard length `sl`, `age2` in decimal years,
        `age` in whole years, `site`, `sitenum`, and the `day`, `month` and `year`
        of capture. Its `attrs` hold the source and licence.

    Examples
    --------
    >>> len(load_mosquitofish())  # doctest: +SKIP
    9126
    """
    return _load("Mosquitofish.csv", "Carmona-Catot et al. (2014)")
