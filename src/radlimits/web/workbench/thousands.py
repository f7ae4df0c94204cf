"""Typed numbers in which a mark may stand before thousands or before decimals."""

import re

from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language

_DOUBTFUL = re.compile(r"([-+−]?[1-9]\d{0,2})([.,])(\d{3})")


def refuse_thousands(typed: str, language: Language, *, is_count: bool = False) -> None:
    """Refuse 1.200 and 1,200 on the German page, and as a count. Elsewhere `parse_number` refuses the comma.

    >>> refuse_thousands("1.200", "de")
    Traceback (most recent call last):
    radlimits.base.errors.RadlimitsError: the point in "1.200" may mark decimals or thousands. Write 1,2 or 1200.
    """
    if re.search(r"[^-+−\d.,;\s\[\]]", typed):  # in a formula, a point is always decimal
        return
    for number in re.split(r"\s*;\s*|,?\s+", typed.strip("[] \t")):
        if not (found := _DOUBTFUL.fullmatch(number)):
            continue
        whole, mark, rest = found.groups()
        if language == "de" or is_count:
            # Any other number of decimals than three leaves no doubt.
            decimals = rest.rstrip("0") if rest.endswith("0") else f"{rest}0"
            fraction = f"{whole}{',' if language == 'de' else '.'}{decimals}" if decimals else whole
            raise RadlimitsError(
                f'the {"point" if mark == "." else "comma"} in "{number}" may mark decimals or thousands. '
                f"Write {fraction} or {whole}{rest}."
            )
