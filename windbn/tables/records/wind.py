"""A table's rows as a record of wind speeds."""

import re
from contextlib import suppress
from copy import copy
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.errors import DataError, shown
from windbn.base.units import METRES_PER_SECOND
from windbn.tables import roles
from windbn.tables.dates import ORDERS, DateOrderError, Times
from windbn.tables.names import is_statistic, words
from windbn.tables.records import wind_columns
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import TIME

FASTEST = 75.0
"""In m/s. A mean speed above this is taken for a fault of the instrument."""

_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 6999, 7999, 32767, 65535)
_LOW_CODES = (99, 99.9, 99.99)  # in km/h, a storm has these speeds too
_CALMS = (b"calm", b"calme", b"calma", b"windstill", b"windstille")
_FEW = 0.05
_FEWEST = 3


@dataclass(frozen=True)
class WindRecord:
    """The usable ``speeds`` in m/s, in the order of their ``times`` if they have any."""

    speeds: Array
    times: Times | None
    column: str
    unit: str
    height: float | None
    notes: tuple[str, ...]


def read_wind(table: Table, chosen: roles.Chosen, unit: str | None, height: float | None) -> WindRecord:
    """The rows that are left out go into the table's ``dropped``."""
    given = roles.choose(table.name, table.columns, (wind_columns.SPEED, TIME), chosen)
    column = wind_columns.speed_column(table, given.get("speed"), height)
    notes = wind_columns.doubts(column, "speed" in given)
    speeds, unit = read_speeds(table, column, unit, notes)
    times = _times(table, given.get("time"), notes)
    rows = np.flatnonzero(~np.isnan(speeds))
    if times is not None and not (np.diff(times[rows]) > np.timedelta64(0, "s")).all():
        rows = _ordered(table, rows, times, speeds, notes)
    speeds = speeds[rows]
    if len(windy := speeds[speeds > 0]) < _FEWEST or windy.min() > windy.max() * (1 - 1e-6):
        found = f"has {len(windy)}" if len(windy) < _FEWEST else "all of them are the same"
        raise DataError(
            f"{table.name}, column {column.name!r}: a fit needs at least {_FEWEST} speeds above 0 that vary, "
            f"and {'the column ' * (len(windy) < _FEWEST)}{found}."
        )
    if times is None and len(table.columns) > 1 and _are_classes(speeds):
        raise DataError(
            f"{table.name}, column {column.name!r}: the speeds rise in even steps, as in a table of frequencies or a "
            "power curve. A fit needs the record itself, with a row for each measurement."
        )
    own = wind_columns.height_of(column)
    if height and own and own != height:
        notes.append(f"the column's name gives a height of {own:g} m, but the {height:g} m of --height were used.")
    return WindRecord(speeds, None if times is None else times[rows], column.name, unit, height or own, tuple(notes))


def read_speeds(table: Table, column: Column, unit: str | None, notes: list[str]) -> tuple[Array, str]:
    """In m/s, with NaN where a row has none; and the unit that they were read in."""
    values, is_text = table.numbers_and_strays(column)
    if is_text.any():
        is_calm = np.isin(np.strings.lower(np.strings.strip(table.cells[column].packed(), b' "')), _CALMS)
        values, is_text = np.where(is_calm, 0.0, values), is_text & ~is_calm
    _check_strays(table, column, values, is_text)
    unit, size = _unit(table, column, unit, notes)
    speeds = values * size
    table.drop(np.isnan(values) & ~is_text, "no speed")
    table.drop(is_text, "text in place of a speed")
    return np.where(_possible(table, column, values, speeds), speeds, np.nan), unit


def _are_classes(speeds: Array) -> bool:
    """The first and the last class may have another width."""
    steps = np.diff(speeds)
    return len(steps) >= 5 and steps.min() > 0 and bool(np.allclose(steps[1:-1], steps[1]))


def _check_strays(table: Table, column: Column, values: Array, is_text: Mask) -> None:
    strays, numbers = np.flatnonzero(is_text), np.count_nonzero(~np.isnan(values))
    if len(strays) > max(_FEW * int(numbers), int(numbers >= 10)):
        error = table.not_a_number(int(strays[0]), column)
        raise DataError(f"{error} Of the column's {len(table):,} cells, {len(strays):,} are text.")
    others = {each.name for each in table.columns} - {column.name}
    for row in strays.tolist():
        text = table.text(row, column)
        if text in others or (text != column.name and roles.likeness(text, wind_columns.SPEED)):
            raise table.error(row, column, f"{shown(text)} starts a table with other columns. Give each its own file.")


def _unit(table: Table, column: Column, given: str | None, notes: list[str]) -> tuple[str, float]:
    written = wind_columns.written_unit(column) or wind_columns.listed_unit(table)
    if given is not None:
        unit = wind_columns.given_unit(given)
        if written and written != unit:
            notes.append(f"the column is labelled {written[0]}, but was read in the {unit[0]} of --unit.")
        return unit
    if written:
        return written
    label = column.unit or next((each for each in words(column.name) if each in ("bft", "beaufort")), "")
    if label and not is_statistic(label) and not re.search(r"\d", label):
        raise DataError(
            f"{table.name}, column {column.name!r}: {shown(label)} is not a known unit of speed. "
            f"Give the unit with --unit: {', '.join(METRES_PER_SECOND)}."
        )
    notes.append("the column names no unit, so m/s was assumed. Use --unit for knots, km/h or mph.")
    return "m/s", 1.0


def _possible(table: Table, column: Column, values: Array, speeds: Array) -> Mask:
    is_code = np.isin(np.abs(values), _CODES) | np.isin(-values, _LOW_CODES)
    neighbours = np.count_nonzero((values > 90) & (values < 110) & ~np.isin(values, _LOW_CODES))
    for code in _LOW_CODES:
        if np.count_nonzero(is_equal := values == code) > neighbours:
            is_code |= is_equal
    codes = ", ".join(f"{each:g}" for each in np.unique(values[is_code]))
    table.drop(is_code, f"a code for a missing value: {codes}")
    faults = {
        "a negative speed": (speeds < 0) & ~is_code,
        f"a speed above {FASTEST:g} m/s": (speeds > FASTEST) & ~is_code,
    }
    is_used = (speeds >= 0) & (speeds <= FASTEST) & ~is_code
    for reason, is_fault in faults.items():
        # One value that recurs is a code. Many different ones show another quantity, or another unit.
        if is_fault.sum() > _FEW / 5 * is_used.sum() and len(np.unique(values[is_fault])) > 5:
            text = table.text(row := int(is_fault.argmax()), column)
            hint = f"like {is_fault.sum() - 1:,} more. Check --column and --unit."
            raise table.error(row, column, f"{text} is {reason}, {hint}")
        table.drop(is_fault, reason)
    return is_used


def _times(table: Table, chosen: Column | None, notes: list[str]) -> Times | None:
    """The fit can do without times that cannot be read. It does not choose between two orders of its rows."""
    try:
        return table.timestamps(chosen.name if chosen else None)
    except DataError as error:
        is_doubt = isinstance(error, DateOrderError)
        if chosen or (is_doubt and not _is_always_in_order(table)):
            raise
        cause = str(error).removeprefix(table.name).lstrip(",: ")
        if is_doubt:
            notes.append(f"the period is in doubt, but not the fit, since the rows are in order either way: {cause}")
        else:
            notes.append(f"the times were not read, so the rows were not checked for order, repeats or gaps: {cause}")
        return None


def _is_always_in_order(table: Table) -> bool:
    """Whether the times rise from row to row, whichever of day and month comes first."""
    trial, rising = copy(table), []
    for order in ORDERS:
        trial.date_order = order
        with suppress(DataError):
            if (times := trial.timestamps()) is not None:
                rising.append((np.diff(times) > np.timedelta64(0, "s")).all())
    return bool(rising) and all(rising)


def _ordered(table: Table, rows: np.ndarray, times: Times, speeds: Array, notes: list[str]) -> np.ndarray:
    """By time, and without the rows that overlapping downloads have twice."""
    rows = rows[np.argsort(times[rows], kind="stable")]
    is_tied = times[rows[1:]] == times[rows[:-1]]
    is_copy = is_tied & (speeds[rows[1:]] == speeds[rows[:-1]])
    if np.count_nonzero(is_tied & ~is_copy) > _FEW * len(rows):
        notes.append(
            f"{is_tied.sum():,} rows have the time of another row. All were used: if they are from several "
            "instruments or sites, the fit describes their mixture."
        )
        return rows
    table.leave_out(np.sort(table.lines[rows[1:][is_copy]]), "the same time and speed as an earlier row")
    if differing := np.count_nonzero(is_tied & ~is_copy):
        notes.append(f"the time of an earlier row comes again with another speed in {differing:,} of the rows used.")
    return rows[np.append(True, ~is_copy)]
