"""An UncertRadio project as an ordinary model document."""

from radlimits.base.notices import Notice
from radlimits.formats.uncertradio.computed import add_own_uncertainties, resolve_equations
from radlimits.formats.uncertradio.correlations import correlation_tables
from radlimits.formats.uncertradio.draft import Draft, tidy
from radlimits.formats.uncertradio.gross import limit_keys, warn_of_weighted_mean
from radlimits.formats.uncertradio.inputs import add_inputs, check_values
from radlimits.formats.uncertradio.language import refuse_fits
from radlimits.formats.uncertradio.project import Project, Settings, Symbol, Table
from radlimits.formats.uncertradio.system import System
from radlimits.formats.uncertradio.txp import read_project

# The (N+x) rule. With x = 0 it is our default, "zero-to-one".
_LOW_COUNTS = {0.5: "plus-half", 1.0: "plus-one"}


def translate_project(text: str) -> tuple[Table, list[Notice]]:
    """Return the model document for the text of a `.txp` file, and the warnings that go with it."""
    return project_document(read_project(text))


def project_document(project: Project) -> tuple[Table, list[Notice]]:
    """Return the model document for a project, and its warnings. Stored results are left behind."""
    refuse_fits(project.equations)
    system = System(project)
    draft = Draft(system)
    if end := project.doubtful_end:
        draft.notices.append(Notice("project-may-be-cut", {"place": end.place}))
    add_inputs(draft)
    add_own_uncertainties(draft)
    resolve_equations(draft)
    correlations = correlation_tables(draft)
    outputs = {
        name: _labels(system.symbols[name]) | limit_keys(draft, name, selection)
        for name, selection in zip(system.equations, project.outputs, strict=False)
    }
    warn_of_weighted_mean(draft)
    check_values(draft)

    title, _, description = project.title.partition("\n")
    document = {
        "format": 1,
        "title": title.strip(),
        "description": description.strip(),
        "equations": _equations_text(draft),
        "descriptions": _descriptions(draft, outputs),
        "outputs": outputs,
        "inputs": {name: _input(table, system.symbols.get(name)) for name, table in draft.inputs.items()},
        "correlations": correlations,
        "settings": _settings(project.settings, draft),
        "report": {"k": tidy(project.settings.coverage_factor)},
    }
    return {key: value for key, value in document.items() if value}, draft.notices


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
    for name in draft.system.equations:
        symbol = draft.system.symbols[name]
        if name not in outputs and (symbol.description or symbol.unit):
            described[name] = (
                f"{symbol.description} [{symbol.unit}]".lstrip() if symbol.unit else symbol.description
            )
    return described | draft.descriptions


def _settings(settings: Settings, draft: Draft) -> Table:
    table = {
        "units": "labels",
        "k_alpha": tidy(settings.k_alpha),
        "k_beta": tidy(settings.k_beta),
        "gamma": float(f"{1 - settings.coverage_probability:.12g}"),
    }
    if settings.added_counts and any("counts" in table for table in draft.inputs.values()):
        table["low_counts"] = _LOW_COUNTS[settings.added_counts]
    return table
