"""Gates, and the table of their kinds. A new kind is one entry in ``KINDS``, as docs/extending.md shows.

A static gate's time to failure is an order statistic of its inputs' times T_1, ..., T_n::

    or:        T = min(T_1, ..., T_n)
    and:       T = max(T_1, ..., T_n)
    atleast k: T = the k-th smallest of T_1, ..., T_n

The first two are equations 9 and 8 of Su and Fu (2014). ``not`` and ``xor`` may work again after they have failed, so
they have a state at each time and no time to failure. ``pand`` and ``spare`` are dynamic: the order of the failures
matters to them. ``model.dynamic_gates`` rewrites those as static gates and rules.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from windbn.model.rules import Order, Rule

ORDER = "order"
"""The edge attribute that puts a gate's inputs in order."""


@dataclass(frozen=True)
class Gate:
    """A checked gate.

    Attributes:
        kind: Its key in ``KINDS``.
        inputs: The names of its inputs, in order.
        votes: The fewest failed inputs that fail it. A static gate fails at the ``votes``-th smallest of their times.
        most: The most failed inputs with which it is failed, if more of them make it work again.
    """

    kind: str
    inputs: tuple[str, ...]
    votes: int
    most: int | None = None

    @property
    def is_dynamic(self) -> bool:
        """Whether the order of its inputs' failures matters to it, and not only their number."""
        # While a graph is being checked, a gate of an unknown kind stands in it with no kind.
        return self.kind in KINDS and KINDS[self.kind].is_dynamic

    @property
    def spares(self) -> tuple[str, ...]:
        """The inputs that wait until the gate calls for them."""
        if self.kind in KINDS and KINDS[self.kind].has_spares:
            return self.inputs[1:]
        return ()


Step = Callable[[str, Gate | Rule], str]
"""Adds an intermediate time, and returns its name, which is made from the gate's name and the given word."""


@dataclass(frozen=True)
class Kind:
    """What a kind of gate means. A static gate is failed while the number of its failed inputs is in a range.

    Attributes:
        votes: Gives the fewest failed inputs that fail the gate, from the number of its inputs. It is None for a kind
            whose user gives that number as ``k``.
        most: The most failed inputs with which the gate is failed, if more of them make it work again.
        inputs: The number of inputs, if the kind fixes it.
        rule: For a gate that depends on order: writes its time from its inputs' times, as a static gate or a rule.
        has_spares: Whether all inputs but the first wait until they are called for. Such a gate needs no ``rule``. It
            acts on its inputs and on other gates that list them, so ``model.dynamic_gates`` writes them all together.
        description: One line about the kind, for the JSON Schema.
    """

    votes: Callable[[int], int] | None
    most: int | None = None
    inputs: int | None = None
    rule: Callable[[Sequence[str], Step], Gate | Rule] | None = None
    has_spares: bool = False
    description: str = ""

    @property
    def is_dynamic(self) -> bool:
        """Whether the order of the inputs matters."""
        return self.has_spares or self.rule is not None


def first_of(names: Sequence[str]) -> Gate:
    """Return the gate whose time is the earliest of these nodes' times."""
    return Gate("or", tuple(names), 1)


def last_of(names: Sequence[str]) -> Gate:
    """Return the gate whose time is the latest of these nodes' times."""
    return Gate("and", tuple(names), len(names))


def _priority_and(inputs: Sequence[str], step: Step) -> Gate | Rule:
    """Write a priority-and: the last input's time, if each input fails no later than the next, and otherwise never.

    With P_1 = T_1, each further input gives P_i = T_i if P_(i-1) <= T_i. The gate's time is P_n.
    """
    in_order: Gate | Rule = last_of(inputs[:1])
    for position, following in enumerate(inputs[1:], start=1):
        so_far = step(f"first_{position}", in_order)
        in_order = Order((so_far, following), kept=1)
    return in_order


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
"""Each kind of gate under the name that a user gives it."""
