"""The text of a file of any size, piece by piece."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from typing import BinaryIO

from radlimits.base.errors import RadlimitsError
from radlimits.base.files import evident_encoding
from radlimits.base.size_limits import MAX_LINE_LENGTH

PIECE_LENGTH = 2_000_000

Opener = Callable[[], BinaryIO]

# Three kana or common kanji of Shift JIS. In Windows-1252 each would start with a rare sign, such as ‚ or ‰.
_JAPANESE_WORD = re.compile(rb"(?:[\x81-\x83\x88-\x9f][\x40-\x7e\x80-\xfc]){3}")


def find_encoding(opener: Opener) -> str:
    """Return the encoding that the file's start shows, or else UTF-8 if all of it is, or a code page of Windows."""
    with opener() as stream:
        data = start = stream.read(PIECE_LENGTH)
        if evident := evident_encoding(data):
            return evident
        decoder = codecs.getincrementaldecoder("UTF-8")()
        try:
            while data:
                decoder.decode(data)
                data = stream.read(PIECE_LENGTH)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return "cp932" if _is_japanese(start) else "Windows-1252"
    return "UTF-8"


def _is_japanese(start: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("cp932")().decode(start)
    except UnicodeDecodeError:
        return False
    return _JAPANESE_WORD.search(start) is not None


def pieces(opener: Opener, encoding: str) -> Iterator[tuple[str, int]]:
    r"""Yield whole lines that end in \n, many at a time, each time with the number of bytes read so far."""
    # A damaged byte becomes U+FFFD, which makes its cell a bad one and leaves the others alone.
    with opener() as stream, io.TextIOWrapper(stream, encoding, errors="replace") as reader:
        try:
            while text := reader.read(PIECE_LENGTH):
                text += reader.readline(MAX_LINE_LENGTH + 1)
                _check_lines(text)
                text = text.lstrip("\ufeff").rstrip("\x1a")
                yield text if text.endswith("\n") else text + "\n", stream.tell()
        except UnicodeError:
            raise RadlimitsError(f"the file is not {encoding} text. Correct --encoding.") from None


def _check_lines(text: str) -> None:
    start = 0
    while len(text) - start > MAX_LINE_LENGTH:
        start = text.rfind("\n", start, start + MAX_LINE_LENGTH + 1) + 1
        if not start:
            raise RadlimitsError(f"a line may have {MAX_LINE_LENGTH} characters, and one here has more.")
