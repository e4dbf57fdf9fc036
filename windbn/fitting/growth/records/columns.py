"""Which columns of a table of failures a growth fit uses.

A log has many columns whose names only resemble a role's, such as "failure mode" or "repair hours". Taking one of
those would give a plausible wrong fit, so a partial name counts only where the rest of the table supports it.
"""

import re
from collections.abc import Sequence

import numpy as np

from windbn.base.errors import DataError, shown
from windbn.fitting.growth.records import periods
from windbn.tables.names import words
from windbn.tables.records import calendar
from windbn.tables.records.log import COMPONENT, DATE, SYSTEM
from windbn.tables.records.times import STOPS
from windbn.tables.roles import assign, choose, flag, is_named, likeness
from windbn.tables.table import Column, Role, Table

TIME = Role(
    "time",
    (
        *("time", "times", "failure time", "failure times", "time of failure", "event time", "cumulative time", "t"),
        *("age", "age at failure", "hours", "operating hours", "operating time", "running hours", "days", "years"),
        *("time to failure", "test time", "zeit", "ausfallzeit", "betriebsstunden"),
    ),
)
EVENT = Role("event", ("event", "status", "failed", "state", "event type"))
CENSORED = Role("censored", ("censored", "suspended", "is censored"))
ROLES = (TIME, periods.FAILURES, periods.START, periods.END, SYSTEM, periods.TURBINES, COMPONENT, DATE, EVENT, CENSORED)

_GAPS = re.compile(r"between|\bm?tbf\b|inter.?arrival|since (the )?(last|previous)")
_FLEETS = {"turbines", "systems", "units", "machines", "wtgs", "anlagen"}
_COUNTS = {"failures", "faults", "events", "count", "counts", "ausfalle", "ausfaelle"}


def growth_columns(table: Table, chosen: str | Sequence[str] | None) -> dict[str, Column]:
    """By role. With "failures" the table holds counts, with "time" exact times, and else with "date" a log."""
    given = choose(table.name, table.columns, ROLES, chosen)
    columns = [each for each in table.columns if each in given.values() or _may_serve(table, each)]
    fleets = [each for each in columns if _FLEETS & set(words(each.name)) and each not in given.values()]
    fleets = [each for each in fleets if not _COUNTS - {"count"} & set(words(each.name))]
    settled = {"turbines": fleets[0]} | given if len(fleets) == 1 else given  # the reader ignores a plural's s
    if events := [each for each in columns if words(each.name) == ["events"] and each not in given.values()]:
        settled = {"failures": events[0]} | settled
    found = assign(table.name, columns, ROLES, {role: each.name for role, each in settled.items()})
    if len(table.columns) == 1 and not given and "date" not in found:
        found = {"time": table.columns[0]}
    for role in (EVENT, CENSORED):
        if role.name in found and role.name not in given and not is_named(found[role.name], role):
            del found[role.name]
    time = None if "time" in given else found.get("time")
    if time and STOPS.search(time.name.lower()) and not table.holds_dates(time):
        del found["time"]
    gaps = [each for each in columns if _GAPS.search(" ".join(words(each.name)))]
    if gaps and not {"time", "end", "date"} & set(found):
        found = {"time": gaps[0]}
    if "time" in found:
        _settle_time(table, found, given)
    if "failures" in found and "failures" not in given and not {"start", "end"} <= set(found):
        _settle_failures(table, found)
    if "time" in found and "failures" not in found and found["time"] in gaps:
        raise DataError(
            f"{table.name}: the column {found['time'].name!r} holds times between failures. Give their running sum."
        )
    _check_numbers(table, found)
    return found


def _check_numbers(table: Table, found: dict[str, Column]) -> None:
    """Refuse what would otherwise lose a failure, or count one, in silence."""
    roles = ("failures", "start", "end", "turbines") if "failures" in found else ("time", "start", "end")
    for column in (found[role] for role in roles if role in found and {"failures", "time"} & set(found)):
        strays = [each for each in (column.name, column.alias) if column.alias and re.search(r"\d", each)]
        if strays:  # a faulty first row, which passed for a second row of names
            raise DataError(f"{table.name}, first row: {shown(strays[0])} is not a number.")
        if not table.holds_dates(column):
            for row in np.flatnonzero(np.isinf(table.numbers(column)))[:1]:
                raise table.error(row, column, "must be finite.")


def _may_serve(table: Table, column: Column) -> bool:
    """Free text serves only as a name."""
    if any(is_named(column, role) for role in ROLES) or any(
        likeness(column.name, role) for role in (SYSTEM, COMPONENT)
    ):
        return True
    return _is_numeric(table, column) or table.holds_dates(column)


def _is_numeric(table: Table, column: Column) -> bool:
    sample = table.sample(column)
    return 2 * sum(not re.search(r"[^\W\deE]|:", each) for each in sample) >= len(sample)


def _settle_time(table: Table, found: dict[str, Column], given: dict[str, Column]) -> None:
    time, date = found["time"], found.get("date")
    if table.holds_dates(time) and (date is None or "time" in given):
        found["date"] = found.pop("time")
    elif date is not None and "time" not in given:
        if "date" not in given and is_named(time, TIME) and _is_numeric(table, time) and "failures" not in found:
            raise DataError(
                f"{table.name}: the failures could be timed by {time.name!r} or by {date.name!r}. Choose with "
                f"{flag(time.name, 'time')} or {flag(date.name, 'date')}."
            )
        del found["time"]


def _settle_failures(table: Table, found: dict[str, Column]) -> None:
    """Without both ends of periods, the column may mark the rows that are failures, or only describe them."""
    column = found["failures"]
    is_count = bool(_COUNTS & set(words(column.name))) or is_named(column, periods.FAILURES)
    if not is_count or not _is_numeric(table, column):
        if "time" in found or "date" in found:
            del found["failures"]
        return
    has_ages = "time" in found and not calendar.names_periods(found["time"])
    if has_ages and not {"end", "event"} & set(found) and set(table.numbers(column)) <= {0, 1}:
        found["event"] = found.pop("failures")
