"""ANSI N42.42 of 2006 and 2012. Both put channel 0 between the positions 0 and 1 of their energy scales."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_CHANNELS
from radlimits.spectra.readers import fields, stored_scales
from radlimits.spectra.readers.replaceable import LIVE_TIME, REAL_TIME, SCALE, START, unless_given
from radlimits.spectra.readers.stored_scales import DeviationPairs
from radlimits.spectra.readers.text_values import seconds_of
from radlimits.spectra.readers.xml_tree import parse_xml
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import RecordClass, Spectrum

N42_ROOT = re.compile(r"<(?:[\w.-]{1,40}:)?(?:RadInstrumentData|N42InstrumentData)[\s>]")

_CLASSES: dict[str, RecordClass] = {
    "foreground": "foreground",
    "item": "foreground",
    "background": "background",
    "calibration": "calibration",
    "intrinsicactivity": "intrinsic",
    "stabilization": "intrinsic",
}
_BEARING: fields.Bearing = {
    **dict.fromkeys(("LiveTime", "LiveTimeDuration"), (LIVE_TIME,)),
    "RealTime": (REAL_TIME,),
    "StartTime": (START,),
}
_NO_NUMBER = re.compile(r"(?<![^\s,])(?![-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?![^\s,]))[^\s,]{1,20}")
_AMOUNT = r"([\d.,]+(?:E[-+]?\d+)?)"
_DURATION = re.compile(
    rf"P?(?:0+Y)?(?:0+M(?=.*[DT]))?(?:{_AMOUNT}D)?T?(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S?)?"
)
_SECONDS = (86400, 3600, 60, 1)
_LONGEST_DURATION = 100  # characters
_LEVELS = 5  # from a spectrum up to its measurement
_LEAST_COUNT = (
    1e-30  # Cambio writes the smallest number of single precision for a zero that it does not pack.
)


def read_n42(text: str) -> list[Spectrum]:
    """Return the spectra of an N42 file, but for those of neutron counters."""
    document = _Document(parse_xml(text))
    records: list[Spectrum] = []
    tally = fields.Tally()
    for element in document.spectra:
        with located(tr("record {number}", number=len(records) + 1) if len(document.spectra) > 1 else ""):
            if not document.counts_neutrons(element) and len(counts := _counts(element)) > 1:
                tally.add(len(counts))
                records.append(document.spectrum(element, counts))
    return records


class _Document:
    """Finds what applies to a spectrum: in its own element, in those around it, or by a reference."""

    def __init__(self, root: Element) -> None:
        self._parents = {child: parent for parent in root.iter() for child in parent}
        self._children = {(parent, child.tag): child for child, parent in reversed(self._parents.items())}
        holders = (self._parents.get(each, root) for each in root.iter("ChannelData"))
        self.spectra = dict.fromkeys(holders)
        self._detectors = {each.get("id"): each for each in root.iter("RadDetectorInformation")}
        shared = [
            each for each in root.iter() if _is_scale(each) and self._parents.get(each) not in self.spectra
        ]
        self._by_id = {each.get("id") or each.get("ID"): each for each in shared}
        self._by_detector = {each.get("Detector"): each for each in shared if each.get("Detector")}
        self._only = shared[0] if len(shared) == 1 and not self._by_detector else None
        self._pairs = {
            each.get("Detector", ""): each
            for each in root.iter("NonlinearityCorrection")
            if self._parents.get(each) not in self.spectra
        }
        self._last_used: dict[tuple[str, int], Element] = {}
        self._scales: dict[tuple[Element, Element | None, int], EnergyScale | Notice | None] = {}

    def _around(self, element: Element) -> list[Element]:
        chain = [element]
        while len(chain) < _LEVELS and chain[-1] in self._parents:
            chain.append(self._parents[chain[-1]])
        return chain

    def _nearest(self, element: Element, *tags: str) -> str:
        return _text(self._holder(element, *tags))

    def _holder(self, element: Element, *tags: str) -> Element | None:
        found = (self._children.get((each, tag)) for each in self._around(element) for tag in tags)
        return next((each for each in found if _text(each)), None)

    def _detector(self, element: Element) -> str:
        names = (each.get("Detector") for each in self._around(element))
        return element.get("radDetectorInformationReference") or next(filter(None, names), "")

    def counts_neutrons(self, element: Element) -> bool:
        name = self._detector(element)
        kind = (
            self._nearest(self._detectors.get(name, element), "RadDetectorCategoryCode", "DetectorType")
            or " ".join(each.get("DetectorType", "") for each in self._around(element)).strip()
            or name
        )
        return "neutron" in kind.lower() and "gamma" not in kind.lower()

    def spectrum(self, element: Element, counts: fields.Numbers) -> Spectrum:
        remarks = dict(_text(each).partition(":")[::2] for each in element.iterfind("Remark"))
        start, notices = fields.read_start(self._nearest(element, "StartDateTime", "StartTime"))
        fields.read_entries(((each.tag, _text(each)) for each in element), _BEARING)
        live_time = real_time = scale = None
        with unless_given(LIVE_TIME), located("LiveTime"):
            live_time = _time(self._holder(element, "LiveTimeDuration", "LiveTime"))
        with unless_given(REAL_TIME), located("RealTime"):
            real_time = _time(self._holder(element, "RealTimeDuration", "RealTime", "SampleRealTime"))
        spectrum = Spectrum(
            counts,
            live_time,
            real_time,
            start,
            title=remarks.get("Title", ""),
            format="N42",
            notices=notices,
            record_class=self._class(element),
            detector=self._detector(element),
        )
        with unless_given(SCALE):
            scale = self._scale(element, len(counts))
        return (
            replace(spectrum, notices=(*notices, scale))
            if isinstance(scale, Notice)
            else spectrum.with_scale(scale)
        )

    def _class(self, element: Element) -> RecordClass:
        named = self._nearest(element, "MeasurementClassCode", "SourceType") or element.get("ID", "")
        found = _CLASSES.get(named.lower(), "background" if element.tag == "BackgroundSpectrum" else "")
        is_derived = any(each.tag in ("DerivedData", "AnalysisResults") for each in self._around(element))
        return "derived" if is_derived and found in ("foreground", "") else found

    def _scale(self, element: Element, channels: int) -> EnergyScale | Notice | None:
        detector, reference = self._detector(element), element.get("energyCalibrationReference", "").strip()
        if reference and reference not in self._by_id:
            return _unread(reference) if self._by_id else None
        candidates = (
            *filter(_is_scale, element),
            *map(self._by_id.get, [reference] if reference else element.get("CalibrationIDs", "").split()),
            self._by_detector.get(detector),
            # Portals give a detector's scale with its first spectrum only.
            self._last_used.get((detector, channels), self._only),
        )
        if (stored := next((each for each in candidates if each is not None), None)) is None:
            return _unread(element.get("CalibrationIDs", "")) if self._by_id else None
        self._last_used[detector, channels] = stored
        shared = self._pairs.get(detector, self._pairs.get(""))
        pairs = self._children.get((element, "NonlinearityCorrection"), shared)
        if (key := (stored, pairs, channels)) not in self._scales:
            with located(stored.tag):
                is_of_2012 = stored.tag == "EnergyCalibration"
                self._scales[key] = _scale_2012(stored, channels) if is_of_2012 else _scale_2006(*key)
        return self._scales[key]


def _is_scale(element: Element) -> bool:
    is_of_2006 = element.tag == "Calibration" and element.get("Type", "energy").lower() == "energy"
    return is_of_2006 or element.tag == "EnergyCalibration"


def _unread(name: str) -> Notice:
    return Notice("doubtful-spectrum", {"text": name[:40]}, variant="form")


def _scale_2012(stored: Element, channels: int) -> EnergyScale | None:
    energies, offsets = (
        _numbers(stored.find(tag)).tolist() for tag in ("EnergyValues", "EnergyDeviationValues")
    )
    if offsets and len(offsets) != len(energies):
        raise bad_input("the deviation pairs of the energy scale contradict each other.")
    pairs = tuple(zip(energies, offsets, strict=False))
    if len(edges := _numbers(stored.find("EnergyBoundaryValues"))):
        return stored_scales.scale_of_edges(edges, channels, pairs)
    coefficients = _numbers(stored.find("CoefficientValues"))
    return stored_scales.polynomial_scale(coefficients, channels, stored_scales.FROM_EDGE, pairs)


def _scale_2006(stored: Element, correction: Element | None, channels: int) -> EnergyScale | Notice | None:
    unit, pairs = stored.get("EnergyUnits", "keV"), _deviation_pairs(correction)
    if not (factor := fields.KEV_PER_UNIT.get(unit.lower())):
        return _unread(unit)
    if (equation := stored.find("Equation")) is None:
        return _scale_of_array(stored, factor, channels, pairs)
    model, lists = equation.get("Model", "Polynomial"), equation.findall("Coefficients")
    form = f"{model} {equation.get('Form', '')}".lower()
    if len(lists) != 1:  # Each holds for a part of the channels.
        return _unread(model) if lists else None
    numbers = factor * _numbers(lists[0], lists[0].get("Subequation", ""))
    if "edge" in form and "polynomial" not in form:
        return stored_scales.scale_of_edges(numbers, channels, pairs)
    if "fullrangefraction" in form:
        return stored_scales.full_range_scale(numbers.tolist(), channels, pairs)
    if "polynomial" in form:
        return stored_scales.polynomial_scale(numbers, channels, stored_scales.FROM_EDGE, pairs)
    return _unread(model)


def _scale_of_array(
    stored: Element, factor: float, channels: int, pairs: DeviationPairs
) -> EnergyScale | None:
    # X and Y each hold a value, and perhaps its uncertainty.
    rows = [
        [*_numbers(each.find("X"))[:1], *factor * _numbers(each.find("Y"))[:1]]
        for each in stored.iterfind("ArrayXY/PointXY")
    ]
    if any(len(row) != 2 for row in rows):
        raise bad_input("each line must hold a channel and its energy.")
    if len(rows) >= channels:
        return stored_scales.scale_of_edges(np.array(rows)[:, 1], channels, pairs)
    points = np.array([[0, 0], *rows] if len(rows) < 2 else rows, dtype=np.float64)
    return stored_scales.scale_of_points(points - [stored_scales.FROM_EDGE, 0], channels, pairs)


def _deviation_pairs(correction: Element | None) -> DeviationPairs:
    rows = (
        [] if correction is None else [_numbers(each).tolist() for each in correction.iterfind("Deviation")]
    )
    if any(len(row) != 2 for row in rows):
        raise bad_input("the deviation pairs of the energy scale contradict each other.")
    return tuple((energy, offset) for energy, offset in rows)


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def _numbers(element: Element | None, otherwise: str = "") -> fields.Numbers:
    # Some instruments put the numbers in an element of its own.
    inner = [] if element is None else [text or "" for child in element for text in (child.text, child.tail)]
    content = " ".join([_text(element), *inner]).strip() or otherwise
    words = content.replace(",", " ").split()
    if len(words) > 2 * MAX_CHANNELS:  # Even packed, no spectrum has so many.
        fields.limit_channels(len(words))
    if word := _NO_NUMBER.search(content):
        raise bad_input('the file is damaged: "{word}" stands among its numbers.', word=word[0])
    if "," in content and re.search(r"\d,\d", content) and re.search(r"\d\s+[-+]?\d", content):
        raise bad_input("a comma stands within a number. N42 has decimal points, and no marks of thousands.")
    return np.array(words, dtype=np.float64)


def _counts(spectrum: Element) -> fields.Numbers:
    """Return the counts. N42 of 2006 may give them in parts, each with the number of its first channel from 1."""
    parts, length = [], 0
    for element in spectrum.iterfind("ChannelData"):
        with located("ChannelData"):
            start = element.get("Start", "").strip()
            first = max(int(fields.read_decimal(start)) - 1, 0) if start else length
            if first < length:
                raise bad_input("the file gives some channels twice.")
            part = _unpacked(element)
            fields.limit_channels(first + len(part))
            parts += [np.zeros(first - length), part]
            length = first + len(part)
    return np.concatenate(parts) if parts else np.zeros(0)


def _unpacked(element: Element) -> fields.Numbers:
    packing = element.get("compressionCode") or element.get("Compression") or "None"
    if element.get("ListMode", "").lower() in ("true", "1"):
        packing = "ListMode"
    if not re.fullmatch("(?i)none|countedzeroe?s", packing.strip()):
        raise bad_input('counts in the form "{name}" are not read.', name=packing[:40])
    numbers = _numbers(element)
    if packing.strip().lower() == "none":
        return numbers
    zeros = np.flatnonzero(numbers[:-1] == 0)
    runs = numbers[zeros + 1]
    if np.any((runs < 1) | (runs != np.floor(runs))):
        raise bad_input(
            "the counts are said to be packed, but a zero is not followed by the length of its run."
        )
    fields.limit_channels(int(min(len(numbers) - 2 * len(runs) + runs.clip(0, 1e15).sum(), 1e15)))
    repeats = np.ones(len(numbers), dtype=np.intp)
    repeats[zeros], repeats[zeros + 1] = runs, 0
    return np.repeat(np.where(np.abs(numbers) < _LEAST_COUNT, 0, numbers), repeats)


def _time(element: Element | None) -> float | None:
    """Return the seconds of a duration, or of a bare number in the unit that its element states."""
    text, stated = _text(element), {} if element is None else element.attrib
    unit = next((value for key, value in stated.items() if key.lower() in ("unit", "units")), "")
    seconds, size = _seconds(text), seconds_of("1", unit.strip().lower(), "")
    if seconds is None or size == 1:
        return seconds
    is_bare = not text[-1].isalpha()
    if is_bare and size:
        return seconds * size
    if not is_bare and size in (None, _seconds(f"1{text[-1]}")):
        return seconds
    raise bad_input(
        '"{text}" with the unit "{unit}" is no clear time. Write it like PT3600.5S, with no unit.',
        text=text[:40],
        unit=unit[:40],
    )


def _seconds(text: str) -> float | None:
    """Return a duration of ISO 8601. Zero or a negative one stands for a time that is not known."""
    typed = "".join(text.split()).upper()
    if typed.startswith(("-", "PT-")):
        return None
    match = _DURATION.fullmatch(typed) if len(typed) <= _LONGEST_DURATION else None
    if not match or re.fullmatch(r"P[^T]*M[^T]*", typed):  # without a T, that is months
        raise bad_input('"{typed}" is no duration. Write it like PT3600.5S.', typed=typed[:40])
    amounts = (fields.read_decimal(amount or "0") for amount in match.groups())
    seconds = sum(amount * unit for amount, unit in zip(amounts, _SECONDS, strict=True))
    # InterSpec prints six decimals of a number of single precision.
    is_single = seconds < 1e9 and round(float(np.float32(seconds)), 6) == seconds
    return (fields.single(seconds) if is_single else seconds) or None
