"""The package's structure: its layers, its imports and its docstrings."""

import inspect
import subprocess
import sys
from pathlib import Path

import sgmodels as sg


def test_public_names_are_documented():
    reference = (Path(__file__).parents[1] / "docs/api.rst").read_text()
    for module in sg, sg.curves, sg.datasets:
        for name in module.__all__:
            value = getattr(module, name)
            assert value.__doc__, name
            assert (
                module is not sg or name in reference or name in sg.exceptions.__all__
            )
            for member, item in vars(value).items() if inspect.isclass(value) else ():
                if not member.startswith("_") and (
                    callable(item) or isinstance(item, property)
                ):
                    assert item.__doc__, f"{name}.{member}"


def test_extras_are_not_imported_until_used():
    extras = {"matplotlib", "openpyxl", "dask", "pooch", "rdata", "python_calamine"}
    script = f"import sys, sgmodels; print({extras} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
    )
