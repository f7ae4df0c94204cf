"""The JSON Schema of a model file, made from the tables that the reader checks against."""

from typing import Any, get_args

import msgspec

from radlimits.formats.model_file.chamber_block import ChamberTable, ChamberTermTable
from radlimits.formats.model_file.count_blocks import CountTable, WindowTable
from radlimits.formats.model_file.line_blocks import CalibrationTable, GammaTable
from radlimits.formats.model_file.schema import (
    FORMAT,
    BinomialTable,
    CorrelationTable,
    DocumentTable,
    InputTable,
    OutputTable,
    SettingsTable,
)
from radlimits.formats.model_file.spectrum_block import TermTable
from radlimits.formats.model_file.spectrum_data import SpectrumTable
from radlimits.model.inputs import Distribution
from radlimits.model.outputs import Conformity, Reporting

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
    # Examples, for the reader takes other spellings too.
    tables[InputTable.__name__]["properties"]["distribution"]["examples"] = list(get_args(Distribution))
    top = tables.pop(DocumentTable.__name__)
    top["properties"]["format"] = {"const": FORMAT}
    top["required"].append("outputs")
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        **_for_toml(top),
        "title": f"radlimits model file, format {FORMAT}",
        "definitions": _for_toml(tables),
    }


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
