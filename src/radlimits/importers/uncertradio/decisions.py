"""Withholds the decision of each output whose threshold, by the project's rules, is known to mislead."""

import math
from collections.abc import Iterator
from copy import deepcopy
from functools import cache, partial

from radlimits.base.errors import RadlimitsError
from radlimits.base.notices import Notice
from radlimits.evaluation.evaluator import Evaluation
from radlimits.importers.uncertradio.draft import Doubt, Draft, Mend
from radlimits.importers.uncertradio.project import Code, Table
from radlimits.importers.uncertradio.system import bracketed
from radlimits.model_file.compiled import CompiledModel, Origin

# False detections pass 6.5 % at a threshold that is 8 % low. The margin is for samples with other backgrounds.
_SAME_THRESHOLD = 1e-3
_MISFITS = ("poor-fit", "lines-disagree")


def withhold_wrong_decisions(draft: Draft, document: Table) -> None:
    """Write `decision = false` where it is due, with a warning that says why."""
    outputs = document["outputs"]
    for notice in [*draft.undecided, *_shown_by_evaluation(draft, document)]:
        keys = outputs[notice.output]
        if keys.get("decision", True) and (keys.get("gross") or "uncertainty_at_zero" in keys):
            keys["decision"] = False
            draft.notices.append(notice)


def _shown_by_evaluation(draft: Draft, document: Table) -> Iterator[Notice]:
    """Yield a warning for each output that comes out otherwise once a doubtful point is mended."""
    doubts = [*draft.doubts, *_doubts_of_computed_gross(draft, document)]
    has_mean = any(notice.code == "weighted-mean" for notice in draft.notices)
    if not draft.system.project.settings.has_limits:
        return
    if not (doubts or has_mean or (draft.blocks and _has_misfit(_evaluated(document, _only_fits)))):
        return
    if (stated := _evaluated(document)) is None:
        return  # opening the model will say why
    mended = cache(partial(_evaluated, document))
    for doubt in doubts:
        for output in [doubt.output] if doubt.output else document["outputs"]:
            threshold = _figure(stated, output, "decision_threshold")
            right = _figure(mended(doubt.mend), output, "decision_threshold")
            if math.isfinite(threshold) and not math.isclose(threshold, right, rel_tol=_SAME_THRESHOLD):
                yield Notice("no-decision", {"name": doubt.name}, output, doubt.cause)
    # A misfit belongs to the project's own sample, so here it is the decision that must agree.
    if has_mean or _has_misfit(stated):
        for output in document["outputs"]:
            if _figure(stated, output, "detected") != _figure(mended(_safeguard), output, "detected"):
                yield Notice("no-decision", {}, output, "scatter")


def _doubts_of_computed_gross(draft: Draft, document: Table) -> Iterator[Doubt]:
    """Yield a doubt where the formula of a computed gross quantity may leave out what its inputs bring."""
    system = draft.system
    correlated = {name for table in document.get("correlations", ()) for name in table["between"]}
    for output, keys in document["outputs"].items():
        gross = keys.get("gross")
        if not isinstance(gross, str) or gross not in system.equations:
            continue
        sources = set(filter(draft.has_own_uncertainty, system.below(gross)))
        is_linked = not sources.isdisjoint({*correlated, *system.below(output, without=gross)})
        rate = system.rates.get(gross)
        if not rate or system.symbols[rate.time].code == Code.PRESET_TIME:
            if is_linked:
                yield Doubt("covariance", gross, _safeguard, output)
        elif (has_time := draft.is_uncertain(rate.time)) or is_linked:
            on_count = {"gross": rate.counts, "gross_u": f"{bracketed(keys['gross_u'])} * {rate.time}"}
            mend = partial(_vary_count, output, on_count, draft.added_terms.get(gross))
            yield Doubt("time" if has_time else "covariance", gross, mend, output)


def _vary_count(output: str, keys: Table, added_term: str | None, document: Table) -> None:
    document["outputs"][output] |= keys
    if added_term:
        document["inputs"][added_term] = 0  # gross_u says the same


def _has_misfit(evaluation: Evaluation | None) -> bool:
    return evaluation is not None and any(finding.code in _MISFITS for finding in evaluation.findings)


def _only_fits(document: Table) -> None:
    """Leave out the limits, which take most of the time."""
    document["outputs"] = {name: {"limits": False} for name in document["outputs"]}


def _safeguard(document: Table) -> None:
    document["settings"]["safeguards"] = True


def _evaluated(document: Table, mend: Mend | None = None) -> Evaluation | None:
    if mend:
        mend(document := deepcopy(document))
    try:
        return CompiledModel(document, Origin()).evaluate({}).evaluation
    except RadlimitsError:
        return None


def _figure(evaluation: Evaluation | None, output: str, key: str) -> float:
    return float(evaluation.figures[output].get(key, math.nan)) if evaluation else math.nan
