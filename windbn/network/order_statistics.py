"""The distribution of a gate whose inputs are independent: the k-th smallest of their times.

Each time is given by its masses in some intervals, along the first axis of an array. The k-th smallest lies in an
interval if fewer than k inputs come before that interval, and at least k have come by its end.

The usual formula for an ``or``, 1 - Π (1 - F_i), loses the digits of a small probability. Here masses are only
multiplied and added, so every result keeps its relative precision.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from windbn.base.arrays import Array

_FEW_INTERVALS = 3  # up to this many are added in a loop, and more by numpy's running sum


def before_and_after(masses: Array) -> tuple[Array, Array]:
    """Return the mass before each interval, and the mass after it."""
    before, after = np.zeros_like(masses), np.zeros_like(masses)
    if len(masses) > _FEW_INTERVALS:
        masses[:-1].cumsum(axis=0, out=before[1:])
        masses[:0:-1].cumsum(axis=0, out=after[-2::-1])
    else:
        for at in range(1, len(masses)):
            before[at] = before[at - 1] + masses[at - 1]
            after[-1 - at] = after[-at] + masses[-at]
    return before, after


def vote(inputs: Sequence[Array], votes: int) -> Array:
    """Return the masses of the ``votes``-th smallest of independent times, from the masses of each."""
    if 2 * votes > len(inputs) + 1:  # with time reversed, fewer inputs have to be counted
        return vote([each[::-1] for each in inputs], len(inputs) - votes + 1)[::-1]

    # For each interval, the chance of each pair of counts: the inputs so far that come before it, and by its end.
    chances = {(0, 0): np.ones(())}
    for during in inputs:
        before, after = before_and_after(during)
        previous, chances = chances, {}
        for (early, by_end), chance in previous.items():
            one_more = min(by_end + 1, votes)  # more than enough is the same as enough
            moves = [((early, by_end), after), ((early, one_more), during)]
            if early + 1 < votes:  # otherwise the gate would have failed before the interval
                moves.append(((early + 1, one_more), before))
            for counts, share in moves:
                chances[counts] = chances[counts] + chance * share if counts in chances else chance * share
    return reduce(np.add, (chance for (_, by_end), chance in chances.items() if by_end == votes))


def earliest(masses: Array) -> Array:
    """Return the masses of the smallest of independent times. This is ``vote`` for one vote, and much faster.

    Args:
        masses: Two or three masses that sum to 1 along the first axis, for each time along the second. The array is
            overwritten: each round joins the second half of the times into the first.
    """
    count = masses.shape[1]
    while count > 1:
        pairs = count // 2
        first, second = masses[:, :pairs], masses[:, count - pairs : count]
        if len(masses) == 2:
            first[0] += first[1] * second[0]
        else:
            first[0] += (first[1] + first[2]) * second[0]
            first[1] = first[1] * (second[1] + second[2]) + first[2] * second[1]
        first[-1] *= second[-1]
        count -= pairs
    return masses[:, 0]
