"""Run the manual's code, and put its outputs in the pages: ``python docs/render.py``.

A block of text that directly follows a block of Python is that block's output. The figures
that the code draws are saved beside the pages, and the tutorial is also written as a notebook.
A page that uses published data is left as it is, unless SGMODELS_DATA names a copy.
"""

import base64
import contextlib
import io
import json
import os
import re
import tempfile
import textwrap
import warnings
from pathlib import Path

import matplotlib

import sgmodels as sg

DOCS = Path(__file__).resolve().parent
TUTORIAL = DOCS / "tutorial.md"
BLOCK = re.compile(
    r"^```python\n((?:(?!```).*\n)*)```\n(\n```text\n(?:(?!```).*\n)*```\n)?", re.M
)
FIGURE = re.compile(r"^!\[.*\]\((.*)\)\n", re.M)


def printed_by(code, namespace):
    """Run some code, and return what it prints, with its warnings as a notebook shows them."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output), warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("always", sg.GrowthWarning)
        warnings.showwarning = lambda text, kind, *_: print(
            textwrap.fill(f"{kind.__name__}: {text}", 78)
        )
        exec(code, namespace)
    return "".join(f"{line.rstrip()}\n" for line in output.getvalue().splitlines())


def rendered(page):
    """Return a page with fresh outputs. Its code writes any files to the current folder."""
    namespace = {"__name__": "manual"}

    def with_output(block):
        output = printed_by(block[1], namespace)
        if "Warning: " in output and not block[2] and "# warns" not in block[1]:
            raise RuntimeError(f"{page.name} hides a warning: {output}")
        return f"```python\n{block[1]}```\n" + (
            f"\n```text\n{output}```\n" if block[2] else ""
        )

    return BLOCK.sub(with_output, page.read_text("utf-8"))


def notebook(text):
    """Return a rendered page as a Jupyter notebook, with its outputs and figures."""
    parts = BLOCK.split(text)
    cells = [{"cell_type": "markdown", "source": parts[0].strip()}]
    for code, output, prose in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        outputs = []
        if output:
            shown = output.removeprefix("\n```text\n").removesuffix("```\n")
            outputs.append({"output_type": "stream", "name": "stdout", "text": shown})
        for name in FIGURE.findall(prose):
            data = {"image/png": base64.b64encode((DOCS / name).read_bytes()).decode()}
            outputs.append(
                {"output_type": "display_data", "data": data, "metadata": {}}
            )
        cells.append(
            {
                "cell_type": "code",
                "source": code.strip(),
                "outputs": outputs,
                "execution_count": None,
            }
        )
        if prose := FIGURE.sub("", prose).strip():
            cells.append({"cell_type": "markdown", "source": prose})
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {
        "nbformat": 4,
        "nbformat_minor": 4,
        "metadata": {"kernelspec": kernel},
        "cells": [cell | {"metadata": {}} for cell in cells],
    }


def needs_published_data(page):
    return any(
        "datasets.load_" in code for code, _ in BLOCK.findall(page.read_text("utf-8"))
    )


def pages():
    """Return those that show some output, and whose data are at hand."""
    return [
        page
        for page in (DOCS.parent / "README.md", *sorted(DOCS.glob("*.md")))
        if any(output for _, output in BLOCK.findall(page.read_text("utf-8")))
        and (os.environ.get("SGMODELS_DATA") or not needs_published_data(page))
    ]


def main():
    matplotlib.use("agg")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for page in pages():
            page.write_text(rendered(page), "utf-8")
            for name in filter(os.path.exists, FIGURE.findall(page.read_text("utf-8"))):
                (DOCS / name).write_bytes(Path(name).read_bytes())
        os.chdir(DOCS)
    text = TUTORIAL.read_text("utf-8")
    TUTORIAL.with_suffix(".ipynb").write_text(
        json.dumps(notebook(text), indent=1) + "\n"
    )


if __name__ == "__main__":
    main()
