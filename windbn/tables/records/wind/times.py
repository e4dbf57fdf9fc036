"""The times of a weather record's rows, where they are not simply those of a calendar.

A typical meteorological year, as in TMY3, EPW and PVGIS files, takes each month from whichever year was most typical
for it. Its rows are in the order of one year, and must not be sorted by the years that they came from.
"""

from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import sampled_rows
from windbn.base.notes import Note
from windbn.tables.dates import DateOrderError, Times
from windbn.tables.records.wind import epw
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import row_times, time_columns

_COMMON_YEAR, _LEAP_YEAR = np.datetime64("2001-01", "M"), np.datetime64("2000-01", "M")
_NO_TIME = np.timedelta64(0, "s")
_HOUR = np.timedelta64(1, "h")
_SHORTEST_JUMP = np.timedelta64(300, "D")
_MONTHS = 12
SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class WeatherTimes:
    """The time of each row.

    Attributes:
        times: The times by which the rows are ordered. Those of a typical year have been moved into one year.
        written: The times as the table has them.
        is_typical_year: Whether the two differ.
    """

    times: Times
    written: Times
    is_typical_year: bool = False

    @property
    def notes(self) -> list[Note]:
        """A note for a typical year."""
        if not self.is_typical_year:
            return []
        text = "the months are from different years, so they were read in order as a typical year. It may lack storms."
        return [Note("typical-year", text)]


def weather_times(table: Table, chosen: Column | None) -> WeatherTimes | None:
    """Return the time of each row, or None if the table has no dates. The errors are those of ``row_times``."""
    times = row_times(table, chosen)
    if times is None:
        return None
    times = epw.starts_of_intervals(table, times)
    if len(times) < 3 or np.isnat(times).any():
        return WeatherTimes(times, times)
    steps = np.diff(times)
    jumps = np.count_nonzero(np.abs(steps) > _SHORTEST_JUMP)
    if 0 < jumps < _MONTHS:
        step = np.median(steps)
        # A row may be stamped with the end of its hour, so that a month's last row has the next month's date.
        for shift in (_NO_TIME, min(step, _HOUR)):
            typical = _in_one_year(times - shift, step)
            if typical is not None:
                return WeatherTimes(typical, times, is_typical_year=True)
    return WeatherTimes(times, times)


def used_time_columns(table: Table, chosen: Column | None) -> list[Column]:
    """Return the columns that ``weather_times`` has read. A sample shows them, which spares reading all dates again."""
    try:
        return time_columns(table.with_rows(sampled_rows(len(table), SAMPLE_ROWS)), chosen)
    except DateOrderError:  # only rows outside the sample show the order of day and month
        return time_columns(table, chosen)


def _in_one_year(times: Times, step: np.timedelta64) -> Times | None:
    """Return the times in one year, if they then rise, and each month from another year joins the one before it."""
    months = times.astype("M8[M]")
    within_month = times - months.astype("M8[s]")
    month_of_year = months - months.astype("M8[Y]").astype("M8[M]")
    has_leap_day = ((month_of_year == np.timedelta64(1, "M")) & (within_month >= np.timedelta64(28, "D"))).any()
    january = _LEAP_YEAR if has_leap_day else _COMMON_YEAR
    moved = (january + month_of_year).astype("M8[s]") + within_month
    steps = np.diff(moved)
    is_jump = np.abs(np.diff(times)) > _SHORTEST_JUMP
    starts_month = np.diff(month_of_year) == np.timedelta64(1, "M")
    if (steps > _NO_TIME).all() and (starts_month & (steps <= 2 * step))[is_jump].all():
        return moved
    return None
