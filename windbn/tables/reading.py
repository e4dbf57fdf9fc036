"""From a file, a data frame or a list to a table."""

import os
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np

from windbn.base.errors import ArgumentError, DataError, shown
from windbn.base.files import FilePath, as_path
from windbn.tables import separators
from windbn.tables.body import comments, find_body
from windbn.tables.cells import Cells, GridCells, SeriesCells
from windbn.tables.grid import BLANKS, Grid, Row, from_rows, split
from windbn.tables.names import split_unit
from windbn.tables.numbers import TYPED
from windbn.tables.options import TableOptions
from windbn.tables.splitting import ALIGNED, rows_of
from windbn.tables.table import Column, Table
from windbn.tables.unpacking import ZIP, as_utf8, unpacked
from windbn.tables.workbook import sheet_rows

if TYPE_CHECKING:
    import pandas as pd

_HEAD_BYTES = 2**18


_UNAIDED = TableOptions()


def read_table(source: "FilePath | pd.DataFrame", reading: TableOptions = _UNAIDED) -> Table:
    """A series, a list or an array is a table of one column, which is called "column 1"."""
    if not isinstance(source, str | os.PathLike):
        return _from_frame(_as_frame(source), reading)
    name = str(source)
    grid, separator, is_ended = _grid(source, reading)
    body = find_body(name, grid, separator, is_ended)
    names, units, aliases = (
        [""] * body.shift + each for each in (body.header.names, body.header.units, body.header.aliases)
    )
    found = []
    for index, own, unit, alias in zip_longest(range(body.width), names, units[: body.width], aliases[: body.width]):
        cells = GridCells(grid, body.rows, index, body.has_remarks and index == body.width - 1)
        if own or not cells.is_empty():
            found.append((own or "", unit, alias or "", cells))
    table = Table(name, _named(found), grid.lines[body.rows], separator, reading)
    for reason, lines in body.left_out.items():
        table.leave_out(lines, reason)
    return table


def read_cells(source: "FilePath | pd.DataFrame", reading: TableOptions = _UNAIDED) -> list[Row]:
    """Each row that is neither empty nor a comment, with its line. A data frame's names are line 1."""
    if isinstance(source, str | os.PathLike):
        grid = _grid(source, reading)[0]
        return [(int(grid.lines[row]), grid.cells(row)) for row in np.flatnonzero(~comments(grid))]
    frame = _as_frame(source)
    columns = [SeriesCells(frame.iloc[:, index]).texts() for index in range(frame.shape[1])]
    rows = enumerate([_frame_names(frame), *map(list, zip(*columns, strict=True))], start=1)
    return [(line, cells) for line, cells in rows if any(cells)]


def _grid(source: FilePath, reading: TableOptions) -> tuple[Grid, str, bool]:
    """The cells, the separator, and whether the last line is ended."""
    path = as_path(source)
    data = unpacked(path)
    if data.startswith(ZIP):
        rows = sheet_rows(path, data, reading.sheet)
        if any(len(cells) > 1 or cells[0].startswith(TYPED) for _, cells in rows):
            return from_rows(rows), "\t", True
        lines = {line: cells[0].replace("\n", " ") for line, cells in rows}  # a text that was opened but not split
        data = "".join(lines.get(line + 1, "") + "\n" for line in range(max(lines, default=0))).encode()
    elif reading.sheet is not None:
        raise ArgumentError(f"{path}: is not a workbook, so it has no sheet {shown(reading.sheet)}.")
    else:
        data = as_utf8(path, data, reading.encoding)
    if not (is_ended := data.endswith(b"\n")):
        data += b"\n"
    head = data[: data.find(b"\n", _HEAD_BYTES) + 1 or None].decode()
    if head.lstrip().lower().startswith(("<?xml", "<!doctype", "<html", '{"', "{\n", "[{", "[\n")):
        raise DataError(f"{path}: is a web page, XML or JSON, not a table. Save the table as CSV or xlsx.")
    separator = separators.separator_of(str(path), head, reading.decimal)
    if declared := separators.DECLARED.match(head):
        data = data[len(declared[0].encode()) - 1 :]
    grid = split(data, separator) if separator == BLANKS or separator not in ALIGNED else None
    if grid is not None and separator == BLANKS and len(grid):
        is_short = grid.counts < np.bincount(grid.counts).argmax()
        grid = None if is_short[is_short.argmin() : -1].any() else grid  # their places may show what they lack
    return from_rows(rows_of(data.decode(), separator)) if grid is None else grid, separator, is_ended


def _named(found: list[Any]) -> dict[Column, Cells]:
    """From each column's name, unit, alias and cells."""
    names = [each[0] for each in found]
    columns: dict[Column, Cells] = {}
    for place, (name, unit, alias, cells) in enumerate(found, start=1):
        unique = f"{name} (column {place})" if names.count(name) > 1 else name
        columns[Column(unique if name else f"column {place}", unit or split_unit(name)[1], alias)] = cells
    return columns


def _as_frame(source: Any) -> "pd.DataFrame":
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        has_labels = any(source.index.names) or isinstance(source.index, pd.DatetimeIndex)
        return source.reset_index(allow_duplicates=True) if has_labels else source
    if isinstance(source, list | tuple | range | np.ndarray | pd.Series | pd.Index):
        is_flat = getattr(source, "ndim", 1) == 1
        if is_flat and (not isinstance(source, list | tuple) or not any(map(pd.api.types.is_list_like, source))):
            return pd.Series(source).reset_index(drop=True).to_frame("")
    raise ArgumentError(f"the data must be a file's path, a data frame or a flat list of values, not {shown(source)}.")


def _frame_names(frame: "pd.DataFrame") -> list[str]:
    parts = [each if isinstance(each, tuple) else (each,) for each in frame.columns]
    return [" ".join(str(part) for part in each if not str(part).startswith("Unnamed: ")).strip() for each in parts]


def _from_frame(frame: "pd.DataFrame", reading: TableOptions) -> Table:
    if frame.empty:
        raise DataError("the data: is empty, so it has no rows.")
    found = [(name, None, "", SeriesCells(frame.iloc[:, index])) for index, name in enumerate(_frame_names(frame))]
    return Table("the data", _named(found), np.arange(len(frame)) + 1, None, reading)
