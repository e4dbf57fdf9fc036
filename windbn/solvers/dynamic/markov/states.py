"""The states of a module's Markov chain, and the failures that lead from one to another.

A state gives each member of the module a status: its time is still pending, has come, or will never come. Exponential
lifetimes have no memory, so nothing else about the past matters. A transition is the failure of one pending event,
with all that follows from it at once in the gates and rules. Nothing is repaired, so the chain has no cycles.

The states are found breadth first, from those at time 0. A member that can no longer affect the output or a window is
given the status "never", so that states which differ only in such members are one. That keeps the chain small.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import LimitError
from windbn.model.rules import Order, Wait
from windbn.network.variables import GateVariable, RuleVariable, steps_in
from windbn.solvers.dynamic.module import Module

_PENDING, _FAILED, _NEVER = np.int8(0), np.int8(1), np.int8(2)

_MOST_STATES = 100_000
_MOST_UNCERTAIN_AT_START = 14  # events that may or may not have failed at time 0; each doubles the first states
_MOST_BYTES = 2**27  # of the statuses that one round of the search makes
_MOST_VISITS = 120_000  # every member is visited once for each failure along the longest path
_TOO_LARGE = f"its Markov chain would have over {_MOST_STATES:,} states."

_Statuses = NDArray[np.int8]
"""Some states of the chain, with a row for each member of the module and a column for each state."""


@dataclass(frozen=True)
class Possibilities:
    """What one event can do, in any of its cases and at any value of its uncertain parameters.

    Attributes:
        at_start: The possible answers to "has it failed at time 0?".
        may_fail_later: Whether it can fail after that.
    """

    at_start: Sequence[bool]
    may_fail_later: bool


class Transitions(NamedTuple):
    """Transitions of a chain, with an entry in each field for each one.

    Attributes:
        sources: The state that it leaves.
        targets: The state that it enters.
        causes: The event that fails, as a position in the chain's ``events``.
        paces: The factor on that event's rate: its dormancy while it waits, and otherwise 1.
    """

    sources: Indices
    targets: Indices
    causes: Indices
    paces: Array


@dataclass(frozen=True)
class Chain:
    """The structure of a module's Markov chain. It holds no rates, so it serves every situation.

    Attributes:
        size: The number of states.
        events: The names of the module's events.
        failed_at_start: A row for each combination of events that may have failed at time 0, and a column an event.
        first_states: The state to which each of those combinations leads.
        transitions: All transitions.
        has_failed: For the output and each member with a window, whether it has failed in each state.
    """

    size: int
    events: Sequence[str]
    failed_at_start: Mask
    first_states: Indices
    transitions: Transitions
    has_failed: dict[str, Mask]


def build_chain(module: Module, events: Mapping[str, Possibilities]) -> Chain:
    """Return the states that a module can reach, and the transitions between them.

    Raises:
        LimitError: The chain would be too large, or take too long to list.
    """
    if sum(len(event.at_start) > 1 for event in events.values()) > _MOST_UNCERTAIN_AT_START:
        raise LimitError(
            f"its Markov chain can take only {_MOST_UNCERTAIN_AT_START} events that may have failed at time 0."
        )
    logic = _Logic(module)
    numbering = _Numbering()
    member_count = len(module.members)
    event_rows = np.array([logic.row[name] for name in events])

    failed_at_start = np.array(list(product(*(event.at_start for event in events.values()))))
    if_working = np.where([event.may_fail_later for event in events.values()], _PENDING, _NEVER)
    at_start = np.full((member_count, len(failed_at_start)), _PENDING)
    at_start[event_rows] = np.where(failed_at_start, _FAILED, if_working).T
    first_states, frontier = numbering.add(logic.settled(at_start))

    # Each round finds the transitions out of the frontier, which holds the states that the last round found.
    has_failed: list[Mask] = []
    rounds: list[Transitions] = []
    while frontier.shape[1]:
        has_failed.append(frontier[logic.reported_rows] == _FAILED)
        paces = np.array([logic.pace(name, frontier) for name in events]) * (frontier[event_rows] == _PENDING)
        causes, sources = np.nonzero(paces)
        if len(causes) * member_count > _MOST_BYTES:
            raise LimitError(_TOO_LARGE)
        if (len(rounds) + 1) * member_count > _MOST_VISITS:
            raise LimitError("its Markov chain would be too long.")
        first_of_frontier = len(numbering) - frontier.shape[1]
        successors = np.ascontiguousarray(frontier[:, sources])
        successors[event_rows[causes], np.arange(len(causes))] = _FAILED
        targets, frontier = numbering.add(logic.settled(successors))
        rounds.append(Transitions(first_of_frontier + sources, targets, causes, paces[causes, sources]))

    return Chain(
        size=len(numbering),
        events=list(events),
        failed_at_start=failed_at_start,
        first_states=first_states,
        transitions=Transitions(*(np.concatenate(field) for field in zip(*rounds, strict=True))),
        has_failed=dict(zip(logic.reported, np.hstack(has_failed), strict=True)),
    )


class _Numbering:
    """Numbers the states in the order in which they are found."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def add(self, states: _Statuses) -> tuple[Indices, _Statuses]:
        """Return the number of each state, and the states that are new, once each and in the order of their numbers."""
        # Two bits for each member make a short key. The view reads each state's bytes as one value.
        packed = np.packbits(np.vstack([states == _PENDING, states == _FAILED]), axis=0).T.copy()
        keys = packed.view(f"V{packed.shape[1]}").ravel().tolist()
        known = self._numbers
        first_new = len(known)
        numbers = np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.intp)
        if len(known) > _MOST_STATES:
            raise LimitError(_TOO_LARGE)
        distinct, first_columns = np.unique(numbers, return_index=True)
        return numbers, states[:, first_columns[distinct >= first_new]]


class _Standby(NamedTuple):
    """How a spare's life waits: the row of the time at which it is started, and its pace until then."""

    start_row: int
    dormancy: float


class _Logic:
    """What a module's gates and rules do to its members' statuses.

    Attributes:
        row: Each member's row in an array of statuses.
        reported: The members whose status the solution needs: the output, and those with a window.
        reported_rows: Their rows.
    """

    def __init__(self, module: Module) -> None:
        self.row = {name: row for row, name in enumerate(module.members)}
        self.reported = [name for name in module.members if name in module.windows or name == module.output]
        self.reported_rows = [self.row[name] for name in self.reported]
        self._steps = {self.row[name]: step for name, step in steps_in(module.network).items()}
        self._inputs = {row: [self.row[parent] for parent in step.parents] for row, step in self._steps.items()}

        self._standby: dict[int, _Standby] = {}
        for row, step in self._steps.items():
            if isinstance(step, RuleVariable) and isinstance(step.rule, Wait):
                start, life = self._inputs[row]
                # An unrolled loop has several waits for one life. The last of them has the true start.
                self._standby[life] = _Standby(start, step.rule.dormancy)
        # A spare's life has no input, but its pace depends on its start.
        self._depends_on = self._inputs | {life: [standby.start_row] for life, standby in self._standby.items()}

    def pace(self, event: str, states: _Statuses) -> Array:
        """Return the factor on an event's rate in each state."""
        standby = self._standby.get(self.row[event])
        if standby is None:
            return np.ones(states.shape[1])
        return np.where(states[standby.start_row] == _FAILED, 1.0, standby.dormancy)

    def settled(self, states: _Statuses) -> _Statuses:
        """Return the states with all that follows at once, and without what no longer matters. It overwrites them."""
        for row, step in self._steps.items():
            new_status = _status(step, states[self._inputs[row]])
            states[row] = np.where(states[row] == _PENDING, new_status, states[row])
        return np.where(self._still_matters(states), states, _NEVER)

    def _still_matters(self, states: _Statuses) -> Mask:
        """Return which members matter in each state: the reported ones, and all that a pending one of these needs."""
        matters = np.zeros(states.shape, dtype=bool)
        matters[self.reported_rows] = True
        top_down = sorted(self._depends_on, reverse=True)
        while True:  # a spare's start may have a later row than its life, so one pass may not be enough
            count_before = matters.sum()
            for row in top_down:
                matters[self._depends_on[row]] |= matters[row] & (states[row] == _PENDING)
            if matters.sum() == count_before:
                return matters


def _status(step: GateVariable | RuleVariable, inputs: _Statuses) -> _Statuses:
    """Return the status of a gate or a rule that was pending until now, from the statuses of its inputs."""
    failed = inputs == _FAILED
    never = inputs == _NEVER
    if isinstance(step, GateVariable):
        has_failed = failed.sum(axis=0) >= step.votes
        cannot_fail = (~never).sum(axis=0) < step.votes
    elif isinstance(step.rule, Order):
        # Had the second input come at an earlier transition, the rule would not be pending. So the order holds.
        if step.rule.kept == 1:
            has_failed = failed[0] & failed[1]
        elif step.rule.strict:
            has_failed = failed[0] & ~failed[1]
        else:
            has_failed = failed[0]
        cannot_fail = never[0] | failed[1] | never[step.rule.kept]
    else:
        return inputs[1]  # a spare fails when its life ends, and the waiting is in that life's pace
    return np.where(has_failed, _FAILED, np.where(cannot_fail, _NEVER, _PENDING))
