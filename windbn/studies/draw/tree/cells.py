"""What each box of a fault tree's picture says: its name, its symbol, and the notes under that."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import networkx as nx

from windbn.base.checks import as_name
from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.model.lifetimes import Constant
from windbn.model.tree import FaultTree
from windbn.present import numbers
from windbn.present.text import counted
from windbn.studies.draw.tree import symbols
from windbn.studies.draw.tree.folding import Box, Nodes, Outline, inputs, under
from windbn.studies.draw.tree.symbols import Symbol

KEY = {
    "basic event": (symbols.BASIC, symbols.PLAIN_FILL),
    "repeated event, with its number of uses": (symbols.BASIC, symbols.REPEATED_FILL),
    "member of a common-cause group": (symbols.SHARED, symbols.SHARED_FILL),
    "house event": (symbols.HOUSE, symbols.PLAIN_FILL),
    "transfer to the gate with this number": (symbols.TRANSFER, symbols.PLAIN_FILL),
    "folded, with what lies under it": (symbols.TRANSFER, symbols.FOLDED_FILL),
    "trigger": (symbols.TRIGGER, symbols.TRIGGER_FILL),
    "fails when its trigger does": (symbols.TRIGGERED, symbols.TRIGGER_FILL),
}
_BASIC, _REPEATED, _SHARED, _HOUSE, _TRANSFER, _FOLDED, TRIGGER, TRIGGERED = KEY
_MOST_NAMED = 3


@dataclass(frozen=True)
class Cell:
    """``meaning`` and ``marks`` are entries of ``KEY``. ``number`` is that of the transfers that lead here.

    ``rank`` is its place among the inputs of a gate that has them in order.
    """

    name: str
    symbol: Symbol
    fill: str
    text: str = ""
    notes: Sequence[str] = ()
    meaning: str = ""
    number: str = ""
    heading: str = ""
    rank: str = ""
    marks: Sequence[str] = ()


def cells(model: nx.DiGraph, tree: FaultTree, nodes: Nodes, outline: Outline) -> dict[Box, Cell]:
    """A cell for each box of the outline."""
    groups = {member: name for name, group in tree.common_cause.items() for member in group.members}
    scaling = {as_name(key): list(map(str, given)) for key, given in model.nodes(data="scaling") if given}
    drawn = Counter(box.name for box in outline.boxes)
    shared = [box.name for box in outline.boxes if box.inputs and drawn[box.name] > 1]
    transfers = {name: str(number) for number, name in enumerate(shared, start=1)}
    found = {}
    for box in outline.boxes:
        if box.name is None:
            more = f"{len(box.rest):,} more {'trees' if box in outline.roots else 'inputs'}"
            cell = _keyed(more, _FOLDED, notes=_amounts(nodes, box.rest))
        elif isinstance(node := nodes[box.name], Event):
            cell = _event(box.name, node, outline.uses.get(box.name, 0), groups, scaling.get(box.name, []))
        elif box.inputs:
            symbol, text = symbols.of_gate(node)
            cell = Cell(box.name, symbol, symbols.GATE_FILL, text, number=transfers.get(box.name, ""))
        elif box.name in transfers:
            cell = _keyed(box.name, _TRANSFER, transfers[box.name])
        else:
            cell = _keyed(box.name, _FOLDED, notes=_amounts(nodes, inputs(node)))
        found[box] = cell
    _add_dynamics(found, tree, nodes)
    watched = {each for node in nodes.values() if isinstance(node, Event) for each in node.watched()}
    for root in outline.roots[1:]:
        if root.name in tree.triggers:
            found[root] = replace(found[root], heading="trigger")
        elif root.name is not None:
            found[root] = replace(
                found[root], heading="watched by a case" if root.name in watched else "shares a spare"
            )
    return found


def _add_dynamics(found: dict[Box, Cell], tree: FaultTree, nodes: Nodes) -> None:
    """Give the cells their ranks, dormancies and triggers."""
    triggered = defaultdict(list)
    for trigger, dependents in tree.triggers.items():
        for dependent in dependents:
            triggered[dependent].append(trigger)
    for box in found:
        if box.name is None:
            continue
        for at, each in enumerate(box.inputs if box.is_ordered else ()):
            is_spare = getattr(tree.nodes[box.name], "kind", "") == "spare"
            rank = (f"spare {at}" if at else "primary") if is_spare else str(at + 1)
            found[each] = replace(found[each], rank=rank if each.name else "")
        cell, name = found[box], box.name
        notes, marks = list(cell.notes), []
        if name in tree.dormancy and _ages(nodes[name]):
            notes.append(f"dormancy {numbers.quantity(tree.dormancy[name])}")
        for mark, words, links in ((TRIGGER, "triggers", tree.triggers), (TRIGGERED, "triggered by", triggered)):
            if name in links:
                notes.append(f"{words} {_listed(links[name])}")
                marks.append(mark)
        found[box] = replace(cell, notes=notes, marks=marks)


def _ages(node: Gate | Event) -> bool:
    return isinstance(node, Event) and not all(isinstance(each, Constant) for each in node.lifetimes)


def _listed(names: Sequence[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED + 1} more"] if len(names) > _MOST_NAMED else []
    return ", ".join([*names[: _MOST_NAMED - len(more)], *more])


def _keyed(name: str, meaning: str, text: str = "", notes: Sequence[str] = ()) -> Cell:
    return Cell(name, *KEY[meaning], text, notes, meaning)


def _event(name: str, event: Event, uses: int, groups: dict[str, str], scaled_by: Sequence[str]) -> Cell:
    text = f"×{uses}" if uses > 1 else ""
    if event.house:
        failed = isinstance(law := event.lifetimes[0], Constant) and law.probability == 1
        return _keyed(name, _HOUSE, text, ["set to failed" if failed else "set to working"])
    notes = [f"group {groups[name]}"] if name in groups else []
    factors = [factor for condition in event.conditions for factor in condition.bands]
    if depends := list(dict.fromkeys([*factors, *scaled_by, *event.watched()])):
        notes.append(f"depends on {_listed(depends)}")
    return _keyed(name, _SHARED if name in groups else _REPEATED if text else _BASIC, text, notes)


def _amounts(nodes: Nodes, names: Iterable[str]) -> list[str]:
    hidden = under(names, lambda name: inputs(nodes[name]))
    gates = sum(isinstance(nodes[name], Gate) for name in hidden)
    return [counted(count, noun) for count, noun in ((gates, "gate"), (len(hidden) - gates, "event")) if count]
