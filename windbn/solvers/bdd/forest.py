"""The diagrams of all of a formula's modules, evaluated as one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.solvers.bdd.building import build
from windbn.solvers.bdd.diagram import Conditionals, Diagram
from windbn.solvers.bdd.formula import Formula
from windbn.solvers.bdd.modules import Shape, find_modules
from windbn.solvers.bdd.rewriting import simplified

BOTH, GIVEN_ONLY, ASKED, GIVEN = range(4)
"""The last diagram's roots: what is asked and what is given both hold; the latter only; and each for itself."""

Masses = Mapping[str, Array]
"""Each variable's probabilities, with an axis for its states, one for contexts and one for times."""

Built = dict[tuple[Shape, bool], tuple[Diagram, dict[int, int]]]
"""The diagrams that are already made, with their orders."""


@dataclass(frozen=True)
class Part:
    """One module's diagram. ``order`` maps its variables, from the top down, to their numbers of states."""

    diagram: Diagram
    order: dict[int, int]
    inputs: tuple[str | int, ...]

    @property
    def root(self) -> int:
        """The module's edge, or in the last part that of what is asked."""
        return self.diagram.roots[ASKED if len(self.diagram.roots) > 1 else 0]


@dataclass(frozen=True)
class Forest:
    """``parts`` run from the bottom up."""

    parts: tuple[Part, ...]

    @classmethod
    def of(
        cls, formula: Formula, asked: int, given: int, capacity: int, built: Built, *, apart: bool = True
    ) -> "Forest":
        """Raises ``LimitError`` if the diagrams need more than ``capacity`` nodes."""
        modules = find_modules(*simplified(formula, [asked, given]), apart=apart)
        parts, room = [], capacity
        for module in modules:
            if (key := (module.shape, module is modules[-1])) not in built:
                if not (result := build(module.shape, max(room, 0), _four_roots if key[1] else list)):
                    raise LimitError(
                        f"the decision diagram is too large: {len(module.inputs):,} of its variables are so interwoven "
                        f"that no order that was tried does with {capacity:,} nodes. The limit follows --max-memory "
                        "(max_memory in Python)."
                    )
                built[key] = result
                room -= result[0].size // 2
            parts.append(Part(*built[key], module.inputs))
        return cls(tuple(parts))

    @property
    def size(self) -> int:
        """The number of edges."""
        return sum(part.diagram.size for part in self.parts)

    def inputs(self, masses: Masses) -> list[list[Array]]:
        """The masses of each part's variables."""
        inputs: list[list[Array]] = []
        chances: list[Array] = []
        for part in self.parts:
            inputs.append([masses[each] if isinstance(each, str) else chances[each] for each in part.inputs])
            if part is not self.parts[-1]:
                chances.append(part.diagram.values(inputs[-1])[[part.root, part.root ^ 1]])
        return inputs

    def chances(self, masses: Masses) -> Array:
        """The probability of each root."""
        last = self.parts[-1].diagram
        return last.values(self.inputs(masses)[-1])[list(last.roots)]

    def conditionals(self, masses: Masses, roots: Sequence[int]) -> dict[str, Conditionals]:
        """For every variable, ``chances[state, root]`` of these roots being true, and the first root's slope."""
        inputs, last = self.inputs(masses), self.parts[-1]
        by_root = [last.diagram.conditionals(inputs[-1], last.diagram.roots[root]) for root in roots]
        found = {
            each: Conditionals(np.stack([one.chances[:, 0] for one in results], axis=1), results[0].slope)
            for each, *results in zip(last.inputs, *by_root, strict=True)
        }
        for position, part in reversed(list(enumerate(self.parts[:-1]))):
            outer = found.pop(position)
            inner = part.diagram.conditionals(inputs[position], part.root)
            for each, (chances, slope) in zip(part.inputs, inner, strict=True):
                found[each] = Conditionals((chances[:, :, None] * outer.chances).sum(axis=1), slope * outer.slope)
        plain = last.diagram.values(inputs[-1])[[last.diagram.roots[root] for root in roots]]
        return {
            name: found.get(name) or Conditionals(np.broadcast_to(plain, (len(mass), *plain.shape)), 0 * plain[0])
            for name, mass in masses.items()
        }


def _four_roots(roots: Sequence[Any]) -> list[Any]:
    asked, given = roots
    return [asked & given, ~asked & given, asked, given]
