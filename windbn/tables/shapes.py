"""Cells grouped by their shape, which is their text with every digit as 0.

A million numbers or dates have a handful of shapes. So each shape is understood once, in Python, and its cells' digits
become values in numpy.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Indices

Packed = NDArray[np.bytes_]
Integers = NDArray[np.int64]

WIDEST = 64
"""No number or date has more bytes than this, so longer cells are cut."""

_MISSING = re.compile(
    r"|[-–—−?./*_]+|na|n\.? ?[ad]\.?|-?nan|nat|mm|#?n/[adv]|#nv|<na>|\\n|null|none|nil|missing|no ?data|k\.a\."
    r"|#(?:value|div/0|num|ref|wert|zahl)!",
    re.IGNORECASE,
)
_TO_ZERO = str.maketrans("123456789−–\xa0\u202f\u2009’", "000000000--   '", "\u200b\u200e\u200f")
_PEELED = 12


def shape_of(text: str) -> str:
    return text.translate(_TO_ZERO).strip()


def is_missing(text: str) -> bool:
    """Whether a stripped cell is empty, or a word for that."""
    return bool(_MISSING.fullmatch(text))


def unquoted(text: str) -> str:
    """Stripped, and without the quotes around it."""
    text = text.strip()
    if text.startswith('="'):  # how an export stops a spreadsheet from changing a value
        text = text[1:]
    return text[1:-1].replace('""', '"').strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def pack(texts: Iterable[str]) -> Packed:
    return np.array([text.strip(" ").encode(errors="replace")[:WIDEST] for text in texts], dtype=np.bytes_)


@dataclass(frozen=True)
class Group:
    """The ``rows`` of one ``shape``. ``digits`` has a row for each of its digits, and ``first`` is its first cell."""

    shape: str
    first: str
    rows: Indices
    digits: NDArray[np.uint8]

    def integers(self, start: int, end: int) -> Integers:
        """The number that the digits make in this part of the shape."""
        before = self.shape.count("0", 0, start)
        total = np.zeros(len(self.rows), dtype=np.int64)
        for digit in self.digits[before : before + self.shape.count("0", start, end)]:
            total *= 10
            total += digit
        return total

    @property
    def is_missing(self) -> bool:
        return is_missing(self.shape) or is_missing(self.first.strip())


def groups(cells: Packed) -> Iterator[Group]:
    width = -(-cells.itemsize // 8) * 8
    codes = cells.astype(f"S{width}", copy=False).view(np.uint8).reshape(len(cells), width)
    digits = codes - np.uint8(ord("0"))
    shapes = codes - digits * (digits < 10)
    for rows in _equal_rows(shapes):
        first = bytes(cells[rows[0]]).decode(errors="replace")
        own = digits if len(rows) == len(cells) else digits.take(rows, axis=0)
        yield Group(shape_of(unquoted(first)), first, rows, own.T[digits[rows[0]] < 10])


def _equal_rows(shapes: NDArray[np.uint8]) -> Iterator[Indices]:
    """The first few shapes are peeled off by comparison, which is far quicker than sorting."""
    words, left = shapes.view(np.uint64).T, np.ones(len(shapes), dtype=bool)
    for _ in range(_PEELED):
        if not left.any():
            return
        first = left.argmax()
        same = np.logical_and.reduce([word == word[first] for word in words])
        left &= ~same
        yield np.flatnonzero(same)
    if len(rows := np.flatnonzero(left)):
        keys = shapes[rows].view(f"S{shapes.shape[1]}").ravel()
        order = keys.argsort(kind="stable")
        yield from np.split(rows[order], np.flatnonzero(keys[order[1:]] != keys[order[:-1]]) + 1)
