"""Which kind of table of lives this is: of ages, of inspections, of dates, or a dated log of failures."""

import re
from typing import Any

import numpy as np

from windbn.base.errors import DataError
from windbn.fitting.life.records import outcomes
from windbn.fitting.life.records.log import from_log
from windbn.fitting.life.records.rows import Records, Window, from_ages, from_dates, grouped
from windbn.tables.names import words
from windbn.tables.records import calendar, log
from windbn.tables.records.times import STOPS
from windbn.tables.roles import choose, flag, is_named
from windbn.tables.table import Column, Role, Table

TIME = Role(
    "time",
    (
        *("time", "age", "life", "lifetime", "duration", "time to failure", "ttf", "failure time", "age at failure"),
        *("operating time", "operating hours", "running hours", "run hours", "runtime", "service life", "exit age"),
        *("hours", "days", "months", "years", "t", "lebensdauer", "betriebsstunden", "laufzeit"),
    ),
)
_ROLES = (
    TIME,
    outcomes.STATUS,
    outcomes.CENSORED,
    Role("entry", ("entry", "entry age", "entry time", "age at entry", "late entry", "left truncation", "truncation")),
    Role("lower", ("lower", "low", "left", "lower bound", "last working", "last seen working", "last inspection")),
    Role("upper", ("upper", "high", "right", "upper bound", "first failed", "found failed", "first seen failed")),
    Role(
        "start",
        (
            *("start", "start time", "start date", "start age", "from", "begin", "installed", "install date"),
            *("installation date", "commissioned", "in service"),
        ),
    ),
    Role("end", ("end", "end time", "end date", "end age", "to", "stop", "exit", "removed", "removal date")),
    Role("count", ("count", "quantity", "qty", "number of units", "n", "frequency", "ties", "failures", "anzahl")),
    log.COMPONENT,
    log.SYSTEM,
    log.DATE,
)
_LOOSE = (TIME, log.COMPONENT, log.SYSTEM, log.DATE)
_AGE = re.compile(r"\bage|_age|life|ttf|to.fail|operat|run|lebens|betrieb|lauf")
_LONGEST_STOP = np.timedelta64(30, "D")


def read_lives(table: Table, column: Any, component: str | None, time_unit: str | None, window: Window) -> Records:
    found = _columns(table, column)
    if not found.keys() & {"time", "lower", "upper", "end", "date"} and len(table.columns) == 1:
        found = {"time": table.columns[0]}
    is_dated = {role: role in found and table.holds_dates(found[role]) for role in ("start", "end")}
    has_ages = found.keys() & {"time", "lower", "upper"} or ("end" in found and not is_dated["end"])
    if has_ages and not (is_dated["start"] and "time" not in found):
        found = {role: each for role, each in found.items() if role != "date" and not is_dated.get(role)}
        window.refuse("since", "until", "turbines", "past_age")
        records, ages = from_ages(table, found, time_unit)
    elif is_dated["start"] and found.keys() & {"end", "date"}:
        if "end" not in found:
            found["end"] = found.pop("date")
        if _may_be_stops(table, found):
            raise DataError(
                f"{table.name}: {found['start'].name!r} and {found['end'].name!r} may be a part's life or a stop for "
                "repair. For lives, add a column 'status'. For a log of stops, name the first column 'date'."
            )
        window.refuse("turbines", "past_age")
        records, ages = from_dates(table, found, time_unit, window)
    elif "date" in found or is_dated["start"] or table.timestamps() is not None:
        if is_dated["start"]:
            found["date"] = found.pop("start")
        return from_log(table, found, component, time_unit, window)
    else:
        raise table.missing("ages at failure, nor one of dates", TIME)
    return grouped(table, records, ages, component)


def _columns(table: Table, chosen: Any) -> dict[str, Column]:
    """A name that is only like a role's may mean something else, as a log's hours of repair are no ages."""
    sure = choose(table.name, table.columns, _ROLES, chosen)
    free = [each for each in table.columns if each not in sure.values()]
    named = [role for role in _ROLES if role.name in sure or any(is_named(each, role) for each in free)]
    roles = [role for role in _ROLES if role in named or role in _LOOSE]
    found = table.assign(roles, {role: each.name for role, each in sure.items()})
    if "time" in found and table.holds_dates(found["time"]):
        found.setdefault("date", found.pop("time"))
    is_dated = any(role in found and table.holds_dates(found[role]) for role in ("date", "start"))
    if "status" in found and "status" not in sure:
        _refuse_counts(table, found)
    if "time" in found and "time" not in sure:
        name = found["time"].name.lower()
        marks = [found[role] for role in ("status", "censored") if role in found and outcomes.tells(table, found[role])]
        may_be_stop = is_dated and not _AGE.search(name)
        if STOPS.search(name) or (may_be_stop and (not marks or "date" in sure)):
            del found["time"]
        elif may_be_stop and "date" in found and outcomes.is_uniform(table, marks[0]):
            raise DataError(
                f"{table.name}: {found['time'].name!r} may be a part's life, or the length of a stop in a log. Choose "
                f"with {flag(found['time'].name, 'time')} or {flag(found['date'].name, 'date')}."
            )
    return found


def _refuse_counts(table: Table, found: dict[str, Column]) -> None:
    """A column "failures" has the name of a status, but may count those of a period."""
    column = found["status"]
    if not {"failures", "events"} & set(words(column.name)):
        return
    is_periodic = any(calendar.names_periods(found[role]) for role in ("time", "date") if role in found)
    if is_periodic or (table.numbers_and_strays(column)[0] > 1).any():
        raise DataError(
            f"{table.name}: {column.name!r} counts failures. For counts in periods, use windbn fit growth. If each row "
            f"is an age at which so many parts failed, give {flag(column.name, 'count')}."
        )


def _may_be_stops(table: Table, found: dict[str, Column]) -> bool:
    """Whether rows from a start to an end could be repairs: they name their turbines, or most are short."""
    is_installed = any(word in found["start"].name.lower() for word in ("install", "commission", "service"))
    if is_installed or found.keys() & {"status", "censored"}:
        return False
    is_short = table.dates(found["end"]) - table.dates(found["start"]) < _LONGEST_STOP
    return "system" in found or bool(is_short.mean() > 0.5)
