"""The totals that a consequence can reach, as whole multiples of one step."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from windbn.arrays import Array, Indices

Whole = NDArray[np.int64]

_LARGEST = 2**61  # so that a total and an amount add up without overflow
_SPARSE_COST = 24  # an entry of a sparse axis takes about this many times as long as one of a dense axis
_SMALL = 4096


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
        if len(self.totals) == self.ceiling:
            kept = max(self.ceiling - amount, 0)
            return slice(0, kept), slice(self.ceiling - kept, self.ceiling), kept
        amount = min(amount, self.ceiling)
        kept = int(np.searchsorted(self.totals, self.ceiling - amount))
        moved = self.totals[:kept] + amount
        targets = np.searchsorted(self.totals, moved).clip(max=len(self.totals) - 1)
        sources = np.flatnonzero(self.totals[targets] == moved)  # any other total is one that this event is in already
        return sources, targets[sources], kept


@dataclass(frozen=True)
class Rounded:
    """Each event's amount in steps, and the totals that those reach."""

    amounts: Mapping[str, int]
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
        decimals = {amount: decimal(amount) for amount in set(self.amounts.values())}.values()
        denominator = math.lcm(*(each.denominator for each in decimals))
        step = Fraction(math.gcd(*(int(each * denominator) for each in decimals)) or 1, denominator)
        rounded = self._rounded(step, round, ceiling, entries)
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
        def roundings() -> Iterator[Rounded]:
            for rule in (round, math.floor, math.ceil):
                if not (rounded := self._rounded(step, rule, ceiling, entries)):
                    return
                yield rounded

        found = list(roundings())
        return Scale(step, found[0], (found[1], found[2])) if len(found) == 3 else None

    def _rounded(
        self, step: Fraction, rule: Callable[[Fraction], int], ceiling: float | None, entries: int
    ) -> Rounded | None:
        steps = {amount: rule(decimal(amount) / step) for amount in set(self.amounts.values())}
        amounts = {name: steps[amount] for name, amount in self.amounts.items()}
        top = sum(amount * self.most[name] for name, amount in amounts.items()) + 1
        if ceiling is not None:
            top = min(top, math.ceil(decimal(ceiling) / step))
        if top > _LARGEST:
            return None
        is_dense = top <= entries
        totals = None
        if top > _SMALL or not is_dense:
            totals = self._reachable(amounts, top, max(min(top, entries) // _SPARSE_COST, 0 if is_dense else _SMALL))
        if totals is None and is_dense:
            totals = np.arange(top)
        return None if totals is None else Rounded(amounts, Axis(totals, top))

    def _reachable(self, amounts: Mapping[str, int], ceiling: int, entries: int) -> Whole | None:
        """The distinct totals below the ceiling, or None if they are too many."""
        counts: Counter[int] = Counter()
        for name, amount in amounts.items():
            counts[amount] += self.most[name]
        totals = np.zeros(1, dtype=np.int64)
        for amount, count in counts.items():
            count, block = min(count, (ceiling - 1) // amount) if amount else 0, 1
            while count:  # blocks of 1, 2, 4 and so on can make up any count
                block = min(block, count)
                totals = np.union1d(totals, totals[totals < ceiling - block * amount] + block * amount)
                if len(totals) > entries:
                    return None
                count, block = count - block, 2 * block
        return totals


def decimal(number: float) -> Fraction:
    """The number as it was written, so that 0.1 is a tenth."""
    return Fraction(repr(float(number)))
