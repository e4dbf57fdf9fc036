"""The states of a module's Markov chain, and the failures that lead from one to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import LimitError
from windbn.model.rules import Order, Wait
from windbn.network.variables import GateVariable, RuleVariable, steps_in
from windbn.solvers.dynamic.module import Module

MOST_STATES = 100_000

_OPEN, _COME, _NEVER = 0, 1, 2  # whether a variable's time has come
_MOST_AT_START, _MOST_BYTES = 14, 2**27
_MOST_VISITS = 120_000  # every variable is visited once for each failure along the longest path
_TOO_LARGE = f"its Markov chain would have over {MOST_STATES:,} states."

Statuses = NDArray[np.int8]
"""A row for each variable, and a column for each state."""


@dataclass(frozen=True)
class Chain:
    """Each transition is the failure of one of ``events``, which ages at some ``pace`` in its source state.

    ``at_start`` has a row for each combination of events that may have failed at time 0, which leads to one of
    ``starts``. ``has_failed`` gives the states in which the output and each variable with a window has failed.
    """

    size: int
    events: Sequence[str]
    at_start: Mask
    starts: Indices
    sources: Indices
    targets: Indices
    causes: Indices
    paces: Array
    has_failed: dict[str, Mask]


def build_chain(module: Module, may_start: dict[str, list[bool]], may_fail: dict[str, bool]) -> Chain:
    """``may_start`` gives each event's possible states at time 0, and ``may_fail`` whether it can fail later."""
    rules, events = _Rules(module), list(may_start)
    if sum(len(each) > 1 for each in may_start.values()) > _MOST_AT_START:
        raise LimitError(_TOO_LARGE)
    rows, at_start = np.array([rules.row[name] for name in events]), np.array(list(product(*may_start.values())))
    first = np.zeros((len(rules.row), len(at_start)), dtype=np.int8)
    first[rows] = np.where(at_start, _COME, np.where(list(may_fail.values()), _OPEN, _NEVER)).T
    numbers: dict[bytes, int] = {}

    def number(states: Statuses) -> tuple[Indices, Statuses]:
        """Each state's number, and those that are new."""
        packed = np.packbits(np.vstack([states == _OPEN, states == _COME]), axis=0).T.copy()
        known, keys = len(numbers), packed.view(f"V{packed.shape[1]}").ravel().tolist()
        found = np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.intp)
        if len(numbers) > MOST_STATES:
            raise LimitError(_TOO_LARGE)
        distinct, position = np.unique(found, return_index=True)
        return found, states[:, position[distinct >= known]]

    starts, frontier = number(rules.settled(first))
    watched, transitions = [], []
    while frontier.shape[1]:
        watched.append(frontier[rules.watched] == _COME)
        paces = np.array([rules.pace(name, frontier) for name in events]) * (frontier[rows] == _OPEN)
        causes, sources = np.nonzero(paces)
        if len(causes) * len(frontier) > _MOST_BYTES:
            raise LimitError(_TOO_LARGE)
        if len(watched) * len(frontier) > _MOST_VISITS:
            raise LimitError("its Markov chain would be too long.")
        following, offset = np.ascontiguousarray(frontier[:, sources]), len(numbers) - frontier.shape[1]
        following[rows[causes], np.arange(len(causes))] = _COME
        targets, frontier = number(rules.settled(following))
        transitions.append((offset + sources, targets, causes, paces[causes, sources]))
    has_failed = dict(zip([module.members[row] for row in rules.watched], np.hstack(watched), strict=True))
    sources, targets, causes, paces = map(np.concatenate, zip(*transitions, strict=True))
    return Chain(len(numbers), events, at_start, starts, sources, targets, causes, paces, has_failed)


class _Rules:
    def __init__(self, module: Module) -> None:
        self.row = {name: at for at, name in enumerate(module.members)}
        self.watched = [self.row[name] for name in module.members if name in module.windows or name == module.output]
        self.steps = {
            self.row[name]: (each, [self.row[parent] for parent in each.parents])
            for name, each in steps_in(module.network).items()
        }
        # An unrolled loop has several waits for one life. The last of them has the true start.
        self.waits = {
            inputs[1]: (inputs[0], step.rule.dormancy)
            for step, inputs in self.steps.values()
            if isinstance(step, RuleVariable) and isinstance(step.rule, Wait)
        }
        self.reads = {row: inputs for row, (_, inputs) in self.steps.items()}
        self.reads |= {life: [start] for life, (start, _) in self.waits.items()}

    def pace(self, event: str, states: Statuses) -> Array:
        if (wait := self.waits.get(self.row[event])) is None:
            return np.ones(states.shape[1])
        return np.where(states[wait[0]] == _COME, 1.0, wait[1])

    def settled(self, states: Statuses) -> Statuses:
        """With all that follows at once. What can no longer matter is forgotten, so that like states are one."""
        for row, (step, inputs) in self.steps.items():
            states[row] = np.where(states[row] == _OPEN, _status(step, states[inputs]), states[row])
        matters, count = np.zeros(states.shape, dtype=bool), -1
        matters[self.watched] = True
        while count < (count := int(matters.sum())):
            for row in sorted(self.reads, reverse=True):
                matters[self.reads[row]] |= matters[row] & (states[row] == _OPEN)
        return np.where(matters, states, np.int8(_NEVER))


def _status(step: GateVariable | RuleVariable, inputs: Statuses) -> Statuses:
    """That of a variable which was open until now."""
    come, never = inputs == _COME, inputs == _NEVER
    if isinstance(step, GateVariable):
        has_come, is_lost = come.sum(axis=0) >= step.votes, (~never).sum(axis=0) < step.votes
    elif not isinstance(step.rule, Order):
        return inputs[1]
    else:
        has_come = come[0] & (come[1] if step.rule.kept else ~(come[1] & step.rule.strict))
        is_lost = never[0] | come[1] | never[step.rule.kept]
    return np.where(has_come, np.int8(_COME), is_lost * np.int8(_NEVER))
