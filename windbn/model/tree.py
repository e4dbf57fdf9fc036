"""A checked fault tree, which is what every solver reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx

from windbn.base.checks import Names, find_name
from windbn.base.display import Displayed
from windbn.base.errors import ArgumentError, choices, shown
from windbn.model.common_cause import CommonCause
from windbn.model.dynamic.loops import unroll
from windbn.model.dynamic.wiring import Wiring
from windbn.model.environment import Factor
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.ordering import needed


class TreeGraph(Displayed, nx.DiGraph):
    """What ``load`` gives: an ordinary graph, which a notebook shows as a picture."""


@dataclass(frozen=True)
class FaultTree:
    """A valid model. ``nodes`` lists causes before their effects.

    In ``nodes``, each member of a common-cause group is a gate over events for its causes. ``notes`` go into results.
    ``consequences`` are those of each event as it was written.

    A model with dynamic gates or ``triggers`` has its meaning in ``wiring``, where an event's lifetime may have another
    name, whose ``owners`` entry is the event. ``dormancy`` is that of each node that waits as a spare, or in one.
    """

    name: str
    top: str
    time_unit: str
    mission_time: float | None
    environment: Mapping[str, Factor]
    nodes: Mapping[str, Gate | Event]
    common_cause: Mapping[str, CommonCause]
    time_shared: frozenset[str]
    notes: tuple[str, ...]
    consequences: Mapping[str, Mapping[str, float]]
    triggers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    dormancy: Mapping[str, float] = field(default_factory=dict)
    wiring: Wiring = field(default_factory=dict)
    owners: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def wired(self) -> Wiring:
        """The nodes as static gates and rules, with causes before their effects."""
        if not self.wiring:
            return self.nodes
        wired = unroll(self.wiring, self.owners, Names([*self.wiring, *self.environment]))
        kept = needed(wired, [*self.nodes, *self.owners])
        return {name: node for name, node in wired.items() if name in kept}

    @cached_property
    def timeless(self) -> dict[str, str]:
        """See ``without_times``."""
        return without_times(self.nodes)

    def why_dynamic(self) -> str | None:
        """The first dynamic gate or trigger, in words."""
        gates = (name for name, node in self.nodes.items() if isinstance(node, Gate) and node.is_dynamic)
        if name := next(gates, None):
            return f"{name!r} is a {getattr(self.nodes[name], 'kind', '')!r} gate"
        return next((f"{name!r} has 'triggers'" for name in self.triggers), None)

    def node(self, given: object) -> str:
        """The name of the gate or event that a user asked for."""
        if name := find_name(given, self.nodes):
            return name
        if name := find_name(given, self.environment):
            raise ArgumentError(f"{name!r} is an environment factor, and a gate or an event is needed here.")
        raise ArgumentError(f"unknown node {shown(given)}.{choices(given, self.nodes)}")


def without_times(nodes: Mapping[str, Gate | Event]) -> dict[str, str]:
    """The nodes that may work again after failing, each with the reason in words. Causes must come first."""
    reasons: dict[str, str] = {}
    for name, node in nodes.items():
        if isinstance(node, Event):
            for lifetime in node.lifetimes:
                if not lifetime.is_lifetime:
                    reasons[name] = f"the event {name!r} has an unavailability, not a lifetime"
        elif reasons and (inherited := [reasons[each] for each in node.inputs if each in reasons]):
            reasons[name] = inherited[0]
        elif node.most is not None:
            reasons[name] = f"{name!r} is a {node.kind!r} gate"
    return reasons
