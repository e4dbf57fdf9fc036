"""The columns whose role shows only in a heading and its cells together, or beside another column.

"Failures" may head a status, a count or a list of ages. Which it is depends on its numbers and on its neighbours. Each
function here claims columns for roles only if all of that fits, and otherwise leaves them free.
"""

import re
from collections.abc import Callable, Mapping
from itertools import permutations

import numpy as np

from windbn.base.arrays import Array
from windbn.fitting.life.records import headings as h
from windbn.fitting.life.records.marks import unmarked
from windbn.fitting.life.records.outcomes import holds_only_outcomes
from windbn.fitting.life.records.spellings import NO, YES, few_words
from windbn.fitting.life.records.values import Source
from windbn.tables import kinds
from windbn.tables.names import words
from windbn.tables.records.calendar import names_periods
from windbn.tables.table import Column, Table

LARGEST_CODE = 3
"""The largest number that a status uses as a code."""

_BOUND = re.compile(r"\b(?:start|end|from|to|lower|upper|left|stop)\b")
_FREQUENCY = re.compile("fre[qc]")
_TOTAL = re.compile(r"n|total|count|number|quantity|qty|anzahl|gesamt|size")


def with_claims(source: Source) -> Source:
    """Return the source with the roles that its free columns can be shown to have."""
    for claim in (_claim_left_censored, _claim_lists, _claim_counts, _claim_pair, _claim_single_columns):
        source = claim(source)
    return source


def numeric_columns(source: Source) -> list[Column]:
    """Return the free columns that hold numbers, with or without a unit, and could be ages or counts."""
    return [
        column
        for column in source.free_columns()
        if _holds_numbers(source.table, column) and not h.names_a_stop(column)
    ]


def numbers_in(table: Table, column: Column) -> Array:
    """Return a column's numbers, with NaN for any other cell."""
    return table.numbers_and_strays(column)[0]


def is_flag(table: Table, column: Column) -> bool:
    """Return whether a column holds only such small codes as a status has."""
    codes = few_words(table, column)
    return bool(codes) and codes <= {"", "-1", "0", "1", "2"}


def _holds_numbers(table: Table, column: Column) -> bool:
    cells = set(map(unmarked, table.sample(column)))
    return bool(cells) and all(kinds.kind(cell) == kinds.NUMBER or kinds.unit_in(cell) for cell in cells)


def _holds_counts(table: Table, column: Column) -> bool:
    values = np.nan_to_num(numbers_in(table, column))
    return bool(((values >= 0) & (values == np.floor(values))).all())


def _has_gaps(table: Table, column: Column) -> bool:
    return bool(np.isnan(numbers_in(table, column)).any())


def _only(columns: list[Column], suits: Callable[[Column], bool]) -> Column | None:
    """Return the column that suits, if exactly one does."""
    suitable = [column for column in columns if suits(column)]
    return suitable[0] if len(suitable) == 1 else None


def _given(source: Source, columns: Mapping[str, Column | None]) -> Source:
    """Return the source with those of these roles that have a column here, and had none before."""
    for role, column in columns.items():
        if column is not None and not source.has(role):
            source = source.given(role, column)
    return source


def _is_of_survivors(column: Column, *besides: re.Pattern[str]) -> bool:
    return any(h.says_only(column, topic, *besides) for topic in (h.CENSORING, h.SOUND, h.WORKING))


def _is_of_failures(column: Column, *besides: re.Pattern[str]) -> bool:
    return h.says_only(column, h.FAILURE, *besides) and not h.says(column, h.SOUND)


def _claim_left_censored(source: Source) -> Source:
    """Claim a yes or no for the parts that were found already failed, or a list of their ages beside two others."""
    column = _only(source.free_columns(), lambda each: h.is_called(each, h.LEFT_CENSORED))
    if column is None:
        return source
    claimed = _given(source, {"left_censored": column})
    words = few_words(source.table, column)
    is_yes_or_no = bool(words) and words <= {"", *YES, *NO}
    return claimed if is_yes_or_no or _claim_lists(claimed).has("survivor_time") else source


def _claim_lists(source: Source) -> Source:
    """Claim a list of the failures' ages and one of the survivors', each perhaps with its numbers of parts."""
    table, numeric = source.table, numeric_columns(source)
    counts = {
        "failures": _only(numeric, lambda column: h.names_a_number(column) and _is_of_failures(column, h.NUMBER)),
        "survivors": _only(numeric, lambda column: h.names_a_number(column) and _is_of_survivors(column, h.NUMBER)),
    }
    rest = [column for column in numeric if column not in counts.values() and not is_flag(table, column)]
    survivors = source.columns.get("survivor_time") or _only(rest, lambda each: _is_of_survivors(each, h.TIME, _BOUND))
    rest = [column for column in rest if column != survivors]
    named_failures = _only(rest, lambda column: _is_of_failures(column, h.TIME, _BOUND))
    failures = source.columns.get("time") or named_failures or _only(rest, h.names_a_time)
    others = [column for column in numeric if column not in (failures, survivors, *counts.values())]
    if source.has("survivor_time"):
        return _given(source, {"time": failures, **counts})
    if failures is None or source.has("status", "censored", "failures", "survivors"):
        return source
    if survivors is None:  # "failures" beside "number of failures"
        is_one_list = named_failures and counts["failures"] and not (others or counts["survivors"])
        return _given(source, {"time": failures, "count": counts["failures"]}) if is_one_list else source
    if _are_lists(source, failures, survivors, others):
        return _given(source, {"time": failures, "survivor_time": survivors, **counts})
    return source


def _are_lists(source: Source, failures: Column, survivors: Column, other_numbers: list[Column]) -> bool:
    """Return whether two columns that are named for failures and survivors hold their ages."""
    table = source.table
    rest = [column for column in source.free_columns() if column not in (failures, survivors)]
    if any(holds_only_outcomes(table, column) and len(few_words(table, column)) > 1 for column in rest):
        return False
    has_gaps = _has_gaps(table, failures) or _has_gaps(table, survivors)
    if h.names_a_time(survivors):
        return h.says(survivors, h.CENSORING) or (has_gaps and h.says(failures, h.FAILURE))
    if not _is_of_failures(failures, h.TIME, _BOUND) or (numbers_in(table, survivors) == 0).any():
        return False
    if any(h.names_a_time(column) or h.says(column, _BOUND) or h.says(column, h.FAILURE) for column in other_numbers):
        return False
    return has_gaps or not other_numbers


def _claim_counts(source: Source) -> Source:
    """Claim the numbers of parts that failed at each age, with those that survived, were at risk or were inspected."""
    if source.has("survivor_time", "status", "censored"):
        return source
    table = source.table
    free = [column for column in numeric_columns(source) if not h.names_a_time(column) and "%" not in column.name]
    candidates = {
        "failures": _only(free, lambda column: _is_of_failures(column, h.NUMBER, h.NEW)),
        "cumulative": _only(free, lambda column: h.says(column, h.CUMULATIVE) and h.says(column, h.FAILURE)),
        "survivors": _only(free, lambda column: _is_of_survivors(column, h.NUMBER)),
        "at_risk": _only(free, lambda column: h.says_only(column, h.AT_RISK, h.NUMBER)),
        "inspected": _only(free, lambda column: h.says_only(column, h.INSPECTED, h.NUMBER)),
    }
    named = {role: column for role, column in candidates.items() if column and _holds_counts(table, column)}
    observed = _only(free, lambda column: h.heading(column) in ("observed", "d"))  # as lifelines and books write
    if observed and "at_risk" in named:
        named.setdefault("failures", observed)
    for role in ("at_risk", "inspected"):
        if role in named and is_flag(table, named[role]):  # a yes or no about each part
            del named[role]
    if "failures" in named or source.has("failures"):
        named.pop("cumulative", None)
    if source.has("cumulative"):
        named.pop("failures", None)
    if source.has("at_risk", "inspected", "cohort"):
        named = {role: column for role, column in named.items() if role not in ("at_risk", "inspected")}

    claimed = _given(source, named)
    failures = claimed.columns.get("failures") or claimed.columns.get("cumulative")
    if failures is None or _is_a_status(claimed, failures):
        return source
    if claimed.has("survivors", "at_risk", "inspected", "cohort"):
        return claimed
    return _claim_lone_count(source, claimed, failures)


def _is_a_status(claimed: Source, failures: Column) -> bool:
    """Return whether the numbers of failures, and those of survivors if there are any, only say yes or no."""
    if failures in claimed.chosen or claimed.is_chosen("survivors") or claimed.has("at_risk", "inspected", "cohort"):
        return False
    table, survivors = claimed.table, claimed.columns.get("survivors")
    if survivors is None:
        return few_words(table, failures) <= {"0", "1"} and is_flag(table, failures) and not h.names_a_number(failures)
    failed, survived = numbers_in(table, failures), numbers_in(table, survivors)
    if h.heading(survivors) == "s" and h.heading(failures) != "f":  # a lone letter may stand for anything
        return True
    is_plural = any(h.names_a_number(each) or h.heading(each).endswith("s") for each in (failures, survivors))
    if (failed + survived == 1).all():
        return True
    if is_plural:
        return False
    marks_the_rest = ((failed == 0) == (survived == 1)).all() and is_flag(table, survivors)  # beside codes of causes
    is_singular = h.heading(survivors) in ("censor", "censoring")
    return bool(marks_the_rest or is_singular or not ((failed > 1).any() or (survived > 1).any()))


def _claim_lone_count(source: Source, claimed: Source, failures: Column) -> Source:
    """Claim a number of failures that has no number of survivors beside it, unless it may be of repaired systems."""
    table, others = source.table, claimed.free_columns()
    numeric = numeric_columns(claimed)
    total = _only(numeric, lambda column: h.is_called(column, _TOTAL) and _holds_counts(table, column))
    has_periods = any(names_periods(column) or h.says(column, _BOUND) for column in others)
    numbers = numbers_in(table, failures)
    may_be_codes = failures not in claimed.chosen and not (numbers > LARGEST_CODE).any()
    if total and not (has_periods or may_be_codes) and (numbers_in(table, total) >= numbers).all():
        return claimed.given("inspected", total)
    has_only_ages = len(others) == len(numeric) and not any(map(names_periods, others))
    has_status = any(is_flag(table, column) for column in numeric)
    is_named_count = claimed.has("failures") and h.names_a_number(failures) and not h.is_called(failures, h.COUNT)
    if is_named_count and has_only_ages and not (total or has_status):
        return _given(source, {"count": failures})
    return source


def _claim_pair(source: Source) -> Source:
    """Claim two columns of ages whose headings differ in one word, such as "Hours L" and "Hours U"."""
    if source.has("lower", "upper", "start", "end", "time", "entry"):
        return source
    numeric = numeric_columns(source)
    spelt = {column: words(column.name) for column in numeric}
    for first, second in permutations(numeric, 2):
        roles = _roles_of_pair(spelt[first], spelt[second])
        if roles is None or not all(map(_may_be_a_bound, (first, second))):
            continue
        others = [column for column in numeric if column not in (first, second)]
        is_numbered = spelt[first][-1].isdecimal()
        if any(h.names_a_time(column) and h.heading(column) != "x" for column in others):
            continue  # that column is the life, and these may be anything
        if is_numbered and _has_code_for_intervals(source):
            roles = ("lower", "upper")
        elif is_numbered and (numbers_in(source.table, first) > numbers_in(source.table, second)).any():
            continue
        return source.given(roles[0], first).given(roles[1], second)
    return _claim_time_and_time2(source, numeric)


def _roles_of_pair(first: list[str], second: list[str]) -> tuple[str, str] | None:
    if len(first) != len(second):
        return None
    differences = [(one, other) for one, other in zip(first, second, strict=True) if one != other]
    for roles, known in h.PAIRS.items():
        if len(differences) == 1 and differences[0] in known:
            return roles
    return None


def _may_be_a_bound(column: Column) -> bool:
    """Return whether a heading of a pair could be that of an age, as "L" could and "blade L" could not."""
    names_a_limit = bool(
        {"bound", "limit", "interval", "endpoint", "grenze", "borne", "limite"} & set(words(column.name))
    )
    return h.names_a_time(column) or names_a_limit or len(h.heading(column).split()) == 1


def _has_code_for_intervals(source: Source) -> bool:
    statuses = [column for column in source.table.columns if h.heading(column) in ("status", "event")]
    codes = few_words(source.table, statuses[0]) if statuses else set()
    return "3" in codes and codes <= {"0", "1", "2", "3"}


def _claim_time_and_time2(source: Source, numeric: list[Column]) -> Source:
    """Claim the columns of R's Surv(time, time2, event, type = "interval")."""
    by_heading = {h.heading(column): column for column in numeric}
    if {"time", "time 2"} <= by_heading.keys() and _has_code_for_intervals(source):
        return source.given("lower", by_heading["time"]).given("upper", by_heading["time 2"])
    return source


def _claim_single_columns(source: Source) -> Source:
    """Claim the columns of entry ages, last inspections, counts and findings, and those of surpyval."""
    table, numeric = source.table, numeric_columns(source)
    flags = [column for column in numeric if is_flag(table, column)]
    counts = [column for column in numeric if h.is_called(column, h.COUNT) and _holds_counts(table, column)]
    claims = {
        "entry": _only(numeric, lambda column: h.is_called(column, h.ENTRY)),
        "lower": _only(numeric, lambda column: h.is_called(column, h.LAST_WORKING)),
        # One frequency throughout is rather that of the grid or of a test.
        "count": _only(counts, lambda column: len(few_words(table, column)) != 1 or not h.says(column, _FREQUENCY)),
        "status": _only(flags, lambda column: h.heading(column) == "found failed"),
    }
    if any(h.heading(column) in ("x", "xl") for column in table.columns) and not source.has("status"):
        claims["censored"] = _only(flags, lambda column: h.heading(column) == "c")
    if source.has("upper") and h.heading(source.columns["upper"]) == "xr":
        claims["time"] = _only(numeric, lambda column: h.heading(column) == "x")
    return _given(source, claims)
