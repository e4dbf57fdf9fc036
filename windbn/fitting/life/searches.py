"""Searches along one logarithm: for the lowest cost, and for the ends of a profile-likelihood interval.

Both walk outwards in doubling steps until they have a bracket, and then hand it to Brent's method in scipy.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from windbn.fitting.life.result import Interval

LARGEST_COST = 1e100
"""What stands for an infinite cost in Brent's method, which needs finite ones."""
LOG_REACH = 60.0
"""How far a logarithm is followed. An interval that goes farther is open."""


class Minimum(NamedTuple):
    """Where a cost is lowest, and its value there."""

    at: float
    cost: float


def minimise(cost: Callable[[float], float], start: float, step: float, precision: float = 1e-3) -> Minimum:
    """Return the minimum that is reached downhill from ``start``. The cost may be infinite in places."""
    from scipy.optimize import minimize_scalar

    points, costs = _bracket(cost, start, step)
    ends = (0, len(costs) - 1)
    best = min(range(len(costs)), key=lambda index: (costs[index], index in ends))  # an inner point wins a tie
    if best in ends or costs[best] >= min(costs[best - 1], costs[best + 1]):
        return Minimum(points[best], costs[best])  # Brent's method needs a point that is lower than both neighbours

    # scipy's tolerance is relative, so the search runs near 1, in units of the bracket's half-width.
    middle, width = points[best], (points[best + 1] - points[best - 1]) / 2
    known = {1 + (points[index] - middle) / width: costs[index] for index in (best - 1, best, best + 1)}

    def scaled_cost(at: float) -> float:
        value = known[at] if at in known else cost(middle + (at - 1) * width)
        return min(value, LARGEST_COST)

    found = minimize_scalar(scaled_cost, bracket=list(known), tol=precision)
    return Minimum(float(middle + (found.x - 1) * width), float(found.fun))


def _bracket(cost: Callable[[float], float], start: float, step: float) -> tuple[list[float], list[float]]:
    """Return points in order, and their costs. Steps go downhill and double, until the lowest is not at an end."""
    points = [start - step, start, start + step]
    costs = [cost(point) for point in points]
    while step < LOG_REACH:
        step *= 2
        all_infinite = min(costs) == math.inf  # nothing then shows the way, so both are tried
        if not all_infinite and min(costs[1:-1]) <= min(costs[0], costs[-1]):
            break
        if all_infinite or costs[0] < costs[1]:
            points.insert(0, points[0] - step)
            costs.insert(0, cost(points[0]))
        if all_infinite or costs[-1] < costs[-2]:
            points.append(points[-1] + step)
            costs.append(cost(points[-1]))
    return points, costs


def profile_ends(
    profile: Callable[[float], float], best: float, error: float, drop: float, limits: Interval
) -> list[float]:
    """Return the points below and above ``best`` at which a profile has fallen by ``drop``.

    ``error`` is roughly the standard error of ``best``. An end that lies beyond the limits is infinite.
    """
    from scipy.optimize import brentq

    @cache
    def excess(at: float) -> float:
        # A profile is nearly a parabola, so its square root is nearly straight and the root is found in few steps.
        return math.sqrt(min(max(profile(at), 0), 1e4)) - math.sqrt(drop)

    ends = []
    for sign, limit in zip((-1, 1), limits, strict=True):
        room = abs(limit - best)
        reach = 2.5 * error
        inner, outer = best, best + sign * min(reach, room)
        while excess(outer) < 0 and reach < room:
            reach *= 2
            inner, outer = outer, best + sign * min(reach, room)
        if excess(outer) >= 0:
            ends.append(brentq(excess, inner, outer, xtol=1e-5 * error))
        else:
            ends.append(sign * math.inf)
    return ends
