"""A dated log of failures, and the window in which it was kept.

A log has a row for each failure. It does not say for how long, or on how many turbines, nothing failed. Those come
from the user, or else they are assumed from the entries, with a note.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument, argument_name, check_count
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.base.notes import Note
from windbn.tables.dates import Times, parse_date
from windbn.tables.records.watched import log_extent, with_date_order_of_whole
from windbn.tables.table import Column, Role, Table
from windbn.tables.timestamps import log_times, row_times

SYSTEM = Role(
    "system",
    (
        *("system", "system id", "turbine", "turbine id", "turbine name", "turbine no", "turbine number"),
        *("wind turbine", "wtg", "wtg id", "wt", "wec", "wea", "anlage", "unit", "unit id", "asset", "asset id"),
        *("machine", "serial", "serial number"),
    ),
)
COMPONENT = Role(
    "component",
    (
        *("component", "component name", "failed component", "part", "subassembly", "assembly", "subsystem"),
        *("item", "equipment", "komponente", "bauteil", "composant", "componente"),
    ),
)
DATE = Role(
    "date",
    (
        *("date", "timestamp", "datetime", "date time", "failure date", "date of failure", "event date"),
        *("failed on", "failed at", "occurred", "datum", "zeitstempel", "fecha", "dato"),
    ),
)

HOUR = np.timedelta64(3600, "s")


@dataclass(frozen=True)
class Log:
    """The failures of a dated log that lie in its window, in the order of time.

    Attributes:
        rows: Each failure's row in the table.
        hours: Each failure's time, in hours from the start of the window.
        systems: Each failure's turbine, or "" if the log names none.
        components: Each failure's component, or "" if the log names none.
        length: The length of the window in hours.
        turbines: How many turbines were watched, with those that never failed.
        since: The start of the window, as text.
        until: The end of the window, as text.
        notes: What was assumed about the window and the fleet.
    """

    rows: Indices
    hours: Array
    systems: list[str]
    components: list[str]
    length: float
    turbines: int
    since: str
    until: str
    notes: tuple[Note, ...]


def name_key(name: str) -> str:
    """Return a name without what people vary when they type it again: case, spaces, underscores and end punctuation."""
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" .,;")


def names_in(table: Table, column: Column | None) -> list[str]:
    """Return each row's name as it was first spelt, so that "Yaw" and "yaw" are one. With no column, all are empty."""
    if column is None:
        return [""] * len(table)
    first_spellings: dict[str, str] = {}
    return [first_spellings.setdefault(name_key(name), name) for name in table.texts(column)]


def choose_component(table: Table, column: Column | None, wanted: str | None) -> Mask:
    """Return which rows are of the wanted component, and record the others as dropped. None wants them all."""
    if wanted is None:
        return np.ones(len(table), dtype=bool)
    if column is None:
        raise table.missing("components, to choose one from", COMPONENT)
    names = names_in(table, column)
    is_kept = np.array([name_key(name) == name_key(str(wanted)) for name in names], dtype=bool)
    if not is_kept.any():
        known = [name for name in dict.fromkeys(names) if name]
        raise ArgumentError(f"{table.name}: there is no component {shown(wanted)}.{choices(wanted, known)}")
    table.drop(~is_kept, "of other components")
    return is_kept


def as_date(name: str, given: object, date_order: str | None) -> np.datetime64:
    """Return the argument ``name`` as a date. It may be text, or a date of Python's, numpy's or pandas'."""
    try:
        return parse_date(str(given), date_order)
    except ArgumentError as error:
        raise ArgumentError(f"{argument_name(name)}: {error}") from None


def read_dated_log(
    table: Table,
    found: Mapping[str, Column],
    *,
    since: object = None,
    until: object = None,
    turbines: int | None = None,
    component: str | None = None,
) -> Log:
    """Return the failures in a dated log. The rows that are left out go into the table's ``dropped``.

    The default window and fleet are those of the whole log, whichever component is chosen. ``watched`` says what a
    choice of rows does to them.

    Args:
        table: The table.
        found: Its columns for the roles "date", "system" and "component", as far as it has them.
        since: The date on which the log began. By default it is the start of the first entry's month.
        until: When it ended. A date means the start of that day. By default it is the end of the last entry's month.
        turbines: How many turbines were watched. By default they are those that the log names.
        component: The only component whose failures are wanted.

    Raises:
        ArgumentError: The window is empty, or an argument is not valid.
        DataError: An entry lacks its date or its turbine.
    """
    table = with_date_order_of_whole(table, found.get("date"))
    dates = log_times(table, found["date"]) if "date" in found else row_times(table)
    if dates is None:
        raise table.missing("dates", DATE)
    systems = names_in(table, found.get("system"))
    components = names_in(table, found.get("component"))
    table.refuse_rows(np.isnat(dates), found.get("date"), "a failure needs a date. Give one, or remove the row.")
    if "system" in found and "" in systems:
        raise table.error(systems.index(""), found["system"], "a failure needs its turbine's name.")

    extent = log_extent(table, found, dates, systems)
    notes = list(extent.notes)
    start, end = _window(extent.dates, since, until, table.options.date_order, notes)
    fleet = _fleet_size(len({name_key(name) for name in extent.systems}), turbines, "system" in found, notes)

    is_wanted = choose_component(table, found.get("component"), component)
    is_outside = is_wanted & ((dates < start) | (dates > end))
    table.drop(is_outside, "outside the window")
    if (is_outside & (dates.astype("datetime64[D]") == end)).any():
        text = f"The window ends as {date_text(end)} begins, so that day's failures are left out. Give the next day."
        notes.append(Note("last-day-left-out", text))
    rows = np.flatnonzero(is_wanted & ~is_outside)
    if "system" in found and "component" in found:  # without both, equal dates may well be two failures
        rows = _without_repeats(table, rows, systems, components, dates)
    rows = rows[np.argsort(dates[rows], kind="stable")]
    return Log(
        rows=rows,
        hours=(dates[rows] - start) / HOUR,
        systems=[systems[row] for row in rows],
        components=[components[row] for row in rows],
        length=float((end - start) / HOUR),
        turbines=fleet,
        since=date_text(start),
        until=date_text(end),
        notes=tuple(notes),
    )


def date_text(time: np.datetime64) -> str:
    """Return a time for a message. Midnight is written as the date alone."""
    return str(time).replace("T", " ").removesuffix(" 00:00:00")


def _window(
    dates: Times, since: object, until: object, date_order: str | None, notes: list[Note]
) -> tuple[np.datetime64, np.datetime64]:
    """Return when the log began and ended. An end that has to be assumed is added to ``notes``."""
    assumed = []
    if since is None:
        start = dates.min().astype("datetime64[M]")
        assumed.append(argument("since"))
    else:
        start = as_date("since", since, date_order)
    if until is None:
        end = dates.max().astype("datetime64[M]") + np.timedelta64(1, "M")
        assumed.append(argument("until"))
    else:
        end = as_date("until", until, date_order)
    start, end = start.astype("datetime64[s]"), end.astype("datetime64[s]")

    span = f"{date_text(start)} until {date_text(end)}"
    if start >= end:
        raise ArgumentError(f"the window from {span} is empty. Check {argument('since')} and {argument('until')}.")
    if assumed:
        text = (
            f"The log is taken to cover {span}, by the months of its entries. If it was kept for longer, failures "
            f"are rarer than this says: give {' and '.join(assumed)}."
        )
        notes.append(Note("window-assumed", text))
    return start, end


def _fleet_size(seen: int, given: int | None, has_names: bool, notes: list[Note]) -> int:
    """Return how many turbines were watched. If that has to be assumed, it is added to ``notes``."""
    if given is not None:
        fleet = check_count("turbines", given)
        if fleet < seen:
            raise DataError(f"{argument_name('turbines')} is {given}, but the log names {seen}.")
        return fleet
    if has_names:
        assumption = f"The fleet is taken to be the {seen} that the log names. If others never failed"
    else:
        assumption = "The log names no turbines, so it is taken to be of one. If it is of more"
    notes.append(Note("fleet-assumed", f"{assumption}, give {argument('turbines')}."))
    return seen


def _without_repeats(table: Table, rows: Indices, systems: list[str], components: list[str], dates: Times) -> Indices:
    """Return the rows without those that enter an earlier failure again, and record those as dropped."""
    seen = set()
    is_repeat = np.zeros(len(table), dtype=bool)
    for row in rows:
        failure = (systems[row], components[row], dates[row])
        is_repeat[row] = failure in seen
        seen.add(failure)
    table.drop(is_repeat, "the same turbine, component and time as an earlier row")
    return rows[~is_repeat[rows]]
