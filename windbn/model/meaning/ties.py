"""Failures at one instant, where the rule for such a tie decides the answer.

Two times can be equal if one failure reaches both, if both are 0, or if both were observed at one moment. The wiring
shows cheaply whether an ``Order`` rule can meet such a tie. Whether that matters is harder to see from the structure,
so we try it: the tree is run on some thousands of seeded orders of failure, with our rule and with the opposite one.
Only the possible orders count here, and not their probabilities, so the lives are not drawn from the events' lifetimes.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from windbn.base.arrays import Array
from windbn.model.dynamic_gates import Wiring
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.lifetimes import Constant
from windbn.model.meaning.scope import Scope, listed
from windbn.model.ordering import needed, needed_part
from windbn.model.rules import Order, Wait

_IN_A_CLAIM, _IN_A_PRIORITY_GATE = 0, 1  # the input that an Order rule keeps tells which of the two it belongs to
_MOST_TRIALS = 4000
_FEWEST_TRIALS = 200
_MOST_TIMES = 2_000_000  # nodes times trials
_MOST_EVENTS = 30  # among more, the trials may miss the orders in which a gate's failure reaches the asked node
_FAR = 1e3  # how much earlier or later the other events fail than those that make a tie


def tie_in_priority_gate(scope: Scope) -> str | None:
    """Return a note if inputs of a ``pand`` gate can fail at one instant, and the answer depends on their order."""
    gates = [name for name, gate in scope.gates.items() if gate.is_dynamic and not gate.spares]
    deciding = _decided_by_a_tie(scope, gates, _IN_A_PRIORITY_GATE)
    if not deciding:
        return None
    return (
        f"The inputs of {listed(deciding)} can fail at the same instant, and that tie decides the answer. They count "
        "as in order here, and may not in other tools. If that is wrong, take the shared cause out of the first input."
    )


def tie_for_spare(scope: Scope) -> str | None:
    """Return a note if ``spare`` gates can call for one spare at one instant, and the answer depends on who gets it."""
    claimants: dict[str, list[str]] = {}
    for name, gate in scope.tree.nodes.items():
        if isinstance(gate, Gate):
            for spare in gate.spares:
                claimants.setdefault(spare, []).append(name)
    contested = {spare: gates for spare, gates in claimants.items() if len(gates) > 1}
    sharing = [name for name, gate in scope.gates.items() if not contested.keys().isdisjoint(gate.spares)]
    deciding = {*_decided_by_a_tie(scope, sharing, _IN_A_CLAIM), *_with_one_primary(scope, sharing, contested)}
    if not deciding:
        return None
    spares = [spare for spare, gates in contested.items() if deciding.intersection(gates)]
    rivals = list(dict.fromkeys(gate for spare in spares for gate in contested[spare]))
    return (
        f"{listed(rivals)} can call for {listed(spares)} at the same instant, and that tie decides the answer. "
        "The gate that is declared first wins, so put the right one first. Renaming a node in place moves it to the "
        "end of a graph."
    )


def _with_one_primary(scope: Scope, gates: Collection[str], contested: Mapping[str, list[str]]) -> list[str]:
    """Return the gates that share their primary and their first spare with a rival.

    These always tie, so the wiring has no ``Order`` rule for them that could be turned round.
    """
    found = []
    for name in gates:
        first_two = scope.gates[name].inputs[:2]
        rivals = [scope.tree.nodes[rival] for rival in contested.get(first_two[1], ()) if rival != name]
        if any(isinstance(rival, Gate) and rival.inputs[:2] == first_two for rival in rivals):
            found.append(name)
    return found


def _decided_by_a_tie(scope: Scope, gates: Collection[str], kept: int) -> list[str]:
    """Return the gates that would change, and change the answer, if one kind of rule broke ties the other way.

    Args:
        scope: The question.
        gates: The gates that such rules belong to.
        kept: The kind of ``Order`` rule, by the input that it keeps.
    """
    if not gates:
        return []
    watched = [name for event in scope.events.values() for name in event.watched()]
    answers = [*scope.asked, *watched]
    usual = needed_part(scope.tree.expanded_nodes, answers)
    causes = _causes_of_ties(usual, kept, scope.observed_instants)
    if causes is None:
        return []

    turned_round = {
        name: replace(node, strict=not node.strict)
        for name, node in scope.tree.wiring.items()
        if isinstance(node, Order) and node.kept == kept
    }
    other_tree = replace(scope.tree, wiring={**scope.tree.wiring, **turned_round})
    other = needed_part(other_tree.expanded_nodes, answers)
    trials = min(max(_MOST_TIMES // len(usual), _FEWEST_TRIALS), _MOST_TRIALS)
    given = _trial_lives(usual, needed(usual, causes), trials) | _observed_times(scope.observed_instants, trials)
    usual_times, other_times = _times(usual, given), _times(other, given)

    def differs(name: str) -> Array:
        return usual_times[name] != other_times[name]

    can_follow_to_the_answer = len(scope.events) <= _MOST_EVENTS and not scope.tree.no_time_to_failure
    if can_follow_to_the_answer:
        changes_answer = np.any([differs(name) for name in answers], axis=0)
    else:
        changes_answer = np.ones(trials, dtype=bool)
    return [name for name in gates if (differs(name) & changes_answer).any()]


def _causes_of_ties(nodes: Wiring, kept: int, observed: Mapping[str, float]) -> set[str] | None:
    """Return the nodes whose failure may reach both inputs of an ``Order`` rule at once, or None if no tie can occur.

    The set is empty if inputs can tie only at time 0, or at a moment that was observed.
    """
    # Each moment at which a node may fail is one bit of a number, which keeps this quick in a deep tree.
    bits: dict[str | float, int] = {}

    def bit(moment: str | float) -> int:
        return bits.setdefault(moment, 1 << len(bits))

    moments: dict[str, int] = {}
    at_start, shared = bit(0.0), 0
    for name, node in nodes.items():
        moments[name] = bit(observed[name]) if name in observed else 0
        if isinstance(node, Event):
            moments[name] |= bit(name) | (at_start if _may_start_failed(node) else 0)
        elif isinstance(node, Wait):
            moments[name] |= bit(name) | (moments[node.inputs[1]] & at_start)
        elif isinstance(node, Order):
            first, second = (moments[cause] for cause in node.inputs)
            moments[name] |= moments[node.inputs[node.kept]]
            if node.kept == kept:
                shared |= first & second
        else:
            for cause in node.inputs:
                moments[name] |= moments[cause]
    if not shared:
        return None
    return {moment for moment, its_bit in bits.items() if isinstance(moment, str) and shared & its_bit}


def _chances_at_start(event: Event) -> list[float]:
    """Return the probability that an event is failed at time 0, under each of its lifetimes."""
    return [float(lifetime.cdf_sf(np.zeros(1)).cdf.max()) for lifetime in event.lifetimes if lifetime.is_lifetime]


def _may_start_failed(event: Event) -> bool:
    return any(_chances_at_start(event))


def _trial_lives(nodes: Wiring, tying: Collection[str], trials: int) -> dict[str, Array]:
    """Return each event's life in each trial. None, some or all of the others fail before the ``tying`` events."""
    random = np.random.default_rng(0)
    events = {name: node for name, node in nodes.items() if isinstance(node, Event)}
    few = 1 / len(events)
    early_share = random.choice([0, few, min(3 * few, 0.5), 0.5, 1 - few, 1], trials)
    distance = random.choice([1, _FAR], trials)

    lives = {}
    for name, event in events.items():
        is_early = random.random(trials) < (0.5 if name in tying else early_share)
        life = random.lognormal(size=trials)
        if name not in tying:
            life *= np.where(is_early, 1 / distance, distance)
        if all(isinstance(lifetime, Constant) for lifetime in event.lifetimes):
            chances = _chances_at_start(event)
            is_failed = (is_early & any(chances)) | (min(chances) == 1)
            life = np.where(is_failed, 0.0, math.inf)
        elif _may_start_failed(event):
            life[is_early & (random.random(trials) < 0.5)] = 0.0
        lives[name] = life
    return lives


def _observed_times(observed: Mapping[str, float], trials: int) -> dict[str, Array]:
    """Return the observed moments in their order, on the scale of the trials' lives."""
    return {name: np.full(trials, time / max(observed.values())) for name, time in observed.items()}


def _times(nodes: Wiring, given: Mapping[str, Array]) -> dict[str, Array]:
    """Return each node's time of failure in each trial, from the times that are ``given``."""
    times = dict(given)
    never = np.full_like(next(iter(given.values())), math.inf)
    for name, node in nodes.items():
        if name in times:
            continue
        if isinstance(node, Event):  # one that was added to cut a loop
            times[name] = never
        elif isinstance(node, Gate):
            inputs = np.sort([times[cause] for cause in node.inputs], axis=0)
            times[name] = inputs[max(node.votes, 1) - 1]
        else:
            times[name] = node.apply(*(times[cause] for cause in node.inputs))
    return times
