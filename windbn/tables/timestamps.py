"""The time of each row, from however many columns it is spread over."""

from typing import TYPE_CHECKING

import numpy as np

from windbn.base.errors import shown
from windbn.tables import roles
from windbn.tables.date_spellings import clock_spelling
from windbn.tables.dates import DAY, Times, days, read_clocks
from windbn.tables.roles import Column, Role
from windbn.tables.shapes import is_missing, shape_of

if TYPE_CHECKING:
    from windbn.tables.table import Table

TIME = Role("time", ("timestamp", "datetime", "date", "time", "datum", "zeitstempel", "fecha"))

_PARTS = (  # in this order, since MM is the month and then the minute
    Role("year", ("year", "yyyy", "yy", "yr", "jahr", "annee", "ano")),
    Role("month", ("month", "mm", "mo", "mon", "monat", "mois", "mes")),
    Role("day", ("day", "dd", "dy", "tag", "jour", "dia")),
    Role("hour", ("hour", "hh", "hr", "stunde", "heure", "hora")),
    Role("minute", ("minute", "mm", "mn", "min", "mi")),
    Role("second", ("second", "ss", "sec")),
)
_HOUR_AND_MINUTE = Role("time", ("time", "hhmm", "hrmn"))
_CLOCK = Role("time", ("time", "time of day", "failure time", "time of failure", "uhrzeit", "zeit", "heure", "hora"))
_SECONDS = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 60)}


def of(table: "Table", chosen: str | None) -> Times | None:
    parts = _parts(table)
    dated = [each for each in table.columns if table.holds_dates(each)]
    if chosen is not None:
        dated = [roles.find(table.name, table.columns, chosen)]
    elif len(dated) != 1 and {"year", "month", "day"} <= set(parts):
        return _from_parts(table, parts) + _time_of_day(table, parts, None)
    if len(dated) > 1:
        dated = [each for each in dated if roles.is_named(each, TIME)] or dated
    if len(dated) > 1:
        raise roles.several(table.name, "time", dated, "time")
    if not dated:
        return None
    dates = table.dates(dated[0])
    return dates if _has_times(dates) else dates + _time_of_day(table, parts, dated[0])


def of_entries(table: "Table", column: Column) -> Times:
    """A log's dates, with the times of day of a column that is named for them. Its other hours may be durations."""
    dates = table.dates(column)
    clocks = [each for each in table.columns if roles.is_named(each, _CLOCK) and _holds_clocks(table, each)]
    if len(clocks) != 1 or _has_times(dates):
        return dates
    since = _clocks(table, clocks[0])
    return np.where(np.isnat(since), dates, dates + since)


def _has_times(dates: Times) -> bool:
    return bool((dates[~np.isnat(dates)].view(np.int64) % DAY).any())


def _parts(table: "Table") -> dict[str, Column]:
    found: dict[str, Column] = {}
    for role in _PARTS:
        free = (each for each in table.columns if each not in found.values() and roles.is_named(each, role))
        if (role.name != "minute" or "hour" in found) and (column := next(free, None)):
            found[role.name] = column
    return found


def _from_parts(table: "Table", parts: dict[str, Column]) -> Times:
    values = np.array([table.numbers(parts[each]) for each in ("year", "month", "day")])
    is_empty = np.isnan(values).any(axis=0)
    whole = np.nan_to_num(values).clip(-1, 1e4).astype(np.int64)
    count, is_valid = days(*whole)
    if (is_bad := ~is_empty & ~(is_valid & (whole == values).all(axis=0))).any():
        row = int(is_bad.argmax())
        raise table.error(row, None, "year {:g}, month {:g} and day {:g} make no date.".format(*values[:, row]))
    return np.where(is_empty, np.datetime64("NaT", "s"), (count * DAY).view("M8[s]"))


def _time_of_day(table: "Table", parts: dict[str, Column], date: Column | None) -> np.ndarray:
    clocks = [each for each in table.columns if _holds_clocks(table, each)]
    if len(clocks) > 1:
        clocks = [each for each in clocks if roles.likeness(each.name, TIME)][:1] or clocks[:1]
    if clocks:
        return _clocks(table, clocks[0])
    seconds = np.zeros(len(table))
    if "hour" in parts:
        for part, (length, most) in _SECONDS.items():
            if part in parts:
                values = table.numbers(parts[part])
                if (is_bad := (values < 0) | (values > most)).any():
                    raise table.error(int(is_bad.argmax()), parts[part], f"must be from 0 to {most}.")
                seconds += length * values
    elif named := [each for each in table.columns if each != date and roles.is_named(each, _HOUR_AND_MINUTE)]:
        values = table.numbers(named[0])
        if (is_bad := (values < 0) | (values > 2400) | (np.nan_to_num(values) % 100 >= 60)).any():
            raise table.error(int(is_bad.argmax()), named[0], "is not a time of day. Write it as 19:00.")
        seconds = values * 3600 if not (values > 24).any() else values // 100 * 3600 + values % 100 * 60
    return seconds.round().astype("m8[s]")


def _clocks(table: "Table", column: Column) -> np.ndarray:
    since = read_clocks(table.cells[column].packed())
    for row in np.flatnonzero(np.isnat(since)).tolist():
        if not is_missing(text := table.text(row, column)):
            raise table.error(row, column, f"{shown(text)} is not a time of day. Write it as 19:00.")
    return since


def _holds_clocks(table: "Table", column: Column) -> bool:
    cells = table.sample(column)
    return 2 * sum(bool(clock_spelling(shape_of(each))) for each in cells) > len(cells)
