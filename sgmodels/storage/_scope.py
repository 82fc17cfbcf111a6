"""The names that a formula took from its caller, in a form that can be saved."""

import importlib
import pickle
import sys
import types
from collections.abc import Mapping
from typing import Any

import joblib


def freeze(scope: Mapping[str, Any]) -> dict[str, tuple[str, Any]]:
    """Return captured names in a form that another process can load."""
    frozen: dict[str, tuple[str, Any]] = {}
    for name, value in scope.items():
        if isinstance(value, types.ModuleType):
            frozen[name] = "module", value.__name__
        elif callable(value) or isinstance(value, types.SimpleNamespace):
            # By value if it cannot be imported, as for a lambda or a script's function.
            wrapped = joblib.wrap_non_picklable_objects(value, keep_wrapper=False)
            needs_python = _python() if _is_local(value) else None
            frozen[name] = "code", (needs_python, pickle.dumps(wrapped))
        else:
            frozen[name] = "value", value
    return frozen


def thaw(frozen: Mapping[str, tuple[str, Any]]) -> dict[str, Any]:
    """Invert `freeze`, leaving out names that this process cannot rebuild.

    Only a prediction on new data needs them, and it then names what is absent.
    """
    scope = {}
    for name, (how, content) in frozen.items():
        try:
            if how == "value":
                scope[name] = content
            elif how == "module":
                scope[name] = importlib.import_module(content)
            elif content[0] in (None, _python()):
                scope[name] = pickle.loads(content[1])
        except (ImportError, AttributeError):
            continue
    return scope


def _is_local(value: Any) -> bool:
    local = "<" in getattr(value, "__qualname__", "")
    return local or getattr(value, "__module__", None) == "__main__"


def _python() -> str:
    """Return the interpreter's version, to which compiled functions are tied."""
    return "{}.{}".format(*sys.version_info[:2])
