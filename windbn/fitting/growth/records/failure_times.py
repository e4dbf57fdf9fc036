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
from windbn.base.errors import DataError, shown
from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.fitting.growth.process import History, Windows
from windbn.fitting.growth.records.selection import Records, Selection, window_arguments
from windbn.tables.records.log import choose_component, name_key, names_in, read_dated_log
from windbn.tables.records.times import DurationUnits, time_unit_of
from windbn.tables.roles import table_error
from windbn.tables.table import Column, Table

_YES = frozenset({"1", "1.0", "true", "yes", "y"})
_NO = frozenset({"0", "0.0", "false", "no", "n"})
_FAILED = frozenset({"f", "failure", "failed", "fail", "fault", "repair"})
_ENDED = frozenset({"s", "e", "c", "end", "censored", "suspended", "suspension", "survived", "running", "retired"})


@dataclass(frozen=True, eq=False)
class _Marks:
    """The column that tells failures from the ends of watches, and what it says of each row. It may say neither."""

    column: Column
    words: list[str]
    is_failure: Mask
    is_end: Mask


def _read_marks(table: Table, found: Mapping[str, Column]) -> _Marks | None:
    """Read the column of events, in which a yes is a failure, or else that of censoring, in which it is an end."""
    if "event" in found:
        column, failed, ended = found["event"], _FAILED | _YES, _ENDED | _NO
    elif "censored" in found:
        column, failed, ended = found["censored"], _FAILED | _NO, _ENDED | _YES
    else:
        return None
    words = [name_key(text) for text in table.texts(column)]
    return _Marks(column, words, np.isin(words, list(failed)), np.isin(words, list(ended)))


def read_log_times(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Read a dated log, all of whose systems were watched for its whole window."""
    marks = _read_marks(table, found)
    if marks:
        remedy = f"Remove this one, and give {argument('until')}."
        table.refuse_rows(marks.is_end, marks.column, f"each row of a dated log counts as a failure. {remedy}")
    log = read_dated_log(
        table,
        found,
        since=selection.since,
        until=selection.until,
        turbines=selection.turbines,
        component=selection.component,
    )
    unit = time_unit_of(selection.time_unit) or "h"
    if "system" in found:  # a window for each turbine, with those that never failed last
        named = list(Counter(log.systems).values())
        counts = np.array(named + [0] * (log.turbines - len(named)), dtype=float)
        systems = np.ones(log.turbines)
    else:  # one window for the whole fleet
        counts = np.array([len(log.hours)], dtype=float)
        systems = np.array([log.turbines], dtype=float)
    windows = len(counts)
    starts, ends = np.zeros(windows), np.full(windows, log.length / HOURS[unit])
    return Records(
        history=History(starts, ends, systems, counts, times=log.hours / HOURS[unit]),
        system_of_window=np.arange(windows) if windows > 1 else None,
        data=table.name,
        layout="dated log",
        time_unit=unit,
        rows_used=len(log.hours),
        since=log.since,
        until=log.until,
        columns={role: found[role].name for role in ("date", "system", "component") if role in found},
        notes=log.notes,
    )


@dataclass(frozen=True, eq=False)
class _Rows:
    """The rows of a table of exact times.

    Attributes:
        times: Each row's time, or NaN.
        system: The number of each row's system, from 0.
        is_failure: Whether the row is a failure. Any other row with a time marks the end of its system's watch.
    """

    times: Array
    system: Indices
    is_failure: Mask

    @property
    def systems(self) -> int:
        """The number of systems."""
        return int(self.system.max()) + 1

    def greatest(self, values: Array) -> Array:
        """Return each system's greatest value, or NaN for a system whose rows all have NaN."""
        greatest = np.full(self.systems, np.nan)
        np.fmax.at(greatest, self.system, values)
        return greatest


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
    rows = _read_rows(table, found, duration_units)
    # A row with no time says that its system never failed, unless other rows say that it did.
    is_blank = np.isnan(rows.times)
    if "system" in found:
        is_blank &= np.isin(rows.system, rows.system[rows.is_failure])
    table.drop(is_blank, "with no time")

    notes: list[Note] = []
    starts, stated_ends = _stated_watches(table, found, duration_units, rows)
    if until is None:
        ends = _assumed_ends(table, found["time"], rows, stated_ends, notes)
    else:
        ends = np.fmin(stated_ends, until)

    is_wanted = choose_component(table, found.get("component"), selection.component)
    is_outside = is_wanted & rows.is_failure & ((rows.times < since) | (rows.times > ends[rows.system]))
    table.drop(is_outside, "outside the window")
    is_used = is_wanted & ~is_outside & ~is_blank
    is_counted = is_used & rows.is_failure
    if is_outside.any():
        text = f"Failures outside {window_arguments()} are left out. Check that those are in the data's unit."
        notes.append(Note("outside-window", text))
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
        layout="exact times",
        time_unit=duration_units.unit,
        pace=duration_units.pace,
        rows_used=int(is_used.sum()),
        columns={role: column.name for role, column in found.items() if role != "date"},
        notes=tuple(notes),
    )


def _read_rows(table: Table, found: Mapping[str, Column], duration_units: DurationUnits) -> _Rows:
    times = duration_units.read(table, found["time"])
    names = names_in(table, found.get("system"))
    if "system" in found and "" in names:
        raise table.error(names.index(""), found["system"], "each row needs its system's name.")
    _, system = np.unique(names, return_inverse=True)

    is_failure = ~np.isnan(times)
    marks = _read_marks(table, found)
    if marks:
        is_unknown = ~(marks.is_failure | marks.is_end)
        if is_unknown.any():
            row = int(is_unknown.argmax())
            message = f"{shown(marks.words[row])} is not known. Write 'failure' or 'end', or use 1 and 0."
            raise table.error(row, marks.column, message)
        is_failure &= marks.is_failure
    return _Rows(times, system, is_failure)


def _stated_watches(
    table: Table, found: Mapping[str, Column], duration_units: DurationUnits, rows: _Rows
) -> tuple[Array, Array]:
    """Return when each system's watch began and ended, as far as the table says. Otherwise they are 0 and NaN."""
    starts = np.nan_to_num(_value_of_each_system(table, found.get("start"), duration_units, rows))
    marked_ends = np.where(rows.is_failure, np.nan, rows.times)
    if "system" not in found and np.count_nonzero(~np.isnan(marked_ends)) > 1:
        other_fit = "windbn fit life" if on_command_line() else "`fit_life`"
        raise table_error(
            table.name,
            "several rows end a watch, and no column says of which system. Add one. If each row is one part's life, "
            f"use {other_fit}.",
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
    values = duration_units.read(table, column)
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
        text = (
            f"{subject} taken to end at the last failure. If the watch went on, beta and the rates are too high: "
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
