"""Which column of a table of lives plays which role.

The user's choices come first. Then come the ``claims``, the roles' common names, and last a column that can only be the
age because nothing else is.
"""

from collections.abc import Mapping
from dataclasses import replace

from windbn.base.arguments import argument
from windbn.fitting.life.records import headings
from windbn.fitting.life.records.claims import is_flag, numbers_in, numeric_columns, with_claims
from windbn.fitting.life.records.outcomes import holds_only_outcomes, tells_outcomes, with_failed_column
from windbn.fitting.life.records.stops import is_length_of_stop, warn_if_headed_as_stop
from windbn.fitting.life.records.values import Selection, Source, growth_fit
from windbn.tables.headings import Topic, topic_of
from windbn.tables.names import words
from windbn.tables.records.calendar import names_periods
from windbn.tables.records.log import COMPONENT, DATE, SYSTEM
from windbn.tables.records.times import hours_of
from windbn.tables.roles import column_argument, is_named, table_error
from windbn.tables.table import Column, Role, Table

AGE_ROLES = ("time", "lower", "upper")
"""The roles that give the age at which a life ended."""

COUNT_ROLES = ("failures", "cumulative", "survivors", "at_risk", "inspected", "cohort")
"""The roles that give the numbers of parts at an age."""

TIME = Role(
    "time",
    (
        *("time", "age", "life", "lifetime", "duration", "time to failure", "ttf", "failure time", "age at failure"),
        *("operating time", "operating hours", "running hours", "run hours", "runtime", "service life", "exit age"),
        *("hours", "days", "months", "years", "t", "lebensdauer", "betriebsstunden", "laufzeit", "event at"),
    ),
)
_ROLES = (
    TIME,
    Role(
        "status",
        ("status", "event", "failed", "failure", "observed", "state", "outcome", "event observed", "is failure", "e"),
    ),
    Role("censored", ("censored", "censor", "censoring", "right censored", "is censored", "suspended", "survived")),
    Role("entry", ("entry", "entry age", "entry time", "age at entry", "late entry", "left truncation", "truncation")),
    Role("lower", ("lower", "low", "left", "lower bound", "last working", "last seen working", "last inspection")),
    Role("upper", ("upper", "high", "right", "upper bound", "first failed", "found failed", "first seen failed")),
    Role(
        "start",
        (
            *("start", "start time", "start date", "start age", "from", "begin", "installed", "install date"),
            *("installation date", "commissioned", "in service"),
        ),
    ),
    Role("end", ("end", "end time", "end date", "end age", "to", "stop", "exit", "removed", "removal date")),
    Role("count", ("count", "quantity", "qty", "number of units", "n", "frequency", "ties", "failures", "anzahl")),
    COMPONENT,
    SYSTEM,
    DATE,
    # No name alone gives a column one of these roles.
    *(Role(name, ()) for name in ("mode", "survivor_time", "left_censored", *COUNT_ROLES)),
)
# These roles may go to a heading that only contains one of their names. The others need the very name.
_MATCHED_IN_PART = (TIME, COMPONENT, SYSTEM, DATE)


def find_columns(table: Table, selection: Selection) -> Source:
    """Return the table with the column of each role that has one."""
    chosen = table.chosen_columns(_ROLES)
    source = Source(table, chosen, frozenset(chosen.values()), selection)
    # Beside dates, numbers are mostly the lengths of stops or the amounts in a work order.
    has_dates = any(table.holds_dates(column) for column in table.columns)
    may_hold_ages = not has_dates or any(headings.says(column, headings.AGE) for column in table.columns)
    if may_hold_ages:
        source = _without_weaker_claims(with_claims(source))
    source = _without_false_names(_with_named_columns(source))

    if source.has("time") and table.holds_dates(source.columns["time"]):
        source = source.without("time") if source.has("date") else source.given("date", source.columns["time"])
    if source.has("end") and not source.has("start", "entry", *AGE_ROLES):
        warn_if_headed_as_stop(source, source.columns["end"])
    source = with_failed_column(source)
    if source.has("status") and not source.is_chosen("status") and selection.failed is None:
        _refuse_counts(source)
    if source.has("time") and not source.is_chosen("time") and is_length_of_stop(source):
        source = source.without("time")
    if len(table.columns) == 1 and not source.has(*AGE_ROLES, "end", "date"):
        warn_if_headed_as_stop(source, table.columns[0])
        return replace(source, columns={"time": table.columns[0]})
    if has_dates:
        return _without_false_starts(_with_installation(source))
    return _without_false_starts(_with_only_possible_age(source))


def in_order_of_roles(columns: Mapping[str, Column]) -> dict[str, Column]:
    """Return the columns by role, in the order in which a result lists them."""
    order = [role.name for role in _ROLES]
    if not columns.keys() & {*AGE_ROLES, "end"}:  # a log
        order = ["date", "system", "component", *order]
    return {role: columns[role] for role in order if role in columns}


def _without_weaker_claims(source: Source) -> Source:
    """Return the source without the claims that another column's very name, or the argument ``failed``, overrules."""
    free = source.free_columns()
    rivalled = [role.name for role in _ROLES if any(is_named(column, role) for column in free)]
    overruled: list[str] = [role for role in ("entry", "lower", "count") if role in rivalled]
    if source.selection.failed is not None:
        overruled += COUNT_ROLES
    return source.without(*(role for role in overruled if not source.is_chosen(role)))


def _with_named_columns(source: Source) -> Source:
    """Return the source with the roles whose common names its free columns have."""
    free = source.free_columns()

    def is_sought(role: Role) -> bool:
        return source.has(role.name) or role in _MATCHED_IN_PART or any(is_named(column, role) for column in free)

    settled = {role: column.name for role, column in source.columns.items()}
    return replace(source, columns=source.table.assign([role for role in _ROLES if is_sought(role)], settled))


def _without_false_names(source: Source) -> Source:
    """Return the source without the roles that a column got by its heading, but that its cells rule out.

    "Unit status" contains a name for turbines, and "failed at (h)" one for dates.
    """
    table = source.table
    for role in (SYSTEM, COMPONENT):
        column = source.columns.get(role.name)
        if column is None or column in source.chosen or is_named(column, role) or source.has("status", "censored"):
            continue
        if topic_of(column) is not Topic.IDENTIFIER and tells_outcomes(table, column):
            source = source.without(role.name)
    date = source.columns.get("date")
    if date and date not in source.chosen and hours_of(date) and not table.holds_dates(date):
        return source.without("date") if source.has("time") else source.given("time", date)
    return source


def _with_only_possible_age(source: Source) -> Source:
    """Return the source with a column of ages, if it has none and only one column could be that."""
    if source.has("time", "upper", "end") or source.has("date"):
        return source
    table = source.table
    numeric = [column for column in numeric_columns(source) if not is_flag(table, column)]
    named = [
        column for column in numeric if headings.names_a_time(column) or headings.says(column, headings.INSPECTION)
    ]
    if len(named) == 1:
        return source.given("time", named[0])
    has_outcomes = source.has("status", "censored", "mode", *COUNT_ROLES) or any(
        holds_only_outcomes(table, column) for column in source.free_columns()
    )
    if len(numeric) == 1 and has_outcomes and not source.has("lower"):
        source.note("age-assumed", f"The column {numeric[0].name!r} is taken to hold the ages, since no other can.")
        return source.given("time", numeric[0])
    return source


def _with_installation(source: Source) -> Source:
    """Return the source with a start and an end, if its only two columns of dates have no role and one installs."""
    if source.has(*AGE_ROLES, "start", "date"):
        return source
    dated = [column for column in source.table.columns if source.table.holds_dates(column)]
    starts = [column for column in dated if headings.says(column, headings.INSTALLATION)]
    if len(dated) != 2 or len(starts) != 1:
        return source
    dated.remove(starts[0])
    return source.given("start", starts[0]).given("end", dated[0])


def _without_false_starts(source: Source) -> Source:
    """Return the source without a claimed entry or last inspection that has no age after it in its row."""
    age_role = next((role for role in ("time", "upper", "end") if source.has(role)), None)
    for role in ("entry", "lower"):
        column = source.columns.get(role)
        if column is None or column in source.chosen or any(is_named(column, named) for named in _ROLES):
            continue
        has_no_age = age_role is None or source.table.holds_dates(source.columns[age_role])
        if has_no_age or (age_role == "time" and _exceeds(source.table, column, source.columns["time"])):
            source = source.without(role)
    return source


def _exceeds(table: Table, column: Column, other: Column) -> bool:
    """Return whether some number is above that of another column in the same unit."""
    return column.unit == other.unit and bool((numbers_in(table, column) > numbers_in(table, other)).any())


def _refuse_counts(source: Source) -> None:
    """Refuse a column such as "failures", which has the name of a status, if it counts them."""
    column = source.columns["status"]
    if not {"failures", "events"} & set(words(column.name)):
        return
    has_periods = any(names_periods(source.columns[role]) for role in ("time", "date") if source.has(role))
    if has_periods or (numbers_in(source.table, column) > 1).any():
        raise table_error(
            source.table.name,
            f"{column.name!r} counts failures. For counts in periods, use {growth_fit()}. If each row is an age at "
            f"which so many parts failed, give {column_argument(column.name, 'count')}, and any numbers of survivors "
            f"with {column_argument('NAME', 'survivors')}. If it is a code, give {argument('failed')}.",
        )
