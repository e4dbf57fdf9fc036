"""The ways in which a column that a life fit did not use could have changed it.

Its heading was not understood, so its cells are held against those that were used: entry ages lie below the lives,
upper ends above them, and a list of survivors is shorter or longer than that of the failures.
"""

import math
import re
from collections import defaultdict
from functools import partial

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.claims import numbers_in
from windbn.fitting.life.records.columns import COUNT_ROLES
from windbn.fitting.life.records.spellings import spelt_cells
from windbn.fitting.life.records.stops import LONGEST_STOP, hours_in, rough_dates
from windbn.fitting.life.records.values import Groups, Source, growth_fit
from windbn.tables.headings import Topic
from windbn.tables.records.log import HOUR, names_in
from windbn.tables.records.log_columns import account_for_log
from windbn.tables.roles import column_argument
from windbn.tables.table import Column, Table
from windbn.tables.unused import Account, Content, Profile, Use, account_for

_LARGEST_LEAST_COUNT = 1000  # a column of counts has some row with fewer parts
_LEAST_SHARE = 0.05  # of the typical life. Ages that are all below this could hardly move a fit.
_BY_CHANCE = 0.01
# Elsewhere these are a mass and a turbine's name, but statistics programs call the number of parts so.
_MAY_COUNT = re.compile(r"weights?|wt|units|turbines|machines|systems|assets")


def account_for_groups(groups: Groups) -> Account:
    """Return the unused columns of a table of parts, with the warnings about them."""
    source = groups.source
    _warn_of_repaired_systems(source)
    explained = _warn_by_heading(source)
    if source.has("system"):
        explained.append(source.columns["system"])
    uses = [*_uses_of_words(groups), *_uses_as_counts(source), *_uses_as_ages(groups)]
    return account_for(source.table, source.without("system").columns.values(), uses, explained=explained)


def account_for_entries(source: Source) -> Account:
    """Return the unused columns of a dated log, with the warnings about them."""
    uses = [Use(Content.TIMES, "the parts' ages", "time", partial(_outlasts_any_stop, source))]
    if not source.has("count"):
        uses.append(Use(Content.COUNTS, "the number of failures in each row", "count", _could_count_failures))
    if source.has("date"):
        uses.append(
            Use(Content.DATES, "the dates of installation", "start", partial(_lies_long_before, source, "date"))
        )
    return account_for_log(source.table, source.columns, uses)


def _uses_of_words(groups: Groups) -> list[Use]:
    source, uses = groups.source, []
    if not np.isinf(groups.high).any() and not source.has(*COUNT_ROLES):
        uses += [Use(content, "the status of each part", "status") for content in (Content.FLAGS, Content.WORDS)]
    if not source.has("mode"):
        uses.append(Use(Content.MODES, "failure modes, each with a life of its own", "mode", partial(_differs, groups)))
    if not source.has("component"):
        uses.append(Use(Content.WORDS, "the components", "component"))
    return [*uses, Use(Content.WORDS, "kinds of part or of job")]


def _differs(groups: Groups, seen: Profile) -> bool:
    """Return whether a column has different values among the failures."""
    words = np.array(spelt_cells(groups.source.table, seen.column), dtype=object)
    return len(set(words[groups.row[np.isfinite(groups.high)]])) > 1


def _uses_as_counts(source: Source) -> list[Use]:
    if source.has("survivors", "at_risk", "inspected", "cohort"):
        return []
    if source.has("failures", "cumulative") or (source.has("count") and not source.has("status", "censored", "upper")):
        return [
            Use(Content.COUNTS, "the numbers of survivors", "survivors", _could_count),
            Use(Content.COUNTS, "the numbers of parts inspected", "inspected", _could_count),
        ]
    if source.has("count"):
        return []
    uses = [Use(Content.COUNTS, "the number of parts in each row", "count", _could_count)]
    if not source.has("status", "censored", "upper", "end", "survivor_time"):
        uses.append(Use(Content.COUNTS, "the numbers of survivors", "survivors", _could_count_survivors))
    return uses


def _could_count(seen: Profile) -> bool:
    return seen.numbers.max() > 1 and (seen.topic is Topic.COUNT or seen.numbers.min() <= _LARGEST_LEAST_COUNT)


def _could_count_survivors(seen: Profile) -> bool:
    return _could_count(seen) and (seen.has_gaps or seen.numbers.min() == 0)


def _could_count_failures(seen: Profile) -> bool:
    return seen.topic in (Topic.COUNT, None) and seen.numbers.min() <= 1 < seen.numbers.max()


def _uses_as_ages(groups: Groups) -> list[Use]:
    source = groups.source
    if source.has("end"):  # the lives lie between dates
        return [Use(Content.DATES, "the dates of failure", "end", partial(_could_end_lives, source))]
    age_role = next(role for role in ("time", "lower", "upper") if source.has(role))
    lives = numbers_in(source.table, source.columns[age_role])
    uses = []
    if not source.has("entry"):
        uses.append(Use(Content.TIMES, "the ages at entry", "entry", partial(_lies_below, source.table, lives)))
    if not source.has("lower"):
        uses.append(
            Use(Content.TIMES, "the ages when last seen working", "lower", partial(_lies_below, source.table, lives))
        )
    if not source.has("upper"):
        uses.append(
            Use(Content.TIMES, "the ages when found failed", "upper", partial(_lies_above, source.table, lives))
        )
    if not groups.tells_survivors:
        uses.append(Use(Content.TIMES, "a list of the survivors' ages", "survivor_time", partial(_is_alike, lives)))
    if age_role == "time" and not source.is_chosen("time") and headings.heading(source.columns["time"]) == "age":
        uses.append(Use(Content.TIMES, "the lives", "time", lambda seen: headings.names_a_time(seen.column)))
    return uses


def _is_alike(lives: Array, seen: Profile) -> bool:
    """Return whether a column's numbers are large enough to be ages of the same parts, and not too large."""
    lives, numbers = lives[np.isfinite(lives)], seen.numbers[np.isfinite(seen.numbers)]
    if not len(lives) or not len(numbers):
        return False
    is_large_enough = numbers.max() >= _LEAST_SHARE * np.median(lives)
    return bool(is_large_enough and _LEAST_SHARE * numbers.min() <= lives.max())


def _lies_below(table: Table, lives: Array, seen: Profile) -> bool:
    numbers = numbers_in(table, seen.column)
    return _is_alike(lives, seen) and not (numbers > lives).any() and bool((numbers < lives).any())


def _lies_above(table: Table, lives: Array, seen: Profile) -> bool:
    numbers = numbers_in(table, seen.column)
    ratios = (numbers / np.where(lives > 0, lives, math.nan))[np.isfinite(numbers) & (lives > 0)]
    is_conversion = len(ratios) > 1 and np.allclose(ratios, ratios[0], rtol=0.02)  # the same ages in another unit
    return (
        _is_alike(lives, seen) and not is_conversion and not (numbers < lives).any() and bool((numbers > lives).any())
    )


def _outlasts_any_stop(source: Source, seen: Profile) -> bool:
    try:
        return seen.topic is Topic.TIME and bool(np.nanmedian(hours_in(source, seen.column)) > LONGEST_STOP)
    except DataError:
        return False


def _hours_before(source: Source, role: str, column: Column) -> Array:
    """Return how long before the date in a role each date of a column is, in the rows that have both."""
    hours = (rough_dates(source.table, source.columns[role]) - rough_dates(source.table, column)) / HOUR
    return np.asarray(hours[~np.isnan(hours)])


def _lies_long_before(source: Source, role: str, seen: Profile) -> bool:
    hours = _hours_before(source, role, seen.column)
    return bool(len(hours) and hours.min() >= 0 and np.median(hours) > LONGEST_STOP)


def _could_end_lives(source: Source, seen: Profile) -> bool:
    """Return whether dates follow the installations, and lie long before the ends or stand where those are missing."""
    if (_hours_before(source, "start", seen.column) > 0).any():
        return False
    return not len(_hours_before(source, "end", seen.column)) or _lies_long_before(source, "end", seen)


def _warn_by_heading(source: Source) -> list[Column]:
    """Warn of the unused columns whose headings have a meaning of their own in life data, and return them."""
    warned = []
    for column in source.without("system").free_columns():
        name, dismissal = column.name, f"If it does not matter, give {argument('ignore', column.name)}."
        if headings.is_called(column, headings.RIGHT_TRUNCATION):
            if np.isfinite(numbers_in(source.table, column)).any():
                text = f"The column {name!r} may hold ages of right truncation, which the fit cannot allow for."
                source.warn("right-truncation", f"{text} The lives would then look too short. {dismissal}")
            warned.append(column)
        elif headings.is_called(column, _MAY_COUNT) and not column.unit and not source.has("count", *COUNT_ROLES):
            numbers = numbers_in(source.table, column)
            if (
                (numbers == np.floor(numbers)).all()
                and numbers.max() > 1
                and 0 <= numbers.min() <= _LARGEST_LEAST_COUNT
            ):
                text = f"The column {name!r} is not used, but it may hold the number of parts in each row"
                source.warn("unused-count", f"{text} ({column_argument(name, 'count')}). {dismissal}")
                warned.append(column)
    return warned


def _warn_of_repaired_systems(source: Source) -> None:
    """Warn if each system's times rise from row to row, as the ages of a system that is repaired do."""
    if (
        not (source.has("system") and source.has("time"))
        or source.has("entry", "component")
        or source.is_chosen("time")
    ):
        return
    time, system = source.columns["time"], source.columns["system"]
    times = numbers_in(source.table, time)
    by_system = defaultdict(list)
    for name, age in zip(names_in(source.table, system), times, strict=True):
        by_system[name].append(age)
    log_chance = -sum(math.lgamma(len(own) + 1) for own in by_system.values())  # of that order, were it random
    if log_chance > math.log(_BY_CHANCE) or (np.diff(times) >= 0).all():
        return
    if all(own == sorted(own) for own in by_system.values()):
        source.warn(
            "repaired-systems",
            f"{time.name!r} rises within each {system.name!r}, as the age of a repaired system does, but each row is "
            f"fitted as a new part's life. For repaired systems, use {growth_fit()}. If they are lives, give "
            f"{column_argument(time.name, 'time')}.",
        )
