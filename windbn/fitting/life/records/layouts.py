"""The three layouts of a table of lives, and how each becomes ``Lives``.

- Ages: a row is a part, with its age at failure or when it was last seen, or the ages between which it failed.
- Dates: a row is a part, with the dates of its installation and of its failure or removal.
- A dated log: a row is a failure. The survivors follow from the window and the fleet.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windbn.base.arguments import argument, argument_name, on_command_line
from windbn.base.arrays import Array, Mask
from windbn.base.errors import ArgumentError
from windbn.base.notes import Note
from windbn.base.units import HOURS, parse_time
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.records.outcomes import (
    Outcome,
    is_about_outcomes,
    outcome_roles,
    read_outcomes,
    with_status_column,
)
from windbn.fitting.life.records.values import Records, Selection
from windbn.tables.records.calendar import refuse_dates
from windbn.tables.records.log import HOUR, SYSTEM, Log, as_date, choose_component, names_in, read_dated_log
from windbn.tables.records.times import DurationUnits, time_unit_of
from windbn.tables.roles import column_argument, table_error
from windbn.tables.table import Column, Table

AGE_ROLES = frozenset({"time", "lower", "upper"})
"""The roles that give the age at which a life ended."""

_DAY = HOURS["day"]  # a date tells no more than the day, so a part that failed as it was installed lived up to this
_MOST_PARTS = 1e15
_ALL_FAILED = Note("no-status", "No column tells failures from survivors, so every row counts as a failure.")


@dataclass(frozen=True, eq=False)
class _Rows:
    """Each row's ages as ``Lives`` has them, with NaN in a row that gives none, and whether it is in the window."""

    entry: Array
    low: Array
    high: Array
    is_in_window: Mask


def from_ages(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Read a table in which each row gives a part's ages."""
    found = _with_age_roles(table, found)
    roles = [role for role in ("time", "lower", "upper", "entry") if role in found]
    columns = [found[role] for role in roles]
    duration_units = DurationUnits.of(table, columns, selection.time_unit)
    refuse_dates(table, columns, duration_units)
    ages = {role: duration_units.read(table, found[role]) for role in roles}
    nothing = np.full(len(table), math.nan)
    time, lower, upper = (ages.get(role, nothing) for role in ("time", "lower", "upper"))
    entry = np.nan_to_num(ages.get("entry", nothing), posinf=math.inf)
    has_time, has_lower, has_upper = ~np.isnan(time), ~np.isnan(lower), ~np.isnan(upper)

    needs_status = not has_upper.any()  # in a table of intervals, a missing upper end tells a survivor
    found = with_status_column(table, found, is_needed=needs_status)
    outcomes = read_outcomes(table, found)

    # With no lower end, a part that has an upper end or was found failed may have failed at any age since its entry.
    is_left_censored = has_upper | (outcomes == Outcome.FOUND_FAILED)
    low = np.select([has_lower, is_left_censored], [lower, entry], default=time)
    is_open_ended = has_lower & ~has_time & ("upper" in found)
    high = np.select([has_upper, is_open_ended], [upper, math.inf], default=np.fmax(time, lower))
    # A survivor worked up to the greatest age in its row.
    is_survivor = outcomes == Outcome.SURVIVED
    low = np.where(is_survivor & np.isfinite(high), high, low)
    high = np.where(is_survivor, math.inf, high)
    high[~(has_time | has_lower | has_upper)] = math.nan

    table.refuse_rows(np.isinf(low), columns[0], "an age must be finite.")
    table.refuse_rows(low > high, columns[0], "the interval's lower end is above its upper end.")
    table.refuse_rows(
        entry > low, found.get("entry"), "the part entered after the age at which it was last seen working."
    )
    rows = _Rows(entry, low, high, is_in_window=np.ones(len(table), dtype=bool))
    return _by_component(table, found, rows, selection.component, duration_units.unit, needs_status=needs_status)


def _with_age_roles(table: Table, found: Mapping[str, Column]) -> dict[str, Column]:
    """Return the columns by role, with "start" and "end" turned into the roles of the ages that they hold.

    With a status, they are the ages between which a part was watched. With a count and no status, they are the
    interval in which so many parts failed.
    """
    found = dict(found)
    if {"start", "end", "time"} <= found.keys():
        del found["end"]
    if "end" in found and not found.keys() & AGE_ROLES:
        may_be_interval = "start" in found and not outcome_roles(found)
        if may_be_interval and "count" not in found:
            start, end = found["start"].name, found["end"].name
            raise table_error(
                table.name,
                f"{start!r} and {end!r} may be the ages between which a part failed, or between which it was watched. "
                f"Say which, with {_column_arguments({'lower': start, 'upper': end})}, or with "
                f"{_column_arguments({'entry': start, 'time': end})}.",
            )
        found["upper" if may_be_interval else "time"] = found.pop("end")
    if "start" in found:
        found.setdefault("lower" if "upper" in found else "entry", found.pop("start"))
    return found


def _column_arguments(names: dict[str, str]) -> str:
    """Return what a user would type to give several roles their columns."""
    if on_command_line():
        return " ".join(column_argument(name, role) for role, name in names.items())
    return argument("column", names)


def from_dates(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Read a table in which each row is a part, from the date of its installation to that of its failure or removal."""
    unit = time_unit_of(selection.time_unit) or "h"
    start, end = table.dates(found["start"]), table.dates(found["end"])
    table.refuse_rows(np.isnat(start), found["start"], "a part needs the date of its installation.")
    table.refuse_rows(end < start, found["end"], "this is before the part was installed.")

    is_in_service = np.isnat(end)
    needs_status = not is_in_service.any()
    found = with_status_column(table, found, is_needed=needs_status)
    outcomes = read_outcomes(table, found, may_be_empty=is_in_service)
    is_survivor = outcomes == Outcome.SURVIVED

    if selection.until is None:
        remedy = f"Give {argument('until')}, the day after the last day of the records."
        table.refuse_rows(is_in_service, found["end"], f"the part has no end. {remedy}")
    else:
        until = as_date("until", selection.until, table.options.date_order)
        outlasts_window = is_in_service | (end > until)
        is_survivor |= outlasts_window
        end = np.where(outlasts_window, until, end)
    first_watched = start
    if selection.since is not None:
        first_watched = np.maximum(as_date("since", selection.since, table.options.date_order), start)
    entry = (first_watched - start) / HOUR / HOURS[unit]
    age = (end - start) / HOUR / HOURS[unit]

    # A part that was watched for no time tells nothing, unless it was new and failed on its first day.
    is_outside = (age < entry) | ((age == entry) & (is_survivor | (entry > 0)))
    table.drop(is_outside, "outside the window")
    low = np.where(outcomes == Outcome.FOUND_FAILED, entry, age)
    high = np.select([is_survivor, age == 0], [math.inf, _DAY / HOURS[unit]], default=age)
    rows = _Rows(entry, low, high, is_in_window=~is_outside)
    return _by_component(table, found, rows, selection.component, unit, needs_status=needs_status)


def _by_component(
    table: Table,
    found: Mapping[str, Column],
    rows: _Rows,
    component: str | None,
    time_unit: str | None,
    *,
    needs_status: bool,
) -> Records:
    """Check the rows that are wanted, and gather them into each component's lives."""
    counts = table.numbers(found["count"]) if "count" in found else np.ones(len(table))
    is_used = choose_component(table, found.get("component"), component) & rows.is_in_window
    has_no_age = np.isnan(rows.low) | np.isnan(rows.high)
    table.drop(is_used & has_no_age, "no age")
    is_used &= ~has_no_age

    is_whole = (counts >= 0) & (counts <= _MOST_PARTS) & (counts == np.floor(counts))
    table.refuse_rows(
        is_used & ~is_whole, found.get("count"), "a number of parts must be a whole number from 0 up to 1e15."
    )
    age_column = next(found[role] for role in ("time", "upper", "lower", "end") if role in found)
    table.refuse_rows(
        is_used & (rows.high == rows.entry),
        age_column,
        "the part failed at the age at which it began to be watched, which no lifetime allows. Give the interval in "
        "which it failed, or leave it out and model it as an event with a 'probability'.",
    )
    names = np.array(names_in(table, found.get("component")), dtype=object)
    if "component" in found:
        table.refuse_rows(is_used & (names == ""), found["component"], "a row needs its component's name.")

    lives = {}
    for name in dict.fromkeys(names[is_used]):
        own = is_used & (names == name)
        lives[name] = Lives.of(rows.entry[own], rows.low[own], rows.high[own], counts[own])
    return Records(
        lives=lives,
        time_unit=time_unit,
        columns={role: column for role, column in found.items() if role != "system"},
        rows_used=int(is_used.sum()),
        notes=(_ALL_FAILED,) if needs_status and not outcome_roles(found) else (),
    )


class _Life(NamedTuple):
    """One record of ``Lives``, in hours."""

    entry: float
    low: float
    high: float
    parts: float = 1.0


def from_log(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Read a dated log. Each entry renews its part, and the part that is in place at the end has survived."""
    columns = {role: found[role] for role in ("date", "system", "component") if role in found}
    log = read_dated_log(
        table,
        columns,
        since=selection.since,
        until=selection.until,
        turbines=selection.turbines,
        component=selection.component,
    )
    if "system" not in columns and log.turbines > 1:
        raise table.missing("turbines, which is needed to tell the parts' ages", SYSTEM)
    if "count" in found:
        is_several = table.numbers(found["count"]) != 1
        table.refuse_rows(is_several, found["count"], "a log of lives needs a row for each failure.")
    # An entry whose part survived is a planned replacement.
    columns |= {role: found[role] for role in outcome_roles(found) if is_about_outcomes(table, found[role])}
    is_failure = (read_outcomes(table, columns) != Outcome.SURVIVED)[log.rows]
    unit = time_unit_of(selection.time_unit) or "h"
    past_hours = _past_age(selection.past_age, unit) * HOURS[unit]

    entries = _entries_by_component_and_turbine(log)
    if "component" in columns and "" in entries:
        row = table.texts(columns["component"]).index("")
        raise table.error(row, columns["component"], "a failure needs a name.")
    if not entries:  # the window holds none, and every part survived
        entries = {selection.component or "": {}}
    lives = {}
    for name, by_turbine in entries.items():
        untouched = log.turbines - len(by_turbine)
        seen = [_Life(past_hours, past_hours + log.length, math.inf, untouched)]
        for own in by_turbine.values():
            seen += _successive_lives(log.hours[own], is_failure[own], past_hours, log.length)
        lives[name] = Lives.of(*np.array(seen).T).scaled(1 / HOURS[unit])

    renewal = _renewal_note(log, past_hours / HOURS[unit], unit, is_given=selection.past_age is not None)
    return Records(lives=lives, time_unit=unit, columns=columns, rows_used=len(log.hours), notes=(*log.notes, renewal))


def _past_age(given: float | str | None, unit: str) -> float:
    """Return the parts' age when a log begins, in ``unit``. By default it is 0."""
    try:
        return parse_time(given or 0, unit)
    except ArgumentError as error:
        raise ArgumentError(f"{argument_name('past_age')}: {error}") from None


def _entries_by_component_and_turbine(log: Log) -> dict[str, dict[str, list[int]]]:
    """Return the positions in the log of each component's entries on each turbine, in the order of time."""
    entries: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, (turbine, component) in enumerate(zip(log.systems, log.components, strict=True)):
        entries[component][turbine].append(position)
    return entries


def _successive_lives(renewals: Array, is_failure: Mask, past_age: float, length: float) -> Iterator[_Life]:
    """Yield the lives of the parts that followed each other in one place, from the hours at which each was renewed."""
    *ended, age_at_end = np.diff([-past_age, *renewals, length])
    entry = past_age  # only the first part was in place before the log began
    for age, has_failed in zip(ended, is_failure, strict=True):
        if not has_failed:
            yield _Life(entry, age, math.inf)
        elif age > entry:
            yield _Life(entry, age, age)
        else:
            yield _Life(entry, age, entry + _DAY)
        entry = 0.0
    yield _Life(0.0, age_at_end, math.inf)


def _renewal_note(log: Log, past_age: float, unit: str, *, is_given: bool) -> Note:
    ages = f"All parts were {past_age:g} {unit} old" if past_age else "All parts are taken to be new"
    remedy = "" if is_given else f"; if they were not, give {argument('past_age')}"
    return Note("renewal-assumed", f"Each failure is taken to renew its part. {ages} on {log.since}{remedy}.")
