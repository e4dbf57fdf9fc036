"""Ages that were rounded, as to days or hundreds of hours. A fit takes them as exact, but its warnings must not."""

import math

import numpy as np

from windbn.fitting.life.lives import Lives

_LEAST_TIE = 0.003  # the share of the failures at one age from which rounding can matter


def rounding_step(lives: Lives) -> float | None:
    """Return the step to which the failures' ages seem to be rounded, or None if too few share an age to matter."""
    is_exact = (lives.low == lives.high) & (lives.high > 0)
    ages, position = np.unique(lives.low[is_exact], return_inverse=True)
    is_tied = np.bincount(position, lives.count[is_exact]) > max(1, _LEAST_TIE * lives.failures)
    if len(ages) < 2 or not is_tied.any():
        return None
    gaps = np.diff(ages)
    to_nearest_age = np.minimum(np.r_[math.inf, gaps], np.r_[gaps, math.inf])
    return float(np.quantile(to_nearest_age[is_tied], 0.5, method="lower"))


def unrounded(lives: Lives) -> list[Lives]:
    """Return what the lives may have been, if their ages look rounded: to the nearest step, up, or down.

    Each failure's age becomes an interval. Failures at the age 0 are then early ones, unless the ages were rounded up.
    """
    step = rounding_step(lives)
    if step is None:
        return []
    is_exact = lives.low == lives.high
    readings = []
    for below in (step / 2, step, 0.0):
        low = np.where(is_exact, np.maximum(lives.low - below, lives.entry), lives.low)
        high = np.where(is_exact, lives.high + (step - below), lives.high)
        readings.append(Lives.of(lives.entry, low, high, np.where(high > 0, lives.count, 0)).coarsened())
    return readings
