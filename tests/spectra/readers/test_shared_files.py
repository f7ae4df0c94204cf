"""Real spectra, against the figures that other readers agree on."""

import csv
import struct
from datetime import datetime

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from radlimits.base.errors import RadlimitsError
from radlimits.base.files import read_bytes
from radlimits.spectra.readers.reading import read_spectrum

# What these files store is zeros, the channel's number or a slope of 3e-157.
NO_CALIBRATION = ("", "0 1 0", "0 0 0", "3.903165 2.936265e-157")
# The table has the coefficients as stored. Genie counts channels from 1, and N42 from the first one's lower edge.
CENTRE_OF_FIRST_CHANNEL = {"CNF": 1, "N42": 0.5}


@pytest.fixture(scope="module")
def facts(shared):
    with (shared / "spectra" / "facts.csv").open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def opened(shared, name, record=None, change=lambda data: data):
    def read(asked):
        data = read_bytes(shared / "spectra" / asked, limit=10**7)
        return change(data) if asked == name else data

    return read_spectrum(name, read, record)


def test_every_file_gives_its_channels_counts_times_start_and_calibration(shared, facts):
    assert len(facts) == 27
    for row in facts:
        spectrum = opened(shared, row["file"], 1)
        found = (len(spectrum.counts), spectrum.counts.sum(), spectrum.live_time, spectrum.real_time)
        keys = ("channels", "total_counts", "live_time", "real_time")
        assert found == tuple(float(row[key]) if row[key] else None for key in keys), row["file"]
        start = spectrum.start and spectrum.start.replace(microsecond=0, tzinfo=None)
        assert start == (datetime.fromisoformat(row["start"]) if row["start"] else None), row["file"]
        assert spectrum.notices == (), row["file"]
        if row["stored_calibration"] in NO_CALIBRATION:
            assert spectrum.energy_calibration is None, row["file"]
        else:
            stored = Polynomial([float(word) for word in row["stored_calibration"].split()])
            ours = stored(Polynomial([CENTRE_OF_FIRST_CHANNEL.get(spectrum.format, 0), 1])).trim().coef
            assert np.trim_zeros(list(spectrum.energy_calibration), "b") == pytest.approx(ours, rel=1e-6)


@pytest.mark.parametrize("part", [0.01, 0.5, 0.95])
def test_no_truncated_file_passes_in_silence(shared, facts, part, capfd):
    for row in facts:
        try:
            spectrum = opened(shared, row["file"], change=lambda data: data[: int(part * len(data))])
        except RadlimitsError as error:
            assert row["file"] in str(error)  # noqa: PT017
        else:
            assert spectrum.format in ("TKA", "columns"), row["file"]
            assert [notice.variant for notice in spectrum.notices] == ["length"], row["file"]
    assert capfd.readouterr() == ("", "")


def test_the_content_tells_the_format_whatever_the_name(shared, facts):
    for row in facts:
        data = (shared / "spectra" / row["file"]).read_bytes()

        def read(name, data=data):
            if name != "spectrum.dat":
                raise RadlimitsError("there is no such file.")
            return data

        assert read_spectrum("spectrum.dat", read).counts.sum() == float(row["total_counts"]), row["file"]


@pytest.mark.parametrize(
    "twins",
    [
        ("labr-field.tka", "labr-field.cnf"),
        ("alpha-polonium.spe", "alpha-polonium.chn"),
    ],
)
def test_twins_in_two_formats_agree_in_every_channel(shared, twins):
    assert np.array_equal(*(opened(shared, name).counts for name in twins))


def test_the_iaea_standard_is_stored_two_channels_higher_as_spe_than_as_chn(shared):
    spe, chn = (opened(shared, f"iaea-marinelli-standard.{suffix}").counts for suffix in ("spe", "chn"))
    assert np.array_equal(spe[2:], chn[:-2])


def test_the_eight_records_of_one_file_sum_to_its_total(shared):
    name = "ba133-eight-detectors.n42"
    assert sum(opened(shared, name, record).counts.sum() for record in range(1, 9)) == 2621142


@pytest.mark.parametrize(("name", "offset"), [("field-beach.cnf", 165888), ("field-island.spc", 2688)])
def test_a_large_count_in_a_binary_file_keeps_its_last_digit(shared, name, offset):
    def with_large_count(data):
        return data[: offset + 400] + struct.pack("<I", 20000001) + data[offset + 404 :]

    assert opened(shared, name, change=with_large_count).counts[100] == 20000001
