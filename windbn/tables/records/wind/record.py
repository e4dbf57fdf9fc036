"""A table's rows as a record of wind speeds.

Real records hold codes for missing values, readings of broken instruments, stray words, and rows that two overlapping
downloads both contain. A few such rows are dropped and reported. Many of them show that the column or its unit is
wrong, which is an error.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import DataError, shown
from windbn.base.notes import Note
from windbn.tables import roles
from windbn.tables.dates import ORDERS, DateOrderError, Times
from windbn.tables.names import words
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind import unused as wind_unused
from windbn.tables.records.wind.components import SpeedColumns, U, V, speed_columns
from windbn.tables.records.wind.times import WeatherTimes, used_time_columns, weather_times
from windbn.tables.records.wind.units import FASTEST, HEADING_ADVICE, UnitAdvice, mean_warnings, unit_of
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import TIME, row_times

ROLES = (wind_columns.SPEED, TIME, U, V)
"""The roles of a record's columns."""

# What loggers and archives write for a missing value, with either sign.
_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 9900, 99999, 999999, 6999, 7999, 32767, 65535)
_LOW_CODES = (99, 99.9, 99.99)  # in km/h, a storm has these speeds too
_CALM_WORDS = (b"calm", b"calme", b"calma", b"windstill", b"windstille")
_MOST_STRAYS = 0.05  # cells of text, as a share of the numbers
_MOST_FAULTS = 0.01  # impossible speeds, as a share of the possible ones
_MOST_FAULT_VALUES = 5
_FEWEST_SPEEDS = 3
_FEWEST_CLASSES = 6
_MANY_NEGATIVES = 0.1  # as a share of the possible speeds; from it, a few different values show another quantity
_LONG_RECORD = 1000  # rows, beyond which a record is more than one spell of weather
_MOST_SECTORS = 36
_PARAMETER_WORDS = ("weibull", "factor", "parameter", "m", "s")  # as in "Weibull A (m/s)"
_TMY3_COLUMNS = {"Wspd (m/s)", "Wspd source", "Wspd uncert (code)"}
_TMY3_HEIGHT = 10.0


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
        period: The earliest and the latest time in the table, in ISO format, if it has any.
        columns: The name of the column of speeds, or those of the two components, by role.
        used: All columns that were read.
        unit: The unit that the cells were read in.
        height: The height of the measurement in metres, if it is known.
        notes: What the user should know about the record.
    """

    speeds: Array
    times: Times | None
    period: tuple[str, str] | None
    columns: dict[str, str]
    used: tuple[Column, ...]
    unit: str
    height: float | None
    notes: tuple[Note, ...]


def read_wind(table: Table, chosen: Mapping[str, Column], unit: str | None, height: float | None) -> WindRecord:
    """Return a table's wind speeds, ready for a fit. The rows that are left out go into the table's ``dropped``.

    Args:
        table: The table.
        chosen: The columns that the user chose for any of ``ROLES``.
        unit: The unit of the speeds, if the user gave one.
        height: The height of the measurement in metres, if the user gave one.

    Raises:
        DataError: The table holds no record of wind speeds that a distribution could be fitted to.
    """
    table, by_height = _at_height(table, height)
    found = speed_columns(table, chosen, height)
    if not chosen:
        _refuse_parameters(table)
    read = speeds_of(table, found, unit)
    column = next(iter(found.by_role.values()))
    notes = [*found.notes, *read.notes]

    dated = _times_if_readable(table, chosen.get("time"), notes)
    rows = np.flatnonzero(~np.isnan(read.values))
    times, is_mixed = None, False
    if dated is not None:
        notes += dated.notes
        if not _is_rising(dated.times[rows]):
            rows, is_mixed = _sorted_without_repeats(table, rows, dated.times, read.values, notes)
        times = dated.times[rows]
    speeds = read.values[rows]
    _check_variety(table, column, speeds)
    if times is None and len(table.columns) > 1:
        _refuse_classes(table, column, speeds)

    used = (*found.by_role.values(), *by_height, *(used_time_columns(table, chosen.get("time")) if dated else ()))
    notes += wind_unused.unused_warnings(wind_unused.UsedRows(table.with_rows(rows), speeds, times), used, is_mixed)
    is_tmy3 = {each.name for each in table.all_columns} >= _TMY3_COLUMNS
    return WindRecord(
        speeds=speeds,
        times=times,
        period=_period(dated.written[rows]) if dated else None,
        columns={role: each.name for role, each in found.by_role.items()},
        used=used,
        unit=read.unit,
        height=wind_columns.settled_height(height, _TMY3_HEIGHT if is_tmy3 else found.height, notes),
        notes=tuple(notes),
    )


def speeds_of(
    table: Table, found: SpeedColumns, unit: str | None = None, advice: UnitAdvice = UnitAdvice.ARGUMENT
) -> Speeds:
    """Return the wind's speeds in m/s from one column or from two components, as ``column_speeds`` does from one."""
    first, *others = found.by_role.values()
    read = (
        _component_speeds(table, first, others[0], unit, advice)
        if others
        else column_speeds(table, first, unit, advice)
    )
    known = read.values[~np.isnan(read.values)]
    if not len(known):
        return read
    warnings = mean_warnings(first, float(known.mean()), read.notes, len(known) > _LONG_RECORD, advice)
    return Speeds(read.values, read.unit, tuple(warnings) or read.notes)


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
    values, is_text = _numbers(table, column)
    notes: list[Note] = []
    unit_name, unit_size = unit_of(table, column, unit, advice, notes)
    is_code = _are_codes(values)
    speeds = _usable(table, column, values * unit_size, is_text, np.where(is_code, values, np.nan), advice)
    return Speeds(speeds, unit_name, tuple(notes))


def _component_speeds(table: Table, u: Column, v: Column, unit: str | None, advice: UnitAdvice) -> Speeds:
    """Return the speeds from two components. A unit that only one of them states is that of both."""
    (east, is_east_text), (north, is_north_text) = _numbers(table, u), _numbers(table, v)
    labelled = [column for column in (u, v) if wind_columns.written_unit(column)] or [u]
    notes: list[Note] = []
    units = {unit_of(table, column, unit, advice, notes) for column in labelled}
    if len(units) > 1:
        raise table.column_error(v, f"has another unit than {u.name!r}. Give both components in one.")
    unit_name, unit_size = units.pop()
    codes = np.where(_are_codes(east), east, np.where(_are_codes(north), north, np.nan))
    speeds = np.hypot(east, north) * unit_size
    codes[np.isnan(speeds)] = np.nan  # a row is dropped for one reason only
    return Speeds(_usable(table, u, speeds, is_east_text | is_north_text, codes, advice), unit_name, tuple(notes))


def _numbers(table: Table, column: Column) -> tuple[Array, Mask]:
    """Return a column's numbers with 0 for a calm, and which of its cells hold stray text."""
    values, is_text = table.numbers_and_strays(column)
    if is_text.any():
        cells = np.strings.lower(np.strings.strip(table.cells[column].packed(), b' "'))
        is_calm = np.isin(cells, _CALM_WORDS)
        values = np.where(is_calm, 0.0, values)
        is_text = is_text & ~is_calm
    _check_strays(table, column, values, is_text)
    return values, is_text


def _usable(table: Table, column: Column, speeds: Array, is_text: Mask, codes: Array, advice: UnitAdvice) -> Array:
    """Return the speeds with NaN for the rows that are dropped. ``codes`` has NaN for a row without such a code."""
    table.drop(np.isnan(speeds) & ~is_text, "no speed")
    table.drop(is_text, "text in place of a speed")
    is_code = ~np.isnan(codes)
    listed = ", ".join(f"{code:g}" for code in np.unique(codes[is_code]))
    table.drop(is_code, f"a code for a missing value: {listed}")
    return np.where(_drop_faults(table, column, speeds, is_code, advice), speeds, np.nan)


def _at_height(table: Table, height: float | None) -> tuple[Table, tuple[Column, ...]]:
    """Return only the rows at the user's height, and the column that says so, if the rows are at several."""
    column = wind_columns.height_column(table) if height is not None else None
    if column is None:
        return table, ()
    heights = wind_columns.plain_numbers(table, column)
    is_there = heights == height
    if is_there.all() or is_there.sum() < _FEWEST_SPEEDS or len(np.unique(heights)) > len(table) / is_there.sum() * 2:
        return table, ()
    table.drop(~is_there, f"at a height other than {height:g} m")
    return table.with_rows(np.flatnonzero(is_there)), (column,)


def _check_variety(table: Table, column: Column, speeds: Array) -> None:
    """Raise an error unless enough speeds are above 0, and they differ."""
    windy = speeds[speeds > 0]
    need = f"a fit needs at least {_FEWEST_SPEEDS} speeds above 0 that vary"
    if len(windy) < _FEWEST_SPEEDS:
        raise table.column_error(column, f"{need}, and the column has {len(windy)}.")
    if windy.min() > windy.max() * (1 - 1e-6):
        raise table.column_error(column, f"{need}, and all of them are the same.")


def _refuse_classes(table: Table, column: Column, speeds: Array) -> None:
    """Raise an error if speeds come in even steps, as a histogram's classes do. The first and last step may differ."""
    steps = np.diff(speeds if speeds[0] < speeds[-1] else speeds[::-1])
    if len(speeds) >= _FEWEST_CLASSES and steps.min() > 0 and np.allclose(steps[1:-1], steps[1]):
        raise table.column_error(
            column,
            "the speeds come in even steps, as in a table of frequencies or a power curve, but no column rises and "
            "falls again as frequencies do. If one holds the count or the share of each bin, and is not cumulative, "
            f"choose it with {roles.column_argument('NAME', 'count')}.",
        )


def _refuse_parameters(table: Table) -> None:
    """Raise an error if a table gives a Weibull's scale and shape for each sector. Its frequency f is no speed."""
    headings = {" ".join(word for word in words(each.name) if word not in _PARAMETER_WORDS) for each in table.columns}
    names_both = headings & {"a", "c", "scale"} and headings & {"k", "shape"}
    if names_both and len(table) <= _MOST_SECTORS and not any(map(table.holds_dates, table.columns)):
        raise roles.table_error(
            table.name,
            "holds the scales and shapes of Weibull distributions, and not speeds or their frequencies. Give the data "
            f"that they were fitted to. If a column does hold speeds, choose it with {roles.column_argument('NAME')}.",
        )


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
        count, different = is_fault.sum(), np.unique(speeds[is_fault])
        are_many = count > _MOST_FAULTS * is_used.sum() and len(different) > _MOST_FAULT_VALUES
        is_signed = count > _MANY_NEGATIVES * is_used.sum() and np.count_nonzero(_are_like_components(different)) > 1
        if are_many or is_signed:
            row = int(is_fault.argmax())
            remedy = HEADING_ADVICE
            if advice is UnitAdvice.ARGUMENT:
                remedy = f"Check {argument('column')} and {argument('unit')}."
            if different[0] < 0:
                both = " and ".join(roles.column_argument("NAME", role.name) for role in (U, V))
                remedy = f"Check {argument('column')}. If this is one component of the wind, choose both with {both}."
            raise table.error(row, column, f"{table.text(row, column)} is {reason}, like {count - 1:,} more. {remedy}")
        table.drop(is_fault, reason)
    return is_used


def _are_like_components(speeds: Array) -> Mask:
    """Return which negative speeds look measured. Whole numbers such as -1 and -9 may be codes."""
    return (speeds < 0) & (speeds > -FASTEST) & (speeds != speeds.round())


def _times_if_readable(table: Table, chosen: Column | None, notes: list[Note]) -> WeatherTimes | None:
    """Return the rows' times. If they cannot be read and the fit can do without them, add a note and return None.

    The fit needs the times only to sort its rows. So they are an error only if the user chose their column, or if the
    order of the rows depends on whether the day or the month comes first.
    """
    try:
        return weather_times(table, chosen)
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


def _period(times: Times) -> tuple[str, str] | None:
    known = times[~np.isnat(times)]
    return (str(known.min()), str(known.max())) if len(known) else None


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


def _sorted_without_repeats(
    table: Table, rows: Indices, times: Times, speeds: Array, notes: list[Note]
) -> tuple[Indices, bool]:
    """Return the rows in the order of time, and whether they mix several records.

    Of the rows that overlapping downloads share, the second copy is left out.
    """
    rows = rows[np.argsort(times[rows], kind="stable")]
    earlier, later = rows[:-1], rows[1:]
    is_tied = times[later] == times[earlier]
    is_copy = is_tied & (speeds[later] == speeds[earlier])
    clashes = np.count_nonzero(is_tied & ~is_copy)
    if wind_unused.are_mixed(times[rows], speeds[rows]):  # several instruments, which may also agree by chance
        return rows, True
    table.leave_out(np.sort(table.lines[later[is_copy]]), "the same time and speed as an earlier row")
    if clashes:
        text = f"the time of an earlier row comes again with another speed in {clashes:,} of the rows used."
        notes.append(Note("repeated-times", text))
    return rows[np.append(True, ~is_copy)], False
