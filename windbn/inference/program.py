"""The steps of one variable elimination: planned once, sized before they run, and run for many times at once.

What textbooks call a factor is here a *table*, since a factor is the wind or the site. Variables are numbers, and a
table's *scope* lists its variables. The table has one axis for each of them, and a last axis with a *column* for each
time. A table that is the same at all times has a single column.

Each step gives one table, which one later step uses up. So the steps form a binary tree:

- An ``Input`` is a conditional probability table, or the likelihood of an observation.
- A ``Product`` multiplies two tables, and may sum a variable out.
- An ``ApplyTransition`` gives the distribution of a function of two variables, such as a gate of its inputs.

A pass forward through the steps gives the result. A pass backward gives its derivatives, as in reverse-mode automatic
differentiation, and from those follow all posteriors at once.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.inference.engine import NEGLIGIBLE

Scope = tuple[int, ...]
Source = Callable[[str], Array]
"""Makes the table of a named input."""

_MOST_DENSE = 4096  # beyond this many entries a transition's matrix is kept sparse


@dataclass(frozen=True, eq=False)
class Transition:
    """A function of the states of two variables, such as a count of failed inputs and one more input.

    Attributes:
        result: The state that each pair of states leads to.
        states: The number of states that the result has.
    """

    result: Indices
    states: int

    @cached_property
    def table(self) -> Array:
        """The function as a table of 0 and 1: P(result | first, second)."""
        return np.equal.outer(np.arange(self.states), self.result).astype(float)[..., None]

    @cached_property
    def matrix(self) -> Any:
        """The same as a matrix with a column for each pair. A large one is one of scipy's sparse arrays."""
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
class Input:
    """A table that no other step makes.

    Attributes:
        scope: Its variables.
        origin: What holds the table, or the name under which the ``Source`` makes it when it is needed.
    """

    scope: Scope
    origin: str | Fixed | Transition


@dataclass(frozen=True, eq=False)
class Product:
    """The product of two tables, summed over the variables that are in both of them and not in ``scope``."""

    scope: Scope
    first: "Step"
    second: "Step"

    def forward(self, first: Array, second: Array) -> Array:
        """Return this step's table, given its operands'."""
        return _sum_product(first, self.first.scope, second, self.second.scope, self.scope)

    def backward(self, derivative: Array, first: Array, second: Array) -> tuple[Array, Array]:
        """Return the result's derivatives by the two operands, given its derivative by this step's table."""
        return (
            _sum_product(derivative, self.scope, second, self.second.scope, self.first.scope),
            _sum_product(derivative, self.scope, first, self.first.scope, self.second.scope),
        )


@dataclass(frozen=True, eq=False)
class ApplyTransition:
    """The distribution of a function f of two variables that nothing else depends on, given their context c::

        P(f = s | c) = Σ P(a | c) P(b | c)    over the pairs with f(a, b) = s

    That eliminates a and b in one step, and never makes the table of f. Each of the three scopes is the table's own
    variable, and then its context in rising order.
    """

    scope: Scope
    first: "Step"
    second: "Step"
    transition: Transition

    def forward(self, first: Array, second: Array) -> Array:
        """Return this step's table, given its operands'."""
        pairs = self._aligned(first, self.first.scope)[:, None] * self._aligned(second, self.second.scope)[None]
        by_state = self.transition.matrix @ pairs.reshape(self.transition.result.size, -1)
        return by_state.reshape(-1, *pairs.shape[2:])

    def backward(self, derivative: Array, first: Array, second: Array) -> tuple[Array, Array]:
        """Return the result's derivatives by the two operands, given its derivative by this step's table."""
        by_pair = derivative[self.transition.result]
        pair_scope = (self.first.scope[0], self.second.scope[0], *self.scope[1:])
        return (
            _sum_product(by_pair, pair_scope, second, self.second.scope, self.first.scope),
            _sum_product(by_pair, pair_scope, first, self.first.scope, self.second.scope),
        )

    def _aligned(self, table: Array, scope: Scope) -> Array:
        """Return an operand's table with an axis of length 1 for each variable of the context that it lacks."""
        if len(scope) == len(self.scope):
            return table
        missing = [axis for axis, variable in enumerate(self.scope[1:], start=1) if variable not in scope]
        return np.expand_dims(table, missing)


Step = Input | Product | ApplyTransition


def table_size(scope: Iterable[int], states: Sequence[int]) -> int:
    """Return the entries in one column of a table, given the number of ``states`` of every variable."""
    return math.prod([states[variable] for variable in scope])


def _sum_product(first: Array, first_scope: Scope, second: Array, second_scope: Scope, scope: Scope) -> Array:
    """Multiply two tables, and sum out each variable that is not in ``scope``."""
    # einsum has only 52 labels, so the variables are numbered afresh. The ellipsis is for the columns.
    label = {variable: number for number, variable in enumerate({*first_scope, *second_scope})}
    first_labels = [*map(label.__getitem__, first_scope), ...]
    second_labels = [*map(label.__getitem__, second_scope), ...]
    result_labels = [*map(label.__getitem__, scope), ...]
    return np.einsum(first, first_labels, second, second_labels, result_labels)  # type: ignore[arg-type]


def _rescaled(table: Array) -> Array:
    """Divide each column by its largest entry, so that much evidence does not underflow. A negligible one becomes 0."""
    largest = table.reshape(-1, table.shape[-1]).max(axis=0)
    return table / np.where(largest > NEGLIGIBLE, largest, math.inf)


class Program:
    """The steps that lead to a result.

    Args:
        result: The last step.
        states: The number of states of each variable.

    Attributes:
        steps: All steps, in the order in which they run.
        peak: The most entries that ``run`` holds at once, for each column.
        total: The entries of all the steps' tables, for each column. ``derivatives`` holds them all.
    """

    def __init__(self, result: Step, states: list[int]) -> None:
        self.steps = _in_running_order(result)
        self.peak = 0
        self.total = 0
        held = 0
        for step in self.steps:
            size = table_size(step.scope, states)
            scratch = size  # for a copy while the table is made
            if isinstance(step, ApplyTransition):
                scratch = step.transition.result.size * table_size(step.scope[1:], states)
            held += size
            self.peak = max(self.peak, held + scratch)
            self.total += size
            if not isinstance(step, Input):
                held -= table_size(step.first.scope, states) + table_size(step.second.scope, states)

    def run(self, source: Source, *, rescale: bool) -> Array:
        """Return the result's table. With ``rescale`` it does not underflow, but each column has an unknown scale."""
        return self._forward(source, rescale, keep_all=False)[self.steps[-1]]

    def derivatives(self, source: Source) -> dict[str, Array]:
        """Return the derivative of the result by the entries of each named input. Each has an unknown scale.

        The result is linear in every input, so this is what the rest of the network says about that input's variables.
        """
        tables = self._forward(source, rescale=True, keep_all=True)
        result = self.steps[-1]
        derivatives = {result: tables[result]}  # any positive number would do, since the scale is left open
        for step in reversed(self.steps):
            if not isinstance(step, Input):
                first, second = step.backward(derivatives.pop(step), tables.pop(step.first), tables.pop(step.second))
                derivatives[step.first], derivatives[step.second] = _rescaled(first), _rescaled(second)
        return {
            step.origin: derivative
            for step, derivative in derivatives.items()
            if isinstance(step, Input) and isinstance(step.origin, str)
        }

    def _forward(self, source: Source, rescale: bool, keep_all: bool) -> dict[Step, Array]:
        """Run the steps, and return their tables. Unless all are kept, each is dropped as soon as it has been used."""
        tables: dict[Step, Array] = {}
        take = tables.__getitem__ if keep_all else tables.pop
        for step in self.steps:
            if isinstance(step, Input):
                tables[step] = source(step.origin) if isinstance(step.origin, str) else step.origin.table
            else:
                table = step.forward(take(step.first), take(step.second))
                tables[step] = _rescaled(table) if rescale else table
        return tables


def _in_running_order(result: Step) -> list[Step]:
    """Return the steps with operands first, and the larger branch before the smaller, so that few tables wait."""
    inputs_beneath: dict[Step, int] = {}
    for step in _post_order(result, lambda step: [step.first, step.second]):
        if isinstance(step, Input):
            inputs_beneath[step] = 1
        else:
            inputs_beneath[step] = inputs_beneath[step.first] + inputs_beneath[step.second]

    def larger_first(step: Product | ApplyTransition) -> list[Step]:
        if inputs_beneath[step.second] > inputs_beneath[step.first]:
            return [step.second, step.first]
        return [step.first, step.second]

    return _post_order(result, larger_first)


def _post_order(result: Step, operands: Callable[[Product | ApplyTransition], list[Step]]) -> list[Step]:
    """Return each step after its operands. The tree may be too deep for recursion."""
    backwards, pending = [], [result]
    while pending:
        step = pending.pop()
        backwards.append(step)
        if not isinstance(step, Input):
            pending += operands(step)
    return backwards[::-1]
