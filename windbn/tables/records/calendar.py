"""Numbers that are places in the calendar, and so must not be read as ages.

A year (2016), a spreadsheet's serial day (42432) and a compact date (20160303) are all valid numbers. Read as ages
they would give a confident and wrong fit.
"""

import re
from collections.abc import Sequence

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.units import HOURS
from windbn.tables.dates import EXAMPLE, SERIAL_HINT, SERIALS, Times
from windbn.tables.names import words
from windbn.tables.records.times import DurationUnits
from windbn.tables.table import Column, Table

_YEARS = (1950, 2100)
_COMPACT_DATES = (19500101, 21001231)
# A column without a heading counts as a duration, since a bare list of numbers is one of ages.
_NAMES_DURATION = re.compile(r"\bage|life|ttf|to fail|duration|operat|\brun|lebens|betrieb|lauf|^column \d+$")
_NAMES_DATE = re.compile(r"\b(date|datum|installed|commissioned)\b")
_MONTH_WORDS = {"month", "monat", "mois", "mes"}
_YEAR_WORDS = {"year", "jahr", "annee", "ano"}
_PERIOD_WORDS = _MONTH_WORDS | _YEAR_WORDS | {"day", "week", "quarter", "period"}


def names_periods(column: Column) -> bool:
    """Return whether a column is called "month", "year" or the like. The plural, "months", is a duration."""
    name = words(column.name)
    return bool(name) and name[0] in _PERIOD_WORDS and not _NAMES_DURATION.search(" ".join(name))


def refuse_dates(table: Table, columns: Sequence[Column], duration_units: DurationUnits, remedy: str = "") -> None:
    """Raise ``DataError`` if all numbers in some columns of durations could be dates, and nothing says otherwise.

    Args:
        table: The table.
        columns: The columns that are about to be read as durations. The error names the first.
        duration_units: Their units.
        remedy: A further remedy for calendar years, which continues the sentence "Give ages, or dates".
    """
    values = np.concatenate([table.numbers(column) for column in columns])
    values = values[~np.isnan(values)]
    names = [" ".join(words(column.name)) for column in columns]
    is_named_date = any(map(_NAMES_DATE.search, names))
    is_named_duration = any(map(_NAMES_DURATION.search, names))
    # A user who gives a time unit says that these are durations, unless a heading says that they are dates.
    may_be_dates = not is_named_duration and (is_named_date or not duration_units.is_given)
    has_no_unit = duration_units.hours is None
    # No part is 2016 years old, so in that unit no heading or argument can make such numbers ages.
    is_in_years = duration_units.unit == "year" if has_no_unit else duration_units.hours == HOURS["year"]

    if _are_years(values) and (is_in_years or (may_be_dates and has_no_unit)):
        message = f"its numbers look like calendar years, and not ages. Give ages, or dates{remedy}."
    elif may_be_dates and _lie_in(values, SERIALS) and (has_no_unit or "day" in words(columns[0].name)):
        message = f"its numbers could be dates. {SERIAL_HINT}."
    elif may_be_dates and _lie_in(values, _COMPACT_DATES) and has_no_unit:
        message = f"its numbers could be dates. {EXAMPLE}."
    else:
        return
    if not is_in_years and not is_named_date:
        message += f" If they are ages, give their unit with {argument('time_unit')}."
    raise table.column_error(columns[0], message)


def periods_of(table: Table, column: Column) -> tuple[Times, Times] | None:
    """Return each row's start and end, if a column is called "year" or "month" and holds those of the calendar."""
    name = set(words(column.name))
    if name & _MONTH_WORDS and table.holds_dates(column):
        starts = table.dates(column).astype("M8[M]")
    elif name & _YEAR_WORDS and not table.holds_dates(column) and _are_years(table.numbers(column)):
        starts = (table.numbers(column) - 1970).astype(int).astype("M8[Y]")
    else:
        return None
    steps = np.where(np.isnat(starts), 0, 1)  # one month or one year, but a missing start has no end
    ends = (starts.view(np.int64) + steps).view(starts.dtype)
    return starts.astype("M8[s]"), ends.astype("M8[s]")


def periods_from_first_days(table: Table, column: Column) -> tuple[Times, Times] | None:
    """Return each row's start and end, if a column's dates are the first days of successive months or years."""
    if not table.holds_dates(column):
        return None
    dates = table.dates(column)
    for unit in ("M8[Y]", "M8[M]"):
        starts = dates.astype(unit)
        steps = np.diff(np.unique(starts).view(np.int64))
        if (starts == dates).all() and len(steps) > 1 and np.median(steps) == 1:
            return dates, (starts.view(np.int64) + 1).view(unit).astype("M8[s]")
    return None


def _are_years(values: Array) -> bool:
    return _lie_in(values, _YEARS) and bool((values == values.round()).all())


def _lie_in(values: Array, ends: tuple[int, int]) -> bool:
    return bool(len(values) and ends[0] <= values.min() and values.max() <= ends[1])
