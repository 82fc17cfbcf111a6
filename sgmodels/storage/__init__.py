"""Saving and loading results.

A saved result is a pickle that calls `restore` on a format version and a tree
of built-in values. It names no private module, and none of NumPy's or pandas',
so it outlives changes to any of them.
"""

from __future__ import annotations

import os
import pickle
import shutil
import uuid
from pathlib import Path
from typing import IO, Any, ClassVar, NoReturn

from sgmodels.storage._codec import decode, encode

__all__ = ["load", "restore"]

_FORMAT = 1
_File = str | os.PathLike[str] | IO[bytes]


class _Storable:
    """Gives a class `save`, `load` and pickling, from `_state` and `_from_state`."""

    _kinds: ClassVar[dict[str, type[_Storable]]] = {}
    _kind: ClassVar[str]

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind is not None:
            cls._kind = kind
            cls._kinds[kind] = cls

    def _state(self) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Any:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (_FORMAT, self._kind, encode(self._state()))


class _Saved(_Storable):
    """A result that users save."""

    def save(self, fname: _File, remove_data: bool = False) -> None:
        """Save to a file, which `sgmodels.load` opens in this and later releases.

        Parameters
        ----------
        fname : path or binary file
            If saving fails, a file already at this path is left as it was.
        remove_data : bool
            Must be False: see `remove_data`.
        """
        if remove_data:
            self.remove_data()
        content = pickle.dumps(self, protocol=4)
        if not isinstance(fname, str | os.PathLike):
            fname.write(content)
            return
        path = Path(fname).resolve()
        partial = path.with_name(f".{uuid.uuid4().hex}.part")
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, partial)
            partial.replace(path)
        except OSError as error:
            raise type(error)(
                error.errno, error.strerror or str(error), str(fname)
            ) from error
        finally:
            partial.unlink(missing_ok=True)

    @classmethod
    def load(cls, fname: _File) -> Any:
        """Load a saved result, as `sgmodels.load` does. This runs code in the file."""
        return load(fname)

    def remove_data(self) -> NoReturn:
        """Not available: summaries, intervals and plots all need the data."""
        raise NotImplementedError(
            "A growth result cannot drop its data, which its summary and intervals "
            "need. To keep the estimates alone, save params and cov_params()."
        )


def restore(version: int, kind: str, state: Any) -> Any:
    """Rebuild a saved object. Pickle calls this; you need not.

    Parameters
    ----------
    version : int
        The version of the format.
    kind, state
        What was saved, and its content.

    Returns
    -------
    object
        The model or result.
    """
    if version > _FORMAT:
        raise ValueError(
            f"This result was saved in format version {version}, and this release of "
            f"sgmodels reads up to version {_FORMAT}. Upgrade sgmodels to open it."
        )
    return _Storable._kinds[kind]._from_state(decode(state))


def load(fname: _File) -> Any:
    """Load a saved result of any kind.

    Parameters
    ----------
    fname : path or binary file
        Loading a pickle runs code, so open only files that you trust.

    Returns
    -------
    object
        The result that was saved.
    """
    content = (
        Path(fname).read_bytes()
        if isinstance(fname, str | os.PathLike)
        else fname.read()
    )
    try:
        return pickle.loads(content)
    except (pickle.UnpicklingError, EOFError) as error:
        raise ValueError(
            f"{fname} is not a saved result, or is cut short: {error}"
        ) from error
