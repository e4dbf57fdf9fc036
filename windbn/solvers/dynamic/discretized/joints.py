"""The distributions that variable elimination carries through a module's network.

A full table of k variables on n intervals has n^k entries. But gates and rules are nearly deterministic, so few of
those can arise, and a ``Joint`` lists only these. Times that are independent need no joint distribution at all, and
``independent_result`` gives a gate's masses straight from theirs. A ``Conditional`` extends that to the parts of a
spare, which are independent once the spare's start is given.

The last axis of every array of probabilities has a column for each situation, or one for all.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Indices, distinct_rows
from windbn.model.rules import Order
from windbn.network.order_statistics import before_and_after, vote
from windbn.network.partition import Outcomes, Partition, ties
from windbn.network.variables import GateVariable
from windbn.solvers.dynamic.discretized.network import Step

_LARGEST_KEY = 2**62  # of a combination of states, as one integer
# Marking the keys in an array of all possible ones beats sorting them, unless that array is much the longer.
_MOST_MARKS_A_KEY = 8
_FREE_MARKS = 2**16


@dataclass(frozen=True)
class Conditional:
    """The distribution of a time that depends on nothing shared but the start of a spare.

    Attributes:
        start: The variable that holds the time at which the spare is started.
        table: P(the time's state | the start's state), with axes for those two states and for the situation.
    """

    start: str
    table: Array

    def masses(self, start_masses: Array) -> Array:
        """Return the time's masses, with the start summed out."""
        return np.einsum("ij...,j...->i...", self.table, start_masses)


@dataclass(frozen=True, eq=False)
class Joint:
    """The joint distribution of some time variables, with a row for each combination of states that can arise.

    Attributes:
        states: Each variable's state in each row.
        probabilities: The probability of each row, together with the windows that have been applied so far.
        state_count: The number of states of every variable.
    """

    states: Mapping[str, Indices]
    probabilities: Array
    state_count: int

    @classmethod
    def of_one(cls, name: str, masses: Array) -> "Joint":
        """Return the distribution of a single variable."""
        possible = np.flatnonzero(masses.any(axis=1))
        return cls({name: possible}, masses[possible], len(masses))

    @property
    def row_count(self) -> int:
        return len(self.probabilities)

    @property
    def column_count(self) -> int:
        return self.probabilities.shape[1]

    def masses(self, name: str) -> Array:
        """Return one variable's masses, with the others summed out."""
        return _redistributed(self.probabilities, Outcomes.certain(self.states[name]), self.state_count)

    def product(self, other: "Joint") -> "Joint":
        """Return the joint distribution of these variables and of others that are independent of them."""
        states = {name: np.repeat(column, other.row_count) for name, column in self.states.items()}
        states |= {name: np.tile(column, self.row_count) for name, column in other.states.items()}
        probabilities = self.probabilities[:, None] * other.probabilities
        return Joint(states, probabilities.reshape(-1, probabilities.shape[-1]), self.state_count)

    def masked(self, name: str, mask: Array) -> "Joint":
        """Return the part of the distribution in which a variable lies within its window."""
        probabilities = self.probabilities * mask[self.states[name]]
        possible = probabilities.any(axis=1)
        states = {each: column[possible] for each, column in self.states.items()}
        return Joint(states, probabilities[possible], self.state_count)

    def marginal(self, names: Collection[str]) -> "Joint":
        """Return the distribution of some of the variables, with the others summed out."""
        if len(names) == len(self.states):
            return self
        states = {name: self.states[name] for name in names}
        return self._merged(states, np.arange(self.row_count), np.ones(self.row_count))

    def with_outcomes(self, name: str, outcomes: Outcomes, kept: Collection[str]) -> "Joint":
        """Return the distribution of the ``kept`` variables and of a new one, which has these outcomes in the rows."""
        states = {each: self.states[each][outcomes.sources] for each in kept}
        states[name] = outcomes.states
        return self._merged(states, outcomes.sources, outcomes.shares)

    def with_conditional(self, name: str, conditional: Conditional) -> "Joint":
        """Return the distribution of these variables and of a new one, whose start is among them."""
        starts = self.states[conditional.start]
        can_arise = conditional.table.max(axis=2) > 0
        rows, new_states = np.nonzero(can_arise.T[starts])
        states = {each: column[rows] for each, column in self.states.items()}
        states[name] = new_states
        return Joint(states, self.probabilities[rows] * conditional.table[new_states, starts[rows]], self.state_count)

    def _merged(self, states: Mapping[str, Indices], sources: Indices, shares: Array) -> "Joint":
        """Return the distribution of new rows, each with a share of one present row. Equal rows are added up."""
        columns, targets = _distinct_combinations(list(states.values()), self.state_count)
        probabilities = _redistributed(self.probabilities, Outcomes(sources, targets, shares), len(columns[0]))
        return Joint(dict(zip(states, columns, strict=True)), probabilities, self.state_count)


def independent_result(step: Step, partition: Partition, inputs: list[Array]) -> Array:
    """Return the masses of a gate or an order whose inputs are independent, from their masses.

    An order gives the time of its kept input K, if the order holds. So if K is the first input, then in a state i::

        P(result in i) = P(K in i) (P(the other is after i) + P(the order holds in a tie) P(the other is in i))

    If K is the second input, the other must be before i instead.

    The rest of K's mass goes to "never". It is summed and not subtracted, so that an instant's mass keeps its digits.
    """
    if isinstance(step, GateVariable):
        return vote(inputs, step.votes)
    assert isinstance(step.rule, Order)
    if step.rule.kept == 0:
        kept, other = inputs
        out_of_order, in_order = before_and_after(other)
    else:
        other, kept = inputs
        in_order, out_of_order = before_and_after(other)
    holds_in_tie = np.expand_dims(ties(step, partition), tuple(range(1, kept.ndim)))
    masses = kept * (in_order + holds_in_tie * other)
    masses[-1] += (kept * (out_of_order + (1 - holds_in_tie) * other)).sum(axis=0)
    return masses


def _redistributed(probabilities: Array, moves: Outcomes, row_count: int) -> Array:
    """Return so many new rows, where each move adds a share of one old row to one new row."""
    if probabilities.shape[1] == 1:
        moved = moves.shares * probabilities[moves.sources, 0]
        return np.bincount(moves.states, moved, row_count).astype(float)[:, None]
    from scipy.sparse import coo_array

    matrix = coo_array((moves.shares, (moves.states, moves.sources)), (row_count, len(probabilities)))
    return matrix.tocsc() @ probabilities


def _distinct_combinations(columns: list[Indices], state_count: int) -> tuple[list[Indices], Indices]:
    """Return the distinct rows of these columns, again as columns, and which of them each row is."""
    shape = (state_count,) * len(columns)
    possible_keys = math.prod(shape)
    if possible_keys >= _LARGEST_KEY:
        rows, positions = distinct_rows(np.column_stack(columns))
        return list(rows.T), positions
    keys = np.ravel_multi_index(columns, shape)
    if possible_keys > _MOST_MARKS_A_KEY * len(keys) + _FREE_MARKS:
        distinct, positions = np.unique(keys, return_inverse=True)
    else:
        occurs = np.zeros(possible_keys, dtype=bool)
        occurs[keys] = True
        distinct = np.flatnonzero(occurs)
        positions = (np.cumsum(occurs) - 1)[keys]
    return list(np.unravel_index(distinct, shape)), positions
