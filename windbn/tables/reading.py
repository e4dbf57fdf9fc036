"""From a file, a data frame or a list to a table. The package's docstring lists the steps."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.files import FilePath, as_path
from windbn.tables import separators
from windbn.tables.body import Body, comment_rows, find_body
from windbn.tables.cells import Cells, GridCells, SeriesCells
from windbn.tables.grid import Grid, Row
from windbn.tables.names import split_unit
from windbn.tables.numbers import TYPED
from windbn.tables.options import TableOptions
from windbn.tables.splitting import split_text
from windbn.tables.table import Column, Table
from windbn.tables.unpacking import ZIP, as_utf8, unpacked
from windbn.tables.workbook import sheet_rows

if TYPE_CHECKING:
    import pandas as pd

_HEAD_BYTES = 2**18  # from which the separator is chosen
_MARKUP_STARTS = ("<?xml", "<!doctype", "<html", '{"', "{\n", "[{", "[\n")  # often a download that failed
_NO_OPTIONS = TableOptions()


@dataclass(frozen=True)
class _SplitFile:
    """A file's cells, what parted them, and whether its last line has its line end."""

    grid: Grid
    separator: str
    is_ended: bool


@dataclass(frozen=True)
class _FoundColumn:
    """A column as its source gives it. Its name may be empty, or the same as another's."""

    name: str
    cells: Cells
    unit: str = ""
    alias: str = ""


def read_table(source: object, options: TableOptions = _NO_OPTIONS) -> Table:
    """Return the table in a file, a data frame or a list.

    Args:
        source: A file's path or a data frame. A series, a list or an array is one column, called "column 1".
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
    if not isinstance(source, str | os.PathLike):
        return _table_of_frame(_as_frame(source), options)
    name = str(source)
    file = _split_file(source, options)
    body = find_body(name, file.grid, file.separator, file.is_ended)
    columns = _uniquely_named(_columns_of_grid(file.grid, body))
    table = Table(name, columns, file.grid.lines[body.rows], file.separator, options)
    for reason, lines in body.left_out.items():
        table.leave_out(lines, reason)
    return table


def read_cells(source: object, options: TableOptions = _NO_OPTIONS) -> list[Row]:
    """Return each row that is neither empty nor a comment, for a layout that is not one header above rows of data.

    The arguments are those of ``read_table``. A data frame's names are line 1.
    """
    if isinstance(source, str | os.PathLike):
        grid = _split_file(source, options).grid
        return grid.rows(np.flatnonzero(~comment_rows(grid)))
    frame = _as_frame(source)
    columns = [SeriesCells(frame.iloc[:, index]).texts() for index in range(frame.shape[1])]
    rows = [_frame_names(frame), *map(list, zip(*columns, strict=True))]
    return [Row(line, cells) for line, cells in enumerate(rows, start=1) if any(cells)]


def _split_file(source: FilePath, options: TableOptions) -> _SplitFile:
    """Return the cells of a text or of a workbook."""
    path = as_path(source)
    data = unpacked(path)
    if data.startswith(ZIP):
        rows = sheet_rows(path, data, options.sheet)
        if any(len(row.cells) > 1 or row.cells[0].startswith(TYPED) for row in rows):
            return _SplitFile(Grid.from_rows(rows), "\t", is_ended=True)  # a tab hints at neither decimal mark
        data = _text_in_first_column(rows)
    elif options.sheet is not None:
        raise ArgumentError(f"{path}: is not a workbook, so it has no sheet {shown(options.sheet)}.")
    else:
        data = as_utf8(path, data, options.encoding)

    is_ended = data.endswith(b"\n")
    if not is_ended:
        data += b"\n"
    head_end = data.find(b"\n", _HEAD_BYTES) + 1 or len(data)
    head = data[:head_end].decode()
    if head.lstrip().lower().startswith(_MARKUP_STARTS):
        raise DataError(f"{path}: is a web page, XML or JSON, not a table. Save the table as CSV or xlsx.")
    separator = separators.separator_of(str(path), head, options.decimal)
    if separators.DECLARED.match(head):
        data = data[data.index(b"\n") :]  # its line end stays, so that the lines keep their numbers
    return _SplitFile(split_text(data, separator), separator, is_ended)


def _text_in_first_column(rows: list[Row]) -> bytes:
    """Return the text that a spreadsheet opened without splitting it, and so saved with a whole line in each cell."""
    texts = {row.line: row.cells[0].replace("\n", " ") for row in rows}
    last_line = max(texts, default=0)
    return "".join(texts.get(line, "") + "\n" for line in range(1, last_line + 1)).encode()


def _columns_of_grid(grid: Grid, body: Body) -> list[_FoundColumn]:
    """Return a file's columns, without those that have neither a name nor cells, such as a spreadsheet's margin."""

    def entry(header_row: list[str], position: int) -> str:
        index = position - body.shift
        return header_row[index] if 0 <= index < len(header_row) else ""

    header = body.header
    found = []
    for position in range(body.width):
        cells = GridCells(grid, body.rows, position, to_end=body.has_remarks and position == body.width - 1)
        name = entry(header.names, position)
        if name or not cells.is_empty():
            found.append(_FoundColumn(name, cells, entry(header.units, position), entry(header.aliases, position)))
    return found


def _uniquely_named(found: list[_FoundColumn]) -> dict[Column, Cells]:
    """Return the cells by column. A missing or repeated name gets the column's position."""
    names = [column.name for column in found]
    columns = {}
    for position, column in enumerate(found, start=1):
        if not column.name:
            name = f"column {position}"
        elif names.count(column.name) > 1:
            name = f"{column.name} (column {position})"
        else:
            name = column.name
        unit = column.unit or split_unit(column.name)[1]
        columns[Column(name, unit, column.alias)] = column.cells
    return columns


def _as_frame(source: object) -> "pd.DataFrame":
    """Return data from Python as a data frame. An index of names or times becomes a column."""
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        has_labels = any(source.index.names) or isinstance(source.index, pd.DatetimeIndex)
        return source.reset_index(allow_duplicates=True) if has_labels else source
    if isinstance(source, list | tuple | range):
        is_flat = isinstance(source, range) or not any(map(pd.api.types.is_list_like, source))
    else:
        is_flat = isinstance(source, np.ndarray | pd.Series | pd.Index) and source.ndim == 1
    if not is_flat:
        raise ArgumentError(
            f"the data must be a file's path, a data frame or a flat list of values, not {shown(source)}."
        )
    return pd.Series(source).reset_index(drop=True).to_frame("")


def _frame_names(frame: "pd.DataFrame") -> list[str]:
    """Return a frame's names, with the levels of each joined. pandas' "Unnamed: 0" stands for no name."""
    names = []
    for label in frame.columns:
        levels = map(str, label) if isinstance(label, tuple) else [str(label)]
        names.append(" ".join(level for level in levels if not level.startswith("Unnamed: ")).strip())
    return names


def _table_of_frame(frame: "pd.DataFrame", options: TableOptions) -> Table:
    if frame.empty:
        raise DataError("the data: is empty, so it has no rows.")
    names = _frame_names(frame)
    found = [_FoundColumn(name, SeriesCells(frame.iloc[:, index])) for index, name in enumerate(names)]
    return Table("the data", _uniquely_named(found), np.arange(len(frame)) + 1, None, options)
