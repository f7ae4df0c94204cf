"""The warnings about the fits of blocks."""

ENGLISH = {
    "skipped-isomer": (
        "The branches in use let {parent} decay straight to {daughter}, but a part passes through {isomer} and "
        "comes later. The shipped branches allow for that."
    ),
    "poor-fit": (
        "{block} fits poorly: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom, which "
        "chance gives less than once in 100 times. The uncertainty does not cover this; look at the residuals."
    ),
    "poor-fit/widened": (
        "{block} fits poorly: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom. "
        "Uncertainty and limits are widened for it; look at the residuals."
    ),
    "poor-fit/mean": (
        "The parts of the weighted mean in {name} disagree: the reduced chi-squared is {reduced:.3g}. Uncertainty "
        "and limits are widened for it."
    ),
    "poor-fit/series": (
        "The repeats of {name} scatter more than the model allows: the reduced chi-squared is {reduced:.3g}. "
        "Uncertainty and limits are widened for it."
    ),
    "lines-disagree": (
        "The lines of {block} disagree: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom. "
        "The uncertainty does not cover this; look for summing or an interfering line."
    ),
    "lines-disagree/widened": (
        "The lines of {block} disagree: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of "
        "freedom. Uncertainty and limits are widened for it; look for summing or an interfering line."
    ),
    "extrapolation": (
        "{block} is read at x = {x:.6g}, outside its standards from {lowest:.6g} to {highest:.6g}. Check that "
        "value, or add a standard that covers it."
    ),
    "biased-fit": (
        "{block} takes its weights from the observed counts, and a row has only {counts:g}. Value and uncertainty "
        'come out too low; use fit = "pearson".'
    ),
    "parameter-at-end": (
        "The fit of {block} stops at an end of the range of {name}. The results hold for that value only; "
        "widen the range, or give {name} an uncertainty."
    ),
    "weak-term": (
        "The terms of {block} are too weak to show {name}, which then fits the noise. Their limits allow for "
        "that, but {name} itself is not measured; give it a small uncertainty, or make it an input."
    ),
    "free-background": "{block} fits its background, and so ignores the uncertainty of background and blank.",
}
