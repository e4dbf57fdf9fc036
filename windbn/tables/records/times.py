"""Columns of durations, and their units.

A table states its unit in a heading ("age (months)", "OperatingHours"), in its cells, in a column that repeats it in
every row, or in a line above or below it.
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
from windbn.tables import legend
from windbn.tables.conversions import clock_warning, thousands_warning
from windbn.tables.names import folded
from windbn.tables.quantities import IN_CELLS
from windbn.tables.table import Column, Table
from windbn.tables.units import HOURS_IN, TIME, WEEK, Unit, heading_unit, is_in_thousands, unit_named

STOPS = re.compile("repair|down|outage|wait|lead")
"""Matches the name of a duration that is the length of a stop, and not an age."""

_SHORTEST, _LONGEST = 1e-30, 1e30


def hours_of(column: Column) -> float | None:
    """Return the length in hours of a column's own unit, or None if it has none.

    Thousands of hours count as hours here. ``DurationUnits.read`` applies the factor.
    """
    unit = _own_unit(column)
    return unit.size / unit.factor if unit else None


def time_unit_of(given: str | None) -> str | None:
    """Return a model's name for the time unit that a user gave, such as "h" for "hours". None stays None."""
    if given is None:
        return None
    for name, hours in HOURS.items():
        if hours == HOURS_IN.get(str(given).lower()):
            return name
    raise ArgumentError(f"unknown time unit {shown(given)}.{choices(given, HOURS)}")


@dataclass(frozen=True)
class DurationUnits:
    """The units in which a table's durations are written and reported.

    Attributes:
        unit: The unit of the results, or None if neither the table nor the user names one.
        hours: The length in hours of the table's own unit, which holds for each column that names none.
        is_given: Whether the user gave ``unit``.
        factor: The factor that a line around the table gives for such columns, as in "thousands of hours".
    """

    unit: str | None
    hours: float | None
    is_given: bool
    factor: float = 1.0

    @classmethod
    def of(cls, table: Table, columns: Sequence[Column], given: str | None) -> Self:
        """Return the units of some columns of durations. ``given`` is the unit that the user asked for, if any."""
        named = [unit for unit in map(_own_unit, columns) if unit]
        shared = named[0] if named else _listed_unit(table)
        stated = None
        for column in columns:
            own = _own_unit(column) or shared
            name = legend.stated_unit(table, column, TIME, own.name if own else None, is_given=given is not None)
            stated = unit_named(name) if name else stated
            if warning := clock_warning(table, column) or thousands_warning(table, column):
                table.add_note(warning)
        unit = shared or stated
        hours = unit.size / unit.factor if unit else None
        factor = stated.factor if stated else 1.0
        return cls(time_unit_of(given) or _nearest_model_unit(hours), hours, given is not None, factor)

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
        if column.unit_place == IN_CELLS and not _own_unit(column):
            raise table.column_error(column, f"holds speeds in {column.unit}, and not times.")
        is_extreme = (values > 0) & np.isfinite(values) & ((values < _SHORTEST) | (values > _LONGEST))
        rules = {"a time cannot be negative": values < 0, "a time must be 0, or from 1e-30 to 1e30": is_extreme}
        for rule, is_broken in rules.items():
            if is_broken.any():
                row = int(is_broken.argmax())
                raise table.error(row, column, f"{rule}, and this is {values[row]:g}.")
        values = self._factor_of(column) * values
        hours = hours_of(column) or self.hours
        if hours and self.unit:
            return values * (hours / HOURS[self.unit])
        return values

    def _factor_of(self, column: Column) -> float:
        if own := _own_unit(column):
            return own.factor
        return 1000.0 if is_in_thousands(column) else self.factor


def _own_unit(column: Column) -> Unit | None:
    unit = heading_unit(column)
    return unit if unit and unit.quantity == TIME else None


def _nearest_model_unit(hours: float | None) -> str | None:
    """Return the unit in which to report durations that a table gives in a unit of this length."""
    if hours is None:
        return None
    if hours <= 1:
        return "h"
    return "day" if hours <= WEEK else "year"


def _listed_unit(table: Table) -> Unit | None:
    """Return the unit in a column that repeats it in every row. A change of unit is an error."""
    for column in table.columns:
        hours = _hours_in_cell(table.text(0, column))
        if not hours or not all(map(_hours_in_cell, table.sample(column))):
            continue
        texts = table.texts(column)
        for row, text in enumerate(texts):
            if _hours_in_cell(text) not in (None, hours):
                raise table.error(row, column, f"the unit changes from {texts[0]} to {text}. Give all in one.")
        return unit_named(texts[0])
    return None


def _hours_in_cell(text: str) -> float | None:
    if len(text) == 1 and text != "h":  # S, Y or A is more often a status or a name
        return None
    return HOURS_IN.get(folded(text))
