"""Rewriting a formula into an equivalent one that has more independent modules and smaller diagrams.

There are three rules. Each is written for ``or``, and serves ``and`` too, which is a negated ``or``::

    coalescing   a or (b or c)                =  a or b or c
    factoring    (a and x) or (a and y)       =  a and (x or y)
    grouping     a or b or x,  a or b or y    =  g or x,  g or y,  with the new gate g = a or b

The first two take a gate apart, so they apply only if no other gate reads it. The third joins inputs that always occur
together, and the new gate is often a module.
"""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Sequence

from windbn.solvers.bdd.formula import FALSE, Formula, Leaf, Variable, Vote, children

_WIDEST = 16  # an `or` of more independent inputs becomes nested modules, since some work grows as a module's square
_PASSES = 3  # each rule can open the way for another


def simplified(formula: Formula, roots: Sequence[int]) -> tuple[Formula, list[int]]:
    """Return a simpler formula, and its edges for the same functions as the ``roots``."""
    for _ in range(_PASSES):
        coalescing = _Coalescing(formula, roots)
        is_tree = max(coalescing.readers.values()) == 1
        formula, roots = coalescing.apply()
        if is_tree:  # it has no common inputs to factor out, and one pass does all there is to do
            return _Grouping(formula, roots).apply()
        formula, roots = _Factoring(formula, roots).apply()
        formula, roots = _Grouping(formula, roots).apply()
    return formula, list(roots)


class _Rule(ABC):
    """One pass over a formula, which copies it node by node and rewrites each ``or`` on the way.

    Attributes:
        nodes: The nodes of the old formula.
        to_copy: The numbers of those that are to be copied, children first.
        readers: For each old node, how many gates, leaves and roots read it.
        result: The new formula.
    """

    def __init__(self, formula: Formula, roots: Sequence[int]) -> None:
        self.nodes = formula.nodes
        self.to_copy = formula.beneath(roots)
        self.readers = Counter(child for number in self.to_copy for child in children(self.nodes[number]))
        self.readers.update(root >> 1 for root in roots)
        self.result = Formula()
        self._roots = roots
        self._copies = {0: FALSE}

    @abstractmethod
    def rewrite(self, gate: Vote) -> int:
        """Add an old ``or`` to the new formula, and return its new edge."""

    def apply(self) -> tuple[Formula, list[int]]:
        """Return the new formula and its roots."""
        for number in self.to_copy:
            node = self.nodes[number]
            match node:
                case Leaf():
                    variable = self.nodes[node.variable]
                    assert isinstance(variable, Variable)
                    self._copies[number] = self.result.leaf(variable, node.failed_states)
                case Vote(votes=1):
                    self._copies[number] = self.rewrite(node)
                case Vote():
                    self._copies[number] = self.result.at_least(node.votes, [self.copy(edge) for edge in node.edges])
        return self.result, [self.copy(root) for root in self._roots]

    def copy(self, edge: int) -> int:
        """Return the new edge for an old one, whose node has been copied already."""
        return self._copies[edge >> 1] ^ (edge & 1)

    def or_gates(self) -> dict[int, Vote]:
        """Return the old formula's ``or`` gates, by their numbers."""
        found = {}
        for number in self.to_copy:
            node = self.nodes[number]
            if isinstance(node, Vote) and node.votes == 1:
                found[number] = node
        return found


class _Coalescing(_Rule):
    """Merges an ``or`` into the ``or`` above it, if nothing else reads it."""

    def __init__(self, formula: Formula, roots: Sequence[int]) -> None:
        super().__init__(formula, roots)
        gates = self.or_gates()
        self._inputs_of_merged: dict[int, tuple[int, ...]] = {}
        for gate in gates.values():
            for edge in gate.edges:
                child, is_negated = edge >> 1, edge & 1
                if child in gates and not is_negated and self.readers[child] == 1:
                    self._inputs_of_merged[edge] = gates[child].edges
        self.to_copy = [number for number in self.to_copy if 2 * number not in self._inputs_of_merged]

    def rewrite(self, gate: Vote) -> int:
        inputs = []
        pending = list(reversed(gate.edges))  # a stack, so that the inputs keep their order
        while pending:
            edge = pending.pop()
            if edge in self._inputs_of_merged:
                pending += reversed(self._inputs_of_merged[edge])
            else:
                inputs.append(self.copy(edge))
        return self.result.any(inputs)


class _Factoring(_Rule):
    """Takes common factors out of the ``and`` gates beneath an ``or``, if nothing else reads those gates."""

    def rewrite(self, gate: Vote) -> int:
        factors = self._factors(gate)
        occurrences = Counter(factor for product in factors.values() for factor in product)

        # Each `and` joins the group of its most frequent factor. Any other input is alone, under a key below zero.
        groups: dict[int, list[int]] = defaultdict(list)
        for edge in gate.edges:
            key = max(factors[edge], key=occurrences.__getitem__) if edge in factors else -edge
            groups[key].append(edge)

        inputs = []
        for group in groups.values():
            if len(group) == 1:
                inputs.append(self.copy(group[0]))
            else:
                inputs.append(self._factored([factors[edge] for edge in group]))
        return self.result.any(inputs)

    def _factors(self, gate: Vote) -> dict[int, dict[int, None]]:
        """Return, for each input that is an ``and`` with no other reader, the ordered set of its factors' new edges."""
        factors = {}
        for edge in gate.edges:
            if edge & 1 and self.readers[edge >> 1] == 1:
                child = self.nodes[edge >> 1]
                if isinstance(child, Vote) and child.votes == 1:
                    factors[edge] = dict.fromkeys(self.copy(each) ^ 1 for each in child.edges)
        return factors

    def _factored(self, products: list[dict[int, None]]) -> int:
        """Return the new edge for an ``or`` of products, with the factors that all of them have taken out."""
        common = dict.fromkeys(factor for factor in products[0] if all(factor in product for product in products))
        remainders = []
        for product in products:
            remainders.append(self.result.all(factor for factor in product if factor not in common))
        return self.result.all([*common, self.result.any(remainders)])


class _Grouping(_Rule):
    """Gives a gate of their own to the inputs that feed exactly the same ``or`` gates, and nothing else."""

    def __init__(self, formula: Formula, roots: Sequence[int]) -> None:
        super().__init__(formula, roots)
        trees = self._trees()
        gates_fed: dict[int, list[int]] = defaultdict(list)
        for number, gate in self.or_gates().items():
            for edge in gate.edges:
                gates_fed[edge].append(number)

        # Trees are grouped apart from other inputs, because a group of trees is sure to be a module.
        group_numbers: dict[tuple[int, ...], int] = {}
        self._group_of: dict[int, int] = {}
        for edge, gates in gates_fed.items():
            is_tree = edge >> 1 in trees
            feeds_nothing_else = len(gates) == self.readers[edge >> 1]
            if feeds_nothing_else and (len(gates) > 1 or is_tree):
                self._group_of[edge] = group_numbers.setdefault((is_tree, *gates), len(group_numbers))

    def _trees(self) -> set[int]:
        """Return the nodes beneath which nothing is shared."""
        trees: set[int] = set()
        for number in self.to_copy:
            if all(child in trees and self.readers[child] == 1 for child in children(self.nodes[number])):
                trees.add(number)
        return trees

    def rewrite(self, gate: Vote) -> int:
        groups: dict[int, list[int]] = defaultdict(list)
        for edge in gate.edges:
            groups[self._group_of.get(edge, -edge)].append(edge)  # an input in no group is alone, below zero
        inputs = []
        for group in groups.values():
            # Sorted, the group becomes the very same nodes under each gate that it feeds.
            inputs.append(self._nested_or([self.copy(edge) for edge in sorted(group)]))
        return self.result.any(inputs)

    def _nested_or(self, edges: list[int]) -> int:
        """Return the ``or`` of new edges, as a tree of gates that are not too wide."""
        while len(edges) > _WIDEST:
            edges = [self.result.any(edges[start : start + _WIDEST]) for start in range(0, len(edges), _WIDEST)]
        return self.result.any(edges)
