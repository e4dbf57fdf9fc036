"""The layouts with one row for each failure: exact times, and a dated log.

The likelihood needs the time for which each system was watched as well. Exact times may give it in columns of starts
and ends, or in rows that mark an end and are no failures. A dated log leaves it to ``since`` and ``until``.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument, argument_name, on_command_line
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import DataError
from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.fitting.growth.process import History, Windows
from windbn.fitting.growth.records.counts import read_failures
from windbn.fitting.growth.records.left_out import with_rows_left_out
from windbn.fitting.growth.records.marks import Marks, Timeline, end_rows
from windbn.fitting.growth.records.selection import Records, Selection, window_arguments
from windbn.fitting.growth.result import DATED_LOG, EXACT_TIMES
from windbn.tables.records.log import choose_component, names_in, read_dated_log
from windbn.tables.records.times import DurationUnits, time_unit_of
from windbn.tables.roles import column_argument, table_error
from windbn.tables.table import Column, Table
from windbn.tables.where import columns_with_listed_values, where_argument

_MOST_LOGGED_FAILURES = 1e7


def read_log_times(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Read a dated log, all of whose systems were watched for its whole window."""
    marks = Marks.read(table, found)
    if marks and marks.column not in columns_with_listed_values(table):
        _refuse_ends(table, marks)
    log = read_dated_log(
        table,
        found,
        since=selection.since,
        until=selection.until,
        turbines=selection.turbines,
        component=selection.component,
    )
    unit = time_unit_of(selection.time_unit) or "h"
    repeats = _failures_in_rows(table, found.get("failures"), log.rows)
    hours = np.repeat(log.hours, repeats)
    if "system" in found:  # a window for each turbine, with those that never failed last
        named = list(Counter(np.repeat(np.array(log.systems, dtype=object), repeats)).values())
        counts = np.array(named + [0] * (log.turbines - len(named)), dtype=float)
        systems = np.ones(log.turbines)
    else:  # one window for the whole fleet
        counts = np.array([len(hours)], dtype=float)
        systems = np.array([log.turbines], dtype=float)
    windows = len(counts)
    starts, ends = np.zeros(windows), np.full(windows, log.length / HOURS[unit])
    return Records(
        history=History(starts, ends, systems, counts, times=hours / HOURS[unit]),
        system_of_window=np.arange(windows) if windows > 1 else None,
        data=table.name,
        layout=DATED_LOG,
        time_unit=unit,
        rows_used=len(log.hours),
        since=log.since,
        until=log.until,
        columns={role: found[role].name for role in ("date", "failures", "system", "component") if role in found},
        notes=log.notes,
    )


def _failures_in_rows(table: Table, column: Column | None, rows: Indices) -> Indices:
    """Return how many failures each of some rows of a log stands for. With no column, each stands for one."""
    if column is None:
        return np.ones(len(rows), dtype=np.intp)
    counts = read_failures(table, column)
    table.refuse_rows(np.isnan(counts), column, "a row needs its number of failures.")
    if counts.sum() > _MOST_LOGGED_FAILURES:
        raise table.column_error(column, "counts too many failures for a log. Give them as counts in periods.")
    return counts[rows].astype(np.intp)


def _refuse_ends(table: Table, marks: Marks) -> None:
    """Refuse a dated log in which a row is marked as no failure."""
    is_end = marks.rows_of(marks.sure_ends)
    if is_end.any():
        row = int(is_end.argmax())
        without = where_argument(marks.column, [table.text(row, marks.column)], is_negated=True)
        remedy = f"Leave out this one with {without}, and give {argument('until')}."
        raise table.error(row, marks.column, f"each row of a dated log counts as a failure. {remedy}")


@dataclass(frozen=True, eq=False)
class _Rows(Timeline):
    """The rows of a table of exact times, with those that ``where`` left out.

    Attributes:
        is_chosen: Whether the row meets ``where``.
        is_failure: Whether the row is a chosen failure.
        is_end: Whether the row marks the end of its system's watch.
    """

    is_chosen: Mask
    is_failure: Mask
    is_end: Mask

    def stated(self, values: Array) -> Array:
        """Return values without those of rows left out, for each system whose chosen rows give one themselves."""
        has_own = ~np.isnan(self.greatest(np.where(self.is_chosen, values, np.nan)))
        return np.where(self.is_chosen | ~has_own[self.system], values, np.nan)


def read_exact_times(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Read a table of the times at which one or more systems failed."""
    if "turbines" in found:
        raise table_error(
            table.name,
            f"the column {found['turbines'].name!r} goes with counts in periods, and there is no column of failures. "
            f"For exact times, remove it and give {argument('turbines')}.",
        )
    duration_units = selection.duration_units(
        table, [found[role] for role in ("time", "start", "end") if role in found]
    )
    since, until = selection.window(duration_units)
    notes: list[Note] = []
    found = _with_system_by_structure(table, found, duration_units, notes)
    table, is_chosen = with_rows_left_out(table, found)
    rows = _read_rows(table, found, duration_units, is_chosen, notes)
    # A row with no time says that its system never failed, unless other rows say that it did.
    is_blank = is_chosen & np.isnan(rows.times)
    if "system" in found:
        is_blank &= np.isin(rows.system, rows.system[rows.is_failure])
    table.drop(is_blank, "with no time")

    starts, stated_ends = _stated_watches(table, found, duration_units, rows)
    if until is None:
        ends = _assumed_ends(table, found["time"], rows, stated_ends, notes)
    else:
        ends = np.fmin(stated_ends, until)

    is_wanted = is_chosen.copy()
    chosen = table.with_rows(np.flatnonzero(is_chosen))
    is_wanted[is_chosen] = choose_component(chosen, found.get("component"), selection.component)
    is_outside = is_wanted & rows.is_failure & ((rows.times < since) | (rows.times > ends[rows.system]))
    table.drop(is_outside, "outside the window")
    is_used = is_wanted & ~is_outside & ~is_blank
    is_counted = is_used & rows.is_failure
    if is_outside.any():
        text = f"Failures outside {window_arguments()} are left out. Check that those are in the data's unit."
        notes.append(Note("outside-window", text))
    if not is_chosen.all():
        text = f"The rows that {argument('where')} leaves out still show which systems were watched, and until when."
        notes.append(Note("watch-kept", text))
    if since:
        text = f"Times count from {since / duration_units.pace:g}. If that is the systems' age, give it as"
        notes.append(Note("origin-moved", f"{text} {argument('past_age')} too."))

    starts, ends = np.maximum(starts - since, 0), ends - since
    table.refuse_rows(
        is_counted & (ends <= starts)[rows.system],
        found["time"],
        f"this failure's system was watched for no time at all. Give {argument('until')}.",
    )
    counts = np.bincount(rows.system[is_counted], minlength=rows.systems).astype(float)
    fleet = _whole_fleet(starts, ends, counts, selection.turbines, has_names="system" in found)
    return Records(
        history=History(*fleet, times=np.sort(rows.times[is_counted]) - since),
        system_of_window=np.arange(len(fleet.counts)) if len(fleet.counts) > 1 else None,
        data=table.name,
        layout=EXACT_TIMES,
        time_unit=duration_units.unit,
        pace=duration_units.pace,
        rows_used=int(is_used.sum()),
        columns={role: column.name for role, column in found.items() if role != "date"},
        notes=tuple(notes),
    )


def _with_system_by_structure(
    table: Table, found: Mapping[str, Column], duration_units: DurationUnits, notes: list[Note]
) -> Mapping[str, Column]:
    """Return the roles with a system, if several rows end a watch and one column gives each its own group of rows."""
    if "system" in found:
        return found
    table, _ = with_rows_left_out(table, found)
    marks = Marks.read(table, found)
    if marks is None:
        return found
    is_end = marks.rows_of(marks.known_ends())
    if np.count_nonzero(is_end) < 2 or is_end.all():
        return found
    times = duration_units.read(table, found["time"])
    for column in table.columns:
        if column not in found.values():
            _, system = np.unique(names_in(table, column), return_inverse=True)
            if Timeline(times, system).end_every_watch(is_end):
                text = f"The column {column.name!r} is taken to name the systems, since each of its values has one end."
                notes.append(Note("system-assumed", text))
                return {**found, "system": column}
    return found


def _read_rows(
    table: Table, found: Mapping[str, Column], duration_units: DurationUnits, is_chosen: Mask, notes: list[Note]
) -> _Rows:
    """Return each row's time and system, and what happened. What is assumed is added to ``notes``."""
    times = duration_units.read(table, found["time"])
    names = names_in(table, found.get("system"))
    if "system" in found and "" in names:
        raise table.error(names.index(""), found["system"], "each row needs its system's name.")
    _, system = np.unique(names, return_inverse=True)

    is_end = np.zeros(len(table), dtype=bool)
    if marks := Marks.read(table, found):
        is_end = end_rows(table, marks, Timeline(times, system), is_chosen, notes)
    return _Rows(times, system, is_chosen, is_failure=is_chosen & ~is_end & ~np.isnan(times), is_end=is_end)


def _stated_watches(
    table: Table, found: Mapping[str, Column], duration_units: DurationUnits, rows: _Rows
) -> tuple[Array, Array]:
    """Return when each system's watch began and ended, as far as the table says. Otherwise they are 0 and NaN."""
    starts = np.nan_to_num(_value_of_each_system(table, found.get("start"), duration_units, rows))
    marked_ends = rows.stated(np.where(rows.is_end, rows.times, np.nan))
    if "system" not in found and np.count_nonzero(~np.isnan(marked_ends)) > 1:
        other_fit = "windbn fit life" if on_command_line() else "`fit_life`"
        raise table_error(
            table.name,
            "several rows end a watch, and no column says of which system. Add one, or choose it with "
            f"{column_argument('NAME', 'system')}. If each row is one part's life, use {other_fit}.",
        )
    ends = np.fmax(rows.greatest(marked_ends), _value_of_each_system(table, found.get("end"), duration_units, rows))

    is_unwatched = rows.is_failure & ((rows.times > ends[rows.system]) | (rows.times < starts[rows.system]))
    if is_unwatched.any():
        row = int(is_unwatched.argmax())
        message = f"the failure at {rows.times[row]:g} is outside the time that its system was watched."
        raise table.error(row, found["time"], message)
    return starts, ends


def _value_of_each_system(table: Table, column: Column | None, duration_units: DurationUnits, rows: _Rows) -> Array:
    """Return the one time that a column gives for each system, or NaN where it gives none."""
    if column is None:
        return np.full(rows.systems, np.nan)
    values = rows.stated(duration_units.read(table, column))
    by_system = rows.greatest(values)
    differs = values < by_system[rows.system]
    if differs.any():
        row = int(differs.argmax())
        message = f"this is {values[row]:g}, and {by_system[rows.system[row]]:g} in another row of the system."
        raise table.error(row, column, message)
    return by_system


def _assumed_ends(table: Table, column: Column, rows: _Rows, stated_ends: Array, notes: list[Note]) -> Array:
    """Return each system's stated end, or else its last failure. That assumption is added to ``notes``."""
    is_assumed = np.isnan(stated_ends)
    ends = np.where(is_assumed, rows.greatest(rows.times), stated_ends)
    table.refuse_rows(
        np.isnan(ends[rows.system]),
        column,
        f"this system has no failure and no end. Give {argument('until')}, or a column 'end'.",
    )
    if is_assumed.any():
        subject = "The data are" if rows.systems == 1 else "Each system with no end of its own is"
        last = "failure" if rows.is_chosen.all() else "row"
        text = (
            f"{subject} taken to end at the last {last}. If the watch went on, beta and the rates are too high: "
            f"give {argument('until')}."
        )
        notes.append(Note("end-assumed", text))
    return ends


def _whole_fleet(starts: Array, ends: Array, counts: Array, turbines: int | None, *, has_names: bool) -> Windows:
    """Return the windows of the systems that were watched, with those of the ``turbines`` that have no row."""
    unlisted = 0 if turbines is None else turbines - len(ends)
    if unlisted < 0:
        raise DataError(f"{argument_name('turbines')} is {turbines}, but the table names {len(ends)} systems.")
    was_watched = ends > starts
    if not was_watched.any():
        raise DataError(f"no system was watched for any time. Check {window_arguments()}.")
    starts, ends, counts = starts[was_watched], ends[was_watched], counts[was_watched]
    if not has_names:  # the failures are then of the whole fleet together
        return Windows(starts, ends, np.array([1.0 + unlisted]), counts)
    if unlisted and (np.ptp(starts) or np.ptp(ends)):
        raise DataError(
            f"{argument('turbines')} adds systems that never failed, but the others were not all watched for the same "
            f"time. Give {argument('until')}, or a row with its own end for each such system."
        )
    return Windows(
        starts=np.pad(starts, (0, unlisted), mode="edge"),
        ends=np.pad(ends, (0, unlisted), mode="edge"),
        systems=np.ones(len(ends) + unlisted),
        counts=np.pad(counts, (0, unlisted)),
    )
