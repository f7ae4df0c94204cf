"""The number formats and the error cells of an .xls file, which loading would hide."""

import io

import xlrd

from radlimits.tables.number_formats import BUILT_IN, Hidden, number_format


class OldWorkbook:
    """An .xls file."""

    def __init__(self, data: bytes) -> None:
        self._book = book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        codes = {key: each.format_str or "" for key, each in book.format_map.items()} | BUILT_IN
        self._formats = {
            style.xf_index: form
            for style in book.xf_list
            if (form := number_format(codes.get(style.format_key, "")))
        }

    def inspect(self, name: str) -> Hidden:
        """Return what the values of a sheet do not tell."""
        hidden, sheet = Hidden(), self._book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    hidden.texts[row, column] = xlrd.error_text_from_code[cell.value]
                elif isinstance(cell.value, float) and (form := self._formats.get(cell.xf_index)):
                    hidden.note(row, column, cell.value, form)
        return hidden
