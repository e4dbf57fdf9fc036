"""A total's whole distribution, as the exceedance curve P(total >= x).

If the sums are exact, one solution gives the curve. If they need a grid, one rare and large loss may stretch the range
so far that all ordinary losses round to 0. So the lowest sixteenth of the range is solved again on a finer grid, and so
on until the sums are exact, or the range is too unlikely to matter. Each finer curve replaces the start of the last.
This is sound because P(total >= x) depends only on the probabilities of the totals below x.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array
from windbn.studies.risk import recursion
from windbn.studies.risk.scales import Increments, Scale
from windbn.studies.risk.system import System

Solve = Callable[[Increments], Array]
"""Gives the probability of each total on an axis, and last that of reaching its ceiling."""

_ZOOM = 16  # each grid's range is this many times that of the next
_WORTH_REFINING = 1e-6  # the least probability of the totals that a finer grid would cover
_FINEST_STEP = 1e-12  # as a share of the range; a step below this is as good as exact
_QUANTILE_SLACK = 1e-12  # so that a probability which is met exactly is not missed through rounding


@dataclass(frozen=True)
class ExceedanceCurve:
    """The step function P(total >= x).

    Attributes:
        values: The totals at which it steps down, in rising order.
        probabilities: Its height up to and at each of them, and last its height after them all.
    """

    values: Array
    probabilities: Array

    @classmethod
    def of(cls, scale: Scale, increments: Increments, distribution: Array) -> "ExceedanceCurve":
        """Build the curve of a distribution on the axis of ``increments``."""
        below = np.append(0, np.cumsum(distribution[:-1]))
        from_above = np.cumsum(distribution[::-1])[::-1]
        # Each height comes from the smaller sum, so the curve starts at exactly 1 and its tail keeps its digits.
        return cls(scale.values(increments.axis.totals), np.where(below < 0.5, 1 - below, from_above))

    def at_least(self, levels: Array) -> Array:
        """Return P(total >= level) for each level."""
        return self.probabilities[np.searchsorted(self.values, levels)]

    def more_than(self, levels: Array) -> Array:
        """Return P(total > level) for each level."""
        return self.probabilities[np.searchsorted(self.values, levels, side="right")]

    def quantile(self, probability: float) -> float:
        """Return the smallest total that is not exceeded with this probability, or infinity if none is listed."""
        is_enough = self.probabilities[1:] <= 1 - probability + _QUANTILE_SLACK
        return float(self.values[is_enough.argmax()]) if is_enough.any() else math.inf

    def refined(self, ceiling: float, finer: "ExceedanceCurve") -> "ExceedanceCurve":
        """Return this curve with ``finer`` in its place up to the ceiling.

        The rest is capped at the finer curve's last height. So the result never rises, and a bound stays a bound.
        """
        first_kept = int(np.searchsorted(self.values, ceiling, side="right"))
        rest = self.probabilities[first_kept:].clip(max=finer.probabilities[-1])
        values = np.concatenate([finer.values, [ceiling], self.values[first_kept:]])
        return ExceedanceCurve(values, np.append(finer.probabilities, rest))


class Solution(NamedTuple):
    """The distribution on one scale: the probability of each total, and last that of reaching the ceiling."""

    scale: Scale
    distribution: Array


@dataclass(frozen=True, kw_only=True)
class TotalDistribution:
    """The distribution of a total.

    Attributes:
        estimate: The exceedance curve, with the amounts rounded to the nearest step.
        low: A guaranteed lower bound on the true curve.
        high: A guaranteed upper bound on it.
        if_independent: The estimate for events that have no cause in common.
        probabilities: P(total = value) for each of the estimate's values.
        grids: Each grid's first total and its step, from the finest up. There is none if all sums are exact.
        main_solution: The finest solution that holds most of the probability. The check by pgmpy repeats it.
    """

    estimate: ExceedanceCurve
    low: ExceedanceCurve
    high: ExceedanceCurve
    if_independent: ExceedanceCurve
    probabilities: Array
    grids: tuple[tuple[float, float], ...]
    main_solution: Solution

    def rounding_error(self) -> float:
        """Return the most that rounding the amounts may have moved any exceedance probability."""
        if not self.grids:
            return 0.0
        curves = (self.estimate, self.low, self.high)
        levels = np.unique(np.concatenate([curve.values for curve in curves]))
        return float(np.ptp([curve.at_least(levels) for curve in curves], axis=0).max())

    def refined(self, ceiling: float, finer: "TotalDistribution") -> "TotalDistribution":
        """Return this distribution with ``finer`` in its place up to the ceiling."""
        estimate = self.estimate.refined(ceiling, finer.estimate)
        from_ceiling = -np.diff(estimate.probabilities[len(finer.probabilities) :]).clip(max=0)
        (_, first_step), *coarser_grids = self.grids
        finer_holds_most = finer.main_solution.distribution[-1] < 0.5
        return TotalDistribution(
            estimate=estimate,
            low=self.low.refined(ceiling, finer.low),
            high=self.high.refined(ceiling, finer.high),
            if_independent=self.if_independent.refined(ceiling, finer.if_independent),
            probabilities=np.append(finer.probabilities, from_ceiling),
            grids=(*finer.grids, (ceiling, first_step), *coarser_grids),
            main_solution=finer.main_solution if finer_holds_most else self.main_solution,
        )


def total_distribution(system: System, amounts: Mapping[str, float], solve: Solve) -> TotalDistribution:
    """Return the distribution of the sum of these amounts, on as many grids as it needs."""
    smallest_amount = min((amount for amount in amounts.values() if amount), default=0.0)
    scale = system.scale_for_distribution(amounts)
    total = _on_one_scale(system, scale, solve)
    while scale.bounds is not None:
        rounded_down, _ = scale.bounds
        ceiling = float(scale.step * (rounded_down.axis.ceiling // _ZOOM))
        if ceiling <= smallest_amount / _ZOOM or scale.step < _FINEST_STEP * ceiling:
            break
        if total.low.at_least(np.array(ceiling)) > 1 - _WORTH_REFINING:
            break
        scale = system.scale_up_to(amounts, ceiling, refines_a_grid=True)
        total = total.refined(ceiling, _on_one_scale(system, scale, solve))
    return total


def _on_one_scale(system: System, scale: Scale, solve: Solve) -> TotalDistribution:
    distribution = solve(scale.nearest)
    estimate = ExceedanceCurve.of(scale, scale.nearest, distribution)

    low = high = estimate
    grids: tuple[tuple[float, float], ...] = ()
    if scale.bounds is not None:
        low, high = (ExceedanceCurve.of(scale, rounded, solve(rounded)) for rounded in scale.bounds)
        grids = ((0.0, float(scale.step)),)

    if_independent = estimate
    if system.dependent:
        independent = recursion.distribution(system.steps_if_independent, scale.nearest)
        if_independent = ExceedanceCurve.of(scale, scale.nearest, independent)

    return TotalDistribution(
        estimate=estimate,
        low=low,
        high=high,
        if_independent=if_independent,
        probabilities=distribution[:-1],
        grids=grids,
        main_solution=Solution(scale, distribution),
    )
