"""The part of a mean life beyond the partition, when the reliability may fall as slowly as a power of time.

A partition ends where almost all turbines have failed. But under a heavy tail, such as a wide prior gives, the few that
are left may hold much of the mean life. If R(t) falls as t ** -a after the time s, then::

    integral of R(t) from s to infinity = s R(s) / (a - 1)    if a > 1, and otherwise it is infinite

The exponent a is measured between the times at which R falls to three small values. That gives two estimates, whose
difference shows whether the tail is a power at all, and how large the error is. Su and Fu (2014) have no such step.
"""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array
from windbn.inference.search import Infer, falling_times

# A prior is at first followed only to 1e-15, so smaller reliabilities cannot be trusted.
_RELIABILITIES = np.array([1e-8, 1e-10, 1e-12])
_DIVERGES = 1.001  # R ~ 1/t has an infinite integral, and a measured exponent this near 1 cannot be told from it
_STEADY = 1.05  # a lognormal's exponent rises by a tenth over these reliabilities; a power's does not
_LIGHT = 20.0  # a tail this steep adds nothing
_PRECISION = 0.05  # of the three times; the reliability is then inferred at the times that were found


@dataclass(frozen=True)
class PowerTail:
    """A reliability that falls as a power of time.

    Attributes:
        start: The time from which it does.
        area: The integral of the reliability from then on, which may be infinite.
        error: The largest error of that area.
        exponent: The a of R(t) ~ t ** -a.
    """

    start: float
    area: float
    error: float
    exponent: float = 1.0

    def after(self, time: float) -> "PowerTail":
        """Return the same tail from a later start."""
        share = (self.start / time) ** (self.exponent - 1)
        return PowerTail(time, self.area * share, self.error * share, self.exponent)


def power_tail(infer: Infer, known: Array) -> PowerTail | None:
    """Return the tail of a node that surely fails, or None if it falls faster than any power.

    Args:
        infer: Gives the node's unreliability and reliability.
        known: Rising times at which those have been inferred. The search starts from them.
    """
    times = falling_times(infer, _RELIABILITIES, known, _PRECISION)
    if math.isinf(times[-1]):  # it falls too slowly to get there within floating point
        return PowerTail(float(known[-1]), math.inf, 0.0)
    reliability = infer(times).sf
    with np.errstate(all="ignore"):
        earlier_exponent, exponent = -np.diff(np.log(reliability)) / np.diff(np.log(times))
    is_power = math.isfinite(earlier_exponent) and exponent < min(_LIGHT, earlier_exponent * _STEADY)
    if not is_power:
        return None
    start = float(times[-1])
    if exponent <= _DIVERGES:
        return PowerTail(start, math.inf, 0.0)
    area = start * reliability[-1] / (exponent - 1)
    # The exponent may go on drifting as it has, over the many decades that a slow tail spans.
    drift = abs(exponent - earlier_exponent) / (exponent - 1)
    error = area * drift * (2 + 1 / (exponent - 1))
    return PowerTail(start, float(area), float(error), float(exponent))
