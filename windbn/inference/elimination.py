"""Variable elimination: the order in which tables are multiplied and their variables summed out.

A marginal distribution is the product of all the network's tables, summed over the other variables (Su and Fu 2014,
equations 1 and 1b). That product is far too large to make. But to sum out one variable, only the tables that hold it
have to be multiplied::

    Σ_x f(x, a) g(x, b) h(a, c) = h(a, c) Σ_x f(x, a) g(x, b)

The new table joins the variable's *neighbours*, a and b, so the cost depends on the elimination order. We use the
greedy min-fill rule: the next variable is the one that joins the fewest pairs that were not neighbours before. A tie
goes to the smaller table. Only the costs of an eliminated variable's neighbours are counted again, so the rule is
followed approximately. Nothing is computed here: the result is a tree of steps, which a ``Program`` runs.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from windbn.inference.program import Fixed, Input, Product, Step, table_size

_CROWDED = 40  # a variable with more neighbours than this goes after all others, and its fill is not counted


class _Cost(NamedTuple):
    """The cost of eliminating a variable: the new links among its neighbours, and then the size of its new table."""

    fill: float
    size: int


def eliminate(tables: Sequence[Step], states: list[int], keep: int | None, check: Callable[[int], None]) -> Step:
    """Return the step that gives the product of the tables, summed over every variable but one.

    Args:
        tables: The steps that give the tables.
        states: The number of states of each variable.
        keep: The variable that stays, or None to sum out all.
        check: Sees the size of each table as it is planned, and may refuse it by raising an error.
    """
    graph = _EliminationGraph(tables, states, check)
    costs = {variable: graph.cost(variable) for variable in graph.neighbours if variable != keep}
    queue = [(cost, variable) for variable, cost in costs.items()]
    heapq.heapify(queue)
    while queue:
        cost, variable = heapq.heappop(queue)
        if costs.get(variable) != cost:  # it has gone, or was queued again with a new cost
            continue
        del costs[variable]
        for neighbour in graph.sum_out(variable).scope:
            if neighbour in costs:
                costs[neighbour] = graph.cost(neighbour)
                heapq.heappush(queue, (costs[neighbour], neighbour))
    return graph.product_of_the_rest()


class _EliminationGraph:
    """The tables that have not been used yet, and the variables that they link.

    Attributes:
        neighbours: For each variable, those that share a table with it.
    """

    def __init__(self, tables: Sequence[Step], states: list[int], check: Callable[[int], None]) -> None:
        self._states = states
        self._check = check
        self._unused = dict.fromkeys(tables)  # a set that keeps its order, so that results repeat to the last bit
        self._tables_with: dict[int, list[Step]] = defaultdict(list)
        self.neighbours: dict[int, set[int]] = defaultdict(set)
        for table in tables:
            for variable in table.scope:
                self._tables_with[variable].append(table)
                self.neighbours[variable].update(other for other in table.scope if other != variable)

    def cost(self, variable: int) -> _Cost:
        """Return the cost of eliminating a variable now. Each new link is counted from both of its ends."""
        around = self.neighbours[variable]
        if len(around) > _CROWDED:
            return _Cost(math.inf, len(around))
        fill = sum(len(around) - 1 - len(around & self.neighbours[other]) for other in around)
        return _Cost(fill, table_size(around, self._states))

    def sum_out(self, variable: int) -> Step:
        """Replace the tables that hold a variable by their product with it summed out, and return that."""
        tables = [table for table in self._tables_with.pop(variable) if table in self._unused]
        for table in tables:
            del self._unused[table]
        *smaller, largest = sorted(tables, key=lambda table: table_size(table.scope, self._states))
        if not smaller:  # only a product can sum, so a lone table is multiplied by ones
            smaller = [Input((variable,), Fixed(np.ones((self._states[variable], 1))))]
        result = self._multiply(reduce(self._multiply, smaller), largest, without=variable)
        self._unused[result] = None
        for neighbour in result.scope:
            self._tables_with[neighbour].append(result)
            self.neighbours[neighbour].update(result.scope)
            self.neighbours[neighbour] -= {neighbour, variable}
        return result

    def product_of_the_rest(self) -> Step:
        """Return the product of the tables that are left."""
        return reduce(self._multiply, self._unused)

    def _multiply(self, first: Step, second: Step, without: int | None = None) -> Step:
        scope = tuple(variable for variable in dict.fromkeys(first.scope + second.scope) if variable != without)
        self._check(table_size(scope, self._states))
        return Product(scope, first, second)
