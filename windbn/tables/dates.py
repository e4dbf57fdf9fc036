"""Dates and times of day, as seconds in UTC.

Cells are read by their shape, in which every digit is 0 (see ``shapes``). The patterns below therefore match
"0000-00-00 00:00" and not a date itself. A match gives a ``Spelling``, which says where each part's digits are, and
numpy then converts all cells of that shape at once.

In a date such as 3/4/2016 the order of day and month is open. One order holds for a whole column: the user's, or the
one that makes most cells valid dates. If two orders do equally well and disagree, the user is asked.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from windbn.base.arguments import argument
from windbn.base.arrays import Mask
from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.tables.names import folded
from windbn.tables.shapes import Group, Integers, Packed, groups, pack

Times = NDArray[np.datetime64]
Durations = NDArray[np.timedelta64]

ORDERS = ("dmy", "mdy", "ymd")
DAY = 86400
"""The length of a day in seconds."""
EXAMPLE = "Write it as 2016-03-31 or 2016-03-31 19:00"
SERIALS = (32874, 51136)
"""A spreadsheet's numbers for the days from 1990 to 2040."""
SERIAL_HINT = "It looks like a spreadsheet's serial number: put 'date' in the heading, or format it as dates"

_NOT_A_TIME = np.iinfo(np.int64).min  # the bits of NaT
_FIRST_YEAR, _LAST_YEAR = 1800, 2200
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969
_LARGEST_OFFSET = 14 * 3600  # no zone is further from UTC
_MONTH_STARTS = np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)
"""The first day of every month, counted from 1970. Looking it up is quicker than numpy's calendar arithmetic."""

_MONTHS = (  # English, German, French, Spanish, Italian, Dutch, Danish and Portuguese
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marts marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maj maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_ZONES_BY_OFFSET = {
    0: "z utc ut gmt wet",
    1: "cet mez west bst",
    2: "cest mesz eet sast",
    3: "eest msk",
    8: "awst hkt sgt",
    9: "jst kst",
    10: "aest",
    11: "aedt",
    12: "nzst",
    13: "nzdt",
    -4: "edt",
    -5: "est cdt",
    -6: "cst mdt",
    -7: "mst pdt",
    -8: "pst akdt",
    -9: "akst",
    -10: "hst",
}
_ZONES = {name: hours for hours, names in _ZONES_BY_OFFSET.items() for name in names.split()}
"""The hours by which each zone is ahead of UTC."""

_MONTH_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY_OF_MONTH = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_SECONDS = r"(?:[:.](?P<second>00)(?:[.,]0+)?)?"
# 19, 19:30, 19h30, 19:30:05.250, or 193005
_CLOCK = rf"(?P<hour>00?)(?:[:.h]?(?P<minute>00){_SECONDS}|(?P<bare_minute>00)(?P<bare_second>00)(?:\.0+)?)?"
_AM_OR_PM = r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
# CET, +01:00, or UTC+1
_ZONE = rf"(?: ?(?P<zone>{'|'.join(_ZONES)}))?(?: ?(?P<sign>[-+])(?P<zone_hours>00?)(?::?(?P<zone_minutes>00))?)?"
# Europe/Berlin, [Europe/Berlin], or (CET)
_PLACE = rf"(?: ?[\[(]?(?P<place>[a-z]+/[a-z_/-]+|{'|'.join(_ZONES)})[\])]?)?"
_TIME = rf"(?:(?:[t_:-]|,? +(?:at |- )?){_CLOCK}{_AM_OR_PM})?{_ZONE}{_PLACE}"
_DATE_FORMS = (
    # 2016-03-14
    rf"(?P<year>0000)(?P<gap>[-/. ])(?P<month>00?)(?P=gap)(?P<day>00?){_TIME}",
    # 2016年3月14日
    rf"(?P<year>0000)年(?P<month>00?)月(?:(?P<day>00?)日)?{_TIME}",
    # 14.03.2016 or 3/14/16, in which the order is open
    rf"(?P<first>00?)(?P<gap>[-/.]|\. )(?P<middle>00?)(?P=gap)(?P<last>0000|00){_TIME}",
    # 14 03 2016 19:00, which would be three numbers without its time
    rf"(?P<first>00)(?P<gap> )(?P<middle>00) (?P<last>0000)(?= 00:){_TIME}",
    # 14-Mar-16 or 14. März 2016
    rf"{_DAY_OF_MONTH}[-/ ]?(?:of |de )?{_MONTH_NAME}(?:[-/ ]|, | de )?(?P<year>0000|00){_TIME}",
    # March 14th, 2016
    rf"{_MONTH_NAME}[-/ ]{_DAY_OF_MONTH}(?:[-/, ]|, )(?P<year>0000){_TIME}",
    # 2016-Mar-14 or 2016 March
    rf"(?P<year>0000)[-/ ]{_MONTH_NAME}(?:[-/ ](?P<day>00?){_TIME})?",
    # Mar 14 19:00:00 2016, as C's ctime writes it
    rf"{_MONTH_NAME} +{_DAY_OF_MONTH} {_CLOCK}{_ZONE} (?P<year>0000)",
    # March 2016, 2016-03 and 03/2016, which mean the month's first day
    rf"{_MONTH_NAME}[-/ ](?P<year>0000)",
    r"(?P<year>0000)[-/](?P<month>00?)",
    r"(?P<month>00?)[-/](?P<year>0000)",
    # 20160314 or 20160314T1900
    rf"(?P<year>0000)(?P<month>00)(?P<day>00){_TIME}",
    # 2016031419, as the German weather service writes it, or 20160314190000
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)(?P<hour>00)(?::?(?P<minute>00)(?P<second>00)?)?{_ZONE}",
)
# A leading apostrophe is how a spreadsheet is told to keep a cell as text.
_DATES = [re.compile(f"'?{_WEEKDAY}{form}", re.IGNORECASE) for form in _DATE_FORMS]
# On its own, a time needs a colon or "pm" to differ from a number.
_TIME_OF_DAY = re.compile(rf"(?=00?:00|00? ?[ap]m){_CLOCK}{_AM_OR_PM}{_ZONE}", re.IGNORECASE)
_OPEN_PARTS = ("first", "middle", "last")
_PART_OF_LETTER = {"d": "day", "m": "month", "y": "year"}


class DateOrderError(DataError):
    """The day and the month of a column's dates could be either way round."""

    @classmethod
    def like(cls, error: DataError) -> Self:
        """Return an error of this kind that says what another one says."""
        own = cls(*error.args)
        own.detail = error.detail
        return own


@dataclass(frozen=True)
class Spelling:
    """Where the parts of a date or a time are in one shape.

    Attributes:
        spans: The start and the end of each part that is digits, such as "year" or "minute".
        words: The text of each part that is present, such as "0000" for "year" or "CET" for "zone".
        month: The number of the month, if the shape names it in letters.
    """

    spans: dict[str, tuple[int, int]]
    words: dict[str, str]
    month: int | None

    @classmethod
    def of(cls, match: re.Match[str], month: int | None = None) -> Self:
        words = {part: text for part, text in match.groupdict().items() if text}
        # A pattern cannot use a group's name twice, so the parts of 193005 have a prefix.
        spans = {part.removeprefix("bare_"): match.span(part) for part, text in words.items() if "0" in text}
        return cls(spans, words, month)

    @property
    def has_open_order(self) -> bool:
        """Whether the shape leaves the order of day, month and year open, as 00/00/0000 does."""
        return "first" in self.spans

    def numbers(self, group: Group) -> dict[str, Integers]:
        """Return the value of each part that is digits, for all cells of a group."""
        return {part: group.integers(start, end) for part, (start, end) in self.spans.items()}


@dataclass(frozen=True)
class Dates:
    """A column that was read as dates.

    Attributes:
        values: The times in UTC, with NaT where a cell is missing or bad.
        is_bad: Which cells are filled, but hold no date.
        order: The order of day, month and year that ``values`` were read in.
        others: The times in each other order that fits as many cells and gives other values.
    """

    values: Times
    is_bad: Mask
    order: str
    others: dict[str, Times]

    def doubt(self) -> tuple[int, str]:
        """Return the first row on which the orders disagree, and the end of a message that asks about it."""
        differs = [other.view(np.int64) != self.values.view(np.int64) for other in self.others.values()]
        row = int(np.any(differs, axis=0).argmax())
        readings = [
            f"{times[row].astype('M8[D]')} ({argument('date_order', order)})"
            for order, times in {self.order: self.values, **self.others}.items()
        ]
        return row, f"could be {' or '.join(readings)}. Say which."


@lru_cache(maxsize=4096)
def date_spelling(shape: str) -> Spelling | None:
    """Return where the parts of a date are in a shape, or None if it is not the shape of a date."""
    if "00" not in shape:  # every date has a year, and this spares most words the patterns
        return None
    for pattern in _DATES:
        match = pattern.fullmatch(shape)
        if not match:
            continue
        name = match.groupdict().get("name")
        if not name:
            return Spelling.of(match)
        if month := _month_of(name):
            return Spelling.of(match, month)
    return None


@lru_cache(maxsize=4096)
def clock_spelling(shape: str) -> Spelling | None:
    """Return where the parts of a time of day are in a shape, or None if it is not the shape of one."""
    match = _TIME_OF_DAY.fullmatch(shape)
    return Spelling.of(match) if match else None


def checked_order(order: object) -> str | None:
    """Return a user's order of day, month and year in lower case, or raise ``ArgumentError``. None stays None."""
    if order is None:
        return None
    if str(order).lower() not in ORDERS:
        raise ArgumentError(f"there is no date order {shown(order)}.{choices(order, ORDERS)}")
    return str(order).lower()


def parse_date(text: object, date_order: str | None = None) -> np.datetime64:
    """Return one date in UTC, from any spelling that a table may use.

    >>> str(parse_date("3 Mar 2016 7:00 PM CET"))
    '2016-03-03T18:00:00'
    """
    found = read_dates(pack([str(text)]), checked_order(date_order))
    if np.isnat(found.values[0]):
        raise ArgumentError(f"{shown(text)} is not a date. {EXAMPLE}.")
    if found.others:
        _, question = found.doubt()
        raise ArgumentError(f"{shown(text)} {question}")
    return found.values[0]


def read_dates(cells: Packed, order: str | None) -> Dates:
    """Read a column as dates, in the given order of day, month and year or else in the one that fits most cells."""
    settled = np.full(len(cells), _NOT_A_TIME)
    is_filled = np.ones(len(cells), dtype=bool)
    open_groups = []
    for group in groups(cells):
        spelling = date_spelling(group.shape)
        if spelling is None:
            is_filled[group.rows] = not group.is_missing
        elif spelling.has_open_order:
            open_groups.append((group, spelling))
        else:
            settled[group.rows] = _seconds_since_1970(group, spelling)

    readings = {}
    for candidate in _possible_orders(order, [spelling for _, spelling in open_groups]):
        readings[candidate] = settled.copy()
        for group, spelling in open_groups:
            readings[candidate][group.rows] = _seconds_since_1970(group, spelling, candidate)

    valid = {candidate: np.count_nonzero(seconds != _NOT_A_TIME) for candidate, seconds in readings.items()}
    best, *tied = (candidate for candidate in readings if valid[candidate] == max(valid.values()))
    others = {each: readings[each].view("M8[s]") for each in tied if (readings[each] != readings[best]).any()}
    is_bad = is_filled & (readings[best] == _NOT_A_TIME)
    return Dates(readings[best].view("M8[s]"), is_bad, best, others)


def read_clocks(cells: Packed) -> Durations:
    """Read a column as times since midnight, with NaT where a cell holds none."""
    seconds = np.full(len(cells), _NOT_A_TIME)
    for group in groups(cells):
        if spelling := clock_spelling(group.shape):
            since_midnight, is_valid = _seconds_since_midnight(spelling.numbers(group), spelling)
            seconds[group.rows] = np.where(is_valid, since_midnight, _NOT_A_TIME)
    return seconds.view("m8[s]")


def days_since_1970(year: Integers, month: Integers | int, day: Integers | int) -> tuple[Integers, Mask]:
    """Return the days from 1 January 1970 to each date, and whether the calendar has that date."""
    century = np.where(year <= _LAST_SHORT_YEAR, 2000, 1900)
    year = np.where(year < 100, year + century, year)
    index = (year - _FIRST_YEAR) * 12 + month - 1
    days = _MONTH_STARTS.take(index, mode="clip") + day - 1
    is_before_next_month = days < _MONTH_STARTS.take(index + 1, mode="clip")
    return days, (index >= 0) & (month >= 1) & (month <= 12) & (day >= 1) & is_before_next_month


def _month_of(name: str) -> int | None:
    """Return the number of the only month that starts with these three or more letters, in any of the languages."""
    start = folded(name).rstrip(".")
    found = []
    for number, names in enumerate(_MONTHS, start=1):
        if any(each.startswith(start) for each in names.split()):
            found.append(number)
    return found[0] if len(found) == 1 and len(start) >= 3 else None


def _possible_orders(given: str | None, open_spellings: list[Spelling]) -> tuple[str, ...]:
    """Return the orders of day, month and year in which a column is to be tried."""
    if given:
        return (given,)
    if not open_spellings:
        return ("ymd",)  # any order gives the same
    # A leading year of two digits is at all usual only with dashes, as in 16-03-14.
    if all(spelling.words["gap"] == "-" and spelling.words["last"] == "00" for spelling in open_spellings):
        return ORDERS
    return ("dmy", "mdy")


def _seconds_since_1970(group: Group, spelling: Spelling, order: str | None = None) -> Integers:
    """Convert the cells of one shape. ``order`` is needed if the shape leaves it open."""
    parts = spelling.numbers(group)
    if order:
        for letter, position in zip(order, _OPEN_PARTS, strict=True):
            parts[_PART_OF_LETTER[letter]] = parts[position]
    days, is_date = days_since_1970(parts["year"], spelling.month or parts["month"], parts.get("day", 1))
    if spelling.words.get("year") == "0000":  # 0016 is not short for 2016
        is_date &= parts["year"] >= _FIRST_YEAR
    since_midnight, is_time = _seconds_since_midnight(parts, spelling)
    seconds = np.where(is_date & is_time, days * DAY + since_midnight, _NOT_A_TIME)
    place = spelling.words.get("place", "")
    has_offset = "sign" in spelling.words or "zone" in spelling.words
    if "/" in place and not has_offset:
        return _local_to_utc(seconds, place)
    return seconds


def _seconds_since_midnight(parts: Mapping[str, Integers], spelling: Spelling) -> tuple[Integers, Mask]:
    """Return the seconds from midnight in UTC, and whether each time is valid. 24:00 is, and so is a leap second."""
    hour, minute, second = parts.get("hour", 0), parts.get("minute", 0), parts.get("second", 0)
    is_valid = (minute < 60) & (second <= 60)
    if "half" in spelling.words:
        is_valid &= hour <= 12
        hour = hour % 12  # 12 AM is midnight
        if spelling.words["half"].lower() == "p":
            hour = hour + 12
    local: Integers | int = hour * 3600 + minute * 60 + second
    offset = _utc_offset(parts, spelling)
    return np.subtract(local, offset), is_valid & np.less_equal(local, DAY) & (np.abs(offset) <= _LARGEST_OFFSET)


def _utc_offset(parts: Mapping[str, Integers], spelling: Spelling) -> Integers | int:
    """Return the seconds by which the times are ahead of UTC. An offset in digits overrides a zone's name."""
    words = spelling.words
    if "sign" in words:
        offset = parts["zone_hours"] * 3600 + parts.get("zone_minutes", 0) * 60
        return -offset if words["sign"] == "-" else offset
    name = words.get("zone") or words.get("place", "")
    return 3600 * _ZONES.get(name.lower(), 0)


def _local_to_utc(seconds: Integers, place: str) -> Integers:
    """Convert the times of a place such as Europe/Berlin. Of the hour that autumn repeats, the second is taken."""
    import pandas as pd

    is_summer_time = np.zeros(len(seconds), dtype=bool)
    try:
        local = pd.DatetimeIndex(seconds.view("M8[s]")).tz_localize(place, ambiguous=is_summer_time, nonexistent="NaT")
    except (KeyError, ValueError, OSError):  # there is no such place
        return np.full(len(seconds), _NOT_A_TIME)
    return local.tz_convert(None).to_numpy("M8[s]").view(np.int64)
