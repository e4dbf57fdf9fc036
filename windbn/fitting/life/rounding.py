"""Ages that are less exact than they look, such as those that were rounded to days or hundreds of hours.

A fit takes them as exact, but its warnings must not.
"""

import math

import numpy as np

from windbn.base.arrays import Array
from windbn.fitting.life.lives import Lives

_LEAST_TIE = 0.003  # the share of the failures at one age from which rounding can matter


def _failures_by_age(lives: Lives) -> tuple[Array, Array]:
    """Return the known ages above 0 at which parts failed, and how many failed at each."""
    is_exact = (lives.low == lives.high) & (lives.high > 0)
    ages, position = np.unique(lives.low[is_exact], return_inverse=True)
    return ages, np.bincount(position, lives.count[is_exact]).astype(float)


def are_mostly_tied(lives: Lives) -> bool:
    """Return whether most failures share their age with another."""
    _, failures = _failures_by_age(lives)
    return bool(failures[failures > 1].sum() > lives.failures / 2)


def rounding_step(lives: Lives) -> float | None:
    """Return the step to which the failures' ages seem to be rounded, or None if too few share an age to matter."""
    ages, failures = _failures_by_age(lives)
    is_tied = failures > max(1, _LEAST_TIE * lives.failures)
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


def as_life_table(lives: Lives) -> Lives | None:
    """Return inspection data with each survivor moved to the inspections around it, or None if none lies between two.

    Its count is split between the two, and the nearer gets more. This is the actuarial method. It serves where the age
    of a survivor is only a guess, as for a part that failed by another mode since the last inspection.
    """
    is_interval = (lives.low < lives.high) & np.isfinite(lives.high)
    inspections = np.unique(np.r_[lives.low[is_interval], lives.high[is_interval]])
    following = np.searchsorted(inspections, lives.low)
    is_between = np.isinf(lives.high) & (following > 0) & (following < len(inspections))
    is_between &= ~np.isin(lives.low, inspections)
    if not is_between.any():
        return None
    entry, age, count = lives.entry[is_between], lives.low[is_between], lives.count[is_between]
    before, after = np.maximum(inspections[following[is_between] - 1], entry), inspections[following[is_between]]
    later = count * (age - before) / (after - before)
    others = ~is_between
    return Lives.of(
        np.r_[lives.entry[others], entry, entry],
        np.r_[lives.low[others], before, after],
        np.r_[lives.high[others], np.full(2 * len(age), math.inf)],
        np.r_[lives.count[others], count - later, later],
    ).coarsened()
