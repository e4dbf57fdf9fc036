"""The density just after a time, which is what a hazard means."""

import math

import numpy as np

from windbn.base.arrays import Array, probability_between
from windbn.inference.engine import Engine
from windbn.inference.search import Infer
from windbn.network.laws import FIRST_INSTANT

_UNDERFLOWS = 1e-280
_STEP = 1e-6  # relative to the time


def exact_density(engine: Engine, times: Array, level: int) -> Array:
    """The probability of the instant after each time, divided by its length. It involves no subtraction."""
    density = np.empty(len(times))
    later = times > 0
    ends = np.nextafter(times[later], math.inf)
    density[later] = engine.instants(times[later], ends, level) / (ends - times[later])
    if not later.all():
        density[~later] = _at_zero(engine, level)
    return density


def _at_zero(engine: Engine, level: int) -> float:
    """The limit at time 0, from ever shorter instants. Near 0 the density is a constant plus a power of time."""
    ends = FIRST_INSTANT ** np.array([1, 1.25, 1.5])
    first, second, third = (engine.instants(np.zeros(1), end[None], level).item() / end for end in ends)
    if third * ends[-1] < _UNDERFLOWS:
        return float(second) if math.isclose(first, second, rel_tol=1e-6) else 0.0
    if third > first * (1 + 1e-9):
        return math.inf
    if first - second <= max(second - third, 1e-9 * first):
        return float(third)
    limit = third - (second - third) * ((second - third) / (first - 2 * second + third))  # Aitken's extrapolation
    return float(limit) if limit > 1e-6 * third else 0.0


def differenced_density(infer: Infer, times: Array, first_breakpoint: float) -> Array:
    """A second-order difference of exact values, for networks in which a third state for the instant is too dear."""
    steps = _STEP * np.where(times > 0, times, first_breakpoint)
    cdf_sf = infer(times + steps * np.arange(3)[:, None])
    one, two = (probability_between(cdf_sf.at(0), cdf_sf.at(row)) for row in (1, 2))
    return ((4 * one - two) / (2 * steps)).clip(0)
