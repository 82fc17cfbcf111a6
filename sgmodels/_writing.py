"""Writing files so that a failure leaves those that were there whole."""

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path


def write_whole(files: Mapping[str | os.PathLike[str], bytes]) -> None:
    """Write to temporary files, and rename each atomically once all are written."""
    partials: dict[str | os.PathLike[str], Path] = {}
    name: str | os.PathLike[str] = ""
    try:
        for name, content in files.items():
            if Path(name).exists() and not Path(name).is_file():  # such as a pipe
                Path(name).write_bytes(content)
                continue
            path = Path(name).resolve()
            partials[name] = partial = path.with_name(f".{uuid.uuid4().hex}.part")
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, partial)
        for name, partial in partials.items():
            partial.replace(Path(name).resolve())
    except OSError as error:
        raise type(error)(
            error.errno, error.strerror or str(error), str(name)
        ) from error
    finally:
        for partial in partials.values():
            partial.unlink(missing_ok=True)
