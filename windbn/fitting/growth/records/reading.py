"""Failure histories: which layout a table has, and the layouts with one row for each failure."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.errors import DataError, shown
from windbn.base.units import HOURS
from windbn.fitting.growth.process import History
from windbn.fitting.growth.records import periods
from windbn.fitting.growth.records.columns import TIME, growth_columns
from windbn.fitting.growth.records.history import Records, Selection
from windbn.tables.records.log import choose_component, folded, names_in, read_log
from windbn.tables.records.times import Clock, time_unit_of
from windbn.tables.table import Column, Table

_YES, _NO = {"1", "1.0", "true", "yes", "y"}, {"0", "0.0", "false", "no", "n"}
_FAILED = {"f", "failure", "failed", "fail", "fault", "repair"}
_ENDED = {"s", "e", "c", "end", "censored", "suspended", "suspension", "survived", "running", "retired"}


def read_history(table: Table, chosen: str | Sequence[str] | None, selection: Selection) -> Records:
    """From counts in periods, from exact times, or from a dated log."""
    found = growth_columns(table, chosen)
    if "failures" in found:
        records = periods.read_periods(table, found, selection)
    elif "time" in found:
        records = _exact(table, found, selection)
    elif "date" in found:
        records = _dated(table, found, selection)
    elif any(re.search("reporting|subassembl|subfailure", each, re.I) for each in table.texts(table.columns[0])):
        raise DataError(
            f"{table.name}: a Windstats table needs the rows 'No of turbines reporting' and 'Length of reporting "
            "period, h', one beneath the other, with their labels to the left of their numbers."
        )
    elif "start" in found or "end" in found:
        raise table.missing("each period's failures", periods.FAILURES)
    else:
        raise table.missing("failure times, dates, or counts in periods", TIME)
    names = {each for each in names_in(table, found.get("component")) if each}
    if len(names) > 1 and selection.component is None:
        note = f"The failures of all {len(names)} components count together. To fit one, give --component."
        records = replace(records, notes=(*records.notes, note))
    return replace(records, dropped=tuple(table.dropped))


def _dated(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    choices: dict[str, Any] = {key: value for key, value in vars(selection).items() if key != "time_unit"}
    if marks := found.get("event") or found.get("censored"):
        ended = _ENDED | (_NO if "event" in found else _YES)
        for row in np.flatnonzero(np.isin([folded(each) for each in table.texts(marks)], list(ended)))[:1]:
            raise table.error(
                row, marks, "each row of a dated log counts as a failure. Remove this one, and give --until."
            )
    log = read_log(table, found, **choices)
    unit = time_unit_of(selection.time_unit) or "h"
    if "system" in found:
        counts = np.zeros(log.turbines)
        counts[: len(set(log.systems))] = list(Counter(log.systems).values())
    else:
        counts = np.array([len(log.hours)], dtype=float)
    ones = np.ones(len(counts))
    fleet = ones * log.turbines / len(counts)
    return Records(
        history=History(0 * ones, ones * log.length / HOURS[unit], fleet, counts, log.hours / HOURS[unit]),
        owners=np.cumsum(ones) - 1 if len(counts) > 1 else None,
        data=table.name,
        layout="dated log",
        time_unit=unit,
        rows_used=len(log.hours),
        since=log.since,
        until=log.until,
        columns={role: found[role].name for role in ("date", "system", "component") if role in found},
        notes=log.notes,
    )


def _exact(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    column = found["time"]
    if "turbines" in found:
        raise DataError(
            f"{table.name}: the column {found['turbines'].name!r} goes with counts in periods, and there is no column "
            "of failures. For exact times, remove it and give --turbines."
        )
    clock = periods.clock_of(table, [found[role] for role in ("time", "start", "end") if role in found], selection)
    since, until = selection.window(clock.unit, clock.pace)
    times, names = clock.read(table, column), names_in(table, found.get("system"))
    if "system" in found and "" in names:
        raise table.error(names.index(""), found["system"], "each row needs its system's name.")
    labels, owner = np.unique(names, return_inverse=True)
    is_failure = _failures(table, found) & ~np.isnan(times)
    # A row with no time says that its system never failed, unless other rows say that it did.
    is_blank = np.isnan(times) & ("system" not in found or np.isin(owner, owner[is_failure]))
    table.drop(is_blank, "with no time")
    notes: list[str] = []

    starts = np.nan_to_num(_own(table, found.get("start"), clock, owner))
    stated = np.full(len(labels), np.nan)
    np.fmax.at(stated, owner[~is_failure], times[~is_failure])
    if "system" not in found and (~is_failure & ~np.isnan(times)).sum() > 1:
        raise DataError(
            f"{table.name}: several rows end a watch, and no column says of which system. Add one. If each row is one "
            "part's life, use windbn fit life."
        )
    stated = np.fmax(stated, _own(table, found.get("end"), clock, owner))
    for row in np.flatnonzero(is_failure & ((times > stated[owner]) | (times < starts[owner])))[:1]:
        raise table.error(
            row, column, f"the failure at {times[row]:g} is outside the time that its system was watched."
        )
    if until is None:
        last = np.full(len(labels), np.nan)
        np.fmax.at(last, owner, times)
        ends = np.where(np.isnan(stated), last, stated)
        for row in np.flatnonzero(np.isnan(ends[owner]))[:1]:
            raise table.error(row, column, "this system has no failure and no end. Give --until, or a column 'end'.")
        if np.isnan(stated).any():
            who = "The data are" if len(labels) == 1 else "Each system with no end of its own is"
            notes.append(
                f"{who} taken to end at the last failure. If the watch went on, beta and the rates are too high: "
                "give --until."
            )
    else:
        ends = np.fmin(stated, until)

    is_kept = choose_component(table, found.get("component"), selection.component)
    table.drop(is_outside := is_kept & is_failure & ((times < since) | (times > ends[owner])), "outside the window")
    is_used = is_kept & ~is_outside & ~is_blank
    is_failure &= is_used
    if is_outside.any():
        notes.append("Failures outside --since and --until are left out. Check that those are in the data's unit.")
    notes += [
        f"Times count from {since / clock.pace:g}. If that is the systems' age, give it as --past-age too."
    ] * bool(since)

    starts, ends = np.maximum(starts - since, 0), ends - since
    counts = np.bincount(owner[is_failure], minlength=len(labels)).astype(float)
    for row in np.flatnonzero(is_failure & (ends <= starts)[owner])[:1]:
        raise table.error(row, column, "this failure's system was watched for no time at all. Give --until.")
    starts, ends, counts, fleet = _fleet(starts, ends, counts, "system" in found, selection)
    return Records(
        history=History(starts, ends, fleet, counts, np.sort(times[is_failure]) - since),
        owners=np.arange(len(counts), dtype=float) if len(counts) > 1 else None,
        data=table.name,
        layout="exact times",
        time_unit=clock.unit,
        pace=clock.pace,
        rows_used=int(is_used.sum()),
        columns={role: each.name for role, each in found.items() if role != "date"},
        notes=tuple(notes),
    )


def _fleet(starts: Array, ends: Array, counts: Array, has_names: bool, selection: Selection) -> tuple[Array, ...]:
    """The windows that have a length, with those of systems that the table does not name, and each one's systems."""
    more = (selection.turbines or len(ends)) - len(ends)
    if more < 0:
        raise DataError(f"--turbines is {selection.turbines}, but the table names {len(ends)} systems.")
    starts, ends, counts = (each[ends > starts] for each in (starts, ends, counts))
    if not len(ends):
        raise DataError("no system was watched for any time. Check --since and --until.")
    if not has_names:
        return starts, ends, counts, np.array([1.0 + more])
    if more and (np.ptp(starts) or np.ptp(ends)):
        raise DataError(
            "--turbines adds systems that never failed, but the others were not all watched for the same time. Give "
            "--until, or a row with its own end for each such system."
        )
    starts, ends = (np.pad(each, (0, more), mode="edge") for each in (starts, ends))
    return starts, ends, np.pad(counts, (0, more)), np.ones(len(ends))


def _own(table: Table, column: Column | None, clock: Clock, owner: np.ndarray) -> Array:
    """Each system's one value in a column, or NaN."""
    own = np.full(owner.max() + 1, np.nan)
    if column is not None:
        np.fmax.at(own, owner, values := clock.read(table, column))
        for row in np.flatnonzero(values < own[owner])[:1]:
            raise table.error(
                row, column, f"this is {values[row]:g}, and {own[owner[row]]:g} in another row of the system."
            )
    return own


def _failures(table: Table, found: Mapping[str, Column]) -> Mask:
    """Which rows are failures. The others mark the end of a system's watch."""
    column = found.get("event") or found.get("censored")
    if column is None:
        return np.ones(len(table), dtype=bool)
    failed, ended = (_YES, _NO) if "event" in found else (_NO, _YES)
    words = [folded(each) for each in table.texts(column)]
    for row, word in enumerate(words):
        if word not in failed | ended | _FAILED | _ENDED:
            raise table.error(row, column, f"{shown(word)} is not known. Write 'failure' or 'end', or use 1 and 0.")
    return np.isin(words, list(failed | _FAILED))
