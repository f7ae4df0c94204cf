"""What a report says of the true error rates."""

from collections.abc import Iterator

from radlimits.base.rounding import measured, significant
from radlimits.reports.figures import STANDARD_RULES, Entry, Row

_CLEAR_EXCESS = 1.2  # times the stated rate, beyond which the report says so
_STANDARD_ERRORS = 2
_RATES = (
    ("False detections", "false_positive_rate", "alpha", "of blanks are declared detected"),
    ("Missed detections", "false_negative_rate", "beta", "of samples at the detection limit are missed"),
)


def rate_rows(output: Entry, settings: Entry) -> Iterator[Row]:
    """Yield each true rate beside the stated one, and how they were found."""
    how = output.get("error_rates")
    if not how:
        return
    for label, key, risk, meaning in _RATES:
        rate, error = output[key], (how["standard_errors"] or {}).get(key) or 0.0
        if rate is None:
            yield Row(label, "none: the limit does not exist")
            continue
        figure = measured(100 * rate, 100 * error, "%") if error else f"{significant(100 * rate, 3)} %"
        text = f"{figure} {meaning}, where {risk} states {100 * settings[risk]:.3g} %."
        if rate - _STANDARD_ERRORS * error > _CLEAR_EXCESS * settings[risk]:
            text += f" That is {significant(rate / settings[risk], 2)} times as many."
        yield Row(label, text)
    if settings["rule"] in STANDARD_RULES:  # any other is named with the limits
        yield Row("Decision rule", STANDARD_RULES[settings["rule"]])
    if how["method"] == "summed":
        yield Row("Found by", "summing the Poisson distributions of both counts")
    else:
        yield Row("Found by", f"simulating {how['trials']:,} samples, seed {how['seed']}")
