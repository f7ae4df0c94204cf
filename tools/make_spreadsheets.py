"""Have LibreOffice save made-up tables in each format and language, as fixtures of the tests.

Run `python tools/make_spreadsheets.py` where `soffice` is installed. The tests do not need it.
"""

import datetime
import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

TARGET = Path(__file__).resolve().parents[1] / "tests" / "tables" / "libreoffice"
# The locale, and the filter for CSV: its separator, quote and code page by their numbers, and cells as shown.
LANGUAGES = {"en": ("en_US.UTF-8", "44,34,76"), "de": ("de_DE.UTF-8", "59,34,1")}
DATE = "dd/mm/yyyy hh:mm"
MARCH = datetime.datetime(2026, 3, 19, 10, 15)
# Each column has its header, its number format and its cells.
TABLES: dict[str, list[tuple[str, str, list[object]]]] = {
    "samples": [
        ("id", "000", [7, 12, 123]),
        ("nb", "#,##0", [9000, 162_000, "=1/0"]),
        ("tb", "[h]:mm:ss", [100 / 1440, 30 / 24, 100 / 1440]),
        ("eps", "0.0%", [0.4, 0.325, 0.4]),
        ("V [L]", "0.00", [0.25, 0.25, 0.25]),
        ("u(V)", "0%", [0.02, 0.02, 0.02]),
        ("Eingang", DATE, [MARCH, MARCH, MARCH]),
        ("pH", "General", [7.5, 6.25, 8.5]),
        ("Ort", "@", ["Mühle", "0815", "See"]),
    ],
    "certificate": [
        ("Nuklid", "General", ["Eu-152"]),
        ("Aktivität (kBq)", "0.0", [37.5]),
        ("Unsicherheit", "0.0%", [0.03]),
        ("Vertrauensniveau", "0.00%", [0.9545]),
        ("Bezugszeitpunkt", DATE, [MARCH]),
    ],
}


def write_source(path: Path, columns: list[tuple[str, str, list[object]]]) -> None:
    """Write the workbook that LibreOffice opens."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for position, (header, code, cells) in enumerate(columns):
            sheet.set_column(position, position, 20)
            sheet.write(0, position, header)
            for row, cell in enumerate(cells, 1):
                style = book.add_format({"num_format": code})
                if str(cell).startswith("="):
                    sheet.write_formula(row, position, cell, style, "#DIV/0!")
                else:
                    sheet.write(row, position, cell, style)


def main() -> None:
    """Replace the fixtures."""
    TARGET.mkdir(exist_ok=True)
    for language, (locale, marks) in LANGUAGES.items():
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            sources = [folder / f"{name}-{language}.xlsx" for name in TABLES]
            for path, columns in zip(sources, TABLES.values(), strict=True):
                write_source(path, columns)
            profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
            for form in (
                "xlsx",
                "xls",
                "ods",
                f"csv:Text - txt - csv (StarCalc):{marks},1,,0,false,true,true",
            ):
                command = [
                    "soffice",
                    profile,
                    "--headless",
                    "--convert-to",
                    form,
                    "--outdir",
                    folder / "saved",
                ]
                environment = os.environ | {"LC_ALL": locale, "LANG": locale}
                subprocess.run([*map(str, command), *map(str, sources)], env=environment, check=True)
            shutil.copytree(folder / "saved", TARGET, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
