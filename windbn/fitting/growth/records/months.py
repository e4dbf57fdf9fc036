"""The months that head a table's columns, under years that may each span several of them."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

_NAMES = ["jan", "feb", "mar|mär|mrz", "apr", "may|mai|maj", "jun", "jul", "aug", "sep", "oct|okt", "nov", "dec|dez"]
_YEAR = re.compile(r"(?<!\d)(19[5-9]\d|20\d\d)(?!\d)")


def months_of(heads: Sequence[Sequence[str]], columns: Sequence[int]) -> list[int | None]:
    """Each column's month, counted from the year 0, or None. A quarter has its last month.

    >>> [divmod(each, 12) for each in months_of([["", "1994", "", ""], ["", "Nov", "Dec", "Jan"]], [1, 2, 3])]
    [(1994, 10), (1994, 11), (1995, 0)]
    """
    months = [_first(_month, heads, column) for column in columns]
    years = [_first(_year, heads, column) for column in columns]
    if years and years[0] is None:  # the year may stand over the labels, or over the middle of its months
        years[0] = _first(_year, heads, 0) if not any(years) else None
    known = [month for month in months if month is not None]
    if len(known) < len(columns) or not any(years):
        return [None] * len(columns)
    steps = [(later - earlier) % 12 for earlier, later in pairwise(known)]
    way = -1 if sum(step > 6 for step in steps) > sum(0 < step <= 6 for step in steps) else 1
    dated = [None if year is None else 12 * year + month for year, month in zip(years, known, strict=True)]
    first = next(index for index, each in enumerate(dated) if each is not None)
    for index, side in [
        *((each, -1) for each in range(first + 1, len(dated))),
        *((each, 1) for each in range(first)[::-1]),
    ]:
        if dated[index] is None:
            sign = -side * way
            dated[index] = (dated[index + side] or 0) + sign * (sign * (known[index] - known[index + side]) % 12)
    return dated


def _first(read: Callable[[str], int | None], heads: Sequence[Sequence[str]], column: int) -> int | None:
    """From the nearest heading that has one."""
    return next((found for head in reversed(heads) if (found := read(head[column].casefold())) is not None), None)


def _year(text: str) -> int | None:
    if match := _YEAR.search(text):
        return int(match[1])
    if _month(text) is not None and (match := re.fullmatch(r"[^\W\d]+\.?[-/' ]+(\d\d)", text)):  # as in Oct-94
        return 1970 + (int(match[1]) - 70) % 100
    return None


def _month(text: str) -> int | None:
    named = [
        month for word in re.findall(r"[^\W\d]+", text) for month, name in enumerate(_NAMES) if re.match(name, word)
    ]
    if named:
        return named[-1]
    if match := re.search(r"(?<![a-z])q(?:uarter)? ?([1-4])(?!\d)", text):
        return 3 * int(match[1]) - 1
    if match := re.match(r"\d{4}[-/.](\d\d?)(?!\d)", text) or re.fullmatch(r"(\d\d?)(?:[-/.]\d{4})?", text):
        return int(match[1]) - 1 if 1 <= int(match[1]) <= 12 else None
    return None
