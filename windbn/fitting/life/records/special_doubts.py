"""The doubts about a table of parts that an unused column's kind of content does not raise by itself.

Each has a warning of its own: a heading with a special meaning in life data, a column of nearly one age, a remark or a
share that shows survivors, a second time beside an "age", and times that rise as those of a repaired system do.
"""

import math
import re
from collections import defaultdict

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import shown
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.claims import numbers_in
from windbn.fitting.life.records.columns import COUNT_ROLES
from windbn.fitting.life.records.spellings import SURVIVOR, spelling
from windbn.fitting.life.records.values import Groups, Source, growth_fit
from windbn.tables.contents import profile
from windbn.tables.headings import Topic, topic_of
from windbn.tables.records.log import names_in
from windbn.tables.roles import column_argument
from windbn.tables.table import Column
from windbn.tables.unused import Content

LARGEST_LEAST_COUNT = 1000
"""A column of counts has some row with fewer parts than this."""

_LEAST_SPREAD = 0.05  # as a share of the smallest. Numbers that differ by less are nearly one.
_NEAR = 3  # the factor within which such an age lies of the lives
_LARGEST_SETTING = 5000
_ROUNDING = 0.03
_BY_CHANCE = 0.01
# A word such as "running" alone also turns up in the story of a failure.
_OF_SURVIVOR = re.compile(
    r"\b(?:unfailed|not (?:yet )?failed|no failure|did not fail|still (?:running|working|in service)|censored|survived"
    r"|lauft noch|noch in betrieb|nicht ausgefallen|kein ausfall|sin fall[oa]|sans defaillance|未失效)\b"
)
_SHARE = re.compile("%|percent|fraction|proportion", re.IGNORECASE)
# Elsewhere these are a mass and a turbine's name, but statistics programs call the number of parts so.
_MAY_COUNT = re.compile(r"weights?|wt|units|turbines|machines|systems|assets|parts|items|components")
_BARE_NUMBER = re.compile(r"nr|no|nro|num|nummer|numero")  # of the row or of its parts
_TEST_CONDITION = re.compile(r"stress|load|level|batch|lot\b|group|test|version|size")
_LARGEST_CONSTANT_COUNT = 100


def warn_of_special_cases(groups: Groups) -> list[Column]:
    """Give these warnings, and return the unused columns that need no further one."""
    source = groups.source
    _warn_of_repaired_systems(source)
    return [
        *_warn_by_heading(source),
        *_warn_of_other_life(source),
        *_warn_of_hidden_survivors(groups),
        *_warn_of_like_ages(groups),
    ]


def is_conversion(numbers: Array, lives: Array) -> bool:
    """Return whether some numbers are the lives again, in the same unit or in another."""
    has_both = np.isfinite(numbers) & np.isfinite(lives) & (lives > 0)
    ratios = numbers[has_both] / lives[has_both]
    return len(ratios) > 1 and bool(np.allclose(ratios, ratios[0], rtol=_ROUNDING))


def _warn_by_heading(source: Source) -> list[Column]:
    """Warn of the unused columns whose headings have a meaning of their own in life data, and return them."""
    warned = []
    named = [role for role in ("system", "component") if not source.is_chosen(role)]
    for column in source.without(*named).free_columns():
        name, dismissal = column.name, f"If it does not matter, give {argument('ignore', column.name)}."
        if headings.is_called(column, headings.RIGHT_TRUNCATION):
            if np.isfinite(numbers_in(source.table, column)).any():
                text = f"The column {name!r} may hold ages of right truncation, which the fit cannot allow for."
                source.warn("right-truncation", f"{text} The lives would then look too short. {dismissal}")
            warned.append(column)
        elif not column.unit and not source.has("count", *COUNT_ROLES) and _may_be_overlooked_count(source, column):
            numbers = numbers_in(source.table, column)
            are_whole = (numbers == np.floor(numbers)).all()
            if are_whole and numbers.max() > 1 and 0 <= numbers.min() <= LARGEST_LEAST_COUNT:
                text = f"The column {name!r} is not used as a count, but it may hold the number of parts in each row"
                source.warn("unused-count", f"{text} ({column_argument(name, 'count')}). {dismissal}")
                warned.append(column)
    return warned


def _may_be_overlooked_count(source: Source, column: Column) -> bool:
    """Return whether a column that passes for a mass, a name, a row's number or a setting may count parts."""
    if headings.is_called(column, _MAY_COUNT):
        return True
    if column in source.table.tested:
        return False
    if headings.is_called(column, _BARE_NUMBER):
        seen = profile(source.table, column)
        return Content.COUNTS not in seen.may_hold and seen.recurs and bool((np.diff(seen.numbers) < 0).any())
    if topic_of(column) is not None or headings.says(column, _TEST_CONDITION) or not source.has("status", "censored"):
        return False
    seen = profile(source.table, column)
    return len(seen.values) == 1 and seen.recurs and bool((seen.numbers <= _LARGEST_CONSTANT_COUNT).any())


def _warn_of_like_ages(groups: Groups) -> list[Column]:
    """Warn of columns of nearly one number that lies just beyond the lives, and return them.

    Such a column passes for a setting or for serial numbers. But the survivors of a test share one age, and so do the
    parts of a farm on the day when its records begin.
    """
    source, warned = groups.source, []
    if not source.has("time") or source.has("survivor_time", *COUNT_ROLES):
        return []
    for column in source.free_columns():
        seen = profile(source.table, column)
        if seen.may_hold or seen.topic not in (None, Topic.TIME) or not _are_nearly_one_age(seen.numbers):
            continue
        lives = numbers_in(source.table, source.columns["time"])
        age, shortest, longest = seen.numbers.max(), np.fmin.reduce(lives), np.fmax.reduce(lives)
        if not groups.tells_survivors and longest <= age <= _NEAR * longest:
            meaning, role = "a list of the survivors' ages", "survivor_time"
        elif not source.has("entry") and shortest / _NEAR <= age < shortest:
            meaning, role = "the ages at entry", "entry"
        else:
            continue
        source.warn(
            "unused-ages",
            f"The column {column.name!r} is not used, but it may hold {meaning} ({column_argument(column.name, role)})."
            f" If it does not matter, give {argument('ignore', column.name)}.",
        )
        warned.append(column)
    return warned


def _are_nearly_one_age(numbers: Array) -> bool:
    """Return whether numbers differ little, and are too large to be a temperature, a rated power or a year."""
    return len(numbers) > 1 and bool(
        numbers.min() > _LARGEST_SETTING and np.ptp(numbers) < _LEAST_SPREAD * numbers.min()
    )


def _warn_of_hidden_survivors(groups: Groups) -> list[Column]:
    """Warn if every row counts as a failure, though a column that seems harmless speaks of survivors. Return it."""
    source = groups.source
    if groups.tells_survivors:
        return []
    for column in source.free_columns():
        if advice := _sign_of_survivors(source, column):
            dismissal = f"If all failed, give {argument('ignore', column.name)}."
            source.warn("hidden-survivors", f"Every row counts as one failure, but {advice} {dismissal}")
            return [column]
    return []


def _sign_of_survivors(source: Source, column: Column) -> str | None:
    """Return what a column shows of survivors and what to do about it, unless it shows none or is doubted anyway."""
    name = column.name
    is_of_outcomes = headings.says(column, headings.FAILURE) or headings.says(column, headings.REMAINING)
    if _SHARE.search(name) and is_of_outcomes and (numbers_in(source.table, column) > 0).any():
        return f"{name!r} may hold shares of a group. The fit needs the numbers of failures and survivors instead."
    seen = profile(source.table, column)
    if seen.may_hold and seen.topic is not Topic.REMARK:
        return None
    for value in seen.values:
        if len(seen.values) > 1 and spelling(value) in SURVIVOR - {"suspension"}:
            remedy = f"give {column_argument(name, 'mode')} if the other values are failure modes"
            return f"{name!r} has {shown(value)}. If that marks the survivors, {remedy}, or add a column of status."
        if seen.topic is Topic.REMARK and _OF_SURVIVOR.search(spelling(value)):
            return f"{name!r} has {shown(value)}. If some parts survived, add a column of their status."
    return None


def _warn_of_other_life(source: Source) -> list[Column]:
    """Warn if an "age" may be a property of the part, while another column is its life. Return that column."""
    table, age = source.table, source.columns.get("time")
    if age is None or source.is_chosen("time") or not headings.heading(age).endswith("age"):
        return []
    for column in filter(headings.names_a_time, source.free_columns()):
        is_time = Content.TIMES in profile(table, column).may_hold
        if is_time and not is_conversion(numbers_in(table, column), numbers_in(table, age)):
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
    identifiers = (column for column in source.free_columns() if topic_of(column) is Topic.IDENTIFIER)
    system = source.columns.get("system") or next(identifiers, None)
    if system is None or not source.has("time") or source.has("entry", "component") or source.is_chosen("time"):
        return
    time = source.columns["time"]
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
