"""The diagrams of all of a formula's independent modules, evaluated as one.

A module M is one variable to the module above it, so probabilities pass from the bottom up. What a variable x inside M
does to the top passes back down, by the chain rule::

    P(top | x = s) = P(top | M) P(M | x = s) + P(top | not M) P(not M | x = s)

    Birnbaum(x for top) = Birnbaum(x for M) Birnbaum(M for top)
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.solvers.bdd.building import OrderedDiagram, build
from windbn.solvers.bdd.diagram import Conditionals, Diagram
from windbn.solvers.bdd.encoding import EncodedQuery, Masses
from windbn.solvers.bdd.modules import Input, Structure, find_modules
from windbn.solvers.bdd.native import Function, Ordering
from windbn.solvers.bdd.rewriting import simplified

FAILED_AND_EVIDENCE, WORKING_AND_EVIDENCE, FAILED, EVIDENCE = range(4)
"""The roots of the top module. They combine the failure of the asked node with the evidence that is in the formula."""

DiagramCache = dict[tuple[Structure, bool], OrderedDiagram]
"""The diagrams that have been built, by their module's structure and by whether that is the top module."""


@dataclass(frozen=True)
class BuiltModule:
    """An independent module with its diagram.

    Attributes:
        diagram: The diagram, which other modules of the same structure share.
        ordering: Its variable ordering.
        inputs: What each variable stands for in this module.
    """

    diagram: Diagram
    ordering: Ordering
    inputs: tuple[Input, ...]

    @property
    def root(self) -> int:
        """The edge of the module's own function. In the top module, that is the failure of the asked node."""
        roots = self.diagram.roots
        return roots[FAILED] if len(roots) > 1 else roots[0]


@dataclass(frozen=True)
class ModularDiagram:
    """A formula's decision diagram, in one piece for each of its ``modules``, which run from the bottom up."""

    modules: tuple[BuiltModule, ...]

    @classmethod
    def of(cls, encoded: EncodedQuery, capacity: int, cache: DiagramCache, *, split: bool = True) -> "ModularDiagram":
        """Simplify a formula, split it into modules, and build their diagrams.

        Args:
            encoded: The formula and its roots.
            capacity: The most nodes for all new diagrams together.
            cache: Diagrams that need not be built again. The new ones are added to it.
            split: False keeps the whole formula in one module.

        Raises:
            LimitError: The diagrams need more nodes.
        """
        formula, roots = simplified(encoded.formula, [encoded.failed, encoded.evidence])
        modules = find_modules(formula, roots, split=split)
        built_modules = []
        room = capacity
        for module in modules:
            is_top = module is modules[-1]
            built = cache.get((module.structure, is_top))
            if built is None:
                built = build(module.structure, max(room, 0), _top_roots if is_top else list)
                if built is None:
                    raise LimitError(
                        f"the decision diagram is too large: {len(module.inputs):,} of its variables are so interwoven "
                        f"that no order that was tried does with {capacity:,} nodes. The limit follows "
                        f"{argument('max_memory')}."
                    )
                cache[module.structure, is_top] = built
                room -= built.diagram.size // 2
            built_modules.append(BuiltModule(built.diagram, built.ordering, module.inputs))
        return cls(tuple(built_modules))

    @property
    def top(self) -> BuiltModule:
        """The last module, which has the four roots."""
        return self.modules[-1]

    @property
    def size(self) -> int:
        """The number of edges in all modules."""
        return sum(module.diagram.size for module in self.modules)

    def input_masses(self, masses: Masses) -> list[list[Array]]:
        """Return the masses of each module's variables. This evaluates every module but the top one."""
        by_module = []
        module_masses: list[Array] = []
        for module in self.modules:
            inputs = [masses[each] if isinstance(each, str) else module_masses[each] for each in module.inputs]
            by_module.append(inputs)
            if module is not self.top:
                module_masses.append(module.diagram.probabilities(inputs)[[module.root, module.root ^ 1]])
        return by_module

    def probabilities(self, masses: Masses) -> Array:
        """Return the probability of each of the four roots, in each context and at each time."""
        top = self.top.diagram
        return top.probabilities(self.input_masses(masses)[-1])[list(top.roots)]

    def conditionals(self, masses: Masses, roots: Sequence[int]) -> Mapping[str, Conditionals]:
        """Return what each variable does to some of the four roots, such as ``[EVIDENCE]``."""
        inputs = self.input_masses(masses)
        top = self.top.diagram
        edges = [top.roots[root] for root in roots]

        by_root = [top.conditionals(inputs[-1], edge) for edge in edges]
        found: dict[Input, Conditionals] = {}
        for variable, each in enumerate(self.top.inputs):
            chances = np.stack([of_root[variable].chances[:, 0] for of_root in by_root], axis=1)
            found[each] = Conditionals(chances, by_root[0][variable].birnbaum)

        for position in reversed(range(len(self.modules) - 1)):
            module, on_top = self.modules[position], found.pop(position)
            on_module = module.diagram.conditionals(inputs[position], module.root)
            for each, (chances, birnbaum) in zip(module.inputs, on_module, strict=True):
                found[each] = Conditionals(
                    (chances[:, :, None] * on_top.chances).sum(axis=1), birnbaum * on_top.birnbaum
                )

        unconditional = top.probabilities(inputs[-1])[edges]
        for name, mass in masses.items():
            if name not in found:  # it is not in the formula, and so changes nothing
                chances = np.broadcast_to(unconditional, (len(mass), *unconditional.shape))
                found[name] = Conditionals(chances, 0 * unconditional[0])
        return {name: found[name] for name in masses}


def _top_roots(outputs: Sequence[Function]) -> list[Function]:
    """Return the four roots of the top module, in the order of their constants."""
    failed, evidence = outputs
    return [failed & evidence, ~failed & evidence, failed, evidence]
