"""A check of the sizes that a Parquet file states.

polars reserves memory for what a file claims to hold, and ends the whole process if it gets none. The numbers of
the fields are those of the format's `parquet.thrift`.
"""

import io
from typing import Any, BinaryIO

_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT, _UUID = range(1, 14)
_FIXED_SIZES = {_BYTE: 1, _DOUBLE: 8, _UUID: 16}
_MOST_DEPTH = 16
_DICTIONARY_PAGE = 2
# On any other, polars panics and prints that to standard error.
_ENCODINGS = (0, *range(2, 10))

Fields = dict[int, Any]


def check_sizes(stream: BinaryIO) -> None:
    """Raise some exception if the numbers of rows, values or bytes contradict each other."""
    size = stream.seek(-8, io.SEEK_END)
    length = int.from_bytes(stream.read(4), "little")
    _require(length < size)
    stream.seek(size - length)
    footer = _Thrift(stream, size).struct()
    rows, groups = footer[3], footer[4]
    _require(rows == sum(group[3] for group in groups))
    for group in groups:
        for column in group[1]:
            _check_column(stream, column[3], group[3], size - length)


def _check_column(stream: BinaryIO, column: Fields, rows: int, end_of_data: int) -> None:
    values, packed, first_page, dictionary = column[5], column[7], column[9], column.get(11)
    start = dictionary or first_page
    _require(0 <= rows <= values and 0 <= start <= start + packed <= end_of_data)
    stream.seek(start)
    while values and stream.tell() < start + packed:
        page = _Thrift(stream, start + packed).struct()
        kind, unpacked_bytes, packed_bytes = page[1], page[2], page[3]
        _require(unpacked_bytes >= 0 and 0 <= packed_bytes <= start + packed - stream.tell())
        if kind == _DICTIONARY_PAGE:
            # No value takes less than a bit.
            _require(0 <= page[7][1] <= 8 * max(unpacked_bytes, packed_bytes))
        for data in filter(None, (page.get(5), page.get(8))):
            _require(0 <= data[1] <= values)
            values -= data[1]
        if first_version := page.get(5):
            _require(all(first_version[field] in _ENCODINGS for field in (2, 3, 4)))
        if second_version := page.get(8):
            _require(second_version[4] in _ENCODINGS)
            _require(all(0 <= second_version[field] <= second_version[1] for field in (2, 3)))
        stream.seek(packed_bytes, io.SEEK_CUR)
    _require(values == 0)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("the sizes that the file states do not agree")


class _Thrift:
    """Reads Thrift's compact protocol, up to the position `end`. Only integers, lists and structs are kept."""

    def __init__(self, stream: BinaryIO, end: int) -> None:
        self._stream, self._end = stream, end

    def struct(self, depth: int = 0) -> Fields:
        fields, number = {}, 0
        while head := self._byte():
            number = number + (head >> 4) if head >> 4 else self._integer()
            fields[number] = None if head & 15 in (_TRUE, _FALSE) else self._value(head & 15, depth + 1)
        return fields

    def _value(self, kind: int, depth: int) -> Any:
        if kind in (_I16, _I32, _I64):
            return self._integer()
        _require(depth < _MOST_DEPTH)
        if kind == _STRUCT:
            return self.struct(depth)
        if kind in (_LIST, _SET):
            head = self._byte()
            count = self._count() if head >> 4 == 15 else head >> 4
            item = _BYTE if head & 15 in (_TRUE, _FALSE) else head & 15
            return [self._value(item, depth + 1) for _ in range(count)]
        # The format uses no maps.
        self._stream.seek(self._count() if kind == _BINARY else _FIXED_SIZES[kind], io.SEEK_CUR)
        return None

    def _count(self) -> int:
        count = self._unsigned()
        _require(count <= self._end - self._stream.tell())
        return count

    def _integer(self) -> int:
        zigzag = self._unsigned()
        return (zigzag >> 1) ^ -(zigzag & 1)

    def _unsigned(self) -> int:
        number = shift = 0
        while (byte := self._byte()) & 0x80:
            number |= (byte & 0x7F) << shift
            shift += 7
            _require(shift < 64)
        return number | byte << shift

    def _byte(self) -> int:
        return self._stream.read(1)[0]
