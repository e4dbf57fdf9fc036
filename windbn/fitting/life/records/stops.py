"""Whether a duration, or a pair of dates, is a part's life or a stop for repair.

The same columns serve for both, and a repair that is fitted as a life gives a mean life of days. Repairs give
themselves away: they are short, against the years over which they are scattered.
"""

from contextlib import suppress
from itertools import permutations

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.base.units import HOURS
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.outcomes import holds_only_outcomes, outcome_roles
from windbn.fitting.life.records.spellings import OUTCOMES, Outcome, few_words
from windbn.fitting.life.records.values import Source, column_arguments
from windbn.tables.conversions import was_serial
from windbn.tables.dates import Times
from windbn.tables.headings import names_duration
from windbn.tables.records.log import HOUR, names_in
from windbn.tables.records.times import DurationUnits
from windbn.tables.roles import column_argument, is_named, table_error
from windbn.tables.table import Column, Table
from windbn.tables.timestamps import TIME

_USUAL_STOP = 30 * HOURS["day"]
LONGEST_STOP = 120 * HOURS["day"]
"""In hours. A typical duration beyond this is no repair, even of a gearbox at sea."""

_MOST_OF_SPAN = 0.2  # the share of the records' whole span that a typical stop could take


def is_length_of_stop(source: Source) -> bool:
    """Return whether the column that was taken for the time is the length of a stop in a log, and not an age.

    Its heading may say so. Otherwise a duration beside dates is an age only if a status tells failures from survivors,
    and then there is a warning if it is as short as a repair.

    Raises:
        DataError: That status is the same in every row, so the table could be either.
    """
    table, time = source.table, source.columns["time"]
    if headings.names_a_stop(time):
        return True
    if headings.AGE.search(f"{time.name.lower()} {headings.heading(time)}"):
        return False
    dated = [source.columns[role] for role in ("date", "start") if source.has(role)]
    dated = [column for column in dated if table.holds_dates(column)]
    if not dated:
        _warn_if_short(source, next(filter(table.holds_dates, source.free_columns()), None))
        return False
    is_told_log = source.is_chosen("date") or _has_log_arguments(source)
    if not is_told_log and all(was_serial(table, column) for column in dated):  # mere numbers make no log
        _warn_if_short(source, dated[0])
        return False
    statuses = [source.columns[role] for role in outcome_roles(source)]
    if source.selection.failed is None:
        statuses = [column for column in statuses if holds_only_outcomes(table, column)]
    if not statuses or is_told_log:
        return True
    if source.has("date") and len(few_words(table, statuses[0])) == 1:
        raise table_error(
            table.name,
            f"{time.name!r} may be a part's life, or the length of a stop in a log. Choose with "
            f"{column_argument(time.name, 'time')} or {column_argument(dated[0].name, 'date')}.",
        )
    if source.selection.failed is not None and _are_short(hours_in(source, time), rough_dates(table, dated[0])):
        source.note(
            "read-as-log",
            f"{time.name!r} is taken as the length of a stop in a log. If it is a life, give "
            f"{column_argument(time.name, 'time')}.",
        )
        return True
    _warn_if_short(source, dated[0])
    return False


def _warn_if_short(source: Source, dates: Column | None) -> None:
    """Warn if the durations that are fitted as lives could be repairs, on these dates or on the turbines named."""
    time = source.columns["time"]
    if dates is not None:
        is_installation = headings.says(dates, headings.INSTALLATION)
        could_be_stops = not is_installation and _are_short(hours_in(source, time), rough_dates(source.table, dates))
        remedy = f"If the rows are a log of stops, give {column_argument(dates.name, 'date')}"
    else:
        could_be_stops = _may_list_stops(source) and bool((hours_in(source, time) < _USUAL_STOP).mean() > 0.5)
        remedy = "If the rows are stops, they need their dates"
    if could_be_stops:
        source.warn(
            "life-or-stop",
            f"{time.name!r} is fitted as a part's life, but it is as short as a stop for repair. {remedy}; if they are "
            f"lives, give {column_argument(time.name, 'time')}.",
        )


def _may_list_stops(source: Source) -> bool:
    """Return whether a table with no dates has a duration for each failure of a turbine, and no survivor."""
    time = source.columns["time"]
    has_survivors = any(len(few_words(source.table, source.columns[role])) > 1 for role in outcome_roles(source))
    return source.has("system") and not has_survivors and names_duration(time)


def warn_if_headed_as_stop(source: Source, column: Column) -> None:
    """Warn if a column that is fitted as the lives, for want of another, is headed as the lengths of stops."""
    if column in source.chosen or not headings.names_a_stop(column) or source.table.holds_dates(column):
        return
    source.warn(
        "life-or-stop",
        f"{column.name!r} is fitted as a part's life, but its heading speaks of stops or repairs. If it is what you "
        f"want to fit, give {column_argument(column.name, 'time')}. For a dated log, give "
        f"{argument('ignore', column.name)}.",
    )


def refuse_unnamed_period(source: Source) -> None:
    """Ask what two columns of dates are, if neither has a role and one always follows the other."""
    table = source.table
    dated = [column for column in table.columns if table.holds_dates(column)]
    if len(dated) != 2 or any(is_named(column, TIME) for column in dated):
        return
    for start, end in permutations(dated):
        if not (rough_dates(table, end) < rough_dates(table, start)).any():
            raise table_error(
                table.name,
                f"{start.name!r} and {end.name!r} may be a part's life or a stop for repair. For a log of stops, give "
                f"{column_argument(start.name, 'date')}; for lives, "
                f"{column_arguments({'start': start.name, 'end': end.name})}.",
            )


def are_stops(source: Source) -> bool:
    """Return whether rows from one date to another are surely stops, and so a log. If they only may be, warn.

    Raises:
        DataError: They could be either, and no status suggests lives.
    """
    table, start, end = source.table, source.columns["start"], source.columns["end"]
    if headings.says(start, headings.INSTALLATION):
        return False
    if _has_log_arguments(source) and not source.is_chosen("start"):
        return True
    starts = table.dates(start)
    hours = (table.dates(end) - starts) / HOUR
    if source.is_chosen("start"):
        if _are_short(hours, starts):
            remedy = f"If they are stops, give {column_argument(start.name, 'date')} instead."
            source.note("life-or-stop", f"The rows are fitted as lives, though they are as short as repairs. {remedy}")
        return False
    as_lives = column_argument(start.name, "start")
    question = f"{start.name!r} and {end.name!r} may be a part's life or a stop for repair."
    choice = f"For a log of stops, give {column_argument(start.name, 'date')}; for lives, {as_lives}."
    statuses = [source.columns[role] for role in outcome_roles(source)]
    if not statuses and (source.has("system") or (hours < _USUAL_STOP).mean() > 0.5):
        raise table_error(table.name, f"{question} {choice}")

    are_short, leave_gaps = _are_short(hours, starts), _leave_places_empty(source, starts, hours)
    is_of_jobs = bool(statuses) and not holds_only_outcomes(table, statuses[0])
    all_failed = all(OUTCOMES.get(word) == Outcome.FAILED for each in statuses for word in few_words(table, each))
    if are_short and (is_of_jobs or (all_failed and leave_gaps and source.has("component"))):
        source.note(
            "read-as-log",
            "The rows are too short and far apart to be lives, so they are read as a log of stops that begin on "
            f"{start.name!r}. If they are lives, give {as_lives}.",
        )
        return True
    if are_short or leave_gaps:
        source.warn("life-or-stop", f"{question} They are fitted as lives, though they are short for that. {choice}")
    return False


def hours_in(source: Source, column: Column) -> Array:
    """Return a column's durations in hours, which they are taken to be in if no unit is known."""
    units = DurationUnits.of(source.table, [column], source.selection.time_unit)
    return units.read(source.table, column) * HOURS[units.unit or "h"]


def _has_log_arguments(source: Source) -> bool:
    return source.selection.turbines is not None or source.selection.past_age is not None


def rough_dates(table: Table, column: Column) -> Times:
    """Return dates that only serve to judge a span, so that a doubt about them is no reason to stop."""
    for reading in (table, table.with_date_order("dmy")):
        with suppress(DataError):
            return reading.dates(column)
    return np.full(len(table), np.datetime64("NaT"), dtype="M8[s]")


def _are_short(hours: Array, dates: Times) -> bool:
    """Return whether durations are as short as repairs, in themselves and against the span of their dates."""
    hours, dates = hours[~np.isnan(hours)], dates[~np.isnat(dates)]
    if not len(hours) or not len(dates):
        return False
    span = (dates.max() - dates.min()) / HOUR
    return bool(np.median(hours) < min(LONGEST_STOP, _MOST_OF_SPAN * span))


def _leave_places_empty(source: Source, starts: Times, hours: Array) -> bool:
    """Return whether, read as lives, the rows would leave a turbine without its component for most of the time."""
    if not source.has("system"):
        return False
    systems, components = (names_in(source.table, source.columns.get(role)) for role in ("system", "component"))
    previous: dict[tuple[str, str], int] = {}
    shares_in_place = []
    for row in np.argsort(starts):
        place = (systems[row], components[row])
        if place in previous and starts[row] > starts[previous[place]]:
            shares_in_place.append(hours[previous[place]] / ((starts[row] - starts[previous[place]]) / HOUR))
        previous[place] = row
    return bool(shares_in_place) and bool(np.median(shares_in_place) < _MOST_OF_SPAN)
