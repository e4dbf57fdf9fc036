"""The totals that a consequence can reach, as whole multiples of one step."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array, Indices

Whole = NDArray[np.int64]

_LARGEST = 2**61  # so that a total and an amount add up without overflow
_SPARSE_COST = 24  # an entry of a sparse axis takes about this many times as long as one of a dense axis
_SMALL = 4096
_SIMPLE = 10_000  # the largest denominator that is recognised, which covers hours as parts of a year

Rule = Callable[[int, int], int]
"""Rounds a fraction, given as its numerator and denominator."""


def _down(numerator: int, denominator: int) -> int:
    return numerator // denominator


def _up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def _nearest(numerator: int, denominator: int) -> int:
    return (2 * numerator + denominator) // (2 * denominator)


class Axis:
    """The totals below ``ceiling``. A distribution has an entry for each, and a last one for all the greater ones."""

    def __init__(self, totals: Whole, ceiling: int) -> None:
        self.totals, self.ceiling = totals, ceiling
        self.move = lru_cache(maxsize=2)(self._move)

    def __len__(self) -> int:
        return len(self.totals) + 1

    def collect(self, totals: Whole, chances: Array) -> Array:
        """The distribution in which each of these totals has its chance."""
        return np.bincount(np.searchsorted(self.totals, totals), chances, minlength=len(self)).astype(float)

    def _move(self, amount: int) -> tuple[slice | Indices, slice | Indices, int]:
        """Where entries come from and go to when ``amount`` is added, and the first that then passes the ceiling."""
        kept = int(np.searchsorted(self.totals, self.ceiling - amount))
        if self.totals[-1] == (size := len(self.totals)) - 1:
            count = max(size - amount, 0)
            return slice(0, count), slice(size - count, size), kept
        moved = self.totals[:kept] + amount
        targets = np.searchsorted(self.totals, moved).clip(max=len(self.totals) - 1)
        sources = np.flatnonzero(self.totals[targets] == moved)  # any other total is one that this event is in already
        return sources, targets[sources], kept


@dataclass(frozen=True)
class Rounded:
    """The steps that each event adds for each number of failures, and the totals that those reach."""

    added: Mapping[str, Whole]
    axis: Axis


@dataclass(frozen=True)
class Scale:
    """Amounts in steps. Unless they are exact, ``bounds`` holds them rounded down and rounded up."""

    step: Fraction
    nearest: Rounded
    bounds: tuple[Rounded, Rounded] | None = None

    def values(self, totals: Whole) -> Array:
        """Totals in the consequence's own unit. Dividing last gives 0.3, not 0.30000000000000004."""
        steps = np.asarray(totals, dtype=np.float64)
        if self.step.denominator > 1e300:
            return steps * float(self.step)
        return steps * float(self.step.numerator) / float(self.step.denominator)


@dataclass(frozen=True)
class Quantity:
    """What is summed: each event's amount, and the most times that it can count."""

    amounts: Mapping[str, float]
    most: Mapping[str, int]

    def exact(self, ceiling: float | None, entries: int) -> Scale | None:
        """A scale with no rounding and at most so many entries, up to ``ceiling`` or else to the greatest total."""
        decimals = [decimal(amount) for amount in set(self.amounts.values())]
        denominator = math.lcm(*(each.denominator for each in decimals))
        step = Fraction(math.gcd(*(int(each * denominator) for each in decimals)) or 1, denominator)
        rounded = self._rounded(step, _nearest, ceiling, entries)
        return Scale(step, rounded) if rounded else None

    def fine(self, ceiling: float, entries: int) -> Scale | None:
        """For few totals with more digits than a whole number holds: the finest step that there can be."""
        return self._grid(Fraction(10) ** math.ceil(math.log10(ceiling) - 17), ceiling, entries)

    def coarse(self, ceiling: float, entries: int) -> Scale:
        """A round step that cuts the range into at most so many entries."""
        power = Fraction(10) ** math.floor(math.log10(ceiling) - math.log10(entries))
        step = next(size * power for size in (1, 2, 5, 10, 20) if decimal(ceiling) <= size * power * entries)
        scale = self._grid(step, ceiling, entries)
        assert scale is not None
        return scale

    def _grid(self, step: Fraction, ceiling: float, entries: int) -> Scale | None:
        found = []
        for rule in (_nearest, _down, _up):
            if not (rounded := self._rounded(step, rule, ceiling, entries)):
                return None
            found.append(rounded)
        nearest, down, up = found
        return Scale(step, nearest, (down, up))

    def _rounded(self, step: Fraction, rule: Rule, ceiling: float | None, entries: int) -> Rounded | None:
        """What an event adds is rounded as a whole, so it is off by at most one step however often it fails."""
        kinds = Counter((amount, self.most[name]) for name, amount in self.amounts.items())
        steps = {(amount, most): (decimal(amount) / step).as_integer_ratio() for amount, most in kinds}
        top = 1 + sum(
            rule(most * above, below) * kinds[amount, most] for (amount, most), (above, below) in steps.items()
        )
        if ceiling is not None:
            top = min(top, math.ceil(decimal(ceiling) / step))
        if top > _LARGEST:
            return None
        by_kind = {
            kind: np.array([min(rule(count * above, below), top) for count in range(kind[1] + 1)], dtype=np.int64)
            for kind, (above, below) in steps.items()
        }
        added = {name: by_kind[amount, self.most[name]] for name, amount in self.amounts.items()}
        most_below = {kind: int(each[np.searchsorted(each, top) - 1]) for kind, each in by_kind.items()}
        reach = min(1 + sum(most_below[kind] * count for kind, count in kinds.items()), top)
        is_dense, totals = reach <= entries, None
        if reach > _SMALL or not is_dense:
            sparse = max(min(reach, entries) // _SPARSE_COST, 0 if is_dense else _SMALL)
            totals = _reachable(added.values(), top, sparse)
        if totals is None and is_dense:
            totals = np.arange(reach)
        return None if totals is None else Rounded(added, Axis(totals, top))


def _reachable(events: Iterable[Whole], ceiling: int, entries: int) -> Whole | None:
    """The distinct totals below the ceiling, or None if they are too many."""
    totals = np.zeros(1, dtype=np.int64)
    for added in events:
        added = np.unique(added[added < ceiling])
        if len(totals) * len(added) > _SPARSE_COST * entries:
            return None
        sums = np.sort(np.add.outer(added, totals), axis=None, kind="stable")  # it merges the sorted rows
        totals = sums[np.append(True, sums[1:] != sums[:-1]) & (sums < ceiling)]
        if len(totals) > entries:
            return None
    return totals


def decimal(number: float) -> Fraction:
    """The number as it was meant: 0.1 is a tenth, and what floating point makes of 1/3 or 7/60 is that fraction."""
    written = Fraction(text := repr(float(number)))
    if len(text.partition("e")[0].replace(".", "").strip("0")) < 16:
        return written
    simple = written.limit_denominator(_SIMPLE)
    return simple if abs(simple - written) <= 2 * math.ulp(number) and simple < 10**9 else written
