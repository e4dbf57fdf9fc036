"""The k-th of independent times, from their masses in a few states along the first axis. Nothing is subtracted."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from windbn.base.arrays import Array


def sides(masses: Array) -> tuple[Array, Array]:
    """The mass before each state, and after it."""
    before, after = np.zeros_like(masses), np.zeros_like(masses)
    if len(masses) > 3:
        masses[:-1].cumsum(axis=0, out=before[1:])
        masses[:0:-1].cumsum(axis=0, out=after[-2::-1])
    else:  # numpy's running sum is slow along a short axis
        for at in range(1, len(masses)):
            before[at], after[-1 - at] = before[at - 1] + masses[at - 1], after[-at] + masses[-at]
    return before, after


def vote(inputs: Sequence[Array], votes: int) -> Array:
    """The masses of the ``votes``-th smallest: too few inputs come before a state, and enough by its end."""
    if 2 * votes > len(inputs) + 1:
        return vote([each[::-1] for each in inputs], len(inputs) - votes + 1)[::-1]
    counts = {(0, 0): np.ones(())}
    for during in inputs:
        before, after = sides(during)
        known, counts = counts, {}
        for (early, by_end), chance in known.items():
            more = min(by_end + 1, votes)
            for key, share in (((early, by_end), after), ((early, more), during), ((early + 1, more), before)):
                if key[0] < votes:
                    counts[key] = counts[key] + chance * share if key in counts else chance * share
    return reduce(np.add, (chance for (_, by_end), chance in counts.items() if by_end == votes))


def earliest(masses: Array) -> Array:
    """Of the times along the second axis, whose two or three masses each sum to 1. It works in place, by halves."""
    while (count := masses.shape[1]) > 1:
        first, second = masses[:, : count // 2], masses[:, count - count // 2 :]
        if len(masses) == 2:
            first[0] += first[1] * second[0]
        else:
            first[0] += (first[1] + first[2]) * second[0]
            first[1] = first[1] * (second[1] + second[2]) + first[2] * second[1]
        first[-1] *= second[-1]
        masses = masses[:, : count - count // 2]
    return masses[:, 0]
