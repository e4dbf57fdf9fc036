"""Numbers that are places in the calendar, and so must not be read as ages."""

import re
from collections.abc import Sequence

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.base.units import HOURS
from windbn.tables.dates import EXAMPLE, SERIAL_HINT, SERIALS, Times
from windbn.tables.names import words
from windbn.tables.records.times import Clock
from windbn.tables.table import Column, Table

_YEARS = (1950, 2100)
_COMPACT = (19500101, 21001231)
_DURATION = re.compile(r"\bage|life|ttf|to fail|duration|operat|\brun|lebens|betrieb|lauf|^column \d+$")
_DATED = re.compile(r"\b(date|datum|installed|commissioned)\b")
_MONTH, _YEAR = {"month", "monat", "mois", "mes"}, {"year", "jahr", "annee", "ano"}
_PERIODS = _MONTH | _YEAR | {"day", "week", "quarter", "period"}


def names_periods(column: Column) -> bool:
    """Whether it is called "month" or the like. "months" is a duration."""
    return bool(_PERIODS & set(words(column.name)[:1])) and not _DURATION.search(" ".join(words(column.name)))


def refuse_dates(table: Table, columns: Sequence[Column], clock: Clock, remedy: str = "") -> None:
    """If all of some durations' numbers could as well be years or a spreadsheet's days, and nothing says otherwise."""
    values = np.concatenate([table.numbers(each) for each in columns])
    values, column = values[~np.isnan(values)], columns[0]
    names, hours = [" ".join(words(each.name)) for each in columns], clock.hours
    is_dated = any(map(_DATED.search, names))
    is_open = (is_dated or not clock.is_given) and not any(map(_DURATION.search, names))
    is_in_years = hours == HOURS["year"] if hours else clock.unit == "year"
    if _are_years(values) and (is_in_years or (is_open and hours is None)):
        message = f"its numbers look like calendar years, and not ages. Give ages, or dates{remedy}"
    elif is_open and _lie_in(values, SERIALS) and (hours is None or "day" in words(column.name)):
        message = f"its numbers could be dates. {SERIAL_HINT}"
    elif is_open and _lie_in(values, _COMPACT) and hours is None:
        message = f"its numbers could be dates. {EXAMPLE}"
    else:
        return
    otherwise = " If they are ages, give their unit with --time-unit." * (not is_in_years and not is_dated)
    raise DataError(f"{table.name}, column {column.name!r}: {message}.{otherwise}")


def periods_of(table: Table, column: Column) -> tuple[Times, Times] | None:
    """Each row's start and end, if the column is called "year" or "month" and holds those of the calendar."""
    name = set(words(column.name))
    if name & _MONTH and table.holds_dates(column):
        starts = table.dates(column).astype("M8[M]")
    elif name & _YEAR and not table.holds_dates(column) and _are_years(years := table.numbers(column)):
        starts = (years - 1970).astype(int).astype("M8[Y]")
    else:
        return None
    ends = (starts.view(np.int64) + ~np.isnat(starts)).view(starts.dtype)  # a month or a year later, if there is one
    return starts.astype("M8[s]"), ends.astype("M8[s]")


def _are_years(values: Array) -> bool:
    return _lie_in(values, _YEARS) and bool((values == values.round()).all())


def _lie_in(values: Array, ends: tuple[int, int]) -> bool:
    return bool(len(values) and ends[0] <= values.min() and values.max() <= ends[1])
