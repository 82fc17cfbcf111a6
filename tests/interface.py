"""The public interface as data: names, signatures and command-line options.

``python -m tests.interface FILE`` records it. Do so once for each release, and never
rewrite an earlier release's file.
"""

import inspect
import json
import sys
from pathlib import Path

import sgmodels as sg
from sgmodels._cli.arguments import parser


def _arguments(function):
    return [
        [
            each.name,
            each.kind.name,
            None if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(function).parameters.values()
    ]


def _members(cls):
    """Yield the public members that the package, and not a library, gives a class."""
    for name in dir(cls):
        owner = next(base for base in cls.__mro__ if name in vars(base))
        public = not name.startswith("_") or (
            name == "__init__" and issubclass(cls, sg.GrowthModel)
        )
        if public and owner.__module__.startswith("sgmodels"):
            yield name, getattr(cls, name)


def describe():
    """Return each public name with its arguments, or None if it takes none."""
    found = {}
    for module in sg, sg.curves, sg.datasets, sg.exceptions, sg.storage:
        for name in module.__all__:
            value = getattr(module, name)
            members = _members(value) if inspect.isclass(value) else ()
            items = {name: value, **{f"{name}.{key}": each for key, each in members}}
            for key, item in items.items():
                function = inspect.isfunction(item) or inspect.ismethod(item)
                found[f"{module.__name__}.{key}"] = (
                    _arguments(item) if function else None
                )
    [commands] = parser()._subparsers._group_actions
    for command, own in commands.choices.items():
        for action in own._actions:
            for flag in action.option_strings or [action.dest]:
                found[f"sgmodels {command} {flag}"] = None
                for choice in action.choices or ():
                    found[f"sgmodels {command} {flag} {choice}"] = None
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in describe().items()]
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n")
