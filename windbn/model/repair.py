"""The unavailability q(t) of a part that is repaired, or that is tested at intervals and then repaired.

These are the ``GLM`` and ``periodic-test`` models of the Open-PSA Model Exchange Format. With the failure rate λ, the
repair rate μ, and the chance p of a failure on demand::

    glm:      q(t) = p exp(-(λ + μ) t) + λ / (λ + μ) (1 - exp(-(λ + μ) t))
    tested:   q(t) = 1 - exp(-λ s),   where s is the time since the last test, or since 0 until the first

When repairs or tests take time, q comes from a Markov chain with the states working, failed and in repair. It is solved
exactly, by one transition matrix for a test and one for the time between tests. Where the format leaves a choice, we do
what SCRAM 0.16 does.
"""

import math

import numpy as np
from scipy import special

from windbn.base.arrays import Array

_WORKING, _FAILED, _IN_REPAIR = range(3)  # the states of the Markov chain; a failed part has not been found yet
_ROUNDING = 1e-14  # the share of a time by which it may miss a test, and still be the test's time


def glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    """Return q for a part that starts failed with the chance ``on_demand``, and then has two constant rates."""
    both = rate + repair_rate
    # exprel(x) = (exp(x) - 1) / x, which keeps its digits and holds when both rates are 0.
    return on_demand * math.exp(-both * time) + rate * time * special.exprel(-both * time)


def _since_first_test(interval: float, first_test: float, time: float) -> tuple[int, float] | None:
    """Return the whole intervals since the first test and the time left over, or None up to and at that test."""
    periods, left_over = divmod(time - first_test, interval)
    if min(left_over, interval - left_over) <= _ROUNDING * time:
        periods, left_over = round((time - first_test) / interval), 0.0
    if periods < 0 or (periods == 0 and left_over == 0):
        return None
    return int(periods), left_over


def tested(rate: float, interval: float, first_test: float, time: float) -> float:
    """Return q for a part whose failure is found at the next test, and repaired at once.

    At the very time of a test the part has not been tested yet.
    """
    elapsed = _since_first_test(interval, first_test, time)
    if elapsed is None:
        untested_for = time
    else:
        _, left_over = elapsed
        untested_for = left_over if left_over > 0 else interval
    return -math.expm1(-rate * untested_for)


def tested_and_repaired(rate: float, repair_rate: float, interval: float, first_test: float, time: float) -> float:
    """Return q for a part whose failure is found at the next test, and then repaired at a fixed rate."""
    return imperfectly_tested(
        rate=rate,
        rate_in_test=rate,
        repair_rate=repair_rate,
        interval=interval,
        first_test=first_test,
        failed_by_test=0,
        duration=0,
        works_in_test=1,
        detected=1,
        bad_restart=0,
        time=time,
    )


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
    """Return q for a part whose tests take time, may miss a failure and may cause one.

    Args:
        rate: The failure rate between tests.
        rate_in_test: The failure rate during a test.
        repair_rate: The rate at which a failure that was found is repaired.
        interval: The time from the start of one test to the start of the next.
        first_test: The time at which the first test starts.
        failed_by_test: The chance that a test itself fails the part.
        duration: The time that a test takes.
        works_in_test: 0 if the part is unavailable while it is being tested.
        detected: The chance that a test finds a failure.
        bad_restart: The chance that the part is failed again, unnoticed, after a repair.
        time: The time at which q is wanted.

    Raises:
        ValueError: If a test is longer than the interval.
    """
    if duration > interval:
        raise ValueError("a test cannot be longer than the interval between tests")

    def running(length: float) -> Array:
        """Return the chance of going from each state (row) to each state (column), in a time with no test."""
        step = np.eye(3)
        step[_WORKING] = math.exp(-rate * length), -math.expm1(-rate * length), 0
        # The chance of being repaired at some moment and not failing after it is μ (exp(-λ s) - exp(-μ s)) / (μ - λ).
        # It is written with exprel, so that it holds when the two rates are close or equal.
        slower, gap = min(rate, repair_rate) * length, abs(rate - repair_rate) * length
        works_again = (1 - bad_restart) * repair_rate * length * math.exp(-slower) * special.exprel(-gap)
        repaired = -math.expm1(-repair_rate * length)
        step[_IN_REPAIR] = works_again, max(repaired - works_again, 0), math.exp(-repair_rate * length)
        return step

    def testing(length: float) -> Array:
        """Return the same for a test, or for its first part. A repair that is under way goes on as before."""
        step = running(length)
        fails = failed_by_test - (1 - failed_by_test) * math.expm1(-rate_in_test * length)
        step[_FAILED] = 0, 1 - detected, detected
        step[_WORKING] = 1 - fails, fails * (1 - detected), fails * detected
        return step

    state = running(min(time, first_test))[_WORKING]
    elapsed = _since_first_test(interval, first_test, time)
    if elapsed is None:
        return state[_FAILED]
    periods, left_over = elapsed
    one_period = testing(duration) @ running(interval - duration)
    state = state @ np.linalg.matrix_power(one_period, periods)

    test_is_over = left_over > duration + _ROUNDING * time
    if test_is_over:
        state = state @ testing(duration) @ running(left_over - duration)
    else:
        step = testing(left_over)
        if not works_in_test:
            step[_WORKING] = 0, 1, 0
        state = state @ step
    return state[_FAILED] + state[_IN_REPAIR]
