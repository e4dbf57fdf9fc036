"""A table's rows as hourly weather without gaps, or as a power curve."""

import re
from collections.abc import Mapping

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import DataError
from windbn.farm.simulator.weather import Hours, Record
from windbn.tables import roles
from windbn.tables.names import is_statistic, words
from windbn.tables.records import wind_columns
from windbn.tables.records.wind import read_speeds
from windbn.tables.table import Column, Role, Table
from windbn.tables.timestamps import TIME

WAVES = Role(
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
POWER = Role("power", ("power", "output", "leistung", "kw", "mw", "p"))

_YEAR, _DAY = 8760, 24
_HIGHEST_WAVE = 30.0
_LONGEST_BRIDGE = 6  # hours
_LEAST_KNOWN = 0.5
_METRES = {"m": 1, "meter": 1, "metre": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
_KILOWATTS = {"w": 1e-3, "watt": 1e-3, "kw": 1, "kwe": 1, "kilowatt": 1, "mw": 1e3, "mwe": 1e3, "megawatt": 1e3}
_WAVE_WORDS = {"wave", "h", "ht", "hgt", "sig", "significant", "mean", "avg", "in", *_METRES}


def read_weather(table: Table, chosen: roles.Chosen) -> Record:
    """Wind, waves or both. Values within an hour are averaged."""
    given = roles.choose(table.name, table.columns, (Role("wind", ()), WAVES, TIME), chosen)
    notes: list[str] = []
    waves = given.get("waves") or _wave_column(table)
    series: dict[str, Array] = {}
    try:
        wind = wind_columns.speed_column(table, given.get("wind"), None)
    except DataError:
        if not waves or any(roles.likeness(each.name, wind_columns.SPEED) for each in table.columns if each != waves):
            raise DataError(
                f"{table.name}: cannot tell which of {roles.listed(table.columns)} is the mean wind speed. Choose it, "
                "or the wave height, with --column wind=NAME and --column waves=NAME, or under the weather's 'columns'."
            ) from None
    else:
        if wind != waves:
            series["wind"] = _speeds(table, wind, notes)
    if waves:
        series["waves"] = _heights(table, waves)

    times = table.timestamps(given["time"].name if "time" in given else None)
    if times is None:
        notes.append("it has no times, so its rows are taken as hours from the start of a year.")
        hours, is_kept = np.arange(len(table)), np.ones(len(table), dtype=bool)
    else:
        table.drop(np.isnat(times), "no time")
        hours, is_kept = _calendar(times)
    hours, series = hours[is_kept], {name: values[is_kept] for name, values in series.items()}
    if len(distinct := np.unique(hours)) > 1 and (step := np.median(np.diff(distinct))) > _LONGEST_BRIDGE:
        raise DataError(
            f"{table.name}: its rows are {step:g} hours apart, and at most {_LONGEST_BRIDGE} can be bridged."
        )
    if not len(hours) or np.ptp(hours) < _DAY - _LONGEST_BRIDGE:
        raise DataError(f"{table.name}: covers less than a day, which is too little weather for a farm.")

    first = hours.min() // _DAY * _DAY
    days = -(-(hours.max() + 1 - first) // _DAY)
    years = int(days / 365 + 0.05)  # a last year that is nearly whole is filled
    length = years * _YEAR or days * _DAY
    if not years:
        notes.append(
            f"it has only {days} days, which are repeated, so the results are for that season and not the year."
        )
    elif days > 365 * years + 1:
        notes.append(f"its last {days - 365 * years} days were left out, so that every season counts alike.")
    filled = {
        name: np.roll(_filled(table, name, hours - first, values, length, notes), first % _YEAR if years else 0)
        for name, values in series.items()
    }
    notes += [f"dropped {each.rows:,} of its rows or cells: {each.reason}." for each in table.dropped]
    return Record(Hours(**filled), table.name, tuple(f"Weather file: {note}" for note in notes))


def _speeds(table: Table, column: Column, notes: list[str]) -> Array:
    """A farm has no --unit, so the advice is to name the unit in the header."""

    def advised(message: str) -> str:
        advice = "Put any other unit in the header, as in 'wind speed (knots)'."
        return re.sub(r"(Use|Give the unit with|Check --column and) --unit.*", advice, message)

    own = wind_columns.doubts(column, is_chosen=True)
    try:
        speeds = read_speeds(table, column, None, own)[0]
    except DataError as error:
        raise DataError(advised(str(error))) from None
    notes += [advised(note).replace("the column names", f"{column.name!r} names") for note in own]
    return speeds


def _size(table: Table, column: Column, sizes: Mapping[str, float]) -> float:
    """Of the unit in brackets, or else of one that ends the name. With neither it is 1."""
    if column.unit and not is_statistic(column.unit):
        if (unit := column.unit.lower().removesuffix("s")) not in sizes:
            raise DataError(
                f"{table.name}, column {column.name!r}: the unit {column.unit!r} is none of {', '.join(sizes)}."
            )
        return sizes[unit]
    return sizes.get(re.split(r"[\W_]+", column.name.strip(" )]"))[-1].lower().removesuffix("s"), 1)


def _is_like_waves(name: str) -> bool:
    """A bare "wave" will do, but not a wave's length, period or energy."""
    own = {word.removesuffix("s") for word in words(name)}
    return bool(roles.likeness(name, WAVES)) or ("wave" in own and own <= _WAVE_WORDS)


def _wave_column(table: Table) -> Column | None:
    exact = [each for each in table.columns if roles.is_named(each, WAVES)]
    like = [each for each in table.columns if _is_like_waves(each.name)]
    fitting = exact or [each for each in like if not re.search("max|dir|per|swell|wind", each.name, re.IGNORECASE)]
    if len(fitting) > 1:
        raise roles.several(table.name, "wave height", fitting, "waves")
    return next(iter(fitting), None)


def _heights(table: Table, column: Column) -> Array:
    size, values = _size(table, column, _METRES), table.numbers(column)
    heights = values * size
    is_wrong = (
        (heights < 0)
        | (heights > _HIGHEST_WAVE)
        | ((values == 99) & (size > 0.01))
        | ((values == 999) & (size > 0.001))
    )
    table.drop(is_wrong, "a wave height that is a code for a missing value, or impossible")
    return np.where(is_wrong, np.nan, heights)


def _calendar(times: np.ndarray) -> tuple[Indices, np.ndarray]:
    """Hours in years of 365 days, and which rows have one: 29 February has none."""
    years, months = times.astype("M8[Y]"), times.astype("M8[M]")
    hours = (times.astype("M8[h]") - years.astype("M8[h]")).astype(np.intp)
    is_leap = (years + np.timedelta64(1, "Y")).astype("M8[D]") - years.astype("M8[D]") == np.timedelta64(366, "D")
    is_later = is_leap & (months - years.astype("M8[M]") > np.timedelta64(1, "M"))
    is_kept = ~np.isnat(times) & ~(is_leap & (hours // _DAY == 59))
    return np.where(is_kept, years.astype(np.intp), 0) * _YEAR + hours - _DAY * is_later, is_kept


def _filled(table: Table, name: str, hours: Indices, values: Array, length: int, notes: list[str]) -> Array:
    """Short gaps are bridged by a line. A long one takes the same hours of another year, or else of other days."""
    is_used = ~np.isnan(values) & (hours < length)
    known, inverse = np.unique(hours[is_used], return_inverse=True)
    gaps = np.diff(known) - 1
    covered = len(known) + gaps[gaps <= _LONGEST_BRIDGE].sum()
    if covered < _LEAST_KNOWN * length:
        raise DataError(
            f"{table.name}: has {name} for only {covered:,} of its {length:,} hours, and half are needed. Check that "
            "its dates are right, or cut it to a stretch with fewer gaps."
        )
    means = np.bincount(inverse, values[is_used]) / np.bincount(inverse)
    series = np.interp(np.arange(length), known, means)
    ends = np.r_[-1, known, length]
    is_long = np.diff(ends) - 1 > _LONGEST_BRIDGE
    for start, end in zip(ends[:-1][is_long] + 1, ends[1:][is_long], strict=True):
        series[start:end] = np.nan
    if long := int(np.isnan(series).sum()):
        block = _DAY * -(-int(np.diff(ends).max()) // _DAY)
        for lag in [*range(_YEAR, length, _YEAR), *range(block, length, block), *range(1, length)]:
            if not (lacking := np.flatnonzero(np.isnan(series))).size:
                break
            series[lacking] = series[lacking - lag]
        notes.append(f"gaps in the {name}, of {long:,} hours in all, were filled from other years or days.")
    if short := length - len(known) - long:
        notes.append(f"{short:,} hours of {name} were interpolated.")
    return series


def read_power_curve(table: Table) -> dict[str, list[float]]:
    """The keys of a model's ``power_curve``."""
    exact = [each for each in table.columns if roles.is_named(each, POWER)]
    speed = wind_columns.speed_column(table, None, None)
    like = [each for each in table.columns if each != speed and roles.likeness(each.name, POWER)]
    if len(fitting := exact or [each for each in like if "coeff" not in each.name.lower()]) != 1:
        raise DataError(f"{table.name}: needs one column called 'power', and has {roles.listed(table.columns)}.")
    speeds, powers = _speeds(table, speed, []), table.numbers(fitting[0]) * _size(table, fitting[0], _KILOWATTS)
    for row in np.flatnonzero(np.isnan(speeds) | ~np.isfinite(powers))[:1]:
        raise table.error(row, None, "a point of the power curve needs a speed and a power.")
    order = np.argsort(speeds)
    return {"speeds_ms": speeds[order].tolist(), "power_kw": powers[order].clip(0).tolist()}
