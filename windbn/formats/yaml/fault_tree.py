"""Reads the fault tree in a model file as a NetworkX graph. What its values mean is checked on the graph."""

from collections.abc import Collection
from functools import partial
from typing import Any

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import ModelError, Place, Problem, shown
from windbn.base.limits import check_nodes
from windbn.formats.yaml.document import Map, line_of, number
from windbn.formats.yaml.keys import VOTERS, home_in_tree, read_record_keys, read_top_keys, tree_record
from windbn.formats.yaml.kinds import Kinds, ModelKind, Reading
from windbn.formats.yaml.values import read_record, read_values
from windbn.formats.yaml.writer import tree_document
from windbn.model.gates import KINDS, ORDER
from windbn.model.keys import ANY_NODE, EVENT, GRAPH, gate_record
from windbn.model.shapes import Record
from windbn.model.tree import TreeGraph
from windbn.model.validation import read_tree


def _read(document: Map, reading: Reading) -> nx.DiGraph:
    problems = reading.problems
    given = read_top_keys(document, tree_record(), problems, homes=partial(_home, reading))
    gates = problems.mapping(("gates",), given.pop("gates", None), "{name: {...}}")
    events = problems.mapping(("events",), given.pop("events", None), "{name: {...}}")
    check_nodes(len(gates) + len(events))

    graph = TreeGraph()
    graph.graph.update(read_values((), given, GRAPH, problems))
    graph.add_nodes_from([*gates, *events])
    for name, event in events.items():
        graph.add_node(name, **_read_event(("events", name), event, problems))
    gate_keys = gate_record()
    for name, gate in gates.items():
        if name in events:
            line = line_of(document, ("events", name))
            problems.add(("gates", name), f"an event has this name too, on line {line}. Rename one of them.")
        else:
            _add_gate(graph, name, gate, gate_keys, problems)
    if not events:  # every input would be unknown
        raise ModelError([Problem(("events",), "a model needs at least one event.")])
    read_tree(graph)
    return graph


def _home(reading: Reading, key: str, accepted: Collection[str]) -> str | None:
    """Say where a key belongs that stands at the top of a tree's file: further in, or in a model of another kind."""
    if home := home_in_tree(key, accepted):
        return home
    kind = reading.kind_with_key(key)
    return f"to a model of 'kind: {kind}'" if kind else None


def _read_event(place: Place, value: Any, problems: Problems) -> dict[str, Any]:
    attributes = read_record(place, value, EVENT, problems)
    return attributes or {"lifetime": None}  # a node with no attributes would count as an undefined input


def _add_gate(graph: nx.DiGraph, name: str, value: Any, gate_keys: Record, problems: Problems) -> None:
    """Add a gate's attributes to its node, and an edge from each of its inputs."""
    place, before = ("gates", name), len(problems.found)
    given = read_record_keys(place, value, gate_keys, problems)
    kinds = [key for key in given if key in KINDS]
    if len(kinds) != 1:
        if len(problems.found) == before:
            problems.add(place, f"needs exactly one of: {', '.join(KINDS)}.")
        graph.add_node(name, gate="or")  # a stand-in, so that the gates above it can still be checked
        return
    (kind,) = kinds
    shared = {key: given[key] for key in ANY_NODE.names if key in given}
    attributes = {"gate": kind, **read_values(place, shared, ANY_NODE, problems)}

    inputs_key = kind
    if KINDS[kind].votes is None:
        attributes["k"], inputs_key = number(given[kind]), VOTERS
    elif VOTERS in given:
        problems.add((*place, VOTERS), f"misplaced key {VOTERS!r}. The inputs follow {kind!r} directly.")
    listed = given.get(inputs_key)
    if isinstance(listed, str) and KINDS[kind].inputs == 1:
        listed = [listed]
    if not isinstance(listed, list):
        problems.add((*place, inputs_key), f"must be a list of inputs, as in [a, b], not {shown(listed)}.")
        listed = []
    inputs = _read_inputs((*place, inputs_key), listed, problems)
    if attributes.get("k") in range(len(inputs) + 1, len(listed) + 1):
        attributes["k"] = 1  # the vote is too large only because wrong inputs were left out, which has been reported

    graph.add_node(name, **attributes)
    if KINDS[kind].is_dynamic:
        graph.add_edges_from((source, name, {ORDER: rank}) for rank, source in enumerate(inputs, start=1))
    else:
        graph.add_edges_from((source, name) for source in inputs)


def _read_inputs(place: Place, listed: list[Any], problems: Problems) -> list[str]:
    """Return the names of a gate's inputs in order, without those that are no names or that are listed again."""
    inputs: dict[str, None] = {}
    for position, given in enumerate(listed):
        here = (*place, position)
        if isinstance(given, Map):
            problems.add(here, "an input is a name. Define each gate under 'gates'.")
            continue
        name = problems.name(here, given)
        if name in inputs:
            problems.add(here, f"the input {name!r} is listed twice.")
        elif name:
            inputs[name] = None
    return list(inputs)


FAULT_TREE = ModelKind(
    name=GRAPH.name,
    noun="a fault tree",
    type=nx.DiGraph,
    record=tree_record,
    read=_read,
    write=lambda graph, folder: tree_document(graph),
    describe=lambda graph: graph.graph.get("description"),
)
TREES_ONLY = Kinds.only(FAULT_TREE)
