"""The bins of a frequency table of wind speeds, from their labels.

A label is one number, a range ("4-5", "4 to <5", "(4, 5]", "4 bis 5 m/s") or an open end ("<1", ">25", "25+"). The
numbers and signs in a label decide what it is, so the words between them may be in any language.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Self

import numpy as np

from windbn.base.arrays import Array
from windbn.base.notes import Note
from windbn.base.units import SPEED_UNITS
from windbn.tables.names import words
from windbn.tables.table import Column

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?|(?<![\w.])\.\d+")
_UNIT = re.compile(rf"(?<![a-z])(?:{'|'.join(SPEED_UNITS.values())})(?![a-z])", re.IGNORECASE)
_INTERVAL = re.compile(r"[(\[\]]\s*(-?[\d.]+|-inf)\s*,\s*([\d.]+|inf)\s*[)\]\[]", re.IGNORECASE)  # pandas' and R's
_LONGEST_LABEL = 40
_BELOW = frozenset(("below", "under", "less", "up", "unter", "bis", "moins", "menos", "meno", "onder", "tot", "do"))
_ABOVE = frozenset(("above", "over", "more", "greater", "uber", "ab", "plus", "mas", "mais", "oltre", "boven", "inf"))
_OPEN_EDGE = 99  # from which an upper edge may stand for infinity
_ROUNDINGS = (1.0, 0.1, 0.01, 0.001)
_UNEVEN = 0.25  # of a step, as labels are that were converted to another unit and rounded
_LEAST_FILLED = 0.6  # the share of the even steps that must have a row, as empty bins may be left out
_FEWEST_WIDENING = 5  # bins; fewer centres may fit such bins by chance
_DIGITS = 6  # to which differences of labels are compared


class Position(Enum):
    """Where a single number lies in the bin that it labels. The values are the words of a message."""

    CENTRE = "centres"
    LOWER = "lower edges"
    UPPER = "upper edges"


@dataclass(frozen=True)
class Label:
    """The speeds that a label names. One number is both ends, and an open end is infinite."""

    low: float
    high: float

    @property
    def is_point(self) -> bool:
        return self.low == self.high

    @property
    def is_range(self) -> bool:
        return -math.inf < self.low < self.high < math.inf


@dataclass(frozen=True)
class Bins:
    """How often the wind was in each range of speeds.

    Attributes:
        lows: The bins' lower edges, in rising order.
        highs: Their upper edges. The last may be infinite.
        weights: The count or the share of each bin.
        calms: The count or the share of the calms, if the table lists them apart from a bin that starts at 0.
        are_counts: Whether the weights count observations. If not, the size of the sample is not known.
    """

    lows: Array
    highs: Array
    weights: Array
    calms: float
    are_counts: bool

    @property
    def total(self) -> float:
        """The weight of all bins and the calms."""
        return float(self.weights.sum()) + self.calms

    @property
    def middles(self) -> Array:
        """The middle of each bin. An open bin is taken to be as wide as the one below it."""
        widths = self.highs - self.lows
        return self.lows + np.where(np.isfinite(widths), widths, np.roll(widths, 1)) / 2

    def scaled(self, factor: float) -> Self:
        """Return the bins with all their speeds multiplied by a factor."""
        return replace(self, lows=self.lows * factor, highs=self.highs * factor)


@dataclass(frozen=True)
class FrequencyTable:
    """A frequency table of wind speeds, ready for a fit.

    Attributes:
        bins: Its bins in m/s.
        other_readings: The same bins under each other position of their labels, if the table does not state one.
        rows: How many rows of the table were used.
        columns: The names of the columns that were read, by role.
        used: Those columns.
        unit: The unit that the labels were read in.
        height: The height of the measurement in metres, if it is known.
        notes: How the table was read, and any doubt about that.
    """

    bins: Bins
    other_readings: dict[Position, Bins]
    rows: int
    columns: dict[str, str]
    used: tuple[Column, ...]
    unit: str
    height: float | None
    notes: tuple[Note, ...]


def read_label(text: str) -> Label | None:
    """Return the speeds that a bin's label names, or None if it names none.

    >>> read_label("4 to <5 m/s"), read_label("25+"), read_label("calm")
    (Label(low=4.0, high=5.0), Label(low=25.0, high=inf), None)
    """
    if len(text) > _LONGEST_LABEL:
        return None
    text = _UNIT.sub(" ", text).strip()
    interval = _INTERVAL.fullmatch(text)
    found = interval.groups() if interval else _NUMBER.findall(text)
    try:
        numbers = [float(number.replace(",", ".")) for number in found]
    except ValueError:  # an interval's end such as "1.2.3"
        return None
    if len(numbers) == 1:
        return _label_of_one_number(text, numbers[0])
    if len(numbers) == 2 and numbers[0] < numbers[1] and ":" not in text:
        return range_label(max(numbers[0], 0.0), numbers[1])
    return None


def range_label(low: float, high: float) -> Label:
    """Return the label of a range. One such as "25-999" is open at its top."""
    is_open = high >= _OPEN_EDGE and high > 2 * low > 0
    return Label(low, math.inf if is_open else high)


def unit_in_label(text: str) -> str | None:
    """Return the unit of speed as a label writes it, or None."""
    match = _UNIT.search(text)
    return match[0] if match else None


def are_evenly_spaced(points: Sequence[float]) -> bool:
    """Return whether rising numbers lie on even steps, and fill most of them. The first may be off, as 0.25 may."""
    if len(points) < 3:
        return False
    steps = np.diff(points[1:]) / _smallest_step(points[1:])
    are_whole = np.allclose(steps, steps.round(), atol=_UNEVEN) or np.allclose(steps, np.median(steps), rtol=_UNEVEN)
    return bool(are_whole) and len(steps) >= _LEAST_FILLED * steps.sum()


def widening_edges(centres: Sequence[float]) -> Array | None:
    """Return the edges of bins that touch, start at 0 and get wider, or None if no such bins have these centres.

    >>> widening_edges([1, 3, 5.5, 9, 15.5]).tolist()
    [0.0, 2.0, 4.0, 7.0, 11.0, 20.0]
    """
    edges = [0.0]
    for centre in centres:
        edges.append(2 * centre - edges[-1])
    widths = np.diff(edges).round(_DIGITS)
    if len(widths) < _FEWEST_WIDENING or widths[0] <= 0 or (np.diff(widths) < 0).any():
        return None
    return np.array(edges)


def _smallest_step(points: Sequence[float]) -> float:
    """Return the least difference between distinct numbers, of which there are at least two."""
    return float(np.diff(np.unique(points)).min())


def edges_of(labels: Sequence[Label], position: Position) -> tuple[Array, Array]:
    """Return the lower and the upper edges of the bins that have these labels, which are distinct and in rising order.

    Args:
        labels: The labels.
        position: Where a label that is one number lies in its bin.
    """
    lows = np.array([label.low for label in labels])
    highs = np.array([label.high for label in labels])
    is_point = lows == highs
    if is_point.sum() > 1:
        points = lows[is_point].tolist()
        reach = _smallest_step(points[1:] if len(points) > 2 else points)  # the first bin may be half as wide
        lows[is_point], highs[is_point] = _around_points(lows[is_point], position, reach)
    else:
        reach = rounding_step(lows, highs)
        lows, highs = lows - reach / 2, highs + reach / 2
    # Labels that are all open, as "<2" and "<4" are, each end where their neighbour starts.
    lows[1:] = np.where(np.isinf(lows[1:]), highs[:-1], lows[1:])
    is_last_open = np.isinf(labels[-1].high)
    highs[:-1] = np.where(np.isinf(highs[:-1]), lows[1:], highs[:-1])
    # After "22-27", both ">27" and "28+" start at 27.5.
    if is_last_open and abs(lows[-1] - highs[-2]) <= reach:
        lows[-1] = highs[-2]
    if np.isinf(labels[0].low) and abs(highs[0] - lows[1]) <= reach:
        highs[0] = lows[1]
    return lows.clip(0), highs.clip(0)


def _label_of_one_number(text: str, number: float) -> Label | None:
    before, after = (part.strip() for part in _NUMBER.split(text))
    own_words = set(words(f"{before} {after}"))
    # The sign points the other way if the number comes first, as in "25 < v".
    if re.search("[>≥]", before) or re.search(r"[<≤+>]|^[-\u2013]$", after) or own_words & _ABOVE:
        return Label(number, math.inf)
    if "up" in words(after):
        return Label(number, math.inf)
    if re.search("[<≤]", before) or own_words & _BELOW:
        return Label(-math.inf, number)
    return None if before or after else Label(number, number)


def _around_points(points: Array, position: Position, step: float) -> tuple[Array, Array]:
    """Return the edges of bins that are labelled by one number each. A table may leave out its empty bins."""
    if position is Position.CENTRE:
        edges = None if are_evenly_spaced(points.tolist()) else widening_edges(points.tolist())
        if edges is not None:
            return edges[:-1], edges[1:]
        lows, highs = points - step / 2, points + step / 2
        highs[0] = min(highs[0], lows[1])
        return lows, highs
    if position is Position.UPPER:
        return np.append(0, points[:-1]), points
    return points, np.append(points[1:], points[-1] + step)


def rounding_step(lows: Array, highs: Array) -> float:
    """Return the step to which the speeds were rounded: 1 for "1-3" and "4-6". It is 0 for ranges that touch."""
    with np.errstate(invalid="ignore"):
        gaps = np.round(lows[1:] - highs[:-1], _DIGITS)
    gaps = gaps[np.isfinite(gaps)]
    if not len(gaps):
        return 0.0
    gap, count = Counter(gaps.tolist()).most_common(1)[0]
    return gap if gap in _ROUNDINGS and 2 * count > len(gaps) else 0.0
