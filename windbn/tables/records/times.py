"""Columns of durations, and their units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, choices, shown
from windbn.base.units import HOURS
from windbn.tables.table import Column, Table

_WORDS = {
    word: hours
    for words, hours in (
        ("s sec secs second seconds", 1 / 3600),
        ("min mins minute minutes", 1 / 60),
        ("h hr hrs hour hours std stunden heures horas timer", 1.0),
        ("d day days tage jours dias dage", 24.0),
        ("wk week weeks wochen", 168.0),
        ("month months monate", 730.0),
        ("a y yr yrs year years jahre ans anos", 8760.0),
    )
    for word in words.split()
}
_SIZES = (1e-30, 1e30)
_THOUSANDS = re.compile(
    r"(?<![\d.])1[,. ]?000(?!\d)|10\^3|10³|thousand|(?<![a-z])kh(rs?|ours)?(?![a-z])", re.IGNORECASE
)
STOPS = re.compile("repair|down|outage|wait|lead")
"""In the name of a duration that is no age."""


def hours_of(column: Column) -> float | None:
    """The length of the unit that a column's heading names."""
    unit = (column.unit or "").strip(" .").lower()
    if unit in _WORDS:
        return _WORDS[unit]
    if re.search(r"(?<![a-z])kh(rs?|ours)?$|000 ?h$", unit or column.name.lower()):
        return 1.0
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name).lower())
    named = [word for word in words if word in _WORDS and (len(word) > 3 or word in ("hr", "hrs", "yrs", "day"))]
    named += [word for word in words[1:][-1:] if word in ("h", "d", "y", "yr")]
    return _WORDS[named[0]] if named else None


def time_unit_of(given: str | None) -> str | None:
    """The model's name for the unit of ``--time-unit``."""
    names = {hours: name for name, hours in HOURS.items()}
    unit = names.get(_WORDS.get(str(given).lower(), 0))
    if unit is None and given is not None:
        raise ArgumentError(f"unknown time unit {shown(given)}.{choices(given, HOURS)}")
    return unit


@dataclass(frozen=True)
class Clock:
    """How a table's durations are read: results are in ``unit``, and a heading with no unit means so many ``hours``."""

    unit: str | None
    hours: float | None
    is_given: bool

    @classmethod
    def of(cls, table: Table, columns: Sequence[Column], given: str | None) -> Self:
        """Columns that name no unit share that of one that does, or else that of a column of units."""
        hours = next(filter(None, map(hours_of, columns)), None) or _listed_hours(table)
        return cls(time_unit_of(given) or _suited(hours), hours, given is not None)

    @property
    def pace(self) -> float:
        """From a flag's bare number to ``unit``. It is in the table's own, such as months, unless a unit was given."""
        return 1.0 if self.is_given or not (self.hours and self.unit) else self.hours / HOURS[self.unit]

    def read(self, table: Table, column: Column) -> Array:
        """The column in ``unit``, with NaN where it is empty."""
        values = table.numbers(column)
        for row in np.flatnonzero(values < 0)[:1]:
            raise table.error(row, column, f"a time cannot be negative, and this is {values[row]:g}.")
        for row in np.flatnonzero((values > 0) & np.isfinite(values) & (values.clip(*_SIZES) != values))[:1]:
            raise table.error(row, column, f"a time must be 0, or from 1e-30 to 1e30, and this is {values[row]:g}.")
        if _THOUSANDS.search(f"{column.name} {column.unit or ''}"):
            values = 1000 * values
        hours = hours_of(column) or self.hours
        return values * (hours / HOURS[self.unit]) if hours and self.unit else values


def _suited(hours: float | None) -> str | None:
    return None if hours is None else "h" if hours <= 1 else "day" if hours <= 168 else "year"


def _listed_hours(table: Table) -> float | None:
    """From a column that repeats the unit in each row. Most single letters are more often a status or a name."""

    def length(text: str) -> float | None:
        return _WORDS.get(text.lower()) if len(text) > 1 or text == "h" else None

    for column in table.columns:
        if length(table.text(0, column)) and all(map(length, table.sample(column))):
            texts = table.texts(column)
            for row in (row for row, each in enumerate(texts) if length(each) not in (None, length(texts[0]))):
                raise table.error(row, column, f"the unit changes from {texts[0]} to {texts[row]}. Give all in one.")
            return length(texts[0])
    return None
