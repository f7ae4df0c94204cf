"""The English wording of the warnings of calibrations and activities."""

ACTIVITY_WORDING = {
    "assumed-time-zone": (
        "Only one of the reference time and the start of the count states its offset, so both are read on one "
        "clock. Twelve hours would move {nuclide} by {change:.1%}. Give --time-zone."
    ),
    "coverage-not-stated": (
        "The certificate does not state the coverage of its uncertainties, so they are taken as standard ones."
    ),
    "cascade-standard/used": (
        "The efficiency curve uses {nuclides}, whose photons come in cascades, with no summing correction. "
        "Close to the detector the curve is then too low. Count further away, or use --exclude."
    ),
    "cascade-standard/apart": (
        "The lines of {nuclides} come in cascades and stray from the others, so they were given {spread:.0%} "
        "more uncertainty. No summing correction was made: where only they bear the curve, it may be too low."
    ),
    "efficiency-scatter": (
        "The efficiencies scatter more than their uncertainties allow (chi-squared {chi_squared:.1f} for "
        "{freedom} degrees of freedom), so each was widened by {excess:.1%}. Check the certificate and its dates."
    ),
    "unchecked-curve": "The {curve} curve has as many coefficients as lines, so nothing checks its shape.",
    "unused-standard": "{nuclide} gives no line that is strong and alone in its peak, so the curves do not use it.",
    "scale-kept": "Too few lines were found to fit an energy scale, so the calibration keeps the one it began with.",
    "reference-after-count": "The reference time lies {days:.3g} days after the start of the count. Is that meant?",
    "supported-nuclide": (
        "{nuclide} was corrected for decay with its own half-life, by a factor of {factor:.3g}. That is wrong "
        "if {parent} in the sample feeds it: then ask for the parent."
    ),
}
