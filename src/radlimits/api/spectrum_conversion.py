"""`spectrum convert`: the records of some files, picked or summed, in another format."""

from collections.abc import Sequence

from radlimits.base.errors import bad_input
from radlimits.base.language import option, tr
from radlimits.model.files import Files
from radlimits.reports.spectrum_info import Conversion, conversion
from radlimits.spectra.given import Given, with_given
from radlimits.spectra.readers.reading import read_records
from radlimits.spectra.readers.replaceable import SCALE, replacing
from radlimits.spectra.spectrum import Spectrum
from radlimits.spectra.summing import summed
from radlimits.spectra.writers.writing import format_of, write_spectra


def convert_spectra(
    paths: Sequence[str], output: str, given: Given, *, records: Sequence[range] = (), as_sum: bool = False
) -> Conversion:
    """Write the `records` of each file, or all. A `given` scale is that of each, and times are those of the sum."""
    holds_several = format_of(output) == "N42"
    scale = Given(energy_calibration=given.energy_calibration)
    # A sum needs the times of each of its parts.
    with replacing((scale if as_sum else given).stated(), _alone if as_sum else option):
        spectra = [with_given(each, scale) for path in paths for each in _picked(path, records)]
    if as_sum:
        spectra = [summed(spectra)]
    if len(spectra) > 1 and (given != scale or not holds_several):
        values = {"count": len(spectra), "record": option("records"), "sum": option("as_sum", True)}
        if holds_several:
            raise bad_input(
                "a time or a start is that of one spectrum, and here are {count}. Give {record} or {sum}.",
                **values,
            )
        raise bad_input(
            "this format holds one spectrum, and here are {count}. Give {record} or {sum}, or write .n42.",
            output,
            **values,
        )
    spectra = [with_given(each, given) for each in spectra]
    written = write_spectra(spectra, output)
    return conversion(written, [notice for each in (*spectra, *written) for notice in each.notices])


def _alone(key: str) -> str:
    return (
        option(key) if key == SCALE else tr("{option} while converting this file alone", option=option(key))
    )


def _picked(path: str, records: Sequence[range]) -> list[Spectrum]:
    found = read_records(path, Files().read)
    if (highest := max((each[-1] for each in records), default=0)) > len(found):
        raise bad_input(
            "there is no record {record}: the file has {records}.", path, record=highest, records=len(found)
        )
    return [found[number - 1] for number in dict.fromkeys(n for each in records for n in each)] or found
