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
from windbn.fitting.life.records.claims import LARGEST_CODE, numbers_in
from windbn.fitting.life.records.columns import COUNT_ROLES
from windbn.fitting.life.records.spellings import spelt_cells
from windbn.fitting.life.records.stops import LONGEST_STOP, hours_in, rough_dates
from windbn.fitting.life.records.values import Groups, Source, growth_fit
from windbn.tables.contents import profile
from windbn.tables.headings import Topic
from windbn.tables.records.log import HOUR, names_in
from windbn.tables.records.log_columns import account_for_log
from windbn.tables.roles import column_argument
from windbn.tables.table import Column, Table
from windbn.tables.unused import Account, Content, Profile, Use, account_for

_LARGEST_LEAST_COUNT = 1000  # a column of counts has some row with fewer parts
_MAY_BE_COUNTS = (Content.COUNTS, Content.WORDS)  # "number in state" passes for a kind, in some languages
_LEAST_SHARE = 0.05  # of the typical life. Ages that are all below this could hardly move a fit.
_ROUNDING = 0.03
_BY_CHANCE = 0.01
_PLANNED = re.compile("plan|prevent|pravent|schedul|correct|korrekt")
# Elsewhere these are a mass and a turbine's name, but statistics programs call the number of parts so.
_MAY_COUNT = re.compile(r"weights?|wt|units|turbines|machines|systems|assets")


def account_for_groups(groups: Groups) -> Account:
    """Return the unused columns of a table of parts, with the warnings about them."""
    source = groups.source
    _warn_of_repaired_systems(source)
    explained = [*_warn_by_heading(source), *_warn_of_other_life(source)]
    if source.has("system"):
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
    return account_for_log(source.table, source.columns, uses)


def _uses_of_words(groups: Groups) -> list[Use]:
    source, uses = groups.source, []
    lacks_status = not np.isinf(groups.high).any() and not source.has("upper", *COUNT_ROLES)
    if lacks_status:
        meaning = f"the status, whose values for a failure you can give with {argument('failed')}"
        uses += [Use(content, meaning, "status") for content in (Content.FLAGS, Content.WORDS, Content.MODES)]
    if not source.has("mode"):
        uses.append(Use(Content.MODES, "failure modes, each with a life of its own", "mode", partial(_differs, groups)))
        uses.append(Use(Content.WORDS, "failure modes", "mode", partial(_could_be_modes, groups)))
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
    """Return whether words differ among the failures, and are called modes or are missing for the survivors."""
    words = np.array(spelt_cells(groups.source.table, seen.column), dtype=object)
    of_survivors = set(words[groups.row[np.isinf(groups.high)]])
    return (of_survivors == {""} or headings.is_called(seen.column, headings.MODE)) and _differs(groups, seen)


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
    return uses


def _could_count(seen: Profile) -> bool:
    if not len(seen.numbers) or seen.numbers.max() <= (1 if Content.COUNTS in seen.may_hold else LARGEST_CODE):
        return False
    return seen.topic is Topic.COUNT or bool(seen.numbers.min() <= _LARGEST_LEAST_COUNT)


def _could_count_survivors(seen: Profile) -> bool:
    return _could_count(seen) and (seen.has_gaps or seen.numbers.min() == 0)


def _could_count_failures(seen: Profile) -> bool:
    return seen.topic in (Topic.COUNT, None) and seen.numbers.min() <= 1 < seen.numbers.max()


def _uses_as_ages(groups: Groups) -> list[Use]:
    source = groups.source
    if source.has("end"):  # the lives lie between dates
        return [Use(Content.DATES, "the dates on which lives ended", "end", partial(_could_end_lives, source))]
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


def _is_conversion(numbers: Array, lives: Array) -> bool:
    """Return whether some numbers are the lives again, in the same unit or in another."""
    has_both = np.isfinite(numbers) & np.isfinite(lives) & (lives > 0)
    ratios = numbers[has_both] / lives[has_both]
    return len(ratios) > 1 and bool(np.allclose(ratios, ratios[0], rtol=_ROUNDING))


def _holds_other_ages(table: Table, lives: Array, seen: Profile) -> bool:
    return _is_alike(lives, seen) and not _is_conversion(numbers_in(table, seen.column), lives)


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


def _warn_of_other_life(source: Source) -> list[Column]:
    """Warn if an "age" may be a property of the part, while another column is its life. Return that column."""
    if (
        not source.has("time")
        or source.is_chosen("time")
        or not headings.heading(source.columns["time"]).endswith("age")
    ):
        return []
    table, age = source.table, source.columns["time"]
    for column in filter(headings.names_a_time, source.free_columns()):
        is_time = Content.TIMES in profile(table, column).may_hold
        if is_time and not _is_conversion(numbers_in(table, column), numbers_in(table, age)):
            source.warn(
                "other-life",
                f"{age.name!r} is fitted as the life, but {column.name!r} is a time too. If that is the life, give "
                f"{column_argument(column.name, 'time')}; if it is the age at entry, "
                f"{column_argument(column.name, 'entry')}. If it does not matter, give "
                f"{argument('ignore', column.name)}.",
            )
            return [column]
    return []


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
