"""A total's whole distribution. Where it needs a grid, smaller totals get finer ones, down to exact sums."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.studies.risk import recursion
from windbn.studies.risk.combinatorial import System
from windbn.studies.risk.totals import Rounded, Scale

Solve = Callable[[Rounded], Array]
"""Gives the probability of each total on an axis, and last that of reaching its ceiling."""

_ZOOM = 16  # each layer covers this much less than the one before
_WORTH_A_LAYER = 1e-6  # the chance of the totals that it would cover


@dataclass(frozen=True)
class TailCurve:
    """P(total >= x) is ``chances[i]`` for x up to ``values[i]``, and the last of ``chances`` after all of them."""

    values: Array
    chances: Array

    @classmethod
    def of(cls, scale: Scale, rounded: Rounded, chances: Array) -> "TailCurve":
        below = np.append(0, np.cumsum(chances[:-1]))
        return cls(scale.values(rounded.axis.totals), np.where(below < 0.5, 1 - below, np.cumsum(chances[::-1])[::-1]))

    def at(self, levels: Array) -> Array:
        return self.chances[np.searchsorted(self.values, levels)]

    def after(self, levels: Array) -> Array:
        """P(total > level)."""
        return self.chances[np.searchsorted(self.values, levels, side="right")]

    def quantile(self, probability: float) -> float:
        """The smallest total that is not exceeded with this probability."""
        enough = self.chances[1:] <= 1 - probability + 1e-12
        return float(self.values[enough.argmax()]) if enough.any() else math.inf

    def below(self, ceiling: float, finer: "TailCurve") -> "TailCurve":
        """This curve, with ``finer`` in its place up to the ceiling. It never rises, and a bound stays a bound."""
        kept = int(np.searchsorted(self.values, ceiling, side="right"))
        chances = np.append(finer.chances, self.chances[kept:].clip(max=finer.chances[-1]))
        return TailCurve(np.concatenate([finer.values, [ceiling], self.values[kept:]]), chances)


@dataclass(frozen=True)
class Totals:
    """``low`` and ``high`` are guaranteed bounds on ``estimate``. ``grids`` holds each grid's first total and step.

    ``scale`` and ``chances`` are those of the finest layer that holds most of the probability.
    """

    estimate: TailCurve
    low: TailCurve
    high: TailCurve
    if_independent: TailCurve
    probabilities: Array
    grids: tuple[tuple[float, float], ...]
    scale: Scale
    chances: Array

    def gap(self) -> float:
        """The most that rounding may have moved any exceedance probability."""
        if not self.grids:
            return 0.0
        levels = np.unique(np.concatenate([each.values for each in (self.estimate, self.low, self.high)]))
        return float(np.ptp([each.at(levels) for each in (self.estimate, self.low, self.high)], axis=0).max())


def find_totals(system: System, amounts: Mapping[str, float], solve: Solve) -> Totals:
    """One rare, large loss stretches the range, and a single grid over that would round all ordinary losses to 0."""
    scale = system.scale_for_distribution(amounts)
    totals, smallest = _layer(system, scale, solve), min(filter(None, amounts.values()), default=0.0)
    while scale.bounds and (ceiling := float(scale.step * (scale.bounds[0].axis.ceiling // _ZOOM))) > smallest / _ZOOM:
        if scale.step < 1e-12 * ceiling or totals.low.at(np.array(ceiling)) > 1 - _WORTH_A_LAYER:
            break
        scale = system.scale_up_to(amounts, ceiling, is_detail=True)
        totals = _joined(totals, ceiling, _layer(system, scale, solve))
    return totals


def _layer(system: System, scale: Scale, solve: Solve) -> Totals:
    chances = solve(scale.nearest)
    low = high = if_independent = estimate = TailCurve.of(scale, scale.nearest, chances)
    if scale.bounds:
        low, high = (TailCurve.of(scale, each, solve(each)) for each in scale.bounds)
    if system.dependent:
        independent = recursion.distribution(system.steps_if_independent, scale.nearest)
        if_independent = TailCurve.of(scale, scale.nearest, independent)
    grids = ((0.0, float(scale.step)),) if scale.bounds else ()
    return Totals(estimate, low, high, if_independent, chances[:-1], grids, scale, chances)


def _joined(coarser: Totals, ceiling: float, finer: Totals) -> Totals:
    estimate = coarser.estimate.below(ceiling, finer.estimate)
    held = finer if finer.chances[-1] < 0.5 else coarser
    return Totals(
        estimate,
        coarser.low.below(ceiling, finer.low),
        coarser.high.below(ceiling, finer.high),
        coarser.if_independent.below(ceiling, finer.if_independent),
        np.append(finer.probabilities, -np.diff(estimate.chances[len(finer.probabilities) :]).clip(max=0)),
        (*finer.grids, (ceiling, coarser.grids[0][1]), *coarser.grids[1:]),
        held.scale,
        held.chances,
    )
