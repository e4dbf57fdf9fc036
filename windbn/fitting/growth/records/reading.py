"""Which columns of a table a growth fit uses, and which layout they make.

With a column of "failures" the table holds counts in periods. Otherwise, with a "time" it holds exact times, and with
a "date" it is a dated log. A Windstats table lies on its side, and is recognised before any columns are sought.

A log has many columns whose names only resemble a role's, such as "failure mode" or "repair hours". Taking one of
those would give a plausible wrong fit, so a partial name counts only where the rest of the table supports it.
"""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windbn.base.arguments import argument
from windbn.base.errors import DataError, shown
from windbn.base.notes import Note
from windbn.fitting.growth.records.counts import read_counts
from windbn.fitting.growth.records.doubts import account_for_columns
from windbn.fitting.growth.records.failure_times import read_exact_times, read_log_times
from windbn.fitting.growth.records.roles import CENSORED, END, EVENT, FAILURES, ROLES, START, TIME
from windbn.fitting.growth.records.selection import Records, Selection
from windbn.fitting.growth.records.windstats import Sheet, read_windstats
from windbn.tables.frames import Frame
from windbn.tables.headings import Topic, topic_of
from windbn.tables.names import contains, words
from windbn.tables.options import TableOptions
from windbn.tables.reading import TextFile, load, read_cells, read_table
from windbn.tables.records.calendar import names_periods, periods_from_first_days
from windbn.tables.records.log import COMPONENT, DATE, SYSTEM, names_in
from windbn.tables.records.times import STOPS
from windbn.tables.roles import assign, column_argument, is_named, likeness, table_error
from windbn.tables.table import Column, Table

_FLEET_WORDS = {"turbines", "systems", "units", "machines", "wtgs", "anlagen"}
_FAILURE_WORDS = {"failures", "faults", "events", "counts", "ausfalle", "ausfaelle"}
_NAMES_TIME_BETWEEN_FAILURES = re.compile(r"between|\bm?tbf\b|inter.?arrival|since (the )?(last|previous)")
_WINDSTATS_LABEL = re.compile("reporting|subassembl|subfailure", re.IGNORECASE)
_MOST_TIMES_OF_DAY = 2  # at which periods start, in UTC: one in summer and one in winter
_NOT_IN_A_NUMBER = re.compile(r"[^\W\deE]|:")


def read_history(data: Any, options: TableOptions, selection: Selection) -> Records:
    """Return the history of failures in a file, a data frame or a list, in any of the layouts.

    Raises:
        DataError: The table has no layout of failures, could have two, or has a faulty row.
        ArgumentError: An argument does not suit the layout.
    """
    loaded = load(data, options)
    if isinstance(data, str | os.PathLike) and _may_be_windstats(loaded):
        sheet = Sheet(os.fspath(data), read_cells(loaded, options), options.decimal)
        if sheet.fleet_labels:
            return read_windstats(sheet, options, selection)

    table = read_table(loaded, options)
    found = _find_columns(table)
    if _weighs_log(table, found):
        records = read_log_times(table, found, selection)
    elif "failures" in found:
        records = read_counts(table, found, selection)
    elif "time" in found:
        records = read_exact_times(table, found, selection)
    elif "date" in found:
        records = read_log_times(table, found, selection)
    elif _lists_stops(table, found):
        found["date"] = found.pop("start")
        records = read_log_times(table, found, selection)
    else:
        raise _no_layout(table, found)

    account = account_for_columns(table, found, records, selection)
    notes = [*records.notes, *account.notes]
    components = set(names_in(table, found.get("component"))) - {""}
    if len(components) > 1 and selection.component is None:
        text = f"The failures of all {len(components)} components count together. To fit one, give"
        notes.append(Note("components-pooled", f"{text} {argument('component')}."))
    return replace(records, notes=tuple(notes), dropped=tuple(table.dropped), unused_columns=account.unused_columns)


def _may_be_windstats(loaded: object) -> bool:
    """Return whether a file is worth searching cell by cell, which takes longer than to read a large log."""
    if isinstance(loaded, TextFile):
        lowered = loaded.data.lower()
        return b"turbines" in lowered or b"reporting" in lowered
    return not isinstance(loaded, Frame)


def _lists_stops(table: Table, found: Mapping[str, Column]) -> bool:
    """Return whether a table's rows are stops, which begin at all times of day, and not periods of counts."""
    if "start" not in found or not table.holds_dates(found["start"]):
        return False
    starts = table.dates(found["start"])
    starts = starts[~np.isnat(starts)]
    return len(np.unique(starts - starts.astype("datetime64[D]"))) > _MOST_TIMES_OF_DAY


def _no_layout(table: Table, found: Mapping[str, Column]) -> DataError:
    """Return the error that says what the table lacks for the layout that it comes nearest to."""
    if any(map(_WINDSTATS_LABEL.search, table.texts(table.columns[0]))):
        return table_error(
            table.name,
            "a Windstats table needs the rows 'No of turbines reporting' and 'Length of reporting period, h', one "
            "beneath the other, with their labels to the left of their numbers.",
        )
    if "start" in found or "end" in found:
        error = table.missing("each period's failures", FAILURES)
    else:
        error = table.missing("failure times, dates, or counts in periods", TIME)
    dated = [column for column in table.columns if table.holds_dates(column)]
    if not dated:
        return error
    advice = f"If each row is one failure, give {column_argument(dated[0].name, 'date')}."
    return table_error(table.name, f"{error.detail} {advice}")


def _find_columns(table: Table) -> dict[str, Column]:
    """Return the column of each role that has one: first by the headings, and then by what the table supports."""
    chosen = table.chosen_columns(ROLES)
    candidates = [column for column in table.columns if column in chosen.values() or _may_serve(table, column)]
    found = _by_heading(table, candidates, chosen)

    time = found.get("time")
    if time and "time" not in chosen and STOPS.search(time.name.lower()) and not table.holds_dates(time):
        del found["time"]
    gaps = [column for column in candidates if _NAMES_TIME_BETWEEN_FAILURES.search(" ".join(words(column.name)))]
    if gaps and not found.keys() & {"time", "end", "date"}:
        found = {"time": gaps[0]}  # to be refused below, with the right reason
    if "time" in found:
        _settle_time(table, found, chosen)
    if "failures" in found and "failures" not in chosen and not {"start", "end"} <= found.keys():
        _settle_failures(table, found)

    if "failures" in found and "system" not in chosen and _counts_turbines(table, found):
        found["turbines"] = found.pop("system")

    if "failures" in found:
        _check_numbers(table, found, ("failures", "start", "end", "turbines"))
    elif "time" in found:
        if found["time"] in gaps:
            message = f"the column {found['time'].name!r} holds times between failures. Give their running sum."
            raise table_error(table.name, message)
        _check_numbers(table, found, ("time", "start", "end"))
    return found


def _may_serve(table: Table, column: Column) -> bool:
    """Return whether a column may have a role. Free text needs a role's very name, unless it names things."""
    if any(is_named(column, role) for role in ROLES):
        return True
    if any(likeness(column.name, role) for role in (SYSTEM, COMPONENT)):
        return True
    return _is_numeric(table, column) or table.holds_dates(column)


def _is_numeric(table: Table, column: Column) -> bool:
    """Return whether at least half of a column's cells look like numbers."""
    sample = table.sample(column)
    numbers = [text for text in sample if not _NOT_IN_A_NUMBER.search(text)]
    return 2 * len(numbers) >= len(sample)


def _by_heading(table: Table, candidates: Sequence[Column], chosen: Mapping[str, Column]) -> dict[str, Column]:
    """Return the column of each role, as the user's choices and the headings give it."""
    # Headings are matched without a plural's s. But "turbines" and "events" are counts, unlike "turbine" and "event".
    free = [column for column in candidates if column not in chosen.values()]
    fleets = [column for column in free if _names_fleet_size(column)]
    events = [column for column in free if words(column.name) == ["events"]]
    settled = dict(chosen)
    if len(fleets) == 1:
        settled.setdefault("turbines", fleets[0])
    if events:
        settled.setdefault("failures", events[0])
    began = _timestamp_of_start(table, free)
    if began and not any(is_named(column, role) for column in free for role in (DATE, FAILURES)):
        settled.setdefault("date", began)
    found = assign(table.name, candidates, ROLES, {role: column.name for role, column in settled.items()})

    if len(table.columns) == 1 and not chosen and "date" not in found:
        return {"time": table.columns[0]}
    for role in (EVENT, CENSORED):
        if role.name in found and role.name not in chosen and not is_named(found[role.name], role):
            del found[role.name]
    return found


def _timestamp_of_start(table: Table, columns: Sequence[Column]) -> Column | None:
    """Return the first of a pair such as "Timestamp start" and "Timestamp end". A stop is dated by its start."""
    stamps = [column for column in columns if contains(column.name, "timestamp")]
    if len(stamps) == 2 and likeness(stamps[0].name, START) and likeness(stamps[1].name, END):
        return stamps[0] if table.holds_dates(stamps[0]) else None
    return None


def _names_fleet_size(column: Column) -> bool:
    name = set(words(column.name))
    return bool(name & _FLEET_WORDS) and not name & _FAILURE_WORDS


def _counts_turbines(table: Table, found: Mapping[str, Column]) -> bool:
    """Return whether the column that seems to name the systems gives their number, as "Anzahl WEA" does."""
    if "system" not in found or "turbines" in found:
        return False
    return topic_of(found["system"]) is Topic.COUNT and _is_numeric(table, found["system"])


def _weighs_log(table: Table, found: Mapping[str, Column]) -> bool:
    """Return whether the user chose a column of failures in a table whose dates are moments, and not periods."""
    if "failures" not in table.chosen_columns(ROLES) or "date" not in found or found.keys() & {"start", "end"}:
        return False
    return not any(map(names_periods, table.columns)) and periods_from_first_days(table, found["date"]) is None


def _settle_time(table: Table, found: dict[str, Column], chosen: Mapping[str, Column]) -> None:
    """Change ``found`` where its time holds dates, or stands beside a date and so may be only a time of day."""
    time, date = found["time"], found.get("date")
    if table.holds_dates(time) and (date is None or "time" in chosen):
        found["date"] = found.pop("time")
    elif date is not None and "time" not in chosen:
        may_be_age = is_named(time, TIME) and _is_numeric(table, time) and not names_periods(time)
        if may_be_age and "date" not in chosen and "failures" not in found:
            raise table_error(
                table.name,
                f"the failures could be timed by {time.name!r} or by {date.name!r}. Choose with "
                f"{column_argument(time.name, 'time')} or {column_argument(date.name, 'date')}.",
            )
        del found["time"]


def _settle_failures(table: Table, found: dict[str, Column]) -> None:
    """Change ``found`` where its failures are no counts: the column may describe failures, or mark them with a 1."""
    column = found["failures"]
    names_count = bool({"count", *_FAILURE_WORDS} & set(words(column.name))) or is_named(column, FAILURES)
    if not names_count or not _is_numeric(table, column):
        if "time" in found or "date" in found:
            del found["failures"]
        return
    has_ages = "time" in found and not names_periods(found["time"])
    if has_ages and not found.keys() & {"end", "event"} and set(table.numbers(column)) <= {0, 1}:
        found["event"] = found.pop("failures")


def _check_numbers(table: Table, found: Mapping[str, Column], roles: Sequence[str]) -> None:
    """Refuse what would otherwise lose a failure, or count one, in silence."""
    for column in (found[role] for role in roles if role in found):
        if column.alias:
            # A second row of names that holds digits is really a faulty first row of data.
            for name in (column.name, column.alias):
                if re.search(r"\d", name):
                    raise table_error(table.name, f"{shown(name)} is not a number.", "first row")
        if not table.holds_dates(column):
            table.refuse_rows(np.isinf(table.numbers(column)), column, "must be finite.")
