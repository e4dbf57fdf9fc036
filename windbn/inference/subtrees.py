"""Independent subtrees, which the fast engine replaces by single events.

Given the bands and states that its events depend on, its *context*, a subtree is independent of the rest if each of its
nodes is read only once and no evidence bears on it. Each gate in it then has independent inputs, so its distribution
follows from theirs by a formula (see ``network.order_statistics``), with no variable elimination.

Most of a large tree is usually of this kind. For speed, its events are evaluated together in a ``Bank``, and its gates
a *layer* at a time: all that have the same height and the same form take one call of numpy.

An ``or`` or an ``and`` that has only some such inputs is split. If b and c are independent, and a is not, then
or(a, b, c) becomes or(x, a), with the subtree x = or(b, c).
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices
from windbn.base.checks import UniqueNames
from windbn.inference.batches import COMFORTABLE_ENTRIES, FEWEST_TIMES, batch_size, batches
from windbn.inference.engine import Query
from windbn.network.bank import Bank
from windbn.network.laws import Law
from windbn.network.order_statistics import earliest, vote
from windbn.network.variables import EventVariable, GateVariable, ListedEvent, Variable, Variables, events_in

_MOST_CONTEXTS = 16  # combinations of bands and states, for each of which the whole subtree is evaluated
_MOST_COUNTED = 3  # the failed or the working inputs that decide a vote; the formula's cost grows as the square
_ENTRIES_PER_LAYER = 2**17  # few times at once suit the cache, unless many layers each cost a call for them
_NEGLIGIBLE_SHARE = 1e-13  # an instant with no larger a share of what is left takes nothing from that

Context = Mapping[str, int]
"""Discrete parents, each with its number of states."""


def replace_subtrees(query: Query) -> tuple[Variables, dict[str, "Subtree"]]:
    """Return the network with an event in place of each largest independent subtree, and those subtrees by name."""
    network = query.network
    contexts, absorbed_inputs = _find_independent(query)
    gone = {name for inputs in absorbed_inputs.values() for name in inputs}
    gone |= {event.uncertainty for name, event in events_in(network).items() if name in gone and event.uncertainty}

    result: dict[str, Variable] = {}
    subtrees: dict[str, Subtree] = {}
    fresh = UniqueNames(network)
    for name, variable in network.items():
        if name in gone:
            continue
        if name not in absorbed_inputs or not isinstance(variable, GateVariable):
            result[name] = variable
            continue
        is_whole = name in contexts
        top = name if is_whole else fresh(f"{name}_plain")
        inputs, context = _independent_inputs(absorbed_inputs[name], contexts)
        subtrees[top] = Subtree(network, top, _with_inputs(variable, inputs), context)
        result[top] = subtrees[top].variable
        if not is_whole:
            others = [parent for parent in variable.parents if parent not in gone]
            result[name] = _with_inputs(variable, [top, *others])
    return result, subtrees


def _find_independent(query: Query) -> tuple[dict[str, Context], dict[str, list[str]]]:
    """Find the independent subtrees, from the leaves up.

    Returns:
        The context of each node that is the top of one, and the inputs that each gate can take into one.
    """
    network, observed = query.network, query.observed_network()
    readers = Counter([query.node, *(parent for variable in network.values() for parent in variable.parents)])
    contexts: dict[str, Context] = {}
    absorbed_inputs: dict[str, list[str]] = {}
    for name, variable in network.items():
        if name in observed:
            continue
        if isinstance(variable, EventVariable) and _is_small(variable.context):
            contexts[name] = variable.context
        elif isinstance(variable, GateVariable):
            read_once = [parent for parent in variable.parents if readers[parent] == 1]
            inputs, context = _independent_inputs(read_once, contexts)
            counted = min(variable.votes, len(variable.parents) - variable.votes + 1)  # 1 for `or` and for `and`
            if len(inputs) == len(variable.parents) and counted <= _MOST_COUNTED:
                contexts[name] = context
                absorbed_inputs[name] = inputs
            elif len(inputs) > 1 and counted == 1:
                absorbed_inputs[name] = inputs
    return contexts, absorbed_inputs


def _independent_inputs(names: list[str], contexts: Mapping[str, Context]) -> tuple[list[str], Context]:
    """Return those of the names that are tops of subtrees, as far as their joint context stays small, and that."""
    inputs = []
    joint: dict[str, int] = {}
    for name in names:
        if name not in contexts:
            continue
        context = contexts[name]
        if not context or _is_small({**joint, **context}):
            inputs.append(name)
            joint.update(context)
    return inputs, joint


def _is_small(context: Context) -> bool:
    return math.prod(context.values()) <= _MOST_CONTEXTS


def _with_inputs(gate: GateVariable, inputs: Sequence[str]) -> GateVariable:
    """Return the same kind of gate with other inputs."""
    return replace(gate, parents=tuple(inputs), votes=_votes_for(gate, len(inputs)))


def _votes_for(gate: GateVariable, inputs: int) -> int:
    """Return the votes of the same kind of gate with so many inputs. Only those of an ``and`` change."""
    is_and = 1 < gate.votes == len(gate.parents)
    return inputs if is_and else gate.votes


class _FlatGate(NamedTuple):
    """A gate that has taken over the inputs of the like gates beneath it."""

    name: str
    inputs: list[str]
    votes: int


class _Layer(NamedTuple):
    """Gates of one height and form. A subtree's nodes are the rows of one array, with its events first.

    Attributes:
        rows: The gates' own rows.
        inputs: The rows of their inputs, with a column for each gate.
        votes: The votes that each needs.
    """

    rows: slice
    inputs: Indices
    votes: int


class Subtree:
    """An independent subtree.

    Attributes:
        events: Its events, by name.
        layers: Its gates, from the leaves up. The last layer is the top gate alone.
        variable: The event that stands for it, with one case for each combination of the context's states.
    """

    def __init__(self, network: Variables, top_name: str, top: GateVariable, context: Context) -> None:
        self.events: dict[str, EventVariable] = {}
        top_down: list[_FlatGate] = []
        waiting = [(top_name, top)]
        while waiting:
            name, gate = waiting.pop()
            inputs = _flat_inputs(network, gate)
            top_down.append(_FlatGate(name, inputs, _votes_for(gate, len(inputs))))
            for input_name in inputs:
                variable = network[input_name]
                if isinstance(variable, GateVariable):
                    waiting.append((input_name, variable))
                elif isinstance(variable, EventVariable):
                    self.events[input_name] = variable
        self.layers = _in_layers(list(self.events), top_down[::-1])
        shape = list(context.values())
        self.variable = ListedEvent((), context, table=np.arange(math.prod(shape)).reshape(shape))

    def laws(self, laws_of_events: Mapping[str, list[Law]]) -> list[Law]:
        """Return the subtree's law in each combination of its context's states, given the laws of its events."""
        context, combinations = self.variable.context, self.variable.table.size
        every_state = np.indices(list(context.values())).reshape(len(context), combinations)
        states = dict(zip(context, every_state, strict=True))
        laws: list[Law] = []
        chosen = np.empty((len(self.events), combinations), dtype=np.intp)
        for row, (name, event) in enumerate(self.events.items()):
            case = event.case(states, combinations) if event.context else 0
            chosen[row] = len(laws) + case
            laws += laws_of_events[name]
        evaluation = _Evaluation(Bank(laws), chosen, self.layers)
        stand_in = laws[0]
        return [
            _SubtreeLaw(stand_in.event, stand_in.lifetime, np.ones(1), evaluation, combination)
            for combination in range(combinations)
        ]


def _flat_inputs(network: Variables, gate: GateVariable) -> list[str]:
    """Return a gate's inputs, with any ``or`` in an ``or``, or ``and`` in an ``and``, replaced by its own inputs.

    A long chain of such gates is then one layer.
    """
    if 1 < gate.votes < len(gate.parents):
        return list(gate.parents)
    inputs, waiting = [], list(gate.parents)
    while waiting:
        name = waiting.pop()
        variable = network[name]
        if isinstance(variable, GateVariable) and variable.votes == _votes_for(gate, len(variable.parents)):
            waiting += variable.parents
        else:
            inputs.append(name)
    return inputs


def _in_layers(events: list[str], gates: list[_FlatGate]) -> list[_Layer]:
    """Sort gates, which are listed from the leaves up, into layers."""
    heights = dict.fromkeys(events, 0)
    alike: dict[tuple[int, int, int], list[_FlatGate]] = defaultdict(list)
    for gate in gates:
        heights[gate.name] = 1 + max(map(heights.__getitem__, gate.inputs))
        alike[heights[gate.name], len(gate.inputs), gate.votes].append(gate)
    row_of = {name: row for row, name in enumerate(events)}
    layers = []
    for _, members in sorted(alike.items()):
        first_row = len(row_of)
        inputs = np.array([[row_of[name] for name in gate.inputs] for gate in members]).T
        layers.append(_Layer(slice(first_row, first_row + len(members)), inputs, members[0].votes))
        row_of |= {gate.name: row for row, gate in enumerate(members, start=first_row)}
    return layers


@dataclass(frozen=True, eq=False)
class _Evaluation:
    """Evaluates a subtree in all its contexts at once.

    Attributes:
        bank: The laws of all cases of its events.
        chosen: For each event and each combination of the context's states, the position of its law in the bank.
        layers: Its gates.
        latest: The latest answers. The engine asks for each context in turn, and all but the first find theirs here.
    """

    bank: Bank
    chosen: Indices
    layers: list[_Layer]
    latest: dict[tuple[bytes, ...], Array] = field(default_factory=dict)

    def masses(self, *probes: Array) -> Array:
        """Return the top's mass in each phase: before and after ``times``, or around ``starts`` and ``ends``.

        The axes are for the phases, the contexts and the times.
        """
        key = tuple(times.tobytes() for times in probes)
        if key in self.latest:
            return self.latest[key]
        comfortable = min(_ENTRIES_PER_LAYER * len(self.layers), COMFORTABLE_ENTRIES)
        batch = batch_size(self.chosen.size + len(self.bank.laws), comfortable=comfortable, fewest=FEWEST_TIMES)
        parts = batches(max(len(probes[0]), 1), batch)  # no times make one empty batch
        masses = np.concatenate([self._evaluate(*(times[part] for times in probes)) for part in parts], axis=-1)
        self.latest.clear()
        self.latest[key] = masses
        if len(probes) == 2:  # the engine will next ask for the curve at the starts and at the ends
            before, during, after = masses
            self.latest[key[:1]] = np.stack([before, during + after])
            self.latest[key[1:]] = np.stack([before + during, after])
        return masses

    def _evaluate(self, starts: Array, ends: Array | None = None) -> Array:
        def phases_of(law: Law) -> tuple[Array, ...]:
            before, after = law.cdf_sf(starts)
            if ends is None:
                return before, after
            during = law.instants(starts, ends)
            if not (during <= _NEGLIGIBLE_SHARE * after).all():
                after = law.cdf_sf(ends).sf
            return before, during, after

        phases = 2 if ends is None else 3
        nodes = self.layers[-1].rows.stop
        event_count, contexts = self.chosen.shape
        masses = np.empty((phases, nodes, contexts, len(starts)))
        if contexts == 1 and len(self.bank.laws) == event_count:  # each law is an event's only one, so spare a copy
            self.bank.fill(masses[:, :event_count, 0], phases_of)
        else:
            of_laws = np.empty((phases, len(self.bank.laws), len(starts)))
            self.bank.fill(of_laws, phases_of)
            masses[:, :event_count] = of_laws[:, self.chosen]

        for layer in self.layers:
            inputs = masses.take(layer.inputs, axis=1)
            if layer.votes == 1:
                masses[:, layer.rows] = earliest(inputs)
            elif layer.votes == len(layer.inputs):  # the latest is the earliest with time reversed
                masses[:, layer.rows] = earliest(inputs[::-1])[::-1]
            else:
                masses[:, layer.rows] = vote(list(inputs.swapaxes(0, 1)), layer.votes)
        return masses[:, -1].copy()  # a view would keep every node's masses in memory


@dataclass(frozen=True, eq=False)
class _SubtreeLaw(Law):
    """A subtree's law in one context. Its uncertainty is summed out, and its ``lifetime`` is never read."""

    evaluation: _Evaluation
    context: int

    def cdf_sf(self, times: Array) -> CdfSf:
        if not len(times):
            return CdfSf(times, times)
        return CdfSf(*self.evaluation.masses(times)[:, self.context])

    def instants(self, starts: Array, ends: Array) -> Array:
        _, during, _ = self.evaluation.masses(starts, ends)
        return during[self.context]
