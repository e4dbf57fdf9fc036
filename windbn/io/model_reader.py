"""A model file's text as a NetworkX graph.

This module knows the file's layout. What values mean is checked once, on the graph, and those problems get their lines
here.
"""

from collections.abc import Collection
from dataclasses import MISSING, fields, replace
from typing import Any

import networkx as nx

from windbn.errors import LimitError, ModelError, Place, Problem, shown
from windbn.io.yaml_document import List, Map, line_of, number, odd_spaces, parse
from windbn.limits import check_nodes
from windbn.model.checks import ANY, Problems
from windbn.model.distributions import FAMILIES
from windbn.model.environment import Factor
from windbn.model.events import EVENT_KEYS, Case
from windbn.model.gates import KINDS
from windbn.model.scipy_distributions import argument_names
from windbn.model.validation import GRAPH_KEYS, read_tree

FORMAT_VERSION = 1

_TOP_KEYS = ("windbn", "kind", *GRAPH_KEYS, "gates", "events")
_GATE_KEYS = (*KINDS, "of", "description")
_CASE_KEYS = tuple(field.name for field in fields(Case))
_FACTOR_KEYS = tuple(field.name for field in fields(Factor))
_FAMILY_KEYS = (*FAMILIES, "scipy")
_MAY_BE_EMPTY = ("name", "description", "mission_time", "gates", "environment")  # no number can be lost by these
_PARAMETERS = {field.name for family in FAMILIES.values() for field in fields(family)}
_COMMA = "a comma splits this number in two. Write a decimal point, and no separator for thousands."
_HOMES = {  # where a key belongs, for when it turns up elsewhere
    key: home
    for keys, home in (
        (_PARAMETERS, "inside a family, as in {weibull: {scale: ...}}"),
        (_FAMILY_KEYS, "inside a 'lifetime' or a 'distribution'"),
        (_CASE_KEYS, "to a case, under an event's 'cases'"),
        (_FACTOR_KEYS, "to a factor, under 'environment'"),
        (_GATE_KEYS, "to a gate, under 'gates'"),
        (EVENT_KEYS, "directly to an event, under 'events'"),
        (_TOP_KEYS, "at the top of the file, with no indent"),
    )
    for key in keys
}


def read_model(text: str, file: str) -> nx.DiGraph:
    """The graph of a valid model. Raises ``ModelError`` with all of the file's problems, ordered by line."""
    document, problems = None, Problems()
    try:
        document, problems.found = parse(text)
        graph = _Reader(problems).model(document)
        read_tree(graph)
    except ModelError as error:
        # A value that could not be read stays in the graph as it was written, and is not reported twice.
        unread = {problem.place[:end] for problem in problems.found for end in range(2, len(problem.place) + 1)}
        problems.found += [problem for problem in error.problems if problem.line or problem.place not in unread]
    except LimitError as error:
        raise LimitError(f"{file}: {error}") from None
    if not problems.found:
        return graph
    located = {_located(problem, document, file): None for problem in (*odd_spaces(text), *problems.found)}
    raise ModelError(sorted(located, key=lambda problem: problem.line or 0))


def _located(problem: Problem, document: Any, file: str) -> Problem:
    place = lookup = problem.place
    match place:
        case ("nodes", name):
            place = lookup = ("gates" if name in (document.get("gates") or ()) else "events", name)
        case ("gates", name, "k"):
            place = lookup = ("gates", name, "atleast")
        case ("gates", name, "inputs", given):
            key, inputs = next(item for item in document["gates"][name].items() if isinstance(item[1], List))
            place, lookup = ("gates", name), ("gates", name, key, inputs.index(given) if given in inputs else 0)
    return replace(problem, place=place, file=file, line=problem.line or line_of(document, lookup))


class _Reader:
    def __init__(self, problems: Problems) -> None:
        self.problems = problems

    def model(self, document: Any) -> nx.DiGraph:
        self._header(document)
        given = self._fields((), document, _TOP_KEYS)
        gates, events, factors = (
            self.problems.mapping((key,), given.get(key), "{name: {...}}") for key in ("gates", "events", "environment")
        )
        check_nodes(len(gates) + len(events))
        if not events:
            raise ModelError([Problem(("events",), "a model needs at least one event.")])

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

    def _fields(self, place: Place, value: Any, accepted: Collection[str]) -> dict[str, Any]:
        """The accepted keys of a mapping that have values. Any other key is a problem."""
        given = self.problems.mapping(place, value, f"{{{next(iter(accepted))}: ...}}")
        for key, item in given.items():
            if key in accepted:
                if item is None and key not in _MAY_BE_EMPTY:
                    self.problems.add((*place, key), "has no value. Give one, indented under it, or remove the key.")
            elif key in _HOMES and not (key in _PARAMETERS and _PARAMETERS.intersection(accepted)):
                self.problems.add((*place, key), f"misplaced key {key!r}. It belongs {_HOMES[key]}.")
            elif item is None and number(key) in ANY:
                self.problems.add((*place, key), _COMMA)
            elif item is None and ":" in key:
                self.problems.add((*place, key), f"unknown key {key!r}. A colon needs a space after it.")
            else:
                self.problems.unknown((*place, key), "key", key, accepted)
        return {key: item for key, item in given.items() if key in accepted and item is not None}

    def _factor(self, place: Place, value: Any) -> Any:
        before = len(self.problems.found)
        given = self._fields(place, value, _FACTOR_KEYS)
        given |= {key: _numbers(given[key]) for key in ("edges", "probabilities") if key in given}
        if "distribution" in given:
            given["distribution"] = self._distribution((*place, "distribution"), given["distribution"])
        if len(self.problems.found) == before:
            with self.problems.within(place):
                return Factor(bands=given.pop("bands", ()), **given)
        return value

    def _gate(self, place: Place, value: Any) -> tuple[dict[str, Any], list[str]]:
        before = len(self.problems.found)
        given = self._fields(place, value, _GATE_KEYS)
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
        return attributes, list(inputs)

    def _event(self, place: Place, value: Any) -> dict[str, Any]:
        given = self._lifetime(place, self._fields(place, value, EVENT_KEYS))
        given |= {
            key: self._numbers_in((*place, key), given[key]) for key in ("regulation", "consequences") if key in given
        }
        if isinstance(cases := given.get("cases"), List):
            given["cases"] = [self._case((*place, "cases", position), case) for position, case in enumerate(cases)]
        if isinstance(priors := given.get("uncertainty"), Map):
            given["uncertainty"] = {
                name: _numbers(prior)
                if isinstance(prior, List)
                else self._distribution((*place, "uncertainty", name), prior)
                for name, prior in priors.items()
            }
        return given or {"lifetime": None}  # a node with no attributes would count as an undefined input

    def _case(self, place: Place, value: Any) -> Case:
        given = self._lifetime(place, self._fields(place, value, _CASE_KEYS))
        if isinstance(when := given.get("when"), Map):
            given["when"] = {
                name: _numbers(wanted)
                if isinstance(wanted, Map)
                else list(wanted)
                if isinstance(wanted, List)
                else wanted
                for name, wanted in when.items()
            }
        return Case(given.pop("when", {}), **given)

    def _lifetime(self, place: Place, given: dict[str, Any]) -> dict[str, Any]:
        if "lifetime" in given:
            given["lifetime"] = self._distribution((*place, "lifetime"), given["lifetime"])
        if "probability" in given:
            given["probability"] = number(given["probability"])
        return given

    def _numbers_in(self, place: Place, value: Any) -> Any:
        for key, item in value.items() if isinstance(value, Map) else ():
            if item is None and number(key) in ANY:
                self.problems.add((*place, key), _COMMA)
        return _numbers(value)

    def _distribution(self, place: Place, value: Any) -> Any:
        before = len(self.problems.found)
        if not isinstance(value, Map):
            message = "must be a family and its parameters, as in {weibull: {scale: 1000, shape: 1.5}}"
            self.problems.add(place, f"{message}, not {shown(value)}.")
        elif len(given := self._fields(place, value, _FAMILY_KEYS)) == 1:
            ((key, parameters),) = given.items()
            with self.problems.within(place):
                return (self._scipy if key == "scipy" else self._family)((*place, key), key, parameters) or value
        elif len(self.problems.found) == before:
            self.problems.add(place, f"needs exactly one of: {', '.join(_FAMILY_KEYS)}.")
        return value

    def _family(self, place: Place, key: str, value: Any) -> Any:
        parameters = fields(FAMILIES[key])
        needed = [each.name for each in parameters if each.default is MISSING]
        given = self._parameters(place, value, [each.name for each in parameters], needed)
        return None if given is None else FAMILIES[key](**given)

    def _scipy(self, place: Place, key: str, value: Any) -> Any:
        from scipy import stats

        known = {name: each for name, each in vars(stats).items() if isinstance(each, stats.rv_continuous)}
        name = value.get("name") if isinstance(value, Map) else None
        if not isinstance(name, str) or name not in known:
            self.problems.unknown((*place, "name"), "continuous scipy.stats distribution", name, known)
            return None
        arguments = argument_names(known[name])
        if (given := self._parameters(place, value, ["name", *arguments], arguments[:-2])) is None:
            return None
        del given["name"]
        valid = [
            isinstance(item, float) or self.problems.number((*place, key), item, ANY) for key, item in given.items()
        ]
        return known[name](**given) if all(valid) else None

    def _parameters(self, place: Place, value: Any, accepted: list[str], needed: list[str]) -> dict[str, Any] | None:
        before = len(self.problems.found)
        given = self._fields(place, value, accepted)
        if len(self.problems.found) == before and (missing := [name for name in needed if name not in given]):
            self.problems.add(place, f"needs {' and '.join(map(repr, missing))}.")
        return _numbers(given) if len(self.problems.found) == before else None


def _numbers(value: Any) -> Any:
    """A scalar, or the items of a list or mapping, as numbers."""
    if isinstance(value, dict):
        return {key: number(item) for key, item in value.items()}
    return [number(item) for item in value] if isinstance(value, list) else number(value)
