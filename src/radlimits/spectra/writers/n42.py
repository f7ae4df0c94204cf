"""N42 of 2012 (ANSI N42.42), by NIST's schema."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from numpy.polynomial import Polynomial

from radlimits.base.errors import RadlimitsError, located
from radlimits.base.language import all_of, joined, option, tr
from radlimits.base.version import __version__
from radlimits.spectra.readers.own_remarks import remark_of
from radlimits.spectra.spectrum import Spectrum
from radlimits.spectra.summing import name_of
from radlimits.spectra.writers import fields

_NAMESPACE = "http://physics.nist.gov/N42/2011/N42"
_CLASS_CODES = {
    "foreground": "Foreground",
    "background": "Background",
    "calibration": "Calibration",
    "intrinsic": "IntrinsicActivity",
}


def n42_text(spectra: Sequence[Spectrum]) -> str:
    """Return the file of some spectra, each as a measurement of its own."""
    for record, spectrum in enumerate(spectra, 1):
        with located(name_of(spectrum, record) if len(spectra) > 1 else ""):
            _require_times(spectrum, spectra)
    root = Element("RadInstrumentData", xmlns=_NAMESPACE)
    _add(root, RadInstrumentDataCreatorName="radlimits")
    instrument = SubElement(root, "RadInstrumentInformation", id="Instrument")
    _add(
        instrument,
        RadInstrumentManufacturerName="unknown",
        RadInstrumentModelName="unknown",
        RadInstrumentClassCode="Other",
    )
    version = SubElement(instrument, "RadInstrumentVersion")
    _add(version, RadInstrumentComponentName="Software", RadInstrumentComponentVersion=__version__)
    detectors = {}
    for number, name in enumerate(dict.fromkeys(each.detector for each in spectra), 1):
        # Readers take the id for the name.
        is_id = re.fullmatch(
            r"(?!Instrument|Energy|Measurement|Spectrum|Detector)[A-Za-z][\w.-]*", name, re.ASCII
        )
        detectors[name] = name if is_id else f"Detector{number}"
        detector = SubElement(root, "RadDetectorInformation", id=detectors[name])
        _add(detector, RadDetectorCategoryCode="Gamma", RadDetectorKindCode="Other")
    for record, spectrum in enumerate(spectra, 1):
        _add(SubElement(root, "EnergyCalibration", id=f"Energy{record}"), **_scale(spectrum))
    for record, spectrum in enumerate(spectra, 1):
        root.append(_measurement(spectrum, record, detectors[spectrum.detector]))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'  # not translated


def _require_times(spectrum: Spectrum, spectra: Sequence[Spectrum]) -> None:
    if not (lacking := [key for key in ("live_time", "start") if not getattr(spectrum, key)]):
        return
    cause = (
        tr("N42 needs a live time.") if "live_time" in lacking else tr("N42 needs the start of the count.")
    )
    options = all_of(map(option, lacking))
    whole = [str(each.record) for each in spectra if each.live_time and each.start]
    # Times are given to one spectrum only, and SPE and CSV hold only one.
    if len(spectra) == 1:
        advice = tr("Give {options}, or write SPE or CSV.", options=options)
    elif whole and len({each.file for each in spectra}) == 1:
        advice = tr(
            "Leave it out with {others}, or convert it alone with {record} and {options}.",
            others=option("records", ",".join(whole)),
            record=option("records", str(spectrum.record)),
            options=options,
        )
    else:
        picked = [option("records", str(spectrum.record))] if spectrum.records > 1 else []
        advice = tr("Convert it alone with {options}.", options=all_of([*picked, *map(option, lacking)]))
    raise RadlimitsError(joined([cause, advice], " "))


def _add(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = text


def _measurement(spectrum: Spectrum, record: int, detector: str) -> Element:
    assert spectrum.live_time
    assert spectrum.start
    measurement = Element("RadMeasurement", id=f"Measurement{record}")
    _add(
        measurement,
        MeasurementClassCode=_CLASS_CODES.get(spectrum.record_class, "NotSpecified"),
        StartDateTime=spectrum.start.isoformat().replace("+00:00", "Z"),
        RealTimeDuration=f"PT{fields.decimal(spectrum.real_time or spectrum.live_time)}S",
    )
    references = {
        "radDetectorInformationReference": detector,
        "energyCalibrationReference": f"Energy{record}",
    }
    element = SubElement(measurement, "Spectrum", {"id": f"Spectrum{record}", **references})
    if spectrum.title:
        _add(element, Remark=f"Title: {spectrum.title}")  # not translated
    _add(
        element,
        Remark=remark_of(spectrum, record),
        LiveTimeDuration=f"PT{fields.decimal(spectrum.live_time)}S",
        ChannelData=" ".join(fields.count_texts(spectrum.counts)),
    )
    return measurement


def _scale(spectrum: Spectrum) -> dict[str, str]:
    """The schema has three coefficients, which start the first channel at 0, and no energy below zero."""
    if (scale := spectrum.scale) is None:
        return {}
    if not scale.deviations and not any(scale.coefficients[3:]):
        return _coefficients(Polynomial(scale.coefficients[:3])(Polynomial([-0.5, 1])))
    edges = fields.edges(spectrum)
    if edges[0] >= 0:
        return {"EnergyBoundaryValues": " ".join(fields.energy_texts(edges))}
    # A parabola serves below zero, and deviations from it above.
    anchors = sorted({0, int(np.argmax(edges > 0)), len(edges) - 1})
    parabola = Polynomial.fit(anchors, edges[anchors], len(anchors) - 1).convert()
    energies, deviations = map(" ".join, fields.deviation_pairs(spectrum, parabola(Polynomial([0.5, 1])), 0))
    return _coefficients(parabola) | {"EnergyValues": energies, "EnergyDeviationValues": deviations}


def _coefficients(curve: Polynomial) -> dict[str, str]:
    return {"CoefficientValues": " ".join(f"{each:.15g}" for each in [*curve.coef, 0, 0][:3])}
