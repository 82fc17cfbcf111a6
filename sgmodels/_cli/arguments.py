"""The command line's arguments."""

import argparse
from typing import NoReturn

from sgmodels import __version__
from sgmodels._cli.report import FORMATS
from sgmodels._inference.bootstrap.schemes import SCHEMES
from sgmodels._input.cov_type import DESCRIPTIONS
from sgmodels._input.options import ERRORS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sgmodels: error: {message} (see --help)\n")


def _fixed(text: str) -> tuple[str, float]:
    try:
        name, value = text.split("=")
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, got {text!r}") from None


def _bound(text: str) -> tuple[str, tuple[float | None, ...]]:
    try:
        name, pair = text.split("=")
        low, high = (float(each) if each.strip() else None for each in pair.split(","))
        return name.strip(), (low, high)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected NAME=LOW,HIGH, got {text!r}"
        ) from None


def parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="sgmodels", description="Seasonal growth models.", allow_abbrev=False
    )
    main.add_argument("--version", action="version", version=f"sgmodels {__version__}")
    fit = main.add_subparsers(dest="command", required=True).add_parser(
        "fit",
        help="fit growth curves to a file",
        description="Fit growth curves to a CSV, TSV or xlsx file.",
        epilog='Example: sgmodels fit fish.csv "length ~ age | site" --curve somers pauly',
        allow_abbrev=False,
    )
    fit.add_argument("file")
    fit.add_argument(
        "formula",
        help='"length ~ age", "length ~ age | site", or "L2 ~ L1 + T1 + T2" for tagging',
    )

    add = fit.add_argument_group("the model").add_argument
    add(
        "--curve",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="typical, somers (default), pauly, switched or sager; several are compared",
    )
    add("--errors", choices=ERRORS, default="normal")
    add("--weights", metavar="COLUMN")
    add("--fix", type=_fixed, action="append", default=[], metavar="NAME=VALUE")
    add("--bound", type=_bound, action="append", default=[], metavar="NAME=LOW,HIGH")

    add = fit.add_argument_group("uncertainty").add_argument
    add("--cov-type", choices=DESCRIPTIONS, default="nonrobust")
    add(
        "--bootstrap",
        type=int,
        nargs="?",
        const=999,
        metavar="N",
        help="add intervals from N replicates (999)",
    )
    add("--scheme", choices=SCHEMES, default="residual")
    add(
        "--cluster",
        metavar="COLUMN",
        help="the samples or hauls, for a cluster scheme or cov-type",
    )
    add("--seed", type=int, help="makes the bootstrap repeatable")
    add("--jobs", type=int, default=1, metavar="N", help="processes to use")

    add = fit.add_argument_group("output").add_argument
    add(
        "--format",
        choices=FORMATS,
        help="by default, from the output's extension, or text",
    )
    add("-o", "--output", metavar="FILE", help="by default, standard output")
    add("--plot", metavar="FILE", help="draw the fit, as .png, .pdf or .svg")

    reading = fit.add_argument_group("reading the file, where it is ambiguous")
    add = reading.add_argument
    add("--sep", metavar="CHARACTER")
    add("--decimal", metavar="MARK")
    add("--thousands", metavar="MARK")
    add("--dayfirst", action="store_const", const=True)
    add("--monthfirst", action="store_const", const=False, dest="dayfirst")
    add("--encoding", metavar="NAME")
    add("--sheet", metavar="NAME")
    add("--header-row", type=int, metavar="N", help="counted from 1")
    add(
        "--text",
        action="append",
        default=[],
        metavar="COLUMN",
        help="keep a column as labels",
    )
    return main
