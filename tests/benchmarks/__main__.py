"""Run the benchmarks named, or all of them: ``python -m tests.benchmarks [NAME ...]``."""

import importlib
import sys

from tests import published

NEED_PUBLISHED_DATA = (
    "peers",
    "speed",
    "waits",
    "release",
    "nlme",
    "tagging",
    "individuals",
    "frequencies",
    "surveys",
    "advice",
    "hierarchy",
)

for name in sys.argv[1:] or [
    *NEED_PUBLISHED_DATA,
    "scale",
    "search",
    "comparisons",
    "coverage",
    "season",
    "hauls",
    "designs",
    "departures",
    "notes",
    "diagnosis",
    "reading",
]:
    if name in NEED_PUBLISHED_DATA and not published.FOLDER.is_dir():
        print(f"Skipped {name}: set SGMODELS_DATA to a folder with the published data.")
    else:
        importlib.import_module(f"tests.benchmarks.{name}").main()
