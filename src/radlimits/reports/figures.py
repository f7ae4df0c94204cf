"""What a report says, as plain text with no layout. Everything is read from `Result.to_dict()`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from radlimits.base.rounding import limit, measured, significant, to_uncertainty
from radlimits.evaluation.budget import SECOND_ORDER
from radlimits.evaluation.statement import INVALID

Entry: TypeAlias = Mapping[str, Any]  # a result as JSON, or one table of it

MOST_CONTRIBUTIONS = 8
MOST_CORRELATIONS = 10
_LEAST_CORRELATION = 0.005  # anything less would be printed as 0.00
_ROW_NUMBER = re.compile(r"\[([0-9]+)\]$")
ISO_FIGURES = "By ISO 11929 alone"
# By its key, a decision's label and its words for yes and no.
VERDICTS = {
    "detected": ("Decision", "Detected", "Not detected"),
    "suitable": ("Method", "Suitable", "Not suitable"),
    "conforms": ("Conformity", "Conforms", "Does not conform"),
}
STANDARD_RULES = {
    "checked": "checked: that of ISO 11929, with a Poisson test where counts are few",
    "iso": "iso: that of ISO 11929",
}
COUNTING_RULES = {
    "exact": "exact: the conditional binomial test, on the counts as counted",
    "stapleton": "stapleton: Stapleton's test (MARLAP, chapter 20), on the counts as counted",
}
_JUDGED_BY_RULE = {
    "simple": "the value",
    "guarded-acceptance": "the value, with its expanded uncertainty counted against it,",
    "guarded-rejection": "the value, with its expanded uncertainty counted in its favour,",
    "interval": "the coverage interval",
}


class Row(NamedTuple):
    """A labelled line of a report."""

    label: str
    text: str


class Contribution(NamedTuple):
    """A line of a budget: an input, what it is, and its share of the variance."""

    name: str
    detail: str
    share: float


def output_heading(name: str, output: Entry) -> str:
    """Return the output's label with its name, or the name alone."""
    return f"{output['label']} ({name})" if output["label"] and output["label"] != name else name


def sample_rows(result: Entry) -> Iterator[Row]:
    """Yield what is known of the sample."""
    for key, text in result["sample"].items():
        yield Row(f"Sample {key}", str(text))


def is_invalid(output: Entry) -> bool:
    """Tell whether an output has a reason in place of figures and verdicts."""
    return bool(output["status"] == "invalid")


def verdict_rows(output: Entry) -> Iterator[Row]:
    """Yield what is reported and decided."""
    if is_invalid(output):
        # Unlike the statement, the reason is in the result's language.
        yield Row("Result", INVALID + output["reason"])
        yield Row("Decision", "None: the measurement is invalid.")
        return
    yield Row("Result", output["statement"] or "none")
    yield Row("Decision", _decision(output))
    if output["guideline"] is not None:
        yield Row("Method", _suitability(output))
    if output["conformity"] is not None:
        yield Row("Conformity", _conformity(output))


def figure_rows(output: Entry, settings: Entry) -> Iterator[Row]:
    """Yield the figures behind the verdict. Limits are rounded up, and intervals outwards."""
    unit, value, uncertainty = unit_of(output), output["value"], output["uncertainty"]
    if value is None or uncertainty is None:
        return
    yield Row("Value", f"{measured(value, uncertainty, unit)}, standard uncertainty")
    if output["decision_threshold"] is not None:
        for label, key, risk in (
            ("Decision threshold", "decision_threshold", "alpha"),
            ("Detection limit", "detection_limit", "beta"),
        ):
            yield Row(label, f"{limit_text(output[key], unit)} ({risk} = {settings[risk]:.3g})")
        yield from iso_rows(output)
        yield from rule_rows(settings)
    spread = uncertainty
    if output["best_estimate"] is not None:
        # Far below zero, the intervals are much narrower than the value's uncertainty.
        spread = output["best_estimate_uncertainty"]
        yield Row("Best estimate", measured(output["best_estimate"], spread, unit))
    for label, prefix in (("Symmetric interval", ""), ("Shortest interval", "shortest_")):
        lower, upper = output[f"{prefix}lower"], output[f"{prefix}upper"]
        if lower is not None and upper is not None:
            ends = f"{to_uncertainty(lower, spread, 'down')} to {to_uncertainty(upper, spread, 'up')}"
            yield Row(label, f"{_with_unit(ends, unit)} ({100 * (1 - settings['gamma']):.10g} %)")
    if gross := output["gross"]:
        yield Row("Gross input", gross if isinstance(gross, str) else ", ".join(gross))


def limit_text(figure: float | None, unit: str | None) -> str:
    """Return a decision threshold or a detection limit, rounded up."""
    return "does not exist" if figure is None else _with_unit(limit(figure), unit)


def iso_rows(output: Entry) -> Iterator[Row]:
    """Yield the standard's own two figures where they differ from those that decide, since laws name them."""
    if output["iso_decision_threshold"] is not None:
        threshold, detection_limit = (
            limit_text(output[key], unit_of(output))
            for key in ("iso_decision_threshold", "iso_detection_limit")
        )
        figures = f"decision threshold {threshold}, detection limit {detection_limit}"
        yield Row(ISO_FIGURES, f"{figures}; these would detect too many blanks")


def rule_rows(settings: Entry) -> Iterator[Row]:
    """Yield the decision rule, unless it starts from that of ISO 11929."""
    if settings.get("rule") in COUNTING_RULES:
        yield Row("Decision rule", COUNTING_RULES[settings["rule"]])


def input_rows(output: Entry) -> Iterator[Row]:
    """Yield an invalid output's uncertain inputs, in place of its budget. A block lists its own rows."""
    lines = output["budget"] if is_invalid(output) else ()
    for line in sorted(lines, key=lambda line: line["input"].casefold()):
        if line["input"] != SECOND_ORDER and "[" not in line["input"]:
            yield Row(line["input"], _input_detail(line))


def contributions(output: Entry) -> list[Contribution]:
    """Return the largest shares of the variance, and the sum of the others."""
    columns: dict[str, list[Entry]] = {}
    for line in output["budget"] or ():
        if line["share"] is not None:
            columns.setdefault(_column(line["input"]), []).append(line)
    return _largest([_contribution(name, lines) for name, lines in columns.items()])


def correlation_terms(output: Entry) -> list[Contribution]:
    """Return the largest parts of the variance that come from correlations. The inputs' shares hold them."""
    shares: dict[str, float] = {}
    for term in output["correlation_terms"] or ():
        if term["share"]:
            columns = list(dict.fromkeys(map(_column, term["between"])))
            name = " with ".join(columns) if len(columns) > 1 else f"within {columns[0]}"
            shares[name] = shares.get(name, 0.0) + term["share"]
    return _largest([Contribution(name, "", share) for name, share in shares.items()])


def per_cent(share: float) -> str:
    """Return a share as a percentage, to a tenth."""
    return f"{to_uncertainty(100 * share, 1.0)} %"


def correlation_rows(result: Entry) -> Iterator[Row]:
    """Yield the strongest correlations between outputs."""
    names = list(result["outputs"])
    pairs = [
        (f"{first} with {second}", result["correlation"][first][second])
        for index, first in enumerate(names)
        for second in names[index + 1 :]
    ]
    pairs = [(label, r) for label, r in pairs if r is not None and abs(r) >= _LEAST_CORRELATION]
    pairs.sort(key=lambda pair: -abs(pair[1]))
    for label, r in pairs[:MOST_CORRELATIONS]:
        yield Row(label, f"r = {to_uncertainty(r, 0.1)}")
    if len(pairs) > MOST_CORRELATIONS:
        yield Row(f"{len(pairs) - MOST_CORRELATIONS} more", "no stronger than these")


def warning_codes(document: Entry) -> list[str]:
    """Return the code of each kind of warning in a JSON document. What spoils a result is no warning."""
    return list(dict.fromkeys(each["code"] for each in document["warnings"] if not each.get("effect")))


def warnings_reminder(document: Entry) -> str:
    """Return a line that names the warnings, if any. They go to another stream, and text may be saved alone."""
    return f"Mind the warnings: {', '.join(codes)}." if (codes := warning_codes(document)) else ""


def counts_overrule(output: Entry) -> bool:
    """Tell whether a rule for few counts decides otherwise than the value and the threshold would."""
    value, threshold = output["value"], output["decision_threshold"]
    return None not in (value, threshold, output["detected"]) and (value > threshold) != output["detected"]


def _decision(output: Entry) -> str:
    if output["detected"] is None:
        if output["decision_threshold"] is not None:
            return "None: the model takes no decision on this output."
        return "None: this output has no limits."
    if not output["detected"]:
        if counts_overrule(output):
            return "Not detected: the counts, as counted, do not exceed the decision threshold."
        return "Not detected: the value does not exceed the decision threshold."
    if counts_overrule(output):
        return "Detected: the counts, as counted, exceed the decision threshold."
    if output["detection_limit"] is not None and output["value"] < output["detection_limit"]:
        return "Detected, though below the detection limit: the value exceeds the decision threshold."
    return "Detected: the value exceeds the decision threshold."


def _suitability(output: Entry) -> str:
    guideline = f"the guideline value of {_as_stated(output['guideline'], unit_of(output))}"
    if output["detection_limit"] is None:
        verdict = "Not judged" if output["suitable"] is None else "Not suitable"
        return f"{verdict}: there is no detection limit to meet {guideline}."
    if output["suitable"]:
        return f"Suitable: the detection limit meets {guideline}."
    return f"Not suitable: the detection limit exceeds {guideline}."


def _conformity(output: Entry) -> str:
    conformity = output["conformity"]
    bounds = " and ".join(
        f"{words} {_as_stated(conformity[key], unit_of(output))}"
        for key, words in (("lower", "at least"), ("upper", "at most"))
        if conformity[key] is not None
    )
    verdict = {True: "Conforms", False: "Does not conform", None: "Not judged"}[output["conforms"]]
    if output["inconclusive"]:
        verdict = "Inconclusive: nothing is detected, but the stated bound lies above the limit"
    elif output.get("overturned"):
        verdict = "Does not conform: the simulated distribution passes the limit too often"
    source = f" ({conformity['source']})" if conformity["source"] else ""
    rule = conformity["rule"]
    return f'{verdict}. By the rule "{rule}", {_JUDGED_BY_RULE[rule]} must be {bounds}{source}.'


def _column(name: str) -> str:
    """Return the name that the rows of a block's column share."""
    return _ROW_NUMBER.sub("", name)


def _contribution(column: str, lines: Sequence[Entry]) -> Contribution:
    """Return one bar for an input, or for all rows of a column."""
    if len(lines) == 1:
        return Contribution(lines[0]["input"], _input_detail(lines[0]), lines[0]["share"])
    rows = [int(number) for line in lines for number in _ROW_NUMBER.findall(line["input"])]
    name = f"{column}[{min(rows)}..{max(rows)}]" if rows else column
    return Contribution(name, f"{len(lines)} rows together", sum(line["share"] for line in lines))


def _input_detail(line: Entry) -> str:
    value, uncertainty, unit = line["value"], line["uncertainty"], unit_of(line)
    if line["input"] == SECOND_ORDER:  # it is no input, and has no value
        return str(line["description"])
    if value is None or uncertainty is None:
        return "none"
    if isinstance(value, str):  # a date
        figures = f"{value} ± {_with_unit(significant(uncertainty, 2), unit)}"
    else:
        figures = measured(value, uncertainty, unit)
    return f"{figures}, {line['description']}" if line["description"] else figures


def _largest(lines: list[Contribution]) -> list[Contribution]:
    lines = sorted(lines, key=lambda line: -abs(line.share))
    if len(lines) <= MOST_CONTRIBUTIONS + 1:
        return lines
    rest = lines[MOST_CONTRIBUTIONS:]
    return [
        *lines[:MOST_CONTRIBUTIONS],
        Contribution(f"{len(rest)} more", "", sum(line.share for line in rest)),
    ]


def _as_stated(figure: float, unit: str | None) -> str:
    """Return a figure of the user's own, which has no uncertainty to be rounded to."""
    return _with_unit(to_uncertainty(figure, 0.0), unit)


def unit_of(entry: Entry) -> str | None:
    """Return the unit, but not the "1" of a pure number, which would read as a digit."""
    return None if entry["unit"] == "1" else entry["unit"]


def _with_unit(figure: str, unit: str | None) -> str:
    return f"{figure} {unit}" if unit else figure
