"""Parts' lives from a dated log of their failures."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from windbn.base.units import HOURS, parse_time
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.records import outcomes
from windbn.fitting.life.records.rows import DAY, Records, Window, refuse
from windbn.tables.records import log
from windbn.tables.records.times import time_unit_of
from windbn.tables.table import Column, Table


def from_log(
    table: Table, found: Mapping[str, Column], component: str | None, given_unit: str | None, window: Window
) -> Records:
    """Each entry renews the part, and the part that is in place at the end has survived."""
    columns = {role: found[role] for role in ("date", "system", "component") if role in found}
    options = {key: value for key, value in vars(window).items() if key != "past_age"}
    entries = log.read_log(table, columns, component=component, **options)
    if "system" not in columns and entries.turbines > 1:
        raise table.missing("turbines, which is needed to tell the parts' ages", log.SYSTEM)
    if "count" in found:
        refuse(
            table, table.numbers(found["count"]) != 1, found["count"], "a log of lives needs a row for each failure."
        )
    is_failure = np.ones(len(table), dtype=bool)
    for role in ("status", "censored"):
        if role in found and outcomes.may_tell(table, found[role]):
            columns[role] = found[role]
            is_failure = outcomes.read_outcomes(table, columns, [], is_needed=False) != outcomes.SURVIVED
    unit = time_unit_of(given_unit) or "h"
    records = Records(columns, unit, rows_used=len(entries.hours), notes=list(entries.notes))
    past = parse_time(window.past_age or 0, unit) * HOURS[unit]
    records.notes.append(
        "Each failure is taken to renew its part. "
        + (f"All parts were {past / HOURS[unit]:g} {unit} old" if past else "All parts are taken to be new")
        + f" on {entries.since}"
        + ("." if window.past_age is not None else "; if they were not, give --past-age.")
    )
    histories: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, (system, name) in enumerate(zip(entries.systems, entries.components, strict=True)):
        histories[name][system].append(position)
    if "component" in columns and "" in histories:
        raise table.error(table.texts(columns["component"]).index(""), columns["component"], "a failure needs a name.")
    for name, failures in (histories or {component or "": {}}).items():
        spells = [(past, past + entries.length, math.inf, float(entries.turbines - len(failures)))]
        for positions in failures.values():
            ages = np.diff([-past, *entries.hours[positions], entries.length])
            for position, age in enumerate(ages[:-1]):
                entry = 0.0 if position else past
                high = age if age > entry else entry + DAY  # a date alone tells only the day
                spells.append((entry, age, high if is_failure[entries.rows[positions[position]]] else math.inf, 1.0))
            spells.append((0.0, ages[-1], math.inf, 1.0))
        records.lives[name] = Lives.of(*np.array(spells).T).stretched(1 / HOURS[unit])
    return records
