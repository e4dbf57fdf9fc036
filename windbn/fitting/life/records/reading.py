"""Which columns of a table a life fit uses, and which layout they make: ages, dates of parts, or a dated log.

A wrong guess would give a plausible wrong fit. So a table that could be read in two ways is refused, with both.
"""

import re
from collections.abc import Mapping

import numpy as np

from windbn.base.arguments import argument, on_command_line
from windbn.base.errors import ArgumentError
from windbn.fitting.life.records.layouts import AGE_ROLES, from_ages, from_dates, from_log
from windbn.fitting.life.records.outcomes import CENSORED, STATUS, holds_only_outcomes, is_uniform, outcome_roles
from windbn.fitting.life.records.values import Records, Selection
from windbn.tables.names import words
from windbn.tables.records.calendar import names_periods
from windbn.tables.records.log import COMPONENT, DATE, SYSTEM
from windbn.tables.records.times import STOPS
from windbn.tables.roles import column_argument, is_named, table_error
from windbn.tables.table import Column, Role, Table
from windbn.tables.timestamps import row_times

_TIME = Role(
    "time",
    (
        *("time", "age", "life", "lifetime", "duration", "time to failure", "ttf", "failure time", "age at failure"),
        *("operating time", "operating hours", "running hours", "run hours", "runtime", "service life", "exit age"),
        *("hours", "days", "months", "years", "t", "lebensdauer", "betriebsstunden", "laufzeit"),
    ),
)
_ROLES = (
    _TIME,
    STATUS,
    CENSORED,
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
    COMPONENT,
    SYSTEM,
    DATE,
)
# These roles may go to a heading that only contains one of their names. The others need the very name.
_MATCHED_IN_PART = (_TIME, COMPONENT, SYSTEM, DATE)
_NAMES_AN_AGE = re.compile(r"\bage|_age|life|ttf|to.fail|operat|run|lebens|betrieb|lauf")
_NAMES_AN_INSTALLATION = re.compile("install|commission|service")
_LONGEST_STOP = np.timedelta64(30, "D")


def read_lives(table: Table, selection: Selection) -> Records:
    """Return each component's lives, from a table in any of the layouts.

    Raises:
        DataError: The table has no layout of lives, could have two, or has a faulty row.
        ArgumentError: An argument does not suit the layout.
    """
    found = _find_columns(table)
    dated = {role for role in ("start", "end") if role in found and table.holds_dates(found[role])}
    has_ages = bool(found.keys() & AGE_ROLES) or ("end" in found and "end" not in dated)

    # A dated start leaves the ages to the dates, unless a column of times gives them too.
    if has_ages and ("time" in found or "start" not in dated):
        _refuse_log_arguments(selection, may_have_window=False)
        undated = {role: column for role, column in found.items() if role != "date" and role not in dated}
        return from_ages(table, undated, selection)
    if "start" in dated and ("end" in found or "date" in found):
        if "end" not in found:
            found["end"] = found.pop("date")
        _refuse_stops(table, found)
        _refuse_log_arguments(selection, may_have_window=True)
        return from_dates(table, found, selection)
    if "start" in dated:
        found["date"] = found.pop("start")
    if "date" in found or row_times(table) is not None:
        return from_log(table, found, selection)
    raise table.missing("ages at failure, nor one of dates", _TIME)


def _refuse_log_arguments(selection: Selection, *, may_have_window: bool) -> None:
    """Refuse an argument that only a dated log takes. A table of parts' dates takes the window too."""
    window = {} if may_have_window else {"since": selection.since, "until": selection.until}
    for name, value in {**window, "turbines": selection.turbines, "past_age": selection.past_age}.items():
        if value is not None:
            raise ArgumentError(f"{argument(name)} is for a dated log of failures, and this is none.")


def _find_columns(table: Table) -> dict[str, Column]:
    """Return the column of each role that has one."""
    chosen = table.chosen_columns(_ROLES)
    free = [column for column in table.columns if column not in chosen.values()]

    def is_sought(role: Role) -> bool:
        return role.name in chosen or role in _MATCHED_IN_PART or any(is_named(column, role) for column in free)

    roles = [role for role in _ROLES if is_sought(role)]
    found = table.assign(roles, {role: column.name for role, column in chosen.items()})
    if "time" in found and table.holds_dates(found["time"]):
        found.setdefault("date", found.pop("time"))
    if "status" in found and "status" not in chosen:
        _refuse_counts(table, found)
    if "time" in found and "time" not in chosen and _is_length_of_stop(table, found, chosen):
        del found["time"]
    if len(table.columns) == 1 and not found.keys() & {*AGE_ROLES, "end", "date"}:
        return {"time": table.columns[0]}
    return found


def _is_length_of_stop(table: Table, found: Mapping[str, Column], chosen: Mapping[str, Column]) -> bool:
    """Return whether the column that was taken for the time is the length of a stop in a log, and not an age.

    Its heading may say so. Otherwise a duration beside dates is an age only if a status tells failures from survivors.

    Raises:
        DataError: That status is the same in every row, so the table could be either.
    """
    time = found["time"]
    if STOPS.search(time.name.lower()):
        return True
    has_dates = any(role in found and table.holds_dates(found[role]) for role in ("date", "start"))
    if not has_dates or _NAMES_AN_AGE.search(time.name.lower()):
        return False
    statuses = [found[role] for role in outcome_roles(found) if holds_only_outcomes(table, found[role])]
    if not statuses or "date" in chosen:
        return True
    if "date" in found and is_uniform(table, statuses[0]):
        raise table_error(
            table.name,
            f"{time.name!r} may be a part's life, or the length of a stop in a log. Choose with "
            f"{column_argument(time.name, 'time')} or {column_argument(found['date'].name, 'date')}.",
        )
    return False


def _refuse_counts(table: Table, found: Mapping[str, Column]) -> None:
    """Refuse a column such as "failures", which has the name of a status, if it counts them."""
    column = found["status"]
    if not {"failures", "events"} & set(words(column.name)):
        return
    has_periods = any(names_periods(found[role]) for role in ("time", "date") if role in found)
    numbers, _ = table.numbers_and_strays(column)
    if has_periods or (numbers > 1).any():
        other_fit = "windbn fit growth" if on_command_line() else "`fit_growth`"
        raise table_error(
            table.name,
            f"{column.name!r} counts failures. For counts in periods, use {other_fit}. If each row is "
            f"an age at which so many parts failed, give {column_argument(column.name, 'count')}.",
        )


def _refuse_stops(table: Table, found: Mapping[str, Column]) -> None:
    """Refuse rows from one date to another that could be repairs: they name their turbines, or most are short."""
    start, end = found["start"], found["end"]
    if _NAMES_AN_INSTALLATION.search(start.name.lower()) or outcome_roles(found):
        return
    is_short = table.dates(end) - table.dates(start) < _LONGEST_STOP
    if "system" in found or is_short.mean() > 0.5:
        raise table_error(
            table.name,
            f"{start.name!r} and {end.name!r} may be a part's life or a stop for repair. For lives, add a column "
            "'status'. For a log of stops, name the first column 'date'.",
        )
