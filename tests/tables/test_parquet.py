import io
import subprocess
from decimal import Decimal

import polars as pl
import pytest

from radlimits.base.errors import RadlimitsError
from radlimits.tables.parquet import are_sound
from radlimits.tables.reading import open_table, table_of_bytes


def parquet(frame, **options):
    stream = io.BytesIO()
    frame.write_parquet(stream, **options)
    return stream.getvalue()


def test_a_page_that_claims_a_negative_number_of_values_is_refused(tmp_path, assert_refused):
    data = parquet(pl.DataFrame({"n": [1.5, None, 2.5]}), compression="uncompressed")
    # The header of the data page opens with its 3 values, which Thrift writes as 6. A 5 means -3.
    assert data.count(b"\x2c\x15\x06") == 1
    (tmp_path / "in.parquet").write_bytes(data.replace(b"\x2c\x15\x06", b"\x2c\x15\x05"))
    (tmp_path / "m.toml").write_text(
        'format = 1\nequations = "y = n"\noutputs.y = {}\ninputs.n = {counts = 9}\n'
    )
    assert_refused("batch m.toml in.parquet -o out.csv", "damaged")


def test_the_files_of_a_folder_are_tried_together_and_again_only_if_they_change(tmp_path, monkeypatch):
    files = [tmp_path / f"{number}.parquet" for number in range(3)]
    for file in files:
        file.write_bytes(parquet(pl.DataFrame({"n": [1.5]})))
    assert are_sound(files)
    with monkeypatch.context() as patch:
        patch.delattr(subprocess, "run")
        assert [open_table(file).headers for file in files] == [["n"]] * 3
    files[1].write_bytes(files[1].read_bytes()[:-9])
    with pytest.raises(RadlimitsError, match=r"1\.parquet.*damaged"):
        open_table(files[1])


def test_a_page_in_an_unknown_encoding_is_refused_without_a_panic(capfd):
    data = parquet(pl.DataFrame({"n": [1.5, None, 2.5]}), compression="uncompressed")
    # The encoding follows the number of values in the header of the data page.
    at = data.index(b"\x2c\x15\x06\x15") + 4
    with pytest.raises(RadlimitsError, match="damaged"):
        list(table_of_bytes("t", data[:at] + b"\x70" + data[at + 1 :]).chunks(10))
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("kind", "infinity"),
    [(pl.Date, 2**31 - 1), (pl.Datetime("us", "UTC"), 1 - 2**63), (pl.Duration("ms"), 2**63 - 1)],
)
def test_a_date_beyond_the_calendar_is_a_problem_of_its_row(kind, infinity):
    frame = pl.DataFrame({"until": pl.Series([1, infinity, None]).cast(kind)})
    (chunk,) = table_of_bytes("t", parquet(frame)).chunks(10)
    assert chunk.problems == {1: "until: this date or time is out of range."}
    assert [*map(bool, chunk.text("until"))] == [True, False, False]


@pytest.mark.parametrize("rows", [0, 1, 3000])
def test_a_sound_file_of_many_groups_pages_and_types_is_read(rows):
    frame = pl.DataFrame(
        {
            "V": pl.Series([Decimal("0.125")] * rows, dtype=pl.Decimal(10, 3)),
            "site": pl.Series([None if row % 3 else "well" for row in range(rows)], dtype=pl.String),
            "lines": pl.Series([[row] * (row % 3) for row in range(rows)], dtype=pl.List(pl.Int32)),
        }
    )
    (chunk,) = table_of_bytes("t", parquet(frame, row_group_size=1000, data_page_size=500)).chunks(5000)
    assert chunk.frame.equals(frame)
    assert chunk.numbers("V").values.tolist() == [0.125] * rows
