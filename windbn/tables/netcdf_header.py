"""A check that a classic NetCDF file is whole, before the C library sees it.

That library crashes on a header with an absurd count, and it takes the missing end of a file for zeros. So the header
is walked here first, by the grammar in the "File Format Specifications" of Unidata's NetCDF Users Guide::

    header    = magic, number of records, dimensions, attributes, variables
    variable  = name, dimension numbers, attributes, type, size, offset of its data
"""

import math
from dataclasses import dataclass

CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
"""How the three classic kinds start. The second has offsets of 8 bytes, and the third also counts of 8 bytes."""

_BYTES_OF_TYPE = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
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


def _padded(size: int) -> int:
    return (size + _WORD - 1) // _WORD * _WORD
