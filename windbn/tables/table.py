"""A table that has been read: its columns by role, and their cells as numbers, texts or dates."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arguments import argument
from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.notes import Note
from windbn.tables import kinds, numbers, quantities
from windbn.tables.cells import Cells
from windbn.tables.dates import EXAMPLE, SERIAL_HINT, SERIALS, DateOrderError, Times, read_dates
from windbn.tables.dropped import Dropped
from windbn.tables.grid import Row
from windbn.tables.numbers import Numbers
from windbn.tables.options import TableOptions
from windbn.tables.roles import Chosen, Column, Role, assign, choose, column_argument, listed, table_error
from windbn.tables.serials import SYSTEM_1900
from windbn.tables.shapes import Packed, groups
from windbn.tables.units import heading_unit

__all__ = ["Column", "Role", "Table"]

_LINES_SHOWN = 5
_SAMPLE_ROWS = 500
_FIVE_DIGIT_NUMBER = re.compile(r"\d{5}([.,]\d+)?")


class Table:
    """The rows of data in a file or a data frame, without their header and footer.

    A cell becomes a number or a date only when its column is asked for. So a column that no fit uses costs no time and
    raises no error. Rows are counted from 0, and keep their places when they are dropped.

    Attributes:
        name: What messages call the table: its file, or "the data".
        cells: Each column's cells.
        columns: The columns, from left to right, without those that the user ignores.
        all_columns: The columns with the ignored ones. A column's number is its place among these.
        lines: Each row's line in the file. The rows of a data frame are counted from 1.
        separator: What parts the cells in the file, or None if the table came from no file.
        options: What the user said about how to read the table.
        above: The lines above the table, such as a title or a legend.
        below: The lines below it.
        text_sheets: The rows of a workbook's other sheets that hold mostly text, by each sheet's title.
        attributes: What the ``attrs`` of a data frame or a series say, as lines of text.
        date_system: How the spreadsheet that may have saved the table counts days.
        dropped: The rows that have been left out so far, by reason.
        notes: What the reader has to say about the table so far. ``unused.account_for`` passes them on to the fit.
        tested: The columns by which the user chose the rows.
        unchosen: The table as it was before the user's choice of rows, or None if there is no such choice.
    """

    def __init__(
        self, name: str, cells: Mapping[Column, Cells], lines: Indices, separator: str | None, options: TableOptions
    ) -> None:
        self.name = name
        self.cells = cells
        self.columns = tuple(cells)
        self.all_columns = self.columns
        self.lines = lines
        self.separator = separator
        self.options = options
        self.above: tuple[Row, ...] = ()
        self.below: tuple[Row, ...] = ()
        self.text_sheets: Mapping[str, Sequence[Row]] = {}
        self.attributes: tuple[str, ...] = ()
        self.date_system = SYSTEM_1900
        self.dropped: list[Dropped] = []
        self.notes: list[Note] = []
        self.tested: tuple[Column, ...] = ()
        self.unchosen: Table | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def with_date_order(self, order: str) -> Self:
        """Return the same table, with its dates read in another order of day, month and year."""
        other = copy(self)
        other.options = replace(self.options, date_order=order)
        return other

    def with_rows(self, rows: Indices) -> Self:
        """Return a table of only these rows. They keep their lines, and the two tables share ``dropped``."""
        other = copy(self)
        other.cells = {column: cells.chosen(rows) for column, cells in self.cells.items()}
        other.lines = self.lines[rows]
        return other

    def with_cells(self, cells: Mapping[Column, Cells]) -> Self:
        """Return a table of the same rows with these columns."""
        other = copy(self)
        other.cells = cells
        other.columns = other.all_columns = tuple(cells)
        return other

    def chosen_columns(self, roles: Sequence[Role]) -> dict[str, Column]:
        """Return the columns that the user chose for these roles. A name without a role is for the first."""
        return self._choose(roles, self.options.column)

    def assign(self, roles: Sequence[Role], chosen: Chosen) -> dict[str, Column]:
        """Return the column of each role that has one: as it is settled in ``chosen``, or else by its heading."""
        names = {role: column.name for role, column in self._choose(roles, chosen).items()}
        return assign(self.name, self.columns, roles, names)

    def numbers(self, column: Column) -> Array:
        """Return a column's numbers, with NaN where a cell is missing. Any other text is an error."""
        values, is_text = self.numbers_and_strays(column)
        if is_text.any():
            raise self.not_a_number(int(is_text.argmax()), column)
        return values

    def numbers_and_strays(self, column: Column) -> tuple[Array, Mask]:
        """Return a column's numbers, and which of its cells hold stray text. Those are NaN, as missing cells are.

        A cell with a unit of its own, such as "5 days", is converted to the column's unit.
        """
        typed = self.cells[column].typed()
        if typed is not None and typed.dtype.kind == "f":
            return typed, np.zeros(len(self), dtype=bool)
        cells = self.cells[column].packed()
        found = self._read_numbers(cells)
        if found.is_text.any() or column.unit_place == quantities.IN_CELLS:
            found = self._with_quantities(column, cells, found)
        if found.is_unsure.any():
            raise self._unsure_number(int(found.is_unsure.argmax()), column)
        return found.values, found.is_text

    def texts(self, column: Column) -> list[str]:
        """Return a column's cells as stripped text."""
        return self.cells[column].texts()

    def text(self, row: int, column: Column) -> str:
        """Return one cell as stripped text."""
        return self.cells[column].texts(slice(row, row + 1))[0]

    def sample(self, column: Column) -> list[str]:
        """Return up to a few hundred cells that are not missing, from all over a column."""
        texts = self.cells[column].texts(self._sampled_rows())
        return [text for text in texts if kinds.kind(text) != kinds.EMPTY]

    def holds_dates(self, column: Column) -> bool:
        """Return whether at least half of a column's filled cells are dates."""
        if self.cells[column].dtype_kind() == "M":
            return True
        # A sample decides, unless it is all empty, as it may be in a column of rare removal dates.
        for rows in (self._sampled_rows(), slice(None)):
            found = read_dates(self.cells[column].packed(rows), None)
            dates = np.count_nonzero(~np.isnat(found.values))
            others = np.count_nonzero(found.is_bad)
            if dates or others:
                return bool(dates >= others)
        return False

    def dates(self, column: Column) -> Times:
        """Return a column's dates in UTC, with NaT where a cell is missing. A time with no zone is taken as UTC.

        Raises:
            DateOrderError: The day and the month could be either way round.
            DataError: A cell is not a date.
        """
        typed = self.cells[column].typed()
        if typed is not None and typed.dtype.kind == "M":
            return typed
        found = read_dates(self.cells[column].packed(), self.options.date_order)
        if found.is_bad.any():
            raise self._not_a_date(int(found.is_bad.argmax()), column, found.order)
        if found.others:
            row, question = found.doubt()
            raise DateOrderError.like(self.error(row, column, f"{shown(self.text(row, column))} {question}"))
        return found.values

    def drop(self, mask: ArrayLike, reason: str) -> None:
        """Record that the rows in a mask are not used. They stay in every column's array."""
        self.leave_out(self.lines[np.asarray(mask, dtype=bool)], reason)

    def leave_out(self, lines: Indices, reason: str) -> None:
        """Record that these lines of the file are not used, whether or not they are rows of the table."""
        if len(lines):
            self.dropped.append(Dropped(reason, len(lines), tuple(lines[:_LINES_SHOWN].tolist())))

    def add_note(self, note: Note) -> None:
        """Add a note on how the table was read, unless it has that note already."""
        if note not in self.notes:
            self.notes.append(note)

    def error(self, row: int, column: Column | None, message: str) -> DataError:
        """Return an error about one cell, or about a whole row if ``column`` is None."""
        word = "row" if self.separator is None else "line"
        place = f"{word} {self.lines[row]}"
        if column:
            place += f", column {column.name!r}"
        return table_error(self.name, message, place)

    def refuse_rows(self, is_wrong: Mask, column: Column | None, message: str) -> None:
        """Raise an error about the first row that is wrong, if there is one."""
        if is_wrong.any():
            raise self.error(int(is_wrong.argmax()), column, message)

    def column_error(self, column: Column, message: str) -> DataError:
        """Return an error about a whole column."""
        return table_error(self.name, message, f"column {column.name!r}")

    def missing(self, what: str, role: Role) -> DataError:
        """Return the error that the table has no column of ``what``, with both ways to supply one."""
        return table_error(
            self.name,
            f"has no column of {what}. Its columns are {listed(self.columns)}. "
            f"Call one {role.names[0]!r}, or choose it with {column_argument('NAME', role.name)}.",
        )

    def not_a_number(self, row: int, column: Column, remark: str = "") -> DataError:
        """Return the error that a cell is not a number. ``remark`` is a further sentence for its end."""
        text = self.text(row, column)
        message = f"{shown(text)} is not a number.{kinds.unit_hint(text)}"
        if kinds.kind(text) == kinds.NUMBER:
            message = f"{shown(text)} has no unit, but other cells have. Give it one, or put its unit in the heading."
        return self.error(row, column, f"{message} {remark}" if remark else message)

    def _read_numbers(self, cells: Packed) -> Numbers:
        return numbers.read_numbers(cells, self.options.decimal, self._decimal_mark, self.separator or ",")

    def _with_quantities(self, column: Column, cells: Packed, plain: Numbers) -> Numbers:
        """Return a column's plain numbers together with its cells that have units, if the column has a unit."""
        unit = heading_unit(column)
        if unit is None:
            return plain
        values, is_text, is_unsure = plain.values.copy(), plain.is_text.copy(), plain.is_unsure.copy()
        if column.unit_place == quantities.IN_CELLS:  # nothing says in which unit a plain number is
            is_text |= np.isfinite(values) & (values > 0)
            values[is_text] = np.nan
        rows = plain.is_text
        with_units = quantities.read_quantities(cells[rows], unit, self._read_numbers)
        values[rows], is_text[rows], is_unsure[rows] = with_units.values, with_units.is_text, with_units.is_unsure
        return Numbers(values, is_text, is_unsure)

    def _choose(self, roles: Sequence[Role], chosen: Chosen) -> dict[str, Column]:
        found = choose(self.name, self.all_columns, roles, chosen)
        for column in found.values():
            if column not in self.columns:
                raise ArgumentError(
                    f"the column {column.name!r} is given with both {argument('column')} and {argument('ignore')}. "
                    "Leave out one of them."
                )
        return found

    def _unsure_number(self, row: int, column: Column) -> DataError:
        """Return the error that asks whether the mark in a cell such as 1,234 is a decimal one."""
        text = self.text(row, column)
        mark, other_mark = (",", ".") if "," in text else (".", ",")
        as_fraction = f"{text.replace(',', '.')} ({argument('decimal', mark)})"
        as_thousands = f"{text.replace(mark, '')} ({argument('decimal', other_mark)})"
        return self.error(row, column, f"{text!r} could be {as_fraction} or {as_thousands}. Say which.")

    def _not_a_date(self, row: int, column: Column, order: str) -> DataError:
        text = self.text(row, column)
        message = f"{shown(text)} is not a date"
        if kinds.kind(text) == kinds.DATE and not text[:4].isdecimal():  # 3/14/2016, among dates with the day first
            message += f" in the order {order}"
        is_serial = _FIVE_DIGIT_NUMBER.fullmatch(text) and SERIALS[0] <= int(text[:5]) <= SERIALS[1]
        return self.error(row, column, f"{message}. {SERIAL_HINT if is_serial else EXAMPLE}.")

    def _sampled_rows(self) -> slice:
        return slice(None, None, len(self) // _SAMPLE_ROWS + 1)

    def _decimal_mark(self) -> str | None:
        """Return the decimal mark that a sample of all columns shows, if it shows one clearly."""
        rows = self._sampled_rows()
        found = [group for cells in self.cells.values() for group in groups(cells.packed(rows))]
        return numbers.clear_winner(numbers.count_marks(found))
