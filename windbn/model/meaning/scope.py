"""The part of a fault tree on which an answer depends, and what is asked of it."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from windbn.model.distributions import Distribution
from windbn.model.events import Condition, Event
from windbn.model.evidence import Observation, SeenBand
from windbn.model.gates import Gate
from windbn.model.ordering import causes, needed, reachable
from windbn.model.tree import FaultTree

_MOST_NAMED = 4


@dataclass(frozen=True)
class Scope:
    """A question about a fault tree, as far as the notes need to know it.

    Attributes:
        tree: The fault tree, with any interventions made.
        asked: The nodes that were asked about or observed.
        times: The asked times, in the tree's unit.
        uncertainty: False if every parameter is held at its given value.
        known_bands: The band of each factor that is given.
        minimal_repair: For each event that is repaired to as bad as old, the greatest age that it reaches.
        repaired_by_farm: The events that a farm repairs in any way.
        observed_instants: The moment of each failure that was seen as it happened.
    """

    tree: FaultTree
    asked: Collection[str]
    times: Sequence[float]
    uncertainty: bool = True
    known_bands: Mapping[str, str] = field(default_factory=dict)
    minimal_repair: Mapping[str, float] = field(default_factory=dict)
    repaired_by_farm: Collection[str] = ()
    observed_instants: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def nodes(self) -> Mapping[str, Gate | Event]:
        """The asked nodes and all that they depend on, with causes before their effects."""
        kept = needed(self.tree.expanded_nodes, self.asked)
        return {name: node for name, node in self.tree.nodes.items() if name in kept}

    @cached_property
    def events(self) -> Mapping[str, Event]:
        """The events among ``nodes``."""
        return {name: node for name, node in self.nodes.items() if isinstance(node, Event)}

    @cached_property
    def gates(self) -> Mapping[str, Gate]:
        """The gates among ``nodes``."""
        return {name: node for name, node in self.nodes.items() if isinstance(node, Gate)}

    @cached_property
    def redundant_gates(self) -> Mapping[str, Gate]:
        """The gates that outlast the failure of one input."""
        return {name: gate for name, gate in self.gates.items() if gate.votes > 1}

    @cached_property
    def under_redundancy(self) -> Collection[str]:
        """The redundant gates, and every node beneath one."""
        gates = self.gates
        return reachable(self.redundant_gates, lambda name: gates[name].inputs if name in gates else ())

    @cached_property
    def users(self) -> Mapping[str, list[str]]:
        """For each node, the gates in ``under_redundancy`` of which it is an input."""
        users = defaultdict(list)
        for name, gate in self.gates.items():
            if name in self.under_redundancy:
                for cause in gate.inputs:
                    users[cause].append(name)
        return users

    def meeting_gate(self, names: Iterable[str]) -> str | None:
        """Return a redundant gate at which two of these nodes first meet, so that one backs up the other."""
        first_to_reach: dict[str, str] = {}
        waiting = deque((name, name) for name in names)  # all climb at once, so that a near meeting is found soon
        while waiting:
            node, origin = waiting.popleft()
            for gate in self.users.get(node, ()):
                if gate not in first_to_reach:
                    first_to_reach[gate] = origin
                    waiting.append((gate, origin))
                elif first_to_reach[gate] != origin and gate in self.redundant_gates:
                    return gate
        return None

    def as_written(self, events: Sequence[str]) -> list[str]:
        """Return the user's names for some events. A cause in a common-cause group gives way to its members."""
        members = defaultdict(list)
        for group in self.tree.common_cause.values():
            for member in group.members:
                for cause in causes(self.tree.nodes[member]):
                    members[cause].append(member)
        return list(dict.fromkeys(name for event in events for name in members.get(event, [event])))

    def possible_cases(self, event: Event) -> list[tuple[Condition, Distribution]]:
        """Return an event's cases, each with its lifetime, but for those that a known band rules out."""
        cases = zip(event.conditions, event.lifetimes[1:], strict=True)
        return [(condition, lifetime) for condition, lifetime in cases if self._may_hold(condition)]

    def _may_hold(self, condition: Condition) -> bool:
        return all(band in condition.bands.get(factor, [band]) for factor, band in self.known_bands.items())


def known_bands(observations: Iterable[Observation]) -> dict[str, str]:
    """Return the band of each factor that was observed."""
    return {seen.name: seen.band for seen in observations if isinstance(seen, SeenBand)}


def listed(names: Sequence[str]) -> str:
    """Return a few names for a note, and how many more there are.

    >>> listed("ab"), listed("abcdef")
    ('a and b', 'a, b, c and 3 more')
    """
    if len(names) > _MOST_NAMED:
        shown = names[: _MOST_NAMED - 1]
        return f"{', '.join(shown)} and {len(names) - len(shown):,} more"
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"
