"""An UncertRadio project as an ordinary model document."""

from radlimits.base.notices import Notice
from radlimits.importers.uncertradio.calibration import add_calibration_curve
from radlimits.importers.uncertradio.cells import tidy
from radlimits.importers.uncertradio.computed import add_own_uncertainties, resolve_equations
from radlimits.importers.uncertradio.correlations import correlation_tables
from radlimits.importers.uncertradio.csv_form import read_csv_project
from radlimits.importers.uncertradio.csv_rows import is_csv_project
from radlimits.importers.uncertradio.decisions import withhold_wrong_decisions
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.exact_counts import check_exact_counts
from radlimits.importers.uncertradio.fits import add_counted_block, without_stored_fit
from radlimits.importers.uncertradio.gross import (
    chain_limit_keys,
    limit_keys,
    prepare_chain,
    warn_of_weighted_mean,
)
from radlimits.importers.uncertradio.inputs import add_inputs, check_values
from radlimits.importers.uncertradio.project import Project, Settings, Symbol, Table
from radlimits.importers.uncertradio.system import System
from radlimits.importers.uncertradio.txp import read_project

# The (N+x) rule.
_LOW_COUNTS = {0.0: "zero-to-one", 0.5: "plus-half", 1.0: "plus-one"}


def read_either_form(text: str) -> Project:
    """Return the project in the text of a `.txp` or `.csv` file."""
    return read_csv_project(text) if is_csv_project(text) else read_project(text)


def convert_project(text: str) -> tuple[Table, list[Notice]]:
    """Return the model document for the text of a project in either form, and the warnings that go with it."""
    return project_document(read_either_form(text))


def project_document(project: Project, *, decides: bool = True) -> tuple[Table, list[Notice]]:
    """Return the model document for a project, and its warnings. Stored results are left behind.

    Testing the decisions takes evaluations, which a caller can spare that never `decides`.
    """
    project = without_stored_fit(project)
    system = System(project)
    draft = Draft(system)
    if end := project.doubtful_end:
        draft.warn("project-may-be-cut", place=end.place)
    chain_rates = prepare_chain(draft) if project.callers("sdecay") else None
    add_inputs(draft)
    add_counted_block(draft)
    add_own_uncertainties(draft)
    resolve_equations(draft)
    correlations = correlation_tables(draft)
    selections = dict(zip(system.equations, project.outputs, strict=False))
    outputs = {}
    for name, keys in draft.outputs.items():
        is_open = project.settings.has_limits and not keys and not selections[name].gross
        if is_open and chain_rates is not None:
            draft.outputs[name] = chain_limit_keys(draft, name, chain_rates)
        limits = draft.outputs[name] or limit_keys(draft, name, selections[name])
        outputs[name] = _labels(system.symbols[name]) | limits
    if system.reader.calibration:
        add_calibration_curve(draft, system.reader.calibration)
    warn_of_weighted_mean(draft)
    check_exact_counts(draft, outputs)
    check_values(draft)

    title, _, description = project.title.partition("\n")
    document: Table = {
        "format": 1,
        "title": title.strip(),
        "description": description.strip(),
        "equations": _equations_text(draft),
        "descriptions": _descriptions(draft, outputs),
        "outputs": outputs,
        "inputs": {name: _input(table, system.symbols.get(name)) for name, table in draft.inputs.items()},
        **draft.blocks,
        "correlations": correlations + draft.correlations,
        "settings": _settings(project.settings, draft),
        "report": {"k": tidy(project.settings.coverage_factor)},
    }
    document = {key: value for key, value in document.items() if value}
    if decides:
        withhold_wrong_decisions(draft, document)
    return document, draft.notices


def _labels(symbol: Symbol) -> Table:
    labels = {"unit": symbol.unit, "description": symbol.description}
    return {key: text for key, text in labels.items() if text}


def _input(table: Table, symbol: Symbol | None) -> Table | float:
    labelled = table | _labels(symbol) if symbol else table
    value: Table | float = labelled["value"] if labelled.keys() == {"value"} else labelled
    return value


def _equations_text(draft: Draft) -> str:
    heads = {name: equation.head for name, equation in draft.system.equations.items()}
    return "".join(f"{heads.get(name, f'{name} = ')}{right}\n" for name, right in draft.right_sides.items())


def _descriptions(draft: Draft, outputs: Table) -> dict[str, str]:
    """Return the descriptions of computed quantities. Their units have no other place, so they go along."""
    described = {}
    for name in draft.right_sides:
        symbol = draft.system.symbols.get(name)
        if symbol and name not in outputs and (symbol.description or symbol.unit):
            unit = f" [{symbol.unit}]" if symbol.unit else ""
            described[name] = (symbol.description + unit).lstrip()
    return described | draft.descriptions


def _settings(settings: Settings, draft: Draft) -> Table:
    series = [table for table in draft.inputs.values() if "repeats" in table]
    table = {
        "units": "labels",
        "rule": "iso",
        "edition": 2019 if any(each.get("variance") == "bayesian" for each in series) else 2010,
        "safeguards": False,
        "k_alpha": tidy(settings.k_alpha),
        "k_beta": tidy(settings.k_beta),
        "gamma": float(f"{1 - settings.coverage_probability:.12g}"),
    }
    has_counts = any("counts" in each for each in draft.inputs.values())
    table["low_counts"] = _LOW_COUNTS[(settings.added_counts or 0.0) if has_counts else 0.0]
    return table
