"""From a file, a data frame or a list to a table. The package's docstring lists the steps."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.files import as_path
from windbn.base.notes import Note
from windbn.tables import legend, netcdf, parquet, separators
from windbn.tables.body import Body, comment_rows, find_body
from windbn.tables.cells import Cells, GridCells
from windbn.tables.conversions import with_conversions
from windbn.tables.frames import Frame, frame_of
from windbn.tables.grid import Grid, Row
from windbn.tables.names import split_unit
from windbn.tables.numbers import TYPED
from windbn.tables.options import TableOptions
from windbn.tables.splitting import split_text
from windbn.tables.table import Column, Table
from windbn.tables.unpacking import ZIP, as_utf8, unpacked
from windbn.tables.where import apply_choices
from windbn.tables.workbook import NO_WORKBOOK, Workbook, sheet_rows

_HEAD_BYTES = 2**18  # from which the separator is chosen
_MARKUP_STARTS = ("<?xml", "<!doctype", "<html", '{"', "{\n", "[{", "[\n")  # often a download that failed
_NO_OPTIONS = TableOptions()


@dataclass(frozen=True)
class TextFile:
    """A text that has been unpacked and converted to UTF-8, with plain line ends.

    Attributes:
        name: What messages call it.
        data: Its bytes.
        workbook: The workbook whose single column held the text, if it came from one.
    """

    name: str
    data: bytes
    workbook: Workbook = NO_WORKBOOK


@dataclass(frozen=True)
class _SplitFile:
    """A file's cells, what parted them, and whether its last line has its line end."""

    name: str
    grid: Grid
    separator: str
    is_ended: bool
    workbook: Workbook


def load(source: object, options: TableOptions = _NO_OPTIONS) -> object:
    """Return what a file holds, for ``read_table`` and ``read_cells``, so that it is opened only once.

    A text comes as a ``TextFile``, which a caller may look into. Whatever is not a file's path is returned as it is.
    """
    if not isinstance(source, str | os.PathLike):
        return source
    name, path = str(source), as_path(source)
    data = unpacked(path)
    if data.startswith(ZIP):
        rows, workbook = sheet_rows(path, data, options.sheet)
        if any(len(row.cells) > 1 or row.cells[0].startswith(TYPED) for row in rows):
            return _SplitFile(name, Grid.from_rows(rows), "\t", True, workbook)  # a tab hints at no decimal mark
        return TextFile(name, _text_in_first_column(rows), workbook)
    if options.sheet is not None:
        raise ArgumentError(f"{path}: is not a workbook, so it has no sheet {shown(options.sheet)}.")
    if data.startswith(parquet.FIRST_BYTES):
        return parquet.read_parquet(name, data, options.where)
    if data.startswith(netcdf.FIRST_BYTES):
        return netcdf.read_netcdf(name, data, options.where)
    return TextFile(name, as_utf8(path, data, options.encoding))


def read_table(source: object, options: TableOptions = _NO_OPTIONS) -> Table:
    """Return the table in a file, a data frame or a list.

    Args:
        source: A file's path, what ``load`` made of one, or a data frame. A series, a list or an array is one column,
            called "column 1".
        options: What the user said about how to read it.

    Raises:
        ArgumentError: ``source`` is none of those, or an option does not suit it.
        FileError: The file cannot be read, unpacked or decoded.
        LimitError: The file is too large.
        DataError: The source holds no table, or it could be read in two ways.

    Examples:
        >>> table = read_table(["4,2", "n/a", "1.250,5"])
        >>> table.numbers(table.columns[0]).tolist()
        [4.2, nan, 1250.5]
    """
    loaded = _split(load(source, options), options)
    table = _table_of_file(loaded, options) if isinstance(loaded, _SplitFile) else _table_of_frame(loaded, options)
    return apply_choices(with_conversions(table))


def read_cells(source: object, options: TableOptions = _NO_OPTIONS) -> list[Row]:
    """Return each row that is neither empty nor a comment, for a layout that is not one header above rows of data.

    The arguments are those of ``read_table``. A data frame's names are line 1.
    """
    loaded = _split(load(source, options), options)
    if isinstance(loaded, _SplitFile):
        return loaded.grid.rows(np.flatnonzero(~comment_rows(loaded.grid)))
    columns = [cells.texts() for _, cells in loaded.columns]
    rows = [[column.name for column, _ in loaded.columns], *map(list, zip(*columns, strict=True))]
    return [Row(line, cells) for line, cells in enumerate(rows, start=1) if any(cells)]


def _split(loaded: object, options: TableOptions) -> _SplitFile | Frame:
    """Return the cells of whatever ``load`` returned."""
    if isinstance(loaded, TextFile):
        return _split_text(loaded, options)
    if isinstance(loaded, _SplitFile | Frame):
        return loaded
    if netcdf.is_xarray(loaded):
        return netcdf.read_xarray(loaded, options.where)
    return frame_of(loaded, options.where)


def _split_text(file: TextFile, options: TableOptions) -> _SplitFile:
    data = file.data
    is_ended = data.endswith(b"\n")
    if not is_ended:
        data += b"\n"
    head_end = data.find(b"\n", _HEAD_BYTES) + 1 or len(data)
    head = data[:head_end].decode()
    if head.lstrip().lower().startswith(_MARKUP_STARTS):
        raise DataError(f"{file.name}: is a web page, XML or JSON, not a table. Save the table as CSV or xlsx.")
    separator = separators.separator_of(file.name, head, options.decimal)
    if separators.DECLARED.match(head):
        data = data[data.index(b"\n") :]  # its line end stays, so that the lines keep their numbers
    return _SplitFile(file.name, split_text(data, separator), separator, is_ended, file.workbook)


def _table_of_file(file: _SplitFile, options: TableOptions) -> Table:
    body = find_body(file.name, file.grid, file.separator, file.is_ended)
    cells = _uniquely_named(_columns_of_grid(file.grid, body))
    table = Table(file.name, cells, file.grid.lines[body.rows], file.separator, options)
    table.above, table.below = body.above, body.below
    table.date_system, table.text_sheets = file.workbook.date_system, file.workbook.text_sheets
    for reason, lines in body.left_out.items():
        table.leave_out(lines, reason)
    if body.has_spare_name:
        last = table.columns[-1]
        text = (
            f"line {body.header.line} has more names than the rows have cells, so {last.name!r} is empty. "
            "If a name holds a space, the names after it stand over the wrong columns: put that name in quotes."
        )
        table.add_note(Note("spare-name", text, is_warning=True))
    if body.header.may_be_data():
        text = f"line {body.header.line} was read as the columns' names, but it looks like data. If it is, add names."
        table.add_note(Note("header-may-be-data", text, is_warning=True))
    return legend.described(table)


def _table_of_frame(frame: Frame, options: TableOptions) -> Table:
    if not frame.length or not frame.columns:
        raise DataError(f"{frame.name}: is empty, so it has no rows.")
    lines = np.arange(frame.length) + 1
    table = Table(frame.name, _uniquely_named(frame.columns), lines, None, replace(options, where=frame.where))
    table.notes.extend(frame.notes)
    table.attributes = frame.attributes
    return table


def _text_in_first_column(rows: list[Row]) -> bytes:
    """Return the text that a spreadsheet opened without splitting it, and so saved with a whole line in each cell."""
    texts = {row.line: row.cells[0].replace("\n", " ") for row in rows}
    last_line = max(texts, default=0)
    return "".join(texts.get(line, "") + "\n" for line in range(1, last_line + 1)).encode()


def _columns_of_grid(grid: Grid, body: Body) -> list[tuple[Column, Cells]]:
    """Return a file's columns, without those that have neither a name nor cells, such as a spreadsheet's margin."""

    def entry(header_row: list[str], position: int) -> str:
        index = position - body.shift
        return header_row[index] if 0 <= index < len(header_row) else ""

    header = body.header
    found: list[tuple[Column, Cells]] = []
    for position in range(body.width):
        cells = GridCells(grid, body.rows, position, to_end=body.has_remarks and position == body.width - 1)
        name = entry(header.names, position)
        if name or not cells.is_empty():
            found.append((Column(name, entry(header.units, position), entry(header.aliases, position)), cells))
    return found


def _uniquely_named(found: Sequence[tuple[Column, Cells]]) -> dict[Column, Cells]:
    """Return the cells by column, each with its heading's unit. A missing or repeated name gets its position."""
    repeats = Counter(column.name for column, _ in found)
    columns = {}
    for position, (column, cells) in enumerate(found, start=1):
        if not column.name:
            name = f"column {position}"
        elif repeats[column.name] > 1:
            name = f"{column.name} (column {position})"
        else:
            name = column.name
        columns[replace(column, name=name, unit=column.unit or split_unit(column.name)[1])] = cells
    return columns
