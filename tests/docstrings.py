"""numpydoc's validation of every public docstring: ``python -m tests.docstrings``."""

import inspect
import sys

from numpydoc.validate import validate

import sgmodels as sg

# Not asked for: a summary on the second line, an extended summary, See Also, and a
# description of what is returned, where its type says enough.
WAIVED = {"GL01", "ES01", "SA01", "RT03"}
NO_EXAMPLE, NO_PARAMETERS = "EX01", "PR01"


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("sgmodels")


def spared(thing):
    if thing is sg.GrowthModel or str(thing.__doc__).startswith("Not available"):
        return {NO_EXAMPLE, NO_PARAMETERS}
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return {NO_EXAMPLE}
    if inspect.isclass(thing) and not hasattr(
        thing, "fit"
    ):  # results, which users do not build
        return {NO_PARAMETERS}
    return (
        {NO_EXAMPLE}
        if "." in thing.__qualname__ or thing is sg.storage.restore
        else set()
    )


def public():
    """Return each public class, function and method, with the first name that it has."""
    found = {}
    for module in sg, sg.curves, sg.datasets, sg.storage:
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found.setdefault(thing, path)
            for member, value in inspect.getmembers(thing, inspect.isroutine):
                if inspect.isclass(thing) and not member.startswith("_"):
                    found.setdefault(
                        getattr(value, "__func__", value), f"{path}.{member}"
                    )
    return {thing: path for thing, path in found.items() if is_ours(thing)}


def faults():
    for thing, path in public().items():
        for code, message in validate(path)["errors"]:
            if code not in WAIVED | spared(thing):
                yield f"{path}: {code} {message}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
