"""Which layout the columns of a table of lives make, and the reading of it from end to end.

A wrong guess would give a plausible wrong fit. So a table that could be read in two ways is refused with both, or is
read in the likelier way with a warning.
"""

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, DataError
from windbn.fitting.life.records.ages import from_ages
from windbn.fitting.life.records.claims import numeric_columns
from windbn.fitting.life.records.columns import AGE_ROLES, COUNT_ROLES, TIME, find_columns, in_order_of_roles
from windbn.fitting.life.records.counts import from_counts
from windbn.fitting.life.records.dates import from_dates
from windbn.fitting.life.records.doubts import account_for_entries, account_for_groups
from windbn.fitting.life.records.gathering import Gathered, gather
from windbn.fitting.life.records.lists import from_lists
from windbn.fitting.life.records.log import from_log, log_unit, with_log_roles
from windbn.fitting.life.records.modes import with_modes
from windbn.fitting.life.records.stops import are_stops, refuse_unnamed_period
from windbn.fitting.life.records.values import Groups, Records, Selection, Source, column_arguments
from windbn.tables.roles import column_argument, table_error
from windbn.tables.table import Table
from windbn.tables.timestamps import row_times
from windbn.tables.unused import Account


def read_lives(table: Table, selection: Selection) -> Records:
    """Return each component's lives, from a table in any of the layouts.

    Raises:
        DataError: The table has no layout of lives, could have two, or has a faulty row.
        ArgumentError: An argument does not suit the layout.
    """
    source = find_columns(table, selection)
    dated = [role for role in ("start", "end") if source.has(role) and table.holds_dates(source.columns[role])]
    has_ages = source.has(*AGE_ROLES) or (source.has("end") and "end" not in dated)

    # A dated start leaves the ages to the dates, unless a column of times gives them too.
    if has_ages and (source.has("time") or "start" not in dated):
        _refuse_log_arguments(selection, may_have_window=False)
        return _records_of_groups(_read_ages(source.without("date", *dated)))
    if "start" in dated and source.has("end", "date"):
        if not source.has("end"):
            source = source.given("end", source.columns["date"])
        if not are_stops(source):
            _refuse_log_arguments(selection, may_have_window=True)
            return _records_of_groups(from_dates(source))
    if "start" in dated:
        source = source.given("date", source.columns["start"])
    if not source.has("date"):
        refuse_unnamed_period(source)
        if row_times(table) is None:
            raise _no_ages(source)
    source = with_log_roles(source)
    gathered = from_log(source)
    return _records(source.without("count"), gathered, log_unit(source), account_for_entries(source))


def _no_ages(source: Source) -> DataError:
    """Return the error that no layout was found. Several columns of numbers may be lists, or the ends of intervals."""
    error = source.table.missing("ages at failure, nor one of dates", TIME)
    if len(numeric_columns(source)) < 2:
        return error
    return table_error(
        source.table.name,
        f"{error.detail} For a second list, of survivors, add {column_argument('NAME', 'survivor_time')}. For the "
        f"ends of intervals, give {column_arguments({'lower': 'NAME', 'upper': 'NAME'})}.",
    )


def _read_ages(source: Source) -> Groups:
    if source.has("survivor_time"):
        return from_lists(source)
    if source.has(*COUNT_ROLES):
        return from_counts(source)
    return from_ages(source)


def _records_of_groups(groups: Groups) -> Records:
    groups = with_modes(groups)
    gathered = gather(groups)
    if not groups.tells_survivors:
        groups.source.note("no-status", "No column tells failures from survivors, so every row counts as a failure.")
    return _records(groups.source.without("system"), gathered, groups.time_unit, account_for_groups(groups))


def _records(source: Source, gathered: Gathered, time_unit: str | None, account: Account) -> Records:
    return Records(
        lives=gathered.lives,
        time_unit=time_unit,
        columns=in_order_of_roles(source.columns),
        rows_used=gathered.rows_used,
        notes=tuple(dict.fromkeys(account.notes)),
        unused_columns=account.unused_columns,
        modes=gathered.modes,
    )


def _refuse_log_arguments(selection: Selection, *, may_have_window: bool) -> None:
    """Refuse an argument that only a dated log takes. A table of parts' dates takes the window too."""
    window = {} if may_have_window else {"since": selection.since, "until": selection.until}
    for name, value in {**window, "turbines": selection.turbines, "past_age": selection.past_age}.items():
        if value is not None:
            raise ArgumentError(f"{argument(name)} is for a dated log of failures, and this is none.")
