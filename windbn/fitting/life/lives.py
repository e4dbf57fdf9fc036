"""What was seen of some parts' lives, and how likely that is under a lifetime."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arrays import Array
from windbn.model.derived import hazard
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import time_to_failure

_MOST_PASSES = 500


@dataclass(frozen=True, eq=False)
class Lives:
    """Each of ``count`` parts was watched from the age ``entry``, and failed between ``low`` and ``high``.

    These are equal for a failure at a known age, and ``high`` is infinite for a survivor.
    """

    entry: Array
    low: Array
    high: Array
    count: Array

    @classmethod
    def of(cls, entry: ArrayLike, low: ArrayLike, high: ArrayLike, count: ArrayLike = 1.0) -> Self:
        """With equal records joined."""
        *columns, counts = np.broadcast_arrays(entry, low, high, count)
        rows, inverse = np.unique(np.array(columns, dtype=float).T[counts > 0], axis=0, return_inverse=True)
        return cls(*rows.T.copy(), np.bincount(inverse.ravel(), counts[counts > 0], len(rows)))  # type: ignore[call-arg]

    def stretched(self, factor: float) -> Self:
        """In another unit."""
        return type(self)(self.entry * factor, self.low * factor, self.high * factor, self.count)

    @property
    def failures(self) -> int:
        return round(self.count[np.isfinite(self.high)].sum())

    @property
    def survivors(self) -> int:
        return round(self.count[np.isinf(self.high)].sum())

    def exposure(self, share: float = 0.5) -> float:
        """The time for which parts were seen to work, if each failed so far into its interval."""
        widths = np.where(np.isinf(self.high), 0, self.high - self.low)
        return float(self.count @ (self.low + share * widths - self.entry))

    @cached_property
    def _terms(self) -> list[tuple[Array, Array]]:
        """Ages and weights: of the cumulative hazard, of the exact failures, and of the intervals."""
        ages, inverse = np.unique(np.r_[self.low, self.entry], return_inverse=True)
        weights = np.bincount(inverse, np.r_[self.count, -self.count]).astype(float)
        is_exact, is_between = self.low == self.high, (self.low < self.high) & np.isfinite(self.high)
        return [
            (ages[ages > 0], weights[ages > 0]),
            (self.low[is_exact], self.count[is_exact]),
            (np.array([self.low[is_between], self.high[is_between]]), self.count[is_between]),
        ]

    def log_likelihood(self, lifetime: Distribution) -> Array:
        """Of each state, if the lifetime's parameters are columns. Callers silence numpy."""
        time = time_to_failure(lifetime)
        (ages, weights), (failures, ties), (ends, counts) = self._terms
        total = -time.cumulative_hazard(ages) @ weights if len(ages) else np.zeros(())
        if len(ties):
            total = total + np.log(hazard(time, failures)) @ ties
        if len(counts):
            rise = time.cumulative_hazard(ends[1]) - time.cumulative_hazard(ends[0])
            total = total + np.log(-np.expm1(-rise)) @ counts
        return np.where(total < math.inf, total, -math.inf)

    def survival(self) -> tuple[Array, Array]:
        """Ages, and the share that lives beyond each, by no family: Kaplan-Meier, with intervals shared out by EM."""
        is_failure = np.isfinite(self.high)
        ages, counts = np.unique(self.high[is_failure]), self.count[is_failure]
        last = np.searchsorted(ages, self.high[is_failure]) + 1
        first = np.minimum(np.searchsorted(ages, self.low[is_failure], "right"), last - 1)

        def below(values: Array, weights: Array) -> Array:
            return np.bincount(np.searchsorted(ages, values, "right"), weights, len(ages) + 1).cumsum()[:-1]

        watched = below(self.entry, self.count) - below(self.low[~is_failure], self.count[~is_failure])
        masses = shares = np.ones(len(ages))
        for _ in range(_MOST_PASSES if (last - first > 1).any() else 1):
            sums = np.r_[np.cumsum(masses[::-1])[::-1], 0]
            each = counts / np.maximum(sums[first] - sums[last], 1e-300)
            steps = np.bincount(first, each, len(ages) + 1) - np.bincount(last, each, len(ages) + 1)
            failed = masses * steps.cumsum()[:-1]
            hazards = (failed / np.maximum(watched - (failed.cumsum() - failed), 1e-300)).clip(0, 1)
            shares = np.cumprod(1 - hazards)
            masses = np.maximum(hazards * np.r_[1, shares[:-1]], 1e-9)
        return ages, shares
