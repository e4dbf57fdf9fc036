"""A checked fault tree, which is what every solver reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx

from windbn.base.checks import UniqueNames, find_name
from windbn.base.display import Displayed
from windbn.base.errors import ArgumentError, choices, shown
from windbn.model.common_cause import CommonCause
from windbn.model.dynamic_gates import Wiring, unroll
from windbn.model.environment import Factor
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.ordering import needed_part


class TreeGraph(Displayed, nx.DiGraph):
    """What ``load`` returns for a fault tree: an ordinary NetworkX graph, which a notebook shows as a picture."""

    is_unitless: bool = False
    """Whether it was read from a format that has no unit of time, as Galileo has none."""


@dataclass(frozen=True)
class FaultTree:
    """A valid model, as ``validation.read_tree`` makes it from a user's graph.

    Attributes:
        name: The model's name, or empty text.
        top: The node whose failure is the system's.
        time_unit: The unit of all times and of the lifetimes' parameters.
        mission_time: The time to report when none is asked, if the model has one.
        environment: The factors, by name.
        nodes: The gates and events, with causes before their effects. Each member of a common-cause group is here a
            gate over one event for each of its causes.
        common_cause: The common-cause groups, by name.
        time_shared: The factors whose exposure is by time share.
        notes: What every result should repeat: the model's own notes, and remarks on how it was understood.
        consequences: The consequences of each event that the user wrote, members of groups included.
        triggers: For each trigger, the nodes that fail when it does.
        dormancy: For each node that waits as a spare, or inside one, the pace at which it ages meanwhile.
        wiring: The tree with its dynamic gates and triggers rewritten (see ``model.dynamic_gates``). It is empty for a
            static tree, and may have loops. Solvers read ``expanded_nodes``.
        owners: For each lifetime that has another name in ``wiring``, the event that it belongs to.
        is_unitless: Whether its file's format has no unit of time, so that ``time_unit`` is only a label.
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
    is_unitless: bool = False

    @cached_property
    def expanded_nodes(self) -> Wiring:
        """The tree as events, static gates and rules alone, with causes before their effects."""
        if not self.wiring:
            return self.nodes
        unrolled = unroll(self.wiring, self.owners, UniqueNames([*self.wiring, *self.environment]))
        return needed_part(unrolled, [*self.nodes, *self.owners])

    @cached_property
    def no_time_to_failure(self) -> dict[str, str]:
        """The nodes that have no time to failure, each with the reason in words."""
        return without_times(self.nodes)

    def why_dynamic(self) -> str | None:
        """Return the first dynamic gate or trigger, in words for a message, or None for a static tree."""
        for name, node in self.nodes.items():
            if isinstance(node, Gate) and node.is_dynamic:
                return f"{name!r} is a {node.kind!r} gate"
        if self.triggers:
            return f"{next(iter(self.triggers))!r} has 'triggers'"
        return None

    def node(self, given: object) -> str:
        """Return the name of the gate or event that a user asked for, or raise ``ArgumentError``."""
        if name := find_name(given, self.nodes):
            return name
        if name := find_name(given, self.environment):
            raise ArgumentError(f"{name!r} is an environment factor, and a gate or an event is needed here.")
        raise ArgumentError(f"unknown node {shown(given)}.{choices(given, self.nodes)}")


def without_times(nodes: Mapping[str, Gate | Event]) -> dict[str, str]:
    """Return the nodes that have no time to failure, each with the reason in words.

    Those are the nodes that may work again after failing: an event with an unavailability, a gate such as ``not``, and
    every gate above one of those. ``nodes`` must list causes before their effects.
    """
    reasons: dict[str, str] = {}
    for name, node in nodes.items():
        if isinstance(node, Event):
            for lifetime in node.lifetimes:
                if not lifetime.is_lifetime:
                    reasons[name] = f"the event {name!r} has an unavailability, not a lifetime"
            continue
        if node.most is not None:
            reasons[name] = f"{name!r} is a {node.kind!r} gate"
        if reasons:  # most trees have none, and need not look at their inputs
            inherited = [reasons[cause] for cause in node.inputs if cause in reasons]
            if inherited:
                reasons[name] = inherited[0]
    return reasons
