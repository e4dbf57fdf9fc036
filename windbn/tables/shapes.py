"""Cells grouped by their shape, which is their text with every digit as 0.

The shape of "-12.5" is "-00.0". A million numbers or dates have only a handful of shapes. So each shape is understood
once, in Python, and the digits of all its cells become values in numpy.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Indices

Packed = NDArray[np.bytes_]
"""A column's cells as UTF-8 bytes of one width, padded with zero bytes."""
Integers = NDArray[np.int64]

WIDEST = 64
"""The most bytes that a packed cell keeps. No number or date has more."""

_MISSING = re.compile(
    r"|[-–—−?./*_]+|na|n\.? ?[ad]\.?|-?nan|nat|mm|#?n/[adv]|#nv|<na>|\\n|null|none|nil|missing|no ?data|k\.a\."
    r"|#(?:value|div/0|num|ref|wert|zahl)!",
    re.IGNORECASE,
)
"""What people, R, pandas, databases, NDBC's buoys (MM) and English or German spreadsheets write for no value."""

# A shape also has plain signs for typographic minuses, spaces and apostrophes, and loses invisible direction marks.
_TO_SHAPE = str.maketrans("123456789−–\xa0\u202f\u2009’", "000000000--   '", "\u200b\u200e\u200f")
_SHAPES_BEFORE_SORTING = 12


@dataclass(frozen=True)
class Group:
    """The cells of a column that have one shape.

    Attributes:
        shape: Their shape, without quotes.
        first: The first of them, as it is written.
        rows: Their rows in the column.
        digits: Their digits. ``digits[i, j]`` is digit i of cell j.
    """

    shape: str
    first: str
    rows: Indices
    digits: NDArray[np.uint8]

    @property
    def is_missing(self) -> bool:
        """Whether the cells are empty, or a word for that."""
        return is_missing(self.shape) or is_missing(self.first.strip())

    def integers(self, start: int, end: int) -> Integers:
        """Return, for each cell, the number that its digits make in ``shape[start:end]``."""
        skipped = self.shape.count("0", 0, start)
        length = self.shape.count("0", start, end)
        total = np.zeros(len(self.rows), dtype=np.int64)
        for digit in self.digits[skipped : skipped + length]:
            total *= 10
            total += digit
        return total


def shape_of(text: str) -> str:
    """Return a cell's shape.

    >>> shape_of(" -12.5"), shape_of("14 Mar 2016")
    ('-00.0', '00 Mar 0000')
    """
    return text.translate(_TO_SHAPE).strip()


def is_missing(text: str) -> bool:
    """Return whether a stripped cell is empty, or a word for that."""
    return bool(_MISSING.fullmatch(text))


def unquoted(text: str) -> str:
    """Return a cell stripped, and without the quotes around it."""
    text = text.strip()
    if text.startswith('="'):  # how an export stops a spreadsheet from changing a value
        text = text[1:]
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1].replace('""', '"').strip()
    return text


def pack(texts: Iterable[str]) -> Packed:
    """Return cells that are Python strings in the form that ``groups`` takes."""
    return np.array([text.strip(" ").encode(errors="replace")[:WIDEST] for text in texts], dtype=np.bytes_)


def padded_width(width: int) -> int:
    """Round a width in bytes up to a multiple of 8, so that cells can be compared eight bytes at a time."""
    return (width + 7) // 8 * 8


def groups(cells: Packed) -> Iterator[Group]:
    """Yield the cells of each shape in a column."""
    width = padded_width(cells.itemsize)
    codes = cells.astype(f"S{width}", copy=False).view(np.uint8).reshape(len(cells), width)
    digits = codes - np.uint8(ord("0"))  # bytes wrap around, so whatever is no digit comes out as 10 or more
    shapes = codes - digits * (digits < 10)
    for rows in _equal_rows(shapes):
        first = bytes(cells[rows[0]]).decode(errors="replace")
        own_digits = digits if len(rows) == len(cells) else digits.take(rows, axis=0)
        is_digit = digits[rows[0]] < 10
        yield Group(shape_of(unquoted(first)), first, rows, own_digits.T[is_digit])


def _equal_rows(shapes: NDArray[np.uint8]) -> Iterator[Indices]:
    """Yield the indices of each set of equal rows in a matrix of bytes."""
    # Numbers and dates have few shapes, and to find each by comparison is far quicker than to sort.
    words = shapes.view(np.uint64).T
    is_left = np.ones(len(shapes), dtype=bool)
    for _ in range(_SHAPES_BEFORE_SORTING):
        if not is_left.any():
            return
        first = is_left.argmax()
        is_same = np.logical_and.reduce([word == word[first] for word in words])
        is_left &= ~is_same
        yield np.flatnonzero(is_same)
    # Free text may have a shape for every row, so the rest are sorted.
    rows = np.flatnonzero(is_left)
    if len(rows):
        keys = shapes[rows].view(f"S{shapes.shape[1]}").ravel()
        order = keys.argsort(kind="stable")
        changes = np.flatnonzero(keys[order[1:]] != keys[order[:-1]]) + 1
        yield from np.split(rows[order], changes)
