"""Where a table's cells come from: a grid of text, or a data frame."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from windbn.base.arrays import Indices
from windbn.tables.grid import Grid, Places
from windbn.tables.shapes import Packed, pack
from windbn.tables.workbook import as_text


class Cells(Protocol):
    """One column."""

    def typed(self) -> np.ndarray | None:
        """The numbers or dates, if they never were text."""

    def packed(self, rows: slice = ...) -> Packed: ...

    def texts(self, rows: slice = ...) -> list[str]: ...


@dataclass(frozen=True)
class GridCells:
    grid: Grid
    rows: Indices
    column: int
    to_end: bool

    def typed(self) -> None:
        return None

    def packed(self, rows: slice = slice(None)) -> Packed:
        return self.grid.packed(*self._spans(rows))

    def texts(self, rows: slice = slice(None)) -> list[str]:
        return [each.replace("\0", " ").strip() for each in self.grid.texts(*self._spans(rows))]

    def is_empty(self) -> bool:
        return not np.strings.strip(self.packed(), b' \t"').any()

    def _spans(self, rows: slice) -> tuple[Places, Places]:
        return self.grid.spans(self.rows[rows], self.column, self.to_end)


@dataclass(frozen=True)
class SeriesCells:
    series: Any

    def typed(self) -> np.ndarray | None:
        if self.series.dtype.kind == "M":
            return (self.series.dt.tz_convert(None) if self.series.dt.tz else self.series).to_numpy("M8[s]")
        return self.series.to_numpy(float, na_value=np.nan, copy=True) if self.series.dtype.kind in "iuf" else None

    def packed(self, rows: slice = slice(None)) -> Packed:
        return pack(self._spelt(rows))

    def texts(self, rows: slice = slice(None)) -> list[str]:
        return [each.strip() for each in self._spelt(rows)]

    def _spelt(self, rows: slice) -> list[str]:
        part = self.series.iloc[rows]
        return ["" if is_missing else as_text(each) for each, is_missing in zip(part, part.isna(), strict=True)]
