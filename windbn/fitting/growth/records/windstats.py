"""Windstats tables, as Guo and others (2009) print them in their tables 1 and 2: a column for each period.

::

    Turbine data                      1994
                                      October    November
    No of DK turbines reporting       2036       2083
    Length of reporting period, h     744        720
    Subassembly failures
    Blades                            15         6
    ...
    Total subfailures                 158        130

A table is known by its row of turbines, so several may stand side by side, or one beneath another. As in the paper,
every failure of a subassembly is a failure of a turbine. Unlike the paper, each period keeps its stated length.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.base.notes import Note
from windbn.base.units import HOURS
from windbn.fitting.growth.process import History
from windbn.fitting.growth.records.selection import Records, Selection, own_fleet_error, window_arguments
from windbn.fitting.growth.result import WINDSTATS
from windbn.tables.dropped import Dropped
from windbn.tables.options import TableOptions
from windbn.tables.records.log import HOUR, as_date, name_key
from windbn.tables.records.times import time_unit_of
from windbn.tables.roles import Chosen, table_error

_FLEET_LABEL = re.compile(r"\bturbines\b|\breporting (wind )?turbine")
_LENGTH_LABEL = re.compile(r"\b(length|duration)\b|\bperiod\b.*\b(h|hours)\b|^hours\b")
_TOTAL_LABEL = re.compile(r"^(total|sum)\b|\btotal$")
_NO_ENTRY = ("", "-", "–", "—")
_MOST_HEADING_ROWS = 3
_LARGEST_COUNT = 1e15
_SHORTEST_PERIOD, _LONGEST_PERIOD = 24, 8784  # hours: a day, and a leap year
_MONTH = 730.0  # hours, on average
_MOST_LISTED = 12


class _Cell(NamedTuple):
    """A place in a sheet, counted from 0."""

    row: int
    column: int


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file's cells, among which Windstats tables are sought.

    Attributes:
        name: The file's name.
        rows: Each row's line in the file, and its cells.
        decimal: The decimal mark, if the user gave it.
    """

    name: str
    rows: Sequence[tuple[int, Sequence[str]]]
    decimal: str | None

    @cached_property
    def fleet_labels(self) -> list[_Cell]:
        """The label of each table's row of turbines. A file that has none is no Windstats file."""
        labels = []
        for row, (_, cells) in enumerate(self.rows):
            for column, text in enumerate(cells):
                # Every file of failures is searched, so the cheapest test comes first.
                if "urbine" not in text.lower() or not _FLEET_LABEL.search(name_key(text)):
                    continue
                if _has_digit(cells[column + 1 :]) and self.length_row(_Cell(row, column)) is not None:
                    labels.append(_Cell(row, column))
        return labels

    def text(self, row: int, column: int) -> str:
        """Return a cell's text, which is empty beyond the end of its row."""
        _, cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def line(self, row: int) -> int:
        """Return a row's line in the file."""
        return self.rows[row][0]

    def length_row(self, fleet_label: _Cell) -> int | None:
        """Return the row of the periods' lengths that is near a row of turbines, if there is one."""
        for row in (fleet_label.row + 1, fleet_label.row - 1, fleet_label.row + 2):
            if 0 <= row < len(self.rows) and _LENGTH_LABEL.search(name_key(self.text(row, fleet_label.column))):
                return row
        return None

    def count(self, row: int, column: int, what: str = "a count of failures", least: int = 0) -> float:
        """Return the whole number in a cell. ``what`` names it for an error."""
        value = _number(self.text(row, column), self.decimal)
        if not least <= value <= _LARGEST_COUNT or value % 1:
            raise self._is_not(row, column, what)
        return value

    def hours(self, row: int, column: int) -> float:
        """Return the length of a period in a cell."""
        value = _number(self.text(row, column), self.decimal)
        if not _SHORTEST_PERIOD <= value <= _LONGEST_PERIOD:
            what = f"a period's length in hours, from {_SHORTEST_PERIOD} to a year's {_LONGEST_PERIOD}"
            raise self._is_not(row, column, what)
        return value

    def place(self, row: int, column: int) -> str:
        """Return where a cell is, for a message."""
        return f"line {self.line(row)}, column {column + 1}"

    def _is_not(self, row: int, column: int, what: str) -> DataError:
        return table_error(self.name, f"{shown(self.text(row, column))} is not {what}.", self.place(row, column))


@dataclass(frozen=True, kw_only=True)
class _Period:
    """One column of a Windstats table.

    Attributes:
        name: Its month, or else its column, for messages.
        place: Where its number of turbines stands in the file.
        fleet_label: The label of its row of turbines, which tells whose fleet it is.
        month: Its last month, counted from the year 0, or None if the headings do not tell.
        turbines: The number of turbines that reported.
        hours: Its length.
        parts: Its failures, by subassembly.
        total: Its stated total of failures, if it has one.
    """

    name: str
    place: str
    fleet_label: str
    month: int | None
    turbines: float
    hours: float
    parts: dict[str, float]
    total: float | None

    @property
    def sum_of_parts(self) -> float:
        return sum(self.parts.values())

    @property
    def end(self) -> np.datetime64:
        """The day after the last one, for a period that has its month."""
        return _month_date((self.month or 0) + 1).astype("datetime64[D]")

    @property
    def start(self) -> np.datetime64:
        """The first day, for a period that has its month. Its hours tell how many months it has."""
        months = next((months for months in (1, 2, 3, 6) if self.hours < 1.1 * months * _MONTH), 12)
        return _month_date((self.month or 0) + 1 - months).astype("datetime64[D]")


def read_windstats(sheet: Sheet, options: TableOptions, selection: Selection) -> Records:
    """Read the Windstats tables of one fleet. The option ``column`` chooses it, by a word of its row of turbines."""
    if selection.turbines is not None:
        raise own_fleet_error(sheet.name)
    if options.where or options.ignore:
        raise ArgumentError(
            f"{sheet.name}: a Windstats table has a column for each period, so {argument('where')} and "
            f"{argument('ignore')} do not apply. Choose a subassembly with {argument('component')}, and periods with "
            f"{window_arguments()}."
        )
    periods = [period for label in sheet.fleet_labels for period in _read_table(sheet, label)]
    periods = _of_one_fleet(sheet.name, periods, options.column)

    notes = []
    is_dated = all(period.month is not None for period in periods)
    if is_dated:
        periods.sort(key=lambda period: period.end)
        gaps = _hours_missing_before(sheet.name, periods)
        after_gaps = [period.name for period, gap in zip(periods, gaps, strict=True) if gap]
        if after_gaps:
            text = f"Periods are missing before {_listed(after_gaps)}. Nothing is assumed of those times."
            notes.append(Note("gaps", text))
    else:
        gaps = np.zeros(len(periods))
        text = "Not every period has a month and a year, so they are taken in the file's order, with no gaps."
        notes.append(Note("order-assumed", text))
    lengths = np.array([period.hours for period in periods])
    starts = np.cumsum(gaps + np.append(0, lengths[:-1]))
    ends = starts + lengths

    if not is_dated and (selection.since is not None or selection.until is not None):
        message = f"the periods have no months and years, so {window_arguments()} cannot be used."
        raise ArgumentError(f"{sheet.name}: {message}")
    kept = np.flatnonzero([_is_in_window(period, selection, options.date_order) for period in periods])
    if not len(kept):
        raise ArgumentError(f"{sheet.name}: no period lies wholly within {window_arguments()}.")
    left_out = len(periods) - len(kept)
    periods = [periods[index] for index in kept]

    origin, unit = starts[kept[0]], time_unit_of(selection.time_unit) or "h"
    history = History(
        starts=(starts[kept] - origin) / HOURS[unit],
        ends=(ends[kept] - origin) / HOURS[unit],
        systems=np.array([period.turbines for period in periods]),
        counts=np.array([_failures(sheet.name, period, selection.component) for period in periods], dtype=float),
    )
    return Records(
        history=history,
        data=sheet.name,
        layout=WINDSTATS,
        time_unit=unit,
        rows_used=len(periods),
        since=str(periods[0].start) if is_dated else None,
        until=str(periods[-1].end) if is_dated else None,
        dropped=(Dropped("periods not wholly within the window", left_out, ()),) if left_out else (),
        notes=(*notes, *_warnings_on_totals(periods, selection.component)),
    )


def _of_one_fleet(name: str, periods: Sequence[_Period], chosen: Chosen) -> list[_Period]:
    """Return the periods of the only fleet, or of the one whose row of turbines has the chosen words."""
    wanted = chosen if chosen is None or isinstance(chosen, str) else " ".join(chosen) or None

    def fleet_of(period: _Period) -> str:
        return name_key(period.fleet_label).replace(".", "")  # "No. of turbines" is "No of turbines"

    labels = {fleet_of(period): period.fleet_label for period in periods}
    fleets = list(labels)
    if wanted is not None:
        fleets = [fleet for fleet in fleets if f" {name_key(wanted)} " in f" {name_key(labels[fleet])} "]
    if len(fleets) != 1:
        raise table_error(
            name,
            f"choose the tables of one fleet, by giving {argument('column')} a word of their row of turbines. "
            f"The rows are {', '.join(map(repr, labels.values()))}.",
        )
    return [period for period in periods if fleet_of(period) == fleets[0]]


def _hours_missing_before(name: str, periods: Sequence[_Period]) -> Array:
    """Return the gap before each of some dated periods in order. An overlap is an error."""
    gaps = [0.0]
    for previous, period in pairwise(periods):
        if period.start < previous.end:
            raise table_error(name, f"{period.name} overlaps {previous.name}.", period.place)
        gaps.append(float((period.start - previous.end) / HOUR))
    return np.array(gaps)


def _is_in_window(period: _Period, selection: Selection, date_order: str | None) -> bool:
    """Return whether a period lies wholly within the window. ``until`` may be the period's last day."""
    if selection.since is not None and period.start < as_date("since", selection.since, date_order):
        return False
    if selection.until is None:
        return True
    last_day = period.end - np.timedelta64(1, "D")
    return bool(last_day <= as_date("until", selection.until, date_order))


def _failures(name: str, period: _Period, component: str | None) -> float:
    """Return a period's failures of one component. Those of all are its stated total, as in the paper."""
    if component is None:
        return period.sum_of_parts if period.total is None else period.total
    own = [count for part, count in period.parts.items() if name_key(part) == name_key(str(component))]
    if not own:
        known = list(period.parts)
        raise ArgumentError(f"{name}: {period.name} has no row {shown(component)}.{choices(component, known)}")
    return sum(own)


def _warnings_on_totals(periods: Sequence[_Period], component: str | None) -> tuple[Note, ...]:
    differing = []
    for period in periods:
        if period.parts and period.total is not None and period.total != period.sum_of_parts:
            differing.append(f"{period.name} (total {period.total:.0f}, sum {period.sum_of_parts:.0f})")
    if not differing:
        return ()
    consequence = "The totals are used." if component is None else "A row may be wrong."
    text = f"The stated total differs from its column's sum in {_listed(differing)}. {consequence}"
    return (Note("totals-differ", text, is_warning=True),)


def _listed(names: Sequence[str]) -> str:
    listed = ", ".join(names[:_MOST_LISTED])
    return f"{listed} and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else listed


# One table among the cells.


@dataclass(frozen=True, kw_only=True)
class _Outline:
    """Where the parts of one table lie in its sheet.

    Attributes:
        fleet_label: The label of its row of turbines. All its labels are in that column.
        length_row: The row of the periods' lengths.
        part_rows: The rows of the subassemblies.
        total_row: The row of totals, if there is one.
        months: The column of each period, and its month if the headings tell it.
    """

    fleet_label: _Cell
    length_row: int
    part_rows: list[int]
    total_row: int | None
    months: dict[int, int | None]


def _read_table(sheet: Sheet, fleet_label: _Cell) -> list[_Period]:
    """Return the periods of the table that has this row of turbines."""
    outline = _outline(sheet, fleet_label)
    return [_read_period(sheet, outline, column) for column in outline.months]


def _outline(sheet: Sheet, fleet_label: _Cell) -> _Outline:
    """Find the parts of a table, which reaches to the next table on its right and to the next one beneath it."""
    top, left = fleet_label
    others = sheet.fleet_labels
    width = max(len(cells) for _, cells in sheet.rows)
    right = min((other.column for other in others if other.column > left), default=width)
    bottom = min((other.row for other in others if other.column == left and other.row > top), default=len(sheet.rows))
    length_row = sheet.length_row(fleet_label) or 0

    labelled = [row for row in range(top + 1, bottom) if row != length_row and sheet.text(row, left)]
    total_row = next((row for row in labelled if _is_total(sheet.text(row, left))), None)
    if total_row is not None:
        labelled = labelled[: labelled.index(total_row)]
    elif bottom < len(sheet.rows):
        message = "this table needs a row of totals, to end it before the next."
        raise table_error(sheet.name, message, f"line {sheet.line(top)}")

    columns = range(left + 1, right)
    filled = [column for column in columns if _has_digit([sheet.text(top, column), sheet.text(length_row, column)])]
    # A label with no entries, such as "Subassembly failures", is only a heading.
    part_rows = [row for row in labelled if any(sheet.text(row, column) for column in filled)]

    headings = _headings(sheet, min(top, length_row), range(left, right))
    periods = [column for column in filled if not any(_is_total(heading[column - left]) for heading in headings)]
    months = _months_of(headings, [column - left for column in periods])
    return _Outline(
        fleet_label=fleet_label,
        length_row=length_row,
        part_rows=part_rows,
        total_row=total_row,
        months=dict(zip(periods, months, strict=True)),
    )


def _headings(sheet: Sheet, first_row: int, columns: range) -> list[list[str]]:
    """Return the few rows above a table's first one, as far up as the totals of another table."""
    headings: list[list[str]] = []
    for row in range(max(first_row - _MOST_HEADING_ROWS, 0), first_row):
        if _is_total(sheet.text(row, columns[0])):
            headings.clear()
        else:
            headings.append([sheet.text(row, column) for column in columns])
    return headings


def _read_period(sheet: Sheet, outline: _Outline, column: int) -> _Period:
    top, left = outline.fleet_label
    parts: dict[str, float] = {}
    for row in outline.part_rows:
        label = sheet.text(row, left)
        parts[label] = parts.get(label, 0) + sheet.count(row, column)
    total_row = outline.total_row
    if total_row is not None and sheet.text(total_row, column) in _NO_ENTRY:
        total_row = None
    if total_row is None and not any(sheet.text(row, column) for row in outline.part_rows):
        message = "this period has no failures entered. Write 0, or remove it."
        raise table_error(sheet.name, message, f"column {column + 1}")
    month = outline.months[column]
    return _Period(
        name=f"column {column + 1}" if month is None else str(_month_date(month)),
        place=sheet.place(top, column),
        fleet_label=sheet.text(top, left),
        month=month,
        turbines=sheet.count(top, column, "a number of turbines", least=1),
        hours=sheet.hours(outline.length_row, column),
        parts=parts,
        total=None if total_row is None else sheet.count(total_row, column),
    )


def _is_total(label: str) -> bool:
    return bool(_TOTAL_LABEL.search(name_key(label)))


def _has_digit(texts: Iterable[str]) -> bool:
    return any(re.search(r"\d", text) for text in texts)


_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}(?:([,.'’\s])\d{3})(?:\1\d{3})*")  # 2,036 or 1 000 000
_GROUPED_WITH_DECIMALS = re.compile(r"([1-9]\d{0,2})[,.\s](\d{3})[,.](\d{1,2})")  # 2.160,5
_PLAIN_NUMBER = re.compile(r"\d+([.,]\d*)?([eE][-+]?\d+)?")


def _number(text: str, decimal: str | None) -> float:
    """Return a cell's number: 0 for no entry, and NaN for other text.

    Counts and hours are whole, so a mark before three digits groups thousands, unless it is the user's decimal mark.
    """
    if text in _NO_ENTRY:
        return 0.0
    grouped = _GROUPED_NUMBER.fullmatch(text)
    if grouped and grouped[1] != decimal:
        return float(re.sub(r"\D", "", text))
    if mixed := _GROUPED_WITH_DECIMALS.fullmatch(text):
        return float(f"{mixed[1]}{mixed[2]}.{mixed[3]}")
    return float(text.replace(",", ".")) if _PLAIN_NUMBER.fullmatch(text) else np.nan


# The months that head the columns. A year may be written once, over several of them.

_MONTH_NAMES = (
    *("jan", "feb", "mar|mär|mrz", "apr", "may|mai|maj", "jun"),
    *("jul", "aug", "sep", "oct|okt", "nov", "dec|dez"),
)
_QUARTER = re.compile(r"(?<![a-z])q(?:uarter)? ?([1-4])(?!\d)")
_MONTH_AFTER_YEAR = re.compile(r"\d{4}[-/.](\d\d?)(?!\d)")  # 1994-10
_MONTH_FIRST = re.compile(r"(\d\d?)(?:[-/.]\d{4})?")  # 10, or 10/1994
_YEAR = re.compile(r"(?<!\d)(19[5-9]\d|20\d\d)(?!\d)")
_SHORT_YEAR = re.compile(r"[^\W\d]+\.?[-/' ]+(\d\d)")  # Oct-94


def _month_date(month: int) -> np.datetime64:
    """Return the month of the calendar that has this number, counted from the year 0."""
    return np.datetime64("0000-01") + np.timedelta64(month, "M")


def _months_of(headings: Sequence[Sequence[str]], columns: Sequence[int]) -> Sequence[int | None]:
    """Return each column's month, counted from the year 0. All are None unless all can be told.

    >>> headings = [["", "1994", "", ""], ["", "Nov", "Dec", "Jan"]]
    >>> [str(_month_date(month)) for month in _months_of(headings, [1, 2, 3])]
    ['1994-11', '1994-12', '1995-01']
    """
    found = [_in_nearest_heading(_month_in, headings, column) for column in columns]
    months = [month for month in found if month is not None]
    years = [_in_nearest_heading(_year_in, headings, column) for column in columns]
    if years and not any(years):
        years[0] = _in_nearest_heading(_year_in, headings, 0)  # the year may stand over the labels
    if len(months) < len(columns) or not any(years):
        return [None] * len(columns)

    # The columns may run backwards in time. Most steps from one month to the next then look longer than half a year.
    steps = [(later - earlier) % 12 for earlier, later in pairwise(months)]
    direction = -1 if sum(step > 6 for step in steps) > sum(0 < step <= 6 for step in steps) else 1
    dated = {index: 12 * year + months[index] for index, year in enumerate(years) if year is not None}

    def follow(index: int, neighbour: int, way: int) -> None:
        """Date a column by going from its neighbour to the next such month, forwards (1) or backwards (-1) in time."""
        distance = way * (months[index] - months[neighbour]) % 12
        dated.setdefault(index, dated[neighbour] + way * distance)

    first = min(dated)
    for index in range(first + 1, len(columns)):
        follow(index, index - 1, direction)
    for index in reversed(range(first)):
        follow(index, index + 1, -direction)
    return [dated[index] for index in range(len(columns))]


def _in_nearest_heading(
    read: Callable[[str], int | None], headings: Sequence[Sequence[str]], column: int
) -> int | None:
    """Return what ``read`` finds in the lowest of a column's headings in which it finds anything."""
    for heading in reversed(headings):
        found = read(heading[column].casefold())
        if found is not None:
            return found
    return None


def _year_in(text: str) -> int | None:
    if match := _YEAR.search(text):
        return int(match[1])
    short = _SHORT_YEAR.fullmatch(text)
    if short and _month_in(text) is not None:
        return 1970 + (int(short[1]) - 70) % 100
    return None


def _month_in(text: str) -> int | None:
    """Return the month that a heading names, from 0 for January. A quarter or a range gives its last month."""
    for word in reversed(re.findall(r"[^\W\d]+", text)):
        for month, spellings in enumerate(_MONTH_NAMES):
            if re.match(spellings, word):
                return month
    if quarter := _QUARTER.search(text):
        return 3 * int(quarter[1]) - 1
    number = _MONTH_AFTER_YEAR.match(text) or _MONTH_FIRST.fullmatch(text)
    if number and 1 <= int(number[1]) <= 12:
        return int(number[1]) - 1
    return None
