"""The warnings about spectra, their calibrations and activities."""

ENGLISH = {
    "several-records": "{file} holds {records} spectra, and record {record} is taken. Choose one by its record number.",
    "doubtful-spectrum/start": '{file} gives its start as "{text}", which is no date. It is left out.',
    "doubtful-spectrum/day": (
        '{file} gives its start as "{text}". It is taken as {start:%Y-%m-%d}, with the day first as IEC 61455 '
        "says, but some programs put the month first."
    ),
    "doubtful-spectrum/order": (
        '{file} gives its start as "{text}", where the day or the month may come first. It is left out. '
        "Give the start if you need it."
    ),
    "doubtful-spectrum/end": (
        '{file} ends in "{text}" with no line break, so its last number may be cut short. '
        "Check it against the original."
    ),
    "doubtful-spectrum/points": (
        "The calibration points in {file} lie up to {miss:.3g} keV off a smooth scale, and the scale is bent "
        "through them. Check them for a typing error."
    ),
    "doubtful-spectrum/calibration": (
        "The energies in {file} are taken as a polynomial, which misses them by up to {miss:.2g} keV."
    ),
    "doubtful-spectrum/unit": '{file} labels its calibration "{text}", not keV, so the calibration is not used.',
    "doubtful-spectrum/label": '{file} labels its calibration "{text}", with no unit. It is taken as keV.',
    "doubtful-spectrum/form": '{file} gives its energy scale as "{text}", which is missing or unknown, so it has none.',
    "doubtful-spectrum/accumulation": (
        "{file} gives the accumulation time of {stated:g} s for its live time. By its fast and slow counts the live "
        "time is {live:g} s, which is used. That is too short if the fast channel counted noise."
    ),
    "doubtful-spectrum/length": (
        "{file} has {channels} channels, which is unusual, and its format does not state their number. "
        "Check that it is not truncated."
    ),
    "doubtful-spectrum/total": (
        "{file} states {stated} counts, and its channels hold {found:.0f}. Check that they are whole and no rates."
    ),
    "doubtful-spectrum/heading": (
        'Line {line} of {file}, "{text}", does not fit its columns, so they are told by their numbers. '
        'Check them, or head them "channel", "energy (keV)" and "counts".'
    ),
    "doubtful-spectrum/axis": (
        "{file} has an axis up to {last:g} that is not said to be in keV, so it gives no calibration. "
        'If it holds energies, head it with its unit, as in "energy (MeV)".'
    ),
    "doubtful-spectrum/entry": (
        'Line {line} of {file}, "{text}", is unclear and is left out. '
        "Write times like 600 s, a start like 2026-03-27 10:15, and coefficients in rising powers."
    ),
    "doubtful-spectrum/date": (
        'Line {line} of {file}, "{text}", is taken for the start of the count. Check that it is not its end.'
    ),
    "doubtful-spectrum/zone": (
        'Line {line} of {file}, "{text}", names a time zone that is unclear, so the start is taken as the '
        "laboratory's time. Write its offset, as in 2026-03-27 10:15+01:00."
    ),
    "doubtful-spectrum/dead": (
        "{file} states no live time, and at {rate:.0f} counts per second its duration cannot stand for that. "
        "Give the live time for an activity or a calibration."
    ),
    "doubtful-spectrum/fractions": (
        "{file} has counts that are not whole numbers. If they are rates, or were scaled or rebinned, "
        "uncertainties and limits from them are wrong."
    ),
    "summed-spectrum": (
        "The spectrum is a sum of counts that lie up to {seconds:,.0f} s off the period that its start and real time "
        "describe. radlimits gives no activity of a nuclide that decays notably in that time; other programs will."
    ),
    "summed-spectrum/start": "Only some of the summed spectra have a start, so the sum has none.",
    "summed-spectrum/detectors": (
        "The sum is of {detectors} detectors, whose live times were added, so its count rate is their mean. "
        "Calibrate with a standard that is summed in the same way."
    ),
    "not-in-format/title": "{file} holds only the first 200 characters of the title.",
    "not-in-format/real": "{file} needs a real time, and none is known, so it states the live time as that.",
    "not-in-format/offset": (
        "{file} has the start's offset from UTC only in a remark, so other programs see the clock time alone."
    ),
    "not-in-format/deviations": "{file} corrects its energy scale by deviation pairs, which not every program reads.",
    "not-in-format/class": (
        "{file} says only in a remark that this is a background or another special record, so other programs "
        "take it for a sample."
    ),
    "impossible-time/zero": "{file} has a live time of zero, so it gives no rates or activities.",
    "impossible-time/above": "{file} has a live time of {live:g} s, above its real time of {real:g} s.",
    "energy-shifted": (
        "The energy calibration is off, and was corrected from {lines} known lines: "
        "by {shift:+.2f} keV at {energy:.1f} keV."
    ),
    "energy-shifted/background": (
        "The energy calibration of the background {block} is off, and was corrected from {lines} known lines: "
        "by {shift:+.2f} keV at {energy:.1f} keV."
    ),
    "energy-shifted/stored": (
        "The peaks of {block} do not fit the energy scale of the calibration file, by which the spectrum ends at "
        "{given:.0f} keV. They fit its own, which ends at {stored:.0f} keV and was used. "
        "Check that the calibration is of this detector."
    ),
    "energy-unchecked/stored": (
        "The spectrum {block} ends at {given:.0f} keV by the calibration file, but at {stored:.0f} keV by its own "
        "scale, and too few known lines tell which is right. The calibration file's is used. "
        "If the gain has changed, lines are missed: calibrate again."
    ),
    "energy-unchecked/background": (
        "The background {block} has too few strong known lines to check its energy calibration. "
        "If that is off, too little is subtracted."
    ),
    "energy-unchecked": (
        "Too few strong known lines are there to check the energy calibration, so it is used as it is. "
        "If it is off, areas read low."
    ),
    "energy-unchecked/beside": (
        "The peak at {other:.1f} keV is taken for another line than the one at {energy:.1f} keV. "
        'If they are the same, this result is wrong: correct the energy calibration, or set shift = "free" '
        "in the model."
    ),
    "width-differs": (
        "Peaks near {energy:.0f} keV are {seen:.3g} keV wide, but the width given is {used:.3g} keV. "
        "Check the resolution, since it sets the areas and limits of weak lines."
    ),
    "shape-assumed": (
        "No line is strong enough to show its tails, so usual ones are assumed. "
        "Give tail_lengths and tail_fractions from a stronger spectrum."
    ),
    "shape-unsettled": (
        "The fit of the line shapes near {energy:.1f} keV did not converge. Check the plot, or fix some parameters."
    ),
    "doubtful-line/moved": (
        "The peak that is taken for the line at {energy:.2f} keV lies at {found:.2f} keV. "
        "It may be or hold another line, or the energy calibration is off here. Look at the plot."
    ),
    "doubtful-line/wide": (
        "The peak at {energy:.2f} keV is {seen:.3g} keV wide, where lines have {usual:.3g} keV. "
        "Its area may hold another line. Name that too, or look at the plot."
    ),
    "doubtful-line/group": (
        "The area at {energy:.0f} keV leaves out {counts:.0f} counts that were fitted beside it, most at "
        "{other:.0f} keV. If they are of the same nuclide, name that line too and add the areas, or take a region."
    ),
    "unresolved-continuum": (
        "A scintillator's continuum holds lines that it cannot resolve. They often shift an area by {share:.0%} of "
        "the continuum under it, which at {energy:.0f} keV is {ratio:.1f} times the counting uncertainty. "
        "Uncertainties and limits leave this out: check them on spectra of blanks."
    ),
    "region-overlap": (
        "The region of {block} at {energy:.1f} keV also holds a peak at {other:.1f} keV, whose counts are in its area. "
        "Fit the line instead."
    ),
    "region-overlap/alpha": (
        "The region of {block} at {energy:.0f} keV also holds a peak at {other:.0f} keV, whose counts are in its area. "
        "That is right only if both are of one nuclide."
    ),
    "extrapolated-efficiency": (
        "{nuclide} uses the line at {energy:.1f} keV, outside the standards from {lowest:.0f} to {highest:.0f} keV."
    ),
    "assumed-equilibrium": "{nuclide} is found through {daughters}, which must be in equilibrium with it.",
    "no-summing-correction": (
        "No correction for coincidence summing was made, so {nuclides} may read low, by up to 20 % close to the "
        "detector. Give each line its factor."
    ),
    "assumed-time-zone": (
        "Only one of the reference time and the start of the count states its offset, so both are read on one "
        "clock. Twelve hours would move {nuclide} by {change:.1%}. Give the time zone."
    ),
    "doubtful-column/certificate": (
        'The column "{column}" of {file} is not used. If it bears on the activities, work it into them.'
    ),
    "coverage-not-stated": (
        "The certificate does not state the coverage of its uncertainties, so they are taken as standard ones."
    ),
    "cascade-standard/used": (
        "The efficiency curve uses {nuclides}, whose photons come in cascades, with no summing correction. "
        "Close to the detector the curve is then too low. Count further away, or exclude them."
    ),
    "cascade-standard/apart": (
        "The lines of {nuclides} come in cascades and stray from the others, so they were given {spread:.0%} "
        "more uncertainty. No summing correction was made: where only they bear the curve, it may be too low."
    ),
    "efficiency-scatter": (
        "The efficiencies scatter more than their uncertainties allow (chi-squared {chi_squared:.1f} for "
        "{freedom} degrees of freedom), so each was widened by {excess:.1%}. Check the certificate and its dates."
    ),
    "unchecked-curve": "The {curve} has as many coefficients as lines, so nothing checks its shape.",
    "unused-standard": "{nuclide} gives no line that is strong and alone in its peak, so the curves do not use it.",
    "scale-kept": "Too few lines were found to fit an energy scale, so the calibration keeps the one it began with.",
    "reference-after-count": "The reference time lies {days:.3g} days after the start of the count. Is that meant?",
    "supported-nuclide": (
        "{nuclide} was corrected for decay with its own half-life, by a factor of {factor:.3g}. That is wrong "
        "if {parent} in the sample feeds it: then ask for the parent, and name the lines to use."
    ),
}
