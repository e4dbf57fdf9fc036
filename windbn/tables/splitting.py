"""Text cut into cells, once its separator is known.

There are two ways, which give the same cells. The quick way finds all separators at once with numpy, and serves nearly
every large file. The slow way goes line by line. It serves the sample from which the separator is chosen, text with
stray quotes (a 5" pipe), and aligned text, in which only a cell's place on the line shows its column.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Mask
from windbn.tables.grid import Grid
from windbn.tables.kinds import is_value
from windbn.tables.shapes import unquoted
from windbn.tables.units import UNIT_PATTERN

# A separator is a single character, or one of these.
ONE_COLUMN = "\0"
"""No separator at all. It is a character that no text has."""
BLANKS = " "
"""Any run of spaces and tabs, as in the files of NDBC's buoys."""
GAPS = "two spaces"
"""Two spaces or more, as in a printed report, whose cells may hold single spaces ("Main shaft")."""
STAMPS = "spaces, but not within a date and time"
"""Like ``BLANKS``, but "2016-03-14 19:30" and "speed (m/s)" are one cell each."""
QUANTITIES = "spaces, but not before a unit"
"""Like ``STAMPS``, but "410 days" is one cell too."""

_STAMP = r"(?<=\d) \d\d?:\d\d\S*(?: [AP]M\b)?| [(\[][^()\[\]]*[)\]]"
ALIGNED = {
    GAPS: re.compile(r"\S+(?:[ \xa0\u202f]\S+)*"),
    BLANKS: re.compile(r'"[^"]*"|[^ \t]+'),
    STAMPS: re.compile(rf'"[^"]*"|[^ \t]+(?:{_STAMP})?'),
    QUANTITIES: re.compile(rf'"[^"]*"|[^ \t]+(?:(?<=\d) (?:{UNIT_PATTERN})(?!\S))?(?:{_STAMP})?'),
}
"""What a cell is, in each kind of text whose columns are parted by spaces."""

_NEWLINE, _QUOTE, _SPACE = ord("\n"), ord('"'), ord(" ")
_PIECE_BYTES = 2**20
_ALIGNMENT_LINES = 2000


class _Extent(NamedTuple):
    """From where to where a column of aligned text reaches on the line."""

    start: int
    end: int


def split_text(data: bytes, separator: str) -> Grid:
    """Return the grid of a text that ends in a line end, the quick way if the text allows it."""
    grid = None
    if separator not in ALIGNED:
        grid = _split_quickly(data, separator)
    elif separator == BLANKS and b'"' not in data:
        grid = _split_quickly(data, separator)
        if grid is not None and _has_gaps(grid):
            grid = None
    return Grid.from_rows(rows_of(data.decode(), separator)) if grid is None else grid


def rows_of(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line and the cells of each row, the slow way. The cells keep their quotes."""
    if separator in ALIGNED:
        return _aligned_rows(text, ALIGNED[separator])
    return _delimited_rows(text, separator)


def _has_gaps(grid: Grid) -> bool:
    """Return whether a row among the data is short. Short titles above them, and a short last row, do not count."""
    if not len(grid):
        return False
    is_short = grid.counts < np.bincount(grid.counts).argmax()
    first_full = is_short.argmin()
    return bool(is_short[first_full:-1].any())


def _split_quickly(data: bytes, separator: str) -> Grid | None:
    """Return the grid of a text, or None if it has a quote anywhere but around a cell."""
    bounds = [np.array([-1], dtype=np.int32)]
    counts, lines, has_content = [], [], []
    first_line = 1
    for start, end in _pieces(data):
        codes = np.frombuffer(data, np.uint8, end - start, start)
        is_cell_end = codes == _NEWLINE
        newlines = row_ends = np.flatnonzero(is_cell_end)
        if separator == BLANKS:
            is_blank = codes <= _SPACE
            cell_ends = np.flatnonzero(is_blank[1:] > is_blank[:-1]) + 1  # the first blank after each cell
        else:
            is_cell_end |= codes == ord(separator)
            if data.find(b'"', start, end) >= 0:
                is_quoted = _quoted_bytes(codes, is_cell_end)
                if is_quoted is None:
                    return None
                is_cell_end &= ~is_quoted
                row_ends = newlines[~is_quoted[newlines]]
            cell_ends = np.flatnonzero(is_cell_end)
        row_starts = np.append(0, row_ends[:-1] + 1)
        has_content.append(np.logical_or.reduceat(_letters_and_digits(codes), row_starts))
        bounds.append((cell_ends + start).astype(np.int32))
        counts.append(np.diff(np.searchsorted(cell_ends, row_ends, side="right"), prepend=0))
        if len(row_ends) == len(newlines):
            lines.append(first_line + np.arange(len(newlines)))
        else:  # a quoted cell runs over several lines
            lines.append(first_line + newlines.searchsorted(row_starts))
        first_line += len(newlines)
    sizes, is_kept = np.concatenate(counts), np.concatenate(has_content)
    firsts = np.cumsum(sizes) - sizes
    return Grid(data, np.concatenate(bounds), firsts[is_kept], sizes[is_kept], np.concatenate(lines)[is_kept])


def _pieces(data: bytes) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of runs of whole rows, each small enough for the processor's cache."""
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + _PIECE_BYTES) + 1 or len(data)
        # After an odd number of quotes a cell is still open, so the piece goes on until that closes.
        has_quotes = data.find(b'"', start, end) >= 0  # far quicker than counting them
        quotes = data.count(b'"', start, end) if has_quotes else 0
        while quotes % 2 and end < len(data):
            next_end = data.find(b"\n", end) + 1
            quotes += data.count(b'"', end, next_end)
            end = next_end
        yield start, end
        start = end


def _letters_and_digits(codes: NDArray[np.uint8]) -> Mask:
    """Return which bytes are digits, letters, or parts of a character beyond ASCII."""
    # Bytes wrap around, so one comparison tests both ends of a range. Setting the bit 32 makes a letter lower case.
    return (codes - np.uint8(ord("0")) < 10) | ((codes | 32) - np.uint8(ord("a")) < 26) | (codes > 127)


def _quoted_bytes(codes: NDArray[np.uint8], is_cell_end: Mask) -> Mask | None:
    """Return which bytes lie within quotes, or None if a quote opens or closes in the middle of a cell."""
    is_quote = codes == _QUOTE
    quotes = np.flatnonzero(is_quote)
    if len(quotes) % 2:
        return None
    is_edge = is_cell_end | is_quote  # a doubled quote closes the cell and opens it again
    opening, closing = quotes[::2], quotes[1::2]
    if not (is_edge[opening - 1].all() and is_edge[closing + 1].all()):
        return None
    return np.logical_xor.accumulate(is_quote)


def _delimited_rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows of a text whose cells are parted by one character.

    A quote that does not close at the end of a cell is an ordinary character, so a stray one swallows no rows.
    """
    mark = re.escape(separator)
    cell_and_end = re.compile(rf'( *"(?:[^"]++|"")*+" *|[^{mark}\n]*)({mark}|\n|\Z)')
    start, line = 0, 1
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if text.find('"', start, end) < 0:
            cells = text[start:end].removesuffix("\n").split(separator)
        else:
            cells = []
            for match in cell_and_end.finditer(text, start):
                cells.append(match[1])
                if match[2] != separator:
                    end = match.end()
                    break
        yield line, cells
        line += text.count("\n", start, end)
        start = end


def _aligned_rows(text: str, cell: re.Pattern[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows of a text whose cells are parted by spaces. A short row's cells go to the columns above them."""
    lines = text.split("\n")
    columns = _column_extents([list(cell.finditer(line.expandtabs())) for line in lines[:_ALIGNMENT_LINES]])
    for number, line in enumerate(lines, start=1):
        cells = cell.findall(line)
        if 0 < len(cells) < len(columns):
            cells = _placed(list(cell.finditer(line.expandtabs())), columns) or cells
        yield number, cells


def _column_extents(rows: list[list[re.Match[str]]]) -> list[_Extent]:
    """Return where each column lies in the fullest rows of data that line up, or nothing if none do.

    Most rows may lack a cell, as under a column of rare remarks. So rows that are longer than usual give the columns,
    provided that the usual rows fit under them.
    """
    data_rows = [row for row in rows if any(is_value(unquoted(cell[0])) for cell in row)]
    widths = Counter(map(len, data_rows))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    for width in sorted(widths, reverse=True):
        if width < usual:
            break
        extents = []
        for column in zip(*(row for row in data_rows if len(row) == width), strict=True):
            extents.append(_Extent(min(cell.start() for cell in column), max(cell.end() for cell in column)))
        if any(left.end >= right.start for left, right in pairwise(extents)):
            continue
        if width == usual or all(_placed(row, extents) for row in data_rows if len(row) == usual):
            return extents
    return []


def _placed(found: list[re.Match[str]], columns: list[_Extent]) -> list[str] | None:
    """Return a row with a cell for every column, or None unless each of its cells lies under a column of its own."""
    cells = [""] * len(columns)
    for cell in found:
        above = [index for index, (start, end) in enumerate(columns) if cell.start() < end and start < cell.end()]
        if len(above) != 1 or cells[above[0]]:
            return None
        cells[above[0]] = cell[0]
    return cells
