"""A text's cells as places in its bytes, so that only the columns in use are ever copied."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from windbn.base.arrays import Indices, Mask
from windbn.tables.shapes import WIDEST, Packed, unquoted

Row = tuple[int, list[str]]
"""A line's number, and its cells."""
Places = NDArray[np.int32]

BLANKS = " "
"""As a separator: any run of spaces and tabs."""

_NEWLINE, _QUOTE, _SPACE = b'\n" '
_PIECE = 2**20


@dataclass(frozen=True)
class Grid:
    """Cell i lies between ``bounds[i]`` and ``bounds[i + 1]``. A row has ``counts`` cells, from its ``firsts`` on.

    Rows with no letter or digit, such as empty ones and rules, are left out.
    """

    data: bytes
    bounds: Places
    firsts: Indices
    counts: Indices
    lines: Indices

    def __len__(self) -> int:
        return len(self.lines)

    def raw(self, row: int | np.integer) -> bytes:
        first = self.firsts[row]
        return self.data[self.bounds[first] + 1 : self.bounds[first + self.counts[row]]].strip()

    def cells(self, row: int | np.integer) -> list[str]:
        bounds = self.bounds[self.firsts[row] :][: self.counts[row] + 1]
        return self.texts(bounds[:-1] + 1, bounds[1:])

    def spans(self, rows: Indices, column: int, to_end: bool = False) -> tuple[Places, Places]:
        """Where a column's cells start and end. A row that is too short has an empty one."""
        firsts, counts = self.firsts[rows], self.counts[rows]
        ends = self.bounds[firsts + (counts if to_end else np.minimum(column + 1, counts))]
        return np.minimum(self.bounds[firsts + np.minimum(column, counts)] + 1, ends), ends

    def texts(self, starts: Places, ends: Places) -> list[str]:
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        return [unquoted(self.data[start:end].decode()) for start, end in spans]

    def packed(self, starts: Places, ends: Places) -> Packed:
        lengths = ends - starts
        width = min(-(-int(lengths.max(initial=1)) // 8) * 8, WIDEST)
        whole = np.frombuffer(self.data.ljust(width), dtype=np.uint8)
        codes = sliding_window_view(whole, width)[np.minimum(starts, len(whole) - width)]
        codes *= np.tri(width + 1, width, -1, dtype=np.uint8).take(lengths, axis=0, mode="clip")
        cells = codes.view(f"S{width}").ravel()
        for row in np.flatnonzero((lengths > width) | (starts > len(whole) - width)):
            cells[row] = self.data[starts[row] : ends[row]].strip()[:width]
        return cells

    def rows_with(self, part: bytes) -> Indices:
        """The rows in which these bytes occur."""
        places, place = [], self.data.find(part)
        while place >= 0:
            places.append(place)
            place = self.data.find(part, place + len(part))
        rows = np.searchsorted(self.bounds[self.firsts], places) - 1 if places else np.array([], dtype=np.intp)
        return np.unique(rows[rows >= 0])


def from_rows(rows: Iterable[Row]) -> Grid:
    """The slow way, for cells that were split already."""
    parts, counts, lines = [], [], []
    for line, cells in rows:
        if any(map(str.isalnum, text := "\0".join(cells))):
            parts.append(text.encode(errors="replace"))
            counts.append(parts[-1].count(0) + 1)
            lines.append(line)
    data, sizes = b"\0".join([*parts, b""]), np.array(counts, dtype=np.intp)
    bounds = np.append(-1, np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == 0)).astype(np.int32)
    return Grid(data, bounds, np.cumsum(sizes) - sizes, sizes, np.array(lines, dtype=np.intp))


def split(data: bytes, separator: str) -> Grid | None:
    """The quick way, for a text that ends in a line end. None if a quote is anywhere but around a cell."""
    if separator == BLANKS and b'"' in data:
        return None
    bounds, counts, lines, is_inked = [np.array([-1], dtype=np.int32)], [], [], []
    line = 1
    for start, end in _pieces(data):
        codes = np.frombuffer(data, np.uint8, end - start, start)
        is_end = codes == _NEWLINE
        newlines = row_ends = np.flatnonzero(is_end)
        if separator == BLANKS:
            is_blank = codes <= _SPACE
            ends = np.flatnonzero(is_blank[1:] > is_blank[:-1]) + 1
        else:
            is_end |= codes == ord(separator)
            if data.find(b'"', start, end) >= 0:
                if (is_quoted := _quoted(codes, is_end)) is None:
                    return None
                is_end &= ~is_quoted
                row_ends = newlines[~is_quoted[newlines]]
            ends = np.flatnonzero(is_end)
        row_starts = np.append(0, row_ends[:-1] + 1)
        is_ink = (codes - np.uint8(ord("0")) < 10) | ((codes | 32) - np.uint8(ord("a")) < 26) | (codes > 127)
        is_inked.append(np.logical_or.reduceat(is_ink, row_starts))
        bounds.append((ends + start).astype(np.int32))
        counts.append(np.diff(np.searchsorted(ends, row_ends, side="right"), prepend=0))
        lines.append(line + (np.arange(len(newlines)) if row_ends is newlines else newlines.searchsorted(row_starts)))
        line += len(newlines)
    sizes, kept = np.concatenate(counts), np.concatenate(is_inked)
    return Grid(
        data, np.concatenate(bounds), (np.cumsum(sizes) - sizes)[kept], sizes[kept], np.concatenate(lines)[kept]
    )


def _pieces(data: bytes) -> Iterator[tuple[int, int]]:
    """Whole rows at a time, few enough for the processor's cache."""
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + _PIECE) + 1 or len(data)
        is_open = data.find(b'"', start, end) >= 0 and data.count(b'"', start, end) % 2
        while is_open and end < len(data):
            last, end = end, data.find(b"\n", end) + 1
            is_open ^= data.count(b'"', last, end) % 2
        yield start, end
        start = end


def _quoted(codes: NDArray[np.uint8], is_end: Mask) -> Mask | None:
    is_quote = codes == _QUOTE
    quotes, is_edge = np.flatnonzero(is_quote), is_end | is_quote
    if len(quotes) % 2 or not (is_edge[quotes[::2] - 1].all() and is_edge[quotes[1::2] + 1].all()):
        return None
    return np.logical_xor.accumulate(is_quote)
