"""The part of a mean life beyond the partition, when the reliability may fall as slowly as a power of time."""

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


@dataclass(frozen=True)
class PowerTail:
    """R(t) ~ t^-exponent after ``start``. ``area`` is its integral from there, which may be infinite."""

    start: float
    area: float
    error: float
    exponent: float = 1.0

    def after(self, time: float) -> "PowerTail":
        """The same tail from a later start."""
        share = (self.start / time) ** (self.exponent - 1)
        return PowerTail(time, self.area * share, self.error * share, self.exponent)


def power_tail(infer: Infer, known: Array) -> PowerTail | None:
    """The tail of a node that surely fails, or None if it falls faster than any power."""
    times = falling_times(infer, _RELIABILITIES, known, precision=0.05)
    if math.isinf(times[-1]):
        return PowerTail(float(known[-1]), math.inf, 0.0)
    reliability = infer(times).sf
    with np.errstate(all="ignore"):
        earlier, exponent = -np.diff(np.log(reliability)) / np.diff(np.log(times))
    if not (math.isfinite(earlier) and exponent < min(_LIGHT, earlier * _STEADY)):
        return None
    start = float(times[-1])
    if exponent <= _DIVERGES:
        return PowerTail(start, math.inf, 0.0)
    area = start * reliability[-1] / (exponent - 1)
    # The exponent may go on drifting as it has, over the many decades that a slow tail spans.
    drift = abs(exponent - earlier) / (exponent - 1)
    return PowerTail(start, float(area), float(area * drift * (2 + 1 / (exponent - 1))), float(exponent))
