"""A farm's data files: a table's rows as hourly weather without gaps, or as a power curve.

Weather is laid on a calendar of 365-day years. Values within an hour are averaged, short gaps are interpolated, and
long gaps are filled from the same hours of another year, or else from other days.
"""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.notes import Note
from windbn.farm.model.plan import YEAR
from windbn.farm.model.sections import DAY, Weather
from windbn.farm.options import SimulationOptions
from windbn.farm.simulator.weather import Hours, WeatherRecord
from windbn.tables import roles
from windbn.tables.dates import Times
from windbn.tables.names import is_statistic, words
from windbn.tables.options import TableOptions
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind.components import SeveralPairsError, SpeedColumns, U, V, speed_columns
from windbn.tables.records.wind.frequencies.layouts import find_layout
from windbn.tables.records.wind.record import column_speeds, speeds_of
from windbn.tables.records.wind.source import NO_WEATHER, read_weather_table
from windbn.tables.records.wind.times import used_time_columns, weather_times
from windbn.tables.records.wind.units import UnitAdvice
from windbn.tables.records.wind.unused import UsedRows, are_mixed, unused_warnings
from windbn.tables.roles import Column, Role
from windbn.tables.table import Table
from windbn.tables.timestamps import TIME

_WIND = Role("wind", ())  # the reader of wind knows its usual names
_WAVES = Role(
    "waves",
    (
        "wave height",
        "significant wave height",
        "hs",
        "hm0",
        "hsig",
        "swh",
        "wvht",
        "vhm0",
        "wellenhohe",
        "significant height of combined wind waves and swell",
    ),
)
_POWER = Role("power", ("power", "output", "leistung", "kw", "mw", "p"))

_METRES = {"m": 1, "meter": 1, "metre": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
_KILOWATTS = {"w": 1e-3, "watt": 1e-3, "kw": 1, "kwe": 1, "kilowatt": 1, "mw": 1e3, "mwe": 1e3, "megawatt": 1e3}
_WAVE_HEIGHT_WORDS = {"wave", "h", "ht", "hgt", "sig", "significant", "mean", "avg", "in", *_METRES}
_OTHER_WAVE_QUANTITY = re.compile("max|dir|per|swell|wind", re.IGNORECASE)
_HIGHEST_WAVE_M = 30.0

_YEAR_HOURS = int(YEAR)
_YEAR_DAYS = _YEAR_HOURS // DAY
_LEAP_DAY = 59  # 29 February, in days from 1 January
_LONGEST_BRIDGE_H = 6  # the longest gap that is interpolated
_LEAST_KNOWN_SHARE = 0.5
_MISSING_SHARE_OF_YEAR = 0.05  # a last year that lacks no more than this is filled, and is not left out


def load_weather(own: Weather | None, options: SimulationOptions) -> WeatherRecord | None:
    """Return the measured weather of a simulation: that of the options, or else the farm's ``own`` file, if it has one.

    Raises:
        ArgumentError: If the weather is no file or data frame, or there are options for reading and no file.
        DataError: If the table cannot serve as weather.
    """
    given, how = options.weather, options.table
    if given is not None and options.has_weather_limits:
        if not isinstance(given, str | os.PathLike) and not hasattr(given, "columns"):
            raise ArgumentError(f"weather must be a file, a data frame or 'none', not {shown(given)}.")
        return read_weather(read_weather_table(given, how))
    if own and own.file:
        given_or_own = TableOptions(
            sheet=how.sheet or own.sheet,
            encoding=how.encoding or own.encoding,
            decimal=how.decimal or own.decimal,
            date_order=how.date_order or own.date_order,
            column=how.column or own.columns,
        )
        return read_weather(read_weather_table(own.file, given_or_own))
    if how.column or replace(how, column=None) != TableOptions():
        raise ArgumentError(
            f"{argument('column')} and the other options for reading are for a weather file, and there is none."
        )
    return None


def read_weather(table: Table) -> WeatherRecord:
    """Return a table's wind, waves or both, for each hour.

    Raises:
        DataError: If its columns cannot be told, or its rows are too few or too far apart.
    """
    chosen = table.chosen_columns((_WIND, _WAVES, TIME, U, V))
    wind_choice = _wind_choice(chosen)
    if find_layout(table, wind_choice):
        raise DataError(f"{table.name}: {NO_WEATHER}")
    waves = chosen.get("waves") or _wave_column(table)
    wind = _wind_columns(table, wind_choice, waves)
    notes: list[Note] = []
    values: dict[str, Array] = {}
    if wind:
        speeds = speeds_of(table, wind, advice=UnitAdvice.HEADING)
        notes += [*(note for note in wind.notes if note.code != "unusual-speed-name"), *speeds.notes]
        values["wind"] = speeds.values
    if waves:
        values["waves"] = _wave_heights(table, waves)

    dated = weather_times(table, chosen.get("time"))
    times = dated.times if dated else None
    notes += dated.notes if dated else []
    if wind:
        used = [*wind.by_role.values(), *(used_time_columns(table, chosen.get("time")) if dated else ())]
        notes += _unused_warnings(table, values["wind"], times, used)
    hours, has_hour = _row_hours(table, times, notes)
    hours = hours[has_hour]
    _check_coverage(table, hours)
    first_midnight = int(hours.min()) // DAY * DAY
    length = _record_length(math.ceil((hours.max() + 1 - first_midnight) / DAY), notes)

    series = {}
    for quantity, own_values in values.items():
        filled = _without_gaps(table, quantity, hours - first_midnight, own_values[has_hour], length, notes)
        if length >= _YEAR_HOURS:  # whole years are turned so that they start on 1 January, as a run does
            filled = np.roll(filled, first_midnight % _YEAR_HOURS)
        series[quantity] = filled
    notes += table.notes
    for dropped in table.dropped:
        text = f"dropped {dropped.rows:,} of its rows or cells: {dropped.reason}."
        notes.append(Note("rows-dropped", text, dropped.reason))
    labelled = tuple(replace(note, text=f"Weather file: {note.text}") for note in notes)
    return WeatherRecord(Hours(series.get("wind"), series.get("waves")), table.name, labelled)


# Columns and units


def _wind_choice(chosen: Mapping[str, Column]) -> dict[str, Column]:
    """Return the user's choice of the wind's columns, under the roles that a fit has for them."""
    fit_roles = {_WIND.name: wind_columns.SPEED.name, U.name: U.name, V.name: V.name}
    return {fit_roles[role]: column for role, column in chosen.items() if role in fit_roles}


def _wind_columns(table: Table, chosen: Mapping[str, Column], waves: Column | None) -> SpeedColumns | None:
    """Return the column of mean wind speeds or the two of its components, or None for a table of waves alone."""
    try:
        wind = speed_columns(table, chosen, None, can_give_height=False)
    except SeveralPairsError:
        raise
    except DataError:
        others = [column for column in table.columns if column != waves]
        if waves and not any(roles.likeness(column.name, wind_columns.SPEED) for column in others):
            return None
        for_wind, for_waves = roles.column_argument("NAME", "wind"), roles.column_argument("NAME", "waves")
        raise DataError(
            f"{table.name}: cannot tell which of {roles.listed(table.columns)} is the mean wind speed. Choose it, or "
            f"the wave height, with {for_wind} and {for_waves}, or under the weather's 'columns'. The wind's two "
            "components have the roles u and v."
        ) from None
    return None if waves in wind.by_role.values() else wind


def _unused_warnings(table: Table, speeds: Array, times: Times | None, used: list[Column]) -> list[Note]:
    """Return the warnings about several stations or heights in one table, and about rows that are flagged as bad."""
    rows = np.flatnonzero(~np.isnan(speeds))
    if times is not None:
        rows = rows[np.argsort(times[rows], kind="stable")]
        times = times[rows]
    if not len(rows):
        return []
    is_mixed = times is not None and are_mixed(times, speeds[rows])
    return unused_warnings(UsedRows(table.with_rows(rows), speeds[rows], times, can_choose=False), used, is_mixed)


def _wave_column(table: Table) -> Column | None:
    """Return the column of significant wave heights, if there is one."""
    fitting = [column for column in table.columns if roles.is_named(column, _WAVES)]
    if not fitting:
        fitting = [column for column in table.columns if _is_like_wave_height(column.name)]
    if len(fitting) > 1:
        raise roles.several(table.name, "wave height", fitting, "waves")
    return fitting[0] if fitting else None


def _is_like_wave_height(name: str) -> bool:
    """Return whether a heading may mean the wave height. A bare "wave" does, but not a wave's length or period."""
    if _OTHER_WAVE_QUANTITY.search(name):
        return False
    own_words = {word.removesuffix("s") for word in words(name)}
    return bool(roles.likeness(name, _WAVES)) or ("wave" in own_words and own_words <= _WAVE_HEIGHT_WORDS)


def _wave_heights(table: Table, column: Column) -> Array:
    """Return a column's wave heights in metres, with NaN where one is missing or impossible."""
    unit_in_metres = _unit_size(table, column, _METRES)
    values = table.numbers(column)
    heights = values * unit_in_metres
    is_wrong = (heights < 0) | (heights > _HIGHEST_WAVE_M)
    # 99 and 999 are usual codes for a missing value, except in a unit so small that they are ordinary heights.
    if unit_in_metres > _METRES["cm"]:
        is_wrong |= values == 99
    if unit_in_metres > _METRES["mm"]:
        is_wrong |= values == 999
    table.drop(is_wrong, "a wave height that is a code for a missing value, or impossible")
    return np.where(is_wrong, np.nan, heights)


def _unit_size(table: Table, column: Column, sizes: Mapping[str, float]) -> float:
    """Return the size of a column's unit: the one in brackets, or else one that ends its name. With neither it is 1."""
    if column.unit and not is_statistic(column.unit):
        unit = column.unit.lower().removesuffix("s")
        if unit not in sizes:
            raise table.column_error(column, f"the unit {column.unit!r} is none of {', '.join(sizes)}.")
        return sizes[unit]
    last_word = re.split(r"[\W_]+", column.name.strip(" )]"))[-1]
    return sizes.get(last_word.lower().removesuffix("s"), 1)


# The calendar


def _row_hours(table: Table, times: Times | None, notes: list[Note]) -> tuple[Indices, Mask]:
    """Return the hour of each row on the calendar, and which rows have one."""
    if times is None:
        notes.append(Note("no-times", "it has no times, so its rows are taken as hours from the start of a year."))
        return np.arange(len(table)), np.ones(len(table), dtype=bool)
    table.drop(np.isnat(times), "no time")
    return _calendar_hours(times)


def _calendar_hours(times: Times) -> tuple[Indices, Mask]:
    """Return each time's hour in years of 365 days, and which times have one. 29 February has none."""
    years, months = times.astype("M8[Y]"), times.astype("M8[M]")
    hour_of_year = (times.astype("M8[h]") - years.astype("M8[h]")).astype(np.intp)
    year_length = (years + np.timedelta64(1, "Y")).astype("M8[D]") - years.astype("M8[D]")
    is_leap_year = year_length == np.timedelta64(_YEAR_DAYS + 1, "D")
    is_leap_day = is_leap_year & (hour_of_year // DAY == _LEAP_DAY)
    is_after_leap_day = is_leap_year & (months - years.astype("M8[M]") > np.timedelta64(1, "M"))
    has_hour = ~np.isnat(times) & ~is_leap_day
    year_start = np.where(has_hour, years.astype(np.intp), 0) * _YEAR_HOURS
    return year_start + hour_of_year - np.where(is_after_leap_day, DAY, 0), has_hour


def _check_coverage(table: Table, hours: Indices) -> None:
    """Refuse rows that are too far apart to be interpolated, or that cover less than a day."""
    steps = np.diff(np.unique(hours))
    usual_step = np.median(steps) if len(steps) else 0
    if usual_step > _LONGEST_BRIDGE_H:
        raise DataError(
            f"{table.name}: its rows are {usual_step:g} hours apart, and at most {_LONGEST_BRIDGE_H} can be bridged."
        )
    if not len(hours) or np.ptp(hours) < DAY - _LONGEST_BRIDGE_H:
        raise DataError(f"{table.name}: covers less than a day, which is too little weather for a farm.")


def _record_length(days: int, notes: list[Note]) -> int:
    """Return the hours to keep of so many days: their whole years, or all of them if they make no year."""
    years = int(days / _YEAR_DAYS + _MISSING_SHARE_OF_YEAR)
    if not years:
        text = f"it has only {days} days, which are repeated, so the results are for that season and not the year."
        notes.append(Note("less-than-a-year", text))
        return days * DAY
    days_over = days - _YEAR_DAYS * years
    if days_over > 1:
        text = f"its last {days_over} days were left out, so that every season counts alike."
        notes.append(Note("part-year-left-out", text))
    return years * _YEAR_HOURS


# Gaps


def _without_gaps(table: Table, quantity: str, hours: Indices, values: Array, length: int, notes: list[Note]) -> Array:
    """Return a value for each of ``length`` hours, from values at some of them."""
    is_used = ~np.isnan(values) & (hours < length)
    known_hours, hour_of_row = np.unique(hours[is_used], return_inverse=True)
    gaps = np.diff(known_hours) - 1
    covered = len(known_hours) + gaps[gaps <= _LONGEST_BRIDGE_H].sum()
    if covered < _LEAST_KNOWN_SHARE * length:
        raise DataError(
            f"{table.name}: has {quantity} for only {covered:,} of its {length:,} hours, and half are needed. Check "
            "that its dates are right, or cut it to a stretch with fewer gaps."
        )
    hourly_means = np.bincount(hour_of_row, values[is_used]) / np.bincount(hour_of_row)
    series = np.interp(np.arange(length), known_hours, hourly_means)

    bounds = np.r_[-1, known_hours, length]  # so that a gap at either end counts too
    steps = np.diff(bounds)
    for gap in np.flatnonzero(steps - 1 > _LONGEST_BRIDGE_H):
        series[bounds[gap] + 1 : bounds[gap + 1]] = np.nan
    borrowed = int(np.isnan(series).sum())
    if borrowed:
        _borrow_hours(series, longest_step=int(steps.max()))
        text = f"gaps in the {quantity}, of {borrowed:,} hours in all, were filled from other years or days."
        notes.append(Note("gaps-filled", text, quantity))
    interpolated = length - len(known_hours) - borrowed
    if interpolated:
        notes.append(Note("gaps-interpolated", f"{interpolated:,} hours of {quantity} were interpolated.", quantity))
    return series


def _borrow_hours(series: Array, longest_step: int) -> None:
    """Replace each NaN with an earlier value, going round from the start to the end.

    The same hour of another year is best. Next is the same hour of a day that is far enough back to clear the longest
    gap. Any hour will do for what is still lacking.
    """
    length = len(series)
    whole_days = DAY * math.ceil(longest_step / DAY)
    lags = chain(range(_YEAR_HOURS, length, _YEAR_HOURS), range(whole_days, length, whole_days), range(1, length))
    for lag in lags:
        lacking = np.flatnonzero(np.isnan(series))
        if not lacking.size:
            return
        series[lacking] = series[lacking - lag]


# Power curves


def read_power_curve(table: Table) -> dict[str, list[float]]:
    """Return a table of wind speeds and powers as the keys of a model's ``power_curve``.

    Raises:
        DataError: If its columns cannot be told, or a row lacks a number.
    """
    speed = wind_columns.speed_column(table, None, None)
    power = _power_column(table, speed)
    speeds = column_speeds(table, speed, advice=UnitAdvice.HEADING).values
    powers = table.numbers(power) * _unit_size(table, power, _KILOWATTS)
    incomplete = np.flatnonzero(np.isnan(speeds) | ~np.isfinite(powers))
    if incomplete.size:
        raise table.error(incomplete[0], None, "a point of the power curve needs a speed and a power.")
    order = np.argsort(speeds)
    return {"speeds_ms": speeds[order].tolist(), "power_kw": powers[order].clip(0).tolist()}


def _power_column(table: Table, speed: Column) -> Column:
    """Return the column of powers. A power coefficient is passed over."""
    fitting = [column for column in table.columns if roles.is_named(column, _POWER)]
    if not fitting:
        alike = [column for column in table.columns if column != speed and roles.likeness(column.name, _POWER)]
        fitting = [column for column in alike if "coeff" not in column.name.lower()]
    if len(fitting) != 1:
        raise DataError(f"{table.name}: needs one column called 'power', and has {roles.listed(table.columns)}.")
    return fitting[0]
