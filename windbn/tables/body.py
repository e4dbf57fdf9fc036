"""Which rows of a grid are data."""

import re
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Indices, Mask
from windbn.base.errors import DataError
from windbn.tables import kinds
from windbn.tables.grid import Grid
from windbn.tables.header import Header, find_header
from windbn.tables.names import folded
from windbn.tables.splitting import ALIGNED

_HEAD, _TAIL, _REPEATED = 400, 60, 8
_RARE = 0.01
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totaal|totale|sum|summe|gesamt|average|mean|mittelwert|max(imum)?|min(imum)?|count)"
    r"\b(?![-_ ]?\d+$).{0,20}"
)


@dataclass(frozen=True)
class Body:
    """The data's ``rows`` in the grid, and the lines that were ``left_out`` for each reason.

    Cell ``shift`` is the first that the header names. If ``has_remarks``, the last column runs to the row's end.
    """

    header: Header
    rows: Indices
    width: int
    shift: int
    has_remarks: bool
    left_out: dict[str, Indices]


def comments(grid: Grid) -> Mask:
    numbered = kinds.are_numbered([grid.raw(row).decode() for row in range(min(len(grid), _HEAD))])
    starts = np.frombuffer(grid.data, dtype=np.uint8)[grid.bounds[grid.firsts] + 1]
    is_suspect = (starts == ord("/")) | (starts == ord("%")) | (starts == ord("!"))
    is_suspect[grid.rows_with(b"#")] = True
    for row in np.flatnonzero(is_suspect):
        is_suspect[row] = kinds.is_comment(grid.raw(row).decode(), numbered)
    return is_suspect


def find_body(name: str, grid: Grid, separator: str, is_ended: bool) -> Body:
    """``is_ended`` says that the last line has its line end."""
    is_comment = comments(grid)
    rows = np.flatnonzero(~is_comment)
    if not len(rows):
        raise DataError(f"{name}: is empty, so it has no header and no rows.")
    head = [(int(grid.lines[row]), grid.cells(row)) for row in rows[:_HEAD]]
    notes = np.flatnonzero(is_comment[: rows[: len(head)][-1]])[-_HEAD:]
    header = find_header(head, [(int(grid.lines[row]), grid.cells(row)) for row in notes])
    above, rows = rows[: header.start], rows[header.start :]
    if not len(rows):
        raise DataError(f"{name}, line {header.line}: has a header, but no rows of data under it.")
    hidden = [row for row in np.flatnonzero(is_comment) if row > rows[0] and _is_row(grid, header, row)]
    skipped = [line for line, cells in head[: header.start] if line != header.heights and _is_full(header, cells)]
    left_out = {
        "above the header": np.array([line for line in skipped if line != header.line], dtype=np.intp),
        "commented out": grid.lines[np.array(hidden, dtype=np.intp)],
    }

    def leave(mask: Mask, reason: str) -> Indices:
        left_out[reason] = grid.lines[rows[mask]]
        return rows[~mask]

    rows = leave(_repeats(grid, above, header)[rows], "a repeated header")
    rows = leave(np.arange(len(rows)) >= _end(grid, header, rows), "a footer or a total")
    if not len(rows):
        raise DataError(f"{name}, line {header.line}: has a header, but no rows of data under it.")
    usual = int(np.bincount(grid.counts[rows]).argmax())
    is_longer = usual == len(header.names) + 1 and bool(grid.cells(rows[0])[-1])
    shift = int(is_longer and separator != "," and _counts_up(grid, rows))  # with commas, it may be a decimal one
    width = len(header.names) + shift if header.names else usual
    is_spaced = separator in ALIGNED
    has_remarks = bool(header.kinds) and max(header.kinds) < width - 1
    is_short = grid.counts[rows] < min(usual, width)
    if not is_ended and is_short[-1] and is_short.sum() == 1 and not has_remarks:
        rows, is_short = leave(is_short, "cut off at the end of the file"), np.zeros(len(rows) - 1, dtype=bool)
    # Many programs leave out empty cells at a row's end. Where few rows are short, they have lost cells anywhere.
    if is_spaced:
        is_misfit = grid.counts[rows] < width - has_remarks
    else:
        is_misfit = is_short & (not has_remarks and is_short.mean() <= _RARE)
    if not has_remarks:
        is_misfit |= _overflows(grid, rows, width)
    if is_misfit.mean() > _RARE:
        row = rows[is_misfit.argmax()]
        hint = " A comma in a cell, also a decimal one, needs quotes around it." * (separator == ",")
        hint = kinds.unit_hint(" ".join(grid.cells(row)[-2:])) or hint
        raise DataError(
            f"{name}, line {grid.lines[row]}: has {grid.counts[row]} cell{'s' * int(grid.counts[row] > 1)}, but the "
            f"table has {width} column{'s' * (width > 1)}.{hint * int(grid.counts[row] > width)}"
        )
    rows = leave(is_misfit, "with too few or too many cells")
    return Body(header, rows, width, shift, has_remarks, left_out)


def _is_full(header: Header, cells: list[str]) -> bool:
    return header.fits(cells) and sum(map(bool, cells)) >= sum(map(bool, header.names))


def _is_row(grid: Grid, header: Header, row: np.integer) -> bool:
    first, *rest = grid.cells(row)
    return _is_full(header, [kinds.uncommented(first), *rest])


def _repeats(grid: Grid, above: Indices, header: Header) -> Mask:
    """Files that were joined, or printed in pages, have their header again."""
    found = np.zeros(len(grid), dtype=bool)
    for row in above[-_REPEATED:]:
        if not header.fits(grid.cells(row)):
            text = grid.raw(row)
            found[[each for each in grid.rows_with(text) if grid.raw(each) == text]] = True
        elif grid.lines[row] == header.heights:
            found[1:] |= found[:-1] & np.isin(np.arange(1, len(grid)), grid.rows_with(grid.raw(row)))
    return found


def _end(grid: Grid, header: Header, rows: Indices) -> int:
    """How many rows come before the footer. A faulty last row is no footer: it stays, to be named in an error."""
    end = len(rows)
    for index in range(len(rows) - 1, max(len(rows) - _TAIL, 0), -1) if header.kinds else ():
        cells = grid.cells(rows[index])
        filled = [each for each in cells if each] or [""]
        is_apart = grid.lines[rows[index]] > grid.lines[rows[index - 1]] + 1
        is_labelled = bool(_SUMMARY.fullmatch(folded(filled[0]))) or filled[0].endswith(":")
        is_prose = (
            len(filled) == 1
            and kinds.kind(filled[0]) == kinds.TEXT
            and (" " in filled[0] or len(cells) < len(header.names))  # a name with empty cells after it is a row
            and not kinds.unit_in(filled[0])
            and _stem(filled[0]) != _stem(grid.cells(rows[0])[0])  # and so is Turbine 12, under Turbine 1
        )
        if header.fits(cells) and not is_labelled:
            break
        if (is_apart and kinds.TEXT in map(kinds.kind, filled)) or (end == index + 1 and (is_labelled or is_prose)):
            end = index
    return end


def _stem(name: str) -> str:
    return re.sub(r"\d+|\b[A-Z]$", "0", name)


def _counts_up(grid: Grid, rows: Indices) -> bool:
    """Whether the first cells are row numbers, which R and pandas write with no name above them."""
    cells = grid.texts(*grid.spans(rows[:20], 0))
    return cells in ([str(start + step) for step in range(len(cells))] for start in (0, 1))


def _overflows(grid: Grid, rows: Indices, width: int) -> Mask:
    found = grid.counts[rows] > width
    long = np.flatnonzero(found)
    starts, ends = grid.spans(rows[long], width, to_end=True)
    found[long] = ends - starts >= grid.counts[rows[long]] - width  # more than the separators
    for index, start, end in zip(*(each[found[long]].tolist() for each in (long, starts, ends)), strict=True):
        found[index] = bool(grid.data[start:end].strip(b' \t\0,;|"'))
    return found
