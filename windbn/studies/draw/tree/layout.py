"""Where a fault tree's boxes go: each gate over the middle of its inputs, and subtrees as close as their rows allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from windbn.studies.draw.tree.folding import Box, Outline

_PAGE = 10.5  # the columns that can be read across a page
_SHAPE = 2.0  # columns to a row, in a picture that is wider than a page
_HIGHEST_STACK = 8
_APART = 0.3

Contour = list[tuple[float, float]]
"""The first and the last column that a subtree takes in each of its rows."""


@dataclass(frozen=True)
class Place:
    """A ``stacked`` box hangs beside a line that it shares with those above and below it."""

    column: float
    row: int
    stacked: bool = False


def places(outline: Outline) -> dict[Box, Place]:
    """The layout with the lowest stacks of inputs that is not too wide, or else the one that is least so."""
    tried = []
    for stack in range(1, _HIGHEST_STACK + 1):
        found = _places(outline, stack)
        columns = [place.column for place in found.values()]
        width, rows = max(columns) - min(columns) + 1, max(place.row for place in found.values()) + 1
        if width <= max(_PAGE, _SHAPE * rows):
            return found
        tried.append((width, stack, found))
    return min(tried)[2]


def _places(outline: Outline, stack: int) -> dict[Box, Place]:
    contours: dict[Box, Contour] = {}
    offsets: dict[Box, Place] = {}
    for box in reversed(outline.boxes):
        groups = _groups(box.inputs, 1 if box.is_ordered else stack)
        shifts, below = _side_by_side([contours[group[0]] * len(group) for group in groups], 1)
        middle = (shifts[0] + shifts[-1]) / 2 if shifts else 0
        contours[box] = [(0, 0), *((first - middle, last - middle) for first, last in below)]
        for group, shift in zip(groups, shifts, strict=True):
            offsets |= {each: Place(shift - middle, row, len(group) > 1) for row, each in enumerate(group, start=1)}
    found = _shelved(outline.roots, contours)
    for box in outline.boxes:
        for each in box.inputs:
            offset = offsets[each]
            found[each] = Place(found[box].column + offset.column, found[box].row + offset.row, offset.stacked)
    return found


def _groups(inputs: Sequence[Box], stack: int) -> list[list[Box]]:
    """The columns under a gate. Inputs with none of their own share columns."""
    leaves = [each for each in inputs if not each.inputs]
    if stack == 1 or len(leaves) < 2:
        return [[each] for each in inputs]
    height = math.ceil(len(leaves) / math.ceil(len(leaves) / stack))
    stacks = {leaves[at]: leaves[at : at + height] for at in range(0, len(leaves), height)}
    return [stacks.get(each, [each]) for each in inputs if each.inputs or each in stacks]


def _side_by_side(contours: Sequence[Contour], gap: float) -> tuple[list[float], Contour]:
    """How far each is moved to the right, and their joint contour."""
    shifts: list[float] = []
    joint: Contour = []
    for contour in contours:
        shift = max((ours[1] - theirs[0] + gap for ours, theirs in zip(joint, contour, strict=False)), default=0)
        moved = [(first + shift, last + shift) for first, last in contour]
        joint = [((ours or theirs)[0], (theirs or ours)[1]) for ours, theirs in zip_longest(joint, moved)]
        shifts.append(shift)
    return shifts, joint


def _shelved(roots: Sequence[Box], contours: dict[Box, Contour]) -> dict[Box, Place]:
    """Whole trees from left to right, and on below when the page is full."""
    spans = {root: (min(min(contours[root])), max(last for _, last in contours[root])) for root in roots}
    room = max(_PAGE, *(last - first + 1 for first, last in spans.values()))
    found, column, row, bottom = {}, 0.0, 0, 0
    for root, (first, last) in spans.items():
        if column + last - first + 1 > room:
            column, row = 0, bottom
        found[root] = Place(column - first, row)
        column, bottom = column + last - first + 1 + _APART, max(bottom, row + len(contours[root]))
    return found
