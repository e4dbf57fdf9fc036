"""The distributions that elimination carries. Their last axis has a column for each situation, or one for all."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Indices, distinct_rows
from windbn.network.partition import Outcomes


@dataclass(frozen=True, eq=False)
class Joint:
    """The combinations of some variables' states that can arise, one to a row. Each variable has ``size`` states."""

    states: Mapping[str, Indices]
    weights: Array
    size: int

    @classmethod
    def single(cls, name: str, masses: Array) -> "Joint":
        return cls({name: (rows := np.flatnonzero(masses.any(axis=1)))}, masses[rows], len(masses))

    def masses(self, name: str) -> Array:
        return _moved(self.weights, Outcomes.certain(self.states[name]), self.size)

    def crossed(self, other: "Joint") -> "Joint":
        """With an independent one."""
        states = {name: np.repeat(each, len(other.weights)) for name, each in self.states.items()}
        states |= {name: np.tile(each, len(self.weights)) for name, each in other.states.items()}
        weights = self.weights[:, None] * other.weights
        return Joint(states, weights.reshape(-1, weights.shape[-1]), self.size)

    def masked(self, name: str, mask: Array) -> "Joint":
        weights = self.weights * mask[self.states[name]]
        rows = weights.any(axis=1)
        return Joint({each: states[rows] for each, states in self.states.items()}, weights[rows], self.size)

    def only(self, names: Collection[str]) -> "Joint":
        """With the others summed out."""
        if len(names) == len(self.states):
            return self
        rows = np.arange(len(self.weights))
        return self._grouped({name: self.states[name] for name in names}, rows, np.ones(len(rows)))

    def with_outcomes(self, name: str, moves: Outcomes, kept: Collection[str]) -> "Joint":
        """Of the ``kept`` variables and a new one."""
        states = {each: self.states[each][moves.sources] for each in kept} | {name: moves.states}
        return self._grouped(states, moves.sources, moves.shares)

    def with_given(self, name: str, given: "Given") -> "Joint":
        """With a new variable."""
        starts = self.states[given.start]
        rows, new = np.nonzero((given.table.max(axis=2) > 0).T[starts])
        states = {each: values[rows] for each, values in self.states.items()} | {name: new}
        return Joint(states, self.weights[rows] * given.table[new, starts[rows]], self.size)

    def _grouped(self, states: Mapping[str, Indices], sources: Indices, shares: Array) -> "Joint":
        columns, position = _groups(list(states.values()), self.size)
        weights = _moved(self.weights, Outcomes(sources, position, shares), len(columns[0]))
        return Joint(dict(zip(states, columns, strict=True)), weights, self.size)


@dataclass(frozen=True)
class Given:
    """A time that depends on nothing shared but its ``start``. ``table[state, start's state]`` is its distribution.

    The parts of a spare are independent once its start is given, so they are combined in this form.
    """

    start: str
    table: Array

    def masses(self, of_start: Array) -> Array:
        return np.einsum("ij...,j...->i...", self.table, of_start)


def _moved(weights: Array, moves: Outcomes, size: int) -> Array:
    if weights.shape[1] == 1:
        return np.bincount(moves.states, moves.shares * weights[moves.sources, 0], size).astype(float)[:, None]
    from scipy.sparse import coo_array

    return coo_array((moves.shares, (moves.states, moves.sources)), (size, len(weights))).tocsc() @ weights


def _groups(columns: list[Indices], size: int) -> tuple[list[Indices], Indices]:
    """The distinct rows, as columns, and which of them each row is."""
    shape = (size,) * len(columns)
    if math.prod(shape) >= 2**62:
        rows, position = distinct_rows(np.column_stack(columns))
        return list(rows.T), position
    keys = np.ravel_multi_index(columns, shape)
    if math.prod(shape) > 8 * len(keys) + 2**16:
        distinct, position = np.unique(keys, return_inverse=True)
    else:
        is_there = np.zeros(math.prod(shape), dtype=bool)
        is_there[keys] = True
        distinct, position = np.flatnonzero(is_there), (np.cumsum(is_there) - 1)[keys]
    return list(np.unravel_index(distinct, shape)), position
