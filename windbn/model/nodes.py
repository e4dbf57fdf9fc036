"""From the nodes and edges of a user's graph to checked gates and events."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from windbn.base.checks import POSITIVE, Problems, composed
from windbn.base.errors import Place, shown
from windbn.model.dynamic.declared import ORDER, in_order
from windbn.model.events import NODE_KEYS, Event, EventReader
from windbn.model.gates import KINDS, Gate

_GATE_KEYS = ("gate", "k", *NODE_KEYS)
_WRONG = Event(())
_DIRECTION = "Edges point from cause to effect, so from an input to its gate"


def read_names(graph: nx.DiGraph, problems: Problems) -> dict[Hashable, str]:
    """The name of each of the graph's keys."""
    if all(type(key) is str and key.isascii() and key.strip() for key in graph):
        return dict(zip(graph, graph, strict=True))
    names = {key: problems.name(("nodes", str(key)), key) or str(key) for key in graph}
    for name, count in Counter(map(composed, names.values())).items():
        if count > 1:
            problems.add(("nodes", name), "is there twice: as a number and as text, or with its accents encoded apart.")
    return names


def read_nodes(graph: nx.DiGraph, names: Mapping[Hashable, str], events: EventReader) -> dict[str, Gate | Event]:
    """Every node by name. One with a problem gets a stand-in, so that the others can still be checked."""
    problems = events.problems
    nodes: dict[str, Gate | Event] = {}
    inputs_of = graph.pred
    for key, attributes in graph.nodes(data=True):
        name, edges = names[key], inputs_of[key]
        if attributes and not edges and "gate" not in attributes and "description" not in attributes:
            # Most nodes are plain events, which need none of the checks below.
            nodes[name] = events.read(("events", name), attributes)
            continue
        edges = {cause: edges[cause] for cause in edges}
        place = ("gates" if "gate" in attributes else "events", name)
        inputs = tuple(map(names.__getitem__, in_order(edges, place, problems) if any(edges.values()) else edges))
        problems.text((*place, "description"), attributes.get("description"))
        for cause, edge in edges.items():
            if edge and (others := [each for each in edge if each != ORDER]):
                problems.add(place, f"the edge from {names[cause]!r} has attributes, which mean nothing: {others}.")
        nodes[name] = _WRONG
        if "gate" in attributes:
            nodes[name] = _gate(place, attributes, inputs, not inputs and bool(graph.succ[key]), problems)
        elif inputs:
            problems.add(
                ("nodes", name),
                f"has an edge from {inputs[0]!r}, but is not a gate. {_DIRECTION}. Reverse the edge, "
                f"or give {name!r} a 'gate'. A case that depends on a node's state needs no edge.",
            )
        elif not attributes and graph.succ[key]:
            for effect in graph.succ[key]:
                here = ("gates", names[effect], "inputs", name)
                if name in events.factors:
                    problems.add(here, f"{name!r} is an environment factor. It acts through an event's 'cases'.")
                else:
                    problems.unknown(here, "input", name, events.nodes)
        else:
            nodes[name] = events.read(place, attributes)
    return nodes


def _gate(
    place: Place, attributes: Mapping[str, Any], inputs: tuple[str, ...], has_outputs: bool, problems: Problems
) -> Gate:
    problems.keys(place, attributes, _GATE_KEYS)
    kind, k = attributes["gate"], attributes.get("k")
    if not isinstance(kind, str) or kind not in KINDS:
        problems.unknown((*place, "gate"), "gate", kind, KINDS)
        return Gate("", inputs, 1)
    if not inputs:
        problems.add(place, f"has no inputs. {_DIRECTION}." if has_outputs else "has no inputs.")
    meaning = KINDS[kind]
    if inputs and meaning.inputs not in (None, len(inputs)):
        problems.add(place, f"has {len(inputs)} inputs, and {kind!r} takes exactly {meaning.inputs}.")
    if meaning.votes:
        if k is not None:
            problems.add((*place, "k"), f"{kind!r} takes no number. Use 'atleast' for a vote.")
        return Gate(kind, inputs, meaning.votes(len(inputs)), meaning.most)
    if k is None or k not in POSITIVE or k != int(k):
        problems.add((*place, "k"), f"the vote must be a whole number from 1 up, not {shown(k)}.")
        return Gate(kind, inputs, 1)
    if inputs and k > len(inputs):
        problems.add(
            (*place, "k"),
            f"asks for at least {int(k)} of only {len(inputs)} inputs. The vote can be from 1 to {len(inputs)}.",
        )
    return Gate(kind, inputs, int(k))
