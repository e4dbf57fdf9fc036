"""How fast each waiting event ages, from the kinds of the spare gates above it and its own ``dorm``."""

from collections.abc import Iterator, Mapping

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.units import exact
from windbn.model.dynamic.standby import Standby
from windbn.model.tree import FaultTree

_FIXED = {"csp": 0.0, "hsp": 1.0}
_ABSENT = 1.0
_MOST_LISTED = 8


def set_dormancy(
    graph: nx.DiGraph, tree: FaultTree, kinds: Mapping[str, str], dorm: Mapping[str, float], problems: Problems
) -> list[str]:
    """Give each event that waits its ``dormancy``, and return notes. ``kinds`` has each gate's keyword."""
    standby, overruled, absent = Standby.of(tree.nodes, {}, ()), [], []
    for name, gates in _waiting(standby, kinds):
        if name in kinds:
            continue
        paces = {_FIXED.get(kind, dorm.get(name, _ABSENT)): gate for kind, gate in gates.items()}
        graph.nodes[name]["dormancy"] = pace = min(paces)
        if "lifetime" not in graph.nodes[name]:
            continue
        if len(paces) > 1:
            views = ", and ".join(f"{exact(each)} under the {kinds[gate]} {gate!r}" for each, gate in paces.items())
            message = f"has one dormancy, but it would be {views}. Make the gates 'wsp', and give it a 'dorm'."
            problems.add(("events", name), message)
        elif name in dorm and dorm[name] != pace:
            overruled.append(name)
        elif name not in dorm and list(gates) == ["wsp"]:
            absent.append(name)
    watched = [name for name, gates in standby.claimants.items() if len(standby.users[name]) > len(gates)]
    notes = {
        "A csp's spares are cold and an hsp's are hot, so the file's dorm is not used for": overruled,
        "Under a wsp, an event with no dorm ages as if in use (dorm=1)": absent,
        "A spare waits even if an ordinary gate lists it too, though other tools run it from the start": watched,
    }
    return [
        f"{note}: {', '.join(names[:_MOST_LISTED])}{', ...' if len(names) > _MOST_LISTED else '.'}"
        for note, names in notes.items()
        if names
    ]


def _waiting(standby: Standby, kinds: Mapping[str, str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each node that waits, with one gate of each kind that it waits for."""
    above: dict[str, dict[str, str]] = {}
    for name in standby.dormancy:
        claimants = standby.claimants.get(name, [])
        inherited = (above.get(user, {}) for user in claimants or standby.users[name])
        above[name] = {kind: gate for each in inherited for kind, gate in each.items()}
        above[name] |= {kinds[gate]: gate for gate in claimants}
        yield name, above[name]
