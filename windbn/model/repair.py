"""The chance that a part which is repaired, or tested and then repaired, is failed at a time."""

import math

import numpy as np
from scipy import special

from windbn.base.arrays import Array

_WORKING, _FAILED, _IN_REPAIR = range(3)
_ROUNDING = 1e-14


def glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    """A part that starts failed with the chance ``on_demand``, and then fails and is repaired at constant rates."""
    both = rate + repair_rate
    return on_demand * math.exp(-both * time) + rate * time * special.exprel(-both * time)


def _since_a_test(interval: float, first_test: float, time: float) -> tuple[int, float]:
    """The intervals since the first test, or -1 up to it, and the rest. Rounding does not miss a test."""
    periods, since = divmod(time - first_test, interval)
    if min(since, interval - since) <= _ROUNDING * time:
        periods, since = round((time - first_test) / interval), 0.0
    return int(periods) if (periods, since) > (0, 0) else -1, since


def tested(rate: float, interval: float, first_test: float, time: float) -> float:
    """A part whose failure is found at the next test and repaired at once. At a test's time, it is not yet tested."""
    periods, since = _since_a_test(interval, first_test, time)
    since = time if periods < 0 else since or interval
    return -math.expm1(-rate * since)


def tested_and_repaired(rate: float, repair_rate: float, interval: float, first_test: float, time: float) -> float:
    """The same, with repairs that take time."""
    return imperfectly_tested(rate, rate, repair_rate, interval, first_test, 0, 0, 1, 1, 0, time)


def imperfectly_tested(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    interval: float,
    first_test: float,
    failed_by_test: float,
    duration: float,
    works_in_test: float,
    detected: float,
    bad_restart: float,
    time: float,
) -> float:
    """A Markov chain through the tests and the times between them, with the states working, failed and in repair."""
    if duration > interval:
        raise ValueError("a test cannot be longer than the interval between tests")

    def running(length: float) -> Array:
        step = np.eye(3)
        step[_WORKING, :_IN_REPAIR] = math.exp(-rate * length), -math.expm1(-rate * length)
        repaired = -math.expm1(-repair_rate * length)
        slower, gap = min(rate, repair_rate) * length, abs(rate - repair_rate) * length
        still_works = (1 - bad_restart) * repair_rate * length * math.exp(-slower) * special.exprel(-gap)
        step[_IN_REPAIR] = still_works, max(repaired - still_works, 0), math.exp(-repair_rate * length)
        return step

    def testing(length: float) -> Array:
        step = running(length)
        fails = failed_by_test - (1 - failed_by_test) * math.expm1(-rate_in_test * length)
        step[_FAILED] = 0, 1 - detected, detected
        step[_WORKING] = 1 - fails, fails * (1 - detected), fails * detected
        return step

    state = running(min(time, first_test))[_WORKING]
    periods, since = _since_a_test(interval, first_test, time)
    if periods < 0:
        return state[_FAILED]
    state = state @ np.linalg.matrix_power(testing(duration) @ running(interval - duration), periods)
    if since > duration + _ROUNDING * time:
        return (state @ testing(duration) @ running(since - duration))[_FAILED:].sum()
    step = testing(since)
    if not works_in_test:
        step[_WORKING] = 0, 1, 0
    return (state @ step)[_FAILED:].sum()
