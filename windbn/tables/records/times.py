"""Columns of durations, and their units.

A table states its unit in a heading ("age (months)", "OperatingHours"), or in a column that repeats it in every row.
Results are in one of a model's units, which are hours, days and years.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, choices, shown
from windbn.base.units import HOURS
from windbn.tables.table import Column, Table

STOPS = re.compile("repair|down|outage|wait|lead")
"""Matches the name of a duration that is the length of a stop, and not an age."""

_WEEK = 168.0
_UNIT_WORDS = {
    1 / 3600: "s sec secs second seconds",
    1 / 60: "min mins minute minutes",
    1.0: "h hr hrs hour hours std stunden heures horas timer",
    24.0: "d day days tage jours dias dage",
    _WEEK: "wk week weeks wochen",
    730.0: "month months monate",
    8760.0: "a y yr yrs year years jahre ans anos",
}
_HOURS_IN = {word: hours for hours, words in _UNIT_WORDS.items() for word in words.split()}
# Within a name, most short words mean something else: "min" a minimum, "std" a deviation, "a" an article.
_SHORT_UNITS_ANYWHERE = ("hr", "hrs", "yrs", "day")
_SHORT_UNITS_AT_END = ("h", "d", "y", "yr")
_KILOHOURS = re.compile(r"(?<![a-z])kh(rs?|ours)?$|000 ?h$")
_THOUSANDS = re.compile(
    r"(?<![\d.])1[,. ]?000(?!\d)|10\^3|10³|thousand|(?<![a-z])kh(rs?|ours)?(?![a-z])", re.IGNORECASE
)
_SHORTEST, _LONGEST = 1e-30, 1e30


def hours_of(column: Column) -> float | None:
    """Return the length in hours of the unit that a column's heading names, or None if it names none.

    Thousands of hours count as hours here. ``DurationUnits.read`` applies the factor.
    """
    unit = (column.unit or "").strip(" .").lower()
    if unit in _HOURS_IN:
        return _HOURS_IN[unit]
    if _KILOHOURS.search(unit or column.name.lower()):
        return 1.0
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)  # OperatingHours is two words
    words = re.findall(r"[^\W\d_]+", spaced.lower())
    for word in words:
        if word in _HOURS_IN and (len(word) > 3 or word in _SHORT_UNITS_ANYWHERE):
            return _HOURS_IN[word]
    if len(words) > 1 and words[-1] in _SHORT_UNITS_AT_END:
        return _HOURS_IN[words[-1]]
    return None


def time_unit_of(given: str | None) -> str | None:
    """Return a model's name for the time unit that a user gave, such as "h" for "hours". None stays None."""
    if given is None:
        return None
    for name, hours in HOURS.items():
        if hours == _HOURS_IN.get(str(given).lower()):
            return name
    raise ArgumentError(f"unknown time unit {shown(given)}.{choices(given, HOURS)}")


@dataclass(frozen=True)
class DurationUnits:
    """The units in which a table's durations are written and reported.

    Attributes:
        unit: The unit of the results, or None if neither the table nor the user names one.
        hours: The length in hours of the table's own unit, which holds for each column that names none.
        is_given: Whether the user gave ``unit``.
    """

    unit: str | None
    hours: float | None
    is_given: bool

    @classmethod
    def of(cls, table: Table, columns: Sequence[Column], given: str | None) -> Self:
        """Return the units of some columns of durations. ``given`` is the unit that the user asked for, if any."""
        named = [hours for hours in map(hours_of, columns) if hours]
        hours = named[0] if named else _listed_hours(table)
        return cls(time_unit_of(given) or _nearest_model_unit(hours), hours, is_given=given is not None)

    @property
    def pace(self) -> float:
        """The factor that converts a bare number in an argument to ``unit``.

        Such a number is in the table's own unit, such as months, unless the user gave a unit.
        """
        if self.is_given or not self.hours or not self.unit:
            return 1.0
        return self.hours / HOURS[self.unit]

    def read(self, table: Table, column: Column) -> Array:
        """Return a column's durations in ``unit``, with NaN where a cell is missing."""
        values = table.numbers(column)
        is_extreme = (values > 0) & np.isfinite(values) & ((values < _SHORTEST) | (values > _LONGEST))
        rules = {"a time cannot be negative": values < 0, "a time must be 0, or from 1e-30 to 1e30": is_extreme}
        for rule, is_broken in rules.items():
            if is_broken.any():
                row = int(is_broken.argmax())
                raise table.error(row, column, f"{rule}, and this is {values[row]:g}.")
        if _THOUSANDS.search(f"{column.name} {column.unit or ''}"):
            values = 1000 * values
        hours = hours_of(column) or self.hours
        if hours and self.unit:
            return values * (hours / HOURS[self.unit])
        return values


def _nearest_model_unit(hours: float | None) -> str | None:
    """Return the unit in which to report durations that a table gives in a unit of this length."""
    if hours is None:
        return None
    if hours <= 1:
        return "h"
    return "day" if hours <= _WEEK else "year"


def _listed_hours(table: Table) -> float | None:
    """Return the length of the unit in a column that repeats it in every row. A change of unit is an error."""
    for column in table.columns:
        hours = _hours_in_cell(table.text(0, column))
        if not hours or not all(map(_hours_in_cell, table.sample(column))):
            continue
        texts = table.texts(column)
        for row, text in enumerate(texts):
            if _hours_in_cell(text) not in (None, hours):
                raise table.error(row, column, f"the unit changes from {texts[0]} to {text}. Give all in one.")
        return hours
    return None


def _hours_in_cell(text: str) -> float | None:
    if len(text) == 1 and text != "h":  # S, Y or A is more often a status or a name
        return None
    return _HOURS_IN.get(text.lower())
