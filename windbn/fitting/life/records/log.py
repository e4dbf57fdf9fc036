"""A dated log of failures. Each entry renews its part, and the part that is in place at the end has survived."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windbn.base.arguments import argument, argument_name
from windbn.base.arrays import Array, Mask
from windbn.base.errors import ArgumentError
from windbn.base.units import HOURS, parse_time
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.records.dates import DAY
from windbn.fitting.life.records.gathering import Gathered, gather_modes, wanted_component
from windbn.fitting.life.records.modes import mode_names
from windbn.fitting.life.records.outcomes import is_about_outcomes, outcome_roles, read_as_told, read_outcomes
from windbn.fitting.life.records.spellings import PLANNED, Outcome, few_words
from windbn.fitting.life.records.values import Source, growth_fit
from windbn.tables.records.log import SYSTEM, Log, read_dated_log
from windbn.tables.records.times import time_unit_of


class _Life(NamedTuple):
    """One record of ``Lives``, in hours, and the position in the log of the entry that ended it, if one did."""

    entry: float
    low: float
    high: float
    parts: float = 1.0
    position: int = 0


def with_log_roles(source: Source) -> Source:
    """Return the source with only the roles that a log has. A status counts only if it is that of the part."""
    statuses = [role for role in outcome_roles(source) if is_about_outcomes(source, source.columns[role])]
    kept = ("date", "system", "component", "mode", "count", *statuses)
    return source.without(*(role for role in source.columns if role not in kept))


def log_unit(source: Source) -> str:
    """Return the unit of the lives in a log."""
    return time_unit_of(source.selection.time_unit) or "h"


def from_log(source: Source) -> Gathered:
    """Return the lives between the entries of a log, and those that its end cuts short."""
    log = _read_log(source)
    is_failure = _failures(source)[log.rows]
    unit = log_unit(source)
    past_hours = _past_age(source.selection.past_age, unit) * HOURS[unit]
    _remark_on_jobs(source, is_failure)
    source.table.notes += log.notes
    _remark_on_renewal(source, log, past_hours / HOURS[unit], unit)

    entries = _entries_by_component_and_turbine(log)
    if source.has("component") and "" in entries:
        column = source.columns["component"]
        raise source.table.error(source.table.texts(column).index(""), column, "a failure needs a name.")
    if not entries:  # the window holds none, and every part survived
        entries = {source.selection.component or "": {}}
    records = {}
    for name, by_turbine in entries.items():
        untouched = log.turbines - len(by_turbine)
        seen = [_Life(past_hours, past_hours + log.length, math.inf, untouched)]
        for own in by_turbine.values():
            seen += _successive_lives(log, own, is_failure, past_hours)
        records[name] = np.array(seen).T
        records[name][:3] *= 1 / HOURS[unit]

    if not source.has("mode") or not len(log.rows):
        return Gathered({name: Lives.of(*own[:4]) for name, own in records.items()}, len(log.rows))
    modes = mode_names(source)[log.rows]
    parts = {name: (own[:4], modes[own[4].astype(int)]) for name, own in records.items()}
    return gather_modes(source, parts, len(log.rows))


def _read_log(source: Source) -> Log:
    table, selection = source.table, source.selection
    log = read_dated_log(
        table,
        {role: source.columns[role] for role in ("date", "system", "component") if source.has(role)},
        since=selection.since,
        until=selection.until,
        turbines=selection.turbines,
        component=wanted_component(source),
    )
    if not source.has("system") and log.turbines > 1:
        raise table.missing("turbines, which is needed to tell the parts' ages", SYSTEM)
    if source.has("count"):
        is_several = table.numbers(source.columns["count"]) != 1
        message = f"a log of lives needs a row for each failure. For counts in periods, use {growth_fit()}."
        table.refuse_rows(is_several, source.columns["count"], message)
    return log


def _failures(source: Source) -> Mask:
    """Return which rows are failures. Any other is a planned replacement."""
    if source.selection.failed is not None and not outcome_roles(source):
        return read_as_told(source, source.columns["mode"]) != Outcome.SURVIVED
    return read_outcomes(source) != Outcome.SURVIVED


def _past_age(given: float | str | None, unit: str) -> float:
    """Return the parts' age when a log begins, in ``unit``. By default it is 0."""
    try:
        return parse_time(given or 0, unit)
    except ArgumentError as error:
        raise ArgumentError(f"{argument_name('past_age')}: {error}") from None


def _entries_by_component_and_turbine(log: Log) -> dict[str, dict[str, list[int]]]:
    """Return the positions in the log of each component's entries on each turbine, in the order of time."""
    entries: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, (turbine, component) in enumerate(zip(log.systems, log.components, strict=True)):
        entries[component][turbine].append(position)
    return entries


def _successive_lives(log: Log, positions: list[int], is_failure: Mask, past_age: float) -> Iterator[_Life]:
    """Yield the lives of the parts that followed each other in one place, whose entries are at these positions."""
    renewals: Array = log.hours[positions]
    *ended, age_at_end = np.diff([-past_age, *renewals, log.length])
    entry = past_age  # only the first part was in place before the log began
    for age, position in zip(ended, positions, strict=True):
        if not is_failure[position]:
            yield _Life(entry, age, math.inf)
        elif age > entry:
            yield _Life(entry, age, age, position=position)
        else:
            yield _Life(entry, age, entry + DAY, position=position)
        entry = 0.0
    yield _Life(0.0, age_at_end, math.inf)


def _remark_on_jobs(source: Source, is_failure: Mask) -> None:
    """Say which of the jobs that are no failures renew their part."""
    if source.table.unchosen is not None and len(source.table) < len(source.table.unchosen):
        source.note(
            "jobs-left-out",
            f"The rows that {argument('where')} leaves out are taken not to renew a part. If they are planned "
            f"replacements, keep them, and mark the failures with {argument('failed')}.",
        )
    if is_failure.all():
        return
    column = next(source.columns[role] for role in ("status", "censored", "mode") if source.has(role))
    text = (
        f"Each entry that is no failure by {column.name!r} is taken as a planned replacement, which renews its part. "
        f"If those jobs left the part in place, leave them out with {argument('where')}."
    )
    if source.selection.failed is None and few_words(source.table, column) & PLANNED:
        source.warn("planned-renewals", f"{text} If they replaced it, mark the failures with {argument('failed')}.")
    else:
        source.note("planned-renewals", text)


def _remark_on_renewal(source: Source, log: Log, past_age: float, unit: str) -> None:
    ages = f"All parts were {past_age:g} {unit} old" if past_age else "All parts are taken to be new"
    remedy = f"; if they were not, give {argument('past_age')}" if source.selection.past_age is None else ""
    source.note("renewal-assumed", f"Each failure is taken to renew its part. {ages} on {log.since}{remedy}.")
