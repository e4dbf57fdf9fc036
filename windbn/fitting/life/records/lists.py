"""A table with the ages of the failures in one column, and those of the survivors in another."""

import math

import numpy as np

from windbn.base.arrays import Mask
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.ages import Ages, counts_in
from windbn.fitting.life.records.columns import TIME
from windbn.fitting.life.records.values import Groups, Source
from windbn.tables.headings import Topic, topic_of
from windbn.tables.roles import column_argument

_ROLES = (
    *("time", "survivor_time", "left_censored", "failures", "survivors"),
    *("count", "entry", "component", "mode", "system"),
)


def from_lists(source: Source) -> Groups:
    """Read two lists of ages that stand side by side. They may differ in length, and each may have its counts.

    A third list may have the ages at which parts were found already failed.
    """
    if not source.has("time"):
        raise source.table.missing("the failures' ages", TIME)
    source = source.without(*(role for role in source.columns if role not in _ROLES))
    ages = Ages.of(source, "left_censored")
    has_failure, has_survivor = ~np.isnan(ages.time), ~np.isnan(ages.survivor_time)
    has_found = ~np.isnan(ages.left_censored)
    source.table.drop(~(has_failure | has_survivor | has_found), "no age")
    if (has_failure & has_survivor).any():
        has_survivor = _separate_survivors(source, ages, has_failure, has_survivor)

    failed, survived, found = map(np.flatnonzero, (has_failure, has_survivor, has_found))
    failures, survivors = (
        counts_in(source, role if source.has(role) else "count") for role in ("failures", "survivors")
    )
    rows = np.r_[failed, survived, found]
    return Groups(
        source=source,
        time_unit=ages.unit,
        row=rows,
        entry=ages.entry[rows],
        low=np.r_[ages.time[failed], ages.survivor_time[survived], ages.entry[found]],
        high=np.r_[ages.time[failed], np.full(len(survived), math.inf), ages.left_censored[found]],
        count=np.r_[failures[failed], survivors[survived], counts_in(source, "count")[found]],
    )


def _separate_survivors(source: Source, ages: Ages, has_failure: Mask, has_survivor: Mask) -> Mask:
    """Return the rows whose second age is that of another part, and not the end of a failed part's watch."""
    first, second = source.columns["time"].name, source.columns["survivor_time"].name
    could_be_one_part = bool(has_survivor.all()) and not (ages.time > ages.survivor_time).any()
    has_holes = bool((~has_failure[:-1] & has_failure[1:]).any())  # a list has its empty cells at its end
    confirmation = f"If that is right, give {column_argument(second, 'survivor_time')}."
    if could_be_one_part and has_holes:
        text = f"Each row is taken as one part, which survived to {second!r} if {first!r} is empty."
        if source.is_chosen("survivor_time"):
            source.note("one-part-a-row", text)
        else:
            source.warn("one-part-a-row", f"{text} {confirmation} If they are two lists, close the gaps in the first.")
        return ~has_failure

    text = (
        f"{first!r} and {second!r} are read as two lists, so a row with both ages stands for a failure and a survivor."
    )
    is_labelled = source.has("system") or any(topic_of(each) is Topic.IDENTIFIER for each in source.free_columns())
    may_end_a_watch = headings.heading(source.columns["survivor_time"]).startswith(("censoring", "censor "))
    if not source.is_chosen("survivor_time") and (may_end_a_watch or (could_be_one_part and is_labelled)):
        source.warn("two-lists", f"{text} {confirmation} If a row is one part, keep only one of its ages.")
    else:
        source.note("two-lists", text)
    return has_survivor
