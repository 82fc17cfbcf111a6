"""The tree of objects in an R file, as rdata parses it. Nothing in the file is run.

The objects of a workspace follow one another with no index, so one that rdata does not
know hides all the rest. Such a file is parsed again, with each of those objects passed to
rdata as one that it knows and that is stored in the same way. The codes of the types are
those of R's serialize.c.
"""

import importlib
import re
import sys
import warnings
from typing import Any

from sgmodels._files.source import check_cells, reading

START = re.compile(
    rb"(?:RD[XAB][23]\r?\n)?"
    rb"(?P<format>[XB]\n(?=\0\0\0[\2\3]|[\2\3]\0\0\0)|A\r?\n(?=[23]\r?\n\d{6}\r?\n))"
)
# If a file begins with a data frame, its size is known without the wait for parsing.
_FIRST_FRAME = re.compile(
    rb"(?:RDX.\n)?X\n.{12}(?:\0\0\0.[ -~]*)?"  # versions, and any encoding
    rb"(?:\0\0\x04\x02\0\0\0\x01\0..\x09\0\0\0.[^\0]*)?"  # its name in a workspace
    rb"\0.\x03\x13(?P<columns>.{4})"  # a list with a class
    rb"\0..[\x0a\x0d\x0e\x10](?P<rows>.{4})",  # a vector
    re.S,
)
_PARSERS = {
    b"X": ("_xdr", "ParserXDR"),
    b"A": ("_ascii", "ParserASCII"),
    b"B": ("_binary", "ParserBinary"),
}

_WEAK_REFERENCE, _RAW, _S4 = 23, 24, 25
_LIST_WITH_ATTRIBUTES, _CALL_WITH_ATTRIBUTES = 239, 240
_EMPTY_ENVIRONMENT, _NAMESPACE = 242, 249
_STORED_LIKE = {
    _WEAK_REFERENCE: _S4,
    _RAW: _S4,  # once its bytes are skipped
    247: _NAMESPACE,  # a persistent name
    248: _NAMESPACE,  # a package's environment
    250: _EMPTY_ENVIRONMENT,  # the base namespace
    252: _EMPTY_ENVIRONMENT,  # an unbound value
}
_PARTS_OF_BYTECODE = {2, 6, 21, _LIST_WITH_ATTRIBUTES, _CALL_WITH_ATTRIBUTES, 243, 244}
_DEEPEST = 10_000  # calls; each object of a workspace lies deeper than the one before


def parsed(content: bytes, name: str) -> Any:
    """Return rdata's tree, in which a sequence such as 1:1e9 is still three numbers."""
    if first := _FIRST_FRAME.match(content):
        columns, rows = (int.from_bytes(size, "big") for size in first.groups())
        if 4 * columns * rows <= len(content):  # or else it is not saved in full
            check_cells(columns * rows, name)
    with reading(name, "R file", damage=(Exception,)), warnings.catch_warnings():
        from rdata import parser

        warnings.simplefilter("ignore")
        try:
            return parser.parse_data(content, expand_altrep=False)
        except MemoryError:
            raise
        except Exception:  # dropped here, with all the memory that it holds
            pass
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(limit, _DEEPEST))
        try:
            return _parsed_past_unknown_types(content)
        finally:
            sys.setrecursionlimit(limit)


def _parsed_past_unknown_types(content: bytes) -> Any:
    start = START.match(content)
    assert start is not None
    letter = start["format"][:1]
    module, title = _PARSERS[letter]
    base: Any = getattr(importlib.import_module(f"rdata.parser.{module}"), title)

    class Parser(base):
        flags: int | None = None  # those of the next object, if they have been read

        def parse_int(self) -> int:
            flags, self.flags = self.flags, None
            return int(super().parse_int()) if flags is None else flags

        def parse_R_object(
            self, references: Any = None, repeats: Any = None, info_int: Any = None
        ) -> Any:
            references = [] if references is None else references
            if info_int in _PARTS_OF_BYTECODE:
                if info_int == _LIST_WITH_ATTRIBUTES:
                    info_int = _CALL_WITH_ATTRIBUTES
                return super().parse_R_object(references, repeats, info_int)
            flags = self.parse_int()
            kind = flags & 0xFF
            if kind == _WEAK_REFERENCE:
                references.append(None)
            elif kind == _RAW and letter == b"A":  # a line for each byte
                for _ in range(min(self.parse_int(), len(content))):
                    self.file.readline()
            elif kind == _RAW:
                self.file.read(self.parse_int())
            self.flags = flags - kind + _STORED_LIKE.get(kind, kind)
            # Bytecode within this object has repeats of its own, so none are passed on.
            return super().parse_R_object(references)

    rest = memoryview(content)[start.end() :]
    parser = Parser(rest, expand_altrep=False, altrep_constructor_dict={})
    tree = parser.parse_all()
    parser.check_complete()
    return tree
