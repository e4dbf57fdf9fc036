"""The warnings of a growth fit about its columns: unused ones that could change it, and a time that may be a repair's.

Each layout has its own doubts. Counts may lack their fleet, exact times their systems and ends, and a log may list
more than failures.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import DataError, first_few, shown
from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.fitting.growth.records.marks import Timeline
from windbn.fitting.growth.records.roles import ROLES, TURBINES
from windbn.fitting.growth.records.selection import Records, Selection
from windbn.fitting.growth.result import DATED_LOG, EXACT_TIMES
from windbn.tables.contents import profile
from windbn.tables.dates import read_dates
from windbn.tables.entries import Entry, entry_of, is_routine_work
from windbn.tables.headings import Topic, names_duration, topic_of
from windbn.tables.records.log import SYSTEM, names_in
from windbn.tables.records.log_columns import account_for_log
from windbn.tables.records.watched import with_date_order_of_whole
from windbn.tables.roles import column_argument, is_named
from windbn.tables.table import Column, Table
from windbn.tables.unused import Account, Content, Profile, Use, account_for
from windbn.tables.where import columns_with_listed_values, count_values, value_key, where_argument

_MOST_FAILURES_IN_ROW = 10  # as a median. Larger numbers beside single failures are rather hours or costs.
_MOST_MARKS = 6
_LARGEST_UNNAMED_FLEET = 300  # a larger constant is rather a period's length, a year or a rated power
_MOST_FAILURES_A_YEAR = 100  # of one turbine. Fleets report a few failures, or a few dozen forced stops.
_LEAST_ROWS_OF_STATUS_LOG = 50
_LEAST_SHARE_OF_TURNS = 0.2  # of the steps from row to row. Times between failures fall in about half of them.
_NAMES_RUNNING_SUM = re.compile(r"cum|kumul|total|\bage\b", re.IGNORECASE)


def account_for_columns(table: Table, found: Mapping[str, Column], records: Records, selection: Selection) -> Account:
    """Return the columns that a fit did not use, and its warnings about columns.

    Args:
        table: The table, after it has been read.
        found: The columns whose headings suit a role, whether or not the layout needed it.
        records: What was read.
        selection: The user's arguments.
    """
    by_name = {column.name: column for column in table.columns}
    used = {role: by_name[name] for role, name in records.columns.items()}
    if records.layout == DATED_LOG:
        account = _account_for_dated_log(table, found, used, records, selection)
    elif records.layout == EXACT_TIMES:
        account = _account_for_exact_times(table, used)
    else:
        account = _account_for_counts(table, used, selection)
    if "component" in used and selection.component is None:
        return _with_warnings(account, _warnings_on_components(table, used["component"]))
    return account


def _warnings_on_components(table: Table, column: Column) -> list[Note]:
    """Return a warning if routine jobs stand among the components, all of which count together."""
    jobs = [value for value in count_values(table.texts(column)) if is_routine_work(value)]
    if not jobs or column in columns_with_listed_values(table):
        return []
    text = (
        f"Every row counts, but the column {column.name!r} names routine work among its components. Leave that out, "
        f"as in {where_argument(column, jobs[:_MOST_MARKS], is_negated=True)}. If all are failures, give "
        f"{argument('ignore', column.name)}."
    )
    return [Note("not-all-failures", text, subject=column.name, is_warning=True)]


def _with_warnings(account: Account, warnings: list[Note]) -> Account:
    return replace(account, notes=(*warnings, *account.notes))


def _unused(table: Table, used: Mapping[str, Column]) -> list[Column]:
    return [column for column in table.columns if column not in used.values() and column not in table.tested]


def _numbers(table: Table, column: Column) -> Array:
    """Return an unused column's numbers, with NaN for all that cannot be read."""
    try:
        values, _ = table.numbers_and_strays(column)
    except DataError:
        return np.full(len(table), np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _fleet_warning(table: Table, column: Column) -> Note:
    """Return the warning about an unused column that seems to give the size of the fleet."""
    text = (
        f"The column {column.name!r} is not used, but it may hold the number of turbines. If so, give "
        f"{argument('turbines', table.text(0, column))}. If it does not matter, give {argument('ignore', column.name)}."
    )
    return Note("unused-fleet", text, subject=column.name, is_warning=True)


def _account_for_counts(table: Table, used: Mapping[str, Column], selection: Selection) -> Account:
    lacks_fleet = not used.keys() & {"turbines", "system"} and selection.turbines is None
    uses = []
    warnings = []
    if lacks_fleet:
        may_be_fleet = partial(_may_be_fleet, table, used["failures"])
        uses.append(Use(Content.COUNTS, "the number of turbines", "turbines", may_be_fleet))
        uses.append(Use(Content.NAMES, "the turbines", "system", lambda seen: not len(seen.numbers)))
        warnings = [_fleet_warning(table, each) for each in _unused(table, used) if _may_be_fixed_fleet(table, each)]
    elif "system" in used and _may_count_systems(table, used):
        warnings = [_system_warning(used["system"])]
    if "start" not in used and "end" in used and not table.holds_dates(used["end"]):
        ends = _numbers(table, used["end"])

        def may_be_starts(seen: Profile) -> bool:
            starts = _numbers(table, seen.column)
            return bool((starts < ends).all() and (np.diff(starts[np.argsort(ends)]) >= 0).all())

        uses.insert(0, Use(Content.TIMES, "the starts of the periods", "start", may_be_starts))
    return _with_warnings(account_for(table, used.values(), uses), warnings)


def _may_be_fleet(table: Table, failures: Column, seen: Profile) -> bool:
    """Return whether whole numbers could be a fleet's size, and not further counts of failures or their running sum."""
    if seen.numbers.min() <= 0 or entry_of(seen.column.name) is not None:
        return False
    return not np.array_equal(_numbers(table, seen.column), np.nancumsum(_numbers(table, failures)))


def _may_be_fixed_fleet(table: Table, column: Column) -> bool:
    """Return whether a column has one small count throughout, under a heading that does not rule a fleet out."""
    if is_named(column, TURBINES) or topic_of(column) is Topic.COUNT:
        return _has_one_count(table, column)
    if topic_of(column) is not None or not _has_one_count(table, column):
        return False
    return table.text(0, column).isdecimal() and int(table.text(0, column)) < _LARGEST_UNNAMED_FLEET


def _has_one_count(table: Table, column: Column) -> bool:
    """Return whether a column has one number above 1 throughout."""
    seen = profile(table, column)
    return len(seen.values) == 1 and not seen.has_gaps and bool((seen.numbers > 1).any())


def _may_count_systems(table: Table, used: Mapping[str, Column]) -> bool:
    """Return whether the numbers that are taken to name the systems may be their count, as "Turbine years" are."""
    column = used["system"]
    topic = topic_of(column)
    is_headed_as_names = topic is Topic.IDENTIFIER or (is_named(column, SYSTEM) and topic is not Topic.TIME)
    if is_headed_as_names or "system" in table.chosen_columns(ROLES):
        return False
    periods = [table.texts(each) for role, each in used.items() if role not in ("system", "failures")]
    has_one_row_a_period = len(set(zip(*periods, strict=True))) == len(table)
    return has_one_row_a_period and bool(np.isfinite(_numbers(table, column)).all())


def _system_warning(column: Column) -> Note:
    text = (
        f"The column {column.name!r} is taken to name the systems, so each period has one. If it gives their mean "
        f"number, give {column_argument(column.name, 'turbines')}. If it gives their time in service, divide it by "
        f"each period's length first. To confirm the names, give {column_argument(column.name, 'system')}."
    )
    return Note("systems-may-be-count", text, subject=column.name, is_warning=True)


def _account_for_dated_log(
    table: Table, found: Mapping[str, Column], used: Mapping[str, Column], records: Records, selection: Selection
) -> Account:
    dates = with_date_order_of_whole(table, used["date"]).dates(used["date"])
    steps = np.diff(np.unique(dates)) / np.timedelta64(1, "D")
    are_periods = len(steps) > 1 and np.ptp(steps) <= 0.11 * steps.max()  # months have 28 to 31 days

    def may_be_failures(seen: Profile) -> bool:
        if are_periods or seen.topic is Topic.COUNT:
            return True
        return seen.column != found.get("turbines") and float(np.median(seen.numbers)) <= _MOST_FAILURES_IN_ROW

    warnings = []
    if selection.turbines is None:
        fleets = [each for each in _unused(table, used) if is_named(each, TURBINES) and _has_one_count(table, each)]
        warnings = [_fleet_warning(table, column) for column in fleets]
    uses = []
    if "failures" not in used:
        uses.append(Use(Content.COUNTS, "numbers of failures", "failures", may_be_failures))
    account = account_for_log(table, used, uses)
    knows_fleet = "system" in used or selection.turbines is not None
    if knows_fleet and not any(note.is_warning for note in account.notes):
        warnings += _warnings_on_rate(table, used, records)
    return _with_warnings(account, warnings)


def _warnings_on_rate(table: Table, used: Mapping[str, Column], records: Records) -> list[Note]:
    """Return a warning if a log has far more entries than turbines have failures, and a column to choose them by."""
    years = records.history.exposure * HOURS[records.time_unit or "h"] / HOURS["year"]
    rate = records.rows_used / years
    if records.rows_used < _LEAST_ROWS_OF_STATUS_LOG or rate < _MOST_FAILURES_A_YEAR or table.tested:
        return []
    described = [
        each for each in _unused(table, used) if topic_of(each) in (Topic.MODE, Topic.KIND, Topic.REMARK, None)
    ]
    varied = [column.name for column in described if len(profile(table, column).values) > 1]
    if not varied:
        return []
    text = (
        f"Every row counts as a failure, which makes {rate:,.0f} a year for each turbine. If this is a status log, "
        f"choose the failures with {argument('where')}, by {first_few([repr(name) for name in varied], 4)}. "
        f"If all are failures, give {argument('ignore')} for each such column."
    )
    return [Note("not-all-failures", text, is_warning=True)]


class _ExactTimes:
    """The tests of whether an unused column could have a role in a table of exact times."""

    def __init__(self, table: Table, used: Mapping[str, Column]) -> None:
        self.table = table
        self.used = used

    @cached_property
    def timeline(self) -> Timeline:
        """The rows' times, as they are written, and their systems."""
        _, system = np.unique(names_in(self.table, self.used.get("system")), return_inverse=True)
        return Timeline(_numbers(self.table, self.used["time"]), system)

    def may_be_ends(self, seen: Profile) -> bool:
        """Return whether a column gives each system one time, after all of its failures."""
        values = _numbers(self.table, seen.column)
        return self._is_one_for_each_system(values) and not (values < self.timeline.times).any()

    def may_be_starts(self, seen: Profile) -> bool:
        """Return whether a column gives each system one time, before all of its failures."""
        values = _numbers(self.table, seen.column)
        return self._is_one_for_each_system(values) and not (values > self.timeline.times).any()

    def may_be_failures(self, seen: Profile) -> bool:
        """Return whether a column's whole numbers are small enough to count the failures in a row."""
        if self._numbers_the_failures(seen.column):
            return False
        steps = np.diff(np.unique(self.timeline.times))
        are_periods = len(steps) > 1 and float(np.ptp(steps)) == 0
        return seen.topic is Topic.COUNT or are_periods or float(np.median(seen.numbers)) <= _MOST_FAILURES_IN_ROW

    def end_mark(self, column: Column) -> str | None:
        """Return the value with which a column seems to mark the ends of watches, if there is one."""
        seen = profile(self.table, column)
        if not seen.may_hold & {Content.WORDS, Content.FLAGS} or len(seen.values) > _MOST_MARKS:
            return None
        if ends := [value for value in seen.values if entry_of(value) is Entry.END]:
            return ends[0]
        if self.timeline.systems == 1 and Content.FLAGS not in seen.may_hold:
            return None
        keys = np.array([value_key(text) for text in self.table.texts(column)], dtype=object)
        ends = [value for value in seen.values if self.timeline.end_every_watch(keys == value_key(value))]
        return ends[0] if ends else None

    def contradicts_times(self, column: Column) -> bool:
        """Return whether a column holds dates, in whose order some system's times go back."""
        if not self.table.holds_dates(column):
            return False
        found = read_dates(self.table.cells[column].packed(), self.table.options.date_order)
        return all(self._times_go_back(dates) for dates in (found.values, *found.others.values()))

    def are_unordered(self) -> bool:
        """Return whether the times of one system and component often rise and often fall from one row to the next."""
        _, component = np.unique(names_in(self.table, self.used.get("component")), return_inverse=True)
        order = np.lexsort((component, self.timeline.system))
        is_same = (np.diff(self.timeline.system[order]) == 0) & (np.diff(component[order]) == 0)
        steps = np.diff(self.timeline.times[order])[is_same]
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        return bool(falls > 1 and min(rises, falls) >= _LEAST_SHARE_OF_TURNS * len(steps))

    def _times_go_back(self, dates: np.ndarray) -> bool:
        times, system = self.timeline.times, self.timeline.system
        order = np.lexsort((times, dates, system))
        order = order[~np.isnat(dates[order])]
        return bool(((np.diff(times[order]) < 0) & (np.diff(system[order]) == 0)).any())

    def _is_one_for_each_system(self, values: Array) -> bool:
        greatest = self.timeline.greatest(values)
        return not np.isnan(greatest).all() and not (values < greatest[self.timeline.system]).any()

    def _numbers_the_failures(self, column: Column) -> bool:
        """Return whether a column counts each system's rows, as 1, 2, 3, 1, 2 does."""
        order = np.lexsort((self.timeline.times, self.timeline.system))
        is_same_system = np.diff(self.timeline.system[order]) == 0
        steps = np.diff(_numbers(self.table, column)[order])[is_same_system]
        return len(steps) > 1 and bool((steps == 1).all())


def _account_for_exact_times(table: Table, used: Mapping[str, Column]) -> Account:
    tests = _ExactTimes(table, used)
    uses = [Use(Content.COUNTS, "numbers of failures", "failures", tests.may_be_failures)]
    if "end" not in used:
        uses.append(Use(Content.TIMES, "the end of each system's watch", "end", tests.may_be_ends))
    if "start" not in used:
        uses.append(Use(Content.TIMES, "the start of each system's watch", "start", tests.may_be_starts))

    warnings = _warnings_on_time(tests) or _warnings_on_order(tests)
    explained = []
    if not used.keys() & {"event", "censored"}:
        for column in _unused(table, used):
            if (mark := tests.end_mark(column)) is not None:
                warnings.append(_end_mark_warning(column, mark))
                explained.append(column)
    return _with_warnings(account_for_log(table, used, uses, explained=explained), warnings)


def _end_mark_warning(column: Column, mark: str) -> Note:
    role = "censored" if value_key(mark) in (1, 2, "true", "yes", "y") else "event"
    text = (
        f"Every row counts as a failure, but {shown(mark)} in the column {column.name!r} may mark the end of a watch. "
        f"If so, give {column_argument(column.name, role)}. If not, give {argument('ignore', column.name)}."
    )
    return Note("unused-marks", text, subject=column.name, is_warning=True)


def _warnings_on_order(tests: _ExactTimes) -> list[Note]:
    """Return a warning if the column of times may hold the gaps between failures, unless the user chose it."""
    time = tests.used["time"]
    is_settled = "time" in tests.table.chosen_columns(ROLES) or "end" in tests.used
    if is_settled or _NAMES_RUNNING_SUM.search(time.name) or not tests.are_unordered():
        return []
    text = (
        f"The column {time.name!r} is taken as each failure's time since the records began, but it is not in order. "
        "If it holds the times between failures, give their running sum instead. "
        f"To confirm the column, give {column_argument(time.name, 'time')}."
    )
    return [Note("time-may-be-gaps", text, subject=time.name, is_warning=True)]


def _warnings_on_time(tests: _ExactTimes) -> list[Note]:
    """Return a warning if the column of times may hold the lengths of repairs, unless the user chose it."""
    table, time = tests.table, tests.used["time"]
    if "time" in table.chosen_columns(ROLES):
        return []
    dated = [column for column in _unused(table, tests.used) if tests.contradicts_times(column)]
    if not dated and topic_of(time) is not Topic.STOP and not names_duration(time):
        return []
    if dated:
        remedy = f"To time the failures by their dates, give {column_argument(dated[0].name, 'date')}."
    else:
        remedy = "The fit needs the age or the date at which each failure happened."
    text = (
        f"The column {time.name!r} is taken as each failure's time since the records began, but it may be the length "
        f"of a repair. {remedy} To confirm the column, give {column_argument(time.name, 'time')}."
    )
    return [Note("time-may-be-repair", text, subject=time.name, is_warning=True)]
