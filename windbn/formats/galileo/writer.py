"""A fault tree as a Galileo file, with rates per hour."""

import re
from collections.abc import Iterable

import networkx as nx

from windbn.base.checks import Names
from windbn.base.errors import ArgumentError, first_few
from windbn.base.units import HOURS, exact
from windbn.model.derived import HazardShare
from windbn.model.distributions import Distribution
from windbn.model.events import Event
from windbn.model.families import Exponential
from windbn.model.gates import KINDS, Gate
from windbn.model.lifetimes import Constant
from windbn.model.validation import read_tree

_KEYWORDS = {"and": "and", "or": "or", "pand": "pand", "spare": "wsp"}
_NOT_IN_QUOTES = re.compile('["\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+')
_MOST_LISTED = 5


def write(graph: nx.DiGraph, uncertainty: bool) -> tuple[dict[str, str], list[str]]:
    """The name in the file of each of the graph's nodes, and the file's lines."""
    tree, own = read_tree(graph), list(map(str, graph))
    nodes = {name: tree.nodes[name] for name in (*own, *tree.nodes)}  # of two spare gates, the first wins a tie
    _check(nodes, uncertainty)
    names = _names(nodes)
    fresh = Names(names.values())

    def quoted(listed: Iterable[str]) -> str:
        return " ".join(f'"{names[each]}"' for each in listed)

    gates, events = [], []
    for name, node in nodes.items():
        if isinstance(node, Gate):
            keyword = _KEYWORDS.get(node.kind, f"{node.votes}of{len(node.inputs)}")
            gates.append(f"{quoted([name])} {keyword} {quoted(node.inputs)};\n")
        else:
            law = _law(node.lifetimes[0], HOURS[tree.time_unit])
            events.append(f"{quoted([name])} {law} dorm={exact(tree.dormancy.get(name, 1))};\n")
    for trigger, dependents in tree.triggers.items():
        gates.append(f'"{fresh(f"{names[trigger]}_fdep")}" fdep {quoted([trigger, *dependents])};\n')
    return {name: names[name] for name in own}, [f"toplevel {quoted([tree.top])};\n", *gates, *events]


def _law(lifetime: Distribution, hours: float) -> str | None:
    """The attribute that gives a lifetime, if there is one. ``hours`` is the length of the model's unit."""
    if isinstance(lifetime, Constant):
        return f"prob={exact(lifetime.share * lifetime.probability)}"
    whole, share = (lifetime.whole, lifetime.share) if isinstance(lifetime, HazardShare) else (lifetime, 1.0)
    return f"lambda={exact(share * whole.parameters()['rate'] / hours)}" if isinstance(whole, Exponential) else None


def _check(nodes: dict[str, Gate | Event], uncertainty: bool) -> None:
    gates = {name: node for name, node in nodes.items() if isinstance(node, Gate)}
    events = {name: node for name, node in nodes.items() if isinstance(node, Event)}
    foreign = [
        key for key, kind in KINDS.items() if key not in _KEYWORDS and (kind.is_dynamic or kind.most is not None)
    ]
    culprits = {
        f"{' and '.join(map(repr, foreign))} gates": [name for name, gate in gates.items() if gate.kind in foreign],
        "a law other than an exponential lifetime or a probability": [
            name for name, event in events.items() if not _law(event.lifetimes[0], 1)
        ],
        "cases": [name for name, event in events.items() if event.conditions],
        "scaling": [name for name, event in events.items() if event.scalings],
        "uncertainty, which --no-uncertainty leaves out": [
            name for name, event in events.items() if uncertainty and event.uncertainty
        ],
    }
    faults = [
        f"{what} ({first_few(list(map(repr, names)), _MOST_LISTED)})" for what, names in culprits.items() if names
    ]
    if faults:
        raise ArgumentError(f"Galileo cannot hold {'; '.join(faults)}. YAML holds every model.")


def _names(names: Iterable[str]) -> dict[str, str]:
    wanted = {name: _NOT_IN_QUOTES.sub("_", name) for name in names}
    fresh = Names(name for name, word in wanted.items() if word == name)
    return {name: name if word == name else fresh(word) for name, word in wanted.items()}
