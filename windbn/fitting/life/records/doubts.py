"""The ways in which a column that a life fit did not use could have changed it.

Its heading was not understood, so its cells are held against those that were used: entry ages lie below the lives,
upper ends above them, and a list of survivors is shorter or longer than that of the failures.
"""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.claims import LARGEST_CODE, numbers_in
from windbn.fitting.life.records.columns import COUNT_ROLES
from windbn.fitting.life.records.special_doubts import LARGEST_LEAST_COUNT, is_conversion, warn_of_special_cases
from windbn.fitting.life.records.spellings import spelt_cells
from windbn.fitting.life.records.stops import LONGEST_STOP, hours_in, rough_dates
from windbn.fitting.life.records.values import Groups, Source
from windbn.tables.headings import Topic
from windbn.tables.records.log import HOUR, SYSTEM
from windbn.tables.records.log_columns import account_for_log
from windbn.tables.roles import is_named
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import time_columns
from windbn.tables.unused import Account, Content, Profile, Use, account_for

_MAY_BE_COUNTS = (Content.COUNTS, Content.WORDS)  # "number in state" passes for a kind, in some languages
_LEAST_SHARE = 0.05  # of the typical life. Ages that are all below this could hardly move a fit.
_SEVERAL_SYSTEMS = re.compile("units|turbines|machines|systems|assets|count|quantity|qty")
_PLANNED = re.compile("plan|prevent|pravent|schedul|correct|korrekt")


def account_for_groups(groups: Groups) -> Account:
    """Return the unused columns of a table of parts, with the warnings about them."""
    source = groups.source
    explained = warn_of_special_cases(groups)
    explained += filter(headings.names_a_stop, source.free_columns())
    if source.has("system") and _surely_names_systems(groups):
        explained.append(source.columns["system"])
    uses = [*_uses_of_words(groups), *_uses_as_ages(groups), *_uses_as_counts(source)]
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
    if source.has("date"):
        return account_for_log(source.table, source.columns, uses)
    dates = time_columns(source.table)  # found by their cells, and so without a role
    account = account_for_log(source.table, source.columns, uses, explained=dates)
    unused = [name for name in account.unused_columns if name not in {column.name for column in dates}]
    return replace(account, unused_columns=tuple(unused))


def _surely_names_systems(groups: Groups) -> bool:
    """Return whether the column of turbines is no status or count, as "turbine status" and "no of units" are."""
    system = groups.source.columns["system"]
    if system in groups.source.chosen or is_named(system, SYSTEM):
        return True
    return groups.tells_survivors and not headings.says(system, _SEVERAL_SYSTEMS)


def _uses_of_words(groups: Groups) -> list[Use]:
    source, uses = groups.source, []
    has_equal_ends = source.has("upper") and bool((groups.low == groups.high).any())
    may_hide_survivors = not source.has(*COUNT_ROLES) and (has_equal_ends or not source.has("upper"))
    lacks_status = may_hide_survivors and not np.isinf(groups.high).any()
    if source.has("end") and not source.has("status", "censored", "mode"):
        lacks_status = True  # a part with a date of removal may have been taken out unfailed
    if lacks_status:
        meaning = f"the status, whose values for a failure you can give with {argument('failed')}"
        uses += [Use(content, meaning, "status") for content in (Content.FLAGS, Content.WORDS, Content.MODES)]
        uses.append(Use(Content.NAMES, meaning, "status", lambda seen: seen.topic is None and len(seen.values) == 2))
    if not source.has("mode"):
        meaning = "failure modes, each with a life of its own"
        if lacks_status:
            meaning = f"failure modes, which you list with {argument('failed')} if another value marks the survivors"
        uses.append(Use(Content.MODES, meaning, "mode", partial(_differs, groups)))
        uses.append(Use(Content.WORDS, meaning, "mode", partial(_could_be_modes, groups)))
    if has_equal_ends and not source.has("left_censored"):
        meaning = "a mark of the parts that were found already failed"
        uses.append(Use(Content.FLAGS, meaning, "left_censored", partial(_marks_equal_ends, groups)))
    if not source.has("component"):
        uses.append(Use(Content.WORDS, "the components", "component"))
    if not lacks_status:
        uses.append(Use(Content.WORDS, "kinds of part or of job"))
        uses.append(
            Use(Content.FLAGS, "a mark of planned jobs", None, lambda seen: headings.says(seen.column, _PLANNED))
        )
    return uses


def _differs(groups: Groups, seen: Profile) -> bool:
    """Return whether a column has different values among the failures."""
    words = np.array(spelt_cells(groups.source.table, seen.column), dtype=object)
    return len(set(words[groups.row[np.isfinite(groups.high)]])) > 1


def _could_be_modes(groups: Groups, seen: Profile) -> bool:
    """Return whether words differ among the failures, and are called modes or leave the survivors one of their own."""
    words = np.array(spelt_cells(groups.source.table, seen.column), dtype=object)[groups.row]
    is_survivor = np.isinf(groups.high)
    of_survivors, of_failures = set(words[is_survivor]), set(words[~is_survivor])
    if is_survivor.any():
        suits = of_survivors == {""} or (len(of_survivors) == 1 and not of_survivors & of_failures)
    else:
        suits = len(of_failures) > 2  # two modes, and a word for the survivors
    return (suits or headings.is_called(seen.column, headings.MODE)) and _differs(groups, seen)


def _marks_equal_ends(groups: Groups, seen: Profile) -> bool:
    """Return whether a column has a 1 only in rows whose two ends are equal."""
    is_marked = (numbers_in(groups.source.table, seen.column) == 1)[groups.row]
    return bool(is_marked.any() and (groups.low == groups.high)[is_marked].all())


def _uses_as_counts(source: Source) -> list[Use]:
    if source.has("survivor_time"):
        return [Use(Content.COUNTS, f"numbers of {role}", role, _could_count) for role in ("failures", "survivors")]
    if source.has("survivors") and not source.has("failures", "cumulative"):
        return [Use(Content.COUNTS, "the numbers of failures", "failures")]
    if source.has("survivors", "at_risk", "inspected", "cohort"):
        return []
    if source.has("failures", "cumulative") or (source.has("count") and not source.has("status", "censored", "upper")):
        return [
            Use(Content.COUNTS, "the numbers of survivors", "survivors", _could_count),
            Use(Content.COUNTS, "the numbers of parts inspected", "inspected", _could_count),
        ]
    if source.has("count"):
        return []
    uses = [Use(content, "the number of parts in each row", "count", _could_count) for content in _MAY_BE_COUNTS]
    if not source.has("censored", "upper", "end"):
        uses.append(Use(Content.COUNTS, "the numbers of survivors", "survivors", _could_count_survivors))
    if not source.has("status", "censored"):
        uses.append(Use(Content.COUNTS, "the numbers at risk", "at_risk", _could_be_at_risk))
    return uses


def _could_count(seen: Profile) -> bool:
    if not len(seen.numbers) or seen.numbers.max() <= (1 if Content.COUNTS in seen.may_hold else LARGEST_CODE):
        return False
    return seen.topic is Topic.COUNT or bool(seen.numbers.min() <= LARGEST_LEAST_COUNT)


def _could_count_survivors(seen: Profile) -> bool:
    return _could_count(seen) and (seen.has_gaps or seen.numbers.min() == 0)


def _could_be_at_risk(seen: Profile) -> bool:
    return len(seen.numbers) > LARGEST_CODE and _could_count(seen) and bool((np.diff(seen.numbers) < 0).all())


def _could_count_failures(seen: Profile) -> bool:
    return seen.topic in (Topic.COUNT, None) and seen.numbers.min() <= 1 < seen.numbers.max()


def _uses_as_ages(groups: Groups) -> list[Use]:
    source = groups.source
    if source.has("end"):  # the lives lie between dates
        return [
            Use(Content.DATES, "the dates on which lives ended", "end", partial(_could_end_lives, source)),
            Use(Content.DATES, "the dates from which parts were watched", "entry", partial(_could_be_entries, source)),
        ]
    if source.has("at_risk"):  # the other columns of a life table are computed from its counts
        return []
    age_role = next(role for role in ("time", "lower", "upper") if source.has(role))
    lives = numbers_in(source.table, source.columns[age_role])
    lies_below, lies_above = partial(_lies_below, source.table, lives), partial(_lies_above, source.table, lives)
    holds_ages = partial(_holds_other_ages, source.table, lives)
    uses = []
    if not groups.tells_survivors:
        uses.append(Use(Content.TIMES, "a list of the survivors' ages", "survivor_time", holds_ages))
    if not source.has("entry"):
        uses.append(Use(Content.TIMES, "the ages at entry", "entry", lies_below))
    if not source.has("lower"):
        uses.append(Use(Content.TIMES, "the ages when last seen working", "lower", lies_below))
    if not source.has("upper"):
        uses.append(Use(Content.TIMES, "the ages when found failed", "upper", lies_above))
    return uses


def _is_alike(lives: Array, seen: Profile) -> bool:
    """Return whether a column's numbers are of the size of the same parts' ages. Any are, if they are called times."""
    lives, numbers = lives[np.isfinite(lives)], seen.numbers[np.isfinite(seen.numbers) & (seen.numbers > 0)]
    if not len(lives) or not len(numbers):
        return False
    typical = np.median(numbers)
    return seen.topic is Topic.TIME or bool(_LEAST_SHARE * np.median(lives) <= typical <= lives.max() / _LEAST_SHARE)


def _holds_other_ages(table: Table, lives: Array, seen: Profile) -> bool:
    return _is_alike(lives, seen) and not is_conversion(numbers_in(table, seen.column), lives)


def _lies_below(table: Table, lives: Array, seen: Profile) -> bool:
    numbers = numbers_in(table, seen.column)
    return _holds_other_ages(table, lives, seen) and not (numbers > lives).any()


def _lies_above(table: Table, lives: Array, seen: Profile) -> bool:
    numbers = numbers_in(table, seen.column)
    return _holds_other_ages(table, lives, seen) and not (numbers < lives).any()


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


def _could_be_entries(source: Source, seen: Profile) -> bool:
    """Return whether every part has a date that follows its installation, and lies long before its end."""
    if source.has("entry") or seen.has_gaps or not (_hours_before(source, "start", seen.column) < -LONGEST_STOP).any():
        return False
    return _lies_long_before(source, "end", seen)
