"""The format of saved results.

A saved result is a pickle that calls `restore` on a format version and a tree
of built-in values. It names no private module, and none of NumPy's or pandas',
so it outlives changes to any of them.
"""

from typing import Any

from sgmodels._results.saving import Storable
from sgmodels.storage._codec import decode, encode
from sgmodels.storage._format import VERSION, read, upgraded, write

__all__ = ["load", "restore"]
from sgmodels._results.saving import load


def restore(version: int, kind: str, state: Any) -> Any:
    """Rebuild a saved object. Pickle calls this; you need not.

    Parameters
    ----------
    version : int
        The version of the format.
    kind : str
        What was saved.
    state : object
        Its content, as built-in values.

    Returns
    -------
    object
        The model or result.
    """
    if version > VERSION:
        raise ValueError(
            f"This result was saved in format version {version}, and this release of "
            f"sgmodels reads up to version {VERSION}. Upgrade sgmodels to open it."
        )
    return read(kind, upgraded(version, kind, decode(state)))


def _reduce(value: Storable) -> tuple[object, ...]:
    kind, state = write(value)
    return restore, (VERSION, kind, encode(state))


Storable._reduce = _reduce
