"""What a single cell or line holds. The separator, the header and the footer are all found by asking this."""

import re
from functools import lru_cache
from typing import Final, Literal

from windbn.tables.dates import clock_spelling, date_spelling
from windbn.tables.names import is_unit
from windbn.tables.numbers import is_number
from windbn.tables.quantities import is_quantity
from windbn.tables.shapes import is_missing, shape_of

Kind = Literal["empty", "number", "date", "text"]
EMPTY: Final = "empty"
NUMBER: Final = "number"
DATE: Final = "date"
TEXT: Final = "text"

# A comment starts with #, //, "% " or "! ". But #N/A and #DIV/0! are errors of a spreadsheet, and /// is no value.
_COMMENT = re.compile(r"\s*\"?(#(?!N/[ADV]|NV\b|[A-Z/0]+!)|//(?!/)|[%!] )")
_NUMBERED = re.compile(r"\s*\"?#\d")
_BOUND = re.compile(r"(?:[<>]=?|[≤≥]) ?(.+)|(.+?) ?\+")
_NUMBER_AND_REST = re.compile(r"[-+]?\d[\d.,]*\s*(\D+)")


@lru_cache(maxsize=4096)  # the first rows are asked about several times
def kind(cell: str) -> Kind:
    """Return what a stripped cell holds. A time of day counts as a date, and 20160314 as a number."""
    return EMPTY if is_missing(cell) else _kind_of_shape(shape_of(cell))


def is_value(cell: str) -> bool:
    """Return whether a stripped cell is a number or a date."""
    return kind(cell) in (NUMBER, DATE)


def is_datum(cell: str) -> bool:
    """Return whether a stripped cell is a number, a date, or a quantity such as "410 days"."""
    return is_value(cell) or is_quantity(cell)


def is_bound(cell: str) -> bool:
    """Return whether a stripped cell is a number with a mark of censoring, such as "30+" or "> 40"."""
    match = _BOUND.fullmatch(cell)
    return match is not None and kind(match[1] or match[2]) == NUMBER


def is_bound_with_unit(cell: str) -> bool:
    """Return whether a stripped cell is a quantity with a mark of censoring, such as "30 days+" or "> 40 h"."""
    match = _BOUND.fullmatch(cell)
    return match is not None and is_quantity(match[1] or match[2])


def is_text(cell: str) -> bool:
    """Return whether a stripped cell is filled with something other than a number or a date."""
    return kind(cell) == TEXT


def unit_in(cell: str) -> str | None:
    """Return the unit of a cell such as "120 h", or None."""
    match = _NUMBER_AND_REST.fullmatch(cell)
    return match[1] if match and is_unit(match[1]) else None


def unit_hint(cell: str) -> str:
    """Return the end of a message about a cell that is no number because it has a unit. For other cells it is empty."""
    unit = unit_in(cell)
    if unit:
        return f" Give all of the column in one unit, and put that in its heading, as ({unit})."
    if is_quantity(cell):
        return " If it is a duration, put the column's unit in its heading, as (h)."
    return ""


def is_comment(line: str, numbered: bool) -> bool:
    """Return whether a line is a comment. In a file whose rows are ``numbered``, #7 is a turbine's name."""
    if numbered and _NUMBERED.match(line):
        return False
    return bool(_COMMENT.match(line))


def are_numbered(lines: list[str]) -> bool:
    """Return whether at least half of the lines start like #7."""
    return 2 * sum(bool(_NUMBERED.match(line)) for line in lines) >= len(lines)


def uncommented(line: str) -> str:
    """Return a comment without the mark that starts it."""
    return line.lstrip().lstrip("#/%!").lstrip(" ")


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if is_number(shape):
        return NUMBER
    if date_spelling(shape) or clock_spelling(shape):
        return DATE
    return TEXT
