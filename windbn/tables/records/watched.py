"""Which turbines were watched, and for how long, when the user has chosen some rows of a log.

A choice of rows says what counts as a failure. It does not shorten the watch: a turbine that has only preventive jobs
was still running, and so was the fleet in a month that has only those. The exceptions are a choice of turbines, by
their names or by something that each has, such as a site, and a choice of dates.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument
from windbn.base.errors import DataError
from windbn.base.notes import Note
from windbn.tables.contents import Content, follows, profile
from windbn.tables.dates import Times, read_dates
from windbn.tables.entries import entry_of
from windbn.tables.headings import Topic, topic_of
from windbn.tables.shapes import is_missing
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import row_times
from windbn.tables.where import rows_by_condition

_YEAR = re.compile(r"\d{4}")
# Databases write dates beyond these where they mean none.
_EARLIEST, _LATEST = np.datetime64("1970-01-02"), np.datetime64("2099-01-01")


@dataclass(frozen=True, eq=False)
class Extent:
    """The entries that show what a log covers.

    Attributes:
        dates: The dates that its window must hold.
        systems: The names of its turbines. A log that names none has the one name "".
        notes: Doubts about what the choice of rows meant.
    """

    dates: Times
    systems: set[str]
    notes: tuple[Note, ...] = ()


def log_extent(table: Table, found: Mapping[str, Column], dates: Times, systems: Sequence[str]) -> Extent:
    """Return what a log covers, from the dates and turbines of its chosen rows and from the rows left out."""
    whole = table.unchosen
    if whole is None:
        return Extent(dates, set(systems))
    all_dates = _readable_dates(whole, found.get("date"), table.options.date_order)
    is_dated = (all_dates > _EARLIEST) & (all_dates < _LATEST)
    in_fleet = np.ones(len(whole), dtype=bool)
    in_window = is_dated.copy()
    is_by_years = False
    notes = []
    for column, holds in rows_by_condition(table):
        if chooses_systems(whole, column, found.get("system")):
            in_fleet &= holds
            if column != found.get("system"):  # another site's log may have been kept in other years
                in_window &= holds
        elif column == found.get("date") or _names_periods(whole, column, all_dates):
            in_window &= holds
            is_by_years |= all(_YEAR.fullmatch(text) for text in table.sample(column))
            if _lie_between(all_dates[is_dated & ~holds], all_dates[is_dated & holds]):
                notes.append(_gap_warning(column))

    names = set(systems)
    if "system" in found:
        others = set(whole.with_rows(np.flatnonzero(in_fleet)).texts(found["system"]))
        names |= {name for name in others if not is_missing(name)}
    covered = np.concatenate([dates, all_dates[in_window]])
    if is_by_years:
        covered = _whole_years(covered, np.concatenate([dates, all_dates[is_dated]]))
    return Extent(covered, names, tuple(notes))


def chooses_systems(whole: Table, column: Column, system: Column | None) -> bool:
    """Return whether a condition on a column chooses whole systems, and not some entries of each."""
    if column == system:
        return True
    seen = profile(whole, column)
    if any(map(entry_of, seen.values)) and seen.topic is not Topic.PLACE:
        return False
    if system is None:
        return seen.topic is Topic.PLACE or (Content.NAMES in seen.may_hold and seen.topic is not Topic.KIND)
    values, names = whole.texts(column), whole.texts(system)
    if seen.topic in (Topic.PLACE, Topic.MEASURE):
        return follows(values, names, least=0)
    return seen.topic is not Topic.MODE and follows(values, names)


def with_date_order_of_whole(table: Table, column: Column | None) -> Table:
    """Return a table whose dates are read in the order that all rows show, since the chosen ones may leave it open."""
    if table.unchosen is None or column is None or table.options.date_order is not None:
        return table
    own = read_dates(table.cells[column].packed(), None)
    if not own.others:
        return table
    found = read_dates(table.unchosen.cells[column].packed(), None)
    return table if found.others else table.with_date_order(found.order)


def _readable_dates(whole: Table, column: Column | None, order: str | None) -> Times:
    """Return each row's date, or NaT where it cannot be read, since a row that is left out may hold anything."""
    none = np.full(len(whole), np.datetime64("NaT", "s"))
    try:
        dates = whole.dates(column) if column else row_times(whole)
    except DataError:
        return read_dates(whole.cells[column].packed(), order).values if column else none
    return none if dates is None else dates


def _names_periods(whole: Table, column: Column, dates: Times) -> bool:
    """Return whether a column names each entry's year, month or the like, by its heading or by its values."""
    if topic_of(column) is Topic.CALENDAR or whole.holds_dates(column):
        return True
    years = np.datetime_as_string(dates, unit="Y")
    agreeing = sum(year in text for year, text in zip(years, whole.texts(column), strict=True))
    return 2 * agreeing > len(whole)


def _whole_years(chosen: Times, logged: Times) -> Times:
    """Return the first and the last moment of the years of some dates, as far as the log was kept in them."""
    first = chosen.min().astype("M8[Y]").astype("M8[s]")
    after_last = (chosen.max().astype("M8[Y]") + np.timedelta64(1, "Y")).astype("M8[s]")
    return np.array([max(first, logged.min()), min(after_last - np.timedelta64(1, "s"), logged.max())])


def _lie_between(left_out: Times, kept: Times) -> bool:
    return len(kept) > 0 and bool(((left_out > kept.min()) & (left_out < kept.max())).any())


def _gap_warning(column: Column) -> Note:
    text = (
        f"{argument('where')} leaves out times within the log, by the column {column.name!r}. They still count as "
        f"watched, with no failures. To fit one period, give {argument('since')} and {argument('until')}."
    )
    return Note("gap-in-window", text, subject=column.name, is_warning=True)
