"""What a report says of fits, and of the data and files that a result used."""

from collections.abc import Iterator

from radlimits.base.rounding import significant, to_uncertainty, with_uncertainty
from radlimits.reports.figures import Entry, Row, per_cent

MOST_RESIDUALS = 6
_LEAST_PROBABILITY = 0.001
_DIGEST_DIGITS = 16
_FIT_LABELS = {"gamma_lines": "Mean", "spectrum": "Method"}


def block_heading(name: str, block: Entry) -> str:
    """Return the block's kind with its name."""
    kind = block["kind"].replace("_", " ").capitalize()
    return kind if name == block["kind"] else f"{kind} {name}"


def fit_rows(name: str, block: Entry) -> Iterator[Row]:
    """Yield how the block was fitted, how well, and with what results."""
    if block["description"]:
        yield Row("Description", block["description"])
    if block["kind"] != "chamber":
        yield Row(_FIT_LABELS.get(block["kind"], "Fit"), block["fit"])
        yield Row("Chi-squared", _goodness(block))
    for result, figures in block["results"].items():
        pair = _pair(figures["value"], figures["uncertainty"])
        yield Row(f"{name}.{result}", f"{pair} {figures.get('unit', '')}".rstrip())
    if block.get("withheld"):
        yield Row("Results", "Not shown for an invalid measurement.")
    if block.get("internal_uncertainty") is not None:
        text = f"{significant(block['internal_uncertainty'], 2)} internal"
        if block["external_uncertainty"] is not None:
            text += f", {significant(block['external_uncertainty'], 2)} external (from the scatter)"
        yield Row("Uncertainty", text)
    if block["skipped"]:
        yield Row("Skipped rows", ", ".join(map(str, block["skipped"])))


def residual_caption(block: Entry) -> str:
    """Return what the rows of `residual_rows` are."""
    count = len(block["rows"])
    which = "Rows" if count <= MOST_RESIDUALS else f"The {MOST_RESIDUALS} largest residuals of {count} rows"
    return f"{which}; residuals are in standard deviations"


def residual_rows(block: Entry) -> Iterator[Row]:
    """Yield the rows that lie farthest from the fit, in their own order."""
    rows = block["rows"]
    farthest = sorted(range(len(rows)), key=lambda index: -abs(rows[index]["residual"] or 0))
    for row in (rows[index] for index in sorted(farthest[:MOST_RESIDUALS])):
        parts = [] if row["observed"] is None else [_pair(row["observed"], row["uncertainty"])]
        if row.get("weight") is not None:
            parts.append(f"weight {per_cent(row['weight'])}")
        elif row["fitted"] is not None:
            parts.append(f"fitted {to_uncertainty(row['fitted'], row['uncertainty'] or 0)}")
        if row["residual"] is not None:
            parts.append(f"residual {to_uncertainty(row['residual'], 1.0)}")
        has_energy = block["kind"] == "gamma_lines" and row["x"] is not None
        yield Row(f"{row['row']}: {row['x']:g} keV" if has_energy else str(row["row"]), ", ".join(parts))


def source_rows(result: Entry) -> Iterator[Row]:
    """Yield the source of each nuclide's data, and the digest of each further file."""
    data: dict[tuple[str, str], list[str]] = {}
    for entry in result.get("nuclide_data", ()):
        data.setdefault((entry["nuclide"], entry["source"]), []).append(entry["datum"])
    for (nuclide, source), names in data.items():
        yield Row(nuclide, f"{', '.join(names)}: {source}")
    for file in result.get("files", ()):
        yield Row("File", f"{file['name']}, SHA-256 {file['sha256'][:_DIGEST_DIGITS]}…")


def _goodness(block: Entry) -> str:
    freedom, probability = block["degrees_of_freedom"], block["probability"]
    if not freedom:
        return "No degrees of freedom, so the agreement cannot be tested."
    if block["chi_squared"] is None:
        return "none"
    degrees = "degree" if freedom == 1 else "degrees"
    text = f"{significant(block['chi_squared'], 3)} for {freedom} {degrees} of freedom"
    if probability is None:
        return text
    chance = (
        f"below {per_cent(_LEAST_PROBABILITY)}" if probability < _LEAST_PROBABILITY else per_cent(probability)
    )
    return f"{text} (reduced {significant(block['reduced_chi_squared'], 3)}), probability {chance}"


def _pair(value: float | None, uncertainty: float | None) -> str:
    if value is None:
        return "none"
    return to_uncertainty(value, 0.0) if uncertainty is None else with_uncertainty(value, uncertainty)
