"""The cells of an xlsx workbook's sheet, as text."""

import datetime
import io
import warnings
from collections.abc import Iterator
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any

from windbn.base.errors import DataError, FileError, WindbnError, choices, shown
from windbn.tables.grid import Row
from windbn.tables.kinds import is_value
from windbn.tables.numbers import TYPED

_LOOKED_AT = 200


def sheet_rows(path: Path, data: bytes, sheet: str | None) -> list[Row]:
    """The rows that hold anything, all of one length. A formula gives the value that was saved with it."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not change a value
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            rows = list(_rows(_chosen(path, book.worksheets, sheet)))
    except WindbnError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise FileError(f"{path}: cannot be read as an xlsx workbook: {shown(error)}.") from None
    width = max((len(cells) for _, cells in rows), default=0)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _chosen(path: Path, sheets: list[Any], name: str | None) -> Any:
    titles = [each.title for each in sheets]
    if name is not None:
        for spellings in (titles, [each.casefold() for each in titles], [str(n + 1) for n in range(len(titles))]):
            for wanted in (str(name), str(name).casefold()):
                if wanted in spellings:
                    return sheets[spellings.index(wanted)]
        raise DataError(f"{path}: has no sheet {shown(name)}.{choices(name, titles)}")
    visible = [each for each in sheets if each.sheet_state == "visible"] or sheets
    heads = [[cells for _, cells in islice(_rows(each), _LOOKED_AT)] for each in visible]
    sizes = [sum(any(is_value(cell.strip()) for cell in cells) for cells in head) for head in heads]
    least = min(max(sizes), 2)  # a cover sheet with one date on it is no table
    found = [each for each, size, head in zip(visible, sizes, heads, strict=True) if head and size >= least]
    if len(found) > 1:
        listed = ", ".join(repr(each.title) for each in found)
        raise DataError(f'{path}: several sheets hold tables: {listed}. Choose one, as in --sheet "{found[0].title}".')
    return (found or visible)[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a size that cuts the table short
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = [as_text(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield line, cells


def as_text(value: object) -> str:
    """A typed value, in a spelling that has one meaning."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return TYPED + str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):  # a spreadsheet's fraction of a day may fall just short of the second
        return (value + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
