"""How the benchmarks time a piece of work."""

import time


def fastest(work):
    """The best time of at least three runs and two seconds, and the result."""
    seconds = []
    while len(seconds) < 3 or sum(seconds) < 2:
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result
