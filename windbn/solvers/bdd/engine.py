"""The inference engine that answers a static query by decision diagrams.

A diagram is built once, and then evaluated for all times and contexts. With the contexts c of ``encoding.py``::

    P(failed | evidence) = F / (F + W)

    F = sum over c of  weight(c) P(failed, evidence on gates | c)
    W = sum over c of  weight(c) P(working, evidence on gates | c)

F and W have a root each, so both the unreliability and the reliability keep all their digits.
"""

from collections.abc import Iterator

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, distinct_rows
from windbn.base.errors import LimitError
from windbn.base.limits import BYTES_PER_NUMBER, check_memory
from windbn.inference.batches import FEWEST_TIMES, batch_size, batches
from windbn.inference.engine import Query, ZeroEvidence, normalised
from windbn.network.variables import events_in
from windbn.solvers.bdd.encoding import NO_PROBES, Encoding, Masses, Ranks
from windbn.solvers.bdd.modular import (
    EVIDENCE,
    FAILED_AND_EVIDENCE,
    WORKING_AND_EVIDENCE,
    DiagramCache,
    ModularDiagram,
)
from windbn.solvers.bdd.native import BYTES_PER_NODE

_WHY_SO_LARGE = "Its size is that of the diagram, times the combinations of bands and states."
_TWO_PROBES_NODES = 2**17  # looking at the node at two times can square its diagram, so it gets little room
_LEAST_EVIDENCE = 1e-150  # on gates; a result times its probability must not underflow
_WORKING_COPIES = 3  # an evaluation holds about this many numbers for each one that it returns
_NUMBERS_PER_MASS = 8  # and computing an event's masses, this many for each
_EDGES_PER_BUILT_NODE = 8  # a finished diagram is only arrays, so this many edges take the room of a node in the making


class DiagramEngine:
    """An ``EvidenceEngine`` that is exact. It builds a diagram for each interval between marks that it is asked about.

    Args:
        query: A query with no dynamic gates.
        probe_all: Whether to tell the state of every event at the asked times, as importance measures need.
        split: False builds each diagram in one piece, and not module by module.
        cache: Another engine's diagrams, to be shared with it.
    """

    def __init__(
        self, query: Query, *, probe_all: bool = False, split: bool = True, cache: DiagramCache | None = None
    ) -> None:
        self.query = query
        self.encoding = Encoding(query, probe_all=probe_all)
        self.cache: DiagramCache = {} if cache is None else cache
        self._split = split
        self._outcomes: dict[Ranks, ModularDiagram | LimitError] = {}

    def diagram(self, ranks: Ranks) -> ModularDiagram:
        """Return the diagram for probes of these ranks.

        Raises:
            LimitError: It is too large. That is remembered, since finding it out takes long.
        """
        if ranks not in self._outcomes:
            try:
                self._outcomes[ranks] = self._build(ranks)
            except LimitError as error:
                self._outcomes[ranks] = error
        outcome = self._outcomes[ranks]
        if isinstance(outcome, LimitError):
            raise outcome
        return outcome

    def _build(self, ranks: Ranks) -> ModularDiagram:
        taken = sum(built.diagram.size // _EDGES_PER_BUILT_NODE for built in self.cache.values())
        capacity = self.query.max_memory // BYTES_PER_NODE - taken
        if len(ranks) > 1:
            capacity = min(capacity, _TWO_PROBES_NODES)
        diagram = ModularDiagram.of(self.encoding.formula(ranks), capacity, self.cache, split=self._split)
        numbers = _WORKING_COPIES * self._numbers_per_time(diagram)
        check_memory(numbers, self.query.max_memory, _WHY_SO_LARGE, "the decision diagram")
        return diagram

    def _numbers_per_time(self, diagram: ModularDiagram) -> int:
        return diagram.size * self.encoding.context_count

    def work(self) -> int:
        """Return the most numbers that evaluating one time takes. This builds a diagram for each gap between marks."""
        gaps_from_the_last = range(2 * len(self.encoding.marks), -1, -2)
        return max(self._numbers_per_time(self.diagram((float(rank),))) for rank in gaps_from_the_last)

    def batches(self, probes: Array, level: int) -> Iterator[tuple[Ranks, Indices]]:
        """Yield columns of the probes that fit in memory together and have the same ranks, each with those ranks."""
        doubled_ranks = (2 * self.encoding.ranks(probes).T).astype(np.intp)  # whole numbers, to be compared as such
        distinct, group_of_column = distinct_rows(doubled_ranks)

        parameter_values = max(len(laws[0].weights) for laws in self.encoding.laws(level).values())
        numbers_for_masses = _NUMBERS_PER_MASS * parameter_values * (len(self.encoding.marks) + 2)
        room = self.query.max_memory // BYTES_PER_NUMBER // _WORKING_COPIES
        for group, doubled in enumerate(distinct):
            ranks = tuple((doubled / 2).tolist())
            columns = np.flatnonzero(group_of_column == group)
            numbers_each = max(self._numbers_per_time(self.diagram(ranks)), numbers_for_masses)
            for batch in batches(len(columns), batch_size(numbers_each, fewest=FEWEST_TIMES, room=room)):
                yield ranks, columns[batch]

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return CdfSf(*self._given_evidence(times[None], level))

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        return self._given_evidence(np.stack([starts, ends]), level)[0]

    def _given_evidence(self, probes: Array, level: int) -> Array:
        """Return two rows: the chance of failing by the last probe and after any other, and its complement."""
        weights = self.encoding.weights(level)
        result = np.empty((2, probes.shape[1]))
        if not result.size:
            return result
        for ranks, columns in self.batches(probes, level):
            of_roots = self.diagram(ranks).probabilities(self.encoding.masses(level, ranks, probes[:, columns]))
            joint = (of_roots[[FAILED_AND_EVIDENCE, WORKING_AND_EVIDENCE]] * weights[:, None]).sum(axis=1)
            if not (joint.sum(axis=0) > _LEAST_EVIDENCE).all():
                raise ZeroEvidence(_LEAST_EVIDENCE)
            result[:, columns] = normalised(joint)
        return result

    def _chance_of_evidence(self, masses: Masses, level: int) -> Array:
        """Return the joint chance of each context and of all the evidence, up to a common factor."""
        on_gates = self.diagram(()).probabilities(masses)[EVIDENCE, :, 0]
        return self.encoding.weights(level) * on_gates

    def is_possible(self, level: int) -> bool:
        # Only which states are possible matters here. With equal masses for those, the product does not underflow.
        equal_masses = {}
        for name, masses in self.encoding.masses(level, (), NO_PROBES).items():
            is_possible = masses > 0
            equal_masses[name] = is_possible / np.maximum(is_possible.sum(axis=0), 1)
        return bool(self._chance_of_evidence(equal_masses, level).any())

    def posteriors(self, level: int) -> dict[str, Array]:
        if not self.query.observations:
            return {}
        observed = self.query.observed_network()
        masses = self.encoding.masses(level, (), NO_PROBES)
        marginals = self.encoding.marginals(self._chance_of_evidence(masses, level))
        posteriors = {name: normalised(joint) for name, joint in marginals.items() if name in observed}

        uncertainty_nodes = {
            name: event.uncertainty for name, event in events_in(observed).items() if event.uncertainty
        }
        if uncertainty_nodes:
            conditionals = self.diagram(()).conditionals(masses, [EVIDENCE])
            weights = self.encoding.weights(level)
            for name, node in uncertainty_nodes.items():
                on_gates = conditionals[name].chances[:, 0, :, 0]
                posteriors[node] = self._parameter_posterior(name, on_gates, weights, level)
        return posteriors

    def _parameter_posterior(self, name: str, on_gates: Array, weights: Array, level: int) -> Array:
        """Return the posterior of an event's uncertain parameters, by Bayes' rule.

        Args:
            name: The event.
            on_gates: The chance of the evidence on gates, given each of the event's states, in each context.
            weights: The weights of the contexts.
            level: The level of the quadrature.
        """
        # The weights hold what was seen of this event, averaged over its parameters. That is divided out here, and
        # comes back below for each value of the parameters.
        own_likelihood = self.encoding.likelihood(name, level)
        other_weights = weights * (own_likelihood.max() / np.where(own_likelihood > 0, own_likelihood, np.inf))
        other_evidence = on_gates * other_weights

        laws = self.encoding.laws(level)[name]
        case_of_context = np.broadcast_to(self.encoding.cases[name], weights.shape)
        likelihood = np.zeros(1)
        for case, law in enumerate(laws):
            joint = self.encoding.joint_by_parameters(name, law, (), NO_PROBES)[..., 0]
            likelihood = likelihood + joint @ other_evidence[:, case_of_context == case].sum(axis=1)
        return normalised(laws[0].weights * likelihood)
