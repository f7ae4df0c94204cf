"""A spectrum that we write is read back equal, by us and by SandiaSpecUtils.

That library keeps single precision, drops the offset of a start, and takes the coefficients of SPE for lower edges.
It reads no class from SPE or CSV, and no CSV without counts. It puts the title of a CSV in lower case.
"""

import csv
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from radlimits import RadlimitsError, Spectrum, read_spectra, read_spectrum
from radlimits.spectra.scales import EnergyScale

pytestmark = pytest.mark.usefixtures("specutils")

SUFFIXES = ("n42", "spe", "csv")
CHANNELS = np.arange(256)
USUAL = Spectrum(
    100 + CHANNELS * 7 % 31, 600.25, 610.5, datetime(2024, 5, 4, 8, 0, 30), (1.5, 5.5, 2e-4), "Soil 7"
)
TITLES = [
    "$DATA:",
    "a\r\n$MEAS_TIM:\n1 1",
    '=HYPERLINK("x"),@a;+1',
    "<b>&amp; ]]> </Remark>",
    "Käse, 5 µg; 試料",
    "Live time: 5 s",
    "1 2 3",
    "radlimits-spectrum/1 time_error=9",
    "<RadInstrumentData >",
    "'quoted'",
]
SCALES = [None, (1.5, 5.5), (-20.0, 5.5, 2e-4), (9.0, 5.5, 2e-4, -3e-7), (-20.0, 5.5, 2e-4, -3e-7, 1e-9)]


def term(most):
    return st.integers(-(10**6), 10**6).map(lambda share: most * share / 10**6)


spectra = st.builds(
    lambda seed, size, top, live, dead, start, scale, title, kind: Spectrum(
        np.random.default_rng(seed).integers(1, top, size),
        live,
        live + dead,
        start,
        scale,
        title,
        record_class=kind,
    ),
    st.integers(0, 99),
    st.sampled_from([64, 100, 256]),
    st.sampled_from([3, 10**4, 10**12]),
    st.floats(0.01, 1e7),
    st.floats(0, 1e3),
    st.datetimes(
        datetime(1975, 1, 1),
        datetime(2060, 1, 1),
        timezones=st.sampled_from([None, UTC, timezone(timedelta(hours=-3.5))]),
    ),
    st.none()
    | st.tuples(term(30), st.floats(1.1, 12), term(1e-4))
    | st.tuples(term(30), st.floats(1.1, 12), term(1e-4), term(1e-7)),
    st.text(st.characters(categories=["L", "N", "P", "S"]), max_size=30) | st.sampled_from(TITLES[2:]),
    st.sampled_from(["", "foreground", "background", "calibration", "intrinsic"]),
)


def facts(spectrum):
    keys = ("live_time", "real_time", "energy_calibration", "title", "record_class")
    start = spectrum.start and spectrum.start.isoformat()
    return spectrum.counts.tolist(), start, *(getattr(spectrum, key) for key in keys)


def saved(spectrum, path):
    spectrum.save(path, force=True)
    return path


def by_library(path):
    library = pytest.importorskip("SpecUtils")
    file = library.SpecFile()
    file.loadFile(str(path), library.ParserType.Auto)
    return file.measurements()


def assert_library_agrees(spectrum, path):
    (found,) = by_library(path)
    assert np.allclose(found.gammaCounts(), spectrum.counts, rtol=2e-7, atol=0)
    assert (found.liveTime(), found.realTime()) == pytest.approx(
        (spectrum.live_time, spectrum.real_time), rel=1e-6
    )
    # It hands the clock time over as if that were UTC.
    clock = found.startTime().astimezone(UTC).replace(tzinfo=None)
    assert abs(clock - spectrum.start.replace(tzinfo=None)) < timedelta(seconds=1)
    if spectrum.energy_calibration:
        channels = np.arange(len(spectrum.counts)) - (0 if path.suffix == ".spe" else 0.5)
        due = np.polynomial.polynomial.polyval(channels, spectrum.energy_calibration)
        assert found.channelEnergies()[: len(due)] == pytest.approx(
            due, abs=0.01 * spectrum.energy_calibration[1]
        )


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=20)
@given(spectrum=spectra)
def test_any_spectrum_comes_back_equal(tmp_path_factory, suffix, spectrum):
    path = saved(spectrum, tmp_path_factory.getbasetemp() / f"any.{suffix}")
    assert facts(read_spectrum(path)) == facts(spectrum)
    assert_library_agrees(spectrum, path)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("scale", SCALES)
def test_every_term_of_a_scale_stands_in_the_format_itself(tmp_path, suffix, scale):
    spectrum = replace(USUAL, energy_calibration=scale)
    path = saved(spectrum, tmp_path / f"a.{suffix}")
    assert_library_agrees(spectrum, path)
    path.write_bytes(re.sub(rb"radlimits-spectrum[^<\r]*", b"none", path.read_bytes()))
    back = read_spectrum(path)
    assert (back.live_time, back.real_time, back.start, back.title) == (600.25, 610.5, USUAL.start, "Soil 7")
    if scale is None:
        assert back.energy_calibration is None
    else:
        assert back.scale.energy(CHANNELS) == pytest.approx(np.polyval(scale[::-1], CHANNELS), abs=0.05 * 5.5)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("offset", [-20.0, 9.0])
def test_a_scale_that_is_no_polynomial_is_kept(tmp_path, suffix, offset):
    corners = ((0, 0), (20, 0), (40, -9), (120, 6), (255, 0))
    path = saved(USUAL.with_scale(EnergyScale((offset, 5.5), corners)), tmp_path / f"a.{suffix}")
    due = offset + 5.5 * CHANNELS + np.interp(CHANNELS, *np.transpose(corners))
    assert read_spectrum(path).scale.energy(CHANNELS) == pytest.approx(due, abs=0.1 * 5.5)
    lower = np.array(by_library(path)[0].channelEnergies())
    assert (lower[:256] if suffix == "spe" else (lower[:256] + lower[1:]) / 2) == pytest.approx(
        due, abs=0.1 * 5.5
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("title", TITLES)
def test_a_title_stays_text(tmp_path, suffix, title):
    spectrum = replace(USUAL, title=title)
    path = saved(spectrum, tmp_path / f"a.{suffix}")
    assert facts(read_spectrum(path)) == facts(replace(spectrum, title=" ".join(title.split())))
    assert_library_agrees(spectrum, path)
    for separator in ",;" if suffix == "csv" else "":
        rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=separator)
        assert not [cell for row in rows for cell in row if re.match(r"\s*[=+@]", cell)]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_counts_with_fractions_are_kept(tmp_path, suffix):
    path = saved(replace(USUAL, counts=USUAL.counts + 0.125), tmp_path / f"a.{suffix}")
    assert read_spectrum(path).counts[:2].tolist() == [100.125, 107.125]


@pytest.mark.parametrize("scale", SCALES)
def test_n42_keeps_the_rules_of_the_schema(tmp_path, scale):
    """The sequences and types are those of NIST's n42.xsd."""
    root = ElementTree.parse(saved(replace(USUAL, energy_calibration=scale), tmp_path / "a.n42")).getroot()
    sequences = {
        "RadInstrumentData": "RadInstrumentDataCreatorName RadInstrumentInformation (RadDetectorInformation )+"
        "(EnergyCalibration |RadMeasurement )*",
        "RadInstrumentInformation": "RadInstrumentManufacturerName RadInstrumentModelName RadInstrumentClassCode "
        "RadInstrumentVersion ",
        "RadInstrumentVersion": "RadInstrumentComponentName RadInstrumentComponentVersion ",
        "RadDetectorInformation": "RadDetectorCategoryCode RadDetectorKindCode ",
        "EnergyCalibration": "(CoefficientValues |EnergyBoundaryValues )?(EnergyValues EnergyDeviationValues )?",
        "RadMeasurement": "MeasurementClassCode StartDateTime RealTimeDuration Spectrum ",
        "Spectrum": "(Remark )*LiveTimeDuration ChannelData ",
    }
    for element in root.iter():
        element.tag = element.tag.split("{http://physics.nist.gov/N42/2011/N42}")[1]
    ids = [each.get("id") for each in root.iter() if each.get("id")]
    assert len(set(ids)) == len(ids) == 5
    for element in root.iter():
        assert re.fullmatch(sequences.get(element.tag, ""), "".join(f"{each.tag} " for each in element))
        assert set(element.attrib.values()) <= set(ids)
        if element.tag == "CoefficientValues":
            assert len(element.text.split()) == 3
        if element.tag in ("EnergyBoundaryValues", "EnergyValues"):
            assert np.all(np.diff([-1e-300, *map(float, element.text.split())]) > 0)
    assert root.findtext(".//RealTimeDuration") == "PT610.5S"


@pytest.mark.parametrize(
    ("suffix", "changes", "words"),
    [
        ("spe", {"start": datetime(2024, 5, 4, tzinfo=UTC)}, "offset from UTC only in a remark"),
        ("csv", {"record_class": "background"}, "take it for a sample"),
        ("n42", {"real_time": None}, "states the live time as that"),
        ("n42", {"title": "x" * 201}, "first 200 characters"),
    ],
)
def test_what_a_format_cannot_hold_is_said(tmp_path, suffix, changes, words):
    assert USUAL.save(tmp_path / f"usual.{suffix}") == ()
    (warning,) = replace(USUAL, **changes).save(tmp_path / f"a.{suffix}")
    assert words in warning.message


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("a.n42", {"start": None}, "Give start"),
        ("a.n42", {"live_time": None}, "Give live_time"),
        ("a.spe", {"live_time": None}, "Give live_time"),
        ("a.spe", {"energy_calibration": (0, 1)}, "Energy scale: this would not be read back"),
        ("a.chn", {}, "End the name with one"),
    ],
)
def test_no_file_is_written_that_would_be_wrong(tmp_path, name, changes, words):
    with pytest.raises(RadlimitsError, match=words):
        replace(USUAL, **changes).save(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_our_remark_gives_way_to_what_another_program_changed(tmp_path):
    path = saved(replace(USUAL, start=datetime(2024, 5, 4, tzinfo=UTC)), tmp_path / "a.spe")
    text = (
        path.read_text().replace("05/04/", "05/06/").replace("1.5 5.5", "9.5 5.5").replace("Soil 7", "Milk")
    )
    path.write_text(text)
    back = read_spectrum(path)
    assert (back.start, back.energy_calibration[0], back.title) == (datetime(2024, 5, 6), 9.5, "Milk")


def test_our_remark_outlasts_a_spreadsheet(tmp_path):
    path = saved(replace(USUAL, record_class="background"), tmp_path / "a.csv")
    rows = list(csv.reader(path.read_text().splitlines()))
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter="\t", quoting=csv.QUOTE_ALL).writerows(rows)
    assert read_spectrum(path).record_class == "background"


def test_a_spectrum_replaces_neither_another_nor_its_own_file(tmp_path):
    USUAL.save(path := tmp_path / "a.spe")
    USUAL.save(path)
    with pytest.raises(RadlimitsError, match="holds another spectrum"):
        replace(USUAL, live_time=1).save(path)
    with pytest.raises(RadlimitsError, match="was read from this file"):
        read_spectrum(path, live_time=500).save(path, force=True)
    assert read_spectrum(path).live_time == 600.25


def test_a_spectrum_draws_itself(tmp_path):
    USUAL.plot(tmp_path / "a.svg")
    assert "Matplotlib" in (tmp_path / "a.svg").read_text("utf-8")


def test_real_files_come_back_equal(shared, tmp_path):
    for name in ("field-beach.cnf", "trinitite.n42"):
        for spectrum in read_spectra(shared / "spectra" / name):
            for suffix in SUFFIXES:
                path = saved(spectrum, tmp_path / f"a.{suffix}")
                assert facts(read_spectrum(path)) == facts(spectrum)
                assert_library_agrees(spectrum, path)
