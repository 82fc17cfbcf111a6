"""The package's structure: its layers, its imports and its docstrings."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import sgmodels as sg

ROOT = Path(sg.__file__).parent
LAYERS = [
    "curves",
    "_estimation",
    "_inference",
    "_models",
    "_graphics",
    "_files",
    "_cli",
]


def imports(path):
    """Return the dotted names that a module imports when it loads."""
    names = []
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return [name.split(".") for name in names]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    later = LAYERS[LAYERS.index(layer) + 1 :]
    for path in (ROOT / layer).rglob("*.py"):
        for first, *rest in imports(path):
            assert not (first == "sgmodels" and rest[0] in later), path
            assert not (
                first == "statsmodels" and any(part[0] == "_" for part in rest)
            ), path
            assert not (layer in LAYERS[:3] and first in ("pandas", "statsmodels")), (
                path
            )


def test_public_names_are_documented():
    reference = (Path(__file__).parents[1] / "docs/api.rst").read_text()
    for module in sg, sg.curves, sg.datasets:
        for name in module.__all__:
            value = getattr(module, name)
            assert value.__doc__, name
            assert (
                module is not sg or name in reference or name in sg.exceptions.__all__
            )
            if inspect.isfunction(value):
                assert "Returns\n" in value.__doc__, name
                assert all(
                    each in value.__doc__
                    for each in inspect.signature(value).parameters
                ), name
            for member, item in vars(value).items() if inspect.isclass(value) else ():
                if not member.startswith("_") and (
                    callable(item) or isinstance(item, property)
                ):
                    assert item.__doc__, f"{name}.{member}"


def test_extras_are_not_imported_until_used():
    extras = {"matplotlib", "openpyxl", "dask", "pooch"}
    script = f"import sys, sgmodels; print({extras} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
    )
