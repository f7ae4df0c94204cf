"""SPE, as the IAEA defined it and Ortec's programs write it."""

from numpy.polynomial import Polynomial

from radlimits.base.errors import bad_input
from radlimits.base.language import option
from radlimits.spectra.readers.own_remarks import remark_of
from radlimits.spectra.spectrum import Spectrum
from radlimits.spectra.writers import fields


def spe_text(spectrum: Spectrum) -> str:
    """Return the file of one spectrum."""
    live, real, start, scale = spectrum.live_time, spectrum.real_time, spectrum.start, spectrum.scale
    sections = {"SPEC_ID": [fields.inert(spectrum.title)], "SPEC_REM": [remark_of(spectrum, 1)]}
    if start:
        sections["DATE_MEA"] = [f"{start:%m/%d}/{start.year:04} {start:%H:%M:%S}"]
    if live is not None:
        sections["MEAS_TIM"] = [f"{fields.decimal(live)} {fields.decimal(live if real is None else real)}"]
    elif real:
        raise bad_input(
            "SPE holds no real time without a live time. Give {option}.", option=option("live_time")
        )
    counts = fields.count_texts(spectrum.counts)
    sections["DATA"] = [f"0 {len(counts) - 1}", *(count.rjust(8) for count in counts)]
    if scale and scale.deviations:  # SandiaSpecUtils passes over this section if it is the last.
        pairs = [
            *map(
                " ".join, zip(*fields.deviation_pairs(spectrum, Polynomial(scale.coefficients)), strict=True)
            )
        ]
        sections["NON_LINEAR_DEVIATIONS"] = [str(len(pairs)), *pairs]
    if scale:
        terms = " ".join(map(repr, scale.coefficients))
        sections |= {"ENER_FIT": [terms], "MCA_CAL": [str(len(scale.coefficients)), f"{terms} keV"]}
    return "".join(f"{line}\r\n" for name, lines in sections.items() for line in (f"${name}:", *lines))
