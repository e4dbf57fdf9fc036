"""The times at which a reliability falls to given values."""

import math
from collections.abc import Callable

import numpy as np

from windbn.base.arrays import Array, CdfSf, Mask
from windbn.inference.lifetime_ranges import EARLIEST, LATEST

Infer = Callable[[Array], CdfSf]
"""Gives the unreliability and reliability at an array of times."""

_TRIALS = 31
_ROUNDING = 1e-15


def falling_times(infer: Infer, targets: Array, known: Array, precision: float) -> Array:
    """The first time at which the reliability is at most each target, to a relative ``precision``.

    The search starts from the ``known`` times, and infers at every trial. A target that is never reached gets infinity.
    """

    def reached(cdf_sf: CdfSf, target: Array) -> Mask:
        return np.where(target > 0.5, cdf_sf.cdf >= 1 - target, cdf_sf.sf <= target)

    ladder = np.union1d(known, [0, EARLIEST, LATEST])
    passed = reached(infer(ladder), targets[:, None])
    first = passed.argmax(axis=1)
    ends = np.where(passed.any(axis=1), ladder[first], math.inf)
    starts = ladder[np.maximum(first - 1, 1)]
    while (open_ := np.flatnonzero(np.isfinite(ends) & (ends > starts * (1 + precision)))).size:
        trials = np.geomspace(starts[open_], ends[open_], _TRIALS + 2, axis=1)
        passed = reached(infer(trials), targets[open_, None])
        passed[:, 0], passed[:, -1] = False, True
        first, rows = passed.argmax(axis=1), np.arange(len(open_))
        starts[open_], ends[open_] = trials[rows, first - 1], trials[rows, first]
    # A target that is one of the curve's flat ends differs from it by rounding alone, which must not decide.
    at_start, at_end = np.abs(infer(ladder[[0, -1]]).sf[:, None] - targets) <= _ROUNDING * targets
    if at_end.any():
        ends[at_end] = _arrival(infer, ladder)
    ends[at_start] = 0
    return ends


def _arrival(infer: Infer, ladder: Array) -> float:
    """When the reliability takes its last value, or infinity if it only tends to it."""
    floor = infer(ladder[-1:]).sf
    near, nearer = falling_times(infer, floor * np.array([1 + 1e-9, 1 + 1e-13]), ladder, precision=1e-9)
    return nearer if nearer <= near * (1 + 1e-3) else math.inf
