"""The package's messages, with its options spelt as the command line spells them."""

import re
import sys

from sgmodels._reports.text import one_line

_SPELLINGS = {
    r"sampling_weights=sg\.stratified_weights\(.*?width=\.\.\.\)": "--stratified WIDTH",
    r"strata in by=": "strata in --strata",
    r"length_limits=\(([^,]+), None\)": r"--min-length \1",
    r"\blength_limits=": "--min-length or --max-length",
    r"combined with sampling_weights=": "combined with --stratified or --sampling-weights",
    r"\bsampling_weights=": "--sampling-weights",
    r'fit\(cov_type="cluster", cov_kwds=.*?\)': "--cov-type cluster and --cluster",
    r"dayfirst=True": "--dayfirst",
    r"dayfirst=False": "--monthfirst",
    r"yearfirst=True": "--yearfirst",
    r"use LengthMixture": "use LengthMixture in Python",
    r"leave it out with subset=": "leave it out with --na-values or --skip-rows",
    r'random=\{"intercept": [.\w]+\}': "--random",
    r'random=\{"Linf": (.+?), "K": \1\}': lambda call: (
        "--random Linf,K=" + re.sub(r'[]["]| (?=")', "", call[1])
    ),
    r'\banimal="(.+?)"': r"--animal \1",
    r'random=\{"(\w+)": \[?("[^{}]*")\]?\}': lambda call: (
        f"--random {call[1]}=".removesuffix("intercept=")
        + call[2].replace('", "', ",").strip('"')
    ),
    r'fixed=\{"(\w+)": \.\.\.\}': r"--fix \1=...",
    r'\b(errors|form|scheme|cov_type)="(\w+)"': r"--\1 \2",
    r"\bform=(?=\.)": "--form",
    r"\bin (fixed|bounds)\b": r"in \1=",
    r"\bfixed=": "--fix",
    r"\bbounds=": "--bound",
    r"\b(class_width|age_classes)\b": r"--\1",
    r"; see `optima`": "",
    r"\bderived\(\)": "--derived",
    r" Put the groups in the formulas of two joint fits, and use compare_lr_test\.": "",
    r"Pair each capture .*? does": "Give a row for each capture",
    r"\bnrep\b": "--bootstrap",
    r"^birthday must": "--birthday must",
    r"counts and dates \(see sgmodels.decimal_age\)": "counts, with --birthday",
    r"sgmodels.decimal_age gives": "--date and --birthday give",
    r"Convert (them|the column) with pandas.to_datetime[^.]*": "Write them as in 2021-03-27",
    r"; pandas.to_datetime converts day numbers": "",
    r"Convert it with pandas.to_numeric": "Leave it out of --text",
    r", or give them as catch=": "",
    r"Read it with pandas": "Save only the rows and columns that you need",
    r"\bplus_group=True": "--plus-group",
    r"\brecruitments=": "--recruitments ",
    r"\bdates=": "--date",
    r"\bparam_formulas\b": "--param-formula",
    r"\b(sep|decimal|thousands|encoding|sheet|text|random|weights|animal|errors)=": r"--\1=",
    r"\b(na_values|header_row|skip_rows|keep_rows)=": r"--\1=",
    r"--[a-z]+_": lambda flag: flag[0].replace("_", "-"),
    r"(--[-a-z]+)=(?=[ .,:]|$)": r"\1",
    r"\b(Typical|Somers|Pauly)(VB|Tag|LFQ)(?![:\w])": lambda name: (
        f"--curve {name[1].lower()}"
    ),
    r"\b(Typical|Somers|Pauly)(Gompertz|Logistic)(?![:\w])": lambda name: (
        f"--curve {name[1]}-{name[2]}".lower().replace("typical-", "")
    ),
    r"\bplot_diagnostics\b": "the residuals of --report",
    r"\(see sgmodels.decimal_age\)": "(or make it with --date and --birthday)",
}


class UsageError(Exception):
    """The arguments contradict each other, or name what is not there."""


def respelt(message: object) -> str:
    text = " ".join(str(message).split())
    for pattern, spelling in _SPELLINGS.items():
        text = re.sub(pattern, spelling, text)  # type: ignore[call-overload]
    return text


def tell(level: str, message: object) -> None:
    """Print one line on standard error."""
    print(f"sgmodels: {level}: {one_line(respelt(message))}", file=sys.stderr)
