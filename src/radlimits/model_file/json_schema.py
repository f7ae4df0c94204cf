"""The JSON Schema of a model file, made from the tables that the reader checks against."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, get_args

import msgspec

from radlimits.base.size_limits import MAX_CURVE_DEGREE
from radlimits.blocks.calibration_curve.table import CalibrationTable
from radlimits.blocks.chamber.table import ChamberTable, ChamberTermTable
from radlimits.blocks.counts.table import CountTable, WindowTable
from radlimits.blocks.gamma_lines.table import GammaTable
from radlimits.blocks.spectrum.data import SpectrumTable
from radlimits.blocks.spectrum.terms import TermTable
from radlimits.model.builder import GOES_WITH, SPREAD_KEYS, VALUE_KEYS
from radlimits.model.inputs import Distribution
from radlimits.model.outputs import Conformity, Reporting
from radlimits.model.schema import (
    FORMAT,
    GROUPS,
    BinomialTable,
    CorrelationTable,
    DocumentTable,
    InputTable,
    OutputTable,
    SettingsTable,
)
from radlimits.model_file.block_tables import ROW_KEYS

# The reader takes each inner table on its own, to name its place in errors, so the outer one leaves its type open.
_INNER_TABLES: dict[type, dict[str, Any]] = {
    DocumentTable: {
        "outputs": dict[str, OutputTable],
        "inputs": dict[str, float | str | InputTable],
        "correlations": list[CorrelationTable],
        "decay_curves": dict[str, CountTable],
        "response_matrices": dict[str, CountTable],
        "gamma_lines": dict[str, GammaTable],
        "calibration_curves": dict[str, CalibrationTable],
        "spectra": dict[str, SpectrumTable],
        "chambers": dict[str, ChamberTable],
        "settings": SettingsTable,
        "report": Reporting,
    },
    InputTable: {"binomial": BinomialTable},
    OutputTable: {"conformity": Conformity},
    CountTable: {"windows": dict[str, WindowTable]},
    SpectrumTable: {"terms": dict[str, TermTable]},
    ChamberTable: {"terms": dict[str, ChamberTermTable]},
}
_TABLES_OF_ROWS = (CountTable, WindowTable, GammaTable, CalibrationTable)
# Editors hand a date to the schema as text.
_DATE = r"^\d{4}-\d\d-\d\d"
_NOT_NEGATIVE = {"minimum": 0}
_POSITIVE = {"exclusiveMinimum": 0}
_PROBABILITY = {**_POSITIVE, "maximum": 0.5}
# Bounds on numbers, which leave a formula in their place alone.
_BOUNDS: dict[type, dict[str, Any]] = {
    InputTable: {
        **dict.fromkeys(("counts", "theta", *SPREAD_KEYS), _NOT_NEGATIVE),
        "k": _POSITIVE,
        "value": {"type": ["number", "string"], "pattern": _DATE},
    },
    OutputTable: {"guideline": _POSITIVE, "uncertainty_at_zero": _NOT_NEGATIVE},
    CorrelationTable: {"r": {"minimum": -1, "maximum": 1}, "between": {"minItems": 2, "uniqueItems": True}},
    CalibrationTable: {"degree": {"minimum": 0, "maximum": MAX_CURVE_DEGREE}},
    SettingsTable: {
        **dict.fromkeys(("alpha", "beta", "gamma"), _PROBABILITY),
        **dict.fromkeys(("k_alpha", "k_beta"), _NOT_NEGATIVE),
    },
    Reporting: {"k": _POSITIVE},
}
_AT_MOST_ONE_OF: dict[type, list[Sequence[str]]] = {
    InputTable: [VALUE_KEYS, SPREAD_KEYS],
    CorrelationTable: [("r", "covariance")],
    SettingsTable: [("alpha", "k_alpha"), ("beta", "k_beta")],
}
_AT_LEAST_ONE_OF: dict[type, Sequence[str]] = {
    InputTable: (*VALUE_KEYS, "half_life", "per_sample"),
    CorrelationTable: ("r", "covariance"),
    Conformity: ("upper", "lower"),
}


def json_schema() -> dict[str, Any]:
    """Return the schema in draft 7, which editors of TOML know best."""
    inner = [(table, key, kind) for table, keys in _INNER_TABLES.items() for key, kind in keys.items()]
    (_, *schemas), tables = msgspec.json.schema_components(
        [DocumentTable, *(kind for _, _, kind in inner)], ref_template="#/definitions/{name}"
    )
    for (table, key, _), schema in zip(inner, schemas, strict=True):
        tables[table.__name__]["properties"][key] = schema
    for table in _TABLES_OF_ROWS:
        rows = tables[table.__name__]
        rows["properties"]["file"] = {"type": "string"}
        if required := rows.pop("required"):
            rows["anyOf"] = [{"required": required}, {"required": ["file"]}]
    _add_row_data(tables)
    _add_rules(tables)
    # Examples, for the reader takes other spellings too.
    tables[InputTable.__name__]["properties"]["distribution"]["examples"] = list(get_args(Distribution))
    top = tables.pop(DocumentTable.__name__)
    top["properties"]["format"] = {"const": FORMAT}
    top["required"].append("outputs")
    top["properties"]["outputs"]["minProperties"] = 1
    for choice in top["properties"]["inputs"]["additionalProperties"]["anyOf"]:
        if choice.get("type") == "string":
            choice["pattern"] = _DATE
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        **_for_toml(top),
        "title": f"radlimits model file, format {FORMAT}",
        "definitions": _for_toml(tables),
    }


def _add_rules(tables: dict[str, Any]) -> None:
    """Add what the reader asks of single numbers, and of keys that go together."""
    for table, bounds in _BOUNDS.items():
        for key, bound in bounds.items():
            tables[table.__name__]["properties"][key] |= bound
    for table, groups in _AT_MOST_ONE_OF.items():
        pairs = [list(pair) for keys in groups for pair in combinations(keys, 2)]
        tables[table.__name__]["not"] = {"anyOf": [{"required": pair} for pair in pairs]}
    for table, keys in _AT_LEAST_ONE_OF.items():
        tables[table.__name__] |= _one_or_more(keys)
    needs = {**GOES_WITH, "U": ("k",), "U_rel": ("k",), "rate": ("time_constant", "time")}
    tables[InputTable.__name__]["dependencies"] = {key: _one_or_more(others) for key, others in needs.items()}


def _one_or_more(keys: Sequence[str]) -> dict[str, Any]:
    return {"anyOf": [{"required": [key]} for key in keys]}


def _add_row_data(tables: dict[str, Any]) -> None:
    """Describe the data keys of blocks, whose input tables may hold a list under any key."""
    known = [*tables[InputTable.__name__]["properties"], "r"]
    datum = {"type": ["number", "string", "object"], "propertyNames": {"enum": known}}
    tables["RowData"] = {**datum, "type": [*datum["type"], "array"], "items": datum}
    reference = {"$ref": "#/definitions/RowData"}
    data_keys = {key for keys in ROW_KEYS.values() for key in keys} - {"energy"}
    for table in _TABLES_OF_ROWS:
        for key, schema in tables[table.__name__]["properties"].items():
            if key in data_keys:
                schema["allOf"] = [reference]
            elif key in GROUPS:
                schema["additionalProperties"] = reference


def _for_toml(part: Any) -> Any:
    """Return a part of msgspec's schema in draft 7, and without the null that TOML lacks."""
    if isinstance(part, list):
        return [_for_toml(each) for each in part if each != {"type": "null"}]
    if not isinstance(part, dict):
        return part
    result = {key: _for_toml(value) for key, value in part.items() if value is not None}
    if "prefixItems" in result:
        result["items"] = result.pop("prefixItems")
    return result
