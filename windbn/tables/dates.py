"""Dates and times of day, as seconds in UTC."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Mask
from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.tables.date_spellings import ZONES, Spelling, clock_spelling, date_spelling
from windbn.tables.shapes import Group, Packed, Whole, groups, pack

Times = NDArray[np.datetime64]

ORDERS = ("dmy", "mdy", "ymd")
DAY = 86400
EXAMPLE = "Write it as 2016-03-31 or 2016-03-31 19:00"
SERIALS = (32874, 51136)
"""A spreadsheet's numbers for the days from 1990 to 2040."""
SERIAL_HINT = "It looks like a spreadsheet's serial number: format the column as dates, and save it again"

_NOT_A_TIME = np.iinfo(np.int64).min
_YEARS = (1800, 2200)
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969
_MONTH_STARTS = np.arange(f"{_YEARS[0]}-01", f"{_YEARS[1] + 1}-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)


class DateOrderError(DataError):
    """Day and month could be either way round."""


@dataclass(frozen=True)
class Dates:
    """``values`` is NaT where a cell is missing or ``is_bad``. ``others`` are the readings that fit as well."""

    values: Times
    is_bad: Mask
    order: str
    others: dict[str, Times]

    def doubt(self) -> tuple[int, str]:
        """The first row that the readings disagree on, and the end of a message about it."""
        row = int(
            np.any([each.view(np.int64) != self.values.view(np.int64) for each in self.others.values()], 0).argmax()
        )
        readings = {self.order: self.values, **self.others}
        listed = " or ".join(f"{each[row].astype('M8[D]')} (--date-order {order})" for order, each in readings.items())
        return row, f"could be {listed}. Say which."


def checked_order(order: object) -> str | None:
    if order is not None and str(order).lower() not in ORDERS:
        raise ArgumentError(f"there is no date order {shown(order)}.{choices(order, ORDERS)}")
    return None if order is None else str(order).lower()


def parse_date(text: object, date_order: str | None = None) -> np.datetime64:
    """One date, in any spelling that a table may use.

    >>> str(parse_date("3 Mar 2016 7:00 PM CET"))
    '2016-03-03T18:00:00'
    """
    found = read_dates(pack([str(text)]), checked_order(date_order))
    if np.isnat(found.values[0]):
        raise ArgumentError(f"{shown(text)} is not a date. {EXAMPLE}.")
    if found.others:
        raise ArgumentError(f"{shown(text)} {found.doubt()[1]}")
    return found.values[0]


def read_dates(cells: Packed, order: str | None) -> Dates:
    """One order of day, month and year holds for all cells: the given one, or that which makes most of them dates."""
    seconds, is_filled, open_ = np.full(len(cells), _NOT_A_TIME), np.ones(len(cells), dtype=bool), []
    for group in groups(cells):
        if not (spelling := date_spelling(group.shape)):
            is_filled[group.rows] = not group.is_missing
        elif "first" in spelling.spans:
            open_.append((group, spelling))
        else:
            seconds[group.rows] = _seconds(group, spelling, "")
    # Only dashes are at all usual after a leading year of two digits.
    may_lead = all(each.words["gap"] == "-" and each.words["last"] == "00" for _, each in open_)
    readings = {}
    for each in [order or "ymd"] if order or not open_ else ORDERS[: 2 + may_lead]:
        readings[each] = seconds.copy()
        for group, spelling in open_:
            readings[each][group.rows] = _seconds(group, spelling, each)
    valid = {each: np.count_nonzero(values != _NOT_A_TIME) for each, values in readings.items()}
    best, *rest = (each for each in readings if valid[each] == max(valid.values()))
    others = {each: readings[each].view("M8[s]") for each in rest if (readings[each] != readings[best]).any()}
    return Dates(readings[best].view("M8[s]"), is_filled & (readings[best] == _NOT_A_TIME), best, others)


def read_clocks(cells: Packed) -> NDArray[np.timedelta64]:
    """The times since midnight, or NaT."""
    seconds = np.full(len(cells), _NOT_A_TIME)
    for group in groups(cells):
        if spelling := clock_spelling(group.shape):
            since, is_valid = _clock({part: group.whole(*span) for part, span in spelling.spans.items()}, spelling)
            seconds[group.rows] = np.where(is_valid, since, _NOT_A_TIME)
    return seconds.view("m8[s]")


def days(year: Whole, month: Any, day: Any) -> tuple[Whole, Mask]:
    """The days since 1970, and whether the calendar has such a date."""
    year = np.where(year < 100, year + np.where(year <= _LAST_SHORT_YEAR, 2000, 1900), year)
    index = (year - _YEARS[0]) * 12 + month - 1
    count = _MONTH_STARTS.take(index, mode="clip") + day - 1
    is_valid = (index >= 0) & (month >= 1) & (month <= 12) & (day >= 1)
    return count, is_valid & (count < _MONTH_STARTS.take(index + 1, mode="clip"))


def _seconds(group: Group, spelling: Spelling, order: str) -> Whole:
    parts: dict[str, Any] = {part: group.whole(*span) for part, span in spelling.spans.items()}
    if order:
        names = [{"d": "day", "m": "month", "y": "year"}[letter] for letter in order]
        parts |= {name: parts[place] for name, place in zip(names, ("first", "middle", "last"), strict=True)}
    count, is_date = days(parts["year"], spelling.month or parts["month"], parts.get("day", 1))
    if spelling.words.get("year") == "0000":
        is_date &= parts["year"] >= _YEARS[0]
    since, is_time = _clock(parts, spelling)
    seconds = np.where(is_date & is_time, count * DAY + since, _NOT_A_TIME)
    place = spelling.words.get("place", "")
    return _from_place(seconds, place) if "/" in place and not {"sign", "zone"} & set(spelling.words) else seconds


def _clock(parts: dict[str, Any], spelling: Spelling) -> tuple[Any, Any]:
    hour, minute, second = (parts.get(each, 0) for each in ("hour", "minute", "second"))
    words, is_valid = spelling.words, (minute < 60) & (second <= 60)
    if "half" in words:
        is_valid &= hour <= 12
        hour = hour % 12 + 12 * (words["half"].lower() == "p")
    since = hour * 3600 + minute * 60 + second
    if "sign" in words:
        offset = (parts["hours"] * 3600 + parts.get("minutes", 0) * 60) * (-1 if words["sign"] == "-" else 1)
    else:
        offset = 3600 * ZONES.get(words.get("zone", words.get("place", "")).lower(), 0)
    return since - offset, is_valid & (since <= DAY) & (abs(offset) <= 14 * 3600)


def _from_place(seconds: Whole, place: str) -> Whole:
    """Of the hour that comes twice in autumn, the second is taken."""
    import pandas as pd

    try:
        local = pd.DatetimeIndex(seconds.view("M8[s]")).tz_localize(place, np.zeros(len(seconds), bool), "NaT")
    except (KeyError, ValueError, OSError):
        return np.full(len(seconds), _NOT_A_TIME)
    return local.tz_convert(None).to_numpy("M8[s]").view(np.int64)
