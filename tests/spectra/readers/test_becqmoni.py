"""BecqMoni's and RadiaCode's XML, and NPES."""

import json
from datetime import datetime

import numpy as np
import pytest

from radlimits import RadlimitsError, Spectrum, analyse
from radlimits.spectra.readers.reading import looks_like_spectrum, read_records, read_spectrum

COUNTS, BLANK = [7, 0, 20000001, 9], [1, 2, 3, 4]
SCALE = [1.5, 5.5, 1e-3, 1e-6, 1e-9]


def element(tag, counts, times):
    coefficients = "".join(f"<Coefficient>{each}</Coefficient>" for each in SCALE)
    points = "".join(f"<DataPoint>{each}</DataPoint>" for each in counts)
    return (
        f"<{tag}><NumberOfChannels>4</NumberOfChannels><ChannelPitch>0.04</ChannelPitch><EnergyCalibration>"
        f"<PolynomialOrder>4</PolynomialOrder><Coefficients>{coefficients}</Coefficients></EnergyCalibration>"
        f"{times}<Spectrum>{points}</Spectrum></{tag}>"
    )


def xml(times="<MeasurementTime>610000</MeasurementTime><LiveTime>600000.5</LiveTime>", more=""):
    return (
        '<?xml version="1.0"?>\n<ResultDataFile><ResultDataList><ResultData>'
        "<SampleInfo><Name><![CDATA[Milk <7>]]></Name><Time>2020-01-01T00:00:00</Time></SampleInfo>"
        f"<StartTime>2024-05-17T08:00:00.2427895+03:00</StartTime>{element('EnergySpectrum', COUNTS, times)}{more}"
        "</ResultData></ResultDataList></ResultDataFile>"
    )


def package(software="Gamma MCA", start="2024-05-17T08:00:00.000Z"):
    scale = {"polynomialOrder": 4, "coefficients": SCALE}
    sample = {
        "numberOfChannels": 4,
        "measurementTime": 600000,
        "energyCalibration": scale,
        "spectrum": COUNTS,
    }
    blank = {"numberOfChannels": 4, "spectrum": BLANK}
    return {
        "deviceData": {"softwareName": software},
        "sampleInfo": {"name": "Milk", "time": "2020-01-01T00:00:00Z"},
        "resultData": {"startTime": start, "backgroundEnergySpectrum": blank, "energySpectrum": sample},
    }


NPES = json.dumps({"schemaVersion": "NPESv2", "data": [package()]})


def records(text):
    return read_records("a", lambda _: text.encode())


def test_xml_keeps_every_count_coefficient_and_the_offset_of_its_start():
    (spectrum,) = records(xml())
    assert (spectrum.counts.tolist(), list(spectrum.energy_calibration)) == (COUNTS, SCALE)
    assert (spectrum.live_time, spectrum.real_time, spectrum.title) == (600000.5, 610000, "Milk <7>")
    assert (spectrum.start.isoformat(), spectrum.notices) == ("2024-05-17T08:00:00.242789+03:00", ())


@pytest.mark.parametrize("live", ["", "<LiveTime>0</LiveTime>"])
@pytest.mark.parametrize(("seconds", "taken", "warned"), [(610000, 610000, []), (610, None, ["dead"])])
def test_without_a_live_time_the_one_time_is_both_at_low_rates(live, seconds, taken, warned):
    (spectrum,) = records(xml(f"<MeasurementTime>{seconds}</MeasurementTime>{live}"))
    assert (spectrum.live_time, spectrum.real_time) == (taken, seconds)
    assert [notice.variant for notice in spectrum.notices] == warned


@pytest.mark.parametrize(
    ("stated", "start"),
    [("", None), ("<StartTime>2023-01-02T03:04:05</StartTime>", datetime(2023, 1, 2, 3, 4, 5))],
)
def test_a_background_is_a_record_and_never_has_the_samples_start(stated, start):
    text = xml(
        more=stated + element("BackgroundEnergySpectrum", BLANK, "<MeasurementTime>50</MeasurementTime>")
    )
    blank = records(text)[1]
    assert (blank.record_class, blank.counts.tolist(), blank.live_time, blank.start) == (
        "background",
        BLANK,
        50,
        start,
    )
    assert read_spectrum("a", lambda _: text.encode()).counts.tolist() == COUNTS


@pytest.mark.parametrize(
    ("document", "packages"),
    [
        ({"schemaVersion": "NPESv1", **package()}, 1),
        ({"schemaVersion": "NPESv2", "data": [package()] * 2}, 2),
    ],
)
def test_npes_gives_a_sample_and_its_background_for_each_package(document, packages):
    found = records(json.dumps(document, sort_keys=True))
    assert [each.record_class for each in found] == ["foreground", "background"] * packages
    sample, blank = found[-2:]
    assert (sample.counts.tolist(), list(sample.energy_calibration), sample.title) == (COUNTS, SCALE, "Milk")
    assert (sample.live_time, sample.start.isoformat()) == (600000, "2024-05-17T08:00:00+00:00")
    assert (blank.counts.tolist(), blank.live_time, blank.start, blank.energy_calibration) == (
        BLANK,
        None,
        None,
        None,
    )


def test_of_xml_and_json_in_a_folder_only_spectra_are_taken(tmp_path):
    for name, text in {
        "a.xml": xml(),
        "b.JSON": NPES,
        "c.xml": "<Settings/>",
        "d.json": '{"format": 1}',
    }.items():
        (tmp_path / name).write_text(text, encoding="utf-16" if name == "a.xml" else "utf-8-sig")
    assert sorted(each.name for each in tmp_path.iterdir() if looks_like_spectrum(each)) == [
        "a.xml",
        "b.JSON",
    ]


@pytest.mark.parametrize(("method", "gain"), [("fit", 2.72), ("region", 2.8)])
def test_an_overflow_in_the_last_channel_stays_out_of_a_line_beside_it(method, gain):
    sigma = 110 / 2.3548
    line = (
        5000
        * gain
        / sigma
        / np.sqrt(2 * np.pi)
        * np.exp(-(((gain * np.arange(1024) - 2614.5) / sigma) ** 2) / 2)
    )
    counts = np.rint(20 + line)
    counts[-1] = 3000
    spectrum = Spectrum(counts, live_time=1, energy_calibration=[0, gain])
    (output,) = (
        analyse(spectrum, method=method, fwhm=110)
        .net_counts([2614.5])
        .evaluate()
        .to_dict()["outputs"]
        .values()
    )
    assert output["value"] == pytest.approx(5000, rel=0.02)


def test_a_real_time_in_whole_seconds_is_not_below_the_live_time():
    assert (
        records(xml("<MeasurementTime>600</MeasurementTime><LiveTime>600.4</LiveTime>"))[0].real_time == 600.4
    )


def test_impulse_means_local_time():
    text = json.dumps({"schemaVersion": "NPESv2", "data": [package("IMPULSE", "2024-05-17T08:00:00+00:00")]})
    assert records(text)[0].start == datetime(2024, 5, 17, 8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (xml()[:-200], "truncated"),
        (NPES[:-20], "truncated"),
        (xml().replace("<DataPoint>9</DataPoint>", ""), "EnergySpectrum.*states 4 channels, but holds 3"),
        (NPES.replace(", 9]", "]"), "sample.*states 4 channels, but holds 3"),
        (xml().replace("Order>4", "Order>2"), "5 coefficients do not fit a calibration of order 2"),
        (NPES.replace('Order": 4', 'Order": 5'), "5 coefficients do not fit a calibration of order 5"),
        (xml().replace(">9<", "><"), "channel 3"),
        (NPES.replace(", 9]", ", null]"), r"energySpectrum.spectrum\[3\]"),
        (NPES.replace(", 9]", ", -9]"), "negative"),
        (NPES.replace("NPESv2", "NPESv3"), "NPESv3"),
        ("<ResultDataFile></ResultDataFile>", "no spectrum"),
    ],
    ids=range(11),
)
def test_a_file_that_is_cut_or_contradicts_itself_is_refused(text, cause):
    with pytest.raises(RadlimitsError, match=cause):
        records(text)
