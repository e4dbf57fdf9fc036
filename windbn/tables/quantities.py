"""Cells that hold a number with its unit, and durations as programs write them.

====================================  =========================================================================
``410 days``, ``120h``, ``12 kt``     a number and a unit of time or of speed
``3y 2m``, ``1 day 5 h 30 min``       several parts, in falling units; the part before an "m" says what that is
``410 days 05:00:00``                 pandas, Python and PostgreSQL
``410.05:00:00``                      .NET and Power Query
``P410D``, ``PT5H30M``                ISO 8601
``123:30``, ``9840:00:00``            hours, minutes and seconds, as a spreadsheet shows a duration
====================================  =========================================================================

As with numbers and dates, each shape is understood once, and all of its cells are then converted together.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.tables.numbers import TYPED, Numbers, is_number
from windbn.tables.shapes import Group, Packed, groups, pack, shape_of
from windbn.tables.units import TIME, Unit, unit_named

IN_CELLS = "its cells"
"""The ``unit_place`` of a column whose unit is written only in its cells."""

# These patterns are for shapes, in which every digit is 0.
_PART = re.compile(r"(?P<number>0(?:[0.,' ]*0)?(?:[eE][-+]?0+)?) ?(?P<unit>[^\W\d_][^0,+]*)(?:, ?)?(?:(?:and|und) )?")
_CLOCK = re.compile(r"\+?(?P<h>0+):(?P<min>00)(?::(?P<s>00(?:\.0+)?))?(?: ?h)?")
_ISO = re.compile(
    r"P(?:(?P<years>0+(?:\.0+)?)Y)?(?:(?P<months>0+(?:\.0+)?)M)?(?:(?P<weeks>0+(?:\.0+)?)W)?"
    r"(?:(?P<days>0+(?:\.0+)?)D)?(?:T(?:(?P<h>0+(?:\.0+)?)H)?(?:(?P<min>0+(?:\.0+)?)M)?(?:(?P<s>0+(?:\.0+)?)S)?)?"
)
_TIME_SPAN = re.compile(r"(?P<days>0+)\.(?P<h>00):(?P<min>00):(?P<s>00(?:\.0+)?)")
_AMONG_PARTS = {"w": "weeks", "mo": "months"}
_DAY, _YEAR = 24.0, 8760.0  # hours


@dataclass(frozen=True)
class _Part:
    """Where a number stands in a shape, and its unit."""

    start: int
    end: int
    unit: Unit


@dataclass(frozen=True)
class _Spelling:
    """The parts of a shape, from the largest unit down. ``is_clock`` says that it is only hours and minutes."""

    parts: tuple[_Part, ...]
    is_negative: bool
    is_clock: bool


def is_quantity(cell: str) -> bool:
    """Return whether a stripped cell is a time or a speed with its unit, or a duration.

    >>> is_quantity("410 days"), is_quantity("3y 2m"), is_quantity("80 m"), is_quantity("2B")
    (True, True, False, False)
    """
    return _spelling(shape_of(cell)) is not None


def usual_unit(cells: Packed) -> Unit | None:
    """Return the commonest unit of some cells, if at least half of the filled ones have a unit written out."""
    units: Counter[Unit] = Counter()
    clocks = others = 0
    for group in groups(cells):
        spelling = _spelling(group.shape)
        if spelling and spelling.is_clock:
            clocks += len(group.rows)
        elif spelling:
            units[spelling.parts[0].unit] += len(group.rows)
        elif not group.is_missing and group.digits.any():  # 0 needs no unit, and words are no numbers
            others += len(group.rows)
    if not units or units.total() + clocks < others:
        return None
    return units.most_common(1)[0][0]


def longest_clock(cells: Packed) -> int | None:
    """Return the most hours in some cells that are nearly all like 5:30 or 123:30:00, or None if they are not."""
    longest = clocks = others = 0
    for group in groups(cells):
        spelling = _spelling(group.shape)
        if spelling and spelling.is_clock:
            hours = spelling.parts[0]
            longest = max(longest, int(group.integers(hours.start, hours.end).max()))
            clocks += len(group.rows)
        elif not group.is_missing:
            others += len(group.rows)
    return longest if clocks > others else None


def read_quantities(cells: Packed, unit: Unit, read_numbers: Callable[[Packed], Numbers]) -> Numbers:
    """Read cells with units as numbers in ``unit``. All other cells count as text.

    Args:
        cells: The cells.
        unit: The unit to convert to.
        read_numbers: Reads plain numbers, with the table's decimal mark.
    """
    pieces, rows, factors = [], [], []
    for group in groups(cells):
        spelling = _spelling(group.shape)
        if spelling and _suits(spelling, unit):
            for part in spelling.parts:
                pieces.append(_numbers_of(group, part, is_plain=spelling.is_clock))
                rows.append(group.rows)
                size = -part.unit.size if spelling.is_negative else part.unit.size
                factors.append(np.full(len(group.rows), size / unit.size))
    is_text = np.ones(len(cells), dtype=bool)
    if not pieces:
        return Numbers(np.full(len(cells), np.nan), is_text, ~is_text)

    # All numbers are read together, so that any of them can show the decimal mark to the others.
    numbers, all_rows = read_numbers(np.concatenate(pieces)), np.concatenate(rows)
    is_text[all_rows] = False
    values = _sum_by_row(all_rows, numbers.values * np.concatenate(factors), len(cells))
    is_unsure = _sum_by_row(all_rows, numbers.is_unsure.astype(float), len(cells)) > 0
    return Numbers(np.where(is_text, np.nan, values), is_text, is_unsure)


def _sum_by_row(rows: Indices, values: Array, length: int) -> Array:
    return np.bincount(rows, weights=values, minlength=length).astype(float)


def _suits(spelling: _Spelling, unit: Unit) -> bool:
    """Return whether cells can be given in a unit. Under a heading in minutes, 5:30 could be minutes and seconds."""
    if spelling.is_clock and len(spelling.parts) == 2 and unit.size < 1:
        return False
    return spelling.parts[0].unit.quantity == unit.quantity


def _numbers_of(group: Group, part: _Part, is_plain: bool) -> Packed:
    """Return one part of a group's cells as cells of its own. ``is_plain`` says that a point in it is a decimal one."""
    shape = group.shape[part.start : part.end]
    template = pack([TYPED + shape if is_plain else shape])
    codes = np.tile(template.view(np.uint8), (len(group.rows), 1))
    skipped = group.shape.count("0", 0, part.start)
    codes[:, codes[0] == ord("0")] += group.digits[skipped : skipped + shape.count("0")].T
    return codes.view(template.dtype).ravel()


@lru_cache(maxsize=4096)
def _spelling(shape: str) -> _Spelling | None:
    """Return the parts of a shape, or None if it is not that of a quantity."""
    start = 1 if shape.startswith(("-", "+")) else 0
    if not shape.startswith(("0", "P"), start):
        return None
    clock = _CLOCK.fullmatch(shape, start)
    named = clock or _ISO.fullmatch(shape, start) or _TIME_SPAN.fullmatch(shape, start)
    parts = _named_parts(named) if named else _written_parts(shape, start)
    if not parts:
        return None
    return _Spelling(tuple(parts), is_negative=shape.startswith("-"), is_clock=bool(clock))


def _named_parts(match: re.Match[str]) -> list[_Part]:
    """Return the parts of a match whose groups are named for their units."""
    units = {name: unit_named(name) for name, text in match.groupdict().items() if text}
    return [_Part(*match.span(name), unit) for name, unit in units.items() if unit]


def _written_parts(shape: str, start: int) -> list[_Part]:
    """Return the parts of a shape such as "0y 0m" or "000 days 00:00:00", or none if it is anything else."""
    parts: list[_Part] = []
    while start < len(shape):
        if parts and (clock := _CLOCK.fullmatch(shape, start)):
            parts += _named_parts(clock)
            break
        match = _PART.match(shape, start)
        unit = _unit_of_part(match, parts) if match and is_number(match["number"]) else None
        if match is None or unit is None:
            return []
        parts.append(_Part(*match.span("number"), unit))
        start = match.end()
    for larger, smaller in pairwise(parts):
        if larger.unit.quantity != TIME or smaller.unit.quantity != TIME or larger.unit.size <= smaller.unit.size:
            return []
    return parts


def _unit_of_part(match: re.Match[str], earlier: list[_Part]) -> Unit | None:
    """Return the unit of one part, or None if it has none that is beyond doubt."""
    word = re.sub(r" (?:and|und)$", "", match["unit"].strip())
    if word == "m" and earlier:
        above = earlier[-1].unit.size
        if above == _YEAR:
            return unit_named("months")
        return unit_named("min") if above < _DAY else None
    is_label = (len(word) == 1 and word.isupper()) or (word == "a" and " " not in match[0])  # turbine 3D, or row 2a
    if is_label or word.lower() == "ms":  # ms are milliseconds as well as metres a second
        return None
    return unit_named(_AMONG_PARTS.get(word, word))
