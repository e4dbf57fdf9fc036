"""A straight-line program of table operations: planned once, sized before it runs, and run for many times at once.

A table has one axis for each variable in its scope, and a last axis of columns, one for each time. A table that is the
same at all times has a single column. Each table is used once, by one later step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.inference.engine import NEGLIGIBLE

Scope = tuple[int, ...]
Source = Callable[[str], Array]
"""Makes the table of a named leaf."""

_MOST_DENSE = 4096  # beyond this many entries a transition's matrix is kept sparse


@dataclass(frozen=True, eq=False)
class Transition:
    """A function of two variables: ``result[a, b]`` is the state, out of ``states``, that a and b lead to."""

    result: Indices
    states: int

    @cached_property
    def table(self) -> Array:
        """The function as P(result | a, b)."""
        return np.equal.outer(np.arange(self.states), self.result).astype(float)[..., None]

    @cached_property
    def matrix(self) -> Any:
        """``table`` with one column for each pair."""
        pairs = self.result.size
        if self.states * pairs <= _MOST_DENSE:
            return self.table.reshape(self.states, pairs)
        from scipy.sparse import csc_array

        return csc_array((np.ones(pairs), self.result.ravel(), np.arange(pairs + 1)), shape=(self.states, pairs))


@dataclass(frozen=True, eq=False)
class Fixed:
    """A table that is known when the program is planned."""

    table: Array


@dataclass(frozen=True, eq=False)
class Leaf:
    """An input: a known table, or the name under which the source makes one when it is needed."""

    scope: Scope
    key: str | Fixed | Transition


@dataclass(frozen=True, eq=False)
class Product:
    """The product of two tables, summed over the variables that are in both of them and not in ``scope``."""

    scope: Scope
    first: "Step"
    second: "Step"

    def forward(self, first: Array, second: Array) -> Array:
        return _contract(first, self.first.scope, second, self.second.scope, self.scope)

    def backward(self, slope: Array, first: Array, second: Array) -> tuple[Array, Array]:
        return (
            _contract(slope, self.scope, second, self.second.scope, self.first.scope),
            _contract(slope, self.scope, first, self.first.scope, self.second.scope),
        )


@dataclass(frozen=True, eq=False)
class Push:
    """The distribution of a function of two variables that nothing else depends on, without the function's table.

    Each scope is the table's own variable, and then its context in rising order.
    """

    scope: Scope
    first: "Step"
    second: "Step"
    transition: Transition

    def _aligned(self, table: Array, scope: Scope) -> Array:
        if len(scope) == len(self.scope):
            return table
        return np.expand_dims(table, [axis for axis, each in enumerate(self.scope) if axis and each not in scope])

    def forward(self, first: Array, second: Array) -> Array:
        pairs = self._aligned(first, self.first.scope)[:, None] * self._aligned(second, self.second.scope)[None]
        return (self.transition.matrix @ pairs.reshape(self.transition.result.size, -1)).reshape(-1, *pairs.shape[2:])

    def backward(self, slope: Array, first: Array, second: Array) -> tuple[Array, Array]:
        pairs, scope = slope[self.transition.result], (self.first.scope[0], self.second.scope[0], *self.scope[1:])
        return (
            _contract(pairs, scope, second, self.second.scope, self.first.scope),
            _contract(pairs, scope, first, self.first.scope, self.second.scope),
        )


Step = Leaf | Product | Push


def _contract(first: Array, first_scope: Scope, second: Array, second_scope: Scope, scope: Scope) -> Array:
    axis = {variable: number for number, variable in enumerate({*first_scope, *second_scope})}
    a, b, result = ([*map(axis.__getitem__, each), ...] for each in (first_scope, second_scope, scope))
    return np.einsum(first, a, second, b, result)  # type: ignore[arg-type]


def _rescaled(table: Array) -> Array:
    """Each column divided by its largest entry, so that much evidence does not underflow."""
    largest = table.reshape(-1, table.shape[-1]).max(axis=0)
    return table / np.where(largest > NEGLIGIBLE, largest, math.inf)


class Program:
    """The steps that lead to ``result``. In one column, ``peak`` entries are held at once and ``total`` in all."""

    def __init__(self, result: Step, states: list[int]) -> None:
        def size(scope: Scope) -> int:
            return math.prod(states[variable] for variable in scope)

        self.steps = _in_order(result)
        self.peak = self.total = held = 0
        for step in self.steps:
            held += size(step.scope)
            scratch = step.transition.result.size * size(step.scope[1:]) if isinstance(step, Push) else size(step.scope)
            self.peak = max(self.peak, held + scratch)
            self.total += size(step.scope)
            if not isinstance(step, Leaf):
                held -= size(step.first.scope) + size(step.second.scope)

    def run(self, source: Source, *, rescale: bool) -> Array:
        """The result's table. With ``rescale``, each of its columns is known up to a factor."""
        return self._forward(source, rescale, keep=False)[self.steps[-1]]

    def slopes(self, source: Source) -> dict[str, Array]:
        """The derivative of the result by each named leaf's entries, each up to a factor.

        The result is linear in every leaf, so this is what the rest of the network says about that leaf. One pass back
        gives it for all of them.
        """
        tables = self._forward(source, rescale=True, keep=True)
        slopes = {self.steps[-1]: tables[self.steps[-1]]}
        for step in reversed(self.steps):
            if not isinstance(step, Leaf):
                pair = step.backward(slopes.pop(step), tables.pop(step.first), tables.pop(step.second))
                slopes[step.first], slopes[step.second] = map(_rescaled, pair)
        return {leaf.key: slopes[leaf] for leaf in slopes if isinstance(leaf, Leaf) and isinstance(leaf.key, str)}

    def _forward(self, source: Source, rescale: bool, keep: bool) -> dict[Step, Array]:
        tables: dict[Step, Array] = {}
        take = tables.__getitem__ if keep else tables.pop
        for step in self.steps:
            if isinstance(step, Leaf):
                tables[step] = source(step.key) if isinstance(step.key, str) else step.key.table
            else:
                table = step.forward(take(step.first), take(step.second))
                tables[step] = _rescaled(table) if rescale else table
        return tables


def _in_order(result: Step) -> list[Step]:
    """Operands before their step, the longer branch first, so that few tables wait at any moment."""

    def walk(operands: Callable[[Product | Push], list[Step]]) -> list[Step]:
        order, pending = [], [result]
        while pending:
            order.append(step := pending.pop())
            if not isinstance(step, Leaf):
                pending += operands(step)
        return order[::-1]

    length: dict[Step, int] = {}
    for step in walk(lambda step: [step.first, step.second]):
        length[step] = 1 if isinstance(step, Leaf) else length[step.first] + length[step.second]
    return walk(lambda step: sorted([step.first, step.second], key=lambda operand: -length[operand]))
