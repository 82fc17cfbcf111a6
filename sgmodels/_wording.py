"""Messages that hold the options they name, so that each interface can spell them.

Python's user reads ``errors="linear"`` where the command line's reads ``--errors linear``.
"""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

_FIELD = re.compile(r"\{(\w*)(=?)([^{}]*)\}")


class Option(NamedTuple):
    """Something that a user can type: a keyword with any `value`, a model or a method.

    A `bare` one is written without an equals sign.
    """

    name: str
    value: Any = None
    bare: bool = False

    def __str__(self) -> str:
        if self.bare:
            return self.name
        return f"{self.name}={'' if self.value is None else _as_typed(self.value)}"


@dataclass(frozen=True)
class Source:
    """An option's value that is Python source, and so is typed without quotes."""

    text: str

    def __repr__(self) -> str:
        return self.text


def _as_typed(value: object) -> str:
    """Return a value as Python source, with the manual's double quotes."""
    match value:
        case str():
            return json.dumps(value, ensure_ascii=False)
        case dict():
            pairs = (f"{_as_typed(k)}: {_as_typed(v)}" for k, v in value.items())
            return "{" + ", ".join(pairs) + "}"
        case list():
            return "[" + ", ".join(map(_as_typed, value)) + "]"
        case tuple():
            return "(" + ", ".join(map(_as_typed, value)) + ")"
        case float():
            return f"{value:g}"
    return "..." if value is ... else repr(value)


class ByInterface(NamedTuple):
    """Words that differ by more than an option's spelling, such as a hint to use pandas."""

    python: str
    command_line: str = ""

    def __str__(self) -> str:
        return str(self.python)


class Message(str):
    """Text as Python's user reads it, which remembers the options that it names.

    The template names an option as ``{fixed=}`` or ``{errors="linear"}``, and a model, a
    method or a bare argument as ``{TypicalVB}``. Each ``{}`` takes the next of the `fields`:
    a figure, a user's own words, an `Option`, a `ByInterface` or another message. Fields are
    never searched, so a user's words must come as fields, and never in the template.
    """

    template: str
    fields: tuple[object, ...]

    def __new__(cls, template: str, *fields: object) -> Message:
        assert len(fields) == _parsed(template).count(None), template
        self = super().__new__(cls, _filled(template, fields, str))
        self.template = template
        self.fields = fields
        return self

    def spelt(self, spell: Callable[[object], str]) -> str:
        """Return the text, with each option and field as a function spells it."""
        return _filled(self.template, self.fields, spell)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)  # so that no pickle names this module


@lru_cache(maxsize=1024)
def _parsed(template: str) -> list[str | Option | None]:
    """Split a template into words, options, and a None for each field."""
    parts: list[str | Option | None] = []
    start = 0
    for field in _FIELD.finditer(template):
        name, equals, literal = field.groups()
        value = ast.literal_eval(literal) if literal else None
        parts.append(template[start : field.start()])
        parts.append(Option(name, value, bare=not equals) if name else None)
        start = field.end()
    return [*parts, template[start:]]


def _filled(
    template: str, fields: Iterable[object], spell: Callable[[object], str]
) -> str:
    remaining = iter(fields)
    return "".join(
        spell(next(remaining) if part is None else part) for part in _parsed(template)
    )


def join_texts(texts: Iterable[object], separator: str = " ") -> Message:
    """Return the texts that are not empty as one message."""
    present = [text for text in texts if text]
    return Message(separator.join(["{}"] * len(present)), *present)


def message_of(error: BaseException) -> str:
    """Return an error's or a warning's text, as a `Message` if it was given one."""
    if len(error.args) == 1 and isinstance(error.args[0], Message):
        return error.args[0]
    return str(error)
