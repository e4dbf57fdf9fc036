"""Searches along one logarithm: for a cost's minimum, and for the ends of a profile's interval."""

import math
from collections.abc import Callable
from functools import cache

Interval = tuple[float, float]
Curve = Callable[[float], float]

FARTHEST = 60.0
"""In the logarithm of a size. An interval that goes farther is open."""

_HIGHEST = 1e100  # Brent's method needs finite costs


def lowest(cost: Curve, start: float, step: float, precision: float = 1e-3) -> tuple[float, float]:
    """The minimum that is reached downhill from ``start``, and the cost there. The cost may be infinite in places."""
    from scipy.optimize import minimize_scalar

    places, costs = _downhill(cost, start, step)
    outer = (0, len(costs) - 1)
    best = min(range(len(costs)), key=lambda index: (costs[index], index in outer))
    if best in outer or costs[best] >= min(costs[best - 1], costs[best + 1]):
        return places[best], costs[best]
    middle, width = places[best], (places[best + 1] - places[best - 1]) / 2
    # scipy's tolerance is relative, so it works near 1, in units of the width.
    known = {1 + (places[index] - middle) / width: costs[index] for index in (best - 1, best, best + 1)}

    def scaled(at: float) -> float:
        return min(known[at] if at in known else cost(middle + (at - 1) * width), _HIGHEST)

    found = minimize_scalar(scaled, bracket=list(known), tol=precision)
    return float(middle + (found.x - 1) * width), float(found.fun)


def _downhill(cost: Curve, start: float, step: float) -> tuple[list[float], list[float]]:
    """Places in order, and their costs, by doubling steps until the lowest is not at an end."""
    places = [start - step, start, start + step]
    costs = [cost(each) for each in places]
    while step < FARTHEST:
        step *= 2
        is_lost = min(costs) == math.inf
        if not is_lost and min(costs[1:-1]) <= min(costs[0], costs[-1]):
            break
        if is_lost or costs[0] < costs[1]:
            places.insert(0, places[0] - step)
            costs.insert(0, cost(places[0]))
        if is_lost or costs[-1] < costs[-2]:
            places.append(places[-1] + step)
            costs.append(cost(places[-1]))
    return places, costs


def ends_of(profile: Curve, best: float, step: float, drop: float, limits: Interval) -> list[float]:
    """Where the profile has fallen by ``drop`` on each side. An end that lies beyond the limits is infinite."""
    from scipy.optimize import brentq

    @cache
    def excess(at: float) -> float:
        return math.sqrt(min(max(profile(at), 0), 1e4)) - math.sqrt(drop)

    ends = []
    for sign, limit in zip((-1, 1), limits, strict=True):
        inner, reach = best, 2.5 * step
        while excess(outer := best + sign * min(reach, abs(limit - best))) < 0 and reach < abs(limit - best):
            inner, reach = outer, 2 * reach
        ends.append(brentq(excess, inner, outer, xtol=1e-5 * step) if excess(outer) >= 0 else sign * math.inf)
    return ends
