"""The table `[calibration_curves.NAME]`."""

from typing import Any, Literal

from radlimits.base.errors import bad_input
from radlimits.base.language import english
from radlimits.base.size_limits import MAX_CURVE_DEGREE, MAX_CURVE_POINTS
from radlimits.blocks.calibration_curve.block import Axis, CalibrationCurve, CurveDiagnostics
from radlimits.model.block_kind import BlockHeader, BlockKind
from radlimits.model.builder import ModelBuilder
from radlimits.model.rows import Rows
from radlimits.model.schema import Table, data_keys


class CalibrationTable(Table, kw_only=True):
    """A calibration curve."""

    x: Any
    y: Any
    degree: int = 1
    fit: Literal["weighted", "total"] = "weighted"
    intercept: bool = True
    log: list[Literal["x", "y"]] = []
    exact: bool = False
    extrapolate: bool = False
    inputs: dict[str, Any] = {}
    skip: list[int] = []
    description: str = ""


def _build(table: CalibrationTable, header: BlockHeader, builder: ModelBuilder) -> CalibrationCurve:
    name, place = header["name"], header["place"]
    powers = range(0 if table.intercept else 1, table.degree + 1)
    if not powers or table.degree > MAX_CURVE_DEGREE:
        raise bad_input(
            "the degree must lie between {lowest} and {limit}, and is {degree:.6g}.",
            f"{place}.degree",
            lowest=powers.start,
            limit=MAX_CURVE_DEGREE,
            degree=table.degree,
        )
    rows = Rows(builder, name, place, data_keys(table, "x", "y", "inputs"), table.skip)
    if len(rows.numbers) < len(powers):
        raise bad_input(
            "there are fewer points than parameters: {points} for {parameters}. Lower the degree.",
            place,
            points=len(rows.numbers),
            parameters=len(powers),
        )
    if len(rows.numbers) > MAX_CURVE_POINTS:
        raise bad_input("a calibration curve may have {limit:,} points.", place, limit=MAX_CURVE_POINTS)

    def axis(key: Literal["x", "y"]) -> Axis:
        names = rows.column(key)
        first = builder.inputs.get(names[0])
        return Axis(names, first.scale if first else 1.0, key in table.log)

    deviations = [f"{name}.scatter[{number}]" for number in rows.numbers]
    for each in deviations:
        builder.add_deviation(each, place, english("scatter about the curve"), name)
    return CalibrationCurve(
        **header,
        skipped=[str(number) for number in rows.skipped],
        fit=table.fit,
        labels=[str(number) for number in rows.numbers],
        x=axis("x"),
        y=axis("y"),
        deviations=deviations,
        powers=powers,
        is_exact=table.exact,
        may_extrapolate=table.extrapolate,
    )


CALIBRATION_CURVES = BlockKind(
    key="calibration_curves",
    name="calibration_curve",
    table=CalibrationTable,
    build=_build,
    diagnostics=CurveDiagnostics,
    row_keys=("x", "y"),
    observed="y",
    is_calibration=True,
    ranges={"degree": (0, MAX_CURVE_DEGREE)},
)
