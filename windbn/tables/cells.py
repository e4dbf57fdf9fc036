"""One column's cells, from a grid of text or from a data frame. A new source of tables implements ``Cells``."""

import datetime
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Protocol, Self

import numpy as np

from windbn.base.arrays import Indices
from windbn.tables.dates import DAY
from windbn.tables.grid import Grid, Places
from windbn.tables.numbers import TYPED
from windbn.tables.shapes import Packed, pack

if TYPE_CHECKING:
    import pandas as pd

_ALL = slice(None)


class Cells(Protocol):
    """The cells of one column."""

    def dtype_kind(self) -> str:
        """Return numpy's letter for what the source holds: "f" numbers, "M" times, "m" durations, or "O" text."""

    def typed(self) -> np.ndarray | None:
        """Return the column as floats or as times in UTC, or None unless its source holds it so. Durations are days."""

    def packed(self, rows: slice = ...) -> Packed:
        """Return some rows, by default all, as bytes from which numbers and dates are read."""

    def texts(self, rows: slice = ...) -> list[str]:
        """Return some rows, by default all, as stripped text."""

    def chosen(self, rows: Indices) -> "Cells":
        """Return the same column with only these rows."""


@dataclass(frozen=True)
class GridCells:
    """A column of a file.

    Attributes:
        grid: The file's cells.
        rows: The grid's rows of data.
        column: The column's position, from 0.
        to_end: Whether each cell runs on to the end of its row, as a remark with commas in it does.
    """

    grid: Grid
    rows: Indices
    column: int
    to_end: bool

    def dtype_kind(self) -> str:
        return "O"

    def typed(self) -> None:
        return None

    def packed(self, rows: slice = _ALL) -> Packed:
        return self.grid.packed(*self._spans(rows))

    def texts(self, rows: slice = _ALL) -> list[str]:
        # A cell that runs on may span the zero bytes with which a grid parts cells.
        return [text.replace("\0", " ").strip() for text in self.grid.texts(*self._spans(rows))]

    def chosen(self, rows: Indices) -> Self:
        return replace(self, rows=self.rows[rows])

    def is_empty(self) -> bool:
        return not np.strings.strip(self.packed(), b' \t"').any()

    def _spans(self, rows: slice) -> tuple[Places, Places]:
        return self.grid.spans(self.rows[rows], self.column, self.to_end)


@dataclass(frozen=True)
class SeriesCells:
    """A column of a data frame."""

    series: "pd.Series"

    def dtype_kind(self) -> str:
        kind = self.series.dtype.kind
        if kind in "iuf":
            return "f"
        return kind if kind in "Mm" else "O"

    def typed(self) -> np.ndarray | None:
        series, kind = self.series, self.dtype_kind()
        if kind == "M":
            in_utc = series.dt.tz_convert(None) if series.dt.tz else series
            return in_utc.to_numpy("M8[s]")
        if kind == "m":
            return series.dt.total_seconds().to_numpy(float, na_value=np.nan) / DAY
        if kind == "f":
            return series.to_numpy(float, na_value=np.nan, copy=True)
        return None

    def packed(self, rows: slice = _ALL) -> Packed:
        return pack(self._as_texts(rows))

    def texts(self, rows: slice = _ALL) -> list[str]:
        return [text.strip() for text in self._as_texts(rows)]

    def chosen(self, rows: Indices) -> Self:
        return replace(self, series=self.series.iloc[rows])

    def _as_texts(self, rows: slice) -> list[str]:
        part = self.series.iloc[rows]
        values = part.to_numpy() if part.dtype == np.float32 else part  # so that 1.1 is not 1.100000023841858
        return ["" if is_missing else as_text(value) for value, is_missing in zip(values, part.isna(), strict=True)]


def as_text(value: object) -> str:
    """Return a value from a workbook or a data frame as text that has one reading, whatever the decimal mark."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return TYPED + str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):  # a spreadsheet's fraction of a day may fall just short of the second
        return (value + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
