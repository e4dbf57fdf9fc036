"""The recursion of Mensah and Dueñas-Osorio (2012, equations 3 and 4), for any consequence and with dependence.

Taking in one more part turns P(total = c) into the sum over j of P(it fails j times) P(total = c - j q). That only adds
and multiplies probabilities, so the far tail keeps its digits.
"""

from collections.abc import Sequence

import numpy as np

from windbn.base.arrays import Array
from windbn.inference.batches import batch_size
from windbn.studies.risk.dependence import Add, Regroup, Step
from windbn.studies.risk.totals import Axis, Rounded, Whole

_STORED_ENTRIES = 2**24


def distribution(steps: Sequence[Step], rounded: Rounded) -> Array:
    """The probability of each total on the axis, and last that of reaching its ceiling."""
    return _forward(steps, rounded, _nothing_yet(rounded.axis))[0]


def count_distributions(steps: Sequence[Step]) -> tuple[dict[str, Array], dict[str, float]]:
    """Each event's own distribution of its number of failures, and its mean."""
    chances, counts, means = np.ones(1), {}, {}
    for step in steps:
        if isinstance(step, Regroup):
            chances = step.matrix @ chances
        else:
            joint = chances[:, None] * step.kernel
            counts[step.event] = own = joint.sum(axis=0)
            arising = chances * step.perfect > 0
            means[step.event] = float(own @ np.arange(len(own)) + chances[arising] @ step.excess[arising])
            chances = joint.sum(axis=1)
    return counts, means


def with_each_part_perfect(steps: Sequence[Step], rounded: Rounded, entries: int) -> tuple[float, dict[str, float]]:
    """The chance of reaching the ceiling, and the same if each event never failed (equations 6 and 7).

    A pass back gives, after each step, the chance that the later events take each total to the ceiling. Joined with
    the distribution before the step, that leaves the step's event out. Where the earlier distributions do not all fit
    in ``entries``, half of them at a time are computed again.
    """
    axis, result = rounded.axis, {}
    block = batch_size(situations(steps) * len(axis), comfortable=_STORED_ENTRIES, room=entries)

    def back(part: Sequence[Step], before: Array, reach: Array) -> Array:
        if len(part) > block:
            early, late = part[: len(part) // 2], part[len(part) // 2 :]
            return back(early, before, back(late, _forward(early, rounded, before), reach))
        stored = [before]
        for step in part[:-1]:
            stored.append(_forward([step], rounded, stored[-1]))
        for step in reversed(part):
            before = stored.pop()
            if isinstance(step, Regroup):
                reach = step.matrix.T @ reach
            else:
                result[step.event] = float(np.vdot(before * step.perfect[:, None], reach))
                reach = _add_backwards(step, rounded.added[step.event], axis, reach)
        return reach

    reached = np.zeros((1, len(axis)))
    reached[0, -1] = 1
    return float(back(steps, _nothing_yet(axis), reached)[0, 0]), result


def situations(steps: Sequence[Step]) -> int:
    """The most situations that are kept apart at once."""
    return max((step.matrix.shape[0] for step in steps if isinstance(step, Regroup)), default=1)


def work(steps: Sequence[Step]) -> int:
    """The multiplications in one pass, for each entry of the axis."""
    rows, total = 1, 0
    for step in steps:
        if isinstance(step, Regroup):
            rows = step.matrix.shape[0]
        total += rows * (1 if isinstance(step, Regroup) else step.kernel.shape[1])
    return total


def _nothing_yet(axis: Axis) -> Array:
    start = np.zeros((1, len(axis)))
    start[0, 0] = 1
    return start


def _forward(steps: Sequence[Step], rounded: Rounded, chances: Array) -> Array:
    for step in steps:
        if isinstance(step, Regroup):
            chances = step.matrix @ chances
        else:
            chances = _add(step, rounded.added[step.event], rounded.axis, chances)
    return chances


def _terms(step: Add, added: Whole) -> list[tuple[int, Array]]:
    """What the event may add by failing, and with what chance. Counts that add the same are one term."""
    if len(added) == 2:
        return [(int(added[1]), step.kernel[:, 1:])]
    amounts, firsts = np.unique(added[1:], return_index=True)
    chances = np.add.reduceat(step.kernel[:, 1:], firsts, axis=1)
    return [(int(amounts[at]), chances[:, at, None]) for at in np.flatnonzero(chances.any(axis=0))]


def _add(step: Add, added: Whole, axis: Axis, chances: Array) -> Array:
    result = chances * step.kernel[:, :1]
    for amount, chance in _terms(step, added):
        sources, targets, passing = axis.move(amount)
        result[:, targets] += chance * chances[:, sources]
        result[:, -1:] += chance * chances[:, passing:].sum(axis=1, keepdims=True)
    return result


def _add_backwards(step: Add, added: Whole, axis: Axis, reach: Array) -> Array:
    result = reach * step.kernel[:, :1]
    for amount, chance in _terms(step, added):
        sources, targets, passing = axis.move(amount)
        result[:, sources] += chance * reach[:, targets]
        result[:, passing:] += chance * reach[:, -1:]
    return result
