"""Numbers, with either decimal mark and any mark between thousands.

Most cells show their decimal mark by themselves: "4,2", "0.125" and "1.234,5" have one reading each. Only a cell such
as "1,234" has two. It follows the first of these that gives an answer:

1. the user's ``decimal``;
2. the other cells of its column;
3. the cells of the other columns;
4. the usual meaning of a point, where nothing hints at a country that groups thousands with it.

Failing those it is marked as unsure, and the table asks the user.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.tables.shapes import Group, Packed, groups

TYPED = "\x1f"
"""Leads a number that was never text, such as a workbook's, so its point is a decimal point. ``strip`` removes it."""

_INFINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
_EXACT_DIGITS = 15  # a float holds every whole number of this length exactly
_CLEAR_MAJORITY = 20  # cells with one mark for each with the other, so that a typing slip does not unsettle a column


def _number_pattern(mark: str, other_mark: str) -> re.Pattern[str]:
    """Return the pattern for the shape of a number with this decimal mark. Every digit in a shape is 0."""
    sign = rf"'?(?P<sign>[-+]?)(?=\{mark}?0)"  # an apostrophe makes a spreadsheet keep a cell as text
    grouped = rf"0{{1,3}}(?P<gap>[{other_mark} '])(?:00,)*000(?:(?P=gap)000)*"  # India writes 12,34,567
    fraction = rf"(?:\{mark}(?P<fraction>0*))?"
    power = r"(?:[eE](?P<power>[-+]?0{1,3}))?"
    return re.compile(rf"{sign}(?P<whole>0*|{grouped}){fraction}{power}")


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


@dataclass(frozen=True)
class Numbers:
    """A column that was read as numbers.

    Attributes:
        values: The numbers, with NaN where a cell is missing, is text or is unsure.
        is_text: Which cells hold something other than a number.
        is_unsure: Which cells cannot be read until the decimal mark is known.
    """

    values: Array
    is_text: Mask
    is_unsure: Mask


def is_number(shape: str) -> bool:
    """Return whether a shape is that of a number, with either decimal mark."""
    return bool(_readings(shape) or _INFINITE.fullmatch(shape))


def read_numbers(cells: Packed, given: str | None, elsewhere: Callable[[], str | None], separator: str) -> Numbers:
    """Read a column as numbers.

    Args:
        cells: The column.
        given: The decimal mark that the user gave, if any.
        elsewhere: Returns the decimal mark that the whole table shows. It is called only if that is needed.
        separator: What parts the table's cells.
    """
    found = list(groups(cells))
    column_mark = given or _column_mark(found, elsewhere, separator)
    values = np.full(len(cells), np.nan)
    is_text = np.zeros(len(cells), dtype=bool)
    is_unsure = np.zeros(len(cells), dtype=bool)
    for group in found:
        if readings := _readings(group.shape):
            mark = column_mark if _is_ambiguous(group) else (_shown_mark(group) or ".")
            if mark is None:
                is_unsure[group.rows] = True
            else:
                values[group.rows] = _values(group, readings[mark])
        elif _INFINITE.fullmatch(group.shape):
            values[group.rows] = -np.inf if group.shape[0] == "-" else np.inf
        elif not group.is_missing:
            is_text[group.rows] = True
    return Numbers(values, is_text, is_unsure)


def count_marks(found: list[Group]) -> Counter[str]:
    """Return how many cells show each decimal mark by themselves."""
    counts: Counter[str] = Counter()
    for group in found:
        if mark := _shown_mark(group):
            counts[mark] += len(group.rows)
    return counts


def clear_winner(counts: Counter[str]) -> str | None:
    """Return the decimal mark that far more cells show than the other, if there is one."""
    if counts["."] > _CLEAR_MAJORITY * counts[","]:
        return "."
    if counts[","] > _CLEAR_MAJORITY * counts["."]:
        return ","
    return None


@lru_cache(maxsize=4096)
def _readings(shape: str) -> dict[str, re.Match[str]]:
    """Return the parts of a shape under each decimal mark with which it is a number."""
    matches = {mark: pattern.fullmatch(shape) for mark, pattern in _PATTERNS.items()}
    return {mark: match for mark, match in matches.items() if match}


def _has_written_mark(group: Group) -> bool:
    """Return whether the cells have a point or a comma that a person or an export chose."""
    return ("." in group.shape or "," in group.shape) and not group.first.startswith(TYPED)


def _is_ambiguous(group: Group) -> bool:
    """Return whether the cells are like 1,234, in which the mark may be a decimal one or may group thousands."""
    if len(_readings(group.shape)) < 2 or not _has_written_mark(group):
        return False
    # Thousands neither start with 0 nor have an exponent. One 0,125 settles all cells of its shape.
    return bool(group.digits[0].all()) and "e" not in group.shape.lower()


def _shown_mark(group: Group) -> str | None:
    """Return the decimal mark that the cells show by themselves, or None if they show none."""
    readings = _readings(group.shape)
    if not readings or not _has_written_mark(group) or _is_ambiguous(group):
        return None
    if len(readings) == 1:
        return next(iter(readings))
    return "," if "," in group.shape else "."


def _column_mark(found: list[Group], elsewhere: Callable[[], str | None], separator: str) -> str | None:
    """Return the decimal mark for a column's ambiguous cells, or None if it is not known or not needed."""
    counts = count_marks(found)
    if counts:
        return clear_winner(counts)
    if any(map(_is_ambiguous, found)):
        return elsewhere() or _usual_mark(found, separator)
    return None


def _usual_mark(found: list[Group], separator: str) -> str | None:
    """Return "." if a column of cells like 1.234 may safely be read as fractions. 1,234 is never guessed."""
    shapes = [group.shape for group in found if _readings(group.shape)]
    if any("," in shape for shape in shapes):
        return None
    if separator == ",":  # a country that writes decimal commas does not part its cells with them
        return "."
    # Such a country uses semicolons. And beside a plain 850, 1.234 may well be a little over a thousand.
    if separator != ";" and all("." in shape for shape in shapes):
        return "."
    return None


def _values(group: Group, match: re.Match[str]) -> Array:
    """Convert the cells of one shape, to exactly the floats that Python's ``float`` would give."""
    sign = -1.0 if match["sign"] == "-" else 1.0
    decimals = len(match["fraction"] or "")
    if not match["power"] and len(group.digits) <= _EXACT_DIGITS:  # one division of exact numbers rounds correctly
        return sign * group.integers(0, len(group.shape)) / 10.0**decimals
    # Otherwise each cell's digits are put into a plain template, such as 000.00e+0, which numpy parses.
    whole_digits = match["whole"].count("0")
    template = f"{'0' * whole_digits}.{'0' * decimals}e{match['power'] or '+0'}".encode()
    codes = np.tile(np.frombuffer(template, dtype=np.uint8), (len(group.rows), 1))
    digit_places = np.flatnonzero(codes[0] == ord("0"))[: len(group.digits)]
    codes[:, digit_places] += group.digits.T
    with np.errstate(over="ignore"):
        return sign * codes.view(f"S{len(template)}").ravel().astype(float)
