"""Many laws, evaluated at once.

A tree may have thousands of events, and a call of numpy for each would cost more than the arithmetic. A lifetime
accepts columns as its parameters, so the laws of one family are *stacked* into one law with the rows of all of them.
This changes no result.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.model.distributions import Family
from windbn.model.families import Exponential
from windbn.model.lifetimes import Constant, Lifetime, Truncated, time_to_failure
from windbn.network.laws import Law

_MOST_ROWS = 512  # of a stack of several laws, which keeps the arrays of its values small


@dataclass(frozen=True)
class Stack:
    """Several laws of one family, as one law.

    Attributes:
        law: The law that has all their rows.
        positions: The position of each of the laws in the bank.
        starts: The first row of each. A law has one row for each state of its uncertainty node.
    """

    law: Law
    positions: Indices
    starts: Indices

    def average(self, rows: Array) -> Array:
        """Return one row for each of the laws, with its uncertainty summed out."""
        rows = np.atleast_2d(rows)
        if len(rows) <= len(self.starts):  # there is no uncertainty
            return rows
        return self._averaging @ rows

    @cached_property
    def owners(self) -> Indices:
        """Which of the laws each row belongs to."""
        return np.searchsorted(self.starts, np.arange(len(self.law.weights)), side="right") - 1

    @cached_property
    def _averaging(self) -> Array:
        """The matrix with a row for each law, which holds its weights in the columns of its states."""
        is_own = self.owners == np.arange(len(self.starts))[:, None]
        return is_own * self.law.weights


class Bank:
    """A list of laws, sorted into stacks.

    Attributes:
        laws: The laws, in the order of the results.
        stacks: The stacks. Each law is in one of them.
    """

    def __init__(self, laws: Sequence[Law]) -> None:
        self.laws = laws
        alike: dict[object, list[int]] = defaultdict(list)
        for position, law in enumerate(laws):
            family = _family(law.lifetime) or position  # a law with no family has a stack to itself
            is_uncertain = len(law.weights) > 1
            alike[family, is_uncertain].append(position)
        self.stacks = [stack for positions in alike.values() for stack in self._stacked(positions)]

    def _stacked(self, positions: list[int]) -> Iterator[Stack]:
        """Yield stacks of like laws. Each takes as many as fit in ``_MOST_ROWS``, and at least one."""
        laws = [self.laws[position] for position in positions]
        starts = [0, *accumulate(len(law.weights) for law in laws)]
        first = 0
        while first < len(laws):
            end = max(bisect_right(starts, starts[first] + _MOST_ROWS) - 1, first + 1)
            own_starts = np.array(starts[first:end]) - starts[first]
            yield Stack(_joined(laws[first:end]), np.array(positions[first:end]), own_starts)
            first = end

    def fill(self, result: Array, values: Callable[[Law], Sequence[Array]]) -> None:
        """Evaluate every law, with its uncertainty summed out.

        Args:
            result: The array to fill. Its axes are for the quantities, the laws and the times.
            values: Gives some quantities of a law, such as its unreliability and reliability at some times.

        Raises:
            ModelError: If a law's values are not finite.
        """
        for stack in self.stacks:
            for quantity, rows in zip(result, values(stack.law), strict=True):
                quantity[stack.positions] = stack.average(rows)
        if not math.isfinite(result.sum()):
            is_finite = np.isfinite(result).all(axis=(0, 2))
            raise self.laws[int(is_finite.argmin())].not_computable()


def _uncut(lifetime: Lifetime) -> Any:
    """Return the distribution as it was before it was cut off at time 0. Its fields are its parameters."""
    return lifetime.whole if type(lifetime) is Truncated else lifetime


def _family(lifetime: Lifetime) -> object:
    """Return what lifetimes that can be stacked have in common, or None for one that cannot be."""
    whole = _uncut(lifetime)
    if type(whole) is Exponential:
        return Exponential, whole.mean is None  # it may be given by its mean or by its rate
    if issubclass(type(whole), Family) or type(whole) is Constant:
        return type(whole)
    return None


def _joined(laws: list[Law]) -> Law:
    """Return one law with the rows of all these, which are of one family."""
    if len(laws) == 1:
        return laws[0]
    wholes = [_uncut(law.lifetime) for law in laws]
    weights = np.concatenate([law.weights for law in laws])
    parameters = [name for name, value in vars(wholes[0]).items() if value is not None]
    columns = {}
    for name in parameters:
        values = [getattr(whole, name) for whole in wholes]
        if np.ndarray in map(type, values):  # some are columns already, and the addition makes columns of the others
            sized = zip(values, laws, strict=True)
            columns[name] = np.concatenate([value + 0 * law.weights[:, None] for value, law in sized])
        else:
            columns[name] = np.array(values)[:, None]
            if len(weights) > len(laws):
                columns[name] = columns[name].repeat([len(law.weights) for law in laws], axis=0)
    return Law(laws[0].event, time_to_failure(wholes[0].varied(columns)), weights)
