"""The time of each row, from however many columns it is spread over.

Three layouts are common::

    timestamp                one column holds the date and the time
    Datum; Uhrzeit           the date and the time of day have a column each
    YY MM DD hh mm           each part has a column, as in the files of NDBC's buoys
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import shown
from windbn.base.notes import Note
from windbn.tables import roles, serials
from windbn.tables.dates import DAY, Durations, Times, clock_spelling, days_since_1970, read_clocks
from windbn.tables.quantities import IN_CELLS
from windbn.tables.shapes import is_missing, shape_of
from windbn.tables.table import Column, Role, Table
from windbn.tables.units import heading_unit

TIME = Role("time", ("timestamp", "datetime", "date", "time", "datum", "zeitstempel", "fecha"))

_PARTS = (  # in this order, since MM is the month and then the minute
    Role("year", ("year", "yyyy", "yy", "yr", "jahr", "annee", "ano")),
    Role("month", ("month", "mm", "mo", "mon", "monat", "mois", "mes")),
    Role("day", ("day", "dd", "dy", "tag", "jour", "dia")),
    Role("hour", ("hour", "hh", "hr", "stunde", "heure", "hora")),
    Role("minute", ("minute", "mm", "mn", "min", "mi")),
    Role("second", ("second", "ss", "sec")),
)
_DATE_PARTS = ("year", "month", "day")
_HOUR_AND_MINUTE = Role("time", ("time", "hhmm", "hrmn"))
_CLOCK = Role("time", ("time", "time of day", "failure time", "time of failure", "uhrzeit", "zeit", "heure", "hora"))


@dataclass(frozen=True)
class _ClockPart:
    name: str
    seconds: int
    highest: int


# Some records count their hours from 1 to 24, and a leap second is number 60.
_CLOCK_PARTS = (_ClockPart("hour", 3600, 24), _ClockPart("minute", 60, 59), _ClockPart("second", 1, 60))


def row_times(table: Table, chosen: Column | None = None) -> Times | None:
    """Return the time of each row in UTC, or None if the table has no dates.

    Args:
        table: The table.
        chosen: The column of dates, if the user chose one.

    Raises:
        DataError: Several columns could hold the times, or a cell cannot be read.
    """
    parts = _part_columns(table)
    date = chosen or _date_column(table, parts)
    if date is not None:
        dates = table.dates(date)
        return dates if _has_times_of_day(dates) else dates + _time_of_day(table, parts, date)
    if _has_date_parts(parts):
        return _dates_from_parts(table, parts) + _time_of_day(table, parts, None)
    return _serial_times(table)


def time_columns(table: Table, chosen: Column | None = None) -> list[Column]:
    """Return the columns from which ``row_times`` reads the times. It takes the same arguments, and raises the same."""
    parts = _part_columns(table)
    date = chosen or _date_column(table, parts)
    if date is not None:
        return [date] if _has_times_of_day(table.dates(date)) else [date, *_clock_columns(table, parts, date)]
    if _has_date_parts(parts):
        return [*(parts[name] for name in _DATE_PARTS), *_clock_columns(table, parts, None)]
    return [column for column, values in _serial_columns(table) if _steps_within_day(values)][:1]


def log_times(table: Table, column: Column) -> Times:
    """Return the times of a log's entries, from its column of dates and any ``clock_column``.

    An entry without a time is put at midnight.
    """
    dates = table.dates(column)
    clock = clock_column(table)
    if clock is None or _has_times_of_day(dates):
        return dates
    since_midnight = _read_clock_column(table, clock)
    return np.where(np.isnat(since_midnight), dates, dates + since_midnight)


def clock_column(table: Table) -> Column | None:
    """Return a log's one column of times of day, if it has one.

    This is stricter than ``row_times``. In a log, "hours" or a cell such as 02:30 may well be the length of a stop, so
    only a column that is named for the time of day counts.
    """
    clocks = [each for each in table.columns if roles.is_named(each, _CLOCK) and _holds_clocks(table, each)]
    return clocks[0] if len(clocks) == 1 else None


def _date_column(table: Table, parts: dict[str, Column]) -> Column | None:
    """Return the column of the rows' dates, or None if there is none or if the dates are to come from ``parts``."""
    dated = [column for column in table.columns if table.holds_dates(column)]
    if not dated or (len(dated) > 1 and _has_date_parts(parts)):
        return None
    if len(dated) > 1:
        dated = [column for column in dated if roles.is_named(column, TIME)] or dated
    if len(dated) > 1:
        raise roles.several(table.name, "time", dated, "time")
    return dated[0]


def _has_date_parts(parts: dict[str, Column]) -> bool:
    return all(name in parts for name in _DATE_PARTS)


def _serial_times(table: Table) -> Times | None:
    """Return the times in a column that is only called "time", if its serial numbers rise by fractions of a day.

    Whole numbers there could as well count hours. They are not read, and a note says so.
    """
    for column, values in _serial_columns(table):
        if _steps_within_day(values):
            table.add_note(serials.serial_note(column, values[0], table.date_system))
            return serials.serial_times(values, table.date_system)
        text = f"{column.name!r} was not read as dates. If it holds a spreadsheet's serial dates, call it 'date'."
        table.add_note(Note("times-not-read", text, column.name))
    return None


def _serial_columns(table: Table) -> Iterator[tuple[Column, Array]]:
    """Yield each column that is named for a time without a unit and holds only serial numbers, with those numbers."""
    for column in table.columns:
        is_named = roles.is_named(column, TIME) or roles.is_named(column, _CLOCK)
        if is_named and not heading_unit(column) and len(table) > 2:
            values, _ = table.numbers_and_strays(column)
            if serials.are_serials(values).all():
                yield column, values


def _steps_within_day(serial_numbers: Array) -> bool:
    return bool(0 < np.median(np.abs(np.diff(serial_numbers))) < 1)


def _has_times_of_day(dates: Times) -> bool:
    seconds = dates[~np.isnat(dates)].view(np.int64)
    return bool((seconds % DAY).any())


def _part_columns(table: Table) -> dict[str, Column]:
    """Return the columns that are named for one part of a time, from the year to the second."""
    found: dict[str, Column] = {}
    for role in _PARTS:
        if role.name == "minute" and "hour" not in found:  # then "min" is a minimum, and "mm" is rain
            continue
        for column in table.columns:
            if column not in found.values() and roles.is_named(column, role):
                found[role.name] = column
                break
    return found


def _dates_from_parts(table: Table, parts: dict[str, Column]) -> Times:
    values = np.array([table.numbers(parts[name]) for name in _DATE_PARTS])
    is_empty = np.isnan(values).any(axis=0)
    whole = np.nan_to_num(values).clip(-1, 1e4).astype(np.int64)  # a value that this changes is refused below
    days, is_in_calendar = days_since_1970(*whole)
    is_bad = ~is_empty & ~(is_in_calendar & (whole == values).all(axis=0))
    if is_bad.any():
        row = int(is_bad.argmax())
        year, month, day = values[:, row]
        raise table.error(row, None, f"year {year:g}, month {month:g} and day {day:g} make no date.")
    return np.where(is_empty, np.datetime64("NaT", "s"), (days * DAY).view("M8[s]"))


def _clock_columns(table: Table, parts: dict[str, Column], date: Column | None) -> list[Column]:
    """Return the columns, other than a row's ``date``, that give its time of day."""
    clocks = [column for column in table.columns if _holds_clocks(table, column)]
    if clocks:  # a weather station may also list the time of its highest gust
        named = [column for column in clocks if roles.likeness(column.name, TIME)]
        return (named or clocks)[:1]
    if "hour" in parts:
        return [parts[part.name] for part in _CLOCK_PARTS if part.name in parts]
    return [column for column in table.columns if column != date and roles.is_named(column, _HOUR_AND_MINUTE)][:1]


def _time_of_day(table: Table, parts: dict[str, Column], date: Column | None) -> Durations:
    """Return each row's time since midnight. It is 0 if no column gives it."""
    columns = _clock_columns(table, parts, date)
    if not columns:
        seconds = np.zeros(len(table))
    elif _holds_clocks(table, columns[0]):
        return _read_clock_column(table, columns[0])
    elif "hour" in parts:
        seconds = _seconds_from_parts(table, parts)
    else:
        seconds = _seconds_from_hhmm(table, columns[0])
    return seconds.round().astype("m8[s]")


def _seconds_from_parts(table: Table, parts: dict[str, Column]) -> Array:
    seconds = np.zeros(len(table))
    for part in _CLOCK_PARTS:
        if part.name not in parts:
            continue
        values = table.numbers(parts[part.name])
        is_bad = (values < 0) | (values > part.highest)
        table.refuse_rows(is_bad, parts[part.name], f"must be from 0 to {part.highest}.")
        seconds += part.seconds * values
    return seconds


def _seconds_from_hhmm(table: Table, column: Column) -> Array:
    """Read a column in which 1930 means 19:30. If none of its numbers is above 24, they are hours."""
    values = table.numbers(column)
    is_bad = (values < 0) | (values > 2400) | (np.nan_to_num(values) % 100 >= 60)
    table.refuse_rows(is_bad, column, "is not a time of day. Write it as 19:00.")
    if (values > 24).any():
        return values // 100 * 3600 + values % 100 * 60
    return values * 3600


def _read_clock_column(table: Table, column: Column) -> Durations:
    since_midnight = read_clocks(table.cells[column].packed())
    for row in np.flatnonzero(np.isnat(since_midnight)).tolist():
        text = table.text(row, column)
        if not is_missing(text):
            raise table.error(row, column, f"{shown(text)} is not a time of day. Write it as 19:00.")
    return since_midnight


def _holds_clocks(table: Table, column: Column) -> bool:
    """Return whether most of a column's cells are times of day, such as 19:00 or 7 pm."""
    if column.unit_place == IN_CELLS:  # those are durations
        return False
    cells = table.sample(column)
    clocks = sum(clock_spelling(shape_of(cell)) is not None for cell in cells)
    return 2 * clocks > len(cells)
