"""Many laws at once. Those of one family are stacked, so that one call of numpy serves them all."""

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

_ROWS = 512  # so that a stack's values at a few hundred times stay in the processor's cache


@dataclass(frozen=True)
class Stack:
    """One law with the rows of several, whose numbers are ``positions``. Each one's rows begin at its ``starts``."""

    law: Law
    positions: Indices
    starts: Indices

    def average(self, rows: Array) -> Array:
        """A row for each of the laws, with its uncertainty summed out."""
        if (rows := np.atleast_2d(rows)).shape[0] <= len(self.starts):
            return rows
        return self._averaging @ rows

    @cached_property
    def owners(self) -> Indices:
        """Which of the laws each row belongs to."""
        return np.searchsorted(self.starts, np.arange(len(self.law.weights)), side="right") - 1

    @cached_property
    def _averaging(self) -> Array:
        return (self.owners == np.arange(len(self.starts))[:, None]) * self.law.weights


class Bank:
    def __init__(self, laws: Sequence[Law]) -> None:
        self.laws = laws
        families: dict[object, list[int]] = defaultdict(list)
        for position, law in enumerate(laws):
            families[_family(law.lifetime) or position, len(law.weights) > 1].append(position)
        self.stacks = [stack for positions in families.values() for stack in self._stacked(positions)]

    def _stacked(self, positions: list[int]) -> Iterator[Stack]:
        laws = [self.laws[position] for position in positions]
        starts = [0, *accumulate(len(law.weights) for law in laws)]
        first = 0
        while first < len(laws):
            end = max(bisect_right(starts, starts[first] + _ROWS) - 1, first + 1)
            yield Stack(
                _joined(laws[first:end]), np.array(positions[first:end]), np.array(starts[first:end]) - starts[first]
            )
            first = end

    def fill(self, result: Array, values: Callable[[Law], Sequence[Array]]) -> None:
        """Put some tables of each law in ``result``, whose axes are for the tables, the laws and the times."""
        for stack in self.stacks:
            for table, rows in zip(result, values(stack.law), strict=True):
                table[stack.positions] = stack.average(rows)
        if not math.isfinite(result.sum()):
            culprit = self.laws[int(np.isfinite(result).all(axis=(0, 2)).argmin())]
            culprit.average(np.array([np.nan]))  # raises the error that names its event


def _family(lifetime: Lifetime) -> object:
    """What laws that can be stacked have in common. An exponential may have either of its two parameters."""
    whole = lifetime.whole if type(lifetime) is Truncated else lifetime
    if type(whole) is Exponential:
        return Exponential, whole.mean is None
    return type(whole) if issubclass(type(whole), Family) or type(whole) is Constant else None


def _joined(laws: list[Law]) -> Law:
    if len(laws) == 1:
        return laws[0]
    wholes: list[Any] = [law.lifetime.whole if type(law.lifetime) is Truncated else law.lifetime for law in laws]
    weights, columns = np.concatenate([law.weights for law in laws]), {}
    for name in (name for name, value in vars(wholes[0]).items() if value is not None):
        values = [getattr(whole, name) for whole in wholes]
        if np.ndarray in map(type, values):
            sized = zip(values, laws, strict=True)
            columns[name] = np.concatenate([value + 0 * law.weights[:, None] for value, law in sized])
        else:
            columns[name] = np.array(values)[:, None]
            if len(weights) > len(laws):
                columns[name] = columns[name].repeat([len(law.weights) for law in laws], axis=0)
    return Law(laws[0].event, time_to_failure(wholes[0].varied(columns)), weights)
