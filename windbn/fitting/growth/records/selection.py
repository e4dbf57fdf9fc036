"""What every reader of a failure history takes and gives: the user's selection, and the records that were read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from windbn.base.arguments import argument, argument_name, check_count
from windbn.base.arrays import Indices
from windbn.base.errors import ArgumentError, shown
from windbn.base.notes import Note
from windbn.base.units import parse_time
from windbn.fitting.growth.process import History
from windbn.tables.dropped import Dropped
from windbn.tables.records.calendar import refuse_dates
from windbn.tables.records.times import DurationUnits
from windbn.tables.table import Column, Table


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The arguments of ``fit_growth`` that say what the rows mean, and which are wanted. Each is None if not given.

    ``since`` and ``until`` are dates if the rows are dated, and otherwise times.
    """

    since: object = None
    until: object = None
    turbines: int | None = None
    component: str | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        if self.turbines is not None:
            check_count("turbines", self.turbines)

    def duration_units(self, table: Table, columns: Sequence[Column]) -> DurationUnits:
        """Return the units of some columns of times. Calendar years are refused, unless ``since`` is their origin."""
        duration_units = DurationUnits.of(table, columns, self.time_unit)
        if self.since is None:
            refuse_dates(
                table, columns, duration_units, f", or the year in which the watch began as {argument('since')}"
            )
        return duration_units

    def window(self, duration_units: DurationUnits) -> tuple[float, float | None]:
        """Return ``since`` and ``until`` as times. The first is 0 if it was not given."""
        since = 0.0 if self.since is None else as_time("since", self.since, duration_units.unit, duration_units.pace)
        until = None if self.until is None else as_time("until", self.until, duration_units.unit, duration_units.pace)
        if until is not None and until <= since:
            raise ArgumentError(f"the window from {since:g} until {until:g} is empty. Check {window_arguments()}.")
        return since, until


@dataclass(frozen=True, kw_only=True)
class Records:
    """A history of failures, and how it was read. The fields that are not listed go into ``GrowthFit`` as they are.

    Attributes:
        history: The failures.
        system_of_window: The number of the system that each of the history's windows belongs to, or None if the data
            do not tell systems apart.
        pace: The factor that takes a number in the table's own unit, such as months, to ``time_unit``.
    """

    history: History
    data: str
    layout: str
    time_unit: str | None
    rows_used: int
    system_of_window: Indices | None = None
    pace: float = 1.0
    since: str | None = None
    until: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    dropped: tuple[Dropped, ...] = ()
    unused_columns: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


def as_time(name: str, given: object, unit: str | None, pace: float) -> float:
    """Return the argument ``name`` as a time in ``unit``.

    A bare number is multiplied by ``pace``. One with a suffix, such as ``"3y"``, needs the unit to be known.
    """
    try:
        time = parse_time(given, unit)
    except ArgumentError as error:
        raise ArgumentError(f"{argument_name(name)}: {error}") from None
    has_suffix = str(given).strip()[-1].isalpha()
    if not has_suffix:
        return time * pace
    if unit is None:
        raise ArgumentError(
            f"{argument_name(name)}: {shown(given)} has a unit, and the data name none. "
            f"Give theirs with {argument('time_unit')}."
        )
    return time


def window_arguments() -> str:
    """Return the two arguments that set the window, for a message."""
    return f"{argument('since')} and {argument('until')}"


def own_fleet_error(table_name: str) -> ArgumentError:
    """Return the error that the size of the fleet was given for a table that has its own."""
    return ArgumentError(f"{table_name}: the table gives its own fleet, so leave out {argument('turbines')}.")
