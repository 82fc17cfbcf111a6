"""``sgmodels fit FILE FORMULA``."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sgmodels._cli.arguments import parser
from sgmodels._cli.report import FORMATS, Report
from sgmodels._files.table import read_cells, typed
from sgmodels._input.formula import Formula
from sgmodels._input.scope import names_in
from sgmodels._messages import listed
from sgmodels._models.base import GrowthModel
from sgmodels._models.named import MODELS

_EXTENSIONS = {".tex": "latex", **{f".{name}": name for name in FORMATS}}
_OPTION = re.compile(r"\b(sep|decimal|thousands|encoding|sheet|header_row|text)=")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    args = parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            _fit(args)
        except KeyboardInterrupt:
            return 130
        except BrokenPipeError:  # the reader has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except OSError as error:
            _tell(
                "error",
                f"{error.filename}: {error.strerror}" if error.filename else error,
            )
            return 1
        except Exception as error:
            expected = isinstance(error, ValueError | ImportError | NotImplementedError)
            _tell("error", error if expected else f"{type(error).__name__}: {error}")
            return 1
    return 0


def _tell(level: str, message: object) -> None:
    """Print one line, naming options as the command line spells them."""
    text = " ".join(str(message).split())
    text = text.replace("dayfirst=True", "--dayfirst").replace(
        "dayfirst=False", "--monthfirst"
    )
    text = _OPTION.sub(lambda option: f"--{option[1].replace('_', '-')}=", text)
    text = re.sub(r"(--[-a-z]+)=(?=[ .,])", r"\1", text)
    text = re.sub(r"\b(Typical)(VB|Tag)(?=[,.])", "--curve typical", text)
    print(f"sgmodels: {level}: {text}", file=sys.stderr)


def _read(args: argparse.Namespace, formula: Formula) -> pd.DataFrame:
    """Return the columns that the user named, under the user's own spellings.

    The file's names never enter the formula, which is code.
    """
    cells = read_cells(args.file, args.sep, args.encoding, args.sheet, args.header_row)
    variables = names_in([formula.response, *formula.predictors, *formula.groups])[0]
    labels = [*names_in(formula.groups)[0], *filter(None, [args.cluster])]
    columns = {}
    for name in [*variables, *labels, *filter(None, [args.weights])]:
        matches = (
            [name]
            if name in cells
            else [c for c in cells if c.casefold() == name.casefold()]
        )
        if len(matches) > 1:
            raise ValueError(
                f"{name!r} could be any of the columns {listed(map(repr, matches))}."
            )
        if matches:
            columns[name] = cells[matches[0]]
        elif name != "np":
            raise ValueError(
                f"{args.file} has no column {name!r}. It has "
                f"{listed(map(repr, cells), 20)}."
            )
    text = [name for name in columns if name.casefold() in map(str.casefold, args.text)]
    return typed(
        pd.DataFrame(columns), args.decimal, args.thousands, args.dayfirst, text
    )


def _models(args: argparse.Namespace, formula: Formula) -> dict[str, type[GrowthModel]]:
    """Return the models asked for, of the kind that the formula's terms call for."""
    tagging = len(formula.predictors) == 3
    known = {
        model._curve.name.lower(): model
        for model in MODELS.values()
        if (model._data_kind.growth(model._curve).origin is None) == tagging
    }
    names = [
        name for each in args.curve or ["somers"] for name in each.lower().split(",")
    ]
    if unknown := [name for name in names if name not in known]:
        raise ValueError(
            f"Unknown curve {unknown[0]!r}{' for tagging' if tagging else ''}. Use "
            f"{listed(known)}."
        )
    return {name: known[name] for name in names}


def _constraints(
    given: list[tuple[str, Any]], models: dict[str, type[GrowthModel]]
) -> dict[str, dict[str, Any]]:
    """Share constraints among the curves. All get one that none has, and refuse it."""
    own = {
        curve: {
            "sigma",
            *(p.name for p in model._data_kind.growth(model._curve).parameters),
        }
        for curve, model in models.items()
    }
    anywhere = set().union(*own.values())
    return {
        curve: {n: v for n, v in given if n in names or n not in anywhere}
        for curve, names in own.items()
    }


def _check_targets(args: argparse.Namespace) -> None:
    for target in map(Path, filter(None, [args.output, args.plot])):
        if target.exists() and target.samefile(args.file):
            raise ValueError(f"{target} is the data file, and will not be overwritten.")
        if not target.parent.is_dir():
            raise ValueError(
                f"Cannot write {target}: there is no folder {target.parent}."
            )
    if ("cluster" in (args.cov_type, args.scheme)) != (args.cluster is not None):
        raise ValueError(
            "--cluster COLUMN goes with --scheme cluster or --cov-type cluster."
        )


def _fit(args: argparse.Namespace) -> None:
    _check_targets(args)
    formula = Formula.parse(args.formula, None)
    models, table = _models(args, formula), _read(args, formula)
    fixed, bounds = _constraints(args.fix, models), _constraints(args.bound, models)
    clusters = {"groups": args.cluster}
    report = Report({}, {})
    for curve, model in models.items():
        report.fits[curve] = fit = model.from_formula(
            args.formula,
            table,
            weights=args.weights,
            fixed=fixed[curve],
            bounds=bounds[curve],
            errors=args.errors,
            eval_env=-1,
        ).fit(
            cov_type=args.cov_type,
            cov_kwds=clusters if args.cov_type == "cluster" else None,
            n_jobs=args.jobs,
        )
        if args.bootstrap is not None:
            report.bootstraps[curve] = fit.bootstrap(
                args.bootstrap,
                disp=sys.stderr.isatty(),
                rng=args.seed,
                scheme=args.scheme,
                groups=args.cluster if args.scheme == "cluster" else None,
                n_jobs=args.jobs,
            )
    if args.plot:
        from sgmodels._graphics.style import save

        first, *others = report.fits.values()
        save(lambda: first.plot_fit(others=others), args.plot)
    form = args.format or _EXTENSIONS.get(
        Path(args.output or "").suffix.lower(), "text"
    )
    if args.output:
        Path(args.output).write_text(report.render(form), encoding="utf-8")
    else:
        sys.stdout.write(report.render(form))
        sys.stdout.flush()
