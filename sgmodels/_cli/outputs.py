"""Where the results go, and in what form."""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from sgmodels._cli import records
from sgmodels._cli.analysis import Analysis
from sgmodels._cli.documents import as_document, as_markdown
from sgmodels._cli.messages import UsageError
from sgmodels._cli.page import as_page
from sgmodels._messages import listed
from sgmodels._writing import write_whole

FORMATS = ("text", "csv", "json", "html", "latex", "markdown", "tsv", "xlsx")
_EXTENSIONS = {
    **{f".{name}": name for name in FORMATS},
    **dict.fromkeys(["", ".txt", ".out", ".log"], "text"),
    **{".tex": "latex", ".md": "markdown", ".htm": "html"},
}
_PICTURES = (
    ".png",
    ".pdf",
    ".svg",
    ".eps",
    ".ps",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
    ".webp",
)
_BINARY = (*_PICTURES, ".xlsx", ".xls", ".ods", ".doc", ".docx", ".odt", ".gz", ".zip")


def output_format(args: argparse.Namespace) -> str:
    """Return the format of the output, refusing a file whose name would belie it."""
    suffix = Path(args.output or "").suffix.lower()
    form = args.format or _EXTENSIONS.get(suffix)
    if form is None or (suffix in _BINARY and suffix != f".{form}"):
        raise UsageError(
            f"Cannot write {f'{form} as ' if form else ''}a {suffix} file. Use .txt, "
            ".csv, .tsv, .json, .html, .tex, .md or .xlsx, or --plot for a figure."
        )
    if form == "xlsx" and args.output in (None, "-") and sys.stdout.isatty():
        raise UsageError("A workbook cannot go to the terminal. Name a file with -o.")
    return str(form)


def check_targets(args: argparse.Namespace) -> None:
    """Refuse, before any work, the files that cannot or must not be written."""
    if args.plot and Path(args.plot).suffix.lower() not in ("", *_PICTURES):
        raise UsageError(f"--plot writes {listed(_PICTURES, 10)}, not {args.plot}.")
    if args.report and Path(args.report).suffix.lower() not in ("", ".html", ".htm"):
        raise UsageError(f"--report writes .html, not {args.report}.")
    names = [name for name in (args.output, args.plot, args.report) if name]
    if len({name if name == "-" else Path(name).resolve() for name in names}) < len(
        names
    ):
        raise UsageError("-o, --plot and --report each need a file of their own.")
    output_format(args)
    for target in (Path(name) for name in names if name != "-"):
        if target.exists() and Path(args.file).exists() and target.samefile(args.file):
            raise ValueError(f"{target} is the data file, and will not be overwritten.")
        if not target.parent.is_dir():
            raise ValueError(
                f"Cannot write {target}: there is no folder {target.parent}."
            )
        if target.is_dir():
            raise ValueError(f"Cannot write {target}: it is a folder.")


def _rendered(analysis: Analysis, form: str) -> str | bytes:
    match form:
        case "xlsx":
            return records.as_xlsx(analysis)
        case "json":
            return records.as_json(analysis)
        case "csv" | "tsv":
            return records.as_csv(analysis, "," if form == "csv" else "\t")
        case "markdown":
            return as_markdown(analysis)
    return as_document(analysis, form)


def write(analysis: Analysis, warned: Sequence[str]) -> None:
    """Make every output, and only then write them."""
    args = analysis.args
    first, *others = analysis.fits.values()
    fig_options = {"xlabel": args.xlabel, "ylabel": args.ylabel, "figsize": args.size}
    plot = partial(first.plot_fit, others=others, **fig_options)
    made: dict[str, str | bytes] = {}
    if args.output or "-" not in (args.plot, args.report):
        made[args.output or "-"] = _rendered(analysis, output_format(args))
    if args.plot:
        from sgmodels._graphics.style import rendered

        suffix = Path(args.plot).suffix.lower()
        name = args.plot if suffix or args.plot == "-" else f"{args.plot}.png"
        made[name] = rendered(plot, suffix[1:] or "png", args.dpi)
    if args.report:
        made[args.report] = as_page(analysis, plot, warned)
    shown = made.pop("-", "")
    write_whole(
        {
            name: each.encode() if isinstance(each, str) else each
            for name, each in made.items()
        }
    )
    if isinstance(shown, bytes):
        sys.stdout.buffer.write(shown)
    else:
        sys.stdout.write(shown)
    sys.stdout.flush()
