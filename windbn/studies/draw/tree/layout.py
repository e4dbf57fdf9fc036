"""Where a fault tree's boxes go: each gate over the middle of its inputs, and subtrees as close as their rows allow.

Subtrees are laid out from the bottom up, and then pushed together until their contours touch. A fault tree is mostly
leaves, so that alone gives a very wide picture. The leaves under one gate may therefore be stacked in columns, as low
as the page's width allows. Places are counted in columns and rows.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windbn.studies.draw.tree.boxes import Box, Outline

_PAGE = 10.5  # the columns that can be read across a page
_COLUMNS_A_ROW = 2.0  # the shape of a picture that is wider than a page
_HIGHEST_STACK = 8
_BETWEEN_TREES = 0.3


class _Extent(NamedTuple):
    """The first and the last column that a subtree takes in one row."""

    first: float
    last: float


_Contour = list[_Extent]
"""A subtree's extent in each of its rows, from the top down, with its own root at column 0."""


@dataclass(frozen=True)
class Place:
    """A box's place. One that is stacked hangs beside a line that it shares with the boxes above and below it."""

    column: float
    row: int
    is_stacked: bool = False


def places(outline: Outline) -> dict[Box, Place]:
    """Return the layout with the lowest stacks that is not too wide, or else the narrowest."""
    narrowest: dict[Box, Place] = {}
    least_width = math.inf
    for stack in range(1, _HIGHEST_STACK + 1):
        found = _places(outline, stack)
        columns = [place.column for place in found.values()]
        width = max(columns) - min(columns) + 1
        rows = max(place.row for place in found.values()) + 1
        if width <= max(_PAGE, _COLUMNS_A_ROW * rows):
            return found
        if width < least_width:
            narrowest, least_width = found, width
    return narrowest


def _places(outline: Outline, stack: int) -> dict[Box, Place]:
    """Return the layout in which at most ``stack`` leaves share a column."""
    contours: dict[Box, _Contour] = {}
    from_gate: dict[Box, Place] = {}
    for box in reversed(outline.boxes):  # inputs come before their gate
        columns = _columns(box.inputs, 1 if box.is_ordered else stack)
        # A stack holds only leaves, so its contour is one leaf's, repeated for each row.
        shifts, below = _side_by_side([contours[column[0]] * len(column) for column in columns])
        middle = (shifts[0] + shifts[-1]) / 2 if shifts else 0
        contours[box] = [_Extent(0, 0), *_shifted(below, -middle)]
        for column, shift in zip(columns, shifts, strict=True):
            for row, each in enumerate(column, start=1):
                from_gate[each] = Place(shift - middle, row, is_stacked=len(column) > 1)

    found = _place_roots(outline.roots, contours)
    for box in outline.boxes:
        for each in box.inputs:
            offset = from_gate[each]
            found[each] = Place(found[box].column + offset.column, found[box].row + offset.row, offset.is_stacked)
    return found


def _columns(inputs: Sequence[Box], stack: int) -> list[list[Box]]:
    """Return the columns under a gate. Its leaves are shared evenly among as few stacks as will hold them."""
    leaves = [each for each in inputs if not each.inputs]
    if stack == 1 or len(leaves) < 2:
        return [[each] for each in inputs]
    height = math.ceil(len(leaves) / math.ceil(len(leaves) / stack))
    stack_from = {leaves[at]: leaves[at : at + height] for at in range(0, len(leaves), height)}
    columns = []
    for each in inputs:
        if each.inputs:
            columns.append([each])
        elif each in stack_from:
            columns.append(stack_from[each])
    return columns


def _side_by_side(contours: Sequence[_Contour]) -> tuple[list[float], _Contour]:
    """Push subtrees together from left to right. Return how far each is moved to the right, and their joint contour."""
    shifts: list[float] = []
    joint: _Contour = []
    for contour in contours:
        shift = max((left.last - right.first + 1 for left, right in zip(joint, contour, strict=False)), default=0)
        moved = _shifted(contour, shift)
        shared_rows = [_Extent(left.first, right.last) for left, right in zip(joint, moved, strict=False)]
        deeper = max(joint, moved, key=len)
        joint = shared_rows + deeper[len(shared_rows) :]
        shifts.append(shift)
    return shifts, joint


def _shifted(contour: _Contour, columns: float) -> _Contour:
    return [_Extent(first + columns, last + columns) for first, last in contour]


def _place_roots(roots: Sequence[Box], contours: Mapping[Box, _Contour]) -> dict[Box, Place]:
    """Place whole trees from left to right, and go on below them when the page is full."""
    extents = {
        root: _Extent(min(row.first for row in contours[root]), max(row.last for row in contours[root]))
        for root in roots
    }
    room = max(_PAGE, *(last - first + 1 for first, last in extents.values()))
    found = {}
    column, row, bottom = 0.0, 0, 0
    for root, (first, last) in extents.items():
        if column + last - first + 1 > room:
            column, row = 0, bottom
        found[root] = Place(column - first, row)
        column = column + last - first + 1 + _BETWEEN_TREES
        bottom = max(bottom, row + len(contours[root]))
    return found
