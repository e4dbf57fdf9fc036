"""Find Windstats tables among a file's cells.

A table is known by its row of turbines, so several may stand side by side, or one beneath another.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.errors import DataError, shown
from windbn.fitting.growth.records.months import months_of
from windbn.tables.records.log import folded

Cells = Sequence[tuple[int, Sequence[str]]]

_FLEET = re.compile(r"\bturbines\b|\breporting (wind )?turbine")
_LENGTH = re.compile(r"\b(length|duration)\b|\bperiod\b.*\b(h|hours)\b|^hours\b")
_TOTAL = re.compile(r"^(total|sum)\b|\btotal$")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([,.'’\s])\d{3})(?:\1\d{3})*")
_EMPTY = ("", "-", "–", "—")


@dataclass(frozen=True)
class Period:
    """``month`` counts from the year 0, and is the period's last. ``parts`` are the failures by subassembly.

    ``population`` is the label of its row of turbines, and ``place`` the line and column of their number.
    """

    name: str
    population: str
    month: int | None
    turbines: float
    hours: float
    parts: dict[str, float]
    total: float | None
    place: tuple[int, int]


def is_windstats(cells: Cells) -> bool:
    return bool(_anchors(cells))


def find_periods(cells: Cells, name: str, decimal: str | None) -> list[Period]:
    anchors = _anchors(cells)
    return [each for anchor in anchors for each in _table(cells, name, anchor, anchors, decimal)]


def _cell(cells: Cells, row: int, column: int) -> str:
    return cells[row][1][column] if column < len(cells[row][1]) else ""


def _anchors(cells: Cells) -> list[tuple[int, int]]:
    """The labels of rows of turbines: a number follows each, and a row of lengths is near."""
    return [
        (row, column)
        for row, (_, line) in enumerate(cells)
        for column, label in enumerate(line)
        if "urbine" in label.lower()
        and _FLEET.search(folded(label))
        and _has_digit(line[column + 1 :])
        and _length_row(cells, row, column) is not None
    ]


def _has_digit(texts: Iterable[str]) -> bool:
    return any(re.search(r"\d", each) for each in texts)


def _length_row(cells: Cells, row: int, column: int) -> int | None:
    near = (each for each in (row + 1, row - 1, row + 2) if 0 <= each < len(cells))
    return next((each for each in near if _LENGTH.search(folded(_cell(cells, each, column)))), None)


def _table(
    cells: Cells, name: str, anchor: tuple[int, int], anchors: Sequence[tuple[int, int]], decimal: str | None
) -> list[Period]:
    top, left = anchor
    right = min((column for row, column in anchors if column > left), default=max(len(line) for _, line in cells))
    below = min((row for row, column in anchors if column == left and row > top), default=len(cells))
    length = _length_row(cells, top, left) or 0
    rows = [row for row in range(top + 1, below) if row != length and _cell(cells, row, left)]
    total = next((row for row in rows if _TOTAL.search(folded(_cell(cells, row, left)))), None)
    if total is None and below < len(cells):
        raise DataError(f"{name}, line {cells[top][0]}: this table needs a row of totals, to end it before the next.")
    columns = [each for each in range(left + 1, right) if _has_digit(_cell(cells, row, each) for row in (top, length))]
    rows = [row for row in rows if (total is None or row < total) and any(_cell(cells, row, each) for each in columns)]
    above = range(max(min(top, length) - 3, 0), min(top, length))
    ended = max((row for row in above if _TOTAL.search(folded(_cell(cells, row, left)))), default=-1)
    heads = [[_cell(cells, row, each) for each in range(left, right)] for row in above if row > ended]
    columns = [each for each in columns if not any(_TOTAL.search(folded(head[each - left])) for head in heads)]
    months = months_of(heads, [each - left for each in columns])

    def number(row: int, column: int, what: str, least: float = 0, most: float = 1e15) -> float:
        text = _cell(cells, row, column)
        value = 0.0 if text in _EMPTY else _number(text, decimal)
        if not least <= value <= most or (row != length and value % 1):
            raise DataError(f"{name}, line {cells[row][0]}, column {column + 1}: {shown(text)} is not {what}.")
        return value

    periods = []
    for column, month in zip(columns, months, strict=True):
        parts: dict[str, float] = {}
        for row in rows:
            label = _cell(cells, row, left)
            parts[label] = parts.get(label, 0) + number(row, column, "a count of failures")
        has_total = total is not None and _cell(cells, total, column) not in _EMPTY
        if not has_total and not any(_cell(cells, row, column) for row in rows):
            raise DataError(f"{name}, column {column + 1}: this period has no failures entered. Write 0, or remove it.")
        periods.append(
            Period(
                f"column {column + 1}" if month is None else str(np.datetime64("0000-01") + np.timedelta64(month, "M")),
                _cell(cells, top, left),
                month,
                number(top, column, "a number of turbines", 1),
                number(length, column, "a period's length in hours, from 24 to a year's 8784", 24, 8784),
                parts,
                number(total, column, "a count of failures") if total is not None and has_total else None,
                (cells[top][0], column + 1),
            )
        )
    return periods


def _number(text: str, decimal: str | None) -> float:
    """Counts and hours are whole, so a mark before three digits groups thousands."""
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != decimal:
        return float(re.sub(r"\D", "", text))
    if mixed := re.fullmatch(r"([1-9]\d{0,2})[,.\s](\d{3})[,.](\d{1,2})", text):
        return float(f"{mixed[1]}{mixed[2]}.{mixed[3]}")
    return float(text.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d*)?([eE][-+]?\d+)?", text) else np.nan
