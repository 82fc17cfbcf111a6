"""Saving results to files, and loading them. `sgmodels.storage` has the format."""

from __future__ import annotations

import os
import pickle
import shutil
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, ClassVar, NoReturn

File = str | os.PathLike[str] | IO[bytes]


class Storable:
    """An object that pickles in the package's format."""

    # Set by sgmodels.storage, which depends on the classes that depend on this.
    _reduce: ClassVar[Callable[[Storable], tuple[object, ...]]]

    def __reduce__(self) -> tuple[object, ...]:
        return Storable._reduce(self)


class Saved(Storable):
    """A result that users save."""

    def save(self, fname: File, remove_data: bool = False) -> None:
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
    def load(cls, fname: File) -> Any:
        """Load a saved result, as `sgmodels.load` does. This runs code in the file."""
        return load(fname)

    def remove_data(self) -> NoReturn:
        """Not available: summaries, intervals and plots all need the data."""
        raise NotImplementedError(
            "A growth result cannot drop its data, which its summary and intervals "
            "need. To keep the estimates alone, save params and cov_params()."
        )


def load(fname: File) -> Any:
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
