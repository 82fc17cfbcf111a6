"""How the flags bear on each other: defaults, clashes, and those that have no effect."""

import argparse
from collections import Counter

from sgmodels._cli.messages import UsageError, tell
from sgmodels._cli.outputs import output_format
from sgmodels._tagging.options import takes_histories


def apply_defaults(args: argparse.Namespace) -> None:
    """Fill in the flags whose defaults depend on other flags."""
    args.date = [name for names in args.date for name in names]
    args.errors = args.errors or ("laslett" if args.animal else "normal")
    if (
        args.animal
        and not takes_histories(args.errors)
        and not (args.cov_type or args.cluster)
    ):
        args.cov_type = "cluster"  # other errors allow for the animals as clusters
        args.scheme = args.scheme or (None if args.bootstrap is None else "cluster")
    if "cluster" in (args.cov_type, args.scheme):
        args.cluster = args.cluster or args.animal


def warn_of_unused(args: argparse.Namespace) -> None:
    """Say which flags are overridden, or have no effect beside the others."""
    for flag, names in (
        ("--random", [term for terms, _ in args.random for term in terms]),
        ("--param-formula", [name for name, _ in args.param_formula]),
        ("--fix", [name for name, _ in args.fix]),
        ("--bound", [name for name, _ in args.bound]),
        ("--prior", [name for name, _ in args.prior]),
        ("--penalty", [name for name, _ in args.penalty]),
    ):
        for name, count in Counter(names).items():
            if count > 1:
                tell(
                    "warning",
                    f"{flag} gives {name} more than once, and only the last counts.",
                )
    if args.animal and not takes_histories(args.errors) and not args.cluster:
        tell(
            "warning",
            f"--errors {args.errors} treats an animal's recaptures as independent. Use "
            "--cov-type cluster, or --errors laslett.",
        )
    if args.table and output_format(args) in ("csv", "tsv", "json"):
        tell(
            "warning",
            "--table has no effect on this format. Use .xlsx, .tex, .md, .html or text.",
        )


def check_flags(args: argparse.Namespace) -> None:
    """Refuse flags that would do nothing without another."""
    by_levels = args.random and args.scheme == "cluster" and args.cov_type != "cluster"
    if ("cluster" in (args.cov_type, args.scheme)) != bool(
        args.cluster
    ) and not by_levels:
        raise ValueError(
            "--cluster COLUMN goes with --scheme cluster or --cov-type cluster."
        )
    if len(args.date) > 3:
        raise UsageError(
            "--date takes one column; or the day, month and year; or the month and year."
        )
    if args.jobs == 0:
        raise UsageError("--jobs must be 1 or more, or -1 for every core.")
    if (args.seed or 0) < 0:
        raise UsageError("--seed must be 0 or more.")
    if args.stratified is not None and args.sampling_weights:
        raise UsageError("Give --stratified or --sampling-weights, not both.")
    figure = args.plot or args.report
    for flag, value, partner, present in (
        ("--scheme", args.scheme, "--bootstrap", args.bootstrap is not None),
        ("--strata", args.strata, "--stratified", args.stratified is not None),
        ("--birthday", args.birthday, "--date", args.date),
        ("--turnover", args.turnover, "--birthday", args.birthday),
        ("--xlabel", args.xlabel, "--plot", figure),
        ("--ylabel", args.ylabel, "--plot", figure),
        ("--size", args.size, "--plot", figure),
    ):
        if value and not present:
            raise UsageError(f"{flag} goes with {partner}.")
