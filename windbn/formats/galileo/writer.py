"""Writes a fault tree as a Galileo file, with rates per hour."""

import re
from collections.abc import Mapping

import networkx as nx

from windbn.base.arguments import argument
from windbn.base.checks import UniqueNames
from windbn.base.errors import ArgumentError, first_few
from windbn.base.units import HOURS, number_text
from windbn.formats.names import legal_names
from windbn.model.derived import ChanceShare, HazardShare
from windbn.model.distributions import Distribution
from windbn.model.events import Event
from windbn.model.families import Exponential
from windbn.model.gates import KINDS, Gate
from windbn.model.lifetimes import Constant
from windbn.model.validation import read_tree

_KEYWORDS = {"and": "and", "or": "or", "pand": "pand", "spare": "wsp"}
"""Each kind of gate's keyword. Any other kind that only counts its failed inputs is written as a vote, like 2of3."""
# No reader takes quotes or control characters in a name. Storm, besides, splits a line at every space, finds comments
# within quotes, and uses an event's name as a regular expression.
_NOT_IN_A_NAME = re.compile(r"""(?:["\x00-\x1f\x7f-\x9f\ud800-\udfff\s$()*+?\[\]\\^{}|]|//)+""")
_MOST_LISTED = 5


def write(graph: nx.DiGraph, uncertainty: bool) -> tuple[dict[str, str], list[str]]:
    """Return the name that each of the graph's nodes has in the file, and the file's lines.

    A common-cause group is written out, as gates over an event for each cause. Storm lets a trigger fail only events,
    so a gate that has one becomes an "or" of its own logic and of a new event, which only the trigger fails.

    Raises:
        ArgumentError: If the tree has something that the format cannot hold. Uncertain parameters are such a thing,
            unless ``uncertainty`` is False.
    """
    tree = read_tree(graph)
    declared = [str(node) for node in graph]
    # The user's order is kept, since of two spare gates that want a spare at once, the first gets it.
    nodes = {name: tree.nodes[name] for name in (*declared, *tree.nodes)}
    _check_writable(nodes, uncertainty)
    names = legal_names(nodes, _spelt)

    def quoted(*listed: str) -> str:
        return " ".join(f'"{names[name]}"' for name in listed)

    fresh = UniqueNames(names.values())
    triggered = {name for dependents in tree.triggers.values() for name in dependents}
    targets = dict(names)  # what a trigger fails, in order to fail each node
    gates, events = [], []
    for name, node in nodes.items():
        if isinstance(node, Gate):
            keyword = _KEYWORDS.get(node.kind, f"{node.votes}of{len(node.inputs)}")
            own_logic = names[name]
            if name in triggered:
                own_logic, targets[name] = fresh(f"{names[name]}_own"), fresh(f"{names[name]}_triggered")
                gates.append(f'{quoted(name)} or "{own_logic}" "{targets[name]}";\n')
                events.append(f'"{targets[name]}" lambda=0 dorm=1;\n')
            gates.append(f'"{own_logic}" {keyword} {quoted(*node.inputs)};\n')
        else:
            attribute = _attribute(node.lifetimes[0], HOURS[tree.time_unit])
            events.append(f"{quoted(name)} {attribute} dorm={number_text(tree.dormancy.get(name, 1))};\n")
    for trigger, dependents in tree.triggers.items():
        fdep = fresh(f"{names[trigger]}_fdep")
        failed = " ".join(f'"{targets[name]}"' for name in dependents)
        gates.append(f'"{fdep}" fdep {quoted(trigger)} {failed};\n')
    return {name: names[name] for name in declared}, [f"toplevel {quoted(tree.top)};\n", *gates, *events]


def _spelt(name: str) -> str:
    """Return a name in a form that every reader of the format takes.

    >>> _spelt("pump a"), _spelt("pumps[a+b]")
    ('pump_a', 'pumps_a_b')
    """
    pieces = [piece for piece in _NOT_IN_A_NAME.split(name) if piece]
    return "_".join(pieces) or "_"


def _attribute(lifetime: Distribution, hours: float) -> str | None:
    """Return the attribute that gives a lifetime, or None if there is none. The model's time unit is so many hours."""
    if isinstance(lifetime, Constant):
        return f"prob={number_text(lifetime.share * lifetime.probability)}"
    if isinstance(lifetime, ChanceShare) and lifetime.share == 0:  # a common cause whose factor is 0
        return "lambda=0"
    share = 1.0
    if isinstance(lifetime, HazardShare):
        share = lifetime.share
        lifetime = lifetime.whole
    if isinstance(lifetime, Exponential):
        return f"lambda={number_text(share * lifetime.parameters()['rate'] / hours)}"
    return None


def _check_writable(nodes: Mapping[str, Gate | Event], uncertainty: bool) -> None:
    """Raise one error that names all that the format cannot hold, with the nodes that have it."""
    gates = {name: node for name, node in nodes.items() if isinstance(node, Gate)}
    events = {name: node for name, node in nodes.items() if isinstance(node, Event)}
    not_votes = [name for name, kind in KINDS.items() if kind.is_dynamic or kind.most is not None]
    foreign = [name for name in not_votes if name not in _KEYWORDS]
    culprits = {
        f"{' and '.join(map(repr, foreign))} gates": [name for name, gate in gates.items() if gate.kind in foreign],
        "a law other than an exponential lifetime or a probability": [
            name for name, event in events.items() if not _attribute(event.lifetimes[0], hours=1)
        ],
        "cases": [name for name, event in events.items() if event.conditions],
        "scaling": [name for name, event in events.items() if event.scalings],
    }
    if uncertainty:
        uncertain = [name for name, event in events.items() if event.uncertainty]
        culprits[f"uncertainty, which {argument('uncertainty', False)} leaves out"] = uncertain
    faults = []
    for what, names in culprits.items():
        if names:
            faults.append(f"{what} ({first_few([repr(name) for name in names], _MOST_LISTED)})")
    if faults:
        raise ArgumentError(f"Galileo cannot hold {'; '.join(faults)}. YAML holds every model.")
