"""Which rows of a grid are data.

Under its header, a real file may hold rows that someone commented out, the header again where files were joined, a
total or a line of small print at the end, and a last row that a logger did not finish. Those are left out and
reported. A row that is merely faulty stays, so that an error can name it.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.arrays import Indices, Mask
from windbn.base.errors import DataError
from windbn.tables import kinds
from windbn.tables.grid import Grid, Row
from windbn.tables.header import Header, find_header
from windbn.tables.names import folded, is_unit
from windbn.tables.splitting import ALIGNED, BLANKS

_HEAD_ROWS = 400  # in which the header is looked for
_TAIL_ROWS = 60  # in which the footer is looked for
_REPEATED_ROWS = 8  # of the header, which may come again
_INDEX_ROWS = 20  # that must count up in a column of row numbers
_RARE = 0.01  # the share of rows that may be dropped for their length
# "Total" or "Mean speed" starts a summary, but "Max 2" may be a turbine.
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totaal|totale|sum|summe|gesamt|average|mean|mittelwert|max(imum)?|min(imum)?|count)"
    r"\b(?![-_ ]?\d+$).{0,20}"
)

_REMARKS = re.compile("rem|comm?ent|note|bemerk|komment|observ|opmerk|flag")


@dataclass(frozen=True)
class Body:
    """The data in a grid.

    Attributes:
        header: What stands above them.
        rows: Their rows in the grid.
        width: How many columns they have.
        shift: How many columns come before the first that the header names. It is 1 for row numbers, or else 0.
        has_remarks: Whether the last column is free text. Its cells then run to the row's end, over any separators.
        left_out: The lines that look like data but are not used, for each reason.
        above: The titles, metadata and comments before the data, without the header.
        below: The comments among and after the data, and the footer.
        has_spare_name: Whether spaces part more names than any row has cells, so that a name may have been cut.
    """

    header: Header
    rows: Indices
    width: int
    shift: int
    has_remarks: bool
    left_out: dict[str, Indices]
    above: tuple[Row, ...]
    below: tuple[Row, ...]
    has_spare_name: bool


def comment_rows(grid: Grid) -> Mask:
    """Return which rows of a grid are comments."""
    numbered = kinds.are_numbered([grid.raw(row).decode() for row in range(min(len(grid), _HEAD_ROWS))])
    # Only the few rows that have a comment's mark are looked at in Python.
    first_bytes = np.frombuffer(grid.data, dtype=np.uint8)[grid.bounds[grid.firsts] + 1]
    is_comment = (first_bytes == ord("/")) | (first_bytes == ord("%")) | (first_bytes == ord("!"))
    is_comment[grid.rows_with(b"#")] = True
    for row in np.flatnonzero(is_comment):
        is_comment[row] = kinds.is_comment(grid.raw(row).decode(), numbered)
    return is_comment


def find_body(name: str, grid: Grid, separator: str, is_ended: bool) -> Body:
    """Return the header and the rows of data in a grid.

    Args:
        name: What messages call the file.
        grid: Its cells.
        separator: What parted them.
        is_ended: Whether the file's last line has its line end. If not, it may have been cut off.

    Raises:
        DataError: There are no rows of data, or more than a few have the wrong number of cells.
    """
    is_comment = comment_rows(grid)
    rows = np.flatnonzero(~is_comment)
    if not len(rows):
        raise DataError(f"{name}: is empty, so it has no header and no rows.")
    head = rows[:_HEAD_ROWS]
    head_comments = np.flatnonzero(is_comment[: head[-1]])[-_HEAD_ROWS:]
    header = find_header(grid.rows(head), grid.rows(head_comments))
    above, rows = rows[: header.start], rows[header.start :]
    _check_has_rows(name, header, rows)
    first_row = rows[0]
    left_out = {
        "above the header": _data_above_header(grid, header, above),
        "a label in place of a date, under the header": np.array(header.unread_lines, dtype=np.intp),
        "commented out": _data_in_comments(grid, header, np.flatnonzero(is_comment), first_row),
    }

    def without(rows: Indices, is_left_out: Mask, reason: str) -> Indices:
        left_out[reason] = grid.lines[rows[is_left_out]]
        return rows[~is_left_out]

    rows = without(rows, _repeated_headers(grid, header, above)[rows], "a repeated header")
    is_footer = np.arange(len(rows)) >= _rows_before_footer(grid, header, rows)
    lines_above = _other_lines(grid, header, np.arange(first_row))
    later_comments = first_row + np.flatnonzero(is_comment[first_row:])
    lines_below = _other_lines(grid, header, np.union1d(later_comments, rows[is_footer]))
    rows = without(rows, is_footer, "a footer or a total")
    _check_has_rows(name, header, rows)

    usual_length = int(np.bincount(grid.counts[rows]).argmax())
    if separator == BLANKS and grid.counts[rows].max() < len(header.names):
        header = replace(header, names=_joined_names(header.names, int(grid.counts[rows].max())))
    shift = 1 if _has_row_numbers(grid, header, rows, usual_length, separator) else 0
    has_spare_name = separator == BLANKS and _has_spare_name(grid, header, rows)
    width = len(header.names) + shift if header.names else usual_length
    value_columns = header.pattern.kinds
    has_remarks = bool(value_columns) and max(value_columns) < width - 1
    full_length = min(usual_length, width)
    is_short = grid.counts[rows] < full_length
    if not is_ended and not has_remarks and is_short[-1] and is_short.sum() == 1:
        rows = without(rows, is_short, "cut off at the end of the file")

    is_misfit = _have_lost_cells(grid.counts[rows], full_length, width, separator, has_remarks)
    if not has_remarks:
        is_misfit |= _have_extra_cells(grid, rows, width)
    if is_misfit.mean() > _RARE:
        raise _wrong_length(name, grid, rows[is_misfit.argmax()], width, separator)
    rows = without(rows, is_misfit, "with too few or too many cells")
    return Body(header, rows, width, shift, has_remarks, left_out, lines_above, lines_below, has_spare_name)


def _other_lines(grid: Grid, header: Header, rows: Indices) -> tuple[Row, ...]:
    """Return those of some rows outside the data that are no part of the header. Of very many, the last are kept."""
    return tuple(row for row in grid.rows(rows[-_HEAD_ROWS:]) if row.line not in header.own_lines)


def _joined_names(names: list[str], width: int) -> list[str]:
    """Return names that were cut at their spaces, as in "Operating hours Event", as one for each column of the data.

    A unit, or a word in lower case after a capital, goes on with the name before it. If that does not give ``width``
    names, or if the last is for remarks that no row has, they are returned as they are.
    """
    joined = names[:1]
    for name in names[1:]:
        goes_on = (name.islower() and joined[-1][:1].isupper()) or (is_unit(name) and name.lower() != "count")
        if goes_on:
            joined[-1] += f" {name}"
        else:
            joined.append(name)
    return joined if len(joined) == width and not _REMARKS.match(folded(names[-1])) else names


def _has_spare_name(grid: Grid, header: Header, rows: Indices) -> bool:
    return grid.counts[rows].max() < len(header.names) and not _REMARKS.match(folded(header.names[-1]))


def _check_has_rows(name: str, header: Header, rows: Indices) -> None:
    if not len(rows):
        raise DataError(f"{name}, line {header.line}: has a header, but no rows of data under it.")


def _is_full_row(header: Header, cells: list[str]) -> bool:
    """Return whether a row outside the data would pass for one of them. Only then is it worth reporting."""
    return header.pattern.fits(cells) and sum(map(bool, cells)) >= sum(map(bool, header.names))


def _data_above_header(grid: Grid, header: Header, above: Indices) -> Indices:
    """Return the lines above the data that look like data, but for the header's own."""
    lines = [line for line, cells in grid.rows(above) if line not in header.own_lines and _is_full_row(header, cells)]
    return np.array(lines, dtype=np.intp)


def _data_in_comments(grid: Grid, header: Header, comments: Indices, first_row: int) -> Indices:
    """Return the lines of the comments below the first row of data that would be data without their mark."""
    lines = []
    for line, (first, *rest) in grid.rows(comments[comments > first_row]):
        if _is_full_row(header, [kinds.uncommented(first), *rest]):
            lines.append(line)
    return np.array(lines, dtype=np.intp)


def _repeated_headers(grid: Grid, header: Header, above: Indices) -> Mask:
    """Return which rows of the grid are a copy of a row above the data, as in files that were joined or paged."""
    is_repeat = np.zeros(len(grid), dtype=bool)
    for row in above[-_REPEATED_ROWS:]:
        text = grid.raw(row)
        if not header.pattern.fits(grid.cells(row)):
            copies = [other for other in grid.rows_with(text) if grid.raw(other) == text]
            is_repeat[copies] = True
        elif grid.lines[row] == header.heights_line:  # it could be data by chance, so it must follow a repeated row
            is_copy = np.isin(np.arange(1, len(grid)), grid.rows_with(text))
            is_repeat[1:] |= is_repeat[:-1] & is_copy
    return is_repeat


def _rows_before_footer(grid: Grid, header: Header, rows: Indices) -> int:
    """Return how many of the rows come before the footer, which is looked for from the end upwards.

    A footer is text after an empty line, or an unbroken run of totals and prose at the very end. A faulty last row is
    neither, so it stays to be named in an error.
    """
    end = len(rows)
    if not header.pattern.kinds:  # in a table of text alone, a footer looks like any row
        return end
    for index in range(len(rows) - 1, max(len(rows) - _TAIL_ROWS, 0), -1):
        cells = grid.cells(rows[index])
        filled = [cell for cell in cells if cell] or [""]
        is_labelled = bool(_SUMMARY.fullmatch(folded(filled[0]))) or filled[0].endswith(":")
        if header.pattern.fits(cells) and not is_labelled:
            break
        follows_gap = grid.lines[rows[index]] > grid.lines[rows[index - 1]] + 1
        starts_footer = follows_gap and any(map(kinds.is_text, filled))
        extends_footer = end == index + 1 and (is_labelled or _is_prose(header, cells, grid.cells(rows[0])))
        if starts_footer or extends_footer:
            end = index
    return end


def _is_prose(header: Header, cells: list[str], first_row: list[str]) -> bool:
    """Return whether a row is a lone text such as "Exported by the logger", and not a row of data with one cell."""
    filled = [cell for cell in cells if cell]
    if len(filled) != 1 or not kinds.is_text(filled[0]):
        return False
    text = filled[0]
    if " " not in text and len(cells) >= len(header.names):  # a name with empty cells after it, or a faulty value
        return False
    # "2 years" is a faulty value. "Turbine 12", under "Turbine 1", is a turbine that never failed.
    return not kinds.unit_in(text) and _without_numbering(text) != _without_numbering(first_row[0])


def _without_numbering(name: str) -> str:
    return re.sub(r"\d+|\b[A-Z]$", "0", name)


def _has_row_numbers(grid: Grid, header: Header, rows: Indices, usual_length: int, separator: str) -> bool:
    """Return whether each row starts with its number, which R and pandas may write with no name above it."""
    has_extra_cell = usual_length == len(header.names) + 1 and bool(grid.cells(rows[0])[-1])
    if not has_extra_cell or separator == ",":  # with commas, the extra cell may come from a decimal one
        return False
    cells = grid.texts(*grid.spans(rows[:_INDEX_ROWS], 0))
    counting = [str(number) for number in range(len(cells) + 1)]
    return cells in (counting[:-1], counting[1:])  # from 0 or from 1


def _have_lost_cells(lengths: Indices, full_length: int, width: int, separator: str, has_remarks: bool) -> Mask:
    """Return which rows lack a cell that may have stood anywhere, so that their other cells cannot be trusted."""
    if separator in ALIGNED:  # a row that lined up has had its gaps filled, so any other may lack only its remark
        return lengths < (width - 1 if has_remarks else width)
    # Many programs leave out empty cells at a row's end. But if only a few rows are short, those are damaged.
    is_short = lengths < full_length
    if has_remarks or is_short.mean() > _RARE:
        return np.zeros(len(lengths), dtype=bool)
    return is_short


def _have_extra_cells(grid: Grid, rows: Indices, width: int) -> Mask:
    """Return which rows have something beyond the last column. Empty cells there, as spreadsheets add, are nothing."""
    has_extra = grid.counts[rows] > width
    long = np.flatnonzero(has_extra)
    starts, ends = grid.spans(rows[long], width, to_end=True)
    # The length alone clears the rows that end in bare separators, which may be all million of them.
    has_bytes = ends - starts >= grid.counts[rows[long]] - width
    has_extra[long] = False
    suspects = zip(long[has_bytes].tolist(), starts[has_bytes].tolist(), ends[has_bytes].tolist(), strict=True)
    for index, start, end in suspects:
        has_extra[index] = bool(grid.data[start:end].strip(b' \t\0,;|"'))
    return has_extra


def _wrong_length(name: str, grid: Grid, row: int, width: int, separator: str) -> DataError:
    """Return the error about a row with too few or too many cells. For too many, it names the likely cause."""
    length = grid.counts[row]
    cells = "cells" if length > 1 else "cell"
    columns = "columns" if width > 1 else "column"
    message = f"{name}, line {grid.lines[row]}: has {length} {cells}, but the table has {width} {columns}."
    if length > width:
        if unit_hint := kinds.unit_hint(" ".join(grid.cells(row)[-2:])):  # "120 h" was cut at its space
            message += unit_hint
        elif separator == ",":
            message += " A comma in a cell, also a decimal one, needs quotes around it."
    return DataError(message)
