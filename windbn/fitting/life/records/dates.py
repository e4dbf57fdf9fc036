"""A table in which each row is a part, from the date of its installation to that of its failure or removal."""

import math

import numpy as np

from windbn.base.arguments import argument
from windbn.base.units import HOURS
from windbn.fitting.life.records.ages import counts_in
from windbn.fitting.life.records.outcomes import outcome_roles, read_outcomes, with_status_column
from windbn.fitting.life.records.spellings import Outcome
from windbn.fitting.life.records.values import Groups, Source
from windbn.tables.dates import Times
from windbn.tables.records.log import HOUR, as_date, date_text
from windbn.tables.records.times import time_unit_of

DAY = HOURS["day"]
"""A date tells no more than the day, so a part that failed as it was installed lived up to so many hours."""

_ROLES = ("start", "end", "status", "censored", "count", "component", "mode", "system")


def from_dates(source: Source) -> Groups:
    """Read the parts' dates as ages, within the window in which they were watched."""
    roles = (*_ROLES, "entry") if source.is_chosen("entry") else _ROLES  # an "entry date" may be that of the record
    source = source.without(*(role for role in source.columns if role not in roles))
    table, columns, selection = source.table, source.columns, source.selection
    unit = time_unit_of(selection.time_unit) or "h"
    start, end = table.dates(columns["start"]), table.dates(columns["end"])
    table.refuse_rows(np.isnat(start), columns["start"], "a part needs the date of its installation.")
    table.refuse_rows(end < start, columns["end"], "this is before the part was installed.")

    is_in_service = np.isnat(end)
    source = with_status_column(source, is_needed=not is_in_service.any())
    outcomes = read_outcomes(source, may_be_empty=is_in_service)
    is_survivor = outcomes == Outcome.SURVIVED

    if selection.until is None:
        remedy = f"Give {argument('until')}, the day after the last day of the records."
        table.refuse_rows(is_in_service, columns["end"], f"the part has no end. {remedy}")
    else:
        until = as_date("until", selection.until, table.options.date_order)
        _warn_of_last_day(source, end[~is_survivor], until)
        outlasts_window = is_in_service | (end > until)
        is_survivor |= outlasts_window
        end = np.where(outlasts_window, until, end)
    first_watched = start
    if source.has("entry"):
        first_watched = np.fmax(table.dates(columns["entry"]), start)
    if selection.since is not None:
        first_watched = np.maximum(as_date("since", selection.since, table.options.date_order), first_watched)
    entry = (first_watched - start) / HOUR / HOURS[unit]
    age = (end - start) / HOUR / HOURS[unit]

    # A part that was watched for no time tells nothing, unless it was new and failed on its first day.
    is_outside = (age < entry) | ((age == entry) & (is_survivor | (entry > 0)))
    table.drop(is_outside, "outside the window")
    low = np.where((outcomes == Outcome.FOUND_FAILED) & ~is_survivor, entry, age)
    high = np.select([is_survivor, age == 0], [math.inf, DAY / HOURS[unit]], default=age)
    rows = np.flatnonzero(~is_outside)
    return Groups(
        source=source,
        time_unit=unit,
        row=rows,
        entry=entry[rows],
        low=low[rows],
        high=high[rows],
        count=counts_in(source, "count")[rows],
        tells_survivors=bool(is_in_service.any() or outcome_roles(source)),
    )


def _warn_of_last_day(source: Source, failure_dates: Times, until: np.datetime64) -> None:
    """Warn if a part failed later on the day at whose start the window ends."""
    if ((failure_dates > until) & (failure_dates.astype("M8[D]") == until)).any():
        source.warn(
            "last-day-left-out",
            f"The window ends as {date_text(until)} begins, so a part that failed later on that day counts as a "
            f"survivor. To count its failure, give the next day as {argument('until')}.",
        )
