"""What a single cell holds."""

import re
from functools import lru_cache

from windbn.tables.dates import clock_spelling, date_spelling
from windbn.tables.names import is_unit
from windbn.tables.numbers import is_number
from windbn.tables.shapes import is_missing, shape_of

EMPTY, NUMBER, DATE, TEXT = "empty", "number", "date", "text"

_COMMENT = re.compile(r"\s*\"?(#(?!N/[ADV]|NV\b|[A-Z/0]+!)|//(?!/)|[%!] )")
_NUMBERED = re.compile(r"\s*\"?#\d")
_QUANTITY = re.compile(r"[-+]?\d[\d.,]*\s*(\D+)")


def kind(cell: str) -> str:
    """Of a stripped cell. A time of day counts as a date."""
    return EMPTY if is_missing(cell) else _kind(shape_of(cell))


@lru_cache(maxsize=4096)
def _kind(shape: str) -> str:
    return NUMBER if is_number(shape) else DATE if date_spelling(shape) or clock_spelling(shape) else TEXT


def is_value(cell: str) -> bool:
    return kind(cell) in (NUMBER, DATE)


def unit_in(cell: str) -> str | None:
    """The unit of a cell such as "120 h"."""
    return match[1] if (match := _QUANTITY.fullmatch(cell)) and is_unit(match[1]) else None


def unit_hint(cell: str) -> str:
    """The end of a message about a cell that should have been a number."""
    unit = unit_in(cell)
    return f" Give all of the column in one unit, and put that in its heading, as ({unit})." if unit else ""


def is_comment(line: str, numbered: bool) -> bool:
    """Where rows are ``numbered``, #7 is a name."""
    return bool(_COMMENT.match(line)) and not (numbered and _NUMBERED.match(line))


def are_numbered(lines: list[str]) -> bool:
    """Whether most lines start like #7."""
    return 2 * sum(bool(_NUMBERED.match(each)) for each in lines) >= len(lines)


def uncommented(line: str) -> str:
    return line.lstrip().lstrip("#/%!").lstrip(" ")
