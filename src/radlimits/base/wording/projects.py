"""The warnings about UncertRadio projects."""

_NO_LIMITS = "{output} has no decision threshold or detection limit: "
_EXACT = "{name} is taken as exact, as in UncertRadio: "

ENGLISH = {
    "project-may-be-cut": (
        "The project ends at {place} without a line break, and may have been cut short there. That "
        "changes no figure. Save the project again."
    ),
    "project-without-limits/selection": _NO_LIMITS
    + "the project selects no net or no gross quantity for it.",
    "project-without-limits/unrelated": _NO_LIMITS + "it is not computed from its gross quantity, {name}.",
    "project-without-limits/formula": (
        _NO_LIMITS + "its gross quantity {name} has no uncertainty formula. Give it one, such as "
        "sqrt({name}/t) for a rate or sqrt({name}) for a count."
    ),
    "project-without-limits/part": (
        _NO_LIMITS + "{name} in SumEval needs the form w * R, with R = G - R0, G = N / t "
        "and a count N of its own."
    ),
    "project-without-limits/term": _NO_LIMITS + "its term of the decay curve is fixed or omitted.",
    "project-without-limits/member": (
        _NO_LIMITS
        + "the net rate {name} of its chain needs the form G - R0, with an uncertainty formula for G."
    ),
    "no-decision/chain": (
        "{output} gets no decision: its threshold detects too many blanks. Convert the project, name the "
        "member's own gross rate as gross, and delete net, shares and decision = false."
    ),
    "no-decision/count": (
        "{output} gets no decision: its threshold lacks the counting uncertainty of {name}. Give {name} "
        "an uncertainty."
    ),
    "no-decision/covariance": (
        "{output} gets no decision: its threshold lacks the covariance of {name} with the other "
        "quantities. Select the count behind {name} as the gross quantity."
    ),
    "no-decision/time": (
        "{output} gets no decision: its threshold lacks the uncertainty of the counting time in {name}. "
        "Select the count behind {name} as the gross quantity."
    ),
    "no-decision/input": (
        "{output} gets no decision: its threshold lacks the uncertainty of {name}. Fill in the entry that "
        "its distribution needs."
    ),
    "no-decision/blank": (
        "{output} gets no decision: in its threshold the uncertainty of the one blank {name} averages "
        "out. Switch covariances on."
    ),
    "no-decision/replaced": (
        "{output} gets no decision: what replaces the count {name} of 0 may exceed the threshold, as the "
        "background has no count. Measure a longer background."
    ),
    "no-decision/scatter": (
        "{output} gets no decision: it would be the opposite one if the fit or the mean allowed rightly "
        "for the scatter of the counts. Convert the project, and delete safeguards = false and decision = "
        "false."
    ),
    "scaled-chain": (
        "The limits of {output} scale the net rates of {names} together, as in UncertRadio. That leaves "
        "out the scatter of what the parents add, so they are too low."
    ),
    "fine-efficiency": (
        "An efficiency of the gamma lines has an uncertainty of only {per_cent:.2g} %. Check that the column "
        "is not declared as per cent while it holds fractions or absolute values."
    ),
    "live-time": (
        "The rates of the gamma lines are held as counts in {name} = {seconds:g} s. So {name}, "
        "{block}.net and {block}.continuum can only be set together."
    ),
    "ignored-column": (
        'The column "{column}" would have no effect: for {name}, the project does not read that cell. It '
        "has a formula, a series or a distribution that takes another, or is a trigger that is always 1. "
        "Delete the column, write hw() for u() or the reverse, or use radlimits batch."
    ),
    "fit-setting/unweighted": (
        "The decay curve is fitted without weights, which wastes precision. Its uncertainties and limits are "
        "propagated from the counts, and differ from UncertRadio's, which takes every variance as 1."
    ),
    "fit-setting/x-uncertainty": (
        "The calibration curve is fitted without its u(x), as in UncertRadio, whose files do not store the "
        'switch for WTLS. To use them, convert the project, give x its u, and write fit = "total".'
    ),
    "fit-setting/independent-blank": (
        "The project switches covariances off, so the uncertainty of the blank {name} averages out over the "
        "decay curve, as in UncertRadio. If one blank serves all measurements, switch them on."
    ),
    "fit-setting/unequal-backgrounds": (
        "The backgrounds of a channel differ, yet count as one measurement, as in UncertRadio. None is given "
        "a smaller uncertainty than the first, so results may differ from UncertRadio's. Check them."
    ),
    "fit-setting/fixed-term": (
        "The uncertainty of the fixed term enters the weights and the result, though the project switches "
        "covariances off. UncertRadio leaves it out, so its result may differ."
    ),
    "fit-setting/measured-background": (
        "UncertRadio's PMLE needs one channel, no fixed term, and term 1 or terms 1 and 2. This curve is "
        "fitted by Poisson likelihood with the background as measured."
    ),
    "fit-setting/correlations": (
        "The correlations of the efficiencies contradict each other, which UncertRadio does not check. They "
        "are multiplied by {factor:.6g}, the least change of scale that makes them possible. Check them."
    ),
    "fit-setting/row-symbol": (
        "{name} stands in the main equations, where it has the project's stored value. Only in the equations "
        "of the decay curve does it follow the measurements."
    ),
    "fit-setting/unknown-chain": (
        'UncertRadio does not ship the chain "{name}", and a project does not hold its branching. That is '
        "taken from the decay data of its members."
    ),
    "missing-counting-uncertainty": (
        "The uncertainty of {output} lacks the counting uncertainty of {name}, whose formula serves the "
        "limits only. Give the count in the equation of {name} an uncertainty of its own."
    ),
    "missing-counting-uncertainty/part": (
        "The uncertainty of {output} lacks that of the count {name}, which the project leaves exact. "
        "Give it the formula sqrt({name})."
    ),
    "lost-time-uncertainty": (
        "The limits of {output} leave out the uncertainty of the time {time}, as in UncertRadio: they take "
        "that of {name} from its formula alone. To include it, select the count as the gross quantity."
    ),
    "computed-formula/ignored": (
        "The uncertainty formula of {name} has no effect, as in UncertRadio: {name} is computed, and stands "
        "above the gross quantity. Put the uncertainty on its inputs."
    ),
    "computed-formula/added": (
        "The uncertainty formula of {name} is added to the uncertainty of its inputs, as in UncertRadio. "
        "If both describe the same scatter, it counts twice."
    ),
    "exact-input/formula": _EXACT + "its distribution needs an uncertainty formula, and it has none.",
    "exact-input/half-width": (
        _EXACT + "its distribution needs a half-width, and the project gives only a standard uncertainty."
    ),
    "exact-input/uncertainty": (
        _EXACT + "its distribution needs a standard uncertainty, and the project gives only a half-width."
    ),
    "replaced-count": (
        "The count {name} is 0, and is replaced by {count:.4g}, the gross time over the background time, "
        "as in UncertRadio."
    ),
    "changed-interpolation/line": (
        "The limits of {output} may differ from UncertRadio's. Its variance is a straight line from zero, "
        "where {name} scatters like the background, to the result. UncertRadio departs from that line for an "
        "output that is not linear, for series of different modes, and for a mean with a formula."
    ),
    "changed-interpolation/formula": (
        "The limits of {output} use the uncertainty formula of {name}. UncertRadio uses the known influences "
        "there instead. Delete the formula to use them throughout."
    ),
    "weighted-mean/bias": (
        "The mean {name} is weighted by the observed counts, as in UncertRadio, which biases it low when "
        "counts are few. Where times and efficiencies are equal, add the counts up instead."
    ),
    "weighted-mean/covariances": (
        "The weights of the mean {name} allow for the project's covariances. UncertRadio's do not, so its "
        "result may differ."
    ),
}
