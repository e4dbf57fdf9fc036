"""A dated log of failures, and the window in which it was kept."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.tables import timestamps
from windbn.tables.dates import parse_date
from windbn.tables.table import Column, Role, Table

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
    """A table's ``rows`` in order of time, each so many ``hours`` into a window of this ``length``."""

    rows: Indices
    hours: Array
    systems: list[str]
    components: list[str]
    length: float
    turbines: int
    since: str
    until: str
    notes: tuple[str, ...]


def folded(name: str) -> str:
    """A name without what people vary when they type it again: case, spaces or underscores, and a last full stop."""
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" .,;")


def names_in(table: Table, column: Column | None) -> list[str]:
    """Each row's name, in the spelling that it first had."""
    if column is None:
        return [""] * len(table)
    first: dict[str, str] = {}
    return [first.setdefault(folded(name), name) for name in table.texts(column)]


def choose_component(table: Table, column: Column | None, wanted: str | None) -> Mask:
    """The rows of the wanted component, or all. The others are recorded as dropped."""
    if wanted is None:
        return np.ones(len(table), dtype=bool)
    if column is None:
        raise table.missing("components, to choose one from", COMPONENT)
    names = names_in(table, column)
    is_kept = np.array([folded(name) == folded(str(wanted)) for name in names], dtype=bool)
    if not is_kept.any():
        known = [name for name in dict.fromkeys(names) if name]
        raise ArgumentError(f"{table.name}: there is no component {shown(wanted)}.{choices(wanted, known)}")
    table.drop(~is_kept, "of other components")
    return is_kept


def as_date(flag: str, given: object, date_order: str | None) -> np.datetime64:
    """A date from a flag, or from one of Python's or pandas' types."""
    try:
        return parse_date(str(given), date_order)
    except ArgumentError as error:
        raise ArgumentError(f"{flag}: {error}") from None


def read_log(
    table: Table,
    found: Mapping[str, Column],
    *,
    since: object = None,
    until: object = None,
    turbines: int | None = None,
    component: str | None = None,
    date_order: str | None = None,
) -> Log:
    """The window and the fleet are those of the whole log, whichever component is chosen."""
    dates = timestamps.of_entries(table, found["date"]) if "date" in found else table.timestamps()
    if dates is None:
        raise table.missing("dates", DATE)
    systems, components = (names_in(table, found.get(role)) for role in ("system", "component"))
    for row in np.flatnonzero(np.isnat(dates))[:1]:
        raise table.error(row, found.get("date"), "a failure needs a date. Give one, or remove the row.")
    if "system" in found and "" in systems:
        raise table.error(systems.index(""), found["system"], "a failure needs its turbine's name.")

    start = dates.min().astype("datetime64[M]") if since is None else as_date("--since", since, date_order)
    after_last = dates.max().astype("datetime64[M]") + np.timedelta64(1, "M")
    end = after_last if until is None else as_date("--until", until, date_order)
    start, end = start.astype("datetime64[s]"), end.astype("datetime64[s]")
    ends = [str(each).replace("T", " ").removesuffix(" 00:00:00") for each in (start, end)]
    if start >= end:
        raise ArgumentError(f"the window from {ends[0]} until {ends[1]} is empty. Check --since and --until.")
    notes = []
    if guessed := [flag for flag, given in (("--since", since), ("--until", until)) if given is None]:
        notes.append(
            f"The log is taken to cover {ends[0]} until {ends[1]}, by the months of its entries. If it was kept for "
            f"longer, failures are rarer than this says: give {' and '.join(guessed)}."
        )
    fleet = _fleet(len(set(systems)), turbines, "system" in found, notes)

    is_kept = choose_component(table, found.get("component"), component)
    table.drop(is_outside := is_kept & ((dates < start) | (dates > end)), "outside the window")
    if (is_outside & (dates.astype("datetime64[D]") == end)).any():
        notes.append(f"The window ends as {ends[1]} begins, so that day's failures are left out. Give the next day.")
    rows = np.flatnonzero(is_kept & ~is_outside)
    if "system" in found and "component" in found:  # without both, equal dates may well be two failures
        firsts = {(systems[row], components[row], dates[row]): row for row in rows[::-1]}
        is_repeat = np.isin(np.arange(len(table)), np.setdiff1d(rows, list(firsts.values())))
        table.drop(is_repeat, "the same turbine, component and time as an earlier row")
        rows = rows[~is_repeat[rows]]
    rows = rows[np.argsort(dates[rows], kind="stable")]
    return Log(
        rows,
        (dates[rows] - start) / HOUR,
        [systems[row] for row in rows],
        [components[row] for row in rows],
        float((end - start) / HOUR),
        fleet,
        ends[0],
        ends[1],
        tuple(notes),
    )


def _fleet(seen: int, given: int | None, has_names: bool, notes: list[str]) -> int:
    if given is None:
        notes.append(
            f"The fleet is taken to be the {seen} that the log names. If others never failed, give --turbines."
            if has_names
            else "The log names no turbines, so it is taken to be of one. If it is of more, give --turbines."
        )
        return seen
    if not isinstance(given, Integral) or isinstance(given, bool) or given < 1:
        raise ArgumentError(f"--turbines must be a whole number from 1 up, not {shown(given)}.")
    if given < seen:
        raise DataError(f"--turbines is {given}, but the log names {seen}.")
    return int(given)
