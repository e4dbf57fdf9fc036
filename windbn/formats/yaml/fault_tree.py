"""A fault tree in a model file, as a NetworkX graph. What its values mean is checked on the graph."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import ModelError, Place, Problem, shown
from windbn.base.limits import check_nodes
from windbn.formats.yaml.distributions import read_distribution
from windbn.formats.yaml.document import List, Map, line_of, number
from windbn.formats.yaml.keys import (
    CASE_KEYS,
    FACTOR_KEYS,
    GROUP_KEYS,
    SCALING_KEYS,
    TOP_KEYS,
    gate_keys,
    home_in_tree,
    new_problems,
    read_keys,
    read_numbers,
    read_truth,
)
from windbn.formats.yaml.kinds import Kinds, ModelKind, Reading
from windbn.formats.yaml.writer import tree_document
from windbn.model.common_cause import MODELS, CommonCause
from windbn.model.dynamic.declared import ORDER
from windbn.model.environment import Factor
from windbn.model.events import EVENT_KEYS, NODE_KEYS, Case
from windbn.model.gates import KINDS
from windbn.model.scaling import Scaling
from windbn.model.tree import TreeGraph
from windbn.model.validation import GRAPH_KEYS, read_tree


def _read(document: Map, reading: Reading) -> nx.DiGraph:
    """The graph. What cannot be read is added to ``problems``, and what means nothing is raised."""
    graph = _Reader(reading).model(document)
    read_tree(graph)
    return graph


def _dynamic(given: dict[str, Any]) -> dict[str, Any]:
    if "dormancy" in given:
        given["dormancy"] = number(given["dormancy"])
    if isinstance(given.get("triggers"), List):
        given["triggers"] = list(given["triggers"])
    return given


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.problems = reading.problems

    def _home(self, key: str, accepted: Collection[str]) -> str | None:
        if home := home_in_tree(key, accepted):
            return home
        kind = self.reading.kind_with_key(key)
        return f"to a model of 'kind: {kind}'" if kind else None

    def model(self, document: Any) -> nx.DiGraph:
        given = read_keys((), document, TOP_KEYS, self.problems, homes=self._home)
        gates, events, factors = (
            self.problems.mapping((key,), given.get(key), "{name: {...}}") for key in ("gates", "events", "environment")
        )
        check_nodes(len(gates) + len(events))

        graph = TreeGraph()
        graph.graph.update({key: given[key] for key in GRAPH_KEYS if key in given})
        if "mission_time" in given:
            graph.graph["mission_time"] = number(given["mission_time"])
        if "environment" in given:
            graph.graph["environment"] = {name: self._factor(("environment", name), factors[name]) for name in factors}
        if isinstance(groups := given.get("common_cause"), Map):
            graph.graph["common_cause"] = {name: self._group(("common_cause", name), groups[name]) for name in groups}
        if isinstance(notes := given.get("notes"), List):
            graph.graph["notes"] = list(notes)
        graph.add_nodes_from([*gates, *events])
        for name, event in events.items():
            graph.add_node(name, **self._event(("events", name), event))
        for name, gate in gates.items():
            if name in events:
                line = line_of(document, ("events", name))
                self.problems.add(("gates", name), f"an event has this name too, on line {line}. Rename one of them.")
                continue
            attributes, inputs = self._gate(("gates", name), gate)
            graph.add_node(name, **attributes)
            is_ordered = KINDS[attributes["gate"]].is_dynamic
            graph.add_edges_from((each, name, {ORDER: at} if is_ordered else {}) for at, each in enumerate(inputs, 1))
        if not events:  # every input would be unknown
            raise ModelError([Problem(("events",), "a model needs at least one event.")])
        return graph

    def _factor(self, place: Place, value: Any) -> Any:
        before = len(self.problems.found)
        given = read_keys(place, value, FACTOR_KEYS, self.problems)
        for key in ("edges", "probabilities"):
            if key in given:
                given[key] = read_numbers((*place, key), given[key], self.problems)
        if "distribution" in given:
            given["distribution"] = read_distribution((*place, "distribution"), given["distribution"], self.problems)
        bands, unread = given.pop("bands", ()), self.problems.found[before:]
        checked = Problems()
        with checked.within(place):
            return Factor(bands=bands, **given)
        self.problems.found += new_problems(checked.found, unread)
        with suppress(ModelError):  # a stand-in, against which the cases' bands can still be checked
            return Factor(bands=bands, probabilities=[1 / len(bands) for _ in bands])
        return value

    def _group(self, place: Place, value: Any) -> Any:
        before = len(self.problems.found)
        given = read_keys(place, value, GROUP_KEYS, self.problems)
        given |= {key: read_numbers((*place, key), given[key], self.problems) for key in MODELS if key in given}
        unread, checked = self.problems.found[before:], Problems()
        with checked.within(place):
            return CommonCause(members=given.pop("members", ()), **given)
        self.problems.found += new_problems(checked.found, unread)
        return value

    def _gate(self, place: Place, value: Any) -> tuple[dict[str, Any], list[str]]:
        before = len(self.problems.found)
        given = read_keys(place, value, gate_keys(), self.problems)
        kinds = [key for key in given if key in KINDS]
        if len(kinds) != 1:
            if len(self.problems.found) == before:
                self.problems.add(place, f"needs exactly one of: {', '.join(KINDS)}.")
            return {"gate": "or"}, []
        attributes = {"gate": (key := kinds[0])} | _dynamic({key: given[key] for key in NODE_KEYS if key in given})
        if KINDS[key].votes is None:
            attributes["k"], key = number(given[key]), "of"
        elif "of" in given:
            self.problems.add((*place, "of"), f"misplaced key 'of'. The inputs follow {key!r} directly.")
        listed = given.get(key)
        if isinstance(listed, str) and KINDS[kinds[0]].inputs == 1:
            listed = [listed]
        if not isinstance(listed, list):
            self.problems.add((*place, key), f"must be a list of inputs, as in [a, b], not {shown(listed)}.")
            return attributes, []
        inputs: dict[str, None] = {}
        for position, each in enumerate(listed):
            if isinstance(each, Map):
                self.problems.add((*place, key, position), "an input is a name. Define each gate under 'gates'.")
            elif (name := self.problems.name((*place, key, position), each)) in inputs:
                self.problems.add((*place, key, position), f"the input {name!r} is listed twice.")
            elif name:
                inputs[name] = None
        if attributes.get("k") in range(len(inputs) + 1, len(listed) + 1):  # too large only for the inputs left out
            attributes["k"] = 1
        return attributes, list(inputs)

    def _event(self, place: Place, value: Any) -> dict[str, Any]:
        given = _dynamic(self._lifetime(place, read_keys(place, value, EVENT_KEYS, self.problems)))
        for key in ("regulation", "consequences"):
            if key in given:
                given[key] = read_numbers((*place, key), given[key], self.problems)
        if "house" in given:
            given["house"] = read_truth(given["house"])
        if isinstance(cases := given.get("cases"), List):
            given["cases"] = [self._case((*place, "cases", position), case) for position, case in enumerate(cases)]
        if isinstance(laws := given.get("scaling"), Map):
            given["scaling"] = {name: self._scaling((*place, "scaling", name), law) for name, law in laws.items()}
        if isinstance(priors := given.get("uncertainty"), Map):
            given["uncertainty"] = {}
            for name, prior in priors.items():
                read = read_numbers if isinstance(prior, List) else read_distribution
                given["uncertainty"][name] = read((*place, "uncertainty", name), prior, self.problems)
        return given or {"lifetime": None}  # a node with no attributes would count as an undefined input

    def _scaling(self, place: Place, value: Any) -> Any:
        before = len(self.problems.found)
        given = {key: number(item) for key, item in read_keys(place, value, SCALING_KEYS, self.problems).items()}
        if len(self.problems.found) == before:
            if missing := [key for key in ("of", "reference") if key not in given]:
                self.problems.missing(place, missing)
            else:
                with self.problems.within(place):
                    return Scaling(**given)
        return value

    def _case(self, place: Place, value: Any) -> Case:
        given = self._lifetime(place, read_keys(place, value, CASE_KEYS, self.problems))
        if isinstance(when := given.pop("when", None), Map):
            when = {name: self._condition((*place, "when", name), wanted) for name, wanted in when.items()}
        return Case(when, **given)

    def _condition(self, place: Place, wanted: Any) -> Any:
        if isinstance(wanted, Map):
            return read_numbers(place, wanted, self.problems)
        return list(wanted) if isinstance(wanted, List) else wanted

    def _lifetime(self, place: Place, given: dict[str, Any]) -> dict[str, Any]:
        if "lifetime" in given:
            given["lifetime"] = read_distribution((*place, "lifetime"), given["lifetime"], self.problems)
        if "probability" in given:
            given["probability"] = number(given["probability"])
        return given


FAULT_TREE = ModelKind(
    name="fault_tree",
    noun="a fault tree",
    type=nx.DiGraph,
    read=_read,
    write=lambda graph, folder: tree_document(graph),
    describe=lambda graph: graph.graph.get("description"),
)
TREES_ONLY = Kinds.only(FAULT_TREE)
