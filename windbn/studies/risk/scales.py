"""The totals that a consequence can reach, as whole multiples of one step.

Sums of floats would not meet: 0.1 + 0.2 is not 0.3. So each amount is read as the fraction that was meant, and becomes
a whole number of steps. There are three ways to choose the step::

    exact    the greatest common divisor of the amounts
    finest   17 digits below the ceiling, for few totals whose exact step would overflow a 64-bit integer
    coarse   1, 2 or 5 times a power of ten, so that the range has no more entries than can be afforded

The last two round. A total only grows with each amount, so rounding all amounts down, and then all up, gives
guaranteed bounds on every exceedance probability. Mensah and Dueñas-Osorio (2012) take whole amounts, and never round.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array, Indices

Steps = NDArray[np.int64]
"""Amounts or totals, each as a whole number of steps."""

_RoundingRule = Callable[[int, int], int]
"""Rounds a fraction, given as its numerator and denominator, to a whole number."""

_LARGEST_TOTAL = 2**61  # in steps, so that a total and an amount add up without overflow
_FINEST_DIGITS = 17  # a power of ten that stays below it
_ROUND_STEPS = (1, 2, 5, 10, 20)
_SPARSE_COST = 24  # an entry of a sparse axis takes about this many times as long as one of a dense axis
_SHORT_AXIS = 4096  # up to this length, either kind of axis is quick
_FLOAT_DIGITS = 16  # a float that needs this many digits was computed, and not typed
_LARGEST_DENOMINATOR = 10_000  # of a fraction that is recognised, which covers hours as parts of a year
_LARGEST_FRACTION = 10**9  # above this, floats are so far apart that some fraction fits any of them


class Shift(NamedTuple):
    """How adding one amount moves the entries of a distribution.

    Attributes:
        sources: The entries that stay below the ceiling.
        targets: Where each of them goes.
        first_over: The entries from this one on reach the ceiling.
    """

    sources: slice | Indices
    targets: slice | Indices
    first_over: int


class Axis:
    """The totals below a ceiling. A distribution has an entry for each, and a last entry for reaching the ceiling.

    A dense axis lists every whole number from 0. A sparse one lists only the totals that the amounts can add up to.
    """

    def __init__(self, totals: Steps, ceiling: int) -> None:
        self.totals = totals
        self.ceiling = ceiling
        # Successive events often add the same amount, and a sparse shift is too large to keep many.
        self.shift = lru_cache(maxsize=2)(self._shift)

    def __len__(self) -> int:
        return len(self.totals) + 1

    def collect(self, totals: Steps, probabilities: Array) -> Array:
        """Return the distribution on this axis in which each of these totals has its probability."""
        return np.bincount(np.searchsorted(self.totals, totals), probabilities, minlength=len(self)).astype(float)

    def _shift(self, amount: int) -> Shift:
        size = len(self.totals)
        first_over = int(np.searchsorted(self.totals, self.ceiling - amount))
        is_dense = self.totals[-1] == size - 1
        if is_dense:
            count = max(size - amount, 0)
            return Shift(slice(0, count), slice(size - count, size), first_over)
        moved = self.totals[:first_over] + amount
        targets = np.searchsorted(self.totals, moved).clip(max=size - 1)
        # A sum that is not on the axis would count the event twice, so its source has no probability yet.
        sources = np.flatnonzero(self.totals[targets] == moved)
        return Shift(sources, targets[sources], first_over)


@dataclass(frozen=True)
class Increments:
    """A sum of whole numbers, which is the problem that the recursion and the enumeration solve.

    Attributes:
        by_event: For each event, the steps that it adds to the total when it fails 0, 1, 2... times.
        axis: The totals that they reach.
    """

    by_event: Mapping[str, Steps]
    axis: Axis


@dataclass(frozen=True)
class Scale:
    """A step, and the events' amounts in such steps.

    Attributes:
        step: The step, in the consequence's own unit.
        nearest: The amounts, each rounded to the nearest step.
        bounds: The amounts rounded down, and rounded up. None if ``nearest`` is exact.
    """

    step: Fraction
    nearest: Increments
    bounds: tuple[Increments, Increments] | None = None

    def values(self, totals: Steps) -> Array:
        """Return totals in the consequence's own unit."""
        steps = np.asarray(totals, dtype=np.float64)
        if self.step.denominator > 1e300:  # it may not fit in a float
            return steps * float(self.step)
        # Dividing last gives 0.3, and not 0.30000000000000004.
        return steps * float(self.step.numerator) / float(self.step.denominator)


@dataclass(frozen=True)
class Summands:
    """What is summed, with a method for each way to choose the step.

    Each method returns a scale for the totals below ``ceiling``. Its axis has at most ``entries`` totals, unless it is
    a sparse one of at most ``_SHORT_AXIS``, which is always allowed.

    Attributes:
        amounts: What one failure of each event adds.
        most_failures: The most times that each event can count.
    """

    amounts: Mapping[str, float]
    most_failures: Mapping[str, int]

    def exact_scale(self, ceiling: float | None, entries: int) -> Scale | None:
        """Return a scale with no rounding, or None if that is too long. With no ceiling, it holds every total."""
        fractions = [as_fraction(amount) for amount in set(self.amounts.values())]
        denominator = math.lcm(*(each.denominator for each in fractions))
        numerator = math.gcd(*(int(each * denominator) for each in fractions))
        step = Fraction(numerator or 1, denominator)
        increments = self._increments(step, _round_nearest, ceiling, entries)
        return None if increments is None else Scale(step, increments)

    def finest_scale(self, ceiling: float, entries: int) -> Scale | None:
        """Return the scale with the finest step that 64-bit integers allow, or None if that is too long."""
        step = Fraction(10) ** math.ceil(math.log10(ceiling) - _FINEST_DIGITS)
        return self._rounded_scale(step, ceiling, entries)

    def coarse_scale(self, ceiling: float, entries: int) -> Scale:
        """Return the scale with the smallest round step whose multiples all fit."""
        power = Fraction(10) ** math.floor(math.log10(ceiling) - math.log10(entries))
        round_steps = (size * power for size in _ROUND_STEPS)
        step = next(each for each in round_steps if as_fraction(ceiling) <= each * entries)
        scale = self._rounded_scale(step, ceiling, entries)
        assert scale is not None
        return scale

    def _rounded_scale(self, step: Fraction, ceiling: float, entries: int) -> Scale | None:
        found = []
        for rule in (_round_nearest, _round_down, _round_up):
            increments = self._increments(step, rule, ceiling, entries)
            if increments is None:
                return None
            found.append(increments)
        nearest, down, up = found
        return Scale(step, nearest, (down, up))

    def _increments(
        self, step: Fraction, rule: _RoundingRule, ceiling: float | None, entries: int
    ) -> Increments | None:
        """Return the amounts in steps, or None if their totals are too many or too large.

        What an event adds is rounded as a whole, so it is off by at most one step however often the event fails.
        """
        # Events with the same amount and the same most failures are of one kind, and share their array.
        kind_of = {name: (amount, self.most_failures[name]) for name, amount in self.amounts.items()}
        events_of_kind = Counter(kind_of.values())
        in_steps = {amount: (as_fraction(amount) / step).as_integer_ratio() for amount, _ in events_of_kind}

        top = 1  # the ceiling in steps, which is at most one more than the greatest total
        for (amount, most), events in events_of_kind.items():
            numerator, denominator = in_steps[amount]
            top += rule(most * numerator, denominator) * events
        if ceiling is not None:
            top = min(top, math.ceil(as_fraction(ceiling) / step))
        if top > _LARGEST_TOTAL:
            return None

        by_kind = {}
        greatest_below_top = 0
        for (amount, most), events in events_of_kind.items():
            numerator, denominator = in_steps[amount]
            added = np.array([min(rule(count * numerator, denominator), top) for count in range(most + 1)], np.int64)
            by_kind[amount, most] = added
            greatest_below_top += int(added[np.searchsorted(added, top) - 1]) * events

        by_event = {name: by_kind[kind] for name, kind in kind_of.items()}
        totals = _axis_totals(by_event.values(), top, min(greatest_below_top + 1, top), entries)
        return None if totals is None else Increments(by_event, Axis(totals, top))


def _axis_totals(increments: Iterable[Steps], ceiling: int, dense_length: int, entries: int) -> Steps | None:
    """Return the totals of a dense axis or of a sparse one, whichever is quicker, or None if neither fits."""
    if dense_length > entries:
        return _reachable_totals(increments, ceiling, max(entries // _SPARSE_COST, _SHORT_AXIS))
    if dense_length > _SHORT_AXIS:
        sparse = _reachable_totals(increments, ceiling, dense_length // _SPARSE_COST)
        if sparse is not None:
            return sparse
    return np.arange(dense_length)


def _reachable_totals(increments: Iterable[Steps], ceiling: int, entries: int) -> Steps | None:
    """Return the distinct totals below the ceiling, or None if they are more than ``entries``."""
    totals = np.zeros(1, dtype=np.int64)
    for added in increments:
        distinct = np.unique(added[added < ceiling])
        if len(totals) * len(distinct) > _SPARSE_COST * entries:
            return None
        # Each row of sums is in order already, and a stable sort only has to merge them.
        sums = np.sort(np.add.outer(distinct, totals), axis=None, kind="stable")
        is_new = np.append(True, sums[1:] != sums[:-1])
        totals = sums[is_new & (sums < ceiling)]
        if len(totals) > entries:
            return None
    return totals


def as_fraction(number: float) -> Fraction:
    """Return a number as it was meant: the decimal that was typed, or the simple fraction that was computed.

    >>> as_fraction(0.1), as_fraction(7 / 60), as_fraction(0.1 + 0.2)
    (Fraction(1, 10), Fraction(7, 60), Fraction(3, 10))
    """
    text = repr(float(number))
    written = Fraction(text)
    significant_digits = text.partition("e")[0].replace(".", "").strip("0")
    if len(significant_digits) < _FLOAT_DIGITS:
        return written
    simple = written.limit_denominator(_LARGEST_DENOMINATOR)
    if abs(simple - written) <= 2 * math.ulp(number) and simple < _LARGEST_FRACTION:
        return simple
    return written


def _round_down(numerator: int, denominator: int) -> int:
    return numerator // denominator


def _round_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def _round_nearest(numerator: int, denominator: int) -> int:
    return (2 * numerator + denominator) // (2 * denominator)
