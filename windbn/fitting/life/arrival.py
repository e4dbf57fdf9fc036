"""Parts that are dead on arrival: they have failed at the age 0, which no continuous lifetime allows.

With a share p of such parts, and the reliability R of the rest::

    R_all(t) = (1 - p) R(t)

The likelihood is then p^k (1 - p)^(n - k), times that of the rest under R, for k dead parts among the n that were
watched from new. So the two are fitted apart. A part that entered later was known to work, and 1 - p cancels in its
likelihood. The interval of p is Clopper and Pearson's exact one.

A part that was only found failed at a later age is taken to have worked at first.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special

from windbn.base.notes import Note
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.result import DeadOnArrival
from windbn.fitting.life.rounding import rounding_step
from windbn.tables.quantities import IN_CELLS
from windbn.tables.table import Column
from windbn.tables.where import where_argument


def working_on_arrival(lives: Lives) -> Lives:
    """Return the lives of the parts that did not fail at the age 0."""
    worked = lives.high > 0
    if worked.all():
        return lives
    return Lives(lives.entry[worked], lives.low[worked], lives.high[worked], lives.count[worked])


def dead_on_arrival(lives: Lives, level: float) -> DeadOnArrival | None:
    """Return the share of the parts that failed at the age 0, or None if none did."""
    dead = round(lives.count[lives.high == 0].sum())
    if not dead:
        return None
    parts = round(lives.count[lives.entry == 0].sum())
    tail = (1 - level) / 2
    low = special.betaincinv(dead, parts - dead + 1, tail)
    high = special.betaincinv(dead + 1, parts - dead, 1 - tail) if dead < parts else 1.0
    return DeadOnArrival(dead, parts, dead / parts, (float(low), float(high)))


def leaving_out_zeros(columns: Mapping[str, Column]) -> str:
    """Return how to leave the failures at the age 0 out of a table, whose columns have these roles."""
    ages = columns.get("time") or columns.get("upper")
    rows_hold_more = any(role in columns for role in ("survivor_time", "left_censored", "cumulative"))
    if ages is None or rows_hold_more or ages.unit_place == IN_CELLS:
        return "delete those failures from the table"
    return f"leave those failures out with {where_argument(ages, ['0'], is_negated=True)}"


def arrival_note(name: str, working: Lives, dead: DeadOnArrival, columns: Mapping[str, Column]) -> Note:
    """Return the note on what an age of 0 was taken to mean. It is a warning if the rest put that in doubt."""
    failures = f"Failures of {name!r}" if name else "Failures"
    taken = f"{failures} at the age 0 are taken as dead on arrival, and the lifetime is that of the rest."
    if_rounded = "give the ages between which each part failed, in the columns 'lower' and 'upper'"
    if_unknown = leaving_out_zeros(columns)
    step = rounding_step(working)
    if step is not None and working.high.min() < 1.5 * step:
        text = f"{taken} But the ages look rounded to {step:g}, so these may be short lives. If so, {if_rounded}."
        return Note("zero-may-be-rounded", text, name, is_warning=True)
    if dead.share > 0.5:
        text = f"{taken} But they are most of the parts. If 0 stands for an unknown age, {if_unknown}."
        return Note("zero-may-be-unknown", text, name, is_warning=True)
    if _are_first_inspected_apart(working):
        text = (
            f"{taken} But parts that were found failed at their first inspection may have been dead on arrival too. "
            "Unless all were tested when new, the share is too low, and the life of the rest too short."
        )
        return Note("more-may-be-dead", text, name, is_warning=True)
    text = f"{taken} If 0 is a short life that was rounded down, {if_rounded}. If it means unknown, {if_unknown}."
    return Note("dead-on-arrival", text, name)


def _are_first_inspected_apart(working: Lives) -> bool:
    """Return whether parts were found failed at first inspections of several ages, unlike a group watched from new."""
    found_failed = (working.low == 0) & np.isfinite(working.high)
    ends_at_zero = (working.low == 0) & np.isinf(working.high)
    first_inspections = len(np.unique(working.high[found_failed])) + int(ends_at_zero.any())
    return first_inspections > 1
