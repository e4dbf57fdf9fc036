"""The shapes of network that not every solver takes, and the check by which a solver refuses them."""

from collections.abc import Collection, Iterator
from enum import Enum

from windbn.base.errors import LimitError
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variables, uncertainties_in


class Shape(Enum):
    """Something in a network that a solver must say it takes. The value says it of the variable that has it."""

    CONDITIONAL_TABLE = "is a discrete variable with discrete parents"
    SHARED_UNCERTAINTY = "is an uncertainty node that several events share"
    DYNAMIC_RULE = "depends on the order of failures, or on their sum"


class UnsupportedNetwork(LimitError):
    """A solver cannot take one of a network's variables. Another solver may."""

    def __init__(self, solver: str, name: str, reason: str) -> None:
        super().__init__(solver, name, reason)

    def __str__(self) -> str:
        solver, name, reason = self.args
        return f"{solver} cannot take this network: {name!r} {reason}."


def check_network(network: Variables, solver: str, takes: Collection[Shape]) -> None:
    """Refuse a network that a solver would answer wrongly. Every solver calls this before it reads the variables.

    A solver lists what it takes, and not what it refuses. So all of them refuse a new shape until they learn it.

    Args:
        network: The variables that the solver will read.
        solver: The solver's name in the message, such as "the fast engine".
        takes: The shapes that it can solve.

    Raises:
        UnsupportedNetwork: If a variable is of an unknown class, does not fit its parents, or has another shape.
    """
    for name, found in _findings(network):
        if isinstance(found, str):
            raise UnsupportedNetwork(solver, name, found)
        if found not in takes:
            raise UnsupportedNetwork(solver, name, found.value)


def _findings(network: Variables) -> Iterator[tuple[str, Shape | str]]:
    """Yield each variable that has a shape, with that shape, and each that no solver takes, with the reason."""
    quadratures = uncertainties_in(network)
    used: set[str] = set()
    for name, variable in network.items():
        match variable:
            case GateVariable():
                pass
            case EventVariable():
                if not quadratures.keys().isdisjoint(variable.context):
                    yield name, "has cases on an uncertainty node, whose states change with the level of quadrature"
                if variable.uncertainty:
                    if len(quadratures[variable.uncertainty].lifetimes) != len(variable.lifetimes):
                        yield name, "has another number of lifetimes than its uncertainty node has parameters for"
                    if variable.uncertainty in used:
                        yield variable.uncertainty, Shape.SHARED_UNCERTAINTY
                    used.add(variable.uncertainty)
            case RuleVariable():
                yield name, Shape.DYNAMIC_RULE
            case DiscreteVariable():
                if not variable.watches and not variable.quadrature:
                    yield from ((name, found) for found in _findings_in_table(variable, network))
            case _:
                yield name, f"is a {type(variable).__name__}, which is no class of variable that it knows"


def _findings_in_table(variable: DiscreteVariable, network: Variables) -> Iterator[Shape | str]:
    sizes = [variable.size()]
    for name in variable.parents:
        parent = network[name]
        if not isinstance(parent, DiscreteVariable) or parent.quadrature:
            yield f"has a table over {name!r}, which has no fixed list of states"
            return
        sizes.append(parent.size())
    if variable.table().shape != tuple(sizes):
        yield f"has a table of shape {variable.table().shape}, where its states and parents need {tuple(sizes)}"
    if variable.parents:
        yield Shape.CONDITIONAL_TABLE
