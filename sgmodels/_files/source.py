"""A file's bytes: fetched, unpacked, within limits, and as UTF-8 if they are text."""

import codecs
import io
import os
import re
import sys
import textwrap
import traceback
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from sgmodels._files import packed
from sgmodels._messages import warn
from sgmodels._wording import ByInterface, Message
from sgmodels.exceptions import DataWarning

Source = str | os.PathLike[str] | IO[bytes]

MAX_BYTES = 256 * 2**20
MAX_CELLS = 50_000_000

_TOO_LARGE = ByInterface(
    "Read it with pandas", "Save only the rows and columns that you need"
)

_BROKEN_ZIP_OR_XML = (EOFError, SyntaxError, zipfile.BadZipFile, zlib.error)

_MOST_LAYERS = 3  # as in a .csv.gz in a .tar.gz
_MARKS = (  # UTF-32's marks start like UTF-16's, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Unreadable(ValueError):
    """Our own reason for refusing a file, as against a library's."""


@contextmanager
def reading(
    name: str, kind: str, damage: tuple[type[BaseException], ...] = _BROKEN_ZIP_OR_XML
) -> Iterator[None]:
    """Put a library's absence, or its failure on a file, in plain words.

    The file is called damaged only after one of the errors in `damage`.
    """
    try:
        yield
    except ImportError as error:
        if error.name is None:  # it is already in plain words
            raise
        library = error.name.partition(".")[0].replace("_", "-")
        raise ImportError(
            f"Reading {name} needs {library}: pip install {library}"
        ) from error
    except (Unreadable, MemoryError, Warning, KeyboardInterrupt, SystemExit):
        raise
    # A library can raise anything, even a Rust panic.
    except BaseException as error:
        beyond_library = isinstance(error, NotImplementedError | RecursionError)
        if isinstance(error, damage) and not beyond_library:
            raise Unreadable(
                f"{name} is not a readable {kind}: it is damaged or cut short."
            ) from error
        reason = textwrap.shorten(f"{type(error).__name__}: {error}", 120)
        raise Unreadable(
            f"{name} is not a readable {kind}: it has something that the reader does "
            f"not understand ({reason}). Save the table as CSV."
        ) from error


@contextmanager
def within_memory(name: str) -> Iterator[None]:
    """Say so plainly if there is too little memory for a file."""
    try:
        yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # which frees what had been read
        raise Unreadable(
            f"{name} could not be read: the computer ran out of memory. Save only the "
            "rows and columns that you need."
        ) from error


@contextmanager
def opened(source: Source) -> Iterator[tuple[IO[bytes], str]]:
    """Give a file's unpacked content, and what to call it. "-" is standard input."""
    with ExitStack() as stack:
        file: IO[bytes]
        if isinstance(source, str | os.PathLike) and source != "-":
            path = Path(source).expanduser()
            name = str(source)
            check_size(path.stat().st_size, name)
            file = stack.enter_context(path.open("rb"))
            # A pipe has no size.
            file = file if path.is_file() else _limited(file, name)
        else:
            name = "Standard input" if source == "-" else "The file"
            file = _limited(
                sys.stdin.buffer if isinstance(source, str) else source, name
            )
        stack.enter_context(within_memory(name))
        for _ in range(_MOST_LAYERS):
            try:
                content = packed.inside(file, peek(file, 262), name)
                if content is None:
                    break
                file = _limited(content, name)
            except NotImplementedError as error:
                raise ValueError(
                    f"{name} is packed by a method that cannot be read. Unpack it first."
                ) from error
            except packed.DAMAGE as error:
                raise ValueError(
                    f"{name} is compressed, but damaged or cut short."
                ) from error
        yield file, name


def peek(file: IO[bytes], size: int) -> bytes:
    """Return a file's first bytes, leaving it at its start."""
    file.seek(0)
    start = file.read(size)
    file.seek(0)
    return start


def blocks(file: IO[bytes]) -> Iterator[bytes]:
    """Yield a file's content in whole lines, a megabyte at a time."""
    file.seek(0)
    while block := file.read(2**20):
        yield block + file.readline()


def _limited(file: IO[bytes], name: str) -> IO[bytes]:
    content = io.BytesIO()
    while part := file.read(2**22):
        content.write(part.encode() if isinstance(part, str) else part)
        check_size(content.tell(), name)
    return content


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise Unreadable(
            Message(
                "{} is too large: it holds more than the limit of {} MB. {}.",
                name,
                MAX_BYTES >> 20,
                _TOO_LARGE,
            )
        )


def check_cells(count: int, name: str) -> None:
    if count > MAX_CELLS:
        raise Unreadable(
            Message(
                "{} is too large: it passes the limit of {} cells. {}.",
                name,
                f"{MAX_CELLS:,}",
                _TOO_LARGE,
            )
        )


def _odd_line_ends(content: bytes) -> bool:
    return b"\r" in content and content.count(b"\r") > content.count(b"\r\n")


def _is_clean_utf8(block: bytes) -> bool:
    try:
        return (block.isascii() or "\ufeff" not in block.decode()[1:]) and not (
            b"\0" in block or block.endswith(b"\x1a") or _odd_line_ends(block)
        )
    except UnicodeError:
        return False


def as_utf8(file: IO[bytes], name: str, encoding: str | None) -> IO[bytes]:
    """Return text in UTF-8, with no odd line ends. Most is left where it is, on disk."""
    if encoding is None and all(map(_is_clean_utf8, blocks(file))):
        return file
    content = (
        _decoded(peek(file, -1), name, encoding)
        .lstrip("\ufeff")
        .encode()
        .rstrip(b"\x1a\0")
    )
    if b"\0" in content:
        raise ValueError(f"{name} is neither a text table nor a workbook.")
    return io.BytesIO(
        re.sub(rb"\r+\n|\r", b"\n", content) if _odd_line_ends(content) else content
    )


def _decoded(content: bytes, name: str, encoding: str | None) -> str:
    if encoding is None:
        encoding = next(
            (codec for mark, codec in _MARKS if content.startswith(mark)), None
        )
    start = content[:4000]
    if encoding is None and start.count(0) > len(start) / 4:  # UTF-16 with no mark
        encoding = (
            "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
        )
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"Unknown encoding {encoding!r}.") from None
    except UnicodeError as error:
        if encoding is not None:
            raise ValueError(
                Message(
                    "{} is not {} text. Name its encoding with {encoding=}.",
                    name,
                    encoding,
                )
            ) from error
        return as_windows_1252(content, name)
    return text


def as_windows_1252(content: bytes, name: str) -> str:
    """Return text whose encoding is not known, with a warning that it was guessed."""
    text = content.decode("cp1252", "replace")
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    if example and "\0" not in text:
        warn(
            Message(
                "{} is not UTF-8, and was read as Windows-1252. If {} looks wrong, "
                "name its code page with {encoding=}.",
                name,
                repr(example[0]),
            ),
            DataWarning,
        )
    return text
