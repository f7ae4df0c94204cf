"""What a user can state about a table where the file leaves it open."""

from dataclasses import dataclass
from numbers import Integral

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import any_of, option, quoted

_NAMED_MARKS = {
    "bar": "|",
    "tab": "\t",
    "\\t": "\t",
    "comma": ",",
    "semicolon": ";",
    "space": " ",
    "point": ".",
}


@dataclass(frozen=True)
class TableOptions:
    """Each option left at None is found from the file. `header_row` counts lines from 1."""

    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    dates: str | None = None
    sheet: str | None = None
    header_row: int | None = None

    def __post_init__(self) -> None:
        for name in ("separator", "decimal", "encoding", "dates", "sheet"):
            if not isinstance(given := getattr(self, name), str | None):
                raise bad_input("a text is expected here, not {given!r:.60}.", option(name), given=given)
            if given and name in ("separator", "decimal"):
                object.__setattr__(self, name, _NAMED_MARKS.get(given.lower(), given))
        if self.separator not in (None, *",;\t|: "):
            raise _choose([",", ";", "|", ":", "tab", "space"], "separator")
        if self.decimal not in (None, ".", ","):
            raise _choose([".", ","], "decimal")
        if self.dates not in (None, "dmy", "mdy"):
            raise bad_input('choose "dmy" (day first) or "mdy" (month first).', option("dates"))
        if self.header_row is not None and (not isinstance(self.header_row, Integral) or self.header_row < 1):
            raise bad_input("rows are counted from 1.", option("header_row"))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding).decode(self.encoding, "replace")
            except (LookupError, ValueError):
                raise bad_input(
                    '"{encoding}" is not an encoding. Try utf-8, utf-16 or windows-1252.',
                    option("encoding"),
                    encoding=self.encoding,
                ) from None


def _choose(choices: list[str], name: str) -> RadlimitsError:
    return bad_input("choose {choices}.", option(name), choices=any_of(map(quoted, choices)))
