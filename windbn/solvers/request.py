"""What a user asks about one node, checked, in the form that every method takes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from windbn.base.errors import ArgumentError
from windbn.base.limits import parse_memory
from windbn.inference.conflict import impossible
from windbn.inference.engine import NEGLIGIBLE, Query
from windbn.model.events import Event
from windbn.model.evidence import CheckedEvidence, Evidence, Observation, SeenBand, SeenTime
from windbn.model.ordering import causes
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.network.compiler import compile_tree
from windbn.network.variables import Variables, check_uncertainty

EVIDENCE = ("failed_by", "working_at", "failed_at", "given", "force_failed", "force_working")


@dataclass(frozen=True)
class Request:
    """``model`` and ``network`` have the interventions in them. ``query`` holds the part that bears on the node."""

    model: FaultTree
    evidence: CheckedEvidence
    network: Variables
    query: Query

    @classmethod
    def of(cls, arguments: dict[str, Any]) -> "Request":
        """From a study's arguments by name: the model, the node, the evidence, ``uncertainty`` and ``max_memory``."""
        model = read_tree(arguments["model"])
        name = model.node(model.top if arguments["node"] is None else arguments["node"])
        seen = Evidence.of(**{key: arguments[key] for key in EVIDENCE}).on(model)
        model = seen.intervene(model)
        network = compile_tree(model, uncertainty=arguments["uncertainty"])
        query = Query.of(network, name, seen.observations, parse_memory(arguments["max_memory"]))
        check_uncertainty(network, query.max_memory)
        _check_observations(model, seen)
        check_bands(model, seen.observations)
        return cls(model, seen, network, query)

    def why_no_time(self) -> str | None:
        """Why the node, or else one that was observed, has no time to failure. None if all have one."""
        reasons = self.model.timeless
        asked = (self.query.node, *(seen.name for seen in self.evidence.observations))
        return next((reasons[name] for name in asked if name in reasons), None)

    def heading(self) -> dict[str, Any]:
        """The fields with which every result says what was asked."""
        return {
            "model": self.model.name,
            "node": self.query.node,
            "time_unit": self.model.time_unit,
            "evidence": tuple(seen.words for seen in self.evidence.observations),
            "interventions": tuple(self.evidence.interventions()),
        }


def check_bands(model: FaultTree, observations: Iterable[Observation]) -> None:
    """Refuse a band that is impossible, and two of one factor."""
    bands: dict[str, SeenBand] = {}
    for seen in observations:
        if isinstance(seen, SeenBand):
            factor, first = model.environment[seen.name], bands.setdefault(seen.name, seen)
            if first != seen or not factor.shares()[factor.bands.index(seen.band)] > NEGLIGIBLE:
                raise impossible(list(dict.fromkeys([first, seen])), ())


def _check_observations(model: FaultTree, evidence: CheckedEvidence) -> None:
    reasons = model.timeless
    repaired: dict[str, str] = {}
    for name, node in model.nodes.items() if reasons else ():
        if name in reasons:
            found = [name] if isinstance(node, Event) else [repaired[each] for each in causes(node) if each in repaired]
            repaired |= {name: found[0]} if found else {}
    for seen in evidence.observations:
        if isinstance(seen, SeenTime) and seen.name in repaired:
            raise ArgumentError(
                f"'{seen.words}' cannot be used: {reasons[repaired[seen.name]]}, which does not say how its state at "
                "one time bears on that at another. Force the node failed or working instead."
            )
        if isinstance(seen, SeenTime) and seen.is_instant and seen.name in reasons:
            raise ArgumentError(f"'{seen.words}' cannot be used: {reasons[seen.name]}, so it has no time to failure.")
