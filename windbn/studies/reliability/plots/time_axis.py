"""The range of time in which a set of lives is worth seeing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError
from windbn.base.units import parse_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONG_TAIL = 12  # medians
_TOO_WIDE = 40  # medians; a linear axis would press the fall against its left end
_EARLY = 200
_MOST_DECADES = 15


class Outline(NamedTuple):
    """An unreliability at rising times, and at those that were asked."""

    times: Array
    failed: Array
    asked: Array
    failed_when_asked: Array

    def quantiles(self, *shares: float) -> Array | None:
        """When it has made these shares of its whole rise after time 0, or None if it is constant."""
        if not len(self.times) or not (rise := self.failed[-1] - self.failed[0]) > 1e-9 * self.failed[-1]:
            return None
        risen = np.maximum.accumulate(self.failed - self.failed[0])
        return self.times[np.searchsorted(risen, rise * np.array(shares)).clip(1, len(risen) - 1)]


@dataclass(frozen=True)
class Span:
    start: float
    end: float
    is_log: bool = False

    def grid(self, points: int = 400) -> Array:
        return (np.geomspace if self.is_log else np.linspace)(self.start, self.end, points)

    def holds(self, times: Array) -> np.ndarray:
        return (times >= self.start) & (times <= self.end)

    def apply(self, ax: "Axes", unit: str) -> None:
        ax.set_xscale("log" if self.is_log else "linear")
        ax.set(xlim=(self.start, self.end), xlabel=f"time ({unit})")


def is_early(outlines: Sequence[Outline]) -> bool:
    """Whether the asked times come so long before the fall that a linear chart would show nothing of them."""
    asked = np.concatenate([each.asked for each in outlines])
    failed = np.concatenate([each.failed_when_asked for each in outlines])
    return bool(len(asked) and 0 < failed.max() < 1e-3 and 0 < asked.max() < span(outlines).end / _EARLY)


def until(given: float | str, unit: str) -> Span:
    if not (end := parse_time(given, unit)):
        raise ArgumentError("until must be a time above 0.")
    return Span(0.0, end)


def span(outlines: Sequence[Outline], *, log: bool = False, zoom: bool = False) -> Span:
    """The fall of every curve, and the asked times.

    Time is logarithmic if that spans too much, or with ``log``. With ``zoom``, a sharp fall is shown alone.
    """
    asked = np.concatenate([each.asked for each in outlines])
    found = [row for each in outlines if (row := each.quantiles(1e-3, 0.02, 0.5, 0.9, 0.99, 0.999)) is not None]
    if not found:
        return Span(0.0, 1.1 * asked.max(initial=0) or 1.0)
    first, early, median, late, later, last = np.transpose(found)
    spread = last.max() - first.min()
    if 1e-9 < spread / last.max() < 0.2:
        sharp = Span(first.min() - spread / 4, last.max() + spread / 4)
        if zoom or sharp.holds(asked).all():
            return sharp
    ends = np.where(late <= _LONG_TAIL * median, np.minimum(later, _LONG_TAIL * median), later)
    end = 1.08 * max(ends.max(), asked.max(initial=0))
    if not log and end <= _TOO_WIDE * median.min():
        return Span(0.0, end)
    soonest = asked[asked > 0].min(initial=np.inf)
    return Span(min(max(early.min(), median.min() / 10**_MOST_DECADES), soonest / 10, end / 1000), 2 * end, True)
