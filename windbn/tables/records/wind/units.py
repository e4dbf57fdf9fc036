"""The unit of a column of wind speeds, and what to say if none is stated."""

import re
from collections.abc import Collection, Iterable
from enum import Enum, auto

from windbn.base.arguments import argument
from windbn.base.errors import shown
from windbn.base.notes import Note
from windbn.base.units import METRES_PER_SECOND
from windbn.tables import legend
from windbn.tables.names import is_statistic, words
from windbn.tables.records.wind import columns as wind_columns
from windbn.tables.records.wind.columns import SpeedUnit
from windbn.tables.table import Column, Table

FASTEST = 75.0
"""The highest mean speed in m/s that is believed. One above it is taken for a fault of the instrument."""

HEADING_ADVICE = "Put any other unit in the header, as in 'wind speed (knots)'."

_BEAUFORT_ADVICE = "Replace each Beaufort force with its speed, or in a frequency table with its range of speeds."
_MOST_SECTORS = 16  # and Beaufort's scale ends at 12
_ASSUMED = "unit-assumed"
_WINDIEST_CLIMATE = 12.0  # m/s; turbines of the strongest standard class are designed for a mean of 10
_WINDIEST_SPELL = 15.0  # m/s, for a record that may be a single storm


class UnitAdvice(Enum):
    """Where messages tell a user to state the unit of the speeds."""

    ARGUMENT = auto()
    """In the argument ``unit``."""
    HEADING = auto()
    """In the column's heading, since the caller has no such argument."""


def unit_of(table: Table, column: Column, given: str | None, advice: UnitAdvice, notes: list[Note]) -> SpeedUnit:
    """Return the user's unit, or else the table's, or else m/s. A doubt about it is added to ``notes``.

    Raises:
        ArgumentError: The user's unit is not known.
        DataError: The heading has a unit that is none of speed.
    """
    written = wind_columns.written_unit(column) or wind_columns.listed_unit(table)
    own = written[0] if written else None
    has_argument = advice is UnitAdvice.ARGUMENT
    if stated := legend.stated_unit(table, column, legend.SPEED, own, given is not None, has_argument=has_argument):
        written = wind_columns.given_unit(stated)
    if given is not None:
        unit = wind_columns.given_unit(given)
        if written and written != unit:
            text = f"the column is labelled {written[0]}, but was read in the {unit[0]} of {argument('unit')}."
            notes.append(Note("unit-overridden", text, column.name))
        return unit
    if written:
        return written

    if label := _unknown_unit(column):
        remedy = HEADING_ADVICE
        if advice is UnitAdvice.ARGUMENT:
            remedy = f"Give the unit with {argument('unit')}: {', '.join(METRES_PER_SECOND)}."
        if _names_beaufort(label):
            remedy += f" {_BEAUFORT_ADVICE}"
        raise table.column_error(column, f"{shown(label)} is not a known unit of speed. {remedy}")
    notes.append(_assumption(table, column, advice))
    return "m/s", 1.0


def _assumption(table: Table, column: Column, advice: UnitAdvice) -> Note:
    """Return the note that m/s was assumed. It is a warning if the lines above the table speak of Beaufort."""
    if any(map(_names_beaufort, [column.description, *(" ".join(row.cells) for row in table.above)])):
        text = (
            f"{column.name!r} names no unit and was read in m/s, but the file speaks of Beaufort. {_BEAUFORT_ADVICE} "
            f"Then state the unit in the heading, as in '{column.name} (m/s)'."
        )
        return Note("beaufort", text, column.name, is_warning=True)
    if advice is UnitAdvice.ARGUMENT:
        text = f"the column names no unit, so m/s was assumed. Use {argument('unit')} for knots, km/h or mph."
    else:
        text = f"{column.name!r} names no unit, so m/s was assumed. {HEADING_ADVICE}"
    return Note(_ASSUMED, text, column.name)


def mean_warnings(
    column: Column, mean: float, notes: Iterable[Note], is_long: bool, advice: UnitAdvice = UnitAdvice.ARGUMENT
) -> list[Note]:
    """Return a warning if m/s was only assumed, and the mean is too high for that.

    Args:
        column: The column of speeds.
        mean: Their mean, as they are written.
        notes: The notes of ``unit_of``.
        is_long: Whether the speeds cover more than a spell of weather.
        advice: Where to tell the user to state the unit.
    """
    highest = _WINDIEST_CLIMATE if is_long else _WINDIEST_SPELL
    if mean <= highest or all(note.code != _ASSUMED for note in notes):
        return []
    remedy = f"Give the unit with {argument('unit')}." if advice is UnitAdvice.ARGUMENT else HEADING_ADVICE
    text = (
        f"The column {column.name!r} names no unit and was read in m/s, but a mean of {mean:.3g} m/s is more than "
        f"almost any site has. It may be in knots, km/h, mph or 0.1 m/s. {remedy}"
    )
    return [Note("implausible-mean", text, column.name, is_warning=True)]


def force_warnings(column: Column, labels: Collection[float], notes: Iterable[Note]) -> list[Note]:
    """Return a warning if nothing says that the labels of bins are speeds, and they are small whole numbers.

    Args:
        column: The column of the labels.
        labels: Their numbers.
        notes: The notes of ``unit_of``.
    """
    are_small = all(label in range(_MOST_SECTORS + 1) for label in labels)
    if not are_small or wind_columns.has_usual_name(column) or all(note.code != _ASSUMED for note in notes):
        return []
    text = (
        f"The numbers in {column.name!r} were read as speeds in m/s, but they may be Beaufort forces or sectors, "
        f"which cannot be fitted. If they are speeds, confirm their unit, as in {argument('unit', 'm/s')}."
    )
    return [Note("labels-may-be-forces", text, column.name, is_warning=True)]


def _names_beaufort(text: str) -> bool:
    return bool({"bft", "beaufort"} & set(words(text)))


def _unknown_unit(column: Column) -> str | None:
    """Return what a heading with no unit of speed has in place of one. "(avg)" and "(80 m)" are not meant as units."""
    label = column.unit or next(filter(_names_beaufort, words(column.name)), "")
    if not label or is_statistic(label) or re.search(r"\d", label):
        return None
    return label
