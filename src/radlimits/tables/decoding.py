"""The text of a file of any size, piece by piece."""

import io
from collections.abc import Callable, Iterator
from typing import BinaryIO

from radlimits.base.errors import bad_input
from radlimits.base.language import option
from radlimits.base.size_limits import MAX_LINE_LENGTH

PIECE_LENGTH = 2_000_000

Opener = Callable[[], BinaryIO]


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
            raise bad_input(
                "the file is not {encoding} text. Correct {option}.",
                encoding=encoding,
                option=option("encoding"),
            ) from None


def _check_lines(text: str) -> None:
    start = 0
    while len(text) - start > MAX_LINE_LENGTH:
        start = text.rfind("\n", start, start + MAX_LINE_LENGTH + 1) + 1
        if not start:
            raise bad_input(
                "a line may have {limit} characters, and one here has more.", limit=MAX_LINE_LENGTH
            )
