"""A checked fault tree, which is what every solver reads."""

from collections.abc import Mapping
from dataclasses import dataclass

from windbn.errors import ArgumentError, choices, shown
from windbn.model.checks import find_name
from windbn.model.environment import Factor
from windbn.model.events import Event
from windbn.model.gates import Gate


@dataclass(frozen=True)
class FaultTree:
    """A valid model. ``nodes`` lists causes before their effects."""

    name: str
    top: str
    time_unit: str
    mission_time: float | None
    environment: Mapping[str, Factor]
    nodes: Mapping[str, Gate | Event]

    def node(self, given: object) -> str:
        """The name of the gate or event that a user asked for."""
        if name := find_name(given, self.nodes):
            return name
        if name := find_name(given, self.environment):
            raise ArgumentError(f"{name!r} is an environment factor, and a gate or an event is needed here.")
        raise ArgumentError(f"unknown node {shown(given)}.{choices(given, self.nodes)}")


def causes(node: Gate | Event) -> tuple[str, ...]:
    """The nodes that this one depends on."""
    return node.inputs if isinstance(node, Gate) else tuple(node.watched())
