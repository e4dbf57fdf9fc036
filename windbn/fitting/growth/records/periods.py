"""Counts of failures in periods, for a fleet that may change."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.errors import ArgumentError, DataError
from windbn.base.units import HOURS
from windbn.fitting.growth.process import History
from windbn.fitting.growth.records.history import Records, Selection
from windbn.tables.dates import Times
from windbn.tables.records import calendar
from windbn.tables.records.log import HOUR, as_date, choose_component, folded, names_in
from windbn.tables.records.times import Clock, time_unit_of
from windbn.tables.roles import flag
from windbn.tables.table import Column, Role, Table

FAILURES = Role(
    "failures",
    (
        *("failures", "failure count", "number of failures", "no of failures", "n failures", "num failures", "count"),
        *("counts", "faults", "number of events", "total failures", "ausfälle", "ausfaelle", "anzahl ausfälle"),
    ),
)
START = Role("start", ("start", "from", "begin", "start time", "start date", "period start", "interval start", "von"))
END = Role(
    "end",
    ("end", "to", "until", "stop", "end time", "end date", "period end", "interval end", "observed until", "bis"),
)
TURBINES = Role(
    "turbines",
    (
        *("turbines", "number of turbines", "no of turbines", "n turbines", "turbines reporting", "turbine count"),
        *("fleet", "fleet size", "systems", "number of systems", "units", "population", "anlagen"),
    ),
)

_DAY = np.timedelta64(1, "D")
_ROUNDING = 1e-9
_FLEETS = (1e-3, 1e9)


def read_periods(table: Table, found: Mapping[str, Column], selection: Selection) -> Records:
    """Periods may have gaps and come in any order. Those of one system must not overlap."""
    spans = None
    if "end" not in found:
        column, spans = _named_periods(table, found)
        found = {role: each for role, each in found.items() if role != "start"} | {"end": column}
    if re.search(r"\b(ac)?cum", folded(found["failures"].name)):
        raise DataError(
            f"{table.name}: the column {found['failures'].name!r} is a running sum. Give each period's own."
        )
    notes: list[str] = []
    counts = _whole(table, found["failures"])
    fleet = _fleet(table, found.get("turbines"), counts, selection, "system" in found)
    is_dated = spans is not None or table.holds_dates(found["end"])
    owner = np.unique(names_in(table, found.get("system")), return_inverse=True)[1]
    if is_dated:
        clock = Clock(unit := time_unit_of(selection.time_unit) or "h", None, is_given=True)
        starts, ends, until, origin = _dates(table, found, spans, selection, notes)
        starts, ends, until = starts / HOURS[unit], ends / HOURS[unit], until / HOURS[unit]
    else:
        clock = clock_of(table, [found[role] for role in ("start", "end") if role in found], selection)
        starts, ends, until = _times(table, found, selection, clock, owner, notes)
    for row in np.flatnonzero(ends <= starts)[:1]:
        raise table.error(row, found["end"], "a period must end after it starts.")

    is_used = choose_component(table, found.get("component"), selection.component)
    for is_bad, reason in (
        (np.isnan(counts), "with no count of failures, so taken as not watched"),
        (fleet == 0, "with no turbines"),
        ((starts < 0) | (ends > until * (1 + _ROUNDING)), "not wholly within the window"),
    ):
        table.drop(is_used & is_bad, reason)
        is_used = is_used & ~is_bad
    if not is_used.any():
        raise DataError(
            f"{table.name}: no period is left. Check the column {found['failures'].name!r}, --since and --until."
        )
    rows, sums = _joined(table, found, is_used, np.column_stack([owner, starts, ends, fleet]), counts, notes)
    history = History(starts[rows], ends[rows], fleet[rows], sums)
    if history.end * (1 + _ROUNDING) < until < np.inf:
        notes.append(
            f"The last period ends at {history.end:g}, before --until. Nothing is assumed of the time after it."
        )
    if history.starts.min() > 0 and selection.since is None:
        notes.append(
            f"The first period starts at {history.starts.min():g}, which is taken as the systems' age. If it is a "
            "calendar year or a clock's reading, give it as --since."
        )
    return Records(
        history=history,
        owners=owner[rows].astype(float) if owner.any() else None,
        data=table.name,
        layout="grouped counts",
        time_unit=clock.unit,
        pace=clock.pace,
        rows_used=int(is_used.sum()),
        since=str(origin).replace("T", " ").removesuffix(" 00:00:00") if is_dated else None,
        columns={
            "period" if spans and role == "end" else role: each.name
            for role, each in found.items()
            if role not in ("time", "date", "event", "censored")
        },
        notes=tuple(notes),
    )


def clock_of(table: Table, columns: Sequence[Column], selection: Selection) -> Clock:
    """Calendar years serve as times once ``--since`` gives their origin."""
    clock = Clock.of(table, columns, selection.time_unit)
    if selection.since is None:
        calendar.refuse_dates(table, columns, clock, ", or the year in which the watch began as --since")
    return clock


def _named_periods(table: Table, found: Mapping[str, Column]) -> tuple[Column, tuple[Times, Times]]:
    """With no column of ends, each row may be for one year or month of the calendar."""
    named = [each for each in table.columns if calendar.names_periods(each)]
    if len(named) == 1 and (spans := calendar.periods_of(table, named[0])):
        return named[0], spans
    column = named[0] if named else found.get("time") or found.get("date")
    if column is None or len(named) > 1 or "start" in found:
        raise table.missing("the end of each period that the failures were counted in", END)
    raise DataError(
        f"{table.name}: {column.name!r} does not give the start and end of each period of counts. "
        "Give the columns 'start' and 'end', or one 'month' as in 2016-03, or one 'year' as in 2016. If it numbers the "
        f"periods from 1, or gives the age at their ends, use {flag(column.name, 'end')}."
    )


def _whole(table: Table, column: Column) -> Array:
    counts = table.numbers(column)
    for row in np.flatnonzero((counts < 0) | (counts > np.floor(counts)) | (counts > 1e15))[:1]:
        raise table.error(row, column, f"a count of failures must be a whole number from 0 up, not {counts[row]:g}.")
    return counts


def _fleet(table: Table, column: Column | None, counts: Array, selection: Selection, has_names: bool) -> Array:
    if selection.turbines is not None and (column is not None or has_names):
        raise ArgumentError(f"{table.name}: the table gives its own fleet, so leave out --turbines.")
    if column is None:
        return np.full(len(table), float(selection.turbines or 1))
    fleet = table.numbers(column)
    for row in np.flatnonzero(~np.isnan(counts) & ~(fleet > 0) & ~((fleet == 0) & (counts == 0)))[:1]:
        given = "nothing" if np.isnan(fleet[row]) else f"{fleet[row]:g}"
        raise table.error(row, column, f"the number of turbines must be above 0, not {given}.")
    for row in np.flatnonzero((fleet > 0) & (fleet.clip(*_FLEETS) != fleet))[:1]:
        raise table.error(row, column, f"the number of turbines must be from 0.001 to a billion, not {fleet[row]:g}.")
    return fleet


def _times(
    table: Table,
    found: Mapping[str, Column],
    selection: Selection,
    clock: Clock,
    owner: np.ndarray,
    notes: list[str],
) -> tuple[Array, Array, float]:
    """The starts, the ends and the window's end, all from the window's start."""
    times = {role: clock.read(table, found[role]) for role in ("start", "end") if role in found}
    for role, values in times.items():
        for row in np.flatnonzero(np.isnan(values))[:1]:
            raise table.error(row, found[role], f"a period needs its {role}.")
    since, until = selection.window(clock.unit, clock.pace)
    ends = times["end"]
    if (starts := times.get("start")) is None:
        starts = np.zeros(len(ends))
        for each in np.unique(owner):
            edges = np.append(0, np.unique(ends[owner == each]))
            starts[owner == each] = edges[np.searchsorted(edges, ends[owner == each]) - 1].clip(max=ends[owner == each])
        notes.append("Each period is taken to start where the one before it ends, and the first at 0.")
        starts = np.where((starts == 0) & (ends > since), since, starts)
    return starts - since, ends - since, np.inf if until is None else until - since


def _dates(
    table: Table, found: Mapping[str, Column], spans: tuple[Times, Times] | None, selection: Selection, notes: list[str]
) -> tuple[Array, Array, float, np.datetime64]:
    """As ``_times``, in hours, and the window's start."""
    if spans is None and "start" not in found:
        raise table.missing("the date on which each period starts", START)
    starts, ends = spans or (table.dates(found["start"]), table.dates(found["end"]))
    for role, dates in (("start", starts), ("end", ends)):
        for row in np.flatnonzero(np.isnat(dates))[:1]:
            raise table.error(row, found.get(role, found["end"]), f"a period needs its {role}.")
    are_days = (ends == ends.astype("datetime64[D]")).all()
    ends_months = ((ends + _DAY) == (ends + _DAY).astype("datetime64[M]")).all()
    is_inclusive = are_days and not np.isin(ends, starts[starts < ends]).any()
    is_inclusive = is_inclusive and (ends_months or np.isin(ends + _DAY, starts).any())
    if is_inclusive:
        ends = ends + _DAY
        notes.append("Each period is taken to include the day on which it ends.")
    origin = starts.min() if selection.since is None else as_date("--since", selection.since, selection.date_order)
    until = np.inf
    if selection.until is not None:
        last = as_date("--until", selection.until, selection.date_order)
        is_last_day = (is_inclusive or spans is not None) and (last + _DAY == ends).any()
        until = float((last + _DAY * int(is_last_day) - origin) / HOUR)
    return (starts - origin) / HOUR, (ends - origin) / HOUR, until, origin


def _joined(
    table: Table, found: Mapping[str, Column], is_used: Mask, keys: Array, counts: Array, notes: list[str]
) -> tuple[list[int], Array]:
    """A row for each system's period, and its failures over all components. ``keys``: system, start, end and fleet."""
    components, cells = names_in(table, found.get("component")), keys.tolist()
    rows: list[int] = []
    sums: list[float] = []
    seen: set[str] = set()
    gaps = 0
    for row in sorted(np.flatnonzero(is_used).tolist(), key=cells.__getitem__):
        if rows and cells[row] == cells[rows[-1]] and components[row] not in seen:
            sums[-1] += counts[row]
            seen.add(components[row])
            continue
        if rows and cells[row][0] == cells[rows[-1]][0]:
            start, end = cells[row][1], cells[rows[-1]][2]
            if start < end * (1 - _ROUNDING):
                message = (
                    f"this period overlaps the one on line {table.lines[rows[-1]]}, so failures could count twice."
                )
                raise table.error(row, found.get("start", found["end"]), message)
            gaps += start > end * (1 + _ROUNDING)
        rows.append(row)
        sums.append(counts[row])
        seen = {components[row]}
    if gaps:
        notes.append(
            f"The periods leave gaps ({gaps}), in which nothing is taken to have been watched. If a period includes "
            "its end, as in 1 to 10 and 11 to 20, write 0 to 10 and 10 to 20."
        )
    return rows, np.array(sums)
