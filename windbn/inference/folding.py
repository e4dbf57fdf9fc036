"""Plain subtrees as single events. Their gates are evaluated a layer at a time, and not one by one.

A subtree is plain if each of its nodes is read once, no evidence bears on it, and it depends on few bands and states.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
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

_MOST_CONTEXTS, _MOST_VOTES = 16, 3
_CACHED = 2**17  # few times at once suit the cache, unless many layers each cost a call for them
_NOTHING = 1e-13  # an instant with no larger a share of what is left takes nothing from that

Context = Mapping[str, int]


class _Layer(NamedTuple):
    """Like gates, whose own rows are consecutive. ``inputs`` has a column for each."""

    rows: slice
    inputs: Indices
    votes: int


class Fold:
    """A plain subtree."""

    def __init__(self, network: Variables, top: GateVariable, context: Context) -> None:
        self.events: dict[str, EventVariable] = {}
        gates: list[tuple[str | None, list[str], int]] = []
        waiting: list[tuple[str | None, GateVariable]] = [(None, top)]
        while waiting:
            name, gate = waiting.pop()
            gates.append((name, inputs := _flat_inputs(network, gate), _votes(gate, len(inputs))))
            for each in inputs:
                if isinstance(variable := network[each], GateVariable):
                    waiting.append((each, variable))
                elif isinstance(variable, EventVariable):
                    self.events[each] = variable
        self.layers = self._layers(gates[::-1])
        self.variable = ListedEvent(
            (), context, table=np.arange(math.prod(context.values())).reshape([*context.values()])
        )

    def _layers(self, gates: list[tuple[str | None, list[str], int]]) -> list[_Layer]:
        heights: dict[str | None, int] = dict.fromkeys(self.events, 0)
        alike = defaultdict(list)
        for name, inputs, votes in gates:
            heights[name] = 1 + max(map(heights.__getitem__, inputs))
            alike[heights[name], len(inputs), votes].append((name, inputs))
        rows: dict[str | None, int] = {name: row for row, name in enumerate(self.events)}
        layers = []
        for (_, _, votes), members in sorted(alike.items()):
            table = np.array([[rows[each] for each in inputs] for _, inputs in members]).T
            layers.append(_Layer(slice(len(rows), len(rows) + len(members)), table, votes))
            rows |= {name: row for row, (name, _) in enumerate(members, start=len(rows))}
        return layers

    def laws(self, of_events: Mapping[str, list[Law]]) -> list[Law]:
        """The subtree's, in each context."""
        count, context = self.variable.table.size, self.variable.context
        values = dict(zip(context, np.indices([*context.values()]).reshape(len(context), count), strict=True))
        laws: list[Law] = []
        chosen = np.empty((len(self.events), count), dtype=np.intp)
        for row, (name, event) in enumerate(self.events.items()):
            chosen[row] = len(laws) + event.case(values, count) if event.context else len(laws)
            laws += of_events[name]
        evaluation = _Evaluation(Bank(laws), chosen, self.layers)
        return [_FoldedLaw(laws[0].event, laws[0].lifetime, np.ones(1), evaluation, at) for at in range(count)]


def _flat_inputs(network: Variables, gate: GateVariable) -> list[str]:
    """With those of an ``or`` in an ``or``, or of an ``and`` in an ``and``, so that a long chain is one layer."""
    if 1 < gate.votes < len(gate.parents):
        return list(gate.parents)
    inputs, waiting = [], list(gate.parents)
    while waiting:
        inner = network[name := waiting.pop()]
        if isinstance(inner, GateVariable) and inner.votes == _votes(gate, len(inner.parents)):
            waiting += inner.parents
        else:
            inputs.append(name)
    return inputs


def _votes(gate: GateVariable, inputs: int) -> int:
    """Those of the same kind of gate with so many inputs."""
    return inputs if 1 < gate.votes == len(gate.parents) else gate.votes


@dataclass(frozen=True, eq=False)
class _Evaluation:
    """It serves all contexts at once, and so keeps its latest answers."""

    bank: Bank
    chosen: Indices
    layers: list[_Layer]
    kept: dict[Iterable[bytes], Array] = field(default_factory=dict)

    def masses(self, *probes: Array) -> Array:
        """Before, between and after one or two rows of times, for each context and column."""
        if (key := tuple(each.tobytes() for each in probes)) not in self.kept:
            comfortable = min(_CACHED * len(self.layers), COMFORTABLE_ENTRIES)
            width = batch_size(self.chosen.size + len(self.bank.laws), comfortable=comfortable, fewest=FEWEST_TIMES)
            parts = batches(max(len(probes[0]), 1), width)
            found = np.concatenate([self._masses(*(each[part] for each in probes)) for part in parts], axis=-1)
            self.kept.clear()
            self.kept[key] = found
            if len(probes) == 2:
                self.kept[key[:1]] = np.stack([found[0], found[1] + found[2]])
                self.kept[key[1:]] = np.stack([found[0] + found[1], found[2]])
        return self.kept[key]

    def _masses(self, starts: Array, ends: Array | None = None) -> Array:
        def phases(law: Law) -> tuple[Array, ...]:
            below, above = law.cdf_sf(starts)
            if ends is None:
                return below, above
            during = law.instants(starts, ends)
            return below, during, above if (during <= _NOTHING * above).all() else law.cdf_sf(ends).sf

        shape = (2 if ends is None else 3, self.layers[-1].rows.stop, self.chosen.shape[1], len(starts))
        events = (masses := np.empty(shape))[:, : len(self.chosen)]
        if len(self.bank.laws) == self.chosen.size == len(self.chosen):
            self.bank.fill(events[:, :, 0], phases)
        else:
            self.bank.fill(of_laws := np.empty((shape[0], len(self.bank.laws), len(starts))), phases)
            events[:] = of_laws[:, self.chosen]
        for rows, inputs, votes in self.layers:
            taken = masses.take(inputs, axis=1)
            if votes == 1:
                masses[:, rows] = earliest(taken)
            elif votes == len(inputs):
                masses[:, rows] = earliest(taken[::-1])[::-1]
            else:
                masses[:, rows] = vote(list(taken.swapaxes(0, 1)), votes)
        return masses[:, -1].copy()


@dataclass(frozen=True, eq=False)
class _FoldedLaw(Law):
    evaluation: _Evaluation
    context: int

    def cdf_sf(self, times: Array) -> CdfSf:
        return CdfSf(*self.evaluation.masses(times)[:, self.context]) if len(times) else CdfSf(times, times)

    def instants(self, starts: Array, ends: Array) -> Array:
        return self.evaluation.masses(starts, ends)[1, self.context]


def fold(query: Query) -> tuple[Variables, dict[str, Fold]]:
    """The network with an event for each largest plain subtree, and for the plain inputs of an ``or`` or ``and``."""
    network, observed = query.network, query.observed_network()
    readers = Counter([query.node, *(parent for each in network.values() for parent in each.parents)])
    plain: dict[str, Context] = {}
    inner: dict[str, list[str]] = {}
    for name, variable in network.items():
        if name in observed:
            continue
        if isinstance(variable, EventVariable) and math.prod(variable.context.values()) <= _MOST_CONTEXTS:
            plain[name] = variable.context
        elif isinstance(variable, GateVariable):
            inputs, context = _plain_inputs([each for each in variable.parents if readers[each] == 1], plain)
            margin = min(variable.votes, len(variable.parents) - variable.votes + 1)
            if len(inputs) == len(variable.parents) and margin <= _MOST_VOTES:
                plain[name], inner[name] = context, inputs
            elif len(inputs) > 1 and margin == 1:
                inner[name] = inputs
    return _replaced(network, plain, inner)


def _plain_inputs(names: list[str], plain: Mapping[str, Context]) -> tuple[list[str], Context]:
    """As many of these as are plain together, and their context."""
    inputs, context = [], dict[str, int]()
    for name in names:
        if (own := plain.get(name)) is not None and (
            not own or math.prod((context | {**own}).values()) <= _MOST_CONTEXTS
        ):
            inputs.append(name)
            context.update(own)
    return inputs, context


def _replaced(
    network: Variables, plain: Mapping[str, Context], inner: Mapping[str, list[str]]
) -> tuple[Variables, dict[str, Fold]]:
    gone = {each for inputs in inner.values() for each in inputs}
    gone |= {event.uncertainty for name, event in events_in(network).items() if name in gone and event.uncertainty}
    result: dict[str, Variable] = {}
    folds, fresh = {}, UniqueNames(network)
    for name, variable in network.items():
        if name in gone:
            continue
        if name in inner and isinstance(variable, GateVariable):
            inputs, context = _plain_inputs(inner[name], plain)
            own = name if name in plain else fresh(f"{name}_plain")
            folds[own] = Fold(
                network, replace(variable, parents=tuple(inputs), votes=_votes(variable, len(inputs))), context
            )
            result[own] = folds[own].variable
            if own == name:
                continue
            others = (own, *(each for each in variable.parents if each not in gone))
            variable = replace(variable, parents=others, votes=_votes(variable, len(others)))
        result[name] = variable
    return result, folds
