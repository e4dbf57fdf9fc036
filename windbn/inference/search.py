"""The times at which a reliability falls to given values, such as the B10 life.

The reliability never rises, so each time is bracketed and the bracket is narrowed. Each call of an engine has a fixed
cost, so the rounds should be few. Each cuts a bracket into 32 pieces, even in the logarithm of time, and not into 2.
"""

import math
from collections.abc import Callable

import numpy as np

from windbn.base.arrays import Array, CdfSf, Mask
from windbn.inference.lifetime_ranges import EARLIEST, LATEST

Infer = Callable[[Array], CdfSf]
"""Gives the unreliability and reliability at an array of times."""

_TRIALS = 31  # inside each bracket, in each round
_ROUNDING = 1e-15

# A reliability has arrived at its last value if it comes within both of these shares of it at nearly the same time.
_NEAR_THE_END = np.array([1 + 1e-9, 1 + 1e-13])
_NEARLY_THE_SAME = 1e-3
_ARRIVAL_PRECISION = 1e-9


def falling_times(infer: Infer, targets: Array, known: Array, precision: float) -> Array:
    """Return the first time at which the reliability is at most each target, or infinity if it never is.

    Args:
        infer: Gives the node's unreliability and reliability. Every trial is inferred, and none is interpolated.
        targets: The reliabilities.
        known: Times at which the node has been inferred already. They give the first brackets.
        precision: The largest relative error of a time.
    """
    # Bracket each target between two neighbours among the known times. A bracket in the logarithm cannot start at 0.
    grid = np.union1d(known, [0, EARLIEST, LATEST])
    has_fallen = _has_fallen(infer(grid), targets[:, None])
    first = has_fallen.argmax(axis=1)
    ends = np.where(has_fallen.any(axis=1), grid[first], math.inf)
    starts = grid[np.maximum(first - 1, 1)]

    while True:
        wide = np.flatnonzero(np.isfinite(ends) & (ends > starts * (1 + precision)))
        if not wide.size:
            break
        trials = np.geomspace(starts[wide], ends[wide], _TRIALS + 2, axis=1)
        has_fallen = _has_fallen(infer(trials), targets[wide, None])
        has_fallen[:, 0], has_fallen[:, -1] = False, True  # as was found before, whatever rounding says now
        first, rows = has_fallen.argmax(axis=1), np.arange(len(wide))
        starts[wide], ends[wide] = trials[rows, first - 1], trials[rows, first]

    # A target that is one of the curve's flat ends differs from it by rounding alone, which must not decide.
    first_and_last_value = infer(grid[[0, -1]]).sf[:, None]
    is_first_value, is_last_value = np.abs(first_and_last_value - targets) <= _ROUNDING * targets
    if is_last_value.any():
        ends[is_last_value] = _arrival(infer, grid)
    ends[is_first_value] = 0
    return ends


def _has_fallen(probabilities: CdfSf, targets: Array) -> Mask:
    """Return whether the reliability is at most the target. It compares in the smaller tail, which has more digits."""
    return np.where(targets > 0.5, probabilities.cdf >= 1 - targets, probabilities.sf <= targets)


def _arrival(infer: Infer, grid: Array) -> float:
    """Return the time at which the reliability takes its last value, or infinity if it only tends to that."""
    last_value = infer(grid[-1:]).sf
    near, nearer = falling_times(infer, last_value * _NEAR_THE_END, grid, _ARRIVAL_PRECISION)
    return nearer if nearer <= near * (1 + _NEARLY_THE_SAME) else math.inf
