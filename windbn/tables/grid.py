"""A text's cells as places in its bytes, so that only the columns in use are ever copied."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from windbn.base.arrays import Indices
from windbn.tables.shapes import WIDEST, Packed, padded_width, unquoted

Places = NDArray[np.int32]
"""Positions in a text's bytes. The limit on a table's size keeps them within 32 bits."""


class Row(NamedTuple):
    """One row's cells, and the line of the file on which it starts."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """A text that has been cut into rows and cells. Rows may differ in length.

    Rows with no letter or digit are left out. They are empty, or rules such as ``-----``.

    Attributes:
        data: The text, as UTF-8.
        bounds: The place of the byte that ends each cell, after a first entry of -1. Cell i lies between
            ``bounds[i]`` and ``bounds[i + 1]``, with all rows' cells counted through.
        firsts: The number of each row's first cell.
        counts: How many cells each row has.
        lines: The line of the file on which each row starts.
    """

    data: bytes
    bounds: Places
    firsts: Indices
    counts: Indices
    lines: Indices

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, list[str]]]) -> Self:
        """Return the grid of rows that are split already. Each is a line's number and its cells."""
        texts, counts, lines = [], [], []
        for line, cells in rows:
            text = "\0".join(cells)  # no cell holds a zero byte, so it can end each
            if any(map(str.isalnum, text)):
                texts.append(text.encode(errors="replace"))
                counts.append(texts[-1].count(0) + 1)
                lines.append(line)
        data = b"\0".join([*texts, b""])
        ends = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == 0)
        sizes = np.array(counts, dtype=np.intp)
        firsts = np.cumsum(sizes) - sizes
        return cls(data, np.append(-1, ends).astype(np.int32), firsts, sizes, np.array(lines, dtype=np.intp))

    def __len__(self) -> int:
        return len(self.lines)

    def raw(self, row: int | np.integer) -> bytes:
        """Return a row as it is written, with its separators."""
        first = self.firsts[row]
        return self.data[self.bounds[first] + 1 : self.bounds[first + self.counts[row]]].strip()

    def cells(self, row: int | np.integer) -> list[str]:
        """Return a row's cells, stripped and without their quotes."""
        first = self.firsts[row]
        bounds = self.bounds[first : first + self.counts[row] + 1]
        return self.texts(bounds[:-1] + 1, bounds[1:])

    def rows(self, indices: Indices) -> list[Row]:
        """Return some rows' cells, each with its line."""
        return [Row(int(self.lines[row]), self.cells(row)) for row in indices]

    def spans(self, rows: Indices, column: int, to_end: bool = False) -> tuple[Places, Places]:
        """Return where a column's cells start and end. A row that is too short has an empty one.

        With ``to_end``, each cell runs on to the end of its row, over any separators.
        """
        firsts, counts = self.firsts[rows], self.counts[rows]
        stops = counts if to_end else np.minimum(column + 1, counts)
        ends = self.bounds[firsts + stops]
        starts = self.bounds[firsts + np.minimum(column, counts)] + 1
        return np.minimum(starts, ends), ends

    def texts(self, starts: Places, ends: Places) -> list[str]:
        """Return the cells in these spans, stripped and without their quotes."""
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        return [unquoted(self.data[start:end].decode()) for start, end in spans]

    def packed(self, starts: Places, ends: Places) -> Packed:
        """Return the cells in these spans as bytes of one width, without a Python loop over them."""
        lengths = ends - starts
        width = min(padded_width(int(lengths.max(initial=1))), WIDEST)
        text = np.frombuffer(self.data.ljust(width), dtype=np.uint8)
        last_start = len(text) - width
        # Copy a full width from each cell's start, and then clear whatever lies beyond the cell's end.
        codes = sliding_window_view(text, width)[np.minimum(starts, last_start)]
        leading_ones = np.tri(width + 1, width, -1, dtype=np.uint8)  # row n has n ones
        codes *= leading_ones.take(lengths, axis=0, mode="clip")
        cells = codes.view(f"S{width}").ravel()
        # That misses a cell with very much padding, and one so near the text's end that no full width is left.
        for row in np.flatnonzero((lengths > width) | (starts > last_start)):
            cells[row] = self.data[starts[row] : ends[row]].strip()[:width]
        return cells

    def rows_with(self, part: bytes) -> Indices:
        """Return the rows in which these bytes may occur. Bytes in a row that was left out count for the row above."""
        places = []
        place = self.data.find(part)
        while place >= 0:
            places.append(place)
            place = self.data.find(part, place + len(part))
        if not places:
            return np.array([], dtype=np.intp)
        rows = np.searchsorted(self.bounds[self.firsts], places) - 1
        return np.unique(rows[rows >= 0])
