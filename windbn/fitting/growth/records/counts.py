"""The layout of counts: each row has the failures of one period, for a fleet that may change.

A period is given by its start and end, as times or as dates, by its end alone, or as a month or year of the calendar.
Periods may have gaps and come in any order. Those of one system must not overlap.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.fitting.growth.process import History
from windbn.fitting.growth.records.left_out import with_rows_left_out
from windbn.fitting.growth.records.roles import END, START
from windbn.fitting.growth.records.selection import Records, Selection, own_fleet_error, window_arguments
from windbn.tables.dates import Times
from windbn.tables.records.calendar import names_periods, periods_from_first_days, periods_of
from windbn.tables.records.log import HOUR, as_date, choose_component, date_text, name_key, names_in
from windbn.tables.records.times import time_unit_of
from windbn.tables.roles import column_argument, table_error
from windbn.tables.table import Column, Table

_UNUSED_ROLES = ("time", "date", "event", "censored")
_NAMES_RUNNING_SUM = re.compile(r"\b(ac)?cum")
_DAY = np.timedelta64(1, "D")
_ROUNDING = 1e-9  # times that differ by this share are equal
_MOST_FAILURES = 1e15
_SMALLEST_FLEET, _LARGEST_FLEET = 1e-3, 1e9


@dataclass(frozen=True, eq=False, kw_only=True)
class _Periods:
    """Each row's period, in times that count from the start of the window.

    Attributes:
        starts: When each period starts.
        ends: When each ends.
        until: When the window ends, which is infinite if that was not given.
        unit: The unit of those times, if it is known.
        pace: The factor that takes a number in the table's own unit to ``unit``.
        origin: The date of the time 0, if the periods are dated.
    """

    starts: Array
    ends: Array
    until: float
    unit: str | None
    pace: float = 1.0
    origin: str | None = None


def read_counts(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Read a table of the failures in each period."""
    notes: list[Note] = []
    calendar_dates = None
    if "end" not in found:
        column, calendar_dates = _calendar_periods(table, found, notes)
        found = {role: used for role, used in found.items() if role != "start"} | {"end": column}
    counts = read_failures(table, found["failures"])
    fleet = _read_fleet(table, found, counts, selection.turbines)
    _, system = np.unique(names_in(table, found.get("system")), return_inverse=True)

    if calendar_dates or table.holds_dates(found["end"]):
        periods = _periods_from_dates(table, found, calendar_dates, selection, notes)
    else:
        periods = _periods_from_times(table, found, selection, notes)
    table.refuse_rows(periods.ends <= periods.starts, found["end"], "a period must end after it starts.")

    is_used = _usable_rows(table, found, periods, counts, fleet, selection.component)
    keys = list(map(_Key, system.tolist(), periods.starts.tolist(), periods.ends.tolist(), fleet.tolist()))
    rows, totals = _sum_over_components(table, found, is_used, keys, counts, notes)
    history = History(periods.starts[rows], periods.ends[rows], fleet[rows], totals)
    notes += _notes_on_window(history, periods.until, has_origin=selection.since is not None)

    columns = {}
    for role, used in found.items():
        if role not in _UNUSED_ROLES:
            columns["period" if role == "end" and calendar_dates else role] = used.name
    return Records(
        history=history,
        system_of_window=system[rows] if system.any() else None,
        data=table.name,
        layout="grouped counts",
        time_unit=periods.unit,
        pace=periods.pace,
        rows_used=int(is_used.sum()),
        since=periods.origin,
        columns=columns,
        notes=tuple(notes),
    )


def _calendar_periods(
    table: Table, found: Mapping[str, Column], notes: list[Note]
) -> tuple[Column, tuple[Times, Times]]:
    """Return the column of years or months in a table with no ends, and the dates on which each starts and ends."""
    named = [column for column in table.columns if names_periods(column)]
    dates = periods_of(table, named[0]) if len(named) == 1 else None
    if dates:
        return named[0], dates
    nearest = named[0] if named else found.get("time") or found.get("date")
    if nearest and len(named) <= 1 and (dates := periods_from_first_days(table, nearest)):
        text = f"Each date in {nearest.name!r} is taken as the first day of the month or year that its row counts."
        notes.append(Note("periods-assumed", text))
        return nearest, dates
    if nearest is None or len(named) > 1 or "start" in found:
        raise table.missing("the end of each period that the failures were counted in", END)
    raise table_error(
        table.name,
        f"{nearest.name!r} does not give the start and end of each period of counts. Give the columns 'start' and "
        "'end', or one 'month' as in 2016-03, or one 'year' as in 2016. If it numbers the periods from 1, or gives the "
        f"age at their ends, use {column_argument(nearest.name, 'end')}.",
    )


def read_failures(table: Table, column: Column) -> Array:
    """Return each row's count of failures, or NaN."""
    if _NAMES_RUNNING_SUM.search(name_key(column.name)):
        raise table_error(table.name, f"the column {column.name!r} is a running sum. Give each period's own.")
    counts = table.numbers(column)
    is_wrong = (counts < 0) | (counts > np.floor(counts)) | (counts > _MOST_FAILURES)
    if is_wrong.any():
        row = int(is_wrong.argmax())
        raise table.error(row, column, f"a count of failures must be a whole number from 0 up, not {counts[row]:g}.")
    return counts


def _read_fleet(table: Table, found: Mapping[str, Column], counts: Array, turbines: int | None) -> Array:
    """Return the number of systems behind each row. It may be a fraction, for a fleet that grew within a period."""
    if turbines is not None and found.keys() & {"turbines", "system"}:
        raise own_fleet_error(table.name)
    if "turbines" not in found:
        return np.full(len(table), float(turbines or 1))
    column = found["turbines"]
    fleet = table.numbers(column)
    is_idle = np.isnan(counts) | ((fleet == 0) & (counts == 0))  # such a row is dropped, and needs no fleet
    is_extreme = (fleet > 0) & ((fleet < _SMALLEST_FLEET) | (fleet > _LARGEST_FLEET))
    rules = {"above 0": ~is_idle & ~(fleet > 0), "from 0.001 to a billion": is_extreme}
    for rule, is_broken in rules.items():
        if is_broken.any():
            row = int(is_broken.argmax())
            given = "nothing" if np.isnan(fleet[row]) else f"{fleet[row]:g}"
            raise table.error(row, column, f"the number of turbines must be {rule}, not {given}.")
    return fleet


def _periods_from_times(table: Table, found: Mapping[str, Column], selection: Selection, notes: list[Note]) -> _Periods:
    """Return the periods of a table that gives times. What is assumed is added to ``notes``."""
    roles = [role for role in ("start", "end") if role in found]
    duration_units = selection.duration_units(table, [found[role] for role in roles])
    times = {role: duration_units.read(table, found[role]) for role in roles}
    for role in roles:
        table.refuse_rows(np.isnan(times[role]), found[role], f"a period needs its {role}.")
    since, until = selection.window(duration_units)

    ends = times["end"]
    if "start" in times:
        starts = times["start"]
    else:
        wider, is_chosen = with_rows_left_out(table, found)  # a period that is left out still ends where it does
        _, system = np.unique(names_in(wider, found.get("system")), return_inverse=True)
        starts = _previous_ends(np.nan_to_num(duration_units.read(wider, found["end"])), system)[is_chosen]
        starts = np.where((starts == 0) & (ends > since), since, starts)  # the first starts with the window
        text = "Each period is taken to start where the one before it ends, and the first at 0."
        notes.append(Note("starts-assumed", text))
    return _Periods(
        starts=starts - since,
        ends=ends - since,
        until=np.inf if until is None else until - since,
        unit=duration_units.unit,
        pace=duration_units.pace,
    )


def _previous_ends(ends: Array, system: Indices) -> Array:
    """Return, for each row, the latest earlier end of its system, or 0."""
    previous = np.zeros(len(ends))
    for number in np.unique(system):
        is_own = system == number
        edges = np.append(0, np.unique(ends[is_own]))
        previous[is_own] = edges[np.maximum(np.searchsorted(edges, ends[is_own]) - 1, 0)]
    return previous


def _periods_from_dates(
    table: Table,
    found: Mapping[str, Column],
    calendar_dates: tuple[Times, Times] | None,
    selection: Selection,
    notes: list[Note],
) -> _Periods:
    """Return the periods of a table that gives dates, months or years. What is assumed is added to ``notes``."""
    unit = time_unit_of(selection.time_unit) or "h"
    if calendar_dates:
        starts, ends = calendar_dates
    elif "start" in found:
        starts, ends = table.dates(found["start"]), table.dates(found["end"])
    else:
        raise table.missing("the date on which each period starts", START)
    table.refuse_rows(np.isnat(starts), found.get("start", found["end"]), "a period needs its start.")
    table.refuse_rows(np.isnat(ends), found["end"], "a period needs its end.")
    includes_last_day = _ends_are_last_days(starts, ends)
    if includes_last_day:
        ends = ends + _DAY
        notes.append(Note("last-day-included", "Each period is taken to include the day on which it ends."))

    date_order = table.options.date_order
    origin = starts.min() if selection.since is None else as_date("since", selection.since, date_order)
    until = np.inf
    if selection.until is not None:
        last = as_date("until", selection.until, date_order)
        if (includes_last_day or calendar_dates) and (last + _DAY == ends).any():
            last = last + _DAY  # a window until 31 March includes March
        until = float((last - origin) / HOUR)
    return _Periods(
        starts=(starts - origin) / HOUR / HOURS[unit],
        ends=(ends - origin) / HOUR / HOURS[unit],
        until=until / HOURS[unit],
        unit=unit,
        origin=date_text(origin),
    )


def _ends_are_last_days(starts: Times, ends: Times) -> bool:
    """Return whether periods end as in "1 to 31 January", and not as in "1 January to 1 February"."""
    are_days = (ends == ends.astype("datetime64[D]")).all()
    if not are_days or np.isin(ends, starts[starts < ends]).any():
        return False
    next_days = ends + _DAY
    all_end_months = (next_days == next_days.astype("datetime64[M]")).all()
    return bool(all_end_months or np.isin(next_days, starts).any())


def _usable_rows(
    table: Table, found: Mapping[str, Column], periods: _Periods, counts: Array, fleet: Array, component: str | None
) -> Mask:
    """Return which rows go into the fit, and record the others as dropped."""
    is_used = choose_component(table, found.get("component"), component)
    reasons = {
        "with no count of failures, so taken as not watched": np.isnan(counts),
        "with no turbines": fleet == 0,
        "not wholly within the window": (periods.starts < 0) | (periods.ends > periods.until * (1 + _ROUNDING)),
    }
    for reason, applies in reasons.items():
        table.drop(is_used & applies, reason)
        is_used = is_used & ~applies
    if not is_used.any():
        message = f"no period is left. Check the column {found['failures'].name!r}, {window_arguments()}."
        raise table_error(table.name, message)
    return is_used


class _Key(NamedTuple):
    """What the rows of one system's period have in common, in the order by which periods are sorted."""

    system: int
    start: float
    end: float
    fleet: float


def _sum_over_components(
    table: Table, found: Mapping[str, Column], is_used: Mask, keys: list[_Key], counts: Array, notes: list[Note]
) -> tuple[list[int], Array]:
    """Return one row for each system's period, and that period's failures over all components.

    Periods that overlap are refused, and gaps between periods are added to ``notes``.
    """
    components = names_in(table, found.get("component"))
    rows: list[int] = []
    totals: list[float] = []
    counted: set[str] = set()  # the components of the latest period
    gaps = 0
    for row in sorted(np.flatnonzero(is_used).tolist(), key=keys.__getitem__):
        period = keys[row]
        previous = keys[rows[-1]] if rows else None
        if period == previous and components[row] not in counted:
            totals[-1] += counts[row]
            counted.add(components[row])
            continue
        if previous is not None and period.system == previous.system:
            if period.start < previous.end * (1 - _ROUNDING):
                line = table.lines[rows[-1]]
                message = (
                    f"this period overlaps the one on line {line}, so failures could count twice. If a column tells "
                    f"such rows apart, give it as {column_argument('NAME', 'system')}, or choose by it with "
                    f"{argument('where')}."
                )
                raise table.error(row, found.get("start", found["end"]), message)
            if period.start > previous.end * (1 + _ROUNDING):
                gaps += 1
        rows.append(row)
        totals.append(counts[row])
        counted = {components[row]}
    if gaps:
        text = (
            f"The periods leave gaps ({gaps}), in which nothing is taken to have been watched. If a period includes "
            "its end, as in 1 to 10 and 11 to 20, write 0 to 10 and 10 to 20."
        )
        notes.append(Note("gaps", text))
    return rows, np.array(totals)


def _notes_on_window(history: History, until: float, *, has_origin: bool) -> list[Note]:
    """Return a note for each end of the window that the periods do not reach."""
    notes = []
    if history.end * (1 + _ROUNDING) < until < np.inf:
        text = (
            f"The last period ends at {history.end:g}, before {argument('until')}. Nothing is assumed of the time "
            "after it."
        )
        notes.append(Note("ends-early", text))
    if history.starts.min() > 0 and not has_origin:
        text = (
            f"The first period starts at {history.starts.min():g}, which is taken as the systems' age. If it is a "
            f"calendar year or a clock's reading, give it as {argument('since')}."
        )
        notes.append(Note("starts-late", text))
    return notes
