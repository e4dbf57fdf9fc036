"""The exact engine. A diagram is built once, and evaluated for all times and contexts."""

from collections.abc import Iterator

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, distinct_rows
from windbn.base.errors import LimitError
from windbn.base.limits import BYTES_PER_NUMBER, check_memory
from windbn.inference.batches import FEWEST_TIMES, batch_size, batches
from windbn.inference.engine import Query, ZeroEvidence, normalised
from windbn.network.variables import events_in
from windbn.solvers.bdd.forest import BOTH, GIVEN, GIVEN_ONLY, Built, Forest
from windbn.solvers.bdd.native import BYTES_A_NODE
from windbn.solvers.bdd.question import Question, Ranks

_REMEDY = "Its size is that of the diagram, times the combinations of bands and states."
_INSTANTS_NODES = 2**17  # looking at the node at two times can square its diagram, so it gets little room
_LEAST_EVIDENCE = 1e-150  # on gates; a result times its probability must not underflow
_NO_PROBES = np.empty((0, 1))


class DiagramEngine:
    """See ``Engine``. Evidence on gates and state nodes need a diagram for each interval between their times."""

    def __init__(
        self, query: Query, *, probe_all: bool = False, apart: bool = True, built: Built | None = None
    ) -> None:
        self.query, self.question, self._apart = query, Question(query, probe_all=probe_all), apart
        self.built: Built = {} if built is None else built
        self._forests: dict[Ranks, Forest | LimitError] = {}

    def forest(self, ranks: Ranks) -> Forest:
        """The diagrams for probes of these ranks."""
        if ranks not in self._forests:
            room = self.query.max_memory // BYTES_A_NODE - sum(each.size // 8 for each, _ in self.built.values())
            room = min(room, _INSTANTS_NODES) if len(ranks) > 1 else room
            try:
                forest = Forest.of(*self.question.formula(ranks), room, self.built, apart=self._apart)
                check_memory(3 * self._entries(forest), self.query.max_memory, _REMEDY, "the decision diagram")
                self._forests[ranks] = forest
            except LimitError as error:
                self._forests[ranks] = error
        if isinstance(found := self._forests[ranks], LimitError):
            raise found
        return found

    def _entries(self, forest: Forest) -> int:
        return forest.size * len(self.question.shares)

    def work(self) -> int:
        """The numbers that one time takes. This builds the diagrams, from the last interval back."""
        last = 2 * len(self.question.marks)
        return max(self._entries(self.forest((float(rank),))) for rank in range(last, -1, -2))

    def batches(self, probes: Array, level: int) -> Iterator[tuple[Ranks, Indices]]:
        """Columns of the probes that share a diagram, and fit in memory together."""
        ranks = self.question.ranks(probes)
        distinct, which = distinct_rows((2 * ranks.T).astype(np.intp))
        states = max(len(laws[0].weights) for laws in self.question.laws(level).values())
        for position, doubled in enumerate(distinct):
            pattern, columns = tuple((doubled / 2).tolist()), np.flatnonzero(which == position)
            widest = max(self._entries(self.forest(pattern)), 8 * states * (len(self.question.marks) + 2))
            room = self.query.max_memory // BYTES_PER_NUMBER // 3
            for part in batches(len(columns), batch_size(widest, fewest=FEWEST_TIMES, room=room)):
                yield pattern, columns[part]

    def _ask(self, probes: Array, level: int) -> Array:
        result, weights = np.empty((2, probes.shape[1])), self.question.weights(level)
        for ranks, columns in self.batches(probes, level) if result.size else ():
            chances = self.forest(ranks).chances(self.question.masses(level, ranks, probes[:, columns]))
            joint = (chances[[BOTH, GIVEN_ONLY]] * weights[:, None]).sum(axis=1)
            if not (joint.sum(axis=0) > _LEAST_EVIDENCE).all():
                raise ZeroEvidence(_LEAST_EVIDENCE)
            result[:, columns] = normalised(joint)
        return result

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        return CdfSf(*self._ask(times[None], level))

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        return self._ask(np.stack([starts, ends]), level)[0]

    def _evidence(self, level: int) -> Array:
        """Up to a factor, the chance of each context and of all the evidence."""
        given = self.forest(()).chances(self.question.masses(level, (), _NO_PROBES))[GIVEN, :, 0]
        return self.question.weights(level) * given

    def is_possible(self, level: int) -> bool:
        """Whether the observations have a probability above zero. Even masses show that, and do not underflow."""
        masses = self.question.masses(level, (), _NO_PROBES)
        even = {name: (each > 0) / np.maximum((each > 0).sum(axis=0), 1) for name, each in masses.items()}
        return bool((self.question.weights(level) * self.forest(()).chances(even)[GIVEN, :, 0]).any())

    def posteriors(self, level: int) -> dict[str, Array]:
        if not self.query.observations:
            return {}
        question, evidence = self.question, self._evidence(level)
        observed, weights = self.query.observed_network(), question.weights(level)
        uncertain = {name: each for name, each in events_in(observed).items() if each.uncertainty}
        posteriors = {name: normalised(each) for name, each in question.marginals(evidence).items() if name in observed}
        effects = self.forest(()).conditionals(question.masses(level, (), _NO_PROBES), [GIVEN]) if uncertain else {}
        for name, event in uncertain.items():
            own = question.likelihood(name, level)
            of_state = effects[name].chances[:, 0, :, 0] * (weights * (own.max() / np.where(own > 0, own, np.inf)))
            laws, cases = question.laws(level)[name], np.broadcast_to(question.cases[name], weights.shape)
            likelihood = sum(
                question.by_parameters(name, law, (), _NO_PROBES)[..., 0] @ of_state[:, cases == case].sum(axis=1)
                for case, law in enumerate(laws)
            )
            posteriors[str(event.uncertainty)] = normalised(laws[0].weights * likelihood)
        return posteriors
