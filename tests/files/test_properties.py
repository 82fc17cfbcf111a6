"""Any table reads back from any format, and a damaged file gets only our own errors."""

import io
import traceback
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sgmodels as sg
from tests import forms

TESTS = Path(__file__).parents[1]


def random_table(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(8, 40)
    columns = {
        "site": rng.choice(["Xúquer", "North Bay", "O'Hara & Co", "<b>", "@A1"], n),
        "rings": rng.integers(12, size=n),
        "length": rng.lognormal(3, 1, n).round(rng.choice([1, 2, 5])) + 0.25,
        "date": pd.Timestamp("1995") + pd.to_timedelta(rng.integers(9999, size=n), "D"),
    }
    table = pd.DataFrame(columns).astype({"date": "datetime64[us]", "rings": "int64"})
    table.loc[rng.integers(1, n - 1), rng.choice(["site", "length", "date"])] = np.nan
    return table[rng.permutation(table.columns)]


@settings(max_examples=150)
@given(
    st.integers(0, 10**6),
    st.sampled_from(forms.NAMES),
    st.sampled_from(list(forms.PACKINGS)),
)
def test_a_table_reads_back_the_same(seed, form, packing):
    table = random_table(seed)
    content = forms.PACKINGS[packing](forms.content(table, form))
    found = sg.read_table(
        io.BytesIO(content), encoding="cp1252" if form == "code page" else None
    )
    pd.testing.assert_frame_equal(found, table, rtol=1e-14)


@cache
def samples():
    table = random_table(0)
    made = [forms.content(table, form) for form in forms.NAMES]
    made += [pack(made[0]) for pack in forms.PACKINGS.values()]
    folders = "cli/faults", "files/frequencies", "files/r"
    paths = sorted(path for folder in folders for path in (TESTS / folder).iterdir())
    return made + [path.read_bytes() for path in paths if path.stat().st_size < 30_000]


def mutated(content, rng):
    """Cut, repeat or replace a few stretches. In a workbook, those of one of its sheets."""
    if content.startswith(b"PK") and rng.uniform() < 0.8:
        parts = forms.parts(content)
        largest = max(parts, key=lambda name: len(parts[name]))
        return forms.zipped(parts | {largest: mutated(parts[largest], rng)})
    slips = [
        b"",
        b'"',
        b"\n",
        b",",
        b";",
        b"-",
        b"+",
        b"/",
        b"99999999",
        b"1e999",
        b"\0",
        b"\xff",
    ]
    for _ in range(rng.integers(1, 4)):
        start = int(len(content) * rng.uniform() ** 2)
        end = start + rng.choice([0, 1, 3, 30, 10**6], p=[0.3, 0.3, 0.2, 0.15, 0.05])
        choices = [*slips, content[start:end] * 2, rng.bytes(1)]
        content = content[:start] + choices[rng.integers(len(choices))] + content[end:]
    return content


@pytest.mark.parametrize("read", [sg.read_table, sg.read_frequencies])
@settings(max_examples=3 * settings().max_examples)
@given(st.integers(0, 10**9))
def test_a_damaged_file_raises_only_our_own_errors(read, seed):
    rng = np.random.default_rng(seed)
    content = mutated(samples()[rng.integers(len(samples()))], rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.DataWarning)
        try:
            read(io.BytesIO(content))
        except ValueError as error:
            source = traceback.extract_tb(error.__traceback__)[-1]
            if (
                "sgmodels" not in Path(source.filename).parts
                or "raise " not in source.line
            ):
                raise
