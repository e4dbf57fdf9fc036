"""A model file's text as a NetworkX graph.

This module knows the file's layout. What values mean is checked once, on the graph, and those problems get their lines
here.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import networkx as nx

from windbn.errors import LimitError, ModelError, Place, Problem, shown
from windbn.io.distribution_reader import read_distribution
from windbn.io.model_keys import CASE_KEYS, FACTOR_KEYS, GATE_KEYS, TOP_KEYS, read_keys, read_numbers
from windbn.io.yaml_document import List, Map, line_of, number, odd_spaces, parse
from windbn.limits import check_nodes
from windbn.model.checks import ANY, Problems
from windbn.model.environment import Factor
from windbn.model.events import EVENT_KEYS, Case
from windbn.model.gates import KINDS
from windbn.model.validation import GRAPH_KEYS, read_tree

FORMAT_VERSION = 1


def read_model(text: str, file: str) -> nx.DiGraph:
    """The graph of a valid model. Raises ``ModelError`` with all of the file's problems, ordered by line."""
    document, problems = None, Problems()
    try:
        document, problems.found = parse(text)
        graph = _Reader(problems).model(document)
        read_tree(graph)
    except ModelError as error:
        problems.found += _new(error.problems, problems.found)
    except LimitError as error:
        raise LimitError(f"{file}: {error}") from None
    if not problems.found:
        return graph
    located = {_located(problem, document, file): None for problem in (*odd_spaces(text), *problems.found)}
    raise ModelError(sorted(located, key=lambda problem: problem.line or 0))


def _new(found: Iterable[Problem], unread: list[Problem]) -> list[Problem]:
    """A value that could not be read stays as it was written, so drop what later checks say of it or of its holder."""
    places = {problem.place[:end] for problem in unread for end in range(2, len(problem.place) + 1)}
    return [problem for problem in found if problem.line or problem.place not in places]


def _located(problem: Problem, document: Any, file: str) -> Problem:
    place = lookup = problem.place
    match place:
        case ("nodes", name):
            place = lookup = ("gates" if name in (document.get("gates") or ()) else "events", name)
        case ("gates", name, "k"):
            place = lookup = ("gates", name, "atleast")
        case ("gates", name, "inputs", given):
            place = lookup = ("gates", name)
            for key, inputs in document["gates"][name].items():
                if isinstance(inputs, List) and given in inputs:
                    lookup = (*place, key, inputs.index(given))
    return replace(problem, place=place, file=file, line=problem.line or line_of(document, lookup))


class _Reader:
    def __init__(self, problems: Problems) -> None:
        self.problems = problems

    def model(self, document: Any) -> nx.DiGraph:
        self._header(document)
        given = read_keys((), document, TOP_KEYS, self.problems)
        gates, events, factors = (
            self.problems.mapping((key,), given.get(key), "{name: {...}}") for key in ("gates", "events", "environment")
        )
        check_nodes(len(gates) + len(events))

        graph = nx.DiGraph()
        graph.graph.update({key: given[key] for key in GRAPH_KEYS if key in given})
        if "mission_time" in given:
            graph.graph["mission_time"] = number(given["mission_time"])
        if "environment" in given:
            graph.graph["environment"] = {name: self._factor(("environment", name), factors[name]) for name in factors}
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
            graph.add_edges_from((each, name) for each in inputs)
        if not events:  # every input would be unknown
            raise ModelError([Problem(("events",), "a model needs at least one event.")])
        return graph

    def _header(self, document: Any) -> None:
        if document is None:
            raise ModelError("the file is empty. 'windbn init' writes a starter model.")
        if not isinstance(document, Map):
            raise ModelError(f"is not a model file, which is a mapping that starts with 'windbn: {FORMAT_VERSION}'.")
        version = number(document.get("windbn"))
        if version in ANY and version > FORMAT_VERSION:
            message = f"format version {version} is later than this release reads ({FORMAT_VERSION}). Upgrade windbn."
            raise ModelError([Problem(("windbn",), message)])
        if version != FORMAT_VERSION:
            message = f"the format version must be given as 'windbn: {FORMAT_VERSION}', not {shown(version)}."
            self.problems.add(("windbn",), message)
        if document.get("kind") not in (None, "fault_tree"):
            raise ModelError([Problem(("kind",), f"unknown kind {shown(document['kind'])}. Accepted: fault_tree.")])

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
        self.problems.found += _new(checked.found, unread)
        with suppress(ModelError):  # a stand-in, against which the cases' bands can still be checked
            return Factor(bands=bands, probabilities=[1 / len(bands) for _ in bands])
        return value

    def _gate(self, place: Place, value: Any) -> tuple[dict[str, Any], list[str]]:
        before = len(self.problems.found)
        given = read_keys(place, value, GATE_KEYS, self.problems)
        kinds = [key for key in given if key in KINDS]
        if len(kinds) != 1:
            if len(self.problems.found) == before:
                self.problems.add(place, f"needs exactly one of: {', '.join(KINDS)}.")
            return {"gate": "or"}, []
        attributes = {"gate": (key := kinds[0])} | {key: given[key] for key in ("description",) if key in given}
        if KINDS[key] is None:
            attributes["k"], key = number(given[key]), "of"
        elif "of" in given:
            self.problems.add((*place, "of"), f"misplaced key 'of'. The inputs follow {key!r} directly.")
        if not isinstance(listed := given.get(key), List):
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
        given = self._lifetime(place, read_keys(place, value, EVENT_KEYS, self.problems))
        for key in ("regulation", "consequences"):
            if key in given:
                given[key] = read_numbers((*place, key), given[key], self.problems)
        if isinstance(cases := given.get("cases"), List):
            given["cases"] = [self._case((*place, "cases", position), case) for position, case in enumerate(cases)]
        if isinstance(priors := given.get("uncertainty"), Map):
            given["uncertainty"] = {}
            for name, prior in priors.items():
                read = read_numbers if isinstance(prior, List) else read_distribution
                given["uncertainty"][name] = read((*place, "uncertainty", name), prior, self.problems)
        return given or {"lifetime": None}  # a node with no attributes would count as an undefined input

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
