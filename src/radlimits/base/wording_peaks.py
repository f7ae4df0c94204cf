"""The English wording of the warnings of the peak search and of the shapes of lines."""

PEAK_WORDING = {
    "energy-shifted": (
        "The energy calibration is off, and was corrected from {lines} known lines: "
        "by {shift:+.2f} keV at {energy:.1f} keV."
    ),
    "energy-unchecked": (
        "Too few strong known lines are there to check the energy calibration, so it is used as it is. "
        "If it is off, areas read low."
    ),
    "energy-unchecked/beside": (
        "The peak at {other:.1f} keV is taken for another line than the one at {energy:.1f} keV. "
        'If they are the same, correct the energy calibration or set shift = "free".'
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
}
