"""Columns of numbers written as text, with either decimal mark and any mark between thousands."""

import polars as pl

_BLANKS = "'’ \u00a0\u202f\u2009"

# These read as 1.234 with one decimal mark and as 1234 with the other.
AMBIGUOUS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


def pattern(decimal: str) -> str:
    """Return the regular expression of a tidied number with this decimal mark."""
    groups = "|".join(f"(?:[{mark}][0-9]{{3}})+" for mark in _thousands_marks(decimal))
    plain = f"(?:[0-9]+[{decimal}]?[0-9]*|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    return f"^[-+]?(?:{plain}|[1-9][0-9]{{0,2}}(?:{groups})(?:[{decimal}][0-9]*)?)$"


def tidied(cells: pl.Series) -> pl.Series:
    """Return the cells without padding and with the ASCII minus."""
    if not cells.str.contains(r"[^!-~]").any():
        return cells
    return cells.str.strip_chars().str.replace_all("[−–]", "-")


def respelled(cells: pl.Series, decimal: str, *, has_groups: bool = True) -> pl.Series:
    """Return the cells with a decimal point and no thousands marks, and null where they are no number."""
    if decimal == "." and not cells.str.contains(r"[^-+.0-9eE]").any():
        return _where(cells.cast(pl.Float64, strict=False).is_not_null(), cells)
    cells = tidied(cells)
    cells = _where(cells.str.contains(pattern(decimal)), cells)
    if not has_groups:
        cells = _where(~cells.str.contains(AMBIGUOUS) | cells.str.contains(decimal, literal=True), cells)
    thousands = f"[{_thousands_marks(decimal)}]"
    if cells.str.contains(thousands).any():
        cells = cells.str.replace_all(thousands, "")
    return cells.str.replace(",", ".", literal=True) if decimal == "," else cells


def _thousands_marks(decimal: str) -> str:
    return ("," if decimal == "." else ".") + _BLANKS


def _where(keep: pl.Series, cells: pl.Series) -> pl.Series:
    return cells if keep.all() else pl.select(pl.when(keep).then(cells)).to_series()
