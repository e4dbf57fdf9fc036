"""What a node's decision diagram says about every event at one time: its importance, and the minimal cut sets.

With P1 and P0 as the node's chances of having failed when an event is forced failed and forced working::

    Birnbaum = P1 - P0

Forcing is an intervention. It puts the event in its first or last state, whatever its causes and whatever was seen of
it, and so says nothing about the environment. The other importance measures are ratios of these probabilities.
"""

import logging
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.inference.levels import rounding
from windbn.solvers.answer import EventEffect, MinimalCutSets
from windbn.solvers.bdd.cut_set_search import CutSetSearch
from windbn.solvers.bdd.cut_sets import CutSets
from windbn.solvers.bdd.diagram import Conditionals, signed_difference
from windbn.solvers.bdd.encoding import divide_or_keep
from windbn.solvers.bdd.engine import DiagramEngine
from windbn.solvers.bdd.fussell_vesely import union_probabilities
from windbn.solvers.bdd.modular import EVIDENCE, FAILED, FAILED_AND_EVIDENCE, WORKING_AND_EVIDENCE
from windbn.solvers.bdd.native import BYTES_PER_NODE

_log = logging.getLogger("windbn")

# The limits of the search for the most probable cut sets. Work is counted in the numbers that evaluations compute.
_SPARE_TRIES = 5000
_FEWEST_TRIES = 10
_MOST_WORK = 10**9
_WORK_PER_LAYER = 2000  # what numpy's calls cost, however small the layer


class Snapshot:
    """A query's diagram, evaluated at one time. Every probability is given the evidence.

    Args:
        engine: The query's engine, made with ``probe_all``.
        time: The time.
        level: The level of the quadrature over uncertain parameters.
    """

    def __init__(self, engine: DiagramEngine, time: float, level: int) -> None:
        self._query = engine.query
        self.encoding = engine.encoding
        probes = np.array([[time]])
        rank = float(self.encoding.ranks(probes)[0, 0])
        self._diagram = engine.diagram((rank,))
        self._masses = self.encoding.masses(level, (rank,), probes)
        self._failed_states = {name: self.encoding.failed_states(name, rank) for name in self.encoding.events}
        self._unscaled_weights = self.encoding.weights(level)

    @cached_property
    def _of_roots(self) -> Array:
        """The probability of each of the diagram's roots, in each context."""
        probabilities = self._diagram.probabilities(self._masses)[..., 0]
        return np.broadcast_to(probabilities, (len(probabilities), self.encoding.context_count))

    @cached_property
    def _weights(self) -> Array:
        """The contexts' weights, scaled so that a joint probability with the evidence becomes one given it."""
        evidence = self._of_roots[FAILED_AND_EVIDENCE] + self._of_roots[WORKING_AND_EVIDENCE]
        return self._unscaled_weights / (self._unscaled_weights @ evidence)

    @cached_property
    def probability(self) -> float:
        """The probability that the node has failed."""
        return min(float(self._weights @ self._of_roots[FAILED_AND_EVIDENCE]), 1.0)

    def event_chances(self) -> Array:
        """Return each event's chances of being failed and working, in one row, without the evidence on gates.

        They cost no evaluation of the diagram, and show whether the quadrature is fine enough for every event.
        """
        weights = self._unscaled_weights
        chances = []
        for name, count in self._failed_states.items():
            for states in (self._masses[name][:count], self._masses[name][count:]):
                chances.append((states.sum(axis=(0, 2)) * weights).sum())
        return np.array(chances) / weights.sum()

    def bands(self) -> dict[str, Array]:
        """Return the probability of each band of each factor."""
        return self._bands_given(EVIDENCE)

    def bands_given_failure(self) -> dict[str, Array]:
        """Return the probability of each band of each factor, given that the node has failed."""
        return self._bands_given(FAILED_AND_EVIDENCE)

    def _bands_given(self, root: int) -> dict[str, Array]:
        with np.errstate(all="ignore"):
            joint = self._weights * self._of_roots[root]
            return {name: by_band / joint.sum() for name, by_band in self.encoding.marginals(joint).items()}

    def effects(self, events: Sequence[str]) -> dict[str, EventEffect]:
        """Return how each of these events and the node bear on each other."""
        _log.info("importance")
        conditionals = self._diagram.conditionals(self._masses, [FAILED_AND_EVIDENCE, WORKING_AND_EVIDENCE])
        return {name: self._effect(name, conditionals[name]) for name in events}

    def _effect(self, name: str, conditionals: Conditionals) -> EventEffect:
        # The axes are the event's state, whether the node is failed or working, and the context.
        given_state = conditionals.chances[..., 0] * self._weights
        with_state = self._masses[name][:, None, :, 0] * given_state
        with_node_failed, with_node_working = with_state[: self._failed_states[name]].sum(axis=(0, 2))
        forced_failed, forced_working = given_state[[0, -1]].sum(axis=-1)
        with np.errstate(all="ignore"):  # forcing may contradict the evidence, and the node may be unable to fail
            if_failed = CdfSf(*forced_failed / forced_failed.sum())
            if_working = CdfSf(*forced_working / forced_working.sum())
            given_failure = np.minimum(with_node_failed / self.probability, 1)

        if self._query.looks_at_gates:
            # Forcing changes the probability of the evidence too, so only the plain difference is right.
            birnbaum = self._difference(if_failed, if_working)
            removed = self._difference(CdfSf(*with_state.sum(axis=(0, 2))), if_working)
        else:
            # In each context the events are independent, so P - P0 is there p (P1 - P0).
            birnbaum_by_context = conditionals.birnbaum[:, 0] * self._weights
            failed_by_context = self._masses[name][: self._failed_states[name], :, 0].sum(axis=0)
            birnbaum = float(birnbaum_by_context.sum())
            removed = float((birnbaum_by_context * failed_by_context).sum())
        return EventEffect(
            probability=float(min(with_node_failed + with_node_working, 1)),
            given_failure=float(given_failure),
            if_failed=float(if_failed.cdf),
            if_working=float(if_working.cdf),
            birnbaum=birnbaum,
            removed=removed,
        )

    def _difference(self, first: CdfSf, second: CdfSf) -> float:
        """Return the first probability less the second, or 0 if they differ only by rounding."""
        difference = float(signed_difference(first, second))
        return 0.0 if abs(difference) <= rounding(self._query) * min(first) else difference

    def minimal_cut_sets(self, wanted: int, seed: int, *, is_coherent: bool) -> MinimalCutSets | None:
        """Return the node's minimal cut sets, or None if they need too large a diagram.

        Args:
            wanted: How many of the most probable to list.
            seed: The seed for the Fussell-Vesely importance, should it have to be sampled.
            is_coherent: Whether the tree is free of ``not`` and ``xor``.
        """
        _log.info("minimal cut sets")
        capacity = self._query.max_memory // BYTES_PER_NODE
        cut_sets = CutSets.of(self._diagram, most_steps=capacity // 2, is_coherent=is_coherent)
        if cut_sets is None:
            return None

        failed = {name: self._masses[name][:count, :, 0].sum(axis=0) for name, count in self._failed_states.items()}
        tries = wanted + _SPARE_TRIES
        shares_events = self._evidence_shares_events()
        if shares_events:  # then each set's probability takes an evaluation of the diagram
            weights = self._weights
            search = CutSetSearch(cut_sets, failed, weights, wanted, self._probability_of_set)
            tries = min(tries, self._affordable_evaluations())
        else:  # the evidence on gates is independent of every cut set, and only weights the contexts
            weights = self._weights * self._of_roots[EVIDENCE]
            search = CutSetSearch(cut_sets, failed, weights, wanted)
        most_probable = search.run(tries)

        _log.info("Fussell-Vesely")
        unions = union_probabilities(
            cut_sets,
            self._masses,
            self._failed_states,
            capacity=capacity,
            seed=seed,
            is_coherent=is_coherent,
            with_evidence=shares_events,
        )
        if unions is not None:
            unions = {name: (by_context * weights).sum(axis=-1) for name, by_context in unions.items()}
        return MinimalCutSets(cut_sets.count(), most_probable, search.is_proved(), unions)

    def _evidence_shares_events(self) -> bool:
        """Return whether the evidence on gates and states looks at events that the node depends on."""
        top = self._diagram.top.diagram
        beneath_node = {layer.variable for layer in top.beneath(top.roots[FAILED])}
        return any(layer.variable in beneath_node for layer in top.beneath(top.roots[EVIDENCE]))

    def _affordable_evaluations(self) -> int:
        layers = sum(len(module.ordering) for module in self._diagram.modules)
        work_each = self._diagram.size * self.encoding.context_count + _WORK_PER_LAYER * layers
        return max(_MOST_WORK // work_each, _FEWEST_TRIES)

    def _probability_of_set(self, events: list[str]) -> float:
        """Return the probability that all of these events have failed: P(events) P(evidence | events) / P(evidence)."""
        masses = dict(self._masses)
        weights = self._weights
        for name in events:
            is_failed_state = np.arange(len(masses[name])) < self._failed_states[name]
            failed_masses = masses[name] * is_failed_state[:, None, None]
            chance = failed_masses.sum(axis=0)
            masses[name] = divide_or_keep(failed_masses, chance)
            weights = weights * chance[:, 0]
        return float((weights * self._diagram.probabilities(masses)[EVIDENCE, :, 0]).sum())
