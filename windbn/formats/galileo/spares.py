"""Works out how fast each waiting event ages, from the kinds of the spare gates above it and its own ``dorm``.

Galileo says this in two places. A cold spare gate (``csp``) stops its spares' ageing and a hot one (``hsp``) does not
slow it, while a warm one (``wsp``) leaves the pace to each event's ``dorm``. windbn has one ``dormancy`` on each event.
"""

from collections.abc import Iterator, Mapping

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import first_few
from windbn.base.units import number_text
from windbn.model.dynamic_gates import Standby
from windbn.model.tree import FaultTree

_FIXED_PACES = {"csp": 0.0, "hsp": 1.0}
_DEFAULT_DORM = 1.0
_MOST_LISTED = 8


def set_dormancy(
    graph: nx.DiGraph, tree: FaultTree, keywords: Mapping[str, str], dorm: Mapping[str, float], problems: Problems
) -> list[str]:
    """Give each event that waits its ``dormancy``, and return notes on where a user might expect another.

    Args:
        graph: The graph to change.
        tree: The same graph, checked.
        keywords: Each gate's keyword in the file.
        dorm: The ``dorm`` of each event that has one.
        problems: Gains one for each event to which two gates give different paces.
    """
    standby = Standby.of(tree.nodes, {}, ())
    overruled, defaulted = [], []
    for name, gate_by_keyword in _waiting(standby, keywords):
        if name in keywords:
            continue
        own_pace = dorm.get(name, _DEFAULT_DORM)
        gate_by_pace = {_FIXED_PACES.get(keyword, own_pace): gate for keyword, gate in gate_by_keyword.items()}
        graph.nodes[name]["dormancy"] = pace = min(gate_by_pace)
        if "lifetime" not in graph.nodes[name]:  # a probability does not age
            continue
        if len(gate_by_pace) > 1:
            views = [f"{number_text(each)} under the {keywords[gate]} {gate!r}" for each, gate in gate_by_pace.items()]
            advice = "Make the gates 'wsp', and give it a 'dorm'."
            problems.add(("events", name), f"has one dormancy, but it would be {', and '.join(views)}. {advice}")
        elif name in dorm and dorm[name] != pace:
            overruled.append(name)
        elif name not in dorm and list(gate_by_keyword) == ["wsp"]:
            defaulted.append(name)
    watched = [name for name, gates in standby.claimants.items() if len(standby.users[name]) > len(gates)]
    notes = {
        "A csp's spares are cold and an hsp's are hot, so the file's dorm is not used for": overruled,
        "Under a wsp, an event with no dorm ages as if in use (dorm=1)": defaulted,
        "A spare waits even if an ordinary gate lists it too, though other tools run it from the start": watched,
    }
    return [_with_names(note, names) for note, names in notes.items() if names]


def _with_names(note: str, names: list[str]) -> str:
    text = f"{note}: {first_few(names, _MOST_LISTED)}"
    return text if len(names) > _MOST_LISTED else f"{text}."  # a list that is cut short ends in dots already


def _waiting(standby: Standby, keywords: Mapping[str, str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each node that waits, with one spare gate of each keyword that it waits for, however far above it."""
    gates_above: dict[str, dict[str, str]] = {}
    for name in standby.dormancy:  # a gate comes before its inputs
        claimants = standby.claimants.get(name, [])
        gates_above[name] = {}
        for user in claimants or standby.users[name]:
            gates_above[name] |= gates_above.get(user, {})
        gates_above[name] |= {keywords[gate]: gate for gate in claimants}
        yield name, gates_above[name]
