"""Writing a table chunk by chunk, as CSV, TSV, Excel or Parquet. The file appears whole or not at all."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from radlimits.base.errors import bad_input, located
from radlimits.base.file_guard import check_inputs
from radlimits.base.file_kinds import Kind
from radlimits.base.files import replacing
from radlimits.base.language import all_of, option
from radlimits.base.library_stream import library_stream
from radlimits.tables.output_cells import NUMBER, by_header, flattened, without_formulas

Write = Callable[[pl.DataFrame], None]

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_SUFFIXES = (*_SEPARATORS, ".xlsx", ".parquet")
_POSSIBLE_SEPARATORS = (",", ";", "\t", "|")
_ROWS_OF_A_GROUP = 65_536


@dataclass(frozen=True)
class Layout:
    """How a table is written.

    `numeric_text` names the text columns that hold numbers, spelled with a decimal point. `separator` and
    `decimal` are for CSV and TSV. `about` and `model_text` fill the second sheet of an Excel file.
    """

    numeric_text: Sequence[str] = ()
    separator: str | None = None
    decimal: str = "."
    about: Sequence[tuple[str, str]] = ()
    model_text: str = ""


@contextmanager
def table_writer(path: str | os.PathLike[str], layout: Layout) -> Iterator[Write]:
    """Give what to call with each frame, at least once. The suffix of `path` picks the format."""
    name = os.fspath(path)
    suffix = Path(name).suffix.lower()
    _check(name, suffix, layout)
    with replacing(name, Kind.RESULTS) as temporary:
        writer: AbstractContextManager[Write]
        if suffix in _SEPARATORS:
            writer = _delimited(temporary, _SEPARATORS[suffix], layout)
        elif suffix == ".xlsx":
            writer = _excel(temporary, name, layout)
        else:
            writer = _parquet(temporary)
        with writer as write:
            yield _checked(write, name)


def _check(name: str, suffix: str, layout: Layout) -> None:
    if suffix not in _SUFFIXES:
        raise bad_input(
            "the name must end in one of {suffixes}, to pick the format.", name, suffixes=", ".join(_SUFFIXES)
        )
    if layout.decimal not in (".", ","):
        raise bad_input("the decimal mark is a point or a comma.", option("output_decimal"))
    if layout.separator not in (None, *_POSSIBLE_SEPARATORS):
        raise bad_input("the separator is a comma, a semicolon, a tab or |.", option("output_separator"))
    if suffix not in _SEPARATORS and (layout.separator or layout.decimal != "."):
        options = all_of([option("output_separator"), option("output_decimal")])
        raise bad_input("only CSV and TSV files take {options}. Leave them out.", name, options=options)


def _checked(write: Write, name: str) -> Write:
    """Refuse a frame whose cells would stand under the wrong headers, or whose rows have read the output."""
    headers: list[str] = []

    def checked(frame: pl.DataFrame) -> None:
        check_inputs(name, Kind.RESULTS)
        if not headers:
            headers.extend(frame.columns)
        if differing := sorted(set(headers) ^ set(frame.columns)):
            raise bad_input('only some of the rows have the column "{header}".', name, header=differing[0])
        if frame.columns != headers:
            frame = pl.DataFrame({header: frame.get_column(header) for header in headers})
        write(frame)

    return checked


@contextmanager
def _delimited(path: Path, usual_separator: str, layout: Layout) -> Iterator[Write]:
    comma = layout.decimal == ","
    separator = layout.separator or (";" if usual_separator == layout.decimal else usual_separator)
    with path.open("wb") as stream:
        started = False

        def write(frame: pl.DataFrame) -> None:
            nonlocal started
            if not started:
                headers = pl.DataFrame([frame.columns], orient="row")
                without_formulas(headers).write_csv(stream, include_header=False, separator=separator)
                started = True
            frame = flattened(frame)
            if comma:
                frame = _with_decimal_commas(frame, layout.numeric_text)
            without_formulas(frame).write_csv(
                stream, include_header=False, separator=separator, decimal_comma=comma
            )

        yield write


def _with_decimal_commas(frame: pl.DataFrame, numeric_text: Sequence[str]) -> pl.DataFrame:
    return frame.with_columns(
        column.str.replace(".", ",", literal=True).zip_with(column.str.contains(NUMBER), column).alias(header)
        for header, column in by_header(frame).items()
        if header in numeric_text and column.dtype == pl.String
    )


class _Parts:
    """Frames kept on disk until the last has come, since polars cannot append to a file."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)
        self.paths: list[Path] = []
        self.rows = 0

    def add(self, frame: pl.DataFrame) -> None:
        self.paths.append(self.folder / f"{len(self.paths)}.part")
        with library_stream(self.paths[-1]) as stream:
            frame.write_parquet(stream, compression="lz4", statistics=False)
        self.rows += frame.height

    def scans(self) -> Iterator[pl.LazyFrame]:
        return (pl.scan_parquet(path, glob=False, hive_partitioning=False) for path in self.paths)


@contextmanager
def _parts_beside(path: Path) -> Iterator[_Parts]:
    # The system's folder for temporary files may be small, or lie in memory.
    with TemporaryDirectory(prefix=f"{path.stem}-", dir=path.parent, ignore_cleanup_errors=True) as folder:
        yield _Parts(folder)


@contextmanager
def _parquet(path: Path) -> Iterator[Write]:
    with _parts_beside(path) as parts:
        yield parts.add
        with library_stream(path) as stream:
            pl.concat(parts.scans(), how="vertical_relaxed").sink_parquet(
                stream, row_group_size=_ROWS_OF_A_GROUP
            )


@contextmanager
def _excel(path: Path, name: str, layout: Layout) -> Iterator[Write]:
    from radlimits.tables import excel_output

    # A workbook is slow to write. So it is begun only when all rows are known to fit.
    with _parts_beside(path) as parts:

        def write(frame: pl.DataFrame) -> None:
            frame = flattened(frame)
            with located(name):
                excel_output.check_fit(frame, rows_before=parts.rows)
            parts.add(frame)

        yield write
        excel_output.write_workbook(
            path,
            (scan.collect() for scan in parts.scans()),
            numeric_text=layout.numeric_text,
            about=layout.about,
            model_text=layout.model_text,
            scratch=parts.folder,
        )
