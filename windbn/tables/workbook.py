"""The cells of an xlsx workbook's sheet, as text. From there on, a workbook is read as any other file is."""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from windbn.base.arguments import argument
from windbn.base.errors import DataError, FileError, WindbnError, choices, shown
from windbn.tables.cells import as_text
from windbn.tables.grid import Row
from windbn.tables.kinds import is_datum
from windbn.tables.serials import SYSTEM_1900, SYSTEM_1904, DateSystem

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Workbook:
    """What a workbook says about a table, outside the table's sheet.

    Attributes:
        date_system: How it counts days.
        text_sheets: The first rows of its other visible sheets that hold mostly text, as a legend does, by title.
    """

    date_system: DateSystem
    text_sheets: Mapping[str, Sequence[Row]]


NO_WORKBOOK = Workbook(SYSTEM_1900, {})
"""What holds for a text file."""


def sheet_rows(path: Path, data: bytes, sheet: str | None) -> tuple[list[Row], Workbook]:
    """Return the rows of a sheet that hold anything, all of one length, and what the rest of the workbook says.

    A formula gives the value that was saved with it.

    Args:
        path: The workbook's file, for messages.
        data: Its bytes.
        sheet: The sheet's name or number. By default it is the only one that holds a table.
    """
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not change a value
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = book.worksheets
            chosen = _sheet_with_table(path, sheets) if sheet is None else _named_sheet(path, sheets, sheet)
            rows = list(_filled_rows(chosen))
            text_sheets = _text_sheets([each for each in sheets if each is not chosen])
    except WindbnError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise FileError(f"{path}: cannot be read as an xlsx workbook: {shown(error)}.") from None
    width = max((len(row.cells) for row in rows), default=0)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    date_system = SYSTEM_1904 if book.epoch.year == SYSTEM_1904.year else SYSTEM_1900
    return rows, Workbook(date_system, text_sheets)


def _text_sheets(sheets: "list[Worksheet]") -> dict[str, list[Row]]:
    """Return the first rows of each visible sheet in which most rows hold no number and no date."""
    found = {}
    for sheet in sheets:
        try:
            rows = list(islice(_filled_rows(sheet), _SAMPLE_ROWS))
        except Exception:  # a fault in a sheet that the user did not choose must not stop the fit
            continue
        if sheet.sheet_state == "visible" and 2 * sum(map(_has_value, rows)) < len(rows):
            found[sheet.title] = rows
    return found


def _named_sheet(path: Path, sheets: "list[Worksheet]", name: str) -> "Worksheet":
    """Return the sheet with this title, or else with this title in another case, or else at this position from 1."""
    titles = [sheet.title for sheet in sheets]
    positions = [str(number) for number in range(1, len(sheets) + 1)]
    for spellings in (titles, [title.casefold() for title in titles], positions):
        for wanted in (str(name), str(name).casefold()):
            if wanted in spellings:
                return sheets[spellings.index(wanted)]
    raise DataError(f"{path}: has no sheet {shown(name)}.{choices(name, titles)}")


def _sheet_with_table(path: Path, sheets: "list[Worksheet]") -> "Worksheet":
    """Return the only visible sheet that holds a table. A cover sheet with one date on it does not."""
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    samples = [list(islice(_filled_rows(sheet), _SAMPLE_ROWS)) for sheet in visible]
    rows_with_values = [sum(map(_has_value, sample)) for sample in samples]
    needed = min(max(rows_with_values), 2)
    found = [
        sheet
        for sheet, sample, count in zip(visible, samples, rows_with_values, strict=True)
        if sample and count >= needed
    ]
    if len(found) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in found)
        example = argument("sheet", found[0].title)
        raise DataError(f"{path}: several sheets hold tables: {titles}. Choose one, as in {example}.")
    return (found or visible)[0]


def _has_value(row: Row) -> bool:
    return any(is_datum(cell.strip()) for cell in row.cells)


def _filled_rows(sheet: "Worksheet") -> Iterator[Row]:
    """Yield the rows that hold anything, without the empty cells at their ends."""
    sheet.reset_dimensions()  # some programs state a size that cuts the table short
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = [as_text(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield Row(line, cells)
