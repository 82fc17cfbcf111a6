"""One object in rdata's tree: its type, attributes, numbers and text.

rdata's own conversion takes a whole object or none of it, and loses repeated names. Here
nothing is converted until it is asked for.
"""

from __future__ import annotations

import codecs
import contextlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._files.frames import Coded
from sgmodels._files.source import Unreadable, as_windows_1252
from sgmodels._typing import Array

_LATIN_1, _UTF_8, _S4 = 4, 8, 16  # among an object's flags


class Decoder:
    """Turns the bytes of an R file's strings into text.

    R marks some strings with their encoding. The rest are in that of the computer that
    saved them, which is `recorded` only in files from R 3.6 on.
    """

    def __init__(self, name: str, chosen: str | None, recorded: str | None) -> None:
        try:
            codecs.lookup(chosen or "utf-8")
        except LookupError:
            raise Unreadable(f"Unknown encoding {chosen!r}.") from None
        self._name = name
        self._native = chosen or recorded or "utf-8"
        self._warned = False

    def text(self, content: bytes | None, flags: int) -> str | None:
        if content is None:
            return None
        if content.isascii():
            return content.decode()
        if flags & _LATIN_1:  # by which R means Windows-1252
            return content.decode("cp1252", "replace")
        for encoding in "utf-8" if flags & _UTF_8 else self._native, "utf-8":
            with contextlib.suppress(UnicodeError, LookupError):
                return content.decode(encoding)
        if self._warned:
            return content.decode("cp1252", "replace")
        self._warned = True
        return as_windows_1252(content, self._name)


class RObject:
    """An object, whether R saved it in full or in a short form (ALTREP).

    `kind` is rdata's name for its type, such as "REAL", "STR", or "VEC" for a list.
    """

    def __init__(self, node: Any, decoder: Decoder) -> None:
        self._decoder = decoder
        self._attributes = node.attributes
        self.is_s4 = bool(node.info.gp & _S4)
        self.kind: str = node.info.type.name
        self._value = node.value
        self._short_form = ""
        if self.kind != "ALTREP":
            return
        form, state, self._attributes = node.value
        self._short_form = self._symbol(form.value[0])
        if self._short_form.startswith("compact"):  # its length, start and step
            self.kind = "INT" if self._short_form == "compact_intseq" else "REAL"
            self._value = state.value
        elif self._short_form == "deferred_string":  # numbers, to be written as text
            self.kind = "STR"
            self._value = RObject(state.value[0], decoder)
        elif self._short_form.startswith("wrap"):
            inner = RObject(state.value[0], decoder)
            self.kind, self._value = inner.kind, inner._value
            self._short_form = inner._short_form

    def _symbol(self, node: Any) -> str:
        letters = (node.referenced_object or node).value
        return self._decoder.text(letters.value, letters.info.gp) or ""

    def _pairs(self, node: Any) -> Iterator[tuple[str, RObject]]:
        while node is not None and node.info.type.name == "LIST":
            name = self._symbol(node.tag) if node.tag else ""
            yield name, RObject(node.value[0], self._decoder)
            node = node.value[1]

    @classmethod
    def in_file(cls, root: Any, decoder: Decoder) -> list[tuple[str, RObject]]:
        """Return a workspace's objects with their names, or an rds file's one."""
        whole = cls(root, decoder)
        return list(whole._pairs(root)) or [("", whole)]

    @cached_property
    def attributes(self) -> dict[str, RObject]:
        return dict(self._pairs(self._attributes))

    def words(self, attribute: str) -> list[str]:
        """Return an attribute's strings, which are none if it is absent."""
        found = self.attributes.get(attribute)
        if found is None or found.kind != "STR":
            return []
        codes, texts = found.strings()
        return [(texts[i] if i >= 0 else None) or "" for i in codes.tolist()]

    def __len__(self) -> int:
        if self._short_form.startswith("compact"):
            return int(self._value[0])
        return len(self._value)

    def items(self) -> list[tuple[str, RObject]]:
        """Return a list's elements, with their names."""
        names = self.words("names") or [""] * len(self)
        elements = [RObject(node, self._decoder) for node in self._value]
        return list(zip(names, elements, strict=True))

    def stored(self) -> np.ndarray:
        """Return a vector's numbers as they are stored. Missing integers are masked."""
        if self._short_form.startswith("compact"):
            _, start, step = self._value.astype(int if self.kind == "INT" else float)
            return np.asarray(start + step * np.arange(len(self)))
        return np.asanyarray(self._value)

    def floats(self) -> Array:
        """Return a vector's numbers, with NaN for missing ones."""
        values = np.ma.filled(self.stored().astype(float, copy=False), np.nan)
        # R's NA is a signalling NaN, of which NumPy warns in any arithmetic.
        return np.where(np.isnan(values), np.nan, values)

    def strings(self) -> Coded:
        if self._short_form == "deferred_string":
            codes, numbers = pd.factorize(self._value.floats())
            return Coded(codes, [f"{number:.15g}" for number in numbers])
        places: dict[tuple[bytes | None, int], int] = {}
        codes = [
            places.setdefault((each.value, each.info.gp), len(places))
            for each in self._value
        ]
        texts = [self._decoder.text(*key) for key in places]
        return Coded(np.array(codes, np.int32), texts)
