"""Data frames from Parquet and from R, which wrote most of them by r/make.R."""

import datetime
import decimal
import gzip
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import rdata
from pyarrow import parquet

import sgmodels as sg
from sgmodels._files import source

FOLDER = Path(__file__).parent / "r"
NEEDS_RDATA_1 = pytest.mark.skipif(
    rdata.__version__ < "1", reason="it fails on namespaces, and on NA in ASCII"
)


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        *((name, None) for name in ("fish.rds", "tibble.rds", "version_2.rda")),
        ("workspace.RData", None),  # beside a model and a function
        ("several.RData", "fish"),
        pytest.param("ascii.rda", None, marks=NEEDS_RDATA_1),
        # Beside raw bytes, a glm, bytecode, 1:1e9 and 1,200 other objects.
        pytest.param("crowd.RData", None, marks=NEEDS_RDATA_1),
        pytest.param("crowd_ascii.RData", None, marks=NEEDS_RDATA_1),
    ],
)
def test_a_data_frame_keeps_its_factors_dates_and_gaps(name, sheet):
    expected = pd.DataFrame(
        {
            "site": ["Lake", "Rivière", np.nan, "Lake"],
            "tag": ["A1", np.nan, "A3", "A4"],
            "number": [1, 2, 3, 4],
            "rings": [0, np.nan, 2, 3],
            "length": [10.5, 20.25, np.nan, 31],
            "mature": ["FALSE", np.nan, "TRUE", "TRUE"],
            "date": ["2021-01-01", "1969-07-20", None, "2022-03-04"],
            "time": ["2021-01-01 00:30", None, "2021-07-01 12:00", "2022-03-04 23:00"],
        }
    ).astype(dict.fromkeys(["date", "time"], "datetime64[us]"))
    pd.testing.assert_frame_equal(sg.read_table(FOLDER / name, sheet=sheet), expected)


def test_columns_that_are_lists_or_matrices():
    table = sg.read_table(FOLDER / "odd_columns.rds")
    assert table.date.tolist() == [
        pd.Timestamp("2021-03-27"),
        pd.NaT,
        pd.Timestamp("2022-01-02"),
    ]
    assert table.z.tolist() == [-1, 0, 1]
    assert set(table.wide) == {"a list or a matrix"}


def test_rows_count_from_one_and_lists_are_searched():
    table = sg.read_table(FOLDER / "several.RData", sheet="survey$hauls", skip_rows=1)
    assert table.depth.tolist() == [45]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("several.RData", r"'fish', 'survey\$hauls'. Choose one with sheet="),
        ("vector.rds", "no data frame"),
        ("billion_rows.rds", "too large"),
        ("cells_160M.rds", "too large"),  # in four columns, each within the limit
    ],
)
def test_refusals(name, cause):
    with pytest.raises(ValueError, match=cause):
        sg.read_table(FOLDER / name)


def test_parquet_keeps_a_named_index_and_long_codes():
    table = pd.DataFrame({"tag": [2**60, 2**60 + 1], "site": [1, 2], "age": [0.5, 1.5]})
    found = sg.read_table(io.BytesIO(table.set_index("tag").to_parquet()), text="site")
    assert found.to_numpy().tolist() == [
        [str(2**60), "1", 0.5],
        [str(2**60 + 1), "2", 1.5],
    ]


def unpacked(name):
    return gzip.decompress((FOLDER / name).read_bytes())


def from_arrow(table, **options):
    file = io.BytesIO()
    parquet.write_table(
        table if isinstance(table, pa.Table) else pa.table(table), file, **options
    )
    file.seek(0)
    return file


def test_integer64_keeps_its_digits_and_gaps():
    first = 228640 * 2**32 + 1
    table = sg.read_table(FOLDER / "types.rds", text="tag")
    assert table.tag.fillna("").tolist() == [str(first), "", str(first + 1)]


@pytest.mark.parametrize("unit", ["secs", "mins", "hours", "days", "weeks"])
def test_a_difftime_keeps_its_unit(unit):
    spans = sg.read_table(FOLDER / "types.rds")[unit]
    np.testing.assert_array_equal(spans / pd.Timedelta(days=1), [14, np.nan, 3.5])


def test_every_form_of_na_is_a_plain_gap():
    table = sg.read_table(FOLDER / "types.rds")
    assert table.sex.fillna("").tolist() == ["F", "", "M"]  # NA is one of its levels
    np.testing.assert_array_equal(table.code, [7, np.nan, 100])
    with np.errstate(all="raise"):
        np.testing.assert_array_equal(table.weight.to_numpy() / 2, [0.5, np.nan, 1.5])
    assert table["sorted"].tolist() == [1.5, 2.5, 3.5]


def test_times_are_those_that_r_shows_in_any_zone():
    table = sg.read_table(FOLDER / "zones.rds").drop(columns="number")
    typed = [pd.Timestamp("2021-01-01 00:30"), pd.Timestamp("2021-07-01 23:45")]
    assert table.to_numpy(object).T.tolist() == [typed] * 8


def test_a_column_with_no_values_to_give_says_so_and_stops_nothing_else():
    table = sg.read_table(FOLDER / "unusable.rds")
    assert table.drop_duplicates("list").to_dict("records") == [
        {
            "age": 1,
            "length": 10.5,
            "bytes": "an R object that is neither numbers nor text",
            "list": "a list or a matrix",
            "frame": "a list or a matrix",
            "period": "an R object of class Period",
            "zone": "a time in the unknown zone Atlantis/Harbour",
            "span": "an R object of class difftime",
        }
    ]


def test_a_date_beyond_the_calendar_is_named():
    with pytest.warns(sg.DataWarning, match="'first' has 'day inf from 1970' in row 4"):
        assert len(sg.read_table(FOLDER / "infinite_date.rds")) == 120


def test_of_two_columns_with_one_name_the_first_keeps_it():
    with pytest.warns(sg.DataWarning, match="Two columns are called 'length'"):
        table = sg.read_table(FOLDER / "same_name_twice.rds")
    assert table.loc[0, ["length", "length.4"]].tolist() == [29.8, 3.03]


def counted(text):
    return len(text).to_bytes(4, "big") + text


def in_encoding(site, encoding, flags=0):
    """Return fish.rds as a computer with another encoding would save it."""
    content = unpacked("fish.rds").replace(
        counted(b"UTF-8"), counted(encoding.encode())
    )
    old = b"\0\0\x80\x09" + counted("Rivière".encode())
    assert old in content
    new = (flags << 12 | 9).to_bytes(4, "big") + counted(site)
    return io.BytesIO(content.replace(old, new))


@pytest.mark.parametrize(
    ("site", "encoding"),
    [
        ("Œuvre", "CP1252"),
        ("Rivière", "latin1"),
        ("Łeba", "CP1250"),
        ("琵琶湖", "CP932"),
    ],
)
def test_text_is_in_the_encoding_that_the_file_records(site, encoding):
    assert sg.read_table(in_encoding(site.encode(encoding), encoding)).site[1] == site


def test_text_in_another_encoding_than_the_file_records():
    marked_latin1 = in_encoding("Œuvre".encode("cp1252"), "UTF-8", flags=4)
    assert sg.read_table(marked_latin1).site[1] == "Œuvre"
    in_c_locale = in_encoding("Łeba".encode(), "ANSI_X3.4-1968")
    assert sg.read_table(in_c_locale).site[1] == "Łeba"
    unmarked = in_encoding("Łeba".encode("cp1250"), "UTF-8")
    assert sg.read_table(unmarked, encoding="cp1250").site[1] == "Łeba"
    with pytest.warns(sg.DataWarning, match="Windows-1252. If 'didn.t' looks wrong"):
        assert len(sg.read_table(FOLDER / "accent_in_notes.RData")) == 12


def test_row_names_may_be_the_lengths_of_a_grid():
    table = sg.read_frequencies(FOLDER / "lengths_as_row_names.rds")
    assert table["count"].sum() == 2400
    assert table.length.unique().tolist() == list(np.arange(4.5, 52))


@pytest.mark.parametrize(
    "save", [pd.DataFrame.to_parquet, lambda t: t.to_csv().encode()]
)
def test_row_names_are_not_the_lengths_if_a_column_may_be(save):
    grid = pd.DataFrame({"2021-01-15": [8, 2, 1], "2021-02-15": [3, 9, 5]}, [4, 6, 9])
    assert set(sg.read_frequencies(io.BytesIO(save(grid))).length) == {4, 6, 9}
    grid.insert(0, "TL", [10, 12, 14])
    assert set(sg.read_frequencies(io.BytesIO(save(grid))).length) == {10, 12, 14}
    with pytest.raises(ValueError, match="Cannot tell which column holds the length"):
        sg.read_frequencies(io.BytesIO(save(grid.rename(columns={"TL": "Größe"}))))


@pytest.mark.parametrize("form", ["R", "Parquet"])
def test_a_file_that_is_cut_short_is_called_damaged(form):
    whole = unpacked("fish.rds") if form == "R" else from_arrow({"a": range(99)}).read()
    with pytest.raises(ValueError, match=f"{form} file: it is damaged or cut short"):
        sg.read_table(io.BytesIO(whole[:-40]))


@pytest.mark.parametrize("name", ["fish.rds", "version_2.rda"])
def test_a_frame_that_is_too_large_is_refused_before_it_is_parsed(name, monkeypatch):
    monkeypatch.setattr(source, "MAX_CELLS", 31)
    monkeypatch.setitem(sys.modules, "rdata", None)  # so that it cannot be imported
    with pytest.raises(ValueError, match="too large"):
        sg.read_table(FOLDER / name)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_running_out_of_memory_is_called_that(tmp_path):
    four, ten = (np.array(n, ">f8").tobytes() for n in (4e7, 1e7))
    content = unpacked("cells_160M.rds").replace(four, ten)
    four, ten = (np.array(-n, ">i4").tobytes() for n in (4e7, 1e7))
    (tmp_path / "large").write_bytes(content.replace(four, ten))
    script = """
import resource, rdata, sgmodels
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 2**26
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
sgmodels.read_table("large")
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert "ran out of memory" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_a_parquet_duration_keeps_its_unit(unit):
    spans = [datetime.timedelta(days=623, seconds=1), None, datetime.timedelta(hours=6)]
    file = from_arrow({"n": [1, 2, 3], "dt": pa.array(spans, pa.duration(unit))})
    assert sg.read_table(file).dt.tolist() == [spans[0], pd.NaT, spans[2]]


def test_parquet_types_keep_their_meaning():
    noon = datetime.datetime(2021, 7, 1, 12, tzinfo=datetime.timezone.utc)
    file = from_arrow(
        {
            "tag": [2**60 + 1, None],
            "code": [decimal.Decimal(10**20 + 1), decimal.Decimal(10**20 + 2)],
            "time": pa.array([noon, None], pa.timestamp("ms", "+03:00")),
            "zone": pa.array([noon, None], pa.timestamp("ms", "Atlantis/Harbour")),
            "site": ["Rivière".encode(), None],
            "sex": pa.array([None, "F"]).dictionary_encode(),
            "rings": [[1, 2], [3]],
        }
    )
    table = sg.read_table(file, text=["tag", "code"])
    assert table.tag[0] == str(2**60 + 1)
    assert table.code.tolist() == [str(10**20 + 1), str(10**20 + 2)]
    assert table.time.tolist() == [pd.Timestamp("2021-07-01 15:00"), pd.NaT]
    assert "Atlantis/Harbour" in table.zone[0]
    assert (table.site[0], table.sex[1]) == ("Rivière", "F")
    assert set(table.rings) == {"a list or a matrix"}


def test_parquet_with_a_repeated_name_and_a_date_beyond_the_calendar():
    days = pa.array([18628, 2**31 - 1, 18630], pa.date32())
    table = pa.Table.from_arrays([[1, 2, 3], [7, 8, 9], days], ["a", "a", "date"])
    with pytest.warns(sg.DataWarning) as caught:
        found = sg.read_table(from_arrow(table))
    assert found[["a", "a.2"]].to_numpy().T.tolist() == [[1, 2, 3], [7, 8, 9]]
    assert "in row 2, which is not a date" in str(caught[-1].message)


@pytest.mark.parametrize("form", ["dictionary", "category", "prefixes"])
def test_repeated_text_counts_towards_the_size_of_parquet(form, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    remarks = pa.array(["x" * 1000] * 5000)
    by_prefix = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
    table = pa.table(
        {"remark": remarks.dictionary_encode() if form == "category" else remarks}
    )
    options = by_prefix if form == "prefixes" else {}
    assert len(sg.read_table(from_arrow(table[:1000], **options))) == 1000
    with pytest.raises(ValueError, match="too large"):
        sg.read_table(from_arrow(table, **options))
