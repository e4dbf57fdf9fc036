"""Gates. A new kind is one entry in ``KINDS``, as docs/extending.md shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from windbn.model.dynamic.rules import Order, Rule


@dataclass(frozen=True)
class Gate:
    """A static gate fails at the ``votes``-th smallest of its inputs' times (Su and Fu 2014, equations 8 and 9).

    One with a ``most`` may work again later. It has a state at each time, and no time to failure.
    """

    kind: str
    inputs: tuple[str, ...]
    votes: int
    most: int | None = None

    @property
    def is_dynamic(self) -> bool:
        """Whether the order of failures matters to it, and not their number."""
        return self.kind in KINDS and KINDS[self.kind].is_dynamic

    @property
    def spares(self) -> tuple[str, ...]:
        """The inputs that wait until the gate calls for them."""
        return self.inputs[1:] if self.kind in KINDS and KINDS[self.kind].has_spares else ()


Step = Callable[[str, Gate | Rule], str]
"""Adds an intermediate time, and returns its name, which is made from the gate's and the given word."""


@dataclass(frozen=True)
class Kind:
    """A static gate is failed when the number of its failed inputs is in a range.

    ``votes`` gives the fewest failed inputs that fail the gate, from their number. It is None where the user gives
    ``k``. More than ``most`` failed inputs make the gate work again. ``inputs`` is their number, if the kind fixes it.

    The inputs of a dynamic gate are in order. Its ``rule`` gives its time from theirs. A gate that ``has_spares`` needs
    none: it acts on its inputs and on its rivals, so ``dynamic.wiring`` writes all such gates together.
    """

    votes: Callable[[int], int] | None
    most: int | None = None
    inputs: int | None = None
    rule: Callable[[Sequence[str], Step], Gate | Rule] | None = None
    has_spares: bool = False
    description: str = ""

    @property
    def is_dynamic(self) -> bool:
        return self.has_spares or self.rule is not None


def first_of(names: Sequence[str]) -> Gate:
    """The earliest of these times."""
    return Gate("or", tuple(names), 1)


def last_of(names: Sequence[str]) -> Gate:
    """The latest of these times."""
    return Gate("and", tuple(names), len(names))


def _priority_and(inputs: Sequence[str], step: Step) -> Gate | Rule:
    """The last input's time, if each input fails no later than the next."""
    result: Gate | Rule = last_of(inputs[:1])
    for position, each in enumerate(inputs[1:], start=1):
        result = Order((step(f"first_{position}", result), each), kept=1)
    return result


KINDS = {
    "or": Kind(lambda inputs: 1, description="Fails when the first input does."),
    "and": Kind(lambda inputs: inputs, description="Fails when all inputs have."),
    "atleast": Kind(None, description="Fails when so many of the inputs under 'of' have."),
    "not": Kind(lambda inputs: 0, most=0, inputs=1, description="Is failed while its input works."),
    # Of three inputs, some tools mean exactly one and others an odd number, so only two are taken.
    "xor": Kind(lambda inputs: 1, most=1, inputs=2, description="Is failed while exactly one of two inputs is."),
    "pand": Kind(
        lambda inputs: inputs,
        rule=_priority_and,
        description="Fails when the last input does, if they failed in this order.",
    ),
    "spare": Kind(
        lambda inputs: inputs, has_spares=True, description="A primary and its spares. Fails when none is left."
    ),
}
