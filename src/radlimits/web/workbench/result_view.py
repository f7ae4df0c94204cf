"""The display elements of a result, laid out as the page's cards."""

from collections.abc import Iterator
from typing import Any

from radlimits.base.display import Facts, Row, Table, in_short, share_text
from radlimits.base.json_output import to_builtins
from radlimits.base.language import translated
from radlimits.base.rounding import with_unit
from radlimits.evaluation.results import SampleResult
from radlimits.reports.fits import shown_blocks
from radlimits.reports.result import verdicts
from radlimits.reports.result.budget import contributions
from radlimits.reports.result.elements import as_shown
from radlimits.reports.result.figures import figure_rows
from radlimits.reports.result.trials import trial_elements


def result_view(result: SampleResult) -> dict[str, Any]:
    """Return a result in words. After Monte Carlo or error rates, an output's `rows` are those of the run."""
    result = as_shown(result)
    reasons = [each.reason for each in result.outputs.values()]
    blocks = {
        block.name: {
            "rows": list(block.facts()),
            "withheld": block.is_withheld,
            "residuals": [each.residuals[0].y for each in block.panels()],
        }
        for block in shown_blocks(result.blocks, result.outputs)
    }
    outputs = [_output(result, name) for name in result.outputs]
    warnings = [each for each in result.warnings if each.message not in reasons]
    return dict(to_builtins({"outputs": outputs, "warnings": warnings, "blocks": blocks}))


def _output(result: SampleResult, name: str) -> dict[str, Any]:
    output = result.outputs[name]
    rows = list(_trial_rows(result, name)) or [
        *verdicts.judgement_rows(result, name),
        *verdicts.status_rows(output),
        *figure_rows(output, result.settings),
    ]
    return {
        "name": name,
        "label": translated(output.label) or name,
        "status": output.status,
        "statement": verdicts.statement_text(output),
        "decision": verdicts.decision_text(output),
        "detected": output.detected,
        "rows": rows,
        "budget": [
            {"name": bar.name, "share": bar.share, "share_text": share_text(bar.share), "text": bar.detail}
            for bar in contributions(output)
        ],
    }


def _trial_rows(result: SampleResult, name: str) -> Iterator[tuple[str, str]]:
    """A card has two columns, so the other cells of the table of both methods stand in brackets."""
    output = result.outputs[name]
    for element in in_short(trial_elements(name, output, result.settings)):
        if isinstance(element, Facts):
            yield from element.rows
        elif isinstance(element, Table):
            heads = element.header[1], element.header[3]
            for label, gaussian, simulated, error in element.rows:
                text = with_unit(simulated, output.unit) if simulated[-1].isdigit() else simulated
                beside = [f"{head}: {x}" for head, x in zip(heads, (gaussian, error), strict=True) if x]
                yield Row(label, f"{text} ({'; '.join(beside)})")
