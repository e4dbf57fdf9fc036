"""A table in which each row is an age, with the number of parts that failed and a number of those that did not.

The second number decides what the first means:

    survivors    so many parts left the records unfailed at this age
    at_risk      so many were still watched just before it, as in a life table
    inspected    a group of its own was inspected once, and the failures happened at any earlier age (current status)
    cohort       one group is inspected again and again, and the failures happened since its last inspection

The failures of a cohort may be written as the new ones, or as all so far (``cumulative``).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.ages import Ages, counts_in
from windbn.fitting.life.records.gathering import refuse_odd_counts
from windbn.fitting.life.records.values import Groups, Source
from windbn.tables.records.log import names_in
from windbn.tables.roles import column_argument, table_error
from windbn.tables.table import Column, Role

_SIZE_ROLES = ("cohort", "at_risk", "inspected")
_LEAST_FOR_PATTERN = 3  # rows, below which numbers agree with a pattern by chance


@dataclass(frozen=True, eq=False)
class _Series:
    """One component's rows, in the order of their ages.

    Attributes:
        rows: Their places in the table.
        ages: Their ages, or the ends of their intervals.
        failures: The numbers of failures, as they are written.
        others: The numbers of survivors, or of parts at risk or inspected.
    """

    rows: Indices
    ages: Array
    failures: Array
    others: Array

    def left_after(self) -> Array:
        """Return how many parts left unfailed after each row, if ``others`` are those that were there before it."""
        return self.others - self.failures - np.r_[self.others[1:], 0]

    def has_one_size(self) -> bool:
        """Return whether every row has the same number of parts."""
        return bool((self.others == self.others[0]).all())


def from_counts(source: Source) -> Groups:
    """Read the numbers of parts that failed and did not fail at each age."""
    source = _with_count_roles(source)
    ages = Ages.of(source)
    row_ages = np.fmax(np.fmax(ages.time, ages.lower), ages.upper)
    source.table.drop(np.isnan(row_ages), "no age")
    all_series = list(_series(source, row_ages))
    kind = _kind(source, all_series)

    lower, survivors, failures = ages.lower.copy(), np.zeros(len(row_ages)), np.zeros(len(row_ages))
    upper = np.fmax(ages.time, ages.upper)
    for series in all_series:
        failures[series.rows], survivors[series.rows] = _failures_and_survivors(source, series, kind)
        if not source.has("lower"):
            lower[series.rows] = _lower_ends(source, series, kind, ages.entry[series.rows])
        elif not source.has("time", "upper"):
            upper[series.rows] = np.r_[series.ages[1:], math.inf]
    _remark(source, kind, all_series)

    lower = np.where(np.isnan(lower), ages.entry, lower)
    is_open_ended = ~np.isfinite(upper)
    source.table.refuse_rows(
        is_open_ended & (failures > 0), _failure_column(source), "these failures need the end of their interval."
    )
    rows = np.flatnonzero(~np.isnan(row_ages))
    last_seen = np.where(is_open_ended, lower, upper)
    return Groups(
        source=source,
        time_unit=ages.unit,
        row=np.r_[rows, rows],
        entry=np.r_[ages.entry[rows], ages.entry[rows]],
        low=np.r_[lower[rows], last_seen[rows]],
        high=np.r_[np.where(is_open_ended, math.inf, upper)[rows], np.full(len(rows), math.inf)],
        count=np.r_[failures[rows], survivors[rows]],
        tells_survivors=source.has("survivors", *_SIZE_ROLES),
    )


def _with_count_roles(source: Source) -> Source:
    """Return the source with only the roles that a table of counts has."""
    if source.has("count") and not source.has("failures", "cumulative"):
        source = source.given("failures", source.columns["count"])
    if source.has("status") and not source.has("failures", "cumulative"):
        source = source.given("failures", source.columns["status"])
    if source.has("time") and not source.has("start") and not source.is_chosen("end"):
        source = source.without("end")  # as "removed", which counts parts in lifelines' table of events
    for role, bound in (("start", "lower"), ("end", "upper")):
        if source.has(role) and not source.has(bound):
            source = source.given(bound, source.columns[role])
    sizes = [role for role in _SIZE_ROLES if source.has(role)]
    if sizes and not source.has("failures", "cumulative"):
        raise source.table.missing("numbers of failures", Role("failures", ("failures",)))
    sizes.sort(key=source.is_chosen, reverse=True)
    return source.without("start", "end", "count", "status", "censored", "left_censored", *sizes[1:])


def _failure_column(source: Source) -> Column | None:
    return source.columns.get("failures") or source.columns.get("cumulative")


def _size_role(source: Source) -> str:
    return next((role for role in _SIZE_ROLES if source.has(role)), "survivors")


def _numbers(source: Source, role: str) -> Array:
    """Return a role's numbers of parts. An empty cell is 0, except where it would be the size of a group."""
    numbers = counts_in(source, role)
    if role not in _SIZE_ROLES and np.isnan(numbers).any():
        source.note("counts-empty", f"A missing number in {source.columns[role].name!r} is taken as 0.")
        numbers = np.nan_to_num(numbers, posinf=math.inf)
    refuse_odd_counts(source.table, source.columns.get(role), numbers)
    return numbers


def _series(source: Source, ages: Array) -> Iterator[_Series]:
    failures = _numbers(source, "cumulative" if source.has("cumulative") else "failures")
    size_role = _size_role(source)
    others = _numbers(source, size_role) if source.has(size_role) else np.zeros(len(ages))
    if size_role != "survivors" and not source.has("cumulative"):
        message = f"more parts failed than {source.columns[size_role].name!r} has."
        source.table.refuse_rows(failures > others, _failure_column(source), message)
    names = np.array(names_in(source.table, source.columns.get("component")), dtype=object)
    for name in dict.fromkeys(names):
        rows = np.flatnonzero((names == name) & ~np.isnan(ages))
        rows = rows[np.argsort(ages[rows], kind="stable")]
        if len(rows):
            yield _Series(rows, ages[rows], failures[rows], others[rows])


def _kind(source: Source, all_series: list[_Series]) -> str:
    """Return what the second number is: one of the roles above, or "remaining" for the parts that still work."""
    role = _size_role(source)
    if source.has("cumulative") and role != "survivors":
        return "cohort"
    if not source.has(role) or source.is_chosen(role) or role == "at_risk":
        return role
    if role == "inspected":
        return _kind_of_inspections(source, all_series)

    column = source.columns["survivors"]
    falls = [_unexplained_falls(source, series) for series in all_series]
    steps = np.concatenate([[], *falls])
    may_be_remaining = headings.says(column, headings.REMAINING)
    if len(steps) >= _LEAST_FOR_PATTERN - 1 and (steps == 0).all():
        if may_be_remaining or headings.says(column, headings.SOUND):
            return "remaining"
    elif len(steps) >= _LEAST_FOR_PATTERN and (steps >= 0).all() and may_be_remaining:
        return "remaining"
    # Of groups that are inspected once, few have no sound part at all.
    mostly_has_some = np.mean(_numbers(source, "survivors") > 0) > 0.5
    if headings.says(column, headings.SOUND) and mostly_has_some and not source.has("lower", "cumulative"):
        return "sound"
    return "survivors"


def _unexplained_falls(source: Source, series: _Series) -> Array:
    """Return by how much more than the new failures the second number falls from each row to the next."""
    return series.others[:-1] - _new_failures(source, series)[1:] - series.others[1:]


def _kind_of_inspections(source: Source, all_series: list[_Series]) -> str:
    """Return whether the rows are of separate groups or of one cohort.

    Raises:
        DataError: The numbers allow both.
    """
    repeated = [series for series in all_series if len(series.rows) > 1]
    if source.has("lower") or headings.says(source.columns["failures"], headings.NEW):
        return "cohort"
    if not repeated or any(len(set(series.ages)) < len(series.ages) for series in repeated):
        return "inspected"
    if all((series.left_after()[:-1] == 0).all() and not series.has_one_size() for series in repeated):
        return "cohort"

    def could_be_new(series: _Series) -> bool:
        if series.has_one_size():
            return bool(series.failures.sum() <= series.others[0])
        return bool((series.left_after() >= 0).all())

    if all(map(could_be_new, repeated)):
        size, failures = source.columns["inspected"].name, source.columns["failures"].name
        raise table_error(
            source.table.name,
            f"{size!r} and {failures!r} can be read in several ways. If each row is a group of its own, give "
            f"{column_argument(size, 'inspected')}. If one group was inspected again and again, give "
            f"{column_argument(size, 'cohort')} if the failures are the new ones, or "
            f"{column_argument(failures, 'cumulative')} if they are all so far.",
        )
    return "inspected"


def _new_failures(source: Source, series: _Series) -> Array:
    return np.diff(series.failures, prepend=0) if source.has("cumulative") else series.failures


def _failures_and_survivors(source: Source, series: _Series, kind: str) -> tuple[Array, Array]:
    """Return the numbers of parts that failed in each row, and that were last seen working at its end."""
    failures = _new_failures(source, series)
    _refuse_negative(source, series, failures, "cumulative", "the failures so far are fewer than at an earlier age.")
    survivors = np.zeros(len(failures))
    if kind in ("survivors", "sound"):
        survivors = series.others
    elif kind == "remaining":
        survivors = np.r_[_unexplained_falls(source, series), series.others[-1]]
    elif kind == "inspected":
        survivors = series.others - failures
    elif kind == "cohort" and series.has_one_size():
        survivors[-1] = series.others[0] - failures.sum()
    else:
        survivors = replace(series, failures=failures).left_after()
    message = "this is fewer than the parts that failed and those that are there later. Parts cannot join a group."
    _refuse_negative(source, series, survivors, _size_role(source), message)
    return failures, survivors


def _refuse_negative(source: Source, series: _Series, numbers: Array, role: str, message: str) -> None:
    if (numbers < 0).any():
        raise source.table.error(int(series.rows[(numbers < 0).argmax()]), source.columns.get(role), message)


def _are_found_later(source: Source, kind: str) -> bool:
    """Return whether the failures in a row happened between the age before it and its own."""
    if kind == "cohort" or source.has("upper"):
        return True
    return not source.is_chosen("time") and headings.says(source.columns["time"], headings.INSPECTION)


def _lower_ends(source: Source, series: _Series, kind: str, entry: Array) -> Array:
    """Return the last age at which each row's failures were known to work, in a table that does not give it."""
    if kind in ("inspected", "sound"):
        return entry
    if not _are_found_later(source, kind):
        return series.ages
    earlier_ages = np.r_[0, series.ages][np.searchsorted(series.ages, series.ages)]
    return np.maximum(earlier_ages, entry)


def _remark(source: Source, kind: str, all_series: list[_Series]) -> None:
    """Say how the numbers were read, as a warning where they could mean something else."""
    role = _size_role(source)
    if not source.has(role):
        return
    name = source.columns[role].name
    if kind == "remaining":
        is_sure = not any(_unexplained_falls(source, series).any() for series in all_series)
        remark = source.note if is_sure else source.warn
        remark(
            "counts-remaining",
            f"{name!r} falls with each row's failures, so it is taken as all parts that still work. If each row has "
            f"survivors of its own, give {column_argument(name, 'survivors')}.",
        )
    if kind == "at_risk" and not source.has("survivors"):
        source.note("counts-at-risk", f"The parts that leave {name!r} unfailed were last seen in the row before.")
    if kind in ("inspected", "sound"):
        _remark_on_separate_groups(source, kind, all_series)
    elif source.has("lower"):
        source.note("counts-in-intervals", "Each row's survivors are taken to have worked to the end of its interval.")
    elif _are_found_later(source, kind):
        source.note(
            "counts-of-cohort", "The rows are taken as one group, whose failures happened since the age before."
        )
    elif not source.is_chosen("time") and all(map(_is_evenly_spaced, all_series)):
        time = source.columns["time"].name
        source.warn(
            "counts-at-ages",
            f"The failures are taken to have happened exactly at {time!r}, though its even steps suggest periods. "
            f"If it is the end of each period, give {column_argument(time, 'upper')}; if it is exact, "
            f"{column_argument(time, 'time')}.",
        )


def _is_evenly_spaced(series: _Series) -> bool:
    steps = np.diff(series.ages)
    return len(steps) >= _LEAST_FOR_PATTERN and bool(np.allclose(steps, steps[0]))


def _remark_on_separate_groups(source: Source, kind: str, all_series: list[_Series]) -> None:
    role, failures = _size_role(source), _failure_column(source)
    name = source.columns[role].name
    text = (
        "Each row is taken as a group of its own that was inspected once, so its failures happened at any earlier age."
    )
    if kind == "sound":
        remedy = f"If they happened at that age, or since the age before, give {column_argument(name, 'survivors')}."
        source.warn("counts-inspected", f"{text} {remedy}")
        return
    could_be_cumulative = all(
        len(series.rows) > 1 and series.has_one_size() and (np.diff(series.failures) >= 0).all()
        for series in all_series
    )
    if failures and could_be_cumulative and not source.is_chosen(role):
        source.warn(
            "counts-inspected",
            f"{text} If that is right, give {column_argument(name, 'inspected')}. If they are one group's failures so "
            f"far, give {column_argument(failures.name, 'cumulative')}.",
        )
    else:
        source.note("counts-inspected", text)
