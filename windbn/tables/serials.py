"""A spreadsheet's serial numbers, read as the dates that they stand for.

A spreadsheet keeps a date as the days since the end of 1899, with the time of day as a fraction, and a cell that has
lost its format shows that number. An age of 43000 hours looks just the same, so only a heading can make it a date.
"""

import re
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.base.notes import Note
from windbn.tables.dates import DAY, Times
from windbn.tables.names import words
from windbn.tables.roles import Column
from windbn.tables.units import heading_unit

NOTE_CODE = "serial-dates"
"""The code of the note that a column was read as serial dates."""

_PLAUSIBLE = (25569, 54789)  # the days from 1970 to 2050
_NAMES_DATE = re.compile(
    r"\b(?:dates?|datetime|timestamp|date ?time|fecha|dato|tarih|pvm|paivamaara|дата|tanggal|horodatage|tijdstempel"
    r")\b|datum|zeitstempel|tidsstempel|\bdata (?:e |de |da |di |do |hora|ora)|日期|日付|日時|날짜"
)
# "Data" is a date in Italian, Portuguese and Polish.
_SUGGESTS_DATE = re.compile(r"data|(?:installed|commissioned)(?: on)?|inbetriebnahme")
_NAMES_EVENT = re.compile(
    r"\b(?:start|end|from|to|until|removed|replaced|failed|stop|begin|beginn|ende|von|bis|debut|fin|inicio)\b"
    r"|einbau|ausbau"
)
_NAMES_DURATION = re.compile(r"\b(?:age|life|since|duration|to date|hours|cycles|counter)\b|dauer|stunden")


@dataclass(frozen=True)
class DateSystem:
    """How a spreadsheet counts days.

    Attributes:
        year: The year for which the system is named.
        day_of_1970: The serial number of 1 January 1970.
    """

    year: int
    day_of_1970: int


SYSTEM_1900 = DateSystem(1900, 25569)
SYSTEM_1904 = DateSystem(1904, 24107)
"""The system of older spreadsheets on the Mac. Only a workbook can say that it uses this one."""


def names_dates(column: Column) -> bool:
    """Return whether a heading says that its column holds dates."""
    return _may_be_dates(column) and bool(_NAMES_DATE.search(" ".join(words(column.name))))


def suggests_dates(column: Column) -> bool:
    """Return whether a heading, such as "installed", most often stands over dates."""
    return _may_be_dates(column) and bool(_SUGGESTS_DATE.fullmatch(" ".join(words(column.name))))


def names_event(column: Column) -> bool:
    """Return whether a heading, such as "removed", suits both an age and a date."""
    return _may_be_dates(column) and bool(_NAMES_EVENT.search(" ".join(words(column.name))))


def are_serials(values: Array) -> Mask:
    """Return which numbers could be the serial numbers of dates."""
    return (values >= _PLAUSIBLE[0]) & (values <= _PLAUSIBLE[1])


def serial_times(values: Array, system: DateSystem) -> Times:
    """Return the times of serial numbers, with NaT for any other value.

    An export rounds the fraction of a day to a few digits, so times that are all near whole minutes are put on them.

    >>> serial_times(np.array([43831.0, 43831.00694]), SYSTEM_1900).astype(str).tolist()
    ['2020-01-01T00:00:00', '2020-01-01T00:10:00']
    """
    seconds = (np.where(are_serials(values), values, np.nan) - system.day_of_1970) * DAY
    on_minutes = 60 * np.round(seconds / 60)
    if not (np.abs(seconds - on_minutes) > DAY / 2e4 + 0.01).any():  # the rounding of four decimals
        seconds = on_minutes
    return np.datetime64(0, "s") + seconds.round().astype("m8[s]")


def serial_note(column: Column, value: float, system: DateSystem) -> Note:
    """Return the note that a column was read as serial dates, with one of its numbers as an example."""
    date = serial_times(np.array([value]), system)[0].astype("M8[D]")
    text = (
        f"the numbers in {column.name!r} were read as a spreadsheet's serial dates, in the {system.year} system: "
        f"{value:.10g} is {date}."
    )
    return Note(NOTE_CODE, text, column.name)


def _may_be_dates(column: Column) -> bool:
    name = " ".join(words(column.name))
    has_unit = column.unit is not None and heading_unit(column) is not None
    return not has_unit and not _NAMES_DURATION.search(name)
