"""The warnings about ionization chambers."""

ENGLISH = {
    "chamber-ignored-column": (
        "These columns of the measurements were not used: {columns}. Correct the header if one should count."
    ),
    "chamber-other-data": (
        "The chamber was fitted with the nuclide data of {name}, which are missing here or have changed. "
        "Give the same file with {option}, or fit again."
    ),
    "chamber-left-out": (
        "{nuclide} is a {reason}, which the model does not describe. Measurements left out of the fit: {rows}."
    ),
    "chamber-no-electron-curve": (
        "The measurements do not determine the electron curve, so it is left out. "
        "Nuclides whose current comes mainly from beta particles cannot be predicted."
    ),
    "chamber-excluded": "{row}: {nuclide} is {deviation:+.1f} standard deviations from the model, and is excluded.",
    "chamber-inconsistent": (
        "The fit fails its test: chi-squared is {chi_squared:.1f}, above {critical:.1f}. "
        "The uncertainties of predictions may be too small."
    ),
    "chamber-unchecked": "The curves have as many coefficients as there are nuclides, so nothing checks them.",
    "chamber-unchecked/nuclide": (
        "The curves cannot be fitted without {nuclide}, so the other nuclides give no check there."
    ),
    "chamber-monte-carlo": (
        "The Monte Carlo check does not confirm the curves' uncertainties; {failed} of {trials} trials did not "
        "converge. Try lower orders."
    ),
    "chamber-extrapolated": (
        "{share:.0%} of the current comes from photons of {nuclide} outside the fitted energies, "
        "{low:.0f} to {high:.0f} keV. The prediction may be off by more than its uncertainty."
    ),
    "chamber-extrapolated/series": (
        "{share:.0%} of the current comes from radiation of {nuclide} beyond the range of the curves. "
        "The prediction may be off by more than its uncertainty."
    ),
    "chamber-positron-emitter": (
        "{nuclide} emits positrons, some of which annihilate outside the solution. "
        "Its equivalent activity may be predicted too high by a few percent."
    ),
    "chamber-gas": (
        "{nuclide} is a gas, which absorbs less than a solution and has another ampoule. "
        "The prediction may be off by a few percent."
    ),
    "chamber-electrons-missing": (
        "This chamber has no electron curve. In a usual chamber, electrons give {share:.1%} of the current of "
        "{nuclide}, so the equivalent activity may be too high by that much."
    ),
    "chamber-beta-shape": (
        "The beta spectrum of {nuclide} has a non-unique forbidden shape, which is only approximated. The "
        "uncertainty allows for that only as far as the evaluated mean energy shows it. Give a measured spectrum."
    ),
    "chamber-daughter": (
        "The response to {parent} includes its daughter {daughter} in equilibrium. Unless the share of "
        "{daughter} is only what exceeds that, it counts twice."
    ),
    "chamber-uncertain": (
        "The curves give {nuclide} only to {share:.0%}. So large an uncertainty is itself only a rough figure."
    ),
    "chamber-no-covariance": (
        "The chamber's coefficients have no covariance, so the uncertainty holds that of the nuclear data alone."
    ),
}
