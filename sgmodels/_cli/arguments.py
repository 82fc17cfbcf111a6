"""The command line's arguments."""

import argparse
import re
from typing import Any, NoReturn

from sgmodels import __version__
from sgmodels._application import BOOTSTRAP_SCHEMES
from sgmodels._cli.outputs import FORMATS
from sgmodels._input.cov_type import COV_TYPES
from sgmodels._input.keywords.options import error_names

_EXAMPLES = """\
examples:
  ages, by site, with two curves compared
    sgmodels fit fish.csv "length ~ age | site" --curve somers pauly --plot fit.png
  ring counts with dates of capture
    sgmodels fit fish.xlsx "length ~ rings" --date date --birthday 01-01
  a stratified survey: some were aged in each 2 cm class, and the rest are in the file too
    sgmodels fit survey.csv "length ~ age" --stratified 2
  captures of tagged animals, a row for each
    sgmodels fit captures.csv "length ~ date" --animal tag
  lengths alone, counted by class and date
    sgmodels fit lengths.csv "length ~ date" --weights count
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._negative_number_matcher = re.compile(r"-\d")  # as in --na-values -9,-99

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


def _penalty(text: str) -> tuple[str, tuple[float, float] | None]:
    name, _, value = text.partition("=")
    try:
        if value.strip().lower() == "none":
            return name.strip(), None
        median, sd = map(float, value.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            "expected a median and the sd of its logarithm, as in Linf=45,0.05, or "
            f"K=none; got {text!r}"
        ) from None
    return name.strip(), (median, sd)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _random(text: str) -> tuple[list[str], list[str]]:
    term, _, levels = text.rpartition("=")
    return _names(term or "intercept"), _names(levels)


def _parameter_formula(text: str) -> tuple[str, str]:
    if match := re.fullmatch(r"\s*(\w+)\s*[~=](.+)", text):
        return match[1], match[2].strip()
    raise argparse.ArgumentTypeError(f'expected "NAME ~ TERMS", got {text!r}')


def _codes(text: str) -> list[tuple[str, str]]:
    column, _, codes = text.rpartition("=")
    return [(column.strip(), code) for code in _names(codes)]


def _rows(text: str) -> list[int]:
    spans = [re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", each) for each in _names(text)]
    if not all(spans):
        raise argparse.ArgumentTypeError(f"expected rows such as 5,90-93, got {text!r}")
    ends = (sorted([int(s[1]), int(s[2] or s[1])]) for s in spans if s)
    return [n for first, last in ends for n in range(first, last + 1)]


def _size(text: str) -> tuple[float, float]:
    match = re.fullmatch(r"(\d+\.?\d*)[x,](\d+\.?\d*)(in|cm|mm)?", text)
    if match:
        unit = {"cm": 2.54, "mm": 25.4}.get(match[3], 1)
        width = float(match[1]) / unit
        height = float(match[2]) / unit
        if min(width, height) >= 1 and max(width, height) <= 60:
            return width, height
    raise argparse.ArgumentTypeError(
        f"expected 1 to 60 inches a side, as in 6x4 or 17x11cm, got {text!r}"
    )


def _dpi(text: str) -> int:
    if not text.isdecimal() or not 20 <= int(text) <= 2400:
        raise argparse.ArgumentTypeError(f"expected 20 to 2400, got {text!r}")
    return int(text)


def parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="sgmodels", description="Seasonal growth models.", allow_abbrev=False
    )
    main.add_argument("--version", action="version", version=f"sgmodels {__version__}")
    fit = main.add_subparsers(dest="command", required=True).add_parser(
        "fit",
        help="fit growth curves to a file",
        usage="sgmodels fit FILE FORMULA [options]",
        description="Fit growth curves to a table in a file. No starting values are needed.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    fit.add_argument(
        "file",
        help="CSV and the like, xlsx, xls, ods, Parquet or an R file; - for standard input",
    )
    fit.add_argument(
        "formula",
        help='"length ~ age", "length ~ age | site", "length ~ date" without ages, '
        "or for tagging "
        '"L2 ~ L1 + T1 + T2" or "L2 ~ L1 + dt"',
    )

    add = fit.add_argument_group("the model").add_argument
    add(
        "--curve",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="typical, somers (default), pauly, switched, sager, gompertz, logistic, "
        "somers-gompertz and so on; several are compared, and all takes every one that suits",
    )
    add(
        "--hierarchical",
        action="store_true",
        help="the groups come from one population, and borrow from each other",
    )
    add("--form", choices=["L0"], help="the length at age zero, in place of t0 or ti")
    add(
        "--errors",
        choices=error_names(),
        help="how lengths scatter: normal by default, or laslett with --animal",
    )
    add(
        "--weights",
        metavar="COLUMN",
        help="how many animals each row is the mean of",
    )
    add(
        "--freq-weights",
        metavar="COLUMN",
        help="how many identical animals each row counts",
    )
    add(
        "--fix",
        type=_fixed,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="holds a parameter at a value, as in C=1",
    )
    add(
        "--bound",
        type=_bound,
        action="append",
        default=[],
        metavar="NAME=LOW,HIGH",
        help="keeps a parameter within limits, as in Linf=30,60 or Linf=,60",
    )
    add(
        "--prior",
        type=_bound,
        action="append",
        default=[],
        metavar="NAME=LOW,HIGH",
        help="a range that holds a parameter with 95%% probability, as in Linf=45,95",
    )

    add(
        "--date",
        type=_names,
        nargs="+",
        default=[],
        metavar="COLUMN",
        help="dates of capture; or day, month and year; or month and year. Alone, the "
        "season follows the calendar",
    )
    add(
        "--birthday",
        metavar="MM-DD",
        help="with --date, makes decimal ages from a ring count",
    )
    add(
        "--turnover",
        metavar="MM-DD",
        help="the day on which the ring count goes up, if that is not the birthday",
    )
    add(
        "--random",
        type=_random,
        action="append",
        default=[],
        metavar="[Linf,K=]COLUMN",
        help="a random intercept for each level of some columns, or of an expression such as "
        "I(age // 1); or a random Linf, K or both",
    )
    add(
        "--animal",
        type=_names,
        action="extend",
        default=[],
        metavar="COLUMN",
        help='the tags, or site,tag if they are reused; "length ~ date" then reads captures',
    )
    add(
        "--param-formula",
        type=_parameter_formula,
        action="append",
        default=[],
        metavar="FORMULA",
        help='lets a parameter vary, as in "K ~ temperature" or "Linf ~ C(site)"',
    )
    add(
        "--where",
        action="append",
        default=[],
        metavar="CONDITION",
        help='the rows to use, as in "age < 5" or site=Lake,River',
    )

    add = fit.add_argument_group("which animals were aged").add_argument
    add(
        "--stratified",
        type=float,
        metavar="WIDTH",
        help="some were aged in each length class of this width; the rest have no age",
    )
    add(
        "--strata",
        type=_names,
        action="extend",
        default=[],
        metavar="COLUMN",
        help="with --stratified, what had a quota of its own, such as the survey",
    )
    add(
        "--sampling-weights",
        metavar="COLUMN",
        help="how many each aged animal stands for",
    )
    for flag, end in ("--min-length", "smallest"), ("--max-length", "largest"):
        add(
            flag,
            type=_number_or_name,
            metavar="LENGTH",
            help=f"the {end} that could be caught or kept: a number or a column",
        )

    add = fit.add_argument_group("lengths without ages").add_argument
    add(
        "--frequencies",
        action="store_true",
        help='takes "length ~ date" for length frequencies, as with decimal years',
    )
    add(
        "--lower-limits",
        action="store_true",
        help="the lengths are their classes' lower limits, and not midpoints",
    )
    add(
        "--class-width",
        type=float,
        metavar="WIDTH",
        help="pools the lengths into classes of this width",
    )
    add(
        "--age-classes",
        type=int,
        metavar="N",
        help="how many cohorts are followed; by default, set by the growth rate",
    )
    add(
        "--recruitments",
        type=int,
        choices=[1, 2],
        help="how many pulses of young there are each year (1)",
    )
    add(
        "--plus-group",
        action="store_const",
        const=True,
        help="the top class holds all the longer animals too",
    )
    add(
        "--penalty",
        type=_penalty,
        action="append",
        default=[],
        metavar="NAME=MEDIAN,SD",
        help="changes a penalty; SD is of the log, so Linf=45,0.05 is 45 give or take 5%%",
    )
    add(
        "--no-penalties",
        action="store_true",
        help="switches off those not given in --penalty",
    )

    add = fit.add_argument_group("uncertainty and tests").add_argument
    add(
        "--profile",
        action="store_true",
        help="add profile intervals, which are those to report",
    )
    add(
        "--derived", action="store_true", help="add the winter point, phi' and the like"
    )
    add("--test", action="store_true", help="test whether the groups differ")
    add(
        "--cov-type",
        choices=COV_TYPES,
        help="the kind of standard errors: nonrobust by default, jackknife for length ~ date",
    )
    add(
        "--bootstrap",
        type=int,
        nargs="?",
        const=999,
        metavar="N",
        help="add intervals from N replicates (999)",
    )
    add(
        "--scheme",
        choices=BOOTSTRAP_SCHEMES,
        help="what the bootstrap resamples; residuals by default",
    )
    add(
        "--cluster",
        type=_names,
        default=[],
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
    add("-o", "--output", metavar="FILE", help="by default, or as -, standard output")
    add(
        "--table",
        action="store_true",
        help="a table for a paper, in place of the summaries; use it with --profile",
    )
    add(
        "--report",
        metavar="FILE",
        help="one HTML page with the notes, tables and plots",
    )
    add("--plot", metavar="FILE", help="draw the fit, as .png, .pdf or .svg")
    add("--xlabel", metavar="TEXT", help="the label of the plot's horizontal axis")
    add("--ylabel", metavar="TEXT", help="the label of its vertical axis")
    add(
        "--size",
        "--figsize",
        type=_size,
        metavar="WxH",
        help="the plot's size in inches, or as in 17x11cm",
    )
    add(
        "--dpi",
        type=_dpi,
        default=200,
        metavar="N",
        help="the plot's dots per inch (200)",
    )

    reading = fit.add_argument_group("reading the file, where it is ambiguous")
    add = reading.add_argument
    add("--sep", metavar="CHARACTER", help="what separates the cells, such as ; or \\t")
    add("--decimal", metavar="MARK", help="the decimal mark: a point or a comma")
    add("--thousands", metavar="MARK", help="the mark between thousands, as in 1,234")
    add(
        "--dayfirst",
        action="store_const",
        const=True,
        help="03/04/2019 is 3 April, in --where too",
    )
    add(
        "--monthfirst",
        action="store_const",
        const=False,
        dest="dayfirst",
        help="03/04/2019 is 4 March",
    )
    add(
        "--yearfirst",
        action="store_const",
        const=True,
        help="19-01-06 is 6 January 2019",
    )
    add(
        "--encoding",
        metavar="NAME",
        help="the code page of text that is not Unicode, such as cp1250",
    )
    add(
        "--sheet",
        metavar="NAME",
        help="a workbook's sheet, or a data frame in an R file",
    )
    add(
        "--header-row",
        type=int,
        metavar="N",
        help="the row of column names, counted from 1",
    )
    add(
        "--text",
        action="append",
        default=[],
        metavar="COLUMN",
        help="keep a column as typed, even a label such as NA",
    )
    add(
        "--na-values",
        type=_codes,
        action="extend",
        default=[],
        metavar="[COLUMN=]CODES",
        help='codes for "missing", such as age=99,-999',
    )
    add(
        "--skip-rows",
        type=_rows,
        action="extend",
        default=[],
        metavar="ROWS",
        help="rows to leave out, such as 5,90-93",
    )
    add(
        "--keep-rows",
        type=_rows,
        action="extend",
        default=[],
        metavar="ROWS",
        help="rows to keep, though they look like totals or notes",
    )
    return main
