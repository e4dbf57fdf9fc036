"""Numbers, with either decimal mark and any mark between thousands."""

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

_SPELLINGS = {
    mark: re.compile(
        rf"'?(?P<sign>[-+]?)(?=\{mark}?0)(?P<whole>0*|0{{1,3}}(?P<gap>[{other} '])(?:00,)*000(?:(?P=gap)000)*)"
        rf"(?:\{mark}(?P<fraction>0*))?(?:[eE](?P<power>[-+]?0{{1,3}}))?"
    )
    for mark, other in (".,", ",.")
}
_INFINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
_EXACT_DIGITS = 15
_OUTVOTES = 20


@dataclass(frozen=True)
class Numbers:
    """``values`` is NaN where a cell is missing, ``is_text`` or ``is_unsure`` for want of the decimal mark."""

    values: Array
    is_text: Mask
    is_unsure: Mask


@lru_cache(maxsize=4096)
def _readings(shape: str) -> dict[str, re.Match[str]]:
    return {mark: match for mark, spelling in _SPELLINGS.items() if (match := spelling.fullmatch(shape))}


def is_number(shape: str) -> bool:
    return bool(_readings(shape) or _INFINITE.fullmatch(shape))


def _own_mark(group: Group) -> str | None:
    """The decimal mark that cells show by themselves. "" if they need none, and None if they are like 1,234."""
    readings, marks = _readings(group.shape), set(group.shape) & {".", ","}
    if not readings or not marks or group.first.startswith(TYPED):
        return ""
    if len(readings) == 1:
        return next(iter(readings))
    is_grouped = group.digits[0].all() and "e" not in group.shape.lower()  # thousands do not start with 0
    return None if is_grouped else marks.pop()


def count_marks(found: list[Group]) -> Counter[str]:
    """How many cells show each decimal mark."""
    counts: Counter[str] = Counter()
    for group in found:
        if mark := _own_mark(group):
            counts[mark] += len(group.rows)
    return counts


def clear_winner(counts: Counter[str]) -> str | None:
    return next((mark for mark, other in (".,", ",.") if counts[mark] > _OUTVOTES * counts[other]), None)


def read_numbers(cells: Packed, given: str | None, elsewhere: Callable[[], str | None], separator: str) -> Numbers:
    """1,234 and 1.234 follow the ``given`` decimal mark, or the column's other cells, or those ``elsewhere``."""
    found = list(groups(cells))
    mark = given or clear_winner(counts := count_marks(found))
    if not mark and not counts and any(_own_mark(each) is None for each in found):
        mark = elsewhere() or _usual_mark(found, separator)
    values, is_text, is_unsure = np.full(len(cells), np.nan), np.zeros(len(cells), bool), np.zeros(len(cells), bool)
    for group in found:
        if readings := _readings(group.shape):
            own = _own_mark(group)
            if own is None and mark is None:
                is_unsure[group.rows] = True
            else:
                values[group.rows] = _values(group, readings[(mark if own is None else own) or "."])
        elif _INFINITE.fullmatch(group.shape):
            values[group.rows] = -np.inf if group.shape[0] == "-" else np.inf
        elif not group.is_missing:
            is_text[group.rows] = True
    return Numbers(values, is_text, is_unsure)


def _usual_mark(found: list[Group], separator: str) -> str | None:
    """1.234 is a fraction, unless semicolons or the likes of 850 beside it hint at a locale that groups with points."""
    shapes = [each.shape for each in found if _readings(each.shape)]
    if any("," in each for each in shapes):
        return None
    return "." if separator == "," or (separator != ";" and all("." in each for each in shapes)) else None


def _values(group: Group, match: re.Match[str]) -> Array:
    sign, decimals = -1.0 if match["sign"] == "-" else 1.0, len(match["fraction"] or "")
    if not match["power"] and len(group.digits) <= _EXACT_DIGITS:  # one division of exact numbers rounds correctly
        return sign * group.integers(0, len(group.shape)) / 10.0**decimals
    plain = f"{'0' * match['whole'].count('0')}.{'0' * decimals}e{match['power'] or '+0'}".encode()
    codes = np.tile(np.frombuffer(plain, dtype=np.uint8), (len(group.rows), 1))
    codes[:, np.flatnonzero(codes[0] == ord("0"))[: len(group.digits)]] += group.digits.T
    with np.errstate(over="ignore"):
        return sign * codes.view(f"S{len(plain)}").ravel().astype(float)
