"""A decision diagram as arrays, evaluated a variable at a time for many times and bands at once.

Edges are those of a formula, and node 0 is the constant. An edge's probability and its negation's are both sums of
products, so neither loses digits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, Mask, probability_between


class Layer(NamedTuple):
    """The ``edges`` that ask for one variable. ``children[state]`` holds the edge that each then leads to."""

    variable: int
    edges: slice
    children: Indices


class Conditionals(NamedTuple):
    """What one variable does to a root.

    ``chances[state]`` holds the root's probabilities of true and of false, given that state. ``slope`` is that of true
    in the first state less that in the last, with more digits than their difference.
    """

    chances: Array
    slope: Array


@dataclass(frozen=True, eq=False)
class Diagram:
    """``layers`` run from the bottom up. ``masses`` are each variable's probabilities, with a row for each state."""

    layers: tuple[Layer, ...]
    roots: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of edges."""
        return self.layers[-1].edges.stop if self.layers else 2

    def values(self, masses: Sequence[Array]) -> Array:
        """Every edge's probability."""
        columns = np.broadcast_shapes((1, 1), *{mass.shape[1:] for mass in masses})
        values = np.empty((self.size, *columns))
        values[0], values[1] = 0, 1
        for variable, edges, children in self.layers:
            total = values[edges]
            np.multiply(values.take(children[0], axis=0), masses[variable][0], out=total)
            for state in range(1, len(children)):
                term = values.take(children[state], axis=0)
                term *= masses[variable][state]
                total += term
        return values

    def conditionals(self, masses: Sequence[Array], root: int) -> list[Conditionals]:
        """For every variable, from one pass up and one down."""
        values = self.values(masses)
        columns = values.shape[1:]
        height = np.zeros(self.size, dtype=np.intp)
        for position, layer in enumerate(self.layers, start=1):
            height[layer.edges] = position
        reach = np.zeros_like(values)
        reach[root] = 1
        # What has flowed down to each layer. A path that is still below a layer when that is reached has passed it by.
        waiting = np.zeros((len(self.layers) + 1, 2, *columns))
        waiting[height[root]] = at_root = values[[root, root ^ 1]]
        results = [
            Conditionals(np.broadcast_to(at_root, (len(mass), 2, *columns)), np.zeros(columns)) for mass in masses
        ]
        for position, (variable, edges, children) in reversed(list(enumerate(self.layers, start=1))):
            used = reach[edges].any(axis=(1, 2))
            flow, children = reach[edges][used], children[:, used]
            both = np.stack([values[children], values[children ^ 1]], axis=2)
            first, last = (CdfSf(*both[state].swapaxes(0, 1)) for state in (0, -1))
            slope = (flow * (probability_between(last, first) - probability_between(first, last))).sum(axis=0)
            both *= flow[:, None]
            results[variable] = Conditionals(both.sum(axis=1) + waiting[:position].sum(axis=0), slope)
            for state, mass in enumerate(masses[variable]):
                np.add.at(reach, children[state], flow * mass)
                np.add.at(waiting, height[children[state]], both[state] * mass)
        return results

    def reached(self, root: int) -> Mask:
        """Which edges lie beneath a root."""
        reached = np.zeros(self.size, dtype=bool)
        reached[root] = True
        for _, edges, children in reversed(self.layers):
            reached[children[:, reached[edges]]] = True
        return reached

    def beneath(self, root: int) -> list[tuple[int, Indices, Indices]]:
        """For each variable that a root asks for, from the bottom up: it, those of its edges, and their children."""
        reached = self.reached(root)
        return [
            (variable, edges.start + used, children[:, used])
            for variable, edges, children in self.layers
            if (used := np.flatnonzero(reached[edges])).size
        ]
