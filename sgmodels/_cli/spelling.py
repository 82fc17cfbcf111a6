"""The package's options, as the command line spells them."""

import shlex

from sgmodels._application import MODELS_BY_NAME, curve_flag
from sgmodels._wording import ByInterface, Message, Option

# Any other keyword is its own name with hyphens, as in --class-width.
_FLAGS = {
    "bounds": "--bound",
    "by": "--strata",
    "dates": "--date",
    "fixed": "--fix",
    "length_limits": "--min-length or --max-length",
    "nrep": "--bootstrap",
    "param_formulas": "--param-formula",
    "penalties": "--penalty",
    "priors": "--prior",
    "subset": "--na-values or --skip-rows",  # messages name it for leaving out a slip
    "plot_diagnostics": "the residuals of --report",
    "LengthMixture": "LengthMixture in Python",
}


def spelt(field: object) -> str:
    """Return a message, or one of its fields, for the command line's user."""
    match field:
        case Message():
            return field.spelt(spelt)
        case ByInterface():
            return spelt(field.command_line)
        case Option():
            return _flag(field)
    return str(field)


def _flag(option: Option) -> str:
    name, value, _ = option
    if name in MODELS_BY_NAME:
        return f"--curve {curve_flag(MODELS_BY_NAME[name])}"
    flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
    match name, value:
        case _, None | True:
            return flag
        case "dayfirst", False:
            return "--monthfirst"
        case "length_limits", (lower, None):
            return f"--min-length {lower:g}"
        case "cov_kwds", {"groups": column}:
            return f"--cluster {_word(column)}"
        case "random", dict():
            return f"{flag} {_random(value)}"
        case _, dict():
            return " ".join(
                f"{flag} {key}={_word(each)}" for key, each in value.items()
            )
    return f"{flag} {_word(value)}"


def _random(terms: dict[str, object]) -> str:
    """Return the argument of --random, whose terms all have the same levels."""
    levels, *_ = terms.values()
    columns = "COLUMN" if levels is ... else _word(levels)
    return columns if "intercept" in terms else f"{','.join(terms)}={columns}"


def _word(value: object) -> str:
    if isinstance(value, list | tuple):
        return shlex.quote(",".join(map(str, value)))
    if value in (",", "."):  # which would pass for the sentence's own
        return f"'{value}'"
    return "..." if value is ... else shlex.quote(str(value))
