"""A question about one node, checked against its model and compiled into a network."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypedDict

from windbn.base.arrays import Array, read_only
from windbn.base.errors import ArgumentError
from windbn.inference.conflict import impossible
from windbn.inference.engine import NEGLIGIBLE, Query
from windbn.model.events import Event
from windbn.model.evidence import CheckedEvidence, Observation, SeenBand, SeenTime, asked_times
from windbn.model.ordering import causes
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network.compiler import compile_tree
from windbn.network.variables import Variables, check_uncertainty
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question


class Heading(TypedDict):
    """The fields with which every result about a node says what was asked."""

    model: str
    node: str
    time_unit: str
    evidence: tuple[str, ...]
    interventions: tuple[str, ...]


@dataclass(frozen=True)
class Request:
    """A question in the form that every solver takes.

    Attributes:
        model: The checked fault tree, with the interventions made.
        evidence: The observations and interventions.
        network: The whole Bayesian network of ``model``.
        query: The node, the observations, and the part of the network that bears on them.
        times: The asked times, in the model's unit.
        targets: The reliabilities whose times are wanted.
    """

    model: FaultTree
    evidence: CheckedEvidence
    network: Variables
    query: Query
    times: Array
    targets: Array

    @classmethod
    def of(cls, question: Question, options: SolverOptions) -> "Request":
        """Check a question and compile its model.

        Raises:
            ModelError: The model is not valid.
            ArgumentError: The question names what the model lacks, or asks for a time that a node does not have.
            ImpossibleEvidenceError: A band was observed that cannot occur.
            LimitError: The uncertainty nodes do not fit in memory.
        """
        tree = read_tree(question.model)
        node = tree.node(tree.top if question.node is None else question.node)
        evidence = question.evidence.on(tree)
        model = evidence.intervene(tree)
        network = compile_tree(model, uncertainty=question.uncertainty)
        query = Query.of(network, node, evidence.observations, options.max_memory)
        check_uncertainty(network, options.max_memory)
        _check_observed_times(model, evidence.observations)
        check_bands(model, evidence.observations)
        request = cls(model, evidence, network, query, asked_times(model, question.at), read_only(question.targets))
        if question.targets and not request.has_lifetime:
            raise ArgumentError(f"a target needs a time to failure, and there is none here: {request.why_no_time()}.")
        return request

    @property
    def has_lifetime(self) -> bool:
        """Whether the node has a time to failure. One that may work again has only a state at each time."""
        return self.query.node not in self.query.without_times

    def why_no_time(self) -> str | None:
        """Return why the node, or else one that was observed, has no time to failure. None if all have one."""
        reasons = self.model.no_time_to_failure
        asked = (self.query.node, *(seen.name for seen in self.evidence.observations))
        return next((reasons[name] for name in asked if name in reasons), None)

    def heading(self) -> Heading:
        """Return the fields with which a result says what was asked."""
        return Heading(
            model=self.model.name,
            node=self.query.node,
            time_unit=self.model.time_unit,
            evidence=tuple(seen.words for seen in self.evidence.observations),
            interventions=tuple(self.evidence.interventions()),
        )


def check_bands(model: FaultTree, observations: Iterable[Observation]) -> None:
    """Refuse an observed band that has probability zero, and two different bands of one factor."""
    first_seen: dict[str, SeenBand] = {}
    for seen in observations:
        if not isinstance(seen, SeenBand):
            continue
        first = first_seen.setdefault(seen.name, seen)
        if first != seen:
            raise impossible([first, seen], ())
        factor = model.environment[seen.name]
        if not factor.shares()[factor.bands.index(seen.band)] > NEGLIGIBLE:
            raise impossible([seen], ())


def _check_observed_times(model: FaultTree, observations: Iterable[Observation]) -> None:
    """Refuse observations that need more than a node's state at one time, where that state is all that it has."""
    reasons = model.no_time_to_failure
    if not reasons:
        return
    repaired_part = _repaired_parts(model)
    for seen in observations:
        if not isinstance(seen, SeenTime):
            continue
        if seen.name in repaired_part:
            raise ArgumentError(
                f"'{seen.words}' cannot be used: {reasons[repaired_part[seen.name]]}, which does not say how its state "
                "at one time bears on that at another. Force the node failed or working instead."
            )
        if seen.is_instant and seen.name in reasons:
            raise ArgumentError(f"'{seen.words}' cannot be used: {reasons[seen.name]}, so it has no time to failure.")


def _repaired_parts(model: FaultTree) -> dict[str, str]:
    """Map each node that depends on an event with an unavailability to the first such event."""
    found: dict[str, str] = {}
    for name, node in model.nodes.items():
        if name not in model.no_time_to_failure:
            continue
        if isinstance(node, Event):
            found[name] = name
            continue
        inherited = [found[cause] for cause in causes(node) if cause in found]
        if inherited:
            found[name] = inherited[0]
    return found
