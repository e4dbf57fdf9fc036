"""The density of a node's time to failure just after a time, from which the hazard follows.

A difference of two unreliabilities loses digits. So the engine is asked instead for the probability of failing in one
*instant*, from t to the next number t' of floating point::

    f(t) = P(t < T <= t') / (t' - t)

The events' own densities give their shares of that instant, and inference only multiplies and adds them. Where an
engine cannot afford an instant, ``differenced_density`` stands in.
"""

import math

import numpy as np

from windbn.base.arrays import Array, probability_between
from windbn.inference.engine import Engine
from windbn.inference.search import Infer
from windbn.network.laws import FIRST_INSTANT

_EVER_SHORTER = FIRST_INSTANT ** np.array([1, 1.25, 1.5])  # instants from time 0, each shorter by the same factor
_UNDERFLOWS = 1e-280  # a smaller probability may have lost digits
_ROUNDING = 1e-9  # densities that differ by a smaller share count as equal
_DIGITS = 1e-6  # the relative precision of a limit
_STEP = 1e-6  # of a finite difference, relative to the time


def exact_density(engine: Engine, times: Array, level: int) -> Array:
    """Return the probability of the instant after each time, divided by the instant's length.

    Raises:
        LimitError: If the engine cannot afford instants.
    """
    density = np.empty(len(times))
    is_positive = times > 0
    starts = times[is_positive]
    ends = np.nextafter(starts, math.inf)
    density[is_positive] = engine.instants(starts, ends, level) / (ends - starts)
    if not is_positive.all():
        density[~is_positive] = _limit_at_zero(engine, level)
    return density


def _limit_at_zero(engine: Engine, level: int) -> float:
    """Return the density's limit at time 0, from its averages over three ever shorter instants.

    Near 0 the density is a constant plus a power of time. So the three form a geometric sequence, about that constant.
    """
    first, second, third = (engine.instants(np.zeros(1), end[None], level).item() / end for end in _EVER_SHORTER)
    if third * _EVER_SHORTER[-1] < _UNDERFLOWS:  # only two can be trusted: they agree, or the density falls to 0
        return float(second) if math.isclose(first, second, rel_tol=_DIGITS) else 0.0
    if third > first * (1 + _ROUNDING):  # a negative power, as from a Weibull shape below 1
        return math.inf
    if first - second <= max(second - third, _ROUNDING * first):  # it has arrived, and what is left is rounding
        return float(third)
    limit = third - (second - third) * ((second - third) / (first - 2 * second + third))  # Aitken's extrapolation
    return float(limit) if limit > _DIGITS * third else 0.0


def differenced_density(infer: Infer, times: Array, first_breakpoint: float) -> Array:
    """Return the density by a forward difference of the second order, with a small step h::

        f(t) = (4 P(t < T <= t + h) - P(t < T <= t + 2h)) / 2h

    The step is a share of the time, or at time 0 a share of the ``first_breakpoint``.
    """
    steps = _STEP * np.where(times > 0, times, first_breakpoint)
    probabilities = infer(times + steps * np.arange(3)[:, None])
    in_one_step = probability_between(probabilities.at(0), probabilities.at(1))
    in_two_steps = probability_between(probabilities.at(0), probabilities.at(2))
    return ((4 * in_one_step - in_two_steps) / (2 * steps)).clip(0)
