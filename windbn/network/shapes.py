"""The shapes of network that not every solver takes, and the checks by which a solver refuses them."""

from collections.abc import Collection, Iterator, Mapping
from enum import Enum

from windbn.base.errors import LimitError
from windbn.network.discrete import DiscreteVariable, Watch
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variables, discrete_in

_MOST_LOST_PROBABILITY = 1e-6  # by which a column of a table may miss a sum of 1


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
        UnsupportedNetwork: If a variable is of an unknown class, does not fit its parents, has a table that is no
            distribution, or has a shape that the solver does not take.
    """
    for name, found in _findings(network):
        if isinstance(found, str):
            raise UnsupportedNetwork(solver, name, found)
        if found not in takes:
            raise UnsupportedNetwork(solver, name, found.value)


def check_is_tabulable(network: Variables, solver: str) -> None:
    """Refuse a network whose times and bands cannot be read as they stand, for a solver that cuts time into intervals.

    Such a solver would read ``xor`` as ``or``, and would keep a turbine in one band of a time-shared factor for life.

    Raises:
        UnsupportedNetwork: If a gate has no time to failure, or ``exposure.resolve`` has yet to rewrite a factor.
    """
    for name, variable in network.items():
        if isinstance(variable, GateVariable) and variable.most is not None:
            raise UnsupportedNetwork(solver, name, "can work again after failing, so it has no time to failure")
        if isinstance(variable, DiscreteVariable) and variable.exposure and variable.exposure.is_open:
            raise UnsupportedNetwork(solver, name, "is a factor that has not been rewritten as fixed bands")


def _findings(network: Variables) -> Iterator[tuple[str, Shape | str]]:
    """Yield each variable that has a shape, with that shape, and each that no solver takes, with the reason."""
    discrete = discrete_in(network)
    used: set[str] = set()
    for name, variable in network.items():
        match variable:
            case GateVariable() | RuleVariable() | DiscreteVariable(watches=Watch()):
                if not discrete.keys().isdisjoint(variable.parents):
                    yield name, "reads a discrete variable as if it were a time to failure"
                if isinstance(variable, RuleVariable):
                    yield name, Shape.DYNAMIC_RULE
            case EventVariable():
                if variable.context or variable.uncertainty:
                    yield from ((name, fault) for fault in _faults_of_event(variable, discrete))
                if variable.uncertainty:
                    if variable.uncertainty in used:
                        yield variable.uncertainty, Shape.SHARED_UNCERTAINTY
                    used.add(variable.uncertainty)
            case DiscreteVariable():
                if not variable.quadrature:
                    yield from ((name, found) for found in _findings_in_table(variable, discrete))
            case _:
                yield name, f"is a {type(variable).__name__}, which is no class of variable that it knows"


def _faults_of_event(event: EventVariable, discrete: Mapping[str, DiscreteVariable]) -> Iterator[str]:
    """Yield each way in which an event does not fit its parents."""
    for name, size in event.context.items():
        if name not in discrete:
            yield f"has cases on {name!r}, which is no discrete variable"
        elif discrete[name].quadrature:
            yield "has cases on an uncertainty node, whose states change with the level of quadrature"
        elif discrete[name].size() != size:
            yield f"gives {name!r} {size} states, where it has {discrete[name].size()}"
    if event.uncertainty:
        quadrature = discrete[event.uncertainty].quadrature if event.uncertainty in discrete else None
        if not quadrature:
            yield f"takes its parameters from {event.uncertainty!r}, which is no uncertainty node"
        elif len(quadrature.lifetimes) != len(event.lifetimes):
            yield "has another number of lifetimes than its uncertainty node has parameters for"


def _findings_in_table(variable: DiscreteVariable, discrete: Mapping[str, DiscreteVariable]) -> Iterator[Shape | str]:
    sizes = [variable.size()]
    for name in variable.parents:
        if name not in discrete or discrete[name].quadrature:
            yield f"has a table over {name!r}, which has no fixed list of states"
            return
        sizes.append(discrete[name].size())
    table = variable.table()
    if table.shape != tuple(sizes):
        yield f"has a table of shape {table.shape}, where its states and parents need {tuple(sizes)}"
    elif not ((table >= 0).all() and (abs(table.sum(axis=0) - 1) <= _MOST_LOST_PROBABILITY).all()):
        yield "has a table whose entries are not probabilities that sum to 1 over its states"
    if variable.parents:
        yield Shape.CONDITIONAL_TABLE
