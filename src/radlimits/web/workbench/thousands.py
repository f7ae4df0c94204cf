"""Typed numbers in which a mark may stand before thousands or before decimals."""

import re

from radlimits.base.errors import bad_input
from radlimits.base.language import current_language, localised, tr

_DOUBTFUL = re.compile(r"([-+−]?[1-9]\d{0,2})([.,])(\d{3})")


def refuse_thousands(typed: str, *, is_count: bool = False) -> None:
    """Refuse 1.200 and 1,200 on the German page, and as a count. Elsewhere `parse_number` refuses the comma.

    >>> refuse_thousands("1.200", is_count=True)
    Traceback (most recent call last):
    radlimits.base.errors.RadlimitsError: the point in "1.200" may mark decimals or thousands. Write 1.2 or 1200.
    """
    if not is_count and current_language() == "en":
        return
    if re.search(r"[^-+−\d.,;\s\[\]]", typed):  # in a formula, a point is always decimal
        return
    for number in re.split(r"\s*;\s*|,?\s+", typed.strip("[] \t")):
        if found := _DOUBTFUL.fullmatch(number):
            whole, mark, rest = found.groups()
            # Any other number of decimals than three leaves no doubt.
            decimals = rest.rstrip("0") if rest.endswith("0") else f"{rest}0"
            raise bad_input(
                'the {mark} in "{number}" may mark decimals or thousands. Write {fraction} or {whole}.',
                mark=tr("point") if mark == "." else tr("comma"),
                number=number,
                fraction=localised(f"{whole}.{decimals}") if decimals else whole,
                whole=whole + rest,
            )
