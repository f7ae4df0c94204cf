"""The XML of BecqMoni, which RadiaCode and Atom Spectra write too, and NPES, the JSON that was made after it.

Both hold samples with their backgrounds. Channels count from 0, and the polynomial gives a channel's centre.
"""

import re
from dataclasses import replace
from datetime import timedelta
from itertools import chain, repeat
from xml.etree.ElementTree import Element

import msgspec
import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.json_checks import worded_fault
from radlimits.base.language import tr
from radlimits.base.size_limits import MAX_CALIBRATION_DEGREE
from radlimits.spectra.readers import fields
from radlimits.spectra.readers.times import with_one_time
from radlimits.spectra.readers.xml_tree import parse_xml
from radlimits.spectra.spectrum import RecordClass, Spectrum

XML_ROOT = re.compile(r"<(?:\w{1,40}:)?ResultDataFile[\s>]")
# Writers that sort their keys put the version behind the counts.
NPES_MARK = re.compile(r'\A\{(?s:.*?)"(?:schemaVersion"\s*:\s*"NPES|(?:resultData|energySpectrum)"\s*:)')

_CLASSES: dict[str, RecordClass] = {"EnergySpectrum": "foreground", "BackgroundEnergySpectrum": "background"}
_VERSIONS = ("NPESv1", "NPESv2")


class _Calibration(msgspec.Struct, rename="camel"):
    coefficients: list[float]
    polynomial_order: float | None = None


class _Histogram(msgspec.Struct, rename="camel"):
    spectrum: list[float]
    number_of_channels: float | None = None
    measurement_time: float | None = None
    energy_calibration: _Calibration | None = None


class _Result(msgspec.Struct, rename="camel"):
    start_time: str | None = None
    energy_spectrum: _Histogram | None = None
    background_energy_spectrum: _Histogram | None = None


class _Names(msgspec.Struct, rename="camel"):
    name: str | None = None
    device_name: str | None = None
    software_name: str | None = None


class _Package(msgspec.Struct, rename="camel"):
    result_data: _Result | None = None
    device_data: _Names = msgspec.field(default_factory=_Names)
    sample_info: _Names = msgspec.field(default_factory=_Names)


class _File(_Package, kw_only=True):
    """Version 1 is one package, and version 2 a list of them."""

    schema_version: str
    data: list[_Package] = []


def read_xml(text: str) -> list[Spectrum]:
    """Return the spectra of a BecqMoni or RadiaCode file."""
    records, tally = [], fields.Tally()
    for result in parse_xml(text).iter("ResultData"):
        # RadiaCode gives the background a start of its own. BecqMoni has only the sample's.
        starts = chain((each.text or "" for each in result.findall("StartTime")), repeat(""))
        device, sample = result.findtext("DeviceConfigReference/Name", ""), result.findtext("SampleInfo/Name")
        for element, start in zip((each for each in result if each.tag in _CLASSES), starts, strict=False):
            if element.tag == "BackgroundEnergySpectrum" and element.find("Spectrum/*") is None:
                continue
            with located(element.tag):
                spectrum = _of_element(element, start)
            tally.add(len(spectrum.counts))
            title = element.findtext("SpectrumName") or (element.tag == "EnergySpectrum" and sample) or ""
            records.append(
                replace(spectrum, title=title, detector=device.strip(), record_class=_CLASSES[element.tag])
            )
    return records


def _of_element(element: Element, start: str) -> Spectrum:
    def number(path: str) -> float | None:
        with located(path):
            return fields.read_decimal(word) if (word := element.findtext(path, "").strip()) else None

    counts = fields.read_counts(
        [(each.text or "").strip() for each in element.iterfind("Spectrum/DataPoint")]
    )
    with located("EnergyCalibration"):
        coefficients = [
            fields.read_decimal(each.text or "")
            for each in element.iterfind("EnergyCalibration/*/Coefficient")
        ]
    # BecqMoni's oldest files have a straight line.
    coefficients = coefficients or [number("EnergyOffset") or 0.0, number("EnergyCoefficient") or 0.0]
    order = number("EnergyCalibration/PolynomialOrder")
    spectrum = _record(counts, number("NumberOfChannels"), coefficients, order, start)
    # A live time of zero was not measured.
    spectrum = replace(spectrum, live_time=number("LiveTime") or None, format="BecqMoni XML")
    live, real = spectrum.live_time, number("MeasurementTime")
    # A real time that is cut to whole seconds can fall below the live time.
    return with_one_time(spectrum, live if live and real and 0 < live - real < 1 else real)


def read_npes(text: str) -> list[Spectrum]:
    """Return the spectra of an NPES file of version 1 or 2."""
    try:
        file = msgspec.json.decode(text, type=_File)
    except msgspec.ValidationError as error:
        why, path = worded_fault(error)
        raise bad_input("the {noun} is not valid: {why}.", path, noun=tr("NPES file"), why=why) from None
    except (msgspec.DecodeError, RecursionError):
        raise bad_input(
            "the file is truncated or damaged: it is no valid JSON. Copy or save it again."
        ) from None
    if file.schema_version not in _VERSIONS:
        raise bad_input(
            'versions 1 and 2 of NPES are read, and this is "{version}".', version=file.schema_version[:20]
        )
    tally = fields.Tally()
    for _ in file.data:
        tally.add(0)
    return [spectrum for package in (file, *file.data) for spectrum in _of_package(package)]


def _of_package(package: _Package) -> list[Spectrum]:
    result, records = package.result_data or _Result(), []
    start, title = result.start_time or "", package.sample_info.name or ""
    for histogram, kind in zip(
        (result.energy_spectrum, result.background_energy_spectrum), _CLASSES.values(), strict=True
    ):
        if histogram is None:
            continue
        scale = histogram.energy_calibration or _Calibration([])
        with located(tr("the sample") if kind == "foreground" else tr("the background")):
            spectrum = _record(
                np.array(histogram.spectrum),
                histogram.number_of_channels,
                scale.coefficients,
                scale.polynomial_order,
                start,
            )
        # Impulse writes +00:00 behind the computer's local time.
        if (
            package.device_data.software_name == "IMPULSE"
            and spectrum.start
            and spectrum.start.utcoffset() == timedelta(0)
        ):
            spectrum = replace(spectrum, start=spectrum.start.replace(tzinfo=None))
        spectrum = replace(
            spectrum,
            title=title,
            format="NPES",
            record_class=kind,
            detector=package.device_data.device_name or "",
        )
        records.append(with_one_time(spectrum, histogram.measurement_time))
        start = title = ""
    return records


def _record(
    counts: fields.Numbers, channels: float | None, coefficients: list[float], order: float | None, start: str
) -> Spectrum:
    if channels is not None and channels != len(counts):
        raise bad_input(
            "it states {stated} channels, but holds {found} numbers.", stated=int(channels), found=len(counts)
        )
    degree = max((power for power, each in enumerate(coefficients) if each), default=0)
    if degree > MAX_CALIBRATION_DEGREE or (degree and order and not degree <= order < len(coefficients)):
        raise bad_input(
            "{count} coefficients do not fit a calibration of order {order:g}.",
            count=len(coefficients),
            order=order or degree,
        )
    # The first day of year 1 is what .NET stores for no date.
    moment, notices = fields.read_start("" if start.strip().startswith("0001-") else start, day_first=True)
    calibration = tuple(coefficients[: MAX_CALIBRATION_DEGREE + 1])
    return Spectrum(counts, start=moment, energy_calibration=calibration, notices=notices)
