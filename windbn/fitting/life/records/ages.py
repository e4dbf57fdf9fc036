"""A table in which each row gives a part's ages: at its failure, when it was last seen, or around its failure."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices, Mask
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.columns import AGE_ROLES
from windbn.fitting.life.records.marks import split_marks
from windbn.fitting.life.records.outcomes import (
    has_interval_codes,
    outcome_roles,
    read_outcomes,
    warn_if_reversed,
    with_left_censored,
    with_status_column,
)
from windbn.fitting.life.records.spellings import (
    OUTCOMES,
    Outcome,
    few_words,
    names_intervals,
    outcomes_of,
    spelt_cells,
)
from windbn.fitting.life.records.values import Groups, Source, column_arguments
from windbn.tables.records.calendar import refuse_dates
from windbn.tables.records.times import DurationUnits
from windbn.tables.roles import column_argument, table_error


@dataclass(frozen=True, eq=False)
class Ages:
    """Each row's ages by role, in one unit. They are NaN where a cell or a column is missing, but an entry is 0."""

    time: Array
    lower: Array
    upper: Array
    entry: Array
    survivor_time: Array
    left_censored: Array
    unit: str | None

    @classmethod
    def of(cls, source: Source, *further_roles: str) -> Self:
        """Return the ages in a table, and refuse numbers that are dates. ``further_roles`` hold ages here too."""
        table = source.table
        roles = [role for role in (*AGE_ROLES, "entry", "survivor_time", *further_roles) if source.has(role)]
        columns = [source.columns[role] for role in roles]
        units = DurationUnits.of(table, columns, source.selection.time_unit)
        refuse_dates(table, columns, units)
        ages = {role: units.read(table, source.columns[role]) for role in roles}
        nothing = np.full(len(table), math.nan)
        return cls(
            time=ages.get("time", nothing),
            lower=ages.get("lower", nothing),
            upper=ages.get("upper", nothing),
            entry=np.nan_to_num(ages.get("entry", nothing), posinf=math.inf),
            survivor_time=ages.get("survivor_time", nothing),
            left_censored=ages.get("left_censored", nothing),
            unit=units.unit,
        )


def from_ages(source: Source) -> Groups:
    """Read a table in which each row gives a part's ages."""
    source, marked = split_marks(_with_age_roles(source))
    ages, counts = Ages.of(source), counts_in(source, "count")
    # In a table of intervals, a missing upper end tells a survivor.
    needs_status = marked is None and bool(np.isnan(ages.upper).all())
    source = with_status_column(source, is_needed=needs_status)
    outcomes = read_outcomes(source)
    warn_if_reversed(source, ages.time, outcomes, counts)
    outcomes = with_left_censored(source, _with_marks(source, outcomes, marked))
    _warn_of_inspections(source, outcomes)

    upper = ages.upper
    if has_interval_codes(source):  # R fills the upper end of the other rows with a dummy
        upper = np.where(np.array(spelt_cells(source.table, source.columns["status"])) == "3", upper, math.nan)
    outcomes = _checked_against_bounds(source, outcomes, ages.lower, upper)
    low, high = _bounds(source, ages, upper, outcomes)
    _warn_of_left_as_exact(source, low, high)
    return Groups(
        source=source,
        time_unit=ages.unit,
        row=np.arange(len(low)),
        entry=ages.entry,
        low=low,
        high=high,
        count=counts,
        tells_survivors=not needs_status or bool(outcome_roles(source)),
    )


def counts_in(source: Source, role: str) -> Array:
    """Return the numbers of parts in a role's column. Without one, each row stands for one part."""
    if source.has(role):
        return source.table.numbers(source.columns[role])
    return np.ones(len(source.table))


def _with_marks(source: Source, outcomes: Indices, marked: Indices | None) -> Indices:
    """Return the outcomes, with those that the ages' own marks give. A status must agree with a mark."""
    if marked is None:
        return outcomes
    has_mark = marked != Outcome.FAILED
    for role in outcome_roles(source):
        differs = (marked == Outcome.SURVIVED) != (outcomes == Outcome.SURVIVED)
        message = f"this contradicts the mark in {source.columns['time'].name!r}."
        source.table.refuse_rows(has_mark & differs, source.columns[role], message)
    return np.where(has_mark, marked, outcomes)


def _bounds(source: Source, ages: Ages, upper: Array, outcomes: Indices) -> tuple[Array, Array]:
    """Return the last age at which each part worked, and the first at which it had failed."""
    time, lower, entry = ages.time, ages.lower, ages.entry
    has_time, has_lower, has_upper = ~np.isnan(time), ~np.isnan(lower), ~np.isnan(upper)
    is_survivor, is_found_failed = outcomes == Outcome.SURVIVED, outcomes == Outcome.FOUND_FAILED

    # A row with only a lower end is a survivor, unless a status that marks survivors says that it failed.
    is_said_failed = is_found_failed | (~is_survivor & is_survivor.any())
    is_open_ended = has_lower & ~has_time & ~is_said_failed & source.has("upper")
    high = np.select([has_upper, is_open_ended], [upper, math.inf], default=np.fmax(time, lower))
    # With no lower end, a part that has an upper end may have failed at any age since its entry. So may one that was
    # found failed, if its row has only the age at which it was found, even if that is written as both ends.
    is_left_censored = (has_upper & ~has_lower) | (is_found_failed & ~(lower < high))
    low = np.select([is_left_censored & ~(lower > high), has_lower], [entry, lower], default=time)
    # A survivor worked up to the greatest age in its row.
    low = np.where(is_survivor & np.isfinite(high), high, low)
    high = np.where(is_survivor, math.inf, high)
    high[~(has_time | has_lower | has_upper)] = math.nan
    return low, high


def _checked_against_bounds(source: Source, outcomes: Indices, lower: Array, upper: Array) -> Indices:
    """Return the outcomes, with a warning about rows whose status does not go with their two different ends."""
    roles = outcome_roles(source)
    if not roles:
        return outcomes
    name = source.columns[roles[0]].name
    is_interval = (lower < upper) & np.isfinite(upper)
    is_survivor = outcomes == Outcome.SURVIVED
    if (is_interval & (lower > 0) & (outcomes == Outcome.FOUND_FAILED)).any():
        source.warn(
            "left-with-interval",
            f"Some rows are left-censored by {name!r}, but have two different ends. They are taken to have failed "
            f"between those. If {source.columns['lower'].name!r} means nothing in these rows, empty it there.",
        )
    if not (is_interval & is_survivor).any() or source.is_chosen(roles[0]):
        return outcomes
    if _marks_exact_ages(source, ~is_survivor, lower == upper):
        source.warn(
            "status-marks-exact",
            f"{name!r} marks just the rows whose ends are equal, so it is taken to tell exact ages from intervals, as "
            f"in lifelines. If it tells failures from survivors, give {column_argument(name, roles[0])}.",
        )
        return np.where(is_interval, Outcome.FAILED, outcomes)
    if not source.is_chosen("upper") and not headings.is_called(source.columns["lower"], headings.LAST_WORKING):
        source.warn(
            "survivor-with-interval",
            f"Some rows are survivors by {name!r}, but have two different ends. They are taken to have worked up to "
            f"{source.columns['upper'].name!r}. If they failed between the ends, give {argument('ignore', name)}; if "
            f"not, {column_argument(name, roles[0])}.",
        )
    return outcomes


def _warn_of_left_as_exact(source: Source, low: Array, high: Array) -> None:
    """Warn of an unknown status that only failures with equal ends have, beside intervals. It may mean "left"."""
    if source.selection.failed is None or not all(map(source.has, ("status", "lower", "upper"))):
        return
    column = source.columns["status"]
    words = np.array(spelt_cells(source.table, column), dtype=object)
    is_exact, is_interval = low == high, (low < high) & np.isfinite(high)
    unknown = set(words[is_exact]) - set(words[~is_exact]) - outcomes_of(set(words)).keys()
    if unknown and is_interval.any():
        source.warn(
            "left-as-exact",
            f"The rows with {min(unknown)!r} in {column.name!r} have equal ends, and are taken to have failed exactly "
            f"then. If they were found already failed, empty their {source.columns['lower'].name!r}. If they are "
            "exact, write 'exact' as their status.",
        )


def _marks_exact_ages(source: Source, is_marked: Mask, has_equal_ends: Mask) -> bool:
    """Return whether a status of yes and no only says which rows have equal ends."""
    is_in_words = any(OUTCOMES.keys() & few_words(source.table, source.columns[role]) for role in outcome_roles(source))
    return not is_in_words and source.selection.failed is None and bool((is_marked == has_equal_ends).all())


def _warn_of_inspections(source: Source, outcomes: Indices) -> None:
    """Warn if failures are taken to be at the very ages at which they seem only to have been found."""
    if not source.has("time") or source.has("lower", "upper") or source.is_chosen("time"):
        return
    column = source.columns["time"]
    statuses = [few_words(source.table, source.columns[role]) for role in outcome_roles(source)]
    is_told = bool((outcomes == Outcome.FOUND_FAILED).any())
    if any(map(names_intervals, statuses)):
        source.warn(
            "interval-without-ends",
            f"Some rows are interval-censored, but are taken to have failed exactly at {column.name!r}. Name their "
            f"other end with {column_argument('NAME', 'lower')}.",
        )
    elif headings.says(column, headings.INSPECTION) and not is_told:
        source.warn(
            "found-at-inspection",
            f"Each failure is taken to have happened exactly at {column.name!r}. If it was only found then, give "
            f"{column_argument(column.name, 'upper')}; if not, {column_argument(column.name, 'time')}.",
        )


def _with_age_roles(source: Source) -> Source:
    """Return the source with "start" and "end" turned into the roles of the ages that they hold.

    With a status, they are the ages between which a part was watched, unless that status speaks of intervals. With a
    count and no status, they are the interval in which so many parts failed.
    """
    if source.has("start") and source.has("time"):
        source = source.without("end")
    if source.has("end") and not source.has("time", "upper"):
        role = "upper" if source.has("start") and _are_intervals(source) else "time"
        source = source.given(role, source.columns["end"])
    if source.has("start"):
        role = "lower" if source.has("upper") else "entry"
        source = source.without("start") if source.has(role) else source.given(role, source.columns["start"])
    return source.without("end")


def _are_intervals(source: Source) -> bool:
    """Return whether parts failed between their start and their end, rather than being watched between them."""
    for column in source.table.columns:
        if names_intervals(few_words(source.table, column)):
            return True
    if outcome_roles(source) or source.has("mode"):
        return False
    if not source.has("count"):
        start, end = source.columns["start"].name, source.columns["end"].name
        raise table_error(
            source.table.name,
            f"{start!r} and {end!r} may be the ages between which a part failed, or between which it was watched. "
            f"Say which, with {column_arguments({'lower': start, 'upper': end})}, or with "
            f"{column_arguments({'entry': start, 'time': end})}.",
        )
    return True
