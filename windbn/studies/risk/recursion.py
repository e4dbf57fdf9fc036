"""The distribution of a total, by adding one event at a time.

If the next event adds q for each failure, and fails j times with probability p(j), then::

    P_new(total = c) = sum over j of p(j) P_old(total = c - j q)

For q = 1 and j up to 1, this is the recursion of Mensah and Dueñas-Osorio (2012, equations 3 and 4). We depart from it
in three ways. They recur on the odds p / (1 - p) and we on the probabilities, which allows p = 1 and cannot overflow.
They leave consequences to the enumeration, and we recur for any. And we keep one row for each condition of
``dependence``, so the events need not be independent.

A Fourier transform would be quicker for large totals, but its rounding error would swamp a tail of 1e-12. Here
probabilities are only multiplied and added, so the far tail keeps its digits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array
from windbn.inference.batches import batch_size
from windbn.studies.risk.dependence import AddEvent, Regroup, Step
from windbn.studies.risk.scales import Axis, Increments, Steps

_STORED_ENTRIES = 2**24  # of the distributions that the backward pass keeps, even where memory would allow more


class Marginals(NamedTuple):
    """Each event's own number of failures: its distribution, and its mean."""

    distributions: dict[str, Array]
    means: dict[str, float]


class _Term(NamedTuple):
    """An amount that an event may add, the conditions in which it can, and a column of its probability in those."""

    amount: int
    rows: slice
    probability: Array


def distribution(steps: Sequence[Step], increments: Increments) -> Array:
    """Return the probability of each total on the axis, and last that of reaching its ceiling."""
    return _forward(steps, increments, _zero_total(increments.axis))[0]


def marginals(steps: Sequence[Step]) -> Marginals:
    """Return each event's own number of failures, averaged over the conditions."""
    of_conditions = np.ones(1)
    distributions, means = {}, {}
    for step in steps:
        if isinstance(step, Regroup):
            of_conditions = step.matrix @ of_conditions
            continue
        joint = of_conditions[:, None] * step.probabilities
        own = joint.sum(axis=0)
        # The uncounted mean comes once for each case, and not for each interval. It may be infinite, so the conditions
        # that cannot arise are left out, and not multiplied by 0.
        counted = of_conditions * step.if_perfect > 0
        uncounted_mean = of_conditions[counted] @ step.uncounted_mean[counted]
        distributions[step.event] = own
        means[step.event] = float(own @ np.arange(len(own)) + uncounted_mean)
        of_conditions = joint.sum(axis=1)
    return Marginals(distributions, means)


def with_each_event_perfect(
    steps: Sequence[Step], increments: Increments, max_entries: int
) -> tuple[float, dict[str, float]]:
    """Return the probability of reaching the ceiling, and for each event the same if that event never failed.

    A backward pass gives, after each step, the probability that the later events take each total to the ceiling. Its
    inner product with the distribution before the step leaves out just that step's event. So two passes serve all
    events. Where the forward distributions do not fit in ``max_entries``, the steps are halved, and the earlier half's
    distributions are computed again when they are needed.
    """
    axis = increments.axis
    most_stored = batch_size(most_conditions(steps) * len(axis), comfortable=_STORED_ENTRIES, room=max_entries)
    if_perfect = {}

    def backward(stretch: Sequence[Step], start: Array, reaching: Array) -> Array:
        """Carry ``reaching`` back through some steps, before which the distribution is ``start``."""
        if len(stretch) > most_stored:
            middle = len(stretch) // 2
            early, late = stretch[:middle], stretch[middle:]
            reaching = backward(late, _forward(early, increments, start), reaching)
            return backward(early, start, reaching)

        stored = [start]
        for step in stretch[:-1]:
            stored.append(_forward([step], increments, stored[-1]))
        for step in reversed(stretch):
            before = stored.pop()
            if isinstance(step, Regroup):
                reaching = step.matrix.T @ reaching
            else:
                if_perfect[step.event] = float(np.vdot(before * step.if_perfect[:, None], reaching))
                reaching = _add_backward(step, increments.by_event[step.event], axis, reaching)
        return reaching

    at_ceiling = np.zeros((1, len(axis)))
    at_ceiling[0, -1] = 1
    from_start = backward(steps, _zero_total(axis), at_ceiling)
    return float(from_start[0, 0]), if_perfect


def most_conditions(steps: Sequence[Step]) -> int:
    """Return the most conditions that are kept apart at once."""
    return max((step.matrix.shape[0] for step in steps if isinstance(step, Regroup)), default=1)


def multiplications(steps: Sequence[Step], *, skip_zeros: bool = False) -> int:
    """Return the multiplications that one pass takes for each entry of the axis.

    ``skip_zeros`` leaves out those by a probability of 0, which a pass skips.
    """
    conditions, total = 1, 0
    for step in steps:
        if isinstance(step, Regroup):
            conditions = step.matrix.shape[0]
            total += conditions
        elif skip_zeros:
            conditions_a_row = conditions // len(step.probabilities)
            total += conditions_a_row * int(np.count_nonzero(step.probabilities))
        else:
            total += conditions * step.probabilities.shape[1]
    return total


def _zero_total(axis: Axis) -> Array:
    """Return the distribution before any event: there is one condition, and the total is 0."""
    start = np.zeros((1, len(axis)))
    start[0, 0] = 1
    return start


def _forward(steps: Sequence[Step], increments: Increments, joint: Array) -> Array:
    """Carry the probabilities by ``[condition, total]`` through some steps."""
    for step in steps:
        if isinstance(step, Regroup):
            joint = step.matrix @ joint
        else:
            joint = _add_forward(step, increments.by_event[step.event], increments.axis, joint)
    return joint


def _add_forward(step: AddEvent, added: Steps, axis: Axis, joint: Array) -> Array:
    """Add one event, by the formula at the top of this module."""
    result = joint * step.probabilities[:, :1]
    for amount, rows, probability in _failure_terms(step, added):
        sources, targets, first_over = axis.shift(amount)
        result[rows, targets] += probability * joint[rows, sources]
        result[rows, -1:] += probability * joint[rows, first_over:].sum(axis=1, keepdims=True)
    return result


def _add_backward(step: AddEvent, added: Steps, axis: Axis, reaching: Array) -> Array:
    """Apply the transpose of ``_add_forward``."""
    result = reaching * step.probabilities[:, :1]
    for amount, rows, probability in _failure_terms(step, added):
        sources, targets, first_over = axis.shift(amount)
        result[rows, sources] += probability * reaching[rows, targets]
        result[rows, first_over:] += probability * reaching[rows, -1:]
    return result


def _failure_terms(step: AddEvent, added: Steps) -> list[_Term]:
    """Return a term for each amount that the event may add by failing."""
    if len(added) == 2:  # the usual event, which fails at most once
        return [_Term(int(added[1]), slice(None), step.probabilities[:, 1:])]
    # On a coarse scale, or past the ceiling, many counts add the same amount. They make one term.
    amounts, first_counts = np.unique(added[1:], return_index=True)
    probabilities = np.add.reduceat(step.probabilities[:, 1:], first_counts, axis=1)
    terms = []
    for term in np.flatnonzero(probabilities.any(axis=0)):
        rows = slice(None)  # a single row serves all conditions
        if len(probabilities) > 1:  # a large count occurs in few conditions, and the others need no work
            possible = np.flatnonzero(probabilities[:, term])
            rows = slice(possible[0], possible[-1] + 1)
        terms.append(_Term(int(amounts[term]), rows, probabilities[rows, term, None]))
    return terms
