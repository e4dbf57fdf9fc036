"""The columns whose cells mean more than they show: numbers with units, durations, and a spreadsheet's serial dates.

Each column is judged once, from its heading and a sample of its cells. A cell that does not fit stays as it is, so it
raises an error only if a fit uses its row and its column.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from windbn.base.arguments import argument, as_list
from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.base.notes import Note
from windbn.tables import quantities, serials
from windbn.tables.cells import Cells, SeriesCells
from windbn.tables.dates import SERIALS
from windbn.tables.names import folded, words
from windbn.tables.quantities import IN_CELLS
from windbn.tables.shapes import is_missing, pack
from windbn.tables.table import Column, Table
from windbn.tables.units import heading_unit

_SAMPLE_ROWS = 100
_IN_PLAIN_NUMBERS = b'0123456789.,-+ "\0'
_LAST_HOUR = 24
_NAMES_DURATION = re.compile(
    r"\b(?:age|life|lifetime|ttf|ttr|tbf|elapsed|downtime|uptime|runtime|to failure|(?:repair|operating|run) time)\b"
    r"|\bdur[ae]|dauer|laufzeit|duur|varighe"
)
_SERIAL = re.compile(r"\d{5}(?!\d)")
_ROUND_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")  # a fraction would not need its last 0
_NAMES_DAY = re.compile(r"\b(?:day|dd|dy|doy|tag|jour|dia|date|datum|fecha)\b")
_NAMES_TIME_OF_DAY = re.compile(r"of day|clock|uhrzeit|\b(?:start|end|utc|local|hora|heure)\b|\bmm ss$(?<!h mm ss)")


def with_conversions(table: Table) -> Table:
    """Return the table with its serial dates as dates, and with the units that only its cells state."""
    cells = {**table.cells, **_serial_dates(table)}
    dated = table.with_cells(cells)
    return table.with_cells({_with_unit(dated, column): own for column, own in cells.items()})


def was_serial(table: Table, column: Column) -> bool:
    """Return whether a column's dates were written as a spreadsheet's serial numbers."""
    return any(note.code == serials.NOTE_CODE and note.subject == column.name for note in table.notes)


def clock_warning(table: Table, column: Column) -> Note | None:
    """Return a warning if a column that is used for durations could as well hold times of day."""
    if column.unit_place != IN_CELLS or table.cells[column].dtype_kind() != "O" or column.unit != "h":
        return None
    sample = table.sample(column)
    longest = quantities.longest_clock(pack(sample))
    if longest is None or longest > _LAST_HOUR or _NAMES_DURATION.search(" ".join(words(column.name))):
        return None
    text = (
        f"the cells of {column.name!r}, such as {sample[0]}, were read as durations in hours and minutes. If they "
        "are, put (h) in the heading. Times of day need a column of dates."
    )
    return Note("clock-as-duration", text, column.name, is_warning=True)


def thousands_warning(table: Table, column: Column) -> Note | None:
    """Return a warning if durations that all look like 11.000 or 8.760 were read as fractions."""
    if table.options.decimal is not None or table.separator in (None, ","):
        return None
    sample = table.sample(column)
    if not sample or not all(map(_ROUND_THOUSANDS.fullmatch, sample)):
        return None
    numbers, _ = table.numbers_and_strays(column)
    if (numbers >= 1000).any():
        return None
    text = (
        f"the point in the cells of {column.name!r}, such as {sample[0]}, was read as a decimal point. Give "
        f"{argument('decimal', ',')} if it marks thousands, or {argument('decimal', '.')} if it does not."
    )
    return Note("point-may-mark-thousands", text, column.name, is_warning=True)


def _with_unit(table: Table, column: Column) -> Column:
    """Return the column with the unit of its cells, if they have one and its heading has none."""
    cells = table.cells[column]
    if cells.dtype_kind() == "m":  # whatever the heading says, a data frame's durations carry their own unit
        return replace(column, unit="days", unit_place=IN_CELLS)
    if cells.dtype_kind() != "O" or heading_unit(column):
        return column
    sample = cells.packed(slice(None, None, len(table) // _SAMPLE_ROWS + 1))
    if not sample.tobytes().translate(None, _IN_PLAIN_NUMBERS):  # this spares a wide table the search
        return column
    if unit := quantities.usual_unit(sample):
        return replace(column, unit=unit.name, unit_place=IN_CELLS)
    longest = quantities.longest_clock(sample)
    if longest is not None and (longest > _LAST_HOUR or _holds_short_durations(table, column)):
        return replace(column, unit="h", unit_place=IN_CELLS)
    return column


def _holds_short_durations(table: Table, column: Column) -> bool:
    """Return whether cells such as 05:30 are durations, and not times of day, which would need dates beside them."""
    name = " ".join(words(column.name))
    if _NAMES_TIME_OF_DAY.search(name):
        return False
    if _NAMES_DURATION.search(name):
        return True
    others = [other for other in table.columns if other != column]
    has_dates = any(_NAMES_DAY.search(" ".join(words(other.name))) or table.holds_dates(other) for other in others)
    texts = [text.zfill(8) for text in table.sample(column)]
    is_steady = len(texts) > _LAST_HOUR and np.mean(np.array(texts[1:]) > np.array(texts[:-1])) > 0.8  # as a logger's
    return not has_dates and not is_steady


def _serial_dates(table: Table) -> dict[Column, Cells]:
    """Return the cells of each column of serial dates as dates, and add a note on each to the table."""
    chosen = _chosen_as_dates(table)
    named = [column for column in table.columns if serials.names_dates(column) or column in chosen]
    if len(table.columns) > 1:
        suggested = [column for column in table.columns if serials.suggests_dates(column) and column not in named]
        named += [column for column in suggested if _are_recent_serials(_numbers(table, column))]
    found = {column: cells for column in named if (cells := _as_dates(table, column))}
    if found:  # beside such a column, "removed" or "end" with such numbers holds dates as well
        events = [column for column in table.columns if column not in named and serials.names_event(column)]
        found |= {column: cells for column in events if (cells := _as_dates(table, column))}
    return found


def _chosen_as_dates(table: Table) -> list[Column]:
    """Return the column to which the user gave the role "date", if there is one."""
    chosen = table.options.column
    if isinstance(chosen, Mapping):
        names = [str(chosen.get("date"))]
    else:
        names = [str(each).removeprefix("date=") for each in as_list(chosen) if str(each).startswith("date=")]
    return [column for column in table.columns if folded(column.name) in map(folded, names)]


def _as_dates(table: Table, column: Column) -> Cells | None:
    """Return a column's cells with its serial numbers as dates, or None unless nearly all of its numbers are such."""
    if table.holds_dates(column) and not any(map(_SERIAL.match, table.sample(column))):
        return None
    values = _numbers(table, column)
    if not _mostly_serials(values):
        return None
    import pandas as pd

    is_serial = serials.are_serials(values)
    times = serials.serial_times(values, table.date_system)
    table.notes.append(serials.serial_note(column, values[is_serial.argmax()], table.date_system))
    others = table.cells[column].chosen(np.flatnonzero(~is_serial)).texts()
    if all(map(is_missing, others)):
        return SeriesCells(pd.Series(times))
    texts = times.astype(str).astype(object)  # real dates, or faults, stand among the numbers
    texts[~is_serial] = others
    return SeriesCells(pd.Series(texts))


def _numbers(table: Table, column: Column) -> Array:
    if table.cells[column].dtype_kind() in "Mm":
        return np.full(len(table), np.nan)
    try:
        return table.numbers_and_strays(column)[0]
    except DataError:  # the decimal mark is in doubt, which is an error only if a fit uses the column
        return np.full(len(table), np.nan)


def _are_recent_serials(values: Array) -> bool:
    return not ((values < SERIALS[0]) | (values > SERIALS[1])).any()


def _mostly_serials(values: Array) -> bool:
    return bool(serials.are_serials(values).sum() > 0.8 * np.count_nonzero(~np.isnan(values)))
