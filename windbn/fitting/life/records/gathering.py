"""From the groups that a layout has read to the lives of each component and failure mode."""

from dataclasses import dataclass, field

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.errors import ArgumentError, choices, shown
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.records.modes import UNKNOWN_MODE, lives_by_mode, mode_names
from windbn.fitting.life.records.values import Groups, Source
from windbn.tables.records.log import choose_component, name_key, names_in
from windbn.tables.roles import column_argument
from windbn.tables.table import Column, Table

_MOST_PARTS = 1e15
_ODD_COUNT = "a number of parts must be a whole number from 0 up to 1e15."


@dataclass(frozen=True)
class Gathered:
    """The lives of a table, as ``Records`` has them, and the number of rows that went into them."""

    lives: dict[str, Lives]
    rows_used: int
    modes: dict[str, tuple[str, ...]] = field(default_factory=dict)


def gather(groups: Groups) -> Gathered:
    """Check the groups that are wanted, and return each component's lives, or those of each of its modes."""
    source, table = groups.source, groups.source.table
    component = source.columns.get("component")
    is_used = choose_component(table, component, wanted_component(source))[groups.row]
    has_no_age = np.isnan(groups.low) | np.isnan(groups.high)
    table.leave_out(table.lines[groups.row[is_used & has_no_age]], "no age")
    is_used &= ~has_no_age
    names = np.array(names_in(table, component), dtype=object)[groups.row]
    _check(groups, is_used, names)

    rows_used = len(np.unique(groups.row[is_used]))
    records = np.array([groups.entry, groups.low, groups.high, groups.count])
    members = {name: is_used & (names == name) for name in dict.fromkeys(names[is_used])}
    if not source.has("mode"):
        return Gathered({name: Lives.of(*records[:, own]) for name, own in members.items()}, rows_used)
    modes = mode_names(source)[groups.row]
    return gather_modes(source, {name: (records[:, own], modes[own]) for name, own in members.items()}, rows_used)


def gather_modes(source: Source, parts: dict[str, tuple[Array, np.ndarray]], rows_used: int) -> Gathered:
    """Return the lives of each part's modes, or of the one mode that the user wants.

    Args:
        source: The table and its columns.
        parts: For each part, the rows entry, low, high and count of its groups, and each group's mode.
        rows_used: The number of rows that went into them.
    """
    lives: dict[str, Lives] = {}
    modes: dict[str, tuple[str, ...]] = {}
    for part, (records, labels) in parts.items():
        entry, low, high, count = records
        by_mode = lives_by_mode(entry, low, high, count, labels)
        prefix = f"{part}: " if part and len(parts) > 1 else ""
        if not by_mode:
            lives[part] = Lives.of(entry, low, high, count)
        lives |= {prefix + mode: own for mode, own in by_mode.items()}
        if len(by_mode) > 1:
            modes[part] = tuple(prefix + mode for mode in by_mode)
    _remark_on_modes(source, parts, has_rivals=bool(modes))

    wanted = source.selection.component
    if wanted is None or wanted_component(source) is not None:
        return Gathered(lives, rows_used, modes)
    chosen = {name: own for name, own in lives.items() if name_key(str(wanted)) in _keys_of(name)}
    if not chosen:
        raise ArgumentError(f"{source.table.name}: there is no failure mode {shown(wanted)}.{choices(wanted, lives)}")
    return Gathered(chosen, rows_used)


def wanted_component(source: Source) -> str | None:
    """Return the component whose rows the user wants. A failure mode needs all rows, so for one it is None."""
    wanted = source.selection.component
    if wanted is None or not source.has("mode"):
        return wanted
    components = set(names_in(source.table, source.columns.get("component")))
    return wanted if name_key(str(wanted)) in map(name_key, components) else None


def refuse_odd_counts(table: Table, column: Column | None, counts: Array) -> None:
    """Raise an error about the first row whose number of parts is not whole, or is missing."""
    table.refuse_rows(~_are_whole(counts), column, _ODD_COUNT)


def _are_whole(counts: Array) -> Mask:
    return (counts >= 0) & (counts <= _MOST_PARTS) & (counts == np.floor(counts))


def _keys_of(name: str) -> tuple[str, str]:
    """Return the ways to ask for a mode: with its part's name, and without."""
    return name_key(name), name_key(name.partition(": ")[2] or name)


def _remark_on_modes(source: Source, parts: dict[str, tuple[Array, np.ndarray]], *, has_rivals: bool) -> None:
    has_unknown = has_intervals = False
    for (_, low, high, count), labels in parts.values():
        has_failed = np.isfinite(high) & (count > 0)
        has_unknown |= bool((labels[has_failed] == UNKNOWN_MODE).any())
        has_intervals |= bool((low < high)[has_failed].any())
    name = source.columns["mode"].name
    if has_unknown:
        source.note("mode-unknown", f"The failures with no mode in {name!r} are fitted as the mode {UNKNOWN_MODE!r}.")
    if has_intervals and has_rivals:
        text = "A part that failed between two ages is taken to have survived the other modes to the middle of them."
        source.note("mode-intervals", f"{text} This is close if the intervals are short against the lives.")


def _check(groups: Groups, is_used: Mask, names: np.ndarray) -> None:
    """Raise an error about the first row that no lifetime could give."""
    table, columns = groups.source.table, groups.source.columns
    entry, low, high = groups.entry, groups.low, groups.high
    age = next(columns[role] for role in ("time", "lower", "upper", "end") if role in columns)
    end = next(columns[role] for role in ("time", "upper", "lower", "end") if role in columns)
    rules = [
        (np.isinf(low), age, "an age must be finite."),
        (low > high, age, "the interval's lower end is above its upper end."),
        (entry > low, columns.get("entry"), "the part entered after the age at which it was last seen working."),
        (is_used & ~_are_whole(groups.count), columns.get("count"), _ODD_COUNT),
        (
            is_used & (high == entry) & (entry > 0) & (groups.count > 0),
            end,
            "the part failed at the age at which it began to be watched, which no lifetime allows. Give the interval "
            "in which it failed, or leave it out.",
        ),
    ]
    if "component" in columns:
        remedy = f"If the names are failure modes, give {column_argument(columns['component'].name, 'mode')}."
        rules.append((is_used & (names == ""), columns["component"], f"a row needs its component's name. {remedy}"))
    for is_wrong, column, message in rules:
        if is_wrong.any():
            raise table.error(int(groups.row[is_wrong].min()), column, message)
