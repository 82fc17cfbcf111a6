"""What the command line says on standard error."""

import sys

from sgmodels._cli.spelling import spelt
from sgmodels._reports.text import one_line


class UsageError(Exception):
    """The arguments contradict each other, or name what is not there."""


def tell(level: str, message: str) -> None:
    """Print one line on standard error."""
    text = " ".join(spelt(message).split())
    print(f"sgmodels: {level}: {one_line(text)}", file=sys.stderr)
