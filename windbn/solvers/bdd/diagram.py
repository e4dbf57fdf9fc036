"""A decision diagram as arrays, and the probabilities that follow from it.

A node tests one variable x, and has a child for each of its states. Variables are independent, so the Shannon
decomposition gives the probability of a function f from those of its children::

    P(f) = sum over the states s of  P(x = s) P(f | x = s)

The nodes of one variable form a *layer*, and one numpy operation evaluates a layer for all contexts and times at once.

Edges are numbered as in ``formula.py``. An edge and its negation are both evaluated, each as a sum of products. So
neither is found by subtraction from 1, and a reliability of 1e-20 has as many digits as an unreliability of 1e-20.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windbn.base.arrays import Array, CdfSf, Indices, probability_between
from windbn.solvers.bdd.formula import FALSE, TRUE


class Layer(NamedTuple):
    """The edges whose nodes test one variable.

    Attributes:
        variable: The variable.
        edges: The edges, which are numbered one after another.
        children: A row for each state of the variable, with the edge that each of ``edges`` then leads to.
    """

    variable: int
    edges: slice
    children: NDArray[np.int32]


class UsedLayer(NamedTuple):
    """The part of a ``Layer`` that lies beneath one root. Its edges are listed, since they may have gaps."""

    variable: int
    edges: Indices
    children: NDArray[np.int32]


class Conditionals(NamedTuple):
    """What one variable does to some functions. Both arrays end with an axis for contexts and one for times.

    Attributes:
        chances: For each state of the variable and each function, the chance that it is true given that state.
        birnbaum: The first function's chance given the first state, less that given the last. It is summed node by
            node, and so has more digits than the difference of ``chances``.
    """

    chances: Array
    birnbaum: Array


@dataclass(frozen=True, eq=False)
class Diagram:
    """An ordered decision diagram of one or more functions.

    Its methods take ``masses``: for each variable, the probabilities of its states in each context and at each time.

    Attributes:
        layers: The layers, from the bottom up.
        roots: The edge of each function.
    """

    layers: tuple[Layer, ...]
    roots: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of edges, which is twice that of the nodes."""
        return self.layers[-1].edges.stop if self.layers else 2

    def probabilities(self, masses: Sequence[Array]) -> Array:
        """Return the probability of every edge, in each context and at each time."""
        columns = np.broadcast_shapes((1, 1), *{mass.shape[1:] for mass in masses})
        probabilities = np.empty((self.size, *columns))
        probabilities[FALSE] = 0
        probabilities[TRUE] = 1
        for variable, edges, children in self.layers:
            # Most of the solver's time goes here, so the sum is formed in place.
            total = probabilities[edges]
            np.multiply(probabilities.take(children[0], axis=0), masses[variable][0], out=total)
            for state in range(1, len(children)):
                term = probabilities.take(children[state], axis=0)
                term *= masses[variable][state]
                total += term
        return probabilities

    def conditionals(self, masses: Sequence[Array], root: int) -> list[Conditionals]:
        """Return what each variable does to two functions: the root, and its negation.

        One pass up gives each edge's probability, and one pass down the chance that the path from the root reaches it.
        A path either meets a variable's layer or skips it, so::

            P(root | x = s) = sum over the layer's edges of  P(reached) P(its child for s)
                              + P(the path skips the layer, and the root is true)
        """
        probabilities = self.probabilities(masses)
        columns = probabilities.shape[1:]
        height_of = np.zeros(self.size, dtype=np.intp)  # the constant is at height 0
        for height, layer in enumerate(self.layers, start=1):
            height_of[layer.edges] = height

        reached = np.zeros_like(probabilities)
        reached[root] = 1
        # By height: the chance that a path has come down to it from the layers done so far, and ends true or false.
        arrived = np.zeros((len(self.layers) + 1, 2, *columns))
        unconditional = probabilities[[root, root ^ 1]]
        arrived[height_of[root]] = unconditional

        # A variable that has no layer changes nothing.
        results = [
            Conditionals(np.broadcast_to(unconditional, (len(mass), 2, *columns)), np.zeros(columns)) for mass in masses
        ]
        for height in range(len(self.layers), 0, -1):
            variable, edges, children = self.layers[height - 1]
            is_used = reached[edges].any(axis=(1, 2))
            reach, children = reached[edges][is_used], children[:, is_used]

            # The axes are the state, the edge, true or false, the context and the time.
            outcomes = np.stack([probabilities[children], probabilities[children ^ 1]], axis=2)
            if_first = CdfSf(*outcomes[0].swapaxes(0, 1))
            if_last = CdfSf(*outcomes[-1].swapaxes(0, 1))
            birnbaum = (reach * signed_difference(if_first, if_last)).sum(axis=0)

            outcomes *= reach[:, None]
            skipping = arrived[:height].sum(axis=0)
            results[variable] = Conditionals(outcomes.sum(axis=1) + skipping, birnbaum)
            for state, mass in enumerate(masses[variable]):
                np.add.at(reached, children[state], reach * mass)
                np.add.at(arrived, height_of[children[state]], outcomes[state] * mass)
        return results

    def beneath(self, root: int) -> list[UsedLayer]:
        """Return the part of each layer that a root leads to, from the bottom up. An empty part is left out."""
        is_reached = np.zeros(self.size, dtype=bool)
        is_reached[root] = True
        for _, edges, children in reversed(self.layers):
            is_reached[children[:, is_reached[edges]]] = True

        layers = []
        for variable, edges, children in self.layers:
            used = np.flatnonzero(is_reached[edges])
            if used.size:
                layers.append(UsedLayer(variable, edges.start + used, children[:, used]))
        return layers


def signed_difference(first: CdfSf, second: CdfSf) -> Array:
    """Return ``first.cdf - second.cdf``, taken from whichever tail keeps more digits."""
    return probability_between(second, first) - probability_between(first, second)
