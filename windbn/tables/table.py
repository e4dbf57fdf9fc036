"""A table that has been read: its columns by role, and their cells as numbers, texts or dates."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import DataError, shown
from windbn.tables import kinds, numbers, timestamps
from windbn.tables.cells import Cells
from windbn.tables.dates import EXAMPLE, SERIAL_HINT, SERIALS, DateOrderError, Times, read_dates
from windbn.tables.dropped import Dropped
from windbn.tables.roles import Chosen, Column, Role, assign, flag, listed
from windbn.tables.shapes import groups

__all__ = ["Column", "Role", "Table"]

_LINES_SHOWN = 5
_SAMPLE = 500


class Table:
    """``lines`` has each row's line in the file, and ``dropped`` the rows that were left out.

    A table that came from no file has no ``separator``, and counts its rows from 1.
    """

    def __init__(
        self,
        name: str,
        cells: Mapping[Column, Cells],
        lines: Indices,
        separator: str | None,
        decimal: str | None,
        date_order: str | None,
    ) -> None:
        self.name, self.cells, self.columns, self.lines = name, cells, tuple(cells), lines
        self.separator, self.decimal, self.date_order = separator, decimal, date_order
        self.dropped: list[Dropped] = []

    def __len__(self) -> int:
        return len(self.lines)

    def assign(self, roles: Sequence[Role], chosen: Chosen) -> dict[str, Column]:
        """The column of each role that has one. ``chosen`` has "NAME" for the first role, or "ROLE=NAME"."""
        return assign(self.name, self.columns, roles, chosen)

    def missing(self, what: str, role: Role) -> DataError:
        return DataError(
            f"{self.name}: has no column of {what}. Its columns are {listed(self.columns)}. "
            f"Call one {role.names[0]!r}, or choose it with {flag('NAME', role.name)}."
        )

    def numbers(self, column: Column) -> Array:
        """NaN where a cell is empty, or a word for that."""
        values, is_text = self.numbers_and_strays(column)
        if is_text.any():
            raise self.not_a_number(int(is_text.argmax()), column)
        return values

    def numbers_and_strays(self, column: Column) -> tuple[Array, Mask]:
        """``numbers``, with NaN for other text as well, and where that is."""
        if (typed := self.cells[column].typed()) is not None and typed.dtype.kind == "f":
            return typed, np.zeros(len(self), dtype=bool)
        found = numbers.read_numbers(self.cells[column].packed(), self.decimal, self._mark, self.separator or ",")
        if found.is_unsure.any():
            text = self.text(row := int(found.is_unsure.argmax()), column)
            mark, other = ",." if "," in text else ".,"
            readings = f"{text.replace(',', '.')} (--decimal {mark}) or {text.replace(mark, '')} (--decimal {other})"
            raise self.error(row, column, f"{text!r} could be {readings}. Say which.")
        return found.values, found.is_text

    def not_a_number(self, row: int, column: Column) -> DataError:
        text = self.text(row, column)
        return self.error(row, column, f"{shown(text)} is not a number.{kinds.unit_hint(text)}")

    def texts(self, column: Column) -> list[str]:
        return self.cells[column].texts()

    def text(self, row: int, column: Column) -> str:
        return self.cells[column].texts(slice(row, row + 1))[0]

    def sample(self, column: Column) -> list[str]:
        """Some cells that are not missing, from all over the column."""
        texts = self.cells[column].texts(self._spread())
        return [each for each in texts if kinds.kind(each) != kinds.EMPTY]

    def holds_dates(self, column: Column) -> bool:
        """Whether most of its filled cells are dates."""
        for rows in (self._spread(), slice(None)):
            found = read_dates(self.cells[column].packed(rows), None)
            if (dates := np.count_nonzero(~np.isnat(found.values))) or found.is_bad.any():
                return bool(dates and dates >= found.is_bad.sum())
        return False

    def dates(self, column: Column) -> Times:
        """In UTC, which a time with no zone is taken to be. NaT where a cell is empty."""
        if (typed := self.cells[column].typed()) is not None and typed.dtype.kind == "M":
            return typed
        found = read_dates(self.cells[column].packed(), self.date_order)
        if found.is_bad.any():
            text = self.text(row := int(found.is_bad.argmax()), column)
            is_open = kinds.kind(text) == kinds.DATE and not text[:4].isdecimal()
            order = f" in the order {found.order}" * is_open
            is_serial = re.fullmatch(r"\d{5}([.,]\d+)?", text) and SERIALS[0] <= int(text[:5]) <= SERIALS[1]
            raise self.error(
                row, column, f"{shown(text)} is not a date{order}. {SERIAL_HINT if is_serial else EXAMPLE}."
            )
        if found.others:
            row, message = found.doubt()
            raise DateOrderError(*self.error(row, column, f"{shown(self.text(row, column))} {message}").args)
        return found.values

    def timestamps(self, chosen: str | None = None) -> Times | None:
        """The rows' times: from one column, from a date and a time, or from a year, month, day, hour and minute."""
        return timestamps.of(self, chosen)

    def error(self, row: int, column: Column | None, message: str) -> DataError:
        place = f"{'row' if self.separator is None else 'line'} {self.lines[row]}"
        return DataError(f"{self.name}, {place}{f', column {column.name!r}' if column else ''}: {message}")

    def drop(self, mask: ArrayLike, reason: str) -> None:
        """Record that these rows are not used. They stay in the arrays."""
        self.leave_out(self.lines[np.asarray(mask, dtype=bool)], reason)

    def leave_out(self, lines: Indices, reason: str) -> None:
        if len(lines):
            self.dropped.append(Dropped(reason, len(lines), tuple(lines[:_LINES_SHOWN].tolist())))

    def _spread(self) -> slice:
        return slice(None, None, len(self) // _SAMPLE + 1)

    def _mark(self) -> str | None:
        """The decimal mark of the whole table."""
        found = [group for each in self.cells.values() for group in groups(each.packed(self._spread()))]
        return numbers.winner(numbers.votes(found))
