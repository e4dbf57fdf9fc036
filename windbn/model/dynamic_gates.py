"""Dynamic gates and triggers, rewritten as minima, maxima and the two rules of ``model.rules``.

Su and Fu (2014) give every node a time to failure T, and have only static gates. We keep that view for dynamic gates,
so that a solver needs to know just four operations. The rewritten tree is called the *wiring*::

    x is triggered by y:       T_x = min(x's own time, T_y)
    pand of a and b:           T   = Order(T_a, T_b), which keeps T_b
    a part that waits:         T   = Wait(its start, its life in use)

    a spare gate g, with the primary p and the spares s_1, ..., s_n:
        call(g, s_1)     = T_p
        claim(g, s)      = call(g, s) if no other gate has called for s before, and otherwise never
        call(g, s_(i+1)) = max(call(g, s_i), min(T of s_i, the other gates' claims to s_i))
        T_g              = the call that would follow the one for s_n
        start(s)         = the first call for s

``Standby`` finds the nodes that wait, ``wire`` writes the formulas above, and ``unroll`` removes the loops that they
may have. Each time that is added gets a name made from its gate's or event's.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import networkx as nx

from windbn.base.checks import UniqueNames
from windbn.base.errors import ModelError, Problem, first_few
from windbn.base.limits import check_nodes
from windbn.model.events import Event
from windbn.model.gates import KINDS, Gate, first_of, last_of
from windbn.model.lifetimes import Constant
from windbn.model.ordering import causes
from windbn.model.rules import Order, Rule, Wait

Wiring = Mapping[str, Gate | Event | Rule]
"""A tree in which every gate is static. Until it is unrolled it is in no order, and may have loops."""

_MOST_NAMED = 8  # nodes in a note


@dataclass(frozen=True)
class Standby:
    """Which nodes wait to be started, for whom, and how fast they age meanwhile.

    A spare waits for one of its claimants. Any other node waits while all of its users do.

    Attributes:
        claimants: For each spare, the gates that list it as one, in the order in which they win a tie.
        users: For each node, the gates of which it is an input.
        dormancy: For each node that waits, the pace at which it ages meanwhile. Users come before their inputs.
    """

    claimants: Mapping[str, list[str]]
    users: Mapping[str, list[str]]
    dormancy: Mapping[str, float]

    @classmethod
    def of(cls, nodes: Mapping[str, Gate | Event], given: Mapping[str, float], priority: Collection[str]) -> "Standby":
        """Find the nodes that wait.

        Args:
            nodes: The tree, with causes before their effects.
            given: The dormancies that the user gave. One on a gate is the default for all that waits beneath it.
            priority: Gates in the order in which they win a spare that they call for at the same instant.
        """
        claimants, users = defaultdict(list), defaultdict(list)
        for name in dict.fromkeys([*priority, *nodes]):
            gate = nodes[name]
            if isinstance(gate, Gate):
                for cause in gate.inputs:
                    users[cause].append(name)
                for spare in gate.spares:
                    claimants[spare].append(name)

        paces: dict[str, float] = {}  # of every node, since one that runs still hands its default down
        dormancy: dict[str, float] = {}
        for name in reversed(list(nodes)):
            above = claimants.get(name) or users.get(name, [])
            inherited = max((paces[gate] for gate in above), default=0.0)
            paces[name] = given.get(name, inherited)
            if name in claimants or (above and all(gate in dormancy for gate in above)):
                dormancy[name] = paces[name]
        return cls(dict(claimants), dict(users), dormancy)

    def notes(self, nodes: Mapping[str, Gate | Event], given: Collection[str], own: Collection[str]) -> Iterator[str]:
        """Yield what a user may not expect: a dormancy with no effect, and a part of a spare that does not wait.

        Args:
            nodes: The tree, with causes before their effects.
            given: The nodes to which the user gave a dormancy.
            own: The nodes that the user wrote, as opposed to those that a common-cause group added.
        """
        waiting_or_above = set(self.dormancy)
        for name, node in nodes.items():
            if isinstance(node, Gate) and waiting_or_above.intersection(node.inputs):
                waiting_or_above.add(name)
        if idle := [name for name in given if name not in waiting_or_above]:
            yield f"A dormancy has no effect on what never waits as a spare: {first_few(idle, _MOST_NAMED)}."
        if shared := [name for name in own if self._runs_inside_a_spare(name)]:
            listed = first_few(shared, _MOST_NAMED)
            yield f"A part of a spare runs from the start if a running gate needs it too: {listed}."

    def _runs_inside_a_spare(self, name: str) -> bool:
        return name not in self.dormancy and any(user in self.dormancy for user in self.users.get(name, ()))


def wire(
    nodes: Mapping[str, Gate | Event], triggers: Mapping[str, Sequence[str]], standby: Standby, fresh: UniqueNames
) -> tuple[Wiring, dict[str, str]]:
    """Rewrite a tree's dynamic gates and triggers. Each node's name stays the name of its time to failure.

    Args:
        nodes: The tree.
        triggers: For each trigger, the nodes that fail when it does.
        standby: The nodes that wait.
        fresh: The source of names for the times that are added.

    Returns:
        The wiring, and for each lifetime that now stands under another name, the event that it belongs to.
    """
    triggered_by = defaultdict(list)
    for trigger, dependents in triggers.items():
        for dependent in dependents:
            triggered_by[dependent].append(trigger)

    writer = _Writer(standby, fresh)
    writer.share_spares({name: node for name, node in nodes.items() if isinstance(node, Gate)})
    wiring, owners = writer.wiring, {}
    for name, node in nodes.items():
        own_failure = fresh(f"{name}_own") if name in triggered_by else name
        if isinstance(node, Gate):
            wiring[own_failure] = writer.gate(name, node)
        elif _waiting_matters(node, standby.dormancy.get(name)):
            life = writer.add(f"{name}_life", node)
            owners[life] = name
            wiring[own_failure] = Wait((writer.starts[name], life), standby.dormancy[name])
        else:
            wiring[own_failure] = node
            if own_failure != name:
                owners[own_failure] = name
        if name in triggered_by:
            wiring[name] = first_of([own_failure, *triggered_by[name]])
    return wiring, owners


def _waiting_matters(event: Event, dormancy: float | None) -> bool:
    """Return whether an event's time depends on its start. A hot spare's does not, and nor does a probability's."""
    if dormancy is None or dormancy == 1:
        return False
    return not all(isinstance(lifetime, Constant) for lifetime in event.lifetimes)


class _Writer:
    """Builds the wiring, and keeps the names of the times that spare gates share.

    Attributes:
        calls: For a gate and one of its spares, the time at which the gate calls for the spare.
        claims: The same time if the gate gets the spare, and otherwise never.
        starts: For each node that waits, the time at which it is started.
    """

    def __init__(self, standby: Standby, fresh: UniqueNames) -> None:
        self.standby = standby
        self.fresh = fresh
        self.wiring: dict[str, Gate | Event | Rule] = {}
        self.calls: dict[tuple[str, str], str] = {}
        self.claims: dict[tuple[str, str], str] = {}
        self.starts: dict[str, str] = {}

    def add(self, name: str, node: Gate | Event | Rule) -> str:
        """Add an intermediate time, and return its name. One that only repeats another time is not added."""
        if not isinstance(node, Event) and len(set(node.inputs)) == 1:
            is_before_itself = isinstance(node, Order) and node.strict
            if not is_before_itself:
                return node.inputs[0]
            node = Event.switch(failed=False)
        added = self.fresh(name)
        self.wiring[added] = node
        return added

    def share_spares(self, gates: Mapping[str, Gate]) -> None:
        """Name every call, and from those write the claims and the starts.

        The calls themselves are written later, with their gates, because they depend on the other gates' claims.
        """
        for name, gate in gates.items():
            for position, spare in enumerate(gate.spares):
                if position == 0:
                    self.calls[name, spare] = gate.inputs[0]
                else:
                    self.calls[name, spare] = self.fresh(f"{name}_calls_{spare}")
        for spare, claimants in self.standby.claimants.items():
            for position, claimant in enumerate(claimants):
                self.claims[claimant, spare] = self._claim(
                    claimant, spare, stronger=claimants[:position], weaker=claimants[position + 1 :]
                )
        for name in self.standby.dormancy:
            starters = list(dict.fromkeys(self._starters(name)))
            self.starts[name] = self.add(f"{name}_start", first_of(starters))

    def _claim(self, gate: str, spare: str, stronger: list[str], weaker: list[str]) -> str:
        """Write a gate's claim to a spare. It wins a tie with the ``weaker`` gates, and loses one with the others."""
        claim = self.calls[gate, spare]
        name = f"{gate}_takes_{spare}"
        if weaker:
            rival_calls = list(dict.fromkeys(self.calls[rival, spare] for rival in weaker))
            first_rival_call = self.add(f"{name}_rivals", first_of(rival_calls))
            claim = self.add(name, Order((claim, first_rival_call), kept=0))
        if stronger:
            taken = self.add(f"{name}_too_late", first_of([self.claims[rival, spare] for rival in stronger]))
            claim = self.add(name, Order((claim, taken), kept=0, strict=True))
        return claim

    def _starters(self, name: str) -> list[str]:
        """Return the times of which the earliest starts a waiting node."""
        claimants = self.standby.claimants.get(name)
        if not claimants:
            return [self.starts[user] for user in self.standby.users[name]]
        if not any(gate in self.starts for gate in claimants):
            return [self.calls[gate, name] for gate in claimants]
        starters = []
        for gate in claimants:
            starter = self.claims[gate, name]
            if gate in self.starts:
                # A gate that is itself waiting takes a spare at once, but starts it only when it is started.
                starter = self.add(f"{gate}_starts_{name}", last_of([starter, self.starts[gate]]))
            starters.append(starter)
        return starters

    def gate(self, name: str, gate: Gate) -> Gate | Rule:
        """Return the gate as a static one or a rule, and add whatever intermediate times that needs."""
        kind = KINDS[gate.kind]
        if kind.rule:
            return kind.rule(gate.inputs, lambda word, node: self.add(f"{name}_{word}", node))
        if kind.has_spares:
            return self._spare_gate(name, gate)
        return gate

    def _spare_gate(self, name: str, gate: Gate) -> Gate:
        """Write a spare gate. It is done with a spare once it has called for it, and that has failed or is taken."""
        done = last_of(gate.inputs[:1])
        for position, spare in enumerate(gate.spares):
            call = self.calls[name, spare]
            if position > 0:
                self.wiring[call] = done
            rival_claims = [self.claims[rival, spare] for rival in self.standby.claimants[spare] if rival != name]
            lost = self.add(f"{name}_loses_{spare}", first_of([spare, *rival_claims]))
            done = last_of([call, lost])
        return done


def unroll(wiring: Wiring, owners: Mapping[str, str], fresh: UniqueNames) -> dict[str, Gate | Event | Rule]:
    """Return the same times with no loop, and with causes before their effects.

    Two gates that take the same spares in opposite orders depend on each other, and so do two parts that trigger each
    other. Time breaks the circle. Cut the loop at a few nodes, and suppose that none of their times ever comes. The
    earliest of those times that the loop then gives is right, so keep it and go round again. Each round adds one.

    Args:
        wiring: What ``wire`` wrote.
        owners: The event that each renamed lifetime belongs to, so that an error can name it.
        fresh: The source of names for the copies of a loop.

    Raises:
        ModelError: If an event's case is in a loop. A case picks a whole lifetime, so time cannot break that circle.
        LimitError: If the copies would pass the limit on nodes.
    """
    graph = nx.DiGraph()
    graph.add_nodes_from(wiring)
    graph.add_edges_from((cause, name) for name, node in wiring.items() for cause in causes(node))
    components = nx.condensation(graph)
    position = {name: index for index, name in enumerate(wiring)}

    unrolled: dict[str, Gate | Event | Rule] = {}
    for component in nx.topological_sort(components):
        members = sorted(components.nodes[component]["members"], key=position.__getitem__)
        if len(members) == 1:
            unrolled[members[0]] = wiring[members[0]]
            continue
        loop, cut = _cut(_without_events(members, wiring, owners))
        added = len(cut) * (len(loop) + len(cut))
        check_nodes(len(unrolled) + added, "the model, with its dynamic loops unrolled,")
        unrolled.update(_rounds(loop, cut, fresh))
    return unrolled


def _without_events(members: list[str], wiring: Wiring, owners: Mapping[str, str]) -> dict[str, Gate | Rule]:
    """Return the nodes of a loop, and refuse an event among them."""
    loop = {}
    for name in members:
        node = wiring[name]
        if isinstance(node, Event):
            message = "a case depends on a node's state, which depends on this event through a spare or a trigger."
            raise ModelError([Problem(("events", owners.get(name, name), "cases"), message)])
        loop[name] = node
    return loop


def _cut(loop: Mapping[str, Gate | Rule]) -> tuple[dict[str, Gate | Rule], list[str]]:
    """Return the loop with most causes before their effects, and the causes that still come after an effect."""
    depends_on = nx.DiGraph((name, cause) for name, node in loop.items() for cause in node.inputs if cause in loop)
    position = {name: index for index, name in enumerate(nx.dfs_postorder_nodes(depends_on))}
    late_causes = [cause for name, cause in depends_on.edges if position[cause] > position[name]]
    return {name: loop[name] for name in position}, list(dict.fromkeys(late_causes))


def _rounds(
    loop: Mapping[str, Gate | Rule], cut: list[str], fresh: UniqueNames
) -> Iterator[tuple[str, Gate | Event | Rule]]:
    """Yield a copy of the loop for each node that is cut, and then the loop itself, which reads the last copy."""
    # For each node that is cut, the name of its time as far as that is settled. At first none is.
    settled = {name: fresh(f"{name}_not_yet") for name in cut}
    for never in settled.values():
        yield never, Event.switch(failed=False)

    last_round = len(cut) + 1
    for number in range(1, last_round + 1):
        copy_of = dict(settled)
        for name, node in loop.items():
            inputs = tuple(copy_of.get(cause, cause) for cause in node.inputs)
            copy_of[name] = name if number == last_round else fresh(f"{name}_round_{number}")
            yield copy_of[name], replace(node, inputs=inputs)
        settled = {name: copy_of[name] for name in cut}
        if number < len(cut):
            # After this round the earliest `number` of the times are right. Any later one is withheld from the next.
            horizon = fresh(f"{cut[0]}_horizon_{number}")
            yield horizon, Gate("atleast", tuple(settled.values()), number)
            for name in cut:
                settled[name] = fresh(f"{name}_known_{number}")
                yield settled[name], Order((copy_of[name], horizon), kept=0)
