"""Tables in which each row is one part's life, in ages or in dates."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.errors import ArgumentError, DataError
from windbn.base.units import HOURS
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.records import outcomes
from windbn.tables.records import calendar, log
from windbn.tables.records.times import Clock, time_unit_of
from windbn.tables.table import Column, Table

DAY = 24.0


@dataclass(frozen=True)
class Window:
    """What a table of dates does not tell."""

    since: Any = None
    until: Any = None
    turbines: int | None = None
    past_age: float | str | None = None
    date_order: str | None = None

    def refuse(self, *names: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise ArgumentError(f"--{name.replace('_', '-')} is for a dated log of failures, and this is none.")


@dataclass
class Records:
    """Each component's lives. With no column of components there is one, whose name is empty."""

    columns: dict[str, Column]
    time_unit: str | None
    lives: dict[str, Lives] = field(default_factory=dict)
    rows_used: int = 0
    notes: list[str] = field(default_factory=list)


def refuse(table: Table, is_wrong: Mask, column: Column | None, message: str) -> None:
    for row in np.flatnonzero(is_wrong)[:1]:
        raise table.error(row, column, message)


def from_ages(table: Table, found: dict[str, Column], given_unit: str | None) -> tuple[Records, list[Array]]:
    has_outcome = bool(found.keys() & {"status", "censored"})
    if "start" in found and "end" in found and "time" in found:
        del found["end"]
    if "end" in found and not found.keys() & {"time", "lower", "upper"}:
        if "start" in found and not has_outcome and "count" not in found:
            raise DataError(
                f"{table.name}: {found['start'].name!r} and {found['end'].name!r} may be the ages between which a part "
                "failed, or between which it was watched. Say which, with --column lower=... --column upper=..., or "
                "with --column entry=... --column time=..."
            )
        found["upper" if "start" in found and not has_outcome else "time"] = found.pop("end")
    if "start" in found:
        found.setdefault("lower" if "upper" in found else "entry", found.pop("start"))
    roles = [role for role in ("time", "lower", "upper", "entry") if role in found]
    clock = Clock.of(table, columns := [found[role] for role in roles], given_unit)
    calendar.refuse_dates(table, columns, clock)
    records, read = Records(found, clock.unit), {role: clock.read(table, found[role]) for role in roles}
    nothing = np.full(len(table), math.nan)
    time, lower, upper, entry = (read.get(role, nothing) for role in ("time", "lower", "upper", "entry"))
    entry = np.nan_to_num(entry, posinf=math.inf)
    kinds = outcomes.read_outcomes(table, found, records.notes, is_needed=bool(np.isnan(upper).all()))

    low = np.where(np.isnan(lower), np.where(np.isnan(upper) & (kinds != outcomes.EARLIER), time, entry), lower)
    has_ends = ~np.isnan(lower) & (("upper" in found) | ~np.isnan(time))
    high = np.where(np.isnan(upper), np.where(has_ends & np.isnan(time), math.inf, np.fmax(time, lower)), upper)
    is_survivor = kinds == outcomes.SURVIVED
    low, high = np.where(is_survivor & np.isfinite(high), high, low), np.where(is_survivor, math.inf, high)
    high[np.isnan(time) & np.isnan(lower) & np.isnan(upper)] = math.nan
    main = found[roles[0]]
    refuse(table, np.isinf(low), main, "an age must be finite.")
    refuse(table, low > high, main, "the interval's lower end is above its upper end.")
    refuse(table, entry > low, found.get("entry"), "the part entered after the age at which it was last seen working.")
    return records, [entry, low, high]


def from_dates(
    table: Table, found: dict[str, Column], given_unit: str | None, window: Window
) -> tuple[Records, list[Array]]:
    """Each row is a part, from its installation to its failure or removal."""
    records = Records(found, unit := time_unit_of(given_unit) or "h")
    start, end = table.dates(found["start"]), table.dates(found["end"])
    refuse(table, np.isnat(start), found["start"], "a part needs the date of its installation.")
    refuse(table, end < start, found["end"], "this is before the part was installed.")
    kinds = outcomes.read_outcomes(
        table, found, records.notes, is_needed=not np.isnat(end).any(), may_lack=np.isnat(end)
    )
    is_survivor = kinds == outcomes.SURVIVED
    if window.until is None:
        refuse(table, np.isnat(end), found["end"], "the part has no end. Give --until, the last day of the records.")
    else:
        until = log.as_date("--until", window.until, window.date_order)
        is_survivor |= ~(end <= until)
        end = np.where(end <= until, end, until)
    since = start if window.since is None else log.as_date("--since", window.since, window.date_order)
    entry, age = ((each - start) / log.HOUR / HOURS[unit] for each in (np.maximum(since, start), end))
    is_outside = (age < entry) | ((age == entry) & (is_survivor | (entry > 0)))
    table.drop(is_outside, "outside the window")
    high = np.where(is_survivor, math.inf, np.where(age == 0, DAY / HOURS[unit], age))  # on its first day
    low = np.where(kinds == outcomes.EARLIER, entry, age)
    return records, [entry, np.where(is_outside, -1, low), high]


def grouped(table: Table, records: Records, ages: list[Array], component: str | None) -> Records:
    found, (entry, low, high) = records.columns, ages
    found.pop("system", None)
    counts = table.numbers(found["count"]) if "count" in found else np.ones(len(table))
    is_kept = log.choose_component(table, found.get("component"), component) & ~(low < 0)
    table.drop(is_empty := is_kept & (np.isnan(low) | np.isnan(high)), "no age")
    is_kept &= ~is_empty
    main = next(iter(found[role] for role in ("time", "upper", "lower", "end") if role in found))
    is_whole = (counts >= 0) & (counts <= 1e15) & (counts == np.floor(counts))
    refuse(
        table, is_kept & ~is_whole, found.get("count"), "a number of parts must be a whole number from 0 up to 1e15."
    )
    refuse(
        table,
        is_kept & (high == entry),
        main,
        "the part failed at the age at which it began to be watched, which no lifetime allows. Give the interval in "
        "which it failed, or leave it out and model it as an event with a 'probability'.",
    )
    names = np.array(log.names_in(table, found.get("component")), dtype=object)
    if "component" in found:
        refuse(table, is_kept & (names == ""), found["component"], "a row needs its component's name.")
    for name in dict.fromkeys(names[is_kept]):
        rows = is_kept & (names == name)
        records.lives[name] = Lives.of(entry[rows], low[rows], high[rows], counts[rows])
    records.rows_used = int(is_kept.sum())
    return records
