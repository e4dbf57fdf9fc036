"""A table's rows as a record of wind speeds.

Real records hold codes for missing values, readings of broken instruments, stray words, and rows that two overlapping
downloads both contain. A few such rows are dropped and reported. Many of them show that the column or its unit is
wrong, which is an error.
"""

import re
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import DataError, shown
from windbn.base.notes import Note
from windbn.base.units import METRES_PER_SECOND
from windbn.tables import roles
from windbn.tables.dates import ORDERS, DateOrderError, Times
from windbn.tables.names import is_statistic, words
from windbn.tables.records import wind_columns
from windbn.tables.records.wind_columns import SpeedUnit
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import TIME, row_times

FASTEST = 75.0
"""The highest mean speed in m/s that is believed. One above it is taken for a fault of the instrument."""

# What loggers and archives write for a missing value, with either sign.
_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 6999, 7999, 32767, 65535)
_LOW_CODES = (99, 99.9, 99.99)  # in km/h, a storm has these speeds too
_CALM_WORDS = (b"calm", b"calme", b"calma", b"windstill", b"windstille")
_MOST_STRAYS = 0.05  # cells of text, as a share of the numbers
_MOST_FAULTS = 0.01  # impossible speeds, as a share of the possible ones
_MOST_FAULT_VALUES = 5
_MOST_CLASHES = 0.05  # rows with another row's time but not its speed, as a share of all
_FEWEST_SPEEDS = 3
_FEWEST_CLASSES = 6
_HEADING_ADVICE = "Put any other unit in the header, as in 'wind speed (knots)'."


class UnitAdvice(Enum):
    """Where messages tell a user to state the unit of the speeds."""

    ARGUMENT = auto()
    """In the argument ``unit``."""
    HEADING = auto()
    """In the column's heading, since the caller has no such argument."""


@dataclass(frozen=True)
class Speeds:
    """One column of wind speeds.

    Attributes:
        values: The speed of every row in m/s, with NaN where a row has none that can be used.
        unit: The unit that the cells were read in.
        notes: What was assumed about that unit.
    """

    values: Array
    unit: str
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class WindRecord:
    """The usable wind speeds of a table.

    Attributes:
        speeds: The speeds in m/s, in the order of their times if they have any.
        times: The time of each speed, or None if the table has no times that can be read.
        column: The name of the speeds' column.
        unit: The unit that the cells were read in.
        height: The height of the measurement in metres, if it is known.
        notes: What the user should know about the record.
    """

    speeds: Array
    times: Times | None
    column: str
    unit: str
    height: float | None
    notes: tuple[Note, ...]


def read_wind(table: Table, unit: str | None, height: float | None) -> WindRecord:
    """Return a table's wind speeds, ready for a fit. The rows that are left out go into the table's ``dropped``.

    Args:
        table: The table. Its options may choose the columns "speed" and "time".
        unit: The unit of the speeds, if the user gave one.
        height: The height of the measurement in metres, if the user gave one.

    Raises:
        DataError: The table holds no record of wind speeds that a distribution could be fitted to.
    """
    chosen = table.chosen_columns((wind_columns.SPEED, TIME))
    column = wind_columns.speed_column(table, chosen.get("speed"), height)
    read = column_speeds(table, column, unit)
    notes = [*wind_columns.name_notes(column, is_chosen="speed" in chosen), *read.notes]

    times = _times_if_readable(table, chosen.get("time"), notes)
    rows = np.flatnonzero(~np.isnan(read.values))
    if times is not None:
        if not _is_rising(times[rows]):
            rows = _sorted_without_repeats(table, rows, times, read.values, notes)
        times = times[rows]
    speeds = read.values[rows]

    _check_variety(table, column, speeds)
    if times is None and len(table.columns) > 1 and _are_classes(speeds):
        raise table.column_error(
            column,
            "the speeds rise in even steps, as in a table of frequencies or a power curve. A fit needs the record "
            "itself, with a row for each measurement.",
        )
    written_height = wind_columns.height_of(column)
    if height and written_height and written_height != height:
        text = (
            f"the column's name gives a height of {written_height:g} m, but the {height:g} m of "
            f"{argument('height')} were used."
        )
        notes.append(Note("height-overridden", text))
    return WindRecord(speeds, times, column.name, read.unit, height or written_height, tuple(notes))


def column_speeds(
    table: Table, column: Column, unit: str | None = None, advice: UnitAdvice = UnitAdvice.ARGUMENT
) -> Speeds:
    """Return one column as speeds in m/s. The cells that cannot be used go into the table's ``dropped``.

    Args:
        table: The table.
        column: The column of speeds.
        unit: The unit that the user gave. By default it is the one that the table states, or else m/s.
        advice: Where errors and notes tell the user to state another unit.

    Raises:
        DataError: The unit is unknown, or many cells are text or impossible speeds.
    """
    values, is_text = table.numbers_and_strays(column)
    if is_text.any():
        cells = np.strings.lower(np.strings.strip(table.cells[column].packed(), b' "'))
        is_calm = np.isin(cells, _CALM_WORDS)
        values = np.where(is_calm, 0.0, values)
        is_text = is_text & ~is_calm
    _check_strays(table, column, values, is_text)

    notes: list[Note] = []
    unit_name, unit_size = _unit_of(table, column, unit, advice, notes)
    speeds = values * unit_size
    table.drop(np.isnan(values) & ~is_text, "no speed")
    table.drop(is_text, "text in place of a speed")
    is_code = _are_codes(values)
    codes = ", ".join(f"{code:g}" for code in np.unique(values[is_code]))
    table.drop(is_code, f"a code for a missing value: {codes}")
    is_used = _drop_faults(table, column, speeds, is_code, advice)
    return Speeds(np.where(is_used, speeds, np.nan), unit_name, tuple(notes))


def _check_variety(table: Table, column: Column, speeds: Array) -> None:
    """Raise an error unless enough speeds are above 0, and they differ."""
    windy = speeds[speeds > 0]
    need = f"a fit needs at least {_FEWEST_SPEEDS} speeds above 0 that vary"
    if len(windy) < _FEWEST_SPEEDS:
        raise table.column_error(column, f"{need}, and the column has {len(windy)}.")
    if windy.min() > windy.max() * (1 - 1e-6):
        raise table.column_error(column, f"{need}, and all of them are the same.")


def _are_classes(speeds: Array) -> bool:
    """Return whether speeds rise in even steps, as a histogram's classes do. The first and last step may differ."""
    steps = np.diff(speeds)
    return len(speeds) >= _FEWEST_CLASSES and steps.min() > 0 and bool(np.allclose(steps[1:-1], steps[1]))


def _check_strays(table: Table, column: Column, values: Array, is_text: Mask) -> None:
    """Raise an error if the column has more than a little text, or if that text is the header of another table."""
    strays = np.flatnonzero(is_text).tolist()
    numbers = int(np.count_nonzero(~np.isnan(values)))
    allowed = _MOST_STRAYS * numbers
    if numbers >= 10:
        allowed = max(allowed, 1)
    if len(strays) > allowed:
        remark = f"Of the column's {len(table):,} cells, {len(strays):,} are text."
        raise table.not_a_number(strays[0], column, remark)
    # Files with different columns may have been joined. The rows below the second header then hold something else.
    other_names = {each.name for each in table.columns} - {column.name}
    for row in strays:
        text = table.text(row, column)
        if text in other_names or (text != column.name and roles.likeness(text, wind_columns.SPEED)):
            raise table.error(row, column, f"{shown(text)} starts a table with other columns. Give each its own file.")


def _unit_of(table: Table, column: Column, given: str | None, advice: UnitAdvice, notes: list[Note]) -> SpeedUnit:
    """Return the user's unit, or else the table's, or else m/s. A doubt about it is added to ``notes``."""
    written = wind_columns.written_unit(column) or wind_columns.listed_unit(table)
    if given is not None:
        unit = wind_columns.given_unit(given)
        if written and written != unit:
            text = f"the column is labelled {written[0]}, but was read in the {unit[0]} of {argument('unit')}."
            notes.append(Note("unit-overridden", text, column.name))
        return unit
    if written:
        return written

    if label := _unknown_unit(column):
        remedy = _HEADING_ADVICE
        if advice is UnitAdvice.ARGUMENT:
            remedy = f"Give the unit with {argument('unit')}: {', '.join(METRES_PER_SECOND)}."
        raise table.column_error(column, f"{shown(label)} is not a known unit of speed. {remedy}")
    if advice is UnitAdvice.ARGUMENT:
        text = f"the column names no unit, so m/s was assumed. Use {argument('unit')} for knots, km/h or mph."
    else:
        text = f"{column.name!r} names no unit, so m/s was assumed. {_HEADING_ADVICE}"
    notes.append(Note("unit-assumed", text, column.name))
    return "m/s", 1.0


def _unknown_unit(column: Column) -> str | None:
    """Return what a heading with no unit of speed has in place of one. "(avg)" and "(80 m)" are not meant as units."""
    beaufort = [word for word in words(column.name) if word in ("bft", "beaufort")]
    label = column.unit or next(iter(beaufort), "")
    if not label or is_statistic(label) or re.search(r"\d", label):
        return None
    return label


def _are_codes(values: Array) -> Mask:
    """Return which cells, as they are written, are codes for a missing value."""
    is_code = np.isin(np.abs(values), _CODES) | np.isin(-values, _LOW_CODES)
    # 99 is a code only if it is more common than all other values near it together.
    neighbours = np.count_nonzero((values > 90) & (values < 110) & ~np.isin(values, _LOW_CODES))
    for code in _LOW_CODES:
        is_equal = values == code
        if np.count_nonzero(is_equal) > neighbours:
            is_code |= is_equal
    return is_code


def _drop_faults(table: Table, column: Column, speeds: Array, is_code: Mask, advice: UnitAdvice) -> Mask:
    """Drop the speeds that are negative or too high, and return which rows can be used."""
    is_used = (speeds >= 0) & (speeds <= FASTEST) & ~is_code
    faults = {
        "a negative speed": (speeds < 0) & ~is_code,
        f"a speed above {FASTEST:g} m/s": (speeds > FASTEST) & ~is_code,
    }
    for reason, is_fault in faults.items():
        # One value that recurs is a code. Many different ones show another quantity, or another unit.
        count = is_fault.sum()
        if count > _MOST_FAULTS * is_used.sum() and len(np.unique(speeds[is_fault])) > _MOST_FAULT_VALUES:
            row = int(is_fault.argmax())
            remedy = _HEADING_ADVICE
            if advice is UnitAdvice.ARGUMENT:
                remedy = f"Check {argument('column')} and {argument('unit')}."
            raise table.error(row, column, f"{table.text(row, column)} is {reason}, like {count - 1:,} more. {remedy}")
        table.drop(is_fault, reason)
    return is_used


def _times_if_readable(table: Table, chosen: Column | None, notes: list[Note]) -> Times | None:
    """Return the rows' times. If they cannot be read and the fit can do without them, add a note and return None.

    The fit needs the times only to sort its rows. So they are an error only if the user chose their column, or if the
    order of the rows depends on whether the day or the month comes first.
    """
    try:
        return row_times(table, chosen)
    except DateOrderError as error:
        if chosen or not _is_rising_in_any_date_order(table):
            raise
        text = f"the period is in doubt, but not the fit, since the rows are in order either way: {error.detail}"
        notes.append(Note("period-in-doubt", text))
    except DataError as error:
        if chosen:
            raise
        text = f"the times were not read, so the rows were not checked for order, repeats or gaps: {error.detail}"
        notes.append(Note("times-not-read", text))
    return None


def _is_rising(times: Times) -> bool:
    return bool((np.diff(times) > np.timedelta64(0, "s")).all())


def _is_rising_in_any_date_order(table: Table) -> bool:
    """Return whether the times rise from row to row in every order of day, month and year that can be read."""
    readings = []
    for order in ORDERS:
        try:
            times = row_times(table.with_date_order(order))
        except DataError:
            continue
        if times is not None:
            readings.append(times)
    return bool(readings) and all(map(_is_rising, readings))


def _sorted_without_repeats(table: Table, rows: Indices, times: Times, speeds: Array, notes: list[Note]) -> Indices:
    """Return the rows in the order of time, without the second copy of those that overlapping downloads share."""
    rows = rows[np.argsort(times[rows], kind="stable")]
    earlier, later = rows[:-1], rows[1:]
    is_tied = times[later] == times[earlier]
    is_copy = is_tied & (speeds[later] == speeds[earlier])
    clashes = np.count_nonzero(is_tied & ~is_copy)
    if clashes > _MOST_CLASHES * len(rows):  # several instruments, which may also agree by chance
        text = (
            f"{is_tied.sum():,} rows have the time of another row. All were used: if they are from several "
            "instruments or sites, the fit describes their mixture."
        )
        notes.append(Note("mixed-records", text))
        return rows
    table.leave_out(np.sort(table.lines[later[is_copy]]), "the same time and speed as an earlier row")
    if clashes:
        text = f"the time of an earlier row comes again with another speed in {clashes:,} of the rows used."
        notes.append(Note("repeated-times", text))
    return rows[np.append(True, ~is_copy)]
