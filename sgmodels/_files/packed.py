"""Compressed files and archives, known by their content."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO, Any

from sgmodels._messages import listed

# What the standard library raises for a damaged file.
DAMAGE = (
    EOFError,
    OSError,
    UnicodeError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)

_STREAMS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_OF_DOCUMENTS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml", "mimetype"}


def inside(file: IO[bytes], start: bytes, name: str) -> IO[bytes] | None:
    """Return what a file that begins with `start` unpacks to, or None if it is not packed."""
    for signature, unpack in _STREAMS.items():
        if re.match(signature, start):
            stream: IO[bytes] = unpack(file)
            return stream
    if start[257:262] == b"ustar":
        tar = tarfile.TarFile(fileobj=file)
        return tar.extractfile(_only([m.name for m in tar if m.isfile()], name))
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        if not zipfile.is_zipfile(file):
            raise ValueError(
                f"{name} is not a readable .xlsx workbook or zip archive: it is damaged "
                "or cut short."
            )
        archive = zipfile.ZipFile(file)
        if _OF_DOCUMENTS.isdisjoint(archive.namelist()):
            member = _only([m for m in archive.namelist() if not m.endswith("/")], name)
            if archive.getinfo(member).flag_bits & 1:
                raise ValueError(f"{name} needs a password. Unpack it first.")
            return archive.open(member)
    return None


def _only(members: list[str], name: str) -> str:
    """Return an archive's one file, apart from the hidden ones that macOS adds."""
    files = [each for each in members if not PurePosixPath(each).name.startswith(".")]
    if not files:
        raise ValueError(f"{name} is an empty archive.")
    if len(files) > 1:
        raise ValueError(
            f"{name} is an archive of several files: {listed(map(repr, files))}. Unpack "
            "it, and name one of them."
        )
    return files[0]
