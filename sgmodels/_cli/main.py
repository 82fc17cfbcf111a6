"""``sgmodels fit FILE FORMULA``."""

import argparse
import io
import os
import shlex
import sys
import warnings
from collections.abc import Sequence

from sgmodels import __version__
from sgmodels._application import is_in_no_summary
from sgmodels._cli import data, flag_rules, outputs
from sgmodels._cli.analysis import Analysis
from sgmodels._cli.arguments import parser
from sgmodels._cli.messages import UsageError, tell
from sgmodels._cli.spelling import spelt
from sgmodels._wording import message_of


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    args = parser().parse_args(argv)
    args.provenance = shlex.join(["sgmodels", *argv]), f"sgmodels {__version__}"
    for stream in sys.stdout, sys.stderr:
        # Only a terminal keeps its own encoding.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    try:
        _run(args)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except UsageError as error:
        tell("error", message_of(error))
        return 2
    except OSError as error:
        tell(
            "error",
            f"{error.filename}: {error.strerror}" if error.filename else str(error),
        )
        return 1
    except MemoryError:
        tell("error", "The computer ran out of memory.")
        return 1
    except Exception as error:
        expected = isinstance(error, ValueError | ImportError | NotImplementedError)
        tell(
            "error",
            message_of(error) if expected else f"{type(error).__name__}: {error}",
        )
        return 1
    return 0


def _run(args: argparse.Namespace) -> None:
    shown: set[str] = set()
    reported: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        text = message if isinstance(message, str) else message_of(message)
        if text not in shown:  # several curves may raise the same one
            shown.add(text)
            tell("warning", text)
            if is_in_no_summary(message):
                reported.append(spelt(text))

    with warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.showwarning = show
        outputs.check_targets(args)
        flag_rules.apply_defaults(args)
        flag_rules.check_flags(args)
        flag_rules.warn_of_unused(args)
        outputs.write(Analysis(args, data.read(args)), reported)
