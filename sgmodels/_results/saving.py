"""Saving results to files, and loading them. `sgmodels.storage` has the format."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, ClassVar, NoReturn

from sgmodels._writing import write_whole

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
        write_whole({fname: content})

    @classmethod
    def load(cls, fname: File) -> Any:
        """Load a saved result, as `sgmodels.load` does. This runs code in the file.

        Parameters
        ----------
        fname : path or binary file
            Loading a pickle runs code, so open only files that you trust.
        """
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

    Examples
    --------
    >>> import io
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> file = io.BytesIO()
    >>> fit.save(file)
    >>> sg.load(io.BytesIO(file.getvalue())).aic == fit.aic
    True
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
