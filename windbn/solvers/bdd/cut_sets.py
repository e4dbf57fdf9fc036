"""All minimal cut sets of a node, as zero-suppressed decision diagrams, which hold billions in thousands of nodes.

A node of a zero-suppressed diagram stands for a *family* of sets: those of its high child with its variable added, and
those of its low child. The minimal cut sets of a function f follow from its Shannon decomposition on the top variable
x, where f1 is f with x failed, and f0 is f with x working::

    sets(f) = sets(f0)  and  {x added to s, for each s in sets(f1) that contains no set of sets(f0)}

With ``not`` or ``xor``, this gives the smallest sets of events that fail the node while all the others work.

Each independent module has a family of its own, in which a module beneath it is one variable. The diagrams are ours and
not OxiDD's, which has no operation that removes supersets.
"""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.solvers.bdd.diagram import Diagram
from windbn.solvers.bdd.modular import BuiltModule, ModularDiagram
from windbn.solvers.bdd.modules import Input

NO_SETS, EMPTY_SET = 0, 1
"""The constant nodes: the family with no sets, and the family whose one set is empty."""

_NODE_BITS = 32  # two nodes are packed into one integer, which is a quicker key than a tuple


class FamilyLayer(NamedTuple):
    """The nodes of a zero-suppressed diagram that belong to one variable.

    Attributes:
        variable: The variable.
        nodes: The nodes, which are numbered one after another.
        high: For each node, the family of its sets that have the variable, with the variable taken out.
        low: For each node, the family of its sets that do not have it.
    """

    variable: int
    nodes: slice
    high: Indices
    low: Indices


@dataclass(frozen=True, eq=False)
class Family:
    """One module's minimal cut sets, as a zero-suppressed diagram whose ``layers`` run from the bottom up."""

    layers: tuple[FamilyLayer, ...]
    root: int

    @property
    def size(self) -> int:
        """The number of nodes, with the two constants."""
        return self.layers[-1].nodes.stop if self.layers else 2

    @cached_property
    def nodes(self) -> list[tuple[int, int, int]]:
        """Each node's variable, high child and low child, for code that takes the nodes one at a time."""
        rows = [(-1, NO_SETS, NO_SETS)] * 2  # the constants have none
        for layer in self.layers:
            rows += [
                (layer.variable, high, low) for high, low in zip(layer.high.tolist(), layer.low.tolist(), strict=True)
            ]
        return rows

    def fold(self, weights: Mapping[int, Array], combine: np.ufunc, one: Array) -> Array:
        """Return, for each node, the sum or the largest of the products of the weights in each of its sets.

        Args:
            weights: The weight of each variable.
            combine: ``np.add`` or ``np.maximum``.
            one: The product of no weights. It sets the shape and the type of each node's value.
        """
        values = np.empty((self.size, *one.shape), dtype=one.dtype)
        values[NO_SETS] = 0
        values[EMPTY_SET] = 1
        for variable, nodes, high, low in self.layers:
            values[nodes] = combine(values[high] * weights[variable], values[low])
        return values


@dataclass(frozen=True)
class CutSets:
    """The minimal cut sets of the asked node.

    Attributes:
        diagram: The node's decision diagram.
        families: The family of each module that is in any cut set, by the module's position, from the bottom up.
    """

    diagram: ModularDiagram
    families: dict[int, Family]

    @classmethod
    def of(cls, diagram: ModularDiagram, most_steps: int, *, is_coherent: bool) -> "CutSets | None":
        """Find the cut sets. Return None if a module takes more than ``most_steps``, each of which takes memory."""
        families = {}
        by_diagram: dict[Diagram, Family | None] = {}  # modules of the same structure have the same family
        needed = {len(diagram.modules) - 1}
        for position in reversed(range(len(diagram.modules))):
            if position not in needed:
                continue
            module = diagram.modules[position]
            if module.diagram not in by_diagram:
                by_diagram[module.diagram] = _minimal_sets(module, most_steps, is_coherent)
            family = by_diagram[module.diagram]
            if family is None:
                return None
            families[position] = family
            members = (module.inputs[layer.variable] for layer in family.layers)
            needed.update(member for member in members if isinstance(member, int))
        return cls(diagram, dict(reversed(families.items())))

    @property
    def top(self) -> int:
        """The position of the top module."""
        return len(self.diagram.modules) - 1

    def members(self, position: int) -> Iterator[tuple[int, Input]]:
        """Yield each variable that is in a set of a module's family, with the event or module that it stands for."""
        inputs = self.diagram.modules[position].inputs
        for layer in self.families[position].layers:
            yield layer.variable, inputs[layer.variable]

    def fold(self, event_weights: Mapping[str, Array], combine: np.ufunc, one: Array) -> dict[int, Array]:
        """Return ``Family.fold`` for each module. A module's weight in the one above is the value of its own root."""
        values: dict[int, Array] = {}
        for position, family in self.families.items():
            weights = {}
            for variable, member in self.members(position):
                if isinstance(member, str):
                    weights[variable] = event_weights[member]
                else:
                    weights[variable] = values[member][self.families[member].root]
            values[position] = family.fold(weights, combine, one)
        return values

    def count(self) -> int:
        """Return the number of minimal cut sets."""
        one = np.array(1, dtype=object)  # Python's integers, because the count may pass 2**63
        weights: dict[str, Array] = {}
        for position in self.families:
            weights |= {member: one for _, member in self.members(position) if isinstance(member, str)}
        return int(self.fold(weights, np.add, one)[self.top][self.families[self.top].root])


class _TooManySteps(Exception):
    """The cut sets of a module need more memory than they may take."""


def _minimal_sets(module: BuiltModule, most_steps: int, is_coherent: bool) -> Family | None:
    """Return a module's minimal cut sets, or None if they take too many steps."""
    usual_limit = sys.getrecursionlimit()
    # The work recurses once for each variable. That is safe: calls between Python functions take no C stack.
    sys.setrecursionlimit(usual_limit + len(module.ordering))
    try:
        return _FamilyBuilder(most_steps, is_coherent).minimal_sets(module.diagram, module.root)
    except _TooManySteps:
        return None
    finally:
        sys.setrecursionlimit(usual_limit)


class _FamilyBuilder:
    """A growing zero-suppressed diagram. A node's *height* is the position of its variable, counted from the bottom."""

    def __init__(self, most_steps: int, is_coherent: bool) -> None:
        self._most_steps = most_steps
        self._is_coherent = is_coherent
        self._heights = [-1, -1]
        self._highs = [NO_SETS, NO_SETS]
        self._lows = [NO_SETS, NO_SETS]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._steps: dict[int, int] = {}  # the results of `_without_supersets`

    def minimal_sets(self, diagram: Diagram, root: int) -> Family:
        """Return the minimal cut sets of a root, working up its diagram a layer at a time."""
        family_of = np.arange(diagram.size)  # by edge; false and true are NO_SETS and EMPTY_SET already
        layers = diagram.beneath(root)
        for height, layer in enumerate(layers):
            # The root asks only whether an event has failed by one time, which its first and last states settle.
            if_failed, if_working = family_of[layer.children[0]], family_of[layer.children[-1]]
            pairs, pair_of_edge = np.unique(if_failed << _NODE_BITS | if_working, return_inverse=True)
            nodes = []
            for pair in pairs.tolist():
                high, low = divmod(pair, 2**_NODE_BITS)
                nodes.append(self._node(height, self._without_supersets(high, low), low))
            family_of[layer.edges] = np.array(nodes)[pair_of_edge]
        return self._finished(int(family_of[root]), [layer.variable for layer in layers])

    def _node(self, height: int, high: int, low: int) -> int:
        """Return the node with these children, which is made if it is new."""
        if high == NO_SETS:  # zero suppression: a variable that is in no set gets no node
            return low
        node = self._numbers.setdefault((height, high, low), len(self._heights))
        if node == len(self._heights):
            self._heights.append(height)
            self._highs.append(high)
            self._lows.append(low)
        return node

    def _without_supersets(self, sets: int, others: int) -> int:
        """Return the family of those ``sets`` that contain none of the ``others``."""
        heights, lows = self._heights, self._lows
        height = heights[sets]
        while heights[others] > height:  # none of the sets has that variable, so none contains a set that has it
            others = lows[others]
        if sets == NO_SETS or others == NO_SETS:
            return sets
        if others in (sets, EMPTY_SET):
            return NO_SETS

        key = sets << _NODE_BITS | others
        result = self._steps.get(key)
        if result is not None:
            return result
        if len(self._steps) + 2 * len(heights) > self._most_steps:  # a node takes twice the memory of a step
            raise _TooManySteps

        high, others_low = self._highs[sets], others
        if heights[others] == height:
            high = self._without_supersets(high, self._highs[others])
            others_low = lows[others]
        # In a coherent tree, a minimal set that contains one of the others is equal to it. So a set with the variable
        # need not be compared with those without.
        if not self._is_coherent:
            high = self._without_supersets(high, others_low)
        result = self._node(height, high, self._without_supersets(lows[sets], others_low))
        self._steps[key] = result
        return result

    def _finished(self, root: int, variables: list[int]) -> Family:
        """Return the nodes beneath the root, numbered layer by layer. ``variables`` has the one at each height."""
        heights = np.array(self._heights)
        children = np.array([self._highs, self._lows])
        order = np.argsort(heights, kind="stable")
        _constants, *by_height = np.split(order, np.searchsorted(heights[order], range(len(variables))))

        is_used = np.zeros(len(heights), dtype=bool)
        is_used[[NO_SETS, EMPTY_SET, root]] = True
        for nodes in reversed(by_height):
            is_used[children[:, nodes[is_used[nodes]]]] = True
        new_number = np.empty(len(heights), dtype=np.intp)
        new_number[order] = np.cumsum(is_used[order]) - 1

        layers = []
        for variable, nodes in zip(variables, by_height, strict=True):
            used = nodes[is_used[nodes]]
            if used.size:
                first = int(new_number[used[0]])
                high, low = new_number[children[:, used]]
                layers.append(FamilyLayer(variable, slice(first, first + used.size), high, low))
        return Family(tuple(layers), int(new_number[root]))
