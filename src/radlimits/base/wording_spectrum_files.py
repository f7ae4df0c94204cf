"""The English wording of the warnings of spectrum files."""

SPECTRUM_FILE_WORDING = {
    "several-records": "{file} holds {records} spectra, and the first is taken. Choose one by its record number.",
    "doubtful-spectrum/start": '{file} gives its start as "{text}", which is no date. It is left out.',
    "doubtful-spectrum/day": (
        '{file} gives its start as "{text}". It is taken as {start:%Y-%m-%d}, with the day first as IEC 61455 '
        "says, but some programs put the month first."
    ),
    "doubtful-spectrum/calibration": (
        "The energies in {file} are taken as a polynomial, which misses them by up to {miss:.2g} keV."
    ),
    "doubtful-spectrum/unit": '{file} labels its calibration "{text}", not keV, so the calibration is not used.',
    "doubtful-spectrum/length": (
        "{file} has {channels} channels, which is unusual, and its format does not state their number. "
        "Check that it is not truncated."
    ),
    "doubtful-spectrum/fractions": (
        "{file} has counts that are not whole numbers. If they are rates, or were scaled or rebinned, "
        "uncertainties and limits from them are wrong."
    ),
    "impossible-time/zero": "{file} has a live time of zero, so it gives no rates or activities.",
    "impossible-time/above": "{file} has a live time of {live:g} s, above its real time of {real:g} s.",
}
