"""Minimal cut sets, as zero-suppressed diagrams, which hold billions of them in thousands of nodes.

With ``not`` or ``xor``, a cut set is a set of events that fails the node while all the others work.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.solvers.bdd.diagram import Diagram
from windbn.solvers.bdd.forest import Forest, Part

NO_SETS, EMPTY_SET = 0, 1
"""The constant nodes of a family."""


class Level(NamedTuple):
    """The ``nodes`` for one variable. Each holds the sets of ``high`` with the variable added, and those of ``low``."""

    variable: int
    nodes: slice
    high: Indices
    low: Indices


@dataclass(frozen=True, eq=False)
class Family:
    """One module's minimal cut sets, with ``levels`` from the bottom up."""

    levels: tuple[Level, ...]
    root: int

    @property
    def size(self) -> int:
        return self.levels[-1].nodes.stop if self.levels else 2

    @cached_property
    def table(self) -> list[tuple[int, int, int]]:
        """Each node's variable and children."""
        rows = [(-1, 0, 0)] * 2
        for variable, _, high, low in self.levels:
            rows += [(variable, *children) for children in zip(high.tolist(), low.tolist(), strict=True)]
        return rows

    def fold(self, weights: dict[int, Any], combine: np.ufunc, one: Any) -> Any:
        """For each node, the products of the weights in its sets, combined by ``np.add`` or ``np.maximum``."""
        values = np.empty((self.size, *one.shape), dtype=one.dtype)
        values[NO_SETS], values[EMPTY_SET] = 0 * one, 1 * one
        for variable, nodes, high, low in self.levels:
            values[nodes] = combine(values[high] * weights[variable], values[low])
        return values


@dataclass(frozen=True)
class CutSets:
    """The ``families`` of the forest's parts that the asked node depends on, by their positions, from the bottom up."""

    forest: Forest
    families: dict[int, Family]

    @classmethod
    def of(cls, forest: Forest, steps: int, *, monotone: bool) -> "CutSets | None":
        """None if a module's need more than so many ``steps``, each of which is remembered."""
        families, known, needed = {}, {}, {len(forest.parts) - 1}
        for position, part in reversed(list(enumerate(forest.parts))):
            if position in needed:
                if part.diagram not in known:
                    known[part.diagram] = _family(part, steps, monotone)
                if (family := known[part.diagram]) is None:
                    return None
                families[position] = family
                needed.update(each for level in family.levels if isinstance(each := part.inputs[level.variable], int))
        return cls(forest, dict(reversed(families.items())))

    def variables(self, position: int) -> Iterator[tuple[int, str | int]]:
        """The variables in a family's sets, each with the event or the part that it stands for."""
        inputs = self.forest.parts[position].inputs
        return ((level.variable, inputs[level.variable]) for level in self.families[position].levels)

    def fold(self, weights: dict[str, Any], combine: np.ufunc, one: Any) -> dict[int, Array]:
        """``Family.fold`` for all of them. A module's weight is its own result."""
        results: dict[int, Array] = {}
        known: dict[str | int, Any] = {**weights}  # type: ignore[dict-item]
        for position, family in self.families.items():
            results[position] = family.fold({at: known[each] for at, each in self.variables(position)}, combine, one)
            known[position] = results[position][family.root]
        return results

    def count(self) -> int:
        """How many there are."""
        events = {each: 1 for at in self.families for _, each in self.variables(at) if isinstance(each, str)}
        last = len(self.forest.parts) - 1
        return int(self.fold(events, np.add, np.array(1, dtype=object))[last][self.families[last].root])


class _TooMany(Exception):
    pass


class _Sets:
    """Makes a diagram's minimal sets, a node's from its children's. OxiDD cannot remove supersets, so this is ours."""

    def __init__(self, steps: int, monotone: bool) -> None:
        self.heights, self.highs, self.lows = [-1, -1], [0, 0], [0, 0]
        self._steps, self._monotone = steps, monotone
        self._nodes: dict[tuple[int, int, int], int] = {}
        self._known: dict[int, int] = {}

    def _node(self, height: int, high: int, low: int) -> int:
        if high == NO_SETS:
            return low
        if (node := self._nodes.setdefault((height, high, low), len(self.heights))) == len(self.heights):
            self.heights.append(height)
            self.highs.append(high)
            self.lows.append(low)
        return node

    def _without(self, sets: int, others: int) -> int:
        """The ``sets`` that hold none of the ``others``. In a monotone function, one that does is equal to it."""
        height, heights, lows = self.heights[sets], self.heights, self.lows
        while heights[others] > height:
            others = lows[others]
        if sets == NO_SETS or others == NO_SETS:
            return sets
        if others in (sets, EMPTY_SET):
            return NO_SETS
        if (result := self._known.get(key := sets << 32 | others)) is None:
            if len(self._known) + 2 * len(heights) > self._steps:
                raise _TooMany
            high, rest = self.highs[sets], others
            if heights[others] == height:
                high, rest = self._without(high, self.highs[others]), lows[others]
            if not self._monotone:
                high = self._without(high, rest)
            result = self._known[key] = self._node(height, high, self._without(lows[sets], rest))
        return result

    def minimal(self, diagram: Diagram, root: int) -> Family:
        """The root asks only whether an event has failed by one time, which its first and last states settle."""
        made, layers = np.arange(diagram.size), diagram.beneath(root)
        for height, (_, edges, children) in enumerate(layers):
            pairs, which = np.unique(made[children[0]] << 32 | made[children[-1]], return_inverse=True)
            both = (divmod(pair, 2**32) for pair in pairs.tolist())
            made[edges] = np.array([self._node(height, self._without(high, low), low) for high, low in both])[which]
        return self._family(int(made[root]), [variable for variable, *_ in layers])

    def _family(self, root: int, variables: list[int]) -> Family:
        """The nodes beneath the root, numbered level by level."""
        heights, children = np.array(self.heights), np.array([self.highs, self.lows])
        order = np.argsort(heights, kind="stable")
        groups = np.split(order, np.searchsorted(heights[order], range(len(variables))))[1:]
        is_used = np.zeros(len(heights), dtype=bool)
        is_used[[NO_SETS, EMPTY_SET, root]] = True
        for nodes in reversed(groups):
            is_used[children[:, nodes[is_used[nodes]]]] = True
        number = np.empty(len(heights), dtype=np.intp)
        number[order] = np.cumsum(is_used[order]) - 1
        levels = tuple(
            Level(variable, slice(int(number[used[0]]), int(number[used[-1]]) + 1), *number[children[:, used]])
            for variable, nodes in zip(variables, groups, strict=True)
            if (used := nodes[is_used[nodes]]).size
        )
        return Family(levels, int(number[root]))


def _family(part: Part, steps: int, monotone: bool) -> Family | None:
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + len(part.order))  # calls between Python functions take no room on the C stack
    try:
        return _Sets(steps, monotone).minimal(part.diagram, part.root)
    except _TooMany:
        return None
    finally:
        sys.setrecursionlimit(usual)
