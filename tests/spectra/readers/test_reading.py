"""Small files of each format, written by hand."""

import contextlib
import re
import struct
import sys
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.base.errors import RadlimitsError
from radlimits.spectra.readers.reading import read_spectrum

COUNTS = [7, 0, 0, 20000001, 0, 0, 0, 9]
COLUMN = "".join(f"{count}\n" for count in COUNTS)
START = datetime(2020, 1, 2, 3, 4, 5)
SPE = (
    "$SPEC_ID:\neight channels\n$DATE_MEA:\n01/02/2020 03:04:05\n$MEAS_TIM:\n100 101\n"
    f"$DATA:\n0 7\n{COLUMN}$MCA_CAL:\n2\n10.0 2.0\n"
)
MCA = (
    "<<PMCA SPECTRUM>>\nGAIN - 3\nLIVE_TIME - 100.0\nREAL_TIME - 101.0\nSTART_TIME - 01/02/2020 03:04:05\n"
    f"<<CALIBRATION>>\nLABEL - keV\n1 12\n6 22\n<<DATA>>\n{COLUMN}<<END>>\n"
)
CHN = (
    struct.pack("<3h2sII12sHH8I", -1, 1, 1, b"05", 5050, 5000, b"02Jan2010304", 0, 8, *COUNTS)
    + struct.pack("<h2x3f", -102, 10, 2, 0)
    + bytes(496)
)
IEC = "".join(
    f"A004{record}\n"
    for record in (
        "GE1",
        " .10000000E+03 .10100000E+03     8",
        "02/01/20 03:04:05 24/12/19 10:00:00",
        " .10000000E+02 .20000000E+01-.00000000E+00",
        *[""] * 54,
        "     0         7         0         0  20000001         0",
        "     5         0         0         9         0         0",
    )
)
MCD = (
    "REPORT-FILE from 01/02/2020 03:04:05 - 03:05:46\nREALTIME: 101\nTOTALSUM: 20000017\nLIVETIME: 100\n"
    "range=8\ncaluse=1\ncaloff=10\ncalfact=2\ncalunit=keV\n"
)
MEASUREMENT = """<RadMeasurement id="m{0}"><StartDateTime>2020-01-02T03:04:05</StartDateTime>
<RealTimeDuration>PT101S</RealTimeDuration><Spectrum id="s{0}" energyCalibrationReference="e">
<LiveTimeDuration>PT100S</LiveTimeDuration><ChannelData>{0} 0 0 20000001 0 0 0 9</ChannelData></Spectrum>
</RadMeasurement>"""
SCALE = '<EnergyCalibration id="e"><CoefficientValues>9 2 0</CoefficientValues></EnergyCalibration>'


def n42(*parts):
    return f'<?xml version="1.0"?>\n<RadInstrumentData>{"".join(parts)}</RadInstrumentData>\n'


def opened(content, name="a.dat", record=None, mcd=None):
    files = {name: content, "a.mcd": mcd}

    def read(asked):
        if files.get(asked) is None:
            raise RadlimitsError("there is no such file.", asked)
        return files[asked].encode() if isinstance(files[asked], str) else files[asked]

    return read_spectrum(name, read, record)


def assert_is_the_eight_channels(spectrum):
    assert spectrum.counts.tolist() == COUNTS
    assert (spectrum.live_time, spectrum.real_time, spectrum.start) == (100, 101, START)
    assert (*spectrum.energy_calibration, 0)[:3] == (10, 2, 0)
    assert spectrum.notices == ()


@pytest.mark.parametrize("content", [SPE, MCA, CHN, IEC], ids=["spe", "mca", "chn", "iec"])
def test_each_format_keeps_its_end_channels_and_last_digits(content):
    assert_is_the_eight_channels(opened(content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", [SPE, SPE.lower().replace(".", ","), MCA, IEC], ids=range(4))
def test_encoding_line_ends_case_and_decimal_comma_change_nothing(text, encoding):
    assert_is_the_eight_channels(opened(text.replace("\n", "\r\n").encode(encoding)))


def test_an_mcd_file_adds_times_start_and_calibration_and_checks_the_counts():
    assert_is_the_eight_channels(opened(COLUMN, mcd=MCD))
    with pytest.raises(RadlimitsError, match="states 8 channels, and the spectrum has 7"):
        opened(COLUMN[:-2], mcd=MCD)
    with pytest.raises(RadlimitsError, match="do not belong together"):
        opened("1" + COLUMN, mcd=MCD)


@pytest.mark.parametrize(("name", "times"), [("a.TKA", "100\n101\n"), ("a.dat", "100.0\n101.0\n")])
def test_the_times_of_a_tka_file_keep_the_place_of_two_channels(name, times):
    spectrum = opened(times + "5\n" * 62, name)
    assert (spectrum.live_time, spectrum.real_time) == (100, 101)
    assert spectrum.counts.tolist() == [0, 0] + [5] * 62


@pytest.mark.parametrize(
    ("header", "row", "calibration"),
    [
        ("", "{count}", None),
        ("", "{channel}\t{count}", None),
        ("Sample 7\n\nChannel,Counts\n", "{channel},{count}", None),
        ("bin,counts per bin\n", "{channel},{count}", None),
        ("counts;channel\n", "{count};{channel}", None),
        ("", "{energy} {count}", (10.5, 2)),
        ("", "{channel}, {energy}, {count}", (10.5, 2)),
        ("Kanal;Energie;Impulse\n", "{channel};{comma};{count}", (10.5, 2)),
        ("# energy_MeV counts cps\n", "{energy}e-3 {count} 0.1", (10.5, 2)),
    ],
)
def test_columns_are_told_apart_and_a_channel_is_never_an_energy(header, row, calibration):
    rows = (
        row.format(channel=n, count=count, energy=10.5 + 2 * n, comma=f"{10 + 2 * n},5")
        for n, count in enumerate(COUNTS)
    )
    spectrum = opened(header + "\n".join(rows))
    assert spectrum.counts.tolist() == COUNTS
    assert spectrum.energy_calibration == calibration


def test_counts_keep_the_channel_numbers_of_the_file():
    assert opened(SPE.replace("0 7", "2 9")).counts.tolist() == [0, 0, *COUNTS]
    assert opened("1 5\n2 0\n3 7\n4 1\n").counts.tolist() == [0, 5, 0, 7, 1]


@pytest.mark.parametrize("stored", ["0 0", "0 1", "3.9 2.9e-157", "10 -2", "1e300 2"])
def test_what_stands_in_place_of_a_calibration_is_none(stored):
    assert opened(SPE.replace("10.0 2.0", stored)).energy_calibration is None


@pytest.mark.parametrize("text", [IEC.replace("E+0", "E+00"), IEC.replace(".", ",")], ids=["E+002", "comma"])
def test_an_iec_file_may_have_the_exponents_and_commas_of_windows(text):
    assert_is_the_eight_channels(opened(text))


def test_an_iec_files_time_of_sampling_is_not_taken_for_its_start():
    assert opened(IEC.replace("02/01/20 03:04:05", " " * 17)).start is None


def test_a_calibration_in_mev_becomes_kev():
    assert opened(SPE.replace("10.0 2.0", "0.01 0.002 MeV")).energy_calibration == (10, 2)


@pytest.mark.parametrize(
    ("content", "variant"),
    [
        (SPE.replace("01/02/2020", "yesterday"), "start"),
        (SPE.replace("\n9\n", "\n9.5\n"), "fractions"),
        (SPE.replace("01/02/2020", "20/01/02"), "start"),
        (IEC.replace("24/12/19", "01/01/19"), "day"),
        (MCA.replace("LABEL - keV", "LABEL - Volt"), "unit"),
        (MCA.replace("6 22", "3 30\n6 22"), "calibration"),
        (COLUMN, "length"),
    ],
    ids=range(7),
)
def test_what_may_be_misread_is_warned_of(content, variant):
    (notice,) = opened(content).notices
    assert notice.variant == variant
    assert "a.dat" in notice.message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (SPE.partition("0\n0\n9")[0], "states 8 channels and holds 5"),
        (SPE.removesuffix(" 2.0\n"), "truncated"),
        (MCA.removesuffix("<<END>>\n"), "truncated"),
        (CHN[:50], "truncated"),
        (CHN[:-200], "truncated"),
        (IEC.rpartition("A004")[0], "truncated"),
        (n42(SCALE, MEASUREMENT.format(7))[:-40], "truncated"),
        (SPE.replace("\n9\n", "\n-9\n"), "channel 7: the count -9 is negative"),
        (SPE.replace("\n9\n", "\nnan\n"), "channel 7.*not a finite number"),
        (SPE.replace("\n9\n", "\n9.123\n"), "decimals or thousands"),
        (SPE.replace("100 101", "-100 101"), "live time is -100"),
        (SPE.replace("0 7", "0 99999999"), "may have 262144 channels"),
        (n42(SCALE, MEASUREMENT.format(7).replace(" 9<", " nan<")), '"nan" stands among its numbers'),
        (n42(SCALE, MEASUREMENT.format(7).replace(" 9<", " 9 e 4<")), '"e" stands among its numbers'),
        (n42(SCALE, MEASUREMENT.format("1,234")), "comma stands within a number"),
        (n42(SCALE.replace("9 2", "10,5 2,5"), MEASUREMENT.format(7)), "comma stands within a number"),
        (n42(SCALE, MEASUREMENT.format(7).replace("PT100S", "P1M")), "no duration"),
        (SPE + SPE, "more than once"),
        (MCA + MCA, "more than once"),
        (MCA.replace("20000001", "20 000 001"), "between its thousands"),
        ("channel,counts\n0,\n1,\n2,\n3,\n", "no counts"),
        ("channel,counts\n0,1\n1,5\n3,2\n4,4\n", "channel 3 follows 1"),
        ("channel,counts\n0,1\n1,5\n2,\n3,2\n4,4\n", "line 4"),
        ("channel,cps\n0,1\n1,5\n2,2\n3,4\n", "holds rates"),
        ("0 1 2\n1 5 1\n2 2 8\n3 4 0\n", "which column"),
        ("Dear colleague,\n", "no spectrum in a known format"),
        (b"\x89PNG\r\n\x1a\n\x01", "neither text nor"),
    ],
    ids=range(28),
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(content, cause):
    with pytest.raises(RadlimitsError, match=rf"^a\.dat.*{cause}"):
        opened(content)


@given(st.sampled_from([SPE.encode(), MCA.encode(), IEC.encode(), CHN, COLUMN.encode()]), st.data())
def test_a_damaged_file_gives_a_spectrum_or_a_message(content, data):
    place = data.draw(st.integers(0, len(content)))
    with contextlib.suppress(RadlimitsError):
        spectrum = opened(content[:place] + data.draw(st.binary(max_size=3)) + content[place + 2 :])
        assert spectrum.counts.min() >= 0


def test_without_the_library_a_vendors_file_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "SpecUtils", None)
    with pytest.raises(RadlimitsError, match="pip install SandiaSpecUtils"):
        opened("RADDATA://G0/1000/eNoL")


class TestN42:
    def test_counts_keep_their_last_digit(self):
        assert_is_the_eight_channels(opened(n42(SCALE, MEASUREMENT.format(7))))

    @pytest.mark.parametrize(
        ("typed", "seconds"),
        [
            ("P1DT2H", 93600),
            ("P2D", 172800),
            ("P0Y0M1DT0H1M5S", 86465),
            ("PT99,5S", 99.5),
            ("PT1.0E2S", 100),
            ("-PT1S", None),
        ],
    )
    def test_durations_are_those_of_iso_8601(self, typed, seconds):
        spectrum = opened(re.sub("PT10[01]S", typed, n42(SCALE, MEASUREMENT.format(7))))
        assert (spectrum.live_time, spectrum.real_time) == (seconds, seconds)

    @pytest.mark.parametrize("offset", ["Z", "+02:00", ".409-05:00"])
    def test_a_start_keeps_its_offset(self, offset):
        start = opened(n42(SCALE, MEASUREMENT.format(7).replace(":05<", f":05{offset}<"))).start
        assert start == datetime.fromisoformat(f"2020-01-02T03:04:05{offset}")

    def test_nothing_is_invented_for_what_the_file_lacks(self):
        bare = (
            "<RadMeasurement><Spectrum><ChannelData>1 2 3 4 5 6 7 8</ChannelData></Spectrum></RadMeasurement>"
        )
        spectrum = opened(n42(bare))
        assert (spectrum.live_time, spectrum.real_time, spectrum.start, spectrum.energy_calibration) == (
            None,
        ) * 4

    def test_the_first_of_several_records_is_taken_with_a_warning(self):
        text = n42(SCALE, MEASUREMENT.format(7), MEASUREMENT.format(3))
        first, second = opened(text), opened(text, record=2)
        assert (first.counts[0], [notice.code for notice in first.notices]) == (7, ["several-records"])
        assert (second.counts[0], second.notices) == (3, ())
        with pytest.raises(RadlimitsError, match="no record 3: the file has 2"):
            opened(text, record=3)
