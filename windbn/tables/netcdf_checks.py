"""Checks for the damage to a NetCDF file on which the C library would crash, hang or give wrong values.

The library crashes on a classic header with an absurd count, and takes the missing end of a file for zeros. So that
header is walked here first, by the grammar in the "File Format Specifications" of Unidata's NetCDF Users Guide::

    header    = magic, number of records, dimensions, attributes, variables
    variable  = name, dimension numbers, attributes, type, size, offset of its data

A NetCDF-4 file is an HDF5 file, most parts of which have checksums. Its global heaps have none, and the library never
leaves one in which an entry has the size 0.
"""

import math
import re
from dataclasses import dataclass

CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
"""How the three classic kinds start. The second has offsets of 8 bytes, and the third also counts of 8 bytes."""

_BYTES_OF_TYPE = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_HEAP = re.compile(rb"GCOL\x01\0\0\0")
_HEAP_HEADER = 16  # bytes, of a heap and of each entry in it; the last 8 hold its size
_WORD = 4  # bytes, to which everything is padded


@dataclass(frozen=True)
class _Extent:
    """Where a variable's data start, and how many bytes they have: in each record, if it has a value in each."""

    start: int
    size: int
    is_in_records: bool


class _Cursor:
    """A place in a header. Each method reads one part and moves past it, or raises ``ValueError``."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.place = _WORD
        self.count_bytes = 8 if data[3] == 5 else 4
        self.offset_bytes = 4 if data[3] == 1 else 8

    def skip(self, size: int) -> None:
        self.place += _padded(size)
        if self.place > len(self.data):
            raise ValueError("its header runs past its end")

    def number(self, size: int) -> int:
        self.skip(size)
        return int.from_bytes(self.data[self.place - size : self.place], "big")

    def count(self) -> int:
        return self.number(self.count_bytes)

    def items(self) -> range:
        self.skip(_WORD)  # the tag that says what kind of list this is
        return range(self.count())

    def bytes_of_type(self) -> int:
        code = self.number(_WORD)
        if code not in _BYTES_OF_TYPE:
            raise ValueError("its header names an unknown type")
        return _BYTES_OF_TYPE[code]

    def dimension(self) -> int:
        self.skip(self.count())
        return self.count()

    def skip_attributes(self) -> None:
        for _ in self.items():
            self.skip(self.count())
            self.skip(self.bytes_of_type() * self.count())

    def variable(self, dimensions: list[int]) -> _Extent:
        self.skip(self.count())
        shape = [dimensions[self.count()] for _ in range(self.count())]
        self.skip_attributes()
        size = self.bytes_of_type() * math.prod(length for length in shape if length)
        self.count()  # the stated size, which follows from the shape
        return _Extent(self.number(self.offset_bytes), size, is_in_records=0 in shape)


def check_whole(data: bytes) -> None:
    """Raise ``ValueError`` or ``IndexError`` if a classic file's header is broken, or promises more than it holds."""
    cursor = _Cursor(data)
    records = cursor.count()
    dimensions = [cursor.dimension() for _ in cursor.items()]  # that of the records has the length 0
    cursor.skip_attributes()
    extents = [cursor.variable(dimensions) for _ in cursor.items()]

    sizes = [extent.size for extent in extents if extent.is_in_records]
    record_size = sizes[0] if len(sizes) == 1 else sum(map(_padded, sizes))  # a lone variable is not padded
    for extent in extents:
        if extent.is_in_records and not records:
            continue
        earlier_records = records - 1 if extent.is_in_records else 0
        if extent.start + earlier_records * record_size + extent.size > len(data):
            raise ValueError("it ends before its data do")


def check_heaps(data: bytes) -> None:
    """Raise ``ValueError`` if a NetCDF-4 file has a global heap that cannot be walked to its end."""

    def size_at(place: int) -> int:
        return int.from_bytes(data[place + 8 : place + _HEAP_HEADER], "little")

    for heap in _HEAP.finditer(data):
        place, end = heap.start() + _HEAP_HEADER, heap.start() + size_at(heap.start())
        while place + _HEAP_HEADER <= end:
            is_free_space = data[place : place + 2] == b"\0\0"  # whose size includes its header
            step = size_at(place) if is_free_space else _HEAP_HEADER + (size_at(place) + 7) // 8 * 8
            if not 0 < step <= end - place:
                raise ValueError("one of its heaps is broken")
            place += step


def _padded(size: int) -> int:
    return (size + _WORD - 1) // _WORD * _WORD
