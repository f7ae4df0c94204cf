"""Which fonts a PDF needs. Typst draws a box for a character that none has, and gives no warning."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import typst

# Under PDF/A, a character that no font has is an error. The report itself is no PDF/A, which would refuse
# some logos.
_PROBE = b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.text"
_LAST_OF_LATIN_1 = "\xff"
# Fonts have signs of their own there, which are not what the user saw.
_PRIVATE_USE = "Co"
_UNASSIGNED = "\u0378"
_MOST_PROBES = 100


def coverage(texts: Iterable[str]) -> tuple["typst.Fonts", list[str]]:
    """Return the fonts, and the characters that they lack. Typst's own come first: they look alike everywhere."""
    import typst

    doubtful = sorted(each for each in set("".join(texts)) if each > _LAST_OF_LATIN_1)
    private = [each for each in doubtful if unicodedata.category(each) == _PRIVATE_USE]
    doubtful = sorted(set(doubtful) - set(private))
    fonts = typst.Fonts(include_system_fonts=False)
    if _are_shown(doubtful, fonts):
        return fonts, private
    # A font of last resort answers every character, but with a box.
    if not _are_shown([_UNASSIGNED], with_system := typst.Fonts()):
        fonts = with_system
    pending, missing = [doubtful], private
    for _ in range(_MOST_PROBES):
        if pending and not _are_shown(group := pending.pop(0), fonts):
            middle = len(group) // 2
            if middle:
                pending += [group[:middle], group[middle:]]
            else:
                missing += group
    return fonts, missing + [each for group in pending for each in group]


def _are_shown(characters: Sequence[str], fonts: "typst.Fonts") -> bool:
    import typst

    inputs = {"text": " ".join(characters)}
    try:
        typst.compile(_PROBE, format="pdf", sys_inputs=inputs, font_paths=fonts, pdf_standards="a-3b")
    except typst.TypstError:
        return False
    return True
